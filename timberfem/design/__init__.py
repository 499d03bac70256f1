"""Closed-form design rules, for hand checks and for the comparison beside each finite-element result."""

from timberfem.design import criteria, factors, notches

__all__ = ["criteria", "factors", "notches"]
