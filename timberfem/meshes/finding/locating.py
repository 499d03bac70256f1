"""Find the cells that contain given points, and the points' local coordinates in them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from timberfem.arrays import Bools, Floats, Ints, ranges
from timberfem.meshes.cell_types import CELL_TYPES, CellType
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.topology import CellCount

_SHARPEST = 0.8  # radians: cells that meet at a larger angle form a fold, and stand for no smooth curve
_BULGE = 0.15  # of a cell's extent: room for curved edges and for the slack


@dataclass(frozen=True, eq=False)
class Hits:
    """Pairs of a point and a cell that holds it, sorted by point and then from the best fit to the worst."""

    points: Ints
    cells: Ints
    local: Floats  # [hit, dimension]
    distances: Floats  # from a line or a surface in space; else zero

    def best(self) -> "Hits":
        """One hit per point that has any."""
        return self.take(np.unique(self.points, return_index=True)[1])

    def take(self, rows: Ints | Bools) -> "Hits":
        return Hits(self.points[rows], self.cells[rows], self.local[rows], self.distances[rows])


class Locator:
    """Locates points in the cells of one dimension. Surface cells in the x-y plane take no notice of z."""

    def __init__(self, mesh: Mesh, dimension: int = 2) -> None:
        self.mesh, self.dimension, self.topology = mesh, dimension, CellCount(mesh, dimension)
        self._axes = 2 if dimension == 2 and mesh.is_plane else 3

    def locate(self, points: Floats, slack: float = 0.02, among: Bools | None = None) -> Hits:
        """All cells that hold each point. A point in none may lie outside one by `slack`, in local coordinates.

        That slack lets a point on a curved boundary be found, although the cells only approximate the curve. On lines
        and on surfaces in space the nearest point is taken. It may be as far away as the slack, plus what straight
        cells miss of the curve that they and their neighbours describe. `among` marks the cells to be searched.
        """
        if points.shape[1] < self._axes:
            points = np.column_stack([points, np.full(len(points), self.mesh.points[0, 2] * self.mesh.is_plane)])
        points = points[:, : self._axes]
        point, cell = _candidates(points, *self.bounds)
        if among is not None:
            point, cell = point[among[cell]], cell[among[cell]]
        local, (outside, distance) = np.zeros((len(cell), self.dimension)), np.zeros((2, len(cell)))
        embedded = self.dimension < self._axes
        for cell_type, mine, nodes in self._by_type(cell):
            corners = self.mesh.points[nodes, : self._axes]
            local[mine], outside[mine] = invert_map(cell_type, corners, points[point[mine]])
            if embedded:
                local[mine] = cell_type.clamped(local[mine])
                nearest = np.einsum("ck,ckx->cx", cell_type.functions(local[mine]), corners)
                distance[mine] = np.linalg.norm(nearest - points[point[mine]], axis=1)
        misfit = np.where(outside <= slack, outside, np.inf)
        if embedded:
            size, kink = (values[cell] for values in self._sizes_and_kinks)
            near = (outside <= slack + kink**2 / 2) & (distance <= size * (slack / 2 + kink / 4))
            misfit = np.where(near, distance / self.mesh.size, np.inf)
        best = np.full(len(points), np.inf)
        np.minimum.at(best, point, misfit)
        kept = np.flatnonzero(np.isfinite(misfit) & (misfit <= np.maximum(best[point], 0) + 1e-7))
        kept = kept[np.lexsort((cell[kept], np.round(outside[kept], 6), point[kept]))]
        return Hits(point[kept], cell[kept], local[kept], distance[kept])

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        """The lower and upper corners [axis, cell] of boxes round the cells, with room for bulging edges."""
        low, high = np.empty((2, self._axes, self.topology.cell_count))
        for axis, x in enumerate(np.ascontiguousarray(self.mesh.points.T[: self._axes])):
            for name, cells in self.topology.blocks.items():
                own, first = x.take(cells.T), self.topology.first_cell[name]
                low[axis, first : first + len(cells)] = own.min(axis=0)
                high[axis, first : first + len(cells)] = own.max(axis=0)
        margin = _BULGE * (high - low)
        if self.dimension < self._axes:
            size, kink = self._sizes_and_kinks
            margin = margin + size * (_BULGE / 2 + kink / 4)
        return low - margin, high + margin

    @cached_property
    def _sizes_and_kinks(self) -> tuple[Floats, Floats]:
        """For lines and surfaces: the length of each cell, and about the largest angle between it and a neighbour."""
        points, count = self.mesh.points, self.topology.cell_count
        sizes, kinks, directions = np.zeros(count), np.zeros(count), np.zeros((count, 3))
        spread = np.zeros((len(points), 3, 3))  # the sum of d d' around each node, the same whichever way cells run
        blocks = list(self._by_type(np.arange(count)))
        for cell_type, mine, nodes in blocks:
            corners = nodes[:, : cell_type.corners]
            sizes[mine] = np.linalg.norm(points[corners] - points[np.roll(corners, 1, axis=1)], axis=2).max(axis=1)
            tangents = cell_type.derivatives(cell_type.centre[None])[0] @ points[nodes]
            d = tangents[:, 0] if self.dimension == 1 else np.cross(tangents[:, 0], tangents[:, 1])
            directions[mine] = d = d / np.linalg.norm(d, axis=1, keepdims=True)
            np.add.at(spread, corners, (d[:, :, None] * d[:, None])[:, None])
        for cell_type, mine, nodes in blocks:
            around, d = spread[nodes[:, : cell_type.corners]], directions[mine]
            aligned = np.einsum("ci,cnij,cj->cn", d, around, d) / np.einsum("cnii->cn", around)
            angles = np.sqrt(2 * np.maximum(1 - aligned, 0))
            kinks[mine] = np.where(angles < _SHARPEST, angles, 0).max(axis=1)
        return sizes, kinks

    def _by_type(self, cell: Ints) -> Iterator[tuple[CellType, Bools, Ints]]:
        """For each block: its type, which of some cells belong to it, and their nodes."""
        for name, cells in self.topology.blocks.items():
            row = cell - self.topology.first_cell[name]
            mine = (row >= 0) & (row < len(cells))
            yield CELL_TYPES[name], mine, cells[row[mine]]


def _candidates(points: Floats, low: Floats, high: Floats) -> tuple[Ints, Ints]:
    """Pairs of a point and a box that holds it.

    The points are sorted along the axis on which they spread most, within strips across the other axes.
    """
    if not len(points):
        return np.empty(0, dtype=np.int64), np.empty(0, dtype=np.int64)
    box = np.flatnonzero(((low <= points.max(axis=0)[:, None]) & (high >= points.min(axis=0)[:, None])).all(axis=0))
    *across, along = np.argsort(np.ptp(points, axis=0))
    strip_of_point, strip = np.zeros(len(points), dtype=np.int64), np.zeros(len(box), dtype=np.int64)
    step = int(len(points) ** (2 / 3)) + 1
    for axis in across:
        borders = np.unique(np.sort(points[:, axis])[step::step])
        strip_of_point = strip_of_point * (len(borders) + 1) + np.searchsorted(borders, points[:, axis])
        rows, met = ranges(np.searchsorted(borders, low[axis, box]), np.searchsorted(borders, high[axis, box]) + 1)
        box, strip = box[rows], strip[rows] * (len(borders) + 1) + met
    positions = np.sort(points[:, along])
    keys = strip_of_point * len(points) + np.searchsorted(positions, points[:, along])
    order = np.argsort(keys, kind="stable")
    first, stop = (
        np.searchsorted(keys[order], strip * len(points) + ranks)
        for ranks in (
            np.searchsorted(positions, low[along, box]),
            np.searchsorted(positions, high[along, box], "right"),
        )
    )
    rows, places = ranges(first, stop)
    point, box = order[places], box[rows]
    for axis in across:
        held = (low[axis, box] <= points[point, axis]) & (points[point, axis] <= high[axis, box])
        point, box = point[held], box[held]
    return point, box


def invert_map(cell_type: CellType, corners: Floats, points: Floats) -> tuple[Floats, Floats]:
    """Local coordinates of one point per cell [cell, node, axis] by Newton's method, and how far outside they lie.

    With more axes than the cell has dimensions, they are those of the foot of the perpendicular.
    """
    local = np.tile(cell_type.centre, (len(points), 1))
    corners = corners - points[:, None]
    scale = np.abs(corners).max(axis=(1, 2), initial=0)
    embedded = cell_type.dimension < corners.shape[2]
    active = np.arange(len(points))
    for _ in range(40):
        miss = np.einsum("ck,ckx->cx", cell_type.functions(local[active]), corners[active])
        unsettled = np.abs(miss).max(axis=1) > 1e-14 * scale[active]
        active, miss = active[unsettled], miss[unsettled]
        if not len(active):
            break
        tangents = cell_type.derivatives(local[active]) @ corners[active]
        if embedded:
            tangents, miss = tangents @ tangents.swapaxes(1, 2), np.einsum("cax,cx->ca", tangents, miss)
        moved = np.clip(local[active] - np.clip(_solve(tangents, miss), -1, 1), -2, 2)
        stuck = np.abs(moved - local[active]).max(axis=1) <= 1e-13
        local[active] = moved
        active = active[~stuck]
    if embedded:
        return local, cell_type.outside(local)
    miss = np.einsum("ck,ckx->cx", cell_type.functions(local), corners)
    return local, np.where(np.abs(miss).max(axis=1, initial=0) <= 1e-9 * scale, cell_type.outside(local), np.inf)


def _solve(rows: Floats, wanted: Floats) -> Floats:
    """The combination of one to three rows [cell, row, axis] that gives a vector, by Cramer's rule."""
    if rows.shape[1] == 3:
        cofactors = np.cross(rows[:, [1, 2, 0]], rows[:, [2, 0, 1]])
    else:
        cofactors = rows[:, ::-1, ::-1] * np.array([[1, -1], [-1, 1]]) if rows.shape[1] == 2 else np.ones_like(rows)
    determinants = np.einsum("cx,cx->c", cofactors[:, 0], rows[:, 0])
    with np.errstate(all="ignore"):
        return np.nan_to_num(np.einsum("cax,cx->ca", cofactors, wanted) / determinants[:, None])
