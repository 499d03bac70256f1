"""What a face of a contact meets: another face, or a rigid line or circle.

The bodies are geometrically linear, so normals are those of the undeformed shapes. What follows the motion is the
pairing: a face is shifted by its motion against its partner, and is then projected onto it.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import sparse

from timberfem.arrays import Bools, Floats, Ints
from timberfem.elements.block import RX, RZ, SLOTS, UX, UY, slots_of
from timberfem.elements.discrete import nodal_sums, packed
from timberfem.meshes.finding.curves import Curve
from timberfem.meshes.finding.faces import Face, overlap
from timberfem.meshes.geometry import right_of

_PLAY = 0.01  # of an edge: a slip that shifts no pairing


@dataclass(frozen=True, eq=False)
class Pairing:
    """The gap and the slip of each station, as linear functions of the displacement."""

    slots: Ints  # [station, slot]
    rows: Floats  # [station, (gap, slip), slot]
    gaps: Floats  # without any displacement
    normals: Floats  # [station, 3], towards the face
    shifts: Floats  # [station, 3]
    lengths: Floats  # of the stretch that has a partner; 0 if there is none
    areas: Floats


class Partner(Protocol):
    slots: Ints  # all of its own

    def pair(self, face: Face, displacement: Floats, closed: Bools) -> Pairing: ...

    def turns(self, displacement: Floats, positions: Floats) -> Floats:
        """The rotation of its outline near some positions."""
        ...

    def sunk(self, face: Face, displacement: Floats) -> float:
        """How far it has entered a face between the nodes, as a share of its radius."""
        ...


class OtherFace:
    """Mortar coupling (Puso and Laursen 2004) with a pressure that is constant over each station.

    Such a pressure is nowhere negative and needs no special functions where the partner ends within an edge.
    """

    def __init__(self, face: Face) -> None:
        self.face, self.slots = face, slots_of(np.unique(face.edges), (UX, UY))

    def pair(self, face: Face, displacement: Floats, closed: Bools) -> Pairing:
        other, points = self.face, face.points
        motions = translations(face, displacement)
        edge, local, _ = Curve(points + motions, [other.edges]).nearest((points + motions)[face.nodes])
        relative = motions[face.nodes] - Curve(motions, [other.edges]).positions(edge, local)
        stretches = face.stretches(motions) + face.lengths * np.abs(other.strains(motions, edge, local))
        shifts = _shifts(face, relative, other.normals(edge, local), stretches[closed].sum())
        moved = points.copy()
        moved[face.nodes] += shifts
        at = overlap(face, other, moved)

        weights = at.lengths * np.minimum(face.thickness[at.edge], other.thickness[at.other_edge])
        lengths, areas = (np.bincount(at.station, values, face.count).astype(float) for values in (at.lengths, weights))
        mean = nodal_sums(at.station[:, None], (weights / areas[at.station])[:, None], face.count).T.tocsr()
        jumps = nodal_sums(
            np.hstack([face.edges[at.edge], other.edges[at.other_edge]]),
            np.hstack([face.curve.functions(at.edge, at.local), -other.curve.functions(at.other_edge, at.other_local)]),
            len(points),
        )

        # Where a corner or a tight curve meets a flatter face, the flatter one sets the normal; else the longer one.
        own, opposite = -face.normals(at.edge, at.local), other.normals(at.other_edge, at.other_local)
        bends = np.array([np.abs(1 - np.linalg.norm(mean @ normal, axis=1)) for normal in (own, opposite)])
        bends[int(face.lengths.sum() > other.lengths.sum())] += 1e-9
        bends[0, face.ends] = 1
        bends[1, np.abs(lengths - face.lengths) > 1e-3 * face.lengths] = 1
        normals = _unit(bends[1, at.station, None] * own + bends[0, at.station, None] * opposite)

        by_axis = sparse.vstack([mean @ (jumps * normals[:, [axis]]) for axis in (UX, UY)], format="csr")
        nodes, factors = packed(by_axis[np.arange(2 * face.count).reshape(2, -1).T.ravel()], 2)
        across = factors.swapaxes(1, 2)  # [station, node, axis]
        rows = np.stack([across, right_of(across)], axis=1).reshape(face.count, 2, -1)
        gaps = (across * (points[nodes] - points[face.nodes, None])[..., :2]).sum(axis=(1, 2))
        return Pairing(slots_of(nodes, (UX, UY)), rows, gaps, _unit(mean @ normals), shifts, lengths, areas)

    def turns(self, displacement: Floats, positions: Floats) -> Floats:
        return self.face.turns(translations(self.face, displacement), positions)

    def sunk(self, face: Face, displacement: Floats) -> float:
        return 0.0  # the gap is met in the mean


class Obstacle:
    """A rigid line or circle, which the nodes of a face meet one by one. It may move with a node that has a rotation.

    A line runs through `origin` with a `normal`. A circle lies around it; its radius is negative if it is hollow.
    """

    def __init__(
        self, origin: Floats, normal: Floats | None, radius: float, carrier: tuple[int, Floats] | None
    ) -> None:
        self.origin, self.normal, self.radius = origin, normal, radius
        self.slots = slots_of(np.array([] if carrier is None else carrier[:1], dtype=np.int64), (UX, UY, RZ))
        self._pivot = origin if carrier is None else carrier[1]

    def pair(self, face: Face, displacement: Floats, closed: Bools) -> Pairing:
        motions, points = displacement.reshape(-1, SLOTS)[:, :RX], face.points[face.nodes]
        ux, uy, turn = displacement[self.slots] if len(self.slots) else np.zeros(3)
        relative = motions[face.nodes] - [ux, uy, 0]
        arms = points + relative - self._pivot if self.normal is not None else self.origin - self._pivot
        relative = relative + turn * right_of(arms)
        shifts = _shifts(face, relative, self._normals(points + relative), face.stretches(motions)[closed].sum())
        normals = self._normals(points + shifts)
        gaps = ((points - self.origin) * normals).sum(axis=1) - self.radius
        slots, rows = slots_of(face.nodes[:, None], (UX, UY)), _axes(normals)[..., :2]
        if len(self.slots):
            feet = points + shifts - (gaps + (shifts * normals).sum(axis=1))[:, None] * normals
            levers = np.cross((feet - self._pivot)[:, None], _axes(normals))[..., 2:]
            slots = np.hstack([slots, np.tile(self.slots, (face.count, 1))])
            rows = np.concatenate([rows, -rows, -levers], axis=2)
        return Pairing(slots, rows, gaps, normals, shifts, face.lengths, face.areas)

    def turns(self, displacement: Floats, positions: Floats) -> Floats:
        return np.full(
            len(positions), displacement[self.slots[2]] if len(self.slots) and self.normal is not None else 0
        )

    def sunk(self, face: Face, displacement: Floats) -> float:
        if self.radius <= 0:  # a line or a hole meets the nodes first
            return 0.0
        ux, uy, turn = displacement[self.slots] if len(self.slots) else np.zeros(3)
        centre = self.origin + np.array([ux, uy, 0]) - turn * right_of(self.origin - self._pivot)
        moved, edges = Curve(face.points + translations(face, displacement), [face.edges]), np.arange(len(face.edges))
        return float(1 - moved.nearest_on(edges, np.zeros(len(edges)), centre)[1].min() / self.radius)

    def _normals(self, points: Floats) -> Floats:
        if self.normal is not None:
            return np.tile(self.normal, (len(points), 1))
        return np.sign(self.radius) * _unit(points - self.origin)


def translations(face: Face, displacement: Floats) -> Floats:
    """Those of all of the mesh's nodes."""
    return displacement.reshape(-1, SLOTS)[: len(face.points), :RX]


def _shifts(face: Face, relative: Floats, normals: Floats, stretch: float) -> Floats:
    """The motion against the partner, less the slip that the faces' own stretch can explain.

    Linear theory takes a strained body to have its old length. A pairing that did not would fail the patch test.
    """
    tangents, play = right_of(normals), 1.5 * stretch + _PLAY * face.sizes
    return relative - np.clip((relative * tangents).sum(axis=1), -play, play)[:, None] * tangents


def _axes(normals: Floats) -> Floats:
    return np.stack([normals, right_of(normals)], axis=1)


def _unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-300)
