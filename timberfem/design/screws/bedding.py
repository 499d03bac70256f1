"""Internal; public through `screws`. The elastic screw as a beam on an elastic foundation (Hetényi 1946).

An `embedment_stiffness` is in N/mm², the line load per displacement. A length may be infinite. The screw is a solid
circle of its core, with free ends. Stiffnesses are in N/mm per shear plane.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from timberfem.arrays import Floats
from timberfem.design.internal.arguments import FACTOR, Arguments, Given, Kind, Result, require_choice, result
from timberfem.design.screws.johansen import PLATES, require_planes
from timberfem.inputs import units

_STEEL = 210000.0
_LONG = 40.0  # lambda t, beyond which the far end is not felt in double precision

_arguments = Arguments(
    **dict.fromkeys(
        ("length", "first_length", "second_length"),
        Kind(units.LENGTH, above=0, usual=(1, math.inf), may_be_infinite=True),
    ),
    **dict.fromkeys(
        ("embedment_stiffness", "first_embedment_stiffness", "second_embedment_stiffness"),
        Kind(units.LINE_STIFFNESS, above=0),
    ),
    core_diameter=Kind(units.LENGTH, above=0, usual=(1, 100)),
    E=Kind(units.STRESS, above=0, usual=(2500, 1e6)),
    stiffness=Kind(units.STIFFNESS, above=0, usual=(20, math.inf)),
    ratio=FACTOR,
)


class PeakMoment(NamedTuple):
    """The largest moment in Nmm, and its depth in the timber in mm."""

    moment: Result
    depth: Result


def timber_to_timber_stiffness(
    *,
    core_diameter: ArrayLike,
    first_embedment_stiffness: ArrayLike,
    second_embedment_stiffness: ArrayLike,
    first_length: ArrayLike = math.inf,
    second_length: ArrayLike = math.inf,
    shear_planes: int = 1,
    E: ArrayLike = _STEEL,
) -> Result:
    """The elastic slip modulus in N/mm per shear plane. In double shear the second member is the whole middle one."""
    require_planes(shear_planes)
    given = _arguments(
        core_diameter=core_diameter,
        first_embedment_stiffness=first_embedment_stiffness,
        second_embedment_stiffness=second_embedment_stiffness,
        first_length=first_length,
        second_length=second_length,
        E=E,
    )
    return result(
        _between_members(given, given.first_embedment_stiffness, given.second_embedment_stiffness, shear_planes)
    )


def steel_to_timber_stiffness(
    *,
    core_diameter: ArrayLike,
    embedment_stiffness: ArrayLike,
    plate: str,
    length: ArrayLike = math.inf,
    shear_planes: int = 1,
    E: ArrayLike = _STEEL,
) -> Result:
    """The same with a "thin" plate, in which the screw turns freely, or a "thick" or "central" one, which clamps it."""
    require_choice("plate", plate, PLATES)
    require_planes(shear_planes)
    given = _arguments(core_diameter=core_diameter, embedment_stiffness=embedment_stiffness, length=length, E=E)
    return result(_at_plate(given, given.embedment_stiffness, plate, shear_planes))


def timber_to_timber_embedment_stiffness(
    *,
    stiffness: ArrayLike,
    core_diameter: ArrayLike,
    first_length: ArrayLike = math.inf,
    second_length: ArrayLike = math.inf,
    ratio: ArrayLike = 1,
    shear_planes: int = 1,
    E: ArrayLike = _STEEL,
) -> Result:
    """The first member's, in N/mm², that gives a joint this `stiffness`. The second has `ratio` times that."""
    require_planes(shear_planes)
    given = _arguments(
        stiffness=stiffness,
        core_diameter=core_diameter,
        first_length=first_length,
        second_length=second_length,
        ratio=ratio,
        E=E,
    )
    return _inverse(given, lambda k: _between_members(given, k, given.ratio * k, shear_planes))


def steel_to_timber_embedment_stiffness(
    *,
    stiffness: ArrayLike,
    core_diameter: ArrayLike,
    plate: str,
    length: ArrayLike = math.inf,
    shear_planes: int = 1,
    E: ArrayLike = _STEEL,
) -> Result:
    """That in N/mm² which gives a joint with a plate this `stiffness`."""
    require_choice("plate", plate, PLATES)
    require_planes(shear_planes)
    given = _arguments(stiffness=stiffness, core_diameter=core_diameter, length=length, E=E)
    return _inverse(given, lambda k: _at_plate(given, k, plate, shear_planes))


def thin_plate_moment(
    *, shear: ArrayLike, core_diameter: ArrayLike, embedment_stiffness: ArrayLike, E: ArrayLike = _STEEL
) -> PeakMoment:
    """The largest moment in a long elastic screw under a thin plate."""
    given = _arguments(shear=shear, core_diameter=core_diameter, embedment_stiffness=embedment_stiffness, E=E)
    lam = _decay(given, given.embedment_stiffness)
    return PeakMoment(result(math.exp(-math.pi / 4) / math.sqrt(2) * given.shear / lam), result(math.pi / 4 / lam))


def _bending_stiffness(given: Given) -> Floats:
    return given.E * math.pi * given.core_diameter**4 / 64


def _decay(given: Given, k: Floats) -> Floats:
    return (k / (4 * _bending_stiffness(given))) ** 0.25


def _flexibility(given: Given, k: Floats, length: Floats, middle: bool) -> tuple[Floats, Floats, Floats]:
    """At the shear plane: slip per force, slip per moment, and rotation per moment.

    A `middle` member is loaded alike at both faces; any other has a free far end.
    """
    lam = _decay(given, k)
    x = np.minimum(lam * length, _LONG)
    S, C, s, c = np.sinh(x), np.cosh(x), np.sin(x), np.cos(x)
    if middle:
        D, terms = k * (S + s), (C + c, S - s, C - c)
    else:
        D, terms = k * (S**2 - s**2), (S * C - s * c, S**2 + s**2, S * C + s * c)
    return 2 * lam * terms[0] / D, 2 * lam**2 * terms[1] / D, 4 * lam**3 * terms[2] / D


def _between_members(given: Given, k1: Floats, k2: Floats, shear_planes: int) -> Floats:
    f = _flexibility(given, k1, given.first_length, False)
    g = _flexibility(given, k2, given.second_length, shear_planes == 2)
    return 1 / (f[0] + g[0] - (f[1] - g[1]) ** 2 / (f[2] + g[2]))


def _at_plate(given: Given, k: Floats, plate: str, shear_planes: int) -> Floats:
    f11, f12, f22 = _flexibility(given, k, given.length, shear_planes == 2 and plate != "central")
    return 1 / (f11 if plate == "thin" else f11 - f12**2 / f22)


def _inverse(given: Given, stiffness_of: Callable[[Floats], Floats]) -> Result:
    """The stiffness grows with a power of k between about 3/4 and 1, so each step cuts the error to a quarter."""
    k = (4 * given.stiffness) ** (4 / 3) / (4 * _bending_stiffness(given)) ** (1 / 3)  # exact for long equal members
    for _ in range(200):
        factor = given.stiffness / stiffness_of(k)
        k = k * factor
        if np.all(np.abs(factor - 1) < 1e-13):
            break
    return result(k)
