"""Linear statics: one factorisation, any number of load cases."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from timberfem.arrays import Floats
from timberfem.elements.block import SLOTS, Block
from timberfem.fem.assembly import Configuration, assemble_forces, assemble_tangent
from timberfem.fem.constraints import Constraints
from timberfem.fem.numbering import Numbering
from timberfem.solvers.cholesky import NotPositiveDefinite, factorise
from timberfem.solvers.layout import layout_of

_SETTLED = 1e-6  # a correction this small, relative to the displacement, leaves an error of about its square


class IllConditioned(Exception):
    """Round-off has swamped the stiffness at a node."""

    def __init__(self, node: int) -> None:
        super().__init__(node)
        self.node = node


@dataclass(frozen=True, eq=False)
class Actions:
    """What acts in one load case."""

    forces: Floats  # on the slots
    imposed: Floats  # the values of the constraint equations
    free_strains: Mapping[Block, Floats] = field(default_factory=dict)
    member_forces: Mapping[Block, Floats] = field(default_factory=dict)  # the part of `forces` from loads along beams

    def __add__(self, other: "Actions") -> "Actions":
        strains, members = (
            {**mine} | {block: values + mine.get(block, 0) for block, values in others.items()}
            for mine, others in ((self.free_strains, other.free_strains), (self.member_forces, other.member_forces))
        )
        return Actions(self.forces + other.forces, self.imposed + other.imposed, strains, members)

    def __mul__(self, factor: float) -> "Actions":
        strains, members = (
            {block: factor * values for block, values in mine.items()}
            for mine in (self.free_strains, self.member_forces)
        )
        return Actions(factor * self.forces, factor * self.imposed, strains, members)


@dataclass(frozen=True, eq=False)
class Solution:
    configuration: Configuration
    multipliers: Floats  # the force in each constraint equation
    driving_force: float  # the size of the nodal forces that stood for all actions: a scale for round-off


class LinearSystem:
    """The stiffness of some blocks under constraints, assembled and factorised."""

    def __init__(self, points: Floats, blocks: Sequence[Block], constraints: Constraints) -> None:
        self.blocks, self.constraints = blocks, constraints
        self._layout = layout_of(points, blocks, constraints)
        self.symbolic = self._layout.symbolic
        self.numbering = Numbering(constraints, self._layout.nodes)
        self.refactorise(Configuration(np.zeros(len(constraints.free))))

    def pattern(self) -> sparse.csc_array:
        """A new lower triangle, all zero, for a matrix that is to be factorised on the same symbolic step."""
        return self._layout.pattern()

    def refactorise(self, configuration: Configuration) -> None:
        """Assemble the tangent in a configuration and factorise it, on the same ordering and symbolic step."""
        vars(self).pop("factor", None)  # there may be no room for two
        lower = self.pattern()
        assemble_tangent(self.blocks, configuration, self.numbering, lower)
        try:
            self.factor = factorise(self.symbolic, lower)
        except NotPositiveDefinite as failure:
            raise IllConditioned(int(self.numbering.slots[failure.unknown]) // SLOTS) from None

    def solve(self, actions: Actions, states: Mapping[Block, Floats] | None = None) -> Solution:
        """Solve, and refine with the elements' own forces, which are more exact than the matrix that was factorised.

        `states` are the committed states of the blocks that have any.
        """
        displacement = self.constraints.displacement(actions.imposed)
        state = Configuration(displacement, actions.free_strains, states or {})
        unbalanced = actions.forces
        if actions.imposed.any() or actions.free_strains or states:
            unbalanced = unbalanced - assemble_forces(self.blocks, state)
        driving_force = float(np.abs(unbalanced[unbalanced != 0]).sum())
        previous = np.inf
        while True:
            reduced = self.numbering.reduce(unbalanced)
            correction = self.numbering.expand(self.factor.solve(reduced))
            size = _largest(correction)
            np.add(displacement, correction, out=displacement)
            if size <= _SETTLED * _largest(displacement):
                break
            if not size < 0.7 * previous:
                if np.abs(reduced).sum() <= 1e-13 * driving_force:
                    break  # the actions cancel, and the displacement is nothing but round-off
                raise IllConditioned(int(np.nanargmax(np.nan_to_num(np.abs(correction)))) // SLOTS)
            previous, unbalanced = size, assemble_forces(self.blocks, state)
            np.subtract(actions.forces, unbalanced, out=unbalanced)
        needed = np.zeros(len(unbalanced), dtype=bool)
        needed[self.constraints.dependent] = True
        lacking = assemble_forces(self.blocks, state, needed)
        lacking -= actions.forces
        return Solution(state, self.constraints.multipliers(lacking), driving_force)

    def flexibility(self, measures: sparse.csr_array) -> Floats:
        """J K⁻¹ J': how measures J u of the displacement answer to the forces that work on them."""
        return self.factor.inverse_form(self.numbering.reduce_rows(measures).T)


def _largest(values: Floats) -> float:
    return float(np.maximum(values.max(), -values.min()))
