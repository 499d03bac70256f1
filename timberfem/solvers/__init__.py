"""Sparse factorisation and the solution of models."""
