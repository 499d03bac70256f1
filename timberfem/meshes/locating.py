"""Find the cells that contain given points, and the points' local coordinates in them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.meshes.cell_types import CELL_TYPES, CellType
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.topology import topology_of


@dataclass(frozen=True, eq=False)
class Hits:
    """Pairs of a point and a surface cell that holds it, sorted by point and then from the best fit to the worst."""

    points: Ints
    cells: Ints
    local: Floats  # [hit, 2]

    def best(self) -> "Hits":
        """One hit per point that has any."""
        first = np.unique(self.points, return_index=True)[1]
        return Hits(self.points[first], self.cells[first], self.local[first])


class Locator:
    """Locates points in a mesh in the x-y plane."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh, self.topology = mesh, topology_of(mesh)

    def locate(self, points: Floats, slack: float = 0.02) -> Hits:
        """All cells that hold each point. A point in none may lie outside one by `slack`, in local coordinates.

        That slack lets a point on a curved boundary be found, although the cells only approximate the curve.
        """
        point, cell = self._candidates(points[:, :2])
        local, outside = np.zeros((len(cell), 2)), np.zeros(len(cell))
        for name, cells in self.topology.blocks.items():
            row = cell - self.topology.first_cell[name]
            mine = (row >= 0) & (row < len(cells))
            corners = self.mesh.points[cells[row[mine]], :2]
            local[mine], outside[mine] = invert_map(CELL_TYPES[name], corners, points[point[mine], :2])
        best = np.full(len(points), np.inf)
        np.minimum.at(best, point, outside)
        kept = np.flatnonzero((outside <= slack) & (outside <= np.maximum(best[point], 0) + 1e-7))
        kept = kept[np.lexsort((cell[kept], np.round(outside[kept], 6), point[kept]))]
        return Hits(point[kept], cell[kept], local[kept])

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        """The lower and upper corners [axis, cell] of boxes round the cells, with room for bulging edges."""
        blocks = self.topology.blocks.values()
        low, high = (
            np.array(
                [np.concatenate([pick.reduce(x[cells.T], axis=0) for cells in blocks]) for x in self.mesh.points.T[:2]]
            )
            for pick in (np.minimum, np.maximum)
        )
        margin = 0.15 * (high - low)
        return low - margin, high + margin

    def _candidates(self, points: Floats) -> tuple[Ints, Ints]:
        """Pairs of a point and a cell whose box holds it, by a sweep along the axis on which the points spread most."""
        low, high = self.bounds
        axis = int(np.argmax(np.ptp(points, axis=0)))
        order = np.argsort(points[:, axis], kind="stable")
        along, other = points[order, axis], points[:, 1 - axis]
        near = np.flatnonzero((low[1 - axis] <= other.max()) & (high[1 - axis] >= other.min()))
        first = np.searchsorted(along, low[axis, near])
        counts = np.searchsorted(along, high[axis, near], side="right") - first
        cell = np.repeat(near, counts)
        point = order[np.arange(len(cell)) + np.repeat(first - (np.cumsum(counts) - counts), counts)]
        held = (low[1 - axis, cell] <= other[point]) & (other[point] <= high[1 - axis, cell])
        return point[held], cell[held]


def invert_map(cell_type: CellType, corners: Floats, points: Floats) -> tuple[Floats, Floats]:
    """Local coordinates of one point per cell [cell, node, 2] by Newton's method, and how far outside they lie."""
    local = np.tile(cell_type.centre, (len(points), 1))
    corners = corners - points[:, None]
    scale = np.abs(corners).max(axis=(1, 2), initial=0)
    active = np.arange(len(points))
    for _ in range(40):
        miss = np.einsum("ck,ckx->cx", cell_type.functions(local[active]), corners[active])
        unsettled = np.abs(miss).max(axis=1) > 1e-14 * scale[active]
        active, miss = active[unsettled], miss[unsettled]
        if not len(active):
            break
        (a, b), (c, d) = (cell_type.derivatives(local[active]) @ corners[active]).transpose(1, 2, 0)
        with np.errstate(all="ignore"):
            step = np.column_stack([d * miss[:, 0] - c * miss[:, 1], a * miss[:, 1] - b * miss[:, 0]])
            step = np.nan_to_num(step / (a * d - b * c)[:, None])
        moved = np.clip(local[active] - np.clip(step, -1, 1), -2, 2)
        stuck = (moved == local[active]).all(axis=1)
        local[active] = moved
        active = active[~stuck]
    miss = np.einsum("ck,ckx->cx", cell_type.functions(local), corners)
    return local, np.where(np.abs(miss).max(axis=1, initial=0) <= 1e-9 * scale, cell_type.outside(local), np.inf)
