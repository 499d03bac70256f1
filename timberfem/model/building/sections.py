"""Blocks of cells from the sections."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from timberfem.arrays import Bools, Ints
from timberfem.elements.grain import StraightGrain
from timberfem.elements.plane import PlaneBlock
from timberfem.errors import InputError
from timberfem.materials.constants import Constants
from timberfem.materials.elasticity import plane_strain_stiffness, plane_stress_stiffness
from timberfem.materials.laws import Elastic
from timberfem.materials.mixtures import Reinforced, RodFamily
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.model.building.directions import direction_field
from timberfem.model.building.structure import Structure, blame
from timberfem.model.building.zones import Zone
from timberfem.model.parts.loads import Load
from timberfem.model.parts.places import Place, place_name
from timberfem.model.parts.sections import PlaneSection, PlaneStrain
from timberfem.post.regions import Region

_TURN = 20  # degrees


def surface_cells(structure: Structure, place: Place | None) -> Bools:
    """Which surface cells a place selects."""
    chosen = np.zeros(structure.topology.cell_count, dtype=bool)
    for name, rows in structure.select(place).rows(2).items():
        chosen[structure.topology.first_cell[name] + rows] = True
    if not chosen.any():
        groups = [name for name, group in structure.mesh.groups.items() if group.dimension == 2]
        raise InputError(
            f"selects no whole surface cell; the groups of surface cells are: {', '.join(groups) or 'none'}"
        )
    return chosen


def add_plane_sections(
    structure: Structure,
    sections: Mapping[int, PlaneSection],
    materials: Mapping[str, Constants],
    loads: Sequence[Load],
) -> None:
    """Make a zone of the cells that share their section, given by its number, and their changes of moisture."""
    section_of = _assign(structure, sections)
    zone_keys = section_of
    for number, load in enumerate(loads, 1):
        if load.moisture_change is not None and load.on is not None:
            with blame(f"loads[{number}]"):
                if structure.select(load.on).surfaces:
                    zone_keys = np.unique(2 * zone_keys + surface_cells(structure, load.on), return_inverse=True)[1]
    for key in np.flatnonzero(np.bincount(zone_keys)):
        cells = np.flatnonzero(zone_keys == key)
        number = int(section_of[cells[0]])
        with blame(f"sections[{number}]"):
            _add_zone(structure, sections[number], number, materials[sections[number].material], cells)
    _mark_junctions(structure)


def _check_turns(structure: Structure, region: Region, number: int) -> None:
    """Stresses are recovered in grain axes, which is exact for curved laminations but wrong across a kink."""
    for block in region.blocks:
        if not isinstance(block.grain, StraightGrain):
            grain = region.grain_at(block.positions())
            at_nodes = np.zeros((len(structure.mesh.points), 3))
            at_nodes[block.nodes] = grain[:, :1]  # of any one of the cells round each node
            cosines = np.abs(np.concatenate([grain, at_nodes[block.nodes]], axis=1) @ grain.swapaxes(1, 2))
            if (sharp := cosines.min(axis=(1, 2)) < math.cos(math.radians(_TURN))).any():
                structure.mark_singular("a sharp turn of the grain", block.nodes[sharp].ravel())
                structure.notes.warn(
                    f"sections[{number}]: the grain turns by more than {_TURN} degrees from cell to cell near "
                    f"{structure.node_text(block.nodes[sharp][0, 0])}, so the stresses there are not reliable. "
                    "Refine the mesh, or give each side of a kink its own section"
                )


def _mark_junctions(structure: Structure) -> None:
    """Where the border between two zones reaches a free edge, the stress is in general infinite."""
    if len(structure.zones) > 1:
        topology, zones = structure.topology, structure.zones
        alike = [
            (id(zone.constants), zone.section.thickness, zone.section.grain, zone.section.reinforcement)
            for zone in zones
        ]
        kinds = np.array([alike.index(key) for key in alike])[structure.zone_of_cell[topology.owners]]
        border = topology.nodes[(topology.twins >= 0) & (kinds != kinds[topology.twins]), :2]
        structure.mark_singular(
            "the end of a border between sections", np.intersect1d(border, structure.boundary.nodes)
        )


def _assign(structure: Structure, sections: Mapping[int, PlaneSection]) -> Ints:
    section_of = np.zeros(structure.topology.cell_count, dtype=np.int64)
    for number, section in sections.items():
        with blame(f"sections[{number}]"):
            chosen = surface_cells(structure, section.on)
            if (twice := chosen & (section_of > 0)).any():
                other = section_of[twice.argmax()]
                raise InputError(
                    f"shares cells with sections[{other}], but a cell has one section: {_listed(structure, twice)}"
                )
            section_of[chosen] = number
    if (left := section_of == 0).any():
        raise InputError(f"sections: some cells have no section: {_listed(structure, left)}")
    return section_of


def _listed(structure: Structure, marked: Bools) -> str:
    first = structure.topology.first_cell
    groups = [
        repr(name)
        for name, group in structure.mesh.groups.items()
        if any(marked[first[kind] + rows].any() for kind, rows in group.cells.items() if kind in first)
    ]
    example = structure.mesh.cell_text(*structure.topology.cell_at(int(marked.argmax())))
    return f"{marked.sum()} in all, such as {example}" + (f", in the groups {', '.join(groups)}" if groups else "")


def _add_zone(structure: Structure, section: PlaneSection, number: int, constants: Constants, cells: Ints) -> None:
    mesh, notes = structure.mesh, structure.notes
    name = section.name or place_name(section.on) or f"section {number}"
    stiffness = (plane_strain_stiffness if isinstance(section, PlaneStrain) else plane_stress_stiffness)(constants)
    if "grain" not in section.model_fields_set and not constants.isotropic:
        notes.assume(f"{name}.grain", 0.0, "degrees", "default: along x")
    if "thickness" not in section.model_fields_set:
        notes.assume(f"{name}.thickness", section.thickness, "mm", "default in plane strain")
    if section.thickness < 1:
        notes.warn(f"sections[{number}]: the thickness is {section.thickness:g} mm. Was it meant in metres?")
    with blame("grain"):
        grain = direction_field(structure, section.grain)
    families = [
        RodFamily(rods.gamma * rods.EA, angle, section.thickness * rods.spacing * abs(math.sin(angle)) / rods.rows)
        for rods in section.reinforcement
        for angle in [math.radians(rods.angle)]
    ]
    mixture = Reinforced(stiffness, families) if families else None
    law = Elastic(stiffness if mixture is None else mixture.stiffness)
    blocks, owned = [], []
    for cell_type, first in structure.topology.first_cell.items():
        mine = cells[(cells >= first) & (cells < first + len(mesh.cells[cell_type]))]
        if len(mine):
            nodes = mesh.cells[cell_type][mine - first]
            blocks.append(
                PlaneBlock(mesh.points, CELL_TYPES[cell_type], nodes, section.thickness, law, len(stiffness), grain)
            )
            owned.append(mine)
            structure.add_block(blocks[-1])
    structure.zone_of_cell[cells] = len(structure.zones)
    region = Region(mesh, blocks, owned, None if mixture is None else mixture.constituents)
    _check_turns(structure, region, number)
    structure.zones.append(Zone(region, section, number, name, constants, mixture))
