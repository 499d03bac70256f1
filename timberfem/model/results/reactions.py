"""Reactions, and their balance with the loads."""

from typing import Any

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.elements.block import RX, SLOTS
from timberfem.model.building.problem import Problem
from timberfem.solvers.linear import Actions, Solution


def reactions_and_balance(problem: Problem, actions: Actions, solution: Solution) -> tuple[dict[str, Any], float]:
    """Force and moment about the origin for each support's name, and what loads and reactions leave unbalanced."""
    points, length = problem.structure.points, problem.structure.mesh.size
    loaded = np.flatnonzero(actions.forces)
    external: list[tuple[Ints, Floats]] = [(loaded, actions.forces[loaded])]
    totals: dict[str, Floats] = {}
    for restraint in problem.restraints:
        external.append(problem.constraints.forces(restraint.index, solution.multipliers))
        totals[restraint.name] = totals.get(restraint.name, 0) + resultant(points, *external[-1])

    slots, forces = (np.concatenate(parts) for parts in zip(*external, strict=True))
    per_length = np.where(np.arange(SLOTS) < RX, 1, 1 / length)
    left = np.linalg.norm(resultant(points, slots, forces, points[0]) * per_length)
    size = np.abs(forces) @ per_length[slots % SLOTS] / 2
    if size < 1e-7 * solution.driving_force:  # free shrinkage, say: the reactions themselves are round-off
        size = solution.driving_force
    reactions = {name: {"force": total[:RX], "moment": total[RX:]} for name, total in totals.items()}
    return reactions, float(left / size) if size else 0.0


def resultant(points: Floats, slots: Ints, forces: Floats, about: Floats | float = 0.0) -> Floats:
    """The sum of forces on slots, and of their moments about a point."""
    vectors = np.eye(SLOTS)[slots % SLOTS] * forces[:, None]
    vectors[:, RX:] += np.cross(points[slots // SLOTS] - about, vectors[:, :RX])
    return vectors.sum(axis=0)
