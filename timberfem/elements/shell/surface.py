"""The geometry of shell cells at their integration points, and the axes that the grain gives them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from timberfem.arrays import Bools, Floats, point_text
from timberfem.elements.shell import kernels
from timberfem.elements.shell.tying import tables
from timberfem.errors import InputError, MeshError
from timberfem.meshes.cell_types import CellType

# A vector, or a function from positions [..., 3] to vectors [..., 3]. None is for sections without a direction.
ShellGrain: TypeAlias = Sequence[float] | Floats | Callable[[Floats], Floats] | None

_STEEPEST = np.sin(np.radians(1))  # a grain closer to the normal has no projection worth the name


class Surface(NamedTuple):
    axes: Floats  # [cell, point, (x, y, normal), 3]
    inverses: Floats  # [cell, point, (x, y), (xi, eta)]: the inverse Jacobian
    areas: Floats  # [cell, point]: Gauss weight times Jacobian determinant
    plane: Floats  # [cell, 2, 3]: two axes in the cell's mean plane


def surface_of(corners: Floats, directors: Floats, cell_type: CellType, grain: ShellGrain) -> Surface:
    """From the positions and directors [cell, node, 3] of the nodes."""
    table = tables(cell_type)
    positions, shape = table.functions @ corners, (len(corners), len(table.functions))
    surface = Surface(np.empty((*shape, 3, 3)), np.empty((*shape, 2, 2)), np.empty(shape), np.empty((shape[0], 2, 3)))
    guides = _guides(grain, positions, table.functions @ directors)
    kernels.surface_points(corners, guides, table.derivatives, table.rule.weights, *surface)
    upright = np.einsum("cpi,cpi->cp", surface.axes[:, :, 2], table.functions @ directors) > 0
    if not upright.all():
        raise MeshError(f"the shell cell near {point_text(positions[~upright][0], 3)} has no area or folds over itself")
    if grain is not None:
        _check(guides, surface.axes[:, :, 2], positions)
        _check(_guides(grain, corners, directors), directors, corners)
    return surface


def axes_at(positions: Floats, normals: Floats, grain: ShellGrain) -> Floats:
    """[cell, point, (x, y, normal), 3], where x is the projection of the grain."""
    across = np.cross(normals, _guides(grain, positions, normals))
    across /= np.linalg.norm(across, axis=-1, keepdims=True)
    return np.stack([np.cross(across, normals), across, normals], axis=-2)


def _guides(grain: ShellGrain, positions: Floats, normals: Floats) -> Floats:
    if grain is None:  # global x, or y where the surface faces x
        return np.eye(3)[(np.abs(normals[..., 0]) > 0.99 * np.linalg.norm(normals, axis=-1)).astype(int)]
    return np.array(np.broadcast_to(grain(positions) if callable(grain) else grain, positions.shape), float, order="C")


def _check(guides: Floats, normals: Floats, positions: Floats) -> None:
    """Refuse a grain that stands on the surface at a point, or between the points of a cell."""
    rise, square = np.einsum("cpi,cpi->cp", guides, normals), np.einsum("cpi,cpi->cp", guides, guides)
    steep: Bools = ~(square - rise**2 > _STEEPEST**2 * square)
    rows = np.flatnonzero((rise**2 > 0.5 * square).any(axis=1))
    flat = guides[rows] - rise[rows, :, None] * normals[rows]
    turns_round = (flat @ flat.swapaxes(1, 2) < 0) & (guides[rows] @ guides[rows].swapaxes(1, 2) > 0)
    steep[rows] |= turns_round.any(axis=2)
    if steep.any():
        raise InputError(
            f"the grain is along the shell's normal near {point_text(positions[steep][0], 3)}, so its projection gives "
            "no direction there. Give a grain that lies in the surface"
        )
