"""A table of results as CSV or as a workbook."""

import csv
import json
import math
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from timberfem.errors import InputError
from timberfem.inputs.table_cells import Stored, is_number
from timberfem.output.files import check_folder, write_files

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_SHEET_ROWS, _SHEET_COLUMNS = 1_048_576, 16_384
_FORMULA = re.compile(r"\s*[=+@-].", re.DOTALL)
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")


@dataclass(frozen=True)
class Style:
    """How a text file is written. `marked` starts it with a byte order mark."""

    separator: str = ","
    decimal: str = "."
    marked: bool = False


@dataclass(frozen=True)
class Filled:
    """A column of the results. A text file shows its `cells`; `values` has numbers where the cells spell them."""

    header: str
    name: str
    cells: Sequence[Any]
    values: Sequence[Any]
    implied_unit: str = ""  # of an input whose header names none


def check_output(path: Path, inputs: Iterable[Path | None], rows: int) -> None:
    """Refuse a file that could not or must not be written, without touching anything."""
    for source in inputs:
        if source and os.path.exists(source) and os.path.exists(path) and path.samefile(source):  # noqa: PTH110
            raise InputError(f"writing {path} would overwrite the input {source}; choose another name")
    if path.suffix.lower() not in _SUFFIXES or os.path.isdir(path):  # noqa: PTH112
        raise InputError(f"cannot write the results to {path}; name a file that ends in .csv or .xlsx")
    if path.suffix.lower() == ".xlsx" and rows >= _SHEET_ROWS:
        raise InputError(f"a workbook holds {_SHEET_ROWS - 1} cases at most; write a .csv file")
    check_folder(path.parent)


def write_table(path: Path, columns: Sequence[Filled], style: Style, inputs: Sequence[Path | None]) -> None:
    """Whole or not at all."""

    def write(draft: Path) -> None:
        if path.suffix.lower() == ".xlsx":
            _write_workbook(draft, columns)
            return
        with draft.open("w", encoding="utf-8-sig" if style.marked else "utf-8", errors="replace", newline="") as file:
            write_text(file, columns, Style("\t", style.decimal) if path.suffix.lower() == ".tsv" else style)

    check_output(path, inputs, len(columns[0].cells))
    write_files(path.parent, {path.name: write}, inputs)


def write_text(file: IO[str], columns: Sequence[Filled], style: Style) -> None:
    def text(cell: Any) -> str:
        if isinstance(cell, float | Stored):
            return str(cell).replace(".", style.decimal)
        if cell is None or isinstance(cell, int):
            return "" if cell is None else str(cell).lower()
        shown = _shown(cell)
        return f"'{shown}" if _FORMULA.match(shown) and not is_number(shown) else shown

    writer = csv.writer(
        file,
        delimiter=style.separator,
        lineterminator="\n",
        quoting=csv.QUOTE_ALL if style.separator == " " else csv.QUOTE_MINIMAL,  # else empty cells would vanish
    )
    writer.writerow(text(column.header) for column in columns)
    writer.writerows(zip(*(map(text, column.cells) for column in columns), strict=True))


def _shown(cell: Any) -> str:
    return json.dumps(cell, default=str) if isinstance(cell, list | dict) else str(cell).replace("\r", "\n")


def _write_workbook(path: Path, columns: Sequence[Filled]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    if len(columns) > _SHEET_COLUMNS:
        raise InputError(f"a workbook holds {_SHEET_COLUMNS} columns at most; name the results that you need")
    book = Workbook(write_only=True)
    sheet = book.create_sheet("results")
    sheet.freeze_panes = "A2"

    def entry(cell: Any, value: Any = None) -> Any:
        if isinstance(cell, Stored):
            number = WriteOnlyCell(sheet, float(cell.removesuffix(" %")) / (100 if cell.endswith("%") else 1))
            number.number_format = "0.0#%" if cell.endswith("%") else "General"
            return number
        if isinstance(cell, str) and isinstance(value, int | float) and re.fullmatch(r"[\d\s.,eE+-]+", cell):
            cell = value
        if cell is None or isinstance(cell, int) or (isinstance(cell, float) and math.isfinite(cell)):
            return cell
        text = WriteOnlyCell(sheet, _CONTROL.sub(" ", _shown(cell)))
        text.data_type = "s"  # also if it starts with =
        return text

    sheet.append([entry(column.header) for column in columns])
    for row in zip(*(map(entry, column.cells, column.values) for column in columns), strict=True):
        sheet.append(row)
    book.save(path)
