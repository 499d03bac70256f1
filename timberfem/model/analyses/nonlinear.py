"""Nonlinear statics."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from timberfem import limits
from timberfem.arrays import Floats
from timberfem.elements.block import COMPONENTS, SLOTS
from timberfem.elements.discrete import DiscreteBlock
from timberfem.errors import IncompleteError, InputError
from timberfem.inputs.definition import suggestion
from timberfem.inputs.notes import Notes
from timberfem.model.analyses.nonlinear_warnings import warn_of_path
from timberfem.model.building.checks import Check
from timberfem.model.building.problem import Problem, build_problem
from timberfem.model.building.structure import blame
from timberfem.model.parts.nonlinear import Control, NonlinearAnalysis
from timberfem.model.results.cases import Requests
from timberfem.model.results.histories import Followed, history_files, history_text
from timberfem.model.results.results import Results
from timberfem.output.progress import Progress
from timberfem.solvers.newton import Diverged, Newton, Point
from timberfem.solvers.stepping import Path
from timberfem.solvers.tangent import TangentSystem

if TYPE_CHECKING:
    from timberfem.model.model import Model

_STEPS = 20  # to the largest value of a history
_CONSTANT_STEPS = 2
_ARC_STEPS = 1000
_STAGED = "history"


def solve(model: "Model") -> Results:
    """Raises IncompleteError, with the steps that converged, if a case cannot be followed to its end."""
    analysis = model.analysis
    assert isinstance(analysis, NonlinearAnalysis)
    if model.cracks:
        raise InputError("cracks: their release rates are for a linear analysis; use a joint with a law instead")
    problem = build_problem(model, Notes())
    structure, names = problem.structure, model._case_names
    if any(check.factors is not None for check in problem.checks.values()):
        raise InputError("utilisation.k_mod_rule: 'each' is for linear analyses")
    if analysis._is_staged and problem.checks:
        problem = replace(problem, checks=_staged_checks(problem))
    requests = Requests(structure, model)
    system = TangentSystem(structure.points, structure.blocks, structure.interfaces, problem.constraints)
    newton = Newton(system, [problem.cases[name] for name in names], structure.mesh.size, analysis.tolerance)
    with blame("analysis"):
        plans = _plans(model, analysis, problem, newton)
    followed = {name: _follow(name, plan, problem, newton, requests, names) for name, plan in plans.items()}
    cases = {name: path.results() for name, path in followed.items()}
    reasons = [path.reason for path in followed.values() if path.reason]
    entries = {"complete": not reasons, "cases": cases}
    results = Results(structure, system.numbering.size, entries, lambda: history_files(followed), history_text)
    if reasons:
        raise IncompleteError("\n".join(reasons), results)
    return results


def _staged_checks(problem: Problem) -> dict[str, Check]:
    """A history of tables is no case or combination, so it is judged only where all of them are judged alike."""
    first, *others = problem.checks.values()
    if all(other == first for other in others):
        return {_STAGED: first}
    problem.structure.notes.warn("a history of tables has no utilisation, since its load cases differ in k_mod")
    return {}


class _Plan:
    """What is done in one case: the constant loads first, and then the history."""

    def __init__(
        self,
        analysis: NonlinearAnalysis,
        constant: Floats,
        direction: Floats | None,
        stages: list[Floats],
        slot: int | None,
    ) -> None:
        self.analysis, self.constant, self.direction, self.stages, self.slot = (
            analysis,
            constant,
            direction,
            stages,
            slot,
        )
        values = stages or [np.array([value]) for value in analysis.history]
        step = analysis.step or max(np.abs(value).max() for value in values) / _STEPS
        ranges = [np.abs(b - a).max() for a, b in zip([0 * values[0], *values], values, strict=False)]
        self.step, self.counts = step, [math.ceil(extent / step * (1 - 1e-9)) for extent in ranges]
        self.arc = analysis.control == "arc_length"
        self.most = _ARC_STEPS if self.arc and "max_steps" not in analysis.model_fields_set else analysis.max_steps
        if not self.arc and sum(self.counts) > self.most:
            raise InputError(f"step = {step:g} makes {sum(self.counts)} steps, more than max_steps = {self.most}")

    def points(self, path: Path) -> Iterator[tuple[int, Point]]:
        """Each with the leg of the history that it lies on, from 1; the constant loads are leg 0."""
        if self.constant.any():
            yield from ((0, point) for point in path.by_load(self.constant, _CONSTANT_STEPS))
        origin = 0.0 if self.slot is None else path.point.displacement[self.slot]
        for leg, (value, count) in enumerate(zip(self.analysis.history, self.counts, strict=True), 1):
            if not count:
                continue
            if self.direction is None or isinstance(value, dict):
                points = path.by_load(self.stages[leg - 1], count)
            elif self.arc:
                points = self._arc(path, self.direction * np.sign(value), abs(value))
            elif self.slot is not None:
                points = path.by_displacement(self.direction, self.slot, origin + value, count)
            else:
                points = path.by_load(self.constant + value * self.direction, count)
            yield from ((leg, point) for point in points)

    def _arc(self, path: Path, direction: Floats, target: float) -> Iterator[Point]:
        peak = 0.0
        for point in path.by_arc_length(direction, _measure(path.newton), target, self.step):
            yield point
            factor = (point.factors - self.constant) @ direction / (direction @ direction)
            peak = max(peak, float(factor))
            if self.analysis.until is not None and factor <= (self.analysis.until + 1e-6) * peak:
                return


def _plans(model: "Model", analysis: NonlinearAnalysis, problem: Problem, newton: Newton) -> dict[str, _Plan]:
    names = model._case_names

    def factors(name: str, key: str) -> Floats:
        if name not in problem.cases:
            raise InputError(f"{key}: no load has the case {name!r}; {suggestion(name, problem.cases, 'cases')}")
        return np.array([model.combinations.get(name, {name: 1.0}).get(case, 0.0) for case in names])

    nothing = np.zeros(len(names))
    if analysis._is_staged:
        tables = [stage for stage in analysis.history if isinstance(stage, dict)]
        stages = [
            sum((factor * factors(name, "history") for name, factor in table.items()), nothing) for table in tables
        ]
        plans = {_STAGED: _Plan(analysis, nothing, None, stages, None)}
        used = np.abs(stages).sum(axis=0)
    else:
        constant = sum((factors(name, "constant") for name in analysis.constant), nothing)
        slot = _controlled(problem, analysis.control) if isinstance(analysis.control, Control) else None
        held = {name for name, factor in zip(names, constant, strict=True) if factor}
        wanted = analysis.cases or [name for name in problem.cases if name not in {*analysis.constant, *held}]
        if not wanted:
            raise InputError("constant: holds every load case, so none is left to follow the history")
        plans = {name: _Plan(analysis, constant, factors(name, "cases"), [], slot) for name in wanted}
        for name in wanted:
            if twice := [
                case for case, factor in zip(names, factors(name, "cases"), strict=True) if factor and case in held
            ]:
                raise InputError(f"the load case {twice[0]!r} is constant, and {name!r} would add it a second time")
        used = np.abs(constant) + sum(np.abs(factors(name, "cases")) for name in wanted)
    if steps := sum(sum(plan.counts) for plan in plans.values() if not plan.arc):  # arc length may well stop earlier
        kept = 2 * 8 * SLOTS * len(problem.structure.points)  # bytes of a step's displacements and forces
        limits.check_memory(steps * kept, f"keeping {steps:,} steps", "give a larger step, or use a coarser mesh")
    if unused := [name for name, factor in zip(names, used, strict=True) if not factor]:
        problem.structure.notes.warn(f"the analysis never applies the load case {', '.join(map(repr, unused))}")
    return plans


def _controlled(problem: Problem, control: Control) -> int:
    structure = problem.structure
    with blame("control"):
        nodes = structure.nodes_of(structure.selection_of(control))
        if len(nodes) > 1:
            raise InputError(
                f"selects {len(nodes)} nodes, but one is controlled; to move them all, impose it by a support"
            )
        slot = int(SLOTS * nodes[0] + COMPONENTS.index(control.component))
        if not structure.active[slot]:
            raise InputError(f"{structure.node_text(nodes[0])} has no {control.component}")
    return slot


def _measure(newton: Newton) -> Callable[[Floats], Floats]:
    """Of a step's length: the stretch of the nonlinear springs if all else is linear, or else the translations."""
    system = newton.system
    springs = [block for block in system.blocks if type(block) is DiscreteBlock]
    if system.interfaces or not springs or len(springs) < len(system.blocks):
        return lambda motion: motion[newton.moving]
    return lambda motion: np.concatenate(
        [np.einsum("epcs,es->epc", block.operator, motion[block.slots]).ravel() for block in springs]
    )


def _follow(name: str, plan: _Plan, problem: Problem, newton: Newton, requests: Requests, names: list[str]) -> Followed:
    path, structure = Path(newton), problem.structure
    followed = Followed(name, problem, newton, requests, names, plan.constant, plan.direction)
    with Progress(f"case {name}") as progress:
        try:
            for leg, point in plan.points(path):
                if followed.steps >= plan.most:
                    raise Diverged(f"it has taken max_steps = {plan.most} steps" + _ARC_ADVICE * plan.arc)
                followed.add(leg, point)
                progress.show(
                    lambda: f"step {followed.steps}, part {followed.legs[-1]} of {len(plan.counts)}, {followed.where()}"
                )
        except Diverged as failure:
            where = "" if failure.node is None else f", most of all at {structure.node_text(failure.node)}"
            advice = _LOAD_ADVICE if failure.node is not None and plan.analysis.control == "load" else ""
            stop = f"the case {name!r} stops in step {followed.steps + 1}, after {followed.where()}"
            followed.reason = f"{stop}: {failure}{where}{advice}"
            structure.notes.warn(f"incomplete: {followed.reason}")
    warn_of_path(structure, followed, path, plan.analysis.control == "load")
    return followed


_LOAD_ADVICE = ". If the load is more than the model carries, impose a displacement or use control = 'arc_length'"
_ARC_ADVICE = " without reaching the history's factor. To end on a falling branch, give `until`"
