"""Design rules for beams of varying depth and curvature. Equation numbers are those of Dietsch 2012.

Values are in N, mm, MPa and degrees, or text with a unit. Each may be an array; they broadcast against each other.
`taper` is the angle between a sawn edge and the grain, and `radius` is that of the soffit. A positive moment stretches
the soffit. `code` is "EN" (EN 1995-1-1:2004, 6.4) or "DIN" (DIN 1052:2008); neither was checked against its text.
"""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from timberfem.arrays import Floats
from timberfem.design.internal.arguments import (
    SLOPE,
    STRENGTH,
    Arguments,
    Kind,
    Result,
    report_outside,
    require,
    require_choice,
    result,
)
from timberfem.inputs import units

__all__ = [
    "apex_stresses",
    "curved_bar",
    "curved_soffit_factor",
    "k_alpha",
    "k_depth",
    "k_dis",
    "k_r",
    "k_vol",
    "largest_tapered_stress",
    "parallel_edge_factor",
    "sawn_edge_stresses",
    "shear_stress",
    "soffit_factor",
    "top_edge_factor",
]

Code = Literal["EN", "DIN"]
CODES: tuple[Code, ...] = get_args(Code)

_arguments = Arguments(
    taper=SLOPE,
    f_90=STRENGTH,
    height=Kind(least=0, most=1),
    radius=Kind(units.LENGTH, above=0, usual=(100, math.inf), may_be_infinite=True),
    volume=Kind(above=0, usual=(1e5, math.inf)),
    lamella_thickness=Kind(units.LENGTH, above=0, usual=(0.5, 100)),
)

_K_DIS = {
    "EN": {"double_tapered": 1.4, "curved": 1.4, "pitched_cambered": 1.7},
    "DIN": {"double_tapered": 1.3, "curved": 1.15, "pitched_cambered": 1.3},
}
# The factor on f_v at a sawn edge. DIN's 2.0 reproduces tables A1 to A3; in tension both take that of EN.
_SHEAR_FACTOR = {"EN": {"compression": 1.5, "tension": 0.75}, "DIN": {"compression": 2.0, "tension": 0.75}}


@dataclass(frozen=True)
class EdgeStresses:
    sigma_90: Result
    tau: Result


@dataclass(frozen=True)
class Peak:
    """A stress and its distance from the support."""

    stress: Result
    position: Result


@dataclass(frozen=True)
class ApexStresses:
    """`sigma_0` at the soffit and the largest `sigma_90` in the section are k_l and k_p times 6 M / (b h²)."""

    sigma_0: Result
    sigma_90: Result
    k_l: Result
    k_p: Result


@dataclass(frozen=True)
class BarStresses:
    """`sigma_0` and `sigma_90` at the height asked for, and the peak of sigma_90 with its height over the depth."""

    sigma_0: Result
    sigma_90: Result
    peak_sigma_90: Result
    peak_height: Result


def k_alpha(
    *, taper: ArrayLike, f_m: ArrayLike, f_v: ArrayLike, f_90: ArrayLike, edge: str, code: str = "EN"
) -> Result:
    """The factor on the bending strength at a sawn edge in "compression" (f_90 = f_c90) or "tension" (f_90 = f_t90).

    For DIN, `f_v` must allow for cracks already, as its 2.5 MPa for glulam does.
    """
    require_choice("code", code, CODES)
    require_choice("edge", edge, list(_SHEAR_FACTOR[code]))
    given = _arguments(taper=taper, f_m=f_m, f_v=f_v, f_90=f_90)
    report_outside(given.taper, 0, 10, "the rule for sawn edges is for a taper of up to 10 degrees")
    t = _tan(given.taper)
    inverse = np.sqrt(
        1 + (given.f_m / (_SHEAR_FACTOR[code][edge] * given.f_v) * t) ** 2 + (given.f_m / given.f_90 * t**2) ** 2
    )
    return result((1 + t**2 if code == "DIN" else 1) / inverse)  # DIN's terms are those of EN times cos⁴


def parallel_edge_factor(*, taper: ArrayLike, code: str = "EN") -> Result:
    """The factor on 6 M / (b h²) at the edge along the grain: 1 + 4 tan²(taper) for DIN, and 1 for EN."""
    require_choice("code", code, CODES)
    return result(1 + (4 if code == "DIN" else 0) * _tan(_arguments(taper=taper).taper) ** 2)


def sawn_edge_stresses(*, sigma_0: ArrayLike, taper: ArrayLike) -> EdgeStresses:
    """sigma_90 = sigma_0 tan²(taper) and the size of tau, which keep a sawn edge free of traction."""
    given = _arguments(sigma_0=sigma_0, taper=taper)
    t = _tan(given.taper)
    return EdgeStresses(result(given.sigma_0 * t**2), result(np.abs(given.sigma_0) * t))


def largest_tapered_stress(
    *, line_load: ArrayLike, span: ArrayLike, width: ArrayLike, support_depth: ArrayLike, apex_depth: ArrayLike
) -> Peak:
    """The largest 6 M / (b h²) of a simply supported double-tapered beam under a uniform load."""
    given = _arguments(line_load=line_load, span=span, width=width, support_depth=support_depth, apex_depth=apex_depth)
    h_A, h_ap = given.support_depth, given.apex_depth
    require("apex_depth", h_ap, h_ap >= h_A, "at least support_depth")
    stress = 0.75 * given.line_load * given.span**2 / (given.width * h_A * (2 * h_ap - h_A))
    return Peak(result(stress), result(given.span * h_A / (2 * h_ap)))


def shear_stress(
    *,
    shear: ArrayLike,
    moment: ArrayLike,
    width: ArrayLike,
    depth: ArrayLike,
    taper: ArrayLike,
    height: ArrayLike = 0.5,
) -> Result:
    """The shear stress of beam theory in a tapered part, from `height` 0 at the soffit to 1 at the sawn edge.

    `shear` is the growth of the moment in the direction in which the depth grows.
    """
    given = _arguments(shear=shear, moment=moment, width=width, depth=depth, taper=taper, height=height)
    xi, edge_share = given.height, given.moment * _tan(given.taper) / given.depth
    flow = edge_share * xi**2 + (given.shear - 2 * edge_share) * xi * (1 - xi)
    return result(6 * flow / (given.width * given.depth))


def apex_stresses(
    *,
    moment: ArrayLike,
    width: ArrayLike,
    apex_depth: ArrayLike,
    top_slope: ArrayLike = 0.0,
    radius: ArrayLike = math.inf,
) -> ApexStresses:
    """The stresses in the apex section (EN 1995-1-1, 6.4.3, after Blumer). A load on the top edge earns no relief.

    Leave out `top_slope` for a curved beam, which has no ridge, and `radius` for a straight soffit.
    """
    given = _arguments(moment=moment, width=width, apex_depth=apex_depth, top_slope=top_slope, radius=radius)
    t, rho = _tan(given.top_slope), given.apex_depth / (given.radius + given.apex_depth / 2)
    report_outside(given.top_slope, 0, 25, "the apex formulas are a fit, trusted for a top_slope of up to 25 degrees")
    report_outside(rho, 0, 0.5, "the apex formulas are a fit, trusted for depth / centre radius of up to 0.5")
    k_l = 1 + 1.4 * t + 5.4 * t**2 + (0.35 - 8 * t) * rho + (0.6 + 8.3 * t - 7.8 * t**2) * rho**2 + 6 * t**2 * rho**3
    k_p = 0.2 * t + (0.25 - 1.5 * t + 2.6 * t**2) * rho + (2.1 * t - 4 * t**2) * rho**2
    nominal = 6 * given.moment / (given.width * given.apex_depth**2)
    return ApexStresses(result(k_l * nominal), result(k_p * nominal), result(k_l), result(k_p))


def k_dis(*, shape: str, code: str = "EN") -> float:
    """The factor on f_t90 for the distribution of stress in a double_tapered, curved or pitched_cambered beam."""
    require_choice("code", code, CODES)
    require_choice("shape", shape, list(_K_DIS[code]))
    return _K_DIS[code][shape]


def k_vol(*, volume: ArrayLike) -> Result:
    """EN's size factor on f_t90 of glulam and LVL, (0.01 m³ / volume)^0.2, for the apex zone's volume in mm³.

    The volume need not be taken larger than 2/3 of the beam's.
    """
    return result((1e7 / _arguments(volume=volume).volume) ** 0.2)


def k_depth(*, apex_depth: ArrayLike) -> Result:
    """DIN's size factor on f_t90, (600 mm / apex_depth)^0.3 (eq. 2-3)."""
    return result((600 / _arguments(apex_depth=apex_depth).apex_depth) ** 0.3)


def k_r(*, radius: ArrayLike, lamella_thickness: ArrayLike) -> Result:
    """The factor on the bending strength for lamellae that were bent in production (EN 1995-1-1, 6.4.3)."""
    given = _arguments(radius=radius, lamella_thickness=lamella_thickness)
    return result(np.minimum(0.76 + 0.001 * given.radius / given.lamella_thickness, 1.0))


def top_edge_factor(*, top_slope: ArrayLike, depth: ArrayLike, radius: ArrayLike = math.inf) -> Result:
    """The stress at the top edge over M / W, under constant moment (Blumer; eq. 4-11). It is negative.

    It holds more than half the depth from the ridge, but not far from it: there it is too small in size.
    """
    g, rho = _slope_and_curvature(top_slope, depth, radius)
    return result(-1 + 1.83 * g + (0.333 - 1.805 * g) * rho - 0.713 * rho**2)


def soffit_factor(*, top_slope: ArrayLike, depth: ArrayLike, radius: ArrayLike = math.inf) -> Result:
    """The stress at the soffit over M / W, where `top_edge_factor` holds (Blumer; eq. 4-12)."""
    g, rho = _slope_and_curvature(top_slope, depth, radius)
    linear, square = 0.35 - 6.05 * g + 2.85 * g**2, 0.555 + 11 * g + 14.5 * g**2
    return result(1 + 0.37 * g + 4.17 * g**2 + linear * rho + square * rho**2)


def curved_soffit_factor(*, depth: ArrayLike, radius: ArrayLike) -> Result:
    """The stress at the soffit of a curved beam over M / W (Blumer; eq. 4-13)."""
    _, rho = _slope_and_curvature(0.0, depth, radius)
    return result(1 + 0.333 * rho + 0.7 * rho**2 - 0.15 * rho**3)


def curved_bar(
    *,
    moment: ArrayLike,
    width: ArrayLike,
    depth: ArrayLike,
    radius: ArrayLike,
    E0: ArrayLike,
    E90: ArrayLike,
    height: ArrayLike = 0.0,
) -> BarStresses:
    """The exact plane stresses of a circular bar under pure moment, from `height` 0 at the soffit to 1 at the top.

    With p = r / radius and k² = E0 / E90, sigma_90 is a sum of 1, p^(k - 1) and p^(-k - 1) that vanishes at both edges.
    """
    from scipy.special import exprel

    given = _arguments(moment=moment, width=width, depth=depth, radius=radius, E0=E0, E90=E90, height=height)
    require("radius", given.radius, given.radius < 1e6 * given.depth, "less than a million times the depth")
    k, outer = np.sqrt(given.E0 / given.E90), np.log1p(given.depth / given.radius)

    def rise(power: Floats, log_p: Floats) -> Floats:
        return log_p * exprel(power * log_p)  # (p^power - 1) / power, which stays finite for an isotropic bar

    first, second = rise(k - 1, outer), rise(-k - 1, outer)

    def radial(log_p: Floats) -> Floats:
        return rise(-k - 1, log_p) / second - rise(k - 1, log_p) / first

    points, weights = np.polynomial.legendre.leggauss(48)
    samples = np.multiply.outer((points + 1) / 2, outer)
    integral = np.tensordot(weights, radial(samples) * np.exp(2 * samples), 1) * outer / 2
    scale = given.moment / (given.width * given.radius**2 * integral)  # M = b ∫ r sigma_90 dr
    at, peak = np.log1p(given.height * given.depth / given.radius), np.log(first / second) / (2 * k)
    tangential = radial(at) + np.exp((-k - 1) * at) / second - np.exp((k - 1) * at) / first
    peak_height = np.expm1(peak) * given.radius / given.depth
    return BarStresses(*map(result, (scale * tangential, scale * radial(at), scale * radial(peak), peak_height)))


def _slope_and_curvature(top_slope: ArrayLike, depth: ArrayLike, radius: ArrayLike) -> tuple[Floats, Floats]:
    given = _arguments(top_slope=top_slope, depth=depth, radius=radius)
    rho = given.depth / (given.radius + given.depth / 2)
    report_outside(given.top_slope, 0, 25, "Blumer's edge factors are a fit, trusted for slopes of up to 25 degrees")
    report_outside(rho, 0, 0.5, "Blumer's edge factors are a fit, trusted for depth / centre radius of up to 0.5")
    return _tan(given.top_slope), rho


def _tan(degrees: Floats) -> Floats:
    return np.tan(np.radians(degrees))
