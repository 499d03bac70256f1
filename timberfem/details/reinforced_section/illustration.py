"""The pictures of a reinforced section, and its method."""

import math

import numpy as np

from timberfem.design import reinforcement
from timberfem.design.internal.arguments import range_messages
from timberfem.details.common.base import DetailResults
from timberfem.details.common.illustrations.glulam import DIETSCH
from timberfem.details.reinforced_section.detail import ReinforcedSection
from timberfem.inputs.notes import Notes
from timberfem.output.pictures.content import Chart, Curve, Pictures, Sketch

METHOD = (
    "The rods are smeared over the timber, and their axial stiffness is added to its own (constructive anisotropy, "
    "Dietsch 2012, ch. 3.2). Both share one strain, from which their stresses follow. An elastic bond lowers the "
    "rods' stiffness by the factor gamma. The timber is linear and uncracked, Poisson's ratio is 0, the rods do not "
    "bend, and spacing and shear are uniform.",
    "eta_tau is the gain from the shear that the rods take. eta_total also holds the change of the shear strength "
    "with the stress across the grain that they cause (eq. 2-1). Both are for shear alone, at the plain timber's mean "
    "strength, and are no design resistance.",
)
SOURCES = (DIETSCH,)


def pictures(detail: ReinforcedSection, results: DetailResults, of_model: Pictures) -> Pictures:
    """The gain in shear capacity, and what another spacing would make of it."""
    charts, sketches = {"gain": _gain(detail, results)}, {"sketch": _sketch(detail, results)}
    return of_model.model_copy(update={"charts": charts, "sketches": sketches, "first": "gain"})


def _gain(detail: ReinforcedSection, results: DetailResults) -> Chart:
    closest = max(detail.spacing / 2, detail.core_diameter / detail._sine)
    spacings, timber = (
        np.union1d(np.geomspace(closest, 3 * detail.spacing, 40), [detail.spacing]),
        detail._constants(Notes()),
    )
    E0, E90, G = (timber.need(key, "the stiffness of the section") for key in ("E0", "E90", "G"))
    EA = detail.rod_modulus * math.pi / 4 * detail.core_diameter**2
    with range_messages():  # the results hold those of the given spacing
        rods = [
            reinforcement.Rods(EA=EA, angle=rod.angle, spacing=spacings, rows=detail.rows, gamma=results.gamma)
            for rod in results.rods
        ]
        gain = reinforcement.capacity_gain(
            E0=E0,
            E90=E90,
            G=G,
            width=detail.width,
            rods=rods,
            f_v=detail.mean_shear_strength,
            shear_sign=math.copysign(1, results.applied.tau or 90 - detail.angle),
            relaxation=detail.relaxation,
            earlier_share=detail.earlier_share,
        )
    return Chart(
        title="Gain in mean shear capacity (not a design resistance)",
        x_label="spacing along the grain [mm]",
        y_label="capacity over that without rods [-]",
        curves=[
            Curve(x=spacings, y=gain.eta_total, label="eta_total"),
            Curve(x=spacings, y=gain.eta_tau, label="eta_tau", style="dashed"),
            Curve(x=[detail.spacing] * 2, y=[results.eta_total, results.eta_tau], label="as given", style="points"),
        ],
        levels={"without rods": 1} | ({"realistic limit, Dietsch 2012": 1.2} if np.max(gain.eta_total) > 1.2 else {}),
    )


def _sketch(detail: ReinforcedSection, results: DetailResults) -> Sketch:
    reach = None if detail.embedded_length is None else 2 * detail.embedded_length * detail._sine
    depth, spacing = detail.depth or reach or 3 * detail.spacing * detail._sine, detail.spacing
    top, rise = depth / 2, min(reach or depth, depth) / 2
    run = rise / math.tan(math.radians(detail.angle))
    count = min(max(math.ceil(depth / spacing), 3), 30)
    places = (np.arange(count) - (count - 1) / 2) * spacing
    half = places[-1] + abs(run) + spacing / 2
    sketch = Sketch(title=f"Part of a beam, {detail.width:g} mm wide" + "; its depth is not given" * (not detail.depth))
    sketch.box("timber", (-half, half), (-top, top))
    for lean in (run, -run)[: 1 + detail.crossed]:
        for x in places:
            sketch.draw("rod", [(x - lean, -rise), (x + lean, rise)])
    sketch.dimension((places[0] - run, -rise), (places[1] - run, -rise), -1)
    if detail.depth:
        sketch.dimension((-half, -top), (-half, top), 1.3)
    text = f"{detail.rows} row{'s' * (detail.rows > 1)} of {'crossed ' * detail.crossed}rods at {detail.angle:g}°"
    text += f"\ncore Ø{detail.core_diameter:g}" + (
        f", {2 * detail.embedded_length:g} long" if detail.embedded_length else ""
    )
    sketch.label((places[-1] + run, rise), text, (0, 1))
    applied = results.applied
    if applied.tau:
        sign = math.copysign(1, applied.tau)
        text = f"tau = {applied.tau:.3g} MPa" + (f"\nV = {detail.shear / 1e3:g} kN" if detail.shear else "")
        sketch.force((half + 0.03 * depth, 0), (0, sign), "", pulls=True)
        sketch.force((-half - 0.03 * depth, 0), (0, -sign), "", pulls=True)
        sketch.label((half + 0.05 * depth, sign * top / 2), text, (1e-3, 0))
    if applied.sigma_0:
        pulls = applied.sigma_0 > 0
        at = (half, -math.copysign(0.6 * top, applied.tau))
        sketch.force(at, (1 if pulls else -1, 0), f"sigma_0 =\n{applied.sigma_0:g} MPa", pulls)
    if applied.sigma_90:
        pulls = applied.sigma_90 > 0
        sketch.force((0.8 * half, -top), (0, -1 if pulls else 1), f"sigma_90 = {applied.sigma_90:g} MPa", pulls)
    return sketch
