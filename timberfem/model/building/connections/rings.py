"""The ring of cells over which the values at a crack's tip are integrated."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from timberfem.arrays import Bools, Floats
from timberfem.elements.block import SLOTS
from timberfem.elements.plane import PlaneBlock
from timberfem.materials.rotation import plane_strain_rotation
from timberfem.meshes.cutting import Faces
from timberfem.meshes.geometry import Patch
from timberfem.model.building.connections.cracks import grain_in
from timberfem.model.building.sections.zones import Zone
from timberfem.model.building.structure import Structure
from timberfem.post.crack_tips import Ring
from timberfem.post.tip_fields import TipFields

_STRAIGHT = 0.01  # the angle by which crack and grain may turn within a ring


def ring_round(structure: Structure, faces: Sequence[Faces], tip: int) -> tuple[Ring, bool]:
    """The ring, and whether there is room for one outside the cells at the tip."""
    points = structure.mesh.points[:, :2]
    sides = [face.left for face in faces]
    sides += [replace(face.right, nodes=face.right.nodes[:, face.right.cell_type.mirrored]) for face in faces]
    last = next(nodes for patch in sides for nodes in patch.nodes[(patch.nodes[:, :2] == tip).any(axis=1)])
    ahead = 2 * points[tip] - points[last[:2]].sum(axis=0)
    axes = np.array([ahead, [-ahead[1], ahead[0]]]) / np.linalg.norm(ahead)
    places = (points - points[tip]) @ axes.T
    distances, is_tip = np.hypot(*places.T), np.arange(len(points)) == tip
    around = [zone.region.around(is_tip) for zone in structure.zones]
    zones = [zone for zone, nodes in zip(structure.zones, around, strict=True) if len(nodes)]
    core = np.concatenate(around)
    stiffnesses = [_stiffness(zone, structure.mesh.points[tip], axes) for zone in zones]
    blocked = _blocked(structure, sides, places, zones, tip)
    outer = 0.8 * distances[blocked].min()
    roomy = bool(distances[core].max() < 0.6 * outer)
    inner = max(distances[core].max(), outer / 4) if roomy else outer / 2
    weights = np.clip((outer - distances) / (outer - inner), 0, 1)
    weights[core[~blocked[core]]] = 1
    cells = [
        (cast(PlaneBlock, block), rows)
        for zone in structure.zones
        for block in zone.region.blocks
        if len(rows := np.flatnonzero(weights[block.nodes].any(axis=1)))
    ]
    within = [patch.take(reached) for patch in sides if (reached := weights[patch.nodes].any(axis=1)).any()]
    thickness = min(zone.makeup.thickness for zone in zones)
    alike = all(np.allclose(other, stiffnesses[0], rtol=1e-6, atol=1e-6 * other.max()) for other in stiffnesses[1:])
    fields = TipFields(np.linalg.inv(stiffnesses[0] / thickness)) if alike else None
    straight = [structure.topology.find(patch.nodes) for patch in within if patch.cell_type.order == 1]
    edges = structure.topology.nodes[np.concatenate([np.empty(0, dtype=int), *straight])]
    return Ring(tip, axes, weights, cells, within, thickness, fields, edges[edges[:, 2] >= 0]), roomy


def _stiffness(zone: Zone, point: Floats, axes: Floats) -> Floats:
    """In crack axes, times the thickness."""
    to_grain = plane_strain_rotation(axes @ grain_in(zone, point))
    return to_grain.T @ zone.makeup.stiffness[:3, :3] @ to_grain * zone.makeup.thickness


def _blocked(structure: Structure, sides: Sequence[Patch], places: Floats, zones: Sequence[Zone], tip: int) -> Bools:
    """The nodes that a ring must stay clear of."""
    topology, count = structure.topology, len(places)
    blocked = np.zeros(len(structure.points) + 1, dtype=bool)  # the last stands for a missing middle node
    in_line = np.append(np.abs(places[:, 1]) <= _STRAIGHT * np.abs(places[:, 0]), True)
    edges = topology.twins < 0
    for patch in sides:
        behind = (in_line[patch.nodes] & (places[patch.nodes, 0] <= 0)).all(axis=1)
        edges[topology.find(patch.nodes[behind])] = False
    zone_of = structure.zone_of_cell[topology.owners]
    borders = np.flatnonzero((topology.twins >= 0) & (zone_of != zone_of[topology.twins]))
    edges[borders[~in_line[topology.nodes[borders]].all(axis=1)]] = True
    blocked[topology.nodes[edges]] = True
    for nodes in structure.singular.values():
        blocked[nodes] = True
    for block in [*(members.block for members in structure.members), *(rod.bond for rod in structure.rods if rod.bond)]:
        blocked[block.nodes] = True
    for rod in structure.rods:
        blocked[structure.equations[rod.equations].slots // SLOTS] = True
    for zone in zones:
        nodes = zone.region.nodes
        own, there = grain_in(zone, structure.points[tip]), grain_in(zone, structure.points[nodes])
        blocked[nodes[np.abs(own[0] * there[:, 1] - own[1] * there[:, 0]) > _STRAIGHT]] = True
    blocked[tip] = False
    return blocked[:count]
