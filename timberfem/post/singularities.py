"""Points at which the elastic stress has no finite value, so that a computed peak depends on the mesh."""

import numpy as np

from timberfem.arrays import Bools, Floats, Ints
from timberfem.meshes.geometry import Patch
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.topology import topology_of
from timberfem.meshes.volume_topology import volume_topology_of

_CORNER = np.radians(25)  # a boundary that turns by less stands for a smooth curve


class Boundary:
    """The corner nodes of the cells along the boundary, each with the half-edges that arrive and leave there."""

    def __init__(self, mesh: Mesh) -> None:
        topology = topology_of(mesh)
        edges = topology.nodes[(topology.twins < 0) & (topology.nodes[:, 0] != topology.nodes[:, 1])]
        self.arriving, self.leaving = edges[np.argsort(edges[:, 1])], edges[np.argsort(edges[:, 0])]
        self.nodes = self.leaving[:, 0]
        before = -_tangents(mesh.points, self.arriving[:, [1, 0, 2]])
        after = _tangents(mesh.points, self.leaving)
        sines = before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0]
        self._node_count = len(mesh.points)
        self.turns = np.arctan2(sines, (before * after).sum(axis=1))  # left is convex

    def sharp_corners(self) -> Ints:
        """Re-entrant corners and crack tips."""
        return self.nodes[(self.turns < -_CORNER) | (self.turns > np.pi - 1e-3)]

    def ends_of(self, held: Ints, clamped: bool) -> Ints:
        """Where a held stretch of the boundary ends. Rollers that end at a convex corner leave the stress finite."""
        is_held = _marked(held, self._node_count)
        arriving, leaving = (is_held[edges[:, 0]] & is_held[edges[:, 1]] for edges in (self.arriving, self.leaving))
        return self.nodes[(arriving != leaving) & (clamped | (self.turns < _CORNER))]


class SolidBoundary:
    """The edges on the surface of a solid, each with the two faces that meet there."""

    def __init__(self, mesh: Mesh) -> None:
        topology = volume_topology_of(mesh)
        self._node_count = len(mesh.points)
        sides = [_side(mesh.points, patch, edge) for patch in topology.outer_faces for edge in patch.cell_type.facets]
        edges, faces, normals = (np.concatenate(column) for column in zip(*sides, strict=True))
        keys = topology.edge_keys(edges)
        order = np.lexsort((edges[:, 2], keys))
        order = order[edges[order, 0] != edges[order, 1]]
        same = (np.diff(keys[order]) == 0) & ((np.diff(edges[order, 2]) == 0) | (edges[order[:-1], 2] < 0))
        one, other = order[:-1][same], order[1:][same]
        self.edges = edges[one]  # [edge, (start, end, middle or -1)]
        self._faces = faces[one], faces[other]  # their corners
        along = mesh.points[self.edges[:, 1]] - mesh.points[self.edges[:, 0]]
        sine = (np.cross(normals[one], normals[other]) * along).sum(axis=1) / np.linalg.norm(along, axis=1)
        self.turns = np.arctan2(sine, (normals[one] * normals[other]).sum(axis=1))  # positive is convex
        self.turns[np.isin(one, other) | np.isin(other, one)] = -np.pi  # parts that touch along an edge only

    def sharp_corners(self) -> Ints:
        """The nodes on re-entrant edges and crack fronts."""
        return self._nodes((self.turns < -_CORNER) | (self.turns > np.pi - 1e-3))

    def ends_of(self, held: Ints, clamped: bool) -> Ints:
        """Where a held part of the surface ends. Rollers that end at a convex edge leave the stress finite."""
        is_held = _marked(held, self._node_count)
        one, other = (is_held[corners].all(axis=1) for corners in self._faces)
        return self._nodes((one != other) & (clamped | (self.turns < _CORNER)))

    def _nodes(self, marked: Bools) -> Ints:
        nodes = np.unique(self.edges[marked])
        return nodes[nodes >= 0]


class SpaceBoundary:
    """The surface of a model's solids and the edges of its shells."""

    def __init__(self, mesh: Mesh, shells: Bools) -> None:
        self._solid = SolidBoundary(mesh) if mesh.dimension == 3 else None
        topology = topology_of(mesh)
        own = np.flatnonzero(shells[topology.owners] & (topology.nodes[:, 0] != topology.nodes[:, 1]))
        edges, owners = topology.nodes[own], topology.owners[own]
        starts = np.flatnonzero(np.diff(owners, prepend=-1))
        before = np.arange(len(own)) - 1
        before[starts] = np.append(starts[1:], len(own))[: len(starts)] - 1
        ahead, behind = _tangents(mesh.points, edges), _tangents(mesh.points, edges[before][:, [1, 0, 2]])
        angles = np.arctan2(np.linalg.norm(np.cross(ahead, behind), axis=1), (ahead * behind).sum(axis=1))
        self._angles = np.bincount(edges[:, 0], angles, len(mesh.points))  # that the cells fill round each corner
        self._edges = edges[topology.leaders[own] == own, :2]
        self._free = np.bincount(edges[topology.twins[own] < 0, :2].ravel(), minlength=len(mesh.points))

    def sharp_corners(self) -> Ints:
        corners = np.flatnonzero((self._free == 2) & (self._angles > np.pi + _CORNER))
        return corners if self._solid is None else np.union1d(corners, self._solid.sharp_corners())

    def ends_of(self, held: Ints, clamped: bool) -> Ints:
        """On a shell: where a held line ends within it, or within one of its edges."""
        edges = self._edges[np.isin(self._edges, held).all(axis=1)]
        lines = np.bincount(edges.ravel(), minlength=len(self._free))
        along_edge = np.isin(np.arange(len(lines)), edges[(self._free[edges] > 0).all(axis=1)])
        ends = np.flatnonzero((lines == 1) & (self._angles > np.pi - _CORNER) & (along_edge | (self._free == 0)))
        return ends if self._solid is None else np.union1d(ends, self._solid.ends_of(held, clamped))


def _marked(nodes: Ints, count: int) -> Bools:
    """Those of the mesh; the nodes that a model adds are passed over."""
    marked = np.zeros(count, dtype=bool)
    marked[nodes[nodes < count]] = True
    return marked


def _side(points: Floats, faces: Patch, edge: tuple[int, ...]) -> tuple[Ints, Ints, Floats]:
    """One edge of some faces: its three nodes, four corners of the faces, and their normals at its middle."""
    kind = faces.cell_type
    middle = kind.reference_nodes[list(edge[:2])].mean(axis=0)
    local = middle + 1e-6 * (kind.centre - middle)  # a quarter-point face has no normal on the front itself
    tangents = kind.derivatives(local[None])[0] @ (points[faces.nodes] - points[faces.nodes[:, :1]])
    nodes = np.full((len(tangents), 3), -1)
    nodes[:, : len(edge)] = faces.nodes[:, edge]
    return nodes, faces.nodes[:, np.arange(4) % kind.corners], np.cross(tangents[:, 0], tangents[:, 1])


def _tangents(points: Floats, edges: Ints) -> Floats:
    """At the start of half-edges [edge, (start, end, middle or -1)]."""
    start, end, middle = points[edges.T]
    chord = end - start
    curved = np.where(edges[:, 2:] >= 0, 4 * (middle - start) - chord, chord)
    return curved + 1e-6 * chord  # a quarter-point edge has no speed at the tip
