"""Points at which the elastic stress has no finite value, so that a computed peak depends on the mesh."""

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.topology import topology_of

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
        self.turns = np.arctan2(np.cross(before, after)[:, 2], (before * after).sum(axis=1))  # left is convex

    def sharp_corners(self) -> Ints:
        """Re-entrant corners and crack tips."""
        return self.nodes[(self.turns < -_CORNER) | (self.turns > np.pi - 1e-3)]

    def ends_of(self, held: Ints, clamped: bool) -> Ints:
        """Where a held stretch of the boundary ends. Rollers that end at a convex corner leave the stress finite."""
        arriving, leaving = (np.isin(edges[:, :2], held).all(axis=1) for edges in (self.arriving, self.leaving))
        return self.nodes[(arriving != leaving) & (clamped | (self.turns < _CORNER))]


def _tangents(points: Floats, edges: Ints) -> Floats:
    """At the start of half-edges [edge, (start, end, middle or -1)]."""
    start, end, middle = points[edges.T]
    chord = end - start
    curved = np.where(edges[:, 2:] >= 0, 4 * (middle - start) - chord, chord)
    return curved + 1e-6 * chord  # a quarter-point edge has no speed at the tip
