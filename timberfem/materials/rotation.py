"""From global axes to grain axes."""

import numpy as np

from timberfem.arrays import Floats


def plane_strain_rotation(direction: Floats) -> Floats:
    """T[..., 3, 3] for unit vectors direction[..., 2] along the grain, in plane stress and plane strain alike.

    strain_grain = T strain_global and stress_global = T' stress_grain, with engineering shear strains. The axis across
    the grain is a quarter turn anticlockwise from the grain.
    """
    c, s = direction[..., 0], direction[..., 1]
    cc, ss, cs = c * c, s * s, c * s
    entries = [cc, ss, cs, ss, cc, -cs, -2 * cs, 2 * cs, cc - ss]
    return np.stack(entries, axis=-1, dtype=float).reshape(*direction.shape[:-1], 3, 3)


def solid_strain_rotation(axes: Floats) -> Floats:
    """T[..., 6, 6] for the material axes as the rows of axes[..., 3, 3], in the order 11, 22, 33, 12, 23, 13.

    strain_grain = T strain_global and stress_global = T' stress_grain, with engineering shear strains.
    """
    i, j = np.array([0, 1, 2, 0, 1, 0]), np.array([0, 1, 2, 1, 2, 2])
    products = axes[..., i[:, None], i] * axes[..., j[:, None], j] + axes[..., i[:, None], j] * axes[..., j[:, None], i]
    return np.ascontiguousarray(products * np.where(i == j, 0.5, 1)[:, None])
