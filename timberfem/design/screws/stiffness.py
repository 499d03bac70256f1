"""Internal; public through `screws`. Slip and foundation moduli. Equation numbers are those of Gstettner 2019."""

import numpy as np
from numpy.typing import ArrayLike

from timberfem.design.internal.arguments import Result, report_outside, require_choice, result
from timberfem.design.screws.properties import hankinson, screw_arguments
from timberfem.errors import InputError

FOUNDATION_MODELS = ("eta", "bejtka", "bejtka_variant")


def slip_modulus(
    *, diameter: ArrayLike, mean_density: ArrayLike, second_mean_density: ArrayLike | None = None, steel: bool = False
) -> Result:
    """K_ser in N/mm per screw and shear plane (EN 1995-1-1; eqs. 2.16, 2.18 and 2.19). A `steel` plate doubles it."""
    if steel and second_mean_density is not None:
        raise InputError("a joint with a steel plate has no second_mean_density")
    given = screw_arguments(diameter=diameter, mean_density=mean_density, second_mean_density=second_mean_density)
    rho_m = np.sqrt(given.mean_density * given.get("second_mean_density", given.mean_density))
    return result((2 if steel else 1) * rho_m**1.5 * given.diameter / 23)


def estimated_mean_density(*, characteristic_density: ArrayLike) -> Result:
    """1.15 times the characteristic density (eq. 2.17). Prefer a grade's own mean, which is nearer 1.2 times."""
    return result(1.15 * screw_arguments(characteristic_density=characteristic_density).characteristic_density)


def embedment_stiffness(
    *,
    diameter: ArrayLike,
    density: ArrayLike,
    axis_to_grain: ArrayLike = 90,
    load_to_grain: ArrayLike | None = None,
    model: str = "eta",
) -> Result:
    """c_h in N/mm², the line load on a screw per displacement. It was made for buckling checks, and is soft.

    "eta" is eq. 2.22, with the characteristic density. "bejtka" is eq. 2.24 as printed, and needs `load_to_grain`.
    That print seems to divide by 1.17 twice: "bejtka_variant" has the numerator 0.22 + 0.014 d, which does not.
    Times the thickness of a slice, c_h is the stiffness of a rigid screw in it (eq. 2.23), and no joint's slip modulus.
    """
    require_choice("model", model, FOUNDATION_MODELS)
    given = screw_arguments(
        diameter=diameter, density=density, axis_to_grain=axis_to_grain, load_to_grain=load_to_grain
    )
    d, epsilon = given.diameter, given.axis_to_grain
    fit = (0.22 + 0.014 * d if model == "bejtka_variant" else 0.19 + 0.012 * d) * given.density
    if model == "eta":
        report_outside(epsilon, 30, 90, "the ETA's foundation modulus is for an axis_to_grain of 30 degrees or more")
        return result(fit * (90 + epsilon) / 180)
    if load_to_grain is None:
        raise InputError(f"the model {model!r} needs load_to_grain")
    report_outside(d, 6, 12, "Bejtka's foundation modulus fits diameters from 6 to 12 mm")
    report_outside(epsilon, 90, 90, "Bejtka's foundation modulus is for an axis_to_grain of 90 degrees")
    return result(fit / hankinson(given.load_to_grain, 1, 1.17))


def withdrawal_stiffness(*, diameter: ArrayLike) -> Result:
    """k_ax = 25 d in N/mm², the axial line load on a thread per slip: a value common in ETAs for softwood."""
    return result(25 * screw_arguments(diameter=diameter).diameter)
