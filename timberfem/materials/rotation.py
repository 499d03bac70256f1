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
