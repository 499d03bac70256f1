"""Creep over time, on one factorisation, in steps that adapt to their error.

Each step is exact if the stresses are linear within it. A second solution runs alongside in steps of twice the length.
The two differ by up to three times the error of the first, and what a step adds to that difference sets its length.
"""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from timberfem.arrays import Floats, spans
from timberfem.elements.block import RX, SLOTS, Block
from timberfem.errors import SolutionError
from timberfem.fem.assembly import Configuration, assemble_tangent
from timberfem.fem.constraints import Constraints
from timberfem.materials.laws.creep_sections import CreepingSection, SectionState
from timberfem.solvers.linear import Actions, LinearSystem, Solution
from timberfem.threads import parallel_map

_SPREAD = 5.0  # of the stiffnesses over the factorised ones, beyond which a new factorisation is quicker
_RESIDUAL, _MOST_ITERATIONS = 1e-8, 100
_CHUNK = 250_000  # as in the assembly
_NOISE = 1e-5  # of the largest strain, or displacement over size: a smaller stress has no accuracy of its own
_SHORTEST = 1e-15  # of the stretch between two points of the history


class Creeping(NamedTuple):
    """A block that creeps or swells."""

    block: Block
    section: CreepingSection
    points: int  # in each element


@dataclass(frozen=True, eq=False)
class Reached:
    """One load case at one time."""

    solution: Solution
    states: Sequence[SectionState]  # of each creeping block


class _Preconditioned:
    """Conjugate gradients on a matrix, with the factorisation of one that is near it (Hestenes and Stiefel 1952)."""

    def __init__(self, lower: sparse.csc_array, factor: Any) -> None:
        self._lower, self._diagonal, self._factor = lower, lower.diagonal(), factor

    def solve(self, b: Floats) -> Floats:
        x, r, p = np.zeros_like(b), b, self._factor.solve(b)
        first = rho = r @ p
        for _ in range(_MOST_ITERATIONS):  # the refinement that follows would make up for too few
            if not rho > _RESIDUAL**2 * first:
                break
            q = self._lower @ p + self._lower.T @ p - self._diagonal * p
            alpha = rho / (p @ q)
            x, r = x + alpha * p, r - alpha * q
            z, before = self._factor.solve(r), rho
            rho = r @ z
            p = z + rho / before * p
        return x


class CreepingSystem(LinearSystem):
    """Works on copies of the creeping blocks, whose laws change from step to step.

    A point of the history is (time, moisture, the factor of each load case).
    """

    def __init__(
        self, points: Floats, blocks: Sequence[Block], constraints: Constraints, creeping: Sequence[Creeping]
    ) -> None:
        self.creeping, self._size = creeping, float(np.ptp(points, axis=0).max())
        self._copies: dict[Block, Any] = {own.block: copy(own.block) for own in creeping}
        super().__init__(points, [self._copies.get(block, block) for block in blocks], constraints)
        self._factor, self._lower = self.factor, self.pattern()
        self._factorised: Floats = np.ones(1 + sum(len(own.section.laws) for own in creeping))
        self._assembled: Floats = np.ones(len(self._factorised))
        self.factorisations, self.steps, self.error = 1, 0, 0.0

    def march(
        self, cases: Sequence[Actions], swelling: int | None, history: Floats, tolerance: float
    ) -> Iterator[list[Reached]]:
        """The cases at each point of a history that starts at rest. Moisture swells the case numbered `swelling`."""
        self._cases, self._swelling = cases, swelling
        at_rest = [own.section.at_rest((len(own.block.slots), own.points), history[0, 1]) for own in self.creeping]
        nothing = Solution(Configuration(np.zeros(len(cases[0].forces))), np.zeros(len(cases[0].imposed)), 0.0)
        fine = coarse = [Reached(nothing, at_rest)] * len(cases)
        yield fine
        peaks, apart, days, points = np.zeros((len(cases), 2)), None, np.inf, np.inf
        for start, end in pairwise(history):
            duration, change = end[0] - start[0], abs(end[1] - start[1])
            if not duration and not change:  # a jump of the loads is elastic
                same, fine = coarse is fine, self._advance(fine, start, end)
                coarse = fine if same else self._advance(coarse, start, end)
                peaks = np.maximum(peaks, self._sizes(fine))
            done = float(not duration and not change)
            share = min(days / duration if duration else 1, points / change if change else 1)
            while done < 1:
                count = np.ceil((1 - done) / min(share, 1) - 1e-9)  # equal steps leave no sliver at the end
                length, last = (1 - done) / count, count == 1
                a, b, c = (start + (done + length * part) * (end - start) for part in (0, 0.5, 1))
                c = end if last else c
                whole, halves = self._advance(coarse, a, c), self._advance(self._advance(fine, a, b), b, c)
                sizes, now = np.maximum(peaks, self._sizes(halves)), self._differences(whole, halves)
                added = _largest(now, apart, sizes)
                if added <= tolerance:
                    fine, coarse, peaks, apart, done = halves, whole, sizes, now, 1.0 if last else done + length
                    self.steps, self.error = self.steps + 2, max(self.error, _largest(now, None, sizes))
                    share = length * min(5, 0.85 * (tolerance / max(added, 1e-300)) ** (1 / 3))
                    days, points = share * duration or days, share * change or points
                elif (share := length * max(0.1, 0.8 * (tolerance / added) ** 0.5)) < _SHORTEST:
                    raise SolutionError(f"no time step at day {a[0]:.6g} is short enough; raise analysis.tolerance")
            yield fine

    def _advance(self, cases: Sequence[Reached], start: Floats, end: Floats) -> list[Reached]:
        reached = []
        for number, (old, actions) in enumerate(zip(cases, self._cases, strict=True)):
            actions = actions * end[2 + number]
            swell = end[1] - start[1] if number == self._swelling else 0.0
            steps, states = [], {}
            for (block, section, _), state in zip(self.creeping, old.states, strict=True):
                steps.append(own := section.begin(state, end[0] - start[0], end[1], swell))
                self._copies[block].law = section.law(own)
                states[self._copies[block]] = section.relaxed(state, own, actions.free_strains.get(block))
            if not number:
                self._prepare(np.array([1, *(step.modulus for own in steps for step in own)]))
            strains = {self._copies.get(block, block): strain for block, strain in actions.free_strains.items()}
            solution = self.solve(replace(actions, free_strains=strains), states)
            new = [
                section.finish(_trial_state(self._copies[block], solution), own, actions.free_strains.get(block))
                for (block, section, _), own in zip(self.creeping, steps, strict=True)
            ]
            configuration = Configuration(solution.configuration.displacement, actions.free_strains)
            reached.append(Reached(replace(solution, configuration=configuration), new))
        return reached

    def _prepare(self, moduli: Floats) -> None:
        """For the laws that the blocks now have. The first modulus stands for all that stays elastic."""
        if np.allclose(moduli, self._assembled, rtol=1e-9, atol=0):
            return
        self._assembled, ratios = moduli, moduli / self._factorised
        at_rest = Configuration(np.zeros(len(self.constraints.free)))
        if ratios.max() > _SPREAD * ratios.min():
            del self._factor
            self.refactorise(at_rest)
            self._factor, self._factorised, self.factorisations = self.factor, moduli, self.factorisations + 1
        else:
            assemble_tangent(self.blocks, at_rest, self.numbering, self._lower)
            self.factor = _Preconditioned(self._lower, self._factor)  # type: ignore[assignment]

    def _measures(self, case: Reached) -> Iterator[Floats]:
        """The elastic and the total strain [2, cell, point, component] of each material, all on one scale."""
        for own, state in zip(self.creeping, case.states, strict=True):
            for material, weights in zip(state.materials, own.section.weights, strict=True):
                yield np.stack([material.stress, material.strain]) * weights

    def _sizes(self, cases: Sequence[Reached]) -> Floats:
        """[case, (stress, strain)]: what the errors are measured against."""
        sizes = []
        for case in cases:
            largest = (np.abs(measure).reshape(2, -1).max(axis=1) for measure in self._measures(case))
            stress, strain = np.max([(0, 0), *largest], axis=0)
            motion = np.abs(case.solution.configuration.displacement.reshape(-1, SLOTS)[:, :RX]).max() / self._size
            floor = max(_NOISE * max(strain, motion), 1e-200)
            sizes.append((max(stress, floor), max(stress, strain, floor)))
        return np.array(sizes)

    def _differences(self, coarse: Sequence[Reached], fine: Sequence[Reached]) -> list[list[Floats]]:
        return [
            [a - b for a, b in zip(self._measures(one), self._measures(other), strict=True)]
            for one, other in zip(coarse, fine, strict=True)
        ]


def _largest(now: list[list[Floats]], before: list[list[Floats]] | None, sizes: Floats) -> float:
    """The largest relative difference, less what may be left of an earlier one."""
    largest = 0.0
    for case, differences in enumerate(now):
        for index, difference in enumerate(differences):
            old = 0 if before is None else before[case][index]
            added = difference - np.clip(difference, np.minimum(old, 0), np.maximum(old, 0))
            largest = max(largest, (np.abs(added).reshape(2, -1).max(axis=1) / sizes[case]).max())
    return largest


def _trial_state(block: Block, solution: Solution) -> Floats:
    step = max(_CHUNK // block.slots.shape[1] ** 2, 1)
    states: list[Any] = parallel_map(
        lambda span: block.respond(solution.configuration.trial(block, span), False).state,
        spans(len(block.slots), step),
    )
    return np.concatenate(states)
