"""Open a mesh along curves, for cracks and joints."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from timberfem.arrays import Ints
from timberfem.errors import InputError
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.finding.selection import Selection
from timberfem.meshes.geometry import Patch
from timberfem.meshes.mesh import Group, Mesh
from timberfem.meshes.topology import Topology, components, moved, topology_of


@dataclass(frozen=True, eq=False)
class Faces:
    """The two faces of some opened edges. `left.nodes` and `right.nodes` match, and are the same node at a tip.

    Both run in the direction of the left face, so the normal to the right of it points across the gap.
    """

    left: Patch
    right: Patch


class _Cut(NamedTuple):
    mesh: Mesh
    source: Ints  # the node of the uncut mesh that each node stands for
    faces: list[list[Faces]]


# A cut does not depend on where the nodes lie, so it serves every mesh of one topology.
_last_cut: WeakKeyDictionary[Topology, tuple[list[bytes], _Cut]] = WeakKeyDictionary()


def inner_edges(selection: Selection) -> Ints:
    """The half-edges of a curve that is to be opened, one per edge. Raises InputError where that cannot be done."""
    mesh, topology = selection.mesh, topology_of(selection.mesh)
    if not selection.edges or selection.surfaces:
        raise InputError("must be a curve of the mesh; make it a physical curve that is embedded in the surface")
    for patch in selection.edges:
        partial = np.zeros(len(patch.nodes), dtype=bool) if patch.spans is None else np.diff(patch.spans)[:, 0] < 2
        for faulty, fault in (
            (patch.owners < 0, "leaves the body, or is not embedded in its cells,"),
            (patch.on_boundary, "lies on the boundary of the body (give the mesh uncut)"),
            (partial, "ends within an edge (it must end at a corner of a cell)"),
        ):
            if faulty.any():
                start, end = map(mesh.node_text, patch.nodes[faulty.argmax(), :2])
                raise InputError(f"the curve {fault} between {start} and {end}")
    return np.concatenate([topology.find(patch.nodes) for patch in selection.edges])


def cut_open(mesh: Mesh, curves: Sequence[Ints]) -> tuple[Mesh, list[list[Faces]]]:
    """A mesh in which no cells share nodes across the curves, given as half-edges, and the faces of each curve.

    The cells around a node that still reach each other across uncut edges keep one copy of it. So a mouth opens,
    a tip stays whole, and crossing curves need no special care. Cells keep their rows; copies come last.
    """
    topology, key = topology_of(mesh), [curve.tobytes() for curve in curves]
    last = _last_cut.get(topology)
    if last is None or last[0] != key:
        last = _last_cut[topology] = key, _cut(mesh, topology, curves)
    cut, source, faces = last[1]
    return moved(cut, mesh.points[source]), faces


def _cut(mesh: Mesh, topology: Topology, curves: Sequence[Ints]) -> _Cut:
    opened = np.concatenate(curves)
    opened = np.concatenate([opened, topology.twins[opened]])
    renumbered, originals = _split_nodes(mesh, topology, opened)
    cells = dict(mesh.cells)
    for name, first in topology.first_cell.items():
        cells[name] = renumbered(first + np.arange(len(cells[name]))[:, None], cells[name])
    sides = renumbered(topology.owners[:, None], topology.nodes)
    numbers, groups = dict(mesh.cell_numbers), dict(mesh.groups)
    doubled: Ints
    further: Ints
    for name in [*mesh.blocks(0), *mesh.blocks(1)]:
        if name == "vertex":
            doubled, copies = np.nonzero(cells[name] == originals)
            further = len(mesh.points) + copies[:, None]
        else:
            cells[name], doubled, further = _follow_edges(topology, cells[name], opened, renumbered)
        groups = {key: _with_copies(group, name, doubled, len(cells[name])) for key, group in groups.items()}
        cells[name] = np.concatenate([cells[name], further])
        numbers[name] = np.concatenate([numbers[name], numbers[name][doubled]])
    source = np.concatenate([np.arange(len(mesh.points)), originals])
    for key, group in groups.items():
        if group.node_set is not None:
            groups[key] = replace(group, node_set=np.flatnonzero(np.isin(source, group.node_set)))
    cut = replace(
        mesh,
        points=mesh.points[source],
        node_numbers=mesh.node_numbers[source],
        cells=cells,
        cell_numbers=numbers,
        groups=groups,
    )
    return _Cut(cut, source, [_faces(topology, sides, curve) for curve in curves])


@dataclass(frozen=True, eq=False)
class _Renumbering:
    """The new node for each pair of a surface cell and one of its nodes that lies on a cut."""

    node_count: int
    pairs: Ints  # sorted keys: cell * node_count + node
    nodes: Ints

    def index(self, cells: Ints, nodes: Ints) -> Ints:
        keys = cells * self.node_count + nodes
        at = np.minimum(np.searchsorted(self.pairs, keys), len(self.pairs) - 1)
        return np.where((self.pairs[at] == keys) & (nodes >= 0), at, -1)

    def __call__(self, cells: Ints, nodes: Ints) -> Ints:
        at = self.index(cells, nodes)
        return np.where(at >= 0, self.nodes[at], nodes)


def _split_nodes(mesh: Mesh, topology: Topology, opened: Ints) -> tuple[_Renumbering, Ints]:
    count = len(mesh.points)
    on_cut = np.zeros(count + 1, dtype=bool)
    on_cut[topology.nodes[opened]] = True
    on_cut[-1] = False  # the missing middle of a straight edge
    keys = []
    for name, cells in topology.blocks.items():
        rows, columns = np.nonzero(on_cut[cells])
        keys.append((topology.first_cell[name] + rows) * count + cells[rows, columns])
    pairs = np.unique(np.concatenate(keys))
    old = _Renumbering(count, pairs, pairs % count)

    whole = topology.twins >= 0
    whole[opened] = False
    edge, end = np.nonzero(on_cut[topology.nodes[:, :2]] & whole[:, None])
    here, there = (old.index(topology.owners[side], topology.nodes[edge, end]) for side in (edge, topology.twins[edge]))
    fan = components(len(pairs), here, there)
    node_of_fan = np.empty(fan.max() + 1, dtype=np.int64)
    node_of_fan[fan] = old.nodes
    is_copy = np.ones(len(node_of_fan), dtype=bool)
    is_copy[np.unique(node_of_fan, return_index=True)[1]] = False
    originals = node_of_fan[is_copy]
    node_of_fan[is_copy] = count + np.arange(len(originals))
    return replace(old, nodes=node_of_fan[fan]), originals


def _follow_edges(topology: Topology, lines: Ints, opened: Ints, renumbered: _Renumbering) -> tuple[Ints, Ints, Ints]:
    """Lines move with the cell that they are an edge of; one on a cut is doubled, to lie on both faces."""
    found = topology.find(lines)
    moved = np.where((found >= 0)[:, None], renumbered(topology.owners[found][:, None], lines), lines)
    doubled = np.flatnonzero(np.isin(found, opened))
    return moved, doubled, renumbered(topology.owners[topology.twins[found[doubled]]][:, None], lines[doubled])


def _with_copies(group: Group, cell_type: str, doubled: Ints, first_copy: int) -> Group:
    if cell_type not in group.cells:
        return group
    rows = group.cells[cell_type]
    copies = first_copy + np.flatnonzero(np.isin(doubled, rows))
    return replace(group, cells={**group.cells, cell_type: np.concatenate([rows, copies])})


def _faces(topology: Topology, sides: Ints, curve: Ints) -> list[Faces]:
    twins = topology.twins[curve]
    left, right = sides[curve], sides[twins][:, [1, 0, 2]]
    curved = np.minimum(left[:, 2], right[:, 2]) >= 0
    faces = []
    for name, rows in (("line", ~curved), ("line3", curved)):
        cell_type, outer = CELL_TYPES[name], np.ones(int(rows.sum()), dtype=bool)
        if rows.any():
            a, b = (
                Patch(cell_type, nodes[rows, : len(cell_type.nodes)], topology.owners[half_edges[rows]], outer)
                for nodes, half_edges in ((left, curve), (right, twins))
            )
            faces.append(Faces(a, b))
    return faces
