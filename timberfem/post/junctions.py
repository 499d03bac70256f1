"""Points at which materials meet in a corner, so that the gradient of a scalar field may have no finite value."""

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.mesh import Mesh

_SMOOTH = np.radians(25)  # an interface that turns by less stands for a smooth curve
_SQUARE = np.radians(5)


def material_corners(mesh: Mesh, moduli: Floats) -> Ints:
    """The singular nodes between surface cells with different moduli (Kellogg 1974).

    Inside the body these are the corners of an interface. Where one meets the outline, the field stays smooth
    unless a material that is stiffer than its neighbour spans more than a right angle.
    """
    kinds, kind_of = np.unique(moduli, return_inverse=True)
    if len(kinds) == 1:
        return np.empty(0, dtype=np.int64)
    spans = np.zeros((len(mesh.points), len(kinds)))  # the angle that each material fills around a node
    first = 0
    for name, cells in mesh.blocks(2).items():
        cell_type = CELL_TYPES[name]
        slopes = CELL_TYPES[cell_type.facet_type].derivatives(np.array([[-1.0], [1.0]]))[:, 0]
        tangents = slopes @ (mesh.points[:, 0] + 1j * mesh.points[:, 1])[cells[:, cell_type.facets]][..., None]
        angles = np.abs(np.angle(-np.roll(tangents[:, :, 1, 0], 1, axis=1) * tangents[:, :, 0, 0].conj()))
        np.add.at(spans, (cells[:, : cell_type.corners], kind_of[first : first + len(cells), None]), angles)
        first += len(cells)
    nodes = np.flatnonzero((spans > 0).sum(axis=1) > 1)
    spans = spans[nodes]
    inside = spans.sum(axis=1) > 2 * np.pi - 1e-3
    bent = ((spans > 0) & (np.abs(spans - np.pi) > _SMOOTH)).any(axis=1)
    stiffer = np.arange(len(kinds)) > (spans > 0).argmax(axis=1)[:, None]
    obtuse = (stiffer & (spans > np.pi / 2 + _SQUARE)).any(axis=1)
    return nodes[np.where(inside, bent, obtuse | ((spans > 0).sum(axis=1) > 2))]
