"""Hooke's law in grain axes, with engineering shear strains.

nu_ij = -strain_j / strain_i under a stress along i alone. `nu` is the major ratio nu_12 = nu_13, and `nu_cross` is
nu_23. The rolling shear modulus is independent of E90 and nu_cross. A plane model lies in the plane 12.
"""

import numpy as np

from timberfem.arrays import Floats
from timberfem.errors import InputError
from timberfem.materials.admissibility import solid_fault
from timberfem.materials.constants import Constants


def plane_stress_stiffness(constants: Constants) -> Floats:
    """3 x 3, in the order (0, 90, shear)."""
    E0, E90, G, nu = (constants.need(key, "plane stress") for key in ("E0", "E90", "G", "nu"))
    _check_stiff_across(constants, E90, "plane stress")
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
    G12, G13 = constants.pair("G", "a solid")
    stiffness[3:, 3:] = np.diag([G12, constants.need("G_rolling", "a solid"), G13])
    return stiffness


def free_strain_per_point(constants: Constants) -> tuple[float, float]:
    """The swelling along and across the grain when the moisture content rises by one percentage point."""
    return constants.need("shrinkage_0", "a moisture change"), constants.need("shrinkage_90", "a moisture change")


def free_strain_in_axes(constants: Constants) -> tuple[float, float, float]:
    """The swelling along all three material axes when the moisture content rises by one percentage point."""
    return constants.need("shrinkage_0", "a moisture change"), *constants.pair("shrinkage_90", "a moisture change")


def _check_stiff_across(constants: Constants, E90: float, purpose: str) -> None:
    if E90 == 0:
        raise InputError(
            f"{constants.label} has E90 = 0, so in {purpose} nothing would hold it together across the grain. "
            "Only the layers of a layup may have that: give the timber's own E90"
        )


def _normal_stiffness(constants: Constants, purpose: str) -> Floats:
    """The inverse of the compliance of the three normal stresses."""
    E1, (E2, E3) = constants.need("E0", purpose), constants.pair("E90", purpose)
    nu, nu_23 = constants.need("nu", purpose), constants.need("nu_cross", purpose)
    _check_stiff_across(constants, min(E2, E3), purpose)
    if fault := solid_fault(E1, (E2, E3), nu, nu_23):
        raise InputError(f"{constants.label}, used for {purpose}: {fault}")
    if constants.grade and "E90_flat" in constants.grade.values and not constants.is_pair("E90"):
        constants.warn(
            f"{purpose} takes the edgewise stiffness and shrinkage of {constants.grade.name} for both directions "
            "across the grain, but through its veneers it is much softer and may shrink more. Results that depend on "
            "that direction are not reliable unless you give E90, G and shrinkage_90 as pairs"
        )
    nu_21, nu_31, nu_32 = nu * E2 / E1, nu * E3 / E1, nu_23 * E3 / E2
    determinant = 1 - nu * nu_21 - nu * nu_31 - nu_23 * nu_32 - 2 * nu_21 * nu_32 * nu
    c11, c22, c33 = E1 * (1 - nu_23 * nu_32), E2 * (1 - nu * nu_31), E3 * (1 - nu * nu_21)
    c12, c13, c23 = E2 * nu * (1 + nu_32), E3 * nu * (1 + nu_23), E3 * (nu_23 + nu_21 * nu)
    return np.array([[c11, c12, c13], [c12, c22, c23], [c13, c23, c33]]) / determinant
