"""Positions, lengths, areas and volumes on curved cells, by the isoparametric map."""

from dataclasses import dataclass

import numpy as np

from timberfem.arrays import Bools, Floats, Ints
from timberfem.meshes.cell_types import CellType
from timberfem.meshes.quadrature import gauss_rule


@dataclass(frozen=True, eq=False)
class Patch:
    """Cells, faces or edges of one type that something acts on.

    An edge runs with its owner on the left, and the normal of a face points out of its owner.
    """

    cell_type: CellType
    nodes: Ints  # [cell, node]
    owners: Ints  # the cell that each is, or is a side of, in the count of its topology; -1 for none
    on_boundary: Bools
    spans: Floats | None = None  # [edge, 2]: the stretch of the local coordinate that counts, if not all of it

    def take(self, rows: Ints | Bools) -> "Patch":
        spans = None if self.spans is None else self.spans[rows]
        return Patch(self.cell_type, self.nodes[rows], self.owners[rows], self.on_boundary[rows], spans)


@dataclass(frozen=True, eq=False)
class IntegrationPoints:
    """The Gauss points of a patch."""

    patch: Patch
    functions: Floats  # [cell, point, node]
    positions: Floats  # [cell, point, 3]
    directions: Floats  # [cell, point, 3]: the unit tangent of a line, the unit normal of a surface, zero in a volume
    weights: Floats  # [cell, point]: the length, area or volume that each stands for


def integration_points(points: Floats, patch: Patch, degree: int = 7) -> IntegrationPoints:
    """Gauss points on the part of a patch that counts."""
    cell_type, count = patch.cell_type, len(patch.nodes)
    rule = gauss_rule(cell_type.shape, degree)
    local, weights = rule.points[None], rule.weights[None]
    if patch.spans is not None:
        half = np.diff(patch.spans)[:, :, None] / 2
        local, weights = patch.spans.mean(axis=1)[:, None, None] + half * local, half[:, 0] * weights
    flat = local.reshape(-1, cell_type.dimension)
    functions = cell_type.functions(flat).reshape(*local.shape[:2], -1)
    derivatives = cell_type.derivatives(flat).reshape(*local.shape, -1)
    corners = points[patch.nodes]
    tangents = derivatives @ corners[:, None]
    if cell_type.dimension == 3:
        directions = np.zeros(tangents.shape[:3])
        stretch = (tangents[:, :, 0] * np.cross(tangents[:, :, 1], tangents[:, :, 2])).sum(axis=-1)
    else:
        spanned = tangents[:, :, 0] if cell_type.dimension == 1 else np.cross(tangents[:, :, 0], tangents[:, :, 1])
        stretch = np.linalg.norm(spanned, axis=-1)
        directions = spanned / stretch[..., None]
    every = np.broadcast_to(functions, (count, *functions.shape[1:]))
    return IntegrationPoints(patch, every, functions @ corners, directions, weights * stretch)


def right_of(tangents: Floats) -> Floats:
    """Tangents in the x-y plane turned clockwise by a right angle: the outward normals of a patch of edges."""
    turned = np.zeros_like(tangents)
    turned[..., 0], turned[..., 1] = tangents[..., 1], -tangents[..., 0]
    return turned
