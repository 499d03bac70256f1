"""Unknowns, constraints, sparsity and assembly."""
