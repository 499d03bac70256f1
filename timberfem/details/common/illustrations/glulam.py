"""What the pictures of the glulam details share: the thesis, and a roof beam's outline and edge stresses."""

from typing import TYPE_CHECKING, Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.design.internal.roof_geometry import RoofGeometry
from timberfem.details.common.base import DetailResults
from timberfem.details.roof_beam.outline import RoofOutline
from timberfem.output.pictures.content import Curve, Sketch

if TYPE_CHECKING:
    from timberfem.model.results.cases import CaseResults

DIETSCH = (
    "Dietsch, P. (2012). Einsatz und Berechnung von Schubverstärkungen für Brettschichtholzbauteile. Dissertation, "
    "Technische Universität München."
)
ALONG = "x from the left support [mm]"


def solved_case(results: DetailResults, name: str = "main") -> Any:
    assert results._solved is not None
    return results._solved.results.cases[name]


def stations(geometry: RoofGeometry, start: float, end: float) -> Floats:
    """Enough x to draw an edge, with its kinks among them."""
    kinks = [x for x in (*geometry.tangent_points, *geometry.top_kinks) if start < x < end]
    return np.union1d(np.linspace(start, end, 81 if geometry.arched else 2), kinks)


def roof_sketch(beam: RoofOutline) -> Sketch:
    """The whole beam with its supports, loads and sizes."""
    geometry, span = beam._geometry, beam.span
    facts = [f"{beam.shape.replace('_', '-').capitalize()} beam, {beam.width:g} mm wide"]
    facts += [f"top slope {geometry.top_slope:.3g}°"] * bool(geometry.top_slope)
    facts += [f"soffit slope {geometry.soffit_slope:.3g}°, radius {geometry.radius:g} mm"] * geometry.arched
    sketch, x = Sketch(title="; ".join(facts)), stations(geometry, 0, span)
    top = np.column_stack([x, geometry.top(x)])
    sketch.draw("timber", np.vstack([np.column_stack([x, geometry.soffit(x)]), top[::-1]]))
    whole = beam.shape == "mono_pitch"
    sketch.support((0, 0), slides=whole)
    sketch.support((span, 0), slides=not whole)
    sketch.dimension((0, 0), (span, 0), -3, f"{span:g}")
    clear = 0.6
    if beam.end_moment:
        text, clear = f"{abs(beam.end_moment) / 1e6:g}\nkNm", 1.5 + 0.27 * max(len(f"{beam.end_moment / 1e6:g}"), 4)
        for end, side in ((0.0, -1), (span, 1)):
            sketch.moment((end, float(geometry.depth(end)) / 2), side * beam.end_moment > 0, text, (side, 0))
    sketch.dimension((0, 0), (0, beam.support_depth), clear)
    if whole:
        sketch.dimension((span, 0), (span, geometry.apex_depth), -clear)
    elif beam.shape != "straight":
        soffit = float(geometry.soffit(span / 2))
        sketch.draw("axis", [(span / 2, soffit), (span / 2, soffit + geometry.apex_depth)])
        sketch.label((span / 2, soffit), f"apex depth {geometry.apex_depth:.0f}", (0, -0.4))
    if beam.line_load > 0:
        sketch.spread(top, (0, -1), f"q = {beam.line_load:g} kN/m on plan")
    elif beam.line_load < 0:
        for place in np.linspace(0, span, 11):
            text = f"q = {beam.line_load:g} kN/m on plan" * bool(np.isclose(place, span / 2))
            sketch.force((place, float(geometry.top(place))), (0, 1), text, pulls=True)
    return sketch


def half_note(beam: RoofOutline) -> str:
    return "" if beam.shape == "mono_pitch" else "left half of the beam"


def nodal_stresses(case: "CaseResults") -> tuple[Floats, Floats, Floats]:
    """The x and y of the timber's nodes, and their stresses [node, component] in the axes of the grain."""
    state = case._state
    zone = state.structure.zones[0]
    x, y = state.structure.points[zone.region.nodes, :2].T
    return x, y, state.nodal(zone).at(zone.region.nodes)


def over_span(beam: RoofOutline, x: Floats, y: Floats, label: str, style: Any = "solid") -> Curve:
    """A curve of the modelled part, mirrored where that is a half."""
    order = np.argsort(x, kind="stable")
    x, y = x[order], y[order]
    if beam.shape != "mono_pitch":
        x, y = np.append(x, beam.span - x[::-1]), np.append(y, y[::-1])
    return Curve(x=x, y=y, label=label, style=style)


def edge_curves(beam: RoofOutline, case: "CaseResults", clear: float) -> list[Curve]:
    """The stress along the grain at both edges, from `clear` times the depth off the end faces."""
    geometry, (x, y, stresses) = beam._geometry, nodal_stresses(case)
    near, far = np.minimum(clear * geometry.depth([0, beam.span]), beam.span / 4)
    curves = []
    for label, edge in (("soffit", geometry.soffit), ("top edge", geometry.top)):
        on = (np.abs(y - edge(x)) < 1e-6 * beam.support_depth) & (x >= near) & (x <= beam.span - far)
        curves.append(over_span(beam, x[on], stresses[on, 0], f"{label}, finite elements"))
    return curves
