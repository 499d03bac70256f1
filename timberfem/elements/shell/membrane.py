"""The membrane strains of shell cells, which depend on the translations alone."""

import numpy as np

from timberfem.arrays import Floats
from timberfem.elements.shell import kernels
from timberfem.elements.shell.surface import Surface
from timberfem.elements.shell.tying import tables
from timberfem.meshes.cell_types import CellType


def membrane_matrices(corners: Floats, cell_type: CellType, surface: Surface, stiffness: Floats) -> Floats:
    """B [cell, point, 3, node * 3] in the axes of the surface. `stiffness` is the section's A.

    Tied strains alone fail the patch test on distorted cells. So we find the displacement of the cell's flat
    projection that has the same tied strains, and add what the tying takes from its strains. A flat cell then is
    the ordinary plane element, and a curved one is free of strain whenever its tied strains vanish. This carries the
    idea of MITC4+ (Ko, Lee and Bathe 2017) over to every cell type.
    """
    table = tables(cell_type)
    count, points = surface.areas.shape
    corners = corners - corners.mean(axis=1, keepdims=True)
    strains = _covariant(table.membrane, corners)
    if cell_type.name != "triangle":  # whose strains lose nothing
        flat = corners @ surface.plane.swapaxes(1, 2)
        tied, lost = _covariant(table.membrane, flat), _covariant(table.compatible - table.membrane, flat)
        _join_collapsed(corners, cell_type, tied, lost)
        strains += lost @ _least_squares(tied, tied, strains)
    strains = strains.reshape(count, points, 3, -1)
    kernels.to_cartesian(surface.inverses, strains)
    if cell_type.name == "quad":
        modes = _enhanced_modes(corners, cell_type, surface)
        stresses = (stiffness @ modes * surface.areas[..., None, None]).reshape(count, -1, 4)
        modes = modes.reshape(count, -1, 4)
        strains -= (modes @ _least_squares(stresses, modes, strains.reshape(count, 12, -1))).reshape(strains.shape)
    return strains


def _covariant(table: Floats, corners: Floats) -> Floats:
    """[cell, point * 3, node * axis] from a table [point, 3, m, n] and positions [cell, m, axis]."""
    return (table.swapaxes(2, 3).reshape(-1, corners.shape[1]) @ corners).reshape(len(corners), 3 * len(table), -1)


def _join_collapsed(corners: Floats, cell_type: CellType, *matrices: Floats) -> None:
    """Let the nodes of a side without length move as one, in matrices [cell, row, node * 2]."""
    for facet in cell_type.facets:
        cells = np.flatnonzero((corners[:, facet[0]] == corners[:, facet[1]]).all(axis=1))
        for matrix in matrices if len(cells) else ():
            by_node = matrix[cells].reshape(len(cells), matrix.shape[1], -1, 2)
            by_node[:, :, facet] = by_node[:, :, facet].mean(axis=2, keepdims=True)
            matrix[cells] = by_node.reshape(len(cells), matrix.shape[1], -1)


def _least_squares(tests: Floats, trials: Floats, targets: Floats) -> Floats:
    """The mixtures of `trials` that no column of `tests` can tell from the `targets`."""
    transposed = np.ascontiguousarray(tests.swapaxes(1, 2))
    mixtures = transposed @ targets
    kernels.solve_semidefinite(transposed @ trials, mixtures)
    return mixtures


def _enhanced_modes(corners: Floats, cell_type: CellType, surface: Surface) -> Floats:
    """The four strain modes [cell, point, 3, 4] of Simo and Rifai (1990), which let four nodes bend in their plane."""
    xi, eta = tables(cell_type).rule.points.T
    modes = np.zeros((*surface.areas.shape, 3, 4))
    modes[..., 0, 0] = modes[..., 2, 2] = xi / surface.areas
    modes[..., 1, 1] = modes[..., 2, 3] = eta / surface.areas
    tangents = cell_type.derivatives(cell_type.centre[None])[0] @ corners
    duals = np.cross(tangents[:, ::-1], np.cross(tangents[:, :1], tangents[:, 1:])) * np.array([[1], [-1]])
    duals /= np.linalg.norm(duals, axis=2, keepdims=True)
    inverses = (surface.axes.reshape(len(corners), -1, 3) @ duals.swapaxes(1, 2)).reshape(len(corners), -1, 3, 2)
    kernels.to_cartesian(np.ascontiguousarray(inverses[:, :, :2]), modes)
    return modes
