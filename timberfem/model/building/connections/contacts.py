"""Contacts between faces, and against rigid obstacles."""

from dataclasses import dataclass

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.elements.block import SLOTS
from timberfem.elements.contact import ContactInterface, ContactState
from timberfem.elements.contact_pairs import Obstacle, OtherFace, Partner
from timberfem.errors import InputError
from timberfem.inputs.definition import suggestion
from timberfem.meshes.finding.faces import Face, overlap
from timberfem.model.building.constraints import add_rigid_point
from timberfem.model.building.structure import Structure
from timberfem.model.parts.contacts import Contact
from timberfem.model.parts.places import Place
from timberfem.model.parts.supports import Rigid

_SHORTER = 2.5  # times finer the longer face must be, to carry the pressure in place of one that lies within it


@dataclass(frozen=True, eq=False)
class Touching:
    """A contact in the structure. Its resultant is the force on the first place, or on the body."""

    name: str
    interface: ContactInterface
    nodes: Ints  # of the faces
    first: Ints
    grounded: bool  # whether its obstacle is fixed

    def forces_on_first(self, state: ContactState) -> tuple[Ints, Floats]:
        slots, forces = self.interface.forces_on_slots(state)
        own = np.isin(slots // SLOTS, self.first)
        return slots[own], forces[own]


def add_obstacle_point(structure: Structure, contact: Contact) -> None:
    if contact.at is not None:
        add_rigid_point(structure, Rigid(name=contact.name, on=contact.name, at=contact.at))


def add_contact(structure: Structure, contact: Contact, label: str) -> Touching:
    """Supports, ties and rigid bodies must be there already."""
    if structure.dimension != 2 or not structure.zones:
        raise InputError("contacts are for models of plane cells; elsewhere use springs with law = 'compression_only'")
    places = contact.between or (contact.on,)
    faces, stiffnesses = zip(*(_face(structure, place, label) for place in places), strict=True)
    partner: Partner
    if len(faces) == 2:
        face, other = _in_roles(structure, *faces)
        partner = OtherFace(other)
    else:
        face, partner = faces[0], _obstacle(structure, contact, faces[0])
    if contact.friction is None:
        structure.notes.assume(f"friction of {label}", 0.0, "", "none was given")
    nodes = structure.add_nodes(structure.points[face.nodes], label)
    interface = ContactInterface(
        face, partner, nodes, contact.friction or 0.0, min(stiffnesses), contact.gap, len(structure.active)
    )
    structure.active[interface.multipliers] = True
    structure.interfaces.append(interface)
    structure.nonlinear.append(label)
    _check_gaps(structure, contact, interface, label)
    _mark_ends(structure, faces, bool(contact.friction))
    every = np.concatenate([side.nodes for side in faces])
    return Touching(contact.name, interface, every, faces[0].nodes, len(faces) == 1 and contact._carrier is None)


def _face(structure: Structure, place: Place | None, label: str) -> tuple[Face, float]:
    """With the least stiffness of the cells behind it."""
    selection = structure.select(place)
    patches = selection.edges
    if selection.box is not None:
        patches = [patch.take(patch.on_boundary) for patch in patches if patch.on_boundary.any()]
    if not patches or selection.rows(2):
        raise InputError("a side of a contact must be a curve on the outline of a body")
    for patch in patches:
        if (loose := (patch.owners < 0) | (structure.zone_of_cell[patch.owners] < 0)).any():
            raise InputError(
                f"the line from {structure.node_text(patch.nodes[loose][0, 0])} is no edge of a plane cell"
            )
        if not patch.on_boundary.all():
            raise InputError(
                f"the edge from {structure.node_text(patch.nodes[~patch.on_boundary][0, 0])} lies inside a body. "
                "Mesh the two bodies apart, so that each has nodes of its own"
            )
        if patch.spans is not None and (np.diff(patch.spans) < 2 - 1e-6).any():
            structure.notes.warn(f"{label}: the range ends within an edge, and the whole of that edge counts")
    owners = np.concatenate([patch.owners for patch in patches])
    makeups = [structure.zones[index].makeup for index in np.unique(structure.zone_of_cell[owners])]
    stiffness = min(makeup.thickness * np.diag(makeup.stiffness)[:2].min() for makeup in makeups)
    return Face(structure.mesh.points, [patch.nodes for patch in patches], structure.thickness[owners]), stiffness


def _in_roles(structure: Structure, first: Face, second: Face) -> tuple[Face, Face]:
    """The face that carries the pressure, and the other. The order in which they were named does not count.

    It is the one that is free to give way; or else the one that lies within the other; or else the finer one.
    """
    keys = [structure.topology.edge_keys(face.edges) for face in (first, second)]
    if np.isin(keys[0], keys[1]).any():
        raise InputError("between: both places hold the same edges; give each side a group of its own")
    held = np.concatenate([[-1], *(equations.slots[:, :1].ravel() // SLOTS for equations in structure.equations)])
    ranks = []
    for face, other in ((first, second), (second, first)):
        at = overlap(face, other, face.points)
        if not len(at.edge):
            raise InputError("between: the two curves face each other nowhere")
        apart = np.linalg.norm(
            face.curve.positions(at.edge, at.local) - other.curve.positions(at.other_edge, at.other_local), axis=1
        )
        near = apart <= apart.min() + 0.02 * face.curve.lengths[at.edge]
        spacing = at.lengths[near].sum() / (at.lengths / face.lengths[at.station])[near].sum()
        within = at.lengths.sum() > 0.999 * face.lengths.sum()
        rank = round(float(np.log(spacing / (_SHORTER if within else 1))), 6)
        ranks.append((np.isin(face.nodes, held).mean() > 0.75, rank, face.nodes.min(), face.nodes.max()))
    return (first, second) if ranks[0] <= ranks[1] else (second, first)


def _obstacle(structure: Structure, contact: Contact, face: Face) -> Obstacle:
    carrier = None
    if contact._carrier is not None:
        known = {name: node for name, node in structure.named_points.items() if node in structure.rigid_points}
        if contact._carrier not in known:
            advice = suggestion(contact._carrier, known, "rigid points")
            raise InputError(f"moves_with: there is no rigid point {contact._carrier!r}; {advice}")
        carrier = known[contact._carrier], structure.points[known[contact._carrier]]
    middles = np.arange(len(face.edges)), np.zeros(len(face.edges))
    normals = face.normals(*middles)
    if contact.line is not None:
        normal = np.array([*contact.line.normal, 0]) / np.hypot(*contact.line.normal)
        if not (normals @ normal < -1e-6).any():
            raise InputError("line: no edge faces it. Its normal must point out of the obstacle, towards the body")
        return Obstacle(structure.position(contact.line.through), normal, 0.0, carrier)
    assert contact.circle is not None
    centre, radius = structure.position(contact.circle.centre), contact.circle.radius
    arms = face.curve.positions(*middles) - centre
    distances = np.linalg.norm(arms, axis=1)
    nearest = np.abs(distances - radius).argmin()
    hollow = arms[nearest] @ normals[nearest] > 0 and distances.max() < 1.05 * radius
    return Obstacle(centre, None, -radius if hollow else radius, carrier)


def _check_gaps(structure: Structure, contact: Contact, interface: ContactInterface, label: str) -> None:
    pairing, face = interface.virgin.pairing, interface.face
    depths = -pairing.gaps * (pairing.lengths > 0)
    if contact.gap is not None or depths.max() <= 0:
        return
    text = f"the two sides overlap by {depths.max():.3g} mm at {structure.node_text(face.nodes[depths.argmax()])}"
    if depths.max() > 0.1 * face.lengths.sum():
        raise InputError(f"{text}; check their positions")
    structure.notes.warn(
        f"{label}: {text}, and are pressed apart in the first step. If they are meant just to touch, give gap = 0"
    )


def _mark_ends(structure: Structure, faces: tuple[Face, ...], rough: bool) -> None:
    """The stress is infinite where a face ends on another that goes on, or ends at all under friction."""
    marked = []
    for face, other in zip(faces, faces[::-1], strict=True):
        ends = face.nodes[face.ends]
        edge, local, distance = other.curve.nearest(face.points[ends])
        touches = distance < 0.1 * other.curve.lengths[edge]
        goes_on = ~(((local < -0.999) & other.is_first[edge]) | ((local > 0.999) & other.is_last[edge]))
        singular = touches & (goes_on | rough | np.isin(ends, structure.boundary.ends_of(face.nodes, clamped=False)))
        marked += [ends[singular], other.edges[edge, (local > 0).astype(int)][singular]]
    structure.mark_singular("the end of a contact", np.concatenate(marked))
