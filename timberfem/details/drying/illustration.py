"""The pictures of a drying beam: its moisture over time and across the width, and the stress that follows."""

import numpy as np

from timberfem.design.reinforcement.restraint import free_shrinkage_stress
from timberfem.details.common.base import DetailResults
from timberfem.details.drying.detail import Drying
from timberfem.details.drying.model import probe_name
from timberfem.inputs.notes import Notes
from timberfem.output.pictures.content import Chart, Curve, Pictures, Sketch, View

METHOD = (
    "Moisture diffuses across the width only, as in a beam that is much deeper than wide and has one climate on both "
    "sides. Unless it is held at equilibrium, the surface approaches the climate at a fixed rate. The default rate and "
    "diffusivity are those of Dietsch (2012, ch. 5.1). The model is a row of nine-node cells with adaptive time steps. "
    "Beside it stands a Fourier series with the same surface moisture and a constant diffusivity, so the two differ "
    "where the diffusivity depends on the moisture.",
    "The stress across the grain is E90 times shrinkage_90 times the mean less the local moisture: the section stays "
    "plane, and nothing else restrains it. Relaxation is a fixed share of that. The stress is not compared with a "
    "strength. There is a warning when the surface is more than 2 points drier than the mean.",
)
SOURCES = (
    "Dietsch, P. (2012). Einsatz und Berechnung von Schubverstärkungen für Brettschichtholzbauteile. Dissertation, "
    "Technische Universität München.",
)
_TIME, _MOISTURE = "time [days]", "moisture content [%]"


def pictures(detail: Drying, results: DetailResults, of_model: Pictures) -> Pictures:
    """The model's own history, with a curve for each probe, gives way to that of the surface, mean and centre."""
    charts = {
        "history": _history(detail, results),
        "profile": _profile(results),
        "stress": _stress(detail, results),
    }
    views = {"moisture": View(field="moisture", note=f"a strip from side to side, on day {detail.days:g}")}
    sketches = {"sketch": _sketch(detail)}
    return of_model.model_copy(update={"charts": charts, "views": views, "sketches": sketches, "first": "history"})


def _history(detail: Drying, results: DetailResults) -> Chart:
    curve, (days, climate) = results.curve, np.array(detail._climate).T
    curves = [Curve(x=curve.days, y=curve[f"moisture_{name}"], label=name) for name in ("surface", "mean", "centre")]
    before, last = days < detail.days, np.interp(np.nextafter(detail.days, 0), days, climate)
    x, y = [0, *days[before], detail.days], [climate[0], *climate[before], last]
    curves.append(Curve(x=x, y=y, label="equilibrium moisture", style="dashed"))
    return Chart(title="Moisture over time", x_label=_TIME, y_label=_MOISTURE, curves=curves)


def _profile(results: DetailResults) -> Chart:
    assert results._solved is not None
    depths, history = results.profile.depth, results._solved.results.history
    curves = [
        Curve(x=depths, y=[then.probes[probe_name(x)] for x in depths], label=f"day {then.time:.4g}", style="marked")
        for then in (history[row] for row in sorted({0, len(history) // 4, len(history) - 1}))
    ]
    series = f"Fourier series at the end, D = {results.fourier.diffusivity:.3g} mm²/day"
    curves.append(Curve(x=depths, y=results.fourier.moisture, label=series, style="dashed"))
    return Chart(title="Moisture across the width", x_label="depth below a side [mm]", y_label=_MOISTURE, curves=curves)


def _stress(detail: Drying, results: DetailResults) -> Chart:
    curve, timber, curves = results.curve, detail._constants(Notes()), []
    constants = {key: timber.need(key, "the surface stress") for key in ("E90", "shrinkage_90")}
    mean, surface, centre = (np.array(curve[f"moisture_{name}"]) for name in ("mean", "surface", "centre"))
    for name, local in (("surface", surface), ("centre", centre)):
        elastic = np.asarray(free_shrinkage_stress(moisture=local, mean_moisture=mean, **constants))
        relaxed = f"{name}, {100 * detail.relaxation:g} % relaxed"
        curves.append(Curve(x=curve.days, y=elastic, label=f"{name}, elastic"))
        curves.append(Curve(x=curve.days, y=elastic * (1 - detail.relaxation), label=relaxed, style="dashed"))
    if peaks := [
        peak
        for peak in (results.largest_surface_tension, results.largest_surface_compression)
        if abs(peak.elastic) > 1e-3
    ]:
        days, stresses = [peak.day for peak in peaks], [peak.elastic for peak in peaks]
        curves.append(Curve(x=days, y=stresses, label="largest at the surface", style="points"))
    return Chart(
        title="Stress across the grain", x_label=_TIME, y_label="stress [MPa], tension positive", curves=curves
    )


def _sketch(detail: Drying) -> Sketch:
    width, height, values = detail.width, 1.5 * detail.width, [value for _, value in detail._climate]
    sketch = Sketch(title=f"A piece of the deep section, in mm; {detail.days:g} days")
    sketch.box("timber", (0, width), (0, height))
    sketch.dimension((0, 0), (width, 0), -1, f"{width:g}")
    sketch.label((width / 2, 0.75 * height), f"{detail.initial_moisture:g} % at the start")
    sketch.draw("axis", [(0, height / 4), (width, height / 4)])
    sketch.label((width / 2, height / 4), "the strip that is solved", (0, 0.5))
    climate = f"{values[-1]:g} %"
    if detail.ramp is not None:
        climate += f" after {detail.ramp:g} days"
    elif min(values) < max(values):
        climate = f"{min(values):g} to {max(values):g} %"
    for x, side in ((0, -1), (width, 1)):
        sketch.label((x, height / 2), f"equilibrium moisture\n{climate}", (side, 0))
    return sketch
