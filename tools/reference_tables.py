"""Rewrite the manual's reference tables from the definitions: `python tools/reference_tables.py [PAGE...]`.

A table stands between the lines `<!-- generated: NAME -->` and `<!-- end -->`. NAME is one of

    timberfem.Support                       a definition; a table within it is spelled out, or linked if it has its own
    timberfem.Contact.line                  the definition of such a field
    timberfem.Beam like timberfem.Bar       the same, with one row for all that the other's table already says
    timberfem.design.holes                  the functions of a module
    timberfem.details                       the list of details
"""

import dataclasses
import inspect
import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, reduce
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple, get_args, get_origin

from pydantic.fields import FieldInfo

import timberfem
from timberfem.details.catalogue import DETAILS
from timberfem.details.common.base import Detail
from timberfem.inputs.definition import Input, Measured, choices_of, parts_of
from timberfem.inputs.formula import Formula
from timberfem.model.parts.base_analysis import BaseAnalysis
from timberfem.model.parts.places import Position
from timberfem.model.parts.section import Section

ROOT = Path(__file__).parents[1]
_REGION = re.compile(r"^<!-- generated: (.+?) -->\n(?:(?!<!-- generated).)*?^<!-- end -->$", re.MULTILINE | re.DOTALL)
_SHARED = ("material", "criterion", "growth", "tolerance", "mesh_size")
_NO_TABLE = (Formula, Position, Section, BaseAnalysis)  # forms of a value, and the bases of several kinds


class Row(NamedTuple):
    key: str
    unit: str
    default: str
    meaning: str


class Home(NamedTuple):
    page: Path
    heading: str


Homes = dict[Any, Home]


def pages() -> list[Path]:
    return [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def homes() -> Homes:
    """Where each definition and module has its table."""
    found: Homes = {}
    for page in pages():
        text = page.read_text(encoding="utf-8")
        for region in _REGION.finditer(text):
            before = re.sub(r"(?ms)^```.*?^```", "", text[: region.start()])
            heading = ["", *re.findall(r"(?m)^#+ (.+)$", before)][-1]
            found.setdefault(named(region[1].split()[0]), Home(page, heading))
    return found


def named(name: str) -> Any:
    def step(owner: Any, part: str) -> Any:
        return _tables_in(owner.model_fields[part])[0] if _is_definition(owner) else getattr(owner, part)

    return reduce(step, name.split(".")[1:], timberfem)


@cache
def public() -> list[Any]:
    """All that must have a table."""
    modules = (timberfem, timberfem.details, timberfem.batch)
    values = [getattr(module, name) for module in modules for name in module.__all__]
    return [*filter(_is_definition, values), *(getattr(timberfem.design, name) for name in timberfem.design.__all__)]


def rewritten(page: Path, known: Homes) -> str:
    def fill(region: re.Match[str]) -> str:
        return "\n".join([f"<!-- generated: {region[1]} -->", "", *_lines(region[1], page, known), "", "<!-- end -->"])

    return _REGION.sub(fill, page.read_text(encoding="utf-8"))


def rows(definition: type[Input], page: Path, known: Homes, above: str = "") -> Iterator[Row]:
    """What must be given comes first, and what most details share last."""

    def rank(name: str) -> tuple[bool, ...]:
        return name not in ("type", "name"), not fields[name].is_required(), name in last

    fields, last = definition.model_fields, _SHARED if issubclass(definition, Detail) else ()
    for name in sorted(fields, key=rank):
        field, tables = fields[name], _tables_in(fields[name])
        links = [_link(table, page, known) for table in tables if table in known]
        meaning = " ".join([_meaning(name, field), *(f"See {link}." for link in links)]).strip()
        yield Row(above + name, _unit(field), _default(field), meaning)
        for table in (table for table in tables if table not in known and table not in public()):
            yield from rows(table, page, known, f"{above}{name}{_entry(field.annotation)}.")


def _without_repeats(own: Iterable[Row]) -> Iterator[Row]:
    """Where an inner table repeats keys of an earlier one, one row says so."""
    first: dict[Row, str] = {}

    def tables(row: Row) -> tuple[str, str]:
        above, _, name = row.key.rpartition(".")
        return above, above and first.setdefault(row._replace(key=name), above)

    for (above, earlier), group in groupby(own, key=tables):
        if above == earlier:
            yield from group
        else:
            names = _codes(row.key.rpartition(".")[2] for row in group)
            yield Row(f"{above}.…", "", "", f"{names}: as for `{earlier}`.")


def _lines(request: str, page: Path, known: Homes) -> list[str]:
    name, _, other = request.partition(" like ")
    subject = named(name)
    if subject is timberfem.details:
        return _table(("Command", "Gives"), _details(page))
    if inspect.ismodule(subject):
        return _table(("Function", "Arguments", "Gives"), _functions(subject))
    own = list(rows(subject, page, known))
    if other:
        shared = set(rows(named(other), page, known))
        keys = dict.fromkeys(row.key for row in own if row in shared and "." not in row.key)
        own = [row for row in own if row not in shared]
        own += [Row(key, "", "", f"As for {_link(named(other), page, known)}.") for key in keys]
    alike = groupby(_without_repeats(own), key=lambda row: row[1:])
    return _table(("Key", "Unit", "Default", "Meaning"), [(_codes(r.key for r in g), *rest) for rest, g in alike])


def _details(page: Path) -> Iterator[tuple[str, ...]]:
    for command, entry in DETAILS.items():
        yield f"[`{command}`]({_relative(ROOT / 'docs' / 'details' / f'{command}.md', page)})", entry.purpose


def _functions(module: Any) -> Iterator[tuple[str, ...]]:
    """In the order of the source, in which one docstring may lean on the last."""
    own = [(name, value) for name in module.__all__ if callable(value := getattr(module, name))]
    for name, value in sorted(own, key=lambda item: (item[1].__module__, inspect.getsourcelines(item[1])[1])):
        signature = inspect.signature(value)
        text = " ".join(inspect.getdoc(value).split())
        if parts := _parts(signature.return_annotation):
            text += f" The result has {_codes(parts)}."
        yield f"`{name}`", _codes(map(_argument, signature.parameters.values())), text


def _argument(parameter: inspect.Parameter) -> str:
    if parameter.default is parameter.empty:
        return parameter.name
    return f"{parameter.name}={parameter.default!r}".replace("'", '"').replace("<factory>", "...")


def _parts(kind: Any) -> list[str]:
    """The public values and methods of a function's result."""
    if not (dataclasses.is_dataclass(kind) or hasattr(kind, "_fields")):
        return []
    fields = getattr(kind, "_fields", None) or [field.name for field in dataclasses.fields(kind)]
    methods = [name + "()" * inspect.isfunction(value) for name, value in vars(kind).items() if name not in fields]
    return [name for name in (*fields, *methods) if not name.startswith("_")]


def _meaning(name: str, field: FieldInfo) -> str:
    text, choices = field.description or "", choices_of(field.annotation)
    if any(not re.search(rf"\b{re.escape(str(choice))}\b", text) for choice in choices):
        lead = "In a file:" if name == "type" else "May be" if len(choices) == 1 else "One of"
        text += f" {lead} {_codes(map(_value, choices))}."
    return text + " May be a formula." * (Formula in list(parts_of([field])) and "formula" not in text)


def _unit(field: FieldInfo) -> str:
    units = [part.quantity.unit for part in parts_of([field]) if isinstance(part, Measured)]
    return ", ".join(dict.fromkeys(filter(None, units)))


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    return "" if field.default_factory or field.default in (None, (), {}) else f"`{_value(field.default)}`"


def _value(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _is_definition(value: Any) -> bool:
    return isinstance(value, type) and issubclass(value, Input)


def _entry(kind: Any) -> str:
    """What leads from a list or a table of names to one of its entries."""
    return {tuple: "[]", dict: ".NAME"}.get(get_origin(kind)) or max(map(_entry, get_args(kind)), default="")


def _tables_in(field: FieldInfo) -> list[type[Input]]:
    return list(dict.fromkeys(part for part in parts_of([field]) if _is_definition(part) and part not in _NO_TABLE))


def _link(definition: type[Input], page: Path, known: Homes) -> str:
    home = known[definition]
    anchor = re.sub(r"[^\w -]", "", home.heading.lower()).replace(" ", "-")
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", definition.__name__).lower()
    return f"[{words}]({'' if home.page == page else _relative(home.page, page)}#{anchor})"


def _relative(target: Path, page: Path) -> str:
    return Path(os.path.relpath(target, page.parent)).as_posix()


def _codes(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _table(heads: Sequence[str], body: Iterable[Sequence[str]]) -> list[str]:
    lines = ["| " + " | ".join(re.sub(r"([|*])", r"\\\1", cell) for cell in row) + " |" for row in (heads, *body)]
    return [lines[0], "|---" * len(heads) + "|", *lines[1:]]


def main(chosen: Sequence[str]) -> None:
    known = homes()
    for page in [Path(name).resolve() for name in chosen] or pages():
        if (text := rewritten(page, known)) != page.read_text(encoding="utf-8"):
            page.write_text(text, encoding="utf-8")
            print(f"rewrote {page.relative_to(ROOT)}")


if __name__ == "__main__":
    main(sys.argv[1:])
