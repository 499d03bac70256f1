"""Values that arrive as text, from a flag or from a cell, on their way to a field of an `Input`."""

import json
import tomllib
from contextlib import suppress
from typing import Any, Literal, get_args, get_origin

from timberfem.errors import InputError
from timberfem.inputs.definition import Input


def choices_of(annotation: Any) -> list[Any]:
    """The fixed values that a field takes."""
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for part in get_args(annotation) for choice in choices_of(part)]


def table_of(annotation: Any) -> type[Input] | None:
    """The definition of a field that is one nested table."""
    kinds = [] if get_origin(annotation) is tuple else [annotation, *get_args(annotation)]
    return next((kind for kind in kinds if isinstance(kind, type) and issubclass(kind, Input)), None)


def from_text(name: str, text: str, choices: list[Any]) -> Any:
    """A list, table or truth value as TOML or JSON write it, or one of the choices. Other text stays."""
    if not text.lstrip().startswith(("[", "{")) and text not in ("true", "false"):
        return next((choice for choice in choices if str(choice) == text), text)
    with suppress(ValueError, RecursionError):
        return tomllib.loads(f"value = {text}")["value"]
    with suppress(ValueError, RecursionError):
        return json.loads(text)
    raise InputError(f"{name}: {text!r} is not a list or table as TOML writes them")
