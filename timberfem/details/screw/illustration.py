"""The pictures of a laterally loaded screw, and its method."""

from itertools import pairwise

import numpy as np

from timberfem.details.common.base import DetailResults
from timberfem.details.common.illustrations.joints import in_kilonewtons
from timberfem.details.screw.detail import Screw
from timberfem.details.screw.joint import Joint, Part
from timberfem.inputs.notes import Notes
from timberfem.output.pictures.content import Chart, Curve, Pictures, Sketch, View

METHOD = (
    "The screw is a fibre beam with the section of its core. It is perfectly plastic at the stress that gives its "
    "yield moment, so tension lowers that moment. The members are rigid, and neither turn nor approach each other. "
    "They hold the screw by springs that yield, across it (embedment) and along it (withdrawal), and that keep their "
    "directions. The slip is imposed in steps and never reversed.",
    "With large rotations the screw comes into tension. The force F is then V plus friction times H: the wood bears "
    "V, and H pulls the members together. This rope effect rests on a thread that keeps its whole capacity and on a "
    "screw that never breaks. The model is not calibrated against tests.",
    "Where the joint has formulas, they stand beside it on the same strengths. Johansen's yield model compares with "
    "the force without the rope effect. The rules of EN 1995-1-1 follow Gstettner (2019) and general practice, and "
    "were not checked against the standard. All forces are for the whole screw, and none is a design resistance.",
)
SOURCES = (
    "Gstettner, M. (2019). Experimentelle Untersuchung des Tragverhaltens lateral beanspruchter, selbstbohrender "
    "Holzbauschrauben. Master's thesis, Technische Universität Graz.",
)


def pictures(detail: Screw, results: DetailResults, of_model: Pictures) -> Pictures:
    """The load-slip curve, what acts along the screw, and its bent shape."""
    joint = detail._joint(Notes())
    charts = {"curve": _curve(detail, results), "moment": _moment(joint, results), "bedding": _bedding(results)}
    carried = any(part.moves for part in joint.members)
    note = "A straight bar beside the screw stands for a member that moves" if carried else ""
    views = {"displacement": View(field="displacement", case="main", note=note)}
    sketches = {"sketch": _sketch(detail, joint, results.force)}
    return of_model.model_copy(update={"charts": charts, "views": views, "sketches": sketches, "first": "curve"})


def _curve(detail: Screw, results: DetailResults) -> Chart:
    curves = [in_kilonewtons(results.curve, "F, finite elements")]
    if results.curve.shear != results.curve.force:
        curves.append(in_kilonewtons(results.curve, "V, without friction", "shear", "dashed"))
    if detail.large_rotations:
        without = results.rope_effect.force_without / 1e3
        curves.append(Curve(x=[detail.slip], y=[without], label="without the rope effect", style="points"))
    names = {"johansen": "Johansen", "eurocode": "EN 1995-1-1 on the same strengths"}
    levels = {
        f"{name}, mode {own.mode}": own.capacity / 1e3
        for key, name in names.items()
        if (own := results.formulas.get(key))
    }
    title = "Load-slip curve of the whole screw"
    return Chart(title=title, x_label="slip [mm]", y_label="force [kN]", curves=curves, levels=levels)


def _moment(joint: Joint, results: DetailResults) -> Chart:
    x, moment, limit = results.along.x, np.divide(results.along.M, 1e3), joint.yield_moment / 1e3
    ends = [joint.parts[0].start, joint.parts[-1].end]
    curves = [
        Curve(x=x, y=moment, label="finite elements"),
        Curve(x=[*ends, None, *ends], y=[limit, limit, None, -limit, -limit], label="yield moment", style="dashed"),
    ]
    if hinges := [hinge.x for hinge in results.hinges]:
        curves.append(Curve(x=hinges, y=np.interp(hinges, x, moment), label="hinges", style="points"))
    title = f"Bending moment in the screw at a slip of {results.curve.slip[-1]:g} mm"
    return Chart(title=title, x_label="x, from the head to the tip [mm]", y_label="M [Nm]", curves=curves)


def _bedding(results: DetailResults) -> Chart:
    along = results.along
    curves = [Curve(x=along.x, y=along.embedment, label="embedment, along y")]
    if any(along.withdrawal):
        curves.append(Curve(x=along.x, y=along.withdrawal, label="withdrawal, along x"))
    title = f"Loads of the wood on the screw at a slip of {results.curve.slip[-1]:g} mm"
    return Chart(title=title, x_label="x, from the head to the tip [mm]", y_label="line load [N/mm]", curves=curves)


def _sketch(detail: Screw, joint: Joint, force: float) -> Sketch:
    sketch = Sketch(title=f"Screw {detail.diameter:g} mm, core {detail.core_diameter:g} mm, at {detail.slip:g} mm slip")
    start, end = joint.parts[0].start, joint.parts[-1].end
    half = max(0.15 * joint.length, 2 * detail.diameter)
    for index, part in enumerate(joint.parts):
        if part.stretches:
            _member(sketch, part, half)
        else:  # it has no thickness in the model
            sketch.draw("rod", [(part.start, -1.2 * half), (part.start, 1.2 * half)])
            sketch.label((part.start, 1.1 * half), f"{joint.plate} steel plate", (1 if index else -1, 0))
        outer = joint.shear_planes == 2 and index != 1
        text = "its share of F" if outer else f"F = {force / 1e3:.3g} kN"
        side = 1 if part.moves else -1
        sketch.force(
            ((part.start + part.end) / 2, side * half * (1 if part.stretches else 1.2)), (0, side), text, pulls=True
        )
    for before, after in pairwise(joint.parts):
        sketch.dimension((before.end, -half), (after.start, -half), -3.6)
    for part in joint.members:
        sketch.dimension((part.start, -half), (part.end, -half), -3.6)
    for y in (-detail.diameter / 2, detail.diameter / 2):
        sketch.draw("thin", [(start, y), (end, y)])
    sketch.box("steel", (start, end), (-detail.core_diameter / 2, detail.core_diameter / 2))
    head = (
        f"head, on a spring of\n{joint.head[0] / 1e3:g} kN/mm up to {joint.head[1] / 1e3:g} kN"
        if joint.head
        else "head"
    )
    sketch.label((start, 0), f"{head}\nx = {start:g}", (-1, 0))
    return sketch


def _member(sketch: Sketch, part: Part, half: float) -> None:
    for own in part.stretches:
        across = own.bedding.timber is not None and own.bedding.timber.load_to_grain > 45
        sketch.box("cross" if across else "timber", (own.start, own.end), (-half, half))
        if own.length < part.length - 1e-9:
            sketch.dimension((own.start, half), (own.end, half), 3.8)
