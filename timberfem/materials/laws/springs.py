"""Nonlinear springs: a backbone of straight lines, and a rule for unloading from it.

A state is [..., (stretch, force, largest stretch, largest compression, work lost in slip)].
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, get_args

import numpy as np

from timberfem.arrays import Floats, Ints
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

    @property
    def softens(self) -> bool:
        return bool((self._curve[2] < 0).any())

    def respond(self, strain: Floats, state: Floats | None) -> LawResponse:
        return self._alone.respond(strain, state)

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
    def _alone(self) -> "Backbones":
        return Backbones([self], [])

    @cached_property
    def _curve(self) -> Floats:
        """The corners, from the end of the gap on, and the slope after each."""
        stretches, forces = np.append(0.0, self.stretches) + self.gap, np.append(0.0, self.forces)
        return np.array([stretches, forces, np.append(np.diff(forces) / np.diff(stretches), self.final_slope)])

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


class Backbones:
    """Several laws that respond in one call. The points follow them in turn, and change over at the `starts`."""

    def __init__(self, laws: Sequence[BackboneLaw], starts: Sequence[int]) -> None:
        self._starts = np.array([0, *starts, np.iinfo(np.int64).max])
        self._options = np.array([(law._curve.shape[1], *law._rule) for law in laws], dtype=float)
        self._curves = np.zeros((len(laws), 3, int(self._options[:, 0].max())))
        for curve, law in zip(self._curves, laws, strict=True):
            curve[:, : law._curve.shape[1]] = law._curve

    def respond(self, strain: Floats, state: Floats | None) -> LawResponse:
        shape = strain.shape
        trial, force, tangent = np.empty((shape[0], shape[1], 5)), np.empty(shape), np.empty((*shape, 1))
        committed = np.zeros_like(trial) if state is None else np.ascontiguousarray(state)
        _respond(
            np.ascontiguousarray(strain), committed, self._starts, self._curves, self._options, force, tangent, trial
        )
        return LawResponse(force, tangent, trial)


@subroutine
def _backbone(curve: Floats, corners: int, stretch: float) -> tuple[float, float]:
    force, slope = 0.0, 0.0
    for piece in range(corners):
        if stretch < curve[0, piece]:
            break
        force, slope = curve[1, piece] + curve[2, piece] * (stretch - curve[0, piece]), curve[2, piece]
    return force, slope


@subroutine
def _bound(
    rule: int, stiffness: float, gap: float, backbone: tuple[float, float], stretch: float, reached: float
) -> tuple[float, float]:
    """The most that one side carries at a stretch towards it, having been as far as `reached`, and its slope.

    `backbone` is the force and the slope at the farther of the two.
    """
    force, slope = backbone
    if stretch <= reached and reached > gap:
        if rule == _PLASTIC:
            return force, 0.0
        slope = force / (reached - gap) if rule == _SECANT else stiffness
        force -= slope * (reached - stretch)
    elif stretch < reached:
        force, slope = 0.0, 0.0
    return force, slope


@kernel
def _respond(
    strains: Floats,
    states: Floats,
    starts: Ints,
    curves: Floats,
    options: Floats,
    stresses: Floats,
    moduli: Floats,
    trial_states: Floats,
) -> None:
    stretches, forces, tangents = strains.reshape(-1), stresses.reshape(-1), moduli.reshape(-1)
    committed, trial = states.reshape(-1, 5), trial_states.reshape(-1, 5)
    for law in range(len(curves)):
        curve, corners, rule = curves[law], int(options[law, 0]), int(options[law, 1])
        in_tension, in_compression, stiffness, pinching, opposite = options[law, 2:]
        gap, first_corner = curve[0, 0], curve[0, min(1, corners - 1)]
        for point in range(max(starts[law], 0), min(starts[law + 1], len(stretches))):
            stretch, before, carried = stretches[point], committed[point, 0], committed[point, 1]
            stretched, pressed, lost = committed[point, 2], committed[point, 3], committed[point, 4]
            sign = 1.0 if stretch > 0 or (stretch == 0 and in_tension) else -1.0
            if not (in_tension if sign > 0 else in_compression):
                force, tangent = opposite * stretch, opposite
            elif rule == _ELASTIC:
                force, tangent = _backbone(curve, corners, abs(stretch))
                force *= sign
            elif rule <= _CRUSHING:
                reached = max(stretched, pressed) if rule == _SECANT else (stretched if sign > 0 else pressed)
                backbone = _backbone(curve, corners, max(abs(stretch), reached))
                force, tangent = _bound(rule, stiffness, gap, backbone, abs(stretch), reached)
                force, tangent = (sign * force, tangent) if force >= 0 else (0.0, 0.0)
            else:
                force, tangent = carried + stiffness * (stretch - before), stiffness
                elastic, towards = force, 1.0 if force >= 0 else -1.0
                reached = stretched if towards > 0 else pressed
                if rule == _PLASTIC:
                    reached = max(reached, first_corner)
                backbone = _backbone(curve, corners, max(towards * stretch, reached))
                most, slope = _bound(rule, stiffness, gap, backbone, towards * stretch, reached)
                farthest = max(stretched, pressed, abs(stretch))
                slip_force = pinching * _backbone(curve, corners, farthest)[0] if pinching else 0.0
                if most < slip_force:
                    most, slope = slip_force, 0.0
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
            trial[point, 4], forces[point], tangents[point] = lost, force, tangent
