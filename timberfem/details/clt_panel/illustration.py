"""The pictures of a CLT panel: its supports and layers, its deflection, and the stresses through its thickness."""

import numpy as np

from timberfem.arrays import Floats
from timberfem.details.clt_panel.detail import CltPanel
from timberfem.details.clt_panel.model import SHARES, PanelModel
from timberfem.details.common.base import DetailResults
from timberfem.inputs.notes import Notes
from timberfem.output.pictures.content import Chart, Curve, Pictures, Sketch, View

ANSWER = ("Largest values", "Finite elements", "Utilisation")
METHOD = (
    "The panel is a linear elastic, layered plate with transverse shear strain. Its shear stiffness follows from the "
    "layers' shear stresses, so it includes rolling shear. A simple support holds the corners down, and nothing "
    "restrains the panel's length. On two edges it is a strip of a wide floor. The shear analogy (Aondio 2014, "
    "ch. 3.3) and Navier's series stand beside it where they apply.",
    "Deflection and stresses are for the total characteristic load. The final deflection multiplies permanent loads by "
    "1 + k_def and the variable load by 1 + psi_2 k_def. The frequency is on rigid supports. Plate theory gives the "
    "stress at the faces too low at a clamp, and where the span is less than 20 thicknesses.",
    "The utilisation is the largest of any layer under 1.35 times the permanent loads, alone and with 1.5 times the "
    "variable load, each combination with its k_mod. It has the strengths and gamma_M of the boards, without a system "
    "factor. The factors of EN 1990 and EN 1995-1-1 were not checked against the text of the standards.",
)
SOURCES = (
    "Aondio, P. (2014). Berechnung von Zylinderschalen aus Holz und Holzwerkstoffen unter Berücksichtigung der "
    "Spannungsrelaxation. Dissertation, Technische Universität München.",
)
_HEIGHT = "height above the soffit [mm]"


def pictures(detail: CltPanel, results: DetailResults, of_model: Pictures) -> Pictures:
    """All but the utilisation is for the total characteristic load."""
    assert results._solved is not None
    plate = PanelModel(detail.span, detail._width, detail.supports == "four_edges", detail.clamped, 1, {})
    deflections, forces = plate.along_lines(results._solved.results.cases.characteristic)
    faces = np.cumsum([0, *(layer.thickness for layer in detail._layers)])
    charts = {
        "deflection": _deflection(plate, results, deflections),
        "bending_stress": _bending(results, faces),
        "shear_stress": _shear(detail, forces, faces),
    }
    strip = "" if plate.four_edges else "a strip of a wide floor; "
    views = {"displacement": View(field="displacement", case="characteristic", note=f"{strip}without creep")}
    if results.check is not None:
        note = f"{strip}the largest of all layers"
        views["utilisation_panel"] = View(field="utilisation_panel", case=results.check.combination, note=note)
    sketches = {"sketch": _sketch(plate, results, faces[-1]), "layers": _layers(detail, faces)}
    marks = {  # a utilisation without partial factors would mislead
        name: own if name.startswith("design") else own.model_copy(update={"governing": {}})
        for name, own in of_model.marks.items()
    }
    return of_model.model_copy(
        update={"charts": charts, "views": views, "sketches": sketches, "marks": marks, "first": "deflection"}
    )


def _deflection(plate: PanelModel, results: DetailResults, deflections: Floats) -> Chart:
    """The first two of the model's four lines run from the centre to the middle of an edge."""
    shares, lines, curves = np.split(SHARES, 4), np.split(deflections, 4), []
    for axis, (name, size) in enumerate([("span", plate.span), ("width", plate.width)][: 1 + plate.four_edges]):
        away, sag = size * (0.5 - shares[axis][::5, axis]), -lines[axis][::5]
        curves.append(Curve(x=np.append(-away[::-1], away), y=np.append(sag[::-1], sag), label=f"along the {name}"))
    methods = {"Navier": results.navier or {}, "shear analogy": results.shear_analogy}
    return Chart(
        title="Deflection under the total load, without creep",
        x_label="distance from the centre [mm]",
        y_label="displacement upwards [mm]",
        curves=curves,
        levels={f"{name}, largest": -own["deflection"] for name, own in methods.items() if own.get("deflection")},
    )


def _bending(results: DetailResults, faces: Floats) -> Chart:
    stresses = [0, *(stress for layer in results.layers for stress in layer.sigma_0), 0]
    return Chart(
        title="Largest stress along each layer's own grain, under the total load",
        x_label="sigma_0 [MPa], tension positive",
        y_label=_HEIGHT,
        curves=[Curve(x=stresses, y=np.repeat(faces, 2))],
    )


def _shear(detail: CltPanel, forces: Floats, faces: Floats) -> Chart:
    """Within a layer the stress is a parabola through its values at the bottom, middle and top."""
    t = np.linspace(-1, 1, 21)
    parabolas = np.array([t * (t - 1) / 2, 1 - t**2, t * (t + 1) / 2])
    stresses = detail._wall(Notes()).layup.stresses(forces).transverse
    largest = np.abs(np.moveaxis(stresses, -1, 0) @ parabolas).max(axis=1)
    heights = np.linspace(faces[:-1], faces[1:], len(t), axis=1).ravel()
    return Chart(
        title="Largest transverse shear stress at each height, under the total load",
        x_label="shear stress [MPa]",
        y_label=_HEIGHT,
        curves=[
            Curve(x=values.ravel(), y=heights, label=label)
            for values, label in zip(largest, ("along the grain", "rolling shear"), strict=True)
        ],
    )


def _sketch(plate: PanelModel, results: DetailResults, thickness: float) -> Sketch:
    span, width = plate.span, plate.width
    sketch = Sketch(title=f"Side{' and plan' * plate.four_edges}, in mm; characteristic loads")
    sketch.box("timber", (0, span), (0, thickness))
    names = {"self_weight": "own weight", "added_dead_load": "added dead load", "load": "variable"}
    parts = [f"{name} {1e3 * results.loads[key]:.4g}" for key, name in names.items() if results.loads[key]]
    total = f" = {1e3 * results.loads.total:.4g}" * (len(parts) > 1)
    sketch.spread([(0, thickness), (span, thickness)], (0, -1), f"{' + '.join(parts)}{total} kN/m²")
    if plate.clamped:
        sketch.ground((0, 1.5 * thickness), (0, -thickness / 2))
        sketch.ground((span, -thickness / 2), (span, 1.5 * thickness))
    else:
        sketch.support((0, 0))
        sketch.support((span, 0), slides=True)
    sketch.dimension((0, 0), (span, 0), -1.2, f"{span:g}")
    sketch.dimension((span, 0), (span, thickness), -1)
    if plate.four_edges:
        top = -max(span / 8, (width + thickness) / 3.5)
        corners = [(0, top), (0, top - width), (span, top - width), (span, top), (0, top)]
        sketch.draw("timber", corners)
        sketch.draw("rod", corners)
        sketch.dimension(corners[2], corners[3], -1, f"{width:g}")
        sketch.label((span / 2, top - width), f"{'clamped' if plate.clamped else 'supported'} all round", (0, -0.6))
    return sketch


def _layers(detail: CltPanel, faces: Floats) -> Sketch:
    sketch, length = Sketch(title="Layers in mm, with the angle from the span to the grain"), 3 * faces[-1]
    for number, (layer, bottom, top) in enumerate(zip(detail._layers, faces[:-1], faces[1:], strict=True), 1):
        sketch.box("cross" if layer.angle % 180 else "timber", (0, length), (bottom, top))
        own = "" if layer.material is None else f", {layer.material.grade or 'own material'}"
        sketch.label(
            (length, (bottom + top) / 2), f"layer {number}: {layer.thickness:g} at {layer.angle:g}°{own}", (0.6, 0)
        )
    sketch.dimension((0, 0), (0, faces[-1]), 1)
    return sketch
