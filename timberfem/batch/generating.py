"""Cases from a grid of values, or drawn from distributions."""

import math
from abc import abstractmethod
from collections.abc import Iterable, Mapping
from itertools import islice, product
from numbers import Integral
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from timberfem import limits
from timberfem.arrays import Floats
from timberfem.batch.attachments import plain
from timberfem.errors import InputError
from timberfem.inputs.definition import Fraction, Input, Number


class Distribution(Input):
    """Its numbers are in the unit of its column, as in `shear [kN]`."""

    @abstractmethod
    def _fractiles(self, shares: Floats) -> Floats:
        """The values below which these shares of all values lie."""


class Normal(Distribution):
    """The normal distribution."""

    mean: Number = Field(description="Of the values.")
    cov: Annotated[Fraction, Field(gt=0, le=2)] | None = Field(None, description="Deviation over mean: 0.1, or '10 %'.")
    deviation: Annotated[Number, Field(gt=0)] | None = Field(None, description="In place of cov.")

    @model_validator(mode="after")
    def _one_scatter(self) -> Self:
        if (self.cov is None) == (self.deviation is None):
            raise ValueError("give either cov or deviation")
        if self.cov is not None and self.mean == 0:
            raise ValueError("a mean of 0 has no cov; give deviation")
        return self

    @property
    def _deviation(self) -> float:
        return self.deviation or (self.cov or 0) * abs(self.mean)

    def _fractiles(self, shares: Floats) -> Floats:
        return self.mean + self._deviation * _standard_normal(shares)


class LogNormal(Normal):
    """Mean and scatter are those of the values, not of their logarithms."""

    mean: Annotated[Number, Field(gt=0)] = Field(description="Of the values, not of their logarithms.")

    def _fractiles(self, shares: Floats) -> Floats:
        variance = math.log1p((self._deviation / self.mean) ** 2)
        return self.mean * np.exp(math.sqrt(variance) * _standard_normal(shares) - variance / 2)


class Uniform(Distribution):
    """Every value from `low` to `high` is as likely."""

    low: Number = Field(description="The least value.")
    high: Number = Field(description="The greatest value.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.low >= self.high:
            raise ValueError(f"low must be less than high, got {self.low:g} and {self.high:g}")
        return self

    def _fractiles(self, shares: Floats) -> Floats:
        return self.low + (self.high - self.low) * shares


def grid(columns: Mapping[str, Any] | None = None, /, **more: Any) -> list[dict[str, Any]]:
    """Every combination of the lists of values; the last changes fastest. A single value holds for all cases."""
    axes = {}
    for name, values in {**(columns or {}), **more}.items():
        if isinstance(values, Distribution):
            raise InputError(f"{name}: a grid takes values; draw from a distribution with sample()")
        is_axis = isinstance(values, Iterable) and not isinstance(values, str | Mapping | Input)
        axes[name] = list(islice(values, limits.ROWS.value + 1)) if is_axis else [values]
        if not axes[name]:
            raise InputError(f"{name}: the list of values is empty")
        limits.ROWS.check(math.prod(map(len, axes.values())), "the grid has at least")
    return [dict(zip(axes, values, strict=True)) for values in product(*map(plain, axes.values()))]


def sample(columns: Mapping[str, Any] | None = None, /, *, draws: int, seed: int, **more: Any) -> list[dict[str, Any]]:
    """Independent draws from each distribution. Any other value holds for all cases.

    A column's values depend on the seed and its name alone, and more draws begin with the same values.
    """
    for key, number, least in (("draws", draws, 1), ("seed", seed, 0)):
        if not isinstance(number, Integral) or not least <= number < 2**64:
            raise InputError(f"{key} must be a whole number from {least} to 2^64 - 1, got {number!r}")
    limits.ROWS.check(draws, "draws makes")
    drawn = {}
    for name, value in {**(columns or {}), **more}.items():
        if isinstance(value, Distribution):
            bits = np.random.PCG64(np.random.SeedSequence(int(seed), spawn_key=tuple(name.encode()))).random_raw(draws)
            drawn[name] = value._fractiles(((bits >> np.uint64(12)) + 0.5) / 2**52).tolist()
        else:
            drawn[name] = [plain(value)] * draws
    return [dict(zip(drawn, values, strict=True)) for values in zip(*drawn.values(), strict=True)]


def _standard_normal(shares: Floats) -> Floats:
    from scipy.special import ndtri

    return ndtri(shares)
