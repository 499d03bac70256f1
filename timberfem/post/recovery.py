"""Nodal values from those at the integration points, by superconvergent patch recovery (Zienkiewicz and Zhu 1992).

Around every inner corner node, a polynomial of the cells' own degree is fitted to the values at the points where
they are most exact (Barlow 1976). A node takes its value from the nearest such patches. Where there are none, as in
a strip one cell deep, the cells' own values are extrapolated and averaged.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import sparse

from timberfem.arrays import Bools, Floats, Ints
from timberfem.elements.plane import full_rule
from timberfem.meshes.cell_types import CELL_TYPES, CellType, monomials_at
from timberfem.meshes.quadrature import gauss_rule

_OWN_CELL, _SAME_CELL, _SAME_EDGE, _OWN_PATCH = range(4)  # sources of a nodal value, from the worst to the best


@dataclass(frozen=True, eq=False)
class CellValues:
    cell_type: CellType
    nodes: Ints  # [cell, node]
    values: Floats  # [cell, integration point, component]


@dataclass(frozen=True, eq=False)
class NodalValues:
    nodes: Ints  # sorted
    values: Floats  # [node, component]

    def at(self, nodes: Ints) -> Floats:
        return self.values[np.searchsorted(self.nodes, nodes)]


def recover(points: Floats, fields: Sequence[CellValues], inner: Bools) -> NodalValues:
    """Recover one smooth field. `inner` marks the nodes that the given cells surround completely."""
    used = np.zeros(len(points), dtype=bool)
    for field in fields:
        used[field.nodes] = True
    nodes, index = np.flatnonzero(used), np.cumsum(used) - 1
    fields = [
        CellValues(field.cell_type, index[field.nodes], _sampling(field.cell_type)[1] @ field.values)
        for field in fields
    ]
    points, inner = points[nodes, :2], inner[nodes]
    patches = _Patches(points, fields, inner)

    totals = np.zeros((4 * len(nodes), fields[0].values.shape[2] + 1))  # [source * node, (components, count)]
    for field in fields:
        totals += _sum_by(field.nodes, _counted(_sampling(field.cell_type)[2] @ field.values), len(totals))
        for corner in range(field.cell_type.corners):
            cells = field.nodes[inner[field.nodes[:, corner]]]
            values = patches.values(cells[:, corner], points[cells])
            totals += _sum_by(cells + len(nodes) * _sources(field.cell_type, corner), _counted(values), len(totals))
    totals = totals.reshape(4, len(nodes), -1)
    best = totals[3 - np.argmax(totals[::-1, :, -1] > 0, axis=0), np.arange(len(nodes))]
    return NodalValues(nodes, best[:, :-1] / best[:, -1:])


class _Patches:
    """The polynomial of every inner corner node, in coordinates that make its patch round, however thin the cells."""

    def __init__(self, points: Floats, fields: Sequence[CellValues], inner: Bools) -> None:
        self.points, count = points, len(points)
        parts = []  # per corner of each block: the patch, the samples' offsets from its node, their values, the degree
        for field in fields:
            where = field.cell_type.functions(_sampling(field.cell_type)[0]) @ points[field.nodes]
            for centres in field.nodes[:, : field.cell_type.corners].T:
                rows = np.flatnonzero(inner[centres])
                offsets = where[rows] - points[centres[rows], None]
                parts.append((centres[rows], offsets, field.values[rows], field.cell_type.order))
        spread = sum(_sum_by(centres, offsets.swapaxes(1, 2) @ offsets, count) for centres, offsets, _, _ in parts)
        is_patch = np.asarray(spread)[:, 0, 0] > 0
        self.index = np.cumsum(is_patch) - 1
        self.rounding = np.linalg.inv(np.linalg.cholesky(np.asarray(spread)[is_patch])).swapaxes(1, 2)

        normal = np.zeros((len(self.rounding), 6, 6 + fields[0].values.shape[2]))
        linear = np.zeros(len(normal), dtype=bool)
        for centres, offsets, values, order in parts:
            terms = _quadratic(offsets @ self.rounding[self.index[centres]])
            products = terms.swapaxes(1, 2) @ np.concatenate([terms, values], axis=2)
            normal += _sum_by(self.index[centres], products, len(normal))
            linear[self.index[centres]] |= order == 1
        normal[linear, :3, 3:6] = 0
        normal[linear, 3:] = np.eye(6, normal.shape[2])[3:]
        self.coefficients = np.linalg.solve(normal[:, :, :6], normal[:, :, 6:])

    def values(self, centres: Ints, positions: Floats) -> Floats:
        patch = self.index[centres]
        return _quadratic((positions - self.points[centres, None]) @ self.rounding[patch]) @ self.coefficients[patch]


@cache
def _sampling(cell_type: CellType) -> tuple[Floats, Floats, Floats]:
    """The sampling points, the matrix from the integration points to them, and that from them to the nodes."""
    rule = full_rule(cell_type).points
    if cell_type.shape == "quad":
        samples, terms = gauss_rule("quad", 2).points, np.array(CELL_TYPES["quad9"].monomials)
    else:
        samples, terms = rule, np.array(CELL_TYPES["triangle6"].monomials)

    def interpolation(known: Floats, wanted: Floats) -> Floats:
        return monomials_at(wanted, terms[: len(known)]) @ np.linalg.inv(monomials_at(known, terms[: len(known)]))

    return samples, interpolation(rule, samples), interpolation(samples, cell_type.reference_nodes)


def _sources(cell_type: CellType, corner: int) -> Ints:
    """What the patch of one corner is to each node of a cell."""
    sources = np.full(len(cell_type.nodes), _SAME_CELL)
    sources[[node for facet in cell_type.facets if corner in facet for node in facet]] = _SAME_EDGE
    sources[corner] = _OWN_PATCH
    return sources


def _quadratic(offsets: Floats) -> Floats:
    x, y = offsets[..., 0], offsets[..., 1]
    return np.stack([np.ones_like(x), x, y, x * x, x * y, y * y], axis=-1)


def _counted(values: Floats) -> Floats:
    return np.concatenate([values, np.ones((*values.shape[:-1], 1))], axis=-1)


def _sum_by(keys: Ints, values: Floats, count: int) -> Floats:
    """Sum values [*keys.shape, ...] that have the same key."""
    shape = values.shape[keys.ndim :]
    summing = sparse.csc_array((np.ones(keys.size), keys.ravel(), np.arange(keys.size + 1)), shape=(count, keys.size))
    return (summing @ values.reshape(keys.size, int(np.prod(shape)))).reshape(count, *shape)
