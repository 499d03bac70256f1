"""Results as nested, read-only records that convert to JSON as they are."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np


class Record(Mapping[str, Any]):
    """Named results. `record.stress.xx` and `record["stress"]["xx"]` are the same value."""

    def __init__(self, entries: Mapping[str, Any]) -> None:
        self._entries = {key: _frozen(value) for key, value in entries.items()}

    def __getitem__(self, key: str) -> Any:
        return self._entries[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __getattr__(self, key: str) -> Any:
        if key.startswith("_"):
            raise AttributeError(key)
        if key not in self._entries:
            raise AttributeError(f"there is no result {key!r} here, only: {', '.join(self._entries)}")
        return self._entries[key]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._entries]

    def __repr__(self) -> str:
        return repr(self.to_dict())

    def to_dict(self) -> dict[str, Any]:
        """The same as plain dictionaries, lists and numbers."""
        return {key: _plain(value) for key, value in self._entries.items()}


def _frozen(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) + 0.0  # no negative zero
    if value is None or type(value) in (str, int, bool):
        return value
    if isinstance(value, list | tuple):  # those of lines are long, and mostly hold plain numbers
        return tuple([item + 0.0 if type(item) is float else _frozen(item) for item in value])
    if isinstance(value, Mapping):
        return value if isinstance(value, Record) else Record(value)
    if is_dataclass(value) and not isinstance(value, type):
        return Record({field.name: getattr(value, field.name) for field in fields(value)})
    if isinstance(value, np.ndarray) and value.dtype == float and value.ndim in (1, 2):  # histories are long
        rows = (value + 0.0).tolist()
        return tuple(rows if value.ndim == 1 else map(tuple, rows))
    if isinstance(value, np.ndarray | np.generic):
        return _frozen(value.tolist())
    return value


def _plain(value: Any) -> Any:
    if isinstance(value, Record):
        return value.to_dict()
    return list(map(_plain, value)) if isinstance(value, tuple) else value
