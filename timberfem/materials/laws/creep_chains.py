"""Other creep laws as Kelvin chains, so that one update serves them all (Aondio 2014, ch. 5).

Times are in days. A chain's compliance 1 + phi(t) is within the relative `tolerance` of the law's, from the time
`first` to the time `last` after a load is applied. Earlier it creeps too little, and later it comes to rest.
"""

import math
from collections.abc import Callable

import numpy as np

from timberfem.arrays import Floats
from timberfem.errors import InputError
from timberfem.materials.laws.creep import KelvinChain

FIRST, LAST, TOLERANCE = 1e-3, 36525.0, 1e-3  # from a minute and a half to a century


def standard_solid(phi: float, time: float) -> KelvinChain:
    """phi (1 - exp(-t / time)), exactly (eq. 5.58)."""
    _require_positive(time=time)
    return KelvinChain([phi], [time])


def burgers(
    phi: float, time: float, flow_time: float, *, last: float = LAST, tolerance: float = TOLERANCE
) -> KelvinChain:
    """The standard solid plus t / flow_time (eq. 5.30). With phi = 0 it is Maxwell's body (eq. 5.24).

    phi = E_M / E_K, time = eta_K / E_K and flow_time = eta_M / E_M. A very slow Kelvin body stands for the dashpot.
    """
    _require_positive(time=time, flow_time=flow_time, last=last, tolerance=tolerance)
    slow = last / min(tolerance, 1e-9)
    return KelvinChain([phi, slow / flow_time], [time, slow])


def root_law(
    phi: float, rate: float, *, first: float = FIRST, last: float = LAST, tolerance: float = TOLERANCE
) -> KelvinChain:
    """Pfefferle's phi (1 - exp(-rate sqrt(t))) (eqs. 5.40, 5.41)."""
    _require_positive(phi=phi, rate=rate)
    return fitted(lambda t: -phi * np.expm1(-rate * np.sqrt(t)), first=first, last=last, tolerance=tolerance)


def power_law(
    factor: float, exponent: float, *, first: float = FIRST, last: float = LAST, tolerance: float = TOLERANCE
) -> KelvinChain:
    """factor t^exponent (eq. 5.3). The factor is the creep coefficient after one day."""
    _require_positive(factor=factor, exponent=exponent)
    if exponent > 1:
        raise InputError(f"exponent must be at most 1, since linear creep does not speed up; got {exponent:g}")
    return fitted(lambda t: factor * t**exponent, first=first, last=last, tolerance=tolerance)


def fitted(
    creep: Callable[[Floats], Floats], *, first: float = FIRST, last: float = LAST, tolerance: float = TOLERANCE
) -> KelvinChain:
    """A short chain of positive compliances for any creep coefficient phi(t) that slows down smoothly."""
    from scipy.optimize import nnls

    _require_positive(first=first, last=last, tolerance=tolerance)
    if last <= first:
        raise InputError(f"last must be later than first = {first:g} days, got {last:g}")
    decades = math.log10(last / first)
    t = np.geomspace(first, last, 50 + int(50 * decades))
    phi = creep(t)
    if not np.all(np.isfinite(phi) & (phi >= 0)):
        raise InputError("a creep coefficient must be finite and at least 0 at all times")
    best = math.inf
    for per_decade in (0.5, 0.75, 1, 1.25, 1.5, 2, 3, 4, 6):
        times = np.geomspace(first / 10, last * 10, 1 + math.ceil(per_decade * (decades + 2)))
        times = np.append(times, last / tolerance * 10)  # as good as a dashpot
        shapes = -np.expm1(-t[:, None] / times) / (1 + phi[:, None])
        sizes = np.linalg.norm(shapes, axis=0)
        compliances = nnls(shapes / sizes, phi / (1 + phi), maxiter=100 * len(times))[0] / sizes
        best = min(best, np.abs(shapes @ compliances - phi / (1 + phi)).max())
        if best <= 0.95 * tolerance:  # the rest is for the times between the samples
            return KelvinChain(compliances[compliances > 0], times[compliances > 0])
    raise InputError(f"no Kelvin chain follows this creep law within {tolerance:g}; the best is within {best:.2g}")


def _require_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise InputError(f"{name} must be greater than 0, got {value:g}")
