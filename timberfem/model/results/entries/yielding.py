"""How far the cells of each section have yielded."""

from typing import Any

import numpy as np

from timberfem.model.building.sections.yielding import Yielding, YieldingLayers
from timberfem.model.results.state import State

_LARGE = 0.2  # a strain that the theory of small strains does not describe


def plasticity_records(state: State) -> dict[str, dict[str, Any]]:
    """The largest equivalent plastic strain at an integration point, and where that lies."""
    records: dict[str, dict[str, Any]] = {}
    for zone in state.structure.zones:
        if isinstance(zone.makeup, Yielding | YieldingLayers):
            for block, field in zip(zone.region.blocks, zone.region.point_stresses(state.configuration), strict=True):
                strains = field.values[..., -1]
                if strains.max() > records.get(zone.name, {"plastic_strain_max": -1})["plastic_strain_max"]:
                    at = block.positions()[np.unravel_index(strains.argmax(), strains.shape)]
                    records[zone.name] = {"plastic_strain_max": strains.max(), "at": at}
    for name, record in records.items():
        if record["plastic_strain_max"] > _LARGE:
            state.structure.notes.warn(
                f"the section {name!r} has plastic strains above {_LARGE:.0%}. Where they gather in a narrow band, the "
                "force depends on the mesh",
                topic="large strain",
            )
    return records
