"""Warnings about constants that are admissible, but more likely a slip than meant."""

from collections.abc import Iterator

from timberfem.materials.lookup import Lookup
from timberfem.materials.plasticity_input import Plasticity
from timberfem.materials.properties import PROPERTIES

# Below these a modulus is more likely in GPa than in MPa. The limit of E0 also catches kN/cm².
_LEAST_MODULUS = {"E": 500.0, "E0": 2500.0, "E90": 10.0, "G": 10.0, "G_rolling": 1.0}
_MOST_MODULUS = 1.5e6  # stiffer than diamond
_MOST_STRENGTH = 1e4
_MOST_FRACTURE_ENERGY = 10.0  # of timber; softwood has 0.3 in mode I and about 1 in mode II
_LEAST_DENSITY = 25.0  # catches g/cm³, t/mm³ and kN/m³
_MOST_SHRINKAGE_ALONG = 0.001
_CROSS_LAYERED = 0.2  # E90/E0 from which a small major ratio is real, as in plywood


def doubts(lookup: Lookup, plasticity: Plasticity | None) -> Iterator[str]:
    """One message for each suspicious value that the user gave."""
    for key, value in (*lookup.given.items(), *lookup.third_axis.items()):
        if reason := _unit_doubt(key, value, lookup.isotropic):
            yield f"{key} = {value:g} {PROPERTIES[key].unit}".rstrip() + f" {reason}"
    if plasticity is not None:
        stress = plasticity.hardening[0][1] if plasticity.hardening else plasticity.yield_stress or 0
        if stress > _MOST_STRENGTH:
            yield f"the yield stress of {stress:g} MPa is very high. If it is in Pa, write '{stress:g} Pa'"
    if not lookup.isotropic:
        yield from _timber_doubts(lookup)


def _unit_doubt(key: str, value: float, isotropic: bool) -> str | None:
    modulus = key in _LEAST_MODULUS
    if (modulus and value > _MOST_MODULUS) or (key.startswith("f_") and value > _MOST_STRENGTH):
        return f"is very high. If it is in Pa, write '{value:g} Pa'"
    if modulus and 0 < value < _LEAST_MODULUS[key]:
        return f"is very low. If it is in another unit, say so: '{value:g} GPa' or '{value:g} kN/cm2'"
    if key == "density" and value < _LEAST_DENSITY:
        return "is very low. Is it in another unit? Softwood has about 420 kg/m³"
    if key in ("GIc", "GIIc") and value > _MOST_FRACTURE_ENERGY and not isotropic:
        return f"is far above any timber's. If it is in J/m², write '{value:g} J/m2'"
    if key == "shrinkage_0" and value > _MOST_SHRINKAGE_ALONG and not isotropic:
        return "is very high along the grain, where softwood has 0.0001"
    return None


def _timber_doubts(lookup: Lookup) -> Iterator[str]:
    E0, E90, nu = lookup.value("E0"), max(lookup.pair("E90") or [0]), lookup.given.get("nu")
    if E0 and E90 and E90 > E0:
        yield f"E90 = {E90:g} MPa is larger than E0 = {E0:g} MPa. E0 is the modulus along the grain: are they swapped?"
    if nu is None:
        return
    if 0 < nu < 0.1 and not (E0 and E90 and E90 > _CROSS_LAYERED * E0):
        yield f"nu = {nu:g} looks like the minor Poisson's ratio. nu is the major one, about 0.4 for timber"
    elif not 0 <= nu < 1:
        yield f"nu = {nu:g} is unusual for timber, whose major Poisson's ratio is about 0.4"
