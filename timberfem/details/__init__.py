"""Ready-made details: give dimensions and loads, and `solve()`."""

from typing import TYPE_CHECKING, Any

from timberfem.details.catalogue import DETAILS

if TYPE_CHECKING:
    from timberfem.details.barrel.detail import Barrel
    from timberfem.details.clt_panel.detail import CltPanel
    from timberfem.details.cold_bending.detail import ColdBending
    from timberfem.details.cracked_section.detail import CrackedSection
    from timberfem.details.drying.detail import Drying
    from timberfem.details.end_bearing.detail import EndBearing
    from timberfem.details.hole.detail import Hole
    from timberfem.details.lvl_key.detail import LvlKey
    from timberfem.details.notch.detail import Notch
    from timberfem.details.reinforced_section.detail import ReinforcedSection
    from timberfem.details.restrained_shrinkage.detail import RestrainedShrinkage
    from timberfem.details.roof_beam.detail import RoofBeam
    from timberfem.details.screw.detail import Screw
    from timberfem.details.shear_wall.detail import ShearWall
    from timberfem.details.split_beam.detail import SplitBeam
    from timberfem.details.steel_plate.detail import SteelPlate
    from timberfem.details.test_record.detail import TestRecord

__all__ = [
    "Barrel",
    "CltPanel",
    "ColdBending",
    "CrackedSection",
    "Drying",
    "EndBearing",
    "Hole",
    "LvlKey",
    "Notch",
    "ReinforcedSection",
    "RestrainedShrinkage",
    "RoofBeam",
    "Screw",
    "ShearWall",
    "SplitBeam",
    "SteelPlate",
    "TestRecord",
]


def __getattr__(name: str) -> Any:
    for entry in DETAILS.values():
        if entry.class_name == name:
            return entry.load()
    raise AttributeError(f"module 'timberfem.details' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
