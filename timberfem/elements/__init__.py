"""Blocks of elements: everything that adds stiffness to a model."""
