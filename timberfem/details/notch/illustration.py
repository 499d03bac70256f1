"""The pictures of a notch, and what its report says of the method."""

import math

from timberfem.details.common.fracturing import forces_text
from timberfem.details.common.illustrations import splitting
from timberfem.details.notch.detail import Notch
from timberfem.details.notch.failure_curve import failure_curve
from timberfem.details.notch.surface import NotchResults
from timberfem.output.pictures.content import Pictures, Sketch

ANSWER = ("Finite elements", "EN 1995")
METHOD: tuple[str, ...] = (
    "A short cantilever in plane stress stands for the notch in any beam (Vogl 2023). The timber is linear elastic "
    "and orthotropic. A rigid end loads the net part so that the given section forces act at the corner, and the full "
    "part is clamped at least two depths away. A crack runs along the grain from the corner; where the loads close "
    "it, its faces bear on each other.",
    "By default the crack grows when the mean energy release rate over its length, a twentieth of the net depth, "
    "reaches GIc; a closed crack slides at GIIc. With rods, an existing crack or the method initial_crack the rates at "
    "the tip count instead, and with mean_stress the mean stresses of the uncut beam. The load factor multiplies all "
    "the given forces. It gives a mean failure load, not a design resistance.",
    "Vogl tuned the crack length to the formulas of Gustafsson (1988), not to tests; tapers, sloped grain and rods lie "
    "beyond that calibration. Gustafsson's formula also gives a mean value. The rule of EN 1995-1-1 gives "
    "characteristic and design values, and was not checked against the standard's text. The chart continues it to "
    "all ratios of moment to shear, although it is meant for a notch near a support.",
)
SOURCES: tuple[str, ...] = (
    splitting.VOGL,
    "Gustafsson, P. J. (1988). A study of strength of notched beams. CIB-W18, meeting 21, paper 21-10-1, Parksville.",
    "EN 1995-1-1. Eurocode 5: Design of timber structures, part 1-1, clause 6.5.2. CEN.",
)


def pictures(detail: Notch, results: NotchResults, of_model: Pictures) -> Pictures:
    """The failure curve, the crack's growth, the stresses round the corner, and a sketch."""
    reach = max(0.4 * detail.net_depth, 1.5 * results.crack_length)
    low, high = -min(0.8 * reach, detail.depth - detail.net_depth), min(0.8 * reach, detail.net_depth)
    rise = results.crack_length * math.sin(math.radians(detail.grain))
    window = (-min(reach, 1.2 * detail.net_depth), 1.4 * reach, min(low, 1.1 * rise), max(high, 1.1 * rise))
    charts = {"failure_curve": failure_curve(detail, results), **splitting.growth_charts(detail, results)}
    return of_model.model_copy(
        update={
            "charts": charts | of_model.charts,
            "views": splitting.stress_views(window),
            "sketches": {"sketch": _sketch(detail, results.crack_length)},
            "first": "failure_curve" if results.method == "mean_energy" else "sigma_90",
        }
    )


def _sketch(notch: Notch, crack_length: float) -> Sketch:
    """From the corner. Without a support the beam is cut there, and the net part is only hinted at."""
    top, low, lever = notch.net_depth, notch.net_depth - notch.depth, notch.support_distance
    foot, grain = -low * notch.taper, math.radians(notch.grain)
    tip = (crack_length * math.cos(grain), crack_length * math.sin(grain))
    right = max(foot, tip[0], notch.rods.distance if notch.rods else 0) + 1.2 * notch.depth
    sketch = Sketch(title=f"Notch, {notch.width:g} mm wide" + ", with the forces at the corner" * (lever is None))
    left = 0 if lever is None else -lever - 0.25 * top
    sketch.draw("timber", [(left, 0), (0, 0), (foot, low), (right, low), (right, top), (left, top)])
    if lever is None:
        sketch.draw("thin", [(0, 0), (-0.5 * top, 0)])
        sketch.draw("thin", [(0, top), (-0.5 * top, top)])
        splitting.draw_forces(sketch, 0, (0, top), notch._forces)
    else:
        if notch.shear:
            sketch.force((-lever, 0), (0, notch.shear), forces_text({"shear": notch.shear}), pulls=notch.shear < 0)
        splitting.draw_forces(sketch, left, (0, top), {"axial_force": notch.axial_force})
        sketch.draw("axis", [(-lever, 0), (-lever, top)])
        sketch.draw("axis", [(0, 0), (0, top)])
        sketch.dimension((-lever, top), (0, top), 1)
    sketch.dimension((right, 0), (right, top), -1)
    sketch.dimension((right, low), (right, 0), -1)
    sketch.dimension((right, low), (right, top), -2)
    sketch.dimension((0, low), (foot, low), -1)
    if notch.rods is not None:
        x = notch.rods.distance
        soffit = max(low, -x / notch.taper) if notch.taper else low
        place = splitting.draw_rods(sketch, notch.rods, x, (soffit, top), x * math.tan(grain))
        sketch.label(place, splitting.rods_text(notch.rods), (1, 0))
        sketch.dimension((0, low), (x, low), -2 if foot else -1)
    sketch.draw("crack", [(0, 0), tip])
    text = f"crack {crack_length:.4g}"
    if notch.existing_crack:
        text += f", of which {notch.existing_crack:g} exist"
    if notch.grain:
        text += f"\nalong the grain at {notch.grain:g}°"
    sketch.label(tip, text, (1, 0))
    return sketch
