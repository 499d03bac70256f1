"""How gmsh describes a mesh, in its files and through its library, and how that becomes a `Mesh`."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from timberfem import limits
from timberfem.arrays import Floats, Ints
from timberfem.errors import MeshError
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.checking.building import build_mesh, unsupported_cells
from timberfem.meshes.mesh import Group, Mesh
from timberfem.meshes.numbering import Numbering


class GmshType(NamedTuple):
    """An element type of gmsh. It is supported as soon as `CELL_TYPES` has its name: check its `order` first."""

    name: str
    nodes: int
    order: tuple[int, ...] = ()  # gmsh's place for each of our nodes, where the two differ


def _family(shape: str, nodes_by_code: Mapping[int, int]) -> dict[int, GmshType]:
    return {code: GmshType(f"{shape}{nodes}", nodes) for code, nodes in nodes_by_code.items()}


GMSH_TYPES = {
    15: GmshType("vertex", 1),
    1: GmshType("line", 2),
    2: GmshType("triangle", 3),
    3: GmshType("quad", 4),
    4: GmshType("tetra", 4),
    5: GmshType("hexahedron", 8),
    6: GmshType("wedge", 6),
    7: GmshType("pyramid", 5),
    11: GmshType("tetra10", 10, (*range(8), 9, 8)),
    12: GmshType(
        "hexahedron27", 27, (*range(9), 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15, 22, 23, 21, 24, 20, 25, 26)
    ),
    17: GmshType("hexahedron20", 20, (*range(9), 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15)),
    18: GmshType("wedge15", 15, (*range(7), 9, 7, 12, 14, 13, 8, 10, 11)),
    13: GmshType("wedge18", 18, (*range(7), 9, 7, 12, 14, 13, 8, 10, 11, 15, 17, 16)),
    **_family("line", {8: 3, 26: 4, 27: 5, 28: 6}),
    **_family("triangle", {9: 6, 21: 10, 23: 15, 25: 21}),
    **_family("quad", {16: 8, 10: 9, 36: 16, 37: 25, 38: 36}),
    **_family("incomplete triangle", {20: 9, 22: 12, 24: 15}),
    **_family("incomplete quad", {39: 12, 40: 16, 41: 20}),
    **_family("tetra", {29: 20, 30: 35, 31: 56}),
    **_family("hexahedron", {92: 64, 93: 125}),
    **_family("pyramid", {19: 13, 14: 14}),
}
ENTITY_KINDS = ("point", "curve", "surface", "volume")


class Elements(NamedTuple):
    """Elements of one type, with the physical groups that they are in."""

    code: int
    numbers: Ints  # [element]
    nodes: Ints  # [element, node], as node numbers in gmsh's order
    physical: Mapping[int, Ints]  # physical number to rows of this block


@dataclass
class GmshMesh:
    """A mesh in gmsh's terms, not yet checked."""

    node_numbers: Ints
    points: Floats
    elements: Sequence[Elements]
    names: Mapping[tuple[int, int], str]  # (dimension, physical number) to the name, or "" if it has none

    def build(self) -> Mesh:
        limits.NODES.check(len(self.points), "the mesh has")
        limits.CELLS.check(sum(len(block.numbers) for block in self.elements), "the mesh has")
        cells, numbers, members = self._blocks()
        return build_mesh(self.points, cells, _named_groups(members, self.names), self.node_numbers, numbers)

    def _blocks(self) -> tuple[dict[str, Ints], dict[str, Ints], "_Members"]:
        """Cells and cell numbers by type, and the cells of each physical group."""
        by_code = defaultdict(list)
        for block in self.elements:
            if len(block.numbers):
                by_code[block.code].append(block)
        unsupported = {
            _type_name(code): sum(len(block.numbers) for block in blocks)
            for code, blocks in by_code.items()
            if _type_name(code) not in CELL_TYPES
        }
        if unsupported:
            raise unsupported_cells(unsupported)

        node_rows = Numbering(self.node_numbers)
        cells, numbers = {}, {}
        members: _Members = defaultdict(list)
        for code, blocks in by_code.items():
            name, _, order = GMSH_TYPES[code]
            numbers[name] = np.concatenate([block.numbers for block in blocks])
            nodes = np.concatenate([block.nodes for block in blocks])
            cells[name] = node_rows.of_cells(nodes[:, order] if order else nodes, numbers[name])
            start = 0
            for block in blocks:
                for physical, rows in block.physical.items():
                    members[CELL_TYPES[name].dimension, physical].append((name, start + rows))
                start += len(block.numbers)
        return cells, numbers, members


_Members = dict[tuple[int, int], list[tuple[str, Ints]]]  # (dimension, physical number) to (cell type, rows)


def unknown_type(code: int, count: int) -> MeshError:
    """The error for elements whose type is not even in `GMSH_TYPES`, so that a reader cannot step over them."""
    return MeshError(f"{unsupported_cells({_type_name(code): count})} Reading stopped there, so there may be more.")


def _type_name(code: int) -> str:
    return GMSH_TYPES[code].name if code in GMSH_TYPES else f"{code} (as gmsh counts)"


def _named_groups(members: _Members, names: Mapping[tuple[int, int], str]) -> dict[str, Group]:
    """One group for each name. A group without a name is called by its number, with its kind if that is ambiguous."""
    keys = list(dict.fromkeys([*names, *sorted(members)]))
    taken = set(names.values())
    uses = Counter(number for _, number in keys)
    by_name = defaultdict(list)
    for dimension, number in keys:
        name = names.get((dimension, number))
        if not name:
            name = str(number)
            if uses[number] > 1 or name in taken:
                name = f"{ENTITY_KINDS[dimension]} {number}"
            while name in taken:
                name += " (unnamed)"
        by_name[name].append((dimension, number))

    groups = {}
    for name, parts in by_name.items():
        rows = defaultdict(list)
        for key in parts:
            for cell_type, some in members.get(key, ()):
                rows[cell_type].append(some)
        cells = {cell_type: np.concatenate(some) for cell_type, some in rows.items()}
        groups[name] = Group(cells, tuple(sorted({number for _, number in parts})))
    return groups
