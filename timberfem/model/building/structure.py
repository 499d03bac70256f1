"""The structure: a model turned into nodes, blocks and constraint equations."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from timberfem.arrays import Bools, Floats, Ints
from timberfem.elements.block import SLOTS, Block
from timberfem.errors import InputError
from timberfem.fem.constraints import Equations
from timberfem.inputs.notes import Notes
from timberfem.materials.constants import Constants
from timberfem.meshes.locating import Locator
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.selection import Selection, nodes_at, select_box, select_groups
from timberfem.meshes.topology import topology_of
from timberfem.model.parts.places import Place, Placed, Position
from timberfem.model.parts.sections import PlaneSection
from timberfem.post.regions import Region
from timberfem.post.singularities import Boundary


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


@dataclass(frozen=True, eq=False)
class Zone:
    """A region with what the model says about it. A section has several if its free strain jumps within it."""

    region: Region
    section: PlaneSection
    number: int  # of the section, from 1
    name: str
    constants: Constants


class Structure:
    """Filled part by part. Nodes that the model adds follow those of the mesh."""

    def __init__(self, mesh: Mesh, notes: Notes) -> None:
        self.mesh, self.topology, self.notes = mesh, topology_of(mesh), notes
        self.points = mesh.points
        self.named_points: dict[str, int] = {}
        self.active = np.zeros(SLOTS * len(mesh.points), dtype=bool)  # the slots that exist
        self.blocks: list[Block] = []
        self.equations: list[Equations] = []
        self.zones: list[Zone] = []
        self.zone_of_cell = np.full(self.topology.cell_count, -1)
        self.singular: dict[str, Ints] = {}  # nodes at which the stress is infinite, by cause

    def add_block(self, block: Block) -> None:
        self.blocks.append(block)
        self.active[block.slots] = True

    def add_nodes(self, points: Floats) -> Ints:
        self.points = np.concatenate([self.points, points])
        self.active = np.concatenate([self.active, np.zeros(SLOTS * len(points), dtype=bool)])
        return np.arange(len(self.points) - len(points), len(self.points))

    def name_point(self, name: str, node: int) -> None:
        if name in self.mesh.groups or name in self.named_points:
            raise InputError(f"{name!r} already names a group or a point; choose another name")
        self.named_points[name] = int(node)

    def mark_singular(self, cause: str, nodes: Ints) -> None:
        self.singular[cause] = np.union1d(self.singular.get(cause, nodes), nodes)

    def in_plane(self, point: Sequence[float]) -> Floats:
        """A point of the model's plane, with all three coordinates."""
        z = self.mesh.points[0, 2]
        if len(point) == 3 and abs(point[2] - z) > 1e-6 * self.mesh.size:
            raise InputError(f"z = {point[2]:g} is outside the plane of the model, z = {z:g}")
        return np.array([point[0], point[1], z])

    def has(self, nodes: Ints, component: int) -> Bools:
        return self.active[SLOTS * nodes + component]

    def select(self, place: Place | None) -> Selection:
        return select(self.mesh, place, self.named_points)

    def selection_of(self, part: Placed) -> Selection:
        """What a support or load acts on. A named point counts before the nodes of the mesh that lie beneath it."""
        if part.at is None:
            return self.select(part.on)
        point = self.in_plane(part.at)
        named = np.array(list(self.named_points.values()), dtype=np.int64)
        nodes = named[np.linalg.norm(self.points[named] - point, axis=1) <= 1e-9 * self.mesh.size]
        if not len(nodes):
            nodes = nodes_at(self.mesh, point.tolist(), np.asarray(self.active.reshape(-1, SLOTS).any(axis=1)))
        return Selection(self.mesh, {}, nodes)

    def nodes_of(self, selection: Selection) -> Ints:
        """The selected nodes. A position passes over those that no element uses; in a group they are an error."""
        nodes = selection.nodes
        used = self.active.reshape(-1, SLOTS)[nodes].any(axis=1)
        if not len(nodes):
            raise InputError("no node lies at this position")
        if not used.any() or (selection.box is None and not used.all()):
            raise InputError(
                f"{self.node_text(nodes[~used][0])} belongs to no cell with a section, so nothing would act on the "
                "body; embed the point or curve in the surface"
            )
        return nodes[used]

    def node_text(self, node: int) -> str:
        if node < len(self.mesh.points):
            return self.mesh.node_text(node)
        return next((f"the point {name!r}" for name, own in self.named_points.items() if own == node), "an inner node")

    @cached_property
    def thickness(self) -> Floats:
        """Of each surface cell."""
        return np.array([zone.section.thickness for zone in self.zones])[self.zone_of_cell]

    @cached_property
    def locator(self) -> Locator:
        return Locator(self.mesh)

    @cached_property
    def boundary(self) -> Boundary:
        return Boundary(self.mesh)
