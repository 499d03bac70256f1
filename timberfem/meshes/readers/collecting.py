"""Nodes, cells and groups as a reader comes upon them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from timberfem import limits
from timberfem.arrays import Floats, Ints
from timberfem.errors import MeshError
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.checking.building import build_mesh, unsupported_cells
from timberfem.meshes.gmsh_cells import ENTITY_KINDS
from timberfem.meshes.mesh import Group, Mesh

_TYPES = list(CELL_TYPES)
_DIMENSIONS = np.array([kind.dimension for kind in CELL_TYPES.values()])
NOTHING: Ints = np.empty(0, dtype=np.int64)


def node_order(cell_type: str, further: str) -> tuple[int, ...]:
    """A file's place for each of our nodes. `further` gives the corners between which its other nodes lie: "01 12"."""
    kind = CELL_TYPES[cell_type]
    places = [*kind.reference_nodes[: kind.corners]]
    places += [kind.reference_nodes[list(map(int, corners))].mean(axis=0) for corners in further.split()]
    return tuple(int(np.abs(places - node).sum(axis=1).argmin()) for node in kind.reference_nodes)


def unsupported_elements(counts: Mapping[str, int]) -> MeshError:
    """In a solver's deck, where not every element is a cell."""
    return MeshError(f"{unsupported_cells(counts)} Give springs and rigid links in the model, and delete them here.")


def listed(counts: Mapping[str, int]) -> str:
    """Names, each with its count if that is over one."""
    names = [name if count == 1 else f"{name} ({count} times)" for name, count in counts.items()]
    return ", ".join(names[:60]) + (f" and {len(names) - 60} more" if len(names) > 60 else "")


class Collected:
    """Cells are known by their index, which counts them through all types in the order of their arrival."""

    def __init__(self) -> None:
        self.node_count = self.cell_count = 0
        self.repairs: list[str] = []
        self.warnings: list[str] = []
        self._nodes: list[tuple[Floats, Ints]] = []
        self._cells: dict[str, list[tuple[Ints, Ints]]] = defaultdict(list)
        self._counts: dict[str, int] = defaultdict(int)
        self._runs: list[tuple[int, int, int]] = []  # of each block: its first index, its type, its first row
        self._run_table = np.empty((3, 0), dtype=np.int64)
        self._groups: dict[str, tuple[list[Ints], list[Ints], tuple[int, ...]]] = {}
        self._members = 0

    def add_nodes(self, points: Floats, numbers: Ints) -> None:
        self.node_count += len(points)
        limits.NODES.check(self.node_count, "the mesh has at least")
        self._nodes.append((points, numbers))

    def add_cells(self, cell_type: str, nodes: Ints, numbers: Ints) -> Ints:
        """Their indices. `nodes` are rows, in our order."""
        if len(nodes):
            self._runs.append((self.cell_count, _TYPES.index(cell_type), self._counts[cell_type]))
            self._cells[cell_type].append((nodes, numbers))
            self._counts[cell_type] += len(nodes)
            self.cell_count += len(nodes)
            limits.CELLS.check(self.cell_count, "the mesh has at least")
        return np.arange(self.cell_count - len(nodes), self.cell_count)

    def count_members(self, count: int) -> None:
        """A few lines can put all cells in many groups."""
        self._members += count
        limits.MEMBERS.check(self._members, "the groups have at least")
        limits.check_memory(24 * self._members, "keeping the groups", "")

    def add_group(self, name: str, cells: Ints = NOTHING, nodes: Ints = NOTHING, numbers: tuple[int, ...] = ()) -> None:
        """Or add to it, if it is there."""
        self.count_members(len(cells) + len(nodes))
        group = self._groups.setdefault(name, ([], [], numbers))
        group[0].append(cells)
        group[1].append(nodes)

    def add_labelled(self, title: str, cells: Ints, labels: Ints) -> None:
        """A group "title 3" for each label. One that cells of several dimensions have makes a group for each."""
        dimensions = _DIMENSIONS[self._places(cells)[0]]
        for label, rows in by_label(labels):
            parts = list(by_label(dimensions[rows]))
            for dimension, own in parts:
                kind = f"{ENTITY_KINDS[dimension]} " if len(parts) > 1 else ""
                self.add_group(f"{kind}{title} {label}", cells[rows[own]], numbers=(label,))

    def rows_of(self, cells: Ints) -> dict[str, Ints]:
        """Indices as rows by type."""
        types, rows = self._places(cells)
        return {_TYPES[index]: rows[own] for index, own in by_label(types)}

    def unchecked(self) -> Mesh:
        """The nodes and cells so far, without groups."""
        if not self.node_count or not self.cell_count:
            lacking = "cells" if self.node_count else "nodes"
            raise MeshError(f"the file has no {lacking}: it is cut short, of another format, or was saved unmeshed.")
        self._nodes = [_joined(self._nodes)]
        for name, blocks in self._cells.items():
            self._cells[name] = [_joined(blocks)]
        cells, numbers = ({name: blocks[0][part] for name, blocks in self._cells.items()} for part in (0, 1))
        return Mesh(self._nodes[0][0], cells, {}, self._nodes[0][1], numbers)

    def build(self) -> Mesh:
        raw = self.unchecked()
        groups = {
            name: Group(self.rows_of(np.concatenate(cells)), numbers, np.concatenate(nodes))
            for name, (cells, nodes, numbers) in self._groups.items()
        }
        mesh = build_mesh(raw.points, raw.cells, groups, raw.node_numbers, raw.cell_numbers)
        repairs, warnings = dict.fromkeys(self.repairs), dict.fromkeys(self.warnings)
        return replace(mesh, repairs=(*repairs, *mesh.repairs), warnings=(*warnings, *mesh.warnings))

    def _places(self, cells: Ints) -> tuple[Ints, Ints]:
        if self._run_table.shape[1] != len(self._runs):
            self._run_table = np.array(self._runs).T.copy()
        first, types, rows = self._run_table
        run = np.searchsorted(first, cells, side="right") - 1
        return types[run], cells + (rows[run] - first[run])


def by_label(labels: np.ndarray) -> Iterator[tuple[int, Ints]]:
    """Each label that there is, from the lowest, with the places that have it."""
    order = np.argsort(labels, kind="stable")
    ordered = labels[order]
    for rows in np.split(order, np.flatnonzero(ordered[1:] != ordered[:-1]) + 1) if len(labels) else ():
        yield int(labels[rows[0]]), rows


def _joined(blocks: Sequence[tuple[np.ndarray, Ints]]) -> tuple[np.ndarray, Ints]:
    if len(blocks) == 1:
        return blocks[0]
    return np.concatenate([block[0] for block in blocks]), np.concatenate([block[1] for block in blocks])
