"""Zones: the cells of one section, with what the model says about them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from timberfem.arrays import Floats
from timberfem.materials.constants import Constants
from timberfem.materials.elasticity import free_strain_in_axes
from timberfem.materials.mixtures import Reinforced
from timberfem.model.parts.sections import PlaneSection
from timberfem.post.regions import Region


@dataclass(frozen=True, eq=False)
class Ply:
    """A material within a zone, and the columns of the zone's values that hold its stresses in grain axes."""

    constants: Constants
    columns: slice


@dataclass(frozen=True, eq=False)
class Zone:
    """A section has several zones if its free strain jumps within it."""

    region: Region
    section: PlaneSection
    number: int  # of the section, from 1
    name: str
    constants: Constants
    mixture: Reinforced | None = None

    @property
    def components(self) -> int:
        """How many stresses its law has. They are the first of the region's values."""
        return self.region.blocks[0].components

    @property
    def plies(self) -> Sequence[Ply]:
        first = 0 if self.mixture is None else self.components
        return [Ply(self.constants, slice(first, first + self.components))]

    @cached_property
    def swelling(self) -> Floats:
        """The free strain when the moisture content rises by one percentage point."""
        along, across, third = free_strain_in_axes(self.constants)
        own = np.array([along, across, 0, third])[: self.components]
        return own if self.mixture is None else self.mixture.free_strain(own)

    def mass(self, purpose: str) -> float:
        """The density in kg/m³, times the thickness if the cells are surfaces."""
        return self.constants.need("density", purpose) * self.section.thickness
