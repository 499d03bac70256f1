"""How the volume cells of a mesh meet, as a table of half-faces."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from weakref import WeakKeyDictionary

import numpy as np

from timberfem.arrays import Bools, Ints
from timberfem.meshes.cell_types import CELL_TYPES, CellType
from timberfem.meshes.geometry import Patch
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.topology import Sides, Topology, topology_of

# The columns that the nodes of a face take in a row of four corners, four middles and a centre.
_COLUMNS = {
    "triangle": [0, 1, 2],
    "triangle6": [0, 1, 2, 4, 5, 6],
    "quad": [0, 1, 2, 3],
    "quad8": [*range(8)],
    "quad9": [*range(9)],
}


@dataclass(frozen=True, eq=False)
class Edges:
    """The edges of volume cells, each once, sorted by `keys`."""

    keys: Ints
    nodes: Ints  # [edge, (start, end, middle or -1)]
    owners: Ints  # one of the cells that have it
    on_boundary: Bools
    mixed: Bools  # a linear cell has it too, and does not know its middle node


class VolumeTopology(Sides):
    """Volume cells. Each has a half-face per side, whose normal points out of the cell.

    A half-face is a row of four corners, four middles and a centre, with -1 for the nodes that it does not have.
    """

    def __init__(self, mesh: Mesh) -> None:
        super().__init__(mesh, 3)
        sides, owners = [np.empty((0, 9), dtype=np.int64)], [np.empty(0, dtype=np.int64)]
        for name, cells in self.blocks.items():
            faces = zip(CELL_TYPES[name].facet_types, CELL_TYPES[name].facets, strict=True)
            local = np.concatenate([_padded(kind, np.array([face])) for kind, face in faces])
            sides.append(np.where(local < 0, -1, cells[:, local]).reshape(-1, 9))
            owners.append(np.repeat(self.first_cell[name] + np.arange(len(cells)), len(local)))
        self.nodes, self.owners = np.concatenate(sides), np.concatenate(owners)
        corners = _distinct(self.nodes[:, :4])
        self._keys = self._key(corners)
        order = np.lexsort(self._keys.T)
        keys = self._keys[order]
        joined = (keys[1:] == keys[:-1]).all(axis=1) & (corners[order[1:], 1] >= 0)  # a collapsed face joins nothing
        # The two faces of a slit that is one face large differ in their middle nodes only.
        pairs = np.flatnonzero(joined & (np.minimum(self.nodes[order[1:], 4], self.nodes[order[:-1], 4]) >= 0))
        a, b = (_distinct(self.nodes[order[pairs + step], :8]) for step in (0, 1))
        joined[pairs] = (a == b).all(axis=1)
        self._link(order, joined)

    def find(self, cell_type: CellType, cells: Ints) -> Ints:
        """A half-face for each surface cell, or -1 where it is no face of a volume cell.

        Between two cells it is the one that runs like the surface cell.
        """
        nodes = _padded(cell_type, cells)
        touched = np.zeros(self.node_count + 1, dtype=bool)
        touched[cells], touched[-1] = True, True
        near = np.flatnonzero(touched[self.nodes[:, :4]].all(axis=1))
        found = np.full(len(cells), -1)
        for candidates in (near[_sense(self.nodes[near]) == sense] for sense in (False, True)):
            at = _search(self._keys[candidates], self._key(_distinct(nodes[:, :4])))
            match = np.append(candidates, -1)[at]
            better = (match >= 0) & (found < 0)
            both = np.flatnonzero((match >= 0) & (found >= 0))
            better[both] = _sense(self.nodes[match[both]]) == _sense(nodes[both])
            found[better] = match[better]
        return found

    def faces(self, half_faces: Ints) -> list[Patch]:
        """Half-faces as patches of surface cells. Those that have collapsed to a line are left out."""
        half_faces = half_faces[_distinct(self.nodes[half_faces, :4])[:, 1] >= 0]
        counts = (self.nodes[half_faces] >= 0).sum(axis=1)
        return [
            Patch(CELL_TYPES[name], self.nodes[np.ix_(rows, columns)], self.owners[rows], self.twins[rows] < 0)
            for name, columns in _COLUMNS.items()
            if len(rows := half_faces[counts == len(columns)])
        ]

    @cached_property
    def outer_faces(self) -> list[Patch]:
        return self.faces(np.flatnonzero(self.twins < 0))

    @cached_property
    def edges(self) -> Edges:
        nodes, owners = self.edge_table()
        keys = self.edge_keys(nodes)
        order = np.lexsort((nodes[:, 2], keys))
        order = order[nodes[order, 0] != nodes[order, 1]]
        keys, middles = keys[order], nodes[order, 2]
        first = np.searchsorted(keys, keys)
        changes = np.diff(keys, append=-1) != 0
        last = np.flatnonzero(changes | ((np.diff(middles, append=-1) != 0) & (middles >= 0)))
        outer = [self.edge_keys(patch.nodes[:, edge]) for patch in self.outer_faces for edge in patch.cell_type.facets]
        on_boundary = np.isin(keys[last], np.concatenate([keys[:0], *outer]))
        mixed = (middles[first[last]] < 0) & (middles[last] >= 0)
        return Edges(keys[last], nodes[order[last]], owners[order[last]], on_boundary, mixed)

    def find_edges(self, lines: Ints) -> Ints:
        """The row of `edges` for each line cell, or -1 where the line is no edge of a volume cell."""
        if not self.cell_count:
            return np.full(len(lines), -1)
        edges, keys = self.edges, self.edge_keys(lines)
        at = np.minimum(np.searchsorted(edges.keys, keys), len(edges.keys) - 1)
        if lines.shape[1] == 3:  # the other side of a slit
            other = np.minimum(at + 1, len(edges.keys) - 1)
            at = np.where(edges.nodes[other, 2] == lines[:, 2], other, at)
        return np.where(edges.keys[at] == keys, at, -1)

    def mixed_faces(self) -> Ints:
        """The half-faces with a centre node that the cell on the other side does not have."""
        centres = self.nodes[:, 8]
        return np.flatnonzero((centres >= 0) & (self.twins >= 0) & (centres[self.twins] != centres))

    def split_faces(self) -> Ints:
        """The half-faces with four corners against which triangles lie. They have no twins, but are no boundary."""
        outer = np.flatnonzero(self.twins < 0)
        corners = _distinct(self.nodes[outer, :4])
        four = corners[:, 0] >= 0
        split = np.zeros(int(four.sum()), dtype=bool)
        for three in combinations(range(4), 3):
            part = np.column_stack([np.full(len(split), -1), corners[four][:, three]])
            split |= _search(self._keys[outer[~four]], self._key(part)) >= 0
        return outer[four][split]

    def overlapping_faces(self) -> Ints:
        """The half-faces whose twins run the same way, so that both cells lie on one side of them."""
        sense = _sense(self.nodes)
        return np.flatnonzero((self.twins >= 0) & (sense[self.twins] == sense))

    def _key(self, corners: Ints) -> Ints:
        return corners[:, ::2] * (self.node_count + 1) + corners[:, 1::2]


def _padded(cell_type: CellType, cells: Ints) -> Ints:
    nodes = np.full((len(cells), 9), -1)
    nodes[:, _COLUMNS[cell_type.name]] = cells
    return nodes


def _distinct(nodes: Ints) -> Ints:
    """Each row sorted, with -1 in place of its repeats."""
    nodes = np.sort(nodes, axis=1)
    nodes[:, 1:][nodes[:, 1:] == nodes[:, :-1]] = -1
    return np.sort(nodes, axis=1)


def _sense(faces: Ints) -> Bools:
    """Which way faces run: whether the corner after the highest is higher than the one before it."""
    corners = np.where(faces[:, :4] < 0, faces[:, :1], faces[:, :4])
    highest = corners == corners.max(axis=1, keepdims=True)
    after, before = (np.where(highest & ~np.roll(highest, step, 1), np.roll(corners, step, 1), -1) for step in (-1, 1))
    return after.max(axis=1) > before.max(axis=1)


def _search(known: Ints, wanted: Ints) -> Ints:
    """For each wanted row a known row that is equal to it, or -1."""
    both = np.concatenate([known, wanted])
    order = np.lexsort(both.T)
    starts = np.ones(len(both), dtype=bool)
    starts[1:] = (both[order[1:]] != both[order[:-1]]).any(axis=1)
    first = np.empty_like(order)
    first[order] = order[starts][np.cumsum(starts) - 1]
    return np.where(first < len(known), first, -1)[len(known) :]


_known: WeakKeyDictionary[Topology, VolumeTopology] = WeakKeyDictionary()


def volume_topology_of(mesh: Mesh) -> VolumeTopology:
    """The topology of the volume cells of a mesh, worked out once for all meshes with the same cells."""
    if (cells := topology_of(mesh)) not in _known:
        _known[cells] = VolumeTopology(mesh)
    return _known[cells]
