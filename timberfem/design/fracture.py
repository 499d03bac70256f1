"""Fracture along the grain in mixed mode: criteria, and the lengths that belong to a material.

Release rates and fracture energies are in N/mm. The formulas are textbook results that were not checked against their
first publications.
"""

from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from timberfem.design.internal.arguments import Arguments, Kind, Result, require_choice, result
from timberfem.inputs import units

__all__ = ["crack_moduli", "load_factor", "mean_stress_length"]

FractureCriterion = Literal["total", "linear", "quadratic", "wu"]

_RATE, _ENERGY = Kind(units.FRACTURE_ENERGY, least=0), Kind(units.FRACTURE_ENERGY, above=0)
_arguments = Arguments(GI=_RATE, GII=_RATE, GIc=_ENERGY, GIIc=_ENERGY, E90=Kind(units.STRESS, above=0), nu=Kind())


def load_factor(*, criterion: str, GI: ArrayLike, GII: ArrayLike, GIc: ArrayLike, GIIc: ArrayLike) -> Result:
    """The factor on the loads at which a crack grows.

    With p = GI / GIc and q = GII / GIIc, "total" is GI + GII = GIc (Vogl 2023), "linear" p + q = 1,
    "quadratic" p² + q² = 1, and "wu" sqrt(p) + q = 1 (Wu 1967).
    """
    require_choice("criterion", criterion, get_args(FractureCriterion))
    given = _arguments(GI=GI, GII=GII, GIc=GIc, GIIc=GIIc)
    with np.errstate(divide="ignore"):
        return result(1 / np.sqrt(exposure(criterion, given.GI, given.GII, given.GIc, given.GIIc)))


def exposure(criterion: str, GI: Result, GII: Result, GIc: Result, GIIc: Result) -> Result:
    """Internal: 1 / (load factor)²."""
    p, q = GI / GIc, GII / GIIc
    if criterion == "wu":
        return (np.sqrt(p) + np.sqrt(p + 4 * q)) ** 2 / 4
    return {"total": (GI + GII) / GIc, "linear": p + q, "quadratic": np.hypot(p, q)}[criterion]


def crack_moduli(*, E0: ArrayLike, E90: ArrayLike, G: ArrayLike, nu: ArrayLike) -> tuple[Result, Result]:
    """E_I and E_II in G = K² / E, for a crack along the grain in plane stress (Sih, Paris and Irwin 1965)."""
    given = _arguments(E0=E0, E90=E90, G=G, nu=nu)
    ratio = np.sqrt(given.E0 / given.E90)
    opening = np.sqrt(2 * given.E0 * given.E90 / (ratio + given.E0 / (2 * given.G) - given.nu))
    return result(opening), result(opening * ratio)


def mean_stress_length(
    *, E0: ArrayLike, E90: ArrayLike, G: ArrayLike, nu: ArrayLike, GIc: ArrayLike, f_t90: ArrayLike
) -> Result:
    """x0 = 2 E_I GIc / (pi f_t90²), over which the mean stress of a long crack reaches f_t90 as G reaches GIc.

    `f_t90` is the mean strength of small, clear specimens, about 3 MPa for spruce. An initial crack is x0 / 2.
    """
    given = _arguments(GIc=GIc, f_t90=f_t90)
    return result(2 * crack_moduli(E0=E0, E90=E90, G=G, nu=nu)[0] * given.GIc / (np.pi * given.f_t90**2))
