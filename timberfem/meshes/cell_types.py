"""The reference cells and their Lagrange and serendipity shape functions.

Types are named as in meshio and their nodes are ordered as in VTK: corners first, anticlockwise, then the middles
of the edges and of the faces, then the centre. Lines, quadrilaterals and hexahedra span -1 to 1; triangles and
tetrahedra have their corners at the origin and at 1 on each axis. A wedge is a triangle that spans -1 to 1 along z.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from timberfem.arrays import Floats, Ints


@dataclass(frozen=True)
class CellType:
    """A reference cell. Its shape functions are the combinations of `monomials` that are 1 at one node each."""

    name: str
    shape: str
    order: int
    corners: int
    nodes: tuple[tuple[float, ...], ...]
    monomials: tuple[tuple[int, ...], ...]
    facets: tuple[tuple[int, ...], ...] = ()  # local nodes of each side: the cell lies left of an edge, behind a face
    facet_type: str = ""  # of a line or surface cell; see also `facet_types`
    mirrored: tuple[int, ...] = ()  # the node order of the same cell, run through the other way round

    @cached_property
    def dimension(self) -> int:
        return len(self.nodes[0])

    @cached_property
    def reference_nodes(self) -> Floats:
        return np.array(self.nodes, dtype=float)

    @cached_property
    def centre(self) -> Floats:
        return self.reference_nodes[: self.corners].mean(axis=0)

    @cached_property
    def facet_types(self) -> tuple["CellType", ...]:
        lower = {len(kind.nodes): kind for kind in CELL_TYPES.values() if kind.dimension == self.dimension - 1}
        return tuple(lower[len(facet)] for facet in self.facets)

    @cached_property
    def edges(self) -> tuple[tuple[int, ...], ...]:
        """The local nodes (start, end, middle if there is one) of each edge of a surface or volume cell."""
        if self.dimension < 3:
            return self.facets
        faces = zip(self.facets, self.facet_types, strict=True)
        sides = (tuple(face[node] for node in edge) for face, kind in faces for edge in kind.facets)
        return tuple(side for side in sides if side[0] < side[1])

    def functions(self, local: Floats) -> Floats:
        """Shape functions [point, node] at local coordinates [point, axis]."""
        return self._evaluated(local, "_coefficients")

    def derivatives(self, local: Floats) -> Floats:
        """Derivatives of the shape functions [point, axis, node] at local coordinates [point, axis]."""
        return self._evaluated(local, "_slopes").reshape(len(local), self.dimension, len(self.nodes))

    def _evaluated(self, local: Floats, table: str) -> Floats:
        if 1 < len(local) <= _RULE_POINTS and self.dimension:  # most likely those of a Gauss rule, which come again
            return _at_rule(self.name, local.astype(float, copy=False).tobytes(), table).copy()
        return monomials_at(local, self._powers) @ getattr(self, table)

    def outside(self, local: Floats) -> Floats:
        """How far local points lie outside the reference cell; negative inside."""
        simplex, box = np.split(local, [_SIMPLEX_AXES.get(self.shape, 0)], axis=-1)
        outside = np.abs(box).max(axis=-1, initial=-np.inf) - 1
        if simplex.shape[-1]:
            outside = np.maximum(outside, np.maximum(-simplex.min(axis=-1), simplex.sum(axis=-1) - 1))
        return outside

    def clamped(self, local: Floats) -> Floats:
        """Local points, with those that lie outside the reference cell moved to its border."""
        simplex, box = np.split(local, [_SIMPLEX_AXES.get(self.shape, 0)], axis=-1)
        simplex = np.maximum(simplex, 0)
        return np.concatenate([simplex / np.maximum(simplex.sum(axis=-1, keepdims=True), 1), box.clip(-1, 1)], axis=-1)

    @cached_property
    def _powers(self) -> Ints:
        return np.array(self.monomials, dtype=np.int64)

    @cached_property
    def _coefficients(self) -> Floats:
        inverse = np.linalg.inv(monomials_at(self.reference_nodes, self._powers))
        return np.round(inverse * 64) / 64  # they are multiples of a power of two: drop the round-off

    @cached_property
    def _slopes(self) -> Floats:
        """The coefficients [term, axis * node] of the derivatives. That of a monomial is a multiple of another."""
        lowered = self._powers[:, None] - np.eye(self.dimension, dtype=np.int64)  # [term, axis, exponent]
        factors = (lowered == self._powers[:, None, None]).all(axis=3) * self._powers
        return np.einsum("sta,tn->san", factors, self._coefficients).reshape(len(self._powers), -1)


@lru_cache(64)
def _at_rule(name: str, points: bytes, table: str) -> Floats:
    kind = CELL_TYPES[name]
    return monomials_at(np.frombuffer(points).reshape(-1, kind.dimension), kind._powers) @ getattr(kind, table)


def monomials_at(local: Floats, powers: Ints) -> Floats:
    """Monomials [point, term] with the exponents [term, axis]."""
    table = np.ones((local.shape[1], powers.max(initial=0) + 1, len(local)))
    for power in range(1, table.shape[1]):
        table[:, power] = table[:, power - 1] * local.T
    values = np.ones((len(powers), len(local)))
    for axis in range(len(table)):
        values *= table[axis].take(powers[:, axis], axis=0)
    return np.ascontiguousarray(values.T)


_RULE_POINTS = 27
_SIMPLEX_AXES = {"triangle": 2, "wedge": 2, "tetra": 3}  # so many of the first axes are barycentric
_LINE = ((-1,), (1,), (0,))
_TRIANGLE = ((0, 0), (1, 0), (0, 1), (0.5, 0), (0.5, 0.5), (0, 0.5))
_TRIANGLE_TERMS = ((0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2))
_TRIANGLE_EDGES = ((0, 1, 3), (1, 2, 4), (2, 0, 5))
_QUAD = ((-1, -1), (1, -1), (1, 1), (-1, 1), (0, -1), (1, 0), (0, 1), (-1, 0), (0, 0))
_QUAD_TERMS = ((0, 0), (1, 0), (0, 1), (1, 1), (2, 0), (0, 2), (2, 1), (1, 2), (2, 2))
_QUAD_EDGES = ((0, 1, 4), (1, 2, 5), (2, 3, 6), (3, 0, 7))


def _line(name: str, count: int) -> CellType:
    terms = tuple((power,) for power in range(count))
    return CellType(name, "line", count - 1, 2, _LINE[:count], terms, ((0,), (1,)), "vertex", (1, 0, 2)[:count])


def _surface(name: str, shape: str, count: int) -> CellType:
    nodes, terms, edges, mirrored = {
        "triangle": (_TRIANGLE, _TRIANGLE_TERMS, _TRIANGLE_EDGES, (0, 2, 1, 5, 4, 3)),
        "quad": (_QUAD, _QUAD_TERMS, _QUAD_EDGES, (0, 3, 2, 1, 7, 6, 5, 4, 8)),
    }[shape]
    order = 1 if count == len(edges) else 2
    facets, facet_type = tuple(edge[: order + 1] for edge in edges), ("line", "line3")[order - 1]
    return CellType(name, shape, order, len(edges), nodes[:count], terms[:count], facets, facet_type, mirrored[:count])


class _Solid(NamedTuple):
    """A shape: its corners, the corners between which each further node lies, and those of each face."""

    corners: tuple[tuple[float, ...], ...]
    between: str
    faces: str


_SOLIDS = {
    "tetra": _Solid(((0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)), "01 12 20 03 13 23", "013 123 203 021"),
    "hexahedron": _Solid(
        tuple((*corner, z) for z in (-1, 1) for corner in _QUAD[:4]),
        "01 12 23 30 45 56 67 74 04 15 26 37 0473 1265 0154 3762 0321 4567 01234567",
        "0473 1265 0154 3762 0321 4567",
    ),
    "wedge": _Solid(
        tuple((*corner, z) for z in (-1, 1) for corner in _TRIANGLE[:3]),
        "01 12 20 34 45 53 03 14 25 0143 1254 2035",
        "021 345 0143 1254 2035",
    ),
}


def _volume(name: str, shape: str, count: int) -> CellType:
    corners, between, faces = _SOLIDS[shape]

    def middle(some: str) -> tuple[float, ...]:
        return tuple(sum(corners[int(corner)][axis] for corner in some) / len(some) for axis in range(3))

    def face_nodes(face: str) -> tuple[int, ...]:
        places = [*face, *map(str.__add__, face, face[1:] + face[0]), face]
        return tuple(nodes.index(middle(place)) for place in places if middle(place) in nodes)

    nodes = (*corners, *map(middle, between.split()))[:count]
    order = 1 if count == len(corners) else 2
    simplex = _SIMPLEX_AXES.get(shape, 0)

    def degrees(powers: tuple[int, ...]) -> list[int]:
        return [sum(powers[:simplex]), *powers[simplex:]]

    # A serendipity cell does without the last of these: the terms that are quadratic in more than one direction.
    terms = [powers for powers in product(range(3), repeat=3) if max(degrees(powers)) <= order]
    terms.sort(key=lambda powers: (degrees(powers).count(2), sum(powers)))
    mirrored = tuple(nodes.index((y, x, z)) for x, y, z in nodes)
    facets = tuple(map(face_nodes, faces.split()))
    return CellType(name, shape, order, len(corners), nodes, tuple(terms[:count]), facets, mirrored=mirrored)


CELL_TYPES = {
    cell_type.name: cell_type
    for cell_type in (
        CellType("vertex", "vertex", 0, 1, ((),), ((),)),
        _line("line", 2),
        _line("line3", 3),
        _surface("triangle", "triangle", 3),
        _surface("triangle6", "triangle", 6),
        _surface("quad", "quad", 4),
        _surface("quad8", "quad", 8),
        _surface("quad9", "quad", 9),
        _volume("tetra", "tetra", 4),
        _volume("tetra10", "tetra", 10),
        _volume("hexahedron", "hexahedron", 8),
        _volume("hexahedron20", "hexahedron", 20),
        _volume("hexahedron27", "hexahedron", 27),
        _volume("wedge", "wedge", 6),
        _volume("wedge15", "wedge", 15),
        _volume("wedge18", "wedge", 18),
    )
}
