"""Nonlinear springs: a backbone of straight lines, and a rule for unloading from it.

A state is [..., (stretch, force, largest stretch, largest compression, work lost in slip)].
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, get_args

import numpy as np

from timberfem.arrays import Floats
from timberfem.compiled import kernel, subroutine
from timberfem.materials.laws.interface import LawResponse

Unloading = Literal["elastic", "secant", "crushing", "plastic", "pinched"]
Side = Literal["both", "tension", "compression"]

_ELASTIC, _SECANT, _CRUSHING, _PLASTIC, _PINCHED = range(5)
_TOUCH = 1e-9  # a force this near to its bound, relatively, is still elastic


@dataclass(frozen=True, eq=False)
class BackboneLaw:
    """The backbone runs from the origin through the points and on with `final_slope`. It begins after the `gap`.

    elastic   returns along the backbone.
    secant    returns to the origin: the spring is damaged, alike on both sides.
    crushing  returns with the unloading stiffness to zero force. Each side keeps the gap that it has made.
    plastic   returns with that stiffness to the largest force that the other side has reached, or its first point's.
    pinched   returns with that stiffness to `pinching` times the largest force, and slips until it meets the line
              on which it left the other side.

    The side that the law does not act on is linear, with the `opposite_stiffness`.
    """

    stretches: Floats
    forces: Floats
    unloading: Unloading
    final_slope: float = 0.0
    side: Side = "both"
    gap: float = 0.0
    unloading_stiffness: float | None = None
    pinching: float = 0.0
    opposite_stiffness: float = 0.0

    @cached_property
    def stiffness(self) -> float:
        """The steepest slope."""
        slopes = np.diff(self.forces, prepend=0) / np.diff(self.stretches, prepend=0)
        return max(float(slopes.max()), self.final_slope)

    def respond(self, strain: Floats, state: Floats | None) -> LawResponse:
        committed = np.zeros((*strain.shape[:2], 5)) if state is None else np.ascontiguousarray(state)
        trial, tangent = np.empty_like(committed), np.empty((*strain.shape, 1))
        _respond(
            strain.ravel(), committed.reshape(-1, 5), self._curve, self._rule, trial.reshape(-1, 5), tangent.ravel()
        )
        return LawResponse(trial[..., 1:2], tangent, trial)

    def energies(self, strain: Floats, state: Floats) -> tuple[Floats, Floats]:
        """What is stored and what has been lost [cell, point], in a committed state."""
        stretch, force, reached = state[..., 0], state[..., 1], np.moveaxis(state[..., 2:4], -1, 0)
        idle = (stretch < 0) & (self.side == "tension") | (stretch > 0) & (self.side == "compression")
        stiffness, lost = self._rule[3], state[..., 4]
        stored = force**2 / (2 * stiffness)
        if self.unloading == "elastic":
            stored = self._along(np.abs(stretch))[1]
        elif self.unloading == "secant":
            farthest = np.maximum(reached.max(axis=0), self.gap)
            peak, work = self._along(farthest)
            stored, lost = np.abs(force) * (np.abs(stretch) - self.gap) / 2, work - peak * (farthest - self.gap) / 2
        elif self.unloading == "crushing":
            peak, work = self._along(reached)
            lost = (work - peak**2 / (2 * stiffness)).sum(axis=0)
        return np.where(idle, force * stretch / 2, stored), lost

    @cached_property
    def _curve(self) -> tuple[Floats, Floats, Floats]:
        """The corners, from the end of the gap on, and the slope after each."""
        stretches, forces = np.append(0.0, self.stretches) + self.gap, np.append(0.0, self.forces)
        return stretches, forces, np.append(np.diff(forces) / np.diff(stretches), self.final_slope)

    @cached_property
    def _rule(self) -> tuple[int, bool, bool, float, float, float]:
        sides = self.side != "compression", self.side != "tension"
        stiffness = float(self.unloading_stiffness or self.stiffness)
        return (
            get_args(Unloading).index(self.unloading),
            *sides,
            stiffness,
            float(self.pinching),
            float(self.opposite_stiffness),
        )

    def _along(self, stretch: Floats) -> tuple[Floats, Floats]:
        """The backbone's force, and the area beneath it."""
        corners, forces, slopes = self._curve
        areas = np.append(0, np.cumsum(np.diff(corners) * (forces[1:] + forces[:-1]) / 2))
        piece = (np.searchsorted(corners, stretch, side="right") - 1).clip(0)
        run = (stretch - corners[piece]).clip(0)
        return forces[piece] + slopes[piece] * run, areas[piece] + run * (forces[piece] + slopes[piece] * run / 2)


@subroutine
def _backbone(curve: tuple[Floats, Floats, Floats], stretch: float) -> tuple[float, float]:
    corners, forces, slopes = curve
    if stretch < corners[0]:
        return 0.0, 0.0
    piece = len(corners) - 1
    while stretch < corners[piece]:
        piece -= 1
    return forces[piece] + slopes[piece] * (stretch - corners[piece]), slopes[piece]


@subroutine
def _bound(
    curve: tuple[Floats, Floats, Floats], rule: int, stiffness: float, slip_force: float, stretch: float, reached: float
) -> tuple[float, float]:
    """The most that one side carries at a stretch towards it, having been as far as `reached`, and its slope."""
    if rule == _PLASTIC:
        reached = max(reached, curve[0][1])
    force, slope = _backbone(curve, max(stretch, reached))
    if stretch <= reached and reached > curve[0][0]:
        if rule == _PLASTIC:
            return force, 0.0
        slope = force / (reached - curve[0][0]) if rule == _SECANT else stiffness
        force -= slope * (reached - stretch)
    elif stretch < reached:
        force, slope = 0.0, 0.0
    return (force, slope) if force >= slip_force else (slip_force, 0.0)


@kernel
def _respond(
    stretches: Floats,
    committed: Floats,
    curve: tuple[Floats, Floats, Floats],
    options: tuple[int, bool, bool, float, float, float],
    trial: Floats,
    tangents: Floats,
) -> None:
    rule, in_tension, in_compression, stiffness, pinching, opposite = options
    for point in range(len(stretches)):
        stretch = stretches[point]
        before, carried, stretched, pressed, lost = committed[point]
        sign = 1.0 if stretch > 0 or (stretch == 0 and in_tension) else -1.0
        if not (in_tension if sign > 0 else in_compression):
            force, tangent = opposite * stretch, opposite
        elif rule == _ELASTIC:
            force, tangent = _backbone(curve, abs(stretch))
            force *= sign
        elif rule in (_SECANT, _CRUSHING):
            reached = max(stretched, pressed) if rule == _SECANT else (stretched if sign > 0 else pressed)
            force, tangent = _bound(curve, rule, stiffness, 0.0, abs(stretch), reached)
            force *= sign
        else:
            slip_force = pinching * _backbone(curve, max(stretched, pressed, abs(stretch)))[0]
            force, tangent = carried + stiffness * (stretch - before), stiffness
            elastic, towards = force, 1.0 if force >= 0 else -1.0
            reached = stretched if towards > 0 else pressed
            most, slope = _bound(curve, rule, stiffness, slip_force, towards * stretch, reached)
            if towards * force > most * (1 + _TOUCH):
                force, tangent = towards * most, slope
                slip = abs(elastic - force) / stiffness
                gained = slope * slip / (1 - slope / stiffness) if slope < stiffness else 0.0
                lost += (most - min(gained, most) / 2) * slip
        if in_tension:
            stretched = max(stretched, stretch)
        if in_compression:
            pressed = max(pressed, -stretch)
        trial[point, 0], trial[point, 1], trial[point, 2], trial[point, 3] = stretch, force, stretched, pressed
        trial[point, 4], tangents[point] = lost, tangent
