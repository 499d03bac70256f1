"""The reference cells and their Lagrange and serendipity shape functions.

Types are named as in meshio and their nodes are ordered as in VTK: corners first, anticlockwise, then the middles
of the edges, then the centre. Lines and quadrilaterals span -1 to 1; triangles have the corners (0, 0), (1, 0), (0, 1).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from timberfem.arrays import Floats


@dataclass(frozen=True)
class CellType:
    """A reference cell. Its shape functions are the combinations of `monomials` that are 1 at one node each."""

    name: str
    shape: str
    order: int
    corners: int
    nodes: tuple[tuple[float, ...], ...]
    monomials: tuple[tuple[int, ...], ...]
    facets: tuple[tuple[int, ...], ...] = ()  # local nodes of each side, with the cell on its left
    facet_type: str = ""
    mirrored: tuple[int, ...] = ()  # the node order of the same cell, run through the other way round

    @property
    def dimension(self) -> int:
        return len(self.nodes[0])

    @cached_property
    def reference_nodes(self) -> Floats:
        return np.array(self.nodes, dtype=float)

    @cached_property
    def centre(self) -> Floats:
        return self.reference_nodes[: self.corners].mean(axis=0)

    def functions(self, local: Floats) -> Floats:
        """Shape functions [point, node] at local coordinates [point, axis]."""
        return monomials_at(local, np.array(self.monomials)) @ self._coefficients

    def derivatives(self, local: Floats) -> Floats:
        """Derivatives of the shape functions [point, axis, node] at local coordinates [point, axis]."""
        powers = np.array(self.monomials)
        lowered = [np.maximum(powers - step, 0) for step in np.eye(self.dimension, dtype=int)]
        slopes = [powers[:, axis] * monomials_at(local, lower) for axis, lower in enumerate(lowered)]
        return np.stack(slopes, axis=1) @ self._coefficients

    def outside(self, local: Floats) -> Floats:
        """How far local points lie outside the reference cell; negative inside."""
        if self.shape == "triangle":
            return np.maximum(-local.min(axis=-1), local.sum(axis=-1) - 1)
        return np.abs(local).max(axis=-1) - 1

    @cached_property
    def _coefficients(self) -> Floats:
        inverse = np.linalg.inv(monomials_at(self.reference_nodes, np.array(self.monomials)))
        return np.round(inverse * 64) / 64  # they are multiples of a power of two: drop the round-off


def monomials_at(local: Floats, powers: np.ndarray) -> Floats:
    """Monomials [point, term] with the exponents [term, axis]."""
    return np.prod(local[:, None, :] ** powers, axis=2)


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
    )
}
