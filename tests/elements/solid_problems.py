"""Solve solid blocks without a model."""

import numpy as np

from timberfem.elements.block import SLOTS, slots_of
from timberfem.elements.solid import SolidBlock
from timberfem.fem.constraints import Constraints, Equations
from timberfem.materials.laws.interface import Elastic
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.geometry import integration_points
from timberfem.meshes.volume_topology import volume_topology_of
from timberfem.solvers.linear import Actions, LinearSystem

PAIRS = (0, 1, 2, 0, 1, 0), (0, 1, 2, 1, 2, 2)
COMPLIANCE = np.diag(1 / np.array([11000.0, 700, 400, 650, 50, 550]))
COMPLIANCE[0, 1:3] = COMPLIANCE[1:3, 0] = -0.4 / 11000
COMPLIANCE[1, 2] = COMPLIANCE[2, 1] = -0.45 / 700
TIMBER = Elastic(np.linalg.inv(COMPLIANCE))
ALONG_X = np.eye(3)


def block_of(mesh, law=TIMBER, axes=ALONG_X):
    ((name, cells),) = mesh.blocks(3).items()
    return SolidBlock(mesh.points, CELL_TYPES[name], cells, law, axes)


def outer_nodes(mesh):
    topology = volume_topology_of(mesh)
    return np.flatnonzero(~topology.inner_nodes(np.arange(topology.cell_count)))


def nodal_forces(mesh, patches, load):
    """For a force per area or volume that is a function of position."""
    forces = np.zeros((len(mesh.points), SLOTS))
    for patch in patches:
        at = integration_points(mesh.points, patch, 5)
        np.add.at(forces[:, :3], patch.nodes, at.functions.mT @ (at.weights[..., None] * load(at.positions)))
    return forces.ravel()


def solve(block, held, imposed=0.0, forces=None, free_strain=None, components=(0, 1, 2)):
    """The configuration, and the displacement [node, 3], with some components of the nodes `held` imposed."""
    slots = slots_of(held, components)[:, None]
    active = np.isin(np.arange(SLOTS * len(block.points)), block.slots)
    constraints = Constraints([Equations("held", slots, np.ones(slots.shape))], active, 1.0)
    actions = Actions(
        np.zeros(len(active)) if forces is None else forces,
        np.broadcast_to(imposed, (len(held), len(components))).ravel(),
        {} if free_strain is None else {block: free_strain},
    )
    configuration = LinearSystem(block.points, [block], constraints).solve(actions).configuration
    return configuration, configuration.displacement.reshape(-1, SLOTS)[:, :3]
