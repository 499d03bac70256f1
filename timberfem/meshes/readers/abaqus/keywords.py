"""An input file as a list of keywords with their parameters and data."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from timberfem.arrays import Ints
from timberfem.errors import MeshError
from timberfem.meshes.readers.numbers import Damaged, line_starts, parse_numbers
from timberfem.meshes.readers.text import Deck, Include, decoded, lines_starting, quoted

_KEYWORD = re.compile(rb"\n[ \t]*\*([^\n]*)")
_COMMENT = re.compile(rb"\n[ \t]*\*\*[^\n]*")
_FIELD = re.compile(r'(?:"[^"]*"|[^,])+')
_CONTINUED = re.compile(rb"\s*\n([ \t]*[A-Za-z][^\n]*)")
_FLAGS = ("GENERATE", "INTERNAL", "UNSORTED")
_AS_NUMBERS = bytes.maketrans(b",dD", b" ee")


@dataclass(frozen=True, eq=False)
class Keyword:
    """Names of keywords and parameters are in capitals and without blanks, which mean nothing in the format."""

    deck: Deck
    line: int
    title: str  # as written
    name: str
    parameters: dict[str, str]
    data: bytes  # starts with the line feed that ends the keyword's line

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put the line in front of any fault found within."""
        try:
            yield
        except Damaged as fault:
            raise self.deck.error(self.line + fault.line, f"{self.title}: {fault}.") from None
        except MeshError as fault:
            raise self.deck.error(self.line, f"{self.title}: {fault}") from None

    def needs(self, parameter: str) -> str:
        if not self.parameters.get(parameter):
            raise MeshError(f"it lacks {parameter}=.")
        return self.parameters[parameter]

    def allow(self, *parameters: str) -> None:
        for parameter in self.parameters:
            if parameter not in parameters:
                raise MeshError(f"the parameter {parameter} is not supported. Export the mesh without it.")

    def numbers(self, whole: bool) -> tuple[NDArray[Any], Ints]:
        """All values, and where each line that is not blank starts among them. An empty field is 0."""
        text = (
            re.sub(rb",[ \t]*(?=,[ \t,]*[^\s,])", b",0", self.data) if re.search(rb",[ \t]*,", self.data) else self.data
        )
        text = text.translate(_AS_NUMBERS)
        try:
            values = parse_numbers(text, whole)
        except Damaged as fault:
            line = quoted(self.data.split(b"\n", fault.line + 1)[fault.line])
            raise Damaged(f"{line} holds more than {'whole ' * whole}numbers", fault.line) from None
        bounds = line_starts(text)
        if bounds[-1] != len(values):
            raise Damaged("its data hold more than numbers")
        return values, bounds

    def fault(self, row: int, text: str) -> Damaged:
        """In one of the data lines that are not blank."""
        lines = [index for index, line in enumerate(self.data.split(b"\n")) if line.strip(b" \t,")]
        return Damaged(text, lines[min(row, len(lines) - 1)])

    def table(self, width: int, whole: bool = False) -> tuple[NDArray[Any], Ints]:
        """A row for each line, filled up with zeros, and how many values each line has."""
        values, bounds = self.numbers(whole)
        lengths = np.diff(bounds)
        if (lengths > width).any():
            raise self.fault(int((lengths > width).argmax()), f"the line has more than {width} numbers")
        table = np.zeros((len(lengths), width), dtype=values.dtype)
        table[np.arange(width) < lengths[:, None]] = values
        return table, lengths


def includes(text: bytes) -> Iterator[Include]:
    """The lines of *INCLUDE, and the places after keywords whose data are in another file."""
    for line in lines_starting(rb"[ \t]*\*(?!\*)([^\n]*(?:(?<=,)\n[ \t]*input[^\n]*)?)", text):
        name, parameters = _split(decoded(line[1]))
        if name == "INCLUDE":
            yield line.start(), line.end(), parameters.get("INPUT", "")
        elif name in ("NODE", "ELEMENT", "NSET", "ELSET", "SURFACE") and "INPUT" in parameters:
            yield line.end(), line.end(), parameters["INPUT"]


def keywords(deck: Deck) -> Iterator[Keyword]:
    text = _COMMENT.sub(b"\n", deck.text)
    found = list(_KEYWORD.finditer(text))
    if before := re.search(rb"\S[^\n]*", text[: found[0].start()] if found else text):
        fault = f"{quoted(before[0])} is no keyword, so this is no input file of Abaqus or CalculiX."
        raise deck.error(text.count(b"\n", 0, before.start()) - 1, fault)
    line, counted = 0, 0
    for match, end in zip(found, [*(match.start() for match in found[1:]), len(text)], strict=False):
        head, start = decoded(match[1]), match.end()
        last = head
        while last.rstrip().endswith(",") and (more := _CONTINUED.match(text, start, end)):
            last = decoded(more[1])
            if "=" not in last and _bare(last.partition(",")[0]) not in _FLAGS:
                break
            head, start = head + last, more.end()
        line, counted = line + text.count(b"\n", counted, match.start()), match.start()
        data = b"\n" * text.count(b"\n", match.end(), start) + text[start:end]
        yield Keyword(deck, line, "*" + head.partition(",")[0].strip()[:40], *_split(head), data)


def fields(line: str) -> list[str]:
    return [field.strip().strip('"') for field in _FIELD.findall(line) if field.strip()]


def _split(head: str) -> tuple[str, dict[str, str]]:
    name, _, rest = head.partition(",")
    pairs = (field.partition("=") for field in _FIELD.findall(rest) if field.strip())
    return _bare(name), {_bare(key): value.strip().strip('"') for key, _, value in pairs}


def _bare(name: str) -> str:
    return "".join(name.split()).upper()
