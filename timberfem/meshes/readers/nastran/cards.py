"""The cards of the bulk data in small, large and free field. A field is read for many cards at once."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from timberfem.arrays import Bools, Floats, Ints
from timberfem.errors import MeshError
from timberfem.meshes.readers.collecting import by_label
from timberfem.meshes.readers.text import Deck, Include, decoded, lines_starting, quoted

_BLANK, _LINE_FEED, _COMMA, _PLUS, _MINUS = b" \n,+-"
_WIDEST = 64  # characters of a free field
_CHUNK = 16384  # cards at a time, so that the work arrays stay in the cache


def _characters(some: bytes) -> Bools:
    return np.isin(np.arange(256), list(some))


_IN_MANTISSA = _characters(b"0123456789.")
_ALLOWED = {np.int64: _characters(b"0123456789+- "), np.float64: _characters(b"0123456789+-.E ")}


def includes(text: bytes) -> Iterator[Include]:
    """A name in quotes may run over several lines."""
    for line in lines_starting(
        rb"""[ \t]*include(?:[ \t]*(?:'([^']{1,999})'|"([^"]{1,999})")|[ \t]+(\S+))[^\n]*""", text
    ):
        name = decoded(line[1] or line[2] or line[3])
        yield line.start(), line.end(), "".join(part.strip() for part in name.split("\n"))


class Cards:
    """Fields count from 0 after the name, through all lines of a card, and leave out the marks of continuation."""

    def __init__(self, deck: Deck, bulk: bytes, first_line: int) -> None:
        self._deck = deck
        bulk = re.sub(rb"\$[^\n]*", b"", bulk).upper().expandtabs(8)
        self._text = text = np.frombuffer(bulk + b"\n" + b" " * 80, np.uint8)
        ends = np.flatnonzero(text == _LINE_FEED)
        starts = np.concatenate([[0], ends[:-1] + 1])
        lines = np.flatnonzero(np.maximum.reduceat(text, starts) > _BLANK)
        self._lines, self._starts, self._ends = first_line + lines, starts[lines], ends[lines]

        self._commas = np.append(np.flatnonzero(text == _COMMA), len(text))
        self._first_comma = np.searchsorted(self._commas, self._starts)
        self._comma_count = np.searchsorted(self._commas, self._ends) - self._first_comma
        self._free = self._commas[self._first_comma] < np.minimum(self._ends, self._starts + 72)
        every = np.arange(len(lines))
        heads = self._words(every, np.full(len(lines), -1))
        self._large = np.strings.find(heads, b"*") >= 0
        going_on = (heads == b"") | np.strings.startswith(heads, b"+") | np.strings.startswith(heads, b"*")
        if len(lines) and going_on[0]:
            raise self._error(0, "this line goes on with a card, but none comes before it.")

        self._counts = np.where(self._large, 4, 8)
        over = np.flatnonzero(self._free & (self._comma_count > self._counts))
        last = self._words(over, self._counts[over])
        marked = (last == b"") | ~_characters(b"0123456789.-")[last.astype("S1").view(np.uint8)]
        over = over[~marked | (self._comma_count[over] > self._counts[over] + 1)]
        self._counts[over] = self._comma_count[over]  # a free line may hold a whole card
        self._offsets = np.concatenate([[0], np.cumsum(self._counts)])
        self._bounds = np.append(np.flatnonzero(~going_on), len(lines))  # the first line of each card
        self._check_marks(np.flatnonzero(going_on), heads)

        names, index = np.unique(np.strings.rstrip(heads[~going_on], b"*_ "), return_inverse=True)
        self.named = {decoded(names[at]): cards for at, cards in by_label(index)}
        for name, cards in self.named.items():
            if not re.fullmatch(r"[A-Z][A-Z0-9_]{0,15}", name):
                advice = "Write every card out in full" if "=" in name else "Use commas, or fields of eight columns"
                raise self.error(cards[0], f"{name[:20]!r} is not the name of a card. {advice}.")

    def error(self, card: int, fault: object) -> MeshError:
        return self._error(self._bounds[card], fault)

    def integers(self, cards: Ints, field: int, blank: int | None = 0) -> Ints:
        """`blank` stands for an empty field; with None that is an error."""
        return self._numbers(cards, field, np.int64, blank)

    def reals(self, cards: Ints, field: int) -> Floats:
        return self._numbers(cards, field, np.float64, 0)

    def _error(self, line: int, fault: object) -> MeshError:
        return self._deck.error(int(self._lines[line]), fault)

    def _check_marks(self, lines: Ints, heads: NDArray[np.bytes_]) -> None:
        """Old decks may have the lines of a card anywhere, tied together by their marks."""
        own = np.strings.lstrip(heads[lines], b"+* ")
        lines, own = lines[own != b""], own[own != b""]
        above = np.strings.lstrip(self._words(lines - 1, self._counts[lines - 1]), b"+* ")
        if (astray := (above != b"") & (above != own)).any():
            raise self._error(lines[astray][0], "this line does not follow the card that it goes on with. Sort them.")

    def _numbers(self, cards: Ints, field: int, dtype: Any, blank: int | None) -> NDArray[Any]:
        values = np.full(len(cards), blank or 0, dtype=dtype)
        for at in range(0, len(cards), _CHUNK):
            some = cards[at : at + _CHUNK]
            place = self._offsets[self._bounds[some]] + field
            present = place < self._offsets[self._bounds[some + 1]]
            if blank is not None and not present.any():
                continue
            lines = np.where(present, np.searchsorted(self._offsets, place, side="right") - 1, self._bounds[some])
            characters = self._cut(lines, np.where(present, place - self._offsets[lines], 0))
            given = present & (characters != _BLANK).any(axis=1)
            if blank is None and not given.all():
                raise self._error(
                    lines[given.argmin()], f"the card lacks its field {field + 2}, as if it were cut short."
                )
            characters, lines = characters[given], lines[given]
            try:
                values[at : at + _CHUNK][given] = _parsed(characters, dtype)
            except (ValueError, OverflowError):
                row = _first_fault(characters, dtype)
                noun = "whole number" if dtype is np.int64 else "number"
                raise self._error(
                    lines[row], f"it has {quoted(characters[row].tobytes())} where a {noun} belongs."
                ) from None
        return values

    def _words(self, lines: Ints, columns: Ints) -> NDArray[np.bytes_]:
        chunks = (self._cut(lines[at : at + _CHUNK], columns[at : at + _CHUNK]) for at in range(0, len(lines), _CHUNK))
        return np.concatenate([np.empty(0, "S1"), *(np.strings.strip(_strings(chunk)) for chunk in chunks)])

    def _cut(self, lines: Ints, columns: Ints) -> NDArray[np.uint8]:
        """[line, character] of one field in each line, filled up with blanks. The name is in column -1."""
        line_starts, line_ends = self._starts[lines], self._ends[lines]
        width = 8 if (columns < 0).all() else np.where(self._large[lines], 16, 8)
        starts = line_starts + 8 + width * columns
        ends = np.minimum(starts + width, line_starts + 80)
        if (free := self._free[lines]).any():
            comma = self._first_comma[lines] + columns
            starts = np.where(
                free, np.where(columns < 0, line_starts, self._commas.take(comma, mode="clip") + 1), starts
            )
            ends = np.where(free, self._commas.take(comma + 1, mode="clip"), ends)
        lengths = np.minimum(ends, line_ends) - starts
        if lengths.max() > _WIDEST:
            raise self._error(lines[lengths.argmax()], f"a field is wider than {_WIDEST} characters.")
        steps = np.arange(max(lengths.max(), 1))
        characters = self._text.take(starts[:, None] + steps, mode="clip")
        characters[steps >= lengths[:, None]] = _BLANK
        return characters


def _strings(characters: NDArray[np.uint8]) -> NDArray[np.bytes_]:
    return np.ascontiguousarray(characters).view(f"S{characters.shape[1]}")[:, 0]


def _parsed(characters: NDArray[np.uint8], dtype: Any) -> NDArray[Any]:
    """A real number may have D for E, or leave the letter out: 1.5-3."""
    if dtype is np.float64:
        characters = np.pad(
            np.where(characters == ord("D"), np.uint8(ord("E")), characters), ((0, 0), (0, 1)), constant_values=_BLANK
        )
        signs = ((characters[:, 1:] == _PLUS) | (characters[:, 1:] == _MINUS)) & _IN_MANTISSA[characters[:, :-1]]
        rows = np.flatnonzero(signs.any(axis=1))
        steps, place = np.arange(characters.shape[1]), signs[rows].argmax(axis=1) + 1
        characters[rows] = characters[rows[:, None], steps - (steps > place[:, None])]
        characters[rows, place] = ord("E")
    if not _ALLOWED[dtype][characters].all():
        raise ValueError
    return _strings(characters).astype(dtype)


def _first_fault(characters: NDArray[np.uint8], dtype: Any) -> int:
    low, high = 0, len(characters)
    while high - low > 1:
        middle = (low + high) // 2
        try:
            _parsed(characters[low:middle], dtype)
            low = middle
        except (ValueError, OverflowError):
            high = middle
    return low
