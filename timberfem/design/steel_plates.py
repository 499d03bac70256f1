"""A flat steel plate that crosses a joint between CLT panels and bends about its weak axis (Schmidt 2018, ch. 5).

It sits `embedment` deep in a slit in each panel, with the free length `gap` between them. `bearing_thickness` sums the
layers along the joint, and `bearing_strength` is theirs along the grain. Names that begin with `second_` are for the
second panel, where it differs. Forces are those of one plate, without partial factors.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from timberfem.arrays import Floats
from timberfem.design.internal.arguments import (
    DISTANCE,
    FACTOR,
    FORCE,
    LENGTH,
    STRENGTH,
    Arguments,
    Kind,
    Result,
    report_outside,
    require,
    result,
)
from timberfem.errors import InputError
from timberfem.inputs import units

__all__ = [
    "bend_strain",
    "capacity",
    "elastic_stiffness",
    "embedment_study",
    "fatigue_cycles",
    "fatigue_damage",
    "fatigue_strain",
    "fracture_strain",
    "least_embedment",
    "plastic_moment",
    "rope_effect",
    "rope_gain",
    "shear_capacity",
    "timber_share",
]

_STEEL = Kind(units.STRESS, above=0, usual=(50, 2500))
_SCATTER = Kind(units.STRESS, least=0)
_STRAIN = Kind(units.FRACTION, above=0, usual=(0, 1))
_arguments = Arguments(
    **dict.fromkeys(
        ("embedment", "second_embedment", "bearing_thickness", "panel_thickness", "length", "slip"), LENGTH
    ),
    **dict.fromkeys(("bearing_strength", "second_bearing_strength"), STRENGTH),
    **dict.fromkeys(("bearing_deviation", "second_bearing_deviation", "steel_deviation"), _SCATTER),
    **dict.fromkeys(("friction", "joint_friction"), Kind(least=0, most=2)),
    **dict.fromkeys(("area", "fracture_area"), Kind(units.AREA, above=0)),
    thickness=Kind(units.LENGTH, above=0, usual=(0.5, math.inf)),
    bend_radius=LENGTH,
    gap=DISTANCE,
    steel_strength=_STEEL,
    plastic_moment=Kind(units.MOMENT, above=0, usual=(3000, math.inf)),
    E=Kind(units.STRESS, above=0, usual=(1e4, 1e6)),
    foundation_modulus=Kind(units.AREA_STIFFNESS, above=0),
    force=FORCE,
    gain=Kind(units.FRACTION, least=0, usual=(0, 1)),
    plastic_strain=_STRAIN,
    cycles=Kind(least=0.5),
    fracture_strain=FACTOR,
    exponent=Kind(below=0, usual=(-0.7, -0.5)),
)

_Z_95 = 1.6449  # the normal distribution's 95 % quantile
# Table 5-6: the gain in force at 12 and 18 mm of slip, from a solid model with a gap of 40 mm.
_FRICTIONS = (0.01, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6)
_GAINS_12 = (0, 0.0106, 0.0124, 0.0149, 0.0209, 0.0279, 0.0349)
_GAINS_18 = (0, 0.0413, 0.0659, 0.0863, 0.108, 0.128, 0.143)


@dataclass(frozen=True)
class Capacity:
    """The least `force` of the `modes` "a" to "f", its `mode`, and the length that it crushes in each panel."""

    force: Result
    mode: str | NDArray[np.str_]
    modes: dict[str, Result]
    crushed_length: Result
    second_crushed_length: Result


@dataclass(frozen=True)
class Embedment:
    """The least depth in each panel at which two hinges form, and the `force` that they then carry."""

    embedment: Result
    second_embedment: Result
    force: Result


@dataclass(frozen=True)
class EmbedmentStudy:
    """The scatter of the least embedment. `rule` takes the 5 % timber and the 95 % steel, and has `covered` a share."""

    mean: float
    cov: float
    quantile_98: float
    rule: float
    covered: float


@dataclass(frozen=True)
class RopeEffect:
    """`length` lies between the hinges. `total` is the force with the plate's tension and the panels' friction."""

    crushed_length: Result
    length: Result
    added: Result
    axial_force: Result
    total: Result


def plastic_moment(*, width: ArrayLike, thickness: ArrayLike, steel_strength: ArrayLike) -> Result:
    """f w t² / 4 (eq. 5-4). The yield strength gives the `capacity` at about 3 mm, the tensile strength at 12 mm."""
    given = _arguments(width=width, thickness=thickness, steel_strength=steel_strength)
    return result(given.steel_strength * given.width * given.thickness**2 / 4)


def capacity(
    *,
    plastic_moment: ArrayLike,
    embedment: ArrayLike,
    gap: ArrayLike,
    bearing_thickness: ArrayLike,
    bearing_strength: ArrayLike,
    second_embedment: ArrayLike | None = None,
    second_bearing_strength: ArrayLike | None = None,
) -> Capacity:
    """The least force of the six yield modes (eqs. 5-5 to 5-11, with the misprints of 5-8 and 5-9 put right).

    In modes a and b a panel is crushed throughout, in c the plate turns unbent, d and e have one hinge, and f has two.
    """
    given = _arguments(
        plastic_moment=plastic_moment,
        embedment=embedment,
        second_embedment=embedment if second_embedment is None else second_embedment,
        gap=gap,
        bearing_thickness=bearing_thickness,
        bearing_strength=bearing_strength,
        second_bearing_strength=bearing_strength if second_bearing_strength is None else second_bearing_strength,
    )
    t1, t2, g = given.embedment, given.second_embedment, given.gap
    q, B = given.bearing_thickness * given.bearing_strength, given.second_bearing_strength / given.bearing_strength
    r = given.plastic_moment / q
    turning = np.sqrt(4 * g**2 + (2 + 1 / B) * t1**2 + (2 + B) * t2**2 + 4 * g * (t1 + t2) + 2 * t1 * t2)
    first = np.sqrt(g**2 + g * t1 + (1 + 1 / B) * t1**2 / 2 + (1 + 2 / B) * r)
    second = np.sqrt(g**2 + g * t2 + (1 + B) * t2**2 / 2 + (2 + 1 / B) * r)
    modes = {
        "a": q * t1,
        "b": q * B * t2,
        "c": q * B / (1 + B) * (turning - 2 * g - t1 - t2),
        "d": q * 2 * B / (2 + B) * (first - g - t1 / 2),
        "e": q * 2 * B / (1 + 2 * B) * (second - g - t2 / 2),
        "f": _two_hinges(given.plastic_moment, g, q, q * B),
    }
    forces = np.array(list(modes.values()))
    force, mode = forces.min(axis=0), np.array(list(modes))[forces.argmin(axis=0)]
    return Capacity(
        result(force),
        mode if mode.ndim else str(mode),
        {name: result(values) for name, values in modes.items()},
        result(force / q),
        result(force / (q * B)),
    )


def _two_hinges(moment: Floats, gap: Floats | float, q_1: Floats, q_2: Floats) -> Floats:
    """Eq. 5-10, as the root of 2 M = F (g + F / 2 q_1 + F / 2 q_2)."""
    return 4 * moment / (gap + np.sqrt(gap**2 + 4 * moment * (1 / q_1 + 1 / q_2)))


def _depths(moment: Floats, gap: Floats | float, q_1: Floats, q_2: Floats) -> list[Floats]:
    force = _two_hinges(moment, gap, q_1, q_2)
    return [force / q + 2 * np.sqrt(moment / q) for q in (q_1, q_2)]


def least_embedment(
    *,
    plastic_moment: ArrayLike,
    gap: ArrayLike,
    bearing_thickness: ArrayLike,
    bearing_strength: ArrayLike,
    second_bearing_strength: ArrayLike | None = None,
) -> Embedment:
    """The depth in each panel that gives two hinges (eqs. 5-12 and 5-13).

    Mean values are not enough, and cycling crushes 2 to 4 times the first length.
    """
    given = _arguments(
        plastic_moment=plastic_moment,
        gap=gap,
        bearing_thickness=bearing_thickness,
        bearing_strength=bearing_strength,
        second_bearing_strength=bearing_strength if second_bearing_strength is None else second_bearing_strength,
    )
    q_1, q_2 = given.bearing_thickness * given.bearing_strength, given.bearing_thickness * given.second_bearing_strength
    first, second = _depths(given.plastic_moment, given.gap, q_1, q_2)
    return Embedment(result(first), result(second), result(_two_hinges(given.plastic_moment, given.gap, q_1, q_2)))


def embedment_study(
    *,
    width: ArrayLike,
    thickness: ArrayLike,
    gap: ArrayLike,
    bearing_thickness: ArrayLike,
    bearing_strength: ArrayLike = 43.3,
    bearing_deviation: ArrayLike = 5.91,
    second_bearing_strength: ArrayLike | None = None,
    second_bearing_deviation: ArrayLike | None = None,
    steel_strength: ArrayLike = 455.0,
    steel_deviation: ArrayLike = 59.9,
    draws: int = 10_000,
    seed: int = 0,
) -> EmbedmentStudy:
    """The Monte Carlo study of ch. 5.4.2: independent normal strengths, with both panels' depths pooled.

    The default means and standard deviations are the thesis's. Draws with a strength below zero are left out.
    """
    given = _arguments.numbers(
        width=width,
        thickness=thickness,
        gap=gap,
        bearing_thickness=bearing_thickness,
        bearing_strength=bearing_strength,
        bearing_deviation=bearing_deviation,
        second_bearing_strength=bearing_strength if second_bearing_strength is None else second_bearing_strength,
        second_bearing_deviation=bearing_deviation if second_bearing_deviation is None else second_bearing_deviation,
        steel_strength=steel_strength,
        steel_deviation=steel_deviation,
    )
    for name, value, least, most in (("draws", draws, 100, 10**7), ("seed", seed, 0, math.inf)):
        if not isinstance(value, int | np.integer) or not least <= value <= most:
            raise InputError(f"{name} must be a whole number from {least} to {most}, got {value!r}")
    means = np.array([given.bearing_strength, given.second_bearing_strength, given.steel_strength])
    deviations = np.array([given.bearing_deviation, given.second_bearing_deviation, given.steel_deviation])
    require("a standard deviation", deviations, deviations <= means / 3, "at most a third of its mean")
    factors = np.array([given.bearing_thickness, given.bearing_thickness, given.width * given.thickness**2 / 4])
    strengths = np.random.default_rng(seed).normal(means, deviations, (draws, 3))
    q_1, q_2, moment = (strengths[(strengths > 0).all(axis=1)] * factors).T
    depths = np.concatenate(_depths(moment, given.gap, q_1, q_2))
    q_1, q_2, moment = (means + _Z_95 * deviations * (-1, -1, 1)) * factors
    rule, mean = float(np.max(_depths(moment, given.gap, q_1, q_2))), float(depths.mean())
    covered = float(np.mean(depths <= rule))
    return EmbedmentStudy(mean, float(depths.std(ddof=1)) / mean, float(np.quantile(depths, 0.98)), rule, covered)


def timber_share(
    *, plastic_moment: ArrayLike, gap: ArrayLike, bearing_thickness: ArrayLike, bearing_strength: ArrayLike
) -> Result:
    """The timber's share of the plastic work with two hinges (eqs. 5-1 to 5-3). It is what pinches the loops."""
    timber = {"bearing_thickness": bearing_thickness, "bearing_strength": bearing_strength}
    given = _arguments(plastic_moment=plastic_moment, gap=gap, **timber)
    q = given.bearing_thickness * given.bearing_strength
    crushed = _two_hinges(given.plastic_moment, given.gap, q, q) / q
    return result(crushed / (given.gap + 2 * crushed))


def elastic_stiffness(
    *,
    width: ArrayLike,
    thickness: ArrayLike,
    gap: ArrayLike,
    bearing_thickness: ArrayLike,
    foundation_modulus: ArrayLike = 130.0,
    E: ArrayLike = 200_000.0,
    embedment: ArrayLike | None = None,
) -> Result:
    """The slip modulus of a beam whose long ends lie on an elastic foundation (Hetényi 1946), without clearance.

    130 N/mm³ fits table 5-3, for a thickness of 6 mm. An `embedment` is only checked for being long enough.
    """
    sizes = {"width": width, "thickness": thickness, "gap": gap, "bearing_thickness": bearing_thickness}
    depth = {} if embedment is None else {"embedment": embedment}
    given = _arguments(**sizes, **depth, foundation_modulus=foundation_modulus, E=E)
    EI, c = given.E * given.width * given.thickness**3 / 12, given.foundation_modulus * given.bearing_thickness
    l, e = (c / (4 * EI)) ** 0.25, given.gap / 2
    if depth:
        rule = "the plate's stiffness holds for an embedment of 2.5 elastic lengths or more, and is too high below"
        report_outside(l * given.embedment, 2.5, math.inf, rule)
    return result(1 / (2 * (e**3 / (3 * EI) + 2 * l / c * (1 + 2 * l * e + 2 * (l * e) ** 2))))


def shear_capacity(*, panel_thickness: ArrayLike, length: ArrayLike, f_v: ArrayLike = 1.6) -> Result:
    """The force that shears off the CLT ahead of a plate (eq. 5-14); `f_v` counts on the gross section.

    The thesis gives no effective `length`. The clear distance to the next plate or the end is an upper bound.
    """
    given = _arguments(panel_thickness=panel_thickness, length=length, f_v=f_v)
    return result(given.f_v * given.panel_thickness * given.length)


def rope_gain(*, friction: ArrayLike, slip: ArrayLike) -> Result:
    """The share by which friction on the plate raises its force: table 5-6, for a plate 100 x 6 and a gap of 40 mm.

    Between 12 and 18 mm it is interpolated, and below 12 mm scaled down in proportion.
    """
    given = _arguments(friction=friction, slip=slip)
    report_outside(given.friction, 0, 0.6, "the rope effect is tabled for a friction up to 0.6")
    report_outside(given.slip, 0, 18, "the rope effect is tabled for a slip up to 18 mm")
    early, late = (np.interp(given.friction, _FRICTIONS, gains) for gains in (_GAINS_12, _GAINS_18))
    return result(early * np.minimum(given.slip / 12, 1) + (late - early) * np.clip((given.slip - 12) / 6, 0, 1))


def rope_effect(
    *,
    force: ArrayLike,
    gain: ArrayLike,
    slip: ArrayLike,
    gap: ArrayLike,
    bearing_thickness: ArrayLike,
    bearing_strength: ArrayLike,
    joint_friction: ArrayLike = 0.0,
) -> RopeEffect:
    """What friction adds to the frictionless `force` (ch. 5.4.5).

    Count it as overstrength only. Give `joint_friction` if the panels touch.
    """
    timber = {"bearing_thickness": bearing_thickness, "bearing_strength": bearing_strength}
    given = _arguments(force=force, gain=gain, slip=slip, gap=gap, joint_friction=joint_friction, **timber)
    crushed = given.force / (given.bearing_thickness * given.bearing_strength)
    length, added = given.gap + 2 * crushed, given.gain * given.force
    axial = added * length / given.slip
    total = given.force + added + given.joint_friction * axial
    return RopeEffect(*map(result, (crushed, length, added, axial, total)))


def fracture_strain(*, area: ArrayLike, fracture_area: ArrayLike) -> Result:
    """The true strain at fracture of a tensile specimen (eq. 5-19)."""
    given = _arguments(area=area, fracture_area=fracture_area)
    require("fracture_area", given.fracture_area, given.fracture_area < given.area, "less than area")
    return result(np.log(given.area / given.fracture_area))


def fatigue_strain(*, cycles: ArrayLike, fracture_strain: ArrayLike = 0.797, exponent: ArrayLike = -0.6) -> Result:
    """The plastic strain amplitude that breaks the plate in so many cycles (Manson and Coffin; eq. 5-18)."""
    given = _arguments(cycles=cycles, fracture_strain=fracture_strain, exponent=exponent)
    return result(given.fracture_strain * (2 * given.cycles) ** given.exponent)


def fatigue_cycles(
    *, plastic_strain: ArrayLike, fracture_strain: ArrayLike = 0.797, exponent: ArrayLike = -0.6
) -> Result:
    """Its inverse. Pass the peak plastic strain at the amplitude, never the strain that a cyclic run accumulates."""
    given = _arguments(plastic_strain=plastic_strain, fracture_strain=fracture_strain, exponent=exponent)
    return result((given.plastic_strain / given.fracture_strain) ** (1 / given.exponent) / 2)


def fatigue_damage(
    *, plastic_strain: ArrayLike, cycles: ArrayLike, fracture_strain: ArrayLike = 0.797, exponent: ArrayLike = -0.6
) -> float:
    """Miner's sum over amplitudes, each with its `cycles`. A tested plate reached 1.64 without a crack."""
    given = _arguments(plastic_strain=plastic_strain, cycles=cycles, fracture_strain=fracture_strain, exponent=exponent)
    return float(np.sum(2 * given.cycles * (given.fracture_strain / given.plastic_strain) ** (1 / given.exponent)))


def bend_strain(*, thickness: ArrayLike, bend_radius: ArrayLike) -> Result:
    """The mean surface strain of a plate from its measured radius (eq. 5-17)."""
    given = _arguments(thickness=thickness, bend_radius=bend_radius)
    return result(given.thickness / (2 * given.bend_radius))
