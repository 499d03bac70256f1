"""Refuse a model that can move, and say how."""

import numpy as np

from timberfem.arrays import Floats, Ints, point_text
from timberfem.elements.block import RZ, Block
from timberfem.errors import MechanismError
from timberfem.fem.constraints import Constraints
from timberfem.fem.mechanisms import Mechanism, find_mechanism
from timberfem.model.building.structure import Structure


def check_stability(structure: Structure, constraints: Constraints) -> None:
    bodies: dict[Block, Ints] = {
        block: structure.topology.bodies[cells]
        for zone in structure.zones
        for block, cells in zip(zone.region.blocks, zone.region.cells, strict=True)
    }
    mechanism = find_mechanism(structure.points, structure.blocks, bodies, constraints, structure.mesh.size)
    if mechanism is not None:
        hint = "Add a support"
        if structure.topology.cell_count and structure.topology.bodies.max() > 0:
            hint += ", or join it to the rest: cells are joined only where they share the nodes of an edge"
        motions = _motions_text(mechanism, structure.mesh.size)
        raise MechanismError(f"the model can move: {_part_text(structure, mechanism)} is free to {motions}. {hint}")


def _part_text(structure: Structure, mechanism: Mechanism) -> str:
    if mechanism.body is None:
        return structure.node_text(mechanism.node)
    mesh, topology = structure.mesh, structure.topology
    inside = topology.bodies == mechanism.body
    shares = {
        name: np.concatenate(
            [inside[topology.first_cell[kind] + rows] for kind, rows in group.cells.items() if kind in topology.blocks]
        ).mean()
        for name, group in mesh.groups.items()
        if group.dimension == 2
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


def _motions_text(mechanism: Mechanism, length: float) -> str:
    """Split the free motions into slides, and at most one rotation."""
    motions = mechanism.motions
    spin = motions[:, RZ]
    turns = bool(np.linalg.norm(spin) > 1e-7)
    slides = np.linalg.svd(spin[None])[2][1:] @ motions if turns else motions
    words = ["slide along x", "slide along y"] if len(slides) > 1 else [_slide_text(slide) for slide in slides]
    if turns:
        turning = spin @ motions
        pole = mechanism.centre[:2] + length * np.array([-turning[1], turning[0]]) / turning[RZ]
        pole[np.abs(pole) < 1e-7 * length] = 0
        words.append("rotate about z" if len(slides) else f"rotate about the point {point_text(pole)}")
    return " and to ".join(words)


def _slide_text(slide: Floats) -> str:
    direction = slide[:2] / np.linalg.norm(slide[:2]) * np.sign(slide[np.abs(slide[:2]).argmax()])
    if direction.max() > 1 - 1e-10:
        return f"slide along {'xy'[direction.argmax()]}"
    return f"slide along the direction {point_text(direction)}"
