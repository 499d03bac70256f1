"""Gauss elimination within a band, for systems so small or slender that a sparse factorisation is mostly overhead."""

from collections.abc import Iterable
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
    to_slots: tuple[Ints, Ints, Floats]  # the rows of T, from the unknowns in that order to the slots
    base: Floats  # the part of the matrix that never changes

    @classmethod
    def of(cls, lower: sparse.csc_array, to_slots: sparse.csr_array) -> Self | None:
        """For the pattern and the constant part that a lower triangle has; None if it lies in no narrow band."""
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
        terms = to_slots.indptr.astype(np.int64), rank[to_slots.indices], to_slots.data
        return cls(order.astype(np.int64), terms, base)

    def factorise(self, parts: Iterable[tuple[Ints, Floats]]) -> Floats | None:
        """L and U of the base plus some elements' matrices, symmetric or not; None unless every pivot is positive."""
        matrix = self.base.copy()
        for slots, matrices in parts:
            _add(slots, matrices, *self.to_slots, matrix)
        return matrix if _eliminate(matrix) else None

    def solve(self, factors: Floats, b: Floats) -> Floats:
        return _substitute(factors, self.order, b)


@kernel
def _add(slots: Ints, matrices: Floats, starts: Ints, unknowns: Ints, factors: Floats, band: Floats) -> None:
    width = band.shape[1] // 2
    for element in range(slots.shape[0]):
        for a in range(slots.shape[1]):
            for p in range(starts[slots[element, a]], starts[slots[element, a] + 1]):
                for b in range(slots.shape[1]):
                    value = factors[p] * matrices[element, a, b]
                    if value != 0:
                        for q in range(starts[slots[element, b]], starts[slots[element, b] + 1]):
                            band[unknowns[p], width + unknowns[q] - unknowns[p]] += value * factors[q]


@kernel
def _eliminate(band: Floats) -> bool:
    size, width = band.shape[0], band.shape[1] // 2
    for k in range(size):
        if not band[k, width] > 0:
            return False
        for i in range(1, min(width + 1, size - k)):
            band[k + i, width - i] = factor = band[k + i, width - i] / band[k, width]
            for j in range(1, width + 1):
                band[k + i, width + j - i] -= factor * band[k, width + j]
    return True


@kernel
def _substitute(band: Floats, order: Ints, b: Floats) -> Floats:
    size, width = band.shape[0], band.shape[1] // 2
    y, x = np.empty(size), np.empty(size)
    for k in range(size):
        value = b[order[k]]
        for i in range(1, min(width, k) + 1):
            value -= band[k, width - i] * y[k - i]
        y[k] = value
    for k in range(size - 1, -1, -1):
        value = y[k]
        for j in range(1, min(width + 1, size - k)):
            value -= band[k, width + j] * y[k + j]
        x[order[k]] = y[k] = value / band[k, width]
    return x
