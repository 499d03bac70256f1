"""Boxes of every volume cell type."""

from functools import cache
from itertools import permutations

import numpy as np

from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.checking.building import build_mesh

VOLUME_TYPES = [name for name, kind in CELL_TYPES.items() if kind.dimension == 3]


def _corners_in_unit_cube(shape):
    if shape == "hexahedron":
        return [(CELL_TYPES[shape].reference_nodes + 1) / 2]
    if shape == "wedge":
        halves = [(0, 0), (1, 0), (1, 1)], [(0, 0), (1, 1), (0, 1)]
        return [np.array([(*corner, z) for z in (0, 1) for corner in half]) for half in halves]
    paths = [np.cumsum([(0, 0, 0), *steps], axis=0) for steps in permutations(np.eye(3))]
    return [path if np.linalg.det(path[1:]) > 0 else path[[0, 2, 1, 3]] for path in paths]


@cache
def box(name, counts=(2, 2, 2), size=(1.0, 1.0, 1.0), distortion=0.0, curved=False):
    """A box from the origin. Inner nodes move by up to `distortion` cells; edges stay straight unless `curved`."""
    kind = CELL_TYPES[name]
    blend = CELL_TYPES[kind.shape].functions(kind.reference_nodes)
    origins = np.indices(counts).reshape(3, -1).T
    places = origins[:, None, None] + blend @ np.array(_corners_in_unit_cube(kind.shape))
    points, cells = np.unique(places.reshape(-1, 3), axis=0, return_inverse=True)
    cells = cells.reshape(-1, len(kind.nodes))
    inner = ((points > 0) & (points < counts)).all(axis=1, keepdims=True)
    shifts = inner * distortion * np.random.default_rng(1).uniform(-1, 1, points.shape)
    points[cells] = blend @ (points + shifts)[cells[:, : kind.corners]]
    return build_mesh((points + curved * 0.15 * shifts) / counts * size, {name: cells}, {})
