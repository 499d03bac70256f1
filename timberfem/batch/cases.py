"""The cases of a batch as columns, from a table or from Python, and the inputs that each row gives."""

import codecs
import difflib
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from timberfem.batch.attachments import plain
from timberfem.batch.subject import Subject
from timberfem.batch.targets import Target, words_of
from timberfem.batch.writing import Style
from timberfem.errors import InputError
from timberfem.inputs import units
from timberfem.inputs.table_cells import is_number, key_of, measures, plain_number, unit_factor
from timberfem.inputs.table_files import Row, read_grid
from timberfem.inputs.tables import MOST_BYTES, MOST_ROWS, Column, Table, read_table
from timberfem.inputs.typed import from_text, table_of

_ALIKE = 0.8  # how near a name must be to an input's, for a warning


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
    rows: list[Any] = list(given) if isinstance(given, Iterable) and not isinstance(given, Mapping) else [None]
    if not all(isinstance(row, Mapping) for row in rows):
        raise InputError("cases must be a table's path, a pandas table, or a list of dictionaries as grid() gives one")
    if not rows:
        raise InputError("there are no cases")
    columns = []
    for header in dict.fromkeys(key for row in rows for key in row):
        cells = [plain(row.get(header)) for row in rows]
        cells = [None if cell == "" or cell != cell else cell for cell in cells]  # NaN is how pandas leaves a gap
        columns.append(Given(str(header), *subject.heading(str(header)), cells, cells))
    return Cases(columns, len(rows), style=Style(";", ",") if decimal == "," else Style())


def _from_table(path: Path, subject: Subject, sheet: str | None, decimal: str | None) -> Cases:
    expected, top = set(), read_grid(path, sheet, MOST_ROWS, MOST_BYTES).rows[:50]
    for cell in {cell for row in top for cell in row.cells}:
        try:
            name, _, target = subject.heading(cell)
            expected |= {name} if target else set()
        except InputError:  # it is refused below, if it turns out to be in the header
            expected.add(cell)
    table, columns = read_table(path, expected=expected, sheet=sheet, decimal=decimal), []
    try:
        headings = [subject.heading(column.header) for column in table.columns]
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None
    table = _with_first_case(table, top, headings)
    for column, (name, unit, target) in zip(table.columns, headings, strict=True):
        header = column.header if unit or not column.unit else f"{column.header} [{column.unit}]"  # from a row of units
        cells = [row.cells[column.index] or None for row in table.rows]
        columns.append(Given(header, name, column.unit, target, cells, list(_values(table, column))))
    style = Style() if table.separator is None else Style(table.separator, table.decimal, _needs_mark(path))
    return Cases(columns, len(table.rows), path, style, table.warnings)


def _with_first_case(table: Table, top: list[Row], headings: list[tuple[str, str, Target | None]]) -> Table:
    """Put back a first case that passed for a row of units: one named "a", or one with only a list like [0, 5]."""
    pairs = list(zip(table.columns, headings, strict=True))
    below = [(column.unit, target) for column, (_, unit, target) in pairs if column.unit and not unit]
    if not below or len(top) <= len(table.titles) + 1:
        return table
    number, cells = top[len(table.titles) + 1]
    of_inputs = [unit for unit, target in below if target]
    if number >= table.rows[0].number or any(re.match(r"[^\W\d]|[°%]|1/", unit) for unit in of_inputs):
        return table
    if not of_inputs and any(cell.startswith(("[", "(")) for cell in cells):
        return table
    columns = tuple(replace(column, unit=unit) for column, (_, unit, _) in pairs)
    first = Row(number, (*cells, *[""] * len(columns))[: len(columns)])
    return replace(table, columns=columns, rows=(first, *table.rows))


def _values(table: Table, column: Column) -> Iterator[Any]:
    for row in table.rows:
        try:
            yield table.value(row, column) or None
        except InputError as error:
            yield InputError(str(error).removeprefix(f"{table.source}: row {row.number}, "))


def _needs_mark(path: Path) -> bool:
    """Whether the file is anything but bare UTF-8. Excel wrote it then, and needs the mark to read UTF-8."""
    raw = path.read_bytes()
    with suppress(UnicodeDecodeError):
        raw.decode()
        return raw.startswith(codecs.BOM_UTF8)
    return True


def check_inputs(cases: Cases, subject: Subject) -> None:
    """Refuse what would be wrong in every row."""
    lead, seen = f"{cases.path}: " if cases.path else "", dict[Any, str]()
    for column in cases.columns:
        if column.target is None:
            continue
        if column.target.path in seen:
            raise InputError(f"{lead}the columns {seen[column.target.path]!r} and {column.header!r} are the same input")
        seen[column.target.path] = column.header
        if column.unit and column.target.quantity is not None:
            try:
                unit_factor(column.unit, column.target.quantity)
            except ValueError as error:
                raise InputError(f"{lead}the unit of column {column.header!r}: {error}") from None


def doubts(cases: Cases, subject: Subject) -> Iterator[str]:
    """Columns that pass for the user's own, but look like an input that no other column gives."""
    fields, taken = subject.definition.model_fields, {str(column.target) for column in cases.columns}
    known = {key_of(name): name for name in fields}
    for above, nested in fields.items():
        for name in getattr(table_of(nested.annotation), "model_fields", ()):
            known |= {key_of(f"{above}.{name}"): f"{above}.{name}"}
            known.setdefault(key_of(name), f"{above}.{name}")
    for column in cases.columns:
        if column.target is None and any(cell is not None for cell in column.cells):
            name = key_of(column.name.partition("(")[0])
            near = [
                word for form in (name, words_of(name)[0]) for word in difflib.get_close_matches(form, known, 1, _ALIKE)
            ]
            if near and known[near[0]] not in taken:
                yield f"the column {column.header!r} is no input and was not used; did you mean {known[near[0]]!r}?"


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
