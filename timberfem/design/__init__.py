"""Closed-form design rules, for hand checks and for the comparison beside each finite-element result."""
