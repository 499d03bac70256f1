"""Laterally loaded screws: angles, embedment, the yield model, withdrawal and stiffness (after Gstettner 2019).

Units are N, mm, MPa, kg/m³ and degrees. Every rule takes arrays as well as numbers.
"""

from timberfem.design.screws.angles import directions, grain_angles, load_turn
from timberfem.design.screws.bedding import (
    steel_to_timber_embedment_stiffness,
    steel_to_timber_stiffness,
    thin_plate_moment,
    timber_to_timber_embedment_stiffness,
    timber_to_timber_stiffness,
)
from timberfem.design.screws.embedment import EMBEDMENT_MODELS, compare_embedment, embedment_strength
from timberfem.design.screws.johansen import shear_under_tension, steel_to_timber, timber_to_timber
from timberfem.design.screws.properties import MEASURED_SCREWS, effective_diameter, withdrawal_capacity, yield_moment
from timberfem.design.screws.stiffness import (
    FOUNDATION_MODELS,
    embedment_stiffness,
    estimated_mean_density,
    slip_modulus,
    withdrawal_stiffness,
)

__all__ = [
    "EMBEDMENT_MODELS",
    "FOUNDATION_MODELS",
    "MEASURED_SCREWS",
    "compare_embedment",
    "directions",
    "effective_diameter",
    "embedment_stiffness",
    "embedment_strength",
    "estimated_mean_density",
    "grain_angles",
    "load_turn",
    "shear_under_tension",
    "slip_modulus",
    "steel_to_timber",
    "steel_to_timber_embedment_stiffness",
    "steel_to_timber_stiffness",
    "thin_plate_moment",
    "timber_to_timber",
    "timber_to_timber_embedment_stiffness",
    "timber_to_timber_stiffness",
    "withdrawal_capacity",
    "withdrawal_stiffness",
    "yield_moment",
]
