"""The moisture and the factors of the load cases over time, as one list of points."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from timberfem import limits
from timberfem.arrays import Floats
from timberfem.errors import InputError
from timberfem.inputs.definition import suggestion
from timberfem.inputs.notes import Notes
from timberfem.model.parts.creep import CreepAnalysis, Table


@dataclass(frozen=True, eq=False)
class Timeline:
    """All is linear from point to point. The first is at rest, and a jump lies between two of the same time."""

    points: Floats  # [point, (time, moisture, the factor of each case)]
    outputs: set[int]  # the points with results
    turns: set[int]  # those at which a load turns or jumps


def build_timeline(analysis: CreepAnalysis, cases: Sequence[str], notes: Notes) -> Timeline:
    for name in analysis.factors:
        if name not in cases:
            hint = suggestion(name, cases, "cases")
            raise InputError(
                f"analysis.factors.{name}: no load has this case, and a combination follows its own; {hint}"
            )
    days, moisture = analysis.days, _rows(analysis.moisture)
    loads = [_rows(analysis.factors.get(name, 1.0)) for name in cases]
    for name, rows in zip(cases, loads, strict=True):
        label = f"analysis.factors.{name}"
        if name not in analysis.factors:
            notes.assume(label, 1.0, "", "default: from day 0 on")
        elif rows[0, 0] > days:
            notes.warn(f"{label} starts on day {rows[0, 0]:g}, after the end of the analysis")
        elif rows[0, 0] > 0 and rows[0, 1]:
            notes.assume(label, 0.0, "", f"before its table starts on day {rows[0, 0]:g}")
    if len(moisture) > 1 and moisture[-1, 0] < days:
        notes.assume(
            "analysis.moisture", moisture[-1, 1], "%", f"kept after its table ends at {moisture[-1, 0]:g} days"
        )

    turns = {0.0} | {time for rows in loads for time in rows[:, 0].tolist() if time <= days}
    if analysis.times is None:
        once, twice = {*turns, *(10.0**power for power in range(7) if 10**power < days)}, turns - {0}
    else:
        times = [days if time > days * (1 - 1e-12) else time for time in analysis.times]
        once, twice = set(times), {time for time, count in Counter(times).items() if count > 1}
    once.add(days)
    points: list[list[float]] = []
    outputs, turning = set(), set()
    stops = sorted(once | turns | {time for time in moisture[:, 0].tolist() if time <= days})
    limits.STEPS.check(len(stops), "the times and the rows of factors and moisture make", "give fewer")
    for time in stops:
        sides = [_sides(moisture, time, moisture[0, 1]), *(_sides(rows, time, 0.0) for rows in loads)]
        before, after = ([time, *values] for values in zip(*sides, strict=True))
        first = len(points)
        points += [before, after] if before != after or not time else [after]
        outputs |= ({len(points) - 1} if time in once else set()) | ({first} if time in twice and time else set())
        turning |= {first, len(points) - 1} if time in turns else set()
    return Timeline(np.array(points), outputs, turning - {0})


def _rows(given: float | Table) -> Floats:
    return np.array(given if isinstance(given, tuple) else [(0.0, given)])


def _sides(rows: Floats, time: float, earlier: float) -> tuple[float, float]:
    """The values just before and just after a time."""
    first, stop = (int(np.searchsorted(rows[:, 0], time, side)) for side in ("left", "right"))
    if first < stop:
        return rows[first, 1] if first else earlier, rows[stop - 1, 1]
    value = float(np.interp(time, *rows[first - 1 : first + 1].T)) if first else earlier
    return value, value
