"""The forces and the tangent of a nonlinear structure.

Its linear blocks are assembled once. Only the others respond in every iteration.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial, reduce
from itertools import zip_longest
from operator import add
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from timberfem.arrays import Floats, Ints
from timberfem.elements.block import SLOTS, Block, Interface, Response, is_linear
from timberfem.elements.merged import merged, with_members
from timberfem.fem.assembly import Configuration, Matrices, add_at, assemble_matrix, assemble_tangent, responses
from timberfem.fem.constraints import Constraints
from timberfem.fem.numbering import Numbering
from timberfem.fem.sparsity import lower_pattern, node_graph
from timberfem.meshes.topology import components
from timberfem.solvers.banded import Band
from timberfem.solvers.cholesky import NotPositiveDefinite, analyse, factorise

_KEPT = (
    1e-10  # of the initial stiffness stays in the tangent, and none in the forces, so that a plateau is not singular
)


class Singular(Exception):
    """The tangent cannot be factorised."""


class Linearisation(NamedTuple):
    """The response to one trial displacement."""

    forces: Floats  # on all slots, without those from the free strains of linear blocks
    parts: Sequence[tuple[Ints, Response]]  # the slots and response of each nonlinear block, then of each interface
    states: dict[Any, Any]


class Factorised(NamedTuple):
    solve: Callable[[Floats], Floats]
    definite: bool | None  # None if that is not known


class TangentSystem:
    def __init__(
        self, points: Floats, blocks: Sequence[Block], interfaces: Sequence[Interface], constraints: Constraints
    ) -> None:
        self.constraints, self.interfaces = constraints, interfaces
        self.linear_blocks = [block for block in blocks if is_linear(block)]
        self.blocks = [block for block in blocks if not is_linear(block)]
        self.may_buckle = any(getattr(block, "large_rotations", False) for block in self.blocks)
        self.may_snap = self.may_buckle or any(getattr(block.law, "softens", False) for block in self.blocks)  # type: ignore[attr-defined]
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
        closed = [(block.slots, _closed(block, rest)) for block in self.blocks]
        self._assemble(closed)
        self._base += _KEPT * self._lower.data
        self.diagonal = self.linear.diagonal()
        for slots, response in closed:
            assert response.tangent is not None
            _scatter(slots, (response.tangent * (slots[:, :, None] == slots[:, None])).sum(axis=2), self.diagonal)
        self._responding = merged(self.blocks)
        self._owners = [*self._responding, *interfaces]
        self._symmetric = [getattr(getattr(block, "law", None), "symmetric", True) for block in self._responding]
        self._lower.data[:] = self._base
        changing = (block.slots for block in self._responding)
        self._band = None if interfaces else Band.of(self._lower, self.unknowns, changing)

    def linearise(
        self, displacement: Floats, free_strains: Mapping[Block, Floats], states: Mapping[Any, Floats]
    ) -> Linearisation:
        configuration = Configuration(displacement, free_strains, states)
        parts = [(block.slots, responses(block, configuration)) for block in self._responding]
        for interface in self.interfaces:
            parts.append(interface.respond(displacement, states.get(interface)))
        forces, trial = self.linear @ displacement if self.linear_blocks else np.zeros(self.size), {}
        for owner, (slots, response) in zip(self._owners, parts, strict=True):
            _scatter(slots, response.forces, forces)
            if response.state is not None:
                trial[owner] = response.state
        return Linearisation(forces, parts, trial)

    def committed(self, at: Linearisation) -> dict[Any, Any]:
        """Its states, with those of the blocks that respond as one."""
        return with_members(at.states)

    def times(self, at: Linearisation, motion: Floats) -> Floats:
        """The tangent times a motion, on all slots."""
        forces = self.linear @ motion
        for slots, response in at.parts:
            assert response.tangent is not None
            _scatter(slots, (response.tangent @ motion[slots][..., None])[..., 0], forces)
        return forces

    def factorise(self, at: Linearisation) -> Factorised:
        """In a band, or by Cholesky's method. SuperLU takes what is not symmetric, or has lost definiteness."""
        if self._band is not None:
            factors = self._band.factorise([response.tangent for _, response in at.parts])  # type: ignore[misc]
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
            matrix = matrix + self.unknowns.T @ _on_slots(others, self.size) @ self.unknowns
        order = self._order(matrix.tocsr())
        try:
            factor = splu(matrix[order][:, order].tocsc(), permc_spec="NATURAL", diag_pivot_thresh=1e-3)
        except RuntimeError:
            raise Singular from None
        back = np.argsort(order)
        # Without symmetry, only a negative determinant is sure to mean instability. Multipliers hide even that.
        known = not others or (self.may_buckle and not self.interfaces and _is_negative(factor))
        return Factorised(lambda forces: factor.solve(forces[order])[back], False if known else None)

    def _order(self, matrix: sparse.csr_array) -> Ints:
        """That of the nested dissection, with each multiplier after all that it holds, so that its pivot is not 0."""
        places = np.arange(matrix.shape[0], dtype=float)
        for interface in self.interfaces:
            own = self.numbering.unknown_of[interface.multipliers]
            places[own] = np.maximum.reduceat(matrix.indices, matrix.indptr[:-1])[own] + 0.5
        return np.argsort(places, kind="stable")

    @cached_property
    def unknowns(self) -> sparse.csr_array:
        """T, from the unknowns to the slots."""
        return self.numbering.reduce_rows(sparse.eye_array(self.size, format="csr"))

    def _assemble(self, parts: Sequence[tuple[Ints, Response]]) -> None:
        matrices = [Matrices(slots, partial(_rows, response.tangent)) for slots, response in parts]
        assemble_matrix(matrices, self.numbering, self._lower)


def _is_negative(factor: Any) -> bool:
    """Whether SuperLU's determinant is: by the signs of its pivots, and the cycles of its two permutations."""
    size = factor.shape[0]
    cycles = components(size, factor.perm_r.astype(np.int64), factor.perm_c.astype(np.int64))
    return bool((np.count_nonzero(factor.U.diagonal() < 0) + size - len(np.unique(cycles))) % 2)


def _rows(tangents: Any, rows: Any) -> Floats:
    return tangents[rows]


def _scatter(slots: Ints, values: Floats, totals: Floats) -> None:
    add_at(totals, slots.ravel(), values.ravel())


def _closed(block: Block, rest: Configuration) -> Response:
    """The initial tangent, but with gaps counted as closed."""
    if hasattr(block, "closed_tangent") and (tangent := block.closed_tangent()) is not None:
        return Response(np.zeros(block.slots.shape), tangent, None)
    return responses(block, rest)


def _on_slots(parts: Sequence[tuple[Ints, Response]], size: int) -> sparse.csr_array:
    matrices = []
    for slots, response in parts:
        assert response.tangent is not None
        rows, columns = np.broadcast_arrays(slots[:, :, None], slots[:, None])
        matrices.append(sparse.csr_array((response.tangent.ravel(), (rows.ravel(), columns.ravel())), (size, size)))
    return reduce(add, matrices) if matrices else sparse.csr_array((size, size))
