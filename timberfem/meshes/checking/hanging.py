"""Find parts that touch without sharing their nodes."""

import numpy as np

from timberfem.arrays import Ints
from timberfem.meshes.finding.locating import Locator
from timberfem.meshes.geometry import Patch
from timberfem.meshes.mesh import Mesh

_APART = 1e-3  # of a side's size: a node nearer to one of its corners than this stands for that corner


def hanging_nodes(mesh: Mesh, boundary: list[Patch]) -> Ints:
    """The corners of the boundary's edges or faces that lie on another of these, but at none of its corners."""
    if not boundary:
        return np.empty(0, dtype=np.int64)
    skin = Mesh(mesh.points, {patch.cell_type.name: patch.nodes for patch in boundary}, {}, mesh.node_numbers, {})
    corners = np.concatenate([patch.nodes[:, np.arange(4) % patch.cell_type.corners] for patch in boundary])
    nodes = np.unique(corners)
    hits = Locator(skin, skin.dimension).locate(mesh.points[nodes])
    distances = np.linalg.norm(mesh.points[corners[hits.cells]] - mesh.points[nodes[hits.points], None], axis=2)
    nearest = distances.min(axis=1)
    return np.unique(
        nodes[hits.points[(nearest > _APART * distances.max(axis=1)) & (hits.distances < _APART * nearest)]]
    )
