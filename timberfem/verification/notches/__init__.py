"""Notched beams, and fracture along the grain."""
