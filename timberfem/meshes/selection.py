"""Parts of a mesh, chosen by group or by position."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from timberfem.arrays import Bools, Floats, Ints, point_text
from timberfem.errors import InputError
from timberfem.inputs.definition import suggestion
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.geometry import Patch
from timberfem.meshes.mesh import Group, Mesh
from timberfem.meshes.topology import topology_of

TOLERANCE = 1e-6  # of the mesh's size: what counts as the same coordinate, enough for files in single precision


@dataclass(frozen=True, eq=False)
class Selection:
    """Cells of a mesh, given as rows by type, and further nodes. `box` [axis, (low, high)] is set for a position."""

    mesh: Mesh
    cells: Mapping[str, Ints]
    extra_nodes: Ints
    box: Floats | None = None

    @cached_property
    def nodes(self) -> Ints:
        """Every selected node, sorted."""
        if self.box is not None:
            return self.extra_nodes
        on_edges = [patch.nodes.ravel() for patch in self.edges]
        return np.unique(np.concatenate([self.mesh.nodes_of(self.cells), self.extra_nodes, *on_edges]))

    def rows(self, dimension: int) -> dict[str, Ints]:
        return {name: rows for name, rows in self.cells.items() if CELL_TYPES[name].dimension == dimension}

    @cached_property
    def surfaces(self) -> list[Patch]:
        first = topology_of(self.mesh).first_cell
        return [
            Patch(CELL_TYPES[name], self.mesh.cells[name][rows], first[name] + rows, np.zeros(len(rows), dtype=bool))
            for name, rows in self.rows(2).items()
        ]

    @cached_property
    def edges(self) -> list[Patch]:
        """The selected edges and lines, each once. A position takes in the part of an edge that lies within it."""
        mesh, topology = self.mesh, topology_of(self.mesh)
        half_edges: list[Ints] = [np.empty(0, dtype=np.int64)]
        patches = []
        if self.box is None:
            lines = {name: mesh.cells[name][rows] for name, rows in self.rows(1).items()}
        else:
            half_edges.append(np.flatnonzero(_meets(mesh, topology.nodes, self.box)))
            lines = {name: cells[_meets(mesh, cells, self.box)] for name, cells in mesh.blocks(1).items()}
        for name, cells in lines.items():
            found = topology.find(cells)
            half_edges.append(found[found >= 0])
            if free := int((found < 0).sum()):
                patches.append(Patch(CELL_TYPES[name], cells[found < 0], np.full(free, -1), np.ones(free, dtype=bool)))
        every = np.concatenate(half_edges)
        patches += topology.edges(np.unique(np.maximum(every, topology.twins[every])))
        if self.box is not None:
            patches = [_clip(mesh, patch, self.box) for patch in patches]
        return [patch for patch in patches if len(patch.nodes)]

    @property
    def is_region(self) -> bool:
        """Whether this is a position that fixes neither x nor y."""
        return self.box is not None and bool((self.box[:2, 0] < self.box[:2, 1]).all())

    def cut_cells(self) -> int:
        """How many surface cells the border of a region runs through."""
        if self.box is None or not self.is_region:
            return 0
        inner = self.box + TOLERANCE * self.mesh.size * np.array([2, -2])
        inner[2] = -np.inf, np.inf
        met = sum(int(_meets(self.mesh, cells, inner).sum()) for cells in self.mesh.blocks(2).values())
        return max(met - sum(map(len, self.rows(2).values())), 0)


def select_groups(mesh: Mesh, names: Sequence[str | int], points: Mapping[str, int] | None = None) -> Selection:
    """The union of some groups. `points` names nodes that the model has added to the mesh."""
    points = points or {}
    cells: dict[str, Ints] = {}
    for name in names:
        for cell_type, rows in ({} if name in points else find_group(mesh, name, list(points)).cells).items():
            cells[cell_type] = np.union1d(cells[cell_type], rows) if cell_type in cells else rows
    return Selection(mesh, cells, np.array([points[str(name)] for name in names if name in points], dtype=np.int64))


def find_group(mesh: Mesh, name: str | int, other_names: Sequence[str] = ()) -> Group:
    """The group of this name or, failing that, of this number."""
    found = [str(name)] if str(name) in mesh.groups else []
    if not found and str(name).isdecimal():
        found = [known for known, group in mesh.groups.items() if int(name) in group.numbers]
    if len(found) > 1:
        raise InputError(f"the number {name} stands for several groups; name one of them: {', '.join(found)}")
    if not found:
        known = [*mesh.groups, *other_names]
        hint = suggestion(str(name), known, "groups")
        listing = f" Known groups: {', '.join(known)}" if hint.endswith("?") else ""
        raise InputError(f"the mesh has no group {name!r}; {hint}{listing}")
    if not any(map(len, mesh.groups[found[0]].cells.values())):
        raise InputError(f"the group {name!r} is empty; the mesh's groups are {', '.join(mesh.groups)}")
    return mesh.groups[found[0]]


def select_box(mesh: Mesh, box: Floats) -> Selection:
    """All that lies within limits [axis, (low, high)]."""
    inside = _within(mesh, box)
    rows = {name: np.flatnonzero(inside[cells].all(axis=1)) for name, cells in mesh.cells.items()}
    selection = Selection(
        mesh, {name: found for name, found in rows.items() if len(found)}, np.flatnonzero(inside), box
    )
    if not inside.any() and not selection.edges:
        low, high = point_text(mesh.points.min(axis=0)), point_text(mesh.points.max(axis=0))
        raise InputError(f"no node lies at this position; the mesh reaches from {low} to {high}")
    return selection


def nodes_at(mesh: Mesh, point: Sequence[float], usable: Bools) -> Ints:
    """The usable nodes at a point: one, unless several coincide there."""
    distance = np.linalg.norm(mesh.points[:, : len(point)] - point, axis=1)
    distance[~usable[: len(distance)]] = np.inf
    nearest = int(np.argmin(distance))
    if distance[nearest] > TOLERANCE * mesh.size:
        raise InputError(f"no node lies at {point_text(point)}; the nearest is {mesh.node_text(nearest)}")
    return np.flatnonzero(distance <= distance[nearest] + 1e-12 * mesh.size)


def _within(mesh: Mesh, box: Floats) -> Bools:
    below, above = _beyond(mesh, box)
    return (below | above) == 0


def _beyond(mesh: Mesh, box: Floats) -> tuple[Ints, Ints]:
    """For each node, one bit per axis on which it lies below the box, and one per axis on which it lies above."""
    slack = TOLERANCE * mesh.size
    below, above = np.zeros((2, len(mesh.points)), dtype=np.uint8)
    for axis in np.flatnonzero(np.isfinite(box).any(axis=1)):
        below |= (mesh.points[:, axis] < box[axis, 0] - slack).view(np.uint8) << np.uint8(axis)
        above |= (mesh.points[:, axis] > box[axis, 1] + slack).view(np.uint8) << np.uint8(axis)
    return below, above


def _meets(mesh: Mesh, cells: Ints, box: Floats) -> Bools:
    """Cells that lie on every fixed coordinate of a box, and are not wholly beyond one of its limits."""
    below, above = _beyond(mesh, box)
    fixed = sum(1 << axis for axis in range(3) if box[axis, 0] == box[axis, 1])
    all_below, all_above, off = below[cells[:, 0]], above[cells[:, 0]], np.zeros(len(cells), dtype=np.uint8)
    for column in cells.T:
        nodes = np.where(column < 0, cells[:, 0], column)
        all_below, all_above = all_below & below[nodes], all_above & above[nodes]
        off |= below[nodes] | above[nodes]
    return (all_below | all_above | (off & fixed)) == 0


def _clip(mesh: Mesh, patch: Patch, box: Floats) -> Patch:
    """Shorten edges to the stretch within a box."""
    spans = np.tile([-1.0, 1.0], (len(patch.nodes), 1))
    slack = TOLERANCE * mesh.size
    for axis, side in np.argwhere(np.isfinite(box)):
        excess = (mesh.points[patch.nodes, axis] - box[axis, side]) * (2 * side - 1)  # positive beyond the limit
        for end in (0, 1):
            rows = np.flatnonzero(excess[:, end] > slack)
            crossing = _root(patch, excess[rows], inside=1.0 - 2 * end)
            crossing[excess[rows, 1 - end] > -slack] = 1.0 - 2 * end  # it only touches the box
            spans[rows, end] = (np.maximum, np.minimum)[end](spans[rows, end], crossing)
    return replace(patch, spans=spans).take(spans[:, 1] > spans[:, 0])


def _root(patch: Patch, values: Floats, inside: float) -> Floats:
    """By bisection, the local coordinate at which nodal values [edge, node] turn positive, coming from one end."""
    local = np.zeros(len(values))
    for halving in range(1, 54 if len(values) else 0):
        beyond = (patch.cell_type.functions(local[:, None]) * values).sum(axis=1) > 0
        local += np.where(beyond, inside, -inside) * 0.5**halving
    return local
