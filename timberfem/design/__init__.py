"""Closed-form design rules, for hand checks and for the comparison beside each finite-element result."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from timberfem.design import (
        barrels,
        cold_bending,
        criteria,
        cycles,
        factors,
        fracture,
        holes,
        lvl_keys,
        notches,
        panels,
        reinforcement,
        rheology,
        roof_beams,
        screws,
        shear_analogy,
        specimens,
        split_beams,
        statistics,
        steel_plates,
        torsion,
        walls,
    )

__all__ = [
    "barrels",
    "cold_bending",
    "criteria",
    "cycles",
    "factors",
    "fracture",
    "holes",
    "lvl_keys",
    "notches",
    "panels",
    "reinforcement",
    "rheology",
    "roof_beams",
    "screws",
    "shear_analogy",
    "specimens",
    "split_beams",
    "statistics",
    "steel_plates",
    "torsion",
    "walls",
]


def __getattr__(name: str) -> Any:
    if name in __all__:  # loaded when first used, so that a detail starts with only the rules that it needs
        return import_module(f"timberfem.design.{name}")
    raise AttributeError(f"module 'timberfem.design' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
