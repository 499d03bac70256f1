"""A mesh as the text of an MSH 2.2 file, the version that the most programs read."""

import re
from collections import defaultdict

import numpy as np

from timberfem.arrays import Ints
from timberfem.errors import MeshError
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.gmsh_cells import GMSH_TYPES
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.readers.msh.extras import Extras

_CODES = {kind.name: code for code, kind in GMSH_TYPES.items()}
_LARGEST = 2**30  # other readers keep numbers in 32 bits, and repeated cells are numbered on from the highest
_CHUNK = 20_000
_NODE_SET = -1  # in place of a dimension


def msh_text(mesh: Mesh) -> str:
    """The file's text, to be saved as UTF-8. `read_mesh` gives the same nodes, cells and groups back, in this order.

    Node, cell and group numbers are kept where the format allows them. A cell in several groups is written once
    for each, as gmsh does. Cells that were given clockwise are written so. What the format cannot say of a group is
    in a section of its own, which other programs pass over.
    """
    physical = _physical_numbers(mesh)
    node_numbers = _writable(mesh.node_numbers)
    elements = _elements(mesh, physical, node_numbers)
    names = [f'{max(dimension, 0)} {number} "{name}"\n' for (name, dimension), number in physical.items()]
    node_sets = {name: number for (name, dimension), number in physical.items() if dimension == _NODE_SET}
    for name, number in node_sets.items():
        nodes = node_numbers[mesh.groups[name].node_set]
        first = max(int(table[:, 0].max(initial=0)) for table in elements) + 1
        heads = np.tile([_CODES["vertex"], 2, number, number], (len(nodes), 1))
        elements.append(np.column_stack([first + np.arange(len(nodes)), heads, nodes]))
    written = defaultdict(set)
    for (name, _), number in physical.items():
        written[name].add(number)
    numbers = {name: group.numbers for name, group in mesh.groups.items() if not written[name] >= set(group.numbers)}
    points = _lines("%d %.17g %.17g %.17g\n", np.column_stack([node_numbers, mesh.points]))
    return "".join(
        [
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n",
            _section("PhysicalNames", len(names), names) if names else "",
            _section("Nodes", len(node_numbers), [points]),
            _section("Elements", sum(map(len, elements)), [_lines(_integers(table), table) for table in elements]),
            Extras(node_sets, numbers).text(),
        ]
    )


def _physical_numbers(mesh: Mesh) -> dict[tuple[str, int], int]:
    """A physical number for each group and each dimension that it has cells of."""
    spare = max((number for group in mesh.groups.values() for number in group.numbers if number < _LARGEST), default=0)
    physical, taken = {}, set()
    for name, group in mesh.groups.items():
        if not name or re.search(r'["\r\n]', name):
            raise MeshError(f"the group name {name!r} cannot be written: it is empty, or has a quote or line break.")
        dimensions = sorted({CELL_TYPES[cell_type].dimension for cell_type in group.cells})
        dimensions = (dimensions + [_NODE_SET] * (group.node_set is not None)) or [mesh.dimension]
        for index, dimension in enumerate(dimensions):
            number = group.numbers[index % len(group.numbers)] if group.numbers else 0
            if not 0 < number < _LARGEST or (dimension, number) in taken or dimension == _NODE_SET:
                number = spare = max(spare, 0) + 1
            taken.add((dimension, number))
            physical[name, dimension] = number
    return physical


def _elements(mesh: Mesh, physical: dict[tuple[str, int], int], node_numbers: Ints) -> list[Ints]:
    """Tables of element lines: for each type all cells with their first group, then the repeats for further groups."""
    numbers = _writable(np.concatenate([mesh.cell_numbers[name] for name in mesh.cells]))
    highest, start = int(numbers.max()), 0
    tables = []
    for name in mesh.cells:
        code, cells = _CODES[name], mesh.as_given(name)
        order = np.argsort(GMSH_TYPES[code].order or np.arange(cells.shape[1]))
        table = np.zeros((len(cells), 5 + cells.shape[1]), dtype=np.int64)  # number, type, 2, physical, entity, nodes
        table[:, 0], table[:, 1:3] = numbers[start : start + len(cells)], (code, 2)
        table[:, 5:] = node_numbers[cells[:, order]]
        table[:, 4] = max(physical.values(), default=0) + 1  # gmsh groups whole entities: one for each group, one spare
        start += len(cells)
        tables.append(table)
        for label, group in mesh.groups.items():
            if name not in group.cells:
                continue
            rows, number = group.cells[name], physical[label, CELL_TYPES[name].dimension]
            again = table[rows, 3] != 0
            table[rows[~again], 3:5] = number
            repeats = table[rows[again]]
            repeats[:, 0], repeats[:, 3:5] = highest + 1 + np.arange(len(repeats)), number
            highest += len(repeats)
            tables.append(repeats)
    return tables


def _writable(numbers: Ints) -> Ints:
    """The numbers if they are positive, distinct and not too large; else 1, 2, 3 and so on."""
    ordered = np.sort(numbers)
    if ordered[0] > 0 and ordered[-1] < _LARGEST and np.diff(ordered).all():
        return numbers
    return np.arange(1, len(numbers) + 1)


def _integers(table: Ints) -> str:
    return " ".join(["%d"] * table.shape[1]) + "\n"


def _lines(pattern: str, table: np.ndarray) -> str:
    chunks = (table[at : at + _CHUNK] for at in range(0, len(table), _CHUNK))
    return "".join((pattern * len(chunk)) % tuple(chunk.ravel().tolist()) for chunk in chunks)


def _section(name: str, count: int, lines: list[str]) -> str:
    return "".join([f"${name}\n{count}\n", *lines, f"$End{name}\n"])
