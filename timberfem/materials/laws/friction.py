"""Coulomb friction on the force of a spring.

The strain is the slip in one or two directions, and then the stretch of that spring. The stress is the friction alone,
so its last entry is zero. A state is [..., (the permanent slip, the work lost, the state of the spring)].
"""

import math
from dataclasses import dataclass

import numpy as np

from timberfem.arrays import Floats
from timberfem.compiled import kernel
from timberfem.materials.laws.interface import LawResponse
from timberfem.materials.laws.springs import BackboneLaw

_TOUCH = 1e-9  # a force this near to its bound, relatively, still sticks


@dataclass(frozen=True, eq=False)
class Friction:
    """It sticks with the `stiffness`, up to the `coefficient` times the size of the `normal` law's force."""

    normal: BackboneLaw
    coefficient: float
    stiffness: float
    symmetric = False  # its tangent

    def respond(self, strain: Floats, state: Floats | None) -> LawResponse:
        own = strain.shape[2]
        pressed = self.normal.respond(strain[..., -1:], None if state is None else state[..., own:])
        assert pressed.state is not None
        trial = np.concatenate([np.zeros(strain.shape) if state is None else state[..., :own], pressed.state], axis=2)
        stress, tangent = np.zeros(strain.shape), np.zeros((*strain.shape, own))
        _slide(strain, pressed.stress, pressed.tangent, self.coefficient, self.stiffness, stress, tangent, trial)
        return LawResponse(stress, tangent, trial)

    def energies(self, strain: Floats, state: Floats) -> tuple[Floats, Floats]:
        """What is stored and what has been lost [cell, point], in a committed state."""
        slips = strain.shape[2] - 1
        return self.stiffness / 2 * ((strain[..., :slips] - state[..., :slips]) ** 2).sum(axis=2), state[..., slips]


@kernel
def _slide(
    strains: Floats,
    normals: Floats,
    slopes: Floats,
    mu: float,
    k: float,
    forces: Floats,
    tangents: Floats,
    states: Floats,
) -> None:
    """The radial return (Wriggers 2006, sec. 10.1)."""
    n = strains.shape[2] - 1
    for cell in range(strains.shape[0]):
        for point in range(strains.shape[1]):
            normal, slope, size = normals[cell, point, 0], slopes[cell, point, 0, 0], 0.0
            for i in range(n):
                forces[cell, point, i] = k * (strains[cell, point, i] - states[cell, point, i])
                size += forces[cell, point, i] ** 2
            size, limit = math.sqrt(size), mu * abs(normal)
            if size <= limit * (1 + _TOUCH):
                for i in range(n):
                    tangents[cell, point, i, i] = k if limit or slope else 0.0
                continue
            for i in range(n):
                along = forces[cell, point, i] / size
                tangents[cell, point, i, n] = mu * np.sign(normal) * slope * along
                for j in range(n):
                    tangents[cell, point, i, j] = k * limit / size * ((i == j) - along * forces[cell, point, j] / size)
            for i in range(n):
                forces[cell, point, i] *= limit / size
                states[cell, point, i] = strains[cell, point, i] - forces[cell, point, i] / k
            states[cell, point, n] += limit * (size - limit) / k
