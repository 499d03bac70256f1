"""Element types by their shape, with the order of their nodes and the names of their sides."""

import re
from typing import NamedTuple

import numpy as np

from timberfem.arrays import Ints
from timberfem.errors import MeshError
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.readers.abaqus.keywords import Keyword
from timberfem.meshes.readers.collecting import node_order

# The start of a type's name, which goes on with the count of its nodes and any suffix.
_FAMILIES = {
    "plane": (2, "CPS|CPE|CPEG|DC2D|AC2D"),
    "axisymmetric": (2, "CAX|CGAX|DCAX"),
    "shell": (2, "S|STRI|DS|M3D|SFM3D"),
    "rigid": (2, "R3D"),
    "solid": (3, "C3D|DC3D|AC3D|SC|CSS"),
    "truss": (1, "T2D|T3D|DC1D"),
}
_ORDERS = {
    "line3": (0, 2, 1),
    "hexahedron27": node_order("hexahedron27", "01 12 23 30 45 56 67 74 04 15 26 37 06 02 46 05 16 27 34"),
}
_FACES = {"tetra": "012 013 123 023", "wedge": "012 345 0134 1245 0235", "hexahedron": "0123 4567 0145 1256 2367 0347"}
WHOLE = -1  # in place of a side: the element itself


class ElementType(NamedTuple):
    cell_type: str
    family: str


def element_type(name: str) -> ElementType | None:
    if beam := re.fullmatch(r"(?:B|PIPE)[23]([123])(?:[A-Z]\w*)?", name):
        return ElementType("line3" if beam[1] == "2" else "line", "beam")
    for family, (dimension, starts) in _FAMILIES.items():
        if match := re.fullmatch(rf"(?:{starts})(\d\d?)(?:[A-Z]\w*)?", name.replace("STRI65", "STRI6")):
            for kind in CELL_TYPES.values():
                if (kind.dimension, len(kind.nodes)) == (dimension, int(match[1])):
                    return ElementType(kind.name, family)
    return None


def element_count(keyword: Keyword) -> int:
    """Of a type whose count of nodes is not known: a line that ends with a comma goes on."""
    lines = len(re.findall(rb"\n[ \t]*\S", keyword.data))
    return len(re.findall(rb"[^\s,][ \t]*(?:\n|\Z)", keyword.data)) or lines


def element_table(keyword: Keyword, kind: ElementType) -> tuple[Ints, Ints]:
    """The elements' numbers, and their nodes' numbers in our order."""
    values, bounds = keyword.numbers(whole=True)
    count = len(CELL_TYPES[kind.cell_type].nodes)
    lengths = np.diff(bounds)
    if kind.family == "beam" and ((lengths == count + 1) | (lengths == count + 2)).all():
        starts = bounds[:-1]  # a further node only turns the cross-section
    else:
        starts = np.arange(0, len(values), count + 1)
        lines = np.searchsorted(bounds, starts + count + 1).clip(max=len(lengths))
        if (wrong := bounds[lines] != starts + count + 1).any():
            start = starts[wrong.argmax()]
            fault = f"element {values[start]} does not have the {count} nodes of its type"
            raise keyword.fault(int(np.searchsorted(bounds, start)), fault)
    return values[starts], values[starts[:, None] + 1 + np.array(_ORDERS.get(kind.cell_type, range(count)))]


def side_named(label: str, kind: ElementType) -> int:
    """Which of the cell type's facets a label of *SURFACE means."""
    cell = CELL_TYPES[kind.cell_type]
    sheet = kind.family in ("shell", "rigid")
    if cell.dimension < 3 and label in ("SPOS", "SNEG", "SP", "SN"):
        return WHOLE
    if match := re.fullmatch(r"([SE])([1-6])", label):
        index = int(match[2]) - 1
        if cell.dimension == 3 and match[1] == "S" and index < len(cell.facets):
            corners = set(map(int, _FACES[cell.shape].split()[index]))
            return next(at for at, facet in enumerate(cell.facets) if {n for n in facet if n < cell.corners} == corners)
        if sheet and match[1] == "S":  # CalculiX counts the two faces of a shell before its edges
            index = max(index - 2, WHOLE)
        if cell.dimension == 2 and index < len(cell.facets):
            return index
    raise MeshError(f"the side {label!r} is not supported for {kind.family} elements of the shape {cell.name}.")
