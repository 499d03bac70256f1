"""Failure criteria for stresses in the axes of the grain. Equation numbers are those of Dietsch 2012, ch. 2.3.

Stresses and strengths are in MPa, and tension is positive. Each may be an array; they broadcast against each other.
The strengths decide what the answer means: it is a design check only with design strengths.

`en`, `din`, `sia` and `regression` are rules for shear. They ignore sigma_0, and none of them checks crushing across
the grain. `norris` and `tsai_wu` check all three stresses. `tension_factor` multiplies f_t90, as k_dis k_vol does.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from timberfem.arrays import Floats, Ints
from timberfem.design.internal.arguments import (
    FACTOR,
    STRESS,
    Arguments,
    Kind,
    Result,
    report_outside,
    require,
    require_choice,
    result,
)
from timberfem.design.internal.failure_surfaces import CRITERIA, REGRESSION_RANGE, Criterion, regression_loss, surface
from timberfem.inputs import units

__all__ = [
    "din",
    "en",
    "moisture_factor",
    "moisture_utilisation",
    "norris",
    "regression",
    "shear_strength",
    "sia",
    "tsai_wu",
]

_MOISTURE = Kind(units.MOISTURE, least=0)
_arguments = Arguments(
    **dict.fromkeys(("tension_factor", "gamma_G", "gamma_Q"), FACTOR),
    **dict.fromkeys(("permanent", "leading", "accompanying"), STRESS),
    interaction=Kind(above=-1, below=1),
    psi_0=Kind(least=0, most=1),
    moisture=_MOISTURE,
    reference_moisture=_MOISTURE,
)

_REGRESSION_RULE = "the regression of Spengler's tests holds for sigma_90 from -2 to 1 MPa"
_LOSS_PER_POINT = {"f_v": 0.025, "f_t90": 0.02}


@dataclass(frozen=True)
class Verdict:
    """Both are 1 at failure, but only `utilisation`, 1 / (load factor to failure), grows in step with the load."""

    left_side: Result
    utilisation: Result


def en(
    *, sigma_90: ArrayLike, tau: ArrayLike, f_t90: ArrayLike, f_v: ArrayLike, tension_factor: ArrayLike = 1.0
) -> Verdict:
    """sigma_90 / (tension_factor f_t90) + |tau| / f_v <= 1 (EN 1995-1-1; eq. 2-2). Compression counts as zero."""
    return _verdict("en", sigma_90=sigma_90, tau=tau, f_t90=f_t90, f_v=f_v, tension_factor=tension_factor)


def din(
    *, sigma_90: ArrayLike, tau: ArrayLike, f_t90: ArrayLike, f_v: ArrayLike, tension_factor: ArrayLike = 1.0
) -> Verdict:
    """sigma_90 / (tension_factor f_t90) + (tau / f_v)² <= 1 (DIN 1052:2008; eq. 2-3). Compression counts as zero."""
    return _verdict("din", sigma_90=sigma_90, tau=tau, f_t90=f_t90, f_v=f_v, tension_factor=tension_factor)


def sia(*, sigma_90: ArrayLike, tau: ArrayLike, f_t90: ArrayLike, f_c90: ArrayLike, f_v: ArrayLike) -> Verdict:
    """The ellipse about sigma_90 = -f_c90 through f_t90 and f_v (SIA 265:2003; eq. 2-4).

    Compression raises the shear strength. Alone it reaches the ellipse only at 2 f_c90 + f_t90, so this is no check of
    crushing. The left side is far from zero without any stress: judge by `utilisation`.
    """
    return _verdict("sia", sigma_90=sigma_90, tau=tau, f_t90=f_t90, f_c90=f_c90, f_v=f_v)


def regression(*, sigma_90: ArrayLike, tau: ArrayLike, f_v: ArrayLike = 4.75) -> Verdict:
    """|tau| <= `shear_strength`, with the left side (|tau| + 1.15 sigma_90 + 0.13 sigma_90²) / f_v (eq. 2-1).

    It fits the mean of tests and is no design rule. It knows no f_t90, so it does not check tension across the grain:
    it warns where failure would come at a sigma_90 outside the range of -2 to 1 MPa.
    """
    given = _arguments(sigma_90=sigma_90, tau=tau, f_v=f_v)
    verdict = _verdict("regression", **given)
    _report_regression_range(given.sigma_90, 0.0, np.asarray(verdict.utilisation))
    return verdict


def norris(
    *,
    sigma_0: ArrayLike,
    sigma_90: ArrayLike,
    tau: ArrayLike,
    f_t0: ArrayLike,
    f_c0: ArrayLike,
    f_t90: ArrayLike,
    f_c90: ArrayLike,
    f_v: ArrayLike,
) -> Verdict:
    """(sigma_0 / f_0)² + (sigma_90 / f_90)² + (tau / f_v)² <= 1, each strength chosen by the sign of its stress.

    This is the form of Norris 1950 behind the codes' rule for sawn edges, without his later term in sigma_0 sigma_90.
    """
    strengths = {"f_t0": f_t0, "f_c0": f_c0, "f_t90": f_t90, "f_c90": f_c90, "f_v": f_v}
    return _verdict("norris", sigma_0=sigma_0, sigma_90=sigma_90, tau=tau, **strengths)


def tsai_wu(
    *,
    sigma_0: ArrayLike,
    sigma_90: ArrayLike,
    tau: ArrayLike,
    f_t0: ArrayLike,
    f_c0: ArrayLike,
    f_t90: ArrayLike,
    f_c90: ArrayLike,
    f_v: ArrayLike,
    interaction: ArrayLike = 0.0,
) -> Verdict:
    """The ellipsoid through the five strengths (Tsai and Wu 1971), with the term 2 F12 sigma_0 sigma_90.

    `interaction` is F12 / sqrt(F11 F22), between -1 and 1. Only biaxial tests can fix it; 0 and -0.5 are customary.
    """
    strengths = {"f_t0": f_t0, "f_c0": f_c0, "f_t90": f_t90, "f_c90": f_c90, "f_v": f_v}
    return _verdict("tsai_wu", sigma_0=sigma_0, sigma_90=sigma_90, tau=tau, interaction=interaction, **strengths)


def shear_strength(*, sigma_90: ArrayLike, f_v: ArrayLike = 4.75) -> Result:
    """The mean shear strength of spruce, f_v - 1.15 sigma_90 - 0.13 sigma_90² (Spengler 1982; eq. 2-1).

    Compression beyond 2 MPa earns no more than 2 MPa does, and the strength never falls below zero.
    """
    given = _arguments(sigma_90=sigma_90, f_v=f_v)
    report_outside(given.sigma_90, *REGRESSION_RANGE, _REGRESSION_RULE)
    return result(np.maximum(given.f_v - regression_loss(given.sigma_90), 0))


def moisture_utilisation(
    *,
    permanent: ArrayLike,
    leading: ArrayLike,
    accompanying: ArrayLike,
    f_t90: ArrayLike,
    psi_0: ArrayLike,
    gamma_G: ArrayLike = 1.35,
    gamma_Q: ArrayLike = 1.5,
) -> Result:
    """(gamma_G permanent + gamma_Q (leading + psi_0 accompanying)) / f_t90, with moisture as an action (eq. 5-1).

    The three are characteristic stresses across the grain, and `f_t90` is the design strength. The stress from moisture
    is one of the two variable ones: 0.25 MPa uncoated and 0.10 MPa coated, with psi_0 from 0.6 to 0.7. Try it as
    either. A variable stress that relieves is left out; for a permanent one that does, pass gamma_G = 1.
    """
    stresses = {"permanent": permanent, "leading": leading, "accompanying": accompanying}
    given = _arguments(**stresses, f_t90=f_t90, psi_0=psi_0, gamma_G=gamma_G, gamma_Q=gamma_Q)
    relieves = (given.permanent < 0) & (given.gamma_G > 1)
    require("gamma_G", given.gamma_G, ~relieves, "at most 1 where the permanent stress is compression and relieves")
    variable = np.maximum(given.leading, 0) + given.psi_0 * np.maximum(given.accompanying, 0)
    return result(np.maximum(given.gamma_G * given.permanent + given.gamma_Q * variable, 0) / given.f_t90)


def moisture_factor(*, strength: str, moisture: ArrayLike, reference_moisture: ArrayLike = 12.0) -> Result:
    """The factor on the strength "f_v" or "f_t90" at a moisture content in per cent.

    They fall by 2.5 % and 2 % of their value at `reference_moisture` for each point, between 8 and 20 %.
    """
    require_choice("strength", strength, list(_LOSS_PER_POINT))
    given = _arguments(moisture=moisture, reference_moisture=reference_moisture)
    for name, values in given.items():
        report_outside(values, 8, 20, f"the loss of strength is known for a {name} from 8 to 20 %")
    return result(np.maximum(1 - _LOSS_PER_POINT[strength] * (given.moisture - given.reference_moisture), 0))


def utilisation(
    criterion: Criterion,
    sigma_0: ArrayLike,
    sigma_90: ArrayLike,
    tau: ArrayLike,
    strength: Callable[[str], float],
    *,
    tension_factor: float = 1.0,
    interaction: float = 0.0,
    held: tuple[ArrayLike, ArrayLike, ArrayLike] | None = None,
) -> tuple[Floats, Floats, Ints]:
    """Internal, for whole fields: 1 / (load factor to failure), the left side, and the governing component.

    The three stresses grow with the load factor, and `held` acts in addition to them without growing. The left side is
    that of their sum. The utilisation is 0 where no factor leads to failure, and infinite where `held` alone does.
    The component, 0 to 2 in the order of the arguments, is the one with the largest term at failure.

    `tension_factor` multiplies f_t90 in every criterion that has one. The regression reports its range, for the most
    utilised point only.
    """
    require_choice("criterion", criterion, CRITERIA)
    _arguments.numbers(tension_factor=tension_factor, interaction=interaction)
    arrays = np.broadcast_arrays(*(np.asarray(s, dtype=float) for s in (sigma_0, sigma_90, tau, *(held or ()))))
    growing, fixed = arrays[:3], arrays[3:] or None
    limit = surface(criterion, strength, tension_factor, interaction)
    inverse, governing = limit.reach(growing, fixed)
    if criterion == "regression" and inverse.size:
        worst = np.argmax(inverse)
        across, across_held = growing[1].flat[worst], fixed[1].flat[worst] if fixed else 0.0
        _report_regression_range(np.asarray(across), across_held, np.asarray(inverse.flat[worst]))
    total = [a + b for a, b in zip(growing, fixed, strict=True)] if fixed else growing
    return inverse, limit.left_side(total), governing


def _verdict(criterion: Criterion, **arguments: ArrayLike) -> Verdict:
    given = _arguments(**arguments)
    stresses = [given.get("sigma_0", np.zeros_like(given.tau)), given.sigma_90, given.tau]
    limit = surface(criterion, given.__getitem__, given.get("tension_factor", 1.0), given.get("interaction", 0.0))
    return Verdict(result(limit.left_side(stresses)), result(limit.reach(stresses)[0]))


def _report_regression_range(sigma_90: Floats, held: float, inverse_factor: Floats) -> None:
    at_failure = held + sigma_90 / np.where(inverse_factor > 0, inverse_factor, 1.0)
    report_outside(at_failure, *REGRESSION_RANGE, f"{_REGRESSION_RULE} at failure")
