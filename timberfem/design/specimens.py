"""The evaluation of bending, vibration and shear tests on rectangular specimens (Dietsch 2012, chs. 3.5 and 3.6).

Values are in N, mm, MPa and degrees, or text with a unit. Each may be an array; they broadcast against each other.
`force` is an increase of the whole load, and `deflection` the increase that goes with it. `load_distance` runs from a
support to the nearer load. The bending formulas are those of EN 408, and were not checked against its text.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from timberfem.design.internal.arguments import FACTOR, FORCE, LENGTH, Arguments, Kind, Result, require, result
from timberfem.inputs import units

__all__ = [
    "apparent_modulus",
    "block_friction",
    "block_shear_strength",
    "global_modulus",
    "local_modulus",
    "natural_frequency",
    "shear_modulus",
]

_MODULUS = Kind(units.STRESS, above=0, usual=(100, 1e5))
_arguments = Arguments(
    **dict.fromkeys(("deflection", "load_distance", "gauge_length", "length"), LENGTH),
    **dict.fromkeys(("force", "rod_resistance"), FORCE),
    **dict.fromkeys(("E_local", "E_apparent"), _MODULUS),
    G=Kind(units.STRESS, above=0, usual=(10, math.inf), may_be_infinite=True),
    load_angle=Kind(units.ANGLE, least=0, below=90),
    rod_angle=Kind(units.ANGLE, above=0, most=90),
    shape_factor=FACTOR,
    mode=Kind(least=1),
)


def global_modulus(
    *,
    force: ArrayLike,
    deflection: ArrayLike,
    span: ArrayLike,
    load_distance: ArrayLike,
    width: ArrayLike,
    depth: ArrayLike,
    G: ArrayLike = math.inf,
) -> Result:
    """E from the deflection at midspan in four-point bending (eq. 3-37). With `G`, the share of shear is taken out."""
    sizes = {"span": span, "load_distance": load_distance, "width": width, "depth": depth}
    given = _arguments(force=force, deflection=deflection, G=G, **sizes)
    a, l, b, h = given.load_distance, given.span, given.width, given.depth
    require("load_distance", a, a <= l / 2, "at most half the span")
    bending = 2 * given.deflection / given.force - 1.2 * a / (given.G * b * h)
    require("deflection", given.deflection, bending > 0, "greater than that from shear alone")
    return result((3 * a * l**2 - 4 * a**3) / (2 * b * h**3 * bending))


def local_modulus(
    *,
    force: ArrayLike,
    deflection: ArrayLike,
    gauge_length: ArrayLike,
    load_distance: ArrayLike,
    width: ArrayLike,
    depth: ArrayLike,
) -> Result:
    """E from the deflection within a gauge length between the loads of four-point bending (eq. 3-38)."""
    sizes = {"gauge_length": gauge_length, "load_distance": load_distance, "width": width, "depth": depth}
    given = _arguments(force=force, deflection=deflection, **sizes)
    I = given.width * given.depth**3 / 12
    return result(given.load_distance * given.gauge_length**2 * given.force / (16 * I * given.deflection))


def apparent_modulus(
    *, force: ArrayLike, deflection: ArrayLike, span: ArrayLike, width: ArrayLike, depth: ArrayLike
) -> Result:
    """E from three-point bending, as if there were no shear deformation (eq. 3-39)."""
    given = _arguments(force=force, deflection=deflection, span=span, width=width, depth=depth)
    return result(given.span**3 * given.force / (4 * given.width * given.depth**3 * given.deflection))


def shear_modulus(*, E_local: ArrayLike, E_apparent: ArrayLike, span: ArrayLike, depth: ArrayLike) -> Result:
    """G from the local and the apparent modulus; `span` is that of the three-point test (eq. 3-40)."""
    given = _arguments(E_local=E_local, E_apparent=E_apparent, span=span, depth=depth)
    require("E_apparent", given.E_apparent, given.E_apparent < given.E_local, "less than E_local")
    return result(1.2 * (given.depth / given.span) ** 2 / (1 / given.E_apparent - 1 / given.E_local))


def natural_frequency(
    *,
    span: ArrayLike,
    depth: ArrayLike,
    E0: ArrayLike,
    density: ArrayLike,
    G: ArrayLike = math.inf,
    mode: ArrayLike = 1,
    shape_factor: ArrayLike = 1.2,
) -> Result:
    """A natural frequency in Hz of a beam on two rigid supports, without rotary inertia (eqs. 3-33 and 3-34).

    `shape_factor` is the area over the shear area; the thesis also uses 1.06. Soft supports lower the higher modes.
    """
    given = _arguments(span=span, depth=depth, E0=E0, density=density, G=G, mode=mode, shape_factor=shape_factor)
    require("mode", given.mode, given.mode % 1 == 0, "a whole number")
    wave, bending = given.mode * np.pi / given.span, given.E0 * given.depth**2 / 12  # EI per area
    effective = bending / (1 + given.shape_factor * bending * wave**2 / given.G)
    return result(wave**2 / (2 * np.pi) * np.sqrt(effective / (given.density * 1e-12)))


def block_shear_strength(*, force: ArrayLike, length: ArrayLike, width: ArrayLike, load_angle: ArrayLike) -> Result:
    """The mean shear stress in a block loaded at `load_angle` to the grain, over its net width (eq. 3-44)."""
    given = _arguments(force=force, length=length, width=width, load_angle=load_angle)
    return result(given.force * np.cos(np.radians(given.load_angle)) / (given.length * given.width))


def block_friction(
    *, force: ArrayLike, rod_resistance: ArrayLike, load_angle: ArrayLike, rod_angle: ArrayLike = 45.0
) -> Result:
    """The coefficient of friction that explains the `force` which a block carries after fracture (eq. 3-47).

    `rod_resistance` is the axial capacity of all its screws together. The scatter is large: design without friction.
    """
    given = _arguments(force=force, rod_resistance=rod_resistance, load_angle=load_angle, rod_angle=rod_angle)
    load, rod = np.radians(given.load_angle), np.radians(given.rod_angle)
    sliding = given.force * np.cos(load) - given.rod_resistance * np.cos(rod)
    return result(sliding / (given.force * np.sin(load) + given.rod_resistance * np.sin(rod)))
