"""Internal; public through the `test-record` detail. Noise in a signal, and the moisture and scatter of specimens."""

import math

import numpy as np

from timberfem.arrays import Bools, Floats, Ints

_DENSE = 50  # samples, below which a record's corners cannot be told from noise
_SIGMAS_PER_MEDIAN = 1.4826  # of the absolute values of a normal variable


def noise(values: Floats) -> float:
    """The standard deviation of a signal's white noise; 0 if it has too few samples to show any.

    Differences of the second and of the fourth order give the same for noise, but not for a coarsely sampled curve.
    """
    if len(values) < _DENSE:
        return 0.0
    second, fourth = (
        _SIGMAS_PER_MEDIAN * float(np.median(np.abs(np.diff(values, order)))) / math.sqrt(math.comb(2 * order, order))
        for order in (2, 4)
    )
    return fourth if 0.7 * second < fourth < 1.3 * second and 1e-4 < fourth / np.ptp(values) < 0.04 else 0.0


def smoothed(values: Floats, sigma: float) -> Floats:
    """A moving mean, at each sample as wide as the noise allows, so that corners and sudden drops stay.

    The window grows while the confidence intervals of all means so far overlap (Goldenshluger and Nemirovski 1997).
    By then it has rounded the nearest corner, so the mean over less than half its width is taken.
    """
    if sigma == 0:
        return values
    places, sums = np.arange(len(values)), np.append(0, np.cumsum(values))
    best, low, high, half = values, values - 3.5 * sigma, values + 3.5 * sigma, 1
    means = [values, values]
    while half <= len(values) / 10:
        reach = np.minimum(half, np.minimum(places, places[::-1]))
        mean = (sums[places + reach + 1] - sums[places - reach]) / (2 * reach + 1)
        margin = (2.5 + 1 / (reach + 1)) * sigma / np.sqrt(2 * reach + 1)
        low, high = np.maximum(low, mean - margin), np.minimum(high, mean + margin)
        means = [*means[-2:], mean]
        best = np.where(low <= high, means[0], best)
        half = math.ceil(1.5 * half)
    return best


def spikes(values: Floats, sigma: float) -> Ints:
    """The single samples of a dense record that lie far off both their neighbours, which agree."""
    if len(values) < _DENSE:
        return np.zeros(0, dtype=int)
    steps = np.diff(values)
    jump = np.minimum(np.abs(steps[:-1]), np.abs(steps[1:]))
    least = max(0.03 * float(np.ptp(values)), 10 * sigma, 5 * float(np.quantile(np.abs(steps), 0.9)))
    return np.flatnonzero((steps[:-1] * steps[1:] < 0) & (jump > least)) + 1


def outliers(values: Floats) -> Bools:
    """A modified z-score of the logarithms above 3.5 (Iglewicz and Hoaglin 1993), with a scatter of at least 5 %."""
    distance = np.abs(np.log(values) - np.median(np.log(values)))
    return (distance > 3.5 * max(_SIGMAS_PER_MEDIAN * float(np.median(distance)), 0.05)) & (len(values) > 2)


def normal_from_fifth(fifth: float, cov: float) -> tuple[float, float]:
    """The mean and the 95 % value of a normal property from its 5 % value (Gstettner 2019, eqs. 3.19 and 3.20)."""
    mean = fifth / (1 - 1.645 * cov)
    return mean, 2 * mean - fifth


def moisture_content(wet_mass: float, dry_mass: float) -> float:
    """In per cent (eq. 3.31)."""
    return 100 * (wet_mass - dry_mass) / dry_mass


def density_at_12(density: float, moisture: float) -> float:
    """The density at 12 % moisture (eq. 3.30)."""
    return density * (1 - 0.005 * (moisture - 12))
