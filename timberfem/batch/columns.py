"""What is wrong with the columns of a batch, and so with every case."""

import difflib
from collections.abc import Iterator

from timberfem.batch.cases import Cases, Given
from timberfem.batch.subject import Subject
from timberfem.batch.targets import Target, words_of
from timberfem.errors import InputError
from timberfem.inputs.table_cells import LONGEST_NAME, key_of, unit_factor
from timberfem.inputs.text import listed_faults
from timberfem.inputs.typed import table_of

_ALIKE = 0.8  # how near a name must be to an input's, for a warning


def checked_columns(cases: Cases, subject: Subject, sought: Target | None) -> list[str]:
    """Refuse all faults at once, and give the doubts that are left."""
    faults, doubts = list(_repeated_or_in_a_wrong_unit(cases)), []
    for column, meant, is_slip in _near_inputs(cases, subject):
        if is_slip:
            faults.append(
                f"the column {column.header!r} is no input; did you mean {meant!r}? "
                "If it is your own, give it a name that is less alike"
            )
        else:
            doubts.append(f"the column {column.header!r} is no input and was not used; did you mean {meant!r}?")
    given = {target.path[0] for target in (*(column.target for column in cases.columns), sought) if target}
    fields = subject.definition.model_fields
    if not given:
        example = "sections.1.thickness" if subject.whole else list(fields)[-1]
        faults.append(f"no column names an input of {subject.title}, as {example} would")
    elif missing := [name for name in fields if fields[name].is_required() and name not in {*given, *subject.values}]:
        faults.append(f"{subject.title} needs a column for {', '.join(missing)}")
    if faults:
        raise InputError("\n  ".join([listed_faults(str(cases.path or ""), faults), *doubts]))
    return doubts


def _repeated_or_in_a_wrong_unit(cases: Cases) -> Iterator[str]:
    first: dict[tuple[str | int, ...], Given] = {}
    for column in cases.columns:
        if column.target is None:
            continue
        if (other := first.setdefault(column.target.path, column)) is not column:
            yield f"the columns {other.header!r} and {column.header!r} are the same input"
        if column.unit and column.target.quantity is not None:
            try:
                unit_factor(column.unit, column.target.quantity)
            except ValueError as error:
                yield f"the unit of column {column.header!r}: {error}"


def _near_inputs(cases: Cases, subject: Subject) -> Iterator[tuple[Given, str, bool]]:
    """Columns that pass for the user's own but look like an input that no other gives, and whether by a typing slip."""
    fields, taken = subject.definition.model_fields, {str(column.target) for column in cases.columns}
    known = {key_of(name): name for name in fields}
    for above, nested in fields.items():
        for name in getattr(table_of(nested.annotation), "model_fields", ()):
            known |= {key_of(f"{above}.{name}"): f"{above}.{name}"}
            known.setdefault(key_of(name), f"{above}.{name}")
    for column in cases.columns:
        if column.target is not None or all(cell is None for cell in column.cells):
            continue
        name = key_of(column.name[:LONGEST_NAME].partition("(")[0])
        near = [
            (form, known[word])
            for form in (name, words_of(name)[0])
            for word in difflib.get_close_matches(form, known, 1, _ALIKE)
        ]
        if near and near[0][1] not in taken:
            is_ours = column.name.endswith(("(result)", "(given)"))  # from an earlier table of results
            yield column, near[0][1], not is_ours and _is_slip(near[0][0], key_of(near[0][1]))


def _is_slip(typed: str, meant: str) -> bool:
    """One letter more, less or changed, or two swapped. Not a digit, nor the first letter, as in weight."""
    start = next((place for place, (a, b) in enumerate(zip(typed, meant, strict=False)) if a != b), None)
    start = min(len(typed), len(meant)) if start is None else start
    a, b = typed[start:], meant[start:]
    if any(map(str.isdigit, a[:1] + b[:1])) or (start == 0 and a[1:] == b[1:]):
        return False
    return a[1:] in (b, b[1:]) or a == b[1:] or a[1::-1] + a[2:] == b
