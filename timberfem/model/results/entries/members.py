"""Section forces and motions along bars and beams."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from timberfem.arrays import Floats, Ints, unit
from timberfem.elements.beam import SECTION_FORCES, BeamBlock
from timberfem.elements.fibre_beam import FibreBeamBlock
from timberfem.materials.laws.fibres import FibreSection
from timberfem.meshes.finding.curves import Curve
from timberfem.model.building.sections.members import Members
from timberfem.model.building.structure import Structure
from timberfem.model.results.state import State

_SEARCH = np.linspace(0, 1, 41)  # the places in each element among which the extremes are sought


@dataclass(frozen=True, eq=False)
class Sections:
    """Values [element, place] along members."""

    positions: Floats
    translations: Floats
    rotations: Floats | None
    forces: dict[str, Floats]
    strains: dict[str, Floats] = field(default_factory=dict)  # of fibre beams, and of bars that yield

    @property
    def values(self) -> dict[str, Floats]:
        return self.forces | self.strains


def sections_at(state: State, members: Members, places: Floats, rows: Ints | None = None) -> Sections:
    """Places run from 0 to 1 along each element."""
    block, configuration = members.block, state.configuration
    chosen = slice(None) if rows is None else rows
    trial = configuration.trial(block, chosen)
    if isinstance(block, BeamBlock):
        loads = configuration.member_forces.get(block)
        forces, translations, rotations = block.sections(trial, None if loads is None else loads[chosen], places)
        if state.crept_loads and block in state.crept_loads:
            _, translations, rotations = block.sections(trial, state.crept_loads[block][chosen], places)
        named = dict(zip(SECTION_FORCES, np.moveaxis(forces, 2, 0), strict=True))
        wanted = ("N", "V", "M") if state.structure.dimension == 2 else ("N", "V", "M", "V_lateral", "M_lateral", "T")
        positions = np.column_stack([1 - places, places]) @ block.corners[chosen]
        strains = block.deformed(trial, places) if isinstance(block, FibreBeamBlock) else {}
        return Sections(positions, translations, rotations, {name: named[name] for name in wanted}, strains)
    functions = block.cell_type.functions(2 * places[:, None] - 1)
    at_points = block.strains_and_stresses(trial)[1][..., 0]
    force = at_points.mean(axis=1, keepdims=True) + np.diff(at_points) / np.diff(block.rule.points[:, 0]) * (
        2 * places - 1
    )
    if (loads := configuration.member_forces.get(block)) is not None:
        tangents = unit(block.corners[chosen, 1] - block.corners[chosen, 0])
        first, last = np.einsum("eni,ei->ne", loads[chosen].reshape(-1, 2, 3), tangents)
        force = force + np.outer(first, 1 - places) - np.outer(last, places)
    strains = {}
    if isinstance(block.law, FibreSection) and (reached := block.respond(trial, False).state) is not None:
        strains["plastic_strain"] = block.law.plastic_strains(reached).max(axis=1, keepdims=True) + 0 * places
    translations = functions @ state.motions[block.nodes[chosen], :3]
    return Sections(functions @ block.corners[chosen], translations, None, {"N": force}, strains)


def member_records(state: State) -> dict[str, dict[str, float]]:
    """The extremes of each section's forces and strains."""
    records: dict[str, dict[str, float]] = {}
    for members in state.structure.members:
        record = records.setdefault(members.name, {})
        for name, values in sections_at(state, members, _SEARCH).values.items():
            record[f"{name}_max"] = max(values.max(), record.get(f"{name}_max", -np.inf))
            record[f"{name}_min"] = min(values.min(), record.get(f"{name}_min", np.inf))
    return records


def members_at(structure: Structure, point: Floats) -> list[tuple[Members, int, float]]:
    """The elements that pass through a point, each with the point's place along it."""
    found = []
    for members in structure.members:
        curve = Curve(structure.mesh.points, [members.lines])
        rows = np.arange(len(members.lines))
        local, distance = curve.nearest_on(rows, np.zeros(len(rows)), point)
        # A polygon that stands for an arc passes it by a little.
        near = (distance <= 0.02 * curve.lengths) & (distance <= distance.min() + 1e-7 * structure.mesh.size)
        found += [(members, int(row), float(local[row] + 1) / 2) for row in rows[near]]
    return found


def member_entries(state: State, members: Members, row: int, place: float) -> dict[str, Any]:
    sections = sections_at(state, members, np.array([place]), np.array([row]))
    entries: dict[str, Any] = {"section": members.name, "u": sections.translations[0, 0]}
    if sections.rotations is not None:
        entries["rotation"] = sections.rotations[0, 0]
    entries |= {name: values[0, 0] for name, values in sections.strains.items()}
    return entries | {"forces": {name: values[0, 0] for name, values in sections.forces.items()}}
