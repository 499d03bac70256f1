"""Refine a detail's mesh until its headline result has settled, and estimate the error that is left."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from timberfem.details.common.base import Meshed
from timberfem.inputs.notes import Notes
from timberfem.model.model import Model

if TYPE_CHECKING:
    from timberfem.model.results.results import Results

_MOST_UNKNOWNS = 150_000  # refinement stops beyond this


@dataclass(frozen=True, eq=False)
class Solved:
    model: Model
    results: "Results"
    error_estimate: float = np.inf


@dataclass(frozen=True)
class Refinement:
    """A family of ever finer meshes, numbered from 0.

    Each level must divide the error by `gain` or more. What is left after a step is then at most the change in that
    step over (gain - 1), as in Richardson's extrapolation. A step that changes less than the one before lets expect
    may have met errors that cancel, and counts as the expected one. For the first step that is `least_change`.

    A result that may be zero has no relative error. Where it is below its entry in `floors`, that takes its place.

    Level 0 only serves the estimate. `shortcut` may give its headline with less work than all results take, or None.
    """

    model_at: Callable[[int], Model]
    headline: Callable[["Results"], Sequence[float]]  # the estimate is the largest of these values' relative errors
    gain: float
    levels: int = 8
    floors: Callable[["Results"], Sequence[float]] | None = None
    least_change: float = 0.0
    shortcut: Callable[[Model], Sequence[float] | None] | None = None

    def solve(self, detail: Meshed, fixed: Callable[[float], Model], notes: Notes) -> Solved:
        """The first mesh within the detail's tolerance, or the one that `fixed` makes for its `mesh_size`."""
        model = None if detail.mesh_size is None else fixed(detail.mesh_size)  # first, since it may be refused
        refined = self._refine(detail.tolerance)
        if model is not None:
            results = model.solve()
            change = self._change(self.headline(results), refined.results)
            refined = Solved(model, results, change + refined.error_estimate)
        elif refined.error_estimate > detail.tolerance:
            notes.warn(
                f"the tolerance of {100 * detail.tolerance:.2g} % was not reached: the estimated error of the finest "
                f"mesh, with {refined.results.unknowns} unknowns, is {100 * refined.error_estimate:.2g} %"
            )
        return refined

    def _refine(self, tolerance: float) -> Solved:
        model = self.model_at(0)
        if self.levels == 1:
            return Solved(model, model.solve())
        coarser = (self.shortcut and self.shortcut(model)) or self.headline(model.solve())
        expected = self.least_change
        for level in range(1, self.levels):
            model = self.model_at(level)
            results = model.solve()
            change = self._change(coarser, results)
            solved = Solved(model, results, max(change, expected) / (self.gain - 1))
            if solved.error_estimate <= tolerance or results.unknowns > _MOST_UNKNOWNS:
                break
            coarser, expected = self.headline(results), change / self.gain**3
        return solved

    def _change(self, headline: Sequence[float], reference: "Results") -> float:
        values, exact = np.array(headline), np.array(self.headline(reference))
        scales = np.maximum(np.abs(exact), 0 if self.floors is None else self.floors(reference))
        return float(np.max(np.abs(values - exact) / np.maximum(scales, 1e-300)))
