"""The amplitudes of a cell's incompatible modes: those at which no force acts on them."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from timberfem.arrays import Floats
from timberfem.elements.block import Trial

_ITERATIONS = 30


class Modes(Protocol):
    """From amplitudes [cell, mode] to strains, and from stresses and moduli back."""

    def strains(self, displacement: Floats) -> Floats: ...

    def forces(self, stresses: Floats) -> Floats: ...

    def stiffness(self, tangent: Floats) -> Floats: ...


def with_modes(modes: Modes, strain: Floats, law: Any, trial: Trial) -> Floats:
    """The strain with that of the modes added. One step is exact unless the law yields."""
    free = 0.0 if trial.free_strain is None else trial.free_strain
    yields = hasattr(law, "elastic_stress")
    if yields:
        stress, tangent = law.elastic_stress(strain - free, trial.state), law.stiffness[None, None]
    else:
        stress, tangent, _ = law.respond(strain - free, trial.state)
    if not stress.any():
        return strain
    elastic = modes.stiffness(tangent)
    strain = strain - modes.strains(_solved(elastic, modes.forces(stress)))
    return _iterated(modes, strain, lambda total: law.respond(total - free, trial.state), elastic) if yields else strain


def _iterated(modes: Modes, strain: Floats, respond: Callable[[Floats], Any], elastic: Floats) -> Floats:
    """Newton's method in each cell. Where a step passes the least energy by far, it is shortened."""
    response = respond(strain)
    if len(response.tangent) == 1 < len(strain):  # nothing yields
        return strain
    forces = modes.forces(response.stress)
    least = 1e-11 * np.abs(modes.forces(np.abs(response.stress) * np.sign(modes.strains(np.ones_like(forces))))).max()
    for _ in range(_ITERATIONS):
        if not np.abs(forces).max() > least:
            break
        step = -_solved(modes.stiffness(response.tangent) + 1e-8 * elastic, forces)
        first, share = (step * forces).sum(axis=1), np.ones(len(step))
        for _ in range(12):
            moved = strain + modes.strains(share[:, None] * step)
            response = respond(moved)
            forces = modes.forces(response.stress)
            slope = (step * forces).sum(axis=1)
            if not (far := (slope > -0.5 * first) & (np.abs(forces).max(axis=1) > least)).any():
                break
            share[far] *= np.clip(first[far] / (first[far] - slope[far]), 0.1, 0.3)
        strain = moved
    return strain


def _solved(matrices: Floats, vectors: Floats) -> Floats:
    return np.linalg.solve(matrices, vectors[..., None])[..., 0]
