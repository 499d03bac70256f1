"""Zones: the cells of one section, with what the model says about them."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from timberfem.arrays import Floats
from timberfem.model.building.sections.makeups import Makeup
from timberfem.model.parts.section import Section
from timberfem.post.regions import Region


@dataclass(frozen=True, eq=False)
class Zone:
    """A section has several zones if its stress jumps within it: at a fold, or where a free strain ends."""

    region: Region
    section: Section
    number: int  # of the section, from 1
    name: str
    makeup: Makeup

    def entries(self, values: Floats, positions: Floats) -> dict[str, Any]:
        """Its values [..., column] at some positions, under the names that results give them."""
        return self.makeup.entries(
            values[..., : self.makeup.columns], partial(self.region.to_global, positions=positions)
        )
