"""The details by name. Looking at the list loads none of them."""

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from timberfem.details.common.base import Detail


class Entry(NamedTuple):
    package: str
    class_name: str
    purpose: str

    def load(self) -> "type[Detail]":
        return getattr(import_module(f"timberfem.details.{self.package}.detail"), self.class_name)


DETAILS = {
    "notch": Entry("notch", "Notch", "The failure load of a notched beam."),
    "hole": Entry("hole", "Hole", "The load at which a beam splits from a hole."),
    "end-bearing": Entry("end_bearing", "EndBearing", "Splitting under a load on a part of the end face."),
    "roof-beam": Entry("roof_beam", "RoofBeam", "Stresses and utilisation of a tapered, curved or cambered beam."),
    "split-beam": Entry("split_beam", "SplitBeam", "A beam that has split along the grain and is held by rods."),
    "reinforced-section": Entry("reinforced_section", "ReinforcedSection", "The share of shear that rods take."),
    "cracked-section": Entry("cracked_section", "CrackedSection", "Shear and torsion of a beam with side cracks."),
    "restrained-shrinkage": Entry("restrained_shrinkage", "RestrainedShrinkage", "Drying against glued-in rods."),
    "drying": Entry("drying", "Drying", "The moisture across a beam's width over time."),
    "barrel": Entry("barrel", "Barrel", "A barrel roof as a shell."),
    "clt-panel": Entry("clt_panel", "CltPanel", "Stiffness, deflection, stresses and frequency of a CLT panel."),
    "cold-bending": Entry("cold_bending", "ColdBending", "Bending a lamella or panel to a radius."),
    "lvl-key": Entry("lvl_key", "LvlKey", "Capacity and load-slip curve of an LVL key between CLT panels."),
    "screw": Entry("screw", "Screw", "The load-slip curve of a laterally loaded screw."),
    "steel-plate": Entry("steel_plate", "SteelPlate", "The load-slip curve of a steel plate between CLT panels."),
    "shear-wall": Entry("shear_wall", "ShearWall", "A wall of CLT panels with joints, pushed over or cycled."),
    "test-record": Entry("test_record", "TestRecord", "Strength, stiffness and ductility from load-slip records."),
}
