"""The structure: a model turned into nodes, blocks and constraint equations."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from timberfem.arrays import Bools, Floats, Ints, point_text
from timberfem.elements.block import RX, RY, RZ, SLOTS, UX, UY, UZ, Block, Interface, is_linear
from timberfem.errors import InputError
from timberfem.fem.constraints import Equations
from timberfem.inputs.notes import Notes
from timberfem.meshes.finding.locating import Locator
from timberfem.meshes.finding.selection import Selection, nodes_at, select_box, select_groups
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.topology import Sides, topology_of
from timberfem.meshes.volume_topology import volume_topology_of
from timberfem.model.building.sections.zones import Zone
from timberfem.model.parts.places import Place, Placed, Position
from timberfem.post.singularities import Boundary, SpaceBoundary

if TYPE_CHECKING:
    from timberfem.model.building.connections.contacts import Touching
    from timberfem.model.building.connections.joints import Joined
    from timberfem.model.building.connections.rods import Embedded
    from timberfem.model.building.sections.members import Members


@contextmanager
def blame(label: str) -> Iterator[None]:
    """Put the name of a part of the model in front of any fault found within."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{label}: {error}") from None


def select(mesh: Mesh, place: Place | None, points: dict[str, int] | None = None) -> Selection:
    """The part of a mesh that `on` names; all of it for None."""
    if place is None:
        cells = {name: np.arange(len(block)) for name, block in mesh.cells.items()}
        return Selection(mesh, cells, np.empty(0, dtype=np.int64))
    if isinstance(place, Position):
        limits = [(-np.inf, np.inf) if value is None else value for value in (place.x, place.y, place.z)]
        return select_box(mesh, np.array([np.broadcast_to(pair, 2) for pair in limits]))
    return select_groups(mesh, place if isinstance(place, tuple) else [place], points)


class RigidBody(NamedTuple):
    master: int
    equations: int  # its place among the structure's sets
    normal: Floats | None  # if it is rigid in one plane only


@dataclass(frozen=True, eq=False)
class Acting:
    """What holds and loads a structure, for its pictures and summary."""

    supports: list[tuple[Equations, Floats]] = field(default_factory=list)  # with their values
    held: dict[str, Ints] = field(default_factory=dict)  # the nodes of the supports, by the name of their reaction
    beds: list[Ints] = field(default_factory=list)  # nodes on springs to the ground
    forces: dict[str, Floats] = field(default_factory=dict)  # on the slots, by case
    weights: dict[str, Floats] = field(default_factory=dict)  # their part from gravity, [node, component]


class Structure:
    """Filled part by part. Nodes that the model adds follow those of the mesh."""

    def __init__(self, mesh: Mesh, notes: Notes, dimension: int = 2) -> None:
        self.mesh, self.topology, self.notes, self.dimension = mesh, topology_of(mesh), notes, dimension
        self.translations: tuple[int, ...] = (UX, UY, UZ)[:dimension]
        self.rotations: tuple[int, ...] = (RZ,) if dimension == 2 else (RX, RY, RZ)
        self.components = self.translations + self.rotations
        self.points = mesh.points
        self.named_points: dict[str, int] = {}
        self.rigid_points: list[int] = []
        self.active = np.zeros(SLOTS * len(mesh.points), dtype=bool)  # the slots that exist
        self.blocks: list[Block] = []
        self.interfaces: list[Interface] = []
        self.large_rotations = False  # whether equilibrium holds where the nodes have moved to
        self.nonlinear: list[str] = []  # what only a nonlinear analysis can solve
        self.equations: list[Equations] = []
        self.zones: list[Zone] = []
        self.volumes = volume_topology_of(mesh)
        self.topologies: dict[int, Sides] = {2: self.topology, 3: self.volumes}
        self.zones_of = {dimension: np.full(cells.cell_count, -1) for dimension, cells in self.topologies.items()}
        self.zone_of_cell = self.zones_of[2]
        self.turned = np.zeros(self.topology.cell_count, dtype=bool)  # shell cells that run against the mesh's
        self.locators = {dimension: Locator(mesh, dimension) for dimension in (2, 3)}
        self.repairs = list(mesh.repairs)
        self.rigid_bodies: list[RigidBody] = []
        self.members: list[Members] = []
        self.guides: list[Ints] = []  # the nodes of the curves that directions follow
        self.rods: list[Embedded] = []
        self.joints: list[Joined] = []
        self.contacts: list[Touching] = []
        self.on_cut = np.zeros(len(self.topology.nodes), dtype=bool)  # the half-edges that the engine has opened
        self.checked = True  # whether anyone will read its warnings
        self.singular: dict[str, Ints] = {}  # nodes at which the stress is infinite, by cause; some may repeat
        self.acting = Acting()
        self._added: list[tuple[int, str]] = []  # the first of some added nodes, and what they belong to

    def add_block(self, block: Block) -> None:
        self.blocks.append(block)
        self.active[block.slots] = True

    def add_zone(self, zone: Zone) -> None:
        self.zones_of[zone.region.dimension][np.concatenate(zone.region.cells)] = len(self.zones)
        self.zones.append(zone)
        for constants in zone.makeup.materials:
            if constants.plasticity and is_linear(zone.region.blocks[0]):
                raise InputError(f"{constants.label} has plasticity, which shells cannot follow")
            if constants.plasticity:
                self.nonlinear.append(f"the plasticity of {constants.label}")
        for block in zone.region.blocks:
            self.add_block(block)

    def add_nodes(self, points: Floats, label: str) -> Ints:
        self._added.append((len(self.points), label))
        self.points = np.concatenate([self.points, points])
        self.active = np.concatenate([self.active, np.zeros(SLOTS * len(points), dtype=bool)])
        return np.arange(len(self.points) - len(points), len(self.points))

    def name_point(self, name: str, node: int) -> None:
        if name in self.mesh.groups or name in self.named_points:
            raise InputError(f"{name!r} already names a group or a point; choose another name")
        self.named_points[name] = int(node)

    def mark_singular(self, cause: str, nodes: Ints) -> None:
        self.singular[cause] = np.append(self.singular.get(cause, nodes[:0]), nodes)

    def singularity_at(self, nodes: Ints) -> str | None:
        """What makes the stress infinite at any of some nodes."""
        return next((cause for cause, marked in self.singular.items() if np.isin(nodes, marked).any()), None)

    def position(self, point: Sequence[float]) -> Floats:
        """A point with all three coordinates. It may come without z if the mesh has only one."""
        z = self.mesh.points[0, 2]
        if self.dimension == 3 and len(point) == 3:
            return np.array(point, dtype=float)
        if self.dimension == 3 and not self.mesh.is_plane:
            raise InputError(f"{point_text(point)} needs a z, since the model is in space")
        if len(point) == 3 and abs(point[2] - z) > 1e-6 * self.mesh.size:
            raise InputError(f"z = {point[2]:g} is outside the plane of the model, z = {z:g}")
        return np.array([point[0], point[1], z])

    def has(self, nodes: Ints, component: int) -> Bools:
        return self.active[SLOTS * nodes + component]

    def like(self, component: int) -> tuple[int, ...]:
        """The model's translations or its rotations, whichever a component is."""
        return self.translations if component < RX else self.rotations

    def rows_of(self, index: int) -> slice:
        """Where one set of equations stands among all."""
        start = sum(len(equations.slots) for equations in self.equations[:index])
        return slice(start, start + len(self.equations[index].slots))

    def select(self, place: Place | None) -> Selection:
        return select(self.mesh, place, self.named_points)

    def selection_of(self, part: Placed) -> Selection:
        """What a support or load acts on. A rigid point counts before the nodes of the mesh that lie beneath it."""
        if part.at is None:
            return self.select(part.on)
        point = self.position(part.at)
        nodes = self.rigid_points_at(point)
        if not len(nodes):
            nodes = nodes_at(self.mesh, point.tolist(), np.asarray(self.active.reshape(-1, SLOTS).any(axis=1)))
        return Selection(self.mesh, {}, nodes)

    def rigid_points_at(self, point: Floats) -> Ints:
        nodes = np.array(self.rigid_points, dtype=np.int64)
        return nodes[np.linalg.norm(self.points[nodes] - point, axis=1) <= 1e-9 * self.mesh.size]

    def mesh_nodes_at(self, point: Sequence[float], among: Ints) -> Selection:
        usable = np.isin(np.arange(len(self.mesh.points)), among)
        return Selection(self.mesh, {}, nodes_at(self.mesh, self.position(point).tolist(), usable))

    def zones_in(self, selection: Selection) -> list[Zone]:
        """The zones that have cells in a selection."""
        patches = [*selection.surfaces, *selection.volumes]
        found = [np.unique(self.zones_of[patch.cell_type.dimension][patch.owners]) for patch in patches]
        return [self.zones[index] for index in np.unique(np.concatenate([[-1], *found]))[1:]]

    def nodes_of(self, selection: Selection) -> Ints:
        """The selected nodes. A position passes over those that no element uses; in a group they are an error."""
        nodes = selection.nodes
        used = self.active.reshape(-1, SLOTS).take(nodes, axis=0).any(axis=1)
        if not len(nodes):
            raise InputError("no node lies at this position")
        if not used.any() or (selection.box is None and not used.all()):
            raise InputError(
                f"{self.node_text(nodes[~used][0])} belongs to no cell with a section, so nothing would act on the "
                "body; embed the point or curve in the surface"
            )
        return nodes[used]

    def held_nodes(self, selection: Selection, label: str) -> Ints:
        """The nodes that stand for a place, with a warning where they cover less than it does."""
        nodes = self.nodes_of(selection)
        for patch in selection.edges:
            if patch.spans is not None and (partial := np.diff(patch.spans)[:, 0] < 2 - 1e-6).any():
                self.notes.warn(
                    f"{label}: the range ends within the edge from {self.node_text(patch.nodes[partial][0, 0])}, and "
                    "only the nodes inside it count. Put a corner of a cell at each end of the range"
                )
        if (
            selection.box is not None
            and not (selection.edges or selection.faces)
            and np.ptp(self.points[nodes], axis=0).any()
        ):
            self.notes.warn(f"{label}: no edge lies at this position, so it acts on {len(nodes)} single nodes")
        return nodes

    def node_text(self, node: int) -> str:
        if node < len(self.mesh.points):
            return self.mesh.node_text(node, self.dimension)
        named = (f"the point {name!r}" for name, own in self.named_points.items() if own == node)
        owner = next(label for first, label in reversed(self._added) if first <= node)
        return next(named, f"{owner} at {point_text(self.points[node], self.dimension)}")

    @cached_property
    def thickness(self) -> Floats:
        """Of each surface cell."""
        return np.array([*(zone.makeup.thickness for zone in self.zones), 0.0])[self.zone_of_cell]

    @property
    def locator(self) -> Locator:
        """For the cells of the highest dimension."""
        return self.locators[3 if self.volumes.cell_count else 2]

    @cached_property
    def boundary(self) -> Boundary | SpaceBoundary:
        return Boundary(self.mesh) if self.dimension == 2 else SpaceBoundary(self.mesh, self.zone_of_cell >= 0)
