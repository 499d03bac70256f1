"""Closed-form design rules, for hand checks and for the comparison beside each finite-element result."""

from timberfem.design import (
    barrels,
    cold_bending,
    criteria,
    factors,
    notches,
    panels,
    reinforcement,
    rheology,
    roof_beams,
    shear_analogy,
    specimens,
    split_beams,
    torsion,
)

__all__ = [
    "barrels",
    "cold_bending",
    "criteria",
    "factors",
    "notches",
    "panels",
    "reinforcement",
    "rheology",
    "roof_beams",
    "shear_analogy",
    "specimens",
    "split_beams",
    "torsion",
]
