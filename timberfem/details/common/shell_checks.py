"""What the details of layered shells share in their utilisation: load factors, and the strengths that it needs."""

from collections.abc import Iterable

from timberfem.inputs.notes import Notes
from timberfem.materials.constants import Constants
from timberfem.materials.layups import Layup
from timberfem.materials.material import Material

GAMMA_G, GAMMA_Q = 1.35, 1.5  # EN 1990, eq. 6.10
BEAM_STRENGTHS = ("f_m", "f_t0", "f_c0", "f_v")
COMPONENTS = {
    "sigma_0": "stress along the grain",
    "sigma_90": "stress across the grain",
    "tau": "shear",
    "tau_rolling": "rolling shear",
}


def needed_strengths(layup: Layup) -> list[tuple[Constants, tuple[str, ...]]]:
    """Of each timber layer. Those across the grain count only if no two layers are at right angles."""
    timbers = [layer for layer in layup.layers if not layer.constants.isotropic]
    angles = {layer.angle % 180 for layer in timbers}
    across = () if any(angle + 90 in angles for angle in angles) else ("f_t90", "f_c90")
    return [(layer.constants, (*BEAM_STRENGTHS, "f_r", *across)) for layer in timbers]


def prepare_check(
    needs: Iterable[tuple[Constants, tuple[str, ...]]], materials: dict[str, Material], notes: Notes
) -> bool:
    """Whether all these strengths are there. If so, the `materials` that lack a product get one."""
    needs = list(needs)
    for constants, keys in needs:
        if missing := [key for key in keys if constants.get(key) is None]:
            notes.warn(f"there is no utilisation: {constants.label} has no {', '.join(missing)}")
            return False
    for name in (constants.name for constants, _ in needs if constants.product is None):
        notes.assume(f"{name}.product", "solid", "", "default, for gamma_M")
        materials[name] = materials[name].replace(product="solid")
    notes.assume("gamma_G, gamma_Q", f"{GAMMA_G}, {GAMMA_Q}", "", "EN 1990, eq. 6.10, for the utilisation")
    return True
