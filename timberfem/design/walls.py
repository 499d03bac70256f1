"""Shear walls of upright CLT panels with connectors in their joints (Schmidt 2018, chs. 1.5, 3 and 6).

`drift` is the horizontal displacement of the wall's head, and `force` the horizontal force there. A `backbone` holds
pairs of slip and force of one connector. The thesis gives only `joint_slip` on pins; the rest is statics.
"""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from timberfem.arrays import Floats
from timberfem.design.internal.arguments import DEPTH, Arguments, Given, Kind, Result, require, require_choice, result
from timberfem.design.internal.backbones import backbone_force
from timberfem.design.internal.joint_types import JOINT_TYPES, joint_type
from timberfem.inputs import units

__all__ = [
    "JOINT_TYPES",
    "drift_limit",
    "drift_parts",
    "joint_slip",
    "joint_type",
    "rigid_force",
    "rocking_panel",
]

Held: TypeAlias = Literal["pins", "ends"]

_MOTION = Kind(units.LENGTH)
_arguments = Arguments(
    **dict.fromkeys(("length", "height", "panel_width"), DEPTH),
    **dict.fromkeys(("drift", "heel_lift", "toe_lift"), _MOTION),
    **dict.fromkeys(("vertical_stiffness", "shear_stiffness"), Kind(units.FORCE_PER_LENGTH, above=0)),
    force=Kind(units.FORCE),
    weight=Kind(units.FORCE, least=0),
    base_slip_stiffness=Kind(units.STIFFNESS, above=0, may_be_infinite=True),
    base_stiffness=Kind(units.LINE_STIFFNESS, above=0),
    hold_down_stiffness=Kind(units.STIFFNESS, least=0),
    rotation=Kind(units.ROTATION, least=0, usual=(0, 0.2)),
    panels=Kind(least=2),
    connectors=Kind(above=0),
)

_LIMITS = {"service": 500, "ultimate": 100, "earthquake": 50}


@dataclass(frozen=True)
class DriftParts:
    rocking: Result
    base_slip: Result
    shear: Result
    bending: Result
    total: Result


@dataclass(frozen=True)
class RigidWall:
    """The `force` at the head, and the `slip` and `joint_force` of each joint."""

    force: Result
    slip: Result
    joint_force: Result


@dataclass(frozen=True)
class Rocking:
    """`lift_off` is the force at which the heel leaves the bed."""

    force: Result
    contact_length: Result
    hold_down_force: Result
    lift_off: Result


def drift_limit(*, height: ArrayLike, limit_state: Literal["service", "ultimate", "earthquake"]) -> Result:
    """A 500th, 100th or 50th of the height (table 1-1)."""
    require_choice("limit_state", limit_state, tuple(_LIMITS))
    return result(_arguments(height=height).height / _LIMITS[limit_state])


def drift_parts(
    *,
    force: ArrayLike,
    length: ArrayLike,
    height: ArrayLike,
    vertical_stiffness: ArrayLike,
    shear_stiffness: ArrayLike,
    heel_lift: ArrayLike = 0.0,
    toe_lift: ArrayLike = 0.0,
    base_slip_stiffness: ArrayLike = math.inf,
) -> DriftParts:
    """Of one panel as a cantilever. Its stiffnesses are the sums of E t upwards and of G t over the layers.

    The lifts count upwards, and `base_slip_stiffness` is that of the base against sliding.
    """
    stiffnesses = {"vertical_stiffness": vertical_stiffness, "shear_stiffness": shear_stiffness}
    base = {"heel_lift": heel_lift, "toe_lift": toe_lift, "base_slip_stiffness": base_slip_stiffness}
    given = _arguments(force=force, length=length, height=height, **stiffnesses, **base)
    aspect = given.height / given.length
    parts = (
        (given.heel_lift - given.toe_lift) * aspect,
        given.force / given.base_slip_stiffness,
        given.force * aspect / given.shear_stiffness,
        4 * given.force * aspect**3 / given.vertical_stiffness,
    )
    return DriftParts(*map(result, (*parts, sum(parts))))


def joint_slip(
    *, drift: ArrayLike, panel_width: ArrayLike, height: ArrayLike, held: Held = "pins", panels: ArrayLike = 2
) -> Result:
    """Between rigid panels that turn alike: each on a pin (table 1-1), or so many `panels` held at the wall's ends."""
    given = _arguments(drift=drift, panel_width=panel_width, height=height, panels=panels)
    return result(_slip_ratio(given, held) * given.drift)


def _slip_ratio(given: Given, held: Held) -> Floats:
    require_choice("held", held, ("pins", "ends"))
    require("panels", given.panels, given.panels % 1 == 0, "a whole number")
    return given.panel_width / given.height * (given.panels / (given.panels - 1) if held == "ends" else 1)


def rigid_force(
    *,
    drift: ArrayLike,
    panels: ArrayLike,
    panel_width: ArrayLike,
    height: ArrayLike,
    connectors: ArrayLike,
    backbone: ArrayLike,
    held: Held = "pins",
) -> RigidWall:
    """The same wall with so many `connectors` in each joint, by virtual work. It has no vertical load."""
    given = _arguments(drift=drift, panel_width=panel_width, height=height, panels=panels, connectors=connectors)
    ratio = _slip_ratio(given, held)
    joint = given.connectors * backbone_force(backbone, ratio * given.drift)
    return RigidWall(result((given.panels - 1) * joint * ratio), result(ratio * given.drift), result(joint))


def rocking_panel(
    *,
    rotation: ArrayLike,
    length: ArrayLike,
    height: ArrayLike,
    base_stiffness: ArrayLike,
    weight: ArrayLike,
    hold_down_stiffness: ArrayLike = 0.0,
) -> Rocking:
    """A rigid panel on a bed that takes no tension, with its `weight` at mid-length and a hold-down at the heel.

    `rotation` is small and in radians; `base_stiffness` counts per length of wall.
    """
    base = {"base_stiffness": base_stiffness, "hold_down_stiffness": hold_down_stiffness}
    given = _arguments(rotation=rotation, length=length, height=height, weight=weight, **base)
    L, W = given.length, given.weight
    bed, tie = given.base_stiffness * given.rotation, given.hold_down_stiffness * given.rotation
    lifted, pull = bed * L**2 > 2 * W, W + tie * L
    c = np.where(lifted, 2 * pull / np.maximum(tie + np.sqrt(tie**2 + 2 * bed * pull), 1e-300), L)
    T = tie * (L - c)
    moment = np.where(lifted, W * (L / 2 - c / 3) + T * (L - c / 3), bed * L**3 / 12)
    return Rocking(*map(result, (moment / given.height, c, T, W * L / (6 * given.height))))
