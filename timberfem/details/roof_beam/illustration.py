"""The pictures of a roof beam, and its method."""

import numpy as np

from timberfem.details.common.base import DetailResults
from timberfem.details.common.illustrations import glulam
from timberfem.details.roof_beam.detail import RoofBeam
from timberfem.output.pictures.content import Chart, Curve, Pictures, Sketch, View

ANSWER = ("At midspan", "Utilisation")
METHOD = (
    "The beam is a linear elastic, orthotropic body in plane stress, whose grain follows the soffit. The reactions "
    "act as uniform shear on the end faces, one support slides freely, and no self-weight is added. A symmetric beam "
    "is modelled up to midspan. Rods, if any, lie on an elastic bond in uncracked timber.",
    "The stresses are checked point by point with the strengths and factors of the chosen code: bending at both "
    "edges, shear, and in the apex zone the stress across the grain, alone and with shear. Nothing is read within one "
    "depth of an end face; if beam theory has a larger peak there, that one counts. Up to a taper of 10 degrees its "
    "shear force is that one depth from the support, as under a load on the top edge of a beam that rests on its "
    "soffit. The size factor k_h is not used.",
    "The code's formulas stand beside each value. They leave out the rods, and the relief across the grain that a "
    "load on the top edge gives. The rules and factors were not checked against the standards' text.",
)
SOURCES = (glulam.DIETSCH, "EN 1995-1-1 and DIN 1052, the design codes for timber structures.")


def pictures(detail: RoofBeam, results: DetailResults, of_model: Pictures) -> Pictures:
    """The stresses along both edges and across the apex, and the forces in the rods."""
    charts, note = {"edges": _edges(detail, results)}, glulam.half_note(detail)
    views = {field: View(field=field, note=note) for field in ("sigma_0", "tau")}
    if detail.shape not in ("straight", "mono_pitch"):
        charts["apex"] = _apex(detail, results)
        views["sigma_90"] = View(field="sigma_90", window=_apex_window(detail), note="the apex, up to midspan")
    if detail._rods:
        charts["rods"] = _rod_forces(detail, results)
    first = "sigma_90" if "sigma_90" in views else "edges"
    sketches = {"sketch": _sketch(detail, results)}
    return of_model.model_copy(update={"charts": charts, "views": views, "sketches": sketches, "first": first})


def _sketch(detail: RoofBeam, results: DetailResults) -> Sketch:
    sketch = glulam.roof_sketch(detail)
    assert results._solved is not None
    for family, given in detail._rods.items():
        name = family.removesuffix("_rods")
        rods = [np.array([rod.start, rod.end]) for rod in results._solved.model.rods if str(rod.name).startswith(name)]
        if detail.shape != "mono_pitch":
            rods += [ends * [-1, 1] + [detail.span, 0] for ends in rods]
        for ends in rods:
            sketch.draw("rod", ends)
        size = f"Ø{given.diameter:g}" if given.diameter else f"EA {(given.EA or 0) / 1e3:g} kN"
        text = f"rods {f'{given.rows} x ' * (given.rows > 1)}{size}, {given.spacing:g} apart"
        feet = sorted(tuple(ends[0]) for ends in rods)
        sketch.label(feet[-1 if name == "apex" else 0], text, (1.2, -1.5))
    return sketch


def _edges(detail: RoofBeam, results: DetailResults) -> Chart:
    curves = glulam.edge_curves(detail, glulam.solved_case(results), clear=1)
    label = f"soffit at midspan, {detail.code} formula"
    curves.append(Curve(x=[detail.span / 2], y=[results.formulas.apex_sigma_0], label=label, style="points"))
    title = "Stress along the grain, clear of the end faces"
    return Chart(title=title, x_label=glulam.ALONG, y_label="sigma_0 [MPa]", curves=curves)


def _apex(detail: RoofBeam, results: DetailResults) -> Chart:
    x, y, stresses = glulam.nodal_stresses(glulam.solved_case(results))
    height, ridged = y - detail._geometry.soffit(detail.span / 2), detail.shape != "curved"
    on = np.flatnonzero(np.isclose(x, detail.span / 2, rtol=1e-9) & ~(ridged & (height > 0.9 * results.apex_depth)))
    on = on[np.argsort(height[on])]
    return Chart(
        title="Stress across the grain at midspan" + ", up to 0.9 of the depth" * ridged,
        x_label="height above the soffit [mm]",
        y_label="sigma_90 [MPa], tension positive",
        curves=[Curve(x=height[on], y=stresses[on, 1], label="finite elements")],
        levels={f"peak, {detail.code} formula" + " (no rods)" * bool(detail._rods): results.formulas.apex_sigma_90},
    )


def _apex_window(detail: RoofBeam) -> tuple[float, float, float, float]:
    """The apex zone and half a depth more, but not the end face, whose stresses would take over the scale."""
    geometry = detail._geometry
    start = min([geometry.apex, *geometry.tangent_points]) - 1.5 * geometry.apex_depth
    start, margin = max(start, min(detail.support_depth, detail.span / 4)), geometry.apex_depth / 3
    low, high = float(geometry.soffit(start)), float(geometry.top(geometry.apex))
    return start, geometry.apex + margin, low - 2 * margin, high + margin


def _rod_forces(detail: RoofBeam, results: DetailResults) -> Chart:
    curves = []
    for family in detail._rods:
        rods, name = results[family], family.replace("_", " ")
        formula = "cracked timber (size for this)" if family == "apex_rods" else "smeared rods"
        for key, label in (("forces", "finite elements, uncracked"), ("formula_forces", formula)):
            curves.append(Curve(x=rods.x, y=np.array(rods[key]) / 1e3, label=f"{name}: {label}", style="points"))
    title = ", ".join(filter(None, ("Largest force in each single rod", glulam.half_note(detail))))
    return Chart(title=title, x_label=glulam.ALONG, y_label="force [kN], tension positive", curves=curves)
