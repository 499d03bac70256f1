"""What a worker does with one case: enter its values, solve it, and lay the results out as one row."""

import math
import os
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from timberfem.batch.attachments import Attachment, unpacked
from timberfem.batch.goal import Goal, Search
from timberfem.batch.targets import Target
from timberfem.errors import SolutionError, TimberfemError
from timberfem.inputs.definition import Input

Case: TypeAlias = tuple[Any, ...]  # a value or None for each target of the job
NOTES = ("warnings", "assumed")  # in every row, whatever results are wanted
_NO_RESULTS = ("format", "version", "detail", "units", "size", "inputs", "not_checked", "assumed")
_CURVES = ("curve", "history")
_LONGEST = 10  # lists up to this length get a column for each entry


class Outcome(NamedTuple):
    """The results of one case, or why it has none."""

    names: tuple[str, ...] = ()
    values: tuple[Any, ...] = ()
    failure: str | None = None


@lru_cache(maxsize=256)
def shared(names: tuple[str, ...]) -> tuple[str, ...]:
    """One copy of the names for all rows that have them."""
    return names


class Sought(NamedTuple):
    goal: Goal
    target: Target
    bounds: tuple[float, float]


@dataclass(frozen=True)
class Job:
    """All that the cases share. The `targets` are in the order in which they are entered."""

    definition: type[Input]
    values: dict[str, Any]
    targets: tuple[Target, ...]
    file_input: str | None
    wanted: tuple[str, ...]
    sought: Sought | None

    def outcome(self, case: Case) -> Outcome:
        try:
            row = self._row(case)
        except TimberfemError as error:
            return Outcome(failure=one_line(str(error)))
        except MemoryError:
            return Outcome(failure="the worker has too little memory for this case")
        except Exception as error:  # a fault of ours in one case must not cost the others
            return Outcome(failure=one_line(f"unexpected {type(error).__name__}: {error}"))
        return Outcome(tuple(row), tuple(row.values()))

    def _row(self, case: Case) -> Mapping[str, Any]:
        values = self.values
        for target, value in zip(self.targets, case, strict=True):
            if value is not None:
                values = target.entered(values, value)
        if self.sought is None:
            return self._chosen(self._solve(values, self.wanted))
        goal, target, bounds = self.sought
        search = Search(goal, lambda x: self._solve(target.entered(values, x), (*self.wanted, goal.result)))
        found, row = search.find(*bounds)
        return {str(target): found} | {key: value for key, value in self._chosen(row).items() if key != str(target)}

    def _chosen(self, row: Mapping[str, Any]) -> Mapping[str, Any]:
        if not self.wanted:
            return row
        return {key: row[key] for name in (*self.wanted, *NOTES) for key in row if is_within(key, name)}

    def _solve(self, values: dict[str, Any], named: Sequence[str]) -> dict[str, Any]:
        key = self.file_input or ""
        files = values.get(key)
        if not any(isinstance(file, Attachment) for file in (files if isinstance(files, list) else [files])):
            return flattened(self.definition.parse(values).solve(), named)  # type: ignore[attr-defined]
        with tempfile.TemporaryDirectory() as folder:
            try:
                row = self._solve(values | {key: unpacked(files, Path(folder))}, named)
            except TimberfemError as error:
                raise type(error)(str(error).replace(folder + os.sep, "")) from None
        return {
            name: item.replace(folder + os.sep, "") if isinstance(item, str) else item for name, item in row.items()
        }


def one_line(message: str) -> str:
    first, *others = (line.strip() for line in message.split("\n"))
    return f"{first}: {'; '.join(others)}" if first.endswith("faults") else "; ".join([first, *others])


def is_within(key: str, name: str) -> bool:
    return key == name or key.startswith(f"{name}.")


def flattened(results: Mapping[str, Any], named: Sequence[str] = ()) -> dict[str, Any]:
    """Results under dotted names. Curves, matrices and long lists are left out unless they are `named`."""
    row: dict[str, Any] = {}

    def is_named(key: str) -> bool:
        return any(is_within(key, name) or is_within(name, key) for name in named)

    def add(key: str, value: Any) -> None:
        if isinstance(value, float) and not math.isfinite(value):
            raise SolutionError(f"the result {key} is not a finite number; check the sizes and units of the inputs")
        if value is None or isinstance(value, float | int | str):
            row[key] = value
        elif isinstance(value, Mapping):
            if key.rpartition(".")[2] not in _CURVES or is_named(key):
                for name in value:
                    add(f"{key}.{name}", value[name])
        elif all(isinstance(item, str) for item in value):
            if value or key == "warnings":
                row[key] = "; ".join(value) or None
        elif (len(value) <= _LONGEST and not isinstance(value[0], tuple)) or is_named(key):
            for number, item in enumerate(value, 1):
                add(f"{key}.{number}", item)

    for key in results:
        if key not in _NO_RESULTS:
            add(key, results[key])
    row["assumed"] = "; ".join(_assumption(*pair) for pair in results["assumed"].items()) or None
    return row


def _assumption(name: str, assumed: Mapping[str, Any]) -> str:
    value = assumed["value"]
    return f"{name} = {format(value, '.6g') if isinstance(value, float) else value} {assumed['unit']}".rstrip()
