"""The factors of EN 1995-1-1:2004 that turn characteristic strengths into design values."""

from timberfem.materials.code_factors import ANNEXES, Annex, design_strength, gamma_M, k_cr, k_def, k_h, k_mod

__all__ = ["ANNEXES", "Annex", "design_strength", "gamma_M", "k_cr", "k_def", "k_h", "k_mod"]
