"""The points over which a load or a bed is spread."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.errors import InputError
from timberfem.meshes.finding.selection import Selection
from timberfem.meshes.geometry import Patch, integration_points
from timberfem.model.building.structure import Structure


@dataclass(frozen=True, eq=False)
class Spread:
    """Points, each with the length, area or volume that it stands for; or single nodes, which count as 1."""

    nodes: Ints  # [cell, node]
    functions: Floats  # [cell, point, node]
    positions: Floats  # [cell, point, 3]
    weights: Floats  # [cell, point]
    patch: Patch | None = None
    directions: Floats | None = None  # the tangents of lines, or the normals of surfaces

    @property
    def dimension(self) -> int:
        return 0 if self.patch is None else self.patch.cell_type.dimension

    def areas(self, structure: Structure) -> Floats:
        """The area of each point. An edge of plane or shell cells stands for a face as wide as they are thick."""
        if self.dimension == 2:
            return self.weights
        topology = structure.topology
        edges = topology.find(self.nodes) if self.dimension == 1 else np.array([-1])
        if (edges < 0).any() or not (thickness := structure.thickness[topology.owners[edges]]).all():
            raise InputError("is given per area, but this place has none; give it per length, or as a total")
        beyond = structure.thickness[topology.owners[topology.twins[edges]]]
        if (jumps := (topology.twins[edges] >= 0) & (beyond != thickness)).any():
            where = structure.node_text(self.nodes[jumps.argmax(), 0])
            raise InputError(f"the thickness jumps at {where}, so the edge has no area; use line_load, or per length")
        return self.weights * thickness[:, None]


def on_nodes(structure: Structure, nodes: Ints) -> Spread:
    ones = np.ones((len(nodes), 1))
    return Spread(nodes[:, None], ones[..., None], structure.points[nodes, None], ones)


def on_patches(structure: Structure, patches: Sequence[Patch], each_face: bool = False) -> list[Spread]:
    """The two faces of an opened curve share what acts on it, unless it acts on `each_face`."""
    spreads = []
    for patch in patches:
        points = integration_points(structure.mesh.points, patch, 7 if patch.cell_type.dimension == 1 else 4)
        weights = points.weights
        if patch.cell_type.dimension == 1 and structure.on_cut.any() and not each_face:
            halved = structure.on_cut[structure.topology.find(patch.nodes)] & (patch.owners >= 0)
            weights = weights / (1 + halved[:, None])
        spreads.append(Spread(patch.nodes, points.functions, points.positions, weights, patch, points.directions))
    return spreads


def patches_of(structure: Structure, selection: Selection, label: str, most: int) -> list[Patch]:
    """The cells, faces or edges of a selection, whichever have the highest dimension up to `most`; none for nodes.

    A position that takes in a part of the body is a window onto its outline. Only lines have the owner -1, and only
    if they are no edge of a cell.
    """
    if selection.box is None and len(selection.dimensions) > 1:
        raise InputError("mixes cells, faces, edges or points; give each its own entry")
    patches = selection.volumes if most == 3 else []
    if not patches and most >= 2:
        patches = selection.surfaces if structure.dimension == 2 else _surfaces_in_space(structure, selection)
    if patches:
        if cut := selection.cut_cells():
            structure.notes.warn(f"{label}: the limits run through {cut} cells, which are left out")
        return patches
    edges = selection.edges
    if structure.volumes.cell_count:
        solid = [structure.volumes.find_edges(patch.nodes) >= 0 for patch in edges]
        edges = [
            replace(patch, owners=np.maximum(patch.owners, own - 1)) for patch, own in zip(edges, solid, strict=True)
        ]
    return _outline(edges) if selection.is_region else edges


def shell_cells(structure: Structure, selection: Selection) -> list[Patch]:
    """The selected surface cells that have a section, running in the sense of their normals."""
    patches = []
    for patch in selection.surfaces:
        if len((own := patch.take(structure.zone_of_cell[patch.owners] >= 0)).nodes):
            nodes = np.where(structure.turned[own.owners, None], own.nodes[:, own.cell_type.mirrored], own.nodes)
            patches.append(replace(own, nodes=nodes, on_boundary=~own.on_boundary))
    return patches


def _surfaces_in_space(structure: Structure, selection: Selection) -> list[Patch]:
    """Shell cells, and those faces of solids that no shell covers."""
    shells, volumes = shell_cells(structure, selection), structure.volumes
    faces = [patch.take(patch.owners >= 0) for patch in selection.faces]
    if faces and shells:
        covered = np.concatenate([volumes.find(patch.cell_type, patch.nodes) for patch in shells])
        covered = volumes.leaders[covered[covered >= 0]]
        faces = [
            patch.take(~np.isin(volumes.leaders[volumes.find(patch.cell_type, patch.nodes)], covered))
            for patch in faces
        ]
    crosses = selection.box is not None and (selection.box[:, 0] < selection.box[:, 1]).all()
    return shells + [patch for patch in (_outline(faces) if crosses else faces) if len(patch.nodes)]


def _outline(patches: Sequence[Patch]) -> list[Patch]:
    return [patch.take(patch.on_boundary) for patch in patches if patch.on_boundary.any()]
