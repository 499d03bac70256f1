"""Numeric factorisation: subtrees side by side, then the large fronts above them tile by tile."""

from itertools import count, pairwise
from typing import Any

import numpy as np

from timberfem import limits
from timberfem.arrays import Floats
from timberfem.solvers.cholesky.fronts import ALL, OUTSIDE_PATTERN, SUCCESS, eliminate, tile_count
from timberfem.solvers.cholesky.lapack import serial_blas
from timberfem.solvers.cholesky.small_fronts import WORK, eliminate_small
from timberfem.solvers.cholesky.symbolic import SymbolicFactor
from timberfem.solvers.cholesky.tree import SMALL_FRONT
from timberfem.threads import parallel_map


class NotPositiveDefinite(Exception):
    """A pivot was not a positive number. `unknown` is the first column in which that happens."""

    def __init__(self, unknown: int) -> None:
        super().__init__(unknown)
        self.unknown = unknown

    def __str__(self) -> str:
        return f"the matrix is not positive definite: the pivot of unknown {self.unknown} failed"


def compute_panels(symbolic: SymbolicFactor, lower: Any) -> Floats:
    """The values of L, for the lower triangle of A in compressed sparse columns."""
    if lower.format != "csc" or lower.shape != (symbolic.size, symbolic.size):
        raise ValueError(f"expected a csc matrix of {symbolic.size} rows and columns, not {lower.format} {lower.shape}")
    limits.check_memory(symbolic.bytes_needed, f"the factorisation of {symbolic.size:,} unknowns")
    work = _Factorisation(symbolic, lower)
    roots, waves = work.plan.schedule
    with serial_blas():
        outcome = min(parallel_map(work.eliminate_subtree, roots), default=SUCCESS)
        work.spare_stacks.clear()
        for wave in waves:
            outcome = work.eliminate_wave(wave, outcome)
    if outcome == OUTSIDE_PATTERN:
        raise ValueError("the matrix must be a lower triangle with sorted rows, within the graph that was analysed")
    if outcome != SUCCESS:
        raise NotPositiveDefinite(outcome)
    return work.values


class _Factorisation:
    """The state of one factorisation. It owns the memory that the kernel reaches through `addresses`."""

    def __init__(self, symbolic: SymbolicFactor, lower: Any) -> None:
        self.tree = symbolic.tree
        self.plan = symbolic.plan()
        self.matrix = (
            np.require(lower.indptr, np.int32, ["C", "W"]).view(np.uint32),
            np.require(lower.indices, np.int32, ["C", "W"]).view(np.uint32),
            np.require(lower.data, np.float64, ["C", "W"]),
        )
        self.values = np.empty(symbolic.entries)
        self.addresses = np.zeros(len(self.tree.first), np.int64)
        self.updates: dict[int, Floats] = {}
        self.spare_stacks: list[Floats] = []
        self.small = np.diff(self.tree.columns) + np.diff(self.tree.row_starts) <= SMALL_FRONT

    def eliminate_subtree(self, root: int) -> int:
        try:
            stack = self.spare_stacks.pop()
        except IndexError:
            stack = np.empty(self.plan.stack_size)
        subtree = self.tree.subtree(root)
        self.addresses[subtree] = stack.ctypes.data + stack.itemsize * self.plan.stack_offsets[subtree]
        self._allocate_update(root)
        outcome = self._eliminate_fronts(subtree.start, subtree.stop)
        self.spare_stacks.append(stack)
        return outcome

    def eliminate_wave(self, wave: list[int], outcome: int) -> int:
        """Take independent fronts through their steps together.

        After a failure, the fronts before it still go on: the first failure must not depend on the schedule.
        """
        columns, row_starts = self.tree.columns, self.tree.row_starts
        shapes = {s: (int(columns[s + 1] - columns[s]), int(row_starts[s + 1] - row_starts[s])) for s in wave}
        for supernode in wave:
            self._allocate_update(supernode)
        for step in count():
            tiles = {s: tile_count(*shapes[s], step) for s in wave if columns[s + 1] <= outcome}
            tiles |= {s: -1 if step else 1 for s in tiles if self.small[s]}
            if max(tiles.values(), default=-1) < 0:
                break
            tasks = [(s, step, tile) for tile in range(max(tiles.values())) for s in tiles if tile < tiles[s]]
            outcome = min([outcome, *parallel_map(self._eliminate_tile, tasks)])
        for supernode in wave:
            for child in self.tree.children(supernode):
                del self.updates[child]
        return outcome

    def _allocate_update(self, supernode: int) -> None:
        self.updates[supernode] = np.empty(self.plan.update_sizes[supernode])
        self.addresses[supernode] = self.updates[supernode].ctypes.data

    def _eliminate_fronts(self, begin: int, end: int) -> int:
        """Whole fronts, in runs of small ones and of large ones."""
        common = self.tree, *self.matrix, self.values, self.addresses
        room = np.empty(WORK), np.empty(self.tree.columns[-1], np.uint32)
        changes = begin + 1 + np.flatnonzero(np.diff(self.small[begin:end]))
        for run in pairwise([begin, *changes.tolist(), end]):
            outcome = (
                eliminate_small(*common, *run, *room) if self.small[run[0]] else eliminate(*common, *run, ALL, ALL)
            )
            if outcome != SUCCESS:
                break
        return outcome

    def _eliminate_tile(self, task: tuple[int, int, int]) -> int:
        supernode, step, tile = task
        if self.small[supernode]:
            return self._eliminate_fronts(supernode, supernode + 1)
        return eliminate(self.tree, *self.matrix, self.values, self.addresses, supernode, supernode + 1, step, tile)
