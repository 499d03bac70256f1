"""The cases of a batch as columns, from a table or from Python, and the inputs that each row gives."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

from timberfem import limits
from timberfem.batch.attachments import plain
from timberfem.batch.subject import Subject
from timberfem.batch.targets import Target
from timberfem.batch.writing import Style
from timberfem.errors import InputError
from timberfem.inputs import units
from timberfem.inputs.table_cells import is_number, measures, plain_number, unit_factor
from timberfem.inputs.tables import Column, Table, read_table
from timberfem.inputs.text import listed_faults
from timberfem.inputs.typed import from_text


@dataclass(frozen=True)
class Given:
    """A column. `cells` are as the user gave them; `values` have a decimal point and a unit, or are the cell's fault.

    None stands for an empty cell. A column without a `target` is the user's own.
    """

    header: str
    name: str
    unit: str
    target: Target | None
    cells: Sequence[Any]
    values: Sequence[Any]

    def input(self, row: int) -> Any:
        """What the row gives to this column's input."""
        assert self.target is not None
        if isinstance(value := self.values[row], InputError):
            raise value
        if isinstance(value, str):
            if value.lower() in ("true", "false"):
                return value.lower() == "true"
            text = value.removesuffix(".0") if self.target.choices else value  # a spreadsheet's 2.0 for the class 2
            value = from_text(self.name, text, self.target.choices)
        return self._with_unit(value) if self.unit and value is not None else value

    def _with_unit(self, value: Any) -> Any:
        if isinstance(value, list):
            return [self._with_unit(item) for item in value]
        if isinstance(value, int | float) and not isinstance(value, bool):
            return f"{value!r} {self.unit}"
        if isinstance(value, str) and value.endswith(f" {self.unit}"):
            return value
        if isinstance(value, str) and is_number(value):
            return f"{value} {self.unit}" if re.fullmatch(r"[\d.,eE+-]+", value) else value
        if isinstance(value, Mapping) or re.search(r"\d", str(value)):  # such as 40/20/40, or a formula
            kinds = [quantity for quantity in units.QUANTITIES if measures(self.unit, quantity)]
            if not kinds or any(unit_factor(self.unit, quantity) != 1 for quantity in kinds):
                raise InputError(f"{self.name}: {value!r:.60} is no number, so it cannot be in {self.unit}")
        return value


@dataclass(frozen=True)
class Cases:
    columns: list[Given]
    count: int
    path: Path | None = None
    style: Style = field(default_factory=Style)
    warnings: tuple[str, ...] = ()
    rows: Sequence[int] = ()  # where the cases stand in their file

    @property
    def folder(self) -> Path:
        """From which the paths in cells count."""
        return self.path.parent if self.path else Path()


def cases_of(given: Any, subject: Subject, sheet: str | None, decimal: str | None) -> Cases:
    """From the path of a table, a pandas table, or a list with a dictionary for each case."""
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal must be '.' or ',', got {decimal!r}")
    if isinstance(given, str | os.PathLike):
        return _from_table(Path(given), subject, sheet, decimal)
    if hasattr(given, "columns") and hasattr(given, "to_dict"):
        if not given.columns.is_unique:
            raise InputError("two columns of the cases have the same name")
        given = given.astype(object).where(given.notna(), None).to_dict("records")
    is_list = isinstance(given, Iterable) and not isinstance(given, Mapping)
    rows: list[Any] = list(islice(given, limits.ROWS.value + 1)) if is_list else [None]
    limits.ROWS.check(len(rows), "the cases make at least")
    if not all(isinstance(row, Mapping) for row in rows):
        raise InputError("cases must be a table's path, a pandas table, or a list of dictionaries as grid() gives one")
    if not rows:
        raise InputError("there are no cases")
    columns, headers = [], list(dict.fromkeys(key for row in rows for key in row))
    for header, heading in zip(headers, _headings(list(map(str, headers)), subject, ""), strict=True):
        cells = [plain(row.get(header)) for row in rows]
        cells = [None if cell == "" or cell != cell else cell for cell in cells]  # NaN is how pandas leaves a gap
        columns.append(Given(str(header), *heading, cells, cells))
    return Cases(columns, len(rows), style=Style(";", ",") if decimal == "," else Style())


def _from_table(path: Path, subject: Subject, sheet: str | None, decimal: str | None) -> Cases:
    @cache
    def heading(cell: str) -> tuple[tuple[str, str], bool]:
        try:
            name, unit, target = subject.heading(cell)
        except InputError:  # it is refused below, if it turns out to be in the header
            return (cell, ""), True
        return (name, unit), target is not None

    table = read_table(
        path, expected=lambda cell: heading(cell)[1], split=lambda cell: heading(cell)[0], sheet=sheet, decimal=decimal
    )
    columns = []
    headings = _headings([column.header for column in table.columns], subject, table.source)
    for column, (name, unit, target) in zip(table.columns, headings, strict=True):
        header = column.header if unit or not column.unit else f"{column.header} [{column.unit}]"  # from a row of units
        cells = [row.cells[column.index] or None for row in table.rows]
        columns.append(Given(header, name, column.unit, target, cells, list(_values(table, column))))
    # Excel wrote a marked file, and needs the mark to read UTF-8.
    style = Style() if table.separator is None else Style(table.separator, table.decimal, table.marked)
    return Cases(columns, len(table.rows), path, style, table.warnings, [row.number for row in table.rows])


def _headings(headers: list[str], subject: Subject, source: str) -> list[tuple[str, str, Target | None]]:
    headings, faults = [], []
    for header in headers:
        try:
            headings.append(subject.heading(header))
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise InputError(listed_faults(source, faults))
    return headings


def _values(table: Table, column: Column) -> Iterator[Any]:
    for row in table.rows:
        try:
            yield table.value(row, column) or None
        except InputError as error:
            yield InputError(str(error).removeprefix(f"{table.source}: row {row.number}, "))


def number_in(value: Any, column: Given) -> Any:
    """One of a column's `values` as a number in the column's unit, or None if it is none."""
    if isinstance(value, int | float):
        return value
    try:
        digits, unit = plain_number(value, {".": True}) or ("", "")
        if unit in ("", column.unit):
            return int(digits) if digits.lstrip("-").isdecimal() else float(digits)
        if column.target is not None and (quantity := column.target.quantity) is not None:
            return float(digits) * unit_factor(unit, quantity) / unit_factor(column.unit, quantity)
    except (ValueError, TypeError):
        pass
    return None
