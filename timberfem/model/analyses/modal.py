"""Natural frequencies: (K - ω² M) x = 0."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from timberfem.elements.block import SLOTS
from timberfem.errors import InputError
from timberfem.fem.assembly import multiply
from timberfem.inputs.notes import Notes
from timberfem.model.analyses.modes import Eigenproblem
from timberfem.model.building.actions.masses import carried_masses, own_masses
from timberfem.model.building.problem import build_problem
from timberfem.model.parts.eigen import ModalAnalysis
from timberfem.model.parts.loads import MAIN
from timberfem.model.results.judging.mode_doubts import warn_of_coarseness, warn_of_hidden_vibration, warn_of_vibration
from timberfem.model.results.modes import modal_text, mode_files
from timberfem.model.results.results import Results
from timberfem.solvers.eigen import lowest_modes

if TYPE_CHECKING:
    from timberfem.model.model import Model

_KG = 1e3  # from t


def solve(model: "Model") -> Results:
    analysis, notes = model.analysis, Notes()
    assert isinstance(analysis, ModalAnalysis)
    problem = build_problem(model, notes)
    structure = problem.structure
    acting = problem.cases
    if not model.loads and not any(actions.imposed.any() or actions.free_strains for actions in acting.values()):
        acting, notes.warnings = {}, notes.warnings_but("no load")
    masses = [*own_masses(structure), *carried_masses(structure, model, analysis.mass_cases)]
    vibration = Eigenproblem(model, problem)
    pairs = lowest_modes(vibration.stiffness, vibration.assembled(masses), vibration.system.factor, analysis.modes)
    if not len(pairs.values):
        raise InputError(
            "the model has no mass that can move. Give its sections a material with a density and a shape, "
            "name loads under analysis.mass_cases, or put nodes between its supports"
        )
    frequencies, modes = np.sqrt(pairs.values) / (2 * np.pi), vibration.modes(pairs)
    if len(modes) < analysis.modes:
        notes.warn(f"the model has only {len(modes)} of the {analysis.modes} modes that were asked for")
    warn_of_vibration(structure, model, analysis)
    warn_of_coarseness(structure, modes, "", "frequency", power=0.5)
    warn_of_hidden_vibration(structure, frequencies)

    slides = np.tile(np.eye(SLOTS, 3), (len(structure.points), 1))
    shapes = np.column_stack([mode.displacement for mode in modes])
    inertia = multiply(masses, np.hstack([slides, shapes]))
    total = slides[:, 0] @ inertia[:, 0]
    modal_masses = np.einsum("sm,sm->m", shapes, inertia[:, 3:])
    shares = (shapes.T @ inertia[:, :3]) ** 2 / (total * modal_masses[:, None])
    entries: dict[str, Any] = {
        "mass": _KG * total,
        "frequencies": frequencies,
        "modes": [
            {"frequency": frequency, "mass_share": share, "modal_mass": _KG * mass} | mode.entries
            for frequency, share, mass, mode in zip(frequencies, shares, modal_masses, modes, strict=True)
        ],
        "cases": {name: vibration.statics.solve(name, actions) for name, actions in acting.items()},
    }
    files = partial(mode_files, structure, entries["cases"], {MAIN: modes})
    return Results(structure, vibration.system.numbering.size, entries, files, partial(modal_text, structure.dimension))
