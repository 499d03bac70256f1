"""A fill-reducing ordering by nested dissection (George, SIAM J. Numer. Anal. 10, 1973).

Each part of the graph is split by the best separator that any of its sweeps offers, and the separator is ordered after
the two halves. Sweeps made for a large part suit its small pieces less well, so the work goes in stages: a stage makes
sweeps for one part and hands the pieces on, once they are much smaller or badly served, to stages of their own.
"""

import math
from functools import partial

import numpy as np

from timberfem.arrays import Bools, Floats, Ints
from timberfem.compiled import kernel
from timberfem.solvers.cholesky.sweeps import Adjacency, is_upright_grid, level_sweeps, plane_sweeps
from timberfem.threads import parallel_map

_LEAF_UNKNOWNS = 20  # a part this small is one dense block
_STAGE_SHRINKAGE = 32  # a piece gets new sweeps when it is this many times smaller than its stage's part
_STAGE_VERTICES = 2000  # unless it has no more vertices than this
_STALE_VERTICES = 200  # a larger piece also gets new sweeps when the old ones offer no good separator
_PARALLEL_VERTICES = 5000  # a larger part that is alone in its stage is shared among the threads,
_PARALLEL_PIECES = 3  # in at least this many pieces
_BINS = 256  # at most this many thresholds of a sweep are weighed for one split
_HUB_DEGREE = 64  # a hub has more neighbours than this,
_HUB_RATIO = 8  # and this many times more than the average vertex
_PENDING = -1
_NO_PARENT = 2**62


def nested_dissection(graph: Adjacency, sizes: Ints, points: Floats) -> tuple[Ints, Ints]:
    """The vertices in elimination order, and the nodes of the separator tree in postorder.

    A node is a row (start, middle, end) of positions in that order: start:middle holds its descendants and
    middle:end its own vertices. The separator between disconnected halves is an empty node.
    """
    count = len(sizes)
    hubs = _hubs(graph)
    order = np.argsort(hubs, kind="stable").astype(np.uint32)
    ordinary = count - int(np.count_nonzero(hubs))
    finished: list[Ints] = [np.array([[0, ordinary, count]] if ordinary < count else [], np.int64).reshape(-1, 3)]
    parts = [(0, ordinary)] if ordinary else []
    positions = np.empty(count, np.uint32)
    while parts:
        positions[order] = np.arange(count, dtype=np.uint32)
        stage = partial(_stage, graph, sizes, points, order, positions, len(parts) == 1)
        nodes, parts = _split_off_pending(np.concatenate(parallel_map(stage, parts)))
        finished.append(nodes)
    nodes = np.concatenate(finished)
    return order, nodes[np.argsort(nodes[:, 2] * (count + 1) - nodes[:, 0])]


def _hubs(graph: Adjacency) -> Bools:
    """Vertices coupled to very many others, which would short-circuit the sweeps.

    They end up in one dense block, so no more are taken than a separator of a plane mesh would hold.
    """
    degrees = np.diff(graph.starts)
    limit = max(_HUB_DEGREE, _HUB_RATIO * len(graph.neighbours) // max(len(degrees), 1))
    most = math.isqrt(len(degrees))
    if np.count_nonzero(degrees > limit) > most:
        limit = np.sort(degrees)[-most - 1]
    return degrees > limit


def _stage(
    graph: Adjacency, sizes: Ints, points: Floats, order: Ints, positions: Ints, alone: bool, part: tuple[int, int]
) -> Ints:
    """Reorder one part of `order` in place, and return its nodes. A stage that runs `alone` may use the threads."""
    start, end = part
    count = end - start
    vertices = order[start:end]
    if count < len(order):
        edges = int((graph.starts[1:].take(vertices) - graph.starts.take(vertices)).sum())
        subgraph = Adjacency(np.empty(count + 1, np.uint32), np.empty(edges, np.uint32))
        _extract_subgraph(*graph, vertices, positions, start, *subgraph)
        graph, sizes, points = subgraph, sizes.take(vertices), points.take(vertices, axis=0)
    shared = alone and count > _PARALLEL_VERTICES
    makers = (plane_sweeps, level_sweeps)
    if count > _STAGE_VERTICES and is_upright_grid(points):
        planes, levels = plane_sweeps(graph, points), []
    elif shared:
        planes, levels = parallel_map(lambda make: make(graph, points), makers)
    else:
        planes, levels = (make(graph, points) for make in makers)
    low, high = (np.array(bounds) for bounds in zip(*planes, *levels, strict=True))
    local, separated = np.arange(count, dtype=np.uint32), np.zeros(count, np.bool_)

    def dissect(piece: tuple[int, int], handover: int, keep: int) -> Ints:
        length = piece[1] - piece[0]
        nodes = np.empty((2 * length, 3), np.int64)
        nodes[0] = piece[0], _NO_PARENT, piece[1]
        aside, histogram = np.empty((2, length), np.uint32), np.empty((2, _BINS), np.int64)
        return nodes[: _dissect(*graph, sizes, low, high, handover, keep, local, nodes, aside, separated, histogram)]

    handover = count // _STAGE_SHRINKAGE
    if shared:
        top, pieces = _split_off_pending(dissect((0, count), count // _PARALLEL_PIECES, 0))
        nodes = np.concatenate([top, *parallel_map(lambda piece: dissect(piece, handover, _STAGE_VERTICES), pieces)])
    else:
        nodes = dissect((0, count), handover, _STAGE_VERTICES)
    vertices[:] = vertices.take(local)
    return np.where(nodes == _PENDING, _PENDING, nodes + start)


def _split_off_pending(nodes: Ints) -> tuple[Ints, list[tuple[int, int]]]:
    """The finished nodes, and the ranges of the parts that are still to be split."""
    pending = nodes[:, 1] == _PENDING
    return nodes[~pending], [(start, end) for start, _, end in nodes[pending].tolist()]


@kernel
def _extract_subgraph(
    starts: Ints, neighbours: Ints, vertices: Ints, positions: Ints, first: int, new_starts: Ints, new_neighbours: Ints
) -> None:
    """The graph among `vertices`, whose positions run on from `first`."""
    filled = 0
    new_starts[0] = 0
    for index in range(len(vertices)):
        vertex = vertices[index]
        for edge in range(starts[vertex], starts[vertex + 1]):
            local = np.uint32(positions[neighbours[edge]] - first)  # those before `first` wrap round
            new_neighbours[np.uint32(filled)] = local
            filled += 1 if local < len(vertices) else 0
        new_starts[index + 1] = filled


@kernel
def _dissect(
    starts: Ints,
    neighbours: Ints,
    sizes: Ints,
    low: Ints,
    high: Ints,
    handover: int,
    keep: int,
    order: Ints,
    nodes: Ints,
    aside: Ints,
    separated: Bools,
    histogram: Ints,
) -> int:
    """Split the range of `order` in `nodes[0]` again and again, and return the number of nodes that this makes.

    `nodes` doubles as the queue of parts, where a part waits with the unknowns of its parent's separator as `middle`.
    Those of `keep` < vertices <= `handover` are left pending, and so are those that need new sweeps.
    """
    node_count = 1
    for node in range(len(nodes)):
        if node == node_count:
            break
        start, end = np.uint32(nodes[node, 0]), np.uint32(nodes[node, 2])
        count = nodes[node, 2] - nodes[node, 0]
        parent_weight = nodes[node, 1]
        nodes[node, 1] = start
        if keep < count <= handover:
            nodes[node, 1] = _PENDING
            continue
        total = 0
        for index in range(start, end):
            total += sizes[order[index]]
        if total <= _LEAF_UNKNOWNS:
            continue

        # Find the threshold with the least ratio of separator to the product of the halves.
        best_cost, best_sweep, threshold, weight = np.inf, -1, 0, 0
        for sweep in range(len(low)):
            least = greatest = low[sweep, order[start]]
            for index in range(start, end):
                value = low[sweep, order[index]]
                least = value if value < least else least
                greatest = value if value > greatest else greatest
            span = np.int64(greatest) - np.int64(least)
            shift = 0
            while span >> shift >= _BINS or span >> shift > count:
                shift += 1
            last = span >> shift
            for slot in range(last + 1):
                histogram[0, slot] = histogram[1, slot] = 0
            for index in range(start, end):
                vertex = order[index]
                enters = (np.int64(low[sweep, vertex]) - least) >> shift
                leaves = (np.int64(high[sweep, vertex]) - least) >> shift
                histogram[0, np.uint32(enters)] += sizes[vertex]
                histogram[1, np.uint32(leaves if leaves < last else last)] += sizes[vertex]
            reached = passed = 0
            for slot in range(last):
                reached += histogram[0, slot]
                passed += histogram[1, slot]
                cost = (reached - passed + 1.0) / (passed * (total - reached))
                if cost < best_cost:
                    best_cost, best_sweep, threshold = cost, sweep, least + ((slot + 1) << shift) - 1
                    weight = reached - passed
        if best_sweep < 0:  # a clique, or else new sweeps will split it
            if _LEAF_UNKNOWNS < count < len(order):
                nodes[node, 1] = _PENDING
            continue
        # A separator as large as its parent's, and longer than the side of a square, cuts the part the long way.
        if count > _STALE_VERTICES and weight > 0.9 * parent_weight and (weight / total) ** 2 * count > 2:
            nodes[node, 1] = _PENDING
            continue

        # Arrange the part as first half, second half, separator. Earlier separators no longer count as neighbours.
        first_end, second_count, separator_count = nodes[node, 0], 0, 0
        for index in range(start, end):
            vertex = order[index]
            if low[best_sweep, vertex] > threshold:
                aside[0, second_count] = vertex
                second_count += 1
                continue
            if high[best_sweep, vertex] > threshold:
                for edge in range(starts[vertex], starts[vertex + 1]):
                    if low[best_sweep, neighbours[edge]] > threshold and not separated[neighbours[edge]]:
                        separated[vertex] = True
                        break
            if separated[vertex]:
                aside[1, separator_count] = vertex
                separator_count += 1
            else:
                order[first_end] = vertex
                first_end += 1
        middle = first_end + second_count
        for index in range(second_count):
            order[first_end + index] = aside[0, index]
        for index in range(separator_count):
            order[middle + index] = aside[1, index]
        nodes[node, 1] = middle
        nodes[node_count, 0], nodes[node_count, 2] = start, first_end
        nodes[node_count + 1, 0], nodes[node_count + 1, 2] = first_end, middle
        nodes[node_count, 1] = nodes[node_count + 1, 1] = weight
        node_count += 2
    return node_count
