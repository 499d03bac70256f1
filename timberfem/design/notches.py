"""Design rules for a beam with a notch on its tension side. Equation numbers are those of Vogl 2023.

Values are in N, mm and MPa, or text with a unit. Each may be an array; they broadcast against each other.
`net_depth` is the depth that remains at the notch, and `support_distance` runs from the reaction to the notch corner.
The formulas write alpha = net_depth / depth and beta = support_distance / depth.
"""

from collections.abc import Mapping
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from timberfem.arrays import Floats
from timberfem.design.internal.arguments import (
    DISTANCE,
    FACTOR,
    LENGTH,
    Arguments,
    Given,
    Kind,
    Result,
    first,
    report,
    report_outside,
    result,
)
from timberfem.design.internal.arguments import range_messages as range_messages
from timberfem.errors import InputError
from timberfem.inputs import units

__all__ = [
    "K_N",
    "gustafsson_load_factor",
    "gustafsson_moment",
    "gustafsson_shear",
    "k_v",
    "reinforcement_force",
    "shear_resistance",
]

K_N: Mapping[str, float] = MappingProxyType({"solid": 5.0, "glulam": 6.5, "LVL": 4.5})
"""The constant k_n of EN 1995-1-1, 6.5.2, by product. It contains the fracture energy of spruce."""

_arguments = Arguments(
    net_depth=LENGTH,
    support_distance=DISTANCE,
    k_n=FACTOR,
    taper=Kind(least=0),
    fracture_energy=Kind(units.FRACTURE_ENERGY, above=0, usual=(0, 10)),
)


def k_v(
    *, depth: ArrayLike, net_depth: ArrayLike, support_distance: ArrayLike, k_n: ArrayLike, taper: ArrayLike = 0.0
) -> Result:
    """The factor on the shear strength at a notch on the side of the support (EN 1995-1-1, 6.5.2; eq. 2).

    `k_n` is in `K_N`. `taper` is the length of the slope over the depth of the notch, 0 for a square notch.
    """
    given = _checked(depth=depth, net_depth=net_depth, support_distance=support_distance, k_n=k_n, taper=taper)
    _report_eurocode_range(given)
    return result(_k_v(given))


def shear_resistance(
    *,
    width: ArrayLike,
    depth: ArrayLike,
    net_depth: ArrayLike,
    support_distance: ArrayLike,
    f_v: ArrayLike,
    k_n: ArrayLike,
    k_cr: ArrayLike,
    taper: ArrayLike = 0.0,
) -> Result:
    """The shear force in N at which 1.5 V / (k_cr width net_depth) = k_v f_v (EN 1995-1-1, 6.5.2; eq. 1).

    It is a design resistance only if `f_v` is a design strength.
    """
    given = _checked(
        width=width,
        depth=depth,
        net_depth=net_depth,
        support_distance=support_distance,
        f_v=f_v,
        k_n=k_n,
        k_cr=k_cr,
        taper=taper,
    )
    _report_eurocode_range(given)
    return result(_k_v(given) * given["f_v"] * given["k_cr"] * given["width"] * given["net_depth"] / 1.5)


def gustafsson_shear(
    *,
    width: ArrayLike,
    depth: ArrayLike,
    net_depth: ArrayLike,
    support_distance: ArrayLike,
    E0: ArrayLike,
    G: ArrayLike,
    fracture_energy: ArrayLike,
) -> Result:
    """The support reaction in N at which a square notch splits along the grain (Gustafsson 1988; eq. 17).

    The two terms of the denominator each have their own root, as eq. 18 requires.
    """
    given = _checked(
        width=width,
        depth=depth,
        net_depth=net_depth,
        support_distance=support_distance,
        E0=E0,
        G=G,
        fracture_energy=fracture_energy,
    )
    _report_gustafsson_range(given)
    b, h, alpha, beta = given["width"], given["depth"], _alpha(given), _beta(given)
    shear_term = np.sqrt(0.6 * (alpha - alpha**2) / given["G"])
    bending_term = beta * np.sqrt(6 * (1 / alpha - alpha**2) / given["E0"])
    return result(b * alpha * h * np.sqrt(given["fracture_energy"] / h) / (shear_term + bending_term))


def gustafsson_load_factor(
    *,
    width: ArrayLike,
    depth: ArrayLike,
    net_depth: ArrayLike,
    shear: ArrayLike,
    moment: ArrayLike,
    E0: ArrayLike,
    G: ArrayLike,
    fracture_energy: ArrayLike,
) -> Result:
    """The factor on the section forces at which a square notch anywhere splits (Gustafsson 1988; eqs. 18 and 19).

    `shear` and `moment` act at the corner and are positive when they open the crack. There is no axial force.
    """
    given = _checked(
        width=width,
        depth=depth,
        net_depth=net_depth,
        shear=shear,
        moment=moment,
        E0=E0,
        G=G,
        fracture_energy=fracture_energy,
    )
    b, h, alpha = given["width"], given["depth"], _alpha(given)
    tau = 1.5 * given["shear"] / (b * alpha * h)
    sigma = 6 * given["moment"] / (b * (alpha * h) ** 2)
    action = tau * np.sqrt(8 * (alpha - alpha**2) / given["G"]) + sigma * np.sqrt(5 * (alpha - alpha**4) / given["E0"])
    if np.any(closed := action <= 0):
        raise InputError(
            f"shear = {first(given['shear'], closed)} N and moment = {first(given['moment'], closed)} Nmm do not "
            "open the crack, so Gustafsson's formula does not apply. Both are positive when they open it"
        )
    _report_gustafsson_range(given)
    return result(np.sqrt(30 * given["fracture_energy"] / h) / action)


def gustafsson_moment(
    *, width: ArrayLike, depth: ArrayLike, net_depth: ArrayLike, E0: ArrayLike, fracture_energy: ArrayLike
) -> Result:
    """The moment in Nmm at which a square notch splits where there is no shear (Gustafsson 1988; eq. 20)."""
    given = _checked(width=width, depth=depth, net_depth=net_depth, E0=E0, fracture_energy=fracture_energy)
    _report_gustafsson_range(given)
    b, h, alpha = given["width"], given["depth"], _alpha(given)
    return result(np.sqrt(given["fracture_energy"] * given["E0"] * b**2 * h**3 / (6 * (1 / alpha**3 - 1))))


def reinforcement_force(*, shear: ArrayLike, depth: ArrayLike, net_depth: ArrayLike) -> Result:
    """The force for which the rods at a notch are designed (German annex to EN 1995-1-1; not checked against it)."""
    given = _checked(shear=shear, depth=depth, net_depth=net_depth)
    removed = 1 - _alpha(given)
    return result(1.3 * given["shear"] * (3 * removed**2 - 2 * removed**3))


def _alpha(given: Given) -> Floats:
    return given["net_depth"] / given["depth"]


def _beta(given: Given) -> Floats:
    return given["support_distance"] / given["depth"]


def _k_v(given: Given) -> Floats:
    alpha, root_h = _alpha(given), np.sqrt(given["depth"])
    geometry = np.sqrt(alpha * (1 - alpha)) + 0.8 * _beta(given) * np.sqrt(1 / alpha - alpha**2)
    return np.minimum(1.0, given["k_n"] * (1 + 1.1 * given["taper"] ** 1.5 / root_h) / (root_h * geometry))


def _report_eurocode_range(given: Given) -> None:
    """The limits of ÖNORM B 1995-1-1:2019 (eq. 3)."""
    lead = "the Austrian annex admits the notch rule of EN 1995-1-1 only for"
    report_outside(_alpha(given), 0.5, 1, f"{lead} net_depth / depth >= 0.5")
    report_outside(_beta(given), 0, 0.4, f"{lead} support_distance / depth <= 0.4")


def _report_gustafsson_range(given: Given) -> None:
    rule = "Gustafsson's formula was compared with finite elements for net_depth / depth from 0.4 to 0.9 (Vogl 2023)"
    report_outside(_alpha(given), 0.4, 0.9, rule)
    if "shear" in given and np.any((given["shear"] < 0) | (given["moment"] < 0)):
        report(
            "Gustafsson's formula was made for a shear and a moment that both open the crack. Here one of them closes "
            "it, and the formula may overestimate the failure load"
        )


def _checked(**arguments: ArrayLike) -> Given:
    given = _arguments(**arguments)
    if np.any(wrong := given["net_depth"] >= given["depth"]):
        raise InputError(
            f"net_depth, the depth that remains at the notch, must be less than depth = "
            f"{first(given['depth'], wrong)}, got {first(given['net_depth'], wrong)}"
        )
    return given
