"""The pictures of a barrel roof: its section and side, the forces round the arc, and fields on the shell."""

import numpy as np

from timberfem.details.barrel.detail import Barrel
from timberfem.details.barrel.model import Shape
from timberfem.details.barrel.reading import FORCES, Field
from timberfem.details.barrel.solution import BENT, CHARACTERISTIC
from timberfem.details.common.base import DetailResults
from timberfem.details.common.illustrations.bent_wall import draw_wall, on_circle
from timberfem.inputs.notes import Notes
from timberfem.output.pictures.content import Chart, Curve, Pictures, Sketch, View

ANSWER = ("At midspan", "Whole roof", "Utilisation")
METHOD = (
    "The whole roof is a linear elastic, layered shell with transverse shear strain, meshed with nine-node cells. "
    "Diaphragms and ribs are rigid in their own plane and let the section warp. Edge beams are Timoshenko beams that "
    "are rigidly joined to the edges. Self-weight is not added. x runs along the span and s along the arc; the fields "
    "call s y. A positive moment stretches the outer face.",
    "Forces and deflections are for the loads as given, without creep or cold bending. Within their ranges, Lundgren's "
    "(1949) beam method and a grillage of beams stand beside them, both as in Aondio (2014). A buckling factor is "
    "linear, and no design resistance.",
    "The utilisation is for 1.35 times the permanent loads, without and with 1.5 times the loads on plan. Each load "
    "has its own k_mod, which is more severe than EN 1995-1-1 where they add up. A cold-bent wall adds (4/3) / "
    "(1 + k_def) of its stress from bending, with a k_mod of 1. That is Aondio's proposal and no code rule. The "
    "factors were not checked against the text of the standards.",
)
SOURCES = (
    "Aondio, P. (2014). Berechnung von Zylinderschalen aus Holz und Holzwerkstoffen unter Berücksichtigung der "
    "Spannungsrelaxation. Dissertation, Technische Universität München.",
    "Lundgren, H. (1949). Cylindrical Shells. The Danish Technical Press, Copenhagen. As given by Aondio.",
)
_CHARTS = {
    "arc_n_x": ("n_x", "Force along the span", "n_x [N/mm], tension positive"),
    "arc_m_s": ("m_s", "Ring moment", "m_s [Nmm/mm], positive stretches the outer face"),
}


def pictures(detail: Barrel, results: DetailResults, of_model: Pictures) -> Pictures:
    """A roof without loads shows what cold bending does to it."""
    case, note = (CHARACTERISTIC, "loads as given") if detail._is_loaded else (BENT, "before relaxation")
    views = {}
    if "wall" in results.checks:
        only = "the wall only, without the edge beams" if detail.edge_beam else ""
        views["utilisation_panel"] = View(field="utilisation_panel", case=results.checks.wall.combination, note=only)
    views |= {field: View(field=field, case=case, note=note) for field in ("displacement", "n_x")}
    sketches = {"sketch": _section(detail), "side": _side(detail, results.rise)}
    charts = _round_the_arc(detail, results, case, note if detail._is_loaded else f"cold bending {note}")
    marks = {  # a utilisation without partial factors would mislead
        name: own if name.startswith("design") else own.model_copy(update={"governing": {}})
        for name, own in of_model.marks.items()
    }
    return of_model.model_copy(
        update={"charts": charts, "views": views, "sketches": sketches, "marks": marks, "first": next(iter(views))}
    )


def _round_the_arc(detail: Barrel, results: DetailResults, case: str, note: str) -> dict[str, Chart]:
    """Halfway between ribs. The other methods give their values at midspan only."""
    assert results._solved is not None
    layup = detail._wall(Notes()).layup
    shape = Shape(detail.radius, np.radians(detail.half_angle), detail.span, layup.thickness, detail.ribs)
    field = Field(results._solved.results.cases[case], shape, layup)
    x, y, z = field.points.T
    angles, rows = np.degrees(np.arctan2(y, z)), np.flatnonzero(np.abs(x - shape.middle_bay) < 1e-7 * shape.bay)
    rows = rows[np.argsort(angles[rows])]
    methods = {} if detail.ribs % 2 else {"Lundgren": results.lundgren, "grillage": results.grillage}
    charts = {}
    for name, (force, title, axis) in _CHARTS.items():
        curves = [Curve(x=angles[rows], y=field.forces[rows, FORCES.index(force)], label="shell")]
        places = {f"crown_{force}": 0.0, f"edge_{force}": detail.half_angle}
        for method, values in methods.items():
            if keys := [key for key in places if key in values]:
                at, found = [places[key] for key in keys], [values[key] for key in keys]
                curves.append(Curve(x=at, y=found, label=method, style="points"))
        across = "angle from the crown [degrees]" + ", positive under the one-sided load" * bool(detail.one_sided_load)
        heading = f"{title} at x = {shape.middle_bay:.6g} mm, {note}"
        charts[name] = Chart(title=heading, x_label=across, y_label=axis, curves=curves)
    return charts


def _section(detail: Barrel) -> Sketch:
    layers, R, half, beam = detail._layers, detail.radius, detail.half_angle, detail.edge_beam
    sketch, thickness = Sketch(title="Section, in mm; characteristic loads"), sum(layer.thickness for layer in layers)
    draw_wall(sketch, R - thickness / 2, half, [(layer.thickness, layer.angle % 180 == 90) for layer in layers])
    edge, level = on_circle(R, half)
    low, high = level, R + thickness / 2
    if beam is not None:
        middle = level - (beam.depth / 2 if beam.drop is None else beam.drop)
        bottom, top, outer = middle - beam.depth / 2, middle + beam.depth / 2, edge + beam.width / 2
        for x in (-edge, edge):
            sketch.box("cross", (x - beam.width / 2, x + beam.width / 2), (bottom, top))
            if beam.line_load:
                sketch.force((x, bottom), (0, -1), f"{beam.line_load:g} kN/m", pulls=True)
        sketch.dimension((outer, bottom), (outer, top), -1, f"{beam.width:g} x {beam.depth:g}")
        low, high = min(low, bottom), max(high, top)
    sketch.dimension((-edge, low), (edge, low), -3 if beam and beam.line_load else -1.6)
    sketch.dimension((-edge, level), (-edge, R), 1.6)
    wall = f"wall {'/'.join(f'{layer.thickness:g}' for layer in layers)}"
    wall += f" at {'/'.join(f'{layer.angle:g}' for layer in layers)}°" + ", bent cold" * bool(detail.cold_bending)
    sketch.label((0, R - thickness / 2), f"R = {R:g}, half angle {half:g}°\n{wall}", (0, -0.7))
    if detail.dead_load:
        path = on_circle(R + thickness / 2, np.linspace(-half, half, 31))
        sketch.spread(path, (0, -1), f"dead load {1e3 * detail.dead_load:g} kN/m² of shell")
    step = max(edge / 6, (high - low) / 4)  # about the height of a load with its text
    high += step * (1 if detail.dead_load else 0.2)
    for name, load, start in (("", detail.plan_load, -edge), ("one-sided ", detail.one_sided_load, 0)):
        if load:
            sketch.spread([(start, high), (edge, high)], (0, -1), f"{name}{1e3 * load:g} kN/m² on plan")
            high += step
    return sketch


def _side(detail: Barrel, rise: float) -> Sketch:
    sketch, span, beam, low = Sketch(title="Side, in mm"), detail.span, detail.edge_beam, 0.0
    sketch.box("timber", (0, span), (0, rise))
    if beam is not None:
        middle = -(beam.depth / 2 if beam.drop is None else beam.drop)
        sketch.box("timber", (0, span), (middle - beam.depth / 2, middle + beam.depth / 2))
        low = min(low, middle - beam.depth / 2)
    places = np.linspace(0, span, detail.ribs + 2)
    for x in places:
        sketch.draw("rod", [(x, low), (x, rise)])
    sketch.support((0, low))
    sketch.support((span, low), slides=True)
    sketch.dimension((0, low), (span, low), -1.3, f"{span:g}")
    sketch.label((span, rise), "diaphragm", (0, 0.6))
    if detail.ribs:
        sketch.dimension((0, rise), (places[1], rise), 0.6)
        sketch.label((places[len(places) // 2], rise), f"{detail.ribs} rigid rib{'s' * (detail.ribs > 1)}", (0, 0.6))
    return sketch
