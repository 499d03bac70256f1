"""Constraint equations from sums of nodal motions."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from timberfem.arrays import Floats, Ints
from timberfem.elements.block import RX, SLOTS, slots_of
from timberfem.elements.discrete import nodal_sums, packed, projection
from timberfem.fem.constraints import Equations

Terms = tuple[Ints, Floats]  # slots and their coefficients, [equation, term]


def along(nodes: Ints, factors: Floats, directions: Floats, components: Sequence[int]) -> Terms:
    """Sums of the nodes' [equation, node] translations or rotations, each taken along its direction."""
    return slots_of(nodes, components), projection(factors, directions, components)


def sums_along(sums: sparse.csr_array, directions: Floats, components: Sequence[int]) -> Terms:
    """The same for sums given as a matrix [equation, node]."""
    nodes, factors = packed(sums)
    return along(nodes, factors[:, 0], directions, components)


def equations(label: str, parts: Sequence[Terms]) -> Equations:
    """One set from parts whose equations differ in length."""
    width = max(slots.shape[1] for slots, _ in parts)
    slots = np.concatenate([own[:, :1] for own, _ in parts]).repeat(width, axis=1)
    factors, row = np.zeros(slots.shape), 0
    for own, values in parts:
        place = slice(row, row := row + len(own)), slice(own.shape[1])
        slots[place], factors[place] = own, values
    return Equations(label, slots, factors)


def factors_along(equations: Equations, directions: Floats) -> sparse.csr_array:
    """The factor [equation, node] on each node's translation along its direction [node, 3]."""
    nodes, components = np.divmod(equations.slots, SLOTS)
    factors = equations.coefficients * directions[nodes, components % RX] * (components < RX)
    return nodal_sums(nodes, factors, len(directions))
