"""The pictures of a shear wall of CLT panels, and its method."""

import math

from timberfem.details.common.base import DetailResults
from timberfem.details.common.illustrations.joints import SCHMIDT, damping, in_kilonewtons, motion
from timberfem.details.shear_wall.detail import ShearWall
from timberfem.output.pictures.content import Chart, Curve, Pictures, Sketch, View

METHOD = (
    "The panels are elastic, in plane stress, with small displacements. The connectors are smeared over each joint, "
    "which slips but does not open. The base takes no tension, and a hold-down, if there is one, acts in tension at "
    "each end. The vertical load comes first; then the whole head is moved sideways, and is free to rise.",
    "The result is compared with closed forms for rigid panels, and the connectors' slip with what the drift limit "
    "allows (Schmidt 2018, ch. 6 and table 1-1). The stiffnesses of the base and the hold-downs decide that of the "
    "wall. The model lacks friction and floors that bridge the joints, and reaches about 200 kN where the thesis's "
    "wall carried 271 kN: do not size anchors for overstrength by it.",
    "Cycles are not checked against wall tests. Their damping follows from the connectors' pinching, and the "
    "connectors lose no strength by repetition.",
)
SOURCES = (SCHMIDT,)


def pictures(detail: ShearWall, results: DetailResults, of_model: Pictures) -> Pictures:
    """The curve or loops, the connectors' backbone or the damping, and the deformed wall."""
    charts = {"curve": _curve(detail, results)}
    charts |= damping(results.get("levels", ()), "drift", "not checked against wall tests")
    if (connector := detail._connector) is not None:
        slips, forces = zip((0.0, 0.0), *connector.envelope, strict=True)
        if results.slip_max > slips[-1]:
            slips, forces = (*slips, results.slip_max), (*forces, forces[-1])
        curves = [Curve(x=slips, y=[force / 1e3 for force in forces], label="backbone")]
        reached = [results.slip_max] * 2
        curves.append(Curve(x=reached, y=[0, connector.capacity / 1e3], label="largest slip reached", style="dashed"))
        limit = results.limit
        label = f"rigid panels at the {limit.state} drift limit"
        curves.append(Curve(x=[limit.slip], y=[limit.connector_force / 1e3], label=label, style="points"))
        charts["connector"] = Chart(title="One connector", x_label="slip [mm]", y_label="force [kN]", curves=curves)
    note = f"At the last drift, {results.drift:g} mm"
    views = {field: View(field=field, case="main", note=note) for field in ("displacement", "stress_xy")}
    sketches = {"sketch": _sketch(detail, results)}
    return of_model.model_copy(update={"charts": charts, "views": views, "sketches": sketches, "first": "curve"})


def _curve(detail: ShearWall, results: DetailResults) -> Chart:
    curves = [in_kilonewtons(results.curve, "force at the head")]
    if "envelope" in results:
        curves.append(in_kilonewtons(results.envelope, "envelope", style="dashed"))
    elif detail.hold_down_stiffness:
        curves.append(in_kilonewtons(results.curve, "force in the hold-down", "hold_down_force", "dashed"))
    drift = results.at_largest_drift.drift
    rigid = results.rocking_panel if detail.panels == 1 else results.rigid_panels.pins
    label = "head force of a rigid panel" if detail.panels == 1 else "head force of rigid panels on pins"
    if detail.panels > 1 and not rigid.force:
        label += ", whose joints would have failed"
    curves.append(Curve(x=[drift], y=[math.copysign(rigid.force, drift) / 1e3], label=label, style="points"))
    return Chart(title="Force over drift", x_label="drift of the head [mm]", y_label="force [kN]", curves=curves)


def _sketch(detail: ShearWall, results: DetailResults) -> Sketch:
    layers = "/".join(f"{layer.thickness:g}" for layer in detail._layers)
    title = f"Shear wall, {layers} mm thick"
    if detail.panels > 1:
        title += f", with {detail.connectors} {detail.joint_type or 'connectors'} smeared over each joint"
    sketch, width, height = Sketch(title=title), detail.panel_width, detail.height
    length = detail.panels * width
    for panel in range(detail.panels):
        sketch.box("timber", (panel * width, (panel + 1) * width), (0, height))
    sketch.ground((0, 0), (length, 0))
    sketch.dimension((0, 0), (length, 0), -1, f"{detail.panels} x {width:g}" if detail.panels > 1 else "")
    sketch.dimension((length, 0), (length, height), -2)
    sliding = (
        "no sliding" if detail.base_slip_stiffness is None else f"sliding {detail.base_slip_stiffness / 1e3:g} kN/mm"
    )
    sketch.label((0, 0), f"base {detail.base_stiffness:g} N/mm² in compression,\n{sliding}", (-1, -0.8))
    if detail.hold_down_stiffness:
        held = detail.hold_down_length or results.assumed["hold_down_length"].value
        for x in (0, length):
            sketch.draw("rod", [(x, 0), (x, held)])
        sketch.dimension((length, 0), (length, held), -0.8)
        capacity = f"\nup to {detail.hold_down_capacity / 1e3:g} kN" if detail.hold_down_capacity else ""
        sketch.label((0, held / 2), f"hold-downs {detail.hold_down_stiffness / 1e3:g} kN/mm{capacity}", (-1, 0))
    if detail.line_load:
        sketch.spread([(0, height), (length, height)], (0, -1), f"{detail.line_load:g} kN/m")
    text = motion("drift", detail.drift, detail.yield_drift is not None)
    text += f"\nlargest force {results.peak_force / 1e3:.4g} kN"
    leftwards = max(detail.drift) <= 0
    sketch.force((0, height), (-1 if leftwards else 1, 0), text, pulls=leftwards)
    return sketch
