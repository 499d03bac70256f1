"""*SURFACE: the sides of elements, which become line and surface cells of their own."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from timberfem.arrays import Ints
from timberfem.errors import MeshError
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.readers.abaqus.elements import WHOLE, ElementType, side_named
from timberfem.meshes.readers.abaqus.instances import Instance
from timberfem.meshes.readers.abaqus.keywords import Keyword, fields
from timberfem.meshes.readers.collecting import NOTHING, Collected, by_label
from timberfem.meshes.readers.text import decoded
from timberfem.meshes.topology import Sides, Topology
from timberfem.meshes.volume_topology import VolumeTopology

_SLOTS = 8  # a side is known by a key: the index of its cell times this, plus one more than its facet


def is_of_the_mesh(keyword: Keyword) -> bool:
    """As against analytical surfaces, and those that are made from others."""
    kind = keyword.parameters.get("TYPE", "ELEMENT").upper()
    return kind in ("ELEMENT", "NODE") and not {"COMBINE", "CROP"} & keyword.parameters.keys()


class Surfaces:
    def __init__(self, mesh: Collected, instances: Sequence[Instance]) -> None:
        blocks = [block for instance in instances for block in instance.blocks if len(block[2])]
        self._mesh, self._raw = mesh, mesh.unchecked()
        self._kinds = list(dict.fromkeys(kind for _, kind, _ in blocks))
        self._starts = np.array([first for first, _, _ in blocks])
        self._kind_of_block = np.array([self._kinds.index(kind) for _, kind, _ in blocks])
        self.used_sets: set[str] = set()

    def read(self, keyword: Keyword, instance: Instance) -> tuple[Ints, Ints]:
        """The keys of its sides, and its nodes if it is made of those."""
        lines = [found for line in decoded(keyword.data).split("\n") if (found := fields(line))]
        if keyword.parameters.get("TYPE", "").upper() == "NODE":
            return NOTHING, instance.labelled("NSET", [line[0] for line in lines])
        by_side = defaultdict(list)
        for line in lines:
            if len(line) > 2:
                raise MeshError("each line must give an element or a set, and a side.")
            by_side[line[1].upper() if len(line) > 1 else ""].append(line[0])
            self.used_sets.add(line[0].upper())
        keys = [NOTHING]
        for side, labels in by_side.items():
            for kind, cells in self._by_kind(np.unique(instance.labelled("ELSET", labels))):
                keys.append(_SLOTS * cells + 1 + side_named(side, kind) if side else self._free_sides(kind, cells))
                if side in ("SNEG", "SN") or (side == "S1" and kind.family == "shell"):
                    self._mesh.warnings.append(
                        f"The surface {keyword.needs('NAME')!r} is the negative side of shells. Its group has no side: "
                        "a pressure on it acts against the shells' normals, on their positive side."
                    )
        return np.concatenate(keys), NOTHING

    def cells_of(self, surfaces: Sequence[Ints]) -> list[Ints]:
        """Add each side to the mesh once, under the number of its element. Return the cells of each surface."""
        keys = np.unique(np.concatenate([NOTHING, *surfaces]))
        indices, added = keys // _SLOTS, []
        for slot, places in by_label(keys % _SLOTS):
            for kind, cells in self._by_kind(indices[places]) if slot - 1 != WHOLE else ():
                cell, rows = CELL_TYPES[kind.cell_type], self._mesh.rows_of(cells)[kind.cell_type]
                side, nodes = cell.facet_types[slot - 1], self._raw.cells[cell.name][rows][:, cell.facets[slot - 1]]
                corners = 1 + np.count_nonzero(np.diff(np.sort(nodes[:, : side.corners])), axis=1)
                kept = corners > side.dimension  # the others have collapsed
                at = np.searchsorted(keys, _SLOTS * cells + slot)
                indices[at[~kept]] = -1
                added.append((at[kept], side.name, nodes[kept], self._raw.cell_numbers[cell.name][rows[kept]]))
        for at, name, nodes, numbers in added:
            indices[at] = self._mesh.add_cells(name, nodes, numbers)
        found = (indices[np.searchsorted(keys, surface)] for surface in surfaces)
        return [cells[cells >= 0] for cells in found]

    def _by_kind(self, cells: Ints) -> Iterator[tuple[ElementType, Ints]]:
        for kind, rows in by_label(self._kind_of_block[np.searchsorted(self._starts, cells, side="right") - 1]):
            yield self._kinds[kind], cells[rows]

    def _free_sides(self, kind: ElementType, cells: Ints) -> Ints:
        """What a line without a side means: the outline of solid and plane elements, and the whole of others."""
        if kind.family not in ("solid", "plane", "axisymmetric"):
            return _SLOTS * cells + 1 + WHOLE
        cell = CELL_TYPES[kind.cell_type]
        topology: Sides = self._faces if cell.dimension == 3 else self._edges
        owners = topology.first_cell[cell.name] + self._mesh.rows_of(cells)[cell.name]
        sides = np.searchsorted(topology.owners, owners)[:, None] + np.arange(len(cell.facets))
        rows, facets = np.nonzero(topology.twins[sides] < 0)
        return _SLOTS * cells[rows] + 1 + facets

    @cached_property
    def _edges(self) -> Topology:
        return Topology(self._raw)

    @cached_property
    def _faces(self) -> VolumeTopology:
        return VolumeTopology(self._raw)
