"""Follow a straight line through the cells of a mesh."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from timberfem.arrays import Bools, Floats, Ints
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.finding.locating import Hits, Locator
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.topology import topology_of

_HALVINGS = 14
_SAME = 1e-9  # of the line's length


@dataclass(frozen=True, eq=False)
class Trace:
    """The line in stretches, each of which lies in one cell or outside all."""

    cuts: Floats  # [stretch + 1], from 0 to 1
    outer: Bools  # [stretch + 1]: where it passes a boundary, which may be the face of a crack
    inside: Bools  # [stretch]


def trace(locator: Locator, start: Floats, end: Floats) -> Trace:
    cuts, outer = _edge_crossings(locator.mesh, start, end) if locator.mesh.is_plane else _changes(locator, start, end)
    within = (cuts > _SAME) & (cuts < 1 - _SAME)
    cuts, outer = np.append(cuts[within], [0, 1]), np.append(outer[within], [True, True])
    order = np.argsort(cuts)
    firsts = np.flatnonzero(np.diff(cuts[order], prepend=-1) > _SAME)
    cuts, outer = cuts[order][firsts], np.logical_or.reduceat(outer[order], firsts)
    middles = start + np.outer((cuts[1:] + cuts[:-1]) / 2, end - start)
    return Trace(cuts, outer, np.isin(np.arange(len(middles)), locator.locate(middles).points))


def shape_weights(locator: Locator, hits: Hits, node_count: int) -> sparse.csr_array:
    """The matrix [hit, node] that interpolates nodal values."""
    weights = sparse.csr_array((len(hits.cells), node_count))
    for name, cells in locator.topology.blocks.items():
        rows = hits.cells - locator.topology.first_cell[name]
        mine = np.flatnonzero((rows >= 0) & (rows < len(cells)))
        values = CELL_TYPES[name].functions(hits.local[mine])
        values[np.abs(values) < 1e-12] = 0
        indices = np.repeat(mine, cells.shape[1]), cells[rows[mine]].ravel()
        weights = weights + sparse.csr_array((values.ravel(), indices), shape=weights.shape)
    return weights


def _changes(locator: Locator, start: Floats, end: Floats) -> tuple[Floats, Bools]:
    """Where the line passes from cell to cell in space, by bisection, and whether it enters or leaves the body."""

    def cells_at(places: Floats) -> Ints:
        hits = locator.locate(start + np.outer(places, end - start), slack=1e-6).best()
        cells = np.full(len(places), -1)
        cells[hits.points] = hits.cells
        return cells

    low, high = locator.bounds
    count = int(np.clip(2 * np.linalg.norm(end - start) / np.median((high - low).max(axis=0)), 16, 2000))
    places = (np.arange(count + 1) + 0.382 * (np.arange(count + 1) % count > 0)) / count  # off any regular grid
    cells = cells_at(places)
    for _ in range(_HALVINGS):
        at = np.flatnonzero(np.diff(cells)) + 1
        if not len(at):
            break
        middles = (places[at - 1] + places[at]) / 2
        places, cells = np.insert(places, at, middles), np.insert(cells, at, cells_at(middles))
    at = np.flatnonzero(np.diff(cells))
    cuts, outer = (places[at] + places[at + 1]) / 2, np.minimum(cells[at], cells[at + 1]) < 0
    apart = (np.diff(cuts, prepend=0) > 1e-3 / count) & (cuts < 1 - 1e-3 / count)
    return cuts[apart], outer[apart]


def _edge_crossings(mesh: Mesh, start: Floats, end: Floats) -> tuple[Floats, Bools]:
    """Where the line crosses edges in the x-y plane, and whether each lies on the boundary."""
    topology, direction = topology_of(mesh), (end - start)[:2]
    across, along = (np.array([[-direction[1], direction[0]], direction]) / (direction @ direction)) @ (
        mesh.points[:, :2] - start[:2]
    ).T

    def parabola(values: Floats) -> tuple[Floats, Floats, Floats]:
        """The coefficients of 1, xi and xi² along every edge."""
        first, last, middle = values[topology.nodes.T]
        middle = np.where(topology.nodes[:, 2] >= 0, middle, (first + last) / 2)
        return middle, (last - first) / 2, (first + last) / 2 - middle

    c, b, a = parabola(across)
    met = np.flatnonzero((np.abs(c) <= np.abs(a) + np.abs(b) + _SAME) & (np.abs(a) + np.abs(b) > _SAME))
    c, b, a = c[met], b[met], a[met]
    with np.errstate(divide="ignore", invalid="ignore"):
        q = -(b + np.copysign(np.sqrt(b * b - 4 * a * c), b)) / 2
        roots = np.array([q / a, c / q])
    root, edge = np.nonzero(np.abs(roots) <= 1 + 1e-7)
    xi, edge = roots[root, edge], met[edge]
    c, b, a = (coefficient[edge] for coefficient in parabola(along))
    return c + xi * (b + xi * a), topology.twins[edge] < 0
