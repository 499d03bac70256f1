"""Stresses along straight lines, and the section forces through cuts."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from timberfem.arrays import Floats, point_text, unit
from timberfem.elements.beam import BeamBlock
from timberfem.errors import InputError
from timberfem.meshes.finding.tracing import trace
from timberfem.meshes.geometry import right_of
from timberfem.meshes.quadrature import gauss_rule
from timberfem.model.building.sections.makeups import flattened
from timberfem.model.building.sections.zones import Zone
from timberfem.model.building.structure import Structure
from timberfem.model.parts.places import Straight
from timberfem.model.parts.probes import Cut, Line
from timberfem.model.results.entries.members import sections_at
from timberfem.model.results.entries.rods import rod_curves
from timberfem.model.results.judging.utilisation import utilisations
from timberfem.model.results.state import State

_RULE = gauss_rule("line", 5)


@dataclass(frozen=True, eq=False)
class Path:
    """A line with Gauss points on each of its stretches through a cell."""

    start: Floats
    end: Floats
    points: Floats
    weights: Floats
    borders: Floats  # points at both ends of each stretch, just within it
    singularity: str | None
    zones: Sequence[Zone | None]  # those to look in; None for all of the highest dimension


def locate_path(structure: Structure, line: Straight, label: str) -> Path:
    start, end = structure.position(line.start), structure.position(line.end)
    if isinstance(line, Cut) and structure.dimension != 2:
        raise InputError("cuts are for plane models")
    for dimension in sorted({zone.region.dimension for zone in structure.zones}, reverse=True):
        if (path := trace(locator := structure.locators[dimension], start, end)).inside.any():
            break
    else:
        since, until = (point_text(point, structure.dimension) for point in (start, end))
        raise InputError(f"from {since} to {until} it passes through no cell")
    halves = np.diff(path.cuts)[path.inside, None] / 2
    points = start + np.outer(path.cuts[:-1][path.inside, None] + halves * (1 + _RULE.points[:, 0]), end - start)
    topology, cells = locator.topology, locator.locate(points).cells
    near = [
        block[cells[(cells >= first) & (cells < first + len(block))] - first].ravel()
        for block, first in zip(topology.blocks.values(), topology.first_cell.values(), strict=True)
    ]
    if (cause := structure.singularity_at(np.concatenate(near))) is not None:
        structure.notes.warn(f"{label} passes {cause}, near which the stresses depend on the mesh")
    borders = start + np.outer(path.cuts[:-1][path.inside, None] + halves * [1e-6, 2 - 1e-6], end - start)
    weights = (halves * _RULE.weights).ravel() * np.linalg.norm(end - start)
    zones = [zone for zone in structure.zones if zone.region.dimension == dimension]
    return Path(start, end, points, weights, borders, cause, [None] if locator is structure.locator else zones)


def line_record(state: State, line: Line, path: Path) -> dict[str, Any]:
    places = np.linspace(0, 1, line.points)
    points = np.concatenate([path.start + np.outer(places, path.end - path.start), path.points, path.borders])
    columns: dict[tuple[str, ...], Floats] = {}
    found = np.zeros(len(points), dtype=bool)
    for sample in (sample for zone in path.zones for sample in state.sample(points, zone)):
        found[sample.rows] = True
        entries = {"u": sample.translations} | sample.zone.entries(sample.values, points[sample.rows])
        entries["utilisation"] = utilisations(state.check, sample.zone, sample.values)
        for key, values in flattened(entries).items():
            columns.setdefault(key, np.full((len(points), *values.shape[1:]), np.nan))[sample.rows] = values
    shown, weights = (
        np.flatnonzero(found[: line.points]),
        np.concatenate([0 * places, path.weights, 0 * path.borders[:, 0]]),
    )
    record: dict[str, Any] = {"distance": places[shown] * np.linalg.norm(path.end - path.start), "at": points[shown]}
    for (*groups, name), values in columns.items():
        known = ~np.isnan(values.reshape(len(points), -1)[:, 0])
        _branch(record, groups)[name] = [values[row] if known[row] else None for row in shown]
        if groups and weights[known].any():
            mean = weights[known] @ values[known] / weights[known].sum()
            for kind, value in (("mean", mean), ("max", values[known].max()), ("min", values[known].min())):
                _branch(record, [kind, *groups])[name] = value
    return _with_lists(record) | ({"singularity": path.singularity} if path.singularity else {})


def cut_record(state: State, cut: Cut, path: Path) -> dict[str, Any]:
    """For a cut that runs upwards through a beam, these have the beam's usual signs."""
    along = unit(path.end - path.start)
    normal = right_of(along)
    places, forces, areas = [], [], []
    for sample in state.sample(path.points):
        points, zone = path.points[sample.rows], sample.zone
        xx, yy, xy = zone.region.to_global(sample.values[:, :3], points).T[:3]
        areas.append(path.weights[sample.rows] * zone.makeup.thickness)
        tractions = np.column_stack([xx * normal[0] + xy * normal[1], xy * normal[0] + yy * normal[1], 0 * xx])
        places.append(points)
        forces.append(tractions * areas[-1][:, None])
    area = np.concatenate(areas)
    about = area @ np.concatenate(places) / area.sum() if cut.about is None else state.structure.position(cut.about)
    moment = 0.0
    for point, force, couple in _crossing(state, path, normal):
        places.append(point[None])
        forces.append(force[None])
        moment += couple
    total = np.concatenate(forces).sum(axis=0)
    moment += np.cross(np.concatenate(places) - about, np.concatenate(forces))[:, 2].sum()
    record = {"N": total @ normal, "V": -total @ along, "M": moment, "about": about, "area": area.sum()}
    return record | ({"singularity": path.singularity} if path.singularity else {})


def _crossing(state: State, path: Path, normal: Floats) -> list[tuple[Floats, Floats, Any]]:
    """The point, force and moment of each rod, bar and beam that passes through a cut."""
    found: list[tuple[Floats, Floats, Any]] = []

    # A node on the cut counts once, with the elements on a side where there are cells.
    step = 1e-6 * state.structure.mesh.size
    shift = (
        1e-3 * step * (1 if len(state.structure.locator.locate(path.points + step * normal, slack=1e-9).cells) else -1)
    )

    def passing(ends: Floats) -> tuple[np.ndarray, Floats, Floats]:
        sides = (ends - path.start) @ normal - shift
        rows = np.flatnonzero(sides[:, 0] * sides[:, 1] < 0)
        places = sides[rows, 0] / (sides[rows, 0] - sides[rows, 1])
        points = ends[rows, 0] + places[:, None] * (ends[rows, 1] - ends[rows, 0])
        reach = (points - path.start) @ (path.end - path.start) / ((path.end - path.start) ** 2).sum()
        within = np.abs(reach - 0.5) <= 0.5 + 1e-9
        return rows[within], places[within], points[within]

    for rod in state.structure.rods:
        ends = state.structure.points[rod.nodes[[0, -1]]]
        tangent = unit(ends[1] - ends[0])
        for _, place, point in zip(*passing(ends[None]), strict=True):
            force = rod_curves(state, rod).force_at(place * rod.distances[-1])
            found.append((point, force * tangent * np.sign(tangent @ normal), 0.0))
    for members in state.structure.members:
        block = members.block
        for row, place, point in zip(*passing(block.corners[:, :2]), strict=True):
            own = sections_at(state, members, np.array([place]), np.array([row])).forces
            tangent = unit(block.corners[row, 1] - block.corners[row, 0])
            force, couple = own["N"][0, 0] * tangent, 0.0
            if isinstance(block, BeamBlock):
                force, couple = force - own["V"][0, 0] * block.axes[row, 2], own["M"][0, 0] * block.axes[row, 3, 2]
                point = point + block.offsets[row]
            found.append((point, force * np.sign(tangent @ normal), couple * np.sign(tangent @ normal)))
    return found


def _branch(record: dict[str, Any], keys: list[str]) -> dict[str, Any]:
    for key in keys:
        record = record.setdefault(key, {})
    return record


def _with_lists(record: Any) -> Any:
    """Tables whose keys are numbers are lists again."""
    if not isinstance(record, dict):
        return record
    inner = {key: _with_lists(value) for key, value in record.items()}
    return list(inner.values()) if all(map(str.isdecimal, inner)) else inner
