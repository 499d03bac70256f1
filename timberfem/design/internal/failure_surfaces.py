"""The failure criteria as convex, piecewise quadratic surfaces, and the load factor that reaches them.

Stresses come as triples (sigma_0, sigma_90, tau). Equation numbers are those of Dietsch 2012.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from timberfem.arrays import Bools, Floats, Ints
from timberfem.design.internal.arguments import Result

Criterion = Literal["en", "din", "sia", "regression", "norris", "tsai_wu"]
CRITERIA: tuple[Criterion, ...] = get_args(Criterion)

REGRESSION_LINEAR, REGRESSION_SQUARE = 1.15, 0.13  # eq. 2-1; the second per MPa
REGRESSION_RANGE = (-2.0, 1.0)

Stresses: TypeAlias = Sequence[Floats]
_Triple: TypeAlias = tuple[Result, Result, Result]


@dataclass(frozen=True)
class _Quadratic:
    """constant + sum(linear s + square s²) + product sigma_0 sigma_90"""

    linear: _Triple = (0.0, 0.0, 0.0)
    square: _Triple = (0.0, 0.0, 0.0)
    product: Result = 0.0
    constant: Result = 0.0

    def terms(self, s: Stresses) -> list[Floats]:
        return [(self.linear[i] + self.square[i] * s[i]) * s[i] for i in range(3)]

    def value(self, s: Stresses) -> Floats:
        along, across, shear = self.terms(s)
        return along + across + shear + self.product * s[0] * s[1] + self.constant

    def along_ray(self, s: Stresses, held: Stresses) -> tuple[Floats, Floats, Floats]:
        """a, b and c in value(held + factor s) - 1 = a factor² + b factor + c."""
        a = self.product * s[0] * s[1]
        b = self.product * (s[0] * held[1] + s[1] * held[0])
        for i in range(3):
            a = a + self.square[i] * s[i] ** 2
            b = b + (self.linear[i] + 2 * self.square[i] * held[i]) * s[i]
        return a, b, self.value(held) - 1


@dataclass(frozen=True)
class Surface:
    """`kinks` gives, by component, the stress at which the formula changes; `piece` the formula above or below them."""

    kinks: Mapping[int, float]
    piece: Callable[[Mapping[int, Bools]], _Quadratic]

    def left_side(self, s: Stresses) -> Floats:
        return self.piece({i: s[i] > kink for i, kink in self.kinks.items()}).value(s)

    def reach(self, s: Stresses, held: Stresses | None = None) -> tuple[Floats, Ints]:
        """1 / (the factor on `s` at which held + factor s fails), and the component that contributes most there."""
        start = [np.zeros(()) for _ in range(3)] if held is None else held
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            piece = self.piece({i: self._fails_above(i, s, start) for i in self.kinks})
            a, b, c = piece.along_ray(s, start)
            root = np.sqrt(np.maximum(b**2 - 4 * a * c, 0))
            # Both are the root at which the left side rises through 1; each is free of cancellation on its side.
            inverse = np.where(b > 0, (b + root) / (2 * np.abs(c)), np.where(a > 0, 2 * a / (root - b), 0.0))
            scale = np.where(inverse > 0, inverse, 1.0)
            governing = _largest(piece.terms([start[i] + s[i] / scale for i in range(3)]))
        if held is not None and np.any(broken := self.left_side(held) >= 1):
            inverse, governing = np.where(broken, np.inf, inverse), np.where(broken, self.reach(held)[1], governing)
        return np.where(np.isnan(a + b), np.nan, inverse), governing  # a NaN that came in must not pass for zero

    def _fails_above(self, i: int, s: Stresses, start: Stresses) -> Bools:
        """Whether component i is above its kink at failure. By convexity it passes the kink only if that is safe."""
        gap = self.kinks[i] - start[i]
        if not np.any(gap):
            return s[i] > 0
        factor = gap / s[i]
        passes = (factor >= 0) & (self.left_side([start[j] + factor * s[j] for j in range(3)]) < 1)
        return np.where(passes, s[i] > 0, gap < 0)


def _largest(terms: Stresses) -> Ints:
    along, across, shear = terms
    return np.where(along > np.maximum(across, shear), 0, np.where(across > shear, 1, 2))


def surface(
    criterion: Criterion, strength: Callable[[str], Result], tension_factor: Result = 1.0, interaction: Result = 0.0
) -> Surface:
    """The surface of a criterion. It asks `strength` only for the strengths that it uses."""
    f_v = strength("f_v")
    if criterion == "regression":
        return _regression(f_v)
    f_t90 = tension_factor * strength("f_t90")
    if criterion == "en":
        return Surface({1: 0, 2: 0}, lambda above: _Quadratic((0, above[1] / f_t90, np.where(above[2], 1, -1) / f_v)))
    if criterion == "din":
        return Surface({1: 0}, lambda above: _Quadratic((0, above[1] / f_t90, 0), (0, 0, 1 / f_v**2)))
    f_c90 = strength("f_c90")
    if criterion == "sia":
        both = (f_c90 + f_t90) ** 2
        at_rest = f_c90**2 / both
        ellipse = _Quadratic((0, 2 * f_c90 / both, 0), (0, 1 / both, (1 - at_rest) / f_v**2), constant=at_rest)
        return Surface({}, lambda _: ellipse)
    f_t0, f_c0 = strength("f_t0"), strength("f_c0")
    if criterion == "norris":

        def quadrant(above: Mapping[int, Bools]) -> _Quadratic:
            f_0, f_90 = np.where(above[0], f_t0, f_c0), np.where(above[1], f_t90, f_c90)
            return _Quadratic(square=(1 / f_0**2, 1 / f_90**2, 1 / f_v**2))

        return Surface({0: 0, 1: 0}, quadrant)
    F11, F22 = 1 / (f_t0 * f_c0), 1 / (f_t90 * f_c90)
    linear = (1 / f_t0 - 1 / f_c0, 1 / f_t90 - 1 / f_c90, 0)
    ellipsoid = _Quadratic(linear, (F11, F22, 1 / f_v**2), product=2 * interaction * np.sqrt(F11 * F22))
    return Surface({}, lambda _: ellipsoid)


def regression_loss(sigma_90: Result) -> Floats:
    """What eq. 2-1 takes off the shear strength. Compression beyond the tests' range earns no more."""
    s = np.maximum(sigma_90, REGRESSION_RANGE[0])
    return REGRESSION_LINEAR * s + REGRESSION_SQUARE * s**2


def _regression(f_v: Result) -> Surface:
    least = REGRESSION_RANGE[0]

    def piece(above: Mapping[int, Bools]) -> _Quadratic:
        inside = above[1] / f_v
        return _Quadratic(
            linear=(0, REGRESSION_LINEAR * inside, np.where(above[2], 1, -1) / f_v),
            square=(0, REGRESSION_SQUARE * inside, 0),
            constant=np.where(above[1], 0, regression_loss(least) / f_v),
        )

    return Surface({1: least, 2: 0}, piece)
