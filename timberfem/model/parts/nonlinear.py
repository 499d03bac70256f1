"""The options of a nonlinear analysis."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from timberfem import limits
from timberfem.inputs import units
from timberfem.inputs.definition import Number, at_most, spelled
from timberfem.model.parts.base_analysis import BaseAnalysis
from timberfem.model.parts.connections import Component
from timberfem.model.parts.places import Name, Placed


class Control(Placed):
    """The motion of one node, which follows the history while the factor on the loads is found."""

    component: Component = Field(description="The motion that is controlled.")


def _control(value: Any) -> Literal["load", "arc_length"] | Control:
    if isinstance(value, str):
        if (value := spelled(value, ("load", "arc_length"))) not in ("load", "arc_length"):
            raise ValueError(
                f"must be 'load', 'arc_length', or a node such as {{ on = 'tip', component = 'uy' }}, got {value!r}"
            )
        return "load" if value == "load" else "arc_length"
    return Control.model_validate(value)


def _turning_point(value: Any) -> float | dict[str, float]:
    if isinstance(value, Mapping):
        return {str(case): units.NUMBER.parse(factor) for case, factor in value.items()}
    return units.NUMBER.parse(value)


class NonlinearAnalysis(BaseAnalysis):
    """Statics step by step. Each load case and combination is followed by itself, from the unloaded state."""

    type: Literal["nonlinear"] = "nonlinear"
    history: Annotated[
        tuple[Annotated[float | dict[str, float], PlainValidator(_turning_point)], ...],
        Field(min_length=1),
        at_most(limits.STEPS),
    ] = Field(
        (1.0,),
        description="The turning points of the factor on loads and imposed displacements, or of the controlled "
        "motion. Tables of factors by case describe any sequence of loads, whose results are called 'history'.",
    )
    step: Annotated[Number, Field(gt=0)] | None = Field(
        None, description="The largest step along the history; by default a twentieth of its largest value."
    )
    constant: tuple[Name, ...] = Field((), description="Load cases that are applied first, and then stay as they are.")
    cases: Annotated[tuple[Name, ...], Field(min_length=1)] | None = Field(
        None, description="The cases and combinations to follow; by default all but the constant ones."
    )
    control: Annotated[Literal["load", "arc_length"] | Control, PlainValidator(_control)] = Field(
        "load", description="What follows the history: the load, the arc_length of the path, or the motion of one node."
    )
    until: Annotated[Number, Field(ge=0, lt=1)] | None = Field(
        None, description="With arc length: also stop when the factor has fallen to this share of its peak."
    )
    tolerance: Annotated[Number, Field(ge=1e-12, le=1e-3)] = Field(1e-7, description="On the forces left unbalanced.")
    max_steps: Annotated[int, at_most(limits.STEPS)] = Field(
        20_000, ge=1, description="Of one case; with arc length by default 1000."
    )

    @property
    def _is_staged(self) -> bool:
        return isinstance(self.history[0], dict)

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if any(isinstance(point, dict) != self._is_staged for point in self.history):
            raise ValueError("history: holds either numbers or tables of factors, not both")
        if not any(any(point.values()) if isinstance(point, dict) else point for point in self.history):
            raise ValueError("history: never leaves 0")
        if self._is_staged and (self.control != "load" or self.constant or self.cases):
            raise ValueError("a history of tables says all about the loads; leave out control, constant and cases")
        if self.control == "arc_length" and len(self.history) > 1:
            raise ValueError("with arc length, history is the one factor at which to stop")
        if self.until is not None and self.control != "arc_length":
            raise ValueError("until goes with control = 'arc_length'")
        return self
