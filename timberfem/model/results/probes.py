"""Displacement and stress at single points."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from timberfem.arrays import Floats, Ints, point_text
from timberfem.elements.block import RX, RZ, SLOTS
from timberfem.errors import InputError
from timberfem.fem.assembly import Configuration
from timberfem.inputs.definition import suggestion
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.model.building.structure import Structure, Zone, blame
from timberfem.model.parts.probes import Probe
from timberfem.post.regions import GLOBAL_STRESSES, GRAIN_STRESSES


@dataclass(frozen=True, eq=False)
class Side:
    """A point as one cell holds it."""

    zone: Zone
    cell: int
    nodes: Ints
    functions: Floats


@dataclass(frozen=True, eq=False)
class Site:
    """A located probe: one side for each zone or crack face that meets there, and its node if it rotates."""

    point: Floats
    sides: Sequence[Side]
    node: int | None = None
    singularity: str | None = None


def locate_probes(structure: Structure, probes: Sequence[Probe]) -> dict[str, Site]:
    sites = {}
    for probe in probes:
        with blame(label := f"probe {probe.name!r}"):
            site = sites[probe.name] = locate_probe(structure, probe)
        if site.singularity:
            structure.notes.warn(
                f"{label} lies at or next to {site.singularity}, where the stress has no finite value: "
                "what is given depends on the mesh"
            )
        if len(site.sides) > 1:
            structure.notes.warn(
                f"{label} lies where the stress jumps. It gives the side in {site.sides[0].zone.name!r}; "
                "all sides are under `sides`"
            )
    return sites


def locate_probe(structure: Structure, probe: Probe) -> Site:
    node = None
    if probe.at is None:
        nodes = structure.nodes_of(structure.select(probe.on))
        if np.ptp(structure.points[nodes], axis=0).any():
            raise InputError(f"`on` selects {len(nodes)} nodes, but a probe is one point; give `at`, or a rigid point")
        point = structure.points[nodes[0]]
        if nodes[0] >= len(structure.mesh.points):
            return Site(point, [], int(nodes[0]))
    else:
        point = structure.in_plane(probe.at)
    sides = _sides(structure, point)
    if probe.at is None:  # where bodies touch, the group says which one is meant
        sides = [side for side in sides if np.isin(side.nodes, nodes).any()]
    if not sides:
        raise InputError(f"{point_text(point)} lies outside the body")
    if probe.section is not None:
        names = [side.zone.name for side in sides]
        if not (sides := [side for side in sides if side.zone.name == probe.section]):
            raise InputError(
                f"the section {probe.section!r} does not reach it; {suggestion(probe.section, names, 'sections there')}"
            )
    near = np.concatenate([side.nodes for side in sides])
    cause = next((cause for cause, nodes in structure.singular.items() if np.isin(near, nodes).any()), None)
    return Site(point, sides, node, cause)


def _sides(structure: Structure, point: Floats) -> list[Side]:
    hits = structure.locator.locate(point[None])
    sides: dict[tuple[int, ...], Side] = {}
    for cell, local in zip(hits.cells.tolist(), hits.local, strict=True):
        name, row = structure.topology.cell_at(cell)
        nodes, functions = structure.mesh.cells[name][row], CELL_TYPES[name].functions(local[None])[0]
        zone = int(structure.zone_of_cell[cell])
        corners = slice(CELL_TYPES[name].corners)
        weights = CELL_TYPES[CELL_TYPES[name].shape].functions(local[None])[0]
        key = (zone, *sorted(nodes[corners][weights > 1e-6].tolist()))  # the same for cells that are joined there
        sides.setdefault(key, Side(structure.zones[zone], cell, nodes, functions))
    return [side for _, side in sorted(sides.items(), key=lambda item: item[0])]


def probe_record(structure: Structure, site: Site, configuration: Configuration) -> dict[str, Any]:
    displacement = configuration.displacement.reshape(-1, SLOTS)
    record: dict[str, Any] = {"at": site.point}
    if site.node is not None:
        record["u"] = displacement[site.node, :RX]
        if structure.has(np.array(site.node), RZ):
            record["rotation"] = displacement[site.node, RX:]
    sides = []
    for side in site.sides:
        region = side.zone.region
        stress = side.functions @ region.nodal_stresses(configuration, np.array([side.cell])).at(side.nodes)
        sides.append(
            {
                "section": side.zone.name,
                "u": side.functions @ displacement[side.nodes, :RX],
                "stress": dict(zip(GLOBAL_STRESSES, region.to_global(stress, site.point), strict=False)),
                "grain_stress": dict(zip(GRAIN_STRESSES, stress, strict=False)),
            }
        )
    record |= sides[0] if sides else {}
    if len(sides) > 1:
        record["sides"] = sides
    if site.singularity:
        record["singularity"] = site.singularity
    return record
