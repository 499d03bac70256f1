"""Layered and cylindrical shells, cold bending and relaxation."""
