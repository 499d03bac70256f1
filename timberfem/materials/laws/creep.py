"""Linear creep in one dimension: the Kelvin chain, and Toratti's moisture terms (Aondio 2014, eqs. 5.47-5.56).

Times are in days and moisture contents in per cent. A history is linear between its points; a time that is given
twice makes a jump. Before the first point the body is free of stress, at the first moisture content.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from timberfem.arrays import Floats
from timberfem.errors import InputError

FIBRE_SATURATION = 30.0  # per cent; more water than this changes nothing in the cell walls
_STEP_ERROR = 1e-7  # of a step in a history, as a share of the largest strain that the history imposes
_CONTOUR_POINTS = 24


class Step(NamedTuple):
    """The exact update of Kelvin bodies [..., body] over a step in which the stress is linear.

    With s = sigma / E0, a body's strain becomes decay e + old s(old) + new s(new). The total strain is therefore
    (1 + the sum of `new`) s(new), plus the sum of the first two terms.
    """

    decay: Floats
    old: Floats
    new: Floats


def kelvin_step(compliances: ArrayLike, lengths: ArrayLike) -> Step:
    """The update for steps of these `lengths`, counted in retardation times. A length of 0 is a jump."""
    x = np.asarray(lengths, dtype=float)
    gone, short = -np.expm1(-x), np.minimum(x, 1e-3)
    series = short / 2 - short**2 / 6 + short**3 / 24 - short**4 / 120
    new = np.where(x < 1e-3, series, 1 - gone / np.maximum(x, 1e-3))
    return Step(np.exp(-x), np.multiply(compliances, gone - new), np.multiply(compliances, new))


class KelvinChain:
    """A spring E0 in series with Kelvin bodies: E0 J(t) = 1 + sum J_i (1 - exp(-t / tau_i)) (eqs. 5.50, 5.65).

    A compliance J_i may be negative, as long as the creep never runs backwards and no cycle of load gains energy.
    """

    def __init__(self, compliances: ArrayLike, times: ArrayLike) -> None:
        self.compliances, self.times = _numbers("compliances", compliances, 1), _numbers("times", times, 1)
        if self.compliances.shape != self.times.shape:
            raise InputError(
                f"a Kelvin chain needs one time for each compliance; got {len(self.compliances)} compliances "
                f"and {len(self.times)} times"
            )
        if np.any(self.times <= 0):
            raise InputError(f"the times of a Kelvin chain must be greater than 0, got {self.times.min():g}")
        if np.any(self.compliances < 0):
            self._check_negative_terms()

    def __repr__(self) -> str:
        return f"KelvinChain(compliances={self.compliances.tolist()}, times={self.times.tolist()})"

    def step(self, duration: float) -> Step:
        return kelvin_step(self.compliances, duration / self.times)

    def creep(self, time: ArrayLike) -> Floats:
        """The creep coefficient phi(t) = E0 J(t) - 1, under a constant stress."""
        return np.asarray(-np.expm1(-_ages(time)[..., None] / self.times) @ self.compliances)

    def relaxation(self, time: ArrayLike) -> Floats:
        """E(t) / E0 under a constant strain, to about 1e-10.

        Its Laplace transform is inverted on Talbot's contour (Abate and Valkó 2004), however far apart the times are.
        """
        angles = np.pi * np.arange(1, _CONTOUR_POINTS) / _CONTOUR_POINTS
        cot = 1 / np.tan(angles)
        path = np.concatenate([[1], angles * (cot + 1j)])
        weights = np.concatenate([[0.5], 1 + 1j * (angles * (1 + cot**2) - cot)])
        st, t = 0.4 * _CONTOUR_POINTS * path, _ages(time)[..., None, None]
        creep = (t / (t + st[:, None] * self.times)) @ self.compliances
        return np.asarray(1 - ((creep / (1 + creep)) @ (weights * np.exp(st) / path)).real / _CONTOUR_POINTS)

    def _check_negative_terms(self) -> None:
        first, last = self.times.min() / 1e3, self.times.max() * 300
        t = np.geomspace(first, last, int(100 * np.log10(last / first)))
        x = t[:, None] / self.times
        for terms, fault in (
            (x * np.exp(-x), "creep run backwards at"),
            (1 / (x + 1 / x), "it gain energy in cycles of"),
        ):
            if np.any(bad := terms @ self.compliances < -1e-12 * (terms @ np.abs(self.compliances))):
                raise InputError(
                    f"the negative compliances of this Kelvin chain are too large: they make {fault} about "
                    f"{t[bad][0]:.2g} days"
                )


class CreepState(NamedTuple):
    """Numbers, or arrays of one shape; `viscous` has a last axis for the bodies. The last three are strains."""

    stress: Floats
    strain: Floats
    moisture: Floats
    viscous: Floats
    sorptive: Floats
    swelling: Floats


class CreepStep(NamedTuple):
    """At the end of a step, stress = modulus (strain - inelastic)."""

    modulus: Floats
    inelastic: Floats
    known: CreepState  # its last three strains, without what the new stress and strain add by these factors:
    viscous: Floats
    sorptive: Floats
    feedback: Floats

    def at_strain(self, strain: Floats) -> CreepState:
        return self._state(self.modulus * (strain - self.inelastic), strain)

    def at_stress(self, stress: Floats) -> CreepState:
        return self._state(stress, stress / self.modulus + self.inelastic)

    def _state(self, stress: Floats, strain: Floats) -> CreepState:
        known = self.known
        viscous, sorptive = known.viscous + self.viscous * stress[..., None], known.sorptive + self.sorptive * stress
        return CreepState(stress, strain, known.moisture, viscous, sorptive, known.swelling - self.feedback * strain)


@dataclass(frozen=True)
class CreepLaw:
    """strain = stress / E(u) + viscous + mechano-sorptive + swelling strain. By default moisture has no effect.

    `modulus` is E at the `reference_moisture`, and all creep compliances are multiples of its inverse J0. With u as a
    fraction, E(u) is proportional to 1 - `softening` u (eq. 5.49), and (eqs. 5.51-5.54)

        d sorptive = `sorptive_rate` (`sorptive_compliance` J0 stress - sorptive) |du|
        d swelling = (`free_swelling` - `swelling_loss` strain) du
    """

    modulus: float
    chain: KelvinChain
    reference_moisture: float = 20.0
    softening: float = 0.0
    sorptive_compliance: float = 0.0
    sorptive_rate: float = 0.0
    free_swelling: float = 0.0
    swelling_loss: float = 0.0

    def __post_init__(self) -> None:
        if not 0 < self.modulus < np.inf:
            raise InputError(f"the modulus of a creep law must be greater than 0, got {self.modulus:g}")
        if self.sorptive_compliance < 0 or self.sorptive_rate < 0:
            raise InputError("sorptive_compliance and sorptive_rate must be at least 0")
        if self.softening * FIBRE_SATURATION >= 100:
            raise InputError(f"softening = {self.softening:g} leaves moist timber no stiffness")

    def modulus_at(self, moisture: ArrayLike) -> Floats:
        dry = self.modulus / (1 - self.softening * _bound(self.reference_moisture))
        return dry * (1 - self.softening * _bound(moisture))

    def sorptive_step(self, old_moisture: ArrayLike, new_moisture: ArrayLike) -> Step:
        """Mechano-sorption is a Kelvin body whose clock is the moisture change. It has no axis for bodies."""
        change = np.abs(_bound(new_moisture) - _bound(old_moisture))
        return kelvin_step(self.sorptive_compliance, self.sorptive_rate * change)

    def at_rest(self, moisture: ArrayLike) -> CreepState:
        u = np.asarray(moisture, dtype=float)
        zero = np.zeros_like(u)
        return CreepState(zero, zero, u, np.zeros((*u.shape, len(self.chain.times))), zero, zero)

    def advance(
        self, state: CreepState, duration: float, moisture: ArrayLike, value: ArrayLike, *, is_strain: bool = False
    ) -> CreepState:
        """One step to a new stress, or strain, and moisture. The stress and the moisture are linear within it."""
        step, given = self.begin(state, duration, moisture), np.asarray(value, dtype=float)
        return step.at_strain(given) if is_strain else step.at_stress(given)

    def begin(
        self, state: CreepState, duration: float, moisture: ArrayLike, swelling: Floats | float = 0.0
    ) -> CreepStep:
        """What of a step is known before its stress is. `swelling` is a further strain that arises in it."""
        kelvin, sorption = self.chain.step(duration), self.sorptive_step(state.moisture, moisture)
        du, before = _bound(moisture) - _bound(state.moisture), state.stress / self.modulus
        feedback = self.swelling_loss * du / 2  # by the trapezoidal rule
        known = state._replace(
            moisture=np.asarray(moisture, dtype=float),
            viscous=kelvin.decay * state.viscous + kelvin.old * before[..., None],
            sorptive=sorption.decay * state.sorptive + sorption.old * before,
            swelling=state.swelling + swelling + self.free_swelling * du - feedback * state.strain,
        )
        memory = known.viscous @ np.ones(len(kelvin.new)) + known.sorptive + known.swelling
        compliance = 1 / self.modulus_at(moisture) + (kelvin.new.sum() + sorption.new) / self.modulus
        rates = kelvin.new / self.modulus, sorption.new / self.modulus, feedback
        return CreepStep((1 + feedback) / compliance, memory / (1 + feedback), known, *rates)

    def under_stress(self, times: ArrayLike, stresses: ArrayLike, moisture: ArrayLike | None = None) -> CreepState:
        """The state at each point of a history of stress. The steps between the points are chosen here."""
        return self._follow(times, _numbers("stresses", stresses, 1), moisture, is_strain=False)

    def under_strain(self, times: ArrayLike, strains: ArrayLike, moisture: ArrayLike | None = None) -> CreepState:
        """The same for a history of total strain."""
        return self._follow(times, _numbers("strains", strains, 1), moisture, is_strain=True)

    def _follow(self, times: ArrayLike, values: Floats, moisture: ArrayLike | None, is_strain: bool) -> CreepState:
        t, u = (
            _numbers("times", times, 1),
            _numbers("moisture", self.reference_moisture if moisture is None else moisture, 1),
        )
        if not len(t) or np.any(np.diff(t) < 0):
            raise InputError("a history needs at least one time, and its times must not decrease")
        if {len(values), len(u)} - {1, len(t)}:
            raise InputError(f"a history of {len(t)} times needs one value, or {len(t)}, of the load and the moisture")
        if np.any(u < 0):
            raise InputError(f"moisture must be at least 0, got {u.min():g}")
        points = np.column_stack(np.broadcast_arrays(t - t[0], u, values))
        states = [self.advance(self.at_rest(u[0]), 0.0, u[0], values[0], is_strain=is_strain)]
        scale = np.abs(values).max() / (1 if is_strain else self.modulus) + abs(self.free_swelling) * np.ptp(u) / 100
        for start, end in pairwise(points):
            states.append(self._cross(states[-1], start, end - start, is_strain, _STEP_ERROR * scale))
        return CreepState(*map(np.array, zip(*states, strict=True)))

    def _cross(self, state: CreepState, start: Floats, change: Floats, is_strain: bool, allowed: float) -> CreepState:
        """From one point (time, moisture, value) to the next, in steps that agree with two of half their length."""

        def step(old: CreepState, done: float, share: float) -> CreepState:
            _, moisture, value = start + (done + share) * change
            return self.advance(old, share * change[0], moisture, value, is_strain=is_strain)

        done, share = 0.0, 1.0
        while done < 1:
            share = min(share, 1 - done)
            whole, halves = step(state, done, share), step(step(state, done, share / 2), done + share / 2, share / 2)
            error = np.abs(np.hstack(whole[3:]) - np.hstack(halves[3:])).sum()
            if error <= allowed:
                state, done = halves, 1.0 if share == 1 - done else done + share
            share *= 4.0 if error <= allowed / 100 else max(0.1, 0.8 * (allowed / error) ** (1 / 3))
        return state


def _bound(moisture: ArrayLike) -> Floats:
    """The water in the cell walls, as a fraction."""
    return np.minimum(moisture, FIBRE_SATURATION) / 100


def _numbers(name: str, values: ArrayLike, axes: int | None = None) -> Floats:
    try:
        array = np.array(values, dtype=float, ndmin=axes or 0)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers, got {values!r:.80}") from None
    if not np.all(np.isfinite(array)) or axes not in (None, array.ndim):
        raise InputError(f"{name} must be {'a list of ' * bool(axes)}finite numbers, got {values!r:.80}")
    return array


def _ages(time: ArrayLike) -> Floats:
    t = _numbers("time", time)
    if np.any(t < 0):
        raise InputError(f"time must be at least 0, got {t.min():g}")
    return t


# Spruce along the grain (Toratti 1992, as given by Aondio 2014, eqs. 5.49-5.54). The negative term is his.
TORATTI = CreepLaw(
    modulus=14000 * (1 - 1.06 * 0.20),
    chain=KelvinChain([0.0686, -0.0056, 0.0716, 0.0404, 0.2073, 0.5503], [0.01, 0.1, 1, 10, 100, 5000]),
    reference_moisture=20.0,
    softening=1.06,
    sorptive_compliance=0.7,
    sorptive_rate=2.5,
    free_swelling=0.00625,
    swelling_loss=1.3,
)
