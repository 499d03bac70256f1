"""Solve a table of cases."""

import re
import sys
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import Group, Parameter

from timberfem import limits
from timberfem.cli.options import Json, print_json
from timberfem.errors import InputError
from timberfem.output.text import section, table

if TYPE_CHECKING:
    from timberfem.batch import BatchResults, Goal

_CASES = Parameter(group=Group("Cases", sort_key=0), show_default=False)
_OUTPUT = Parameter(group=Group("Output", sort_key=1), show_default=False)
_GOAL = Parameter(group=Group("Solving for an input", sort_key=2))
_WORKERS = Parameter(group=Group("Workers", sort_key=3))
_STATISTICS = {"mean": "mean", "deviation": "deviation", "cov": "cov", "fractile_5": "5 %", "fractile_95": "95 %"}
_INTERRUPTED = 130  # as a shell reports Ctrl-C


def batch(
    subject: str,
    cases: Path | None = None,
    /,
    *,
    vary: Annotated[list[str] | None, _CASES, Parameter(json_list=False)] = None,
    draws: Annotated[int | None, _CASES] = None,
    seed: Annotated[int | None, _CASES] = None,
    sheet: Annotated[str | None, _CASES] = None,
    decimal: Annotated[str | None, _CASES] = None,
    output: Annotated[Path | None, _OUTPUT, Parameter(name=("--output", "-o"))] = None,
    results: Annotated[str, _OUTPUT] = "",
    restart: Annotated[bool, _OUTPUT] = False,
    json: Json = False,
    solve_for: Annotated[str | None, _GOAL] = None,
    goal: Annotated[str | None, _GOAL] = None,
    jobs: Annotated[int | None, _WORKERS] = None,
    scheduler: Annotated[str | None, _WORKERS] = None,
) -> int:
    """Solve many cases of a detail or a model.

    Parameters
    ----------
    subject
        The name of a detail, or a TOML file of a detail or model.
    cases
        A CSV or .xlsx table with a row for each case and a column for each input.
    vary
        In place of a table, once for each input: depth=600,800 or depth=600:1200:200 (from, to, step) for a grid;
        normal(mean,cov), lognormal(mean,cov) or uniform(low,high) for a distribution.
    draws
        The number of cases to draw from the distributions.
    seed
        Of the draws; by default 0.
    sheet
        Of a workbook; by default the first with numbers.
    decimal
        The decimal mark, if the table does not show it.
    output
        A .csv or .xlsx file. With one, the same command resumes after an interruption; without, the table is printed.
    results
        The results to keep, with commas between them; by default all.
    restart
        Solve every case again.
    solve_for
        The input to find, with its range, as in net_depth=300:580.
    goal
        The result that decides, with its value, as in load_factor=1.
    jobs
        The number of processes; by default one for each core.
    scheduler
        The address of a Dask scheduler, in place of local processes.
    """
    from timberfem.batch import run
    from timberfem.batch.writing import write_text

    if (cases is None) == (not vary):
        raise InputError(
            "give either a table of cases or --vary, as in: timberfem batch notch cases.csv -o results.csv"
        )
    generated = _generated(vary or [], draws, seed)
    try:
        found = run(
            subject,
            cases or generated,
            output=output,
            results=[name.strip() for name in results.split(",") if name.strip()],
            goal=_goal(solve_for, goal),
            jobs=jobs,
            scheduler=scheduler,
            restart=restart,
            sheet=sheet,
            decimal=decimal,
        )
    except KeyboardInterrupt:
        advice = "the same command goes on from here" if output else "with -o FILE, finished cases would be kept"
        print(f"timberfem: interrupted; {advice}", file=sys.stderr)
        return _INTERRUPTED
    statistics = _statistics(found, every=bool(results)) if draws else {}
    if json:
        counts = {"cases": len(found), "failed": len(found.failed), "reused": found.reused, "warnings": found.warnings}
        print_json(counts | ({"statistics": statistics} if draws else {}) | ({} if output else {"rows": list(found)}))
    else:
        if output is None:
            write_text(sys.stdout, found._columns, found._style)
        print(
            "\n".join([str(found), *_statistics_text(statistics, len(found))]),
            file=sys.stdout if output else sys.stderr,
        )
    return int(bool(found.failed))


def _pair(flag: str, text: str, example: str) -> tuple[str, str]:
    name, _, value = (part.strip() for part in text.partition("="))
    if not name or not value:
        raise InputError(f"{flag} takes a name and a value, as in {flag} {example}; got {text!r}")
    return name, value


def _generated(vary: list[str], draws: int | None, seed: int | None) -> list[dict[str, Any]]:
    from timberfem.batch import grid, sample

    pairs = [_pair("--vary", text, "depth=600,800") for text in vary]
    columns = {name: _values(name, text) for name, text in pairs}
    if len(columns) < len(pairs):
        raise InputError("--vary names an input twice; give all its values at once, as in depth=600,800")
    lists = {name: values for name, values in columns.items() if isinstance(values, list)}
    if len(lists) == len(columns):
        if draws is not None or seed is not None:
            raise InputError("--draws and --seed need a distribution, as in --vary 'depth=normal(600,0.02)'")
        return grid(columns)
    if draws is None:
        raise InputError("give the number of cases to draw, as in --draws 1000")
    if any(len(values) > 1 for values in lists.values()):
        raise InputError("--vary takes either lists of values or distributions; beside those, give single values")
    return sample(columns | {name: values[0] for name, values in lists.items()}, draws=draws, seed=seed or 0)


def _values(name: str, text: str) -> Any:
    from timberfem.batch import LogNormal, Normal, Uniform
    from timberfem.inputs.typed import from_text

    if match := re.fullmatch(r"(\w+)\((.*)\)", text):
        kind = {"normal": Normal, "lognormal": LogNormal, "uniform": Uniform}.get(match[1].lower())
        if kind is None or len(numbers := match[2].split(",")) != 2:
            raise InputError(f"{name}: {text!r} is none of normal(mean,cov), lognormal(mean,cov) and uniform(low,high)")
        return kind.parse(dict(zip(kind.model_fields, numbers, strict=False)), name)  # type: ignore[attr-defined]
    if text.startswith(("[", "{")):
        return from_text(name, f"[{text}]", [])
    if ":" not in text:
        return [part.strip() for part in text.split(",")]
    try:
        first, last, step = map(Decimal, text.split(":"))
        usable = all(abs(number.adjusted()) <= 30 for number in (first, last, step)) and (last - first) / step >= 0
        count = int((last - first) / step) + 1 if usable else 0
    except (ValueError, ArithmeticError):
        count = 0
    if not count:
        raise InputError(f"{name}: {text!r} is no range such as 600:1200:200 (from, to, step); a unit goes in the name")
    limits.ROWS.check(count, f"{name}: {text} makes")
    return [f"{first + place * step:f}" for place in range(count)]


def _goal(solve_for: str | None, goal: str | None) -> "Goal | None":
    from timberfem.batch import Goal

    if solve_for is None and goal is None:
        return None
    if solve_for is None or goal is None:
        raise InputError("--solve-for and --goal go together, as in --solve-for net_depth=300:580 --goal load_factor=1")
    name, between = _pair("--solve-for", solve_for, "net_depth=300:580")
    if between.count(":") != 1:
        raise InputError(f"--solve-for needs the range to search, as in {name}=300:580; got {between!r}")
    result, value = _pair("--goal", goal, "load_factor=1")
    return Goal.parse({"input": name, "between": between.split(":"), "result": result, "value": value}, "--goal")


def _statistics(found: "BatchResults", every: bool) -> dict[str, dict[str, Any]]:
    """Of the results that scatter. Those in a group are left out, unless they were asked for or are all there is."""
    scattered = {}
    for name in found._result_names:
        try:
            statistics = found.statistics(name)
        except InputError:  # no numbers
            continue
        if name not in ("unknowns", "error_estimate") and (every or statistics.min < statistics.max):
            scattered[name] = statistics.to_dict()
    return ({} if every else {name: row for name, row in scattered.items() if "." not in name}) or scattered


def _statistics_text(statistics: dict[str, dict[str, Any]], count: int) -> list[str]:
    rows = [
        (name, *("" if row[key] is None else f"{row[key]:.4g}" for key in _STATISTICS), str(row["count"]))
        for name, row in statistics.items()
    ]
    lines = table([("", *_STATISTICS.values(), "cases"), *rows]) if rows else []
    if any(row["count"] < count for row in statistics.values()):
        lines.append("  Cases without a result are left out. They may be the weakest, which would bias the fractiles.")
    return section("Statistics, in N, mm and MPa", lines)
