"""A solved case, from which its results are worked out as they are needed."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.elements.block import SLOTS
from timberfem.fem.assembly import Configuration
from timberfem.meshes.tracing import shape_weights
from timberfem.model.building.checks import Check
from timberfem.model.building.structure import Structure
from timberfem.model.building.zones import Zone
from timberfem.post.recovery import NodalValues
from timberfem.post.regions import GLOBAL_STRESSES, GRAIN_STRESSES


@dataclass(frozen=True, eq=False)
class Sample:
    """Those of some points that lie in one zone."""

    zone: Zone
    rows: Ints  # which points
    translations: Floats
    values: Floats


@dataclass(frozen=True, eq=False)
class State:
    structure: Structure
    configuration: Configuration
    multipliers: Floats  # the force in each constraint equation
    check: Check | None = None
    _recovered: dict[Zone, NodalValues] = field(default_factory=dict)

    @property
    def motions(self) -> Floats:
        """[node, component]"""
        return self.configuration.displacement.reshape(-1, SLOTS)

    def nodal(self, zone: Zone, cells: Ints | None = None) -> NodalValues:
        """A zone's recovered values. With `cells`, only those at their nodes need be complete."""
        if zone not in self._recovered:
            if cells is not None:
                return zone.region.nodal_stresses(self.configuration, cells)
            self._recovered[zone] = zone.region.nodal_stresses(self.configuration)
        return self._recovered[zone]

    def sample(self, points: Floats, within: Zone | None = None) -> list[Sample]:
        """The values at points, zone by zone. A point on a border counts once, and one outside the body not at all."""
        structure = self.structure
        among = None if within is None else structure.zone_of_cell == structure.zones.index(within)
        hits = structure.locator.locate(points, among=among).best()
        weights, zones = (
            shape_weights(structure.locator, hits, len(structure.points)),
            structure.zone_of_cell[hits.cells],
        )
        samples = []
        for index in np.unique(zones):
            zone, mine = structure.zones[index], zones == index
            nodal = self.nodal(zone, hits.cells[mine])
            values = weights[mine][:, nodal.nodes] @ nodal.values
            samples.append(Sample(zone, hits.points[mine], weights[mine] @ self.motions[:, :3], values))
        return samples


def stress_entries(zone: Zone, values: Floats, positions: Floats) -> dict[str, Any]:
    """A zone's values [..., column] under the names that results give them."""

    def named(names: tuple[str, ...], columns: Floats) -> dict[str, Floats]:
        return dict(zip(names, np.moveaxis(columns, -1, 0), strict=False))

    timber = values[..., zone.plies[0].columns]
    entries: dict[str, Any] = {
        "stress": named(GLOBAL_STRESSES, zone.region.to_global(timber, positions)),
        "grain_stress": named(GRAIN_STRESSES, timber),
    }
    if zone.mixture is not None:
        entries["total_stress"] = named(
            GLOBAL_STRESSES, zone.region.to_global(values[..., : zone.components], positions)
        )
        entries["rod_forces"] = values[..., 2 * zone.components :]
    return entries
