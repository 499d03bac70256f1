"""A line on standard error that says how far a long analysis has come."""

import sys
import time
from collections.abc import Callable
from typing import Self

_QUIET = 2.0  # seconds before the first word
_ON_TERMINAL, _IN_FILE = 0.2, 5.0  # seconds between two


class Progress:
    """On a terminal it rewrites one line and clears it at the end. Elsewhere it adds a line now and then."""

    def __init__(self, title: str) -> None:
        self._title, self._due, self._width = title, time.monotonic() + _QUIET, 0
        self._live = sys.stderr.isatty()

    def show(self, text: Callable[[], str]) -> None:
        if (now := time.monotonic()) >= self._due:
            self._due, line = now + (_ON_TERMINAL if self._live else _IN_FILE), f"timberfem: {self._title}, {text()}"
            print(line.ljust(self._width), end="\r" if self._live else "\n", file=sys.stderr, flush=True)
            self._width = len(line) * self._live

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        if self._width:
            print(" " * self._width, end="\r", file=sys.stderr, flush=True)
