"""Which point of one place faces each node of another, for ties and springs."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from timberfem.arrays import Ints
from timberfem.elements.discrete import nodal_sums
from timberfem.errors import InputError
from timberfem.meshes.finding.curves import Curve, mortar_weights
from timberfem.meshes.finding.selection import TOLERANCE, Selection
from timberfem.model.building.structure import Structure
from timberfem.model.parts.places import Place


@dataclass(frozen=True, eq=False)
class Pairing:
    """`jumps` [node, node] gives, at the nodes of one place, the motion of the second place less that of the first."""

    selection: Selection
    nodes: Ints  # of the selection, less those that the places share
    jumps: sparse.csr_array
    first: Ints  # the nodes of the first place


def pair(structure: Structure, between: tuple[Place, Place]) -> Pairing:
    selections = [structure.select(place) for place in between]
    nodes = [structure.nodes_of(selection) for selection in selections]
    if np.array_equal(nodes[0], nodes[1]):
        if len(np.unique(structure.points[nodes[0]].round(6), axis=0)) < len(nodes[0]):
            raise InputError("between: both places hold the nodes of both sides; give each side a group of its own")
        if between[0] != between[1]:  # only a place that is named twice is meant to move as one
            raise InputError(
                "between: both places are the same nodes, so the parts are joined there already. "
                "Mesh them apart, and do without merge_nodes"
            )
    own = int(len(nodes[1]) > len(nodes[0]))  # the finer place follows
    for side in (own, 1 - own):
        leaders = _leaders(structure, selections[side], selections[1 - side], nodes[side], nodes[1 - side])
        if leaders is not None:
            chosen = sparse.diags_array(np.isin(np.arange(len(structure.points)), nodes[side]).astype(float))
            jumps = sparse.csr_array((leaders - chosen) * (1 - 2 * side))
            apart = nodes[side][abs(jumps).sum(axis=1)[nodes[side]] > 1e-9]
            if not len(apart):
                raise InputError("between: both places are the same nodes")
            return Pairing(selections[side], apart, jumps, nodes[0])
    raise InputError(
        f"between: the {len(nodes[0])} nodes of the first place cannot be paired with the {len(nodes[1])} of the "
        "second. One must be a single node, or a shifted copy of the other, or both edges that lie on each other"
    )


def _leaders(
    structure: Structure, selection: Selection, other: Selection, nodes: Ints, others: Ints
) -> sparse.csr_array | None:
    from scipy.spatial import KDTree  # slow to import

    points, partners = structure.points, None
    if len(others) == 1 or np.array_equal(nodes, others):
        partners = np.full(len(nodes), others[0])
    elif len(nodes) == len(others):
        shift = points[others].mean(axis=0) - points[nodes].mean(axis=0)
        distance, index = KDTree(points[others]).query(points[nodes] + shift)
        if distance.max() <= 10 * TOLERANCE * structure.mesh.size and len(np.unique(index)) == len(nodes):
            partners = others[index]
            if np.linalg.norm(shift) > 10 * TOLERANCE * structure.mesh.size and _overlap(structure, selection, other):
                raise InputError("between: the two edges overlap only in part; select just the part that they share")
    if partners is not None:
        factors, columns = np.zeros((len(points), 1)), np.zeros((len(points), 1), dtype=np.int64)
        factors[nodes], columns[nodes, 0] = 1, partners
        return nodal_sums(columns, factors, len(points))
    if not all(place.edges and not place.surfaces for place in (selection, other)):
        return None
    follower, leader = (Curve(points, [patch.nodes for patch in place.edges]) for place in (selection, other))
    if not np.array_equal(np.unique(follower.nodes), nodes):
        return None
    return mortar_weights(points, follower, leader)


def _overlap(structure: Structure, selection: Selection, other: Selection) -> bool:
    """Whether the middle of any edge of one place lies on the edges of another."""
    if not all(place.edges and not place.surfaces for place in (selection, other)):
        return False
    first, second = (Curve(structure.points, [patch.nodes for patch in place.edges]) for place in (selection, other))
    middles = first.positions(np.arange(len(first.nodes)), np.zeros(len(first.nodes)))
    return bool(second.nearest(middles)[2].min() <= TOLERANCE * structure.mesh.size)
