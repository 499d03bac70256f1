"""The pictures that the results of any model get."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.model.building.sections.laminates import LayeredPlane
from timberfem.model.building.structure import Structure
from timberfem.model.parts.loads import MAIN
from timberfem.model.parts.shells import Shell
from timberfem.model.results.showing.marks import marks_of
from timberfem.output.pictures.content import Chart, Curve, Pictures, View
from timberfem.output.records import Record

_MOST_CASES, _MOST_MODES, _MOST_CURVES = 4, 3, 9  # shown unasked
_ALONG_LINES = {"grain_stress": "stress [MPa]", "forces": "n and q [N/mm], m [Nmm/mm]"}


def model_pictures(structure: Structure, results: Mapping[str, Any]) -> Pictures:
    """Cases with the largest utilisation come first, and else the last ones, which are the combinations."""
    cases = results.get("cases") or {MAIN: Record({})}
    ranked = sorted(cases, key=lambda name: _utilisation(cases[name])[0])[::-1]
    charts, views = dict(_over_time(results)), {}
    if "moisture" in results:
        views["moisture"] = View(field="moisture", note=f"day {results['moisture']['time']:g}")
    for number, mode in enumerate(results.get("modes", ())[:_MOST_MODES], 1):
        views[f"mode_{number}"] = View(field=f"mode_{number}", note=f"{mode.frequency:.4g} Hz")
    for name in ranked[:_MOST_CASES] if results.get("cases") else ():
        case, suffix = cases[name], f" ({name})" * (name != ranked[0])
        for number, mode in enumerate(case.get("buckling_modes", ())[:_MOST_MODES], 1):
            note = f"buckling factor {mode.factor:.4g}"
            views[f"mode_{number}{suffix}"] = View(field=f"mode_{number}", case=name, note=note)
        fields = ["tau"] if "section" in results else _fields(structure, case)
        when = _when(results, case)
        views |= {field + suffix: View(field=field, case=name, note=when) for field in fields[: 1 if suffix else None]}
        named = f", case {name}" * (len(cases) > 1)
        charts |= {key + suffix: chart for key, chart in _case_charts(case, named)}
    marks = {name: marks_of(structure, name, cases[name]) for name in ranked}
    common = ["moisture"] * ("moisture" in results) + [f"mode_{i + 1}" for i in range(len(results.get("modes", ())))]
    first = "history" if "history" in charts else next(iter(views), None)
    return Pictures(charts=charts, views=views, marks=marks, common=common, first=first)


def _when(results: Mapping[str, Any], case: Mapping[str, Any]) -> str:
    """Which state of a history the fields show."""
    if "history" in case:
        return "at the last step"
    return f"day {results['history'][-1].time:g}" if "history" in results else ""


def _utilisation(case: Mapping[str, Any]) -> tuple[float, str]:
    peaks = case.get("utilisation", {}).items()
    return max(((peak.value, name) for name, peak in peaks if isinstance(peak, Record)), default=(0.0, ""))


def _fields(structure: Structure, case: Mapping[str, Any]) -> list[str]:
    fields = [f"utilisation_{criterion}"] if (criterion := _utilisation(case)[1]) else []
    if any(isinstance(zone.section, Shell) for zone in structure.zones):
        return [*fields, "displacement", "m_x", "m_y", "n_x"]
    if any(isinstance(zone.makeup, LayeredPlane) for zone in structure.zones):
        return [*fields, "stress_xx", "stress_yy", "stress_xy"]
    if structure.zones:
        return [*fields, "sigma_90", "sigma_0", "tau"]
    return [*fields, *["M"] * any("M_max" in own for own in case.get("members", {}).values()), "N", "displacement"]


def _case_charts(case: Mapping[str, Any], named: str) -> Iterator[tuple[str, Chart]]:
    if "history" in case:
        yield "history", _history(case["history"], f"Load against displacement{named}")
    for name, line in case.get("lines", {}).items():
        if key := next((key for key in (*_ALONG_LINES, "stress") if key in line), None):
            curves = [Curve(x=line.distance, y=values, label=label) for label, values in line[key].items()]
            y_label, title = _ALONG_LINES.get(key, "stress [MPa]"), f"Along the line {name}{named}"
            yield f"line {name}", Chart(title=title, x_label="distance [mm]", y_label=y_label, curves=curves)
    rods = sorted(case.get("rods", {}).items(), key=lambda item: -max(item[1].force_max, -item[1].force_min))
    if curves := [
        Curve(x=rod.along.distance, y=np.array(rod.along.force) / 1e3, label=name) for name, rod in rods[:_MOST_CURVES]
    ]:
        title = f"Forces in the {'most loaded ' * (len(rods) > _MOST_CURVES)}rods{named}"
        yield "rods", Chart(title=title, x_label="distance [mm]", y_label="force [kN]", curves=curves)


def _history(history: Mapping[str, Any], title: str) -> Chart:
    """The reactions against the probe that moves most; without either, the factor or the step stands in."""
    steps = np.arange(len(history["part"]))
    x, x_label = (history["factor"], "factor") if "factor" in history else (steps, "step")
    if probes := history["probes"]:
        name = max(probes, key=lambda name: np.abs(probes[name].u).max())
        x, axis = _largest_component(probes[name].u)
        x_label = f"displacement {axis} of {name} [mm]"
    forces = {name: _largest_component(own.force) for name, own in history.get("reactions", {}).items()}
    least = 1e-6 * max((np.abs(force).max() for force, _ in forces.values()), default=0)
    curves = [
        Curve(x=x, y=force / 1e3, label=f"{name}, {axis}")
        for name, (force, axis) in forces.items()
        if np.abs(force).max() >= least
    ]
    if curves:
        return Chart(title=title, x_label=x_label, y_label="reaction [kN]", curves=curves[:_MOST_CURVES])
    return Chart(title=title, x_label=x_label, y_label="work [Nmm]", curves=[Curve(x=x, y=history["work"])])


def _largest_component(vectors: Any) -> tuple[Floats, str]:
    axis = int(np.ptp(vectors, axis=0).argmax())
    return np.array(vectors)[:, axis], "xyz"[axis]


def _over_time(results: Mapping[str, Any]) -> Iterator[tuple[str, Chart]]:
    if "moisture" in results:
        steps = results["steps"]
        curves = [Curve(x=steps.time, y=y, label=name) for name, y in [("mean", steps.mean), *steps.probes.items()]]
        yield "history", Chart(title="Moisture over time", x_label="days", y_label="moisture [%]", curves=curves)
    if "creep" in results:
        days, curves = [record.time for record in results["history"]], []
        for name in list(results["cases"])[-_MOST_CURVES:]:
            motions = [record.cases[name]._state.motions[:, :3] for record in results["history"]]
            largest = [np.linalg.norm(own, axis=1).max() for own in motions]
            curves.append(Curve(x=days, y=largest, label=f"case {name}", style="marked"))
        title = "Creep at the output times, joined by straight lines"
        yield "history", Chart(title=title, x_label="days", y_label="largest displacement [mm]", curves=curves)
