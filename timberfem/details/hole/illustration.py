"""The pictures of a hole, and what its report says of the method."""

import math

import numpy as np

from timberfem.details.common.base import DetailResults
from timberfem.details.common.illustrations import splitting
from timberfem.details.hole.detail import Hole
from timberfem.output.pictures.content import Chart, Curve, Pictures, Sketch

ANSWER = ("Finite elements", "DIN 1052")
METHOD: tuple[str, ...] = (
    "A cantilever in plane stress stands for the hole in any beam, as Vogl (2023) proposes for notches. The timber is "
    "linear elastic and orthotropic. The model reaches at least two depths to each side, and a rigid end loads it so "
    "that the given section forces act at the hole's centre. It has one crack along the grain. Unless crack_angle is "
    "given, the crack is moved along the rim to where it fails first.",
    "By default the crack grows when the mean energy release rate over its length, the material's length x0, reaches "
    "GIc; a closed crack slides at GIIc. With rods the crack by default ends well past them, and the rates at its tip "
    "count. The load factor multiplies all the given forces. It gives a mean failure load that depends on the crack "
    "length, and the method was not calibrated against tests on holes.",
    "Beside it stands the force across the grain by DIN 1052 and the German annex to EN 1995-1-1, with its design "
    "resistance if there are no rods. That rule was not checked against the standards' text.",
)
SOURCES: tuple[str, ...] = (
    splitting.VOGL,
    "DIN 1052, and DIN EN 1995-1-1/NA, the German annex to Eurocode 5: the rule for holes. DIN.",
)


def pictures(detail: Hole, results: DetailResults, of_model: Pictures) -> Pictures:
    """The stresses round the hole and ahead of the crack, the crack's growth, and a sketch."""
    x, y = results.crack_start
    side = math.copysign(1, math.cos(math.radians(results.crack_angle)))
    tip = (x + side * results.crack_length, y)
    half = max(detail._sizes[1] / 2 + (detail.rods.distance if detail.rods else 0), abs(tip[0])) + 0.6 * detail.depth
    charts = splitting.growth_charts(detail, results) or {"ahead": _ahead(detail, results, tip, side)}
    window = (-half, half, -detail.depth / 2, detail.depth / 2)
    return of_model.model_copy(
        update={
            "charts": charts | of_model.charts,
            "views": splitting.stress_views(window),
            "sketches": {"sketch": _sketch(detail, results, tip, half + 0.4 * detail.depth)},
            "first": "sigma_90",
        }
    )


def _ahead(hole: Hole, results: DetailResults, tip: tuple[float, float], side: float) -> Chart:
    """It starts a little way from the tip, where the stresses are singular."""
    assert results._solved is not None
    gap, (x, y) = min(results.crack_length, hole.depth / 10) / 5, tip
    case = results._solved.results.cases.main
    line = case.line(start=(x + side * gap, y), end=(x + side * hole.depth / 2, y), points=100)
    labels = {"sigma_90": "sigma_90, across the grain", "tau": "tau, shear"}
    return Chart(
        title="Stresses on the crack's line ahead of its tip, under the given loads",
        x_label="distance from the tip [mm]",
        y_label="stress [MPa]",
        curves=[Curve(x=gap + np.array(line.distance), y=line.grain_stress[key], label=labels[key]) for key in labels],
    )


def _sketch(hole: Hole, results: DetailResults, tip: tuple[float, float], half: float) -> Sketch:
    (depth, length, radius), top = hole._sizes, hole.depth / 2
    low, high = hole.offset - depth / 2, hole.offset + depth / 2
    title = f"Hole in a beam {hole.width:g} mm wide. The forces are those at the hole's centre"
    sketch = Sketch(title=title + (f", {hole.support_distance:g} mm from the support" if hole.support_distance else ""))
    sketch.box("timber", (-half, half), (-top, top))
    rim = [
        (
            right * (length / 2 - radius) + radius * math.cos(angle),
            hole.offset + up * (depth / 2 - radius) + radius * math.sin(angle),
        )
        for quarter, (right, up) in enumerate([(1, 1), (-1, 1), (-1, -1), (1, -1)])
        for angle in np.linspace(quarter, quarter + 1, 13) * np.pi / 2
    ]
    sketch.draw("opening", rim)
    for ends in ((-top, low), (high, top)):
        sketch.draw("axis", [(0, y) for y in ends])
    for level in (low, high):
        sketch.draw("thin", [(length / 2 - radius, level), (half, level)])
    for start, end in ((-top, low), (low, high), (high, top)):
        sketch.dimension((half, start), (half, end), -1)
    sketch.dimension((half, -top), (half, top), -2)
    for x in (-length / 2, length / 2):
        sketch.draw("thin", [(x, low + radius), (x, -top)])
    size = f"Ø {length:g}" if hole.diameter else f"{length:g}"
    sketch.dimension((-length / 2, -top), (length / 2, -top), -1, size)
    if hole.diameter is None:
        sketch.label((0, hole.offset), f"r = {radius:g}")
    if hole.rods is not None:
        reach = length / 2 + hole.rods.distance
        places = [splitting.draw_rods(sketch, hole.rods, x, (-top, top), tip[1]) for x in (-reach, reach)]
        sketch.label(places[1], f"{splitting.rods_text(hole.rods)}, each side", (1, 1.5))
        sketch.draw("thin", [(-length / 2, high - radius), (-length / 2, top)])
        sketch.dimension((-reach, top), (-length / 2, top), 1)
    sketch.draw("crack", [results.crack_start, tip])
    way = (math.copysign(1, tip[0]), math.copysign(0.7, tip[1] - hole.offset))
    sketch.label(tip, f"crack {results.crack_length:.4g}", way)
    splitting.draw_forces(sketch, -half, (-top, top), hole._forces)
    return sketch
