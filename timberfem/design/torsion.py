"""Free torsion of a rectangle with one shear modulus, as in timber with the grain along the beam.

Values are in N, mm and MPa, or text with a unit. Each may be an array; they broadcast against each other.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from timberfem.design.internal.arguments import Arguments, Kind, Result, require, result
from timberfem.inputs import units

__all__ = ["rectangle", "shear_stress"]

_arguments = Arguments(torque=Kind(units.MOMENT))
_CATALAN = 0.915965594177219  # the sum of (-1)^i / (2 i + 1)²
_ODD_FIFTHS = 1.0045237627951396  # the sum of 1 / (2 i + 1)⁵


@dataclass(frozen=True)
class Torsion:
    """The torsion constant in mm⁴, and the size of the shear stress at the middle of the side and top faces."""

    constant: Result
    tau_side: Result
    tau_top: Result


def rectangle(*, torque: ArrayLike, width: ArrayLike, depth: ArrayLike) -> Torsion:
    """Saint-Venant's exact series. The longer face has the larger stress."""
    given = _arguments(torque=torque, width=width, depth=depth)
    b, h = np.minimum(given.width, given.depth), np.maximum(given.width, given.depth)
    n = np.arange(1, 30, 2)
    decay = np.exp(-np.pi / 2 * n * (h / b)[..., None])
    sech, tanh_gap = 2 * decay / (1 + decay**2), 2 * decay**2 / (1 + decay**2)  # the latter is 1 - tanh
    constant = b**3 * h / 3 * (1 - 192 / np.pi**5 * b / h * (_ODD_FIFTHS - np.sum(tanh_gap / n**5, axis=-1)))
    thin = np.abs(given.torque) * b / constant
    long_face = thin * (1 - 8 / np.pi**2 * np.sum(sech / n**2, axis=-1))
    short_face = thin * 8 / np.pi**2 * (_CATALAN - np.sum((-1.0) ** (n // 2) * tanh_gap / n**2, axis=-1))
    upright = given.depth >= given.width
    side, top = np.where(upright, long_face, short_face), np.where(upright, short_face, long_face)
    return Torsion(result(constant), result(side), result(top))


def shear_stress(*, torque: ArrayLike, width: ArrayLike, depth: ArrayLike, k_cr: ArrayLike = 1.0) -> Result:
    """The size of M / (eta_2 (k_cr width)² depth), with eta_2 of the whole section (Dietsch 2012, eqs. 3-49, 3-50).

    The k_cr of the check for shear force is too severe here: side cracks raise the stress from torsion less.
    """
    given = _arguments(torque=torque, width=width, depth=depth, k_cr=k_cr)
    require("width", given.width, given.width <= given.depth, "the shorter side, at most the depth")
    ratio = given.width / given.depth
    eta_2 = (1 - 0.63 * ratio + 0.48 * ratio**3 - 0.23 * ratio**5) / 3
    return result(np.abs(given.torque) / (eta_2 * (given.k_cr * given.width) ** 2 * given.depth))
