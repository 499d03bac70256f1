"""Internal; public through the `test-record` detail. What one load-slip curve shows, linear between its samples.

The moduli follow EN 383 and EN 26891 as Gstettner 2019 applies them (3-3.4), the yield point EN 12512.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from timberfem.arrays import Floats
from timberfem.errors import InputError

LARGEST_ULTIMATE_SLIP = 30.0  # mm
_FAILED = 0.8  # of the peak force
_HOLD_BAND = 0.02  # of the force range of a preload cycle: within it a machine holds its load


class Unloading(NamedTuple):
    """The samples with the largest force before, and the least force in, a cycle of unloading and reloading."""

    top: int
    bottom: int


class Line(NamedTuple):
    """F = stiffness (slip - start)."""

    stiffness: float
    start: float

    def slip_at(self, force: float) -> float:
        return self.start + force / self.stiffness


class Point(NamedTuple):
    slip: float
    force: float


@dataclass(frozen=True)
class Curve:
    """Samples in the order of time, loaded in the positive direction. `noise` is the scatter of the force."""

    slip: Floats
    force: Floats
    noise: float = 0.0

    def part(self, start: int, stop: int | None = None, step: int = 1) -> "Curve":
        return Curve(self.slip[start:stop:step], self.force[start:stop:step], self.noise)

    def slip_at(self, force: float) -> float:
        """The first passage through a force."""
        if self.force[0] > force * (1 + 1e-9):
            raise InputError(
                f"the record starts at {self.force[0]:.5g} N, so it does not show the slip at {force:.5g} N that the "
                "stiffness needs. Was the force set to zero before the test, and is the record's start there?"
            )
        point = self.where(self.force - force * (1 - 1e-12))
        if point is None:
            raise InputError(f"the record never reaches {force:.5g} N; its largest force is {self.force.max():.5g} N")
        return point.slip

    def where(self, excess: Floats) -> Point | None:
        """The first point at which a value given at each sample reaches zero from below."""
        reached = np.flatnonzero(excess >= 0)
        if not len(reached):
            return None
        after = int(reached[0])
        pair = slice(max(after - 1, 0), after + 1)
        return Point(*(float(np.interp(0, excess[pair], values[pair])) for values in (self.slip, self.force)))

    def up_to(self, slip: float) -> "Curve":
        """As far as the first passage through a slip, that point included."""
        end = self.where(self.slip - slip)
        if end is None:
            return self
        count = int(np.argmax(self.slip >= slip))
        return Curve(np.append(self.slip[:count], end.slip), np.append(self.force[:count], end.force), self.noise)

    def secant(self, low: float, high: float) -> Line:
        """Through the first passages of two forces (eq. 3.33)."""
        first, second = self.slip_at(low), self.slip_at(high)
        if not second > first:
            raise InputError(
                f"the slip does not grow between {low:.5g} and {high:.5g} N, so the record shows no stiffness. "
                "Is the right column taken for the slip?"
            )
        stiffness = (high - low) / (second - first)
        return Line(stiffness, first - low / stiffness)

    def fitted(self, low: float, high: float) -> tuple[float | None, float | None]:
        """The least-squares slopes of the samples between two forces, and of their straightest half (3-3.4.2)."""
        stop = int(np.argmax(self.force >= high)) + 1 if self.force.max() >= high else len(self.force)
        slip, force = self.slip[:stop], self.force[:stop]
        inside = (force >= low) & (force <= high)
        slip, force = slip[inside], force[inside]
        if len(slip) < 3 or np.ptp(slip) == 0:
            return None, None
        window, steps = (len(slip) + 1) // 2, np.diff(slip)
        if window < 4:
            return _slope(slip, force), None
        local = np.divide(np.diff(force), steps, out=np.full(len(steps), np.nan), where=steps > 0)
        trends = {}
        for start in np.unique(np.linspace(0, len(slip) - window, 200).astype(int)).tolist():
            slopes = local[start : start + window - 1]
            if len(known := np.flatnonzero(np.isfinite(slopes))) >= 3 and np.ptp(slip[start : start + window]) > 0:
                trends[start] = abs(_slope(known.astype(float), slopes[known]))
        if not trends:
            return _slope(slip, force), None
        best = min(trends, key=trends.__getitem__)
        return _slope(slip, force), _slope(slip[best : best + window], force[best : best + window])

    def unloadings(self) -> list[Unloading]:
        """Where the force falls by half or more with no gain in slip, and comes back. A crack gains slip."""
        least = max(0.05 * float(self.force.max()), 10 * self.noise)
        found: list[Unloading] = []
        start = 0
        while True:
            force = self.force[start:]
            highest = np.maximum.accumulate(force)
            fallen = np.flatnonzero(highest - force > np.maximum(least, highest / 2))
            if not len(fallen):
                return found
            fall = int(fallen[0])
            top = int(np.argmax(force[:fall]))
            back = np.flatnonzero(force[fall:] - np.minimum.accumulate(force[fall:]) > max(least, force[top] / 3))
            if not len(back):
                return found
            bottom = fall + int(np.argmin(force[fall : fall + back[0]]))
            leaves = int(np.flatnonzero(force[:fall] >= force[top] - max(0.05 * force[top], 6 * self.noise))[-1])
            if self.slip[start + bottom] <= self.slip[start + leaves]:
                found.append(Unloading(start + top, start + bottom))
            start += bottom

    def elastic_modulus(self, cycle: Unloading) -> float | None:
        """K_e, from the slips of unloading and reloading together, without the creep of the two holds.

        The four points are taken just inside the holds, where a wavering load cannot misplace them.
        """
        top, bottom = self.force[cycle.top], self.force[cycle.bottom]
        band = min(max(_HOLD_BAND * (top - bottom), 4 * self.noise), (top - bottom) / 4)
        low, high, slips = bottom + band, top - band, 0.0
        for branch in (self.part(cycle.bottom, None, -1), self.part(cycle.bottom)):
            down = branch.part(int(np.argmax(branch.force >= high)), None, -1)
            upper, lower = branch.where(branch.force - high), down.where(low - down.force)
            if upper is None or lower is None:
                return None
            slips += upper.slip - lower.slip
        return float(2 * (high - low) / slips) if slips > 0 else None


def settled_secant(curve: Curve, end_slip: float) -> Line:
    """The secant from 10 to 40 % of the largest force up to `end_slip` beyond the secant's own start."""

    def line(start: float) -> Line:
        largest = float(curve.up_to(start + end_slip).force.max())
        return curve.secant(0.1 * largest, 0.4 * largest)

    start = curve.slip_at(0.1 * float(curve.force.max()))  # not 0, since a record may begin with much slack
    for _ in range(100):
        before, start = start, line(start).start
        if abs(start - before) < 1e-12:
            return line(start)
    if (line(start).start - start) * (start - before) < 0:  # a step in the curve makes the iteration swing
        start = brentq(lambda start: line(start).start - start, before, start)
    return line(start)


@dataclass(frozen=True)
class Yielding:
    """After EN 12512. `ended` says what sets the ultimate slip; at the "end of the record" it is a lower bound."""

    peak: Point
    line: Line
    point: Point | None
    ultimate_slip: float
    ended: str


def yielding(curve: Curve) -> Yielding:
    """The yield point is where the secant from 10 to 40 % of the peak meets the tangent of a sixth of its slope."""
    curve = curve.up_to(LARGEST_ULTIMATE_SLIP)
    top = int(np.argmax(curve.force))
    peak, after = Point(float(curve.slip[top]), float(curve.force[top])), curve.part(top)
    line = curve.secant(0.1 * peak.force, 0.4 * peak.force)
    heights = curve.force - line.stiffness / 6 * (curve.slip - line.start)
    heights[: int(np.argmax(curve.force >= 0.4 * peak.force))] = -np.inf  # the slack at the start is no part of it
    touches = int(np.argmax(heights[: top + 1]))
    force = 1.2 * float(heights[touches])
    point = None if touches == len(heights) - 1 or force <= 0 else Point(line.slip_at(force), force)
    if (failure := after.where(_FAILED * peak.force - after.force)) is not None:
        return Yielding(peak, line, point, max(failure.slip, peak.slip), "80 % of the peak")
    last = float(curve.slip.max())
    return Yielding(peak, line, point, last, "30 mm" if last >= LARGEST_ULTIMATE_SLIP - 1e-9 else "end of the record")


def offset_yield(curve: Curve, yielded: Yielding, diameter: float) -> Point | None:
    """Where the secant, shifted by 5 % of the diameter, cuts the curve."""
    rising = curve.part(max(int(np.argmax(curve.force >= 0.4 * yielded.peak.force)) - 1, 0))
    excess = yielded.line.stiffness * (rising.slip - yielded.line.start - 0.05 * diameter) - rising.force
    return rising.where(excess)


def _slope(x: Floats, y: Floats) -> float:
    offsets = x - x.mean()
    return float(offsets @ y / (offsets @ offsets))
