"""Find the specimens of a test in a table: which columns hold slip and force, and which rows belong together."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.errors import InputError
from timberfem.inputs import units
from timberfem.inputs.notes import Notes
from timberfem.inputs.table_cells import is_number, key_of, measures
from timberfem.inputs.table_files import Row
from timberfem.inputs.tables import Column, Table

_QUANTITIES = {"slip": units.LENGTH, "force": units.FORCE}
_NAMES = {
    "slip": re.compile(
        r"slip|displ|deform|deflect|extens|elong|travel|stroke|position|crosshead|lvdt|gauge|weg|verschieb|verform"
        r"|schlupf|d[ée]placement|glissement|spostamento|^(w|v|u|s|delta)_?\d*$"
    ),
    "force": re.compile(r"force|load(?!ing)|kraft|last(?!ic)|charge|forza|carico|fuerza|^(f|p)_?\d*$"),
}
_COUNTERS = re.compile(r"time|zeit|temps|index|step|cycle|zykl|^(t|n|nr|no)\.?$")
_SPECIMEN = re.compile(
    r"(specimen|record|sample|test|probe|versuch|pr(ü|ue)fk(ö|oe)rper)(_?(name|id|nr|no|number))?\.?"
)
_SUMMARY = re.compile(r"(total|sum(me)?|gesamt|mean|average|mittel(wert)?|(max|min)(imum)?)[.:]?")
LEAST_PEAK = 200.0  # N; a smaller force with no unit is as likely in kN


@dataclass(frozen=True)
class Specimen:
    """One record in mm and N. `rows` are the samples' rows in their file, or their numbers from 1."""

    name: str
    slip: Floats
    force: Floats
    rows: Ints


@dataclass(frozen=True)
class Layout:
    """What the user says about the table; the rest is found."""

    slip_columns: Sequence[str | int] | None
    force_columns: Sequence[str | int] | None
    specimen_column: str | int | None
    slip_unit: str | None
    force_unit: str | None


def specimens_in(table: Table, layout: Layout, notes: Notes) -> list[Specimen]:
    notes.warn(*table.warnings)
    label = None if layout.specimen_column is None else table.column(layout.specimen_column)
    slip_columns, force_columns = _columns(table, layout, label, notes)
    rows = _without_footer(table, slip_columns + force_columns, notes)
    slips, forces = _all_numbers(table, rows, slip_columns, force_columns, layout, notes)
    shared = len(slips) == 1 < len(forces)
    if len(slips) != len(forces) and not shared:
        if len(slips) % len(forces):
            raise InputError(f"{table.source}: {len(slips)} columns of slip do not fit {len(forces)} of force")
        slips = list(np.reshape(slips, (len(forces), -1, len(rows))).mean(axis=1))  # the gauges of each specimen
    slips *= len(forces) if shared else 1
    groups = _groups(table, rows, label, slip_columns + force_columns, slips[0], notes)
    numbers, found = np.array([row.number for row in rows]), []
    for title, slip, force in zip(_titles(table, slip_columns, force_columns), slips, forces, strict=True):
        for group, places in groups:
            name = " ".join(filter(None, (title, group))) or table.path.stem
            gaps = np.isnan(slip[places]), np.isnan(force[places])
            kept = places[~(gaps[0] | gaps[1])]
            halves = places[gaps[0] if shared else gaps[0] ^ gaps[1]]
            if len(halves := halves[~np.isnan(force[halves]) | ~np.isnan(slip[halves])]):
                notes.warn(
                    f"{table.source}: {len(halves)} rows of {name} lack the slip or the force and are not used; "
                    f"the first is row {numbers[halves[0]]}"
                )
            found.append(Specimen(name, slip[kept], force[kept], numbers[kept]))
    return found


def _columns(table: Table, layout: Layout, label: Column | None, notes: Notes) -> tuple[list[Column], list[Column]]:
    named = {"slip": layout.slip_columns, "force": layout.force_columns}
    chosen = {role: [table.column(name) for name in names or ()] for role, names in named.items()}
    free = [
        column
        for column in table.columns
        if column not in (label, *chosen["slip"], *chosen["force"])
        and any(is_number(row.cells[column.index]) for row in table.rows)
    ]
    for role in named:
        chosen[role] = chosen[role] or _likely(free, role)
        free = [column for column in free if column not in chosen[role]]
    missing = [role for role in named if not chosen[role]]
    free = [column for column in free if not column.unit and not _COUNTERS.search(key_of(column.name))]
    present = ", ".join(map(str, table.columns))
    if missing and len(free) == len(missing):
        for role, column in zip(missing, free, strict=True):
            chosen[role] = [column]
            notes.warn(f"{table.source}: nothing names the {role}, so {column} is taken; give {role}_column")
    elif missing:
        wanted = " and ".join(f"{role}_column" for role in missing)
        raise InputError(f"{table.source}: does not show where the {missing[0]} is; give {wanted}. It has {present}")
    slips, forces = chosen["slip"], chosen["force"]
    if set(slips) & set(forces):
        raise InputError(f"{table.source}: the same column is given for the slip and for the force")
    if layout.slip_columns is None and len(slips) not in (1, len(forces)):
        raise InputError(
            f"{table.source}: the slip may be {' or '.join(map(str, slips))}. Give slip_column: one of them, or a list "
            "of gauges to take their mean"
        )
    for role, columns in chosen.items():
        if named[role] is None:
            notes.assume(f"{role}_column", ", ".join(map(str, columns)), "", "from the header")
    return slips, forces


def _likely(columns: list[Column], role: str) -> list[Column]:
    """The columns with a fitting name and no unit of another kind; else those with a fitting unit."""
    measured = [column for column in columns if measures(column.unit, _QUANTITIES[role])]
    named = [column for column in columns if _NAMES[role].search(key_of(column.name))]
    other = _QUANTITIES["force" if role == "slip" else "slip"]
    unclear = [
        column for column in named if not measures(column.unit, other) and not _COUNTERS.search(key_of(column.name))
    ]
    return [column for column in named if column in measured] or measured or unclear


def _without_footer(table: Table, columns: list[Column], notes: Notes) -> Sequence[Row]:
    """Machines sum a test up below its last sample, in rows that begin with a word."""
    first, end = min(column.index for column in columns), len(table.rows)

    def is_remark(row: Row) -> bool:
        cells = [row.cells[column.index] for column in columns]
        sums_up = any(_SUMMARY.fullmatch(key_of(cell)) for cell in row.cells[:first])
        return sums_up or not any(map(is_number, cells)) or bool(re.match(r"[^\W\d]", row.cells[first]))

    while end and is_remark(table.rows[end - 1]):
        end -= 1
    if 0 < end < len(table.rows):
        notes.warn(f"{table.source}: the text from row {table.rows[end].number} on is no part of the record")
    return table.rows[:end] or table.rows


def _all_numbers(
    table: Table, rows: Sequence[Row], slips: list[Column], forces: list[Column], layout: Layout, notes: Notes
) -> tuple[list[Floats], list[Floats]]:
    """The faults of all columns are reported together."""
    found, messages = [], []
    for columns, role, unit in ((slips, "slip", layout.slip_unit), (forces, "force", layout.force_unit)):
        for column in columns:
            try:
                found.append(_numbers(table, rows, column, role, unit, notes))
            except InputError as error:
                messages.append(str(error))
    if messages:
        raise InputError("\n".join(messages))
    return found[: len(slips)], found[len(slips) :]


def _numbers(table: Table, rows: Sequence[Row], column: Column, role: str, unit: str | None, notes: Notes) -> Floats:
    quantity = _QUANTITIES[role]
    if unit and measures(column.unit, quantity) and unit.lower() != column.unit.lower():
        notes.warn(f"{table.source}: {role}_unit = {unit!r} replaces the unit {column.unit!r} of {column}")
    values = table.numbers(column, quantity, unit, rows)
    if unit or column.unit or any(re.search(r"[^\d.\s]$", row.cells[column.index]) for row in rows):
        return values
    largest = float(np.max(np.abs(np.nan_to_num(values))))
    if role == "force" and 0 < largest < LEAST_PEAK:
        raise InputError(
            f"{table.source}: {column} has no unit, and its largest force of {largest:.4g} may be in kN or in N; "
            "give force_unit"
        )
    notes.assume(f"{role}_unit", quantity.unit, "", "the table gives no unit")
    return values


def _groups(
    table: Table, rows: Sequence[Row], label: Column | None, used: list[Column], slip: Floats, notes: Notes
) -> list[tuple[str, Ints]]:
    """The rows of each specimen, where a column names them. An empty cell continues the name above it."""
    for column in [label] if label else [column for column in table.columns if column not in used]:
        names: list[str] = []
        for row in rows:
            names.append(row.cells[column.index] or (names[-1] if names else ""))
        places: dict[str, list[int]] = {}
        for place, name in enumerate(names):
            places.setdefault(name, []).append(place)
        if label is None:
            if len(rows) < 3 * len(places):
                continue
            starts = np.cumsum([len(list(run)) for _, run in groupby(names)])[:-1]
            restarts = len(starts) > 0 and np.all(np.abs(slip[starts]) < 0.2 * np.abs(slip[starts - 1]))
            if not (restarts or _SPECIMEN.fullmatch(key_of(column.name))):
                continue
            notes.assume("specimen_column", str(column), "", "from the table")
        return [(name, np.array(own)) for name, own in places.items()]
    return [("", np.arange(len(rows)))]


def _titles(table: Table, slips: list[Column], forces: list[Column]) -> list[str]:
    """The names of specimens that stand side by side: from the row above the header, or from the header."""
    if len(forces) == 1:
        return [""]
    above = dict(enumerate(table.titles[-1].cells)) if table.titles else {}
    choices = [[above.get(column.index, "") for column in columns] for columns in (forces, slips)]
    choices += [[column.name for column in columns] for columns in (forces, slips)]
    distinct = (names for names in choices if all(names) and len(set(names)) == len(forces))
    return next(distinct, [f"column {column.index + 1}" for column in forces])
