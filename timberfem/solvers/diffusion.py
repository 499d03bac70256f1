"""Transient diffusion, M du/dt + K phi(u) = 0, with steps chosen by an estimate of their error.

phi is Kirchhoff's potential, interpolated like u itself, so M and K are assembled once. The steps are those of the
L-stable, diagonally implicit Runge-Kutta method of order 4 in Hairer and Wanner (1996), table IV.6.5, with its
embedded method of order 3. Being L-stable, it damps what a sudden change at the surface excites.
"""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from scipy import sparse

from timberfem.arrays import Floats
from timberfem.elements.block import SLOTS, Block
from timberfem.elements.scalar import SCALAR
from timberfem.errors import SolutionError
from timberfem.fem.assembly import Configuration, assemble_tangent
from timberfem.fem.constraints import Constraints
from timberfem.fem.numbering import Numbering
from timberfem.fem.sparsity import lower_pattern, node_graph
from timberfem.materials.moisture import DiffusionLaw
from timberfem.solvers.cholesky import analyse, factorise

_GAMMA = 1 / 4
_STAGES = np.array(
    [
        [_GAMMA, 0, 0, 0, 0],
        [1 / 2, _GAMMA, 0, 0, 0],
        [17 / 50, -1 / 25, _GAMMA, 0, 0],
        [371 / 1360, -137 / 2720, 15 / 544, _GAMMA, 0],
        [25 / 24, -49 / 48, 125 / 16, -85 / 12, _GAMMA],
    ]
)
_STAGE_TIMES = (1 / 4, 3 / 4, 11 / 20, 1 / 2, 1.0)
_ERROR = _STAGES[-1] - [59 / 48, -17 / 96, 225 / 32, -85 / 12, 0]
_SETTLED = 0.01  # of the tolerance: the last correction of a stage
_STALE = 0.15  # a relative change of the step or the diffusivity that calls for a new factorisation
_ITERATIONS, _REJECTIONS = 40, 40


class Diffusion:
    """The matrices of some blocks, under constraints whose first set of equations holds the surface."""

    def __init__(
        self,
        points: Floats,
        conduction: Sequence[Block],
        storage: Sequence[Block],
        constraints: Constraints,
        law: DiffusionLaw,
    ) -> None:
        self._constraints, self._law = constraints, law
        graph, nodes = node_graph(points, conduction, constraints)
        self._symbolic = analyse(graph)
        self._nodes = nodes[self._symbolic.order]  # of the unknowns
        numbering = Numbering(constraints, self._nodes)
        self._lower = lower = lower_pattern(graph, self._symbolic.order)
        self._columns = np.repeat(np.arange(numbering.size), np.diff(lower.indptr))
        self._values = []
        for blocks in (conduction, storage):
            assemble_tangent(blocks, Configuration(np.zeros(len(constraints.free))), numbering, lower)
            self._values.append(lower.data.copy())
        self._expansion = numbering.reduce_rows(sparse.eye_array(len(constraints.free), format="csr")[SCALAR::SLOTS])
        self._conduction, self._storage = (
            (self._expansion.T @ _nodal_matrix(points, blocks)).tocsr() for blocks in (conduction, storage)
        )
        self.unknowns = numbering.size
        self._step = math.inf  # as last factorised, like the diffusivity
        self._diffusivity: Floats = np.ones(numbering.size)

    def march(
        self, initial: Floats, surface: Callable[[float], Floats], stops: Floats, tolerance: float
    ) -> Iterator[tuple[float, Floats]]:
        """The time and the nodal values after each step. Steps end exactly at each of the ascending `stops`."""
        u, time, wanted, rejections = initial, 0.0, 1e-3 * stops[0], 0
        for stop in stops.tolist():
            while time < stop:
                count = math.ceil((stop - time) / wanted - 1e-9)
                end = stop if count <= 1 else time + (stop - time) / count
                if rejections > _REJECTIONS or end == time:
                    raise SolutionError(
                        f"no time step meets the tolerance after {time:.6g} days. Refine the mesh at the surface, "
                        "or raise analysis.tolerance"
                    )
                with np.errstate(over="ignore", invalid="ignore"):
                    reached, error = self._advance(u, time, end, surface, tolerance)
                growth = min(max(0.85 * (tolerance / max(error, 1e-300)) ** 0.25, 0.1), 5.0)
                if error > tolerance:
                    wanted, rejections = (end - time) * growth, rejections + 1
                    continue
                proposed = (end - time) * (1.0 if rejections else growth)
                wanted = max(proposed, wanted) if growth > 1 else proposed  # a stop may have cut the step short
                u, time, rejections = reached, end, 0
                yield time, u

    def _advance(
        self, u: Floats, time: float, end: float, surface: Callable[[float], Floats], tolerance: float
    ) -> tuple[Floats, float]:
        """The values at the end of a step and their largest error, which is infinite if a stage does not settle."""
        step = end - time
        self._factorise(u[self._nodes], step)
        inflows = np.zeros((len(_STAGES), self.unknowns))  # -K phi at each stage
        stage, imposed = u, np.zeros(self._constraints.count)
        for index, fraction in enumerate(_STAGE_TIMES):
            imposed[self._constraints.rows(0)] = surface(end - (1 - fraction) * step)
            stage = self._expansion @ stage[self._nodes] + self._constraints.displacement(imposed)[SCALAR::SLOTS]
            earlier = _STAGES[index] @ inflows / _GAMMA
            for _ in range(_ITERATIONS):
                inflow = self._storage @ (stage - u) / (_GAMMA * step) - earlier
                correction = self._solve(-(self._conduction @ self._law.potential(stage)) - inflow)
                stage += self._expansion @ correction
                if not np.abs(correction).max() > _SETTLED * tolerance:
                    break
            if not np.abs(correction).max() <= _SETTLED * tolerance:
                return u, math.inf
            inflows[index] = self._storage @ (stage - u) / (_GAMMA * step) - earlier
        return stage, float(np.abs(self._solve(_ERROR @ inflows / _GAMMA)).max())

    def _factorise(self, u: Floats, step: float) -> None:
        """Newton's matrix for the potential, K + M / (D gamma step), with D shared between rows and columns."""
        diffusivity = self._law.diffusivity(u)
        if max(abs(step / self._step - 1), np.abs(diffusivity / self._diffusivity - 1).max()) > _STALE:
            self._step, self._diffusivity = step, diffusivity
            scale = (_GAMMA * step * diffusivity) ** -0.5
            self._lower.data[:] = self._values[0] + scale[self._lower.indices] * scale[self._columns] * self._values[1]
            self._factor = factorise(self._symbolic, self._lower)

    def _solve(self, unbalanced: Floats) -> Floats:
        return self._factor.solve(unbalanced) / self._diffusivity


def _nodal_matrix(points: Floats, blocks: Sequence[Block]) -> sparse.csr_array:
    """The whole matrix of some blocks, over all nodes and without constraints."""
    none = Constraints([], np.arange(SLOTS * len(points)) % SLOTS == SCALAR, 1.0)
    graph, nodes = node_graph(points, blocks, none)
    lower = lower_pattern(graph, nodes)
    assemble_tangent(blocks, Configuration(np.zeros(len(none.free))), Numbering(none, nodes), lower)
    return (lower + sparse.tril(lower, -1).T).tocsr()
