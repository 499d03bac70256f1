"""Internal; public through `screws`. The angles between a screw, its load and the grain (Gstettner 2019, 3-1)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from timberfem.arrays import Floats
from timberfem.design.internal.arguments import Arguments, Kind, Result, first, result
from timberfem.errors import InputError
from timberfem.inputs import units

TO_GRAIN = Kind(units.ANGLE, least=0, most=90)
_ANGLE_ROUNDING = 1e-5  # degrees
_SKEW = 1e-3  # the cosine up to which a load counts as normal to the axis, so that three typed digits are enough

_arguments = Arguments(load_to_grain=TO_GRAIN, axis_to_grain=TO_GRAIN, turn=Kind(units.ANGLE))


class GrainAngles(NamedTuple):
    """In degrees, from 0 to 90: Gstettner's alpha and epsilon."""

    load_to_grain: Result
    axis_to_grain: Result


class Directions(NamedTuple):
    """Unit vectors along the last axis."""

    grain: Floats
    axis: Floats
    load: Floats


def grain_angles(*, grain: ArrayLike, axis: ArrayLike, load: ArrayLike) -> GrainAngles:
    """The angles of a screw from three directions of any length. The load must be normal to the screw's axis."""
    vectors = [_unit_vector(name, value) for name, value in (("grain", grain), ("axis", axis), ("load", load))]
    try:
        g, n, l = np.broadcast_arrays(*vectors)
    except ValueError:
        raise InputError("the shapes of the arrays grain, axis and load do not match") from None
    along = np.vecdot(l, n)
    if np.any(skew := np.abs(along) > _SKEW):
        raise InputError(
            f"the load must be normal to the screw's axis, but is at {first(_between(l, n), skew)} degrees"
        )
    return GrainAngles(result(_between(l - along[..., None] * n, g)), result(_between(n, g)))


def load_turn(*, load_to_grain: ArrayLike, axis_to_grain: ArrayLike) -> Result:
    """phi in degrees: how far the load is turned about the screw, from the plane of axis and grain (eq. 3.7)."""
    given = _arguments(load_to_grain=load_to_grain, axis_to_grain=axis_to_grain)
    require_possible(given.load_to_grain, given.axis_to_grain)
    alpha, epsilon = np.radians(given.load_to_grain), np.radians(given.axis_to_grain)
    cosine = np.divide(np.cos(alpha), np.sin(epsilon), out=np.ones(alpha.shape), where=epsilon > 0)
    return result(np.degrees(np.arccos(np.minimum(cosine, 1))))


def directions(*, axis_to_grain: ArrayLike, turn: ArrayLike) -> Directions:
    """The grain along x, the screw in the plane of x and z, and its load turned by `turn` (eqs. 3.3 to 3.6)."""
    given = _arguments(axis_to_grain=axis_to_grain, turn=turn)
    epsilon, phi = np.radians(given.axis_to_grain), np.radians(given.turn)
    zero = np.zeros_like(phi)
    return Directions(
        np.stack([zero + 1, zero, zero], axis=-1),
        np.stack([np.cos(epsilon), zero, np.sin(epsilon)], axis=-1),
        np.stack([np.sin(epsilon) * np.cos(phi), np.sin(phi), -np.cos(epsilon) * np.cos(phi)], axis=-1),
    )


def require_possible(load_to_grain: Floats, axis_to_grain: Floats) -> None:
    if np.any(bad := load_to_grain + axis_to_grain < 90 - _ANGLE_ROUNDING):
        raise InputError(
            f"load_to_grain = {first(load_to_grain, bad)} and axis_to_grain = {first(axis_to_grain, bad)} degrees are "
            "an impossible pair of angles: the load is normal to the screw's axis, so they add up to 90 or more"
        )


def _unit_vector(name: str, value: ArrayLike) -> Floats:
    vector = Kind().read(name, value)
    if vector.shape[-1:] != (3,):
        raise InputError(f"{name} must be a direction with three components")
    length = np.linalg.norm(vector, axis=-1, keepdims=True)
    if np.any(length == 0):
        raise InputError(f"{name} must be a direction, but its length is zero")
    return vector / length


def _between(a: Floats, b: Floats) -> Floats:
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b), axis=-1), np.abs(np.vecdot(a, b))))
