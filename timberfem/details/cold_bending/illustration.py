"""The pictures of cold bending: the arc with what holds it, the stress through the thickness, and its relaxation."""

import numpy as np

from timberfem.design.internal.arguments import range_messages
from timberfem.details.cold_bending.detail import ColdBending
from timberfem.details.common.base import DetailResults
from timberfem.details.common.illustrations.bent_wall import draw_wall, on_circle
from timberfem.output.pictures.content import Chart, Curve, Pictures, Sketch

ANSWER = ("Stress", "Least radius", "Checks")
METHOD = (
    "All results are closed forms after Aondio (2014). Sections stay plane, and a panel that was glued flat bends as a "
    "whole. Stresses and holding forces are from the mean modulus. A strip between two pins is a linear arch without "
    "axial strain, and its stresses are those at the crown. The relaxation over time is Toratti's (1992) chain at "
    "constant moisture, which is linear only up to about 35 % of the strength.",
    "The check of EN 1995-1-1 ignores the residual stress and lowers f_m by k_r. Aondio's proposal adds the residual "
    "stress sigma_K, which is (4/3) / (1 + k_def) of the stress when bent, with a k_mod of 1. It is no code rule, and "
    "holds from about 30 days after bending. It is repeated with the least relaxation that his tests showed. Both "
    "checks take gamma_M = 1.3. The rules of the standards are quoted from the thesis, and were not checked against "
    "their texts.",
)
SOURCES = (
    "Aondio, P. (2014). Berechnung von Zylinderschalen aus Holz und Holzwerkstoffen unter Berücksichtigung der "
    "Spannungsrelaxation. Dissertation, Technische Universität München.",
    "Toratti, T. (1992). Creep of timber, as given by Aondio.",
)
_PIECE = 40.0  # degrees that are drawn of an arc whose length is not given
_MOST_LINES = 40  # of glue, beyond which they would blacken a beam


def pictures(detail: ColdBending, results: DetailResults, of_model: Pictures) -> Pictures:
    """There is no mesh, and so no field."""
    charts = {"relaxation": _relaxation(detail, results), "stress": _stress(detail, results)}
    sketches = {"sketch": _sketch(detail, results)}
    return of_model.model_copy(update={"charts": charts, "sketches": sketches, "first": "relaxation"})


def _relaxation(detail: ColdBending, results: DetailResults) -> Chart:
    stress, in_beam = results.stress, bool(detail.depth) and detail.treatment == "dry"
    tested, specimens = (25 * 365, "lamellae of a beam") if in_beam else (90, f"{detail.treatment} panels")
    ends = [1, tested, *filter(None, detail.days)]
    days = np.union1d(np.geomspace(min(ends), max(ends), 30), ends).tolist()
    with range_messages():  # the results have those for the days that were asked for
        rows = list(detail.model_copy(update={"days": days})._relaxation(stress))
    curves = [Curve(x=days, y=[row["stress"] for row in rows], label="Toratti's chain")]
    if detail.treatment == "soaked":
        left = [row["soaked_stress"] for row in rows]
        curves.append(Curve(x=days, y=left, label="fit to soaked panels", style="dashed"))
    left = [stress * (1 - lost) for lost in results.measured_relaxation]
    curves.append(
        Curve(x=[tested, tested], y=left, label=f"least and largest share left in {specimens}", style="points")
    )
    levels = {
        "when bent": stress,
        f"left with k_def = {results.k_def:g}": stress * (1 - results.final_relaxation),
        "sigma_K of the proposal, with 4/3 of the modulus": results.residual_stress,
    }
    return Chart(
        title="Relaxation of the stress from bending",
        x_label="time after bending [days]",
        y_label="largest stress along the grain [MPa]",
        curves=curves,
        levels=levels,
        log_x=True,
    )


def _stress(detail: ColdBending, results: DetailResults) -> Chart:
    faces = np.cumsum([0, *(thickness for thickness, _ in detail._plies)])
    where = " in one lamella" if detail.depth else " at the crown" * (detail.held == "ends")
    return Chart(
        title=f"Stress along the arc when bent{where}",
        x_label="stress [MPa], tension positive",
        y_label="distance from the inner face [mm]",
        curves=[Curve(x=[0, *np.ravel(results.layer_stresses), 0], y=np.repeat(faces, 2))],
    )


def _sketch(detail: ColdBending, results: DetailResults) -> Sketch:
    R, half, plies = detail.radius, results.get("opening_angle", _PIECE) / 2, detail._plies
    depth = detail.depth or sum(thickness for thickness, _ in plies)
    inner = R if detail.depth else R - depth / 2
    sketch = Sketch(title=f"{'The arc' if 'arc' in results else 'A piece of the arc'}, in mm; {detail.width:g} wide")
    draw_wall(sketch, inner, half, [(depth, True)] if detail.depth else plies)
    sizes = "/".join(f"{thickness:g}" for thickness, _ in plies)
    lines = [f"R = {R:g}, {'layers' if detail.layers else 'thickness'} {sizes}"]
    if detail.depth:
        lines = [f"R = {R:g} at the soffit, lamellae of {sizes}"]
        sketch.dimension((0, R), (0, R + depth), 0)
        if depth <= _MOST_LINES * plies[0][0]:
            for radius in np.arange(R, R + depth, plies[0][0])[1:]:
                sketch.draw("thin", on_circle(radius, np.linspace(-half, half, 31)))
    if "arc" in results:
        left, right = on_circle(R, [-half, half])
        lines.append(f"arc {results.arc:.5g}, opening {results.opening_angle:.4g}°, rise {results.rise:.4g}")
        sketch.dimension(left, right, -3)
    if not detail.depth and (detail.axial_force or detail.moment):
        lines.append(f"design loads N = {detail.axial_force / 1e3:g} kN, M = {detail.moment / 1e6:g} kNm")
    if detail.lever:
        lines.append(f"held down by {results.holding_force:.5g} N at a lever of {detail.lever:g}")
    sketch.label((0, inner + depth), "\n".join(lines), (0, 0.7))
    for side in (-1, 1):
        end, outwards = on_circle(inner + depth / 2, side * half), on_circle(1, side * (half + 90))
        if detail.held == "ends":
            sketch.support(end)
            sketch.force(end, (-side, 0), f"thrust\n{results.thrust:.5g} N")
        elif not detail.depth:
            sketch.moment(end, side < 0, f"holding\n{results.holding_moment / 1e3:.4g} Nm", outwards)
        elif detail.moment:
            sketch.moment(end, side * detail.moment > 0, f"M_d\n{abs(detail.moment) / 1e6:g} kNm", outwards)
    return sketch
