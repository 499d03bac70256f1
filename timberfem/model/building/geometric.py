"""The geometric stiffness of a structure: what its stresses add to its stiffness, or take from it."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.elements.bar import BarBlock
from timberfem.elements.beam import BeamBlock
from timberfem.elements.block import RX, SLOTS, Block, Rows, slots_of
from timberfem.elements.member_matrices import arm_stiffness, bar_geometric_stiffness, beam_geometric_stiffness
from timberfem.fem.assembly import Configuration, Matrices
from timberfem.model.building.actions.masses import polar_radius
from timberfem.model.building.problem import Problem


def geometric_stiffness(
    problem: Problem, configuration: Configuration, multipliers: Floats, weights: Mapping[Block, Floats]
) -> list[Matrices]:
    """`weights` are that part of the configuration's member forces which acts at the centroids."""
    structure = problem.structure

    def of_cells(block: Any, rows: Rows) -> Floats:
        matrices: Floats = block.geometric_stiffness(configuration.trial(block, rows))
        return matrices

    def of_bars(block: BarBlock, rows: Rows) -> Floats:
        return bar_geometric_stiffness(block, configuration.trial(block, rows))

    def of_beams(block: BeamBlock, radius: float, rows: Rows) -> Floats:
        loads, own = (
            known[block][rows] if block in known else None for known in (configuration.member_forces, weights)
        )
        return beam_geometric_stiffness(block, configuration.trial(block, rows), loads, own, radius)

    parts = [
        Matrices(block.slots, partial(of_cells, block)) for zone in structure.zones for block in zone.region.blocks
    ]
    parts += [Matrices(rod.bars.slots, partial(of_bars, rod.bars)) for rod in structure.rods]
    for members in structure.members:
        if isinstance(block := members.block, BeamBlock):
            parts.append(Matrices(block.slots, partial(of_beams, block, polar_radius(structure, members))))
        else:
            parts.append(Matrices(block.slots, partial(of_bars, block)))
    return [*parts, *_rigid_bodies(problem, multipliers)]


def _rigid_bodies(problem: Problem, multipliers: Floats) -> Iterator[Matrices]:
    """A load above the nodes that carry a rigid body tips it over."""
    structure = problem.structure
    turning = np.array(structure.rotations) - RX
    for master, index, normal in structure.rigid_bodies:
        slots, values = problem.constraints.forces(index, multipliers)
        slots, values = slots[slots % SLOTS < RX], values[slots % SLOTS < RX]
        arms = structure.points[slots // SLOTS] - structure.points[master]
        matrix = arm_stiffness(np.eye(3)[slots % SLOTS] * values[:, None], arms).sum(axis=0)
        if normal is not None:  # it is rigid in its own plane only
            matrix = (normal @ matrix @ normal) * np.outer(normal, normal)
        matrices = matrix[np.ix_(turning, turning)][None]
        yield Matrices(slots_of(np.array([[master]]), structure.rotations), matrices.__getitem__)
