"""Kernels of the isoparametric plane element (Zienkiewicz and Taylor, The Finite Element Method).

Strains and stresses are in the order xx, yy, xy, with the engineering shear strain. Nodal vectors run ux, uy node
by node. `gradients` [cell, point, axis, node] are those of the shape functions, and make up the B matrix;
`volumes` [cell, point] are Gauss weight times Jacobian determinant times thickness.
"""

from timberfem.arrays import Floats, Ints
from timberfem.compiled import kernel
from timberfem.lanes import WIDTH, at, filled, load, store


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
def small_strains(gradients: Floats, displacement: Floats, nodal: bool, strains: Floats) -> None:
    """strain = B u. Nodes count from the first, which keeps a stiff part on a soft one clear of round-off."""
    for cell in range(gradients.shape[0]):
        first_x, first_y = (displacement[cell, 0], displacement[cell, 1]) if nodal else (0.0, 0.0)
        for point in range(gradients.shape[1]):
            xx = yy = xy = 0.0
            for node in range(gradients.shape[3]):
                d_x, d_y = gradients[cell, point, 0, node], gradients[cell, point, 1, node]
                ux, uy = displacement[cell, 2 * node] - first_x, displacement[cell, 2 * node + 1] - first_y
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
def stiffness_matrices(gradients: Floats, volumes: Floats, moduli: Floats, DB: Floats, matrices: Floats) -> None:
    """K = sum of B' D B dV, for moduli D [cell or 1, point or 1, 3, 3].

    `DB` [point, 3, slot] is room for D B dV. Rows are summed in `Lanes`, and what spills over the end of one is
    overwritten by the next. So `DB` needs whole lanes, and `matrices` one cell to spare.
    """
    point_count, node_count = gradients.shape[1], gradients.shape[3]
    size, width = 2 * node_count, DB.shape[2]
    for cell in range(gradients.shape[0]):
        c = min(cell, moduli.shape[0] - 1)
        for point in range(point_count):
            p, dV = min(point, moduli.shape[1] - 1), volumes[cell, point]
            for i in range(3):
                xx, yy, xy = moduli[c, p, i, 0] * dV, moduli[c, p, i, 1] * dV, moduli[c, p, i, 2] * dV
                g, into = at(gradients, (cell * point_count + point) * size), at(DB, (3 * point + i) * width)
                for b in range(node_count):
                    d_x, d_y = g[b], g[node_count + b]
                    into[2 * b], into[2 * b + 1] = xx * d_x + xy * d_y, yy * d_y + xy * d_x
        for a in range(node_count):
            rows = at(matrices, (cell * size + 2 * a) * size)
            for slot in range(width - WIDTH, -1, -WIDTH):
                x_normal = x_shear = y_normal = y_shear = filled(0.0)
                for point in range(point_count):
                    d_x, d_y, stresses = (
                        gradients[cell, point, 0, a],
                        gradients[cell, point, 1, a],
                        at(DB, 3 * point * width),
                    )
                    xx, yy, xy = load(stresses, slot), load(stresses, width + slot), load(stresses, 2 * width + slot)
                    x_normal, x_shear = x_normal + xx * d_x, x_shear + xy * d_y
                    y_normal, y_shear = y_normal + yy * d_y, y_shear + xy * d_x
                store(rows, slot, x_normal + x_shear)
                store(rows, size + slot, y_normal + y_shear)
