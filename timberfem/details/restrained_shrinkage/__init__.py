"""Drying against glued-in rods."""
