"""A connector's load-slip curve as pairs of slip and force: straight between them, level after the last."""

import numpy as np
from numpy.typing import ArrayLike

from timberfem.arrays import Floats
from timberfem.design.internal.arguments import DISTANCE, Kind
from timberfem.errors import InputError
from timberfem.inputs import units

_FORCE = Kind(units.FORCE, least=0)


def read_backbone(backbone: ArrayLike) -> tuple[Floats, Floats]:
    """Slips and forces from the origin on, which the pairs may leave out."""
    pairs = np.asarray(backbone, dtype=object)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not len(pairs):
        raise InputError("backbone must be pairs of slip and force, such as [(1.2, 27600), (6, 62000)]")
    slips, forces = DISTANCE.read("backbone", pairs[:, 0]), _FORCE.read("backbone", pairs[:, 1])
    if slips[0] or forces[0]:
        slips, forces = np.append(0.0, slips), np.append(0.0, forces)
    if np.any(np.diff(slips) <= 0) or not forces.any():
        raise InputError("backbone: its slips must rise from 0, and it must reach a force")
    return slips, forces


def backbone_force(backbone: ArrayLike, slip: Floats) -> Floats:
    """Alike in both directions."""
    return np.sign(slip) * np.interp(np.abs(slip), *read_backbone(backbone))
