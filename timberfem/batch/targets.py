"""Where a column's values go: a dotted path into the inputs of a detail or model."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, get_origin

from timberfem.errors import InputError
from timberfem.inputs.definition import Input, Measured, choices_of, parts_of, suggestion
from timberfem.inputs.table_cells import key_of
from timberfem.inputs.typed import table_of
from timberfem.inputs.units import Quantity


@dataclass(frozen=True)
class Target:
    """`path` holds keys, and places in lists from 1. `tables` has the definition that each step leads into, if any."""

    path: tuple[str | int, ...]
    tables: tuple[type[Input] | None, ...]
    quantity: Quantity | None
    choices: list[Any]

    def __str__(self) -> str:
        return ".".join(map(str, self.path))

    def entered(self, values: Any, value: Any, depth: int = 0) -> Any:
        """A copy of `values` with `value` at this path."""
        if depth == len(self.path):
            return value
        step, above = self.path[depth], ".".join(map(str, self.path[:depth]))
        if isinstance(step, int):
            if not isinstance(values, list | None):
                raise InputError(f"{self}: {above} is {values!r:.60}, not a list; give all of it in one column")
            items = list(values or ())
            if step > len(items) + 1:
                raise InputError(f"{self}: {above}.{len(items) + 1} is missing")
            inner = items[step - 1] if step <= len(items) else None
            return [*items[: step - 1], self.entered(inner, value, depth + 1), *items[step:]]
        if not isinstance(values, Mapping | None):  # material = "C24", and a column material.E90
            if (table := self.tables[depth - 1]) is None:
                raise InputError(f"{self}: {above} is {values!r:.60}, not a table; give all of it in one column")
            values = table.parse(values, above).given()
        return {**(values or {}), step: self.entered((values or {}).get(step), value, depth + 1)}


def words_of(name: str) -> list[str]:
    """`loads[2].force` and `loads.2.force` are the same path."""
    return re.sub(r"\[(\d+)\]", r".\1", name.strip()).split(".")


def matching(word: str, names: Iterable[str]) -> str | None:
    """The name that a word means, whatever its letter case, spaces and hyphens."""
    names = list(names)
    alike = [name for name in names if key_of(name) == key_of(word)]
    return word if word in names else alike[0] if len(alike) == 1 else None


def target_of(name: str, definition: type[Input], whole: Input | None = None) -> Target:
    """Follow a path through a definition. Where the `whole` input is known, its lists and names must hold the path."""
    path: list[str | int] = []
    tables: list[type[Input] | None] = []
    node: Any = whole
    kinds: list[Any] = [definition]
    words = words_of(name)
    while words:
        word, above = words.pop(0), ".".join(map(str, path))
        table = type(node) if isinstance(node, Input) else _table_in(kinds)
        step: str | int | None
        if isinstance(node, Mapping):
            while words and matching(word, node) is None:  # a name may hold points
                word += f".{words.pop(0)}"
            if (step := matching(word, node)) is None:
                word = word.partition(".")[0]
                raise InputError(f"{above} has no {word!r}; {suggestion(word, node)}")
            node = node[step]
        elif isinstance(node, tuple) or (word.isdecimal() and any(map(_is_list, parts_of(kinds)))):
            step = _place(word, node, above)
            node = node[step - 1] if isinstance(node, tuple) else None
        elif table is None:
            raise InputError(f"{above} has no part {word!r}")
        elif (step := matching(word, table.model_fields)) is None:
            raise InputError(f"{above} has no input {word!r}; {suggestion(word, table.model_fields, 'inputs')}".strip())
        else:
            field = table.model_fields[step]
            node, kinds = getattr(node, step, None), [*field.metadata, field.annotation]
        path.append(step)
        tables.append(type(node) if isinstance(node, Input) else table_of(kinds[-1]))
    quantities = {part.quantity for part in parts_of(kinds) if isinstance(part, Measured)}
    return Target(tuple(path), tuple(tables), quantities.pop() if len(quantities) == 1 else None, choices_of(kinds[-1]))


def _place(word: str, items: Any, above: str) -> int:
    """An entry of a list, by its number or its name."""
    names = [getattr(item, "name", None) for item in items] if isinstance(items, tuple) else None
    if not word.isdecimal():
        if (name := matching(word, filter(None, names or ()))) is None:
            known = suggestion(word, filter(None, names or ()))
            raise InputError(f"{above} has no entry {word!r}; give its number, as in {above}.1, or its name ({known})")
        return (names or []).index(name) + 1
    if int(word) == 0:
        raise InputError(f"the entries of {above} count from 1")
    if names is not None and int(word) > len(names):
        raise InputError(f"{above} has no entry {word}, only {len(names)}")
    return int(word)


def _is_list(kind: Any) -> bool:
    return get_origin(kind) is tuple


def _table_in(kinds: list[Any]) -> type[Input] | None:
    return next((kind for kind in parts_of(kinds) if isinstance(kind, type) and issubclass(kind, Input)), None)
