"""Sizes that are admissible in mm, but more likely meant in metres."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from typing import Any

from timberfem.inputs import units
from timberfem.inputs.definition import Input, parts_of, quantity_of

# The least that is usual, in mm. A name means the same in every detail; a size that is not listed has 1 mm.
_LEAST = {
    **dict.fromkeys(("span", "radius", "height", "arc", "panel_length"), 100.0),
    **dict.fromkeys(("depth", "support_depth", "apex_depth", "panel_width", "zone", "apex_zone"), 20.0),
    **dict.fromkeys(
        ("spacing", "screw_spacing", "rod_length", "embedded_length", "lever", "width", "support_distance"), 10.0
    ),
    **dict.fromkeys(("net_depth", "loaded_depth", "length", "hole_length"), 3.0),
}
_OFTEN_SMALL = ("slip", "drift", "step", "play", "gap", "clearance", "opening", "mouth", "tolerance", "mesh_size")


def small_sizes(inputs: Input, any_member: bool = False) -> list[str]:
    """A warning if there are such sizes, also in nested tables. With `any_member`, thin steel parts are usual too."""
    return _warning(list(_nested(inputs, "", {} if any_member else _LEAST)))


def small_values(definition: type[Input], values: Mapping[str, Any]) -> list[str]:
    """The same for values that were refused, which their unit may explain."""
    return _warning(list(_small(definition, values, "", _LEAST)))


def _warning(found: list[tuple[str, float]]) -> list[str]:
    if not found:
        return []
    sizes = ", ".join(f"{key} = {size:g} mm" for key, size in found[:6])
    verb, subject = ("is", "Was it") if len(found) == 1 else ("are", "Were they")
    return [f"{sizes} {verb} very small. {subject} meant in metres? Write '{found[0][1]:g} m' for that"]


def _nested(value: Any, key: str, least: Mapping[str, float]) -> Iterator[tuple[str, float]]:
    if isinstance(value, Input):
        given = {name: getattr(value, name) for name in type(value).model_fields if name in value.model_fields_set}
        yield from _small(type(value), given, key and f"{key}.", least)
        for name, item in given.items():
            yield from _nested(item, f"{key}.{name}".removeprefix("."), least)
    elif isinstance(value, tuple) and value and isinstance(value[0], Input):
        for number, item in enumerate(value, 1):
            yield from _nested(item, f"{key}[{number}]", least)


def _small(
    definition: type[Input], values: Mapping[str, Any], above: str, least: Mapping[str, float]
) -> Iterator[tuple[str, float]]:
    for name in _sizes_of(definition):
        value = values.get(name)
        with suppress(ValueError):
            size = min(map(units.LENGTH.parse, value if isinstance(value, list | tuple) else [value]))
            if 0 < size < least.get(name, 1.0):
                yield above + name, size


@cache
def _sizes_of(definition: type[Input]) -> list[str]:
    """The lengths that cannot be negative, and that are no small motion or play."""
    return [
        name
        for name, field in definition.model_fields.items()
        if quantity_of(definition, name) is units.LENGTH
        and not name.endswith(_OFTEN_SMALL)
        and any(hasattr(part, "gt") or hasattr(part, "ge") for part in parts_of([field]))
    ]
