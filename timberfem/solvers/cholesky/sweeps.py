"""Sweeps through a graph: families of vertex separators, from which nested dissection picks.

A sweep gives each vertex an interval of whole numbers [low, high], where `high` is the largest `low` among the vertex
and its neighbours. For any threshold t, the vertices with low <= t < high then separate those with high <= t from
those with low > t. So all the separators of a sweep can be weighed without another look at the edges.

Sweeps come from moving planes, which suit unstructured meshes, and from level structures (George and Liu, SIAM J.
Numer. Anal. 15, 1978), which follow the lines of a grid however it is bent, turned or stretched.
"""

from typing import NamedTuple

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.compiled import kernel

_SAME_PLANE = 1e-10  # heights that differ by less than this share of the extent differ by rounding only


class Adjacency(NamedTuple):
    """A graph in compressed rows. Unsigned indices spare the kernels numba's test for negative ones."""

    starts: Ints  # uint32 [vertex + 1]
    neighbours: Ints  # uint32


def plane_sweeps(graph: Adjacency, points: Floats) -> list[tuple[Ints, Ints]]:
    """Sweeps along the axes, and along the diagonals of a plane mesh."""
    coordinates = [axis for axis in np.ascontiguousarray(points.T) if axis.min() < axis.max()]
    if len(coordinates) == 2:
        coordinates += [coordinates[0] + coordinates[1], coordinates[0] - coordinates[1]]
    return [_plane_sweep(graph, heights) for heights in coordinates]


def _plane_sweep(graph: Adjacency, heights: Floats) -> tuple[Ints, Ints]:
    """Ranks make the sweep blind to grading. A vertex is reached together with the first cell that it belongs to,
    so that separators run along the faces of cells rather than through them."""
    ranks, low, high = np.empty((3, len(heights)), np.uint32)
    _rank(heights, np.argsort(heights), ranks)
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
def _rank(heights: Floats, ascending: Ints, ranks: Ints) -> None:
    """Number the distinct heights upwards."""
    previous = heights[ascending[0]]
    tolerance = _SAME_PLANE * (heights[ascending[-1]] - previous)
    rank = 0
    for index in range(len(ascending)):
        vertex = ascending[index]
        rank += heights[vertex] - previous > tolerance
        previous = heights[vertex]
        ranks[vertex] = rank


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
