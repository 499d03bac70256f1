"""MED files, as Salome, code_aster and gmsh write them. Nodes and cells are in families, and families in groups.

meshio 5.3 drops the numbers of nodes and cells, leaves solids inside out, and refuses quad9, hexahedron27 and wedge18
cells. gmsh drops the groups of nodes.
"""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from timberfem import limits
from timberfem.arrays import Ints
from timberfem.errors import MeshError
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.checking.building import unsupported_cells
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.readers.collecting import NOTHING, Collected, by_label, node_order
from timberfem.meshes.readers.text import check_size, decoded

_TYPES = {
    "PO1": "vertex",
    "SE2": "line",
    "SE3": "line3",
    "TR3": "triangle",
    "TR6": "triangle6",
    "QU4": "quad",
    "QU8": "quad8",
    "QU9": "quad9",
    "TE4": "tetra",
    "T10": "tetra10",
    "HE8": "hexahedron",
    "H20": "hexahedron20",
    "H27": "hexahedron27",
    "PE6": "wedge",
    "P15": "wedge15",
    "P18": "wedge18",
}
_UNSUPPORTED = {"PY5": "pyramid", "P13": "pyramid13", "POG": "polygon", "POE": "polyhedron"}
_HEXAHEDRON27 = node_order("hexahedron27", "01 12 23 30 45 56 67 74 04 15 26 37 02 05 16 27 34 46 06")
_NAME_LENGTH = 80
_BEST_COMPRESSION = 1100  # of deflate


def read_med(path: Path) -> Mesh:
    try:
        import h5py
    except ImportError as error:
        raise MeshError(f"reading MED needs the package h5py, which cannot be loaded ({error}). Install it.") from None
    check_size(size := path.stat().st_size, "the file")
    with path.open("rb") as stream:  # given a name, HDF5 would lock the file, and follow links to others
        try:
            with h5py.File(stream, "r") as file:
                mesh = _MedFile(h5py, file, size).collect()
        except (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError, AttributeError) as error:
            raise MeshError(f"the file is damaged, or is no MED file ({error}). Export it again.") from None
    return mesh.build()


class _MedFile:
    def __init__(self, h5py: Any, file: Any, size: int) -> None:
        self._h5py, self._file, self._size = h5py, file, size
        self._unpacked = 0
        self._mesh = Collected()

    def collect(self) -> Collected:
        name, head = self._only(self._child(self._file, "ENS_MAA"), "meshes")
        if head.attrs.get("TYP", 0) or head.attrs.get("REP", 0):
            raise MeshError("the mesh is a structured grid, or not in Cartesian coordinates. Export it unstructured.")
        step = head if "NOE" in head else self._only(head, "time steps")[1]  # version 2 has no steps
        nodes, dimension = self._child(step, "NOE"), int(head.attrs.get("ESP", head.attrs["DIM"]))
        if not 1 <= dimension <= 3:
            raise ValueError(f"its nodes have {dimension} coordinates")
        given = self._table(nodes, "COO", dimension, limits.NODES, np.float64)
        count = len(given)
        self._mesh.add_nodes(np.pad(given, ((0, 0), (0, 3 - dimension))), self._column(nodes, "NUM", count, 1))
        members = {"NOEUD": self._column(nodes, "FAM", count), "ELEME": np.concatenate([NOTHING, *self._cells(step)])}
        holder = self._file.get("FAS") if "FAS" in self._file else None
        families = (
            self._child(head, "FAS") if "FAS" in head else holder and name in holder and self._child(holder, name)
        )
        for kind in ("ELEME", "NOEUD"):
            rows = dict(by_label(members[kind]))
            for number, group in self._families(families, kind):
                own = rows.get(number, NOTHING)
                self._mesh.add_group(group, *((own, NOTHING) if kind == "ELEME" else (NOTHING, own)))
        return self._mesh

    def _cells(self, step: Any) -> Iterator[Ints]:
        """Add the cells of each type, and yield their families."""
        holder = self._child(step, "MAI") if "MAI" in step else {}
        blocks = {code: self._child(holder, code) for code in holder}
        if unsupported := {
            _UNSUPPORTED.get(code, code): self._count(block) for code, block in blocks.items() if code not in _TYPES
        }:
            raise unsupported_cells(unsupported)
        for code, block in blocks.items():
            kind = CELL_TYPES[_TYPES[code]]
            nodes = self._table(block, "NOD", len(kind.nodes), limits.CELLS, np.int64) - 1  # places, not numbers
            if kind.dimension == 3:  # the first face runs the other way round
                nodes = (nodes[:, _HEXAHEDRON27] if code == "H27" else nodes)[:, kind.mirrored]
            numbers = self._column(block, "NUM", len(nodes), self._mesh.cell_count + 1)
            self._mesh.add_cells(kind.name, nodes, numbers)
            yield self._column(block, "FAM", len(nodes))

    def _families(self, families: Any, kind: str) -> Iterator[tuple[int, str]]:
        """Each family's number with each of its groups."""
        holder = self._child(families, kind) if families and kind in families else {}
        for family in (self._child(holder, name) for name in holder):
            if "GRO" in family:
                names = self._values(self._child(self._child(family, "GRO"), "NOM")).tobytes()
                for at in range(0, len(names), _NAME_LENGTH):
                    if name := decoded(names[at : at + _NAME_LENGTH].partition(b"\0")[0]).strip():
                        yield int(family.attrs["NUM"]), name

    def _only(self, holder: Any, nouns: str) -> tuple[str, Any]:
        names = list(holder)
        if len(names) != 1:
            raise MeshError(f"the file has {len(names)} {nouns} ({', '.join(map(str, names[:9]))}). Export just one.")
        return names[0], self._child(holder, names[0])

    def _child(self, holder: Any, name: str) -> Any:
        if not isinstance(holder.get(name, getlink=True), self._h5py.HardLink):
            raise KeyError(f"it lacks {name}")
        return holder[name]

    def _count(self, block: Any) -> int:
        """Of cells of any type. Polygons and polyhedra have an index that is one longer."""
        if index := next((name for name in ("IFN", "INN") if name in block), None):
            return int(self._child(block, index).shape[0]) - 1
        return int(self._child(block, "NOD").attrs["NBR"])

    def _table(self, holder: Any, name: str, width: int, limit: limits.Limit, dtype: Any) -> NDArray[Any]:
        """It is stored column by column."""
        data = self._child(holder, name)
        limit.check(math.prod(data.shape) // width, "the file claims")
        values = self._values(data).astype(dtype, casting="same_kind")
        if values.size != width * int(data.attrs.get("NBR", values.size // width)):
            raise ValueError(f"{data.name} does not hold what it announces")
        return values.reshape(width, -1).T

    def _column(self, holder: Any, name: str, count: int, first: int = 0) -> Ints:
        """If it is not there: numbers that count up from `first`, or zeros."""
        if name not in holder:
            return np.arange(first, first + count) if first else np.zeros(count, dtype=np.int64)
        data = self._child(holder, name)
        if data.shape != (count,):
            raise ValueError(f"{data.name} does not hold {count} values")
        return self._values(data).astype(np.int64, casting="same_kind")

    def _values(self, data: Any) -> NDArray[Any]:
        if data.is_virtual or data.external or data.dtype.base.kind not in "iufS":
            raise ValueError(f"{data.name} does not hold plain numbers")
        size = math.prod(data.shape) * data.dtype.itemsize
        self._unpacked += max(size, math.prod(data.chunks or [0]) * data.dtype.itemsize)
        check_size(self._unpacked, "once unpacked, the file")
        if size > min(data.id.get_storage_size(), self._size) * (_BEST_COMPRESSION if data.compression else 1):
            raise ValueError(f"{data.name} holds less data than it announces")
        return np.asarray(data[()])
