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


def solid_fault(E0: float, E90: float, nu: float, nu_cross: float) -> str | None:
    """With the same constants in both directions across the grain, -1 < nu_cross < 1 - 2 nu² E90/E0."""
    limit = 1 - 2 * nu * nu * E90 / E0
    if -1 < nu_cross < limit:
        return None
    return plane_fault(E0, E90, nu) or (
        f"nu_cross = {nu_cross:g} is not admissible with nu = {nu:g}, E0 = {E0:g} and E90 = {E90:g} MPa: the "
        f"compliance is positive definite only for -1 < nu_cross < 1 - 2 nu² E90/E0 = {limit:.4g}"
    )


def _likely_cause(E0: float, E90: float) -> str:
    if E90 > E0:
        return "E90 is larger than E0: are they swapped, or in different units?"
    return "nu is the major Poisson's ratio, about 0.4 for timber: were the major and the minor ratio swapped?"
