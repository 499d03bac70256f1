"""Solve for the value of one input at which a result has a given value."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any

from pydantic import Field

from timberfem.errors import InputError, SolutionError, TimberfemError
from timberfem.inputs.definition import Fraction, Input, Number, suggestion

_HALVINGS = 10  # of the way to a bound at which a case cannot be solved
_NARROWEST = 1e-7  # of the range: where the search ends at a jump


class Goal(Input):
    """For each case, find the value of `input` at which `result` is `value`."""

    input: str = Field(description="The input to find, such as net_depth.")
    result: str = Field(description="The result that decides, named as its column is.")
    value: Number = Field(1.0, description="What the result shall be, in N, mm and MPa.")
    between: tuple[float | str, float | str] = Field(description="The range of the input in which to search.")
    tolerance: Annotated[Fraction, Field(ge=1e-10, le=0.1)] = Field(1e-4, description="Of the result, relative.")


class Search:
    """Brent's method on the results of one case."""

    def __init__(self, goal: Goal, solve: Callable[[float], Mapping[str, Any]]) -> None:
        self._goal, self._solve = goal, solve
        self._solved: dict[float, Mapping[str, Any]] = {}
        self._failure: TimberfemError | None = None

    def find(self, low: float, high: float) -> tuple[float, Mapping[str, Any]]:
        """The input, and the results for it."""
        from scipy.optimize import brentq

        goal, ends = self._goal, self._bracket(low, high)
        scale = abs(goal.value) or max(abs(self._miss(end)) for end in ends)

        def miss(x: float) -> float:
            return self._miss(x) if abs(self._miss(x)) > goal.tolerance * scale else 0.0

        found = float(brentq(miss, *ends, xtol=_NARROWEST * (high - low), disp=False))
        # Where a finer mesh takes over, the result steps by about its error.
        allowed = goal.tolerance + 2 * (self._solved[found].get("error_estimate") or 0)
        if abs(self._miss(found)) > allowed * scale:
            raise SolutionError(f"{goal.result} jumps past {goal.value:g} at {goal.input} = {found:.6g}")
        return found, self._solved[found]

    def _miss(self, x: float) -> float:
        goal = self._goal
        if x not in self._solved:
            try:
                results = self._solve(x)
            except TimberfemError as error:
                raise type(error)(f"at {goal.input} = {x:.6g}: {error}") from None
            if goal.result not in results:
                raise InputError(f"there is no result {goal.result!r}; {suggestion(goal.result, results, 'results')}")
            if not isinstance(results[goal.result], int | float):
                raise SolutionError(f"{goal.result} is not a number at {goal.input} = {x:.6g}")
            self._solved[x] = results
        return self._solved[x][goal.result] - goal.value

    def _can_solve(self, x: float) -> bool:
        try:
            self._miss(x)
        except TimberfemError as error:
            self._failure = self._failure or error
        return x in self._solved

    def _bracket(self, low: float, high: float) -> tuple[float, float]:
        """Two inputs with the goal between their results. One range serves all cases, so it may reach too far."""
        trials = (low + (high - low) * share for share in (0, 1, 1 / 2, 1 / 4, 3 / 4))
        start = next(filter(self._can_solve, trials), None)
        if start is None:
            raise self._failure or AssertionError
        for wall in (low, high):
            near, far = start, wall
            for _ in range(_HALVINGS):
                if not self._can_solve(far):
                    wall = far
                elif self._miss(near) * self._miss(far) <= 0:
                    return min(near, far), max(near, far)
                elif far == wall:
                    break
                else:
                    near = far
                far = (near + wall) / 2
        goal, ends = self._goal, (min(self._solved), max(self._solved))
        found = " and ".join(f"{self._solved[x][goal.result]:.4g} at {goal.input} = {x:.6g}" for x in ends)
        beyond = f" ({self._failure})" if self._failure else ""
        raise SolutionError(f"{goal.result} does not pass {goal.value:g} in the range: it is {found}{beyond}")
