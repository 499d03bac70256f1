"""The values that were given, as rows for people to read."""

from collections.abc import Iterator, Mapping
from typing import Any

from timberfem.inputs import units
from timberfem.inputs.definition import Input, quantity_of

_LONGEST = 60  # entries of a list of numbers
_AREA_LOADS = ("load", "traction", "pressure")


def input_rows(inputs: Input, described: bool = False, above: str = "") -> Iterator[tuple[str, ...]]:
    """Name, value with its unit, and perhaps the meaning. A table in a list takes one row."""
    for name, field in sorted(type(inputs).model_fields.items(), key=lambda item: not item[1].is_required()):
        value = getattr(inputs, name)
        if name not in inputs.model_fields_set or value is None:
            continue
        if isinstance(value, Input):
            yield from input_rows(value, described, f"{above}{name}.")
        elif isinstance(value, tuple | Mapping) and any(isinstance(item, Input) for _, item in _items(value)):
            yield from ((f"{above}{name}{key}", _text(item)) for key, item in _items(value))
        else:
            yield above + name, _with_unit(inputs, name), *[field.description or ""] * described


def _items(values: tuple[Any, ...] | Mapping[str, Any]) -> list[tuple[str, Any]]:
    if isinstance(values, Mapping):
        return [(f".{key}", item) for key, item in values.items()]
    return [(f"[{number}]", item) for number, item in enumerate(values, 1)]


def _with_unit(inputs: Input, name: str) -> str:
    """Pairs such as slip and force have two units, which the meaning tells."""
    value, quantity = getattr(inputs, name), quantity_of(type(inputs), name)
    if isinstance(value, Input):
        return _text(value)
    items = value if isinstance(value, tuple) else (value,)
    unit = quantity.unit if quantity and all(isinstance(item, int | float) for item in items) else ""
    if unit and quantity is units.STRESS and name.endswith(_AREA_LOADS) and all(abs(item) < 1 for item in items):
        items, unit = tuple(1e3 * item for item in items), "kN/m²"
    is_one = len(items) == 1 and not isinstance(items[0], tuple | Input)
    return f"{_text(items[0] if is_one else items)} {unit}".rstrip()


def _text(value: Any) -> str:
    if isinstance(value, Input):
        given = value.given()
        return "; ".join(
            f"{name} = " + ("({})" if isinstance(getattr(value, name), Input) else "{}").format(_with_unit(value, name))
            for name in given
        )
    if isinstance(value, Mapping):
        return ", ".join(f"{key}: {_text(item)}" for key, item in value.items())
    if isinstance(value, tuple | list):
        form, more = "({})" if any(isinstance(item, Input) for item in value) else "{}", len(value) - _LONGEST
        return (
            "["
            + ", ".join(form.format(_text(item)) for item in value[:_LONGEST])
            + f" and {more} more" * (more > 0)
            + "]"
        )
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, float) else str(value)
