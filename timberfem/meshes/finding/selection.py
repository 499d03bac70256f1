"""Parts of a mesh, chosen by group or by position."""

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, wraps
from typing import TypeVar

import numpy as np

from timberfem.arrays import Bools, Floats, Ints, point_text
from timberfem.errors import InputError
from timberfem.inputs.definition import suggestion
from timberfem.inputs.text import folded
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.checking.checks import ROUNDED, coincident_nodes
from timberfem.meshes.finding.spanning import Span, span_of
from timberfem.meshes.geometry import Patch
from timberfem.meshes.mesh import Group, Mesh
from timberfem.meshes.topology import line_patches, topology_of
from timberfem.meshes.volume_topology import volume_topology_of

TOLERANCE = 1e-6  # of the mesh's size: what counts as the same coordinate, enough for files in single precision


_Found = TypeVar("_Found")


def _kept_with_topology(find: Callable[["Selection"], _Found]) -> Callable[["Selection"], _Found]:
    """What some points and lines stand for does not depend on where the nodes lie, so it is found only once."""

    @wraps(find)
    def kept(selection: "Selection") -> _Found:
        if selection.box is not None or selection.sides or max(selection.dimensions, default=0) > 1:
            return find(selection)
        known, cells = topology_of(selection.mesh).selected, selection.cells
        key = find.__name__, selection.extra_nodes.tobytes(), *((name, rows.tobytes()) for name, rows in cells.items())
        if key not in known:
            known[key] = find(selection)
        return copy(known[key])

    return kept


@dataclass(frozen=True, eq=False)
class Selection:
    """Cells of a mesh, given as rows by type, and further nodes. `box` [axis, (low, high)] is set for a position.

    Sets of nodes are selected as the cells or `sides` that they span, or else as `extra_nodes`.
    """

    mesh: Mesh
    cells: Mapping[str, Ints]
    extra_nodes: Ints
    box: Floats | None = None
    sides: Sequence[Patch] = ()
    node_sets: tuple[str, ...] = ()  # their names
    namesakes: "Selection | None" = None  # with the cells in place of the nodes, where a name stands for both

    @property
    def by_cells(self) -> "Selection":
        """What the same place means for a section, a weight or a free strain."""
        return self.namesakes or self

    @property
    def dimensions(self) -> set[int]:
        """Of all that the selected groups hold."""
        kinds = [*map(CELL_TYPES.__getitem__, self.cells), *(side.cell_type for side in self.sides)]
        return {kind.dimension for kind in kinds} | ({0} if len(self.extra_nodes) else set())

    @cached_property
    @_kept_with_topology
    def nodes(self) -> Ints:
        """Every selected node, sorted."""
        if self.box is not None:
            return self.extra_nodes
        on_sides = [patch.nodes.ravel() for patch in (*self.edges, *self.solid_edges, *self.faces)]
        return np.unique(np.concatenate([self.mesh.nodes_of(self.cells), self.extra_nodes, *on_sides]))

    def rows(self, dimension: int) -> dict[str, Ints]:
        return {name: rows for name, rows in self.cells.items() if CELL_TYPES[name].dimension == dimension}

    @cached_property
    def surfaces(self) -> list[Patch]:
        return self._whole_cells(2, topology_of(self.mesh).first_cell)

    @cached_property
    def volumes(self) -> list[Patch]:
        return self._whole_cells(3, volume_topology_of(self.mesh).first_cell)

    @cached_property
    def faces(self) -> list[Patch]:
        """The selected faces of volume cells, each once. A position takes in those that lie wholly within it.

        A surface cell of a group that is no such face comes with the owner -1. A mesh without volume cells has none.
        """
        if self.mesh.dimension < 3:
            return []
        topology = volume_topology_of(self.mesh)
        if self.box is not None:
            inside = np.append(_within(self.mesh, self.box), True)
            return topology.faces(np.unique(topology.leaders[inside[topology.nodes].all(axis=1)]))
        half_faces: list[Ints] = [np.empty(0, dtype=np.int64)]
        patches = []
        for name, cells in self._tables(2).items():
            found = topology.find(CELL_TYPES[name], cells)
            half_faces.append(found[found >= 0])
            patches += _without_owner(name, cells[found < 0])
        every = np.concatenate(half_faces)
        return patches + topology.faces(every[np.unique(topology.leaders[every], return_index=True)[1]])

    @cached_property
    def solid_edges(self) -> list[Patch]:
        """Those of the selected edges that volume cells have, with one of these as the owner."""
        if self.mesh.dimension < 3:
            return []
        mesh, topology = self.mesh, volume_topology_of(self.mesh)
        if self.box is not None:
            rows = np.flatnonzero(_meets(mesh, topology.edges.nodes, self.box))
        elif lines := self._tables(1):
            found = np.concatenate([topology.find_edges(cells) for cells in lines.values()])
            rows = np.unique(found[found >= 0])
        else:
            return []
        edges = topology.edges
        return self._clipped(line_patches(edges.nodes[rows], edges.owners[rows], edges.on_boundary[rows]))

    @cached_property
    @_kept_with_topology
    def edges(self) -> list[Patch]:
        """The selected edges and lines, each once. A position takes in the part of an edge that lies within it.

        Owners are surface cells, so an edge that only volume cells have comes with the owner -1.
        """
        mesh, topology = self.mesh, topology_of(self.mesh)
        half_edges: list[Ints] = [np.empty(0, dtype=np.int64)]
        patches = []
        if self.box is None:
            lines = self._tables(1)
        else:
            half_edges.append(np.flatnonzero(_meets(mesh, topology.nodes, self.box)))
            lines = {name: cells[_meets(mesh, cells, self.box)] for name, cells in mesh.blocks(1).items()}
        for name, cells in lines.items():
            found = topology.find(cells)
            half_edges.append(found[found >= 0])
            free = cells[found < 0]
            if mesh.dimension == 3:
                free = free[volume_topology_of(mesh).find_edges(free) < 0]
            patches += _without_owner(name, free)
        patches += topology.edges(np.unique(topology.leaders[np.concatenate(half_edges)]))
        solid = [patch.take(topology.find(patch.nodes) < 0) for patch in self.solid_edges]
        return self._clipped(patches) + [
            replace(patch, owners=np.full(len(patch.nodes), -1)) for patch in solid if len(patch.nodes)
        ]

    @cached_property
    def is_region(self) -> bool:
        """Whether this is a position that takes in a part of the body itself, rather than a cut through it.

        In the x-y plane it then fixes neither x nor y. In space it fixes no coordinate, or a shell lies in its plane.
        """
        if self.box is None:
            return False
        fixed = self.box[:, 0] == self.box[:, 1]
        if self.mesh.is_plane:
            return not fixed[:2].any()
        return not fixed.any() or any(_meets(self.mesh, cells, self.box).any() for cells in _shells(self.mesh))

    def cut_cells(self) -> int:
        """How many cells the limits of a position run through; where it is a plane through a solid, how many faces."""
        if self.box is None:
            return 0
        tables = [*self.mesh.blocks(3).values(), *_shells(self.mesh)] if self.is_region else []
        if self.mesh.dimension == 3 and (self.box[:, 0] == self.box[:, 1]).any():
            topology = volume_topology_of(self.mesh)
            tables.append(topology.nodes[topology.leaders == np.arange(len(topology.leaders))])
        return sum(int(_cut(self.mesh, cells, self.box).sum()) for cells in tables)

    def _tables(self, dimension: int) -> dict[str, Ints]:
        """The nodes of the cells and sides of one dimension, by type."""
        tables = {name: self.mesh.cells[name][rows] for name, rows in self.rows(dimension).items()}
        for side in self.sides:
            if side.cell_type.dimension == dimension:
                name = side.cell_type.name
                tables[name] = np.concatenate([tables.get(name, side.nodes[:0]), side.nodes])
        return tables

    def _whole_cells(self, dimension: int, first: Mapping[str, int]) -> list[Patch]:
        return [
            Patch(CELL_TYPES[name], self.mesh.cells[name][rows], first[name] + rows, np.zeros(len(rows), dtype=bool))
            for name, rows in self.rows(dimension).items()
        ]

    def _clipped(self, patches: list[Patch]) -> list[Patch]:
        if self.box is not None:
            patches = [_clip(self.mesh, patch, self.box) for patch in patches]
        return [patch for patch in patches if len(patch.nodes)]


def select_groups(mesh: Mesh, names: Sequence[str | int], points: Mapping[str, int] | None = None) -> Selection:
    """The union of some groups. `points` names nodes that the model has added to the mesh."""
    points = points or {}
    added = np.array([points[str(name)] for name in names if name in points], dtype=np.int64)
    groups = {str(name): find_group(mesh, name, list(points)) for name in names if name not in points}
    selection = _union(mesh, groups, added)
    if not any(groups[name].cells for name in selection.node_sets):
        return selection
    cells = {name: Group(group.cells) if group.cells else group for name, group in groups.items()}
    return replace(selection, namesakes=_union(mesh, cells, added))


def _union(mesh: Mesh, groups: Mapping[str, Group], nodes: Ints) -> Selection:
    cells: dict[str, Ints] = {}
    sides, node_sets = [], []
    for name, group in groups.items():
        span: Span | None = Span(group.cells, [])
        if group.node_set is not None and not np.array_equal(group.node_set, mesh.nodes_of(group.cells)):
            node_sets.append(name)
            if (span := span_of(mesh, group.node_set)) is None:
                nodes = np.union1d(nodes, group.node_set)
        if span is not None:
            sides += span.sides
            for cell_type, rows in span.cells.items():
                cells[cell_type] = np.union1d(cells[cell_type], rows) if cell_type in cells else rows
    return Selection(mesh, cells, nodes, sides=sides, node_sets=tuple(node_sets))


def find_group(mesh: Mesh, name: str | int, other_names: Sequence[str] = ()) -> Group:
    """The group of this name or, failing that, of this number, or of this name in another letter case."""
    found = [str(name)] if str(name) in mesh.groups else []
    if not found and str(name).isdecimal():
        found = [known for known, group in mesh.groups.items() if int(name) in group.numbers]
    if len(found) > 1:
        raise InputError(f"the number {name} stands for several groups; name one of them: {', '.join(found)}")
    if not found and len(alike := [known for known in mesh.groups if folded(known) == folded(str(name))]) == 1:
        found = alike
    if not found:
        known = [*mesh.groups, *other_names]
        hint = suggestion(str(name), known, "groups")
        listing = f" Known groups: {', '.join(known)}" if hint.endswith("?") else ""
        raise InputError(f"the mesh has no group {name!r}; {hint}{listing}")
    if mesh.groups[found[0]].node_set is None and not any(map(len, mesh.groups[found[0]].cells.values())):
        raise InputError(f"the group {name!r} is empty; the mesh's groups are {', '.join(mesh.groups)}")
    return mesh.groups[found[0]]


def select_box(mesh: Mesh, box: Floats) -> Selection:
    """All that lies within limits [axis, (low, high)]."""
    inside = _within(mesh, box)
    begun = {name: np.flatnonzero(inside.take(cells[:, 0])) for name, cells in mesh.cells.items()}
    rows = {name: some[inside[mesh.cells[name][some]].all(axis=1)] for name, some in begun.items()}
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
    same = np.flatnonzero(distance <= distance[nearest] + 1e-12 * mesh.size)
    near = np.flatnonzero(distance <= distance[nearest] + ROUNDED * mesh.size)
    if len(near) == len(same):
        return same
    pairs = coincident_nodes(mesh, near)
    return near if len(pairs) == len(near) - 1 else same


def _without_owner(cell_type: str, cells: Ints) -> list[Patch]:
    count = len(cells)
    return [Patch(CELL_TYPES[cell_type], cells, np.full(count, -1), np.ones(count, dtype=bool))] if count else []


def _shells(mesh: Mesh) -> list[Ints]:
    """The surface cells, by type, without those that only mark the faces of a solid."""
    if mesh.dimension < 3:
        return list(mesh.blocks(2).values())
    topology = volume_topology_of(mesh)
    return [cells[topology.find(CELL_TYPES[name], cells) < 0] for name, cells in mesh.blocks(2).items()]


def _within(mesh: Mesh, box: Floats) -> Bools:
    below, above = _beyond(mesh, box)
    return (below | above) == 0


def _beyond(mesh: Mesh, box: Floats, tolerance: float = TOLERANCE) -> tuple[Ints, Ints]:
    """For each node, one bit per axis on which it lies below the box, and one per axis on which it lies above."""
    slack = tolerance * mesh.size
    below, above = np.zeros((2, len(mesh.points)), dtype=np.uint8)
    for axis in np.flatnonzero(np.isfinite(box).any(axis=1)):
        below |= (mesh.points[:, axis] < box[axis, 0] - slack).view(np.uint8) << np.uint8(axis)
        above |= (mesh.points[:, axis] > box[axis, 1] + slack).view(np.uint8) << np.uint8(axis)
    return below, above


def _meets(mesh: Mesh, cells: Ints, box: Floats) -> Bools:
    """Cells that lie on every fixed coordinate of a box, and are not wholly beyond one of its limits."""
    below, above = _beyond(mesh, box)
    fixed = sum(1 << axis for axis in range(3) if box[axis, 0] == box[axis, 1])
    meets = ((below | above) & fixed).take(cells[:, 0]) == 0  # of a line or plane, this leaves few cells
    cells = cells[meets]
    all_below, all_above, off = below[cells[:, 0]], above[cells[:, 0]], np.zeros(len(cells), dtype=np.uint8)
    for column in cells.T:
        nodes = np.where(column < 0, cells[:, 0], column)
        all_below, all_above = all_below & below[nodes], all_above & above[nodes]
        off |= below[nodes] | above[nodes]
    meets[meets] = (all_below | all_above | (off & fixed)) == 0
    return meets


def _cut(mesh: Mesh, cells: Ints, box: Floats) -> Bools:
    """Cells that lie partly within a box and partly outside. One that only touches it is outside."""
    cells = cells[_meets(mesh, cells, box)]
    cells = np.where(cells < 0, cells[:, :1], cells)
    beyond = [np.bitwise_or.reduce(bits[cells], axis=1) for bits in _beyond(mesh, box)]
    never_inside = [np.bitwise_and.reduce(bits[cells], axis=1) for bits in _beyond(mesh, box, -TOLERANCE)]
    touching = (beyond[0] & never_inside[0]) | (beyond[1] & never_inside[1])
    return ((beyond[0] | beyond[1]) != 0) & (touching == 0)


def _clip(mesh: Mesh, patch: Patch, box: Floats) -> Patch:
    """Shorten edges to the stretch within a box."""
    spans = np.tile([-1.0, 1.0], (len(patch.nodes), 1))
    slack = TOLERANCE * mesh.size
    for axis, side in np.argwhere(np.isfinite(box)):
        excess = (mesh.points[patch.nodes, axis] - box[axis, side]) * (2 * side - 1)  # positive beyond the limit
        for end in (0, 1):
            rows = np.flatnonzero(excess[:, end] > slack)
            crossing = np.full(len(rows), 1.0 - 2 * end)
            cut = excess[rows, 1 - end] <= -slack  # the others only touch the box
            crossing[cut] = _root(patch, excess[rows[cut]], inside=1.0 - 2 * end)
            spans[rows, end] = (np.maximum, np.minimum)[end](spans[rows, end], crossing)
    return replace(patch, spans=spans).take(spans[:, 1] > spans[:, 0])


def _root(patch: Patch, values: Floats, inside: float) -> Floats:
    """By bisection, the local coordinate at which nodal values [edge, node] turn positive, coming from one end."""
    local = np.zeros(len(values))
    for halving in range(1, 54 if len(values) else 0):
        beyond = (patch.cell_type.functions(local[:, None]) * values).sum(axis=1) > 0
        local += np.where(beyond, inside, -inside) * 0.5**halving
    return local
