"""The nodes, elements and sets of one instance, or of the model outside all instances."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from timberfem import limits
from timberfem.arrays import Floats, Ints
from timberfem.errors import MeshError
from timberfem.meshes.numbering import Numbering
from timberfem.meshes.readers.abaqus.elements import ElementType, element_table, element_type
from timberfem.meshes.readers.abaqus.keywords import Keyword, fields
from timberfem.meshes.readers.collecting import NOTHING, Collected
from timberfem.meshes.readers.frames import Frame, frame_through, from_cylindrical, rotation
from timberfem.meshes.readers.numbers import whole_numbers
from timberfem.meshes.readers.text import decoded

NOUNS = {"NSET": "node", "ELSET": "element"}
_NUMBER = re.compile(r"\+?[0-9]{1,18}")


@dataclass
class Set:
    name: str  # as first written
    pieces: list[Ints] = field(default_factory=list)  # rows of nodes, or indices of cells

    @property
    def members(self) -> Ints:
        if len(self.pieces) != 1:
            self.pieces = [np.unique(np.concatenate([NOTHING, *self.pieces]))]
        return self.pieces[0]


class Instance:
    """Numbers and names count within it. Those of `others` are written after their instance's name and a full stop."""

    def __init__(self, name: str, mesh: Collected, others: Mapping[str, "Instance"]) -> None:
        self.name, self._mesh, self._others = name, mesh, others
        self.sets: dict[str, dict[str, Set]] = {"NSET": {}, "ELSET": {}}
        self.blocks: list[tuple[int, ElementType, Ints]] = []  # the first index, the type, the nodes
        self._first = {"NSET": mesh.node_count, "ELSET": mesh.cell_count}
        self._numbering: dict[str, Numbering] = {}
        self.cells = NOTHING

    def read(self, keywords: Sequence[Keyword], placing: Sequence[Frame] = ()) -> None:
        """Nodes come first and sets last, whatever their order in the file."""
        frame, nodes, elements = Frame(), [NOTHING], [NOTHING]
        for keyword in keywords:
            with keyword.blamed():
                if keyword.name == "SYSTEM":
                    frame = _system(keyword)
                elif keyword.name == "NODE":
                    nodes.append(self._read_nodes(keyword, [frame, *placing]))
        self._number("NSET", nodes)
        for keyword in (keyword for keyword in keywords if keyword.name == "ELEMENT"):
            with keyword.blamed():
                elements.append(self._read_elements(keyword))
        self._number("ELSET", elements)
        self.cells = np.arange(self._first["ELSET"], self._mesh.cell_count)
        for keyword in (keyword for kind in ("ELSET", "NSET") for keyword in keywords if keyword.name == kind):
            with keyword.blamed():
                self._read_set(keyword)

    def labelled(self, kind: str, labels: Sequence[str]) -> Ints:
        """The members that some numbers and names of sets stand for."""
        pieces = [NOTHING]
        numbers: dict[Instance, list[int]] = {}
        for label in dict.fromkeys(labels):
            owner, own = self, label
            if label.upper() not in self.sets[kind]:
                before, _, after = (part.strip('"') for part in label.partition("."))
                if after and before.upper() in self._others:
                    owner, own = self._others[before.upper()], after
            if _NUMBER.fullmatch(own):
                numbers.setdefault(owner, []).append(int(own))
            elif own.upper() in owner.sets[kind]:
                pieces.append(owner.sets[kind][own.upper()].members)
                self._mesh.count_members(len(pieces[-1]))
            else:
                raise MeshError(f"there is no {NOUNS[kind]} set {label[:80]!r} before this line.")
        return np.concatenate([*pieces, *(owner._numbered(kind, np.array(own)) for owner, own in numbers.items())])

    def _number(self, kind: str, numbers: list[Ints]) -> None:
        try:
            self._numbering[kind] = Numbering(np.concatenate(numbers), NOUNS[kind])
        except MeshError as error:
            raise MeshError(f"{self.name and f'instance {self.name}: '}{error}") from None

    def _add(self, kind: str, name: str, members: Ints) -> None:
        self.sets[kind].setdefault(name.upper(), Set(name)).pieces.append(members)

    def _read_nodes(self, keyword: Keyword, frames: Sequence[Frame]) -> Ints:
        keyword.allow("NSET", "SYSTEM", "INPUT")
        table, lengths = keyword.table(7)
        numbers, points = whole_numbers(table[:, 0]), table[:, 1:4]
        normals = np.linalg.norm(table[:, 4:], axis=1)
        if (wrong := (lengths < 2) | ((lengths > 4) & ((normals > 1.01) | (lengths == 5)))).any():
            fault = f"node {numbers[wrong][0]} must have up to three coordinates, with decimal points, not commas"
            raise keyword.fault(int(wrong.argmax()), fault)
        system = keyword.parameters.get("SYSTEM", "R").upper()
        if system not in ("R", "C"):
            raise MeshError(f"SYSTEM={system} is not supported. Export the nodes in rectangular coordinates.")
        points = from_cylindrical(points) if system == "C" else points
        for frame in frames:
            if frame.origin.any() or not np.array_equal(frame.axes, np.eye(3)):
                points = frame.to_global(points)
        if "NSET" in keyword.parameters:
            self._add("NSET", keyword.needs("NSET"), self._mesh.node_count + np.arange(len(numbers)))
        self._mesh.add_nodes(np.ascontiguousarray(points), numbers)
        return numbers

    def _read_elements(self, keyword: Keyword) -> Ints:
        keyword.allow("TYPE", "ELSET", "INPUT")
        kind = element_type(keyword.needs("TYPE").upper())
        if kind is None:  # and there are none of it, or the file would have been refused
            return NOTHING
        numbers, nodes = element_table(keyword, kind)
        rows = self._first["NSET"] + self._numbering["NSET"].of_cells(nodes, numbers)
        self.blocks.append((self._mesh.cell_count, kind, rows))
        cells = self._mesh.add_cells(kind.cell_type, rows, numbers)
        if "ELSET" in keyword.parameters:
            self._add("ELSET", keyword.needs("ELSET"), cells)
        return numbers

    def _read_set(self, keyword: Keyword) -> None:
        kind, owner = keyword.name, self
        keyword.allow(kind, "ELSET", "GENERATE", "INSTANCE", "INTERNAL", "UNSORTED", "INPUT")
        if name := keyword.parameters.get("INSTANCE"):
            if name.upper() not in self._others:
                raise MeshError(f"there is no instance {name!r}.")
            owner = self._others[name.upper()]
        if "GENERATE" in keyword.parameters:
            members = np.concatenate([NOTHING, *owner._generated(keyword)])
        elif re.search(rb"[^\s\d,]", keyword.data):
            members = owner.labelled(kind, [f for line in decoded(keyword.data).split("\n") for f in fields(line)])
        else:
            numbers = keyword.numbers(whole=True)[0]
            members = owner._numbered(kind, numbers[(numbers != 0) | (owner._numbering[kind].rows(numbers) >= 0)])
        if kind == "NSET" and "ELSET" in keyword.parameters:
            cells = self._mesh.rows_of(owner.labelled("ELSET", [keyword.needs("ELSET")]))
            members = np.concatenate([members, self._mesh.unchecked().nodes_of(cells)])
        self._add(kind, keyword.needs(kind), members)

    def _numbered(self, kind: str, numbers: Ints) -> Ints:
        rows = self._numbering[kind].rows(numbers)
        if (rows < 0).any():
            raise MeshError(f"it names {NOUNS[kind]} {numbers[rows.argmin()]}, which {self.name or 'the mesh'} lacks.")
        return self._first[kind] + rows

    def _generated(self, keyword: Keyword) -> Iterator[Ints]:
        """Ranges may pass over gaps in the numbering. They are never written out."""
        kind = keyword.name
        numbering = self._numbering[kind]
        table, lengths = keyword.table(3, whole=True)
        for row, (first, last, step) in enumerate(table.tolist()):
            if lengths[row] < 2 or not 0 <= first <= last or step < 0:
                raise keyword.fault(row, "a range is a first number, a last one that is no lower, and a step")
            step = step or 1
            (limits.NODES if kind == "NSET" else limits.CELLS).check(
                (last - first) // step + 1, str(keyword.deck.error(keyword.line, "a range has"))
            )
            within = slice(numbering.sorted.searchsorted(first), numbering.sorted.searchsorted(last, side="right"))
            self._mesh.count_members(within.stop - within.start)
            rows = numbering.order[within][(numbering.sorted[within] - first) % step == 0]
            if not len(rows):
                raise keyword.fault(row, f"there is no {NOUNS[kind]} from {first} to {last}")
            yield self._first[kind] + rows


def placement(keyword: Keyword) -> list[Frame]:
    """An instance is moved first, and then turned about an axis that is given in the model's coordinates."""
    table, lengths = keyword.table(7)
    frames = []
    if len(table) and lengths[0] <= 3:
        frames.append(Frame(table[0, :3]))
        table, lengths = table[1:], lengths[1:]
    if lengths.tolist() not in ([], [7]):
        raise MeshError("its data must be a line of three numbers to move it, and a line of seven to turn it.")
    return frames + [rotation(row[:3], row[3:6], row[6]) for row in table]


def _system(keyword: Keyword) -> Frame:
    keyword.allow()
    table, lengths = keyword.table(6)
    if len(table) > 2 or (lengths[1:] > 3).any():
        raise MeshError("its data must be a line with one or two points, and a line with a third.")
    if len(table) < 2 and (lengths <= 3).all():
        return Frame(*table[:, :3])
    origin: Floats = table[0, :3]
    if len(table) == 2:
        return frame_through(origin, table[0, 3:], table[1, :3])
    return frame_through(origin, origin + np.eye(3)[2], table[0, 3:], first=2)
