"""Refuse a model that can move, and say how."""

import numpy as np

from timberfem.arrays import Bools, Floats, Ints, point_text
from timberfem.elements.beam import BeamBlock
from timberfem.elements.block import RX, Block
from timberfem.errors import MechanismError
from timberfem.fem.constraints import Constraints
from timberfem.fem.mechanisms import Mechanism, find_mechanism
from timberfem.meshes.mesh import COINCIDENT
from timberfem.meshes.topology import Sides, components
from timberfem.model.building.structure import Structure
from timberfem.model.building.weak_links import warn_of_drilling_beams, warn_of_drilling_shells, warn_of_loose_rods


def check_stability(structure: Structure, constraints: Constraints) -> None:
    bodies: dict[Block, Ints] = {}
    of_cells: dict[int, Ints] = {}
    for dimension, topology in structure.topologies.items():
        first = 1 + max((int(body.max(initial=-1)) for body in of_cells.values()), default=-1)
        of_cells[dimension] = _bodies(topology, structure.zones_of[dimension] >= 0, first)
    for zone in structure.zones:
        for block, cells in zip(zone.region.blocks, zone.region.cells, strict=True):
            bodies[block] = of_cells[zone.region.dimension][cells]
    first_frame = 1 + max((int(body.max()) for body in bodies.values()), default=-1)
    if beams := [members.block for members in structure.members if isinstance(members.block, BeamBlock)]:
        ends = np.concatenate([block.nodes for block in beams])
        frames = components(len(structure.points), ends[:, 0], ends[:, 1])
        used = np.unique(frames[ends])
        bodies |= {block: first_frame + np.searchsorted(used, frames[block.nodes[:, 0]]) for block in beams}
    blocks = [*structure.blocks, *(block for contact in structure.contacts for block in contact.interface.as_closed())]
    mechanism = find_mechanism(structure.points, blocks, bodies, constraints, structure.mesh.size)
    if mechanism is not None:
        hint = "Add a support"
        if first_frame > 1:
            hint += ", or join it to the rest: cells are joined only where they share the nodes of "
            hint += "a face" if structure.volumes.cell_count else "an edge"
        if not structure.contacts and structure.notes.warns_of(COINCIDENT):
            hint += ". The mesh has coincident nodes, which merge_nodes = true would join"
        if structure.contacts:
            hint += ". Contacts count as closed, but only those with friction hold against sliding"
        if structure.volumes.cell_count and (beams or (structure.zone_of_cell >= 0).any()):
            hint += ". A beam or shell that meets a solid is hinged to it"
        part, motions = _part_text(structure, mechanism, of_cells), _motions_text(mechanism, structure)
        raise MechanismError(f"the model can move: {part} is free to {motions}. {hint}")
    warn_of_loose_rods(structure, constraints)
    warn_of_drilling_beams(structure)
    warn_of_drilling_shells(structure, bodies)


def _bodies(topology: Sides, used: Bools, first: int) -> Ints:
    """The body of each cell that is used, counted from `first`; -1 for the others."""
    if used.all():
        return first + topology.bodies if len(used) else np.empty(0, dtype=np.int64)
    sides = used[topology.owners]
    pieces = components(len(used) + len(sides), topology.owners[sides], len(used) + topology.leaders[sides])[
        : len(used)
    ]
    return np.where(used, first + np.searchsorted(np.unique(pieces[used]), pieces), -1)


def _part_text(structure: Structure, mechanism: Mechanism, of_cells: dict[int, Ints]) -> str:
    if mechanism.body is None:
        return structure.node_text(mechanism.node)
    dimension = next((dimension for dimension, bodies in of_cells.items() if mechanism.body in bodies), None)
    if dimension is None:
        return f"the beam through {structure.node_text(mechanism.node)}"
    mesh, topology = structure.mesh, structure.topologies[dimension]
    inside = of_cells[dimension] == mechanism.body
    shares = {
        name: np.concatenate(
            [inside[topology.first_cell[kind] + rows] for kind, rows in group.cells.items() if kind in topology.blocks]
        ).mean()
        for name, group in mesh.groups.items()
        if group.dimension == dimension
    }
    groups = [name for name, share in shares.items() if share == 1] or [
        name for name, share in shares.items() if share > 0
    ]
    named = f" ({', '.join(map(repr, groups))})" if groups else ""
    if inside.all():
        return f"the whole body{named}"
    return (
        f"the part{named} of {inside.sum()} cells that holds {mesh.cell_text(*topology.cell_at(int(inside.argmax())))}"
    )


def _motions_text(mechanism: Mechanism, structure: Structure) -> str:
    """Split the free motions into slides and rotations."""
    length = structure.mesh.size
    mixtures, spins, _ = np.linalg.svd(mechanism.motions[:, RX:])
    motions, turning = mixtures.T @ mechanism.motions, int((spins > 1e-6).sum())
    words = [f"slide along {text}" for text in _directions_text(motions[turning:, :RX])]
    if len(motions) == turning == 1:
        spin = motions[0, RX:]
        pole = mechanism.centre + length * np.cross(spin, motions[0, :RX]) / (spin @ spin)
        pole[np.abs(pole) < 1e-7 * length] = 0
        if structure.dimension == 2:
            return f"rotate about the point {point_text(pole[:2])}"
        point = ", ".join(f"{value + 0:.6g}" for value in pole)
        return f"rotate about {_directions_text(spin[None])[0]} through the point ({point})"
    return " and to ".join(words + [f"rotate about {text}" for text in _directions_text(motions[:turning, RX:])])


def _directions_text(vectors: Floats) -> list[str]:
    """The directions that orthogonal vectors span, as global axes where they can be."""
    vectors = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    axes = np.flatnonzero((vectors**2).sum(axis=0) > 1 - 1e-10)
    if len(axes) == len(vectors):
        return ["xyz"[axis] for axis in axes]
    signed = (np.round(vector * np.sign(vector[np.abs(vector).argmax()]), 6) for vector in vectors)
    return [f"the direction {point_text(vector)}" for vector in signed]
