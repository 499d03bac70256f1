"""Associated plasticity at small strains, by the backward Euler method, with consistent tangents.

A state is [..., (equivalent plastic strain, work lost, plastic strain, ...)]. The equivalent plastic strain is that in
compression along the grain which does the same work.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from timberfem.arrays import Floats
from timberfem.errors import InputError
from timberfem.materials.constants import Constants
from timberfem.materials.laws.interface import Law, LawResponse
from timberfem.materials.laws.yield_surfaces import Projection, YieldSurface, hoffman, von_mises

_TOUCH = 1e-9  # a stress this near to the surface, relatively, is still elastic
_KEPT = 1e-9  # of the elastic stiffness stays in a tangent, so that a cell's inner modes can be condensed


@dataclass(frozen=True, eq=False)
class Hardening:
    """The yield stress over the plastic strain: corners, and the slope after each."""

    strains: Floats
    stresses: Floats
    slopes: Floats

    def at(self, strain: Floats) -> tuple[Floats, Floats, Floats]:
        """The stress, its slope, and the area beneath it."""
        piece = np.searchsorted(self.strains, strain, side="right") - 1
        run, start, slope = strain - self.strains[piece], self.stresses[piece], self.slopes[piece]
        return start + slope * run, slope, self._areas[piece] + run * (start + slope * run / 2)

    @cached_property
    def _areas(self) -> Floats:
        return np.append(0, np.cumsum(np.diff(self.strains) * (self.stresses[1:] + self.stresses[:-1]) / 2))


class Plastic(ABC):
    """Hooke's law within a yield surface."""

    def __init__(self, stiffness: Floats, surface: YieldSurface, hardening: Hardening, further: int = 0) -> None:
        self.stiffness, self.surface, self.hardening = stiffness, surface, hardening
        self.width = 2 + len(stiffness) * (1 + further)  # of a state
        self._plastic = slice(2, 2 + len(stiffness))

    def respond(self, strain: Floats, state: Floats | None) -> LawResponse:
        trial = np.zeros((*strain.shape[:2], self.width)) if state is None else state.copy()
        stress = self.elastic_stress(strain, trial)
        yielding = self._excess(stress, trial) > _TOUCH
        if not yielding.any():
            return LawResponse(stress, self.stiffness[None, None], trial)
        tangent = np.tile(self.stiffness, (*strain.shape[:2], 1, 1))
        stress[yielding], moduli, trial[yielding] = self._return(stress[yielding], trial[yielding])
        tangent[yielding] = moduli + _KEPT * self.stiffness
        return LawResponse(stress, tangent, trial)

    def elastic_stress(self, strain: Floats, state: Floats | None) -> Floats:
        """The stress if nothing yields any further."""
        return (strain if state is None else strain - state[..., self._plastic]) @ self.stiffness

    def energies(self, strain: Floats, state: Floats) -> tuple[Floats, Floats]:
        """What is stored and what has been lost, per volume, in a committed state."""
        return (self.elastic_stress(strain, state) * (strain - state[..., self._plastic])).sum(axis=-1) / 2, state[
            ..., 1
        ]

    @abstractmethod
    def _excess(self, stress: Floats, state: Floats) -> Floats:
        """By what share a stress lies outside the surface."""

    @abstractmethod
    def _return(self, trial: Floats, state: Floats) -> tuple[Floats, Floats, Floats]:
        """Stress, tangent and state, for trial stresses [point, component] outside the surface."""


class IsotropicPlastic(Plastic):
    """The surface grows with the equivalent plastic strain."""

    def __init__(self, stiffness: Floats, surface: YieldSurface, hardening: Hardening) -> None:
        super().__init__(stiffness, surface, hardening)
        self._project = Projection(surface, stiffness)

    def _excess(self, stress: Floats, state: Floats) -> Floats:
        return self.surface.size(stress) * self.surface.reference / self.hardening.at(state[..., 0])[0] - 1

    def _return(self, trial: Floats, state: Floats) -> tuple[Floats, Floats, Floats]:
        """Newton's method, within a bracket, for the gain in equivalent strain that the flow to its surface gives."""
        reference, before = self.surface.reference, state[:, 0].copy()
        gain, low, high = np.zeros(len(trial)), np.zeros(len(trial)), np.full(len(trial), np.inf)
        for _ in range(60):
            strength, slope, _ = self.hardening.at(before + gain)
            stress = self._project(trial, strength / reference)
            plastic = (trial - stress) @ self._project.compliance
            flow = np.maximum((stress * plastic).sum(axis=1) / strength, 0)
            normal, moduli, pushed = self._project.linearised(stress, strength / reference, flow * reference)
            resistance = (normal * pushed).sum(axis=1) * reference**2
            if not (np.abs(self.hardening.at(before + flow)[0] - strength) > 1e-12 * strength).any():
                break
            low, high = np.where(flow > gain, gain, low), np.minimum(high, np.maximum(flow, gain))
            gain = gain + (flow - gain) / (1 + slope / resistance)
            gain = np.where((gain >= low) & (gain <= high), gain, (low + high) / 2)
        state[:, 0] += flow
        _, slope, state[:, 1] = self.hardening.at(state[:, 0])
        state[:, self._plastic] += plastic
        softening = pushed[:, :, None] * pushed[:, None] * (reference**2 / (resistance + slope))[:, None, None]
        return stress, moduli - softening, state


class KinematicPlastic(Plastic):
    """The surface moves. Its back stress is that of springs which each slide at one corner of the hardening curve
    (Iwan 1967), so that a reversal follows Masing's rule. A spring is negative where the curve grows steeper."""

    def __init__(self, stiffness: Floats, surface: YieldSurface, hardening: Hardening) -> None:
        self._moduli = hardening.slopes - np.append(hardening.slopes[1:], 0)
        self._reach = np.append(hardening.strains[1:], 1e30)
        super().__init__(stiffness, surface, hardening, further=len(self._moduli))
        self._metric = np.linalg.pinv(surface.A, rcond=1e-12, hermitian=True) / surface.reference**2
        self._steepest = hardening.slopes.max() * self._metric
        self._project = Projection(surface, stiffness + self._steepest)

    def energies(self, strain: Floats, state: Floats) -> tuple[Floats, Floats]:
        stored, lost = super().energies(strain, state)
        return stored + self._lengths(self._springs(state)) ** 2 @ self._moduli / 2, lost

    def _excess(self, stress: Floats, state: Floats) -> Floats:
        return self.surface.size(stress - self._moduli @ self._springs(state) @ self._metric) - 1

    def _return(self, trial: Floats, state: Floats) -> tuple[Floats, Floats, Floats]:
        """Return with the steepest hardening, and correct for what the springs lack of it until that has settled."""
        ones, before, plastic = np.ones(len(trial)), self._springs(state), np.zeros_like(trial)
        for _ in range(1000):
            lengths = self._lengths(pulled := before + plastic[:, None])
            held = np.minimum(self._reach / np.maximum(lengths, 1e-200), 1)
            shifted = trial - self._moduli @ (pulled * held[..., None]) @ self._metric + plastic @ self._steepest
            relative = self._project(shifted, ones)
            last, plastic = plastic, (shifted - relative) @ self._project.compliance
            if not np.abs((plastic - last) @ self.stiffness).max() > 1e-12 * np.abs(trial).max():
                break
        flow = (relative * plastic).sum(axis=1)
        normal, moduli, pushed = self._project.linearised(relative, ones, flow)
        moduli = moduli - pushed[:, :, None] * pushed[:, None] / (normal * pushed).sum(axis=1)[:, None, None]
        compliance = self._project.compliance
        flowing = compliance - compliance @ moduli @ compliance  # plastic strain per shifted stress
        directions = pulled @ self._metric / np.maximum(lengths, 1e-200)[..., None]
        sliding = np.einsum("ps,psi,psj->pij", self._moduli * held * (held < 1), directions, directions)
        lacking = (held @ self._moduli)[:, None, None] * self._metric - sliding - self._steepest
        flowing = np.linalg.solve(np.eye(len(compliance)) + flowing @ lacking, flowing)
        state[:, 0] += flow / self.surface.reference
        state[:, 1] += flow + (lengths * held * lengths * (1 - held)) @ self._moduli
        state[:, self._plastic] += plastic
        state[:, self._plastic.stop :] = (pulled * held[..., None]).reshape(len(state), -1)
        return trial - plastic @ self.stiffness, self.stiffness - self.stiffness @ flowing @ self.stiffness, state

    def _springs(self, state: Floats) -> Floats:
        return state[..., self._plastic.stop :].reshape(*state.shape[:-1], len(self._moduli), -1)

    def _lengths(self, strains: Floats) -> Floats:
        return np.sqrt(np.maximum(((strains @ self._metric) * strains).sum(axis=-1), 0))


class Bonded:
    """Layers in plane stress that share their strain. Each has a law in its own axes, and a share of the thickness."""

    def __init__(self, laws: Sequence[Law], rotations: Floats, shares: Floats) -> None:
        self.laws, self._rotations, self._shares = laws, rotations, shares
        self._ends = np.cumsum([0, *(law.width if isinstance(law, Plastic) else 0 for law in laws)])
        self.stiffness = np.sum([share * T.T @ law.stiffness @ T for law, T, share in self._layers], axis=0)  # type: ignore[attr-defined]

    def respond(self, strain: Floats, state: Floats | None) -> LawResponse:
        parts = list(zip(self.layer_responses(strain, state), self._rotations, self._shares, strict=True))
        stress = sum((share * part.stress @ T for part, T, share in parts), 0 * strain)
        tangent = sum((share * T.T @ part.tangent @ T for part, T, share in parts), np.zeros((1, 1, 3, 3)))
        return LawResponse(
            stress, tangent, np.concatenate([part.state for part, _, _ in parts if part.state is not None], axis=2)
        )

    def layer_responses(self, strain: Floats, state: Floats | None) -> list[LawResponse]:
        return [law.respond(strain @ T.T, self._own(state, index)) for index, (law, T, _) in enumerate(self._layers)]

    def elastic_stress(self, strain: Floats, state: Floats | None) -> Floats:
        stress = strain @ self.stiffness
        for index, (law, T, share) in enumerate(self._layers):
            if isinstance(law, Plastic):
                stress = stress + share * law.elastic_stress(0 * strain, self._own(state, index)) @ T
        return stress

    def energies(self, strain: Floats, state: Floats) -> tuple[Floats, Floats]:
        total = np.zeros((2, *strain.shape[:2]))
        for index, (law, T, share) in enumerate(self._layers):
            own = strain @ T.T
            if isinstance(law, Plastic):
                total += share * np.array(law.energies(own, state[..., self._ends[index] : self._ends[index + 1]]))
            else:
                total[0] += share * (law.respond(own, None).stress * own).sum(axis=-1) / 2
        return total[0], total[1]

    @property
    def _layers(self) -> list[tuple[Law, Floats, float]]:
        return list(zip(self.laws, self._rotations, self._shares.tolist(), strict=True))

    def _own(self, state: Floats | None, layer: int) -> Floats | None:
        return None if state is None else state[..., self._ends[layer] : self._ends[layer + 1]]


def hardening_of(constants: Constants, yield_stress: float | None = None) -> Hardening:
    """A material's curve. It starts at `yield_stress` if the material gives none."""
    given = constants.plasticity
    assert given is not None
    strains, stresses = np.array(given.hardening or [(0.0, given.yield_stress or yield_stress)], dtype=float).T
    return Hardening(strains, stresses, np.append(np.diff(stresses) / np.diff(strains), given.hardening_modulus))


def plastic_law(constants: Constants, stiffness: Floats) -> Plastic:
    """The law of a material that has plasticity, in plane stress, plane strain or a solid."""
    given = constants.plasticity
    assert given is not None
    if given.criterion == "hoffman":
        surface = hoffman(constants, len(stiffness))
        hardening = hardening_of(constants, surface.reference)
        if abs(hardening.stresses[0] / surface.reference - 1) > 1e-6:
            raise InputError(f"{constants.label}: plasticity.hardening must start at f_c0 = {surface.reference:g} MPa")
        if surface.q.any():
            constants.warn("Hoffman's criterion lets timber yield in tension and shear too, where it really breaks")
    else:
        hardening = hardening_of(constants)
        surface = von_mises(float(hardening.stresses[0]), len(stiffness))
    if given.rule == "isotropic" or not hardening.slopes.any():
        return IsotropicPlastic(stiffness, surface, hardening)
    if surface.q.any():
        raise InputError(f"{constants.label}: kinematic hardening needs equal strengths in tension and compression")
    return KinematicPlastic(stiffness, surface, hardening)
