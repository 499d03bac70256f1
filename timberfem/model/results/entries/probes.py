"""Displacement and stress at single points."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from timberfem.arrays import Floats, Ints, point_text
from timberfem.elements.block import RX, RZ
from timberfem.errors import InputError
from timberfem.inputs.definition import suggestion
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.model.building.sections.members import Members
from timberfem.model.building.sections.zones import Zone
from timberfem.model.building.structure import Structure, blame
from timberfem.model.parts.probes import Probe
from timberfem.model.parts.shells import Shell
from timberfem.model.results.entries.members import member_entries, members_at
from timberfem.model.results.judging.utilisation import utilisations
from timberfem.model.results.state import State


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
    members: Sequence[tuple[Members, int, float]] = ()  # with the element, and the place along it


def locate_probes(structure: Structure, probes: Sequence[Probe]) -> dict[str, Site]:
    sites = {}
    for probe in probes:
        with blame(label := f"probe {probe.name!r}"):
            site = sites[probe.name] = locate_probe(structure, probe)
        if site.singularity:
            structure.notes.warn(
                f"{label} lies at or next to {site.singularity}, where the stress has no finite value: "
                "what is given depends on the mesh. Take the mean over a length from [[lines]]"
                + ", or a section force from [[cuts]]"
                * (structure.dimension == 2),
                topic=site.singularity,
            )
        if len(site.sides) > 1:
            structure.notes.warn(
                f"{label} lies where the stress jumps. It gives the side in {site.sides[0].zone.name!r}; "
                "all sides are under `sides`"
            )
    return sites


def locate_probe(structure: Structure, probe: Probe) -> Site:
    if probe.at is None:
        nodes = structure.nodes_of(structure.select(probe.on))
        if np.ptp(structure.points[nodes], axis=0).any():
            raise InputError(f"`on` selects {len(nodes)} nodes, but a probe is one point; give `at`, or a rigid point")
        point = structure.points[nodes[0]]
        if nodes[0] >= len(structure.mesh.points):
            return Site(point, [], int(nodes[0]))
    else:
        point = structure.position(probe.at)
    sides, members = _sides(structure, point) if structure.zones else [], members_at(structure, point)
    if probe.at is None:  # where bodies touch, the group says which one is meant
        sides = [side for side in sides if np.isin(side.nodes, nodes).any()]
        members = [place for place in members if np.isin(place[0].lines[place[1]], nodes).any()]
    if not sides and not members:
        if probe.at is not None and (nodes := structure.rigid_points_at(point)).size:
            return Site(point, [], int(nodes[0]))
        raise InputError(f"{point_text(point, structure.dimension)} lies outside the body")
    if probe.section is not None:
        names = [side.zone.name for side in sides] + [place[0].name for place in members]
        if probe.section not in names:
            hint = suggestion(probe.section, names, "sections there")
            raise InputError(f"the section {probe.section!r} does not reach it; {hint}")
        sides = [side for side in sides if side.zone.name == probe.section]
        members = [place for place in members if place[0].name == probe.section]
    cause = structure.singularity_at(np.concatenate([side.nodes for side in sides])) if sides else None
    return Site(point, sides, None, cause, members)


def _sides(structure: Structure, point: Floats) -> list[Side]:
    sides: dict[tuple[int, ...], Side] = {}
    for dimension in {zone.region.dimension for zone in structure.zones}:
        zone_of = structure.zones_of[dimension]
        hits = structure.locators[dimension].locate(point[None], among=zone_of >= 0)
        for cell, local in zip(hits.cells.tolist(), hits.local, strict=True):
            name, row = structure.topologies[dimension].cell_at(cell)
            nodes, functions = structure.mesh.cells[name][row], CELL_TYPES[name].functions(local[None])[0]
            weights = CELL_TYPES[CELL_TYPES[name].shape].functions(local[None])[0]
            joined = sorted(nodes[: len(weights)][weights > 1e-6].tolist())  # the same for cells that are joined there
            key = (int(zone_of[cell]), *(joined if structure.dimension == 2 else ()))
            sides.setdefault(key, Side(structure.zones[key[0]], cell, nodes, functions))
    return [side for _, side in sorted(sides.items(), key=lambda item: item[0])]


def probe_record(state: State, site: Site) -> dict[str, Any]:
    record: dict[str, Any] = {"at": site.point}
    if site.node is not None:
        record["u"] = state.motions[site.node, :RX]
        if state.structure.has(np.array(site.node), RZ):
            record["rotation"] = state.motions[site.node, RX:]
    sides = []
    for side in site.sides:
        values = side.functions @ state.nodal(side.zone, np.array([side.cell])).at(side.nodes)
        entries: dict[str, Any] = {"section": side.zone.name, "u": side.functions @ state.motions[side.nodes, :RX]}
        if isinstance(side.zone.section, Shell):
            entries["rotation"] = side.functions @ state.motions[side.nodes, RX:]
            entries["axes"] = dict(zip(("x", "y", "normal"), side.zone.region.axes(site.point), strict=True))
        sides.append(entries | side.zone.entries(values, site.point))
        if judged := utilisations(state.check, side.zone, values[None]):
            sides[-1]["utilisation"] = {criterion: utilisation[0] for criterion, utilisation in judged.items()}
    sides += [member_entries(state, *place) for place in site.members]
    record |= sides[0] if sides else {}
    if len(sides) > 1:
        record["sides"] = sides
    if site.singularity:
        record["singularity"] = site.singularity
    return record
