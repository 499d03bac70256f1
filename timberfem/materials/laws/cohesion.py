"""A cohesive zone with linear softening (Hillerborg, Modéer and Petersson 1976), in mixed mode."""

from dataclasses import dataclass

import numpy as np

from timberfem.arrays import Floats
from timberfem.materials.laws.interface import LawResponse

_ELASTIC = 1.5e-3  # the share of the full separation that comes before the peak


@dataclass(frozen=True)
class Cohesion:
    """From opening and sliding to the two tractions. The state is the largest separation so far.

    The separation is g = sqrt(opening² + m² sliding²) with m = f_v / f_t, and both tractions derive from t(g), so every
    mode takes the same fracture energy. It unloads towards the origin, and closes with its first stiffness.
    """

    tensile_strength: float
    shear_strength: float
    fracture_energy: float
    softens = True

    @property
    def stiffness(self) -> float:
        return self.tensile_strength / (_ELASTIC * self._full)

    def respond(self, strain: Floats, state: Floats | None) -> LawResponse:
        weighted, separation = self._separation(strain)
        reached = np.maximum(separation, _ELASTIC * self._full if state is None else state)
        secant = self._traction(reached) / reached
        slope = np.where(reached < self._full, -self.tensile_strength / (self._full * (1 - _ELASTIC)), 0)
        loading = separation > (_ELASTIC * self._full if state is None else state) * (1 + 1e-9)
        moduli = np.where(strain[..., :1] * [1, 0] < 0, self.stiffness, secant * self._weights)
        change = np.where(loading, (slope - secant) / reached**2, 0)[..., None]
        tangent = moduli[..., None] * np.eye(2) + change * weighted[..., :, None] * weighted[..., None, :]
        return LawResponse(moduli * strain, tangent, reached)

    def energies(self, strain: Floats, state: Floats) -> tuple[Floats, Floats]:
        damage = np.clip((state[..., 0] / self._full - _ELASTIC) / (1 - _ELASTIC), 0, 1)
        return (self.respond(strain, state).stress * strain).sum(axis=-1) / 2, self.fracture_energy * damage

    def stage(self, state: Floats) -> Floats:
        """0 where it is intact, 1 where it softens, and 2 where it has separated."""
        return np.digitize(state[..., 0], [_ELASTIC * self._full * (1 + 1e-9), self._full]).astype(float)

    @property
    def _full(self) -> float:
        return 2 * self.fracture_energy / self.tensile_strength

    @property
    def _weights(self) -> Floats:
        return np.array([1, (self.shear_strength / self.tensile_strength) ** 2])

    def _separation(self, strain: Floats) -> tuple[Floats, Floats]:
        apart = np.maximum(strain, [0, -np.inf])
        return apart * self._weights, np.sqrt((apart**2 * self._weights).sum(axis=-1, keepdims=True))

    def _traction(self, separation: Floats) -> Floats:
        return self.tensile_strength * np.maximum(1 - separation / self._full, 0) / (1 - _ELASTIC)
