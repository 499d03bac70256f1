"""Laterally loaded screws."""
