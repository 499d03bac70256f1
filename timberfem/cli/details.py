"""A command for each detail, made from the definition of its inputs.

Flags arrive as text and go to the same definition that checks Python arguments and TOML keys.
"""

import inspect
from collections.abc import Callable, Iterator
from typing import Annotated, Any

from cyclopts import Group, Parameter
from pydantic.fields import FieldInfo

from timberfem.cli.options import Export, Json, NoReport, Output
from timberfem.cli.running import run_detail
from timberfem.details.catalogue import DETAILS
from timberfem.details.common.base import Detail
from timberfem.errors import InputError
from timberfem.inputs.definition import Input, quantity_of
from timberfem.inputs.typed import choices_of, from_text, table_of

_KEYWORD = inspect.Parameter.KEYWORD_ONLY


def __getattr__(class_name: str) -> Callable[..., None]:
    for entry in DETAILS.values():
        if entry.class_name == class_name:
            return _command(entry.load())
    raise AttributeError(class_name)


def _command(definition: type[Detail]) -> Callable[..., None]:
    flags = {"__".join(path): (path, parameter) for path, parameter in _flags(definition)}

    def command(
        *, output: Output = None, no_report: NoReport = False, json: Json = False, export: Export = None, **typed: str
    ) -> None:
        values: dict[str, Any] = {}
        for key in sorted(typed, key=lambda key: len(flags[key][0])):
            _enter(values, definition, flags[key][0], typed[key])
        run_detail(definition.parse(values), output, not no_report, json, export, [])

    own = [parameter for parameter in inspect.signature(command).parameters.values() if parameter.kind is _KEYWORD]
    inputs = [
        inspect.Parameter(key, _KEYWORD, default=None, annotation=Annotated[str | None, parameter])
        for key, (_, parameter) in flags.items()
    ]
    command.__signature__ = inspect.Signature([*inputs, *own])  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in [*inputs, *own]}
    command.__doc__ = definition.__doc__
    return command


def _flags(definition: type[Input], above: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Parameter]]:
    """A flag for each field, and for each field of a nested table. What must be given comes first."""
    group = Group(": ".join(above).replace("_", " ").capitalize() or "Inputs", sort_key=2 * len(above))
    for name, field in sorted(definition.model_fields.items(), key=lambda item: _rank(definition, item[0])):
        path = (*above, name)
        spelled = "--" + ".".join([path[0].replace("_", "-"), *path[1:]])
        names = list(dict.fromkeys([spelled, "--" + ".".join(path)])) if above else [spelled]
        help_text = _help(definition, name, field)
        yield path, Parameter(name=names, help=help_text, group=group, allow_leading_hyphen=True, metavar="VALUE")
        if (table := table_of(field.annotation)) is not None:
            yield from _flags(table, path)


def _rank(definition: type[Input], name: str) -> tuple[bool, bool]:
    inherited = any(name in getattr(base, "model_fields", ()) for base in definition.__bases__)
    return not definition.model_fields[name].is_required(), inherited


def _help(definition: type[Input], name: str, field: FieldInfo) -> str:
    quantity = None if table_of(field.annotation) else quantity_of(definition, name)
    facts = [quantity.unit] if quantity and quantity.unit else []
    if choices := choices_of(field.annotation):
        facts.append(" | ".join(map(str, choices)))
    if field.is_required():
        facts.append("required")
    elif isinstance(field.default, str | float | int):
        facts.append(f"default {str(field.default).removesuffix('.0')}")
    return f"{field.description or ''} ({'; '.join(facts)})".removesuffix(" ()")


def _enter(values: dict[str, Any], definition: type[Input], path: tuple[str, ...], text: str) -> None:
    name, field = path[0], definition.model_fields[path[0]]
    if (table := table_of(field.annotation)) is not None and len(path) > 1:
        if not isinstance(values.setdefault(name, {}), dict):  # --material C24 --material.E90 400
            values[name] = table.parse(values[name], name).given()
        _enter(values[name], table, path[1:], text)
    elif text.startswith("--"):
        raise InputError(f"{name}: the flag has no value before {text}")
    else:
        values[name] = from_text(name, text, choices_of(field.annotation))
