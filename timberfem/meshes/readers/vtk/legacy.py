"""VTK's legacy files up to version 5.1, as text or binary: unstructured grids and polygonal data.

meshio 5.3 refuses polygonal data, which is how VTK saves surfaces, any file with an array of strings, and gmsh's binary
files with groups.
"""

import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote_to_bytes

import numpy as np
from numpy.typing import NDArray

from timberfem import limits
from timberfem.arrays import Ints
from timberfem.errors import MeshError
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.readers.collecting import NOTHING, Collected
from timberfem.meshes.readers.numbers import TOO_SHORT, Damaged, parse_numbers
from timberfem.meshes.readers.text import content, decoded, quoted
from timberfem.meshes.readers.vtk.cells import collected

_HEAD = re.compile(
    rb"\s*# vtk DataFile Version *(\d)[^\n]*\n[^\n]*\n\s*(ASCII|BINARY)\s+DATASET\s+(\w+)", re.IGNORECASE
)
_LINE = re.compile(rb"\s*([^\n]{0,1000})\n?")
_NUMBERS = {
    "char": "i1",
    "signed_char": "i1",
    "short": "i2",
    "int": "i4",
    "long": "i8",
    "vtkidtype": "i4",
    "bit": "u1",
    "unsigned_char": "u1",
    "unsigned_short": "u2",
    "unsigned_int": "u4",
    "unsigned_long": "u8",
    **{f"vtktype{sign}int{8 * size}": f"{sign or 'i'}{size}" for sign in ("", "u") for size in (1, 2, 4, 8)},
    "float": "f4",
    "double": "f8",
    "vtktypefloat32": "f4",
    "vtktypefloat64": "f8",
}
_POLYGONAL = {"VERTICES": 2, "LINES": 4, "POLYGONS": 7, "TRIANGLE_STRIPS": 6}  # in the order of their cell data
_COMPONENTS = {
    "VECTORS": 3,
    "NORMALS": 3,
    "TENSORS": 9,
    "TENSORS6": 6,
    "GLOBAL_IDS": 1,
    "PEDIGREE_IDS": 1,
    "EDGE_FLAGS": 1,
}


def read_vtk(path: Path) -> Mesh:
    return _LegacyFile(content(path)).collect().build()


class _LegacyFile:
    def __init__(self, data: bytes) -> None:
        head = _HEAD.match(data)
        if not head:
            raise MeshError(
                "this is no legacy VTK file, which starts with '# vtk DataFile Version', or it is cut short."
            )
        if head[3].upper() not in (b"UNSTRUCTURED_GRID", b"POLYDATA"):
            raise MeshError(f"it holds {quoted(head[3])}. Save it as an unstructured grid.")
        self._data, self._position, self._start = data, head.end(), head.end()
        self._has_offsets, self._binary = int(head[1]) >= 5, head[2].upper() == b"BINARY"
        self._points = np.empty((0, 3))
        self._cells: dict[str, tuple[Ints, Ints]] = {}  # the sizes of the cells, and their nodes
        self._types = NOTHING
        self._count, self._of_cells = 0, False  # what the arrays that follow belong to
        self._arrays: dict[str, NDArray[Any]] = {}

    def collect(self) -> Collected:
        try:
            while words := self._words():
                try:
                    self._read_section(words[0].upper(), words[1:])
                except (IndexError, ValueError):
                    raise Damaged(f"{' '.join(words)[:60]!r} lacks a name, a count or a type") from None
        except Damaged as fault:
            line = self._data.count(b"\n", 0, self._start) + 1 + fault.line
            raise MeshError(f"{'' if self._binary else f'line {line}: '}the file is damaged: {fault}.") from None
        names = ["CELLS"] if "CELLS" in self._cells else [name for name in _POLYGONAL if name in self._cells]
        sizes, nodes = (np.concatenate([NOTHING, *(self._cells[name][part] for name in names)]) for part in (0, 1))
        if names and "CELLS" not in names:
            self._types = np.concatenate([np.full(len(self._cells[name][0]), _POLYGONAL[name]) for name in names])
        return collected(self._points, self._types, np.cumsum(sizes), nodes, self._arrays)

    def _read_section(self, key: str, words: list[str]) -> None:
        if key == "POINTS":
            limits.NODES.check(count := _count(words[0]), "the file claims")
            self._points = self._values(3 * count, words[1]).reshape(count, 3).astype(np.float64)
        elif key == "CELLS" or key in _POLYGONAL:
            limits.CELLS.check(count := _count(words[0]), "the file claims")
            if self._has_offsets:
                offsets = self._integers(count, self._expect("OFFSETS")[0])
                self._cells[key] = np.diff(offsets), self._integers(_count(words[1]), self._expect("CONNECTIVITY")[0])
            else:
                self._cells[key] = _unpacked(self._integers(_count(words[1]), "int"), count)
        elif key == "CELL_TYPES":
            self._types = self._integers(_count(words[0]), "int")
        elif key in ("CELL_DATA", "POINT_DATA"):
            self._count, self._of_cells = _count(words[0]), key == "CELL_DATA"
        elif key == "SCALARS":
            self._expect("LOOKUP_TABLE")
            self._read_array(words[0], _count(words[2]) if len(words) > 2 else 1, self._count, words[1])
        elif key == "FIELD":
            for _ in range(_count(words[1])):
                if (array := self._words()) != ["NULL_ARRAY"]:
                    self._read_array(array[0], _count(array[1]), _count(array[2]), array[3])
        elif key in _COMPONENTS:
            self._read_array("", _COMPONENTS[key], self._count, words[1])
        elif key == "TEXTURE_COORDINATES":
            self._values(_count(words[1]) * self._count, words[2])
        elif key in ("COLOR_SCALARS", "LOOKUP_TABLE"):
            count = _count(words[1]) * (4 if key == "LOOKUP_TABLE" else self._count)
            self._values(count, "unsigned_char" if self._binary else "float")
        else:
            raise Damaged(f"it has {key[:30]!r} where a section should start")

    def _read_array(self, name: str, components: int, count: int, kind: str) -> None:
        if kind.lower() in ("string", "utf8_string"):
            self._skip_strings(components * count)
            return
        values = self._values(components * count, kind)
        if name and self._of_cells and components == 1 and values.dtype.kind in "iu":
            self._arrays[decoded(unquote_to_bytes(name))] = values

    def _words(self) -> list[str]:
        """Of the next line that is not blank, and is no part of an array's METADATA."""
        while True:
            line = _LINE.match(self._data, self._position)
            assert line  # the pattern matches anywhere
            self._start, self._position = line.start(1), line.end()
            if line[1].strip() != b"METADATA":
                return decoded(line[1]).split()
            end = re.compile(rb"\n\r?\n").search(self._data, line.end(1))
            self._position = end.end() if end else len(self._data)

    def _expect(self, key: str) -> list[str]:
        words = self._words()
        if not words or words[0].upper() != key:
            raise Damaged(f"{key} is missing")
        return words[1:]

    def _integers(self, count: int, kind: str) -> Ints:
        values = self._values(count, kind)
        if values.dtype.kind not in "iu":
            raise Damaged("the cells are not given by whole numbers")
        return values.astype(np.int64, copy=False)

    def _values(self, count: int, kind: str) -> NDArray[Any]:
        if kind.lower() not in _NUMBERS:
            raise Damaged(f"{kind[:30]!r} is no type of number")
        dtype, start = np.dtype(">" + _NUMBERS[kind.lower()]), self._position
        if self._binary:
            bits = kind.lower() == "bit"
            self._position += (count + 7) // 8 if bits else count * dtype.itemsize
            if self._position > len(self._data):
                raise Damaged(TOO_SHORT)
            values = np.frombuffer(self._data[start : self._position], dtype)
            return np.unpackbits(values)[:count] if bits else values
        self._start, self._position = start, self._after_words(count)
        return parse_numbers(self._data[start : self._position], dtype.kind != "f", count)

    def _after_words(self, count: int) -> int:
        """Where so many more words end."""
        position = self._position
        while count:
            window = np.frombuffer(self._data[position : position + min(32 * count, 2**20) + 1].ljust(2), np.uint8)
            last = position + len(window) >= len(self._data)
            blank = np.append(window <= ord(" "), np.ones(int(last), dtype=bool))
            ends = np.flatnonzero(~blank[:-1] & blank[1:])
            if len(ends) >= count:
                return position + int(ends[count - 1]) + 1
            if last:
                raise Damaged(TOO_SHORT)
            position, count = position + len(window) - 1, count - len(ends)
        return position

    def _skip_strings(self, count: int) -> None:
        """In text each has a line. In binary its length comes first, in as many bytes as two leading bits say."""
        for _ in range(count):
            start = self._position
            if start >= len(self._data):
                raise Damaged(TOO_SHORT)
            if self._binary:
                size = 8 >> (self._data[start] >> 6)
                self._position += size + int.from_bytes(self._data[start : start + size]) % 2 ** (8 * size - 2)
            else:
                self._position = self._data.find(b"\n", start) + 1 or len(self._data)
        self._position = min(self._position, len(self._data))


def _count(word: str) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", word):
        raise ValueError
    return int(word)


def _unpacked(values: Ints, count: int) -> tuple[Ints, Ints]:
    """The sizes and nodes of cells, from a list in which each cell's size comes before its nodes.

    Each block of the list is followed from all its places at once, by jumps that double in length.
    """
    is_size, position = np.zeros(len(values), dtype=bool), 0
    while position < len(values):
        block = values[position : position + 2**15].clip(0, len(values))
        if (block[:: block[0] + 1] == block[0]).all():
            starts = np.arange(0, len(block), block[0] + 1)
        else:
            jumps = np.append(np.minimum(np.arange(len(block)) + block + 1, len(block)), len(block))
            starts = np.zeros(1, dtype=np.int64)
            while jumps[0] < len(block):
                starts, jumps = np.concatenate([starts, jumps[starts]]), jumps[jumps]
            starts = starts[starts < len(block)]
        is_size[position + starts] = True
        position += int(starts[-1] + block[starts[-1]]) + 1
    if position != len(values) or is_size.sum() != count:
        raise Damaged("the list of cells does not hold as many as it announces")
    return values[is_size], values[~is_size]
