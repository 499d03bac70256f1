"""Kernels of the shell element (Chapelle and Bathe 2011, The Finite Element Analysis of Shells).

A point at the height z above the surface x lies at x + z d and moves by u + z w. The director d and its change
w = theta x d are interpolated from the nodes. With commas for derivatives along the axes t_1 and t_2 of the surface:

    membrane   eps_ij = sym(t_i . u,j)
    bending    kappa_ij = sym(t_i . w,j + d,i . u,j - (d,i . t_k) eps_kj)      (Sanders 1959; Koiter 1960)
    shear      gamma_i = t_i . w + d . u,i
    drilling   theta . t_3 - (t_2 . u,1 - t_1 . u,2) / 2                       (Hughes and Brezzi 1989)

All of them vanish in a rigid motion, whatever the shape of the cell and the tilt of its directors.
"""

from typing import TypeAlias

import numpy as np

from timberfem.arrays import Floats
from timberfem.compiled import kernel, subroutine

_Vector: TypeAlias = tuple[float, float, float]


@subroutine
def _dot(a: _Vector, b: _Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@subroutine
def _cross(a: _Vector, b: _Vector) -> _Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@subroutine
def _mix(p: float, a: _Vector, q: float, b: _Vector) -> _Vector:
    return p * a[0] + q * b[0], p * a[1] + q * b[1], p * a[2] + q * b[2]


@subroutine
def _unit(a: _Vector) -> _Vector:
    scale = 1 / np.sqrt(_dot(a, a))
    return scale * a[0], scale * a[1], scale * a[2]


@subroutine
def _row(vectors: Floats, cell: int, row: int) -> _Vector:
    return vectors[cell, row, 0], vectors[cell, row, 1], vectors[cell, row, 2]


@subroutine
def _tangents(axes: Floats, cell: int, point: int) -> tuple[_Vector, _Vector]:
    return (
        (axes[cell, point, 0, 0], axes[cell, point, 0, 1], axes[cell, point, 0, 2]),
        (axes[cell, point, 1, 0], axes[cell, point, 1, 1], axes[cell, point, 1, 2]),
    )


@subroutine
def _slopes(values: Floats, cell: int, derivatives: Floats, point: int) -> tuple[_Vector, _Vector]:
    """The derivatives of a nodal vector along xi and eta."""
    first = second = (0.0, 0.0, 0.0)
    for node in range(1, values.shape[1]):
        offset = _mix(1.0, _row(values, cell, node), -1.0, _row(values, cell, 0))
        first = _mix(1.0, first, derivatives[point, 0, node], offset)
        second = _mix(1.0, second, derivatives[point, 1, node], offset)
    return first, second


@kernel
def surface_points(
    corners: Floats,
    guides: Floats,
    derivatives: Floats,
    weights: Floats,
    axes: Floats,
    inverses: Floats,
    areas: Floats,
    plane: Floats,
) -> None:
    """Fill the arrays of a `Surface`. Its x axes are the projections of `guides` [cell, point, 3]."""
    for cell in range(corners.shape[0]):
        mean_normal = mean_tangent = (0.0, 0.0, 0.0)
        for point in range(len(weights)):
            a_1, a_2 = _slopes(corners, cell, derivatives, point)
            spanned = _cross(a_1, a_2)
            t_3 = _unit(spanned)
            t_2 = _unit(_cross(t_3, _row(guides, cell, point)))
            t_1 = _cross(t_2, t_3)
            for k in range(3):
                axes[cell, point, 0, k], axes[cell, point, 1, k], axes[cell, point, 2, k] = t_1[k], t_2[k], t_3[k]
            determinant = _dot(spanned, t_3)
            areas[cell, point] = weights[point] * determinant
            inverses[cell, point, 0, 0] = _dot(a_2, t_2) / determinant
            inverses[cell, point, 0, 1] = -_dot(a_1, t_2) / determinant
            inverses[cell, point, 1, 0] = -_dot(a_2, t_1) / determinant
            inverses[cell, point, 1, 1] = _dot(a_1, t_1) / determinant
            mean_normal = _mix(1.0, mean_normal, weights[point], spanned)
            mean_tangent = _mix(1.0, mean_tangent, weights[point], a_1)
        across = _unit(_cross(mean_normal, mean_tangent))
        along = _unit(_cross(across, mean_normal))
        for k in range(3):
            plane[cell, 0, k], plane[cell, 1, k] = along[k], across[k]


@kernel
def to_cartesian(inverses: Floats, strains: Floats) -> None:
    """Turn covariant strains [cell, point, (11, 22, 2 * 12), column] into (xx, yy, 2 * xy), in place."""
    for cell in range(strains.shape[0]):
        for point in range(strains.shape[1]):
            a, b = inverses[cell, point, 0, 0], inverses[cell, point, 0, 1]
            c, d = inverses[cell, point, 1, 0], inverses[cell, point, 1, 1]
            for k in range(strains.shape[3]):
                e_11, e_22, e_12 = strains[cell, point, 0, k], strains[cell, point, 1, k], strains[cell, point, 2, k]
                strains[cell, point, 0, k] = a * a * e_11 + b * b * e_22 + a * b * e_12
                strains[cell, point, 1, k] = c * c * e_11 + d * d * e_22 + c * d * e_12
                strains[cell, point, 2, k] = 2 * (a * c * e_11 + b * d * e_22) + (a * d + b * c) * e_12


@kernel
def solve_semidefinite(matrices: Floats, sides: Floats) -> None:
    """Gauss-Jordan elimination of small symmetric systems, in place. A slight shift lets them be singular."""
    size = matrices.shape[1]
    for cell in range(matrices.shape[0]):
        trace = 0.0
        for i in range(size):
            trace += matrices[cell, i, i]
        for i in range(size):
            matrices[cell, i, i] += 1e-14 * trace
        for i in range(size):
            inverse = 1 / matrices[cell, i, i]
            for j in range(size):
                factor = matrices[cell, j, i] * inverse
                if j != i:
                    for k in range(i + 1, size):
                        matrices[cell, j, k] -= factor * matrices[cell, i, k]
                    for k in range(sides.shape[2]):
                        sides[cell, j, k] -= factor * sides[cell, i, k]
        for i in range(size):
            inverse = 1 / matrices[cell, i, i]
            for k in range(sides.shape[2]):
                sides[cell, i, k] *= inverse


@kernel
def strain_matrices(
    corners: Floats,
    directors: Floats,
    surface: tuple[Floats, ...],
    membrane: Floats,
    functions: Floats,
    derivatives: Floats,
    shear: Floats,
    B: Floats,
) -> None:
    """B [cell, point, 9, slot + bubble]: the eight section strains and the drilling strain, from unit displacements.

    B must come filled with zeros. The two columns of the bubble, if any, move the director in the cell's mean plane.
    """
    axes, inverses, _, plane = surface
    nodes = corners.shape[1]
    for cell in range(B.shape[0]):
        for point in range(B.shape[1]):
            t_1, t_2 = _tangents(axes, cell, point)
            t_3 = _cross(t_1, t_2)
            j_11, j_12 = inverses[cell, point, 0, 0], inverses[cell, point, 0, 1]
            j_21, j_22 = inverses[cell, point, 1, 0], inverses[cell, point, 1, 1]
            d_xi, d_eta = _slopes(directors, cell, derivatives, point)
            d_1, d_2 = _mix(j_11, d_xi, j_12, d_eta), _mix(j_21, d_xi, j_22, d_eta)
            b_11, b_12, b_21, b_22 = _dot(d_1, t_1), _dot(d_1, t_2), _dot(d_2, t_1), _dot(d_2, t_2)
            for n in range(derivatives.shape[2]):
                N_1 = j_11 * derivatives[point, 0, n] + j_12 * derivatives[point, 1, n]
                N_2 = j_21 * derivatives[point, 0, n] + j_22 * derivatives[point, 1, n]
                a_xi = a_eta = d_xi = d_eta = (0.0, 0.0, 0.0)
                for m in range(nodes):
                    offset = _mix(1.0, _row(corners, cell, m), -1.0, _row(corners, cell, 0))
                    a_xi = _mix(1.0, a_xi, shear[point, 0, m, n], offset)
                    a_eta = _mix(1.0, a_eta, shear[point, 1, m, n], offset)
                    if n < nodes:
                        d_xi = _mix(1.0, d_xi, shear[point, 0, n, m], _row(directors, cell, m))
                        d_eta = _mix(1.0, d_eta, shear[point, 1, n, m], _row(directors, cell, m))
                of_w = (
                    _mix(N_1, t_1, 0.0, t_2),
                    _mix(0.0, t_1, N_2, t_2),
                    _mix(N_2, t_1, N_1, t_2),
                    _mix(j_11, a_xi, j_12, a_eta),
                    _mix(j_21, a_xi, j_22, a_eta),
                )
                if n == nodes:
                    for row in range(5):
                        for k in range(2):
                            B[cell, point, 3 + row, 6 * n + k] = _dot(of_w[row], _row(plane, cell, k))
                    continue
                for row in range(5):
                    of_theta = _cross(_row(directors, cell, n), of_w[row])
                    for k in range(3):
                        B[cell, point, 3 + row, 6 * n + 3 + k] = of_theta[k]
                for k in range(3):
                    u = 6 * n + k
                    for row in range(3):
                        B[cell, point, row, u] = membrane[cell, point, row, 3 * n + k]
                    e_11, e_22, e_12 = N_1 * t_1[k], N_2 * t_2[k], (N_2 * t_1[k] + N_1 * t_2[k]) / 2
                    B[cell, point, 3, u] = N_1 * d_1[k] - b_11 * e_11 - b_12 * e_12
                    B[cell, point, 4, u] = N_2 * d_2[k] - b_21 * e_12 - b_22 * e_22
                    B[cell, point, 5, u] = (
                        N_2 * d_1[k] + N_1 * d_2[k] - (b_11 + b_22) * e_12 - b_12 * e_22 - b_21 * e_11
                    )
                    B[cell, point, 6, u] = j_11 * d_xi[k] + j_12 * d_eta[k]
                    B[cell, point, 7, u] = j_21 * d_xi[k] + j_22 * d_eta[k]
                    B[cell, point, 8, u] = (N_2 * t_1[k] - N_1 * t_2[k]) / 2
                    B[cell, point, 8, u + 3] = functions[point, n] * t_3[k]


@kernel
def stress_matrices(B: Floats, moduli: Floats, drilling: Floats, areas: Floats, stresses: Floats) -> None:
    """C B dA, for the section's moduli [cell or 1, point or 1, 8, 8] and the drilling stiffness [cell]."""
    for cell in range(B.shape[0]):
        for point in range(B.shape[1]):
            c, p = min(cell, moduli.shape[0] - 1), min(point, moduli.shape[1] - 1)
            for i in range(8):
                for k in range(B.shape[3]):
                    stresses[cell, point, i, k] = 0.0
                for j in range(8):
                    modulus = moduli[c, p, i, j] * areas[cell, point]
                    if modulus != 0:
                        for k in range(B.shape[3]):
                            stresses[cell, point, i, k] += modulus * B[cell, point, j, k]
            for k in range(B.shape[3]):
                stresses[cell, point, 8, k] = drilling[cell] * areas[cell, point] * B[cell, point, 8, k]


@kernel
def condense(rows: Floats, matrices: Floats) -> None:
    """Eliminate the two bubbles from stiffness matrices, given the bubbles' own rows [cell, 2, slot + 2]."""
    size = matrices.shape[1]
    for cell in range(matrices.shape[0]):
        a, b, d = rows[cell, 0, size], rows[cell, 0, size + 1], rows[cell, 1, size + 1]
        inverse = 1 / (a * d - b * b)
        for i in range(size):
            first = (d * rows[cell, 0, i] - b * rows[cell, 1, i]) * inverse
            second = (a * rows[cell, 1, i] - b * rows[cell, 0, i]) * inverse
            for j in range(size):
                matrices[cell, i, j] -= first * rows[cell, 0, j] + second * rows[cell, 1, j]


@kernel
def soften_shear(axes: Floats, areas: Floats, factors: Floats, B: Floats) -> None:
    """Multiply the transverse shear's departure from its mean, as a vector in space, by each cell's factor."""
    for cell in range(B.shape[0]):
        area = 0.0
        for point in range(B.shape[1]):
            area += areas[cell, point]
        for k in range(B.shape[3]):
            mean = (0.0, 0.0, 0.0)
            for point in range(B.shape[1]):
                t_1, t_2 = _tangents(axes, cell, point)
                shear = _mix(B[cell, point, 6, k], t_1, B[cell, point, 7, k], t_2)
                mean = _mix(1.0, mean, (1 - factors[cell]) * areas[cell, point] / area, shear)
            for point in range(B.shape[1]):
                t_1, t_2 = _tangents(axes, cell, point)
                B[cell, point, 6, k] = factors[cell] * B[cell, point, 6, k] + _dot(mean, t_1)
                B[cell, point, 7, k] = factors[cell] * B[cell, point, 7, k] + _dot(mean, t_2)
