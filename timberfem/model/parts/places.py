"""Where something acts: on groups, at a position, or at a point."""

from numbers import Integral
from typing import Annotated, Any, Self, TypeAlias

import numpy as np
from pydantic import Field, PlainValidator, model_validator

from timberfem.arrays import Floats
from timberfem.inputs.definition import Input, Point
from timberfem.inputs.units import LENGTH


def _coordinate(value: Any) -> float | tuple[float, float]:
    if not isinstance(value, list | tuple):
        return LENGTH.parse(value)
    if len(value) != 2:
        raise ValueError(f"must be one coordinate or a range [from, to], got {value!r}")
    low, high = sorted(map(LENGTH.parse, value))
    return low, high


Coordinate = Annotated[float | tuple[float, float], PlainValidator(_coordinate)]


class Position(Input):
    """All that has these coordinates, each a value or a range."""

    x: Coordinate | None = None
    y: Coordinate | None = None
    z: Coordinate | None = None

    @property
    def _box(self) -> Floats:
        """Its limits, [axis, (low, high)]."""
        pairs = [(-np.inf, np.inf) if value is None else value for value in (self.x, self.y, self.z)]
        return np.array([np.broadcast_to(pair, 2) for pair in pairs])

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if self.x is None and self.y is None and self.z is None:
            raise ValueError("a position needs x, y or z")
        return self


Place: TypeAlias = str | int | tuple[str | int, ...] | Position


def place_of(value: Any) -> Place:
    if isinstance(value, dict | Position):
        return Position.model_validate(value)
    listed = isinstance(value, list | tuple)
    names = list(value) if listed else [value]
    if not names or not all(isinstance(name, str | Integral) and not isinstance(name, bool) for name in names):
        raise ValueError(
            f"must be a group's name or number, a list of them, or a position such as {{ x = 0 }}, got {value!r:.80}"
        )
    plain = tuple(name if isinstance(name, str) else int(name) for name in names)
    return plain if listed else plain[0]


On = Annotated[Place, PlainValidator(place_of)]
Name = Annotated[str, Field(min_length=1, pattern=r"^[^\x00-\x1f]*$")]


def place_name(place: Place | None) -> str | None:
    """What a thing on groups is called if it has no name of its own."""
    if place is None or isinstance(place, Position):
        return None
    return "+".join(map(str, place)) if isinstance(place, tuple) else str(place)


class Placed(Input):
    """Something that acts either `on` a part of the mesh or `at` a point."""

    on: On | None = Field(None, description="A group, a list of groups, or a position such as { x = 0 }.")
    at: Point | None = Field(None, description="A point, in place of `on`.")

    @property
    def _acts_everywhere(self) -> bool:
        """Whether it makes sense without a place."""
        return False

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        if self.on is not None and self.at is not None:
            raise ValueError("give either `on` or `at`, not both")
        if self.on is None and self.at is None and not self._acts_everywhere:
            raise ValueError("needs `on` (a group or a position) or `at` (a point)")
        return self


class Straight(Input):
    """Something on a straight line, which need not follow the mesh."""

    name: Name = Field(description="For its results.")
    start: Point = Field(description="Its ends.")
    end: Point = Field(description="Its ends.")

    @model_validator(mode="after")
    def _has_length(self) -> Self:
        if (*self.start, 0)[:3] == (*self.end, 0)[:3]:
            raise ValueError("start and end are the same point")
        return self
