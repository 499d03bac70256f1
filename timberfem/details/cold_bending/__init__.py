"""Bending a lamella or panel to a radius."""
