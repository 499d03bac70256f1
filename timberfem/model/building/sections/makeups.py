"""What the cells of a zone are made of: their stiffness, weight and swelling, and the stresses of their parts.

A zone's values [..., column] are the stresses of its law, followed by its make-up's `constituents`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.elements.block import Trial
from timberfem.materials.constants import Constants
from timberfem.materials.elasticity import free_strain_in_axes
from timberfem.materials.laws.creep_sections import Share
from timberfem.materials.laws.interface import Elastic, Law
from timberfem.materials.mixtures import Reinforced, RodFamily

TONNES_PER_MM3 = 1e-12  # from kg/m³

# By the number of components: plane stress, plane strain and solids.
_GRAIN_STRESSES = {
    3: ("sigma_0", "sigma_90", "tau"),
    4: ("sigma_0", "sigma_90", "tau", "sigma_third"),
    6: ("sigma_0", "sigma_90", "sigma_third", "tau", "tau_rolling", "tau_third"),
}
_GLOBAL_STRESSES = {3: ("xx", "yy", "xy"), 4: ("xx", "yy", "xy", "zz"), 6: ("xx", "yy", "zz", "xy", "yz", "xz")}

ToGlobal = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class Stressed:
    """The stresses of one material at some points, as a check needs them."""

    constants: Constants
    triples: Sequence[tuple[Floats, Floats, Floats]]  # along the grain, across it and shear; the worst one counts
    rolling: Floats | None = None
    layer: int | None = None  # from 1
    bending: tuple[Floats, Floats] | None = None  # in a layer: sigma_0 [point, face] from membrane forces, and the rest


class Makeup(ABC):
    stiffness: Floats
    thickness: float  # 1 for a solid
    materials: Sequence[Constants]
    columns: int

    @cached_property
    def law(self) -> Law:
        return Elastic(self.stiffness)

    @property
    @abstractmethod
    def swelling(self) -> Floats:
        """The free strain when the moisture content rises by one percentage point."""

    @abstractmethod
    def inertia(self, purpose: str) -> tuple[float, float, float]:
        """The integrals of the density times 1, z and z² through the thickness, in tonnes and mm."""

    @abstractmethod
    def entries(self, values: Floats, to_global: ToGlobal) -> dict[str, Any]:
        """Values [..., column] under the names that results give them."""

    @abstractmethod
    def stressed(self, values: Floats) -> Iterator[Stressed]:
        """For each of its materials or layers, from values [point, column]."""

    def constituents(self, strain: Floats, stress: Floats, trial: Trial) -> Floats:
        return stress[..., :0]

    def shares(self, swells: bool) -> list[Share]:
        """Its stiffness material by material, for creep. Their swelling is zero unless it is asked for."""
        swelling = self.swelling if swells else np.zeros(len(self.stiffness))
        return [Share(self.materials[0].name, self.stiffness, swelling)]


class Uniform(Makeup):
    """One material, in a plane or solid cell. `rolls` says that the axes across the grain have a meaning."""

    def __init__(self, constants: Constants, stiffness: Floats, thickness: float, rolls: bool = False) -> None:
        self.materials, self.stiffness, self.thickness = [constants], stiffness, thickness
        self.columns, self._rolls = len(stiffness), rolls

    @cached_property
    def swelling(self) -> Floats:
        along, across, third = free_strain_in_axes(self.materials[0])
        size = len(self.stiffness)
        return np.array([along, across, third, 0, 0, 0] if size == 6 else [along, across, 0, third][:size])

    def inertia(self, purpose: str) -> tuple[float, float, float]:
        return self.materials[0].need("density", purpose) * TONNES_PER_MM3 * self.thickness, 0.0, 0.0

    def entries(self, values: Floats, to_global: ToGlobal) -> dict[str, Any]:
        return {"stress": global_stress(to_global(values)), "grain_stress": grain_stress(values)}

    def stressed(self, values: Floats) -> Iterator[Stressed]:
        constants, s = self.materials[0], values.T
        if len(s) < 6:
            yield Stressed(constants, [(s[0], across, s[2]) for across in s[1::2]])
        elif self._rolls:
            yield Stressed(constants, [(s[0], across, np.hypot(s[3], s[5])) for across in s[1:3]], s[4])
        else:  # the principal stresses across the grain, which include rolling shear
            centre, radius = (s[1] + s[2]) / 2, np.hypot((s[1] - s[2]) / 2, s[4])
            yield Stressed(constants, [(s[0], centre + sign * radius, np.hypot(s[3], s[5])) for sign in (1, -1)])


class WithRods(Makeup):
    """Timber with smeared rods. Its constituents are the timber's stresses and the rods' forces."""

    def __init__(self, timber: Uniform, families: Sequence[RodFamily]) -> None:
        self._timber, self._mixture = timber, Reinforced(timber.stiffness, families)
        self.materials, self.stiffness, self.thickness = timber.materials, self._mixture.stiffness, timber.thickness
        self.columns, self._own = 2 * timber.columns + len(families), slice(timber.columns, 2 * timber.columns)

    @cached_property
    def swelling(self) -> Floats:
        return self._mixture.free_strain(self._timber.swelling)

    def inertia(self, purpose: str) -> tuple[float, float, float]:
        return self._timber.inertia(purpose)

    def constituents(self, strain: Floats, stress: Floats, trial: Trial) -> Floats:
        return self._mixture.constituents(strain, stress, trial.free_strain)

    def shares(self, swells: bool) -> list[Share]:
        (timber,) = self._timber.shares(swells)
        return [timber, Share(None, self.stiffness - timber.stiffness, 0 * timber.swelling)]

    def entries(self, values: Floats, to_global: ToGlobal) -> dict[str, Any]:
        return self._timber.entries(values[..., self._own], to_global) | {
            "total_stress": global_stress(to_global(values[..., : self._own.start])),
            "rod_forces": list(np.moveaxis(values[..., self._own.stop :], -1, 0)),
        }

    def stressed(self, values: Floats) -> Iterator[Stressed]:
        return self._timber.stressed(values[:, self._own])


def named(names: Sequence[str], values: Floats) -> dict[str, Floats]:
    return dict(zip(names, np.moveaxis(values, -1, 0), strict=True))


def grain_stress(values: Floats) -> dict[str, Floats]:
    return named(_GRAIN_STRESSES[values.shape[-1]], values)


def global_stress(values: Floats) -> dict[str, Floats]:
    return named(_GLOBAL_STRESSES[values.shape[-1]], values)


def flattened(entries: Mapping[str, Any] | list[Any]) -> dict[tuple[str, ...], Floats]:
    """Nested entries by their paths. The items of a list count from 1."""
    items = entries.items() if isinstance(entries, Mapping) else ((str(i), item) for i, item in enumerate(entries, 1))
    flat: dict[tuple[str, ...], Floats] = {}
    for key, value in items:
        inner = flattened(value) if isinstance(value, Mapping | list) else {(): value}
        flat |= {(key, *rest): values for rest, values in inner.items()}
    return flat
