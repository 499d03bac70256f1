"""The results of a creep analysis as text and as a series of fields."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from timberfem.model.building.structure import Structure
from timberfem.model.results.showing.fields import pieces
from timberfem.model.results.showing.summary import cases_text
from timberfem.output.files import Content
from timberfem.output.records import Record
from timberfem.output.series import series_files
from timberfem.output.text import figures, section, table

_MOST_COLUMNS = 6


def creep_files(structure: Structure, history: Sequence[Mapping[str, Any]]) -> dict[str, Content]:
    """A viewer holds one state for a time, so the one before a jump comes a millionth of the time earlier."""
    times = [record["time"] for record in history]
    for step in range(len(times) - 1):
        if times[step] == times[step + 1]:
            times[step] -= 1e-6 * (times[step] - (times[step - 1] if step else 0))
    return series_files(times, lambda step: pieces(structure, history[step]["cases"]))


def creep_text(results: Record) -> list[str]:
    lines = []
    for name in results.cases:
        columns = [("days", [f"{record.time:.6g}" for record in results.history])]
        if name in results.history[0].factors:
            columns.append(("factor", [f"{record.factors[name]:.4g}" for record in results.history]))
        if "moisture" in results.history[0]:
            columns.append(("moisture %", [f"{record.moisture:.4g}" for record in results.history]))
        rows = [dict(_headline(record.cases[name])) for record in results.history]
        for head in list(rows[0])[:_MOST_COLUMNS]:
            scale = max(row[other] for row in rows for other in row if other[-2:] == head[-2:])  # of its unit
            columns.append((head, [figures([row[head]], scale=scale) for row in rows]))
        lines += section(
            f"Case {name} over time", table(zip(*([head, *cells] for head, cells in columns), strict=True))
        )
    creep = results.creep
    steps = (
        f"{creep.steps} time steps, with an estimated error of {max(100 * creep.error_estimate, 0.001):.1g} % or less"
    )
    return [*lines, "", f"After {results.history[-1].time:g} days ({steps})", *cases_text(results)]


def _headline(case: Record) -> Iterator[tuple[str, float]]:
    """Sizes of vectors, and the utilisation."""
    yield "nodes' largest |u| mm", np.linalg.norm(case._state.motions[:, :3], axis=1).max()
    if peaks := [peak.value for peak in case.get("utilisation", {}).values() if isinstance(peak, Record)]:
        yield "utilisation", max(peaks)
    for name, probe in case.probes.items():
        yield f"{name} |u| mm", float(np.linalg.norm(probe.u))
    for name, reaction in case.reactions.items():
        yield f"{name} |F| kN", float(np.linalg.norm(reaction.force)) / 1e3
