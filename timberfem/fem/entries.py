"""Sparse matrices as lists of entries. On the few equations of most models, SciPy's own set-up would cost the most."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from timberfem.arrays import Bools, Floats, Ints, ranges


class Entries(NamedTuple):
    rows: Ints
    columns: Ints
    values: Floats

    def take(self, chosen: Bools | Ints) -> "Entries":
        return Entries(self.rows[chosen], self.columns[chosen], self.values[chosen])

    def summed(self) -> "Entries":
        """Sorted by row and then by column, each place once, and without zeros."""
        if not len(self.rows):
            return self
        keys = self.rows * (int(self.columns.max()) + 1) + self.columns
        order = keys.argsort(kind="stable")
        first = np.flatnonzero(run_starts(keys[order]))
        values = np.add.reduceat(self.values[order], first)
        kept = order[first[values != 0]]
        return Entries(self.rows[kept], self.columns[kept], values[values != 0])

    def times(self, other: "Entries") -> "Entries":
        """The terms of the product, not summed. The rows of the `other` must ascend."""
        own, theirs = ranges(other.rows.searchsorted(self.columns), other.rows.searchsorted(self.columns, "right"))
        return Entries(self.rows[own], other.columns[theirs], self.values[own] * other.values[theirs])

    def applied(self, vector: Floats, height: int) -> Floats:
        """The product with a vector, or with several as columns."""
        if vector.ndim > 1:
            return sparse.coo_array((self.values, (self.rows, self.columns)), (height, len(vector))).tocsr() @ vector
        return np.bincount(self.rows, self.values * vector[self.columns], height).astype(float, copy=False)

    @property
    def transposed(self) -> "Entries":
        return Entries(self.columns, self.rows, self.values)

    def matrix(self, height: int, width: int) -> sparse.csr_array:
        """The rows must ascend."""
        starts = self.rows.searchsorted(np.arange(height + 1))
        index = np.int32 if max(width, len(self.rows)) < 2**31 else np.int64
        return sparse.csr_array((self.values, self.columns.astype(index), starts.astype(index)), (height, width))


NO_ENTRIES = Entries(np.empty(0, dtype=np.int64), np.empty(0, dtype=np.int64), np.empty(0))


def entries_of(matrix: sparse.csr_array | sparse.csc_array) -> Entries:
    """Those of a matrix by rows. A matrix by columns gives those of its transpose."""
    rows = np.arange(len(matrix.indptr) - 1).repeat(matrix.indptr[1:] - matrix.indptr[:-1])
    return Entries(rows, matrix.indices.astype(np.int64), matrix.data)


def in_rows(columns: Ints, values: Floats, first: int = 0) -> Entries:
    """From tables [row, term], whose rows count from `first`."""
    return Entries(np.arange(first, first + len(columns)).repeat(columns.shape[1]), columns.ravel(), values.ravel())


def joined(parts: Sequence[Entries]) -> Entries:
    return Entries(*map(np.concatenate, zip(NO_ENTRIES, *parts, strict=True)))


def run_starts(keys: Ints) -> Bools:
    """Which keys differ from the one before them."""
    starts = np.ones(len(keys), dtype=bool)
    starts[1:] = keys[1:] != keys[:-1]
    return starts
