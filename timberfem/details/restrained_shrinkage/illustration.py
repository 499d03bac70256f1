"""The pictures of restrained shrinkage, and its method."""

import math

import numpy as np

from timberfem.details.common.base import DetailResults
from timberfem.details.common.illustrations.glulam import DIETSCH, solved_case
from timberfem.details.restrained_shrinkage.detail import RestrainedShrinkage
from timberfem.details.restrained_shrinkage.model import RELAXED
from timberfem.output.pictures.content import Chart, Curve, Pictures, Sketch, View

METHOD = (
    "The beam is a linear elastic, orthotropic body in plane stress, free to move. Its moisture changes evenly, or "
    "its rods are pulled at both ends. The rods lie on an elastic bond, which by default is the layer around a rod in "
    "series with the timber that spreads the force over the width. Relaxation takes a share off the stresses from "
    "moisture.",
    "The stress at a rod's end has no finite value in this model, so the peak is the largest mean over a length along "
    "the grain. The drying that cracks the beam brings that peak to f_t90, without k_mod, gamma_M, a volume factor or "
    "the stress from loads: it is no design value. The closed form beside it is for an endless row of close rods, "
    "square to the grain, in a deep beam (Dietsch 2012, ch. 5).",
)
SOURCES = (DIETSCH,)

_MOST_CURVES = 5


def pictures(detail: RestrainedShrinkage, results: DetailResults, of_model: Pictures) -> Pictures:
    """The stress across the grain around the rods, and the force along them."""
    case = RELAXED if detail.relaxation and not detail.pull else "main"
    half, top = _shown(detail), 0.55 * detail.depth
    window = (-half, half, -top, top) if half < detail._length / 2 else None
    view = View(field="sigma_90", case=case, window=window, note="not averaged", scale=0)
    charts = {"stress": _stress(detail, results, case), "rods": _forces(detail, results, case)} if detail.rods else {}
    views = {"sigma_90": view} if detail.rods else {"displacement": View(field="displacement", case="main")}
    update = {"charts": charts, "views": views, "sketches": {"sketch": _sketch(detail, results)}}
    return of_model.model_copy(update=update | {"first": next(iter(views))})


def _shown(detail: RestrainedShrinkage) -> float:
    """Half the length that matters: to a depth beyond the rods."""
    return min(max(detail._extent / 2 + detail.depth, detail._probe + detail.depth / 4), detail._length / 2)


def _stress(detail: RestrainedShrinkage, results: DetailResults, case: str) -> Chart:
    state, (x, y) = solved_case(results, case)._state, results.peak_at
    along, curves = np.linspace(-_shown(detail), _shown(detail), 281), []
    for height, label in {y: f"at the peak's height, y = {y:.0f} mm", 0.0: "at mid-depth"}.items():
        points, stress = np.column_stack([along, np.full_like(along, height)]), np.full_like(along, np.nan)
        for sample in state.sample(points, state.structure.zones[0]):
            stress[sample.rows] = sample.values[:, 1]
        curves.append(Curve(x=along, y=stress, label=label))
    length, levels = results.averaging_length, {}
    label = f"sigma_90_peak, the mean over {length:g} mm"
    curves.append(Curve(x=[x - length / 2, x + length / 2], y=[results.sigma_90_peak] * 2, label=label, style="marked"))
    if results.formulas.sigma_90 is not None:
        levels["closed form, close rods"] = results.formulas.sigma_90
    if results.strength is not None and results.sigma_90_peak > 0:
        levels[f"f_t90, {results.strength_basis}"] = results.strength
    return Chart(
        title="Stress across the grain along the beam" + ", after relaxation" * (case == RELAXED),
        x_label="x from the middle of the beam [mm]",
        y_label="sigma_90 [MPa], tension positive",
        curves=curves,
        levels=levels,
    )


def _forces(detail: RestrainedShrinkage, results: DetailResults, case: str) -> Chart:
    """Of rods from the first to the middle one; the others follow by symmetry."""
    rods, formula = list(solved_case(results, case).rods.values()), results.formulas.rod_force
    curves = []
    for index in np.unique(np.linspace(0, (detail.rods - 1) // 2, _MOST_CURVES).round().astype(int)):
        along, label = rods[index].along, f"rod {index + 1} of {detail.rods}"
        curves.append(Curve(x=along.distance, y=np.array(along.force) / detail.rows / 1e3, label=label))
    return Chart(
        title="Force in one rod" + ", after relaxation" * (case == RELAXED),
        x_label="from the rod's lower end [mm]",
        y_label="force [kN], tension positive",
        curves=curves,
        levels={} if formula is None else {"closed form, close rods": formula / 1e3},
    )


def _sketch(detail: RestrainedShrinkage, results: DetailResults) -> Sketch:
    half, top, places = detail.length / 2 if detail.length else _shown(detail), detail.depth / 2, detail._places
    title = f"{'Beam' if detail.length else 'Middle of a long beam'}, {detail.width:g} mm wide"
    if detail.moisture_change:
        title += f"; moisture change {detail.moisture_change:+g} points"
    sketch = Sketch(title=title)
    sketch.box("timber", (-half, half), (-top, top))
    sketch.dimension((-half, -top), (-half, top), 1)
    rows = 1 + 2.5 * bool(detail.pull)
    if detail.length:
        sketch.dimension((-half, -top), (half, -top), -rows - (detail.rods > 1), f"{detail.length:g}")
    reach = detail._rod_length / 2 * np.array([math.cos(math.radians(detail.angle)), detail._sine])
    for number, x in enumerate(places):
        ends = np.array([x, 0]) + np.outer([-1, 1], reach)
        sketch.draw("rod", ends)
        if detail.pull:
            sketch.force(ends[0], -reach, f"{detail.pull / 1e3:g} kN on each rod" * (number == 0), pulls=True)
            sketch.force(ends[1], reach, "", pulls=True)
    if detail.rods > 1:
        sketch.dimension((places[0] - reach[0], -top), (places[1] - reach[0], -top), -rows)
    readings = [(detail._probe, 0.0, 0.01 * detail.depth, "sigma_90")]
    if places:
        text = f"{detail.rods} x {detail.rows} rods Ø{detail.diameter:g}"
        sketch.label((half, top / 2), f"{text}\nat {detail.angle:g}°, {detail._rod_length:.4g} long", (0.3, 0))
        readings.append((results.peak_at[0], results.peak_at[1], results.averaging_length / 2, "sigma_90_peak"))
    for side, (x, y, arm, name) in zip((1, -1), sorted(readings, reverse=True), strict=False):
        low, high = y - 0.01 * detail.depth, y + 0.01 * detail.depth
        sketch.box("opening", (x - arm, x + arm), (low, high))
        sketch.draw("thin", [(x + side * arm, y), (x + side * arm, top)])
        sketch.label((x + side * arm, top), name, (0.4 * side, 0.4))
    return sketch
