"""Bricks and wedges from a plane mesh."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.errors import MeshError
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.checking.building import build_mesh
from timberfem.meshes.generation import grid_axis
from timberfem.meshes.grading import check_planned
from timberfem.meshes.mesh import Group, Mesh

Pieces = Mapping[str, Sequence[tuple[str, int]]]

_SWEPT = {
    "vertex": "line",
    "line": "quad",
    "line3": "quad8",
    "triangle": "wedge",
    "triangle6": "wedge15",
    "quad": "hexahedron",
    "quad8": "hexahedron20",
    "quad9": "hexahedron27",
}
_BESIDE_QUAD9 = {"line3": "quad9", "triangle6": "wedge18"}  # their faces need a centre node too


def extrude(
    mesh: Mesh,
    zs: Sequence[Floats],
    swept: Pieces | None = None,
    placed: Pieces | None = None,
    mapping: Callable[[Floats], Floats] | None = None,
) -> Mesh:
    """Sweep a mesh in the x-y plane along z. `zs[k]` holds the ascending cell boundaries of the k-th interval.

    Each new group lists pairs of a group of the plane mesh and an index k. In `swept`, that group is drawn through
    interval k: surfaces become volumes, curves surfaces and points lines. What is in no group stays empty; without
    `swept`, the whole mesh goes through all intervals and its groups keep their names. In `placed`, the group is laid
    on the level at which interval k starts, or for k = len(zs) on the last. `mapping` moves all nodes [node, 3].
    """
    if mesh.dimension != 2 or not mesh.is_plane:
        raise MeshError("only a mesh of surface cells in the x-y plane can be extruded.")
    starts, levels = grid_axis(zs, "zs")
    check_planned(len(mesh.points) * (starts[-1] + 1))
    solid = _Extrusion(mesh)
    if swept is None:
        everything = {name: np.arange(len(cells)) for name, cells in mesh.blocks(2).items()}
        solid.sweep(None, everything, np.arange(starts[-1]))
        swept = {name: [(name, k) for k in range(len(zs))] for name in mesh.groups}
    for name, pieces in swept.items():
        for source, k in pieces:
            solid.sweep(name, _source(mesh, name, source, k, len(zs)), np.arange(starts[k], starts[k + 1]))
    for name, pieces in (placed or {}).items():
        for source, k in pieces:
            solid.place(name, _source(mesh, name, source, k, len(zs) + 1), starts[k])
    nodes, cells, groups = solid.collect()
    level, node = np.divmod(nodes, len(mesh.points))
    points = np.column_stack([mesh.points[node, :2], levels[level]])
    return build_mesh(points if mapping is None else mapping(points), cells, groups)


def _source(mesh: Mesh, name: str, source: str, index: int, count: int) -> Mapping[str, Ints]:
    if source not in mesh.groups:
        raise MeshError(f"group '{name}' is made from '{source}', which the plane mesh does not have.")
    if not 0 <= index < count:
        raise MeshError(f"the index {index} of group '{name}' lies outside zs.")
    return mesh.groups[source].cells


class _Extrusion:
    """Collects cells whose nodes count as level * (nodes of the plane) + node, with two levels to a layer of cells."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh, self._types = mesh, dict(_SWEPT)
        if any(CELL_TYPES[name].order == 2 for name in mesh.cells):
            self._types["vertex"] = "line3"
        if "quad9" in mesh.cells:
            self._types |= _BESIDE_QUAD9
        self._parts: dict[str, list[tuple[str | None, Ints]]] = {}

    def sweep(self, group: str | None, cells: Mapping[str, Ints], layers: Ints) -> None:
        for name, rows in cells.items():
            base, kind = CELL_TYPES[name], CELL_TYPES[self._types[name]]
            below = self._mesh.cells[name][rows][:, [base.nodes.index(node[:-1]) for node in kind.nodes]]
            levels = 2 * layers[:, None, None] + np.array([int(node[-1]) + 1 for node in kind.nodes])
            nodes = levels * len(self._mesh.points) + below
            self._parts.setdefault(kind.name, []).append((group, nodes.reshape(-1, len(kind.nodes))))

    def place(self, group: str, cells: Mapping[str, Ints], layer: int) -> None:
        for name, rows in cells.items():
            nodes = 2 * layer * len(self._mesh.points) + self._mesh.as_given(name)[rows]
            self._parts.setdefault(name, []).append((group, nodes))

    def collect(self) -> tuple[Ints, dict[str, Ints], dict[str, Group]]:
        """The nodes that are used, the cells in terms of these, each once, and the groups."""
        cells = {}
        members: dict[str, dict[str, Ints]] = {}
        for name, parts in self._parts.items():
            cells[name], rows = np.unique(np.concatenate([nodes for _, nodes in parts]), axis=0, return_inverse=True)
            ends = np.cumsum([len(nodes) for _, nodes in parts])
            for (group, _), some in zip(parts, np.split(rows.ravel(), ends[:-1]), strict=True):
                if group is not None:
                    known = members.setdefault(group, {})
                    known[name] = np.concatenate([known.get(name, some[:0]), some])
        used = np.unique(np.concatenate([np.empty(0, dtype=np.int64), *(block.ravel() for block in cells.values())]))
        groups = {name: Group(rows) for name, rows in members.items()}
        return used, {name: np.searchsorted(used, block) for name, block in cells.items()}, groups
