"""Which entries of the stiffness matrix can be other than zero."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from timberfem import limits
from timberfem.arrays import Floats, Ints
from timberfem.compiled import kernel
from timberfem.elements.block import SLOTS, Block
from timberfem.fem.constraints import Constraints
from timberfem.fem.graph import NodeGraph

_ENTRIES = 2**31  # of a graph or a matrix, whose indices have 32 bits


class _Lists(NamedTuple):
    """Lists of numbers, end to end: a sparse matrix without its values."""

    starts: Ints  # uint32 [list + 1]
    members: Ints  # uint32

    def transposed(self, count: int) -> "_Lists":
        """For each of `count` numbers, the lists that hold it."""
        turned = _Lists(np.zeros(count + 2, np.uint32), np.empty_like(self.members))
        _transpose(*self, *turned)
        return _Lists(turned.starts[:-1], turned.members)

    def through(self, other: "_Lists", count: int, most: int, without_own: bool = False) -> "_Lists":
        """With each member replaced by its list in `other`, without repeats. That has numbers below `count`."""
        _check_entries(most, 4, "the graph of the stiffness matrix")
        joined = _Lists(np.empty_like(self.starts), np.empty(most + 1, np.uint32))
        _join(*self, *other, without_own, np.zeros(count, np.uint32), *joined)
        return _Lists(joined.starts, joined.members[: joined.starts[-1]])


def check_unknowns(count: int) -> None:
    limits.UNKNOWNS.check(count, "the model has", "use a coarser mesh")


def node_graph(points: Floats, blocks: Sequence[Block], constraints: Constraints) -> tuple[NodeGraph, Ints]:
    """The graph of the nodes that have unknowns, and the node of each of its vertices."""
    sizes = np.bincount(np.flatnonzero(constraints.free) // SLOTS, minlength=len(points))
    check_unknowns(int(sizes.sum()))
    nodes = np.flatnonzero(sizes)
    vertex_of = np.cumsum(sizes > 0) - 1
    masters = constraints.masters
    following = np.concatenate([nodes, np.repeat(constraints.dependent // SLOTS, np.diff(masters.indptr))])
    followed = vertex_of[np.concatenate([nodes, constraints.involved[masters.indices] // SLOTS])]
    counts = np.bincount(following, minlength=len(points))
    # A node reaches its own vertex, and those that it follows.
    reached = _lists(counts, followed[np.argsort(following, kind="stable")])

    widths = np.repeat([block.nodes.shape[1] for block in blocks], [len(block.nodes) for block in blocks])
    members = np.concatenate([block.nodes.ravel() for block in blocks])
    elements = _lists(widths, members).through(reached, len(nodes), int(counts.take(members).sum()))
    widths = np.diff(elements.starts).astype(np.int64)
    coupled = elements.transposed(len(nodes)).through(elements, len(nodes), int(widths @ widths), without_own=True)
    starts, neighbours = coupled.starts.astype(np.int64), coupled.members.view(np.int32)
    return NodeGraph(starts, neighbours, sizes[nodes].astype(np.int32), points.take(nodes, axis=0)), nodes


def lower_pattern(graph: NodeGraph, order: Ints) -> sparse.csc_array:
    """The lower triangle, all zero and with sorted rows, for unknowns numbered vertex by vertex in this order."""
    sizes = graph.sizes.take(order)
    first = np.empty(len(order), dtype=np.int32)
    first[order] = np.cumsum(sizes) - sizes
    size = int(sizes.sum())
    vertices = graph.starts.view(np.uint64), graph.neighbours.view(np.uint32), graph.sizes, first
    starts = np.zeros(size + 1, dtype=np.int64)
    _count_rows(*vertices, starts[1:])
    np.cumsum(starts, out=starts)
    _check_entries(int(starts[-1]), 12, "the stiffness matrix")
    rows = np.empty(starts[-1], dtype=np.int32)
    earlier = np.empty(np.diff(graph.starts).max(initial=0) + 1, np.uint32)
    _list_rows(*vertices, order.view(np.uint64), starts.view(np.uint64), np.empty(len(order), np.uint64), earlier, rows)
    return sparse.csc_array((np.zeros(len(rows)), rows, starts.astype(np.int32)), shape=(size, size))


def _lists(counts: Ints, members: Ints) -> _Lists:
    starts = np.zeros(len(counts) + 1, np.uint32)
    starts[1:] = np.cumsum(counts)
    return _Lists(starts, members.astype(np.uint32))


def _check_entries(count: int, size: int, subject: str) -> None:
    limits.check_memory(count * size, subject)
    if count >= _ENTRIES:
        raise limits.LimitError(
            f"{subject} would have {count:,} entries, and can hold {_ENTRIES:,}; use a coarser mesh"
        )


@kernel
def _transpose(starts: Ints, members: Ints, new_starts: Ints, new_members: Ints) -> None:
    """A counting sort. `new_starts` comes as zeros, with one entry to spare."""
    counts, ends = new_starts[2:], new_starts[1:]
    for member in members:
        counts[member] += 1
    for index in range(2, len(new_starts)):
        new_starts[index] += new_starts[index - 1]
    for row in range(len(starts) - 1):
        for entry in range(starts[row], starts[row + 1]):
            new_members[ends[members[entry]]] = row
            ends[members[entry]] += 1


@kernel
def _join(
    starts: Ints,
    members: Ints,
    other_starts: Ints,
    other_members: Ints,
    without_own: bool,
    seen: Ints,
    new_starts: Ints,
    new_members: Ints,
) -> None:
    """The pattern of a product of sparse matrices (Gustavson, ACM Trans. Math. Softw. 4, 1978)."""
    filled = new_starts[0] = 0
    for row in range(len(starts) - 1):
        if without_own:
            seen[row] = row + 1
        for entry in range(starts[row], starts[row + 1]):
            for other in range(other_starts[members[entry]], other_starts[members[entry] + np.uint32(1)]):
                member = new_members[np.uint64(filled)] = other_members[other]
                filled += seen[member] != row + 1
                seen[member] = row + 1
        new_starts[row + 1] = filled


@kernel
def _count_rows(starts: Ints, neighbours: Ints, sizes: Ints, first: Ints, counts: Ints) -> None:
    for vertex in range(len(sizes)):
        count = sizes[vertex] + 0
        for entry in range(starts[vertex], starts[vertex + 1]):
            count += sizes[neighbours[entry]] * (first[neighbours[entry]] > first[vertex])
        for component in range(sizes[vertex]):
            counts[first[vertex] + component] = count - component


@kernel
def _list_rows(
    starts: Ints,
    neighbours: Ints,
    sizes: Ints,
    first: Ints,
    order: Ints,
    columns: Ints,
    ends: Ints,
    earlier: Ints,
    rows: Ints,
) -> None:
    """Append each vertex's rows to the first column of its own and of its earlier neighbours; then copy those."""
    for vertex in order:
        ends[vertex] = columns[first[vertex]]
        earlier[0], count = vertex, 1
        for entry in range(starts[vertex], starts[vertex + np.uint64(1)]):
            earlier[np.uint64(count)] = neighbours[entry]
            count += first[neighbours[entry]] < first[vertex]
        for other in earlier[:count]:
            end = ends[other]
            for row in range(first[vertex], first[vertex] + sizes[vertex]):
                rows[end] = row
                end += np.uint64(1)
            ends[other] = end
    for vertex in order:
        for column in range(first[vertex] + 1, first[vertex] + sizes[vertex]):
            back = columns[column + 1] - columns[column]
            for entry in range(columns[column], columns[column + 1]):
                rows[entry] = rows[entry - back]
