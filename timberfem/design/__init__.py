"""Closed-form design rules, for hand checks and for the comparison beside each finite-element result."""

from timberfem.design import factors, notches

__all__ = ["factors", "notches"]
