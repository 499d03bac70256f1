"""The results of finished cases on disk, a line for each, under a digest of all that they depend on."""

import hashlib
import json
from collections.abc import Container, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, Self

from timberfem.batch.job import Outcome, shared
from timberfem.errors import InputError

_NAME = b'"timberfem batch journal '
_HEAD = _NAME + b'1"\n'


class Journal:
    """A line is [layout, names], or [layout, case, values]. It is only added to, so a kill tears one line at most."""

    def __init__(self, output: Path) -> None:
        self.path = output.with_name(f"{output.name}.journal")
        self._layouts: dict[tuple[str, ...], str] = {}
        self._file: IO[bytes]

    def __enter__(self) -> Self:
        with self._explained():
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("a+b") as file:
                file.seek(0)
                if not _HEAD.startswith(start := file.read(len(_HEAD))):
                    is_ours = start.startswith(_NAME)
                    kind = "is from another release of timberfem" if is_ours else "is not the journal of a batch"
                    raise InputError(f"{self.path} {kind}; move it, or choose another output")
                file.write(_HEAD[len(start) :] or b"\n")  # ends a torn line
            self._file = self.path.open("ab", buffering=0)
        return self

    def __exit__(self, *failure: object) -> None:
        self._file.close()

    def clear(self) -> None:
        with self._explained():
            self._file.truncate(len(_HEAD))

    def read(self, wanted: Container[str | None]) -> dict[str, Outcome]:
        layouts, found = {}, {}
        with self._explained(), self.path.open("rb") as file:
            for line in file:
                with suppress(ValueError, KeyError, TypeError):  # a torn line: its case is solved again
                    match json.loads(line):
                        case [layout, names]:
                            layouts[layout] = shared(tuple(names))
                        case [layout, key, values] if key in wanted and len(values) == len(layouts[layout]):
                            found[key] = Outcome(layouts[layout], tuple(values))
        return found

    def add(self, key: str, outcome: Outcome) -> None:
        if outcome.names not in self._layouts:
            self._layouts[outcome.names] = hashlib.blake2b(repr(outcome.names).encode(), digest_size=8).hexdigest()
            self._write([self._layouts[outcome.names], outcome.names])
        self._write([self._layouts[outcome.names], key, outcome.values])

    def _write(self, entry: list[Any]) -> None:
        with self._explained():
            self._file.write(json.dumps(entry).encode() + b"\n")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"cannot write to {self.path}: {error.strerror or error}") from None
