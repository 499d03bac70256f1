"""The pictures of a cracked section, and its method."""

import numpy as np

from timberfem.arrays import Bools, Floats
from timberfem.details.common.base import DetailResults
from timberfem.details.common.illustrations.glulam import DIETSCH
from timberfem.details.cracked_section.detail import CrackedSection
from timberfem.output.pictures.content import Chart, Curve, Pictures, Sketch, View

METHOD = (
    "The cross-section is meshed with its cracks, which run the beam's length and carry nothing. Warping functions "
    "give the shear area, Saint-Venant's torsion constant and the shear stresses. Warping is free, the timber has one "
    "shear modulus for both planes, Poisson's ratio is left out, and the shear force acts through the shear centre.",
    "Each value is compared with the formula for the uncracked rectangle. The stress has no finite value at a crack's "
    "tip, so the stress to check is the mean over the remaining width, V S / (I b), which follows from equilibrium. "
    "Whether the cracks grow is not checked.",
)
SOURCES = (DIETSCH,)


def pictures(detail: CrackedSection, results: DetailResults, of_model: Pictures) -> Pictures:
    """The stresses from the shear force and from the torque; without either, the warping."""
    tips = "; no finite value at the tips" * bool(detail._levels)
    loads = {"from_shear": (detail.shear, "the shear force"), "from_torque": (detail.torque, "the torque")}
    views = {key: View(field=key, note=f"from {name}{tips}") for key, (load, name) in loads.items() if load}
    views = views or {"warping": View(field="warping", note="per unit of twist")}
    charts = _shear(detail, results) if detail.shear else {}
    update = {"charts": charts, "views": views, "sketches": {"sketch": _sketch(detail)}, "first": next(iter(views))}
    return of_model.model_copy(update=update)


def _shear(detail: CrackedSection, results: DetailResults) -> dict[str, Chart]:
    """Along the two lines of nodes through the middle of what remains at the row nearest to mid-depth."""
    pieces = results._pieces()
    assert pieces is not None
    (piece,), depth = pieces(), detail.depth
    (x, y), tau = piece.points[:, :2].T, np.linalg.norm(piece.point_data["from_shear"], axis=1)
    middle, level = (
        (detail.width - detail._net_width) / 2 * (detail.sides == 1),
        min(detail._levels, key=abs, default=0),
    )

    def curve(along: Floats, off: Floats, kept: Bools) -> Curve:
        on = np.flatnonzero(kept & (off <= off[kept].min() + 1e-9 * depth))
        on = on[np.argsort(along[on])]
        return Curve(x=along[on], y=tau[on], label="finite elements")

    heights = np.linspace(-depth / 2, depth / 2, 41)
    parabola = results.uncracked.tau_centre * (1 - (2 * heights / depth) ** 2)
    charts = {
        "depth": Chart(
            title="Stress from the shear force over the depth, in the middle of the remaining width",
            x_label="height above mid-depth [mm]",
            y_label="tau [MPa]",
            curves=[
                curve(y, np.abs(x - middle), np.isfinite(x)),
                Curve(x=heights, y=parabola, label="uncracked, formula", style="dashed"),
            ],
        )
    }
    if detail._levels:
        charts["width"] = Chart(
            title="Stress from the shear force at the row nearest to mid-depth; it has no finite value at a tip",
            x_label="from the middle of the width [mm]",
            y_label="tau [MPa]",
            curves=[curve(x, np.abs(y - level), np.abs(x - middle) <= 0.48 * detail._net_width)],
            levels={"mean (check this)": results.tau_mean, "uncracked, 1.5 V / (b h)": results.uncracked.tau_centre},
        )
    return charts


def _sketch(detail: CrackedSection) -> Sketch:
    half, top, levels, gap = detail.width / 2, detail.depth / 2, detail._levels, detail.crack_mouth / 2
    tip, sketch = detail.crack_depth - half, Sketch(title="Cross-section")
    sketch.box("timber", (-half, half), (-top, top))
    for y in levels:
        for side in (1, -1)[: detail.sides]:
            sketch.draw("crack", [(-side * half, y - gap), (side * tip, y), (-side * half, y + gap)])
    sketch.dimension((-half, -top), (half, -top), -1)
    sketch.dimension((-half, -top), (-half, top), 2 if len(levels) > 1 else 1)
    if len(levels) > 1:
        sketch.dimension((-half, levels[-2]), (-half, levels[-1]), 0.8)
    lines = []
    if levels:
        sketch.dimension((-half, top), (tip, top), 0.7)
        lines += [f"cracks {detail.crack_depth:g} deep, {detail.crack_mouth:g} wide at the side"]
        lines += [f"remaining width {detail._net_width:g}"]
    if detail.moment:
        lines.append(f"M = {detail.moment / 1e6:g} kNm about the horizontal axis")
    if lines:
        sketch.label((half, -top), "\n".join(lines), (1, 0.5))
    if detail.shear:
        sketch.force((half + 0.1 * top, 0.6 * top), (0, detail.shear), "", pulls=True)
        sketch.label(
            (half + 0.15 * top, 0.6 * top), f"V = {detail.shear / 1e3:g} kN through the shear centre", (1e-3, 0)
        )
    if detail.torque:
        sketch.moment((half, 0), detail.torque > 0, f"T = {detail.torque / 1e6:g} kNm")
    return sketch
