"""The pictures of a split beam, and its method."""

import math

import numpy as np

from timberfem.design.internal.arguments import range_messages
from timberfem.details.common.base import DetailResults
from timberfem.details.common.illustrations import glulam
from timberfem.details.split_beam.detail import _AS_RIGID, SplitBeam
from timberfem.details.split_beam.model import SplitBody
from timberfem.inputs.notes import Notes
from timberfem.output.pictures.content import Chart, Curve, Pictures, Sketch, View

METHOD = (
    "The beam is a linear elastic, orthotropic body in plane stress, split along its whole span. The crack is held "
    "closed and has no friction. Rods are smeared into a stiffness against slip within their zones. The reactions act "
    "on the end faces of both parts, and a symmetric beam is modelled up to midspan. Where the closed crack is in "
    "tension, a warning gives the force that rods across the grain must carry.",
    "The results are compared with the same mesh without the crack, with the shear analogy, with a beam model that "
    "keeps the axial forces in equilibrium, and, where it applies, with the gamma method. The timber's strength is "
    "not checked.",
    "A rod's force includes the chosen factor for the dynamic overload as the beam cracks (Dietsch 2012, ch. 4.9). "
    "Its mean over a zone counts only for ductile rods; brittle ones must bear the largest.",
)
SOURCES = (glulam.DIETSCH,)


def pictures(detail: SplitBeam, results: DetailResults, of_model: Pictures) -> Pictures:
    """The edge stresses beside those of the beam models, and the slip along the crack."""
    body = SplitBody(
        beam=detail,
        geometry=detail._geometry,
        material=detail._timber(Notes()),
        split=detail.split,
        stiffness=math.inf if results.joint_stiffness == "rigid" else results.joint_stiffness,
        zone=detail._zone,
        apex_stiffness=min(detail.apex_stiffness, _AS_RIGID),
        apex_zone=detail.apex_zone or 0.0,
    )
    charts = {"edges": _edges(detail, results, body)}
    if body.stiffness < math.inf or body.zone < detail.span / 2:
        x, slips, _ = body._seam(glulam.solved_case(results), "slip")
        curves = [glulam.over_span(detail, x, np.abs(slips), "")]
        charts["slip"] = Chart(title="Slip of the crack", x_label=glulam.ALONG, y_label="slip [mm]", curves=curves)
    views = {field: View(field=field, note=glulam.half_note(detail)) for field in ("sigma_0", "tau")}
    sketches = {"sketch": _sketch(detail, results, body)}
    return of_model.model_copy(update={"charts": charts, "views": views, "sketches": sketches, "first": "edges"})


def _edges(detail: SplitBeam, results: DetailResults, body: SplitBody) -> Chart:
    curves, timber = glulam.edge_curves(detail, glulam.solved_case(results), clear=0.25), detail._constants(Notes())
    for model, name in (("analogy", "shear analogy"), ("axial_force", "axial-force model")):
        with range_messages():  # the results hold them
            along = detail._beam_model(body, timber, model).curves
        curves.append(Curve(x=along.x, y=along.sigma_soffit, label=f"soffit, {name}", style="dashed"))
    return Chart(
        title="Stress along the grain in the split beam",
        x_label=glulam.ALONG,
        y_label="sigma_0 [MPa]",
        curves=curves,
        levels={"soffit, peak of the unsplit beam": results.unsplit.sigma_soffit},
    )


def _sketch(detail: SplitBeam, results: DetailResults, body: SplitBody) -> Sketch:
    sketch, span, zone = glulam.roof_sketch(detail), detail.span, body.zone

    def along_crack(kind: str, start: float, end: float) -> None:
        x = glulam.stations(body.geometry, start, end)
        sketch.draw(kind, np.column_stack([x, body._line(x)]))

    along_crack("crack", 0, span)
    remarks = [f"crack at {detail.split:g} of the depth"]
    if zone and body.stiffness:
        for start in (0, span - zone):
            sketch.dimension((start, 0), (start + zone, 0), -1.8, f"{zone:g}")
            if detail.rods is None:
                along_crack("rod", start, start + zone)
        joint = "rigid" if body.stiffness == math.inf else f"{body.stiffness:.4g} N/mm²"
        remarks.append(f"joint in the end zones: {joint}")
    if detail.apex_zone:
        along_crack("rod", (span - detail.apex_zone) / 2, (span + detail.apex_zone) / 2)
        remarks.append(f"{detail.apex_stiffness:g} N/mm² over {detail.apex_zone:g} about midspan")
    lines = ["; ".join(remarks)]
    if (rods := detail.rods) is not None:
        _draw_rods(sketch, body, results.rods["count"], results.rods.spacing, rods.angle)
        lines.append(
            f"each zone: {rods.rows} x {results.rods['count']} rods Ø{rods.diameter:g} at {rods.angle:g}°, "
            f"{results.rods.spacing:.4g} apart (smeared in the model; lengths are schematic)"
        )
    sketch.label((span / 2, 0), "\n" * 7 + "\n".join(lines), (0, -1e-3))  # blank lines clear the dimensions
    return sketch


def _draw_rods(sketch: Sketch, body: SplitBody, count: int, spacing: float, angle: float) -> None:
    """They lean so that the slip stretches them: under a sagging moment, with their heads towards the support."""
    geometry, beam = body.geometry, body.beam
    sagging = 1 if beam.end_moment + beam.line_load * beam.span**2 / 12 >= 0 else -1
    distances = np.minimum((np.arange(count) + 0.5) * spacing, body.zone)
    for side, places in ((1, distances), (-1, beam.span - distances)):
        for x in places:
            before, y, after = body._line(x + np.array([-1.0, 0, 1]))
            turn = math.atan((after - before) / 2) - side * sagging * math.radians(angle)
            step = np.array([math.cos(turn), math.sin(turn)])
            points = np.array([x, y]) + np.outer(np.linspace(-0.8, 0.8, 81) * geometry.depth(x), step)
            along, height = points.T
            share = (height - geometry.soffit(along)) / geometry.depth(along)
            if len(inside := points[(np.abs(share - 0.5) <= 0.46) & (along >= 0) & (along <= beam.span)]):
                sketch.draw("rod", inside[[0, -1]])
