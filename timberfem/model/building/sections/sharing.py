"""Share out the cells among the sections, and make zones of them."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from timberfem.arrays import Bools, Ints
from timberfem.errors import InputError
from timberfem.meshes.cell_types import CELL_TYPES, CellType
from timberfem.meshes.topology import Sides
from timberfem.model.building.structure import Structure, blame
from timberfem.model.parts.loads import Load
from timberfem.model.parts.places import Place, place_name
from timberfem.model.parts.section import Section

_KINDS = {2: "surface", 3: "volume"}


def chosen_cells(structure: Structure, place: Place | None, dimension: int = 2) -> Bools:
    """Which cells of one dimension a place selects. It must select some."""
    if not (chosen := _marks(structure, place, dimension)).any():
        kind, mesh = _KINDS[dimension], structure.mesh
        groups = [name for name, group in mesh.groups.items() if group.dimension == dimension]
        raise InputError(f"selects no whole {kind} cell; the groups of {kind} cells are: {', '.join(groups) or 'none'}")
    return chosen


def assign_cells(structure: Structure, sections: Mapping[int, Section], dimension: int) -> Ints:
    """The number of each cell's section. It is 0 for surface cells that only mark the faces of a solid."""
    topology = structure.topologies[dimension]
    section_of = np.zeros(topology.cell_count, dtype=np.int64)
    needed = np.ones(topology.cell_count, dtype=bool)
    if dimension < structure.mesh.dimension and topology.cell_count:
        faces = (structure.volumes.find(CELL_TYPES[name], cells) for name, cells in topology.blocks.items())
        needed = np.concatenate(list(faces)) < 0
    for number, section in sections.items():
        with blame(f"sections[{number}]"):
            chosen = chosen_cells(structure, section.on, dimension) & (needed | (section.on is not None))
            if not chosen.any():
                raise InputError("needs `on`, since all surface cells are faces of the solid")
            if (twice := chosen & (section_of > 0)).any():
                other, cells = section_of[twice.argmax()], _listed(structure, topology, twice)
                raise InputError(f"shares cells with sections[{other}], but a cell has one section: {cells}")
            section_of[chosen] = number
    if (left := needed & (section_of == 0)).any():
        raise InputError(f"sections: some cells have no section: {_listed(structure, topology, left)}")
    return section_of


def zone_cells(structure: Structure, keys: Ints, loads: Sequence[Load], dimension: int) -> Iterator[Ints]:
    """The cells that share a key other than 0, and their free strains."""
    used = keys > 0
    for number, load in enumerate(loads, 1):
        if load._is_strain and load.on is not None:
            with blame(f"loads[{number}]"):
                keys = np.unique(2 * keys + _marks(structure, load.on, dimension), return_inverse=True)[1]
    for key in np.flatnonzero(np.bincount(keys[used])):
        yield np.flatnonzero((keys == key) & used)


def by_type(topology: Sides, cells: Ints) -> Iterator[tuple[CellType, Ints, Ints]]:
    """Some cells, type by type, each with their rows in the block of that type."""
    for name, first in topology.first_cell.items():
        if len(mine := cells[(cells >= first) & (cells < first + len(topology.blocks[name]))]):
            yield CELL_TYPES[name], mine, mine - first


def section_name(section: Section, number: int) -> str:
    return section.name or place_name(section.on) or f"section {number}"


def _marks(structure: Structure, place: Place | None, dimension: int) -> Bools:
    topology = structure.topologies[dimension]
    chosen = np.zeros(topology.cell_count, dtype=bool)
    for name, rows in structure.select(place).by_cells.rows(dimension).items():
        chosen[topology.first_cell[name] + rows] = True
    return chosen


def _listed(structure: Structure, topology: Sides, marked: Bools) -> str:
    first = topology.first_cell
    groups = [
        repr(name)
        for name, group in structure.mesh.groups.items()
        if any(marked[first[kind] + rows].any() for kind, rows in group.cells.items() if kind in first)
    ]
    example = structure.mesh.cell_text(*topology.cell_at(int(marked.argmax())))
    return f"{marked.sum()} in all, such as {example}" + (f", in the groups {', '.join(groups)}" if groups else "")
