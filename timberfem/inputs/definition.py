"""The base of all input definitions. A Python argument, TOML key and flag all come from one field of an `Input`."""

import difflib
import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, Self, get_args

from pydantic import BaseModel, ConfigDict, Field, GetCoreSchemaHandler, ValidationError, model_validator
from pydantic_core import CoreSchema, ErrorDetails, core_schema

from timberfem.errors import InputError
from timberfem.inputs import units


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
        lead = f"{source}: " if source else ""
        if len(faults) == 1:
            raise InputError(lead + faults[0])
        raise InputError(f"{lead}{len(faults)} faults" + "".join(f"\n  {fault}" for fault in faults))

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
            return handler(values)
        except ValidationError as error:
            lines = [_with_suggestion(line, cls.model_fields) for line in error.errors()]
            raise ValidationError.from_exception_data(cls.__name__, lines) from None


def listed(value: Any) -> Any:
    """For a field that takes one value or several: an array or a single value as a list, and paths as text."""
    items = value.tolist() if hasattr(value, "tolist") else value
    items = items if isinstance(items, list | tuple) else [items]
    return [os.fspath(item) if isinstance(item, os.PathLike) else item for item in items]


def quantity_of(definition: type[Input], name: str) -> units.Quantity | None:
    """The kind of quantity that a field holds, if it holds one."""
    field = definition.model_fields[name]
    pending = [*field.metadata, field.annotation]
    while pending:
        part = pending.pop(0)
        if isinstance(part, Measured):
            return part.quantity
        pending.extend(get_args(part))
    return None


def suggestion(word: str, known: Iterable[str], plural: str = "names") -> str:
    """The end of a message about an unknown name: the nearest known one, or else all of them."""
    names = {name.lower(): name for name in known}
    if near := difflib.get_close_matches(word.lower(), names, n=1):
        return f"did you mean {names[near[0]]!r}?"
    return f"known {plural}: {', '.join(names.values()) or 'none'}"


def _plain(value: Any) -> Any:
    if isinstance(value, Input):
        return value.given()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, tuple) else value


def _with_suggestion(line: ErrorDetails, known: Iterable[str]) -> Any:
    if line["type"] != "extra_forbidden":
        return line
    message = f"unknown key; {suggestion(str(line['loc'][-1]), known, 'keys')}"
    return {"type": "value_error", "loc": line["loc"], "input": line["input"], "ctx": {"error": ValueError(message)}}


def _faults(lines: list[ErrorDetails]) -> list[str]:
    # pydantic counts a list without its faulty items, and would call it too short as well.
    parents = {line["loc"][:depth] for line in lines for depth in range(len(line["loc"]))}
    return [_fault(line) for line in lines if not (line["type"] == "too_short" and line["loc"] in parents)]


def _fault(line: ErrorDetails) -> str:
    """One fault in words. Entries of a list count from 1, as a reader of the file would."""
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
    return f"{key}: {text}" if key else text
