"""The cells of a text file or a workbook, row by row. What they mean is the matter of `tables`."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from timberfem import limits
from timberfem.errors import InputError
from timberfem.inputs.definition import suggestion
from timberfem.inputs.table_cells import Stored, is_number, key_of
from timberfem.inputs.text import decoded, read_bytes

_SEPARATORS = ("\t", ";", "|", ",", " ")  # the first wins a tie
_SAMPLE = 200  # lines at each end of a file, from which its separator is found
_WORD = re.compile(r'"([^"]*)"|(\S+(?: (?:in )?[\[(][^\s\])]*[\])])?)')
_BLANKS = " \t\n\N{NO-BREAK SPACE}\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}\x1a"
_RULE = re.compile(r"[-=_*:+|\s\N{EN DASH}\N{EM DASH}]*")
_MOST_COLUMNS = 16_384  # as in a spreadsheet
_BYTES_OF_CELL = 30  # what a cell of a workbook counts for, if it is empty too


class Row(NamedTuple):
    """`number` is the line in an editor, or the row in a spreadsheet."""

    number: int
    cells: tuple[str, ...]


class Grid(NamedTuple):
    """The rows that are not empty, without their empty last cells. A workbook has no separator.

    A `marked` file is anything but bare UTF-8.
    """

    rows: list[Row]
    separator: str | None = None
    sheet: str | None = None
    other_sheets: tuple[str, ...] = ()
    marked: bool = False


def read_grid(path: Path, sheet: str | None) -> Grid:
    raw = read_bytes(path, limits.TABLE_BYTES)
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: is an old or a password-protected Excel file; save it as .xlsx or as CSV")
    if raw.startswith(b"PK\x03\x04"):
        return _workbook(path, raw, sheet)
    if sheet is not None:
        raise InputError(f"{path}: is a text file, so it has no sheet {sheet!r}")
    text = decoded(raw).rstrip("\0\n")
    if "\0" in text:
        raise InputError(f"{path}: is not a table in text or in .xlsx; export it as CSV")
    limits.ROWS.check(text.count("\n") + 1, f"{path}: has")
    if declared := re.match(r'"?sep=(.)"?[ ,;]*\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text)
    marked = raw.startswith(codecs.BOM_UTF8) or b"\0" in raw or raw.decode(errors="ignore").encode() != raw
    try:
        return Grid(_collected(path, _split(text, separator, strict=True)), separator, marked=marked)
    except (csv.Error, ValueError) as error:
        raise InputError(f"{path}: {error}") from None


def _collected(path: Path, rows: Iterator[tuple[int, list[str]]]) -> list[Row]:
    """Rows that are empty or only draw a line are left out."""
    kept = []
    for number, typed in rows:
        cells = [cell if isinstance(cell, Stored) else cell.strip(_BLANKS) for cell in typed]
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > _MOST_COLUMNS:
            raise InputError(
                f"{path}: row {number} has {len(cells):,} cells; a table has {_MOST_COLUMNS:,} columns at most"
            )
        if not all(map(_RULE.fullmatch, cells)):
            kept.append(Row(number, tuple(cells)))
    return kept


def _split(text: str, separator: str, strict: bool = False) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        for number, line in enumerate(text.split("\n"), 1):
            yield number, [quoted or word for quoted, word in _WORD.findall(line)]
        return
    end = "end of the file"  # an open quote swallows it
    reader = csv.reader(io.StringIO(f"{text}\n{end}"), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if cells and cells[-1].endswith(f"\n{end}"):
                raise csv.Error
            if cells != [end]:
                yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        if strict:
            raise csv.Error(f'row {number}: a quote (") is not closed, or a cell is far too long') from None


def _separator(text: str) -> str:
    """The one that puts most digits into cells that are numbers."""
    lines = [line[:10000] for line in text.split("\n") if line.strip()]
    sample = "\n".join(lines if len(lines) <= 2 * _SAMPLE else lines[:_SAMPLE] + lines[-_SAMPLE:])
    digits, split_rows = dict.fromkeys(_SEPARATORS, 0), dict.fromkeys(_SEPARATORS[:-1], 0)
    for separator in _SEPARATORS:
        for _, cells in _split(sample, separator):
            numbers = [cell for typed in cells if is_number(cell := typed.strip(_BLANKS))]
            if separator == ",":  # in "0,5 140,2" there is no number 5 140
                numbers = [cell for cell in numbers if not re.search(r"\d \d", cell)]
            if len(numbers if separator == " " else cells) > 1:
                digits[separator] += sum(character.isdigit() for character in "".join(numbers))
                if separator != " ":
                    split_rows[separator] += 1
    for separator in "\t;|":  # a number in a name, as in "Beam 2", does not make spaces the separator
        if digits[separator] and 2 * split_rows[separator] > sample.count("\n"):
            words = (cell.split() for _, cells in _split(sample, separator) for cell in cells)
            if not any(len(own) > 1 and all(map(is_number, own)) for own in words):
                digits[" "] = 0
    scores = digits if any(digits.values()) else split_rows
    return max(scores, key=scores.__getitem__) if any(scores.values()) else ","


def _workbook(path: Path, raw: bytes, sheet: str | None) -> Grid:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            limits.TABLE_BYTES.check(sum(entry.file_size for entry in archive.infolist()), f"{path}: unpacks to")
        with (
            warnings.catch_warnings(action="ignore"),  # about styles and extensions, which hold no values
            closing(openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)) as values,
            closing(openpyxl.load_workbook(io.BytesIO(raw), read_only=True)) as formulas,
        ):
            names = [page.title for page in values.worksheets if sheet or page.sheet_state == "visible"]
            chosen = [name for name in names if sheet is None or key_of(name) == key_of(sheet)]
            if not chosen:
                raise InputError(f"{path}: has no sheet {sheet!r}; {suggestion(str(sheet), names, 'sheets')}")
            pages = {name: _collected(path, _page(path, values[name], formulas[name])) for name in chosen}
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(f"{path}: is not a readable .xlsx workbook ({error}); save it as .xlsx or as CSV") from None
    counts = {
        name: sum(is_number(cell) for row in rows[:_SAMPLE] for cell in row.cells) for name, rows in pages.items()
    }
    filled = [name for name in chosen if counts[name] > 1] or chosen[:1]
    return Grid(pages[filled[0]], None, filled[0], tuple(filled[1:]))


def _page(path: Path, values: Any, formulas: Any) -> Iterator[tuple[int, list[str]]]:
    values.reset_dimensions()  # some programs state them wrongly
    formulas.reset_dimensions()
    most_rows, most_cells, count = limits.ROWS.value, limits.TABLE_BYTES.value // _BYTES_OF_CELL, 0
    for number, (row, typed) in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1):
        if number > most_rows or (count := count + len(row)) > most_cells:
            limits.ROWS.check(number, f"{path}: has at least")
            limits.TABLE_BYTES.check(_BYTES_OF_CELL * count, f"{path}: has {count:,} cells or more, which count for")
        if row:
            yield (
                number,
                ["" if own.value is None else _shown(cell, own.value) for cell, own in zip(row, typed, strict=True)],
            )


def _shown(cell: Any, formula: object) -> str:
    value = cell.value
    if value is None:  # a formula that was never calculated is not an empty cell
        return str(formula) if cell.data_type == "n" else ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        in_per_cent = "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")
        return Stored(f"{100 * value:.15g} %" if in_per_cent else repr(value))
    return str(value)
