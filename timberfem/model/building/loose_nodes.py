"""The mesh's warnings of coincident and hanging nodes, less the nodes that the model joins."""

from collections.abc import Sequence

import numpy as np

from timberfem.elements.block import SLOTS
from timberfem.meshes.checking.checks import coincident_nodes, counted
from timberfem.meshes.checking.hanging import hanging_nodes
from timberfem.meshes.mesh import COINCIDENT, HANGING, Mesh
from timberfem.meshes.topology import topology_of
from timberfem.meshes.volume_topology import volume_topology_of
from timberfem.model.building.connections.springs import Link
from timberfem.model.building.structure import Structure


def excuse_joined_nodes(structure: Structure, mesh: Mesh, links: Sequence[Link]) -> None:
    """`mesh` is the uncut one."""
    joined = [contact.nodes for contact in structure.contacts]
    joined += [bed.block.nodes for link in links if link.first is not None for bed in link.beds]
    joined += [structure.equations[link.equations].slots // SLOTS for link in links if link.equations is not None]
    if not structure.notes.warns_of(COINCIDENT, HANGING) or not joined:
        return
    used = mesh.nodes_of({name: np.arange(len(cells)) for name, cells in mesh.cells.items() if name != "vertex"})
    outline = volume_topology_of(mesh).outer_faces if mesh.dimension == 3 else topology_of(mesh).outer_edges
    pairs = coincident_nodes(mesh, used)
    touching = np.union1d(pairs, hanging_nodes(mesh, outline))
    loose = np.setdiff1d(touching, np.concatenate([nodes.ravel() for nodes in joined]))
    if len(loose) == len(touching):
        return
    structure.notes.warnings[:] = structure.notes.warnings_but(COINCIDENT, HANGING)
    if len(loose):
        structure.notes.warn(
            f"mesh: parts touch at {counted(len(loose), 'node')} that no contact, tie or spring joins, such as "
            f"{mesh.node_text(loose[0])}. No force passes there, and the parts can overlap",
            topic="loose nodes",
        )
