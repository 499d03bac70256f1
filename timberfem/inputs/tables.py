"""The one reader for tables: text files and workbooks, as testing machines and spreadsheets save them."""

import math
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from pathlib import Path

import numpy as np

from timberfem import limits
from timberfem.arrays import Floats
from timberfem.errors import InputError
from timberfem.inputs import table_cells
from timberfem.inputs.definition import suggestion
from timberfem.inputs.table_cells import is_number, key_of, name_and_unit, plain_number, unit_factor, unit_row
from timberfem.inputs.table_files import Row, read_grid
from timberfem.inputs.text import UNKNOWN_ENCODING, listed_faults
from timberfem.inputs.toml_syntax import UNREADABLE
from timberfem.inputs.units import Quantity

_TOTAL = re.compile(r"(grand_|gesamt_?)?(totals?|sum|summe|gesamt|somme|totale|σ|∑)[.:]?")  # noqa: RUF001
_HEADER_WITHIN = 1000  # rows
_COMMENT = re.compile(r"(#+|//)(\s+|$)")


@dataclass(frozen=True)
class Column:
    """`header` is as typed, and empty if there is none; `name` is that without its `unit`."""

    index: int
    header: str
    name: str
    unit: str

    def __str__(self) -> str:
        return f"column {self.index + 1}" + (f" ({self.header!r})" if self.header else "")


@dataclass(frozen=True)
class Table:
    """The cells are text as typed, one for each column. `titles` are the rows above the header."""

    path: Path
    sheet: str | None
    separator: str | None
    titles: tuple[Row, ...]
    columns: tuple[Column, ...]
    rows: tuple[Row, ...]
    warnings: tuple[str, ...]
    given_decimal: str | None
    marked: bool  # the file is anything but bare UTF-8

    @property
    def source(self) -> str:
        return str(self.path) + (f", sheet {self.sheet!r}" if self.sheet else "")

    @property
    def decimal(self) -> str:
        """The decimal mark, in which to write an answer to this table."""
        shown = self._marks[-1][0] or {"," if self.separator == ";" else "."}
        return self.given_decimal or ("," if shown == {","} else ".")

    def column(self, name: str | int) -> Column:
        """By its name or header in any letter case, or by its number from 1."""
        key = key_of(str(name))
        found = [column for column in self.columns if key_of(column.header) == key]
        found = found or [column for column in self.columns if key_of(column.name) == key]
        if len(found) > 1:
            raise InputError(f"{self.source}: {' and '.join(map(str, found))} have the same name; give a number")
        if found and isinstance(name, str):
            return found[0]
        if key.isdecimal() and len(key) < 10 and 1 <= int(key) <= len(self.columns):
            return self.columns[int(key) - 1]
        names = [column.name for column in self.columns if column.name]
        raise InputError(f"{self.source}: has no column {name!r}; {suggestion(str(name), names, 'columns')}")

    def value(self, row: Row, column: Column) -> str:
        """A cell as an `Input` takes it: a number gets a decimal point and its column's unit, other text stays."""
        cell = row.cells[column.index]
        try:
            number = plain_number(cell, self._readings[column.index])
        except ValueError as error:
            raise InputError(f"{self.source}: row {row.number}, {column}: {error}") from None
        return cell if number is None else f"{number[0]} {number[1] or column.unit}".rstrip()

    def numbers(
        self, column: Column, quantity: Quantity, unit: str | None = None, rows: Sequence[Row] | None = None
    ) -> Floats:
        """A column in the quantity's own unit, with NaN for its empty cells. `unit` replaces that of the header."""
        try:
            factors = {"": unit_factor(column.unit if unit is None else unit, quantity)}
        except ValueError as error:
            raise InputError(f"{self.source}: the unit of {column}: {error}") from None
        values, faults, readings = [], [], self._readings[column.index]
        for row in self.rows if rows is None else rows:
            cell = row.cells[column.index]
            try:
                if (number := plain_number(cell, readings)) is None:
                    values.append(quantity.parse(cell) * factors[""] if cell else math.nan)
                    continue
                if number[1] not in factors:
                    factors[number[1]] = unit_factor(number[1], quantity)
                if abs(value := float(number[0]) * factors[number[1]]) > 1e30:
                    raise ValueError(f"{cell!r} is far too large")
                values.append(value)
            except ValueError as error:
                faults.append(f"row {row.number}, {column}: {error}")
        _refuse(self.source, faults)
        return np.array(values, dtype=float)

    @cached_property
    def _marks(self) -> list[tuple[set[str], set[str]]]:
        """The decimal and thousands marks that each column shows, and last those of the whole table."""
        own = [table_cells.marks_shown(row.cells[column.index] for row in self.rows) for column in self.columns]
        return [*own, (set().union(*(marks for marks, _ in own)), set().union(*(marks for _, marks in own)))]

    @cached_property
    def _readings(self) -> list[dict[str, bool]]:
        """For each column, whether a point and a comma are decimal marks in 1.250 and 1,250, as far as is known."""
        if self.given_decimal:
            return [{mark: mark == self.given_decimal for mark in ".,"}] * len(self.columns)
        (everywhere, grouping), readings = self._marks[-1], []
        for own, _ in self._marks[:-1]:
            shown = own or everywhere or (set() if self.separator == ";" else {"."})
            reading = dict.fromkeys(shown, True) if len(shown) == 1 else {}
            readings.append(dict.fromkeys(grouping - shown, False) | reading)
        return readings


def read_table(
    path: str | os.PathLike[str],
    *,
    expected: Callable[[str], bool] | None = None,
    split: Callable[[str], tuple[str, str]] = name_and_unit,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Table:
    """Read a table. Its header is the row with most cells that are `expected`, or else the one above the numbers.

    `split` takes a header apart into its name and its unit.
    """
    path = Path(path)
    grid = read_grid(path, sheet)
    rows, plain = grid.rows, [_uncommented(row, grid.separator) for row in grid.rows[:10000]]
    header = _named_header(plain, expected) if expected else None
    if header is None:
        header, start = _header_above(plain, _first_data_row(rows))
    else:
        start = header + 1
    headers = () if header is None else plain[header].cells
    unit_cells = _units_in(plain[start].cells, headers, expected) if headers and start < len(plain) else []
    start += bool(unit_cells)
    body = [row for row in rows[start:] if not _COMMENT.match(row.cells[0])]
    for number, cells in [*plain[header or 0 : start], *body] if grid.marked else ():
        if UNREADABLE in "".join(cells) and (header is not None or number >= rows[min(start, len(rows) - 1)].number):
            raise InputError(f"{path}: line {number} {UNKNOWN_ENCODING}")
    if not body:
        raise InputError(f"{path}: holds no rows of values")
    if headers and grid.separator:
        _require_no_more_cells(path, plain[header or 0], body, grid.separator)
    width = max(len(headers), *(len(row.cells) for row in body))
    limits.TABLE_BYTES.check(8 * width * len(body), f"{path}: has {len(body):,} rows of up to {width:,} cells, or")
    columns, faults, warnings = [], [], []
    for index, (typed, below) in enumerate(zip(_padded(headers, width), _padded(unit_cells, width), strict=True)):
        name, unit = split(typed)
        if unit and below and unit.lower() != below.lower():
            faults.append(f"column {index + 1} ({typed!r}) has a second unit, {below!r}, in the row below")
        columns.append(Column(index, typed, name, unit or below))
    _refuse(str(path), faults)
    body = [row if len(row.cells) == width else Row(row.number, _padded(row.cells, width)) for row in body]
    if _ends_with_total(body):
        warnings.append(f"{path}: row {body.pop().number} is the total of those above it, and was left out")
    if others := ", ".join(map(repr, grid.other_sheets)):
        warnings.append(f"{path}: only the sheet {grid.sheet!r} was read; there are numbers in {others} too")
    titles = tuple(rows[: start if header is None else header])
    return Table(
        path, grid.sheet, grid.separator, titles, tuple(columns), tuple(body), tuple(warnings), decimal, grid.marked
    )


def _units_in(cells: Sequence[str], headers: Sequence[str], expected: Callable[[str], bool] | None) -> list[str]:
    """The units of the row below the header; none if that is a row of values, such as one named "a" or "m"."""
    found = None if any(map(is_number, cells)) else unit_row(cells)
    if found and expected and not any(cell.startswith(("[", "(")) for cell in cells):
        return found if any(unit and expected(name) for name, unit in zip(headers, found, strict=False)) else []
    return found or []


def _ends_with_total(body: list[Row]) -> bool:
    """A row may well be named "total", so one of its numbers must also be the sum of its column."""
    if len(body) < 3 or not any(_TOTAL.fullmatch(key_of(cell)) for cell in body[-1].cells):
        return False
    for column in zip(*(row.cells for row in body), strict=True):
        if column[-1].upper().startswith(("=SUM", "=SUBTOTAL")):
            return True
        for mark in ".,":
            found = [plain_number(cell, {own: own == mark for own in ".,"}) for cell in column]
            *above, last = (float(number[0]) if number else 0.0 for number in found)
            if last and math.isclose(sum(above), last, rel_tol=2e-3):
                return True
    return False


def _padded(cells: Sequence[str], width: int) -> tuple[str, ...]:
    return (*cells[:width], *[""] * (width - len(cells)))


def _uncommented(row: Row, separator: str | None) -> Row:
    """Programs often write their header as a comment."""
    if not _COMMENT.match(row.cells[0]) or (_COMMENT.fullmatch(row.cells[0]) and separator != " "):
        return row
    first = _COMMENT.sub("", row.cells[0], count=1)
    return Row(row.number, (first, *row.cells[1:]) if first else row.cells[1:])


def _named_header(rows: list[Row], expected: Callable[[str], bool]) -> int | None:
    counts = [0 if any(map(is_number, row.cells)) else sum(map(expected, row.cells)) for row in rows[:_HEADER_WITHIN]]
    return counts.index(max(counts)) if any(counts) else None


def _first_data_row(rows: list[Row]) -> int:
    """The start of the largest run of rows with numbers, or of an earlier run that is laid out like it.

    So a title such as "thickness; 16" is no data, and a line of text among the data hides none of those above it.
    """
    numeric = [
        set() if _COMMENT.match(row.cells[0]) else {index for index, cell in enumerate(row.cells) if is_number(cell)}
        for row in rows[:10000]
    ]
    runs = [list(run) for filled, run in groupby(range(len(numeric)), lambda place: bool(numeric[place])) if filled]
    if not runs:
        return min(1, len(rows))
    main = max(reversed(runs), key=lambda run: sum(len(numeric[place]) ** 2 for place in run))
    usual = numeric[main[len(main) // 2]]

    def alike(place: int) -> bool:
        filled = {index for index, cell in enumerate(rows[place].cells) if cell}
        return filled & usual <= numeric[place] and 2 * len(numeric[place] & usual) > len(usual)

    run = next(run for run in runs if run is main or any(map(alike, run)))
    lone = next((count for count, place in enumerate(run) if len(rows[place].cells) > 1 or len(usual) == 1), 0)
    return run[lone]


def _header_above(rows: list[Row], start: int) -> tuple[int | None, int]:
    """The place of the header, and of the first row after it."""
    least = min(2, max((sum(map(bool, row.cells)) for row in rows[start : start + 100]), default=1))
    fallback = None
    for place in reversed(range(start)):
        cells = rows[place].cells
        if any(map(is_number, cells)):
            break
        if fallback is None and unit_row(cells) is not None:
            fallback = place
        elif sum(map(bool, cells)) >= least:
            return place, start if fallback is None else fallback
    if fallback is not None:  # units with no names
        return fallback, fallback
    if start + 1 < len(rows) and not is_number(rows[start].cells[0]) and is_number(rows[start + 1].cells[0]):
        return (start, start + 1) if rows[start].cells[0] else (None, start)  # slip; 1; 2; 3
    return None, start


def _require_no_more_cells(path: Path, header: Row, body: list[Row], separator: str) -> None:
    """More cells than names mean that a value was cut in two, and all after it are in the wrong column."""
    if separator not in ", ":
        return
    cause = "a decimal comma or a comma in a text; use semicolons, or quote it" if separator == "," else "a space in it"
    faults = [
        f"row {row.number} has {len(row.cells)} cells, but the header in row {header.number} has {len(header.cells)}. "
        f"Perhaps a value has {cause}"
        for row in body
        if len(row.cells) > len(header.cells) and any(map(is_number, row.cells))
    ]
    _refuse(str(path), faults)


def _refuse(source: str, faults: list[str]) -> None:
    if faults:
        raise InputError(listed_faults(source, faults))
