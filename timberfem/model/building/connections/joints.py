"""Join the faces of an opened curve again, with a stiffness against slip and one against opening."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.elements.discrete import DiscreteBlock, nodal_sums, projection
from timberfem.errors import InputError
from timberfem.materials.laws.cohesion import Cohesion
from timberfem.meshes.cutting import Faces
from timberfem.meshes.geometry import right_of
from timberfem.model.building.actions.spreads import on_patches
from timberfem.model.building.connections.springs import Bed, add_bed
from timberfem.model.building.equations import along, equations
from timberfem.model.building.structure import Structure, blame
from timberfem.model.parts.connections import Cohesive, Joint, JointStiffness
from timberfem.model.parts.places import Place
from timberfem.post.fracture import CrackLine, crack_line
from timberfem.post.tip_fields import TipFields


@dataclass(frozen=True, eq=False)
class Seam:
    """One of a joint's two motions, slip or opening, with what resists it."""

    directions: Floats  # [pair, 3], of the motion of the second node against the first
    beds: Sequence[Bed]
    held: Ints  # the pairs at which it is rigid
    equations: int


@dataclass(frozen=True, eq=False)
class Joined:
    name: str
    faces: Sequence[Faces]
    line: CrackLine
    lengths: Floats  # that each pair stands for
    seams: dict[str, Seam]


def add_joint(
    structure: Structure, joint: Joint, faces: Sequence[Faces], label: str, zones_key: str = "zones"
) -> Joined:
    line = crack_line(structure.mesh.points, faces, structure.thickness)
    if not len(line.pairs):
        raise InputError("is a single straight edge between two tips, so it cannot move; refine the mesh along it")
    zones = []
    for number, zone in enumerate(joint.zones, 1):
        with blame(f"{zones_key}[{number}]"):
            zones.append(_spans(structure, faces, zone.on))
    shares = np.zeros(len(structure.points))
    for spread in on_patches(structure, [side for face in faces for side in (face.left, face.right)], each_face=True):
        np.add.at(shares, spread.nodes, np.einsum("cp,cpn->cn", spread.weights, spread.functions))
    if joint.cohesive is not None:
        lengths = shares[line.pairs].min(axis=1)
        return Joined(
            joint.name, faces, line, lengths, _cohesive_seams(structure, joint.cohesive, faces, line, lengths, label)
        )
    seams = {}
    for motion in ("slip", "opening"):
        key = f"{motion}_stiffness"
        choices = [(spans, getattr(zone, key)) for spans, zone in zip(zones, joint.zones, strict=True)]
        stretches = list(_stretches(faces, getattr(joint, key), [pair for pair in choices if pair[1] is not None]))
        seams[motion] = _add_seam(structure, line, motion, stretches, label)
    return Joined(joint.name, faces, line, shares[line.pairs].min(axis=1), seams)


def _cohesive_seams(
    structure: Structure, given: Cohesive, faces: Sequence[Faces], line: CrackLine, lengths: Floats, label: str
) -> dict[str, Seam]:
    """One element for each pair of nodes, since tractions at Gauss points oscillate (Schellekens and de Borst 1993)."""
    sides = [side for face in faces for side in (face.left, face.right)]
    thickness = np.full(len(structure.points), np.inf)
    for patch in sides:
        np.minimum.at(thickness, patch.nodes, structure.thickness[patch.owners, None])
    zones = [
        structure.zones[index]
        for index in np.unique(np.concatenate([structure.zone_of_cell[patch.owners] for patch in sides]))
    ]
    timbers = [timber for zone in zones for timber in zone.makeup.materials]

    def value(key: str) -> float:
        own = [timber.need(key, "a cohesive zone") for timber in timbers if timber.given(key)]
        if (found := getattr(given, key) or min(own, default=None)) is None:
            raise InputError(
                f"cohesive: needs {key}, here or in the material. A grade's strengths are not those of clear wood"
            )
        return float(found)

    law, widths = Cohesion(value("f_t90"), value("f_v"), value("GIc")), thickness[line.pairs].min(axis=1)
    normals = line.normals @ np.eye(2, 3)
    axes = np.stack([normals, right_of(normals)], axis=1)
    operator = projection(np.array([-1.0, 1.0]), axes, structure.translations)[:, None]
    block = DiscreteBlock(line.pairs, structure.translations, operator, (lengths * widths)[:, None], law)
    structure.add_block(block)
    structure.nonlinear.append(f"the cohesive zone of {label}")
    structure.equations.append(equations(label, [(block.slots[:0], operator[:0, 0, 0])]))
    modulus = min(1 / TipFields(np.linalg.inv(zone.makeup.stiffness[:3, :3])).energy[0, 0] for zone in zones)
    if lengths.max() > (most := modulus * law.fracture_energy / law.tensile_strength**2 / 4):
        structure.notes.warn(
            f"{label}: its nodes lie up to {lengths.max():.3g} mm apart, too far to follow the softening, so the peak "
            f"load comes out too high. Put them at most {most:.2g} mm apart"
        )
    positions, none = structure.points[line.pairs[:, :1]], np.empty(0, dtype=np.int64)
    return {
        motion: Seam(
            axes[:, index], [Bed(motion, block, widths[:, None], positions, index)], none, len(structure.equations) - 1
        )
        for motion, index in (("slip", 1), ("opening", 0))
    }


def _add_seam(
    structure: Structure, line: CrackLine, motion: str, stretches: Sequence[tuple[Faces, JointStiffness]], label: str
) -> Seam:
    """Slip counts like a shear strain: it is positive if the upper face of a level joint moves to the right."""
    beds, rigid = [], np.zeros(len(structure.points), dtype=bool)
    for face, stiffness in stretches:
        if stiffness == "rigid":
            assert face.left.spans is not None
            places = face.left.cell_type.reference_nodes[:, 0]
            within = (places >= face.left.spans[:, :1] - 1e-6) & (places <= face.left.spans[:, 1:] + 1e-6)
            rigid[face.left.nodes[within]] = rigid[face.right.nodes[within]] = True
        elif stiffness != 0:
            (spread,) = on_patches(structure, [face.left], each_face=True)
            assert spread.directions is not None
            nodes = np.hstack([face.left.nodes, face.right.nodes])[:, None]
            jumps = nodal_sums(nodes, np.concatenate([-spread.functions, spread.functions], axis=2), len(rigid))
            directions = right_of(spread.directions) if motion == "opening" else -spread.directions
            beds.append(
                add_bed(structure, motion, jumps, directions, structure.translations, spread, spread.weights, stiffness)
            )
    normals = line.normals @ np.eye(2, 3)
    directions = normals if motion == "opening" else right_of(normals)
    held = np.flatnonzero(rigid[line.pairs].all(axis=1))
    terms = along(line.pairs[held], np.tile([-1.0, 1.0], (len(held), 1)), directions[held], structure.translations)
    structure.equations.append(equations(label, [terms]))
    if len(held):
        ends = structure.boundary.ends_of(np.flatnonzero(rigid), clamped=False)
        structure.mark_singular("the end of a joint's rigid zone", ends)
    return Seam(directions, beds, held, len(structure.equations) - 1)


def _spans(structure: Structure, faces: Sequence[Faces], place: Place) -> list[Floats]:
    """For each edge of each face, the stretch of its local coordinate that a place takes in."""
    topology = structure.topology
    spans = np.ones((len(topology.nodes), 2))
    for patch in structure.select(place).edges:
        found = topology.find(patch.nodes)
        spans[found[found >= 0]] = (-1, 1) if patch.spans is None else patch.spans[found >= 0]
    own: list[Floats] = [spans[topology.find(face.left.nodes)] for face in faces]
    if not any(np.diff(part).any() for part in own):
        raise InputError("holds no part of the joint")
    return own


def _stretches(
    faces: Sequence[Faces], base: JointStiffness, zones: Sequence[tuple[list[Floats], JointStiffness]]
) -> Iterator[tuple[Faces, JointStiffness]]:
    """The faces, cut at the ends of the zones and sorted by their stiffness."""
    for index, face in enumerate(faces):
        spans = np.array([np.tile([-1.0, 1.0], (len(face.left.nodes), 1)), *(own[index] for own, _ in zones)])
        ends = np.sort(np.hstack(list(spans)), axis=1)
        edge, piece = np.nonzero(np.diff(ends) > 1e-9)
        pieces = np.column_stack([ends[edge, piece], ends[edge, piece + 1]])
        middles = pieces.mean(axis=1)
        within = (spans[:, edge, 0] < middles) & (middles < spans[:, edge, 1])
        last = len(zones) - within[::-1].argmax(axis=0)
        for number, stiffness in enumerate([base, *(stiffness for _, stiffness in zones)]):
            if (chosen := last == number).any():
                left = replace(face.left.take(edge[chosen]), spans=pieces[chosen])
                yield Faces(left, face.right.take(edge[chosen])), stiffness
