"""The assumed strains of each cell type, as tables.

A curved or thin cell locks because it cannot make its membrane and shear strains vanish everywhere. So their covariant
components are taken from smaller spaces, tied to the displacement by moments along the edges, which neighbours
share, and over the cell: the mixed interpolation of tensorial components (MITC).

| Cell | Transverse shear | Membrane |
|---|---|---|
| triangle | after MITC3+ (Lee, Lee and Bathe 2014) | constant |
| quad | MITC4 (Dvorkin and Bathe 1984), with a bubble | after MITC4+ (Ko, Lee and Bathe 2017) |
| triangle6 | MITC7 (Brezzi, Bathe and Fortin 1989) | Regge (Neunteufel and Schöberl 2021) |
| quad8 | the nine-node plate of the same authors | the same space along each axis, linear shear |
| quad9 | after MITC9 (Bucalem and Bathe 1993) | after MITC9 |

Every covariant strain is a sum over pairs of nodes of a number times a scalar product, such as that of one node's
position with another's displacement. The tables hold those numbers.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from timberfem.arrays import Floats
from timberfem.meshes.cell_types import CellType, monomials_at
from timberfem.meshes.quadrature import Rule, gauss_rule

# A field is a sum of terms (factor, component, power of xi, power of eta).
_Field: TypeAlias = Sequence[tuple[int, int, int, int]]


def _fields(*components: str) -> list[_Field]:
    """Fields of one monomial each, from their powers: "00 01" stands for 1 and eta."""
    return [[(1, k, int(term[0]), int(term[1]))] for k, terms in enumerate(components) for term in terms.split()]


_LINEAR = "00 10 01"
_QUAD8 = "00 10 01 11 02", "00 10 01 11 20"
_QUAD9 = "00 10 01 11 02 12", "00 10 01 11 20 21"
_SWIRLS = [[(1, 0, i, j + 1), (-1, 1, i + 1, j)] for i, j in ((0, 0), (1, 0), (0, 1))]  # (eta, -xi) times 1, xi, eta

# The assumed fields, and the fields against which the moments over the cell are taken.
_SHEAR = {
    "triangle": (_fields("00", "00") + _SWIRLS[:1], []),
    "quad": (_fields("00 01", "00 10"), []),
    "triangle6": (_fields(_LINEAR, _LINEAR) + _SWIRLS[1:], _fields("00", "00")),
    "quad8": (_fields(*_QUAD8), _fields("00", "00")),
    "quad9": (_fields(*_QUAD9), _fields("00 10", "00 01")),
}
_MEMBRANE = {
    "triangle": (_fields("00", "00", "00"), []),
    "quad": (_fields("00 01", "00 10", "00"), _fields("", "", "00")),
    "triangle6": (_fields(_LINEAR, _LINEAR, _LINEAR), _fields("00", "00", "00")),
    "quad8": (_fields(*_QUAD8, _LINEAR), _fields("00", "00", _LINEAR)),
    "quad9": (_fields(*_QUAD9, "00 10 01 11"), _fields("00 10", "00 01", "00 10 01 11")),
}


class Tables(NamedTuple):
    """Values at the integration points. With a bubble, which only turns the director, that is one more node."""

    rule: Rule
    functions: Floats  # [point, node]
    derivatives: Floats  # [point, axis, node + bubble]
    shear: Floats  # [point, axis, m, n + bubble]: the assumed dN_m/dxi N_n
    membrane: Floats  # [point, (11, 22, 2 * 12), m, n]: the assumed dN_m/dxi dN_n/dxi
    compatible: Floats  # the same as the displacement gives it


@cache
def tables(cell_type: CellType) -> Tables:
    rule = gauss_rule(cell_type.shape, 2 * cell_type.order)
    line = gauss_rule("line", 2 * cell_type.order)
    along = (line.points + 1) / 2
    edges = np.kron(np.eye(cell_type.corners), (line.points ** np.arange(cell_type.order)).T * line.weights)
    starts, ends = (cell_type.reference_nodes[[facet[end] for facet in cell_type.facets]] for end in (0, 1))
    samples = np.vstack([rule.points, (starts[:, None] + along * (ends - starts)[:, None]).reshape(-1, 2)])
    t1, t2 = np.repeat(ends - starts, len(along), axis=0).T
    count, nodes = len(rule.weights), len(cell_type.nodes)

    functions, derivatives = cell_type.functions(samples), cell_type.derivatives(samples)
    products = np.einsum("sam,sbn->absmn", derivatives, derivatives)
    compatible = np.stack([products[0, 0], products[1, 1], products[0, 1] + products[1, 0]], axis=1)
    stretches = edges[..., None] * np.column_stack([t1**2, t2**2, t1 * t2])
    membrane = _assumed(*_MEMBRANE[cell_type.name], rule, samples, stretches, compatible)
    if cell_type.name != "quad9":  # whose centre node is its bubble
        bubble, slopes = _bubble(cell_type, samples)
        if cell_type.order == 1:  # the edges alone tie the shear, so the bubble enters with its mean
            bubble[:] = np.average(bubble[:count], weights=rule.weights)
        functions, derivatives = np.column_stack([functions, bubble]), np.dstack([derivatives, slopes])
    products = np.einsum("sam,sn->samn", derivatives[..., :nodes], functions)
    shear = _assumed(*_SHEAR[cell_type.name], rule, samples, edges[..., None] * np.column_stack([t1, t2]), products)
    arrays = functions[:count, :nodes], derivatives[:count], shear, membrane, compatible[:count]
    return Tables(rule, *map(np.ascontiguousarray, arrays))


def _assumed(
    space: list[_Field], moments: list[_Field], rule: Rule, samples: Floats, edges: Floats, strains: Floats
) -> Floats:
    """The field of `space` that has the same moments, over the cell and its edges, as strains [sample, component, ...].

    The samples are the rule's points and then those on the edges, with the weights `edges` [moment, sample, component].
    """
    count, width = len(rule.weights), edges.shape[2]
    ties = np.zeros((len(space), len(samples), width))
    ties[: len(edges), count:] = edges
    ties[len(edges) :, :count] = _values(moments, rule.points, width).transpose(2, 0, 1) * rule.weights[:, None]
    basis = _values(space, samples, width)
    return np.tensordot(basis[:count] @ np.linalg.inv(np.tensordot(ties, basis)), np.tensordot(ties, strains), 1)


def _values(fields: list[_Field], local: Floats, width: int) -> Floats:
    """[point, component, field]."""
    values = np.zeros((len(local), width, len(fields)))
    for number, field in enumerate(fields):
        for factor, component, *powers in field:
            values[:, component, number] += factor * monomials_at(local, np.array([powers]))[:, 0]
    return values


def _bubble(cell_type: CellType, local: Floats) -> tuple[Floats, Floats]:
    """The simplest function that vanishes on all edges [point], and its derivatives [point, axis]."""
    r, s = local.T
    if cell_type.shape == "triangle":
        return 27 * r * s * (1 - r - s), 27 * np.column_stack([s * (1 - 2 * r - s), r * (1 - r - 2 * s)])
    return (1 - r**2) * (1 - s**2), -2 * np.column_stack([r * (1 - s**2), s * (1 - r**2)])
