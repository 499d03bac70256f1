"""The mesh of a Nastran deck, with a group for each property number.

meshio 5.3 takes a node's local coordinates for global ones, skips unknown elements without a word, and refuses files
without BEGIN BULK, such as gmsh's. gmsh drops the groups.
"""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from timberfem.arrays import Ints
from timberfem.errors import MeshError
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.checking.building import unsupported_cells
from timberfem.meshes.checking.checks import counted
from timberfem.meshes.gmsh_cells import GMSH_TYPES
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.numbering import Numbering
from timberfem.meshes.readers.collecting import NOTHING, Collected, by_label, listed, node_order, unsupported_elements
from timberfem.meshes.readers.nastran.cards import Cards, includes
from timberfem.meshes.readers.nastran.grids import SYSTEMS, Grids
from timberfem.meshes.readers.text import Deck

# The cell types that a card can be, by how many of its nodes are given.
_ELEMENTS = {
    **dict.fromkeys(("CROD", "CONROD", "CTUBE", "CBAR", "CBEAM"), ("line",)),
    "CBEAM3": ("line", "line3"),
    **dict.fromkeys(("CTRIA3", "CTRIAR", "CPLSTS3", "CPLSTN3"), ("triangle",)),
    **dict.fromkeys(("CTRIA6", "CPLSTS6", "CPLSTN6"), ("triangle", "triangle6")),
    **dict.fromkeys(("CQUAD4", "CQUADR", "CPLSTS4", "CPLSTN4"), ("quad",)),
    **dict.fromkeys(("CQUAD8", "CPLSTS8", "CPLSTN8"), ("quad", "quad8")),
    **dict.fromkeys(("CQUAD", "CQUAD9"), ("quad", "quad8", "quad9")),
    "CTETRA": ("tetra", "tetra10"),
    "CPENTA": ("wedge", "wedge15", "wedge18"),
    "CHEXA": ("hexahedron", "hexahedron20", "hexahedron27"),
}
_ORDERS = {
    "wedge15": node_order("wedge15", "01 12 20 03 14 25 34 45 53"),
    "hexahedron20": node_order("hexahedron20", "01 12 23 30 04 15 26 37 45 56 67 74"),
    # Nastran has no such elements, but gmsh writes them, in its own order.
    **{kind.name: kind.order for kind in GMSH_TYPES.values() if kind.name in ("wedge18", "hexahedron27")},
}
# The fields of elements that would change the results, and what holds without them.
_UNREAD: dict[str, dict[str, tuple[int, ...]]] = {
    **{name: {"material axes": (5,), "offsets": (6,)} for name in ("CTRIA3", "CTRIAR")},
    **{name: {"material axes": (6,), "offsets": (7,)} for name in ("CQUAD4", "CQUADR")},
    "CTRIA6": {"material axes": (8,), "offsets": (9,)},
    "CQUAD8": {"material axes": (14,), "offsets": (15,)},
    **{name: {"pin flags": (8, 9), "offsets": tuple(range(10, 16))} for name in ("CBAR", "CBEAM")},
}
_INSTEAD = {
    "material axes": "give the grain in the model",
    "offsets": "cells lie at their nodes",
    "pin flags": "give hinges in the model",
}
# The names of elements start with C, but for the rigid ones; so do those of a few other cards.
_ELEMENT = re.compile(
    r"C(?!ORD|SET|REEP|AERO|ONV|ONTACT|ONTPRM|LOAD|SSCHD|YSYM|YJOIN|AMPBLL)\w+|RBE\d|R(BAR|ROD|TRPLT|SPLINE|JOINT)1?|GENEL"
)
_REFUSED = {"SELOC", "SEMPLN", "GRIDB", "GRIDF", "GRIDS", "EGRID", "GRIDG", "CGEN", "INSTNCE", "RELOC"}


def read_nastran(path: Path) -> Mesh:
    return _collect(path).build()


def _collect(path: Path) -> Collected:
    mesh = Collected()
    cards = _bulk(Deck(path, includes), mesh)
    for name in _REFUSED & cards.named.keys():
        raise cards.error(
            cards.named[name][0], f"{name} makes or moves nodes, and is not supported. Export plain GRID cards."
        )
    others = {
        name: len(own) for name, own in cards.named.items() if name not in (*_ELEMENTS, *SYSTEMS, "GRID", "GRDSET")
    }
    if "GRID" not in cards.named:
        raise MeshError("the file has no GRID cards: it is cut short, or is no Nastran deck.")
    if unsupported := {name: count for name, count in others.items() if _ELEMENT.fullmatch(name)}:
        raise unsupported_elements(unsupported)
    grids = Grids(cards)
    mesh.add_nodes(grids.points(), grids.numbers)
    numbers, properties, partial = [NOTHING], [NOTHING], Counter[str]()
    for name in (name for name in cards.named if name in _ELEMENTS):
        for cell_type, own, nodes in _shapes(cards, name):
            if cell_type is None:
                partial[f"{name} with only some of its midside nodes"] += len(own)
                continue
            numbers.append(cards.integers(own, 0, blank=None))
            properties.append(0 * own if name == "CONROD" else cards.integers(own, 1))
            if (missing := grids.numbering.rows(nodes) < 0).any():
                row, column = np.argwhere(missing)[0]
                fault = f"cell {numbers[-1][row]} uses node {nodes[row, column]}, which the mesh does not have."
                raise cards.error(own[row], fault)
            mesh.add_cells(cell_type, grids.numbering.rows(nodes), numbers[-1])
        for what, fields in _UNREAD.get(name, {}).items():
            if count := int(np.any([cards.reals(cards.named[name], field) for field in fields], axis=0).sum()):
                mesh.warnings.append(
                    f"The {what} of {counted(count, name + ' element')} were ignored: {_INSTEAD[what]}."
                )
    if partial:
        raise unsupported_cells(partial)
    Numbering(np.concatenate(numbers), "element")
    labels = np.concatenate(properties)
    mesh.add_labelled("property", np.flatnonzero(labels), labels[labels != 0])
    if others:
        mesh.warnings.append(
            f"These cards were ignored: {listed(others)}. Only nodes, elements and their property numbers are read: "
            "give sections, supports, ties and loads in the model."
        )
    return mesh


def _bulk(deck: Deck, mesh: Collected) -> Cards:
    """A file without BEGIN BULK is bulk data from its start."""
    text = deck.text
    begin = re.search(rb"\n[ \t]*BEGIN[ \t]+BULK[^\n]*", text, re.IGNORECASE)
    start = begin.end() if begin else 0
    end = re.compile(rb"\n[ \t]*ENDDATA", re.IGNORECASE).search(text, start)
    if begin and not end:
        raise MeshError("ENDDATA is missing, as if the file were cut short. If it is whole, add that as its last line.")
    if not end:
        mesh.warnings.append("The file does not end with ENDDATA. Check that it is not cut short.")
    bulk = text[start : end.start() if end else None]
    if further := re.search(rb"\n[ \t]*BEGIN[ \t][^\n]*", bulk, re.IGNORECASE):
        fault = "superelements and modules are not supported. Export the model as one part."
        raise deck.error(text.count(b"\n", 0, start + further.start()), fault)
    return Cards(deck, bulk, text.count(b"\n", 0, start) - 1)


def _shapes(cards: Cards, name: str) -> Iterator[tuple[str | None, Ints, Ints]]:
    """For each cell type among some elements: their cards, and their nodes in our order."""
    own, first = cards.named[name], 1 if name == "CONROD" else 2
    types = {len(CELL_TYPES[cell_type].nodes): cell_type for cell_type in _ELEMENTS[name]}
    columns = [cards.integers(own, first + at, blank=None if at < min(types) else 0) for at in range(max(types))]
    nodes = np.column_stack(columns)
    given = (nodes != 0) | (np.arange(max(types)) < min(types))
    counts = given.sum(axis=1)
    counts[(given[:, 1:] > given[:, :-1]).any(axis=1)] = 0
    for count, rows in by_label(counts):
        cell_type = types.get(count)
        yield cell_type, own[rows], nodes[rows][:, list(_ORDERS.get(cell_type or "", range(count)))]
