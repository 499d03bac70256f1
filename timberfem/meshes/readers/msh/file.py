"""The sections of an MSH file of any version, text or binary.

meshio 5.3 drops the numbers of nodes and cells, and in version 4.1 gives a cell only the first of its group numbers.
gmsh needs its system libraries, and runs a file that is no mesh as a script.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.errors import MeshError
from timberfem.meshes.gmsh_cells import Elements, GmshMesh
from timberfem.meshes.mesh import ONLY_LINES, Mesh
from timberfem.meshes.readers.msh import version2, version4
from timberfem.meshes.readers.msh.extras import Extras
from timberfem.meshes.readers.numbers import BinaryNumbers, Damaged, Numbers, TextNumbers
from timberfem.meshes.readers.text import content

_SAVE_AGAIN = "Save it from gmsh as version 4.1 or 2.2."
_LINE = re.compile(rb"\s*([^\n]{0,1000})\n?")
_PHYSICAL_NAME = re.compile(r'([0-3])\s+-?([0-9]{1,18})\s+(?:"(.*)"|([^"]+))')


def read_msh(path: Path) -> Mesh:
    file = _MshFile(content(path))
    raw, warnings, extras = file.read(), file.warnings, file.extras
    del file  # and with it the bytes, before the checks need memory of their own
    mesh = extras.build(raw)
    mistakes = dict(_saving_mistakes(mesh))
    return replace(mesh, warnings=(*warnings, *mistakes, *mesh.warnings), topics={**mesh.topics, **mistakes})


def _saving_mistakes(mesh: Mesh) -> Iterator[tuple[str, str]]:
    """Each with its topic."""
    if mesh.dimension < 2:
        yield (
            "The file has no surface cells, which suits only bars and beams. Once there are physical groups, gmsh "
            "saves only the cells in them: put any surfaces in a physical group too, and mesh in 2D before saving.",
            ONLY_LINES,
        )
    if mesh.groups and not any(group.cells or group.node_set is not None for group in mesh.groups.values()):
        yield (
            "All groups are empty. gmsh drops their contents when it saves all elements (Mesh.SaveAll) in version 2.2: "
            "switch that off, or save as version 4.1.",
            "",
        )


class _MshFile:
    def __init__(self, data: bytes) -> None:
        if not re.match(rb"\s*\$", data):
            raise MeshError(f"this is not a gmsh mesh, which starts with $MeshFormat. {_SAVE_AGAIN}")
        self._data, self._position = data, 0
        self._section = ""
        self._version = 0.0
        self._binary: tuple[str, int] | None = None  # the byte order, and the bytes of a size_t
        self._names: dict[tuple[int, int], str] = {}
        self._physical: dict[version4.Entity, list[int]] | None = None
        self._nodes: list[tuple[Ints, Floats]] = []
        self._elements: list[Elements] = []
        self._partitions = version4.Partitions()
        self.warnings: list[str] = []
        self.extras = Extras()

    def read(self) -> GmshMesh:
        while line := self._line():
            if not re.fullmatch(rb"\$\w+", line) or line.startswith(b"$End"):
                shown = ascii(line[:30].decode("latin-1"))
                raise MeshError(f"the file is damaged: it has {shown} where a section should start. {_SAVE_AGAIN}")
            self._section, start = line[1:].decode(), self._position
            try:
                self._read_section()
            except Damaged as fault:
                number = self._data.count(b"\n", 0, start) + (fault.line and fault.line + 1)
                place = "" if self._binary else f"line {number}: "
                raise MeshError(f"{place}section ${self._section} is damaged: {fault}. {_SAVE_AGAIN}") from None
        if not self._nodes or not self._elements:
            lacking = "elements" if self._nodes else "nodes"
            raise MeshError(f"the file has no {lacking}: it is cut short, or was saved before meshing. {_SAVE_AGAIN}")
        numbers, points = (np.concatenate(column) for column in zip(*self._nodes, strict=True))
        for (dimension, _), physical in (self._physical or {}).items():
            for number in physical:
                self._names.setdefault((dimension, number), "")
        if self._version == 3:
            self._elements = [version2.by_physical(block, self._physical or {}) for block in self._elements]
        return GmshMesh(numbers, points, self._elements, self._names)

    def _read_section(self) -> None:
        match self._section:
            case "MeshFormat":
                self._read_format()
            case "PhysicalNames":
                self._read_names()
            case "NOD" | "ELM":
                self._version = 1
                self._read_version_2()
            case "TimberfemGroups":
                self.extras = Extras.parse(self._text())
            case "Entities" | "PartitionedEntities" | "Nodes" | "ParametricNodes" | "Elements" if not self._version:
                raise Damaged("no $MeshFormat comes before it")
            case "Entities" if self._version == 3:
                self._physical = version2.entities(self._text())
            case "Nodes" | "ParametricNodes" | "Elements" if self._version <= 3:
                self._read_version_2()
            case "Entities" | "PartitionedEntities" | "Nodes" | "Elements" if self._version > 3:
                self._read_version_4()
            case _:
                self._text()

    def _read_format(self) -> None:
        header = re.fullmatch(rb"(\d+(?:\.\d+)?)\s+([01])\s+([48])", self._line())
        if not header:
            raise Damaged("it does not give the version, 0 or 1 for text or binary, and the size of a number")
        self._version, binary, size = float(header[1]), header[2] == b"1", int(header[3])
        readable = (2 <= self._version <= 2.2 and (size == 8 or not binary)) or self._version in (4, 4.1)
        if not readable and (self._version != 3 or binary):
            raise MeshError(f"{'binary ' * binary}MSH version {self._version} is not supported. {_SAVE_AGAIN}")
        self._binary = None
        if binary:
            order = {b"\1\0\0\0": "<", b"\0\0\0\1": ">"}.get(self._data[self._position : self._position + 4])
            if order is None:
                raise Damaged("the mark of the byte order is missing")
            self._binary = order, size
            self._position += 4
        self._end()

    def _read_names(self) -> None:
        raw = self._text()
        try:
            text = raw.decode()
        except UnicodeDecodeError:
            text = raw.decode("cp1252", errors="replace")
            self.warnings.append(
                "The group names are not in UTF-8, and were read as Windows-1252. Check their spelling."
            )
        lines = [line.strip() for line in text.split("\n") if line.strip()]
        if not lines or lines[0] != str(len(lines) - 1):
            raise Damaged("it does not hold as many names as it announces")
        for line in lines[1:]:
            entry = _PHYSICAL_NAME.fullmatch(line)
            if not entry:
                raise Damaged(f"{line[:60]!r} is not a dimension, a number and a name in quotes")
            name = entry[3] or entry[4] or ""
            if self._names.setdefault((int(entry[1]), int(entry[2])), name) != name:
                raise Damaged(f"it gives group {entry[2]} of dimension {entry[1]} two names")

    def _read_version_2(self) -> None:
        parametric = self._section == "ParametricNodes"
        if self._binary is None:
            if self._section in ("Elements", "ELM"):
                self._elements += version2.text_elements(self._text(), self._version)
            else:
                self._nodes.append(version2.text_nodes(self._text(), parametric, self._version))
            return
        count = self._line()
        if not re.fullmatch(rb"\d{1,18}", count):
            raise Damaged("it does not start with a count")
        with self._binary_numbers(*self._binary) as numbers:
            if self._section == "Elements":
                self._elements += version2.binary_elements(numbers, int(count))
            else:
                self._nodes.append(version2.binary_nodes(numbers, int(count), parametric))

    def _read_version_4(self) -> None:
        with self._numbers() as numbers:
            if self._section.endswith("Entities") and self._elements:
                raise Damaged("it comes after the elements")
            if self._section == "PartitionedEntities":
                self._partitions = version4.partitions(numbers, self._version, self._physical or {})
                self._physical = {**(self._physical or {}), **self._partitions.physical}
            elif self._section == "Entities":
                self._physical = (self._physical or {}) | version4.entities(numbers, self._version)
            elif self._section == "Nodes":
                for entity, tags, points in version4.nodes(numbers, self._version):
                    self._nodes.append((tags, points))
                    if self._physical is not None:
                        self._physical.setdefault(entity, [])  # as in gmsh, a block of nodes can introduce an entity
            else:
                self._elements += version4.elements(numbers, self._version, self._physical, self._partitions)

    @contextmanager
    def _numbers(self) -> Iterator[Numbers]:
        """The numbers of this section, all of which must be taken."""
        if self._binary is None:
            text = TextNumbers(self._text(), whole=self._section == "Elements")
            yield text
            text.finish()
        else:
            with self._binary_numbers(*self._binary) as binary:
                yield binary

    @contextmanager
    def _binary_numbers(self, byte_order: str, size_bytes: int) -> Iterator[BinaryNumbers]:
        numbers = BinaryNumbers(self._data, self._position, byte_order, size_bytes)
        yield numbers
        self._position = numbers.position
        self._end()

    def _line(self) -> bytes:
        """The next line that is not blank; empty at the end of the file."""
        line = _LINE.match(self._data, self._position)
        assert line  # the pattern matches anywhere
        self._position = line.end()
        return line[1].strip()

    @property
    def _closing(self) -> str:
        return f"${'END' if self._section in ('NOD', 'ELM') else 'End'}{self._section}"

    def _text(self) -> bytes:
        """Everything up to the end of this section."""
        end = self._data.find(self._closing.encode(), self._position)
        if end < 0:
            raise Damaged(f"{self._closing} is missing, as if the file were cut short")
        text, self._position = self._data[self._position : end], end
        self._end()
        return text

    def _end(self) -> None:
        if self._line() != self._closing.encode():
            raise Damaged(f"{self._closing} does not follow its data")
