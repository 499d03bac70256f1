"""The mesh: nodes, cells in one block per type, and named groups."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from timberfem.arrays import Bools, Floats, Ints, point_text
from timberfem.meshes.cell_types import CELL_TYPES

COINCIDENT, HANGING, ONLY_LINES = "coincident nodes", "hanging nodes", "only lines"  # topics of warnings


@dataclass(frozen=True, eq=False)
class Group:
    """A named set of cells: for each cell type, the sorted rows of `Mesh.cells`. Single nodes are vertex cells.

    A file may give a set of nodes under the same name, or alone. Then only sections, weights and free strains act on
    the cells; all else acts on the nodes, or on what they span.
    """

    cells: Mapping[str, Ints]
    numbers: tuple[int, ...] = ()  # what the mesh file calls it besides its name
    node_set: Ints | None = None  # sorted rows of `Mesh.points`

    @property
    def dimension(self) -> int:
        return max((CELL_TYPES[name].dimension for name in self.cells), default=0)


@dataclass(frozen=True, eq=False, repr=False)
class Mesh:
    """A checked mesh, as `read_mesh` returns it. Its attributes are internal.

    Every cell is stored once, and every volume cell is right-handed. In a mesh in the x-y plane every surface cell runs
    anticlockwise.
    """

    points: Floats  # [node, 3]
    cells: Mapping[str, Ints]  # cell type to [cell, node], as rows of `points`; no block is empty
    groups: Mapping[str, Group]
    node_numbers: Ints  # the user's own numbers, for messages and result files
    cell_numbers: Mapping[str, Ints]
    path: Path | None = None
    repairs: tuple[str, ...] = field(default=())  # what was mended while reading, having only one possible meaning
    warnings: tuple[str, ...] = field(default=())  # what was kept as it is, but may not be meant
    topics: Mapping[str, str] = field(default_factory=dict)  # of the warnings that a model may answer
    turned: Mapping[str, Bools] = field(default_factory=dict)  # the surface cells that were given clockwise

    @cached_property
    def dimension(self) -> int:
        return max(CELL_TYPES[name].dimension for name in self.cells)

    def blocks(self, dimension: int) -> dict[str, Ints]:
        """The blocks of cells of one dimension."""
        return {name: cells for name, cells in self.cells.items() if CELL_TYPES[name].dimension == dimension}

    def as_given(self, cell_type: str) -> Ints:
        """The cells of one type in the user's sense of rotation, which sets the normal of a shell."""
        cells = self.cells[cell_type]
        if cell_type not in self.turned:
            return cells
        return np.where(self.turned[cell_type][:, None], cells[:, CELL_TYPES[cell_type].mirrored], cells)

    @cached_property
    def size(self) -> float:
        """The diagonal of the bounding box. Geometric tolerances are fractions of it."""
        return float(np.linalg.norm([axis.max() - axis.min() for axis in self.points.T]))

    @cached_property
    def is_plane(self) -> bool:
        """Whether all nodes have the same z."""
        return bool(np.ptp(self.points[:, 2]) <= 1e-9 * self.size)

    def nodes_of(self, cells: Mapping[str, Ints]) -> Ints:
        """The sorted nodes of some cells, given as rows by cell type."""
        used = np.zeros(len(self.points), dtype=bool)
        for name, rows in cells.items():
            used[self.cells[name][rows]] = True
        return np.flatnonzero(used)

    def node_text(self, node: int, dimension: int = 2) -> str:
        return f"node {self.node_numbers[node]} at {point_text(self.points[node], dimension)}"

    def cell_text(self, cell_type: str, row: int) -> str:
        centre = self.points[self.cells[cell_type][row]].mean(axis=0)
        return f"cell {self.cell_numbers[cell_type][row]} near {point_text(centre)}"

    def __repr__(self) -> str:
        counts = ", ".join(f"{len(cells)} {name}" for name, cells in self.cells.items())
        return f"<Mesh: {len(self.points)} nodes, {counts}; groups: {', '.join(self.groups) or 'none'}>"
