"""The points over which a load or a bed is spread."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.errors import InputError
from timberfem.meshes.geometry import Patch, integration_points
from timberfem.meshes.selection import Selection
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
        """The area of each point. An edge of plane cells stands for a face as wide as they are thick."""
        if self.dimension == 2:
            return self.weights
        if self.patch is None or self.dimension == 3 or structure.dimension == 3 or (self.patch.owners < 0).any():
            raise InputError("is given per area, but this place has none; give it per length, or as a total")
        topology, thickness = structure.topology, structure.thickness[self.patch.owners]
        beyond = structure.thickness[topology.owners[topology.twins[topology.find(self.nodes)]]]
        if (jumps := ~self.patch.on_boundary & (beyond != thickness)).any():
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


def patches_of(structure: Structure, selection: Selection, label: str, lines: bool) -> list[Patch]:
    """The cells of a selection, or its edges if it has no cells or `lines` are wanted; none if it has only nodes."""
    if selection.box is None:
        kinds = [selection.rows(2), selection.rows(1), selection.rows(0) or len(selection.extra_nodes)]
        if sum(map(bool, kinds)) > 1:
            raise InputError("mixes cells, edges or points; give each its own entry")
    if selection.surfaces and not lines:
        if cut := selection.cut_cells():
            structure.notes.warn(f"{label}: the limits run through {cut} cells, which are left out")
        return selection.surfaces
    if selection.is_region:  # a window onto the outline
        return [patch.take(patch.on_boundary) for patch in selection.edges if patch.on_boundary.any()]
    return selection.edges
