"""The linear system against SuperLU with Lagrange multipliers, which needs no elimination."""

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import splu

from tests.support import CELLS, rectangle
from timberfem.elements.block import SLOTS, Trial
from timberfem.elements.grain import StraightGrain
from timberfem.elements.plane import PlaneBlock
from timberfem.fem.constraints import Constraints, Equations
from timberfem.materials.laws.interface import Elastic
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.solvers.linear import Actions, IllConditioned, LinearSystem

LAW = Elastic(np.array([[11000.0, 200, 0], [200, 400, 0], [0, 0, 650]]))


class Strip:
    """Skew rollers along the left edge, one held node, and random ties of three slots each."""

    def __init__(self, cells):
        self.mesh, self.random = rectangle(cells, 14, 9, jitter=0.2), np.random.default_rng(4)
        self.blocks = [
            PlaneBlock(self.mesh.points, CELL_TYPES[kind], nodes, 10.0, LAW, 3, StraightGrain(0.4))
            for kind, nodes in self.mesh.blocks(2).items()
        ]
        self.size = SLOTS * len(self.mesh.points)
        self.active = np.arange(self.size) % SLOTS < 2
        left = np.flatnonzero(self.mesh.points[:, 0] == 0)
        self.sets = [
            Equations("rollers", SLOTS * left[:, None] + [0, 1], np.tile([0.8, 0.6], (len(left), 1))),
            Equations("prop", np.array([[self.size - SLOTS + 1]]), np.ones((1, 1))),
            Equations(
                "ties", self.random.choice(np.flatnonzero(self.active), (40, 3)), self.random.normal(size=(40, 3))
            ),
        ]
        self.constraints = Constraints(self.sets, self.active, self.mesh.size)
        self.system = LinearSystem(self.mesh.points, self.blocks, self.constraints)

    def reference(self, actions):
        stiffness, forces = sparse.csr_array((self.size, self.size)), actions.forces.copy()
        for block in self.blocks:
            response = block.respond(
                Trial(slice(None), np.zeros(block.slots.shape), actions.free_strains.get(block)), True
            )
            rows, columns = np.broadcast_arrays(block.slots[:, :, None], block.slots[:, None, :])
            stiffness += sparse.csr_array((response.tangent.ravel(), (rows.ravel(), columns.ravel())), stiffness.shape)
            np.subtract.at(forces, block.slots, response.forces)
        ties = sparse.vstack(
            [
                sparse.csr_array(
                    (part.coefficients.ravel(), (np.indices(part.slots.shape)[0].ravel(), part.slots.ravel())),
                    (len(part.slots), self.size),
                )
                for part in self.sets
            ]
        ).tocsc()[:, self.active]
        saddle = sparse.block_array([[stiffness[self.active][:, self.active], -ties.T], [ties, None]], format="csc")
        return np.split(splu(saddle).solve(np.concatenate([forces[self.active], actions.imposed])), [self.active.sum()])


@pytest.mark.parametrize("cells", [*CELLS, CELLS], ids=str)
def test_forces_imposed_values_and_free_strains(cells):
    strip = Strip(cells)
    normal = strip.random.standard_normal
    strains = {block: 1e-3 * normal((len(block.nodes), len(block.rule.weights), 3)) for block in strip.blocks}
    actions = Actions(100 * normal(strip.size) * strip.active, 0.01 * normal(strip.constraints.count), strains)
    solution, (displacement, multipliers) = strip.system.solve(actions), strip.reference(actions)
    assert solution.configuration.displacement[strip.active] == pytest.approx(
        displacement, abs=1e-9 * np.abs(displacement).max()
    )
    assert solution.multipliers == pytest.approx(multipliers, abs=1e-9 * np.abs(multipliers).max())


def test_flexibility():
    strip = Strip("quad8")
    measures = (
        strip.random.standard_normal((5, strip.size)) * strip.active * (strip.random.random((5, strip.size)) < 0.05)
    )
    answers = [strip.reference(Actions(row, np.zeros(strip.constraints.count)))[0] for row in measures]
    assert strip.system.flexibility(sparse.csr_array(measures)) == pytest.approx(answers @ measures[:, strip.active].T)


def test_no_actions_give_no_displacement():
    strip = Strip("triangle")
    solution = strip.system.solve(Actions(np.zeros(strip.size), np.zeros(strip.constraints.count)))
    assert not solution.configuration.displacement.any()
    assert not solution.multipliers.any()


@pytest.mark.parametrize("cells", CELLS)
def test_a_singular_system_gives_no_numbers(cells):
    strip = Strip(cells)
    sliding = Constraints(strip.sets[:1], strip.active, strip.mesh.size)
    with pytest.raises(IllConditioned):
        LinearSystem(strip.mesh.points, strip.blocks, sliding).solve(
            Actions(1.0 * strip.active, np.zeros(sliding.count))
        )
