"""Timber with rods smeared over it: the constructive anisotropy of Dietsch (2012, ch. 3.2)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from timberfem.arrays import Floats


@dataclass(frozen=True)
class RodFamily:
    """Parallel rods at an angle in radians from the grain."""

    EA: float  # of one rod, reduced for the slip in its bond
    angle: float
    area: float  # of timber per rod, square to the rods


def rod_direction(angle: Floats | float) -> Floats:
    """m [..., 3] for an angle in radians from the grain: the rods' strain is m . strain (eq. 3-3)."""
    c, s = np.cos(angle), np.sin(angle)
    return np.stack([c * c, s * s, s * c], axis=-1)


def rod_stiffness(EA: Floats | float, area: Floats | float, direction: Floats) -> Floats:
    """What one family adds to the timber's stiffness, in the last two axes (eq. 3-5)."""
    return np.asarray(EA / area)[..., None, None] * direction[..., :, None] * direction[..., None, :]


class Reinforced:
    """The stiffness of timber and rods together, in grain axes, and the share of each in a stress."""

    def __init__(self, timber: Floats, families: Sequence[RodFamily]) -> None:
        self._timber = timber
        directions = np.array([np.append(rod_direction(family.angle), 0.0)[: len(timber)] for family in families])
        self._force_per_strain = directions.T * [family.EA for family in families]  # eq. 3-12
        self._rods = np.sum(
            [rod_stiffness(own.EA, own.area, m) for own, m in zip(families, directions, strict=True)], axis=0
        )
        self.stiffness = timber + self._rods

    def free_strain(self, of_timber: Floats) -> Floats:
        """The strain at which the two together carry no stress. The rods do not swell."""
        return np.linalg.solve(self.stiffness, self._timber @ of_timber)

    def constituents(self, strain: Floats, stress: Floats, free_strain: Floats | None) -> Floats:
        """The timber's stresses, then the force in one rod of each family."""
        return np.concatenate([stress - strain @ self._rods, strain @ self._force_per_strain], axis=-1)
