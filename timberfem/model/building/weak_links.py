"""Warn where a model holds together less firmly than it seems to."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, cast

import numpy as np

from timberfem.arrays import Floats, Ints, unit
from timberfem.elements.beam import BeamBlock
from timberfem.elements.block import SLOTS, Block, slots_of
from timberfem.fem.constraints import Constraints
from timberfem.meshes.finding.tracing import shape_weights
from timberfem.model.building.structure import Structure
from timberfem.model.parts.shells import Shell

if TYPE_CHECKING:
    from timberfem.elements.shell.block import ShellBlock

_ASKEW = 0.1  # the least share of a direction that counts


def warn_of_loose_rods(structure: Structure, constraints: Constraints) -> None:
    """A rod that a plane of symmetry cuts must be held there too, or it has a free end."""
    for rod in structure.rods:
        if rod.bond is None or rod.definition.anchored:
            continue
        ends = rod.nodes[[0, -1]]
        axis = unit(np.diff(structure.points[ends], axis=0)[0])
        hits = structure.locator.locate(structure.points[ends]).best()
        timber = shape_weights(structure.locator, hits, len(structure.points))
        for row, end in enumerate(hits.points):
            around, point = timber[[row]], f"{rod.definition.name}.{('start', 'end')[end]}"
            if any(
                _is_held(constraints, around.indices, around.data, direction)
                and not _is_held(constraints, ends[[end]], np.ones(1), direction)
                for direction in (axis, *np.eye(3)[np.abs(axis) > _ASKEW])
            ):
                structure.notes.warn(
                    f"rod {rod.definition.name!r} ends where the timber is held, but is not held itself, so its force "
                    f"falls to zero there. At a plane of symmetry or a bearing plate, put a support on {point!r} too"
                )


def warn_of_drilling_beams(structure: Structure) -> None:
    """A beam that meets a shell in one node turns almost freely about the normal."""
    beams = [members.block for members in structure.members if isinstance(members.block, BeamBlock)]
    if not beams or not _directors(structure):
        return
    ends = np.concatenate([block.nodes for block in beams])
    normals = weak_axes(structure)[ends]
    tangents = unit(np.diff(structure.points[ends], axis=1))
    if (loose := np.linalg.norm(np.cross(normals, tangents), axis=-1) > _ASKEW).any():
        structure.notes.warn(
            f"a beam meets a shell in the single {structure.node_text(ends[loose][0])}, which has next to no stiffness "
            "about the shell's normal. To pass a moment about it, let the beam run on along the shell, or tie its end "
            "and a part of the shell to one rigid point"
        )


def warn_of_drilling_shells(structure: Structure, bodies: Mapping[Block, Ints]) -> None:
    """Two shells with one node in common are all but hinged about its normal. `bodies` holds the body of each cell."""
    blocks = _shell_blocks(structure)
    if not blocks or not np.ptp(np.concatenate([bodies[block] for block in blocks])):
        return
    nodes = np.concatenate([block.nodes.ravel() for block in blocks])
    owners = np.concatenate([np.repeat(bodies[block], block.nodes.shape[1]) for block in blocks])
    nodes, owners = np.divmod(np.unique(nodes * (count := owners.max() + 1) + owners), count)
    shared = np.flatnonzero(np.diff(nodes) == 0)
    _, first, meetings = np.unique(owners[shared] * count + owners[shared + 1], return_index=True, return_counts=True)
    single = nodes[shared[first[meetings == 1]]]
    if len(single := single[weak_axes(structure)[single].any(axis=1)]):
        structure.notes.warn(
            f"two shells meet in the single {structure.node_text(single[0])}, which has next to no stiffness about "
            "their normal. To pass a moment about it, let them share an edge, or tie them to one rigid point"
        )


def weak_axes(structure: Structure) -> Floats:
    """[node, 3]: the normal where only a smooth shell holds the rotation about it, and zero elsewhere."""
    normals, firm = np.zeros_like(structure.points), np.zeros(len(structure.points), dtype=bool)
    blocks = _directors(structure)
    for nodes, directors in blocks:
        normals[nodes] = directors
    for nodes, directors in blocks:  # a fold
        firm[nodes[np.linalg.norm(np.cross(directors, normals[nodes]), axis=-1) > _ASKEW]] = True
    for members in structure.members:
        if isinstance(members.block, BeamBlock):
            firm[members.block.nodes[np.all(np.any(normals[members.block.nodes], axis=2), axis=1)]] = True
    for body in structure.rigid_bodies:
        firm[structure.equations[body.equations].slots // SLOTS] = True
    return normals * ~firm[:, None]


def _directors(structure: Structure) -> list[tuple[Ints, Floats]]:
    """The nodes and the directors of each block of shell cells."""
    return [(block.nodes, block.directors) for block in _shell_blocks(structure)]


def _shell_blocks(structure: Structure) -> "list[ShellBlock]":
    zones = [zone for zone in structure.zones if isinstance(zone.section, Shell)]
    return [cast("ShellBlock", block) for zone in zones for block in zone.region.blocks]


def _is_held(constraints: Constraints, nodes: Ints, weights: Floats, direction: Floats) -> bool:
    """Whether the constraints alone fix a sum of the nodes' translations along a direction."""
    motion = np.zeros(len(constraints.free))
    motion[slots_of(nodes, range(3))] = np.outer(weights, direction).ravel()
    motion[constraints.involved] += constraints.masters.T @ motion[constraints.dependent]
    return bool(np.abs(motion[constraints.free]).max(initial=0) < 1e-6)
