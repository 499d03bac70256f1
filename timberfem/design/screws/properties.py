"""Internal; public through `screws`. A screw's diameters, yield moment and withdrawal, and the checks they share."""

import math
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from timberfem.arrays import Floats
from timberfem.design.internal.arguments import Arguments, Given, Kind, Result, first, report_outside, result
from timberfem.design.screws.angles import TO_GRAIN, require_possible
from timberfem.errors import InputError
from timberfem.inputs import units

_DIAMETER = Kind(units.LENGTH, above=0, usual=(1, 100))
_LENGTH = Kind(units.LENGTH, above=0, usual=(1, math.inf))
_DENSITY = Kind(units.DENSITY, above=0, usual=(100, 1500))
_EMBEDMENT = Kind(units.STRESS, above=0, usual=(0.5, 300))

_arguments = Arguments(
    **dict.fromkeys(("diameter", "core_diameter", "effective_diameter"), _DIAMETER),
    **dict.fromkeys(("length", "first_length", "second_length", "thread_length"), _LENGTH),
    **dict.fromkeys(("characteristic_density", "mean_density", "second_mean_density"), _DENSITY),
    **dict.fromkeys(("embedment_strength", "first_embedment_strength", "second_embedment_strength"), _EMBEDMENT),
    **dict.fromkeys(("load_to_grain", "axis_to_grain"), TO_GRAIN),
    **dict.fromkeys(("withdrawal", "tension"), Kind(units.FORCE, least=0)),
    yield_moment=Kind(units.MOMENT, above=0, usual=(500, math.inf)),
    tensile_strength=Kind(units.STRESS, above=0, usual=(100, 3000)),
    plate=Kind(units.LENGTH, above=0, usual=(0.3, math.inf)),
    slip=Kind(units.LENGTH, least=0),
)


class MeasuredScrew(NamedTuple):
    """Diameters in mm."""

    nominal_diameter: float
    diameter: float
    nominal_core_diameter: float
    core_diameter: float


# Gstettner 2019, Table 3-3. The second is his reference screw.
MEASURED_SCREWS = MappingProxyType(
    {
        "StarDrive 6": MeasuredScrew(6.0, 5.78, 3.8, 3.9),
        "RAPID 8": MeasuredScrew(8.0, 7.9, 5.2, 5.16),
        "RAPID Hardwood 8": MeasuredScrew(8.0, 8.0, 6.1, 5.98),
        "RAPID 12": MeasuredScrew(12.0, 11.83, 6.8, 6.9),
    }
)


def screw_arguments(**arguments: ArrayLike | None) -> Given:
    """The arguments that were given, checked each by itself and against one another."""
    given = _arguments(**{name: value for name, value in arguments.items() if value is not None})
    if "load_to_grain" in given and "axis_to_grain" in given:
        require_possible(given.load_to_grain, given.axis_to_grain)
    if "core_diameter" in given and "diameter" in given and np.any(bad := given.core_diameter > given.diameter):
        raise InputError(
            f"the core is thicker than the thread: core_diameter = {first(given.core_diameter, bad)} mm, "
            f"but the outer diameter = {first(given.diameter, bad)} mm. Are the two swapped?"
        )
    return given


def hankinson(angle: Floats, along: Result, across: Result) -> Floats:
    """along cos² + across sin², of an angle to the grain in degrees."""
    return along + (across - along) * np.sin(np.radians(angle)) ** 2


def effective_diameter(*, diameter: ArrayLike, core_diameter: ArrayLike) -> Result:
    """d_ef = 1.1 core_diameter of EN 1995-1-1 (eq. 2.6), but no more than the outer diameter.

    For a smooth shank as thick as the thread, give its diameter as both.
    """
    given = screw_arguments(diameter=diameter, core_diameter=core_diameter)
    return result(np.minimum(1.1 * given.core_diameter, given.diameter))


def yield_moment(*, effective_diameter: ArrayLike, tensile_strength: ArrayLike) -> Result:
    """M_y in Nmm from the steel's strength in MPa (EN 1995-1-1, eqs. 8.14 and 8.30). Prefer a declared value."""
    given = screw_arguments(effective_diameter=effective_diameter, tensile_strength=tensile_strength)
    return result(0.3 * given.tensile_strength * given.effective_diameter**2.6)


def withdrawal_capacity(
    *,
    diameter: ArrayLike,
    thread_length: ArrayLike,
    density: ArrayLike,
    axis_to_grain: ArrayLike = 90,
    core_diameter: ArrayLike | None = None,
) -> Result:
    """F_ax,k in N of the thread in one member, from the characteristic density (EN 1995-1-1, eqs. 8.38 to 8.40).

    A joint holds the least of its members' anchorages and of the screw's tensile capacity. `core_diameter` serves
    only to check the rule's range.
    """
    given = screw_arguments(
        diameter=diameter,
        thread_length=thread_length,
        density=density,
        axis_to_grain=axis_to_grain,
        core_diameter=core_diameter,
    )
    d, l_ef, rule = given.diameter, given.thread_length, "the withdrawal rule of EN 1995-1-1 is for"
    report_outside(d, 6, 12, f"{rule} diameters from 6 to 12 mm")
    report_outside(given.axis_to_grain, 30, 90, f"{rule} an axis_to_grain of 30 degrees or more")
    report_outside(l_ef / d, 6, math.inf, f"{rule} a thread length of 6 diameters or more")
    if core_diameter is not None:
        report_outside(given.core_diameter / d, 0.6, 0.75, f"{rule} a core of 0.6 to 0.75 diameters")
    f_ax = 0.52 * d**-0.5 * l_ef**-0.1 * given.density**0.8
    return result(f_ax * d * l_ef * np.minimum(d / 8, 1) / hankinson(given.axis_to_grain, 1.2, 1))
