"""The senses of a shell's cells, and the normals of the smooth surface that they stand for."""

from collections.abc import Mapping

import numpy as np
from scipy import sparse

from timberfem.arrays import Bools, Floats, Ints, unit
from timberfem.errors import MeshError
from timberfem.meshes.cell_types import CELL_TYPES, CellType
from timberfem.meshes.geometry import Patch, integration_points
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.topology import components

FOLD = np.radians(25)  # cells that meet at a larger angle never stand for a smooth surface
_SLIGHT = np.radians(0.5)  # and at a smaller one they always do
_CLEAR_MAJORITY = 0.6  # of the area


def oriented(mesh: Mesh, rows: Mapping[str, Ints], sense_matters: bool) -> tuple[dict[str, Ints], list[str]]:
    """The nodes of some surface cells, turned so that neighbours' normals agree, and a report of what was turned.

    In each connected piece the larger area keeps its sense. Where three or more cells meet in an edge, only those
    that continue each other are neighbours. If `sense_matters`, a piece without a clear majority is an error.
    """
    cells = {name: mesh.cells[name][chosen] for name, chosen in rows.items()}
    starts = np.cumsum([0, *map(len, cells.values())])
    count, sides = int(starts[-1]), _Sides(mesh.points, cells)

    def cell_text(cell: int) -> str:
        block = int(np.searchsorted(starts, cell, side="right")) - 1
        name = list(cells)[block]
        return mesh.cell_text(name, rows[name][cell - starts[block]])

    joined = sides.alone | (sides.kinks < FOLD)
    a, b, opposed = sides.owners[sides.a[joined]], sides.owners[sides.b[joined]], sides.opposed[joined]
    if not opposed.any():
        return cells, []
    # Every cell appears twice, as it is and turned over. Each label then marks one face of one piece.
    faces = components(2 * count, np.r_[a, a + count], np.r_[b + count * opposed, b + count * ~opposed])
    front, back = faces[:count], faces[count:]
    if (twisted := opposed & (front == back)[a]).any():
        raise MeshError(
            f"the normals of {cell_text(a[twisted][0])} and {cell_text(b[twisted][0])} point to opposite sides, and "
            "turning cells cannot mend that: the surface has only one side, like a Möbius strip. Split it into two "
            "sections"
        )
    patches = (Patch(CELL_TYPES[name], nodes, nodes[:, 0], nodes[:, 0] < 0) for name, nodes in cells.items())
    areas = np.concatenate([integration_points(mesh.points, patch, 2).weights.sum(axis=1) for patch in patches])
    totals = np.bincount(front, areas, 2 * count)
    share = totals[front] / (totals[front] + totals[back])
    if sense_matters and (unclear := opposed & (np.maximum(share, 1 - share) < _CLEAR_MAJORITY)[a]).any():
        raise MeshError(
            f"the normals of {cell_text(a[unclear][0])} and {cell_text(b[unclear][0])} point to opposite sides. About "
            "half of the surface faces each way, so it is not clear which side is meant, and the results depend on "
            "it. Give the cells one sense in the mesh (in gmsh: ReverseMesh)"
        )
    turned = np.where(np.abs(share - 0.5) < 1e-9, front > back, share < 0.5)
    for (name, nodes), start in zip(cells.items(), starts, strict=False):
        cells[name] = np.where(turned[start : start + len(nodes), None], nodes[:, CELL_TYPES[name].mirrored], nodes)
    example = cell_text(int(turned.argmax()))
    return cells, [f"turned over {turned.sum()} of {count} cells to agree with their neighbours, such as {example}"]


def directors(points: Floats, cells: Mapping[str, Ints]) -> dict[str, Floats]:
    """Unit normals [cell, node, 3] for cells whose senses agree.

    Cells share them where the surface is smooth, and have their own at folds and where three or more meet in an edge.
    """
    sides = _Sides(points, cells)
    smooth = sides.smooth()
    a, b = sides.ends[sides.a[smooth]], sides.ends[sides.b[smooth]][:, [1, 0, 2]]
    shared = (a >= 0) & (b >= 0)
    fan = components(len(sides.nodes), a[shared], b[shared])  # the cells around a node that share its director
    weights, angles, rigid = np.ones(len(fan)), np.zeros(len(fan)), np.zeros(len(fan), dtype=bool)
    chords: list[Ints] = [np.empty((0, 2), dtype=np.int64)]
    for name, places in sides.places.items():
        if CELL_TYPES[name].order > 1:
            rigid[places] = True  # a curved cell knows its own normals
            continue
        corners = points[cells[name]]
        ahead, behind = (np.roll(corners, step, axis=1) - corners for step in (-1, 1))
        spanned, squares = np.linalg.norm(np.cross(ahead, behind), axis=-1), _dot(ahead, ahead) * _dot(behind, behind)
        weights[places] = np.divide(spanned, squares, out=np.zeros_like(spanned), where=squares > 0)  # Max (1999)
        weights[places] += 1e-9 * weights[places].max(axis=1, keepdims=True)
        angles[places] = np.arctan2(spanned, _dot(ahead, behind))
        chords.append(fan[places[:, np.column_stack(np.triu_indices(places.shape[1], 1))]].reshape(-1, 2))
    normals = unit(np.column_stack([np.bincount(fan, weights * values) for values in sides.normals.T]))
    positions = np.empty_like(normals)
    positions[fan] = points[sides.nodes]
    trust = 0.2 * np.minimum(np.bincount(fan, angles) / (2 * np.pi), 1) ** 8 + 1e-8 + 10 * np.bincount(fan, rigid)
    normals = _fitted(normals, positions, np.concatenate(chords), trust)
    return {name: normals[fan[places]] for name, places in sides.places.items()}


def cell_normals(corners: Floats, cell_type: CellType, local: Floats) -> Floats:
    """The cells' own unit normals [cell, point, 3]. Where a cell is degenerate, that of its centre stands in."""
    tangents = np.tensordot(corners, cell_type.derivatives(np.vstack([local, cell_type.centre])), (1, 2))
    normals = np.cross(tangents[..., 0], tangents[..., 1], axis=1).swapaxes(1, 2)
    regular = _dot(normals[:, :-1], normals[:, -1:]) > 1e-3 * _dot(normals[:, -1:], normals[:, -1:])
    return unit(np.where(regular[..., None], normals[:, :-1], normals[:, -1:]))


class _Sides:
    """The sides of some cells, and the pairs (a, b) of them that lie in one edge.

    A place is a node of a cell; places are counted through the blocks.
    """

    def __init__(self, points: Floats, cells: Mapping[str, Ints]) -> None:
        self.places: dict[str, Ints] = {}
        ends, far, owners, normals, middles = [], [], [], [], []
        first_place = first_cell = 0
        for name, nodes in cells.items():
            cell_type, facets = CELL_TYPES[name], np.array(CELL_TYPES[name].facets)
            self.places[name] = places = first_place + np.arange(nodes.size).reshape(nodes.shape)
            along = places[:, facets].reshape(-1, facets.shape[1])
            ends.append(np.pad(along, ((0, 0), (0, 3 - facets.shape[1])), constant_values=-1))
            far.append(nodes[:, (facets[:, :2] + [-1, 1]) % cell_type.corners].reshape(-1, 2))
            owners.append(np.repeat(first_cell + np.arange(len(nodes)), len(facets)))
            local = cell_type.reference_nodes
            found = cell_normals(points[nodes], cell_type, np.vstack([local, local[facets[:, :2]].mean(axis=1)]))
            normals.append(found[:, : len(local)].reshape(-1, 3))
            middles.append(found[:, len(local) :].reshape(-1, 3))
            first_place, first_cell = first_place + nodes.size, first_cell + len(nodes)
        self.nodes = np.concatenate([nodes.ravel() for nodes in cells.values()])  # of each place
        self.normals = np.concatenate(normals)  # of each place
        self.ends = np.concatenate(ends)  # [side, (start, end, middle or -1)], as places
        self.owners, self._far = np.concatenate(owners), np.concatenate(far)  # far: the corners off the side

        start, end = self.nodes[self.ends[:, :2]].T
        keys = np.where(
            start == end, -1 - np.arange(len(end)), np.minimum(start, end) * len(points) + np.maximum(start, end)
        )
        order = np.argsort(keys, kind="stable")
        _, edge, crowd = np.unique(keys, return_inverse=True, return_counts=True)
        pairs = [np.empty((2, 0), dtype=np.int64)]
        for step in range(1, crowd.max()):
            same = np.flatnonzero(keys[order[step:]] == keys[order[:-step]])
            pairs.append(order[np.array([same, same + step])])
        self.a, self.b = np.hstack(pairs)
        self.alone = crowd[edge[self.a]] == 2
        self.opposed = start[self.a] == start[self.b]  # cells of one sense run through their edge in opposite ways
        middle = np.concatenate(middles)
        self.kinks = np.arccos(np.clip(_dot(middle[self.a], middle[self.b]) * np.where(self.opposed, -1, 1), -1, 1))

    def smooth(self) -> Bools:
        """The pairs whose kink is that of a faceted surface: small, and not much larger than the kinks beside it."""
        gentle = self.alone & ~self.opposed & (self.kinks < FOLD)
        largest = np.zeros(self.nodes.max() + 1)
        np.maximum.at(largest, self.nodes[self.ends[self.a[gentle], :2]], self.kinks[gentle, None])
        beside = largest[self._far].min(axis=1)
        return gentle & (self.kinks < _SLIGHT + 4 * np.maximum(beside[self.a], beside[self.b]))


def _fitted(normals: Floats, positions: Floats, chords: Ints, trust: Floats) -> Floats:
    """Tilt the normals so that the mean of those at the ends of each chord is at right angles to it.

    That holds exactly on spheres and cylinders, and to second order on any smooth surface. It mends above all the
    normals at an edge of the surface, which have cells on one side only and get little `trust`.
    """
    keys = np.unique(chords.min(axis=1) * len(normals) + chords.max(axis=1))
    chords = np.column_stack(np.divmod(keys, len(normals)))
    along: Floats = positions[chords[:, 1]] - positions[chords[:, 0]]
    chords, along = chords[along.any(axis=1)], unit(along[along.any(axis=1)])[:, None]
    slopes = _dot(normals[chords], along)
    if np.abs(slopes.sum(axis=1)).max(initial=0) < 1e-12:
        return normals
    from scipy.sparse.linalg import cg  # slow to import

    entries, columns = along - slopes[..., None] * normals[chords], 3 * chords[..., None] + np.arange(3)
    rates = sparse.csr_array(
        (entries.ravel(), columns.ravel(), 6 * np.arange(len(chords) + 1)), (len(chords), normals.size)
    )
    matrix = rates.T.tocsr() @ rates + sparse.diags_array(np.repeat(trust, 3))
    tilts = cg(matrix, -rates.T @ slopes.sum(axis=1), rtol=1e-8, atol=1e-12, maxiter=500)[0]
    return unit(normals + tilts.reshape(-1, 3))


def _dot(a: Floats, b: Floats) -> Floats:
    return np.einsum("...i,...i->...", a, b)
