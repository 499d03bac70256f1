"""The pictures of an LVL key in a CLT joint, and its method."""

import numpy as np

from timberfem.details.common.base import DetailResults
from timberfem.details.common.illustrations.joints import SCHMIDT, in_kilonewtons
from timberfem.details.lvl_key.detail import LvlKey
from timberfem.details.lvl_key.summary import RATED_SLIP
from timberfem.output.pictures.content import Chart, Curve, Pictures, Sketch, View
from timberfem.output.records import Record

ANSWER = ("Schmidt", "Finite elements", "Contact model")
METHOD = (
    "Design with the formulas of Schmidt (2018): eq. 4-10 for the mean capacity and eq. 4-14 for the characteristic "
    "one, before k_mod and partial factors. Both hold at about 12 mm of slip, and count the embedment up to two "
    "thicknesses. They rest on keys of 25 to 40 mm in CLT 40-20-40. A calibration from tests follows EN 14358 as the "
    "thesis applies it, and was not checked against the standard.",
    "The curve, where it is computed, comes from a contact model in plane stress with mean properties. The key "
    "touches the long faces of its slots, with friction. One panel is fixed at its lower edge; the other is pushed "
    "along the joint and is free to move away. The key and the layers along the joint yield after von Mises, at small "
    "strains. A group's curve is the sum of its keys' curves, each shifted by its play.",
    "The key's yield stress is a fit for one mesh, so the model's peak depends on the mesh. Against the tests it is a "
    "third too strong for the shortest keys, and has the stiffness of reloading. It shows no cracks and no rupture.",
)
SOURCES = (SCHMIDT,)


def pictures(detail: LvlKey, results: DetailResults, of_model: Pictures) -> Pictures:
    """The curves and the fields around the key; without the contact model, the formulas over the embedment."""
    sketches = {"sketch": _sketch(detail, results)}
    if not detail.contact_model:
        return Pictures(charts={"capacity": _capacity(detail, results.formulas)}, sketches=sketches, first="capacity")
    charts = {"curve": _curve("one key", results.curve, results.formulas)}
    if detail.play:
        charts["group"] = _curve("the group, with its play", results.group.curve, results.formulas.group)
    charts["opening"] = Chart(
        title="How far the key levers the panels apart",
        x_label="slip [mm]",
        y_label="opening at the slots [mm]",
        curves=[Curve(x=results.curve.slip, y=results.curve.opening)],
    )
    x, y = detail.embedment + 1.5 * detail.thickness, 1.5 * detail.thickness
    note = f"Around the key, at a slip of {detail.slip:g} mm; peaks depend on the mesh"
    views = {
        field: View(field=field, case="main", window=(-x, x, -y, y), note=note)
        for field in ("plastic_strain", "stress_xy")
    }
    return of_model.model_copy(update={"charts": charts, "views": views, "sketches": sketches, "first": "curve"})


def _curve(of: str, curve: Record, formulas: Record) -> Chart:
    return Chart(
        title=f"Load-slip curve of {of}; the formulas hold at about {RATED_SLIP:g} mm",
        x_label="slip [mm]",
        y_label="force [kN]",
        curves=[in_kilonewtons(curve, "contact model; its peak depends on the mesh")],
        levels={f"{name} capacity": formulas[f"{name}_capacity"] / 1e3 for name in ("mean", "characteristic")},
    )


def _capacity(detail: LvlKey, formulas: Record) -> Chart:
    """Both formulas are proportional to the embedment, up to two thicknesses."""
    t, own = detail.thickness, detail.embedment
    depths = np.array([min(t, own), 2 * t, max(3.5 * t, own)])
    shares = np.minimum(depths, 2 * t) / min(own, 2 * t)
    forces = {name: formulas[f"{name}_capacity"] / 1e3 for name in ("mean", "characteristic")}
    curves = [Curve(x=depths, y=force * shares, label=name) for name, force in forces.items()]
    curves.append(Curve(x=[own, own], y=list(forces.values()), label="this key", style="points"))
    title = f"Capacity of one key of {t:g} mm by the formulas"
    return Chart(title=title, x_label="embedment [mm]", y_label="force [kN]", curves=curves)


def _sketch(detail: LvlKey, results: DetailResults) -> Sketch:
    wide = f" {detail._width:g} mm wide" if detail.contact_model else ""
    sketch = Sketch(title=f"LVL key{wide}, bearing on {detail.bearing_thickness:g} mm of layers along the joint")
    depth, face = detail.embedment, detail.thickness / 2
    width, length = detail._panel if detail.contact_model else (depth + 3 * face, 8 * face)
    top = length / 2
    for side in (-1, 1):
        sketch.box("timber", (0, side * width), (-top, top))
    sketch.box("cross", (-depth, depth), (-face, face))
    sketch.dimension((-depth, -face), (0, -face), -0.6)
    sketch.dimension((0, -face), (depth, -face), -0.6)
    sketch.dimension((depth, -face), (depth, face), -0.6)
    if detail.contact_model:
        sketch.dimension((0, top), (width, top), 1)
        sketch.dimension((width, -top), (width, top), -1.5)
        sketch.spread([(-width, top), (0, top)], (0, -1), f"slip {detail.slip:g} mm: {results.force / 1e3:.3g} kN")
        sketch.ground((0, -top), (width, -top))
    else:
        text = f"characteristic capacity {results.formulas.characteristic_capacity / 1e3:.3g} kN"
        sketch.force((-width / 2, top), (0, -1), text)
        sketch.force((width / 2, -top), (0, 1), "")
    return sketch
