"""Internal; public through `reinforcement`. One rod or screw in timber. Equation numbers are those of Dietsch 2012."""

import math

import numpy as np
from numpy.typing import ArrayLike

from timberfem.design.internal.arguments import Arguments, Kind, Result, report_outside, require_choice, result
from timberfem.inputs import units

_ENDS = ("unloaded", "loaded")
ROD_EA = Kind(units.FORCE, above=0, usual=(1e5, math.inf))

_arguments = Arguments(
    EA=ROD_EA,
    axial_modulus=Kind(units.STIFFNESS, above=0, usual=(300, math.inf)),
    lateral_modulus=Kind(units.STIFFNESS, least=0),
    bond=Kind(units.LINE_STIFFNESS, above=0),
    embedded_length=Kind(units.LENGTH, above=0, usual=(10, math.inf)),
    diameter=Kind(units.LENGTH, above=0, usual=(1, 100)),
    angle=Kind(units.ANGLE, least=0, most=90),
)


def bond_modulus(*, axial_modulus: ArrayLike, EA: ArrayLike, embedded_length: ArrayLike, measured_at: str) -> Result:
    """The bond in N/mm per mm of rod, from a withdrawal test's force over the slip of one end (eqs. 3-22 and 3-23).

    `measured_at` is "unloaded", as in eq. 3-22, or "loaded". `EA` is that of the rod's core.
    """
    require_choice("measured_at", measured_at, _ENDS)
    given = _arguments(axial_modulus=axial_modulus, EA=EA, embedded_length=embedded_length)
    target = given.axial_modulus * given.embedded_length / given.EA
    curve = np.sinh if measured_at == "unloaded" else np.tanh
    low = np.zeros_like(target)
    high = np.minimum(np.sqrt(target), 700) if measured_at == "unloaded" else target + np.sqrt(target)
    for _ in range(60):  # bisection for lambda l in lambda l curve(lambda l) = target
        middle = (low + high) / 2
        short = middle * curve(middle) < target
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return result((high / given.embedded_length) ** 2 * given.EA)


def axial_modulus(*, bond: ArrayLike, EA: ArrayLike, embedded_length: ArrayLike, measured_at: str) -> Result:
    """K_ax in N/mm, the force over the slip of the "loaded" or "unloaded" end: the inverse of `bond_modulus`."""
    require_choice("measured_at", measured_at, _ENDS)
    given = _arguments(bond=bond, EA=EA, embedded_length=embedded_length)
    decay = np.sqrt(given.bond / given.EA)
    curve = np.sinh if measured_at == "unloaded" else np.tanh
    return result(given.EA * decay * curve(decay * given.embedded_length))


def gamma(*, bond: ArrayLike, EA: ArrayLike, embedded_length: ArrayLike) -> Result:
    """The share of its stiffness that a rod on an elastic bond adds (eq. 3-29). `embedded_length` is half the rod."""
    given = _arguments(bond=bond, EA=EA, embedded_length=embedded_length)
    return result(1 / (1 + np.pi**2 * given.EA / ((2 * given.embedded_length) ** 2 * given.bond)))


def characteristic_withdrawal(
    *, diameter: ArrayLike, embedded_length: ArrayLike, density: ArrayLike, angle: ArrayLike
) -> Result:
    """R_ax,k in N of a screw at `angle` to the grain, from the characteristic density (DIN 1052:2008; eq. 3-45)."""
    given = _arguments(diameter=diameter, embedded_length=embedded_length, density=density, angle=angle)
    report_outside(given.angle, 45, 90, "the withdrawal rule of DIN 1052 is for angles from 45 to 90 degrees")
    report_outside(given.density, 0, 500, "the withdrawal rule of DIN 1052 is for densities of up to 500 kg/m³")
    across = 80e-6 * given.density**2 * given.embedded_length * given.diameter
    return result(across / _hankinson(given.angle, 4 / 3))


def mean_withdrawal(*, diameter: ArrayLike, embedded_length: ArrayLike, density: ArrayLike, angle: ArrayLike) -> Result:
    """The mean withdrawal capacity in N of a self-tapping screw, from the mean density (eq. 3-46). No design value."""
    given = _arguments(diameter=diameter, embedded_length=embedded_length, density=density, angle=angle)
    report_outside(given.diameter, 6, 12, "the mean withdrawal capacity fits screws with diameters from 6 to 12 mm")
    across = 0.6 * np.sqrt(given.diameter) * given.embedded_length**0.9 * given.density**0.8
    return result(across / _hankinson(given.angle, 1.2))


def limit_slip(*, diameter: ArrayLike, embedded_length: ArrayLike, density: ArrayLike, angle: ArrayLike) -> Result:
    """The slip in mm at which a screw reaches its withdrawal capacity (Blaß, Bejtka and Uibel 2006; eq. 3-51)."""
    given = _arguments(diameter=diameter, embedded_length=embedded_length, density=density, angle=angle)
    report_outside(given.diameter, 6, 12, "the limit slip fits screws with diameters from 6 to 12 mm")
    report_outside(given.embedded_length, 0, 120, "the limit slip fits embedded lengths of up to 120 mm")
    across = 0.0016 * given.diameter * np.sqrt(given.density * given.embedded_length)
    return result(across / _hankinson(given.angle, 1.54))


def lateral_modulus(*, diameter: ArrayLike, density: ArrayLike) -> Result:
    """K_ser in N/mm of a rod loaded across its axis, from the characteristic density (DIN 1052:2008; eq. 4-9)."""
    given = _arguments(diameter=diameter, density=density)
    return result(given.density**1.5 * given.diameter / 20)


def joint_modulus(*, axial_modulus: ArrayLike, lateral_modulus: ArrayLike, angle: ArrayLike, rule: str) -> Result:
    """The force along a crack over its slip, in N/mm, for one rod at `angle` to it. There is no friction.

    "dietsch" is K_ax cos + K_ser sin (eq. 4-10), which is on the stiff side. "resolved" is K_ax cos² + K_ser sin², from
    the two springs on a closed joint. The rod's two embedded halves act in series: to count that, pass half the
    loaded-end K_ax of one. Rods per length times this modulus give a `joint_stiffness`.
    """
    require_choice("rule", rule, ("dietsch", "resolved"))
    given = _arguments(axial_modulus=axial_modulus, lateral_modulus=lateral_modulus, angle=angle)
    alpha, power = np.radians(given.angle), 1 if rule == "dietsch" else 2
    return result(given.axial_modulus * np.cos(alpha) ** power + given.lateral_modulus * np.sin(alpha) ** power)


def _hankinson(angle: Result, along: float) -> Result:
    return 1 + (along - 1) * np.cos(np.radians(angle)) ** 2
