"""A grid of any cells as the triangles and lines that can be seen of it."""

from dataclasses import dataclass

import numpy as np

from timberfem.arrays import Ints
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.output.vtu import Piece

_TRIANGLES = {
    "triangle": [[0, 1, 2]],
    "triangle6": [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]],
    "quad": [[0, 1, 2], [0, 2, 3]],
    "quad8": [[0, 4, 7], [4, 1, 5], [5, 2, 6], [6, 3, 7], [4, 5, 6], [4, 6, 7]],
    "quad9": [[0, 4, 8], [4, 1, 8], [1, 5, 8], [5, 2, 8], [2, 6, 8], [6, 3, 8], [3, 7, 8], [7, 0, 8]],
}


@dataclass(frozen=True, eq=False)
class Surface:
    triangles: Ints
    edges: Ints  # of the cells, in straight parts
    outline: Ints
    lines: Ints  # of beams, rods, joints and contacts


def surface_of(grid: Piece) -> Surface:
    faces: dict[str, list[Ints]] = {}
    sides: dict[str, list[Ints]] = {}
    pairs: list[Ints] = [np.empty((0, 2), dtype=np.int64)]
    triangles: list[Ints] = [np.empty((0, 3), dtype=np.int64)]
    lines, edges = list(pairs), list(pairs)
    for name, cells in grid.cells:
        kind = CELL_TYPES[name]
        if kind.dimension == 1:
            lines.append(_straight(cells))
        elif kind.dimension == 2:
            faces.setdefault(name, []).append(cells)
        else:
            for facet, facet_type in zip(kind.facets, kind.facet_types, strict=True):
                sides.setdefault(facet_type.name, []).append(cells[:, facet])
    for name, blocks in sides.items():
        faces.setdefault(name, []).append(_single(np.concatenate(blocks)))
    for name, blocks in faces.items():
        cells = np.concatenate(blocks)
        triangles.append(cells[:, _TRIANGLES[name]].reshape(-1, 3))
        edges += [_straight(cells[:, edge]) for edge in CELL_TYPES[name].facets]
    every = np.concatenate(edges)
    return Surface(np.concatenate(triangles), every, _single(every), np.concatenate(lines))


def _straight(lines: Ints) -> Ints:
    return lines if lines.shape[1] == 2 else lines[:, [0, 2, 2, 1]].reshape(-1, 2)


def _single(rows: Ints) -> Ints:
    """The rows whose nodes no other row has."""
    keys = np.sort(rows, axis=1)
    order = np.lexsort(keys.T)
    repeats = (keys[order[1:]] == keys[order[:-1]]).all(axis=1)
    return rows[order[~(np.append(repeats, False) | np.append(False, repeats))]] if len(rows) else rows
