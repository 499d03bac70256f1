"""Newton's method with a line search, for one step of a nonlinear analysis (Crisfield 1991, ch. 9)."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import add
from typing import Any, NamedTuple

import numpy as np

from timberfem.arrays import Bools, Floats, Ints
from timberfem.compiled import kernel
from timberfem.elements.block import RX, SLOTS, Block
from timberfem.fem.assembly import Configuration, assemble_forces
from timberfem.solvers.linear import Actions
from timberfem.solvers.tangent import Factorised, Linearisation, Singular, TangentSystem

_ITERATIONS = 40
# With friction, any one kind of search can go round in circles, so two take turns of this many iterations.
# Whole steps find the contacts of an elastic model soonest; where laws are nonlinear, the line search starts.
_TURN = 14
_FLIGHT = 1e-3  # of a correction: if a contact stops it within this share, a loose body is moving
_PAIRINGS = 6
_DRIFT = 0.005  # of an edge: how far a contact's pairing may lag behind
_ALIKE = 0.01  # how far the solutions for two pairings that take turns may differ
_SLOPE = 0.6  # a line search ends when the potential's slope has fallen to this share
_NOISE = 100  # times the round-off: forces this small say nothing about peaks or stability
_HIDDEN = 3e-4  # of the loads: the most that may pass for round-off. More could be a load beyond the limit
_RUNAWAY = 100  # times the model's size: a displacement that no solution has


class Diverged(Exception):
    """A step has failed. The message says how; `node` is where most is left unbalanced."""

    def __init__(self, reason: str, node: int | None = None) -> None:
        super().__init__(reason)
        self.node = node


@dataclass(frozen=True, eq=False)
class Point:
    """A state of equilibrium."""

    factors: Floats  # on the load cases
    displacement: Floats
    states: dict[Any, Any]
    lacking: Floats  # the forces that the constraints supply to the slots
    scale: float = 0.0  # of the largest forces so far
    iterations: int = 0
    stable: bool | None = None
    idle: bool = False  # no force has arisen so far: the model floats in its play


@dataclass(frozen=True, eq=False)
class Steering:
    """The factors may change along a direction, by what `rule` gives for a displacement, a correction at constant
    factors, and the displacement per unit of change."""

    direction: Floats
    rule: Callable[[Floats, Floats, Floats], float]


class _Iterate(NamedTuple):
    factors: Floats
    displacement: Floats
    at: Linearisation
    lacking: Floats
    residual: Floats  # on the unknowns
    size: float  # of the residual
    inner: float  # the size of the blocks' forces
    outer: float  # that of the loads
    round_off: float  # in the residual
    farthest: float  # of the translations


class Newton:
    """Finds equilibrium under any factors on some load cases."""

    def __init__(self, system: TangentSystem, cases: Sequence[Actions], length: float, tolerance: float) -> None:
        self.system, self.cases, self.length, self._tolerance = system, cases, length, tolerance
        rest = np.zeros(system.size)
        swelling = [
            assemble_forces(system.linear_blocks, Configuration(rest, case.free_strains)) if case.free_strains else rest
            for case in cases
        ]
        self.forces = np.array([case.forces for case in cases])
        self.loads = self.forces - np.array(swelling)
        self.imposed = np.array([system.constraints.displacement(case.imposed) for case in cases])
        self._strained = any(block in case.free_strains for case in cases for block in system.blocks)
        self._weights = np.where(np.arange(system.size) % SLOTS < RX, 1, 10 / length)
        self._own_weights = self._weights[system.numbering.slots]
        self.moving = np.arange(system.size) % SLOTS < RX  # the slots of translations
        for interface in system.interfaces:
            self.moving[interface.multipliers] = False
        self._contacts = system.interfaces
        T = system.unknowns
        self._fixed_arguments = (
            self._weights,
            system.diagonal,
            self.moving,
            T.indptr,
            T.indices,
            T.data,
            self._own_weights,
        )

    def rest(self) -> Point:
        return Point(np.zeros(len(self.cases)), np.zeros(self.system.size), {}, np.zeros(self.system.size))

    def actions(self, factors: Floats) -> Actions:
        return reduce(add, (case * float(factor) for case, factor in zip(self.cases, factors, strict=True)))

    def rate(self, start: Point, direction: Floats) -> Floats:
        """The displacement per unit of a change of factors, by the tangent at a point. There, laws are elastic."""
        at = self._iterate(start, start.factors, start.displacement).at
        return self._rate(at, self._factorise(at), direction)

    def stiffness(self, start: Point, motion: Floats) -> float:
        """Twice the work that the tangent at a point takes for a motion; 0 if that is round-off."""
        at = self._iterate(start, start.factors, start.displacement).at
        work = float((motion * self.system.times(at, motion)).sum())
        return work if work > 1e-12 * (self.system.diagonal * motion**2).sum() else 0.0

    def solve(self, start: Point, factors: Floats, displacement: Floats, steering: Steering | None = None) -> Point:
        """From a guess that meets the constraints. States are taken from `start` throughout: a failure leaves none."""
        point = self._converge(start, factors, displacement, steering)
        return self._paired(start, point, steering) if self._contacts else point

    def _paired(self, start: Point, point: Point, steering: Steering | None) -> Point:
        """Solve again with the contacts paired where they have come to lie, until that changes no more."""
        first = before = point
        for left in reversed(range(_PAIRINGS)):
            states, drift = dict(start.states), 0.0
            for contact in self._contacts:
                states[contact], own = contact.paired_anew(
                    point.displacement, states.get(contact), point.states[contact]
                )
                drift = max(drift, own)
            if drift <= (_DRIFT if left else 20 * _DRIFT):
                break
            if not left:
                if self._agree(before, point):
                    break
                raise Diverged("the contacts do not settle on where they touch")
            before = point
            point = self._converge(replace(start, states=states), point.factors, point.displacement, steering)
        for contact in self._contacts:
            if (node := contact.forced(point.states[contact])) is not None:
                raise Diverged("supports or rigid bodies drive the two sides of a contact into each other", node)
        return replace(point, iterations=first.iterations)

    def _agree(self, one: Point, other: Point) -> bool:
        """A station that is just sliding off its partner may lose and regain it by turns. Then either pairing will do,
        if it hardly changes the motion, the loads and the reactions."""
        moved = _norm((one.displacement - other.displacement)[self.moving])
        changes = one.lacking - other.lacking, (one.factors - other.factors) @ self.loads
        forces = max(_norm(change * self._weights) for change in changes)
        return moved <= _ALIKE * _norm(other.displacement[self.moving]) and forces <= _ALIKE * other.scale

    @np.errstate(all="ignore")  # a wild trial is known by its residual
    def _converge(self, start: Point, factors: Floats, displacement: Floats, steering: Steering | None) -> Point:
        now = self._iterate(start, factors, displacement)
        sizes, definite, steered = [now.size], start.stable, steering is None
        loose = [own for own in self._contacts if own.pressing(start.states.get(own)) <= self._tolerance * start.scale]
        for iteration in range(_ITERATIONS):
            scale, noise = self._scale(start, now), _NOISE * now.round_off
            excused = min(now.round_off, _HIDDEN * scale) if now.outer > self._tolerance * scale else now.round_off
            if steered and now.size <= self._tolerance * scale + excused:
                if not iteration and self.system.may_buckle:  # a straight column is predicted exactly at any load
                    definite = self._factorise(now.at).definite
                stable = definite or (None if now.inner <= noise else definite)
                states, idle = self.system.committed(now.at), scale <= noise and not now.outer
                return Point(now.factors, now.displacement, states, now.lacking, scale, iteration, stable, idle)
            if not (now.farthest < _RUNAWAY * self.length and now.size < math.inf):
                raise Diverged("the displacement grows without bound", self._worst(now.displacement * self.moving))
            factorised = self._factorise(now.at)
            correction, definite = factorised.solve(now.residual), factorised.definite
            motion = self.system.numbering.expand(correction)
            if steering is not None:
                rate = self._rate(now.at, factorised, steering.direction)
                change = steering.rule(now.displacement, motion, rate)
                allowed = max(sizes[-4:]) if iteration > 1 else np.inf
                now, steered = self._backtrack(start, now, change * steering.direction, motion + change * rate, allowed)
            elif loose and iteration < _TURN and (reach := self._reach(start, now, motion)) < _FLIGHT:
                there = now.displacement + reach * motion
                landed = {own: own.landed(there, start.states.get(own)) for own in loose}
                start = replace(start, states={**start.states, **landed})
                now = self._iterate(start, now.factors, there)
            elif self.system.interfaces and (iteration // _TURN % 2 == 1) == bool(self.system.blocks):
                now = self._backtrack(start, now, 0 * factors, motion, max(sizes[-4:]) if iteration > 1 else np.inf)[0]
            elif self.system.interfaces:
                now = self._search_with_multipliers(start, now, motion)
            else:
                now = self._line_search(start, now, correction, motion)
            sizes.append(now.size)
        unbalanced = self.system.numbering.expand(now.residual * self._own_weights)
        raise Diverged(f"{_ITERATIONS} iterations found no equilibrium", self._worst(unbalanced))

    def _iterate(self, start: Point, factors: Floats, displacement: Floats) -> _Iterate:
        strains: Mapping[Block, Floats] = self.actions(factors).free_strains if self._strained else {}
        at = self.system.linearise(displacement, strains, start.states)
        balance = _balance(at.forces, factors, self.loads, displacement, *self._fixed_arguments)
        return _Iterate(factors, displacement, at, *balance)

    def _scale(self, start: Point, now: _Iterate) -> float:
        """The loads and reactions; and the nonlinear blocks' own forces, in case those balance each other."""
        scale = max(start.scale, now.inner, now.outer)
        for slots, part in now.at.parts if self._strained else ():
            scale = max(scale, 1e-3 * _norm(part.forces * self._weights[slots]))
        return scale

    def _factorise(self, at: Linearisation) -> Factorised:
        try:
            return self.system.factorise(at)
        except Singular:
            raise Diverged("a part of the model is held by nothing") from None

    def _rate(self, at: Linearisation, factorised: Factorised, direction: Floats) -> Floats:
        imposed, forces = direction @ self.imposed, direction @ self.loads
        if imposed.any():
            forces = forces - self.system.times(at, imposed)
        return imposed + self.system.numbering.expand(factorised.solve(self.system.numbering.reduce(forces)))

    def _line_search(self, start: Point, now: _Iterate, correction: Floats, motion: Floats) -> _Iterate:
        """Each step minimises a potential. Go downhill until its slope along the correction has mostly gone.

        Across a gap or a plateau the right length may be a billionth of Newton's, so the bracket is halved in its
        logarithm while its ends lie decades apart.
        """
        first = float(correction @ now.residual)
        sense, first = (1.0, first) if first >= 0 else (-1.0, -first)
        low, high, share = (0.0, first), None, 1.0
        for _ in range(30):
            moved = motion if sense * share == 1 else sense * share * motion
            trial = self._iterate(start, now.factors, now.displacement + moved)
            slope = sense * float(correction @ trial.residual) if trial.size < np.inf else -np.inf
            if abs(slope) <= _SLOPE * first or (slope > 0 and high is None and (sense > 0 or share >= 64)):
                break
            low, high = ((share, slope), high) if slope > 0 else (low, (share, slope))
            if high is None:
                share *= 4
                continue
            secant = low[0] + (high[0] - low[0]) * low[1] / (low[1] - high[1])
            if not low[0]:
                share = min(secant or 1e-3 * high[0], 0.9 * high[0])
            elif high[0] > 4 * low[0]:
                share = max(secant, (low[0] * high[0]) ** 0.5)
            else:
                share = min(max(secant, 0.8 * low[0] + 0.2 * high[0]), 0.2 * low[0] + 0.8 * high[0])
        return trial

    def _search_with_multipliers(self, start: Point, now: _Iterate, motion: Floats) -> _Iterate:
        """The multipliers take their whole correction. With them fixed, the motion has a potential, or nearly one."""
        moved = motion.copy()
        for interface in self.system.interfaces:
            moved[interface.multipliers] = 0
        numbering = self.system.numbering
        correction, residual = moved[numbering.slots], numbering.reduce(self.system.times(now.at, moved))
        if not (correction * residual).sum() > 0:
            return self._backtrack(start, now, 0 * now.factors, motion, now.size)[0]
        origin = now._replace(displacement=now.displacement + (motion - moved), residual=residual)
        return self._line_search(start, origin, correction, moved)

    def _backtrack(
        self, start: Point, now: _Iterate, change: Floats, motion: Floats, allowed: float
    ) -> tuple[_Iterate, bool]:
        """Without a potential: shorten the step until the residual is below a recent one. Also says if it was whole."""
        trials, reach = [], self._reach(start, now, motion)
        for share in reach * np.array([1, 0.5, 0.25, 0.1, 0.03]):
            trials.append(self._iterate(start, now.factors + share * change, now.displacement + share * motion))
            if trials[-1].size < allowed or reach < 1:
                break
        best = min(trials, key=lambda trial: trial.size)
        return best, best is trials[0] and reach == 1

    def _reach(self, start: Point, now: _Iterate, motion: Floats) -> float:
        states = now.at.states
        shares = [own.reach(now.displacement, motion, start.states.get(own), states[own]) for own in self._contacts]
        return min(shares, default=1.0)

    @staticmethod
    def _worst(values: Floats) -> int:
        return int(np.abs(np.nan_to_num(values)).argmax()) // SLOTS


@kernel
def _balance(
    forces: Floats,
    factors: Floats,
    loads: Floats,
    u: Floats,
    weights: Floats,
    diagonal: Floats,
    moving: Bools,
    starts: Ints,
    unknowns: Ints,
    T: Floats,
    own_weights: Floats,
) -> tuple[Floats, Floats, float, float, float, float, float]:
    """All that an iterate holds from `lacking` on, in one pass. T leads from the unknowns to the slots."""
    lacking, residual = np.empty(len(forces)), np.zeros(len(own_weights))
    size = inner = outer = elastic = farthest = 0.0
    for slot in range(len(forces)):
        load = 0.0
        for case in range(len(factors)):
            load += factors[case] * loads[case, slot]
        lacking[slot] = forces[slot] - load
        for term in range(starts[slot], starts[slot + 1]):
            residual[unknowns[term]] -= T[term] * lacking[slot]
        inner, outer = inner + (forces[slot] * weights[slot]) ** 2, outer + (load * weights[slot]) ** 2
        elastic += (diagonal[slot] * u[slot] * weights[slot]) ** 2
        if moving[slot]:
            farthest = max(farthest, abs(u[slot]))
    for unknown in range(len(residual)):
        size += (residual[unknown] * own_weights[unknown]) ** 2
    size = math.sqrt(size) if size + elastic < math.inf else math.inf
    return lacking, residual, size, math.sqrt(inner), math.sqrt(outer), 2e-15 * math.sqrt(elastic), farthest


def _norm(values: Floats) -> float:
    return math.sqrt(np.vdot(values, values) if values.size < 10_000 else (values**2).sum())  # BLAS would wake threads
