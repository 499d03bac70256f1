"""Follow a straight line through the cells of a mesh."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from timberfem.arrays import Bools, Floats
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.locating import Hits, Locator
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.topology import topology_of

_SAME = 1e-9  # of the line's length


@dataclass(frozen=True, eq=False)
class Trace:
    """The line in stretches, each of which lies in one cell or outside all."""

    cuts: Floats  # [stretch + 1], from 0 to 1
    outer: Bools  # [stretch + 1]: where it passes a boundary, which may be the face of a crack
    inside: Bools  # [stretch]


def trace(locator: Locator, start: Floats, end: Floats) -> Trace:
    cuts, outer = _edge_crossings(locator.mesh, start, end)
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
