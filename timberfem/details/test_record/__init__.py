"""Strength, stiffness and ductility from load-slip records."""
