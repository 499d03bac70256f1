"""The pictures of tests: the records with what was read from them, and the scatter of a series."""

import numpy as np

from timberfem.arrays import Floats
from timberfem.details.common.base import DetailResults
from timberfem.details.test_record.detail import TestRecord
from timberfem.details.test_record.evaluation import _cleaned, _positive, evaluate
from timberfem.details.test_record.summary import RESULTS
from timberfem.errors import InputError
from timberfem.inputs.notes import Notes
from timberfem.output.pictures.content import Chart, Curve, Pictures
from timberfem.output.records import Record

METHOD = (
    "A record is linear between its samples, after any noise is smoothed. The largest force counts up to end_slip. The "
    "slip modulus is the secant from 10 to 40 % of the reference load: the estimated load with a preload cycle "
    "and the largest force without one. The embedment strength is the largest force over thickness times diameter, as "
    "in Gstettner (2019).",
    "The yield point is where the secant from 10 to 40 % of the peak meets the tangent with a sixth of its slope. The "
    "ultimate slip is at 80 % of the peak after it, at 30 mm or the end of the record, and the ductility is that over "
    "the yield slip. A cyclic record is judged by its first envelope, in the direction with the lower peak.",
    "A characteristic value is the 5 % fractile of a lognormal distribution. Outliers are flagged and kept. The rules "
    "of EN 383, EN 26891, EN 12512 and EN 14358 were not checked against the text of the standards.",
)
SOURCES = (
    "Gstettner, M. (2019). Experimentelle Untersuchung des Tragverhaltens lateral beanspruchter, selbstbohrender "
    "Holzbauschrauben. Master's thesis, Technische Universität Graz.",
)
_STRETCHES = 1000  # of a long record, each of which keeps its extremes
_MOST_NAMES = 9  # in a legend


def pictures(detail: TestRecord, results: DetailResults, of_model: Pictures) -> Pictures:
    """Finished values have no curve."""
    charts, specimens = {}, results.specimens
    if not detail.values:
        records = _records(detail, results)
        title = "Load-slip record" + "s" * (len(specimens) > 1)
        if len(specimens) > 1:
            named = len(specimens) <= _MOST_NAMES
            curves = [Curve(x=slip, y=force, label=name * named) for name, slip, force in records]
        else:
            curves = [Curve(x=slip, y=force, label="record") for _, slip, force in records] + _readings(results)
        title += " (left out where the file has changed or gone)" * (len(records) < len(specimens))
        top = "largest force" + ", mean" * (len(specimens) > 1)
        levels = {} if any(own.cyclic for own in specimens) else {f"{top} up to end_slip": results.force_max}
        charts["curve"] = Chart(title=title, x_label="slip [mm]", y_label="force [N]", curves=curves, levels=levels)
    if detail.values or len(specimens) > 1:
        charts["series"] = _series(results)
    return of_model.model_copy(update={"charts": charts, "first": next(iter(charts))})


def _records(detail: TestRecord, results: DetailResults) -> list[tuple[str, Floats, Floats]]:
    """Smoothed and turned round as they were evaluated. Files are read again, so they must still give the results."""
    found = []
    try:
        for place, (record, own) in enumerate(zip(detail._records(Notes()), results.specimens, strict=False)):
            again = evaluate(record, detail._procedure(place, Notes()), Notes())
            if any(again[key] != own[key] for key in ("samples", "force_max", "slip_modulus", "ultimate_slip")):
                continue
            curve = _cleaned(record, detail.smooth, Notes())
            curve = curve if own.cyclic else _positive(curve)
            against = own.cyclic and np.trapezoid(curve.force, curve.slip) < 0 and curve.force @ curve.slip < 0
            found.append((own.name, *_thinned(curve.slip, -curve.force if against else curve.force)))
    except InputError:
        return found
    return found


def _thinned(slip: Floats, force: Floats) -> tuple[Floats, Floats]:
    size = -(-len(slip) // _STRETCHES)
    rows = np.minimum(np.arange(_STRETCHES * size), len(slip) - 1).reshape(_STRETCHES, size)
    extremes = [rows[:, 0] + pick(values[rows], axis=1) for values in (slip, force) for pick in (np.argmin, np.argmax)]
    kept = np.unique([0, *np.ravel(extremes), len(slip) - 1])
    return slip[kept], force[kept]


def _readings(results: Record) -> list[Curve]:
    sign = -1 if results.get("direction") == "negative" else 1
    if results.cyclic:
        envelopes = {"first envelope": results.envelope, "third envelope": results.third_envelope}
        curves = [
            Curve(x=own.slip, y=own.force, label=name, style="dashed")
            for name, own in envelopes.items()
            if len(own.slip) > 1
        ]
    else:
        forces, label = np.array([0, results.force_max]), f"K_ser = {results.slip_modulus:.5g} N/mm"
        curves = [Curve(x=results.initial_slip + forces / results.slip_modulus, y=forces, label=label, style="dashed")]
    for key, name in (("yield", "yield point"), ("offset_yield", "yield point by 5 % offset"), ("peak", "peak")):
        if (force := results[f"{key}_force"]) is not None:
            curves.append(Curve(x=[sign * results[f"{key}_slip"]], y=[sign * force], label=name, style="points"))
    ultimate = f"ultimate slip ({results.ultimate_slip_at})"
    x, y = [sign * results.ultimate_slip] * 2, [0, sign * results.peak_force]
    return [*curves, Curve(x=x, y=y, label=ultimate, style="dashed")]


def _series(results: DetailResults) -> Chart:
    specimens = results.specimens
    key = next(key for key in ("embedment_strength", "force_max", "value") if key in specimens[0])
    (name, unit), statistics = RESULTS[key], results.series.get(key, {})
    curves = []
    for label, flagged in (("specimens", False), ("outliers", True)):
        if rows := [row for row, own in enumerate(specimens) if (key in own.get("outlier_in", ())) == flagged]:
            values = [specimens[row][key] for row in rows]
            curves.append(Curve(x=[row + 1 for row in rows], y=values, label=label, style="points"))
    return Chart(
        title="Scatter of the series",
        x_label="specimen, in the order of the results",
        y_label=name + f" [{unit}]" * bool(unit),
        curves=curves,
        levels={kind: statistics[kind] for kind in ("mean", "characteristic") if statistics.get(kind) is not None},
    )
