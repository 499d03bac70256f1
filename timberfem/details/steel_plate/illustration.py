"""The pictures of a steel plate in a CLT joint, and its method."""

import math

from timberfem.details.common.base import DetailResults
from timberfem.details.common.illustrations.joints import SCHMIDT, damping, in_kilonewtons, motion
from timberfem.details.steel_plate.detail import SteelPlate
from timberfem.output.pictures.content import Chart, Pictures, Sketch, View

METHOD = (
    "Half of the plate is an Euler-Bernoulli fibre beam with kinematic hardening. The middle of the gap is moved by "
    "half the slip and is free to turn; both panels are alike. Each face of the slit is a foundation that crushes for "
    "good at the bearing strength. With friction in the slits and large rotations, the plate pulls the panels "
    "together until they touch. Forces are for one plate, from mean properties.",
    "Beside the curve stands the least of the six yield modes of Schmidt (2018, eqs. 5-5 to 5-10), once with the "
    "steel's yield stress and once with its tensile strength. These match his tests at about 3 and 12 mm of slip. The "
    "fatigue life follows Manson and Coffin's law (eq. 5-18) from the largest plastic strain.",
    "Against those tests the model's forces are within 11 % up to 6 mm, and with long gaps up to 20 % low at 18 mm, "
    "so they are no upper bound for overstrength. Its damping is 4 to 10 points too high, and its rope effect too "
    "large. The cycles and the definition of damping are the thesis's, and were not checked against EN 12512.",
)
SOURCES = (SCHMIDT,)


def pictures(detail: SteelPlate, results: DetailResults, of_model: Pictures) -> Pictures:
    """The load-slip curve or loops with their damping, and the bent half of the plate."""
    sign = math.copysign(1, max(detail.slip, key=abs))
    formulas = {"yield stress": results.formulas.at_yield, "tensile strength": results.formulas.at_tensile_strength}
    curve = Chart(
        title="Load-slip curve of one plate",
        x_label="slip [mm]",
        y_label="force [kN]",
        curves=[in_kilonewtons(results.curve, "finite elements")],
        levels={f"mode {own.mode} at the {name}": sign * own.force / 1e3 for name, own in formulas.items()},
    )
    charts = {"curve": curve} | damping(results.get("levels", ()), "slip", "higher than in tests; not for design")
    note = f"Half of the plate at the last slip, {results.curve.slip[-1]:g} mm, with the slit's mouth at x = 0"
    fields = ("M", "plastic_strain") if results.plastic_strain_max > 0 else ("M",)
    views = {field: View(field=field, case="main", note=note) for field in fields}
    sketches = {"sketch": _sketch(detail, results.peak_force)}
    return of_model.model_copy(update={"charts": charts, "views": views, "sketches": sketches, "first": "curve"})


def _sketch(detail: SteelPlate, peak: float) -> Sketch:
    layers = f"{detail.bearing_thickness:g} mm of layers along the joint"
    sketch = Sketch(title=f"Steel plate {detail.width:g} x {detail.thickness:g} mm, bearing on {layers}")
    mouth, face, slit = detail.gap / 2, detail.thickness / 2, (detail.thickness + detail.clearance) / 2
    tip = mouth + detail.embedment
    back, half = 1.25 * tip, max(0.4 * tip, 3 * slit)
    for side in (-1, 1):
        upper = [(tip, slit), (mouth, slit), (mouth, half), (back, half)]
        sketch.draw("timber", [(side * x, y) for x, y in [*upper, *((x, -y) for x, y in upper[::-1])]])
    sketch.box("steel", (-tip, tip), (-face, face))
    for start, end in ((-tip, -mouth), (-mouth, mouth), (mouth, tip)):
        sketch.dimension((start, -half), (end, -half), -1)
    sketch.dimension((tip, -face), (tip, face), -0.7)
    if detail.clearance:
        sketch.label((-mouth - detail.embedment / 2, slit), f"{detail.clearance:g} mm of play in each slit", (0, 1))
    middle, way = (mouth + back) / 2, 1 if max(detail.slip) > 0 else -1
    sketch.force((middle, half), (0, way), motion("slip", detail.slip, detail.yield_slip is not None), way > 0)
    sketch.force((-middle, half), (0, -way), f"largest force {peak / 1e3:.3g} kN", way < 0)
    return sketch
