"""A key of beech LVL that crosses a joint between CLT panels and is crushed across its grain (Schmidt 2018, ch. 4).

Its `thickness` is measured along the joint, and it sits `embedment` deep in each panel. `bearing_thickness` sums the
panel's layers along the joint. Forces are those of one key at about 12 mm of slip. There is no rope effect.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from timberfem.arrays import Floats
from timberfem.design.internal.arguments import (
    DISTANCE,
    FACTOR,
    FORCE,
    LENGTH,
    STRENGTH,
    Arguments,
    Given,
    Kind,
    Result,
    report_outside,
    result,
)
from timberfem.design.internal.backbones import backbone_force
from timberfem.design.statistics import Characteristic, characteristic_value
from timberfem.errors import InputError
from timberfem.inputs import units

__all__ = [
    "calibration",
    "characteristic_capacity",
    "group_force",
    "hankinson",
    "least_spacing",
    "mean_capacity",
    "stress_blocks",
]

_arguments = Arguments(
    **dict.fromkeys(("thickness", "embedment", "bearing_thickness", "spacing"), LENGTH),
    **dict.fromkeys(("k_mean", "k_con"), FACTOR),
    stress=STRENGTH,
    eccentricity=DISTANCE,
    forces=FORCE,
    angle=Kind(units.ANGLE, least=0, most=90),
    slip=Kind(units.LENGTH),
)

_BLOCK = 0.8  # a stress block's share of its zone
_LEVEL = 0.95  # and of the peak stress
_SPACING = 11  # thicknesses


@dataclass(frozen=True)
class StressBlocks:
    """The `zone` next to the joint carries `near_force`, the rest `far_force` against it; `force` is left."""

    zone: Result
    near_force: Result
    far_force: Result
    force: Result


def stress_blocks(
    *, embedment: ArrayLike, bearing_thickness: ArrayLike, stress: ArrayLike, eccentricity: ArrayLike = 0.0
) -> StressBlocks:
    """The two opposite pressures on each half of a key (eqs. 4-4 to 4-9).

    `eccentricity` is the key's moment in the joint over its shear: 0 for equal embedments.
    """
    sizes = {"embedment": embedment, "bearing_thickness": bearing_thickness, "eccentricity": eccentricity}
    given = _arguments(**sizes, stress=stress)
    t_e, e = given.embedment, 1.25 * given.eccentricity
    x = np.sqrt(e**2 + 1.25 * t_e * e + (7 * t_e / 8) ** 2) - e - t_e / 8
    q = _BLOCK * _LEVEL * given.bearing_thickness * given.stress
    return StressBlocks(*map(result, (x, q * x, q * (t_e - x), q * (2 * x - t_e))))


def mean_capacity(
    *,
    thickness: ArrayLike,
    embedment: ArrayLike,
    bearing_thickness: ArrayLike,
    f_c90: ArrayLike = 21.1,
    k_mean: ArrayLike = 1.45,
) -> Result:
    """The force at 12 mm of slip (eq. 4-10).

    Here `f_c90` is the mean stress of a 40 mm block squeezed by 5 mm, not the value of EN 408.
    """
    sizes = {"thickness": thickness, "embedment": embedment, "bearing_thickness": bearing_thickness}
    given = _arguments(**sizes, f_c90=f_c90, k_mean=k_mean)
    return result(_LEVEL * given.k_mean * _unfitted(given))


def characteristic_capacity(
    *,
    thickness: ArrayLike,
    embedment: ArrayLike,
    bearing_thickness: ArrayLike,
    f_c90: ArrayLike = 10.0,
    k_con: ArrayLike = 2.75,
) -> Result:
    """The same by eq. 4-14, from the characteristic `f_c90` of EN 408."""
    sizes = {"thickness": thickness, "embedment": embedment, "bearing_thickness": bearing_thickness}
    given = _arguments(**sizes, f_c90=f_c90, k_con=k_con)
    return result(given.k_con * _unfitted(given))


def calibration(
    *,
    forces: ArrayLike,
    thickness: ArrayLike,
    embedment: ArrayLike,
    bearing_thickness: ArrayLike,
    f_c90: ArrayLike = 10.0,
) -> Characteristic:
    """k_con as the `value` for the `forces` of single tests (eqs. 4-11 to 4-13). Sizes may differ between tests."""
    sizes = {"thickness": thickness, "embedment": embedment, "bearing_thickness": bearing_thickness}
    given = _arguments(forces=forces, **sizes, f_c90=f_c90)
    if given.forces.ndim != 1 or len(given.forces) < 2:
        raise InputError("forces must be a list of at least two test results")
    return characteristic_value(values=given.forces / _unfitted(given))


def _unfitted(given: Given) -> Floats:
    report_outside(given.thickness, 25, 40, "LVL keys were tested with a thickness from 25 to 40 mm")
    slenderness = given.embedment / given.thickness
    report_outside(slenderness, 1, 3.5, "LVL keys were tested with an embedment from 1 to 3.5 thicknesses")
    return given.bearing_thickness * _BLOCK * given.f_c90 * np.minimum(given.embedment, 2 * given.thickness) / 2


def least_spacing(*, thickness: ArrayLike, spacing: ArrayLike | None = None) -> Result:
    """Between axes, and from an axis to the loaded end (ch. 4.9). A `spacing` below it is reported."""
    given = _arguments(thickness=thickness, **({} if spacing is None else {"spacing": spacing}))
    if spacing is not None:
        rule = f"LVL keys need a spacing and an end distance of {_SPACING} thicknesses, or the CLT shears off"
        report_outside(given.spacing / given.thickness, _SPACING, math.inf, rule)
    return result(_SPACING * given.thickness)


def hankinson(*, angle: ArrayLike, f_c0: ArrayLike = 44.0, f_c90: ArrayLike = 4.4) -> Result:
    """The CLT's strength at an angle to the grain (eq. 4-1). Short keys turn by 5 to 15 degrees."""
    given = _arguments(angle=angle, f_c0=f_c0, f_c90=f_c90)
    across = np.sin(np.radians(given.angle)) ** 2
    return result(given.f_c0 * given.f_c90 / (given.f_c0 * across + given.f_c90 * (1 - across)))


def group_force(*, slip: ArrayLike, backbone: ArrayLike, play: ArrayLike) -> Result:
    """The force of a row of keys, each of which follows the `backbone` once its own `play` is taken up."""
    slips, plays = _arguments(slip=slip).slip, np.atleast_1d(DISTANCE.read("play", play))
    if plays.ndim != 1 or not len(plays):
        raise InputError("play must be a list with one value for each key")
    engaged = np.maximum(np.abs(slips)[..., None] - plays, 0)
    return result(np.sign(slips) * backbone_force(backbone, engaged).sum(axis=-1))
