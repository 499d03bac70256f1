"""Gauss elimination within a band, for systems so small or slender that a sparse factorisation is mostly overhead."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from timberfem.arrays import Floats, Ints
from timberfem.compiled import kernel

_MOST_UNKNOWNS = 20_000
_WIDEST = 24  # entries on each side of the diagonal


@dataclass(frozen=True, eq=False)
class Band:
    """A matrix is stored as [row, width + column - row], with the unknowns in the given `order`."""

    order: Ints
    maps: Sequence[tuple[Ints, Floats]]  # for each block: [term, (entry of its matrices, of the band)], and factors
    base: Floats  # the part of the matrix that never changes

    @classmethod
    def of(cls, lower: sparse.csc_array, to_slots: sparse.csr_array, blocks: Iterable[Ints]) -> Self | None:
        """For the pattern and the constant part that a lower triangle has, and the slots of the blocks that change.

        None if it lies in no narrow band.
        """
        size = lower.shape[0]
        if not 0 < size <= _MOST_UNKNOWNS or lower.nnz > size * (_WIDEST + 1):
            return None
        from scipy.sparse.csgraph import reverse_cuthill_mckee  # slow to import

        order = reverse_cuthill_mckee(sparse.csc_array((np.ones(lower.nnz), lower.indices, lower.indptr)))
        rank = np.argsort(order)
        rows, columns = rank[lower.indices], np.repeat(rank, np.diff(lower.indptr))
        if (width := int(np.abs(rows - columns).max())) > _WIDEST:
            return None
        base = np.zeros((size, 2 * width + 1))
        base[rows, width + columns - rows] = base[columns, width + rows - columns] = lower.data
        T = to_slots.indptr.astype(np.int64), rank[to_slots.indices], to_slots.data
        return cls(order.astype(np.int64), [_map(np.ascontiguousarray(slots), *T, width) for slots in blocks], base)

    def factorise(self, tangents: Iterable[Floats]) -> Floats | None:
        """L and U of the base plus the blocks' matrices, symmetric or not; None unless every pivot is positive."""
        matrix = self.base.copy()
        for (entries, factors), matrices in zip(self.maps, tangents, strict=True):
            _add(matrices.ravel(), entries, factors, matrix.ravel())
        return matrix if _eliminate(matrix) else None

    def solve(self, factors: Floats, b: Floats) -> Floats:
        return _substitute(factors, self.order, b)


@kernel
def _map(slots: Ints, starts: Ints, unknowns: Ints, T: Floats, width: int) -> tuple[Ints, Floats]:
    """The terms of T' K T, with T given by its rows."""
    elements, size = slots.shape
    count = 0
    for element in range(elements):
        terms = 0
        for slot in slots[element]:
            terms += starts[slot + 1] - starts[slot]
        count += terms**2
    entries, factors, term = np.empty((count, 2), dtype=np.uint32), np.empty(count), 0
    for element in range(elements):
        for a in range(size):
            for p in range(starts[slots[element, a]], starts[slots[element, a] + 1]):
                for b in range(size):
                    for q in range(starts[slots[element, b]], starts[slots[element, b] + 1]):
                        entries[term, 0] = (element * size + a) * size + b
                        entries[term, 1] = unknowns[p] * 2 * width + width + unknowns[q]
                        factors[term], term = T[p] * T[q], term + 1
    return entries, factors


@kernel
def _add(matrices: Floats, entries: Ints, factors: Floats, band: Floats) -> None:
    for term in range(len(factors)):
        band[entries[term, 1]] += factors[term] * matrices[entries[term, 0]]


@kernel
def _eliminate(band: Floats) -> bool:
    """It leaves the reciprocals of the pivots on the diagonal."""
    size, width = band.shape[0], band.shape[1] // 2
    for k in range(size):
        if not band[k, width] > 0:
            return False
        band[k, width] = reciprocal = 1 / band[k, width]
        for i in range(1, min(width + 1, size - k)):
            row, column = np.uint64(k + i), np.uint64(width - i)  # unsigned, so that numba need not wrap them
            band[row, column] = factor = band[row, column] * reciprocal
            if factor != 0:
                for j in range(1, width + 1):
                    band[row, column + np.uint64(j)] -= factor * band[k, np.uint64(width + j)]
    return True


@kernel
def _substitute(band: Floats, order: Ints, b: Floats) -> Floats:
    """Each sum takes the newest value last, so that it need not wait for it."""
    size, width = band.shape[0], band.shape[1] // 2
    y, x = np.zeros(size + 2 * width), np.empty(size)  # y has room for a band's width at both ends
    for k in range(size):
        value = b[order[k]]
        for j in range(width):
            value -= band[k, j] * y[k + j]
        y[k + width] = value
    for k in range(size - 1, -1, -1):
        row = np.uint64(k)
        value = y[k + width]
        for j in range(width):
            column = np.uint64(2 * width - j)
            value -= band[row, column] * y[row + column]
        x[order[k]] = y[k + width] = value * band[k, width]
    return x
