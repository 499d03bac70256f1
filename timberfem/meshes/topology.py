"""How cells meet: what all dimensions have in common, and the half-edges of surface cells."""

from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property
from itertools import accumulate
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from timberfem.arrays import Bools, Floats, Ints
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.geometry import Patch
from timberfem.meshes.mesh import Mesh


class CellCount:
    """The cells of one dimension, counted through their blocks."""

    def __init__(self, mesh: Mesh, dimension: int) -> None:
        self.blocks = mesh.blocks(dimension)
        ends = [0, *accumulate(map(len, self.blocks.values()))]
        self.first_cell = dict(zip(self.blocks, ends, strict=False))
        self.cell_count = ends[-1]
        self.node_count = len(mesh.points)

    def cell_at(self, cell: int) -> tuple[str, int]:
        """The type and the row in its block of a cell."""
        name = next(name for name, first in reversed(self.first_cell.items()) if first <= cell)
        return name, int(cell) - self.first_cell[name]

    def edge_table(self) -> tuple[Ints, Ints]:
        """The nodes [edge, (start, end, middle or -1)] of the edges of every cell in turn, and their cells."""
        sides, owners = [np.empty((0, 3), dtype=np.int64)], [np.empty(0, dtype=np.int64)]
        for name, cells in self.blocks.items():
            edges = np.array(CELL_TYPES[name].edges)
            nodes = np.full((len(cells) * len(edges), 3), -1)
            nodes[:, : edges.shape[1]] = cells[:, edges.ravel()].reshape(len(nodes), -1)
            sides.append(nodes)
            owners.append(np.repeat(self.first_cell[name] + np.arange(len(cells)), len(edges)))
        return np.concatenate(sides), np.concatenate(owners)

    def edge_keys(self, lines: Ints) -> Ints:
        """One number for each pair of end nodes, whichever way the line runs."""
        return np.minimum(lines[:, 0], lines[:, 1]) * self.node_count + np.maximum(lines[:, 0], lines[:, 1])


class Sides(CellCount):
    """Cells with a table of their sides, in which a side appears once for each cell that has it."""

    nodes: Ints  # [side, node or -1]
    owners: Ints
    twins: Ints  # the same side seen from a neighbour, or -1 on the boundary; three or more form a ring
    leaders: Ints  # one and the same of the twins, to stand for them all

    @cached_property
    def bodies(self) -> Ints:
        """The body that each cell belongs to. Cells that share a side cannot turn against each other."""
        led = np.flatnonzero(self.leaders != np.arange(len(self.leaders)))
        return components(self.cell_count, self.owners[led], self.owners[self.leaders[led]])

    def inner_nodes(self, cells: Ints) -> Bools:
        """Which nodes of the mesh do not lie on the border of some cells."""
        mine = np.zeros(self.cell_count, dtype=bool)
        mine[cells] = True
        own = mine[self.owners]
        alone = np.bincount(self.leaders[own], minlength=len(own))[self.leaders] == 1
        inner = np.ones(self.node_count + 1, dtype=bool)
        inner[self.nodes[own & alone]] = False
        return inner[:-1]

    def _link(self, order: Ints, joined: Bools) -> None:
        """Set twins and leaders from the sides in some order, and whether each is the same as the next."""
        last = np.flatnonzero(~np.append(joined, False)[: len(order)])
        counts = np.diff(last, prepend=-1)
        following = np.roll(order, -1)
        following[last] = np.where(counts > 1, order[last + 1 - counts], -1)
        self.twins, self.leaders = np.empty_like(order), np.empty_like(order)
        self.twins[order], self.leaders[order] = following, np.repeat(order[last], counts)


class Topology(Sides):
    """Surface cells. Each has a half-edge (start, end, middle or -1) per side, with the cell on its left.

    In space, twins may run the same way, and more than two cells may share an edge.
    """

    def __init__(self, mesh: Mesh) -> None:
        super().__init__(mesh, 2)
        self.selected: dict[Hashable, Any] = {}  # what selections have found in it
        self.nodes, self.owners = self.edge_table()
        keys = self.edge_keys(self.nodes)
        self._order = np.argsort(keys, kind="stable")
        self._keys = keys[self._order]
        if (self._keys[2:] == self._keys[:-2]).any():
            self._order = np.lexsort((self.nodes[:, 2], keys))
        middles = self.nodes[self._order, 2]
        joined = self._keys[1:] == self._keys[:-1]
        joined &= (middles[1:] == middles[:-1]) | (np.minimum(middles[1:], middles[:-1]) < 0)
        joined &= (self.nodes[:, 0] != self.nodes[:, 1])[self._order[1:]]  # a collapsed side joins nothing
        self._link(self._order, joined)

    def find(self, lines: Ints) -> Ints:
        """A half-edge for each line cell, or -1 where the line is no edge of a surface cell."""
        if not len(self._keys):
            return np.full(len(lines), -1)
        keys = self.edge_keys(lines)
        first, stop = self._keys.searchsorted(keys), self._keys.searchsorted(keys, side="right")
        found = np.where(stop > first, self._order.take(first, mode="clip"), -1)
        if lines.shape[1] == 3 and (self.nodes[found, 2] != lines[:, 2]).any():
            # the two faces of a slit that is one edge long differ in their middle node only
            for step in range(1, int((stop - first).max(initial=0))):
                other = self._order.take(first + step, mode="clip")
                found = np.where((first + step < stop) & (self.nodes[other, 2] == lines[:, 2]), other, found)
        return found

    @property
    def outer_edges(self) -> list[Patch]:
        return self.edges(np.flatnonzero((self.twins < 0) & (self.nodes[:, 0] != self.nodes[:, 1])))

    def edges(self, half_edges: Ints) -> list[Patch]:
        """Half-edges as patches of lines."""
        return line_patches(self.nodes[half_edges], self.owners[half_edges], self.twins[half_edges] < 0)


def line_patches(nodes: Ints, owners: Ints, on_boundary: Bools) -> list[Patch]:
    """Edges [edge, (start, end, middle or -1)] as a patch of straight and one of curved lines."""
    curved = nodes[:, 2] >= 0
    return [
        Patch(CELL_TYPES[name], nodes[rows, : len(CELL_TYPES[name].nodes)], owners[rows], on_boundary[rows])
        for name, rows in (("line", ~curved), ("line3", curved))
        if rows.any()
    ]


def components(count: int, a: Ints, b: Ints) -> Ints:
    """Labels of the connected components of a graph with the edges (a, b), in the order of their first vertices.

    Trees hook on to their lowest neighbour and are then flattened (Shiloach and Vishkin 1982), in a few rounds.
    """
    roots = np.arange(count)
    while (apart := a != b).any():
        a, b = a[apart], b[apart]
        np.minimum.at(roots, np.maximum(a, b), np.minimum(a, b))
        while ((above := roots.take(roots)) != roots).any():
            roots = above
        a, b = roots.take(a), roots.take(b)
    return ((roots == np.arange(count)).cumsum() - 1).take(roots)


_known: WeakKeyDictionary[Mesh, Topology] = WeakKeyDictionary()


def topology_of(mesh: Mesh) -> Topology:
    """The topology of a mesh, worked out once."""
    if mesh not in _known:
        _known[mesh] = Topology(mesh)
    return _known[mesh]


def moved(mesh: Mesh, points: Floats) -> Mesh:
    """The same cells and topology on other points [node, 3]. Nothing is checked."""
    other = replace(mesh, points=points)
    _known[other] = topology_of(mesh)
    return other
