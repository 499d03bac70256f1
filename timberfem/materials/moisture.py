"""How moisture moves in timber and at its surface (Dietsch 2012, ch. 5.1). Moisture is in per cent, time in days."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from timberfem.arrays import Floats

DRIEST, WETTEST = 4.0, 28.0  # the range of the law; above it the fibres are saturated
BASE, EXPONENT = 12.0, 0.04  # D = 0.5 exp(4 u) mm²/h with u as a fraction
SURFACE_RATE = 0.72  # 0.03 per hour


@dataclass(frozen=True)
class DiffusionLaw:
    """D = base exp(exponent u)."""

    base: float
    exponent: float

    def diffusivity(self, moisture: Floats) -> Floats:
        return self.base * np.exp(self.exponent * moisture)

    def potential(self, moisture: Floats) -> Floats:
        """Kirchhoff's transform, the integral of D du, whose gradient is D grad u (Crank 1975, ch. 7)."""
        return self.base * (np.expm1(self.exponent * moisture) / self.exponent if self.exponent else moisture)


class SurfaceLaw:
    """du/dt = rate (u_eq - u), solved exactly; with no rate, u = u_eq.

    The climate lists times and u_eq. It is linear between them and constant beyond, and a time listed twice is a jump.
    """

    def __init__(self, climate: Sequence[tuple[float, float]], rate: float | None) -> None:
        self.rate = rate
        self.times, self._values = np.array([(0.0, climate[0][1]), *climate]).T
        spans = np.diff(self.times)
        self._slopes = np.append(np.diff(self._values) / np.where(spans > 0, spans, np.inf), 0.0)
        self._reached = np.zeros(len(self.times))  # by a surface that started from zero
        for row, span in enumerate(spans):
            self._reached[row + 1] = self._from_zero(row, span)

    def moisture(self, time: float, initial: Floats) -> Floats:
        """At a surface that started from `initial`. At a jump, the value just before it."""
        if time <= 0:
            return initial
        row = int(np.searchsorted(self.times, time)) - 1
        left = 0.0 if self.rate is None else np.exp(-self.rate * time)
        return left * initial + self._from_zero(row, time - self.times[row])

    def _from_zero(self, row: int, elapsed: float) -> float:
        value, slope, reached = self._values[row], self._slopes[row], self._reached[row]
        if self.rate is None:
            return value + slope * elapsed
        followed = -np.expm1(-self.rate * elapsed)
        return reached + (value - reached) * followed + slope * (elapsed - followed / self.rate)
