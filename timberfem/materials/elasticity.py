"""Hooke's law in grain axes, with engineering shear strains.

nu_ij = -strain_j / strain_i under a stress along i alone, and `nu` is the major ratio nu_0,90. Both directions across
the grain have the same constants; the rolling shear modulus between them is independent of E90 and nu_cross.
"""

import numpy as np

from timberfem.arrays import Floats
from timberfem.errors import InputError
from timberfem.materials.admissibility import solid_fault
from timberfem.materials.constants import Constants


def plane_stress_stiffness(constants: Constants) -> Floats:
    """3 x 3, in the order (0, 90, shear)."""
    E0, E90, G, nu = (constants.need(key, "plane stress") for key in ("E0", "E90", "G", "nu"))
    m = 1 - nu * nu * E90 / E0
    return np.array([[E0 / m, nu * E90 / m, 0.0], [nu * E90 / m, E90 / m, 0.0], [0.0, 0.0, G]])


def plane_strain_stiffness(constants: Constants) -> Floats:
    """4 x 4, in the order (0, 90, shear, out-of-plane). The grain lies in the plane."""
    stiffness = np.zeros((4, 4))
    stiffness[np.ix_([0, 1, 3], [0, 1, 3])] = _normal_stiffness(constants, "plane strain")
    stiffness[2, 2] = constants.need("G", "plane strain")
    return stiffness


def solid_stiffness(constants: Constants) -> Floats:
    """6 x 6, in the order (11, 22, 33, 12, 23, 13), with 1 along the grain."""
    stiffness = np.zeros((6, 6))
    stiffness[:3, :3] = _normal_stiffness(constants, "a solid")
    stiffness[3:, 3:] = np.diag([constants.need(key, "a solid") for key in ("G", "G_rolling", "G")])
    return stiffness


def free_strain_per_point(constants: Constants) -> tuple[float, float]:
    """The swelling along and across the grain when the moisture content rises by one percentage point."""
    return constants.need("shrinkage_0", "a moisture change"), constants.need("shrinkage_90", "a moisture change")


def _normal_stiffness(constants: Constants, purpose: str) -> Floats:
    """The inverse of the compliance of the three normal stresses."""
    E0, E90, nu, nu_cross = (constants.need(key, purpose) for key in ("E0", "E90", "nu", "nu_cross"))
    if fault := solid_fault(E0, E90, nu, nu_cross):
        raise InputError(f"{constants.label}, used for {purpose}: {fault}")
    if constants.grade and "E90_flat" in constants.grade.values:
        constants.warn(
            f"{purpose} takes the edgewise stiffness and shrinkage of {constants.grade.name} for both directions "
            "across the grain, but through its veneers it is much softer and may shrink more. Results that depend on "
            "that direction are not reliable"
        )
    coupling = nu * nu * E90 / E0
    determinant = 1 - nu_cross - 2 * coupling
    c11 = E0 * (1 - nu_cross) / determinant
    c12 = nu * E90 / determinant
    c22 = E90 * (1 - coupling) / ((1 + nu_cross) * determinant)
    c23 = E90 * (nu_cross + coupling) / ((1 + nu_cross) * determinant)
    return np.array([[c11, c12, c12], [c12, c22, c23], [c12, c23, c22]])
