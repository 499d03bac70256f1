"""Zones of plane and of solid cells."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.elements.block import CellBlock
from timberfem.elements.plane import PlaneBlock
from timberfem.errors import InputError
from timberfem.materials import layups
from timberfem.materials.constants import Constants
from timberfem.materials.elasticity import plane_strain_stiffness, plane_stress_stiffness, solid_stiffness
from timberfem.materials.mixtures import RodFamily
from timberfem.model.building.sections.directions import direction_field, triads, vector_field
from timberfem.model.building.sections.laminates import LayeredPlane
from timberfem.model.building.sections.makeups import Makeup, Uniform, WithRods
from timberfem.model.building.sections.sharing import assign_cells, by_type, section_name, zone_cells
from timberfem.model.building.sections.yielding import Yielding, YieldingLayers
from timberfem.model.building.sections.zones import Zone
from timberfem.model.building.structure import Structure, blame
from timberfem.model.parts.directions import Curved
from timberfem.model.parts.loads import Load
from timberfem.model.parts.sections import PlaneSection, PlaneStrain, Solid
from timberfem.model.parts.shells import Layered
from timberfem.post.regions import Region

TURN = 20  # degrees by which the axes may turn from cell to cell

Axes = Callable[[Floats], Floats]


def add_plane_sections(
    structure: Structure,
    sections: Mapping[int, PlaneSection],
    materials: Mapping[str, Constants],
    loads: Sequence[Load],
) -> None:
    """The sections are given by their numbers."""
    section_of = assign_cells(structure, sections, 2)
    for cells in zone_cells(structure, section_of, loads, 2):
        number = int(section_of[cells[0]])
        with blame(f"sections[{number}]"):
            _add_plane_zone(structure, sections[number], number, materials, cells)
    _mark_junctions(structure, 2)


def add_solid_sections(
    structure: Structure, sections: Mapping[int, Solid], materials: Mapping[str, Constants], loads: Sequence[Load]
) -> None:
    from timberfem.elements.solid import SolidBlock  # only where it is needed, like its kernels

    section_of = assign_cells(structure, sections, 3)
    _check_faces(structure)
    for cells in zone_cells(structure, section_of, loads, 3):
        number = int(section_of[cells[0]])
        section, name = sections[number], section_name(sections[number], number)
        with blame(f"sections[{number}]"):
            constants = materials[section.material]
            makeup = Uniform(constants, solid_stiffness(constants), 1.0, rolls=section.across is not None)
            makeup = Yielding(makeup) if constants.plasticity else makeup
            axes = _solid_axes(structure, section, name, constants)
            parts = list(by_type(structure.volumes, cells))
            blocks = [
                SolidBlock(structure.mesh.points, kind, structure.mesh.cells[kind.name][rows], makeup.law, axes)
                for kind, _, rows in parts
            ]
            region = Region(
                structure.mesh, structure.volumes, blocks, [own for _, own, _ in parts], axes, makeup.constituents
            )
            if isinstance(section.grain, Curved) or isinstance(section.across, Curved):
                _check_turns(structure, region, number)
            structure.add_zone(Zone(region, section, number, name, makeup))
    if stiff := sorted({"tetra", "wedge"} & set(structure.mesh.cells)):
        structure.notes.warn(
            f"the mesh has linear {' and '.join(stiff)} cells, which are much too stiff in bending unless they are "
            "very small. Mesh with second order"
        )
    _mark_junctions(structure, 3)


def layup_of(section: Layered, materials: Mapping[str, Constants], twist_factor: float = 1.0) -> layups.Layup:
    layers = [
        layups.Layer(materials[layer.material or section.material or ""], layer.thickness, layer.angle)
        for layer in section.layers
    ] or [layups.Layer(materials[section.material or ""], section.thickness or 0)]
    return layups.Layup(layers, section.shear_factor, twist_factor)


def warn_of_turns(structure: Structure, block: CellBlock, sharp: np.ndarray, number: int) -> None:
    """Stresses are recovered in the law's axes, which is exact for curved laminations but wrong across a kink."""
    if sharp.any():
        structure.mark_singular("a sharp turn of the grain", block.nodes[sharp].ravel())
        structure.notes.warn(
            f"sections[{number}]: the grain turns by more than {TURN} degrees from cell to cell near "
            f"{structure.node_text(block.nodes[sharp][0, 0])}, so the stresses there are not reliable. "
            "Refine the mesh, or give each side of a kink its own section"
        )


def _add_plane_zone(
    structure: Structure, section: PlaneSection, number: int, materials: Mapping[str, Constants], cells: Ints
) -> None:
    mesh, notes, name = structure.mesh, structure.notes, section_name(section, number)
    makeup = _plane_makeup(section, materials)
    if "grain" not in section.model_fields_set and not all(constants.isotropic for constants in makeup.materials):
        notes.assume(f"{name}.grain", 0.0, "degrees", "default: along x")
    if isinstance(section, PlaneStrain) and "thickness" not in section.model_fields_set:
        notes.assume(f"{name}.thickness", makeup.thickness, "mm", "default in plane strain")
    with blame("grain"):
        grain = direction_field(structure, section.grain)

    def axes(positions: Floats) -> Floats:
        cosine, sine = np.moveaxis(grain.directions(positions), -1, 0)
        zero = 0 * cosine
        return np.stack([cosine, sine, zero, -sine, cosine, zero, zero, zero, zero + 1], -1).reshape(*zero.shape, 3, 3)

    parts, law = list(by_type(structure.topology, cells)), makeup.law
    blocks = [
        PlaneBlock(mesh.points, kind, mesh.cells[kind.name][rows], makeup.thickness, law, len(makeup.stiffness), grain)
        for kind, _, rows in parts
    ]
    region = Region(mesh, structure.topology, blocks, [own for _, own, _ in parts], axes, makeup.constituents)
    if isinstance(section.grain, Curved):
        _check_turns(structure, region, number)
    structure.add_zone(Zone(region, section, number, name, makeup))


def _plane_makeup(section: PlaneSection, materials: Mapping[str, Constants]) -> Makeup:
    if section.layers:
        layup = layup_of(section, materials)
        return (YieldingLayers if any(layer.constants.plasticity for layer in layup.layers) else LayeredPlane)(layup)
    assert section.material is not None and section.thickness is not None
    constants = materials[section.material]
    stiffness = (plane_strain_stiffness if isinstance(section, PlaneStrain) else plane_stress_stiffness)(constants)
    stiffness[2, 2] *= section.shear_factor
    timber = Uniform(constants, stiffness, section.thickness)
    families = [
        RodFamily(rods.gamma * rods.EA, angle, section.thickness * rods.spacing * abs(math.sin(angle)) / rods.rows)
        for rods in section.reinforcement
        for angle in [math.radians(rods.angle)]
    ]
    if constants.plasticity and families:
        raise InputError("smeared reinforcement needs an elastic material; model the rods as `rods`")
    if constants.plasticity:
        return Yielding(timber)
    return WithRods(timber, families) if families else timber


def _solid_axes(structure: Structure, section: Solid, name: str, constants: Constants) -> Axes:
    with blame("grain"):
        grain = vector_field(structure, section.grain)
    with blame("across"):
        across = None if section.across is None else vector_field(structure, section.across)
    radial = isinstance(section.grain, Curved) and section.grain.centre is not None
    if not constants.isotropic:
        if "grain" not in section.model_fields_set:
            structure.notes.assume(f"{name}.grain", "along x", "", "default")
        if across is None and any(map(constants.is_pair, ("E90", "G", "shrinkage_90"))):
            raise InputError(
                f"across: is missing, and {constants.label} differs between the two directions across the grain"
            )
        if across is None:
            structure.notes.assume(f"{name}.across", "radial" if radial else "level", "", "default")

    def axes(positions: Floats) -> Floats:
        along = grain(positions)
        if across is None and isinstance(section.grain, Curved) and radial:
            return triads(along, np.cross(along, [*(section.grain.axis or (0, 0, 1)), 0][:3]), positions)
        return triads(along, None if across is None else across(positions), positions)

    return axes


def _check_faces(structure: Structure) -> None:
    volumes = structure.volumes
    for faces, fault in (
        (volumes.split_faces(), "triangles lie against a quadrilateral face"),
        (volumes.mixed_faces(), "a face with a centre node lies against one without"),
    ):
        if len(faces):
            cell = structure.mesh.cell_text(*volumes.cell_at(int(volumes.owners[faces[0]])))
            raise InputError(f"the solid's cells do not fit together: at {cell}, {fault}")


def _check_turns(structure: Structure, region: Region, number: int) -> None:
    for block in region.blocks:
        sharp, axes = np.zeros(len(block.nodes), dtype=bool), region.axes(block.positions())
        for own in np.moveaxis(axes, 2, 0)[: region.dimension - 1]:
            at_nodes = np.zeros((len(structure.mesh.points), 3))
            at_nodes[block.nodes] = own[:, :1]  # of any one of the cells round each node
            cosines = np.abs(np.concatenate([own, at_nodes[block.nodes]], axis=1) @ own.swapaxes(1, 2))
            sharp |= cosines.min(axis=(1, 2)) < math.cos(math.radians(TURN))
        warn_of_turns(structure, block, sharp, number)


def _mark_junctions(structure: Structure, dimension: int) -> None:
    """Where the border between two unlike zones reaches a free surface, the stress is in general infinite."""
    alike = [zone.section.given() | {"on": None, "name": None} for zone in structure.zones]
    if any(key != alike[0] for key in alike):
        topology = structure.topologies[dimension]
        kinds = np.array([alike.index(key) for key in alike])[structure.zones_of[dimension][topology.owners]]
        border = topology.nodes[(topology.twins >= 0) & (kinds != kinds[topology.twins])]
        nodes = np.intersect1d(border, topology.nodes[topology.twins < 0])
        structure.mark_singular("the end of a border between sections", nodes[nodes >= 0])
