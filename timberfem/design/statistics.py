"""Characteristic values from tests, after EN 14358 as Schmidt 2018 cites it (eqs. 4-11 to 4-13)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from timberfem.design.internal.arguments import FACTOR, report
from timberfem.errors import InputError

__all__ = ["characteristic_value"]

_LEAST_DEVIATION = 0.05


@dataclass(frozen=True)
class Characteristic:
    """The 5 % `value`, with the sample's own `count`, `mean` and `cov`, and the `deviation` of its logarithms."""

    value: float
    k_s: float
    deviation: float
    count: int
    mean: float
    cov: float


def characteristic_value(*, values: ArrayLike) -> Characteristic:
    """The 5 % quantile of a lognormal property at 75 % confidence. The deviation counts as at least 0.05."""
    sample = FACTOR.read("values", values)
    if sample.ndim != 1 or len(sample) < 2:
        raise InputError("values must be a list of at least two test results")
    count, logarithms = len(sample), np.log(sample)
    if count < 3:
        report("a characteristic value needs at least three tests; here there are two")
    k_s = (6.5 * count + 6) / (3.7 * count - 3)
    deviation = max(float(logarithms.std(ddof=1)), _LEAST_DEVIATION)
    value, mean = float(np.exp(logarithms.mean() - k_s * deviation)), float(sample.mean())
    return Characteristic(value, k_s, deviation, count, mean, float(sample.std(ddof=1)) / mean)
