"""Symbolic factorisation: the structure of L, from the graph alone.

The nodes of the separator tree serve as supernodes. Their rows are found by walking the row subtrees (Liu, SIAM J.
Matrix Anal. Appl. 11, 1990), a vertex at a time.
"""

from dataclasses import dataclass, field

import numpy as np

from timberfem import limits
from timberfem.arrays import Floats, Ints
from timberfem.compiled import kernel
from timberfem.fem.graph import NodeGraph
from timberfem.solvers.cholesky.ordering import nested_dissection
from timberfem.solvers.cholesky.sweeps import Adjacency
from timberfem.solvers.cholesky.tree import AssemblyTree, Schedule, schedule, stack_updates, update_sizes
from timberfem.threads import thread_count

_PARALLEL_COST = 2e8  # below this, handing work to other threads takes longer than doing it
_ENTRY_COST = 60  # moving an entry of a front takes about as long as this many flops


@dataclass(frozen=True, eq=False)
class FactorisationPlan:
    """The order of work for some number of threads, and the room for the update matrices."""

    schedule: Schedule
    update_sizes: Ints  # [supernode]
    stack_offsets: Ints  # [supernode]; only for those below the root of a subtree
    stack_size: int  # enough for any of the subtrees
    peak: int  # the most entries of update matrices that exist at one time


@dataclass(frozen=True, eq=False)
class SymbolicFactor:
    """What all matrices with one graph have in common.

    Unknowns are numbered vertex by vertex in the sequence of `order`.
    """

    order: Ints  # int64 [vertex]: order[k] is eliminated k-th
    tree: AssemblyTree
    parents: Ints  # int64 [supernode]; -1 for the root
    _plans: dict[int, FactorisationPlan] = field(default_factory=dict, repr=False)

    @property
    def size(self) -> int:
        """The number of unknowns."""
        return int(self.tree.columns[-1])

    @property
    def entries(self) -> int:
        """The number of values that a factor stores."""
        return int(self.tree.panel_starts[-1])

    @property
    def flops(self) -> float:
        """The floating-point operations of one factorisation."""
        return float(self._front_flops().sum())

    @property
    def bytes_needed(self) -> int:
        """The memory for a factor and, at its peak, for the work of computing it."""
        return 8 * (self.entries + self.plan().peak + len(self.parents))

    def plan(self) -> FactorisationPlan:
        """The plan for the present number of threads."""
        threads = thread_count()
        if threads not in self._plans:
            sizes = update_sizes(self.tree)
            costs = self._front_flops() + _ENTRY_COST * (sizes + np.diff(self.tree.panel_starts))
            work = schedule(self.tree, costs, threads if costs.sum() > _PARALLEL_COST else 1)
            offsets = np.zeros_like(sizes)
            stack = max((stack_updates(self.tree.first, sizes, root, offsets) for root in work.roots), default=0)
            self._plans[threads] = FactorisationPlan(work, sizes, offsets, stack, self._peak(work, sizes, stack))
        return self._plans[threads]

    def _peak(self, work: Schedule, sizes: Ints, stack: int) -> int:
        waiting = int(sizes[work.roots].sum())
        peak = waiting + stack * min(thread_count(), len(work.roots))
        for wave in work.waves:
            waiting += int(sizes[wave].sum())
            peak = max(peak, waiting)
            waiting -= sum(int(sizes[self.tree.children(supernode)].sum()) for supernode in wave)
        return peak

    def _front_flops(self) -> Floats:
        pivots, rows = np.diff(self.tree.columns).astype(np.float64), np.diff(self.tree.row_starts)
        return pivots * (pivots * pivots / 3 + rows * (pivots + rows))


def dissect(graph: NodeGraph) -> tuple[Ints, Ints]:
    """An order of the vertices that keeps L sparse, and its separator tree."""
    order, nodes = nested_dissection(*_unsigned(graph), np.asarray(graph.points, np.float64))
    return order.astype(np.int64), nodes


def analyse(graph: NodeGraph, dissection: tuple[Ints, Ints] | None = None) -> SymbolicFactor:
    """Find the structure of L, for a dissection that is made here unless it is given."""
    adjacency, sizes = _unsigned(graph)
    order, nodes = dissection or dissect(graph)
    start, middle, end = nodes.T
    count = len(nodes)

    first = np.searchsorted(end, start, side="right")
    parents = np.full(count, -1)
    _find_parents(first, parents)
    unknowns = _starts(sizes.take(order))
    columns = np.append(unknowns[middle], unknowns[-1])
    owners = np.empty(len(order), np.uint32)
    owners[order] = np.repeat(np.arange(count, dtype=np.uint32), end - middle)

    def walk(row_starts: Ints, rows: Ints, relative: Ints) -> Ints:
        counts, visitors = np.zeros(count, np.int64), np.full(count, -1)
        structure = row_starts, rows, relative
        _walk_row_subtrees(
            *adjacency, order.view(np.uint64), unknowns, owners, parents, columns, visitors, counts, *structure
        )
        return counts

    nothing = np.empty(0, np.uint32)
    row_counts = walk(columns, nothing, nothing)
    row_starts = _starts(row_counts)
    pivots = np.diff(columns)
    panel_starts = _starts(pivots * (pivots + row_counts))
    limits.check_memory(8 * int(panel_starts[-1] + row_starts[-1]), f"the factorisation of {columns[-1]:,} unknowns")
    rows, relative = np.empty((2, row_starts[-1]), np.uint32)
    walk(row_starts, rows, relative)
    tree = AssemblyTree(first, columns, row_starts, rows, relative, panel_starts)
    return SymbolicFactor(order, tree, parents)


def _unsigned(graph: NodeGraph) -> tuple[Adjacency, Ints]:
    neighbours = np.require(graph.neighbours, np.int32, ["C", "W"]).view(np.uint32)
    return Adjacency(graph.starts.astype(np.uint32), neighbours), np.require(graph.sizes, np.int32, ["C", "W"])


def _starts(counts: Ints) -> Ints:
    starts = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=starts[1:])
    return starts


@kernel
def _find_parents(first: Ints, parents: Ints) -> None:
    for supernode in range(len(first)):
        child = supernode - 1
        while child >= first[supernode]:
            parents[child] = supernode
            child = first[child] - 1


@kernel
def _walk_row_subtrees(
    starts: Ints,
    neighbours: Ints,
    order: Ints,
    unknowns: Ints,
    owners: Ints,
    parents: Ints,
    columns: Ints,
    visitors: Ints,
    counts: Ints,
    row_starts: Ints,
    rows: Ints,
    relative: Ints,
) -> None:
    """Count the rows of each supernode, and list them too unless `rows` is empty.

    A vertex has rows in the supernodes on the paths from its earlier neighbours up to its own.
    """
    for position in range(len(order)):
        vertex = order[position]
        home = owners[vertex]
        if home == 0 or parents[home - 1] != home:  # a leaf
            continue
        row, size = unknowns[position], unknowns[position + 1] - unknowns[position]
        for edge in range(starts[vertex], starts[vertex + 1]):
            supernode = owners[neighbours[edge]]
            while supernode < home and visitors[supernode] != position:
                visitors[supernode] = position
                parent = np.uint32(parents[supernode])
                if len(rows) > 0:
                    if parent == home:
                        place = row - columns[parent]
                    else:
                        place = columns[parent + 1] - columns[parent] + counts[parent]
                        if visitors[parent] == position:
                            place -= size
                    slot = row_starts[supernode] + counts[supernode]
                    for component in range(size):
                        rows[slot + component] = row + component
                        relative[slot + component] = place + component
                counts[supernode] += size
                supernode = parent
