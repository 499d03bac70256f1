"""Closed-form design rules, for hand checks and for the comparison beside each finite-element result."""

from timberfem.design import (
    criteria,
    factors,
    notches,
    reinforcement,
    roof_beams,
    shear_analogy,
    specimens,
    split_beams,
    torsion,
)

__all__ = [
    "criteria",
    "factors",
    "notches",
    "reinforcement",
    "roof_beams",
    "shear_analogy",
    "specimens",
    "split_beams",
    "torsion",
]
