"""The section $TimberfemGroups, in which an exported mesh keeps what MSH cannot say of its groups."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from timberfem.meshes.gmsh_cells import GMSH_TYPES, GmshMesh
from timberfem.meshes.mesh import Group, Mesh
from timberfem.meshes.numbering import Numbering
from timberfem.meshes.readers.numbers import Damaged


@dataclass(frozen=True)
class Extras:
    node_sets: Mapping[str, int] = field(default_factory=dict)  # the physical number of the points that stand for each
    numbers: Mapping[str, Sequence[int]] = field(default_factory=dict)  # those that cannot be physical numbers

    def text(self) -> str:
        if not self.node_sets and not self.numbers:
            return ""
        line = json.dumps({"node_sets": self.node_sets, "numbers": self.numbers}).replace("$", r"\u0024")
        return f"$TimberfemGroups\n{line}\n$EndTimberfemGroups\n"

    @classmethod
    def parse(cls, text: bytes) -> "Extras":
        try:
            given = json.loads(text)
            node_sets = {name: int(number) for name, number in given["node_sets"].items()}
            return cls(node_sets, {name: tuple(map(int, own)) for name, own in given["numbers"].items()})
        except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError):
            raise Damaged("it is not as timberfem writes it") from None

    def build(self, raw: GmshMesh) -> Mesh:
        """The mesh, in which the points that stand for sets of nodes are no cells."""
        if not self.node_sets and not self.numbers:
            return raw.build()
        names = {number: name for name, number in self.node_sets.items()}
        nodes, elements = {}, []
        for block in raw.elements:
            if GMSH_TYPES[block.code].name == "vertex":
                kept = np.ones(len(block.numbers), dtype=bool)
                for number in names.keys() & block.physical.keys():
                    rows = block.physical[number]
                    nodes[names[number]], kept[rows] = (block.nodes[rows], block.numbers[rows]), False
                places = np.cumsum(kept) - 1
                physical = {number: places[rows[kept[rows]]] for number, rows in block.physical.items()}
                block = block._replace(numbers=block.numbers[kept], nodes=block.nodes[kept], physical=physical)
            elements.append(block)
        mesh, numbering = replace(raw, elements=elements).build(), Numbering(raw.node_numbers)
        groups = {}
        for name, group in mesh.groups.items():
            numbers = self.numbers.get(name, [number for number in group.numbers if number != self.node_sets.get(name)])
            node_set = np.unique(numbering.of_cells(*nodes[name])) if name in nodes else None
            groups[name] = Group(group.cells, tuple(numbers), node_set)
        return replace(mesh, groups=groups)
