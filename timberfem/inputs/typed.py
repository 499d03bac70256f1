"""Values that arrive as text, from a flag or from a cell, on their way to a field of an `Input`."""

import json
from contextlib import suppress
from typing import Any, get_args, get_origin

from timberfem.errors import InputError
from timberfem.inputs.definition import Input, choices_of
from timberfem.inputs.toml_syntax import SyntaxFaults, parse_toml

__all__ = ["choices_of", "from_text", "table_of"]


def table_of(annotation: Any) -> type[Input] | None:
    """The definition of a field that is one nested table."""
    kinds = [] if get_origin(annotation) is tuple else [annotation, *get_args(annotation)]
    return next((kind for kind in kinds if isinstance(kind, type) and issubclass(kind, Input)), None)


def from_text(name: str, text: str, choices: list[Any]) -> Any:
    """A list, table or truth value as TOML or JSON write it, or one of the choices. Other text stays."""
    if not text.lstrip().startswith(("[", "{")) and text not in ("true", "false"):
        return next((choice for choice in choices if str(choice) == text), text)
    try:
        return parse_toml(f"value = {text}", f"{name}:")["value"]
    except SyntaxFaults as error:
        cause = error.args[0].rpartition("is not valid TOML. ")[2].removeprefix("line 1: ")
    if "ambiguous" not in cause:
        with suppress(ValueError, RecursionError):
            return json.loads(text)
    raise InputError(f"{name}: {text!r:.100} is not a list or table as TOML writes them: {cause}")
