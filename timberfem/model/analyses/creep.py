"""Creep and relaxation. The laws are linear, so each load case is followed by itself and combinations are sums."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from operator import add
from typing import TYPE_CHECKING

import numpy as np

from timberfem import limits
from timberfem.arrays import Floats
from timberfem.elements.beam import BeamBlock
from timberfem.elements.block import RX, SLOTS, Block
from timberfem.errors import InputError
from timberfem.fem.assembly import Configuration
from timberfem.inputs.notes import Notes
from timberfem.materials.laws.creep_sections import CreepingLayers
from timberfem.model.analyses.linear import Statics
from timberfem.model.building.actions.timeline import Timeline, build_timeline
from timberfem.model.building.creep import creep_laws, creeping_blocks, with_toratti_swelling
from timberfem.model.building.problem import Problem, build_problem
from timberfem.model.parts.creep import CreepAnalysis
from timberfem.model.results.cases import CaseResults, Requests
from timberfem.model.results.creep import creep_files, creep_text
from timberfem.model.results.entries.reactions import equilibrium
from timberfem.model.results.judging.creep_limit import CreepLimit
from timberfem.model.results.results import Results
from timberfem.model.results.state import State
from timberfem.output.progress import Progress
from timberfem.solvers.creep import Creeping, CreepingSystem, Reached
from timberfem.solvers.linear import Actions

if TYPE_CHECKING:
    from timberfem.model.model import Model

_DOUBTFUL = 0.01


def solve(model: "Model") -> Results:
    analysis, notes = model.analysis, Notes()
    assert isinstance(analysis, CreepAnalysis)
    if model.cracks:
        raise InputError(
            "cracks: a creep analysis cannot have any, since their energy release rates and contact hold for elastic "
            "timber only. Model an open crack as a joint without stiffness, or check it in a linear analysis"
        )
    names = model._case_names
    timeline = build_timeline(analysis, names, notes)
    laws = creep_laws(model, analysis, timeline, notes)
    problem = build_problem(with_toratti_swelling(model, analysis, notes), notes)
    kept = 2 * 8 * SLOTS * len(problem.structure.points) * len(problem.cases)  # bytes for each time, at the least
    limits.check_memory(
        len(timeline.outputs) * kept, f"keeping {len(timeline.outputs):,} times", "give fewer analysis.times"
    )
    course = _Course(model, problem, timeline, creeping_blocks(problem, laws, analysis._swells))
    system, limit, history = course.system, CreepLimit(problem.structure, laws), []
    swelling = names.index(analysis.case) if analysis._swells else None
    marching = system.march([problem.cases[name] for name in names], swelling, timeline.points, analysis.tolerance)
    with course._explained(), Progress("creep") as progress:
        for index, reached in enumerate(marching):
            time, moisture, *factors = timeline.points[index]
            progress.show(partial("day {:.4g} of {:g}".format, time, analysis.days))
            if index not in timeline.outputs and index not in timeline.turns:
                continue
            solved = course.solved(index, reached)
            for name, (state, _) in solved.items():
                limit.add(name, time, state)
            if index in timeline.outputs:
                record = {"time": time, "factors": dict(zip(names, factors, strict=True))}
                if "moisture" in analysis.model_fields_set:
                    record["moisture"] = moisture
                history.append(record | {"cases": {name: course.results(name, *own) for name, own in solved.items()}})
    limit.warn()
    if system.error > _DOUBTFUL:
        notes.warn(f"the time steps may have left an error of {100 * system.error:.2g} %; lower analysis.tolerance")
    steps = {"steps": system.steps, "factorisations": system.factorisations, "error_estimate": system.error}
    entries = {"creep": steps | {"stress_level": limit.highest}, "history": history, "cases": history[-1]["cases"]}
    files = partial(creep_files, problem.structure, history)
    return Results(problem.structure, system.numbering.size, entries, files, creep_text)


@dataclass(frozen=True, eq=False)
class _Frozen:
    """One time as an elastic problem and its solution: all that has crept or swollen is a free strain."""

    actions: Actions
    displacement: Floats
    multipliers: Floats
    constituents: Mapping[Block, Floats]
    crept_loads: Mapping[Block, Floats]
    driving_force: float

    def __add__(self, other: "_Frozen") -> "_Frozen":
        return _Frozen(
            self.actions + other.actions,
            self.displacement + other.displacement,
            self.multipliers + other.multipliers,
            _sum(self.constituents, other.constituents),
            _sum(self.crept_loads, other.crept_loads),
            self.driving_force + other.driving_force,
        )

    def __mul__(self, factor: float) -> "_Frozen":
        return _Frozen(
            self.actions * factor,
            self.displacement * factor,
            self.multipliers * factor,
            {block: values * factor for block, values in self.constituents.items()},
            {block: values * factor for block, values in self.crept_loads.items()},
            self.driving_force * abs(factor),
        )

    @property
    def configuration(self) -> Configuration:
        actions = self.actions
        return Configuration(self.displacement, actions.free_strains, self.constituents, actions.member_forces)


class _Course(Statics):
    """Statics whose system creeps. The structure's own blocks stay elastic, and so serve the results of any time."""

    system: CreepingSystem

    def __init__(self, model: "Model", problem: Problem, timeline: Timeline, creeping: Sequence[Creeping]) -> None:
        self.problem, self.structure = problem, problem.structure
        self.requests = Requests(self.structure, model)
        self._model, self._points = model, timeline.points
        with self._explained():
            self.system = CreepingSystem(self.structure.points, self.structure.blocks, problem.constraints, creeping)
        self._crept: dict[tuple[int, int], Floats] = {}
        self._driving: dict[str, float] = {}

    def solved(self, index: int, reached: Sequence[Reached]) -> dict[str, tuple[State, _Frozen]]:
        """Each case and combination at a point of the history."""
        cases = {name: self._frozen(index, i, name, reached[i]) for i, name in enumerate(self._model._case_names)}

        def combined(factors: Mapping[str, float]) -> _Frozen:
            return reduce(add, (cases[name] * factor for name, factor in factors.items()))

        solved = {}
        for name, own in (cases | {name: combined(own) for name, own in self._model.combinations.items()}).items():
            check = self.problem.checks.get(name)
            judged = None if check is None or check.factors is None else combined(check.factors).configuration
            state = State(
                self.structure, own.configuration, own.multipliers, check, judged, crept_loads=own.crept_loads
            )
            solved[name] = state, own
        return solved

    def results(self, name: str, state: State, frozen: _Frozen) -> CaseResults:
        entries = equilibrium(self.problem, frozen.actions.forces, state, frozen.driving_force)
        self._check(name, entries["balance"], np.abs(state.motions[:, :RX]).max())
        return CaseResults(name, state, self.requests, entries)

    def _frozen(self, index: int, number: int, name: str, reached: Reached) -> _Frozen:
        full, solution = self.problem.cases[name], reached.solution
        actions = full * self._points[index, 2 + number]
        strains, constituents, crept = {}, {}, dict(actions.member_forces)
        for (block, section, _), state in zip(self.system.creeping, reached.states, strict=True):
            strains[block] = section.inelastic_strain(state)
            if (values := section.constituents(state)) is not None:
                if isinstance(section, CreepingLayers) and block.cell_type.order == 1:  # type: ignore[attr-defined]
                    section.even_out_slopes(values)
                constituents[block] = values
            if isinstance(block, BeamBlock) and block in crept:
                if (key := (id(law := section.laws[0]), number)) not in self._crept:
                    times, moisture, factors = self._points[:, [0, 1, 2 + number]].T
                    self._crept[key] = law.under_stress(times, factors, moisture).strain
                crept[block] = full.member_forces[block] * self._crept[key][index]
        # What is left after relaxation or recovery has the round-off of what was there before.
        driving = self._driving[name] = max(solution.driving_force, self._driving.get(name, 0.0))
        actions += replace(actions * 0, free_strains=strains)
        return _Frozen(actions, solution.configuration.displacement, solution.multipliers, constituents, crept, driving)


def _sum(first: Mapping[Block, Floats], second: Mapping[Block, Floats]) -> dict[Block, Floats]:
    return {**first} | {block: values + first.get(block, 0) for block, values in second.items()}
