"""Follow a path of equilibrium step by step: by load, by one displacement, or by arc length."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from timberfem.arrays import Floats
from timberfem.solvers.newton import Diverged, Newton, Point, Steering

_SMALLEST = 2.0**-12  # of a step
_FINE = 2.0**-7  # of a step: how closely a peak or a sudden change is found
_EASY = 8  # iterations after which the next step may grow
_DROP = 2e-3  # of the largest force: a fall that marks a peak
_GROWTH = 0.1  # of the way so far: the longest arc
_SURPRISE = 3.0  # a step this much longer than predicted has passed a sudden change


class Path:
    """Keeps the last point, from which each call goes on. `jumps` lists the points that were reached by a leap."""

    def __init__(self, newton: Newton) -> None:
        self.newton, self.point = newton, newton.rest()
        self.jumps: list[Point] = []
        self._largest = 0.0  # force, conjugate to the loading

    def by_load(self, target: Floats, steps: int) -> Iterator[Point]:
        """To given factors, which also scale the imposed displacements."""
        origin, change = self.point.factors, (target - self.point.factors) / steps
        imposed = change @ self.newton.imposed

        def step(place: float, size: float, rate: tuple[Floats, Floats]) -> Point:
            factors = target if place == steps else origin + place * change
            return self.newton.solve(self.point, factors, self.point.displacement + size * rate[1])

        rate = self.newton.rate(self.point, change)
        if self._is_slack(rate):  # the line search finds where the gap closes
            rate = imposed
        driven = self.newton.system.may_snap and imposed.any() and not (change @ self.newton.loads).any()
        gain = self.newton.stiffness(self.point, rate) if driven else 0.0
        return self._march(steps, (change, rate), step, lambda point: float(point.lacking @ imposed), gain)

    def by_displacement(self, direction: Floats, slot: int, target: float, steps: int) -> Iterator[Point]:
        """Until one slot has a given value, with the factors changing along a direction as they must."""
        origin = self.point.displacement[slot]
        change, rate = (target - origin) / steps, self.newton.rate(self.point, direction)
        if abs(rate[slot]) <= 1e-9 * np.abs(rate).max():
            raise Diverged("the loads do not move the controlled node in that direction")

        def step(place: float, size: float, rate: tuple[Floats, Floats]) -> Point:
            def rule(displacement: Floats, correction: Floats, per_factor: Floats) -> float:
                return float((origin + place * change - displacement[slot] - correction[slot]) / per_factor[slot])

            guess = self.point.factors + size * rate[0], self.point.displacement + size * rate[1]
            return self.newton.solve(self.point, *guess, Steering(direction, rule))

        share = change / rate[slot]
        sense, first = direction * np.sign(share), (share * direction, share * rate)
        return self._march(steps, first, step, lambda point: point.factors @ sense, first[0] @ sense)

    def by_arc_length(
        self, direction: Floats, measure: Callable[[Floats], Floats], target: float, step: float
    ) -> Iterator[Point]:
        """Until the factor along a direction reaches a target, or the caller stops. It may fall on the way.

        Each step has a given length in `measure` of its displacement (Crisfield 1981). With the stretch of the
        nonlinear springs as that measure, the path can be followed where both load and displacement turn back.
        """
        origin, unit = self.point.factors, direction / (direction @ direction)
        start, first = self.point.displacement, self.newton.rate(self.point, direction)
        rate, size, rising = (step * direction, step * first), 1.0, True
        length = float(np.linalg.norm(measure(rate[1])))
        if not length > 0 or self._is_slack(rate[1]):
            raise Diverged("the loads meet no stiffness, or deform nothing; close any gap first with a constant load")
        while True:
            last = self.point
            rule = partial(_on_sphere, measure, last.displacement, size * length)
            try:
                point = self.newton.solve(
                    last, last.factors + size * rate[0], last.displacement + size * rate[1], Steering(direction, rule)
                )
                if measure(point.displacement - last.displacement) @ measure(rate[1]) <= 0 and size > _FINE:
                    raise Diverged("the path turns back on itself")
            except Diverged:
                if (size := size / 2) < _SMALLEST:
                    raise
                continue
            gain, factor = (point.factors - last.factors) @ unit, (point.factors - origin) @ unit
            predicted = size * rate[0] @ unit
            kinked = abs(gain - predicted) > 0.25 * step or (
                rising and gain < predicted - _DROP * abs(factor) and gain < predicted / 2
            )
            if kinked and size > _FINE:
                size /= 2
                continue
            if factor >= target:
                share = (target - factor + gain) / gain
                guess = last.displacement + share * (point.displacement - last.displacement)
                self.point = self.newton.solve(last, origin + target * direction, guess)
                yield self.point
                return
            rate = (point.factors - last.factors) / size, (point.displacement - last.displacement) / size
            self.point, rising = point, bool(gain > 0)
            yield point
            if point.iterations <= _EASY and 2 * abs(gain) <= step * (1 + 1e-9):
                size = min(
                    2 * size,
                    max(size, 1.0, _GROWTH * float(np.linalg.norm(measure(point.displacement - start))) / length),
                )

    def _is_slack(self, motion: Floats) -> bool:
        return bool(np.abs(motion[self.newton.moving]).max(initial=0) > self.newton.length)

    def _march(
        self,
        steps: int,
        rate: tuple[Floats, Floats],
        step: Callable[[float, float, tuple[Floats, Floats]], Point],
        force: Callable[[Point], float],
        first_gain: float,
    ) -> Iterator[Point]:
        """Steps are halved where they fail or pass a peak, and grow again. Every whole step is landed on.

        `rate` is the change of factors and displacement per whole step, from which each step is predicted, and
        `first_gain` that of the force. At first both come from the tangent, and matter only if the model may snap.
        """
        place, size, rising, moving = 0.0, 1.0, True, self.newton.moving
        may_snap = self.newton.system.may_snap
        leap: tuple[Point, float] | None = None  # the last point and its speed, if that came as a surprise
        while place < steps:
            last = self.point
            try:
                point = step(place + size, size, rate)
            except Diverged:
                if (size := size / 2) < _SMALLEST:
                    raise
                continue
            moved, before = point.displacement - last.displacement, force(last)
            gain = 0.0 if point.idle else force(point) - before
            expected = 0.0 if last.idle else np.abs(rate[1][moving]).max(initial=0)
            self._largest = max(self._largest, abs(before))
            speed = np.abs(moved[moving]).max(initial=0) / size
            surprise = speed / expected if (place or may_snap) and expected else 0.0
            peaks = rising and gain < -_DROP * self._largest
            peaks |= may_snap and not place and first_gain > 0 and gain < first_gain * size / _SURPRISE
            if size > _FINE and (peaks or surprise > _SURPRISE):
                size /= 2
                continue
            place, self.point, rising = place + size, point, gain > 0
            if leap and speed < leap[1] / _SURPRISE**2:  # after a mere kink it would have kept its speed
                self.jumps.append(leap[0])
            leap = (point, speed) if may_snap and surprise > _SURPRISE else None
            if size <= _FINE and (surprise * size > 2 or gain < -10 * _DROP * self._largest):
                self.jumps.append(point)
            else:
                rate = (point.factors - last.factors) / size, moved / size
            yield point
            if point.iterations <= _EASY and size < 1 and place % (2 * size) == 0:
                size *= 2


def _on_sphere(
    measure: Callable[[Floats], Floats],
    start: Floats,
    length: float,
    displacement: Floats,
    correction: Floats,
    rate: Floats,
) -> float:
    """Of the two changes of the factor that give a step its length, the one that turns it less."""
    so_far, slope = measure(displacement - start), measure(rate)
    corrected = so_far + measure(correction)
    nearest = -(corrected @ slope) / (slope @ slope)
    missing = length**2 - ((corrected + nearest * slope) ** 2).sum()
    return float(nearest + np.sign(so_far @ slope) * np.sqrt(max(missing, 0) / (slope @ slope)))
