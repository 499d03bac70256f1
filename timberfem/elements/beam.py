"""The straight Timoshenko beam with two nodes, in the plane or in space.

Its shape functions solve the unloaded beam exactly (Friedman and Kosmatka 1993), so it cannot lock, and its nodal
values are exact under any load. A beam bends in two planes: that of its depth, and the lateral one. In each, the
deflection w goes with a rotation that is w' without shear, and a positive moment stretches the side away from +w.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from timberfem.arrays import Floats, Ints
from timberfem.elements.block import SLOTS, Rows, Trial
from timberfem.elements.discrete import DiscreteBlock
from timberfem.materials.laws.interface import Elastic
from timberfem.meshes.quadrature import gauss_rule

SECTION_FORCES = ("N", "T", "V", "M", "V_lateral", "M_lateral")
# A node's own motions, and the strains, come in this order. Each bending plane starts at its deflection or shear.
AXIAL, TWIST, DEPTH, LATERAL = 0, 1, 2, 4
_HERMITE = np.array([[1, 0, -3, 2], [0, 1, -2, 1], [0, 0, 3, -2], [0, 0, -1, 1]])  # coefficients of 1, x, x², x³
_SLOPES = np.pad(polynomial.polyder(_HERMITE.T), ((0, 1), (0, 0)))[:, None]
_SHEARED = np.array([[1, -1, 0, 0], [0, 0.5, -0.5, 0], [0, 1, 0, 0], [0, -0.5, 0.5, 0]]).T[:, None]  # what shear adds
_TURNED = np.array([[0, 0, 0, 0], [1, -1, 0, 0], [0, 0, 0, 0], [0, 1, 0, 0]]).T[:, None]
_RULE = gauss_rule("line", 3)


@dataclass(frozen=True)
class BeamStiffness:
    """A shear stiffness may be infinite."""

    EA: float
    GJ: float
    GA: float
    EI: float
    GA_lateral: float
    EI_lateral: float

    @property
    def values(self) -> Floats:
        return np.array([self.EA, self.GJ, self.GA, self.EI, self.GA_lateral, self.EI_lateral])


class BeamBlock(DiscreteBlock):
    """`ups` [element, 3] point along the depth, and `offsets` [element, 3] from the nodes to the centroid."""

    _places, _shares = (_RULE.points[:, 0] + 1) / 2, _RULE.weights / 2  # of the integration points

    def __init__(
        self,
        points: Floats,
        nodes: Ints,
        components: Sequence[int],
        stiffness: BeamStiffness,
        ups: Floats,
        offsets: Floats,
    ) -> None:
        self.corners, self.stiffness, self.offsets = points[nodes], stiffness.values, offsets
        chords = self.corners[:, 1] - self.corners[:, 0]
        self.lengths = np.linalg.norm(chords, axis=1)
        along = chords / self.lengths[:, None]
        lateral = np.cross(ups, along)
        # The axis of each of a node's own motions: slide, twist, and deflection and rotation in both planes.
        self.axes = np.stack([along, along, ups, -lateral, lateral, ups], axis=1)
        own = np.zeros((len(nodes), SLOTS, SLOTS))
        own[:, 0::2, :3], own[:, 1::2, 3:] = self.axes[:, 0::2], self.axes[:, 1::2]
        own[:, 0::2, 3:] = np.cross(offsets[:, None], self.axes[:, 0::2])
        self.to_own = np.zeros((len(nodes), 2 * SLOTS, 2 * len(components)))
        self.to_own[:, :SLOTS, : len(components)] = self.to_own[:, SLOTS:, len(components) :] = own[:, :, components]

        self._own_operator = self._strain_operator(self._places)
        law = Elastic(np.diag(np.where(np.isinf(self.stiffness), 0, self.stiffness)))
        weights = np.outer(self.lengths, self._shares)
        super().__init__(nodes, components, self._own_operator @ self.to_own[:, None], weights, law)

    def deformations(self) -> None:
        return None

    def positions(self) -> Floats:
        """Where the integration points lie on the line of the nodes: [element, point, 3]."""
        return np.column_stack([1 - self._places, self._places]) @ self.corners

    def shapes(self, rows: Rows, places: Floats, derivative: int = 0) -> Floats:
        """The own motions [element, place, motion, own slot], or their derivatives, at places from 0 to 1."""
        table = self._polynomials(rows)
        if derivative:
            table = polynomial.polyder(table, derivative) / self.lengths[rows, None, None] ** derivative
        return _evaluated(table, places)

    def _polynomials(self, rows: Rows) -> Floats:
        """The shapes' coefficients of 1, x, x², x³: [power, element, motion, own slot]."""
        lengths = self.lengths[rows]
        table = np.zeros((4, len(lengths), SLOTS, 2 * SLOTS))
        for motion in (AXIAL, TWIST):
            table[0, :, motion, motion], table[1, :, motion, motion], table[1, :, motion, SLOTS + motion] = 1, -1, 1
        for plane in (DEPTH, LATERAL):
            shear = 12 * self.stiffness[plane + 1] / (self.stiffness[plane] * lengths**2)[:, None]
            scale = np.stack([lengths**0, lengths] * 2, axis=1) / (1 + shear)
            slots = [plane, plane + 1, SLOTS + plane, SLOTS + plane + 1]
            table[:, :, plane, slots] = (_HERMITE.T[:, None] + shear * _SHEARED) * scale
            table[:, :, plane + 1, slots] = (_SLOPES + shear * _TURNED) * scale / lengths[:, None]
        return table

    def equivalent_forces(self, rows: Ints, places: Floats, forces: Floats, at_centroid: bool) -> Floats:
        """The forces on the own slots [element, slot] that stand for forces [element, place, 3] along the elements."""
        own = np.zeros((*places.shape, SLOTS))
        own[..., 0::2] = forces @ self.axes[rows, 0::2].swapaxes(1, 2)
        if not at_centroid:
            own[..., 1::2] = np.cross(forces, self.offsets[rows, None]) @ self.axes[rows, 1::2].swapaxes(1, 2)
        return np.einsum("epm,epms->es", own, self.shapes(rows, places))

    def sections(self, trial: Trial, loads: Floats | None, places: Floats) -> tuple[Floats, Floats, Floats]:
        """Section forces [element, place, 6], and translation and rotation of the line of the nodes [.., 3].

        `loads` are the elements' equivalent forces. The values are exact if the load varies linearly along each.
        """
        rows = trial.rows
        stresses = self.strains_and_stresses(trial)[1] * self.weights[rows][..., None]
        held = np.einsum("epcs,epc->es", self._own_operator[rows], stresses)
        own = np.einsum("est,et->es", self.to_own[rows], trial.displacement)
        forces, motions = self._between_ends(rows, own, held, 0 * held if loads is None else -loads, places)
        rotations = motions[..., 1::2] @ self.axes[rows, 1::2]
        translations = motions[..., 0::2] @ self.axes[rows, 0::2] - np.cross(rotations, self.offsets[rows, None])
        return forces, translations, rotations

    def _between_ends(
        self, rows: Rows, own: Floats, held: Floats, clamped: Floats, places: Floats
    ) -> tuple[Floats, Floats]:
        """Section forces and own motions, from the own slots' motion, the forces that hold it, and those that hold
        the loads."""
        lengths, ends = self.lengths[rows, None], held + clamped
        motions = _evaluated(np.einsum("kems,es->kem", self._polynomials(rows), own), places)
        forces = np.empty_like(motions)
        for motion in (AXIAL, TWIST):
            forces[..., motion] = ends[:, [SLOTS + motion]] * places - ends[:, [motion]] * (1 - places)
        motions[..., AXIAL] -= clamped[:, [AXIAL]] * lengths * places * (1 - places) / self.stiffness[AXIAL]

        def at(coefficients: Floats) -> Floats:
            return _evaluated(coefficients, places)

        for plane in (DEPTH, LATERAL):
            moment, added = (_moment_line(values, plane, lengths[:, 0]) for values in (ends, clamped))
            forces[..., plane], forces[..., plane + 1] = at(polynomial.polyder(moment)) / lengths, at(moment)
            if not added.any():
                continue
            GA, EI = self.stiffness[plane : plane + 2]
            motions[..., plane] += (
                at(polynomial.polyint(added, 2)) * lengths**2 / EI - (at(added) - added[0, :, None]) / GA
            )
            motions[..., plane + 1] += at(polynomial.polyint(added)) * lengths / EI
        return forces, motions

    def _strain_operator(self, places: Floats) -> Floats:
        operator = self.shapes(slice(None), places, 1)
        operator[:, :, DEPTH::2] -= self.shapes(slice(None), places)[:, :, DEPTH + 1 :: 2]
        return operator


def _evaluated(coefficients: Floats, places: Floats) -> Floats:
    """Polynomials [power, element, ...] at places [place] or [element, place]: [element, place, ...]."""
    powers, count = places[..., None] ** np.arange(len(coefficients)), coefficients.shape[1]
    flat = coefficients.reshape(len(coefficients), count, math.prod(coefficients.shape[2:]))
    return (powers @ flat.swapaxes(0, 1)).reshape(count, places.shape[-1], *coefficients.shape[2:])


def _moment_line(ends: Floats, plane: int, lengths: Floats) -> Floats:
    """The cubic [coefficient, element] that has the moments and shear forces of the forces on an element's ends."""
    start, end = ends[:, plane : plane + 2].T, ends[:, SLOTS + plane : SLOTS + plane + 2].T
    return _HERMITE.T @ np.array([-start[1], start[0] * lengths, end[1], -end[0] * lengths])
