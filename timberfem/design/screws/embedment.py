"""Internal; public through `screws`. Embedment strengths. Equation numbers are those of Gstettner 2019."""

import numpy as np
from numpy.typing import ArrayLike

from timberfem.arrays import Floats
from timberfem.design.internal.arguments import Given, Result, report_outside, require, require_choice, result
from timberfem.design.screws.properties import effective_diameter, hankinson, screw_arguments
from timberfem.errors import InputError

EMBEDMENT_MODELS = ("ec5", "ec5_bolt", "ec5_nail", "eta", "eta_predrilled", "blass_k", "blass_mean")
_K90 = {"softwood": 1.35, "lvl": 1.30, "hardwood": 0.90}
_THICKEST_NAIL = 6.0  # mm


def embedment_strength(
    *,
    model: str,
    diameter: ArrayLike,
    density: ArrayLike,
    load_to_grain: ArrayLike | None = None,
    axis_to_grain: ArrayLike = 90,
    core_diameter: ArrayLike | None = None,
    wood: str = "softwood",
) -> Result:
    """f_h in MPa, the bearing force over diameter times length, near 12 % moisture.

    "ec5" is EN 1995-1-1 for a screw. It needs `core_diameter`, and its f_h belongs to the `effective_diameter`, which
    picks "ec5_nail" (eq. 2.10) up to 6 mm and "ec5_bolt" (eq. 2.7) above. All other models take `diameter` as given:
    "eta" and "eta_predrilled" (ETA-11/0190; eqs. 2.11 and 2.12), "blass_k" and "blass_mean" (eqs. 2.15 and 2.14).
    `density` is the mean for "blass_mean", else the characteristic value. Only the bolt rule needs `load_to_grain`
    and knows a `wood` other than "softwood": "lvl" or "hardwood".
    """
    require_choice("model", model, EMBEDMENT_MODELS)
    require_choice("wood", wood, tuple(_K90))
    given = screw_arguments(
        diameter=diameter,
        density=density,
        load_to_grain=load_to_grain,
        axis_to_grain=axis_to_grain,
        core_diameter=core_diameter,
    )
    if model.startswith("ec5"):
        return result(_eurocode(model, given, wood))
    if wood != "softwood":
        raise InputError(f"the model {model!r} is for softwood, not for wood = {wood!r}")
    d, rho = given.diameter, given.density
    if model.startswith("blass"):
        report_outside(d, 6, 12, "the embedment strength of Blaß et al. fits diameters from 6 to 12 mm")
        across = (0.022 if model == "blass_mean" else 0.019) * rho**1.24 * d**-0.3
    else:
        report_outside(d, 3, 14, "the embedment strength of the ETA is for self-tapping screws, of 3 to 14 mm")
        across = _predrilled(d, rho) if model == "eta_predrilled" else _driven(d, rho)
    return result(across / hankinson(given.axis_to_grain, 2.5, 1))


def compare_embedment(
    *,
    diameter: ArrayLike,
    core_diameter: ArrayLike,
    characteristic_density: ArrayLike,
    load_to_grain: ArrayLike,
    axis_to_grain: ArrayLike = 90,
    mean_density: ArrayLike | None = None,
) -> dict[str, Result]:
    """f_h in MPa of one screw in softwood by each model; "blass_mean" is there if `mean_density` is given.

    The value of "ec5" acts on the effective diameter and the others on the outer one.
    """
    densities = dict.fromkeys(("ec5", "eta", "eta_predrilled", "blass_k"), characteristic_density)
    if mean_density is not None:
        densities["blass_mean"] = mean_density
    return {
        model: embedment_strength(
            model=model,
            diameter=diameter,
            core_diameter=core_diameter,
            density=density,
            load_to_grain=load_to_grain,
            axis_to_grain=axis_to_grain,
        )
        for model, density in densities.items()
    }


def _eurocode(model: str, given: Given, wood: str) -> Floats:
    d, rho = given.diameter, given.density
    if model == "ec5":
        if "core_diameter" not in given:
            raise InputError("the model 'ec5' needs core_diameter, since it works with the effective diameter")
        d = np.asarray(effective_diameter(diameter=d, core_diameter=given.core_diameter))
    bolt = d > _THICKEST_NAIL + 1e-9 if model == "ec5" else np.full(d.shape, model == "ec5_bolt")
    report_outside(d[bolt], _THICKEST_NAIL, 30, "the bolt rule of EN 1995-1-1 is for diameters from 6 to 30 mm")
    report_outside(d[~bolt], 0, _THICKEST_NAIL, "the nail rule of EN 1995-1-1 is for screws of up to 6 mm")
    report_outside(
        given.axis_to_grain,
        90,
        90,
        "the embedment strength of EN 1995-1-1 is for an axis_to_grain of 90 degrees, "
        "and is about three times that of the other models in end grain",
    )
    if not np.any(bolt):
        return _driven(d, rho)
    if "load_to_grain" not in given:
        raise InputError("the bolt rule of EN 1995-1-1, for diameters above 6 mm, needs load_to_grain")
    k_90 = _K90[wood] + 0.015 * d  # eq. 2.9
    return np.where(bolt, _predrilled(d, rho) / hankinson(given.load_to_grain, 1, k_90), _driven(d, rho))


def _driven(d: Floats, rho: Floats) -> Floats:
    return 0.082 * rho * d**-0.3


def _predrilled(d: Floats, rho: Floats) -> Floats:
    require("diameter", d, d < 100, "less than 100 mm for this model")
    return 0.082 * rho * (1 - 0.01 * d)
