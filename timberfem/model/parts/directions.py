"""Directions in a model: of the grain, and of a support's own axes."""

from typing import Annotated, Any, Self, TypeAlias

from pydantic import Field, PlainValidator, model_validator

from timberfem.inputs.definition import Input, Point
from timberfem.inputs.units import ANGLE, NUMBER
from timberfem.model.parts.places import On


def _vector(value: Any) -> tuple[float, ...]:
    vector = () if isinstance(value, str) or not hasattr(value, "__len__") else tuple(map(NUMBER.parse, value))
    if len(vector) not in (2, 3) or not any(vector):
        raise ValueError(f"a vector has 2 or 3 numbers that are not all zero, got {value!r}")
    return vector


Vector = Annotated[tuple[float, ...], PlainValidator(_vector)]


class Curved(Input):
    """A direction that follows a centre or a curve."""

    centre: Point | None = Field(None, description="The centre of circles.")
    axis: Vector | None = Field(None, description="In space, the axis through that centre; by default z.")
    along: On | None = Field(None, description="A curve of the mesh.")

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.centre is None) == (self.along is None):
            raise ValueError("needs either `centre` or `along`")
        if self.axis is not None and self.centre is None:
            raise ValueError("`axis` goes with `centre`")
        return self


AnyDirection: TypeAlias = float | tuple[float, ...] | Curved


def _direction(value: Any) -> AnyDirection:
    if isinstance(value, dict | Curved):
        return Curved.model_validate(value)
    if isinstance(value, str) or not hasattr(value, "__len__"):
        return ANGLE.parse(value)
    return _vector(value)


Direction = Annotated[AnyDirection, PlainValidator(_direction)]
