"""Names and places in a model that lead nowhere.

They are looked for in the plain values, which may have other faults too, so that all are reported at once.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from timberfem.arrays import point_text
from timberfem.errors import InputError
from timberfem.inputs.definition import suggestion
from timberfem.inputs.units import LENGTH
from timberfem.materials.grades import all_grades
from timberfem.meshes.mesh import Mesh
from timberfem.model.parts.loads import MAIN
from timberfem.model.parts.places import Position, place_of

NAMED = (
    "sections",
    "rigid",
    "rods",
    "joints",
    "ties",
    "springs",
    "contacts",
    "supports",
    "cracks",
    "probes",
    "lines",
    "cuts",
)
_AT_NODES = ("supports", "loads", "springs")
_WITH_PLACES = ("zones", "springs", "hinges", "surfaces", "control", "grain", "across", "axes")
_MOST_FAULTS = 100  # each costs a pass over the mesh


def name_faults(values: Mapping[str, Any], cases: Collection[str] | None = None) -> Iterator[str]:
    """Unknown materials and cases, and names that are used twice. By default, any case that is named counts."""
    materials, combinations = _table(values.get("materials")), _table(values.get("combinations"))
    for key, section in _entries(values, "sections"):
        for own, part in ((key, section), *_entries(section, "layers", f"{key}.")):
            if isinstance(name := part.get("material"), str) and name not in materials:
                hint = suggestion(name, materials, "materials")
                if any(name == grade.name for grade in all_grades()):
                    hint = f'to use that grade, add [materials.{name}] with grade = "{name}"'
                yield f"{own}.material: there is no material {name!r}; {hint}"
    for key in NAMED:
        names = Counter(part["name"] for _, part in _entries(values, key) if isinstance(part.get("name"), str))
        yield from (f"{key}: the name {name!r} is used {count} times" for name, count in names.items() if count > 1)
    if cases is None:
        acting = (part for key in ("loads", "supports", "rods", "analysis") for _, part in _entries(values, key))
        cases = dict.fromkeys([*(str(part["case"]) for part in acting if "case" in part), *{MAIN} - {*combinations}])
    known = [*cases, *combinations]
    for name in _table(values.get("cases")):
        if name not in known:
            yield f"cases.{name}: no load has this case; {suggestion(name, known, 'cases')}"
    for name, factors in combinations.items():
        if name in cases or not factors:
            yield f"combinations.{name}: " + ("is also a load case's name" if factors else "is empty")
        for case in _table(factors):
            if case not in cases:
                yield f"combinations.{name}: no load has the case {case!r}; {suggestion(case, cases, 'cases')}"


def place_faults(values: Mapping[str, Any], mesh: Mesh) -> list[tuple[str, str]]:
    """The key and the fault of each unknown group, empty position, and point that is no node or far outside."""
    from timberfem.meshes.finding.selection import find_group, nodes_at, select_box

    rigid = [part for _, part in _entries(values, "rigid")]
    rigid += [part for _, part in _entries(values, "contacts") if "at" in part]
    names = [str(part.get("name")) for part in rigid]
    names += [f"{part.get('name')}.{end}" for _, part in _entries(values, "rods") for end in ("start", "end")]
    added = [point for part in rigid if (point := _point(part.get("at")))]
    faults: list[tuple[str, str]] = []

    def attempt(key: str, check: Any, *arguments: Any) -> None:
        try:
            if len(faults) < _MOST_FAULTS:
                check(mesh, *arguments)
        except InputError as error:
            faults.append((key, str(error)))

    for kind in (*NAMED, "loads", "analysis"):
        for key, part in _entries(values, kind):
            for own, place in _places(key, part):
                if isinstance(place, Position):
                    attempt(own, select_box, place._box)
                    continue
                for name in place if isinstance(place, tuple) else [place]:
                    if name not in names:
                        attempt(own, find_group, name, names)
            point = _point(part.get("at"))
            if point and not any(np.allclose(point[:2], other[:2]) for other in added):
                if kind in _AT_NODES:
                    attempt(f"{key}.at", nodes_at, point, np.ones(len(mesh.points), dtype=bool))
                elif kind == "probes":
                    attempt(f"{key}.at", _require_near, point)
    return faults


def labels(values: Mapping[str, Any]) -> dict[str, str]:
    """The key of each part that messages call by its name, as in "rod 'left'"."""
    parts = ((kind, key, part) for kind in NAMED for key, part in _entries(values, kind))
    return {f"{kind.removesuffix('s')} {part.get('name')!r}": key for kind, key, part in parts}


def _require_near(mesh: Mesh, point: list[float]) -> None:
    own, slack = mesh.points[:, : len(point)], 0.05 * mesh.size  # a curved edge bulges beyond its nodes
    if (point < own.min(axis=0) - slack).any() or (point > own.max(axis=0) + slack).any():
        raise InputError(f"{point_text(point)} lies outside the body")


def _places(key: str, part: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Those that are well formed; the others have their own message."""
    for name in ("on", "along", "between"):
        value = part.get(name)
        for place in value if name == "between" and isinstance(value, list | tuple) else [value]:
            with suppress(ValueError):
                yield f"{key}.{name}", place_of(place)
    for name in _WITH_PLACES:
        for own, inner in _entries(part, name, f"{key}."):
            yield from _places(own, inner)


def _point(value: Any) -> list[float]:
    with suppress(ValueError):
        if isinstance(value, list | tuple) and len(value) in (2, 3):
            return list(map(LENGTH.parse, value))
    return []


def _table(value: Any) -> dict[str, Any]:
    return {str(key): item for key, item in value.items()} if isinstance(value, Mapping) else {}


def _entries(values: Mapping[str, Any], name: str, above: str = "") -> Iterator[tuple[str, Mapping[str, Any]]]:
    """The table of this name, or the tables in the list of this name, each with its key."""
    value = values.get(name)
    if isinstance(value, Mapping):
        yield above + name, value
    elif isinstance(value, list | tuple):
        yield from ((f"{above}{name}[{at}]", item) for at, item in enumerate(value, 1) if isinstance(item, Mapping))
