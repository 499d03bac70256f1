"""The faces of a contact in the plane, and which points of two of them lie opposite each other."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from timberfem.arrays import Bools, Floats, Ints
from timberfem.meshes.finding.curves import Curve
from timberfem.meshes.geometry import right_of
from timberfem.meshes.quadrature import gauss_rule
from timberfem.meshes.topology import components

_SMOOTH = np.cos(np.radians(35))  # a face that turns by more has a corner
_FACING = 0.2  # the least cosine between one normal and the reverse of the other
_SLIVER = 0.25  # of a station: where less is covered, that part goes to a neighbour
_SHALLOW = 0.05  # of an edge


class Face:
    """Edges with the body on their left, put in order and split into smooth runs.

    Each node has a station, and a corner has one for each side. A station stands for the stretch around its node
    that Lobatto's rule gives it: half of a linear edge, or a sixth and two thirds of a quadratic one.
    """

    def __init__(self, points: Floats, blocks: Sequence[Ints], thickness: Floats) -> None:
        given = Curve(points, blocks)
        order, following = _in_order(given)
        self.points, self.edges, self.thickness = points, given.nodes[order], thickness[order]
        self.curve = curve = Curve(points, [self.edges])
        edges = np.arange(len(order))
        self.is_first, self.is_last = ~np.isin(edges, following), following < 0
        self.runs = np.split(edges, np.flatnonzero(following[:-1] != edges[1:]) + 1)
        keys = 3 * edges[:, None] + [0, 2, 1]
        keys[~self.is_last, 1] = 3 * following[~self.is_last]
        keys[curve.straight, 2] = keys[curve.straight, 0]
        self.stations = np.searchsorted(np.unique(keys), keys)  # [edge, 3], like its nodes
        self.count = int(self.stations.max()) + 1
        self.nodes, self.sizes = np.zeros(self.count, dtype=np.int64), np.zeros(self.count)
        self.nodes[self.stations] = self.edges
        np.maximum.at(self.sizes, self.stations, curve.lengths[:, None])
        self.ends = np.append(self.stations[self.is_first, 0], self.stations[self.is_last, 1])
        edge, local, self._weights, self._station = self.gauss_points(edges[:0], np.empty(0))
        self._samples = edge, local
        self.lengths = self._summed(np.ones(len(edge)))
        self.areas = self._summed(self.thickness[edge])

    def normals(self, edge: Ints, local: Floats) -> Floats:
        """Pointing out of the body."""
        normals = right_of(self.curve.tangents(edge, local))
        return normals / np.linalg.norm(normals, axis=1, keepdims=True)

    def strains(self, motions: Floats, edge: Ints, local: Floats) -> Floats:
        """Along the face, for the translations [node, 3]."""
        tangents = self.curve.tangents(edge, local)
        return (Curve(motions, [self.edges]).tangents(edge, local) * tangents).sum(axis=1) / (tangents**2).sum(axis=1)

    def turns(self, motions: Floats, positions: Floats) -> Floats:
        """The small rotation of the points that are nearest to some positions."""
        edge, local, _ = self.curve.nearest(positions)
        tangents, moved = self.curve.tangents(edge, local), Curve(motions, [self.edges]).tangents(edge, local)
        return np.cross(tangents, moved)[:, 2] / (tangents**2).sum(axis=1)

    def stretches(self, motions: Floats) -> Floats:
        """By how much the stretch of each station has grown or shrunk."""
        return self._summed(np.abs(self.strains(motions, *self._samples)))

    def gauss_points(self, edge: Ints, local: Floats) -> tuple[Ints, Floats, Floats, Ints]:
        """The edge, local coordinate, length and station of points that integrate between stations and some cuts."""
        curve, rule = self.curve, gauss_rule("line", 5)
        limits = np.where(curve.straight[:, None], [-1, 0, 0, 1], [-1, -2 / 3, 2 / 3, 1])
        edge, local = np.append(edge, np.repeat(np.arange(len(limits)), 4)), np.append(local, limits)
        order = np.lexsort((local, edge))
        edge, local = edge[order], local[order]
        pieces = np.flatnonzero((np.diff(edge) == 0) & (np.diff(local) > 1e-10))
        half = np.diff(local)[pieces, None] / 2
        edge = np.repeat(edge[pieces], len(rule.weights))
        local = (local[pieces, None] + half * (1 + rule.points[:, 0])).ravel()
        weights = (half * rule.weights).ravel() * np.linalg.norm(curve.tangents(edge, local), axis=1)
        place = np.where(local < limits[edge, 1], 0, np.where(local > limits[edge, 2], 1, 2))
        return edge, local, weights, self.stations[edge, place]

    def nearest_on_runs(self, points: Floats, positions: Floats) -> tuple[Ints, Floats, Floats]:
        """As `Curve.nearest`, [run, position], with the face's nodes at some points."""
        found = [Curve(points, [self.edges[run]]).nearest(positions) for run in self.runs]
        edge, local, distance = (np.array(column) for column in zip(*found, strict=True))
        return edge + np.array([run[0] for run in self.runs])[:, None], local, distance

    def _summed(self, values: Floats) -> Floats:
        return np.bincount(self._station, self._weights * values, self.count).astype(float)


class Overlap(NamedTuple):
    """Gauss points on one face, each with the point that lies opposite it on another."""

    station: Ints
    lengths: Floats
    edge: Ints
    local: Floats
    other_edge: Ints
    other_local: Floats


def overlap(face: Face, other: Face, moved: Floats) -> Overlap:
    """With the first face's nodes at the points `moved`. The integration is exact where both faces are straight."""
    cut_edge, cut_local, _ = face.nearest_on_runs(moved, other.points[np.unique(other.edges[:, :2])])
    edge, local, lengths, station = face.gauss_points(cut_edge.ravel(), cut_local.ravel())
    positions = Curve(moved, [face.edges]).positions(edge, local)
    found, other_edge, other_local = _opposite(other, positions, face.normals(edge, local))
    edge, local, lengths, station = edge[found], local[found], lengths[found], station[found]
    covered = np.bincount(station, lengths, face.count)
    best = face.stations[edge, covered[face.stations[edge]].argmax(axis=1)]
    station = np.where(covered[station] < _SLIVER * face.lengths[station], best, station)
    return Overlap(station, lengths, edge, local, other_edge[found], other_local[found])


def _opposite(face: Face, positions: Floats, normals: Floats) -> tuple[Bools, Ints, Floats]:
    """Whether the face has a point that faces each position, and the nearest such point."""
    edge, local, distance = face.nearest_on_runs(face.points, positions)
    own = face.normals(edge.ravel(), local.ravel()).reshape(*edge.shape, 3)
    gaps = ((positions - face.curve.positions(edge.ravel(), local.ravel()).reshape(own.shape)) * own).sum(axis=2)
    every = np.arange(len(positions))
    beyond = ((local == -1) & face.is_first[edge]) | ((local == 1) & face.is_last[edge])
    outside = gaps[distance.argmin(axis=0), every] >= 0  # so whatever it lies far behind is the body's other side
    behind = outside & (gaps < -_SHALLOW * face.curve.lengths[edge])
    usable = ((own * normals).sum(axis=2) < -_FACING) & ~beyond & ~behind
    run = np.where(usable, distance, np.inf).argmin(axis=0)
    return usable[run, every], edge[run, every], local[run, every]


def _in_order(curve: Curve) -> tuple[Ints, Ints]:
    """The order of the edges along their smooth runs, and in that order the edge that follows each, or -1."""
    edges = np.arange(len(curve.nodes))
    starting = np.full(curve.nodes.max() + 1, -1)
    starting[curve.nodes[:, 0]] = edges
    following = starting[curve.nodes[:, 1]]
    before, after = curve.tangents(edges, np.ones(len(edges))), curve.tangents(following, -np.ones(len(edges)))
    sizes = np.linalg.norm(before, axis=1) * np.linalg.norm(after, axis=1)
    following[(before * after).sum(axis=1) < _SMOOTH * sizes] = -1
    linked = following >= 0
    run = components(len(edges), edges[linked], following[linked])
    last = np.unique(run, return_index=True)[1]  # a ring is cut anywhere
    last[run[~linked]] = edges[~linked]
    ahead, remaining = following.copy(), np.ones(len(edges))
    ahead[last], remaining[last] = last, 0
    for _ in range(len(edges).bit_length()):
        ahead, remaining = ahead[ahead], remaining + remaining[ahead]
    order = np.lexsort((-remaining, run))
    return order, np.where(linked, np.argsort(order)[following], -1)[order]
