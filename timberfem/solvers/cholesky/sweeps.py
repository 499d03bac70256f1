"""Sweeps through a graph: families of vertex separators, from which nested dissection picks.

A sweep gives each vertex an interval of whole numbers [low, high], where `high` is the largest `low` among the vertex
and its neighbours. For any threshold t, the vertices with low <= t < high then separate those with high <= t from
those with low > t. So all the separators of a sweep can be weighed without another look at the edges.

Sweeps come from moving planes, which suit unstructured meshes, and from level structures (George and Liu, SIAM J.
Numer. Anal. 15, 1978), which follow the lines of a grid however it is bent, turned or stretched.
"""

import math
from typing import NamedTuple

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.compiled import kernel

_SAME_PLANE = 1e-10  # heights that differ by less than this share of the extent differ by rounding only
_ON_AXIS = 1e-8  # smaller components of a normal are rounding too
_INDEPENDENT = 0.25  # the squared sine of the least angle between two directions of a grid


class Adjacency(NamedTuple):
    """A graph in compressed rows. Unsigned indices spare the kernels numba's test for negative ones."""

    starts: Ints  # uint32 [vertex + 1]
    neighbours: Ints  # uint32


def plane_sweeps(graph: Adjacency, points: Floats) -> list[tuple[Ints, Ints]]:
    """Sweeps along the axes, and along the mesh's own directions where these differ."""
    coordinates = np.ascontiguousarray(points.T)
    oblique = [normal for normal in _grid_normals(graph, points) if np.count_nonzero(normal) > 1]
    heights = [*coordinates, *((normal[:, None] * coordinates).sum(axis=0) for normal in oblique)]
    return [_plane_sweep(graph, height) for height in heights if height.min() < height.max()]


def is_upright_grid(points: Floats) -> bool:
    """Whether a sample of the points lies on a grid along the axes, which planes alone cut best."""
    sample = points[np.random.default_rng(0).integers(len(points), size=8 * math.isqrt(len(points)))]
    crossings = math.prod(len(np.unique(heights)) for heights in sample.T)
    return len(points) / 2 <= crossings <= 4 * len(points)


def _grid_normals(graph: Adjacency, points: Floats) -> Floats:
    """Normals to the planes of a grid, as the shortest independent edges at a corner of its cells show them."""
    corner = np.argmax(np.diff(graph.starts))
    edges = points[graph.neighbours[graph.starts[corner] : graph.starts[corner + 1]]] - points[corner]
    lengths = (edges * edges).sum(axis=1)
    rest = edges
    basis = []
    for _ in range(3):  # Gram-Schmidt
        squares = (rest * rest).sum(axis=1)
        independent = np.flatnonzero(squares > _INDEPENDENT * lengths)
        if len(independent) == 0:
            break
        shortest = independent[np.argmin(lengths[independent])]
        basis.append(edges[shortest] / np.sqrt(lengths[shortest]))
        rest = rest - np.outer(rest @ rest[shortest], rest[shortest] / squares[shortest])
    if not basis:
        return np.empty((0, 3))
    directions = np.array(basis)
    normals = np.linalg.solve(directions @ directions.T, directions)
    return np.where(np.abs(normals) > _ON_AXIS, normals, 0.0)


def _plane_sweep(graph: Adjacency, heights: Floats) -> tuple[Ints, Ints]:
    """Ranks make the sweep blind to grading. A vertex is reached together with the first cell that it belongs to,
    so that separators run along the faces of cells rather than through them."""
    count = len(heights)
    ranks, low, high = np.empty((3, count), np.uint32)
    # Sorting heights with the vertex in their last bits is several times faster than argsort, which dislikes ties.
    bits = count.bit_length()
    lowest = heights.min()
    keys = ((heights - lowest) * (2.0 ** (62 - bits) / (heights.max() - lowest))).astype(np.int64)
    keys <<= bits
    keys |= np.arange(count)
    keys.sort()
    _rank(keys, bits, ranks)
    _least_nearby(*graph, ranks, low)
    _greatest_nearby(*graph, low, high)
    return low, high


def level_sweeps(graph: Adjacency, points: Floats) -> list[tuple[Ints, Ints]]:
    """Level structures rooted at three vertices that lie far apart."""
    count = len(points)
    queue = np.empty(count + 1, np.uint32)
    root = int(np.argmin(points[:, 0] + points[:, 1] + points[:, 2]))
    nearest = np.full(count, count, np.uint32)
    sweeps: list[tuple[Ints, Ints]] = []
    for _ in range(3):
        low, high = np.zeros((2, count), np.uint32)
        _level_structure(*graph, root, queue, low, high)
        sweeps.append((low, high))
        root = int(np.argmax(np.minimum(nearest, low, out=nearest)))
    return sweeps


@kernel
def _rank(keys: Ints, bits: int, ranks: Ints) -> None:
    """Number the distinct heights upwards. The last `bits` of each of the sorted keys are its vertex."""
    tolerance = _SAME_PLANE * (keys[-1] >> bits)
    rank = previous = 0
    for index in range(len(keys)):
        height = keys[index] >> bits
        rank += 1 if height - previous > tolerance else 0
        ranks[keys[index] - (height << bits)] = rank
        previous = height


@kernel
def _least_nearby(starts: Ints, neighbours: Ints, values: Ints, result: Ints) -> None:
    for vertex in range(len(values)):
        least = values[vertex]
        for edge in range(starts[vertex], starts[vertex + 1]):
            value = values[neighbours[edge]]
            least = value if value < least else least
        result[vertex] = least


@kernel
def _greatest_nearby(starts: Ints, neighbours: Ints, values: Ints, result: Ints) -> None:
    for vertex in range(len(values)):
        greatest = values[vertex]
        for edge in range(starts[vertex], starts[vertex + 1]):
            value = values[neighbours[edge]]
            greatest = value if value > greatest else greatest
        result[vertex] = greatest


@kernel
def _level_structure(starts: Ints, neighbours: Ints, root: int, queue: Ints, low: Ints, high: Ints) -> None:
    """Breadth-first search, with `low` zero on entry. Each further component carries on from the last level."""
    queue[0] = root
    low[root] = 1
    tail = 1
    unvisited = 0
    for head in range(len(low)):
        if head == tail:
            while low[unvisited] != 0:
                unvisited += 1
            low[unvisited] = low[queue[head - 1]] + 1
            queue[tail] = unvisited
            tail += 1
        vertex = queue[head]
        level = low[vertex]
        greatest = level
        for edge in range(starts[vertex], starts[vertex + 1]):
            neighbour = neighbours[edge]
            if low[neighbour] == 0:
                low[neighbour] = level + 1
                queue[tail] = neighbour
                tail += 1
            value = low[neighbour]
            greatest = value if value > greatest else greatest
        high[vertex] = greatest
