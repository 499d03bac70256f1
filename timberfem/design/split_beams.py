"""Closed forms for a beam that has split along the grain and is held by rods (Dietsch 2012, ch. 4).

Values are in N, mm, MPa and degrees, or text with a unit. Each may be an array; they broadcast against each other.
`split` is the height of the crack over the depth, and `joint_stiffness` is in N/mm per mm of length.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from timberfem.arrays import Floats
from timberfem.design import shear_analogy
from timberfem.design.internal.arguments import FACTOR, Arguments, Given, Kind, Result, require, result
from timberfem.inputs import units

__all__ = ["dynamic_overload", "gamma_method", "required_reserve", "rod_force", "uniform_joint"]

SPLIT = Kind(above=0, below=1)
ROD_ANGLE = Kind(units.ANGLE, above=0, most=90)

_arguments = Arguments(
    split=SPLIT,
    joint_stiffness=shear_analogy.JOINT_STIFFNESS,
    stiffness_ratio=Kind(above=0, most=1),
    reserve=Kind(above=0, may_be_infinite=True),
    ductility=FACTOR,
    joint_force=Kind(units.FORCE, least=0),
    angle=ROD_ANGLE,
    strut_angle=ROD_ANGLE,
)


@dataclass(frozen=True)
class SplitResult:
    """Stresses, the tension in the lower part and the deflection at midspan, and the joint's flow at the support.

    `gamma` is the share of the parallel-axis stiffness that acts at midspan, from 0 without a joint to 1.
    """

    sigma_soffit: Result
    sigma_top: Result
    axial_force: Result
    deflection: Result
    shear_flow: Result
    gamma: Result


def uniform_joint(
    *,
    span: ArrayLike,
    width: ArrayLike,
    depth: ArrayLike,
    joint_stiffness: ArrayLike,
    line_load: ArrayLike,
    E0: ArrayLike,
    G: ArrayLike,
    split: ArrayLike = 0.5,
) -> SplitResult:
    """The exact shear analogy of a straight, simply supported beam with one joint stiffness over its whole span."""
    sizes = {"span": span, "width": width, "depth": depth, "split": split}
    given = _arguments(**sizes, joint_stiffness=joint_stiffness, line_load=line_load, E0=E0, G=G)
    parts, l, q = _parts(given), given.span, given.line_load
    B_A, B_B = parts.bending_A, parts.bending_B
    u = l / 2 * np.sqrt(parts.shear_B * (1 / B_A + 1 / B_B))
    small, v = u < 0.02, np.maximum(u, 0.02)  # the differences cancel for a soft joint, so a series takes over
    sech = 2 * np.exp(-v) / (1 + np.exp(-2 * v))
    lag = np.where(small, 5 / 24 - 61 / 720 * u**2 + 277 / 8064 * u**4, (0.5 - (1 - sech) / v**2) / v**2)
    end = np.where(small, u**2 / 3 - 2 / 15 * u**4 + 17 / 315 * u**6, 1 - np.tanh(v) / v)
    share = B_B / (B_A + B_B)
    moment_share = share * 2 * u**2 * lag
    deflection = q * l**4 * (5 / 384 / (B_A + B_B) + share * lag / (16 * B_A))
    return _results(given, parts, moment_share, share * end, deflection)


def gamma_method(
    *,
    span: ArrayLike,
    width: ArrayLike,
    depth: ArrayLike,
    joint_stiffness: ArrayLike,
    line_load: ArrayLike,
    E0: ArrayLike,
    G: ArrayLike,
    split: ArrayLike = 0.5,
) -> SplitResult:
    """The same beam with gamma = 1 / (1 + pi² B_B / (S l²)), which is exact for a sine load.

    S includes the shear flexibility of the two parts (eq. 4-4), unlike annex B of EN 1995-1-1.
    """
    sizes = {"span": span, "width": width, "depth": depth, "split": split}
    given = _arguments(**sizes, joint_stiffness=joint_stiffness, line_load=line_load, E0=E0, G=G)
    parts = _parts(given)
    stiffness = parts.shear_B * given.span**2
    acting = parts.bending_B * stiffness / (stiffness + np.pi**2 * parts.bending_B)
    effective = parts.bending_A + acting
    deflection = 5 * given.line_load * given.span**4 / (384 * effective)
    return _results(given, parts, acting / effective, acting / effective, deflection)


def dynamic_overload(*, stiffness_ratio: ArrayLike, reserve: ArrayLike = np.inf) -> Result:
    """The largest slip over the static one when the timber fails in shear and the rods catch the load (eq. 4-19).

    `stiffness_ratio` is the stiffness of the rods over that of timber and rods. The rods yield at (1 + `reserve`) times
    the static load. If they stay elastic the result, 2 - stiffness_ratio, is also the factor on their force.
    """
    given = _arguments(stiffness_ratio=stiffness_ratio, reserve=reserve)
    drop = 1 - given.stiffness_ratio
    phi = np.minimum(given.reserve, drop)
    return result(1 + phi + (drop**2 - phi**2) / (2 * given.reserve))


def required_reserve(*, stiffness_ratio: ArrayLike, ductility: ArrayLike) -> Result:
    """The `reserve` at which `dynamic_overload` equals `ductility`, the slip that the rods bear over the static one."""
    given = _arguments(stiffness_ratio=stiffness_ratio, ductility=ductility)
    drop, room = 1 - given.stiffness_ratio, given.ductility - 1
    require(
        "ductility", given.ductility, room >= drop - 1e-12, "at least 2 - stiffness_ratio, the slip of elastic rods"
    )
    return result(room - np.sqrt(np.maximum(room**2 - drop**2, 0)))


def rod_force(*, joint_force: ArrayLike, angle: ArrayLike, strut_angle: ArrayLike = 90.0) -> Result:
    """The tension in a rod at `angle` to the joint that passes on `joint_force` along it (eq. 4-16).

    Without friction, the pressure on the joint is square to it: `strut_angle` is 90 degrees.
    """
    given = _arguments(joint_force=joint_force, angle=angle, strut_angle=strut_angle)
    holds = (given.angle < 90) | (given.strut_angle < 90)
    require("angle", given.angle, holds, "less than 90 where there is no friction")
    alpha, beta = np.radians(given.angle), np.radians(given.strut_angle)
    return result(given.joint_force * np.sin(beta) / np.sin(alpha + beta))


def _parts(given: Given) -> shear_analogy.Section:
    depths = given.depth[..., None] * np.stack([given.split, 1 - given.split], axis=-1)
    width, E0, G, c = (given[name][..., None] for name in ("width", "E0", "G", "joint_stiffness"))
    return shear_analogy.section(depths=depths, widths=width, moduli=E0, shear_moduli=G, joint_stiffness=c)


def _results(
    given: Given, parts: shear_analogy.Section, moment_share: Floats, shear_share: Floats, deflection: Floats
) -> SplitResult:
    """From beam B's shares of the moment at midspan and of the shear force at the support."""
    moment, shear = given.line_load * given.span**2 / 8, given.line_load * given.span / 2
    moments = {"moment_A": (1 - moment_share) * moment, "moment_B": moment_share * moment}
    return SplitResult(
        sigma_soffit=result(parts.normal_stress(**moments, height=0)[..., 0]),
        sigma_top=result(parts.normal_stress(**moments, height=1)[..., 1]),
        axial_force=result(moments["moment_B"] / parts.lever),
        deflection=result(deflection),
        shear_flow=result(shear_share * shear / parts.lever),
        gamma=result(moment_share / (1 - moment_share) * parts.bending_A / parts.bending_B),
    )
