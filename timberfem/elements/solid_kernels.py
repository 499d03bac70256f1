"""Kernels of the isoparametric solid (Zienkiewicz and Taylor, The Finite Element Method).

Strains and stresses are in the order xx, yy, zz, xy, yz, xz, with engineering shear strains. Nodal vectors run ux, uy,
uz node by node. `gradients` [cell, point, axis, node] are those of the shape functions, and make up the B matrix;
`volumes` [cell, point] are Gauss weight times Jacobian determinant.
"""

from timberfem.arrays import Floats, Ints
from timberfem.compiled import kernel


@kernel
def shape_gradients(
    points: Floats, cells: Ints, derivatives: Floats, weights: Floats, gradients: Floats, volumes: Floats
) -> None:
    """Map the derivatives [point, axis, node] on the reference cell, with the axes r, s and t, to every real cell."""
    for cell in range(cells.shape[0]):
        first = cells[cell, 0]
        origin_x, origin_y, origin_z = points[first, 0], points[first, 1], points[first, 2]
        for point in range(derivatives.shape[0]):
            x_r = y_r = z_r = x_s = y_s = z_s = x_t = y_t = z_t = 0.0
            for node in range(1, cells.shape[1]):
                row = cells[cell, node]
                x, y, z = points[row, 0] - origin_x, points[row, 1] - origin_y, points[row, 2] - origin_z
                d_r, d_s, d_t = derivatives[point, 0, node], derivatives[point, 1, node], derivatives[point, 2, node]
                x_r, y_r, z_r = x_r + d_r * x, y_r + d_r * y, z_r + d_r * z
                x_s, y_s, z_s = x_s + d_s * x, y_s + d_s * y, z_s + d_s * z
                x_t, y_t, z_t = x_t + d_t * x, y_t + d_t * y, z_t + d_t * z
            r_x, r_y, r_z = y_s * z_t - z_s * y_t, z_s * x_t - x_s * z_t, x_s * y_t - y_s * x_t  # the cofactors
            s_x, s_y, s_z = y_t * z_r - z_t * y_r, z_t * x_r - x_t * z_r, x_t * y_r - y_t * x_r
            t_x, t_y, t_z = y_r * z_s - z_r * y_s, z_r * x_s - x_r * z_s, x_r * y_s - y_r * x_s
            determinant = x_r * r_x + y_r * r_y + z_r * r_z
            volumes[cell, point] = weights[point] * determinant
            inverse = 1 / determinant
            for node in range(cells.shape[1]):
                d_r, d_s, d_t = derivatives[point, 0, node], derivatives[point, 1, node], derivatives[point, 2, node]
                gradients[cell, point, 0, node] = (r_x * d_r + s_x * d_s + t_x * d_t) * inverse
                gradients[cell, point, 1, node] = (r_y * d_r + s_y * d_s + t_y * d_t) * inverse
                gradients[cell, point, 2, node] = (r_z * d_r + s_z * d_s + t_z * d_t) * inverse


@kernel
def small_strains(gradients: Floats, displacement: Floats, strains: Floats) -> None:
    """strain = B u."""
    for cell in range(gradients.shape[0]):
        for point in range(gradients.shape[1]):
            g = gradients[cell, point]
            xx = yy = zz = xy = yz = xz = 0.0
            for node in range(gradients.shape[3]):
                d_x, d_y, d_z = g[0, node], g[1, node], g[2, node]
                at = 3 * node
                ux, uy, uz = displacement[cell, at], displacement[cell, at + 1], displacement[cell, at + 2]
                xx, yy, zz = xx + d_x * ux, yy + d_y * uy, zz + d_z * uz
                xy += d_y * ux + d_x * uy
                yz += d_z * uy + d_y * uz
                xz += d_z * ux + d_x * uz
            e = strains[cell, point]
            e[0], e[1], e[2], e[3], e[4], e[5] = xx, yy, zz, xy, yz, xz


@kernel
def internal_forces(gradients: Floats, volumes: Floats, stresses: Floats, forces: Floats) -> None:
    """f = sum of B' stress dV, added to `forces`."""
    for cell in range(gradients.shape[0]):
        for point in range(gradients.shape[1]):
            g, s, dV = gradients[cell, point], stresses[cell, point], volumes[cell, point]
            xx, yy, zz, xy, yz, xz = s[0] * dV, s[1] * dV, s[2] * dV, s[3] * dV, s[4] * dV, s[5] * dV
            for node in range(gradients.shape[3]):
                d_x, d_y, d_z = g[0, node], g[1, node], g[2, node]
                forces[cell, 3 * node] += d_x * xx + d_y * xy + d_z * xz
                forces[cell, 3 * node + 1] += d_x * xy + d_y * yy + d_z * yz
                forces[cell, 3 * node + 2] += d_x * xz + d_y * yz + d_z * zz


@kernel
def stiffness_matrices(gradients: Floats, volumes: Floats, moduli: Floats, DB: Floats, matrices: Floats) -> None:
    """K = sum of B' D B dV, added to `matrices`, for symmetric moduli D [cell or 1, point or 1, 6, 6].

    `DB` [6, slot] is room for D B dV at one point. The lower triangle is summed row by row, and then mirrored.
    """
    for cell in range(gradients.shape[0]):
        K = matrices[cell]
        for point in range(gradients.shape[1]):
            D = moduli[min(cell, moduli.shape[0] - 1), min(point, moduli.shape[1] - 1)]
            g, dV = gradients[cell, point], volumes[cell, point]
            for i in range(6):
                xx, yy, zz, xy, yz, xz = D[i, 0], D[i, 1], D[i, 2], D[i, 3], D[i, 4], D[i, 5]
                for b in range(g.shape[1]):
                    d_x, d_y, d_z = g[0, b] * dV, g[1, b] * dV, g[2, b] * dV
                    DB[i, 3 * b] = xx * d_x + xy * d_y + xz * d_z
                    DB[i, 3 * b + 1] = xy * d_x + yy * d_y + yz * d_z
                    DB[i, 3 * b + 2] = xz * d_x + yz * d_y + zz * d_z
            for a in range(g.shape[1]):
                d_x, d_y, d_z = g[0, a], g[1, a], g[2, a]
                for column in range(3 * a + 3):
                    K[3 * a, column] += d_x * DB[0, column] + d_y * DB[3, column] + d_z * DB[5, column]
                    K[3 * a + 1, column] += d_x * DB[3, column] + d_y * DB[1, column] + d_z * DB[4, column]
                    K[3 * a + 2, column] += d_x * DB[5, column] + d_y * DB[4, column] + d_z * DB[2, column]
        for row in range(K.shape[0]):
            for column in range(row):
                K[column, row] = K[row, column]
