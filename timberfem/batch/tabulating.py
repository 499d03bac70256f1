"""The table that comes back: the user's columns in their order, then each row's status and results."""

import math
import re
from collections.abc import Sequence
from typing import Any

from timberfem.batch.cases import Cases, Given, number_in
from timberfem.batch.job import NOTES, Outcome
from timberfem.batch.targets import Target
from timberfem.batch.writing import Filled
from timberfem.inputs.table_cells import unit_factor

OK, FAILED, PENDING = "ok", "failed", "pending"
_LABEL = re.compile(r"0\d|\d{16}")  # 007 and a long serial number are not amounts


def tabulated(
    cases: Cases, outcomes: Sequence[Outcome | None], sought: Target | None, doubts: Sequence[str]
) -> tuple[list[Filled], list[str]]:
    """The columns, and the names of those that hold results. A row without an outcome is pending."""
    results = _results(outcomes, (str(sought),) if sought else ())
    if doubts:
        results["warnings"] = ["; ".join(filter(None, [*doubts, own])) for own in results["warnings"]]
    names = [name for name in results if name not in ("status", "message", *NOTES)]
    columns = []
    for given in cases.columns:
        header, name, cells, values = given.header, given.name, given.cells, _numbers(given)
        is_empty = all(cell is None for cell in cells)
        key = name if given.target is None else str(given.target)
        if key in results and (given.target is None or (given.target == sought and not is_empty)):
            if is_empty and not given.unit:
                cells = values = results.pop(key)
            else:  # a result keeps its name, so that an old number never passes for a new one
                header, name = f"{header} (given)", f"{name} (given)"
        elif key in results:
            cells, values, others = _filled(given, values, results.pop(key))
            if any(other is not None for other in others):
                results[f"{key} (result)"] = others
        quantity = None if given.unit else given.target and given.target.quantity
        columns.append(Filled(header, name, cells, values, quantity.unit if quantity else ""))
    results |= {name: results.pop(name) for name in NOTES if name in results}
    return columns + [Filled(name, name, values, values) for name, values in results.items()], names


def _results(outcomes: Sequence[Outcome | None], first: tuple[str, ...]) -> dict[str, list[Any]]:
    """In the order in which the rows name them, which is not that in which they finished."""
    results: dict[str, list[Any]] = {
        "status": [PENDING if row is None else OK if row.failure is None else FAILED for row in outcomes],
        "message": [row and row.failure for row in outcomes],
    }
    layouts: dict[tuple[str, ...], list[list[Any]]] = {}
    for number, outcome in enumerate((Outcome(first), *outcomes, Outcome(NOTES)), -1):
        if outcome is None:
            continue
        if (columns := layouts.get(outcome.names)) is None:
            names = [f"{name} (result)" if name in ("status", "message") else name for name in outcome.names]
            results |= {name: [None] * len(outcomes) for name in names if name not in results}
            columns = layouts[outcome.names] = [results[name] for name in names]
        for column, value in zip(columns, outcome.values, strict=False):
            column[number] = value
    return results


def _numbers(given: Given) -> list[Any]:
    """Numbers in the column's unit where the cells spell them. A column of the user's is all numbers, or stays."""
    known: dict[str, Any] = {}
    for value in given.values:
        if isinstance(value, str) and value not in known:
            known[value] = None if given.target is None and _LABEL.match(value) else number_in(value, given)
    if given.target is None and None in known.values():
        return list(given.cells)
    numbers = (known.get(value) if isinstance(value, str) else None for value in given.values)
    return [cell if number is None else number for cell, number in zip(given.cells, numbers, strict=True)]


def _filled(given: Given, values: list[Any], results: list[Any]) -> tuple[list[Any], list[Any], list[Any]]:
    """The cells and values of an input with results in its gaps, and the results that differ from what was given."""
    quantity = given.target and given.target.quantity
    factor = unit_factor(given.unit, quantity) if quantity else None if given.unit else 1.0
    cells, others = list(given.cells), list(results)
    for row, result in enumerate(results):
        if isinstance(result, int | float) and factor != 1:
            result = None if factor is None else result / factor
        if result is not None and cells[row] is None:
            cells[row] = values[row] = result
        if result is not None and _same(values[row], result):
            others[row] = None
    return cells, values, others


def _same(given: Any, result: Any) -> bool:
    if isinstance(given, int | float) and isinstance(result, int | float):
        return math.isclose(given, result, rel_tol=1e-9, abs_tol=1e-12)
    return str(given).casefold() == str(result).casefold()
