"""Linear buckling: (K + K_g(free strains) + λ K_g(loads)) x = 0."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.elements.beam import BeamBlock
from timberfem.elements.block import RX, SLOTS, Block
from timberfem.fem.assembly import Configuration
from timberfem.inputs.notes import Notes
from timberfem.model.analyses.modes import Eigenproblem
from timberfem.model.building.actions.loads import Loading
from timberfem.model.building.geometric import geometric_stiffness
from timberfem.model.building.problem import build_problem
from timberfem.model.building.structure import Structure
from timberfem.model.parts.eigen import BucklingAnalysis
from timberfem.model.results.cases import CaseResults
from timberfem.model.results.judging.mode_doubts import warn_of_buckling, warn_of_coarseness, warn_of_hidden_buckling
from timberfem.model.results.modes import Mode, buckling_text, mode_files
from timberfem.model.results.results import Results
from timberfem.solvers.cholesky import NotPositiveDefinite, factorise
from timberfem.solvers.eigen import lowest_modes
from timberfem.solvers.linear import Actions

if TYPE_CHECKING:
    from timberfem.model.model import Model

_ABSURD = 100.0  # displacement over the model's size, or strain, at which the search ends: beyond it lies round-off


def solve(model: "Model") -> Results:
    assert isinstance(model.analysis, BucklingAnalysis)
    problem = build_problem(model, Notes())
    buckling, structure = Eigenproblem(model, problem), problem.structure
    warn_of_buckling(structure, model)
    cases, modes = {}, {}
    for name, actions in problem.cases.items():
        linear = buckling.statics.solve(name, actions)
        weights = _beam_weights(model, structure, name)
        factors, modes[name] = _buckle(buckling, name, actions, linear, weights, model.analysis.modes)
        entries: dict[str, Any] = {
            "buckling_factors": factors,
            "buckling_modes": [{"factor": f} | mode.entries for f, mode in zip(factors, modes[name], strict=False)],
        }
        cases[name] = CaseResults(name, linear._state, buckling.statics.requests, {**linear, **entries})
    files = partial(mode_files, structure, cases, modes)
    return Results(structure, buckling.system.numbering.size, {"cases": cases}, files, buckling_text)


def _buckle(
    buckling: Eigenproblem, case: str, actions: Actions, linear: CaseResults, weights: dict[Block, Floats], count: int
) -> tuple[list[float], list[Mode]]:
    problem, system, notes = buckling.problem, buckling.system, buckling.structure.notes
    growing, multipliers = linear._state.configuration, linear._state.multipliers
    stiffness, factor, held = buckling.stiffness, system.factor, None
    if actions.free_strains and (actions.forces.any() or actions.imposed.any()):
        strained = system.solve(replace(actions * 0, free_strains=actions.free_strains))
        held = strained.configuration
        growing = Configuration(growing.displacement - held.displacement, member_forces=growing.member_forces)
        multipliers = multipliers - strained.multipliers
        stiffness = buckling.assembled(geometric_stiffness(problem, held, strained.multipliers, {}))
        stiffness.data += buckling.stiffness.data
        try:
            factor = factorise(system.symbolic, stiffness)
        except NotPositiveDefinite:
            notes.warn(
                f"the model buckles under the free strains of the case {case!r} alone, so its factor is 0. "
                "Put them in a case of their own to see the mode"
            )
            return [0.0], []
    elif actions.free_strains:
        notes.warn(f"the case {case!r} has no loads, so its buckling factors multiply its free strains")
    if not (strain := _magnitude(buckling.structure, growing)):
        notes.warn(f"the case {case!r} has no buckling factor, since it causes no stress")
        return [], []
    softening = buckling.assembled(geometric_stiffness(problem, growing, multipliers, weights))
    softening.data *= -1
    pairs = lowest_modes(stiffness, softening, factor, count, _ABSURD / strain)
    if not len(pairs.values):
        notes.warn(
            f"the case {case!r} has no buckling factor: the model, as it is meshed, is stable under any multiple of "
            f"its loads up to {_ABSURD / strain:.1e}. Loads of the opposite sign were not tried"
        )
    elif len(pairs.values) < count:
        notes.warn(f"in the case {case!r}, only {len(pairs.values)} of {count} buckling modes were found")
    modes = buckling.modes(pairs)
    warn_of_coarseness(buckling.structure, modes, f" of the case {case!r}", "factor", power=1)
    warn_of_hidden_buckling(buckling.structure, case, growing, held, pairs.values)
    return pairs.values.tolist(), modes


def _magnitude(structure: Structure, configuration: Configuration) -> float:
    """The largest of the displacements over the model's size, the rotations and the free strains."""
    motions = np.abs(configuration.displacement).reshape(-1, SLOTS)
    strains = [np.abs(strain).max() for strain in configuration.free_strains.values()]
    # A load between clamped nodes moves none of them.
    strains += [
        np.abs(configuration.member_forces[members.block][:, 0::2]).max() / members.profile.EA
        for members in structure.members
        if isinstance(members.block, BeamBlock) and members.block in configuration.member_forces
    ]
    return float(max(motions[:, :RX].max() / structure.mesh.size, motions[:, RX:].max(), *strains))


def _beam_weights(model: "Model", structure: Structure, case: str) -> dict[Block, Floats]:
    """The member forces of self-weight, which acts at a beam's centroid, unlike the other loads."""
    weights: dict[Block, Floats] = {}
    factors = model.combinations.get(case, {case: 1.0})
    for number, load in enumerate(model.loads, 1):
        if structure.members and load.gravity is not None and load.case in factors:
            loading = Loading(structure)
            loading.add(load, f"loads[{number}]")
            for block, forces in loading.member_forces.items():
                weights[block] = weights.get(block, 0) + factors[load.case] * forces
    return weights
