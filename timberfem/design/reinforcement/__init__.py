"""Design rules for rods and screws in glulam: their share of shear, their bond, and the shrinkage that they restrain.

Values are in N, mm, MPa and degrees, or text with a unit. Each may be an array; they broadcast against each other.
Equation numbers are those of Dietsch 2012.
"""

from timberfem.design.reinforcement.restraint import (
    equivalent_drying,
    free_shrinkage_stress,
    prestress_loss,
    pulled_rod,
    restrained_shrinkage,
)
from timberfem.design.reinforcement.rod_bond import (
    axial_modulus,
    bond_modulus,
    characteristic_withdrawal,
    gamma,
    joint_modulus,
    lateral_modulus,
    limit_slip,
    mean_withdrawal,
)
from timberfem.design.reinforcement.smeared_rods import Rods, capacity_gain, shared_stresses, smeared_stiffness

__all__ = [
    "Rods",
    "axial_modulus",
    "bond_modulus",
    "capacity_gain",
    "characteristic_withdrawal",
    "equivalent_drying",
    "free_shrinkage_stress",
    "gamma",
    "joint_modulus",
    "lateral_modulus",
    "limit_slip",
    "mean_withdrawal",
    "prestress_loss",
    "pulled_rod",
    "restrained_shrinkage",
    "shared_stresses",
    "smeared_stiffness",
]
