"""The numbers in a section of a mesh file, text or binary. A count is never trusted beyond the data that is there."""

import re
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from timberfem.arrays import Floats, Ints

TOO_SHORT = "it holds less data than its counts announce"


class Damaged(Exception):
    """A section breaks the format, so many lines after its start. The reader says where, and raises `MeshError`."""

    def __init__(self, fault: str, line: int = 0) -> None:
        super().__init__(fault)
        self.line = line


class Numbers(ABC):
    """Hands out the numbers of a section in turn, by the C types of the format."""

    @abstractmethod
    def ints(self, count: int) -> Ints: ...

    @abstractmethod
    def sizes(self, count: int) -> Ints: ...

    @abstractmethod
    def doubles(self, count: int) -> Floats: ...

    @abstractmethod
    def records(self, count: int, width: int) -> tuple[Ints, Floats]:
        """Records of an int and so many doubles."""

    def count(self) -> int:
        value = int(self.sizes(1)[0])
        if value < 0:
            raise Damaged(f"it has the negative count {value}")
        return value


class TextNumbers(Numbers):
    def __init__(self, text: bytes, whole: bool) -> None:
        self.values = parse_numbers(text, whole)
        self._position = 0

    def ints(self, count: int) -> Ints:
        return whole_numbers(self.doubles(count))

    def sizes(self, count: int) -> Ints:
        return self.ints(count)

    def doubles(self, count: int) -> NDArray[Any]:
        if not 0 <= count <= len(self.values) - self._position:
            raise Damaged(TOO_SHORT)
        self._position += count
        return self.values[self._position - count : self._position]

    def records(self, count: int, width: int) -> tuple[Ints, Floats]:
        table = self.doubles(count * (1 + width)).reshape(count, 1 + width)
        return whole_numbers(table[:, 0]), table[:, 1:]

    def finish(self) -> None:
        if self._position != len(self.values):
            raise Damaged("it holds more data than its counts announce")


class BinaryNumbers(Numbers):
    def __init__(self, data: bytes, position: int, byte_order: str, size_bytes: int) -> None:
        self._data, self.position = data, position
        self._int, self._size, self.double = (np.dtype(byte_order + code) for code in ("i4", f"i{size_bytes}", "f8"))

    def ints(self, count: int) -> Ints:
        return self._take(self._int, count).astype(np.int64)

    def sizes(self, count: int) -> Ints:
        return self._take(self._size, count).astype(np.int64)

    def doubles(self, count: int) -> Floats:
        return self._take(self.double, count).astype(np.float64)

    def records(self, count: int, width: int) -> tuple[Ints, Floats]:
        table = self._take(np.dtype([("number", self._int), ("values", self.double, (width,))]), count)
        return table["number"].astype(np.int64), table["values"].astype(np.float64)

    def words_ahead(self) -> Ints:
        """The rest of the file as four-byte integers, without moving on."""
        return np.frombuffer(self._data, self._int, (len(self._data) - self.position) // 4, self.position)

    def skip_words(self, count: int) -> None:
        self._take(self._int, count)

    def _take(self, dtype: np.dtype[Any], count: int) -> NDArray[Any]:
        if not 0 <= count * dtype.itemsize <= len(self._data) - self.position:
            raise Damaged(TOO_SHORT)
        values = np.frombuffer(self._data, dtype, count, self.position)
        self.position += values.nbytes
        return values


def whole_numbers(values: NDArray[Any]) -> Ints:
    if values.dtype.kind == "i":
        return values
    whole = (np.abs(values) < 2.0**53) & (values == np.rint(values))
    if not whole.all():
        raise Damaged(f"it has {values[~whole][0]} where a whole number belongs")
    return values.astype(np.int64)


def line_starts(text: bytes) -> Ints:
    """How many numbers come before each line that is not blank; the last entry counts them all."""
    characters = np.frombuffer(b"\n" + text + b"\n", np.uint8)
    blank = characters <= ord(" ")
    numbers = np.flatnonzero(blank[:-1] & ~blank[1:])
    before = np.searchsorted(numbers, np.flatnonzero(characters == ord("\n")))
    return before[np.concatenate([[True], before[1:] != before[:-1]])]


def parse_numbers(text: bytes, whole: bool, count: int | None = None) -> NDArray[Any]:
    """Numbers with blanks between them."""
    values = _parse(text, whole)
    if count is not None and len(values) != count:
        raise Damaged(f"it has {len(values)} numbers where {count} belong")
    return values


def _parse(text: bytes, whole: bool) -> NDArray[Any]:
    # numpy before 2.3 stops at a fault with only a warning. Then the 0 that is appended here is not reached, and
    # a real number is dropped in its place, which the counts reveal.
    try:
        if not (whole and (b"-" in text or b"+" in text) and re.search(rb"[-+](?!\d)", text)):  # a lone sign reads as 0
            return np.fromstring(text + b" 0", dtype=np.int64 if whole else np.float64, sep=" ")[:-1]
    except (ValueError, DeprecationWarning):
        pass
    number = rb"[-+]?\d+" if whole else rb"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
    fault = re.search(rb"(?<!\S)(?!" + number + rb"(?!\S))\S{1,30}", text)
    line = text.count(b"\n", 0, fault.start()) if fault else 0
    word = ascii(fault[0].decode("latin-1")) if fault else "text"
    raise Damaged(f"it has {word} where a {'whole ' if whole else ''}number belongs", line)
