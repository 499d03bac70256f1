"""The base of all input definitions. A Python argument, TOML key and flag all come from one field of an `Input`."""

import difflib
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, partial
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    PlainValidator,
    ValidationError,
    model_validator,
)
from pydantic.fields import FieldInfo
from pydantic_core import CoreSchema, ErrorDetails, core_schema

from timberfem import limits
from timberfem.errors import InputError
from timberfem.inputs import units
from timberfem.inputs.text import listed_faults, with_lines


class Measured:
    """Marks a float field as a quantity, so that it takes "50 kN" as well as 50000."""

    def __init__(self, quantity: units.Quantity) -> None:
        self.quantity = quantity

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self.quantity.parse, handler(source))


Number = Annotated[float, Measured(units.NUMBER)]
Fraction = Annotated[float, Measured(units.FRACTION)]
Length = Annotated[float, Measured(units.LENGTH)]
Force = Annotated[float, Measured(units.FORCE)]
Moment = Annotated[float, Measured(units.MOMENT)]
Stress = Annotated[float, Measured(units.STRESS)]
Angle = Annotated[float, Measured(units.ANGLE)]
Size = Annotated[Length, Field(gt=0)]
PositiveStress = Annotated[Stress, Field(gt=0)]
Point = Annotated[tuple[Length, ...], Field(min_length=2, max_length=3)]


class _Checked(type(BaseModel)):  # type: ignore[misc]
    """Turns pydantic's errors into ours where a user calls a class, but not where pydantic builds a nested input."""

    def __call__(cls, *positional: Any, **values: Any) -> Any:
        if positional:
            raise InputError(f"{cls.__name__} takes its values by name: {', '.join(cls.model_fields)}")
        return cls.parse(values)


if TYPE_CHECKING:
    _Base = BaseModel
else:

    class _Base(BaseModel, metaclass=_Checked):
        model_config = ConfigDict(defer_build=True)


class Input(_Base):
    """A frozen, checked set of values. Validators raise ValueError; users get one InputError with every fault."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, arbitrary_types_allowed=True)

    @classmethod
    def parse(cls, values: Any, source: str = "") -> Self:
        """Check values from Python or from a file, which `source` names."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            faults = _faults(error.errors())
        from timberfem.inputs.sizes import small_values

        given = _plain(values) if isinstance(values, Mapping) else {}
        faults = list(dict.fromkeys(cls._all_faults(given, faults)))
        raise InputError("\n  ".join([listed_faults(source, with_lines(source, faults)), *small_values(cls, given)]))

    @classmethod
    def _all_faults(cls, values: Mapping[str, Any], found: list[str]) -> list[str]:
        """Those that were found, and any that would only show once they are mended."""
        return found

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):
            raise InputError(f"a {type(self).__name__} cannot be changed; make a copy with .replace({name}=...)")
        super().__setattr__(name, value)

    def replace(self, **changes: Any) -> Self:
        """A copy with some values changed, checked like a new one."""
        return self.parse({name: getattr(self, name) for name in self.model_fields_set} | changes)

    def given(self) -> dict[str, Any]:
        """The values that were given, as a file holds them."""
        names = [name for name in type(self).model_fields if name in self.model_fields_set]
        return {name: _plain(getattr(self, name)) for name in names if getattr(self, name) is not None}

    @model_validator(mode="wrap")
    @classmethod
    def _suggest_keys(cls, values: Any, handler: Any) -> Any:
        try:
            return handler(_respelled(values, _choices(cls)) if isinstance(values, dict) else values)
        except ValidationError as error:
            lines = [_with_suggestion(line, cls.model_fields) for line in error.errors()]
            raise ValidationError.from_exception_data(cls.__name__, lines) from None


def listed(value: Any) -> Any:
    """For a field that takes one value or several: an array or a single value as a list, and paths as text."""
    items = value.tolist() if hasattr(value, "tolist") else value
    items = items if isinstance(items, list | tuple) else [items]
    return [os.fspath(item) if isinstance(item, os.PathLike) else item for item in items]


def by_type(*kinds: type[Input], default: str | None = None) -> PlainValidator:
    """Marks a field as one of several tables, which their key `type` tells apart."""
    named = {kind.model_fields["type"].default: kind for kind in kinds}

    def read(value: Any) -> Input:
        if isinstance(value, kinds):
            return value
        if not isinstance(value, dict):
            raise ValueError(f"must be a table of keys and values, got {value!r:.80}")
        if (name := spelled(value.get("type", default), named)) is None:
            raise ValueError(f"`type` is missing; it is one of {', '.join(named)}")
        if not isinstance(name, str) or name not in named:
            raise ValueError(f"unknown type {name!r}; {suggestion(str(name), named, 'types')}")
        if "type" not in value and not value.keys() <= named[name].model_fields.keys():
            fitting = [repr(other) for other, kind in named.items() if value.keys() <= kind.model_fields.keys()]
            if fitting:
                raise ValueError(f"`type` is missing; these keys belong to type = {' or '.join(fitting)}")
        return named[name].model_validate(value)

    return PlainValidator(read)


def at_most(limit: limits.Limit) -> AfterValidator:
    """Marks a field as a count, or as a list whose length is one, that has a limit."""
    return AfterValidator(partial(check_count, limit=limit))


def check_count(value: Any, limit: limits.Limit) -> Any:
    """For a validator, whose faults are ValueErrors."""
    try:
        limit.check(value if isinstance(value, int) else len(value), "makes")
    except limits.LimitError as error:
        raise ValueError(str(error)) from None
    return value


def parts_of(kinds: Iterable[Any]) -> Iterator[Any]:
    """Fields or types, and all the types and marks within them."""
    for kind in kinds:
        yield kind
        if isinstance(kind, FieldInfo):
            yield from parts_of([*kind.metadata, kind.annotation])
        elif get_origin(kind) is not Literal:
            yield from parts_of(get_args(kind))


def choices_of(annotation: Any) -> list[Any]:
    """The fixed values that a field takes."""
    return [choice for part in parts_of([annotation]) if get_origin(part) is Literal for choice in get_args(part)]


def spelled(value: Any, choices: Iterable[Any]) -> Any:
    """The one choice that a text means, whatever its letter case, spaces and hyphens; else the value."""

    def form(word: Any) -> str:
        return re.sub(r"[\s_-]+", "_", str(word).strip().casefold())

    if not isinstance(value, str) or value in choices:
        return value
    alike = [choice for choice in choices if form(choice) == form(value)]
    return alike[0] if len(alike) == 1 else value


def quantity_of(definition: type[Input], name: str) -> units.Quantity | None:
    """The kind of quantity that a field holds, if it holds one."""
    parts = parts_of([definition.model_fields[name]])
    return next((part.quantity for part in parts if isinstance(part, Measured)), None)


def suggestion(word: str, known: Iterable[str], plural: str = "names") -> str:
    """The end of a message about an unknown name: the nearest known one, or else all of them."""
    names = {name.lower(): name for name in known}
    if near := difflib.get_close_matches(word[:200].lower(), names, n=1):
        return f"did you mean {names[near[0]]!r}?"
    return f"known {plural}: {', '.join(names.values()) or 'none'}"


def _plain(value: Any) -> Any:
    if isinstance(value, Input):
        return value.given()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, tuple | list) else value


@cache
def _choices(definition: type[Input]) -> dict[str, list[Any]]:
    return {name: own for name, field in definition.model_fields.items() if (own := choices_of(field.annotation))}


def _respelled(values: dict[str, Any], choices: Mapping[str, list[Any]]) -> dict[str, Any]:
    def one(value: Any, own: list[Any]) -> Any:
        return [spelled(item, own) for item in value] if isinstance(value, list | tuple) else spelled(value, own)

    return values | {name: one(values[name], own) for name, own in choices.items() if name in values}


def _with_suggestion(line: ErrorDetails, known: Iterable[str]) -> Any:
    if line["type"] != "extra_forbidden":
        return line
    message = f"unknown key; {suggestion(str(line['loc'][-1]), known, 'keys')}"
    return {"type": "value_error", "loc": line["loc"], "input": line["input"], "ctx": {"error": ValueError(message)}}


def _faults(lines: list[ErrorDetails]) -> list[str]:
    # pydantic counts a list without its faulty items, and would call it too short as well.
    parents = {line["loc"][:depth] for line in lines for depth in range(len(line["loc"]))}
    kept = (line for line in lines if not (line["type"] == "too_short" and line["loc"] in parents))
    return [fault for line in kept for fault in _fault(line)]


def _fault(line: ErrorDetails) -> list[str]:
    """In words; a validator may give several, a line for each. Entries of a list count from 1."""
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in line["loc"]).removeprefix(".")
    context, got = line.get("ctx", {}), f", got {line['input']!r:.80}"
    match line["type"]:
        case "value_error":
            text = str(context["error"])
        case "missing":
            text = "is missing"
        case "too_short":
            text = f"needs at least {context['min_length']} value{'s' * (context['min_length'] > 1)}{got}"
        case "too_long":
            text = f"takes at most {context['max_length']} values{got}"
        case "tuple_type" if isinstance(line["input"], dict):
            text = f"must be a list of tables; in a file, head each with [[{key}]] in double brackets"
        case "tuple_type":
            text = f"must be a list, in square brackets{got}"
        case "string_type":
            text = f"must be text, in quotes{got}"
        case "finite_number":
            text = f"must be a finite number{got}"
        case "string_too_short":
            text = "must not be empty"
        case "string_too_long":
            text = f"takes at most {context['max_length']} characters"
        case "string_pattern_mismatch":
            text = f"holds a character that is not allowed here{got}"
        case "model_type" | "dict_type":
            text = f"must be a table of keys and values{got}"
        case _:
            text = line["msg"].replace("Input should", "must") + got
    return [f"{key}: {own.strip()}" if key else own.strip() for own in text.split("\n")]
