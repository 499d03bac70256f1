"""What a set of nodes spans: the cells, faces or edges that a load on it is spread over."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from timberfem.arrays import Bools, Ints
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.geometry import Patch
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.topology import Sides, Topology, line_patches, topology_of
from timberfem.meshes.volume_topology import volume_topology_of

_SMOOTH = np.cos(np.radians(30))  # faces whose normals differ by more than this meet at a crease


class Span(NamedTuple):
    cells: Mapping[str, Ints]  # rows by type
    sides: list[Patch]  # faces or edges, which the mesh need not have as cells


def span_of(mesh: Mesh, nodes: Ints) -> Span | None:
    """The cells, or else faces, or else edges, that have only these nodes and between them have them all."""
    inside = np.zeros(len(mesh.points) + 1, dtype=bool)
    inside[nodes], inside[-1] = True, True  # the last stands for a node that a side lacks
    for span in _candidates(mesh, inside):
        reached = np.zeros(len(mesh.points), dtype=bool)
        for table in (*(mesh.cells[name][rows] for name, rows in span.cells.items()), *(s.nodes for s in span.sides)):
            reached[table] = True
        if reached[nodes].all():
            return span
    return None


def _candidates(mesh: Mesh, inside: Bools) -> Iterator[Span]:
    """The outline comes before inner sides. Those count only if no whole cell is spanned, whose sides cut corners."""
    surface, solid = topology_of(mesh), volume_topology_of(mesh)
    volumes, surfaces, lines = (_whole_cells(mesh, dimension, inside) for dimension in (3, 2, 1))
    yield Span(volumes, [])
    faces, outer = _sides(solid, inside)
    for name, rows in list(surfaces.items()) if solid.cell_count else ():
        surfaces[name] = rows[solid.find(CELL_TYPES[name], mesh.cells[name][rows]) < 0]  # the others only mark faces
    surfaces = {name: rows for name, rows in surfaces.items() if len(rows)}
    yield Span(surfaces, _outer_faces(mesh, inside) if outer.any() else [])
    if not volumes:
        yield Span(surfaces, solid.faces(faces))
    edges, outer = _sides(surface, inside)
    if not solid.cell_count:
        yield Span({}, surface.edges(edges[outer]))
    if not surfaces and not len(faces):
        rows = np.flatnonzero(inside[solid.edges.nodes].all(axis=1)) if solid.cell_count else faces
        own = line_patches(solid.edges.nodes[rows], rows, rows < 0) if len(rows) else []
        yield Span(lines, [*surface.edges(edges), *own])


def _whole_cells(mesh: Mesh, dimension: int, inside: Bools) -> dict[str, Ints]:
    found = {name: np.flatnonzero(inside[cells].all(axis=1)) for name, cells in mesh.blocks(dimension).items()}
    return {name: rows for name, rows in found.items() if len(rows)}


def _sides(topology: Sides, inside: Bools) -> tuple[Ints, Bools]:
    """The spanned sides, each once, and which of them are on the outline."""
    sides = np.unique(topology.leaders[inside[topology.nodes].all(axis=1)])
    sides = sides[(topology.nodes[sides, 0] != topology.nodes[sides, 1]) | (topology.nodes.shape[1] > 3)]
    return sides, topology.twins[sides] < 0


def _outer_faces(mesh: Mesh, inside: Bools) -> list[Patch]:
    """Without the faces that are spanned by accident.

    A triangle in a corner of a box's lid has all its nodes on two of the walls. It meets their faces at creases, and
    goes on smoothly into the rest of the lid, which is not spanned.
    """
    patches = volume_topology_of(mesh).outer_faces
    skin = Topology(Mesh(mesh.points, {p.cell_type.name: p.nodes for p in patches}, {}, mesh.node_numbers, {}))
    spanned = np.concatenate([inside[patch.nodes].all(axis=1) for patch in patches])
    corners = mesh.points[np.concatenate([p.nodes[:, np.arange(4) % p.cell_type.corners] for p in patches])]
    normals = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
    lengths = np.linalg.norm(normals, axis=1)
    edges = np.flatnonzero(spanned[skin.owners] & (skin.twins >= 0))
    own, other = skin.owners[edges], skin.owners[skin.twins[edges]]
    smooth = (normals[own] * normals[other]).sum(axis=1) > _SMOOTH * lengths[own] * lengths[other]
    creases, open_ends = (
        np.bincount(own[marked], minlength=len(spanned))
        for marked in (~smooth & spanned[other], smooth & ~spanned[other])
    )
    kept = np.split(spanned & ((creases < 2) | (open_ends == 0)), list(skin.first_cell.values())[1:])
    return [patch.take(rows) for patch, rows in zip(patches, kept, strict=True) if rows.any()]
