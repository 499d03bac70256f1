"""A solved case, from which its results are worked out as they are needed."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.elements.block import SLOTS, Block
from timberfem.fem.assembly import Configuration
from timberfem.meshes.finding.tracing import shape_weights
from timberfem.model.building.checks import Check
from timberfem.model.building.sections.zones import Zone
from timberfem.model.building.structure import Structure
from timberfem.post.recovery import NodalValues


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
    judged: Configuration | None = None  # what the check looks at, if not the configuration itself
    crept_loads: Mapping[Block, Floats] | None = None  # those along beams that would bend them as far as creep has
    _recovered: dict[Zone, NodalValues] = field(default_factory=dict)

    @property
    def motions(self) -> Floats:
        """[node, component]"""
        return self.configuration.displacement.reshape(-1, SLOTS)

    def nodal(self, zone: Zone, cells: Ints | None = None) -> NodalValues:
        """A zone's recovered values, and then those that are judged if they differ.

        With `cells`, only the values at their nodes need be complete.
        """
        if zone in self._recovered:
            return self._recovered[zone]
        found = zone.region.nodal_stresses(self.configuration, cells)
        if self.judged is not None:
            found = NodalValues(
                found.nodes, np.hstack([found.values, zone.region.nodal_stresses(self.judged, cells).values])
            )
        return found if cells is not None else self._recovered.setdefault(zone, found)

    def sample(self, points: Floats, within: Zone | None = None) -> list[Sample]:
        """The values at points, zone by zone. A point on a border counts once, and one outside the body not at all."""
        structure = self.structure
        locator = structure.locator if within is None else structure.locators[within.region.dimension]
        zone_of = structure.zones_of[locator.dimension]
        hits = locator.locate(points, among=None if within is None else zone_of == structure.zones.index(within)).best()
        weights, samples = shape_weights(locator, hits, len(structure.points)), []
        for index in np.unique(zone_of[hits.cells]):
            zone, mine = structure.zones[index], zone_of[hits.cells] == index
            nodal = self.nodal(zone, hits.cells[mine])
            values = weights[mine][:, nodal.nodes] @ nodal.values
            samples.append(Sample(zone, hits.points[mine], weights[mine] @ self.motions[:, :3], values))
        return samples
