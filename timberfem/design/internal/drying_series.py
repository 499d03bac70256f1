"""The moisture in a slab with a constant diffusivity, as a Fourier series (Crank 1975, sections 4.3.2 and 4.3.5)."""

from collections.abc import Sequence

import numpy as np

from timberfem.arrays import Floats

_TERMS = 2000


def slab_moisture(
    *, width: float, diffusivity: float, initial: float, surface: Floats, depths: Sequence[float]
) -> tuple[Floats, float]:
    """The moisture at some depths below a face, and its mean, at the last time of `surface`.

    `surface` has rows of a time and the moisture of both faces, which is linear between them and `initial` at time 0.
    Each stretch adds its own response, by Duhamel's principle.
    """
    times, values = np.vstack([(0.0, initial), surface]).T
    waves = np.pi * np.arange(1, 2 * _TERMS, 2)
    rates = diffusivity * (waves / width) ** 2
    lags = np.zeros(_TERMS)  # of each term behind the surface
    for span, change in zip(np.diff(times), np.diff(values), strict=True):
        lags = lags * np.exp(-rates * span) + change * (-np.expm1(-rates * span) / (rates * span) if span else 1)
    profile = values[-1] - np.sin(np.outer(depths, waves / width)) @ (4 * lags / waves)
    return profile, float(values[-1] - (8 * lags / waves**2).sum())
