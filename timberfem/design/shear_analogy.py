"""The shear analogy for a section of parts with soft layers or slipping joints (Dietsch 2012, eqs. 4-1 to 4-8).

The section becomes two beams with one deflection. Beam A has the parts' own bending and is rigid in shear. Beam B has
the parallel-axis share, and the shear flexibility of parts and joints. The last axis of an array counts the parts from
the bottom up; axes before it broadcast. For a panel, take widths of 1 and a joint stiffness per area.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from timberfem.arrays import Floats
from timberfem.design.internal.arguments import LENGTH, MODULUS, Arguments, Kind, Result, result
from timberfem.errors import InputError
from timberfem.inputs import units

__all__ = ["section"]

JOINT_STIFFNESS = Kind(units.LINE_STIFFNESS, least=0, may_be_infinite=True)

_arguments = Arguments(
    **dict.fromkeys(("depths", "widths"), LENGTH),
    moduli=Kind(units.STRESS, least=0),
    shear_moduli=MODULUS,
    joint_stiffness=JOINT_STIFFNESS,
    **dict.fromkeys(("moment_A", "moment_B"), Kind(units.MOMENT)),
    **dict.fromkeys(("axial_force", "shear_A", "shear_B"), Kind(units.FORCE)),
    height=Kind(least=0, most=1),
)


@dataclass(frozen=True)
class Section:
    """`bending_A` and `bending_B` in Nmm², `shear_B` (the S of eq. 4-4) and `axial` in N.

    `lever` is the distance between the centroids of the outer parts, and `offsets` are the heights of the parts'
    centroids above the section's. A positive moment stretches the bottom.
    """

    bending_A: Result
    bending_B: Result
    shear_B: Result
    axial: Result
    lever: Result
    offsets: Floats
    depths: Floats
    widths: Floats
    moduli: Floats

    def normal_stress(
        self, *, moment_A: ArrayLike, moment_B: ArrayLike, height: ArrayLike, axial_force: ArrayLike = 0.0
    ) -> Floats:
        """The stress in each part, from `height` 0 at its lower face to 1 at its upper one (eq. 4-5)."""
        given = _arguments(moment_A=moment_A, moment_B=moment_B, axial_force=axial_force, height=height)
        own = _per_part(given.moment_A / self.bending_A * (given.height - 0.5)) * self.depths
        shared = _per_part(given.moment_B / self.bending_B) * self.offsets
        return self.moduli * (_per_part(given.axial_force / self.axial) - own - shared)

    def joint_flow(self, *, shear_B: ArrayLike) -> Floats:
        """The shear force per length in each joint; for two parts, shear_B / lever (eq. 4-8)."""
        return self._flow_above(_arguments(shear_B=shear_B).shear_B)[..., :-1]

    def shear_stress(self, *, shear_A: ArrayLike, shear_B: ArrayLike, height: ArrayLike) -> Floats:
        """The shear stress in each part: beam A's parabola and beam B's linear share (eqs. 4-6 and 4-8)."""
        given = _arguments(shear_A=shear_A, shear_B=shear_B, height=height)
        xi, above = _per_part(given.height), self._flow_above(given.shear_B)
        below = np.concatenate([np.zeros_like(above[..., :1]), above[..., :-1]], axis=-1)
        own = _per_part(given.shear_A / self.bending_A) * self.moduli * self.depths**2 * xi * (1 - xi) / 2
        return own + (below + xi * (above - below)) / self.widths

    def _flow_above(self, shear_B: Floats) -> Floats:
        first_moments = np.cumsum(self.moduli * self.widths * self.depths * self.offsets, axis=-1)
        return -_per_part(shear_B / self.bending_B) * first_moments


def section(
    *,
    depths: ArrayLike,
    widths: ArrayLike,
    moduli: ArrayLike,
    shear_moduli: ArrayLike,
    joint_stiffness: ArrayLike = math.inf,
) -> Section:
    """The stiffnesses of two or more parts (eqs. 4-1 to 4-4). A part that carries shear only has a modulus of 0.

    `joint_stiffness` is in N/mm per mm of length: one value, or one for each joint. It is infinite for glue.
    """
    given = _arguments(depths=depths, widths=widths, moduli=moduli, shear_moduli=shear_moduli)
    d, b, E = given.depths, given.widths, given.moduli
    if d.ndim == 0 or np.any(np.sum(E > 0, axis=-1) < 2):
        raise InputError("the shear analogy needs the depths of at least two parts whose moduli are greater than 0")
    c, joints = np.atleast_1d(_arguments(joint_stiffness=joint_stiffness).joint_stiffness), d.shape[-1] - 1
    if c.shape[-1] not in (1, joints):
        raise InputError(f"joint_stiffness takes one value, or one for each of the {joints} joints; got {c.shape[-1]}")
    EA, centroids = E * b * d, np.cumsum(d, axis=-1) - d / 2
    offsets = centroids - np.sum(EA * centroids, axis=-1, keepdims=True) / np.sum(EA, axis=-1, keepdims=True)
    lever, parts = centroids[..., -1] - centroids[..., 0], d / (b * given.shear_moduli)
    with np.errstate(divide="ignore"):
        flexibility = joints * np.mean(1 / c, axis=-1) + np.sum(parts, axis=-1) - (parts[..., 0] + parts[..., -1]) / 2
    sums = (np.sum(terms, axis=-1) for terms in (EA * d**2 / 12, EA * offsets**2, EA))
    bending_A, bending_B, axial = map(result, sums)
    return Section(bending_A, bending_B, result(lever**2 / flexibility), axial, result(lever), offsets, d, b, E)


def _per_part(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=float)[..., None]
