"""Moisture over time, and the stresses that it causes."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from timberfem import limits
from timberfem.arrays import Floats
from timberfem.elements.block import SLOTS, Block
from timberfem.inputs.notes import Notes
from timberfem.model.analyses.linear import Statics
from timberfem.model.building.problem import build_problem
from timberfem.model.building.structure import blame
from timberfem.model.building.transport import Transport, build_transport
from timberfem.model.parts.loads import Load
from timberfem.model.parts.moisture import MoistureAnalysis
from timberfem.model.results.cases import CaseResults
from timberfem.model.results.entries.probes import locate_probe
from timberfem.model.results.moisture import MoistureHistory, moisture_text, series
from timberfem.model.results.results import Results

if TYPE_CHECKING:
    from timberfem.model.model import Model

_FOR_MOISTURE = ("mesh", "materials", "sections", "probes", "analysis")
_CALLS_FOR_STRESSES = ("supports", "springs", "loads")


def solve(model: "Model") -> Results:
    analysis, notes = model.analysis, Notes()
    assert isinstance(analysis, MoistureAnalysis)
    transport = build_transport(model, analysis, notes)
    stresses, sites = None, {}
    if any(getattr(model, key) for key in _CALLS_FOR_STRESSES):
        stresses = _Stresses(model, analysis, transport)  # before the steps, so that a fault in it shows at once
        sites = stresses.statics.requests.probes
    else:
        if idle := [key for key, value in model if value and key not in _FOR_MOISTURE]:
            notes.warn(f"the model has no supports, so it has no stresses, and leaves out its {', '.join(idle)}")
        for probe in model.probes:
            with blame(f"probe {probe.name!r}"):
                sites[probe.name] = locate_probe(transport.structure, probe)

    times = analysis._output_times
    history = MoistureHistory(transport, sites, times)
    stops = np.unique(np.concatenate([times, *(law.times for _, law in transport.surfaces)]))
    stops = stops[(stops > 0) & (stops <= analysis.days)]
    limits.STEPS.check(len(stops), "the times and the rows of the climate make", "give fewer")
    kept = 8 * (2 + (stresses is not None) * 2 * SLOTS) * len(transport.initial)  # bytes for each time
    limits.check_memory(len(times) * kept, f"keeping {len(times):,} times", "give fewer analysis.times")
    for step in transport.diffusion.march(transport.initial, transport.surface_moisture, stops, analysis.tolerance):
        history.add(*step)
    history.warn_of_overshoot(notes, analysis.tolerance)

    entries = {"moisture": history.records[-1], "history": history.records, "steps": history.steps()}
    if stresses is None:
        files = partial(series, history, transport.structure, None)
        return Results(transport.structure, transport.diffusion.unknowns, entries, files, moisture_text)
    cases = [stresses.cases(field) for field in history.fields]
    entries["history"] = [record | {"cases": own} for record, own in zip(history.records, cases, strict=True)]
    statics = stresses.statics
    files = partial(series, history, statics.structure, cases)
    entries["cases"] = cases[-1]
    return Results(statics.structure, statics.system.numbering.size, entries, files, moisture_text)


class _Stresses:
    """The model's statics, factorised once, with a moisture field as a further load."""

    def __init__(self, model: "Model", analysis: MoistureAnalysis, transport: Transport) -> None:
        self._transport = transport
        # A change of nothing gives the moist cells zones of their own, and makes the case known.
        nothing = Load(on=analysis.on, moisture_change=0, case=analysis.case)
        model = model.replace(loads=(*model.loads, nothing))
        problem = build_problem(model, transport.structure.notes)
        self.statics = Statics(model, problem)
        self._per_point = {
            block: zone.makeup.swelling
            for zone in problem.structure.zones
            for block, cells in zip(zone.region.blocks, zone.region.cells, strict=True)
            if transport.takes_part(zone, cells[0])
        }
        self._factors = {analysis.case: 1.0}
        self._factors |= {name: factors.get(analysis.case, 0.0) for name, factors in model.combinations.items()}
        self._steady: dict[str, CaseResults] = {}

    def cases(self, moisture: Floats) -> Mapping[str, CaseResults]:
        change = moisture - self._transport.initial
        strains: dict[Block, Floats] = {}
        for zone in self.statics.structure.zones:
            for block, cells in zip(zone.region.blocks, zone.region.cells, strict=True):
                if block in self._per_point:
                    nodal = change[self._transport.nodes_of(cells)]
                    at_points = nodal @ block.cell_type.functions(block.rule.points).T
                    strains[block] = at_points[..., None] * self._per_point[block]
        cases = {}
        for name, actions in self.statics.problem.cases.items():
            if factor := self._factors.get(name):
                swelling = replace(actions * 0, free_strains=strains) * factor
                cases[name] = self.statics.solve(name, actions + swelling)
            else:
                cases[name] = self._steady[name] = self._steady.get(name) or self.statics.solve(name, actions)
        return cases
