"""How the surface cells of a mesh meet, as a table of half-edges."""

from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from timberfem.arrays import Ints
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.geometry import Patch
from timberfem.meshes.mesh import Mesh


class Topology:
    """Surface cells are counted through their blocks. Each has a half-edge per side, with the cell on its left."""

    def __init__(self, mesh: Mesh) -> None:
        self.blocks = mesh.blocks(2)
        ends = np.cumsum([0, *map(len, self.blocks.values())])
        self.first_cell = dict(zip(self.blocks, ends.tolist(), strict=False))
        self.cell_count = int(ends[-1])
        self._node_count = len(mesh.points)
        sides, owners = [np.empty((0, 3), dtype=np.int64)], [np.empty(0, dtype=np.int64)]
        for name, cells in self.blocks.items():
            facets = np.array(CELL_TYPES[name].facets)
            nodes = np.full((len(cells) * len(facets), 3), -1)
            nodes[:, : facets.shape[1]] = cells[:, facets.ravel()].reshape(len(nodes), -1)
            sides.append(nodes)
            owners.append(np.repeat(self.first_cell[name] + np.arange(len(cells)), len(facets)))
        self.nodes = np.concatenate(sides)  # [half-edge, (start, end, middle or -1)]
        self.owners = np.concatenate(owners)
        keys = self._key(self.nodes)
        self._order = np.argsort(keys, kind="stable")
        self._keys = keys[self._order]
        self.twins = self._twins()  # the same edge seen from the neighbour; -1 on the boundary

    def find(self, lines: Ints) -> Ints:
        """A half-edge for each line cell, or -1 where the line is no edge of a surface cell."""
        if not len(self._keys):
            return np.full(len(lines), -1)
        keys = self._key(lines)
        at = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        found = np.where(self._keys[at] == keys, self._order[at], -1)
        if lines.shape[1] == 3:  # the two faces of a slit that is one edge long differ in their middle node only
            other = self._order[np.minimum(at + 1, len(self._keys) - 1)]
            found = np.where((found >= 0) & (self.nodes[other, 2] == lines[:, 2]), other, found)
        return found

    def edges(self, half_edges: Ints) -> list[Patch]:
        """Half-edges as patches of lines."""
        curved = self.nodes[half_edges, 2] >= 0
        chosen = {"line": half_edges[~curved], "line3": half_edges[curved]}
        return [
            Patch(
                CELL_TYPES[name],
                self.nodes[rows, : len(CELL_TYPES[name].nodes)],
                self.owners[rows],
                self.twins[rows] < 0,
            )
            for name, rows in chosen.items()
            if len(rows)
        ]

    def cell_at(self, cell: int) -> tuple[str, int]:
        """The type and the row in its block of a surface cell."""
        name = next(name for name, first in reversed(self.first_cell.items()) if first <= cell)
        return name, int(cell) - self.first_cell[name]

    @cached_property
    def bodies(self) -> Ints:
        """The body that each surface cell belongs to. Cells that share an edge cannot turn against each other."""
        inner = np.flatnonzero(self.twins > np.arange(len(self.twins)))
        return components(self.cell_count, self.owners[inner], self.owners[self.twins[inner]])

    def _key(self, lines: Ints) -> Ints:
        return np.minimum(lines[:, 0], lines[:, 1]) * self._node_count + np.maximum(lines[:, 0], lines[:, 1])

    def _twins(self) -> Ints:
        same = np.flatnonzero(self._keys[1:] == self._keys[:-1])
        a, b = self._order[same], self._order[same + 1]
        middles = self.nodes[a, 2], self.nodes[b, 2]
        joined = (middles[0] == middles[1]) | (np.minimum(*middles) < 0)
        joined &= self.nodes[a, 0] != self.nodes[a, 1]  # the collapsed side of a quadrilateral joins nothing
        twins = np.full(len(self.nodes), -1)
        twins[a[joined]], twins[b[joined]] = b[joined], a[joined]
        return twins


def components(count: int, a: Ints, b: Ints) -> Ints:
    """Labels of the connected components of a graph with the edges (a, b)."""
    return connected_components(coo_array((np.ones(len(a)), (a, b)), shape=(count, count)), directed=False)[1]


_known: WeakKeyDictionary[Mesh, Topology] = WeakKeyDictionary()


def topology_of(mesh: Mesh) -> Topology:
    """The topology of a mesh, worked out once."""
    if mesh not in _known:
        _known[mesh] = Topology(mesh)
    return _known[mesh]
