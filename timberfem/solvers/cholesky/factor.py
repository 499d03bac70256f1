"""The Cholesky factor, and what can be computed with it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.fem.entries import entries_of
from timberfem.solvers.cholesky.lapack import serial_blas
from timberfem.solvers.cholesky.numeric import compute_panels
from timberfem.solvers.cholesky.substitution import UNREACHED, backward, forward
from timberfem.solvers.cholesky.symbolic import SymbolicFactor
from timberfem.solvers.cholesky.tree import schedule, stack_updates
from timberfem.threads import parallel_map, thread_count

_PARALLEL_ENTRIES = 2_000_000  # a smaller factor is read faster than other threads can be put to work
_GROUP = 64  # columns of a sparse right-hand side that are substituted together


def factorise(symbolic: SymbolicFactor, lower: Any) -> "CholeskyFactor":
    """Factorise the matrix whose lower triangle is the `scipy.sparse.csc_array` `lower`.

    Its unknowns are numbered as `symbolic.order` says, and its rows are sorted. Raises NotPositiveDefinite.
    """
    return CholeskyFactor(symbolic, compute_panels(symbolic, lower))


@dataclass(frozen=True, eq=False)
class CholeskyFactor:
    """L in A = L L'. Several threads may use one factor at the same time."""

    symbolic: SymbolicFactor
    values: Floats

    def solve(self, b: Floats) -> Floats:
        """A^-1 b, for b of shape [unknown] or [unknown, case]."""
        solution = np.array(b, np.float64, order="C")
        if solution.ndim not in (1, 2) or len(solution) != self.symbolic.size:
            raise ValueError(f"expected a right-hand side of {self.symbolic.size} rows, not of shape {solution.shape}")
        if solution.size == 0:
            return solution
        x = solution.reshape(len(solution), -1)
        tree, values = self.symbolic.tree, self.values
        subtrees, top, work_starts, work_rows = self._substitution_plan
        work = np.empty((work_rows, x.shape[1]))
        with serial_blas():
            parallel_map(lambda part: forward(tree, values, part, x, tree.columns, work, work_starts), subtrees)
            if len(top):
                forward(tree, values, top, x, tree.columns, work, work_starts)
                backward(tree, values, top, x, work, work_starts)
            parallel_map(lambda part: backward(tree, values, part, x, work, work_starts), subtrees)
        return solution

    def inverse_form(self, B: Any) -> Floats:
        """The dense matrix B' A^-1 B, for a scipy sparse B [unknown, column] with few entries.

        This is Y' Y with Y = L^-1 B, and Y is zero except on the paths from the entries of B to the root (Gilbert,
        SIAM J. Matrix Anal. Appl. 15, 1994). Columns go in groups that share most of their paths.
        """
        if B.ndim != 2 or B.shape[0] != self.symbolic.size:
            raise ValueError(f"expected a matrix of {self.symbolic.size} rows, not of shape {B.shape}")
        count = B.shape[1]
        given, rows, values = entries_of(B.tocsc())
        first_rows = np.full(count, self.symbolic.size, rows.dtype)
        np.minimum.at(first_rows, given, rows)
        ranks = np.argsort(np.argsort(first_rows, kind="stable"))
        columns = ranks[given]
        groups = [slice(start, min(start + _GROUP, count)) for start in range(0, count, _GROUP)]
        form = np.empty((count, count))

        def substitute(group: slice) -> tuple[Ints, Floats]:
            own = (columns >= group.start) & (columns < group.stop)
            width = group.stop - group.start
            return self._sparse_forward(rows[own], columns[own] - group.start, values[own], width)

        def multiply(index: int) -> None:
            unknowns, y = parts[index]
            form[groups[index], groups[index]] = y.T @ y
            for group, (other_unknowns, other_y) in zip(groups[:index], parts, strict=False):
                _, mine, theirs = np.intersect1d(unknowns, other_unknowns, assume_unique=True, return_indices=True)
                form[groups[index], group] = y[mine].T @ other_y[theirs]
                form[group, groups[index]] = form[groups[index], group].T

        with serial_blas():
            parts = parallel_map(substitute, groups)
            parallel_map(multiply, range(len(groups))[::-1])
        return form[ranks][:, ranks]

    def _sparse_forward(self, rows: Ints, columns: Ints, data: Floats, width: int) -> tuple[Ints, Floats]:
        """The unknowns on which L^-1 B can differ from zero, and its rows there, for B given by its entries."""
        tree = self.symbolic.tree
        owners = np.searchsorted(tree.columns, rows, side="right") - 1
        counts = np.bincount(owners, minlength=len(tree.first))
        running = np.cumsum(counts)
        reached = np.flatnonzero(running > (running - counts)[tree.first])
        pivots = tree.columns[reached + 1] - tree.columns[reached]
        update_rows = tree.row_starts[reached + 1] - tree.row_starts[reached]
        y_starts, work_starts = np.full((2, len(tree.first)), UNREACHED)
        y_starts[reached] = np.cumsum(pivots) - pivots
        work_starts[reached] = np.cumsum(update_rows) - update_rows
        y = np.zeros((pivots.sum(), width))
        np.add.at(y, (y_starts[owners] + rows - tree.columns[owners], columns), data)
        forward(tree, self.values, reached, y, y_starts, np.empty((update_rows.sum(), width)), work_starts)
        return np.arange(len(y)) + np.repeat(tree.columns[reached] - y_starts[reached], pivots), y

    @cached_property
    def _substitution_plan(self) -> tuple[list[Ints], Ints, Ints, int]:
        """Independent subtrees, the supernodes above them, each one's first row in the work array, and its length."""
        tree = self.symbolic.tree
        threads = thread_count() if self.symbolic.entries > _PARALLEL_ENTRIES else 1
        roots, waves = schedule(tree, np.diff(tree.panel_starts), threads)
        top = sorted(supernode for wave in waves for supernode in wave)
        sizes = np.diff(tree.row_starts)
        starts = np.empty_like(sizes)
        length = 0
        for root in roots:
            stack = stack_updates(tree.first, sizes, root, starts)
            starts[tree.subtree(root)] += length
            length += stack
        for supernode in roots + top:
            starts[supernode] = length
            length += int(sizes[supernode])
        return [np.arange(tree.first[root], root + 1) for root in roots], np.array(top, np.int64), starts, length
