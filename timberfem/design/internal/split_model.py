"""Beam models of a roof beam that has split along the grain, for any shape and zones (Dietsch 2012, ch. 4).

Both models minimise the complementary energy of the two parts and the joint. They differ in their unknown, which stays
constant where there are no rods. "analogy" takes beam B's moment, as the shear analogy does. "axial_force" takes the
force in the parts, as equilibrium demands. At constant depth the two are the same.

The line load acts downwards on plan. An end moment enters as the linear stress of the whole section.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from timberfem.arrays import Floats
from timberfem.design import shear_analogy, split_beams
from timberfem.design.internal.arguments import (
    DISTANCE,
    FACTOR,
    FORCE,
    LENGTH,
    ROUNDING,
    Arguments,
    Kind,
    Named,
    range_messages,
    report,
    require_choice,
)
from timberfem.design.internal.roof_geometry import RoofGeometry
from timberfem.errors import InputError
from timberfem.inputs import units

BeamModel = Literal["analogy", "axial_force"]
MODELS: tuple[BeamModel, ...] = get_args(BeamModel)

_SOFTEST = 1e-9  # N/mm²; stands for no rods at all, so that the slip has a limit to take

_arguments = Arguments(
    split=split_beams.SPLIT,
    **dict.fromkeys(("joint_stiffness", "apex_stiffness"), shear_analogy.JOINT_STIFFNESS),
    **dict.fromkeys(("zone", "apex_zone"), DISTANCE),
    end_moment=Kind(units.MOMENT),
    rod_stiffness=Kind(units.STIFFNESS, above=0),
    rod_resistance=FORCE,
    diameter=LENGTH,
    angle=Kind(units.ANGLE, above=0, below=90),
    rows=Kind(least=1),
    overload=FACTOR,
)


@dataclass(frozen=True)
class SplitSolution:
    """The headline values, and the curves that they come from.

    `sigma_soffit` and `sigma_top` are the largest in size, the former at `position`. `axial_force`, the tension in the
    lower part, and `deflection` are those at midspan. `slip` is the larger one at the two supports, in size, and
    `mean_flow` the larger mean shear flow of the two zones, per mm of span.

    `curves` holds x, sigma_soffit, sigma_top, soffit_bending (the lower part's own share of sigma_soffit), axial_force,
    shear_flow and deflection.
    """

    sigma_soffit: float
    position: float
    sigma_top: float
    axial_force: float
    deflection: float
    slip: float
    mean_flow: float
    curves: Named[Floats]


@dataclass(frozen=True)
class RodLayout:
    """`count` rods in each row of each zone, evenly `spacing` apart. Above a `utilisation` of 1, no spacing will do."""

    spacing: float
    count: int
    joint_stiffness: float
    rod_force: float
    utilisation: float
    solution: SplitSolution


def split_line(geometry: RoofGeometry, split: float, x: ArrayLike) -> Floats:
    """The y of the crack: at `split` times the depth, but concentric in the arc of a pitched-cambered beam."""
    along = np.asarray(x, dtype=float)
    line = geometry.soffit(along) + split * geometry.depth(along)
    if geometry.shape != "pitched_cambered":
        return line
    start, (centre_x, centre_y) = geometry.tangent_points[0], geometry.centre
    square = (centre_x - start) ** 2 + (geometry.soffit(start) + split * geometry.depth(start) - centre_y) ** 2
    arc = centre_y + np.sqrt(np.maximum(square - (along - centre_x) ** 2, 0))
    return np.where(np.abs(along - centre_x) < centre_x - start, arc, line)


def solve_split(
    geometry: RoofGeometry,
    *,
    model: str,
    width: float,
    E0: float,
    G: float,
    joint_stiffness: float,
    zone: float | None = None,
    split: float = 0.5,
    line_load: float = 0.0,
    end_moment: float = 0.0,
    apex_stiffness: float = 0.0,
    apex_zone: float = 0.0,
    intervals: int = 4000,
) -> SplitSolution:
    """`joint_stiffness`, per mm of span, acts over `zone` at each end, by default throughout.

    `apex_stiffness` adds that of rods across the grain over the length `apex_zone` around midspan. The error falls with
    the square of `intervals`, and is about 1e-5 by default.
    """
    from scipy.linalg import solveh_banded

    require_choice("model", model, MODELS)
    span = geometry.span
    loads = {"line_load": line_load, "end_moment": end_moment}
    joint = {"joint_stiffness": joint_stiffness, "apex_stiffness": apex_stiffness, "apex_zone": apex_zone}
    given = _arguments.numbers(
        width=width, E0=E0, G=G, split=split, zone=span / 2 if zone is None else zone, **loads, **joint
    )
    x, c = _joint(geometry, given, intervals)
    cosine, dx = np.cos(np.radians(geometry.grain(x))), np.diff(x)
    depths = _part_depths(geometry, given.split, x)
    parts = shear_analogy.section(depths=depths, widths=given.width, moduli=given.E0, shear_moduli=given.G)
    B_A, B_B, S, a = map(np.asarray, (parts.bending_A, parts.bending_B, parts.shear_B, parts.lever))
    moment = given.end_moment + given.line_load * x * (span - x) / 2

    arm = a if model == "axial_force" else np.ones_like(a)  # beam B's moment over the unknown
    ds, joined = _to_nodes(dx) / cosine, c > 0
    flexibility = (1 / c[joined] + _means(a**2 / S * cosine)[joined]) * _means(arm / a)[joined] ** 2
    springs, group = flexibility / dx[joined], np.concatenate([[0], np.cumsum(joined)])
    rigid = moment * B_B / (B_A + B_B) / arm
    weights = ds * arm**2 * (1 / B_A + 1 / B_B)
    # The unknown is counted from its value at the left end, lest the flow in a soft joint drown in round-off.
    diagonal = np.bincount(group, weights) + np.pad(springs, (0, 1)) + np.pad(springs, (1, 0))
    right_side, last = np.bincount(group, weights * (rigid - rigid[0])), 0.0
    if geometry.shape == "mono_pitch":
        last = rigid[-1] - rigid[0]
    right_side[-2] += springs[-1] * last
    inner = solveh_banded(np.stack([-springs[:-1], diagonal[1:-1]]), right_side[1:-1])
    change = np.concatenate([[0], inner, [last]])[group]

    moment_B = (rigid[0] + change) * arm
    moments = {"moment_A": moment - moment_B, "moment_B": moment_B}
    flow = np.diff(change) / dx * _means(arm / a)
    curves = Named(
        x=x,
        sigma_soffit=parts.normal_stress(**moments, height=0)[:, 0],
        sigma_top=parts.normal_stress(**moments, height=1)[:, 1],
        soffit_bending=parts.normal_stress(**moments | {"moment_B": 0 * x}, height=0)[:, 0],
        axial_force=moment_B / a,
        shear_flow=_flow_at_nodes(flow, dx),
        deflection=_deflection(x, moments["moment_A"] / B_A * ds),
    )
    solution = _solution(curves, c, flow * dx, given.zone)
    _report_range(geometry, solution)
    return solution


def size_rods(
    solve: Callable[[float], SplitSolution],
    *,
    zone: float,
    rod_stiffness: float,
    rod_resistance: float,
    diameter: float,
    angle: float = 45.0,
    rows: int = 1,
    overload: float = 1.0,
) -> RodLayout:
    """The fewest rods that carry the mean shear flow of a zone, at least 5 diameters apart (Dietsch 2012, ch. 4.5.2).

    `solve` solves the beam for a joint stiffness over `zone`. `rod_stiffness` is one rod's modulus along the joint,
    `rod_resistance` its axial resistance, and `overload` a factor on its force. The mean presumes ductile rods.
    """
    rod = {"rod_stiffness": rod_stiffness, "rod_resistance": rod_resistance, "diameter": diameter, "angle": angle}
    given = _arguments.numbers(zone=zone, rows=rows, overload=overload, **rod)
    most = math.floor(given.zone / (5 * given.diameter) + ROUNDING)
    if most < 1:
        raise InputError(f"zone must be at least 5 diameters = {5 * given.diameter:g} mm long, got {given.zone:g}")

    def layout(count: int) -> RodLayout:
        spacing = given.zone / count
        stiffness = given.rows * given.rod_stiffness / spacing
        solution = solve(stiffness)
        along_joint = given.overload * solution.mean_flow * spacing / given.rows
        force = float(split_beams.rod_force(joint_force=along_joint, angle=given.angle))
        return RodLayout(spacing, count, stiffness, force, force / given.rod_resistance, solution)

    too_few, enough = 0, most  # more rods draw more flow, but each carries less
    with range_messages():
        while enough - too_few > 1:
            middle = (too_few + enough) // 2
            too_few, enough = (middle, enough) if layout(middle).utilisation > 1 else (too_few, middle)
    found = layout(enough)
    if found.utilisation > 1:
        report(
            f"even 5 diameters apart the rods have a utilisation of {found.utilisation:.3g}. "
            "Take a longer zone, more rows or stronger rods"
        )
    return found


def _joint(geometry: RoofGeometry, given: Named[float], intervals: int) -> tuple[Floats, Floats]:
    """The stations, with one at every change of joint or shape, and the joint stiffness between them."""
    span, zone = geometry.span, given.zone
    for name, most in (("zone", span / 2), ("apex_zone", span)):
        if given[name] > most * (1 + ROUNDING):
            raise InputError(f"{name} must be at most {most:g} mm at this span, got {given[name]:g}")
    bare = zone <= ROUNDING * span or given.joint_stiffness == 0
    if bare and given.end_moment and geometry.shape == "mono_pitch":
        raise InputError("under an end_moment, the parts of a mono_pitch beam need rods at the ends for equilibrium")
    marks = np.array([0, zone, (span - given.apex_zone) / 2, span / 2, *geometry.tangent_points[:1]])
    marks = np.unique(np.round(np.clip(marks / span, 0, 0.5), 9)) * span
    counts = np.maximum(np.ceil(np.diff(marks) / span * intervals), intervals // 20 + 2).astype(int)
    half = np.concatenate(
        [np.linspace(*ends, n, endpoint=False) for ends, n in zip(pairwise(marks), counts, strict=True)]
    )
    x = np.concatenate([half, [span / 2], span - half[::-1]])
    from_middle = np.abs(_means(x) - span / 2)
    at_ends = _SOFTEST if bare else np.where(from_middle > span / 2 - zone, max(given.joint_stiffness, _SOFTEST), 0.0)
    return x, at_ends + np.where(from_middle < given.apex_zone / 2, given.apex_stiffness, 0.0)


def _part_depths(geometry: RoofGeometry, split: float, x: Floats) -> Floats:
    """From the crack to the two edges, square to the grain."""
    line, grain, top = split_line(geometry, split, x), np.radians(geometry.grain(x)), np.radians(geometry.top_angle(x))
    lower = (line - geometry.soffit(x)) * np.cos(grain)
    return np.stack([lower, (geometry.top(x) - line) * np.cos(top) / np.cos(top - grain)], axis=-1)


def _solution(curves: Named[Floats], c: Floats, passed_on: Floats, zone: float) -> SplitSolution:
    x, middle = curves.x, len(curves.x) // 2
    soffit, top = np.argmax(np.abs(curves.sigma_soffit)), np.argmax(np.abs(curves.sigma_top))
    centres = _means(x)
    in_zones = [np.abs(passed_on[inside]).sum() for inside in (centres < zone, centres > x[-1] - zone)]
    return SplitSolution(
        sigma_soffit=float(curves.sigma_soffit[soffit]),
        position=float(x[soffit]),
        sigma_top=float(curves.sigma_top[top]),
        axial_force=float(curves.axial_force[middle]),
        deflection=float(curves.deflection[middle]),
        slip=float(np.max(np.abs(curves.shear_flow[[0, -1]]) / c[[0, -1]])),
        mean_flow=float(max(in_zones) / zone) if zone else 0.0,
        curves=curves,
    )


def _report_range(geometry: RoofGeometry, solution: SplitSolution) -> None:
    ridged = geometry.shape in ("double_tapered", "pitched_cambered")
    if ridged and abs(solution.position - geometry.apex) < 2 * geometry.apex_depth:
        report("the largest stress lies within two apex depths of the ridge, where a beam model misses its rise")
    if geometry.arched:
        report("the beam models keep the crack closed, so the curved part needs rods across the grain as well")


def _deflection(x: Floats, kinks: Floats) -> Floats:
    """From the rotation that each station adds to beam A."""
    free = np.concatenate([[0], np.cumsum(np.cumsum(kinks)[:-1] * np.diff(x))])
    return free[-1] * x / x[-1] - free


def _flow_at_nodes(flow: Floats, dx: Floats) -> Floats:
    ends = 1.5 * flow[[0, -1]] - 0.5 * flow[[1, -2]]
    return np.concatenate([ends[:1], (flow[:-1] * dx[1:] + flow[1:] * dx[:-1]) / (dx[:-1] + dx[1:]), ends[1:]])


def _means(values: Floats) -> Floats:
    return (values[1:] + values[:-1]) / 2


def _to_nodes(lengths: Floats) -> Floats:
    return _means(np.pad(lengths, 1))
