"""Refine a detail's mesh until its headline result has settled, and estimate the error that is left."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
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
    may have met errors that cancel, and counts as the expected one.

    A result that may be zero has no relative error. Where it is below its entry in `floors`, that takes its place.
    """

    model_at: Callable[[int], Model]
    headline: Callable[["Results"], Sequence[float]]  # the estimate is the largest of these values' relative errors
    gain: float
    levels: int = 8
    floors: Callable[["Results"], Sequence[float]] | None = None

    def solve(self, detail: Meshed, fixed: Callable[[float], Model], notes: Notes) -> Solved:
        """The first mesh within the detail's tolerance, or the one that `fixed` makes for its `mesh_size`."""
        model = None if detail.mesh_size is None else fixed(detail.mesh_size)  # first, since it may be refused
        refined = self._refine(detail.tolerance)
        if model is not None:
            results = model.solve()
            refined = Solved(model, results, self._change(results, refined.results) + refined.error_estimate)
        elif refined.error_estimate > detail.tolerance:
            notes.warn(
                f"the tolerance of {100 * detail.tolerance:.2g} % was not reached: the estimated error of the finest "
                f"mesh, with {refined.results.unknowns} unknowns, is {100 * refined.error_estimate:.2g} %"
            )
        return refined

    def _refine(self, tolerance: float) -> Solved:
        model = self.model_at(0)
        solved, expected = Solved(model, model.solve()), 0.0
        for level in range(1, self.levels):
            model = self.model_at(level)
            results = model.solve()
            change = self._change(solved.results, results)
            solved = replace(
                solved, model=model, results=results, error_estimate=max(change, expected) / (self.gain - 1)
            )
            expected = change / self.gain**3
            if solved.error_estimate <= tolerance or results.unknowns > _MOST_UNKNOWNS:
                break
        return solved

    def _change(self, results: "Results", reference: "Results") -> float:
        values, exact = np.array(self.headline(results)), np.array(self.headline(reference))
        scales = np.maximum(np.abs(exact), 0 if self.floors is None else self.floors(reference))
        return float(np.max(np.abs(values - exact) / np.maximum(scales, 1e-300)))
