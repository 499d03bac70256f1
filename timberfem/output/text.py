"""Numbers and tables for people to read."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

WIDTH = 110


class Heading(str):
    """These kinds of line let a page show a summary with real headings, tables and lists."""


class TableRow(str):
    cells: Sequence[str]


class Bullet(str):
    sentence: str


def figure(value: float, unit: str = "", digits: int = 4) -> str:
    """A value to some significant digits, without an exponent at everyday sizes."""
    if value == 0 or not 1e-4 <= abs(value) < 1e9:
        text = f"{value + 0.0:.{digits}g}"
    else:
        exponent = int(f"{value:.{digits - 1}e}".partition("e")[2])  # after rounding: 9.9999 is 10.00
        text = f"{value:.{max(digits - 1 - exponent, 0)}f}"
    return f"{text} {unit}".rstrip()


def kilonewtons(force: float) -> str:
    """A force in N. Less than a twentieth of one is round-off."""
    return figure(round(force, 1) / 1e3, "kN")


def per_cent(share: float | None) -> str:
    return "-" if share is None else f"{100 * share:z.1f} %"


def figures(values: Iterable[float], unit: str = "", scale: float = 0, noise: float = 1e-8) -> str:
    """Several values of one kind. What is below the share `noise` of the largest, or of `scale`, reads 0."""
    numbers = list(values)
    floor = noise * max(scale, *map(abs, numbers))
    return f"{', '.join(figure(value if abs(value) > floor else 0) for value in numbers)} {unit}".rstrip()


def table(rows: Iterable[Sequence[str]], indent: int = 2) -> list[str]:
    """Lines with the cells in columns."""
    cells = list(rows)
    columns = range(max(map(len, cells), default=0))
    widths = [max((len(row[i]) for row in cells if len(row) > i + 1), default=0) for i in columns]
    lines = [TableRow((" " * indent + "  ".join(map(str.ljust, row, widths))).rstrip()) for row in cells]
    for line, row in zip(lines, cells, strict=True):
        line.cells = tuple(row)
    return [*lines]


def section(title: str, lines: Sequence[str]) -> list[str]:
    """A blank line, a title and the lines; nothing if there are none."""
    return ["", Heading(title), *lines] if lines else []


def bullets(sentences: Iterable[str]) -> list[str]:
    lines: list[str] = []
    for sentence in sentences:
        line = Bullet(textwrap.fill(sentence, WIDTH, initial_indent="  - ", subsequent_indent="    "))
        line.sentence = sentence
        lines.append(line)
    return lines


def assumed_rows(results: Mapping[str, Any]) -> list[tuple[str, str, str]]:
    return [
        (name, f"{entry['value']:{'' if isinstance(entry['value'], str) else '.6g'}} {entry['unit']}", entry["source"])
        for name, entry in sorted(results["assumed"].items(), key=lambda item: item[0].rpartition(".")[0])
    ]


def notes_text(results: Mapping[str, Any]) -> list[str]:
    """The assumed values and the warnings that end every summary."""
    return section("Assumed", table(assumed_rows(results))) + section("Warnings", bullets(results["warnings"]))
