"""Creep and relaxation in closed form, and the evaluation of relaxation tests (Aondio 2014, chs. 5 to 7).

Times are in days, moisture in per cent. Values may be text with a unit, or arrays that broadcast against each other.
The relaxation chi is the share of the initial stress that a constant strain has lost.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from timberfem.arrays import Floats
from timberfem.design.internal.arguments import (
    FACTOR,
    LENGTH,
    MODULUS,
    STRESS,
    Arguments,
    Kind,
    Result,
    report,
    report_outside,
    require,
    require_choice,
    result,
)
from timberfem.errors import InputError
from timberfem.inputs import units
from timberfem.materials.laws.creep import FIBRE_SATURATION, TORATTI, KelvinChain

__all__ = [
    "burgers",
    "cross_grain_creep",
    "cross_grain_relaxation",
    "final_relaxation",
    "fit_relaxation",
    "k_def_from_relaxation",
    "kelvin",
    "kelvin_chain",
    "maxwell",
    "measured_relaxation",
    "pine_relaxation",
    "power_creep",
    "radius_after_moisture",
    "radius_from_chord",
    "root_law",
    "root_relaxation",
    "standard_solid",
    "stretched_relaxation",
    "toratti",
    "toratti_history",
]

_NOT_NEGATIVE = Kind(least=0)
_arguments = Arguments(
    time=Kind(units.TIME, least=0),
    retardation_time=Kind(units.TIME, above=0),
    **dict.fromkeys(("E", "E_maxwell", "E_kelvin"), MODULUS),
    **dict.fromkeys(("viscosity", "viscosity_maxwell", "viscosity_kelvin", "rate", "exponent", "beta"), FACTOR),
    **dict.fromkeys(("phi", "k_def", "factor", "k", "alpha", "slope"), _NOT_NEGATIVE),
    relaxation=Kind(units.FRACTION, least=0, below=1),
    **dict.fromkeys(("arc", "chord", "thickness"), LENGTH),
    held_radius=LENGTH,
    released_radius=Kind(units.LENGTH, above=0, may_be_infinite=True),
    **dict.fromkeys(("uniform_change", "face_change"), Kind(units.MOISTURE, least=-30, most=30)),
    **dict.fromkeys(("shrinkage_0", "shrinkage_90"), Kind(units.FRACTION, least=0, below=0.01)),
    moisture=Kind(units.MOISTURE, least=0, usual=(1, math.inf)),
    stress=STRESS,
    strain=Kind(units.FRACTION, usual=(-0.05, 0.05)),
)


@dataclass(frozen=True)
class Response:
    """The creep coefficient E0 J(t) - 1 under a constant stress, and E(t) / E0 under a constant strain."""

    creep: Result
    modulus_ratio: Result

    @property
    def relaxation(self) -> Result:
        return 1 - self.modulus_ratio


@dataclass(frozen=True)
class History:
    """The stress and the total strain at each time, and the four parts of the strain."""

    stress: Floats
    strain: Floats
    elastic: Floats
    viscous: Floats
    sorptive: Floats
    swelling: Floats


@dataclass(frozen=True)
class Fit:
    """The `constants` by the names that the law's function takes, and the root mean square of the misfit in chi."""

    constants: dict[str, float]
    misfit: float


def maxwell(*, time: ArrayLike, E: ArrayLike, viscosity: ArrayLike) -> Response:
    """A spring and a dashpot in series (eq. 5.24). Viscosities are in MPa days."""
    given = _arguments(time=time, E=E, viscosity=viscosity)
    flow = given.E * given.time / given.viscosity
    return Response(result(flow), result(np.exp(-flow)))


def kelvin(*, time: ArrayLike, E: ArrayLike, viscosity: ArrayLike) -> Result:
    """The compliance J(t) of a spring beside a dashpot (eq. 5.27). It has no instant strain, and so no relaxation."""
    given = _arguments(time=time, E=E, viscosity=viscosity)
    return result(-np.expm1(-given.E * given.time / given.viscosity) / given.E)


def standard_solid(*, time: ArrayLike, phi: ArrayLike, retardation_time: ArrayLike) -> Response:
    """A spring and one Kelvin body, with the final creep coefficient `phi` (eq. 5.58)."""
    given = _arguments(time=time, phi=phi, retardation_time=retardation_time)
    return _one_body(given.phi, given.time / given.retardation_time)


def root_law(*, time: ArrayLike, phi: ArrayLike, rate: ArrayLike) -> Response:
    """The standard solid with rate sqrt(t) for its clock (Pfefferle and Reinhardt; eqs. 5.40-5.42).

    The body ages, so it relaxes somewhat faster than a linear one with the same creep curve.
    """
    given = _arguments(time=time, phi=phi, rate=rate)
    return _one_body(given.phi, given.rate * np.sqrt(given.time))


def burgers(
    *,
    time: ArrayLike,
    E_maxwell: ArrayLike,
    viscosity_maxwell: ArrayLike,
    E_kelvin: ArrayLike,
    viscosity_kelvin: ArrayLike,
) -> Response:
    """Maxwell's and Kelvin's bodies in series (eq. 5.30). E0 is `E_maxwell`."""
    given = _arguments(
        time=time,
        E_maxwell=E_maxwell,
        viscosity_maxwell=viscosity_maxwell,
        E_kelvin=E_kelvin,
        viscosity_kelvin=viscosity_kelvin,
    )
    t, flow = given.time, given.E_maxwell / given.viscosity_maxwell
    own, coupled = given.E_kelvin / given.viscosity_kelvin, given.E_maxwell / given.viscosity_kelvin
    gap = np.sqrt((flow - own + coupled) ** 2 + 4 * own * coupled)
    fast = (flow + own + coupled + gap) / 2
    slow = flow * own / fast
    ratio = ((own - slow) * np.exp(-slow * t) + (fast - own) * np.exp(-fast * t)) / gap
    return Response(result(flow * t - coupled / own * np.expm1(-own * t)), result(ratio))


def kelvin_chain(*, time: ArrayLike, compliances: ArrayLike, retardation_times: ArrayLike) -> Response:
    """A spring and any number of Kelvin bodies, whose compliances are multiples of the spring's (eq. 5.65)."""
    times = Kind(units.TIME, above=0).read("retardation_times", retardation_times)
    chain, t = KelvinChain(Kind().read("compliances", compliances), times), _arguments(time=time).time
    return Response(result(chain.creep(t)), result(chain.relaxation(t)))


def toratti(*, time: ArrayLike) -> Response:
    """Toratti's chain for spruce along the grain, at a constant moisture content of 20 % (eq. 5.50)."""
    return kelvin_chain(time=time, compliances=TORATTI.chain.compliances, retardation_times=TORATTI.chain.times)


def toratti_history(
    *, time: ArrayLike, stress: ArrayLike | None = None, strain: ArrayLike | None = None, moisture: ArrayLike = 20.0
) -> History:
    """Toratti's whole model under a history of either `stress` or `strain`, and of `moisture` (eq. 5.56).

    Values are linear between the times, and a time that is given twice makes a jump. The first load is applied at once.
    """
    name, values = ("stress", stress) if strain is None else ("strain", strain)
    if values is None or (stress is not None and strain is not None):
        raise InputError("give either stress or strain")
    given = _arguments(time=time, moisture=moisture, **{name: values})
    report_outside(given.moisture, 0, FIBRE_SATURATION, "moisture has no further effect above 30 %")
    follow = TORATTI.under_stress if strain is None else TORATTI.under_strain
    state = follow(given.time, given[name], given.moisture)
    elastic = state.stress / TORATTI.modulus_at(state.moisture)
    return History(state.stress, state.strain, elastic, state.viscous.sum(axis=-1), state.sorptive, state.swelling)


def power_creep(*, time: ArrayLike, factor: ArrayLike, exponent: ArrayLike) -> Result:
    """factor t^exponent (eq. 5.3). For the exponential law of eq. 5.4, take `standard_solid`."""
    given = _arguments(time=time, factor=factor, exponent=exponent)
    return result(given.factor * given.time**given.exponent)


def cross_grain_creep(*, time: ArrayLike) -> Result:
    """The creep coefficient in tension across the grain: 0.06 (t in hours)^0.27 (eq. 5.5)."""
    return power_creep(time=time, factor=0.06 * 24**0.27, exponent=0.27)


def cross_grain_relaxation(*, time: ArrayLike, slope: ArrayLike) -> Result:
    """chi = slope log10(t in minutes) in compression across the grain, from the stress after a minute (eq. 5.7)."""
    given = _arguments(time=time, slope=slope)
    report_outside(given.slope, 0.0178, 0.069, "Kitazawa measured slopes of 0.0178 to 0.069")
    return result(np.minimum(given.slope * np.log10(np.maximum(1440 * given.time, 1)), 1))


def pine_relaxation(*, time: ArrayLike) -> Result:
    """chi = 0.0281 ln(1 + t / 0.03855) (eq. 5.10). The source gives no unit of time, so `time` is a plain number."""
    return result(np.minimum(0.0281 * np.log1p(_NOT_NEGATIVE.read("time", time) / 0.03855), 1))


def root_relaxation(*, time: ArrayLike, phi: ArrayLike, k: ArrayLike) -> Result:
    """Reinhardt's chi = phi / (1 + phi) (1 - exp(-k sqrt(t))) (eq. 7.4)."""
    given = _arguments(time=time, phi=phi, k=k)
    return result(_root(given.time, given.phi, given.k))


def stretched_relaxation(*, time: ArrayLike, alpha: ArrayLike, beta: ArrayLike) -> Result:
    """Kubat's chi = 1 - exp(-alpha t^beta) (eqs. 5.9, 7.5). It has no end value below 1."""
    given = _arguments(time=time, alpha=alpha, beta=beta)
    return result(_stretched(given.time, given.alpha, given.beta))


def final_relaxation(*, k_def: ArrayLike) -> Result:
    """chi = k_def / (1 + k_def), once creep has come to rest (eq. 7.6)."""
    factor = _arguments(k_def=k_def).k_def
    return result(factor / (1 + factor))


def k_def_from_relaxation(*, relaxation: ArrayLike) -> Result:
    """The inverse of `final_relaxation`."""
    chi = _arguments(relaxation=relaxation).relaxation
    return result(chi / (1 - chi))


def fit_relaxation(*, time: ArrayLike, relaxation: ArrayLike, law: str = "root") -> Fit:
    """The least-squares constants of `root_relaxation` ("root") or `stretched_relaxation` ("stretched")."""
    from scipy.optimize import least_squares

    require_choice("law", law, list(_LAWS))
    given = _arguments(time=time, relaxation=relaxation)
    t, chi = given.time.ravel(), given.relaxation.ravel()
    if len(np.unique(t[(t > 0) & (chi > 0)])) < 2:
        raise InputError("a fit needs a relaxation above 0 at two or more different times after 0")
    curve, names = _LAWS[law]
    unit = np.exp(np.log(t[t > 0]).mean())  # in this unit of time the constants are of order 1

    def misfit(logarithms: Floats) -> Floats:
        return curve(t / unit, *np.exp(logarithms)) - chi

    bounds, exact = ([-14, -14], [14, 3.5]), dict.fromkeys(("xtol", "ftol", "gtol"), 1e-14)
    fits = [least_squares(misfit, (a, b), bounds=bounds, **exact) for a in (-2, 1) for b in (-2, 1)]
    best = min(fits, key=lambda fit: fit.cost)
    if np.linalg.svd(best.jac, compute_uv=False)[-1] < 1e-4 * chi.max():
        report(f"the readings do not determine {' and '.join(names)}; do not use the curve outside their times")
    a, b = map(float, np.exp(best.x))
    constants = (a, b / math.sqrt(unit)) if law == "root" else (float(a / unit**b), b)
    return Fit(dict(zip(names, constants, strict=True)), math.sqrt(2 * best.cost / len(t)))


def radius_from_chord(*, arc: ArrayLike, chord: ArrayLike) -> Result:
    """The radius from chord = 2 R sin(arc / (2 R)) (eq. 7.2). It is infinite for a straight strip."""
    given = _arguments(arc=arc, chord=chord)
    require("chord", given.chord, given.chord <= given.arc, "at most the arc")
    ratio = given.chord / given.arc
    half_angle = np.sqrt(6 * (1 - ratio))
    for _ in range(8):  # Newton's method on sin(a) / a, with the slope's series where it would cancel
        a = np.maximum(half_angle, 1e-3)
        slope = np.where(half_angle < 1e-3, -np.maximum(half_angle, 1e-9) / 3, (np.cos(a) - np.sin(a) / a) / a)
        half_angle = half_angle - (np.sinc(half_angle / np.pi) - ratio) / slope
    with np.errstate(divide="ignore"):
        return result(given.arc / (2 * half_angle))


def measured_relaxation(*, held_radius: ArrayLike, released_radius: ArrayLike) -> Result:
    """chi of a test: the share of its curvature that a strip keeps when it is released (eqs. 6.5, 7.3)."""
    given = _arguments(held_radius=held_radius, released_radius=released_radius)
    require(
        "released_radius", given.released_radius, given.released_radius >= given.held_radius, "at least held_radius"
    )
    return result(given.held_radius / given.released_radius)


def radius_after_moisture(
    *,
    radius: ArrayLike,
    thickness: ArrayLike,
    uniform_change: ArrayLike = 0.0,
    face_change: ArrayLike = 0.0,
    shrinkage_90: ArrayLike = 0.0024,
    shrinkage_0: ArrayLike = 0.0001,
) -> Result:
    """The radius of a free lamella after a change of moisture, in percentage points (eqs. 6.10-6.13).

    `face_change` is added on the outer face and taken off the inner one. A negative radius is curved the other way.
    """
    given = _arguments(
        radius=radius,
        thickness=thickness,
        uniform_change=uniform_change,
        face_change=face_change,
        shrinkage_90=shrinkage_90,
        shrinkage_0=shrinkage_0,
    )
    swollen = given.radius * (1 + given.shrinkage_90 * given.uniform_change)
    with np.errstate(divide="ignore"):
        return result(1 / (1 / swollen + 2 * given.shrinkage_0 * given.face_change / given.thickness))


def _one_body(phi: Floats, clock: Floats) -> Response:
    return Response(result(-phi * np.expm1(-clock)), result((1 + phi * np.exp(-(1 + phi) * clock)) / (1 + phi)))


def _root(t: Floats, phi: Floats, k: Floats) -> Floats:
    return -phi / (1 + phi) * np.expm1(-k * np.sqrt(t))


def _stretched(t: Floats, alpha: Floats, beta: Floats) -> Floats:
    return -np.expm1(-alpha * t**beta)


_LAWS: dict[str, tuple[Callable[..., Floats], tuple[str, str]]] = {
    "root": (_root, ("phi", "k")),
    "stretched": (_stretched, ("alpha", "beta")),
}
