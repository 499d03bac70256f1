"""The mesh of an input file: its parts as they are placed, and their sets and surfaces as groups.

meshio 5.3 does not place instances, and ends the program at types as common as CPS8. gmsh takes the file for a script.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from timberfem import limits
from timberfem.arrays import Ints
from timberfem.errors import MeshError
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.readers.abaqus.elements import element_count, element_type
from timberfem.meshes.readers.abaqus.instances import Instance, placement
from timberfem.meshes.readers.abaqus.keywords import Keyword, includes, keywords
from timberfem.meshes.readers.abaqus.surfaces import Surfaces, is_of_the_mesh
from timberfem.meshes.readers.collecting import NOTHING, Collected, listed, unsupported_elements
from timberfem.meshes.readers.text import Deck, check_size

_READ = {"NODE", "ELEMENT", "NSET", "ELSET", "SYSTEM"}
_REFUSED = {  # they make, move or remove nodes and elements
    *("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "IMPERFECTION", "IMPORT"),
    *("SYMMETRICMODELGENERATION", "PARAMETERSHAPEVARIATION"),
}
_WITHOUT_EFFECT = {"HEADING", "PREPRINT"}
_NESTING = {"PART": [""], "ASSEMBLY": [""], "INSTANCE": ["ASSEMBLY", ""]}  # what each may stand within
_COST_OF_A_KEYWORD = 4096  # in bytes that take as long to read


def read_abaqus(path: Path) -> Mesh:
    return _Model(Deck(path, includes)).collect().build()


@dataclass
class _Placed:
    """The keywords that make an instance."""

    name: str
    keywords: list[Keyword]
    opening: Keyword | None = None
    part: list[Keyword] = field(default_factory=list)


@dataclass
class _Named:
    """What one instance has under one name."""

    name: str
    cells: Ints = field(default_factory=lambda: NOTHING)
    nodes: Ints = field(default_factory=lambda: NOTHING)


class _Model:
    def __init__(self, deck: Deck) -> None:
        self._mesh = Collected()
        self._parts: dict[str, _Placed] = {}
        self._instances: dict[str, _Placed] = {}
        self._outside = _Placed("", [])
        self._ignored: list[Keyword] = []
        opened: list[tuple[Keyword, _Placed]] = []
        for keyword in keywords(deck):
            with keyword.blamed():
                self._sort(keyword, opened)
        if opened:
            with opened[-1][0].blamed():
                raise MeshError(f"*END {opened[-1][0].name} is missing, as if the file were cut short.")

    def collect(self) -> Collected:
        placed = [*self._placed(), self._outside]
        self._survey(placed)
        instances: dict[str, Instance] = {}
        for one in placed:
            instance, frames = Instance(one.name, self._mesh, dict(instances) if not one.name else {}), []
            if one.opening is not None:
                with one.opening.blamed():
                    frames = placement(one.opening)
            instance.read([*one.part, *one.keywords], frames)
            instances[one.name.upper()] = instance
        self._add_groups(placed, list(instances.values()))
        titles = {keyword.name: keyword.title for keyword in self._ignored}
        counts = Counter(titles[keyword.name] for keyword in self._ignored)
        if titles.keys() - _WITHOUT_EFFECT:
            self._mesh.warnings.append(
                f"These keywords were ignored: {listed(counts)}. Only nodes, elements, sets and surfaces are read: "
                "give sections, supports, ties and loads in the model."
            )
        elif counts:
            self._mesh.repairs.append(f"These keywords were ignored: {listed(counts)}.")
        return self._mesh

    def _sort(self, keyword: Keyword, opened: list[tuple[Keyword, _Placed]]) -> None:
        """Give a keyword to the part or instance that it stands in."""
        name, within = keyword.name, [opening.name for opening, _ in opened]
        if name in _REFUSED:
            raise MeshError("this changes the mesh, and is not supported. Export all nodes and elements one by one.")
        if name in _NESTING:
            if "".join(within) not in _NESTING[name]:
                raise MeshError(f"*END {within[-1]} must come before it.")
            scope = self._outside
            if name != "ASSEMBLY":
                known = self._parts if name == "PART" else self._instances
                scope = _Placed(keyword.needs("NAME"), [], keyword if name == "INSTANCE" else None)
                if known.setdefault(scope.name.upper(), scope) is not scope:
                    raise MeshError(f"the name {scope.name!r} is given twice.")
            opened.append((keyword, scope))
        elif name.startswith("END") and name[3:] in _NESTING:
            if within[-1:] != [name[3:]]:
                raise MeshError(f"no *{name[3:]} is open here.")
            opened.pop()
        elif name in _READ or (name == "SURFACE" and is_of_the_mesh(keyword)):
            (opened[-1][1] if opened else self._outside).keywords.append(keyword)
        elif not name[:1].isalpha():
            raise MeshError("this is no keyword. A comment starts with two stars.")
        else:
            self._ignored.append(keyword)

    def _placed(self) -> list[_Placed]:
        if not self._instances:
            if self._parts:
                self._mesh.repairs.append("The file has no instances, so each part was taken once, where it is.")
            return list(self._parts.values())
        unused = dict(self._parts)
        for instance in self._instances.values():
            assert instance.opening is not None
            with instance.opening.blamed():
                instance.opening.allow("NAME", "PART")
                if (part := instance.opening.needs("PART")).upper() not in self._parts:
                    raise MeshError(f"there is no part {part!r}.")
            instance.part = self._parts[part.upper()].keywords
            unused.pop(part.upper(), None)
        if unused:
            names = listed({part.name: 1 for part in unused.values()})
            self._mesh.repairs.append(f"These parts have no instance, and were left out: {names}.")
        return list(self._instances.values())

    def _survey(self, placed: Sequence[_Placed]) -> None:
        """Refuse what is too large or not supported before any of it is read, and say how elements are taken."""
        check_size(_COST_OF_A_KEYWORD * sum(len(one.part) for one in placed), "with all its instances, the file")
        uses = Counter(keyword for one in placed for keyword in (*one.part, *one.keywords))
        check_size(
            sum(len(keyword.data) * count for keyword, count in uses.items()), "with all its instances, the file"
        )
        nodes = sum(keyword.data.count(b"\n") * count for keyword, count in uses.items() if keyword.name == "NODE")
        limits.NODES.check(nodes, "the mesh has about")
        taken, unsupported = {}, Counter[str]()
        for keyword, count in uses.items():
            if keyword.name == "ELEMENT":
                with keyword.blamed():
                    name = keyword.needs("TYPE").upper()[:40]
                if kind := element_type(name):
                    taken[name] = kind
                else:
                    unsupported[name] += count * element_count(keyword)
        if +unsupported:
            raise unsupported_elements(+unsupported)
        shapes = ", ".join(f"{name} as {kind.cell_type}" for name, kind in taken.items())
        self._mesh.repairs.append(
            f"Took the elements by their shape: {shapes}. timberfem's own formulation is used, as the model's sections "
            "choose it, whatever the type's name says of plane stress or strain, integration or hybrid terms."
        )
        for name, kind in taken.items():
            if kind.family in ("axisymmetric", "rigid"):
                self._mesh.warnings.append(f"{name} elements are {kind.family}, but the cells read from them are not.")

    def _add_groups(self, placed: Sequence[_Placed], instances: Sequence[Instance]) -> None:
        """A set of an instance keeps its name unless the assembly has it too; among several, it is "instance.set"."""
        named = self._sets_and_surfaces(placed, instances)
        several, shared = len(instances) > 2, defaultdict(list)
        spelling = {key: group.name for groups in reversed(named[:-1]) for key, group in groups.items()}
        for group in named[-1].values():
            self._mesh.add_group(group.name, group.cells, group.nodes)
        for instance, groups in zip(instances[:-1], named, strict=False):
            if several and instance.name.upper() not in named[-1] and instance.name.upper() not in spelling:
                self._mesh.add_group(instance.name, instance.cells)
            for key, group in groups.items():
                if several or key in named[-1]:
                    self._mesh.add_group(f"{instance.name}.{group.name}", group.cells, group.nodes)
                if key not in named[-1]:
                    self._mesh.add_group(spelling[key], group.cells, group.nodes)
                    shared[spelling[key]].append(instance.name)
        if names := {name: 1 for name, owners in shared.items() if len(owners) > 1}:
            example = next(iter(names))
            self._mesh.repairs.append(
                f"These groups take in the sets of several instances: {listed(names)}. "
                f"The set of one instance is named like {shared[example][0]}.{example}."
            )

    def _sets_and_surfaces(self, placed: Sequence[_Placed], instances: Sequence[Instance]) -> list[dict[str, _Named]]:
        surfaces = Surfaces(self._mesh, instances)
        named: list[dict[str, _Named]] = []
        found = []
        for one, instance in zip(placed, instances, strict=True):
            groups = {key: _Named(own.name, own.members) for key, own in instance.sets["ELSET"].items()}
            for key, own in instance.sets["NSET"].items():
                groups.setdefault(key, _Named(own.name)).nodes = own.members
            for keyword in (keyword for keyword in (*one.part, *one.keywords) if keyword.name == "SURFACE"):
                with keyword.blamed():
                    found.append((groups, keyword.needs("NAME"), *surfaces.read(keyword, instance)))
            for key in [key for key in groups if key.startswith("_") and key in surfaces.used_sets]:
                del groups[key]  # Abaqus/CAE makes such a set for each side of a surface
            named.append(groups)
        sets = {id(groups): set(groups) for groups in named}
        for (groups, name, _, nodes), cells in zip(found, surfaces.cells_of([row[2] for row in found]), strict=True):
            if name.upper() in sets[id(groups)]:
                self._mesh.repairs.append(f"The surface {name!r} has the name of a set, so it is '{name} surface'.")
                name += " surface"
            group = groups.setdefault(name.upper(), _Named(name))
            group.cells, group.nodes = np.concatenate([group.cells, cells]), np.concatenate([group.nodes, nodes])
        return named
