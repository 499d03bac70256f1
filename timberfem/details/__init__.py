"""Ready-made details: give dimensions and loads, and `solve()`."""

from typing import TYPE_CHECKING, Any

from timberfem.details.catalogue import DETAILS

if TYPE_CHECKING:
    from timberfem.details.barrel import Barrel
    from timberfem.details.clt_panel import CltPanel
    from timberfem.details.cold_bending import ColdBending
    from timberfem.details.cracked_section import CrackedSection
    from timberfem.details.drying import Drying
    from timberfem.details.end_bearing import EndBearing
    from timberfem.details.hole import Hole
    from timberfem.details.lvl_key import LvlKey
    from timberfem.details.notch import Notch
    from timberfem.details.reinforced_section import ReinforcedSection
    from timberfem.details.restrained_shrinkage import RestrainedShrinkage
    from timberfem.details.roof_beam import RoofBeam
    from timberfem.details.screw import Screw
    from timberfem.details.shear_wall import ShearWall
    from timberfem.details.split_beam import SplitBeam
    from timberfem.details.steel_plate import SteelPlate
    from timberfem.details.test_record import TestRecord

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
