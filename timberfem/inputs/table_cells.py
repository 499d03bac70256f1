"""Numbers, units and column names as they are written in tables."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from timberfem.inputs import units

# What testing machines write beside our own units.
_FOREIGN = {
    **dict.fromkeys(("µm", "μm", "um"), (1e-3, "mm")),
    **dict.fromkeys(("in", "inch"), (25.4, "mm")),
    **dict.fromkeys(("lbf", "lb", "lbs"), (4.4482216152605, "N")),
    **dict.fromkeys(("kip", "kips"), (4448.2216152605, "N")),
    **dict.fromkeys(("kgf", "kp"), (9.80665, "N")),
    **dict.fromkeys(("sec", "sek"), (1.0, "s")),
    "dan": (10.0, "N"),
}
_NO_UNIT = ("", "-", "\N{EN DASH}")
LONGEST_NAME = 200  # characters; a longer cell is not taken apart
_SPACES = " '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}\N{RIGHT SINGLE QUOTATION MARK}"
_DIGITS = (
    rf"[1-9]\d{{0,2}}(?:[{_SPACES}]\d{{3}}){{1,9}}(?:[.,]\d+)?"
    r"|[1-9]\d{0,2}(?:(?:,\d{3}){1,9}\.\d+|(?:\.\d{3}){1,9},\d+|(?:,\d{3}){2,9}|(?:\.\d{3}){2,9})"
    r"|\d+(?:\.\d*|,\d+)?|[.,]\d+"
)
_NUMBER = re.compile(
    rf"([+\-\N{{MINUS SIGN}}\N{{EN DASH}}]?)({_DIGITS})([eE][+-]?\d+)?\s*([^\d\s.,+-].{{0,15}})?", re.ASCII
)
_SIMPLE = re.compile(r"-?\d+(?:[.,](?!\d{3}$)\d+)?", re.ASCII)  # most cells, for speed
_TWO_READINGS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_BRACKETED = re.compile(r"(.*?)\s*(?:\bin\s+)?(?:\[([^\[\]]*)\]|\(([^()]*)\))", re.DOTALL)
_SUFFIXED = re.compile(r"(.+?)(?:\s+in\s+|\s*[/,]\s*|[\s_]+)([^\s_]+)", re.DOTALL)


class Stored(str):
    """A number that a workbook holds as such, so that its point is a decimal point."""


def unit_factor(unit: str, quantity: units.Quantity) -> float:
    """From `unit` to the quantity's own. Raises ValueError for a unit of another kind."""
    scale, own = _FOREIGN.get(unit.lower(), (1.0, unit))
    if own and not re.fullmatch(r"(1/|\D).*", own):
        raise ValueError(f"{unit!r} is no unit")
    try:
        return scale * quantity.parse(f"1 {own}")
    except ValueError as error:
        raise ValueError(str(error).replace(repr(f"1 {own}"), repr(unit)).replace("has an", "is an")) from None


def measures(unit: str, quantity: units.Quantity) -> bool:
    try:
        unit_factor(unit, quantity)
    except ValueError:
        return False
    return bool(unit)


@lru_cache(maxsize=1024)
def is_unit(text: str) -> bool:
    return any(measures(text, quantity) for quantity in units.QUANTITIES)


def is_number(cell: str) -> bool:
    """Whether the cell is a number, with or without a unit."""
    match = _NUMBER.fullmatch(cell)
    return match is not None and (not match[4] or is_unit(match[4].strip()))


def marks_shown(cells: Iterable[str]) -> tuple[set[str], set[str]]:
    """The decimal marks, and the marks between thousands, that these cells show beyond doubt."""
    decimal, grouping = set[str](), set[str]()
    for cell in cells:
        count = cell.count(".") + cell.count(",")
        if count == 0 or (count == 1 and ("." if "." in cell else ",") in decimal):
            continue
        match = None if isinstance(cell, Stored) else _NUMBER.fullmatch(cell)
        if match is None or _in_doubt(match) or not is_number(cell):
            continue
        marks = re.findall(r"[.,]", match[2])
        if len(marks) > 1:
            grouping.add(marks[0])
            decimal.add(other_mark(marks[0]))
        else:
            decimal.update(marks)
    return decimal, grouping


def other_mark(mark: str) -> str:
    return "," if mark == "." else "."


def plain_number(cell: str, readings: dict[str, bool]) -> tuple[str, str] | None:
    """A number as Python writes it, and its unit; None for any other text.

    `readings` says of a point and of a comma whether it is the decimal mark in a number like 1,250. Such a number
    raises ValueError if its mark is not among them.
    """
    if _SIMPLE.fullmatch(cell):
        return cell.replace(",", "."), ""
    match = _NUMBER.fullmatch(cell)
    if match is None or (match[4] and not is_unit(match[4].strip())):
        return None
    digits = match[2]
    if not isinstance(cell, Stored) and (mark := _in_doubt(match)):
        whole, decimal = digits.replace(mark, ""), digits.replace(mark, ".")
        if mark not in readings:
            raise ValueError(
                f"{cell!r} is ambiguous: it may be {whole} or {float(decimal):g}, and the table does not show which. "
                "Save it with no separator of thousands and another number of decimals, or give the decimal mark"
            )
        digits = decimal if readings[mark] else whole
    elif not digits.replace(".", "", 1).isdigit():
        marks = re.findall(r"[.,]", digits)
        digits = re.sub(f"[{_SPACES}{marks[0] if len(marks) > 1 else ''}]", "", digits).replace(",", ".")
    return f"{'-' if match[1] not in '+' else ''}{digits}{match[3] or ''}", (match[4] or "").strip()


def name_and_unit(header: str) -> tuple[str, str]:
    """Takes `force [kN]`, `force (kN)`, `force in kN`, `force / kN` and `force_kN` apart."""
    if len(header) > LONGEST_NAME:
        return header, ""
    if match := _BRACKETED.fullmatch(header):
        unit = (match[3] if match[2] is None else match[2]).strip()
        if match[2] is not None or unit in _NO_UNIT or is_unit(unit):
            return match[1], "" if unit in _NO_UNIT else unit
    elif (match := _SUFFIXED.fullmatch(header)) and is_unit(unit := match[2]):
        is_index = len(unit) == 1 and unit not in "N%°" and (len(match[1]) < 4 or unit.isupper())  # f_m, specimen A
        if not is_index or header[len(match[1])] == "/":
            return match[1], unit
    return header, ""


def unit_row(cells: Iterable[str]) -> list[str] | None:
    """The units of a row that holds nothing else."""
    found = []
    for cell in cells:
        bracketed = re.fullmatch(r"\[[^\[\]]*\]|\([^()]*\)", cell) is not None
        unit = (cell[1:-1] if bracketed else cell.removeprefix("in ")).strip()
        if bracketed and not re.fullmatch(r"|1|(1/|[^\d+.\"'{-]|-$)[^,]*", unit):  # a list, such as [0, 5]
            return None
        found.append(("" if unit in _NO_UNIT else unit, bracketed or is_unit(unit)))
    known = [is_known for unit, is_known in found if unit]
    return [unit for unit, _ in found] if known and 2 * sum(known) > len(known) else None


def key_of(name: str) -> str:
    """What is left of a name if letter case, spaces, hyphens and underscores make no difference."""
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFC", name).strip().casefold())


def _in_doubt(match: re.Match[str]) -> str:
    """The mark of a number that has two readings."""
    doubt = None if match[3] else _TWO_READINGS.fullmatch(match[2])
    return doubt[1] if doubt else ""
