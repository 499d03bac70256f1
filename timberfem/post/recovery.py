"""Nodal values from those at the integration points, by superconvergent patch recovery (Zienkiewicz and Zhu 1992).

Around every inner corner node, a polynomial of the cells' own degree is fitted to the values at the points where
they are most exact (Barlow 1976). A node takes its value from the nearest such patches. Where there are none, as in
a strip or slab one cell deep, the cells' own values are extrapolated and averaged. On a surface in space, each patch
lies in the tangent plane at its node. No patch is made across a fold, or of thin cells that follow a curve.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from scipy import sparse

from timberfem.arrays import Bools, Floats, Ints
from timberfem.meshes.cell_types import CELL_TYPES, CellType, monomials_at
from timberfem.meshes.quadrature import Rule, gauss_rule

_OWN_CELL, _SAME_CELL, _SAME_EDGE, _OWN_PATCH = range(4)  # sources of a nodal value, from the worst to the best
_FOLD = np.sin(np.radians(20)) ** 2  # cells whose normals stray further from their mean, on average, form no patch
_THIN = 2.5  # the length over the thickness from which cells must be aligned to form a patch
_TILT = 0.1  # of its thickness: how far such a cell may rise along its length


@dataclass(frozen=True, eq=False)
class CellValues:
    cell_type: CellType
    nodes: Ints  # [cell, node]
    values: Floats  # [cell, point of any one `gauss_rule`, component]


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
    samplings = [_sampling(field.cell_type, field.values.shape[1]) for field in fields]
    fields = [
        CellValues(field.cell_type, index[field.nodes], sampling.from_rule @ field.values)
        for field, sampling in zip(fields, samplings, strict=True)
    ]
    points = points[nodes]
    if fields[0].cell_type.dimension == 2 and np.ptp(points[:, 2]) <= 1e-9 * np.ptp(points[:, :2], axis=0).max():
        points = points[:, :2]
    patches = _Patches(points, fields, samplings, inner[nodes])

    totals = np.zeros((4 * len(nodes), fields[0].values.shape[2] + 1))  # [source * node, (components, count)]
    for field, sampling in zip(fields, samplings, strict=True):
        totals += _sum_by(field.nodes, _counted(sampling.to_nodes @ field.values), len(totals))
        for corner in range(field.cell_type.corners):
            cells = field.nodes[patches.has_patch[field.nodes[:, corner]]]
            values = patches.values(cells[:, corner], points[cells])
            totals += _sum_by(cells + len(nodes) * _sources(field.cell_type, corner), _counted(values), len(totals))
    totals = totals.reshape(4, len(nodes), -1)
    best = totals[3 - np.argmax(totals[::-1, :, -1] > 0, axis=0), np.arange(len(nodes))]
    return NodalValues(nodes, best[:, :-1] / best[:, -1:])


class _Sampling(NamedTuple):
    points: Floats  # local coordinates of the points at which a cell's values are most exact
    from_rule: Floats  # the matrix from the integration points to them
    to_nodes: Floats
    linear: bool  # whether the values support no more than a linear patch


class _Patches:
    """The polynomial of every inner corner node, in coordinates that make its patch round, however thin the cells."""

    def __init__(
        self, points: Floats, fields: Sequence[CellValues], samplings: Sequence[_Sampling], inner: Bools
    ) -> None:
        self.points, count, dimension = points, len(points), fields[0].cell_type.dimension
        planes = None
        if dimension < points.shape[1]:
            planes, smooth = _tangent_planes(points, fields)
            inner = inner & smooth
        else:
            inner = inner & ~_bent(points, fields, samplings, inner)
        parts = []  # per corner of each block: the patch, the samples' offsets from its node, their values, the degree
        for field, sampling in zip(fields, samplings, strict=True):
            where = field.cell_type.functions(sampling.points) @ points[field.nodes]
            for centres in field.nodes[:, : field.cell_type.corners].T:
                rows = np.flatnonzero(inner[centres])
                offsets = where[rows] - points[centres[rows], None]
                parts.append((centres[rows], offsets, field.values[rows], sampling.linear))
        sums = (_sum_by(centres, offsets.swapaxes(1, 2) @ offsets, count) for centres, offsets, _, _ in parts)
        spread = np.asarray(sum(sums))
        self.has_patch = np.einsum("nii->n", spread) > 0
        self.index, spread = np.cumsum(self.has_patch) - 1, spread[self.has_patch]
        if planes is None:
            self.rounding = _rounding(spread)
        else:
            planes = planes[self.has_patch]
            self.rounding = planes @ _rounding(planes.swapaxes(1, 2) @ spread @ planes)

        low, size = dimension + 1, (dimension + 1) * (dimension + 2) // 2  # the number of linear terms, and of all
        normal = np.zeros((len(self.rounding), size, size + fields[0].values.shape[2]))
        linear = np.zeros(len(normal), dtype=bool)
        for centres, offsets, values, is_linear in parts:
            terms = _quadratic(offsets @ self.rounding[self.index[centres]])
            products = terms.swapaxes(1, 2) @ np.concatenate([terms, values], axis=2)
            normal += _sum_by(self.index[centres], products, len(normal))
            linear[self.index[centres]] |= is_linear
        normal[linear, :low, low:size] = 0
        normal[linear, low:] = np.eye(size, normal.shape[2])[low:]
        self.coefficients = np.linalg.solve(normal[:, :, :size], normal[:, :, size:])

    def values(self, centres: Ints, positions: Floats) -> Floats:
        patch = self.index[centres]
        return _quadratic((positions - self.points[centres, None]) @ self.rounding[patch]) @ self.coefficients[patch]


def _rounding(spread: Floats) -> Floats:
    return np.linalg.inv(np.linalg.cholesky(spread)).swapaxes(1, 2)


def _bent(points: Floats, fields: Sequence[CellValues], samplings: Sequence[_Sampling], inner: Bools) -> Bools:
    """The nodes around which thin cells tilt against each other.

    A stress that changes through their thickness and follows their curve is far from any polynomial in x, y and z.
    Triangles are left out: the two halves of a long rectangle tilt against each other, yet form a good patch.
    """
    count, axes = points.shape
    shapes = []  # per block: the corners, and the second moments of each cell about its middle
    for field, sampling in zip(fields, samplings, strict=True):
        if len(sampling.points) > 1 and field.cell_type.shape != "triangle":
            corners = field.nodes[:, : field.cell_type.corners]
            where = field.cell_type.functions(sampling.points) @ points[field.nodes[inner[corners].any(axis=1)]]
            where = where - where.mean(axis=1, keepdims=True)
            shapes.append((corners[inner[corners].any(axis=1)], where.swapaxes(1, 2) @ where))
    around = np.zeros((count, axes, axes))
    for corners, moments in shapes:
        around += _sum_by(corners, np.repeat(moments[:, None], corners.shape[1], axis=1), count)
    sizes, directions = np.ones((count, axes)), np.zeros_like(around)
    centres = inner & around.any(axis=(1, 2))
    sizes[centres], directions[centres] = np.linalg.eigh(around[centres])
    thin = sizes[:, -1:] > _THIN**2 * sizes[:, :-1]
    excess = np.zeros(thin.shape)
    for corners, moments in shapes:
        rows = np.count_nonzero(thin, axis=1)[corners].any(axis=1)
        across, own = directions[corners[rows], :, :-1], moments[rows, None]
        extent, inverse = (((matrix @ across) * across).sum(axis=2) for matrix in (own, np.linalg.inv(own)))
        excess += _sum_by(corners[rows], extent * inverse - 1 - _TILT**2, count)  # the product is 1 + tilt²
    return np.count_nonzero(thin & (excess > 0), axis=1) > 0


def _tangent_planes(points: Floats, fields: Sequence[CellValues]) -> tuple[Floats, Bools]:
    """Two tangents [node, 3, 2] at the corners of surface cells, whichever way these run; and which are no fold."""
    products = np.zeros((len(points), 3, 3))
    for field in fields:
        kind = field.cell_type
        tangents = kind.derivatives(kind.centre[None])[0] @ points[field.nodes]
        normals = np.cross(tangents[:, 0], tangents[:, 1])
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        np.add.at(products, field.nodes[:, : kind.corners], (normals[:, :, None] * normals[:, None])[:, None])
    shares, directions = np.zeros((len(points), 3)), np.zeros_like(products)
    corners = products.any(axis=(1, 2))
    shares[corners], directions[corners] = np.linalg.eigh(products[corners])
    return directions[:, :, :2], shares[:, :2].sum(axis=1) < _FOLD * shares.sum(axis=1)


@cache
def _sampling(cell_type: CellType, count: int) -> _Sampling:
    """For values at the points of the Gauss rule that has so many."""
    shape = cell_type.shape
    rule = next(rule for degree in range(8) if len((rule := gauss_rule(shape, degree)).weights) == count)
    samples = rule if count == 1 else gauss_rule(shape, 2)
    bases = [kind.monomials for kind in CELL_TYPES.values() if kind.shape == shape]

    def fit(known: Rule, wanted: Floats) -> Floats:
        terms = np.array(max((basis for basis in [bases[0][:1], *bases] if len(basis) <= len(known.weights)), key=len))
        roots = np.sqrt(known.weights)
        return monomials_at(wanted, terms) @ np.linalg.pinv(roots[:, None] * monomials_at(known.points, terms)) * roots

    # A cell with incompatible modes bends: its patch needs the mixed terms to follow a changing moment.
    linear = count == 1 or (cell_type.order == 1 and shape not in ("quad", "hexahedron"))
    return _Sampling(samples.points, fit(rule, samples.points), fit(samples, cell_type.reference_nodes), linear)


def _sources(cell_type: CellType, corner: int) -> Ints:
    """What the patch of one corner is to each node of a cell."""
    sources = np.full(len(cell_type.nodes), _SAME_CELL)
    sources[[node for edge in cell_type.edges if corner in edge for node in edge]] = _SAME_EDGE
    sources[corner] = _OWN_PATCH
    return sources


def _quadratic(offsets: Floats) -> Floats:
    """The constant, the linear and then the quadratic terms."""
    axes = list(np.moveaxis(offsets, -1, 0))
    return np.stack(
        [np.ones_like(axes[0]), *axes, *(a * b for a, b in combinations_with_replacement(axes, 2))], axis=-1
    )


def _counted(values: Floats) -> Floats:
    return np.concatenate([values, np.ones((*values.shape[:-1], 1))], axis=-1)


def _sum_by(keys: Ints, values: Floats, count: int) -> Floats:
    """Sum values [*keys.shape, ...] that have the same key."""
    shape = values.shape[keys.ndim :]
    summing = sparse.csc_array((np.ones(keys.size), keys.ravel(), np.arange(keys.size + 1)), shape=(count, keys.size))
    return (summing @ values.reshape(keys.size, int(np.prod(shape)))).reshape(count, *shape)
