"""Linear statics."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial, reduce
from operator import add
from typing import TYPE_CHECKING, Any

import numpy as np

from timberfem.elements.block import RX
from timberfem.errors import InputError, SolutionError
from timberfem.inputs.notes import Notes
from timberfem.model.building.problem import Problem, build_problem
from timberfem.model.results.cases import CaseResults, Requests
from timberfem.model.results.entries.cracks import CrackAnalysis
from timberfem.model.results.entries.reactions import equilibrium
from timberfem.model.results.results import Results
from timberfem.model.results.showing.fields import field_files
from timberfem.model.results.showing.summary import cases_text
from timberfem.model.results.state import State
from timberfem.solvers.linear import Actions, IllConditioned, LinearSystem

if TYPE_CHECKING:
    from timberfem.model.model import Model

_LARGE = 0.1  # of the model's size: a displacement that a linear analysis does not describe
_UNBALANCED, _MEANINGLESS = 1e-6, 1e-3
_REMEDY = "Parts of the model differ too much in stiffness, or it is nearly free to move; model a stiff part as rigid"


def solve(model: "Model") -> Results:
    problem = build_problem(model, Notes())
    statics = Statics(model, problem)
    cases = {name: statics.solve(name, actions) for name, actions in problem.cases.items()}
    files = partial(field_files, problem.structure, cases)
    entries: dict[str, Any] = {"cases": cases}
    if statics.cracks is not None and len(model._case_names) > 1:
        entries["energy_matrices"] = statics.cracks.energy_matrices(model._case_names)
    results = Results(problem.structure, statics.system.numbering.size, entries, files, cases_text)
    results._cracks = None if statics.cracks is None else statics.cracks.condensed
    return results


class Statics:
    """A factorised model, which gives the results for any actions."""

    def __init__(self, model: "Model", problem: Problem) -> None:
        self.problem, self.structure = problem, problem.structure
        self.requests = Requests(self.structure, model)
        with self._explained():
            self.system = LinearSystem(self.structure.points, self.structure.blocks, problem.constraints)
        self.cracks = CrackAnalysis(self.structure, problem.cracks, self.system) if problem.cracks else None

    def solve(self, case: str, actions: Actions) -> CaseResults:
        entries: dict[str, Any] = {}
        with self._explained():
            solution = self.system.solve(actions)
            if self.cracks is not None:
                entries["cracks"], solution = self.cracks.evaluate(case, actions, solution)
        configuration = replace(solution.configuration, member_forces=actions.member_forces)
        check, judged = self.problem.checks.get(case), None
        if check is not None and check.factors is not None:
            if entries or actions is not self.problem.cases[case]:
                raise InputError("utilisation.k_mod_rule: 'each' is for linear analyses without cracks")
            scaled = (self.problem.cases[name] * factor for name, factor in check.factors.items())
            judged = self.system.solve(reduce(add, scaled)).configuration
        state = State(self.structure, configuration, solution.multipliers, check, judged)
        entries = equilibrium(self.problem, actions.forces, state, solution.driving_force) | entries
        self._check(case, entries["balance"], np.abs(state.motions[:, :RX]).max())
        return CaseResults(case, state, self.requests, entries)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except IllConditioned as failure:
            where = self.structure.node_text(failure.node)
            raise SolutionError(f"round-off swamps the stiffness around {where}. {_REMEDY}") from None

    def _check(self, case: str, balance: float, displacement: float) -> None:
        unbalanced = f"in the case {case!r}, loads and reactions are out of balance by {balance:.1e} of their size"
        if not balance < _MEANINGLESS:
            raise SolutionError(f"{unbalanced}. {_REMEDY}")
        if balance > _UNBALANCED:
            self.structure.notes.warn(f"{unbalanced}, since parts of the model differ greatly in stiffness")
        if displacement > _LARGE * self.structure.mesh.size:
            self.structure.notes.warn(
                f"in the case {case!r}, a displacement of {displacement:.4g} mm is beyond a linear analysis; "
                "check the units",
                topic="large displacement",
            )
