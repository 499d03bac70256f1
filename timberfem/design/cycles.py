"""Cyclic tests after EN 12512, as Schmidt 2018 applies it (ch. 5.5): the protocol, and what a record of it shows."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from timberfem.arrays import Floats
from timberfem.design.internal.arguments import DISTANCE, FORCE, LENGTH, ROUNDING, Arguments, Kind, Result, result
from timberfem.errors import InputError
from timberfem.inputs import units

__all__ = ["damping", "evaluate", "protocol", "strength_loss"]

_arguments = Arguments(
    **dict.fromkeys(("yield_slip", "largest_slip"), LENGTH),
    dissipated=Kind(units.MOMENT, least=0),
    potential=Kind(units.MOMENT, above=0),
    first=FORCE,
    third=Kind(units.FORCE, least=0),
    noise=DISTANCE,
    amplitude_tolerance=Kind(units.FRACTION, least=0, below=1),
)

LOSS_LIMIT = 0.2  # of the strength, from the first cycle to the third
_NOISE = 0.02  # of the largest slip
_UNLOADED = 0.05  # of the peak force
_MOST_LEVELS = 100


@dataclass(frozen=True)
class HalfCycle:
    """From zero force over a turning point to zero force. `slip` and `force` are its peaks, with their sign.

    `index` is the turning point's place in the record, and `cycle` counts from 1 at each amplitude. `dissipated` and
    `damping` are None if the record does not unload before and after it.
    """

    index: int
    cycle: int
    slip: float
    force: float
    dissipated: float | None
    damping: float | None


@dataclass(frozen=True)
class Level:
    """The cycles at one amplitude, as means of both directions. `forces` and `dampings` have one entry a cycle.

    `strength_loss` is from the first cycle to the third, in the direction that loses more; None without a third.
    """

    amplitude: float
    forces: tuple[float, ...]
    dampings: tuple[float | None, ...]
    strength_loss: float | None


@dataclass(frozen=True)
class Cycles:
    """What a record shows. `work` is all that was done on the specimen."""

    half_cycles: tuple[HalfCycle, ...]
    levels: tuple[Level, ...]
    work: float

    def envelope(self, cycle: int = 1) -> tuple[list[float], list[float]]:
        """Slips and forces from the negative end to the positive one: the peaks of that cycle at each new amplitude."""
        points = [(0.0, 0.0)]
        for half in self.half_cycles:
            if half.cycle == cycle and not points[0][0] <= half.slip <= points[-1][0]:
                points = sorted([*points, (half.slip, half.force)])
        return [slip for slip, _ in points], [force for _, force in points]


def protocol(*, yield_slip: ArrayLike, largest_slip: ArrayLike, single_cycles: bool = True) -> list[float]:
    """The turning points: single cycles at 0.25 and 0.5 `yield_slip`, then three each at 0.75, 1, 2, 4, 6... times it.

    The last three are at `largest_slip`, and the list ends at 0.
    """
    given = _arguments.numbers(yield_slip=yield_slip, largest_slip=largest_slip)
    ductility = given.largest_slip / given.yield_slip
    if ductility > 2 * _MOST_LEVELS:
        raise InputError(f"largest_slip is {ductility:.3g} times yield_slip; is one of them in another unit?")
    ratios = [0.25, 0.5] * single_cycles + [
        ratio for ratio in (0.75, 1, *range(2, math.ceil(ductility), 2)) for _ in range(3)
    ]
    amplitudes = [ratio * given.yield_slip for ratio in ratios if ratio < ductility - ROUNDING]
    return [sign * amplitude for amplitude in amplitudes + [given.largest_slip] * 3 for sign in (1, -1)] + [0.0]


def damping(*, dissipated: ArrayLike, potential: ArrayLike) -> Result:
    """The equivalent viscous damping ratio from the area of one half cycle and half its peak force times peak slip."""
    given = _arguments(dissipated=dissipated, potential=potential)
    return result(given.dissipated / (2 * math.pi * given.potential))


def strength_loss(*, first: ArrayLike, third: ArrayLike) -> Result:
    """From the peak forces of those cycles. A negative value is a gain."""
    given = _arguments(first=first, third=third)
    return result(1 - given.third / given.first)


def evaluate(
    *, slip: ArrayLike, force: ArrayLike, noise: ArrayLike | None = None, amplitude_tolerance: ArrayLike = 0.08
) -> Cycles:
    """Split a record into half cycles. It starts unloaded, and its force is positive where it drives a positive slip.

    A reversal of no more than `noise` is none; by default that is 2 % of the largest slip. Successive half cycles of
    one direction have the same amplitude if they are within `amplitude_tolerance` of the first.
    """
    slips, forces = Kind(units.LENGTH).read("slip", slip), Kind(units.FORCE).read("force", force)
    if slips.ndim != 1 or slips.shape != forces.shape or len(slips) < 2:
        raise InputError(
            f"slip and force must be lists of the same length, 2 or more; got {slips.size} and {forces.size}"
        )
    noise = _NOISE * np.abs(slips).max() if noise is None else noise
    given = _arguments.numbers(noise=noise, amplitude_tolerance=amplitude_tolerance)
    work = np.append(0, np.cumsum(np.diff(slips) * (forces[1:] + forces[:-1]) / 2))
    if work[-1] < -_UNLOADED * np.abs(slips).max() * np.abs(forces).max() and work.max() < -work.min():
        raise InputError("the record gives off energy: its force or its slip has the wrong sign")
    turns = _turning_points(slips, given.noise)
    zeros = [_unloaded(slips, forces, work, *leg) for leg in pairwise(turns)]
    zeros.append((turns[-1], math.nan))
    halves = []
    for before, turn, (start, begun), (end, ended) in zip(turns, turns[1:], zeros, zeros[1:], strict=False):
        sign = np.sign(slips[turn] - slips[before])
        peak = float(np.max(sign * forces[min(start, turn) : max(end, turn) + 1]))
        if sign * slips[turn] > given.noise / 2 and peak > 0:
            lost = None if math.isnan(ended - begun) else max(ended - begun, 0.0)
            ratio = None if lost is None else lost / (math.pi * peak * abs(float(slips[turn])))
            halves.append(HalfCycle(turn, 1, float(slips[turn]), float(sign * peak), lost, ratio))
    runs = _runs(halves, given.amplitude_tolerance)
    counted = sorted((half for run in runs for half in run), key=lambda half: half.index)
    return Cycles(tuple(counted), _levels(runs, counted), float(work[-1]))


def _turning_points(slips: Floats, noise: float) -> list[int]:
    """The record's start, and the far end of each run in one direction."""
    moving = np.flatnonzero(np.diff(slips))
    directions = np.sign(np.diff(slips)[moving])
    ends = moving[np.append(directions[1:] != directions[:-1], True)[: len(moving)]] + 1
    turns, sign = [0], 0.0
    for index in ends.tolist():
        change = slips[index] - slips[turns[-1]]
        if sign * change > 0:
            turns[-1] = index
        elif abs(change) > noise:
            turns.append(index)
            sign = np.sign(change)
    return turns


def _unloaded(slips: Floats, forces: Floats, work: Floats, start: int, end: int) -> tuple[int, float]:
    """Where the force passes zero between two turning points, and the work up to there; NaN if it does not.

    That is where the work is least, which noise in the force hardly moves.
    """
    leg = slice(start, end + 1)
    driving = np.sign(slips[end] - slips[start]) * forces[leg]
    least = start + int(np.argmin(work[leg]))
    lowest, slack = float(work[least]), _UNLOADED * np.abs(driving).max()
    if driving.max() < -slack or driving.min() > slack:
        return least, math.nan
    for index in range(max(least - 1, start), min(least + 1, end)):
        if forces[index] * forces[index + 1] < 0:
            run = (slips[index + 1] - slips[index]) * forces[index] / (forces[index] - forces[index + 1])
            lowest = min(lowest, float(work[index] + forces[index] * run / 2))
    return least, lowest


def _runs(halves: list[HalfCycle], tolerance: float) -> list[list[HalfCycle]]:
    """Successive half cycles of one direction and amplitude, with their cycles counted."""
    runs: list[list[HalfCycle]] = []
    latest: dict[bool, list[HalfCycle]] = {}
    for half in halves:
        run = latest.get(half.slip > 0)
        if run is None or abs(half.slip / run[0].slip - 1) > tolerance + ROUNDING:
            run = latest[half.slip > 0] = []
            runs.append(run)
        run.append(replace(half, cycle=len(run) + 1))
    return runs


def _levels(runs: list[list[HalfCycle]], halves: list[HalfCycle]) -> tuple[Level, ...]:
    """A run and the opposite one that starts straight after it make a level."""
    order = {half.index: place for place, half in enumerate(halves)}
    groups: list[list[list[HalfCycle]]] = []
    for run in runs:
        first = groups[-1][0][0] if groups and len(groups[-1]) == 1 else None
        if first is not None and first.slip * run[0].slip < 0 and order[run[0].index] == order[first.index] + 1:
            groups[-1].append(run)
        else:
            groups.append([run])
    levels = []
    for group in groups:
        cycles = [[run[count] for run in group if count < len(run)] for count in range(max(map(len, group)))]
        levels.append(
            Level(
                float(np.mean([abs(run[0].slip) for run in group])),
                tuple(float(np.mean([abs(half.force) for half in cycle])) for cycle in cycles),
                tuple(_mean(half.damping for half in cycle) for cycle in cycles),
                max((1 - run[2].force / run[0].force for run in group if len(run) > 2), default=None),
            )
        )
    return tuple(levels)


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return sum(known) / len(known) if known else None
