"""Open the cracks of a model."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from timberfem.arrays import Floats, Ints, point_text, unit
from timberfem.elements.plane import PlaneBlock
from timberfem.errors import InputError
from timberfem.materials.constants import Constants
from timberfem.meshes.cutting import Faces, cut_open, inner_edges
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.topology import topology_of
from timberfem.model.building.connections.joints import Joined, add_joint
from timberfem.model.building.sections.zones import Zone
from timberfem.model.building.structure import Structure, blame, select
from timberfem.model.parts.connections import Joint
from timberfem.model.parts.cracks import Crack
from timberfem.model.parts.places import Place
from timberfem.post.fracture import CrackLine, crack_line

_OFF_GRAIN = 3.0  # degrees


@dataclass(frozen=True, eq=False)
class OpenCrack:
    definition: Crack
    line: CrackLine
    materials: Sequence[Constants]  # on its faces
    faces: Sequence[Faces]
    bridge: Joined | None  # its springs


def open_curves(mesh: Mesh, places: Mapping[str, Place]) -> tuple[Mesh, dict[str, list[Faces]]]:
    """The mesh cut along the curves, which are given and returned by their labels."""
    if not places:
        return mesh, {}
    topology = topology_of(mesh)
    curves: dict[str, Ints] = {}
    for label, place in places.items():
        with blame(label):
            edges = inner_edges(select(mesh, place))
            counts = np.bincount(topology.nodes[edges, :2].ravel())
            if counts.max() > 2:
                raise InputError(f"the curve branches at {mesh.node_text(int(counts.argmax()))}")
            for other, known in curves.items():
                if len(both := np.intersect1d(edges, known)):
                    raise InputError(f"overlaps {other} from {mesh.node_text(topology.nodes[both[0], 0])}")
            curves[label] = edges
    cut, faces = cut_open(mesh, list(curves.values()))
    return cut, dict(zip(curves, faces, strict=True))


def grain_in(zone: Zone, positions: Floats) -> Floats:
    """Unit vectors [..., 2] along the grain of a plane zone."""
    return cast(PlaneBlock, zone.region.blocks[0]).grain.directions(positions)


def _warn_off_grain(structure: Structure, zone: Zone, edges: Ints, label: str) -> None:
    points = structure.mesh.points[edges]
    middles = points[:, 2] if edges.shape[1] > 2 else points.mean(axis=1)
    chords = unit(points[:, 1, :2] - points[:, 0, :2])  # a parabola is parallel to its chord at its middle
    cosines = np.abs((grain_in(zone, middles) * chords).sum(axis=1))
    if (angle := math.degrees(math.acos(min(cosines.min(), 1)))) > _OFF_GRAIN:
        structure.notes.warn(
            f"{label} runs at {angle:.0f} degrees to the grain near {point_text(middles[cosines.argmin()])}; "
            "GIc and GIIc hold for cracks along the grain"
        )


def build_crack(structure: Structure, crack: Crack, faces: Sequence[Faces], label: str) -> OpenCrack:
    line = crack_line(structure.mesh.points, faces, structure.thickness)
    if not len(line.pairs):
        raise InputError("is a single straight edge between two tips, so it cannot open; refine the mesh along it")
    materials: dict[str, Constants] = {}
    for patch in (side for face in faces for side in (face.left, face.right)):
        zone_of_edge = structure.zone_of_cell[patch.owners]
        for index in sorted(set(zone_of_edge.tolist())):
            zone = structure.zones[index]
            materials |= {constants.name: constants for constants in zone.makeup.materials}
            if structure.checked and not all(constants.isotropic for constants in zone.makeup.materials):
                _warn_off_grain(structure, zone, patch.nodes[zone_of_edge == index], label)
    bridge = None
    if crack.springs:
        joint = Joint(name=crack.name, on=crack.on, slip_stiffness=0, opening_stiffness=0, zones=crack.springs)
        bridge = add_joint(structure, joint, faces, label, zones_key="springs")
    return OpenCrack(crack, line, list(materials.values()), faces, bridge)
