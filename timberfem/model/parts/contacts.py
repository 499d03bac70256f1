"""Contacts."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from timberfem.inputs.definition import Input, Length, Number, Point, Size
from timberfem.model.parts.places import Name, On


class RigidLine(Input):
    """The endless edge of a rigid half-plane."""

    through: Point = Field(description="A point on it.")
    normal: tuple[Number, Number] = Field(description="Points out of the obstacle, towards the body.")

    @model_validator(mode="after")
    def _has_a_direction(self) -> Self:
        if not any(self.normal):
            raise ValueError("normal: has no length")
        return self


class RigidCircle(Input):
    """A rigid disc, or a rigid hole if the body lies within it."""

    centre: Point = Field(description="Of the obstacle.")
    radius: Size = Field(description="Of the obstacle.")


class Contact(Input):
    """Edges of a plane model that may press and slide on each other, or on a rigid line or circle, and lift off."""

    name: Name = Field(description="For its results.")
    between: tuple[On, On] | None = Field(None, description="Two curves on the outline of bodies, in either order.")
    on: On | None = Field(None, description="In place of `between`: the curve that meets a `line` or `circle`.")
    line: RigidLine | None = Field(None, description="A rigid, straight obstacle.")
    circle: RigidCircle | None = Field(None, description="A rigid, round obstacle.")
    at: Point | None = Field(
        None, description="Where a new rigid point lies that carries the obstacle. It is selected by `name`."
    )
    moves_with: Name | None = Field(None, description="Or a rigid point that exists. With neither, it is fixed.")
    friction: Annotated[Number, Field(ge=0, le=2)] | None = Field(
        None, description="Coulomb's coefficient; by default 0."
    )
    gap: Length | None = Field(
        None, description="The initial gap everywhere, in place of the drawn one. A negative gap is a press fit."
    )

    @property
    def _carrier(self) -> str | None:
        return self.moves_with if self.at is None else self.name

    @model_validator(mode="after")
    def _has_two_sides(self) -> Self:
        if self.between is not None:
            if extra := [key for key in ("on", "line", "circle", "at", "moves_with") if getattr(self, key) is not None]:
                raise ValueError(f"`between` names both sides, so leave out `{extra[0]}`")
        elif self.on is None or (self.line is None) == (self.circle is None):
            raise ValueError("needs `between` (two curves), or `on` with either a rigid `line` or a `circle`")
        if self.at is not None and self.moves_with is not None:
            raise ValueError("give either `at` or `moves_with`, not both")
        return self
