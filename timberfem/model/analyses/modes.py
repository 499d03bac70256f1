"""What buckling and vibration share: matrices beside the stiffness, and modes from them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from timberfem.arrays import Floats
from timberfem.elements.block import SLOTS
from timberfem.elements.discrete import DiscreteBlock
from timberfem.errors import SolutionError
from timberfem.fem.assembly import Configuration, Matrices, assemble_forces, assemble_matrix, assemble_tangent
from timberfem.materials.laws.interface import Elastic
from timberfem.model.analyses.linear import Statics
from timberfem.model.building.problem import Problem
from timberfem.model.building.structure import Structure
from timberfem.model.results.modes import Mode, scaled_mode
from timberfem.solvers.eigen import Eigenpairs

if TYPE_CHECKING:
    from timberfem.model.model import Model

_INEXACT, _MEANINGLESS = 1e-3, 0.05  # round-off in the energy of a mode


class Eigenproblem:
    """A factorised model, with its stiffness matrix at hand."""

    def __init__(self, model: "Model", problem: Problem) -> None:
        self.problem, self.structure = problem, problem.structure
        _make_room_at_lone_nodes(self.structure)
        self.statics = Statics(model, problem)
        self.system = system = self.statics.system
        self.stiffness = system.pattern()
        at_rest = Configuration(np.zeros(len(self.structure.active)))
        assemble_tangent(system.blocks, at_rest, system.numbering, self.stiffness)

    def like_stiffness(self, values: Floats) -> sparse.csc_array:
        return sparse.csc_array((values, self.stiffness.indices, self.stiffness.indptr), self.stiffness.shape)

    def assembled(self, parts: Sequence[Matrices]) -> sparse.csc_array:
        lower = self.like_stiffness(np.empty_like(self.stiffness.data))
        assemble_matrix(parts, self.system.numbering, lower)
        return lower

    def modes(self, pairs: Eigenpairs) -> list[Mode]:
        if len(pairs.values):
            self._check_round_off(pairs.vectors[:, 0])
        shapes = map(self.system.numbering.expand, pairs.vectors.T)
        return [
            scaled_mode(self.structure, self.statics.requests, shape, self.problem.constraints.count)
            for shape in shapes
        ]

    def _check_round_off(self, vector: Floats) -> None:
        """The elements' own forces are more exact than the matrix, which is all that the search has seen."""
        shape = self.system.numbering.expand(vector)
        exact = shape @ assemble_forces(self.system.blocks, Configuration(shape))
        seen = vector @ (2 * (self.stiffness @ vector) - self.stiffness.diagonal() * vector)
        error = abs(seen / exact - 1)
        cause = "since parts of the model differ greatly in stiffness; model a stiff part as rigid"
        if not error < _MEANINGLESS:
            raise SolutionError(f"round-off swamps the stiffness of the first mode, {cause}")
        if error > _INEXACT:
            self.structure.notes.warn(f"round-off changes the first mode's stiffness by {100 * error:.1f} %, {cause}")


def _make_room_at_lone_nodes(structure: Structure) -> None:
    """A rigid point is in no element, yet has a matrix of its own. Springs of no stiffness put it in the pattern."""
    lone = np.array(structure.active.reshape(-1, SLOTS).any(axis=1))
    for block in structure.blocks:
        lone[block.nodes] = False
    if count := int(lone.sum()):
        nodes, nothing = np.flatnonzero(lone)[:, None], np.zeros((count, 1))
        law = Elastic(np.ones((1, 1)))
        structure.blocks.append(DiscreteBlock(nodes, structure.components[:1], nothing[..., None, None], nothing, law))
