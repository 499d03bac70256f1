"""What a factorisation needs before any number is known. Small models of one topology share it."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import lru_cache, partial
from operator import call
from typing import Any

import numpy as np
from scipy import sparse

from timberfem.arrays import Floats
from timberfem.elements.block import Block
from timberfem.fem.constraints import Constraints
from timberfem.fem.sparsity import check_unknowns, lower_pattern, node_graph
from timberfem.solvers.cholesky import SymbolicFactor, analyse, dissect
from timberfem.threads import parallel_map

_SHARED_UNKNOWNS = 3000  # up to here, the layout takes longer than the factorisation


class Layout:
    """The symbolic factor, the order of the nodes in it, and the pattern of the matrix."""

    def __init__(self, points: Floats, blocks: Sequence[Block], constraints: Constraints, shared: bool = False) -> None:
        self._graph, nodes = node_graph(points, blocks, constraints)
        dissection = order, _ = dissect(self._graph)
        self.nodes, self._shared = nodes[order], shared
        steps = partial(analyse, self._graph, dissection), partial(lower_pattern, self._graph, order)
        made: list[Any] = parallel_map(call, steps)
        self.symbolic: SymbolicFactor = made[0]
        self._patterns = made[1:]

    def pattern(self) -> sparse.csc_array:
        """A new lower triangle, all zero. A large one is not kept."""
        if not self._shared:
            return self._patterns.pop() if self._patterns else lower_pattern(self._graph, self.symbolic.order)
        lower = copy(self._patterns[0])
        lower.data, lower.indices, lower.indptr = lower.data.copy(), lower.indices.copy(), lower.indptr.copy()
        return lower


def layout_of(points: Floats, blocks: Sequence[Block], constraints: Constraints) -> Layout:
    """A small model is ordered without its points, so its results do not depend on what was solved before it."""
    check_unknowns(unknowns := int(np.count_nonzero(constraints.free)))
    if unknowns > _SHARED_UNKNOWNS:
        return Layout(points, blocks, constraints)
    masters = constraints.masters
    parts = [constraints.free, constraints.dependent, constraints.involved, masters.indptr, masters.indices]
    parts += [block.nodes for block in blocks]
    key = tuple((part.shape, part.tobytes()) for part in parts)
    return _shared(_Topology(key, len(points), blocks, constraints))


@dataclass(frozen=True)
class _Topology:
    """Equal for all models whose matrices have the same pattern."""

    key: tuple[tuple[tuple[int, ...], bytes], ...]
    node_count: int
    blocks: Sequence[Block] = field(compare=False)
    constraints: Constraints = field(compare=False)


@lru_cache(8)
def _shared(topology: _Topology) -> Layout:
    return Layout(np.zeros((topology.node_count, 3)), topology.blocks, topology.constraints, shared=True)
