"""Conditions for a positive definite compliance. Each function returns the fault in words, or None."""


def isotropic_fault(nu: float) -> str | None:
    if -1 < nu < 0.5:
        return None
    return f"nu = {nu:g} is not admissible: an isotropic material needs -1 < nu < 0.5"


def plane_fault(E0: float, E90: float, nu: float) -> str | None:
    """In plane stress, nu² < E0/E90."""
    if nu * nu * E90 < E0:
        return None
    return (
        f"nu = {nu:g} is not admissible with E0 = {E0:g} and E90 = {E90:g} MPa: the compliance is positive definite "
        f"only if the size of nu is below sqrt(E0/E90) = {(E0 / E90) ** 0.5:.4g}. {_likely_cause(E0, E90)}"
    )


def solid_fault(E0: float, E90: tuple[float, float], nu: float, nu_cross: float) -> str | None:
    """With E90 = (E2, E3), nu_12 = nu_13 = nu and nu_23 = nu_cross, the determinant of the compliance must be positive.

    For E2 = E3 that is -1 < nu_cross < 1 - 2 nu² E90/E0.
    """
    E2, E3 = E90
    if fault := plane_fault(E0, max(E90), nu):
        return fault
    if min(E90) == 0:  # a layer that carries nothing across its grain, and is never a solid
        return None
    a, b = nu * nu * E2 / E0, nu * nu * E3 / E0
    half_width = ((1 - a) * (1 - b) * E2 / E3) ** 0.5
    low, high = (-1.0, 1 - 2 * a) if E2 == E3 else (-a - half_width, -a + half_width)
    if low < nu_cross < high:
        return None
    moduli, limit = (f"{E2:g}", "1 - 2 nu² E90/E0 = ") if E2 == E3 else (f"[{E2:g}, {E3:g}]", "")
    return (
        f"nu_cross = {nu_cross:g} is not admissible with nu = {nu:g}, E0 = {E0:g} and E90 = {moduli} MPa: the "
        f"compliance is positive definite only for {low:.4g} < nu_cross < {limit}{high:.4g}"
    )


def _likely_cause(E0: float, E90: float) -> str:
    if E90 > E0:
        return "E90 is larger than E0: are they swapped, or in different units?"
    return "nu is the major Poisson's ratio, about 0.4 for timber: were the major and the minor ratio swapped?"
