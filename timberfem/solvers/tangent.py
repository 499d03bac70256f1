"""The forces and the tangent of a nonlinear structure.

Its linear blocks are assembled once. Only the others respond in every iteration.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial, reduce
from itertools import zip_longest
from operator import add
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy import sparse

from timberfem.arrays import Floats, Ints
from timberfem.elements.block import SLOTS, Block, Interface, Response, is_linear
from timberfem.elements.discrete import DiscreteBlock
from timberfem.fem.assembly import Configuration, Matrices, assemble_matrix, assemble_tangent, responses
from timberfem.fem.constraints import Constraints
from timberfem.fem.numbering import Numbering
from timberfem.fem.sparsity import lower_pattern, node_graph
from timberfem.solvers.banded import Band
from timberfem.solvers.cholesky import NotPositiveDefinite, analyse, factorise

_KEPT = (
    1e-10  # of the initial stiffness stays in the tangent, and none in the forces, so that a plateau is not singular
)


class Singular(Exception):
    """The tangent cannot be factorised."""


@dataclass(frozen=True, eq=False)
class Linearisation:
    """The response to one trial displacement."""

    forces: Floats  # on all slots, without those from the free strains of linear blocks
    parts: Sequence[tuple[Ints, Response]]  # the slots and response of each nonlinear block, then of each interface
    states: dict[Any, Any]


@dataclass(frozen=True, eq=False)
class Factorised:
    solve: Callable[[Floats], Floats]
    definite: bool | None  # None if that is not known


class TangentSystem:
    def __init__(
        self, points: Floats, blocks: Sequence[Block], interfaces: Sequence[Interface], constraints: Constraints
    ) -> None:
        self.constraints, self.interfaces = constraints, interfaces
        self.linear_blocks = [block for block in blocks if is_linear(block)]
        self.blocks = [block for block in blocks if not is_linear(block)]
        touching = [interface.respond(np.zeros(len(constraints.free)), None)[0] // SLOTS for interface in interfaces]
        coupled: list[Any] = [*blocks, *(SimpleNamespace(nodes=nodes) for nodes in touching)]
        graph, nodes = node_graph(points, coupled, constraints)
        self.symbolic = analyse(graph)
        self.numbering = Numbering(constraints, nodes[self.symbolic.order])
        self.size = len(constraints.free)
        rest = Configuration(np.zeros(self.size))
        self._lower = lower_pattern(graph, self.symbolic.order)
        assemble_tangent(self.linear_blocks, rest, self.numbering, self._lower)
        self._base = self._lower.data * (1 + _KEPT)
        self.linear = _on_slots([(block.slots, responses(block, rest)) for block in self.linear_blocks], self.size)
        initial = [(block.slots, responses(block, rest)) for block in self.blocks]
        closed = [
            (slots, _closed(block, response)) for block, (slots, response) in zip(self.blocks, initial, strict=True)
        ]
        self._assemble(closed)
        self._base += _KEPT * self._lower.data
        self.diagonal = (self.linear + _on_slots(closed, self.size)).diagonal()
        self._symmetric = [getattr(getattr(block, "law", None), "symmetric", True) for block in self.blocks]
        self._lower.data[:] = self._base
        self._band = None if interfaces else Band.of(self._lower, self._unknowns)

    def linearise(
        self, displacement: Floats, free_strains: Mapping[Block, Floats], states: Mapping[Any, Floats]
    ) -> Linearisation:
        configuration = Configuration(displacement, free_strains, states)
        parts = [(block.slots, responses(block, configuration)) for block in self.blocks]
        parts += [interface.respond(displacement, states.get(interface)) for interface in self.interfaces]
        forces = self.linear @ displacement if self.linear_blocks else np.zeros(self.size)
        for slots, response in parts:
            forces += np.bincount(slots.ravel(), response.forces.ravel(), self.size)
        owners = zip([*self.blocks, *self.interfaces], parts, strict=True)
        return Linearisation(
            forces, parts, {owner: part.state for owner, (_, part) in owners if part.state is not None}
        )

    def times(self, at: Linearisation, motion: Floats) -> Floats:
        """The tangent times a motion, on all slots."""
        forces = self.linear @ motion
        for slots, response in at.parts:
            assert response.tangent is not None
            forces += np.bincount(slots.ravel(), (response.tangent @ motion[slots][..., None]).ravel(), self.size)
        return forces

    def factorise(self, at: Linearisation) -> Factorised:
        """In a band, or by Cholesky's method. SuperLU takes what is not symmetric, or has lost definiteness."""
        if self._band is not None:
            factors = self._band.factorise((slots, response.tangent) for slots, response in at.parts)  # type: ignore[misc]
            if factors is not None:
                return Factorised(partial(self._band.solve, factors), all(self._symmetric) or None)
        kinds = list(zip_longest(at.parts, self._symmetric))
        others = [part for part, symmetric in kinds if not symmetric]
        self._assemble([part for part, symmetric in kinds if symmetric])
        lower = self._lower
        lower.data += self._base
        if not others:
            try:
                return Factorised(factorise(self.symbolic, lower).solve, True)
            except NotPositiveDefinite:
                pass
        from scipy.sparse.linalg import splu  # slow to import

        matrix = lower + lower.T - sparse.diags_array(lower.diagonal() * (1 - 1e-14))
        if others:
            matrix = matrix + self._unknowns.T @ _on_slots(others, self.size) @ self._unknowns
        order = self._order(matrix.tocsr())
        try:
            factor = splu(matrix[order][:, order].tocsc(), permc_spec="NATURAL", diag_pivot_thresh=1e-3)
        except RuntimeError:
            raise Singular from None
        back = np.argsort(order)
        return Factorised(lambda forces: factor.solve(forces[order])[back], None if others else False)

    def _order(self, matrix: sparse.csr_array) -> Ints:
        """That of the nested dissection, with each multiplier after all that it holds, so that its pivot is not 0."""
        places = np.arange(matrix.shape[0], dtype=float)
        for interface in self.interfaces:
            own = self.numbering.unknown_of[interface.multipliers]
            places[own] = np.maximum.reduceat(matrix.indices, matrix.indptr[:-1])[own] + 0.5
        return np.argsort(places, kind="stable")

    @cached_property
    def _unknowns(self) -> sparse.csr_array:
        """T, from the unknowns to the slots."""
        return self.numbering.reduce_rows(sparse.eye_array(self.size, format="csr"))

    def _assemble(self, parts: Sequence[tuple[Ints, Response]]) -> None:
        matrices = [Matrices(slots, partial(_rows, response.tangent)) for slots, response in parts]
        assemble_matrix(matrices, self.numbering, self._lower)


def _rows(tangents: Any, rows: Any) -> Floats:
    return tangents[rows]


def _closed(block: Block, initial: Response) -> Response:
    """The initial tangent, but with gaps counted as closed."""
    if isinstance(block, DiscreteBlock) and hasattr(block.law, "stiffness"):
        return initial._replace(tangent=block.closed_tangent())
    return initial


def _on_slots(parts: Sequence[tuple[Ints, Response]], size: int) -> sparse.csr_array:
    matrices = []
    for slots, response in parts:
        assert response.tangent is not None
        rows, columns = np.broadcast_arrays(slots[:, :, None], slots[:, None])
        matrices.append(sparse.csr_array((response.tangent.ravel(), (rows.ravel(), columns.ravel())), (size, size)))
    return reduce(add, matrices) if matrices else sparse.csr_array((size, size))
