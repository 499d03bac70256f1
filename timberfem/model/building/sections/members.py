"""Bars and beams from the sections on line cells."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from timberfem.arrays import Bools, Floats, Ints, point_text, unit
from timberfem.elements.bar import BarBlock
from timberfem.elements.beam import SECTION_FORCES, BeamBlock
from timberfem.elements.block import slots_of
from timberfem.elements.fibre_beam import FibreBeamBlock
from timberfem.errors import InputError
from timberfem.materials.constants import Constants
from timberfem.materials.laws.fibres import Fibres, FibreSection
from timberfem.materials.laws.interface import Elastic
from timberfem.meshes.geometry import Patch, right_of
from timberfem.model.building.equations import Terms, along, equations
from timberfem.model.building.sections.directions import spatial, triads
from timberfem.model.building.sections.profiles import Profile
from timberfem.model.building.structure import Structure, blame
from timberfem.model.parts.members import Beam, Member
from timberfem.model.parts.places import place_name

_ASKEW = 1e-3  # radians: a beam that leans by less is upright, or square to an axis


@dataclass(frozen=True, eq=False)
class Members:
    """The bars or beams of one section. A beam on a three-node cell is two elements."""

    name: str
    number: int  # of the section, from 1
    profile: Profile
    block: BarBlock | BeamBlock
    lines: Ints  # [element, node]: the mesh's nodes, where the block has others for its hinges

    def rows_of(self, lines: Ints) -> Ints:
        """The element between each pair of nodes [line, 2], whichever way it runs; -1 for none."""
        known, wanted = (np.sort(ends[:, :2], axis=1) @ [1 << 31, 1] for ends in (self.lines, lines))
        order = np.argsort(known)
        rows = order[np.searchsorted(known[order], wanted).clip(max=len(known) - 1)]
        return np.where(known[rows] == wanted, rows, -1)


def add_members(structure: Structure, sections: Mapping[int, Member], materials: Mapping[str, Constants]) -> None:
    hinged: list[tuple[Ints, Ints, Floats, Bools]] = []
    for number, section in sections.items():
        with blame(label := f"sections[{number}]"):
            selection = structure.select(section.on).by_cells
            if not selection.edges or (selection.surfaces and selection.box is None and section.on is not None):
                raise InputError(f"a {section.type} needs line cells or edges, and this selects none")
            name = section.name or place_name(section.on) or f"section {number}"
            profile = Profile(section, materials.get(section.material or ""), name, structure.notes)
            for patch in selection.edges:
                if patch.spans is not None and (partial := np.diff(patch.spans)[:, 0] < 2).any():
                    raise InputError(f"ends within the edge from {structure.node_text(patch.nodes[partial][0, 0])}")
                if (
                    structure.on_cut.any()
                    and structure.on_cut[structure.topology.find(patch.nodes[patch.owners >= 0])].any()
                ):
                    raise InputError("runs along a crack or joint, so it would belong to both faces")
                _warn_of_overlap(structure, number, patch)
            _warn_of_cuts(structure, selection.nodes, label)
            if section.on is None and any((patch.owners >= 0).any() for patch in selection.edges):
                structure.notes.warn(f"{label} has no `on`, so it lies on every line cell, edges of the body included")
            blocks: list[tuple[BarBlock | BeamBlock, Ints]]
            if isinstance(section, Beam):
                lines = np.concatenate([halves(patch.nodes) for patch in selection.edges])
                lines = _forwards(structure.points, lines)
                blocks = [(_beams(structure, section, profile, lines, hinged, label), lines)]
            else:
                law = profile.plastic_section() if profile.plasticity else Elastic(np.array([[profile.EA]]))
                blocks = [
                    (BarBlock(structure.points, lines, structure.translations, law), lines)
                    for patch in selection.edges
                    for lines in [_bar_nodes(patch)]
                ]
            if profile.plasticity:
                structure.nonlinear.append(f"the plasticity of {label}")
            for block, lines in blocks:
                structure.add_block(block)
                structure.members.append(Members(name, number, profile, block, lines))
    if hinged:
        _join_hinges(structure, *map(np.concatenate, zip(*hinged, strict=True)))
    _check_free_lines(structure)
    small = [repr(own.name) for own in structure.members if not getattr(own.block, "large_rotations", False)]
    if structure.large_rotations and small:
        structure.notes.warn(
            f"some beams have large rotations, but the section {', '.join(dict.fromkeys(small))} has none: its axial "
            "force does not turn with it, and it cannot buckle. A hinged beam can stand for a bar"
        )


def halves(lines: Ints) -> Ints:
    """Three-node lines as their first halves and then their second ones."""
    return lines if lines.shape[1] == 2 else np.concatenate([lines[:, [0, 2]], lines[:, [2, 1]]])


def _forwards(points: Floats, lines: Ints) -> Ints:
    """The lines running towards +x, or else +y, or else +z, so that no sign depends on how they were drawn."""
    tangents = unit(points[lines[:, 1]] - points[lines[:, 0]])
    leading = np.take_along_axis(tangents, (abs(tangents) > _ASKEW).argmax(axis=1)[:, None], axis=1)
    return np.where(leading > 0, lines, lines[:, ::-1])


def _covers(members: Members, lines: Ints) -> Bools:
    """Which of some line cells belong to the members."""
    return members.rows_of(halves(lines)[: len(lines)] if isinstance(members.block, BeamBlock) else lines) >= 0


def _warn_of_overlap(structure: Structure, number: int, patch: Patch) -> None:
    for other in structure.members:
        if other.number != number and (twice := _covers(other, patch.nodes)).any():
            structure.notes.warn(
                f"sections[{number}] shares lines with sections[{other.number}], such as from "
                f"{structure.node_text(patch.nodes[twice][0, 0])}. Both count, so their stiffnesses add up"
            )


def _warn_of_cuts(structure: Structure, nodes: Ints, label: str) -> None:
    faces = np.unique(structure.topology.nodes[structure.on_cut, :2])
    _, place, counts = np.unique(structure.points[faces], axis=0, return_inverse=True, return_counts=True)
    if len(split := np.intersect1d(faces[counts[place.ravel()] > 1], nodes)):
        structure.notes.warn(
            f"{label} meets a crack or joint at {structure.node_text(split[0])}, and carries nothing across it. "
            "A rod would bridge it"
        )


def _bar_nodes(patch: Patch) -> Ints:
    """Nothing would hold the middle node of a free bar sideways."""
    return patch.nodes[:, :2] if (patch.owners < 0).any() else patch.nodes


def _beams(
    structure: Structure,
    beam: Beam,
    profile: Profile,
    lines: Ints,
    hinged: list[tuple[Ints, Ints, Floats, Bools]],
    label: str,
) -> BeamBlock:
    corners = structure.points[lines]
    tangents = unit(corners[:, 1] - corners[:, 0])
    if structure.dimension == 2:
        if beam.up is not None or any(spatial(beam.offset or (0, 0))[2:]):
            raise InputError("in a plane model, the depth and the offset lie in the plane; leave out `up`, and z")
        ups = -right_of(tangents)
    else:
        upright = np.hypot(*tangents[:, :2].T) < _ASKEW
        if beam.up is None and upright.any() and not profile.is_round:
            where = point_text(corners[upright][0].mean(axis=0), 3)
            raise InputError(f"the beam at {where} is vertical, so say which way its depth points: up = [1, 0, 0]")
        if beam.up is None and not profile.is_round:
            structure.notes.assume(f"{profile.name}.up", "z", "", "default: the depth points upwards")
        hint = spatial(beam.up) if beam.up else np.where(upright[:, None], [1.0, 0, 0], [0, 0, 1.0])
        with blame("up"):
            ups = triads(tangents, hint, corners.mean(axis=1))[:, 1]
    released = np.zeros((*lines.shape, len(SECTION_FORCES)), dtype=bool)
    for number, hinge in enumerate(beam.hinges, 1):
        with blame(f"hinges[{number}]"):
            selection = structure.select(hinge.on) if hinge.at is None else structure.mesh_nodes_at(hinge.at, lines)
            if not (at := np.isin(lines, selection.nodes)).any():
                raise InputError("no beam of this section ends there")
            released[at] |= np.isin(SECTION_FORCES, hinge.release)
    nodes, loose = lines.copy(), released.any(axis=2)
    nodes[loose] = structure.add_nodes(corners[loose], f"a hinge of {label}")
    offsets = np.broadcast_to(spatial(beam.offset or (0, 0)), tangents.shape)
    stiffness = profile.beam_stiffness(in_space=structure.dimension == 3)
    arguments = structure.points, nodes, structure.components, stiffness, ups, offsets
    if not (beam.large_rotations or profile.plasticity):
        block = BeamBlock(*arguments)
    elif structure.dimension == 3:
        raise InputError("beams can yield, or have large rotations, in plane models only")
    else:
        elastic = FibreSection(Fibres.pair(stiffness.EA, stiffness.EI), 1.0)
        law = profile.plastic_section() if profile.plasticity else elastic
        block = FibreBeamBlock(*arguments, law, beam.large_rotations)
    if beam.large_rotations:
        if any({"N", "V"} & set(hinge.release) for hinge in beam.hinges):
            raise InputError("with large rotations a hinge can release only M, since a slide would not turn")
        structure.large_rotations = True
        structure.nonlinear.append(f"{label}, with large rotations,")
    if loose.any():
        hinged.append((nodes[loose], lines[loose], block.axes[np.nonzero(loose)[0]], ~released[loose]))
    return block


def _join_hinges(structure: Structure, ends: Ints, nodes: Ints, axes: Floats, kept: Bools) -> None:
    """Tie the beams' own ends to the mesh's nodes, in the motions [end, motion] that are not released."""
    kept = kept & np.stack(
        [abs(axes[:, motion, np.array(slots) % 3]).sum(axis=1) > 0.5 for motion, slots in enumerate(_kinds(structure))],
        axis=1,
    )
    parts: list[Terms] = []
    for motion, slots in enumerate(_kinds(structure)):
        rows = kept[:, motion]
        factors = np.tile([1.0, -1.0], (int(rows.sum()), 1))
        parts.append(along(np.column_stack([ends, nodes])[rows], factors, axes[rows, motion], slots))
    for first, slots in enumerate((structure.translations, structure.rotations)):
        # A node that only hinges reach may move in a way that no beam feels. Such a motion is no mechanism: hold it.
        lone = np.unique(nodes[kept[:, first::2].any(axis=1) & ~structure.has(nodes, slots[0])])
        structure.active[slots_of(lone, slots)] = True
        if first == 1 and len(slots) > 1 and len(lone):
            felt, mine = np.zeros((len(lone), 3, 3)), np.isin(nodes, lone)
            tied = axes[mine, 1::2] * kept[mine, 1::2, None]
            np.add.at(felt, np.searchsorted(lone, nodes[mine]), tied.swapaxes(1, 2) @ tied)
            sizes, directions = np.linalg.eigh(felt)
            node, idle = np.nonzero(sizes < math.radians(0.01) ** 2)
            parts.append(along(lone[node, None], np.ones((len(node), 1)), directions[node, :, idle], slots))
    structure.equations.append(equations("the hinges", parts))


def _kinds(structure: Structure) -> list[tuple[int, ...]]:
    return [structure.translations, structure.rotations] * 3


def _check_free_lines(structure: Structure) -> None:
    """Lines that are no edges of cells were drawn to be members, unless they guide the grain."""
    for lines in structure.mesh.blocks(1).values() if structure.checked else ():
        free = lines[structure.topology.find(lines) < 0]
        if len(free) and structure.volumes.cell_count:
            free = free[structure.volumes.find_edges(free) < 0]
        if not len(free):
            continue
        covered = np.zeros(len(free), dtype=bool)
        for guide in structure.guides:
            covered |= np.isin(free, guide).all(axis=1)
        for members in structure.members:
            covered |= _covers(members, free)
        if not covered.all():
            where = structure.node_text(free[~covered][0, 0])
            structure.notes.warn(
                f"lines without a section carry nothing: {(~covered).sum()} in all, such as the one from {where}"
            )
