"""Kernels of the isoparametric plane element (Zienkiewicz and Taylor, The Finite Element Method).

Strains and stresses are in the order xx, yy, xy, with the engineering shear strain. Nodal vectors run ux, uy node
by node. `gradients` [cell, point, axis, node] are those of the shape functions, and make up the B matrix;
`volumes` [cell, point] are Gauss weight times Jacobian determinant times thickness.
"""

from timberfem.arrays import Floats, Ints
from timberfem.compiled import kernel


@kernel
def shape_gradients(
    points: Floats, cells: Ints, derivatives: Floats, weights: Floats, gradients: Floats, volumes: Floats
) -> None:
    """Map the derivatives [point, axis, node] on the reference cell to every real cell."""
    for cell in range(cells.shape[0]):
        origin_x, origin_y = points[cells[cell, 0], 0], points[cells[cell, 0], 1]
        for point in range(derivatives.shape[0]):
            x_xi = y_xi = x_eta = y_eta = 0.0
            for node in range(1, cells.shape[1]):
                x, y = points[cells[cell, node], 0] - origin_x, points[cells[cell, node], 1] - origin_y
                x_xi += derivatives[point, 0, node] * x
                y_xi += derivatives[point, 0, node] * y
                x_eta += derivatives[point, 1, node] * x
                y_eta += derivatives[point, 1, node] * y
            determinant = x_xi * y_eta - y_xi * x_eta
            volumes[cell, point] = weights[point] * determinant
            inverse = 1 / determinant
            for node in range(cells.shape[1]):
                d_xi, d_eta = derivatives[point, 0, node] * inverse, derivatives[point, 1, node] * inverse
                gradients[cell, point, 0, node] = y_eta * d_xi - y_xi * d_eta
                gradients[cell, point, 1, node] = x_xi * d_eta - x_eta * d_xi


@kernel
def small_strains(gradients: Floats, displacement: Floats, strains: Floats) -> None:
    """strain = B u."""
    for cell in range(gradients.shape[0]):
        for point in range(gradients.shape[1]):
            xx = yy = xy = 0.0
            for node in range(gradients.shape[3]):
                d_x, d_y = gradients[cell, point, 0, node], gradients[cell, point, 1, node]
                ux, uy = displacement[cell, 2 * node], displacement[cell, 2 * node + 1]
                xx += d_x * ux
                yy += d_y * uy
                xy += d_y * ux + d_x * uy
            strains[cell, point, 0], strains[cell, point, 1], strains[cell, point, 2] = xx, yy, xy


@kernel
def internal_forces(gradients: Floats, volumes: Floats, stresses: Floats, forces: Floats) -> None:
    """f = sum of B' stress dV."""
    for cell in range(gradients.shape[0]):
        for node in range(gradients.shape[3]):
            fx = fy = 0.0
            for point in range(gradients.shape[1]):
                d_x = gradients[cell, point, 0, node] * volumes[cell, point]
                d_y = gradients[cell, point, 1, node] * volumes[cell, point]
                fx += d_x * stresses[cell, point, 0] + d_y * stresses[cell, point, 2]
                fy += d_y * stresses[cell, point, 1] + d_x * stresses[cell, point, 2]
            forces[cell, 2 * node], forces[cell, 2 * node + 1] = fx, fy


@kernel
def stiffness_matrices(gradients: Floats, volumes: Floats, moduli: Floats, stressed: Floats, matrices: Floats) -> None:
    """K = sum of B' D B dV, for symmetric moduli D [cell or 1, point or 1, 3, 3].

    `stressed` [point, 6] is room for D B dV of one node: the stresses from its unit ux, then from its unit uy.
    """
    point_count, node_count = gradients.shape[1], gradients.shape[3]
    for cell in range(gradients.shape[0]):
        c = min(cell, moduli.shape[0] - 1)
        for b in range(node_count):
            for point in range(point_count):
                p = min(point, moduli.shape[1] - 1)
                d_x = gradients[cell, point, 0, b] * volumes[cell, point]
                d_y = gradients[cell, point, 1, b] * volumes[cell, point]
                for i in range(3):
                    stressed[point, i] = moduli[c, p, i, 0] * d_x + moduli[c, p, i, 2] * d_y
                    stressed[point, 3 + i] = moduli[c, p, i, 1] * d_y + moduli[c, p, i, 2] * d_x
            for a in range(b + 1):
                xx = xy = yx = yy = 0.0
                for point in range(point_count):
                    d_x, d_y = gradients[cell, point, 0, a], gradients[cell, point, 1, a]
                    xx += d_x * stressed[point, 0] + d_y * stressed[point, 2]
                    yx += d_y * stressed[point, 1] + d_x * stressed[point, 2]
                    xy += d_x * stressed[point, 3] + d_y * stressed[point, 5]
                    yy += d_y * stressed[point, 4] + d_x * stressed[point, 5]
                matrices[cell, 2 * a, 2 * b] = matrices[cell, 2 * b, 2 * a] = xx
                matrices[cell, 2 * a + 1, 2 * b] = matrices[cell, 2 * b, 2 * a + 1] = yx
                matrices[cell, 2 * a, 2 * b + 1] = matrices[cell, 2 * b + 1, 2 * a] = xy
                matrices[cell, 2 * a + 1, 2 * b + 1] = matrices[cell, 2 * b + 1, 2 * a + 1] = yy
