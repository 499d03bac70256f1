"""Lamellae and panels that are bent cold: stress, least radius, holding forces and checks (Aondio 2014, chs. 4 and 8).

Values are in N, mm, MPa and degrees, or text with a unit. Each may be an array; they broadcast against each other.
The rules of standards are quoted from the thesis, and were not checked against their texts.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from timberfem.arrays import Floats
from timberfem.design import roof_beams
from timberfem.design.internal.arguments import (
    DISTANCE,
    FACTOR,
    FORCE,
    LENGTH,
    MODULUS,
    STRENGTH,
    STRESS,
    Arguments,
    Given,
    Kind,
    Result,
    report_outside,
    require,
    require_choice,
    result,
)
from timberfem.errors import InputError
from timberfem.inputs import units

__all__ = [
    "arc_geometry",
    "curved_beam",
    "edge_bearing",
    "equivalent_temperature",
    "holding_force",
    "holding_lever",
    "initial_curvature",
    "lamella_utilisation",
    "layer_utilisation",
    "least_radius",
    "least_radius_by_standard",
    "pinned_arch",
    "residual_stress",
    "screw_length",
    "screw_spacing",
    "spring_back",
    "stress",
]

STANDARDS = ("EN 14080", "EN 16351", "DIN 1052")
UPPER_FRACTILE = 4 / 3  # of the modulus over its mean (eq. 8.4)
GAMMA_M = 1.3  # eq. 8.5

_arguments = Arguments(
    **dict.fromkeys(("thickness", "lamella_thickness"), Kind(units.LENGTH, above=0, usual=(0.3, 500))),
    **dict.fromkeys(("arc", "lever", "spacing", "free_length"), LENGTH),
    **dict.fromkeys(("E_lamella", "E_beam"), MODULUS),
    **dict.fromkeys(("f_m_joint", "f_m_beam"), STRENGTH),
    **dict.fromkeys(("axial_stress", "bending_stress", "residual"), STRESS),
    **dict.fromkeys(("k_mod", "gamma_M"), Kind(above=0, usual=(0.2, 2))),
    EI=Kind(units.BENDING_STIFFNESS, above=0),
    opening_angle=Kind(units.ANGLE, above=0, below=360),
    angle=Kind(units.ANGLE),
    capacity=FORCE,
    lamellae=Kind(least=1),
    k_def=Kind(least=0, usual=(0, 5)),
    radius_tolerance=DISTANCE,
    curvature=Kind(units.CURVATURE),
    expansion=FACTOR,
)


@dataclass(frozen=True)
class Arc:
    length: Result
    chord: Result
    rise: Result


@dataclass(frozen=True)
class SpringBack:
    """What stays in the outermost lamellae, as shares of the stress on the template."""

    bending: Result
    axial: Result


@dataclass(frozen=True)
class Arch:
    """A positive moment stretches the outer face. `crown_factor` is the moment at the crown over EI / radius."""

    thrust: Result
    crown_factor: Result
    axial_force: Result
    shear: Result
    moment: Result


@dataclass(frozen=True)
class Bearing:
    """The `bevel` of the edge beam in degrees, and the parts D sin(bevel) and D cos(bevel) of the bearing force."""

    bevel: Result
    perpendicular: Result
    parallel: Result


@dataclass(frozen=True)
class BeamChecks:
    """`sigma_0` at the apex gives the `code` utilisation. `inner` and `outer` are those of the proposal."""

    sigma_0: Result
    k_l: Result
    k_r: Result
    code: Result
    residual_inner: Result
    residual_outer: Result
    inner: Result
    outer: Result


def stress(*, E0: ArrayLike, thickness: ArrayLike, radius: ArrayLike) -> Result:
    """E d / (2 R), on the faces of a lamella that has just been bent (eq. 4.3)."""
    given = _arguments(E0=E0, thickness=thickness, radius=radius)
    require("radius", given.radius, given.radius > given.thickness / 2, "more than half the thickness")
    return result(given.E0 * given.thickness / (2 * given.radius))


def arc_geometry(*, radius: ArrayLike, opening_angle: ArrayLike) -> Arc:
    """The length, chord and rise of an arc with the full angle `opening_angle`."""
    given = _arguments(radius=radius, opening_angle=opening_angle)
    R, a = given.radius, np.radians(given.opening_angle) / 2
    return Arc(result(2 * R * a), result(2 * R * np.sin(a)), result(2 * R * np.sin(a / 2) ** 2))


def least_radius(*, E0: ArrayLike, thickness: ArrayLike, f_m: ArrayLike) -> Result:
    """The radius at which the stress from the mean modulus reaches the characteristic strength (eq. 4.5)."""
    given = _arguments(E0=E0, thickness=thickness, f_m=f_m)
    return result(given.E0 * given.thickness / (2 * given.f_m))


def least_radius_by_standard(
    *, standard: str, thickness: ArrayLike, f_m_joint: ArrayLike | None = None, service_class: int = 1
) -> Result:
    """By "EN 14080" (eq. 4.14), the 2011 draft of "EN 16351" (eq. 4.10) or "DIN 1052" (eq. 4.12).

    The first two need `f_m_joint`, the characteristic bending strength of the finger joints.
    """
    require_choice("standard", standard, STANDARDS)
    if isinstance(service_class, bool) or service_class not in (1, 2, 3):
        raise InputError(f"service_class must be 1, 2 or 3, got {service_class!r}")
    d, outdoors = _arguments(thickness=thickness).thickness, service_class == 3
    least, most = {"EN 14080": (6, 45), "EN 16351": (12, 45), "DIN 1052": (0, 45)}[standard]
    most = 35 if outdoors and standard != "EN 16351" else most
    reach = f"{least} to {most}" if least else f"up to {most}"
    report_outside(d, least, most, f"the least radius of {standard} is for lamellae of {reach} mm")
    if standard == "DIN 1052":
        return result(d * np.clip(150 + (d - 13) / 0.4, 150, 205 if outdoors else 230))
    if f_m_joint is None:
        raise InputError(f"{standard} needs f_m_joint, the characteristic bending strength of the finger joints")
    given = _arguments(thickness=thickness, f_m_joint=f_m_joint)
    return result(250 * given.thickness / (1 + given.f_m_joint / (150 if standard == "EN 14080" else 80)))


def spring_back(*, lamellae: ArrayLike, E_lamella: ArrayLike = 1.0, E_beam: ArrayLike | None = None) -> SpringBack:
    """After glued lamellae leave the template (eq. 4.15). The axial stress is tension in the innermost one."""
    given = _arguments(lamellae=lamellae, E_lamella=E_lamella, E_beam=E_lamella if E_beam is None else E_beam)
    lost = given.E_lamella / (given.lamellae**2 * given.E_beam)
    return SpringBack(result(1 - lost), result(lost * (given.lamellae - 1)))


def pinned_arch(*, EI: ArrayLike, radius: ArrayLike, arc: ArrayLike, angle: ArrayLike = 0.0) -> Arch:
    """A bent strip that only two pins hold, at `angle` from the crown (eqs. 4.19-4.24).

    The theory is linear about the circle, and ignores axial strain. The elastica's crown moment is 2.5 % larger.
    """
    given = _arguments(EI=EI, radius=radius, arc=arc, angle=angle)
    R, a, phi = given.radius, _half_angle(given), np.radians(given.angle)
    require("angle", given.angle, np.abs(phi) <= a * (1 + 1e-12), "on the arc")
    report_outside(np.degrees(2 * a), 0, 180, "the pinned arch is trusted for an opening of up to 180 degrees")
    x, w = np.polynomial.legendre.leggauss(16)
    heights = _height(a[..., None], a[..., None] * x)  # the closed form of these integrals cancels for a flat arch
    X = given.EI / R**2 * (heights @ w) / (heights**2 @ w)
    crown = X * R**2 * _height(a, 0 * a) / given.EI
    return Arch(*map(result, (X, crown, -X * np.cos(phi), X * np.abs(np.sin(phi)), X * R * _height(a, phi))))


def holding_force(*, EI: ArrayLike, radius: ArrayLike, lever: ArrayLike) -> Result:
    """The force that holds an end down, at a `lever` from where the panel bears (eqs. 4.28, 4.29)."""
    given = _arguments(EI=EI, radius=radius, lever=lever)
    return result(given.EI / (given.radius * given.lever))


def holding_lever(*, EI: ArrayLike, radius: ArrayLike, capacity: ArrayLike) -> Result:
    """The least lever for screws of this axial `capacity` (eq. 4.36)."""
    given = _arguments(EI=EI, radius=radius, capacity=capacity)
    return result(given.EI / (given.radius * given.capacity))


def edge_bearing(*, EI: ArrayLike, radius: ArrayLike, arc: ArrayLike, lever: ArrayLike) -> Bearing:
    """How the panel bears on an edge beam (eqs. 4.32-4.34)."""
    given = _arguments(EI=EI, radius=radius, arc=arc, lever=lever)
    a, force = _half_angle(given), given.EI / (given.radius * given.lever)
    return Bearing(result(np.degrees(a)), result(force * np.sin(a)), result(force * np.cos(a)))


def screw_length(*, radius: ArrayLike, spacing: ArrayLike) -> Result:
    """The gap between the still straight panel and the rib, a `spacing` beyond the last screw (eq. 4.30)."""
    given = _arguments(radius=radius, spacing=spacing)
    require("spacing", given.spacing, given.spacing <= math.pi / 2 * given.radius, "at most a quarter of the circle")
    return result(given.radius * _gap(given.spacing / given.radius))


def screw_spacing(*, radius: ArrayLike, free_length: ArrayLike) -> Result:
    """The inverse of `screw_length`."""
    given = _arguments(radius=radius, free_length=free_length)
    require("free_length", given.free_length, given.free_length <= given.radius, "at most the radius")
    gap = given.free_length / given.radius
    angle = np.sqrt(2 * gap)
    for _ in range(20):  # the gap grows nearly with the square of the angle
        angle = angle * np.sqrt(gap / _gap(angle))
    return result(given.radius * angle)


def initial_curvature(*, radius: ArrayLike, k_def: ArrayLike, radius_tolerance: ArrayLike = 0.0) -> Result:
    """The curvature that loads a curved model with the proposal's residual stress (eq. 8.17). It is negative."""
    given = _arguments(radius=radius, k_def=k_def, radius_tolerance=radius_tolerance)
    require("radius_tolerance", given.radius_tolerance, given.radius_tolerance < given.radius, "less than the radius")
    return result(-UPPER_FRACTILE / ((given.radius - given.radius_tolerance) * (1 + given.k_def)))


def equivalent_temperature(*, curvature: ArrayLike, thickness: ArrayLike, expansion: ArrayLike = 5e-6) -> Result:
    """The temperature difference over the thickness that gives a frame program this curvature (eq. 4.23)."""
    given = _arguments(curvature=curvature, thickness=thickness, expansion=expansion)
    return result(np.abs(given.curvature) * given.thickness / given.expansion)


def residual_stress(
    *, E0: ArrayLike, thickness: ArrayLike, radius: ArrayLike, k_def: ArrayLike, radius_tolerance: ArrayLike = 0.0
) -> Result:
    """The proposal's sigma_K, from the upper fractile of E, about 30 days or more after bending (eq. 8.4)."""
    given = _arguments(E0=E0, thickness=thickness, radius=radius, k_def=k_def, radius_tolerance=radius_tolerance)
    curvature = initial_curvature(radius=given.radius, k_def=given.k_def, radius_tolerance=given.radius_tolerance)
    return result(-given.E0 * given.thickness / 2 * curvature)


def lamella_utilisation(
    *,
    axial_stress: ArrayLike,
    residual: ArrayLike,
    f_m: ArrayLike,
    f_t0: ArrayLike,
    f_c0: ArrayLike,
    k_mod: ArrayLike,
    bending_stress: ArrayLike = 0.0,
    gamma_M: ArrayLike = GAMMA_M,
) -> Result:
    """The left side of the proposal for a lamella, in which compression counts squared (eqs. 8.15, 8.16).

    Strengths are characteristic. `axial_stress`, `bending_stress` and `k_mod` are those of the design loads. The
    `residual` stress has k_mod = 1.
    """
    stresses = {"axial_stress": axial_stress, "bending_stress": bending_stress, "residual": residual}
    return _left_side(_arguments(**stresses, f_m=f_m, f_t0=f_t0, f_c0=f_c0, k_mod=k_mod, gamma_M=gamma_M), 2)


def layer_utilisation(
    *,
    axial_stress: ArrayLike,
    residual: ArrayLike,
    f_m: ArrayLike,
    f_t0: ArrayLike,
    f_c0: ArrayLike,
    k_mod: ArrayLike,
    bending_stress: ArrayLike = 0.0,
    gamma_M: ArrayLike = GAMMA_M,
) -> Result:
    """The same for a layer of a panel, where all terms are linear (eq. 8.25)."""
    stresses = {"axial_stress": axial_stress, "bending_stress": bending_stress, "residual": residual}
    return _left_side(_arguments(**stresses, f_m=f_m, f_t0=f_t0, f_c0=f_c0, k_mod=k_mod, gamma_M=gamma_M), 1)


def curved_beam(
    *,
    moment: ArrayLike,
    width: ArrayLike,
    depth: ArrayLike,
    radius: ArrayLike,
    lamella_thickness: ArrayLike,
    f_m_beam: ArrayLike,
    E0: ArrayLike,
    f_m: ArrayLike,
    f_t0: ArrayLike,
    f_c0: ArrayLike,
    k_mod: ArrayLike,
    k_def: ArrayLike,
    radius_tolerance: ArrayLike = 0.0,
    gamma_M: ArrayLike = GAMMA_M,
) -> BeamChecks:
    """The apex of a glulam beam by EN 1995-1-1, beside the proposal for its two outermost lamellae (ch. 8.4).

    `radius` is that of the soffit, which a positive design `moment` stretches. `E0` and the three strengths after it
    are the lamellae's. As in the thesis, both lamellae take the stress of the soffit.
    """
    given = _arguments(
        radius=radius, depth=depth, lamella_thickness=lamella_thickness, f_m_beam=f_m_beam, k_mod=k_mod, gamma_M=gamma_M
    )
    r, h, d = given.radius, given.depth, given.lamella_thickness
    require("depth", h, h >= 2 * d, "at least two lamellae")
    apex = roof_beams.apex_stresses(moment=moment, width=width, apex_depth=h, radius=r)
    k_r = roof_beams.k_r(radius=r, lamella_thickness=d)
    code = np.abs(apex.sigma_0) * given.gamma_M / (k_r * given.k_mod * given.f_m_beam)
    residuals = [
        residual_stress(E0=E0, thickness=d, radius=at, k_def=k_def, radius_tolerance=radius_tolerance)
        for at in (r + d / 2, r + h - d / 2)
    ]
    strengths = {"f_m": f_m, "f_t0": f_t0, "f_c0": f_c0, "k_mod": k_mod, "gamma_M": gamma_M}
    inner, outer = (
        lamella_utilisation(axial_stress=sign * apex.sigma_0, residual=residual, **strengths)
        for sign, residual in zip((1, -1), residuals, strict=True)
    )
    return BeamChecks(apex.sigma_0, apex.k_l, k_r, result(code), residuals[0], residuals[1], inner, outer)


def _left_side(given: Given, compression_power: int) -> Result:
    axial = given.axial_stress * given.gamma_M / given.k_mod
    bending = (np.abs(given.residual) + np.abs(given.bending_stress) / given.k_mod) * given.gamma_M / given.f_m
    return result(np.where(axial < 0, np.abs(axial / given.f_c0) ** compression_power, axial / given.f_t0) + bending)


def _half_angle(given: Given) -> Floats:
    require("arc", given.arc, given.arc < 2 * math.pi * given.radius, "less than the whole circle")
    return np.asarray(given.arc / (2 * given.radius))


def _height(half_angle: Floats, angle: Floats) -> Floats:
    """cos(angle) - cos(half_angle)."""
    return 2 * np.sin((half_angle + angle) / 2) * np.sin((half_angle - angle) / 2)


def _gap(angle: Floats) -> Floats:
    """From the end of a tangent of this length to the end of the same arc, on the unit circle."""
    return np.hypot(angle - np.sin(angle), 2 * np.sin(angle / 2) ** 2)
