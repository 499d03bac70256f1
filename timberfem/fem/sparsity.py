"""Which entries of the stiffness matrix can be other than zero."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from timberfem.arrays import Floats, Ints
from timberfem.compiled import kernel
from timberfem.elements.block import SLOTS, Block
from timberfem.fem.constraints import Constraints
from timberfem.fem.graph import NodeGraph


def node_graph(points: Floats, blocks: Sequence[Block], constraints: Constraints) -> tuple[NodeGraph, Ints]:
    """The graph of the nodes that have unknowns, and the node of each of its vertices."""
    sizes = np.bincount(np.flatnonzero(constraints.free) // SLOTS, minlength=len(points))
    nodes = np.flatnonzero(sizes)
    vertex_of = np.cumsum(sizes > 0) - 1
    masters = constraints.masters.tocoo()
    reached = _incidence(  # node to vertex: its own, and those that it follows
        np.concatenate([nodes, constraints.dependent[masters.row] // SLOTS]),
        vertex_of[np.concatenate([nodes, constraints.involved[masters.col] // SLOTS])],
        (len(points), len(nodes)),
    )
    widths = np.concatenate([[0], *(np.full(len(block.nodes), block.nodes.shape[1]) for block in blocks)])
    members = np.concatenate([block.nodes.ravel() for block in blocks]).astype(np.int32)
    starts = np.cumsum(widths, dtype=np.int32)
    elements = (
        sparse.csr_array((np.ones(len(members), dtype=bool), members, starts), (len(starts) - 1, len(points))) @ reached
    )
    coupled = elements.T.tocsr() @ elements
    coupled.data[coupled.indices == np.repeat(np.arange(len(nodes), dtype=np.int32), np.diff(coupled.indptr))] = False
    coupled.eliminate_zeros()
    neighbours = coupled.indices.astype(np.int32, copy=False)
    return NodeGraph(coupled.indptr.astype(np.int64), neighbours, sizes[nodes].astype(np.int32), points[nodes]), nodes


def _incidence(rows: Ints, columns: Ints, shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(rows), dtype=bool), (rows.astype(np.int32), columns.astype(np.int32))), shape)


def lower_pattern(graph: NodeGraph, order: Ints) -> sparse.csc_array:
    """The lower triangle, all zero and with sorted rows, for unknowns numbered vertex by vertex in this order."""
    first = np.empty(len(order), dtype=np.int64)
    first[order] = np.cumsum(graph.sizes[order]) - graph.sizes[order]
    size = int(graph.sizes.sum())
    ends, no_rows = np.zeros(size + 1, dtype=np.int64), np.empty(0, dtype=np.int32)
    _list_rows(graph.starts, graph.neighbours, graph.sizes, order, first, ends[1:], no_rows)
    starts = np.cumsum(ends)
    rows = np.empty(starts[-1], dtype=np.int32)
    _list_rows(graph.starts, graph.neighbours, graph.sizes, order, first, starts[:-1].copy(), rows)
    return sparse.csc_array((np.zeros(len(rows)), rows, starts.astype(np.int32)), shape=(size, size))


@kernel
def _list_rows(starts: Ints, neighbours: Ints, sizes: Ints, order: Ints, first: Ints, ends: Ints, rows: Ints) -> None:
    """Append every row to the columns that it meets, advancing their `ends`. With no room for rows, only count."""
    writing = len(rows) > 0
    for vertex in order:
        stop = first[vertex] + sizes[vertex]
        for entry in range(starts[vertex], starts[vertex + 1] + 1):
            other = neighbours[entry] if entry < starts[vertex + 1] else vertex
            if first[other] <= first[vertex]:
                for column in range(first[other], first[other] + sizes[other]):
                    for row in range(max(first[vertex], column), stop):
                        if writing:
                            rows[ends[column]] = row
                        ends[column] += 1
