"""Zones of shell cells."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from timberfem.arrays import Bools, Floats, Ints, unit
from timberfem.elements.shell.block import ShellBlock
from timberfem.elements.shell.surface import ShellGrain, axes_at
from timberfem.errors import MeshError
from timberfem.materials.constants import Constants
from timberfem.materials.laws.interface import Elastic
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.finding.tracing import shape_weights
from timberfem.meshes.normals import directors, oriented
from timberfem.meshes.topology import components
from timberfem.model.building.sections.continua import TURN, layup_of, warn_of_turns
from timberfem.model.building.sections.creases import Acting, creases_of, sides_of
from timberfem.model.building.sections.directions import vector_field
from timberfem.model.building.sections.laminates import GivenShell, LayeredShell
from timberfem.model.building.sections.sharing import assign_cells, by_type, section_name, zone_cells
from timberfem.model.building.sections.zones import Zone
from timberfem.model.building.structure import Structure, blame
from timberfem.model.parts.loads import Load
from timberfem.model.parts.shells import Shell
from timberfem.post.regions import Region

_THICK = 20  # span over thickness below which the faces' stress is more than 4 % too low (Pagano 1970)
_TURNS = np.array([0, 0, 1, 1, 1, 0, 1, 0], dtype=bool)  # the strains that change their sign with the normal


def add_shell_sections(
    structure: Structure,
    sections: Mapping[int, Shell],
    materials: Mapping[str, Constants],
    loads: Sequence[Load],
    acting: Sequence[Acting] = (),
) -> None:
    """`acting` are the other parts of the model that may put a force into a shell along a line."""
    section_of = assign_cells(structure, sections, 2)
    if not sections:
        return
    makeups: dict[int, LayeredShell | GivenShell] = {}
    for number, section in sections.items():
        with blame(f"sections[{number}]"):
            if section.stiffness is None:
                makeups[number] = LayeredShell(layup_of(section, materials, section.twist_factor))
            else:
                makeups[number] = GivenShell(section.stiffness, section_name(section, number))
    sense_matters = any(load.pressure is not None or load.curvature is not None for load in loads) or any(
        not makeup.layup.symmetric if isinstance(makeup, LayeredShell) else makeup.stiffness[_TURNS][:, ~_TURNS].any()
        for makeup in makeups.values()
    )
    nodes = _oriented(structure, section_of, sense_matters)
    normals = {name: np.zeros((*block.shape, 3)) for name, block in nodes.items()}
    rows = {kind.name: own for kind, _, own in by_type(structure.topology, np.flatnonzero(section_of))}
    for name, found in directors(structure.mesh.points, {name: nodes[name][own] for name, own in rows.items()}).items():
        normals[name][rows[name]] = found
    topology, smooth = structure.topology, _smooth_edges(structure, section_of, nodes, normals)
    pieces = components(topology.cell_count, topology.owners[smooth], topology.owners[topology.twins[smooth]])
    pieces += section_of * (pieces.max() + 1)
    sides = sides_of(topology, smooth, creases_of(structure, [*loads, *acting]))
    for cells in zone_cells(structure, (pieces * (sides.max() + 1) + sides) * (section_of > 0), loads, 2):
        number, piece = int(section_of[cells[0]]), by_type(topology, np.flatnonzero(pieces == pieces[cells[0]]))
        steepest = np.max([np.abs(normals[kind.name][own]).max(axis=(0, 1)) for kind, _, own in piece], axis=0)
        with blame(f"sections[{number}]"):
            _add_zone(structure, sections[number], number, makeups[number], cells, nodes, normals, steepest)


def _oriented(structure: Structure, section_of: Ints, sense_matters: bool) -> dict[str, Ints]:
    """The nodes of all surface cells in the sense that their normals have."""
    topology = structure.topology
    nodes = {name: structure.mesh.as_given(name).copy() for name in topology.blocks}
    given = replace(structure.mesh, cells={name: block.copy() for name, block in nodes.items()})

    def orient(cells: Ints) -> None:
        rows = {kind.name: own for kind, _, own in by_type(topology, cells)}
        turned, repairs = oriented(given, rows, sense_matters)
        for name, own in rows.items():
            nodes[name][own] = turned[name]
        structure.repairs.extend(repairs)
        if sense_matters:
            structure.notes.warn(
                *(f"mesh: {repair}. The results depend on the normals: check them" for repair in repairs)
            )

    try:
        orient(np.flatnonzero(section_of))
    except MeshError:
        for number in np.unique(section_of[section_of > 0]):
            with blame(f"sections[{number}]"):
                orient(np.flatnonzero(section_of == number))
        structure.notes.warn("mesh: the normals of neighbouring sections point to opposite sides; each keeps its own")
    structure.turned = np.concatenate([(nodes[name] != block).any(axis=1) for name, block in topology.blocks.items()])
    return nodes


def _smooth_edges(
    structure: Structure, section_of: Ints, nodes: Mapping[str, Ints], normals: Mapping[str, Floats]
) -> Bools:
    """The half-edges across which a shell continues with the same section, without a fold or a third cell."""
    topology = structure.topology
    sums = []  # of the directors at the two ends of each half-edge
    for name, block in topology.blocks.items():
        corners = CELL_TYPES[name].corners
        own = normals[name][:, :corners]
        own = np.where((nodes[name] != block).any(axis=1)[:, None, None], own[:, -np.arange(corners)], own)
        sums.append((own + np.roll(own, -1, axis=1)).reshape(-1, 3))
    director, sections = np.concatenate(sums), section_of[topology.owners]
    twins = topology.twins
    alike = (twins >= 0) & (twins[twins] == np.arange(len(twins))) & (sections > 0) & (sections == sections[twins])
    return alike & (np.abs(director - director[twins]).max(axis=1) < 1e-9)


def _add_zone(
    structure: Structure,
    section: Shell,
    number: int,
    makeup: LayeredShell | GivenShell,
    cells: Ints,
    nodes: Mapping[str, Ints],
    normals: Mapping[str, Floats],
    steepest: Floats,
) -> None:
    mesh, notes, name = structure.mesh, structure.notes, section_name(section, number)
    parts = list(by_type(structure.topology, cells))
    nodal = np.zeros_like(mesh.points)
    for kind, _, rows in parts:
        nodal[nodes[kind.name][rows]] = normals[kind.name][rows]
    with blame("grain"):
        grain = _grain(structure, section, name, makeup, steepest)
        blocks = [
            ShellBlock(
                mesh.points, kind, nodes[kind.name][rows], normals[kind.name][rows], Elastic(makeup.stiffness), grain
            )
            for kind, _, rows in parts
        ]

    def axes(positions: Floats) -> Floats:
        flat, locator = positions.reshape(-1, 3), structure.locators[2]
        hits = locator.locate(flat, slack=0.2, among=structure.zone_of_cell == structure.zones.index(zone)).best()
        found = np.tile(nodal[region.nodes[0]], (len(flat), 1))
        found[hits.points] = unit(shape_weights(locator, hits, len(nodal)) @ nodal)
        return axes_at(flat, found, grain).reshape(*positions.shape[:-1], 3, 3)

    region = Region(mesh, structure.topology, blocks, [own for _, own, _ in parts], axes, makeup.constituents)
    zone = Zone(region, section, number, name, makeup)
    structure.add_zone(zone)
    for block in blocks:
        own = block.node_axes()
        sines = np.abs(own[:, :, 0] @ own[:, :1, 1].swapaxes(1, 2)).max(axis=(1, 2))
        warn_of_turns(structure, block, sines > math.sin(math.radians(TURN)), number)
        if block.cell_type.name in ("triangle", "quad", "quad8") and np.ptp(block.directors, axis=1).max() > 1e-3:
            notes.warn(
                f"sections[{number}]: on a curved surface, {block.cell_type.name} cells give transverse and rolling "
                f"shear that may be off by 10 to 40 %{', and rough moments' * (block.cell_type.order == 1)}. "
                "Use six- or nine-node cells for those"
            )
    if makeup.thickness * _THICK > (extent := np.ptp(mesh.points, axis=0).max()):
        notes.warn(
            f"sections[{number}]: the model measures only {extent / makeup.thickness:.3g} times the thickness. Below "
            f"{_THICK}, a shell gives the stress at its faces too low: by 15 % at 10. Use solids",
            topic="thick shell",
        )


def _grain(
    structure: Structure, section: Shell, name: str, makeup: LayeredShell | GivenShell, steepest: Floats
) -> ShellGrain:
    """`steepest` holds the largest size of each component of the normal, between the folds."""
    if section.grain is not None:
        return vector_field(structure, section.grain)
    if not makeup.materials or not all(constants.isotropic for constants in makeup.materials):
        structure.notes.assume(f"{name}.grain", "along x", "", "default")
        return np.eye(3)[0]
    if steepest.min() > 0.99:
        structure.notes.assume(
            f"{name}.grain", "along x, or y where the shell faces x", "", "default, for section forces"
        )
        return None
    axis = int((steepest <= 0.99).argmax())
    if axis:
        structure.notes.assume(
            f"{name}.grain", f"along {'xyz'[axis]} where the shell faces x", "", "default, for section forces"
        )
    return np.eye(3)[axis]
