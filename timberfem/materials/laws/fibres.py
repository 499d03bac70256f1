"""A cross-section of fibres in uniaxial stress: from axial strain and curvature to N and M.

Kinematic hardening is an overlay of elastic, perfectly plastic parts, one for each corner of the curve (Iwan 1967).
That is Masing's rule with its memory. Where the curve grows steeper a part has a negative modulus, so that any curve
is followed exactly.

A state is [..., (axial strain, curvature, largest plastic strain, work lost, largest strain, values [row, fibre])].
With kinematic hardening the rows are the parts' elastic strains; otherwise they are the elastic and the accumulated
plastic strain. A row is not set until the largest strain has passed the corner that it belongs to.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from timberfem.arrays import Floats
from timberfem.compiled import kernel, subroutine
from timberfem.materials.laws.interface import LawResponse

_PEAK, _LOST, _REACHED, _HEAD = 2, 3, 4, 5
_TOUCH = 1e-13  # a strain this near to its limit is still elastic


class Fibres(NamedTuple):
    """The first and the last lie on the faces, and have no area."""

    heights: Floats  # above the centroid
    areas: Floats

    @classmethod
    def rectangle(cls, width: float, depth: float, strips: int) -> Self:
        edges = np.linspace(-depth / 2, depth / 2, strips + 1)
        return cls._between(edges, width * edges, width * edges**2 / 2)

    @classmethod
    def circle(cls, diameter: float, strips: int) -> Self:
        r, sines = diameter / 2, np.linspace(-1, 1, strips + 1)
        cosines = np.sqrt(1 - sines**2)
        return cls._between(r * sines, r**2 * (np.arcsin(sines) + sines * cosines), -2 / 3 * (r * cosines) ** 3)

    @classmethod
    def pair(cls, area: float, second_moment: float) -> Self:
        """The fewest that have these values."""
        return cls(math.sqrt(second_moment / area) * np.array([-1.0, -1, 1, 1]), area * np.array([0, 0.5, 0.5, 0]))

    @classmethod
    def _between(cls, edges: Floats, area_below: Floats, moment_below: Floats) -> Self:
        areas = np.diff(area_below)
        return cls(np.concatenate([edges[:1], np.diff(moment_below) / areas, edges[-1:]]), np.pad(areas, 1))


@dataclass(frozen=True, eq=False)
class FibreSection:
    """The yield stress runs through `points` [point, (plastic strain, stress)], and on with the `final_modulus`.

    Without points the section is elastic. Its strain may leave out the curvature, as that of a bar does.
    """

    fibres: Fibres
    E: float
    points: Floats | None = None
    final_modulus: float = 0.0
    kinematic: bool = False

    def respond(self, strain: Floats, state: Floats | None) -> LawResponse:
        elements, points, components = strain.shape
        trial = np.empty((elements, points, self._state_size))
        stress, tangent = np.empty(strain.shape), np.empty((*strain.shape, components))
        committed = np.zeros_like(trial) if state is None else state
        _respond(strain, committed, *self._tables, stress, tangent, trial)
        return LawResponse(stress, tangent, trial)

    def energies(self, strain: Floats, state: Floats) -> tuple[Floats, Floats]:
        """What is stored and what has been lost [element, point], in a committed state."""
        stored = np.empty(strain.shape[:2])
        _stored(strain, state, *self._tables, stored)
        return stored, state[..., _LOST]

    def plastic_strains(self, state: Floats) -> Floats:
        """The largest size [element, point] that the plastic strain has had on either face."""
        return state[..., _PEAK]

    @property
    def elastic_moment(self) -> float:
        """That at which a face first yields."""
        _, curve, (_, _, EI), _ = self._tables
        return float(EI * curve[2, 0] / self.fibres.heights[-1])

    @cached_property
    def _overlaid(self) -> bool:
        """Without hardening the two rules are the same, and the overlay is the quicker."""
        return self.kinematic or (self.points is not None and len(self.points) == 1 and not self.final_modulus)

    @cached_property
    def _state_size(self) -> int:
        rows = 0 if self.points is None else len(self.points) if self._overlaid else 2
        return _HEAD + rows * len(self.fibres.areas)

    @cached_property
    def _tables(self) -> tuple[Floats, Floats, Floats, bool]:
        """The fibres; for each corner its plastic strain, stress, total strain, and the hardening modulus and the
        slope after it; and E, EA and EI."""
        plastic, stresses = np.array([[0.0, np.inf]] if self.points is None else self.points, dtype=float).T
        moduli = np.append(np.diff(stresses) / np.diff(plastic), self.final_modulus)
        curve = np.array([plastic, stresses, plastic + stresses / self.E, moduli, self.E * moduli / (self.E + moduli)])
        heights, areas = self.fibres
        return np.array(self.fibres), curve, self.E * np.array([1, areas.sum(), areas @ heights**2]), self._overlaid


@kernel
def _respond(
    strains: Floats,
    committed: Floats,
    fibres: Floats,
    curve: Floats,
    elastic: Floats,
    kinematic: bool,
    forces: Floats,
    tangents: Floats,
    trial: Floats,
) -> None:
    (E, EA, EI), y, areas, bends = elastic, fibres[0], fibres[1], strains.shape[2] > 1
    strain, change, stress = np.empty(len(y)), np.empty(len(y)), np.empty(len(y))
    modulus, lost, virgin = np.empty(len(y)), np.empty(len(y)), np.zeros(2 * len(y))
    for element in range(strains.shape[0]):
        for point in range(strains.shape[1]):
            axial, curvature = strains[element, point, 0], strains[element, point, 1] if bends else 0.0
            N, M, k_NN, k_NM, k_MM = EA * axial, EI * curvature, EA, 0.0, EI
            reached = max(committed[element, point, _REACHED], abs(axial) + abs(curvature) * y[-1])
            for index in range(_HEAD):
                trial[element, point, index] = 0.0
            if reached > curve[2, 0] + _TOUCH:
                old, new = committed[element, point], trial[element, point]
                parts, known = _corners_passed(curve, reached), _corners_passed(curve, old[_REACHED])
                stretched, bent, slope = axial - old[0], curvature - old[1], curve[4, parts - 1]
                for f in range(len(y)):
                    stress[f], modulus[f], lost[f] = slope * (axial - y[f] * curvature), slope, 0.0
                for part in range(parts if kinematic else 0):
                    row, own = _HEAD + part * len(y), (curve[4, part - 1] if part else E) - curve[4, part]
                    for f in range(len(y)):
                        total, changed = axial - y[f] * curvature, old[np.uint64(row + f)] + (stretched - y[f] * bent)
                        strain[f] = changed if part < known else total
                    _add_part(strain, curve[2, part], own, stress, modulus, lost, new[row:])
                if not kinematic:
                    for f in range(len(y)):
                        change[f] = stretched - y[f] * bent
                    before = old[_HEAD:] if known else virgin
                    _return_map(change, before, curve, E, stress, modulus, lost, new[_HEAD:])
                N, M, k_NN, k_NM, k_MM, work = 0.0, 0.0, 0.0, 0.0, 0.0, old[_LOST]
                for f in range(len(y)):
                    force, stiffness = stress[f] * areas[f], modulus[f] * areas[f]
                    N, M, work = N + force, M - force * y[f], work + lost[f] * areas[f]
                    k_NN, k_NM, k_MM = k_NN + stiffness, k_NM - stiffness * y[f], k_MM + stiffness * y[f] * y[f]
                below, above = axial - y[0] * curvature - stress[0] / E, axial - y[-1] * curvature - stress[-1] / E
                new[0], new[1], new[_PEAK], new[_LOST] = axial, curvature, max(old[_PEAK], abs(below), abs(above)), work
                new[_REACHED] = reached
            forces[element, point, 0], tangents[element, point, 0, 0] = N, k_NN
            if bends:
                forces[element, point, 1], tangents[element, point, 1, 1] = M, k_MM
                tangents[element, point, 0, 1] = tangents[element, point, 1, 0] = k_NM


@subroutine
def _corners_passed(curve: Floats, reached: float) -> int:
    """The parts of the other corners have never yielded, and so are in the slope after the last of these."""
    count = 0
    while count < curve.shape[1] and reached > curve[2, count] + _TOUCH:
        count += 1
    return count


@subroutine
def _add_part(
    strains: Floats, limit: float, own: float, stress: Floats, modulus: Floats, lost: Floats, after: Floats
) -> None:
    """One elastic, perfectly plastic part of each fibre, with its `own` modulus and its strains if it stays elastic."""
    for f in range(len(strains)):
        strain = strains[f]
        after[f] = held = min(max(strain, -limit), limit)
        slip = abs(strain - held)
        stress[f] += own * held
        modulus[f] += own if slip <= _TOUCH else 0.0
        lost[f] += own * limit * slip


@subroutine
def _return_map(
    change: Floats, old: Floats, curve: Floats, E: float, stress: Floats, modulus: Floats, lost: Floats, new: Floats
) -> None:
    """Isotropic hardening (Simo and Hughes 1998, box 1.4), piece by piece along the curve."""
    count, last = len(change), curve.shape[1] - 1
    for f in range(count):
        strain, plastic = old[f] + change[f], old[count + f]
        size, piece, modulus[f] = abs(strain), last, E
        while plastic < curve[0, piece]:
            piece -= 1
        while True:
            limit = curve[1, piece] + curve[3, piece] * (plastic - curve[0, piece])
            excess = E * size - limit
            if excess <= E * _TOUCH:
                break
            flow, modulus[f] = excess / (E + curve[3, piece]), curve[4, piece]
            passes = piece < last and plastic + flow > curve[0, piece + 1]
            if passes:
                flow = curve[0, piece + 1] - plastic
            lost[f] += (limit + curve[3, piece] * flow / 2) * flow
            size, plastic = size - flow, plastic + flow
            if not passes:
                break
            piece += 1
        new[f], new[count + f] = math.copysign(size, strain), plastic
        stress[f] = E * new[f]


@kernel
def _stored(
    strains: Floats, states: Floats, fibres: Floats, curve: Floats, elastic: Floats, kinematic: bool, stored: Floats
) -> None:
    (E, EA, EI), y, areas = elastic, fibres[0], fibres[1]
    for element in range(strains.shape[0]):
        for point in range(strains.shape[1]):
            axial, curvature = strains[element, point, 0], strains[element, point, 1] if strains.shape[2] > 1 else 0.0
            twice = EA * axial**2 + EI * curvature**2
            parts = _corners_passed(curve, states[element, point, _REACHED])
            if parts:
                twice *= curve[4, parts - 1] / E if kinematic else 0.0
                for part in range(parts if kinematic else 1):
                    own = (curve[4, part - 1] if part else E) - curve[4, part] if kinematic else E
                    held, squares = states[element, point, _HEAD + part * len(y) :], 0.0
                    for f in range(len(y)):
                        squares += areas[f] * held[f] ** 2
                    twice += own * squares
            stored[element, point] = twice / 2
