"""VTU files: text, base64 or raw data, within the XML or appended, plain or compressed with zlib, LZMA or LZ4.

meshio 5.3 keeps only the cells of a file's last piece, skips voxels, and refuses LZ4 and any file with an array of
strings. It also unpacks all data whatever their size, so no limit could be kept.
"""

import binascii
import lzma
import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from timberfem import limits
from timberfem.errors import MeshError
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.readers.collecting import Collected
from timberfem.meshes.readers.numbers import TOO_SHORT, Damaged, parse_numbers
from timberfem.meshes.readers.text import check_size, content, decoded
from timberfem.meshes.readers.vtk.cells import collected

_NUMBERS = {
    **{f"{sign}Int{8 * size}": f"{sign.lower() or 'i'}{size}" for sign in ("", "U") for size in (1, 2, 4, 8)},
    "Float32": "f4",
    "Float64": "f8",
}
_APPENDED = re.compile(rb"<AppendedData([^<>]{0,200})>\s*_")


def read_vtu(path: Path) -> Mesh:
    return _VtuFile(content(path)).collect().build()


def _lz4(packed: bytes, size: int) -> bytes:
    from vtkmodules.vtkIOCore import vtkLZ4DataCompressor  # comes with pyvista, and needs no OpenGL

    if size > 255 * len(packed):  # its best compression
        return b""
    compressor: Any = vtkLZ4DataCompressor()
    unpacked = bytearray(size)
    compressor.AddObserver("ErrorEvent", lambda *_: None)  # or it would print
    return bytes(unpacked[: compressor.Uncompress(packed, len(packed), unpacked, size)])


# None unpacks more than it is told to.
_UNPACKERS: dict[str, Callable[[bytes, int], bytes]] = {
    "vtkZLibDataCompressor": lambda packed, size: zlib.decompressobj().decompress(packed, size + 1),
    "vtkLZMADataCompressor": lambda packed, size: lzma.LZMADecompressor(memlimit=2**28).decompress(packed, size + 1),
    "vtkLZ4DataCompressor": _lz4,
}


class _Stream:
    """Hands out bytes. In base64, the header and the data may have been encoded together or apart."""

    def __init__(self, data: bytes, position: int, encoded: bool) -> None:
        self._data, self._position, self._encoded = data, position, encoded
        self._spare = b""

    def take(self, count: int) -> bytes:
        length = -((len(self._spare) - count) // 3) * 4 if self._encoded else count
        if length > len(self._data) - self._position:
            raise Damaged(TOO_SHORT)
        taken = self._data[self._position : self._position + length]
        self._position += length
        if self._encoded:
            taken = self._spare + binascii.a2b_base64(taken, strict_mode=True)
            taken, self._spare = taken[:count], taken[count:]
        if len(taken) != count:
            raise Damaged(TOO_SHORT)
        return taken


class _VtuFile:
    def __init__(self, data: bytes) -> None:
        self._data, self._unpacked = data, 0
        self._appended = _APPENDED.search(data)
        text = data[: self._appended.start()] + b"</VTKFile>" if self._appended else data
        if b"<!DOCTYPE" in text or b"\0" in text:
            raise MeshError("this is no VTU file, which is plain XML.")
        if self._appended and b"</VTKFile>" not in data[-200:]:
            raise MeshError("</VTKFile> is missing, as if the file were cut short.")
        try:
            self._root = root = ElementTree.fromstring(
                decoded(text).lstrip()
            )  # editors change the encoding, not its declaration
        except ElementTree.ParseError as error:
            raise MeshError(f"the file is cut short or damaged, or is no VTU file ({error}).") from None
        if root.tag != "VTKFile" or root.get("type") != "UnstructuredGrid":
            raise MeshError(f"it holds {root.get('type', root.tag)[:40]!r}. Save it as one unstructured grid.")
        self._order = ">" if root.get("byte_order") == "BigEndian" else "<"
        self._header = np.dtype(self._order + ("u8" if root.get("header_type") == "UInt64" else "u4"))
        self._compressor = root.get("compressor")
        if self._compressor and self._compressor not in _UNPACKERS:
            raise MeshError(f"the compressor {self._compressor[:40]!r} is not supported. Save the file with zlib.")

    def collect(self) -> Collected:
        pieces = self._root.findall("UnstructuredGrid/Piece")
        counts = [(_count(piece, "NumberOfPoints"), _count(piece, "NumberOfCells")) for piece in pieces]
        limits.NODES.check(sum(points for points, _ in counts), "the file claims")
        limits.CELLS.check(sum(cells for _, cells in counts), "the file claims")
        parts, labels, first_node, first_entry = [], [], 0, 0
        for piece, (points, cells) in zip(pieces, counts, strict=True):
            if not cells:
                continue
            types, ends = (self._integers(piece, name, cells) for name in ("types", "offsets"))
            nodes = self._integers(piece, "connectivity", max(int(ends[-1]), 0))
            if len(outside := np.flatnonzero((nodes < 0) | (nodes >= points))):
                raise MeshError(
                    f"cell {(ends <= outside[0]).sum()} uses node {nodes[outside[0]]}, which the mesh does not have."
                )
            positions = self._values(piece.find("Points/DataArray"), "Points", 3 * points).astype(np.float64)
            parts.append((positions.reshape(-1, 3), types, ends + first_entry, nodes + first_node))
            labels.append(
                {
                    (name := array.get("Name", "array")): self._values(array, name, cells)
                    for array in piece.findall("CellData/DataArray")
                    if "Int" in array.get("type", "") and array.get("NumberOfComponents", "1") in ("1", "")
                }
            )
            first_node, first_entry = first_node + points, first_entry + len(nodes)
        if not parts:
            raise MeshError("the file has no cells.")
        arrays = {name: np.concatenate([own[name] for own in labels if name in own]) for name in labels[0]}
        positions, types, ends, nodes = map(np.concatenate, zip(*parts, strict=True))
        return collected(positions, types, ends, nodes, arrays)

    def _integers(self, piece: ElementTree.Element, name: str, count: int) -> NDArray[np.int64]:
        values = self._values(piece.find(f"Cells/DataArray[@Name='{name}']"), name, count)
        if values.dtype.kind == "f":
            raise Damaged(f"the array {name!r} does not hold whole numbers")
        return values.astype(np.int64, copy=False)

    def _values(self, array: ElementTree.Element | None, name: str, count: int) -> NDArray[Any]:
        """An array, whose length is known beforehand."""
        if array is None or array.get("type") not in _NUMBERS:
            raise Damaged(f"the array {name!r} is missing, or has no type of number")
        dtype = np.dtype(self._order + _NUMBERS[array.attrib["type"]])
        self._unpacked += count * dtype.itemsize
        check_size(self._unpacked, "once unpacked, the file")
        text = "".join([array.text or "", *(child.tail or "" for child in array)]).encode()
        try:
            if array.get("format", "ascii") == "ascii":
                return parse_numbers(text, dtype.kind != "f", count)
            if array.get("format") != "appended":
                stream = _Stream(text.translate(None, b" \t\r\n"), 0, encoded=True)
            elif self._appended:
                stream = _Stream(
                    self._data, self._appended.end() + _count(array, "offset"), b"raw" not in self._appended[1]
                )
            else:
                raise Damaged("the appended data are missing")
            return np.frombuffer(self._bytes(stream, count * dtype.itemsize), dtype)
        except (Damaged, binascii.Error, zlib.error, lzma.LZMAError) as fault:
            raise Damaged(f"in the array {name!r}, {fault}") from None

    def _bytes(self, stream: _Stream, size: int) -> bytes:
        def header(count: int) -> list[int]:
            return np.frombuffer(stream.take(count * self._header.itemsize), self._header).tolist()

        wrong = Damaged("the size of the data is not that of the mesh")
        if not self._compressor:
            if header(1) != [size]:
                raise wrong
            return stream.take(size)
        count, usual, last = header(3)
        if (usual * (count - 1) + (last or usual) if count else 0) != size or count > size:
            raise wrong
        blocks = []
        for index, length in enumerate(header(count)):
            expected = last if last and index == count - 1 else usual
            blocks.append(_UNPACKERS[self._compressor](stream.take(length), expected))
            if len(blocks[-1]) != expected:
                raise wrong
        return b"".join(blocks)


def _count(element: ElementTree.Element, attribute: str) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", value := element.get(attribute, "").strip()):
        raise Damaged(f"{attribute} is {value[:30]!r}, not a count")
    return int(value)
