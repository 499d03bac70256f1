"""The grade tables: solid timber of EN 338, glulam of EN 14080, and typical LVL products."""

import csv
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from types import MappingProxyType
from typing import Any, Literal, cast

from timberfem.errors import InputError
from timberfem.inputs.definition import suggestion
from timberfem.materials.properties import PROPERTIES, Product

# In how many secondary sources a value was found: in two or more that agree, in one, or in none.
Status = Literal["compared", "one source", "unconfirmed"]


@dataclass(frozen=True)
class Tabulated:
    """One figure of a grade. `remark` is the condition under which it holds, if it has one."""

    value: float
    unit: str
    meaning: str
    status: Status
    remark: str = ""


@dataclass(frozen=True)
class Grade:
    """A strength class or product. Its values have the keys of a `Material` wherever it has that property."""

    name: str
    product: Product
    edition: str
    description: str
    softwood: bool
    notes: tuple[str, ...]
    values: Mapping[str, Tabulated]
    cross_veneers: bool = False

    def as_dict(self) -> dict[str, Any]:
        """Everything about the grade, in the types of JSON."""
        values = {key: dict(vars(entry)) for key, entry in self.values.items()}
        return vars(self) | {"notes": list(self.notes), "values": values}


def all_grades() -> tuple[Grade, ...]:
    """Every grade: solid timber, then glulam, then LVL."""
    return tuple(_grades().values())


def find_grade(name: str) -> Grade:
    """The grade of this name, whatever its letter case, blanks, hyphens and underscores."""
    spelling = re.sub(r"[\s_-]", "", name).lower()
    if grade := _grades().get(spelling):
        return grade
    if nearest := _nearest_of_family(spelling):
        raise InputError(f"unknown grade {name!r}; did you mean {' or '.join(map(repr, nearest))}?")
    raise InputError(f"unknown grade {name!r}; {suggestion(spelling, (g.name for g in all_grades()), 'grades')}")


def _nearest_of_family(spelling: str) -> list[str]:
    """The grades with these letters and the nearest number. By likeness of text alone, GL25h would suggest GL32h."""
    pattern = re.compile(r"([a-z]+)(\d{1,4})([a-z]?)")
    if not (typed := pattern.fullmatch(spelling)):
        return []
    distances = {
        grade.name: abs(int(known[2]) - int(typed[2]))
        for key, grade in _grades().items()
        if (known := pattern.fullmatch(key)) and known[1] == typed[1] and typed[3] in ("", known[3])
    }
    return [name for name, distance in distances.items() if distance == min(distances.values())]


_COMMON_NOTES = (
    "Strengths are characteristic (5 %) values.",
    "The figures were compared between public secondary sources where more than one was found. They were not checked "
    "against the standard or the maker's declaration: do that before you design with them.",
)
_SOLID_NOTE = "The 2009 and older editions of EN 338 give other values under the same class names."
_GLULAM_NOTE = "The withdrawn EN 1194 gives other values under the same class names."
_COMBINED_NOTE = "The values describe the whole section, not its outer or inner lamellae."
_LVL_NOTE = "A typical product, not a class of a standard: the maker's declaration governs."
_EDGEWISE_NOTE = (
    "A model takes the edgewise values, for loads in the plane of the veneers. Keys with 'flat' are unused."
)
_BEECH_NOTES = (
    "For service classes 1 and 2 only. f_c0 and f_c90 are the lower values, those of service class 2.",
    "f_m and f_v hold for a depth h of 600 mm. They change with (600/h)^0.10 and (600/h)^0.13.",
)
_REMARKS = {
    ("GL75", "f_c0"): "service class 2, lower than in class 1",
    ("GL75", "f_c90"): "service class 2, lower than in class 1",
    ("GL75", "f_m"): "at a depth of 600 mm",
    ("GL75", "f_v"): "at a depth of 600 mm",
    ("LVL48P", "f_m"): "edgewise, at a depth of 300 mm",
    ("LVL36C", "f_m"): "edgewise, at a depth of 300 mm",
}


@cache
def _grades() -> dict[str, Grade]:
    return {grade.name.lower(): grade for table in (_solid(), _glulam(), _lvl()) for grade in table}


def _solid() -> Iterator[Grade]:
    for row in _rows("en338_2016.csv"):
        notes, softwood = (_SOLID_NOTE, *_COMMON_NOTES), row["kind"] == "softwood"
        yield Grade(row["grade"], "solid", "EN 338:2016", f"solid {row['kind']}", softwood, notes, _class_values(row))


def _glulam() -> Iterator[Grade]:
    for row in _rows("en14080_2013.csv"):
        notes = (*([_COMBINED_NOTE] if row["kind"] == "combined" else []), _GLULAM_NOTE, *_COMMON_NOTES)
        yield Grade(row["grade"], "glulam", "EN 14080:2013", f"{row['kind']} glulam", True, notes, _class_values(row))


def _lvl() -> Iterator[Grade]:
    rows = _rows("lvl.csv")

    def values(name: str) -> Mapping[str, Tabulated]:
        return _values(name, {row["key"]: (row["value"], row["status"]) for row in rows if row["grade"] == name})

    edition, notes = "typical declared values", (_LVL_NOTE, _EDGEWISE_NOTE, *_COMMON_NOTES)
    yield Grade("LVL48P", "LVL", edition, "spruce LVL, parallel veneers", True, notes, values("LVL48P"))
    yield Grade("LVL36C", "LVL", edition, "spruce LVL, cross veneers, from 27 mm", True, notes, values("LVL36C"), True)
    beech_notes = (_LVL_NOTE, *_BEECH_NOTES, *_COMMON_NOTES)
    yield Grade("GL75", "LVL", "ETA-14/0354", "beam of beech LVL", False, beech_notes, values("GL75"))


def _rows(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader((files("timberfem.materials") / "data" / name).read_text("utf-8").splitlines()))


def _class_values(row: dict[str, str]) -> Mapping[str, Tabulated]:
    figures = {key: (text, row["status"]) for key, text in row.items() if key not in ("grade", "kind", "status")}
    return _values(row["grade"], figures)


def _values(name: str, figures: Mapping[str, tuple[str, str]]) -> Mapping[str, Tabulated]:
    values = {}
    for key in sorted(figures, key=list(PROPERTIES).index):
        text, status = figures[key]
        values[key] = Tabulated(float(text), *PROPERTIES[key], cast(Status, status), _REMARKS.get((name, key), ""))
    return MappingProxyType(values)
