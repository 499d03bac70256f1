"""Free strains: from a change of moisture, and from an initial curvature."""

import numpy as np

from timberfem.arrays import Floats
from timberfem.elements.beam import AXIAL, DEPTH, BeamBlock
from timberfem.elements.block import Block
from timberfem.errors import InputError
from timberfem.inputs.formula import values_at
from timberfem.model.building.sections.member_lines import selected_lines
from timberfem.model.building.structure import Structure
from timberfem.model.parts.loads import Load
from timberfem.model.parts.shells import Shell


def free_strains(structure: Structure, load: Load) -> dict[Block, Floats]:
    """For each block that a load strains, in the block's own axes."""
    selection = structure.select(load.on).by_cells
    if cut := selection.cut_cells():
        structure.notes.warn(f"the limits of a {load._kind} run through {cut} cells, which are left out")
    strains: dict[Block, Floats] = {}
    for zone in structure.zones_in(selection):
        for block in zone.region.blocks:
            if load.moisture_change is not None:
                strains[block] = values_at(load.moisture_change, block.positions())[..., None] * zone.makeup.swelling
            elif isinstance(load.curvature, tuple) and isinstance(zone.section, Shell):
                curvatures = np.stack([values_at(value, block.positions()) for value in load.curvature], axis=2)
                strains[block] = np.pad(curvatures, ((0, 0), (0, 0), (3, 5 - len(load.curvature))))
    for members in structure.members:
        constants, line = members.profile.constants, members.block
        if load.moisture_change is not None:
            value, component, factor = load.moisture_change, AXIAL, constants and constants.get("shrinkage_0")
        elif load.curvature is not None and not isinstance(load.curvature, tuple) and isinstance(line, BeamBlock):
            value, component, factor = load.curvature, DEPTH + 1, 1.0
        else:
            continue
        if factor and (chosen := selected_lines(members, None if load.on is None else selection)):
            rows = np.concatenate([members.rows_of(lines.nodes) for lines in chosen])
            strain = strains[line] = np.zeros(line.operator.shape[:3])
            strain[rows, :, component] = values_at(value, line.positions()[rows]) * factor
    if not strains and load.moisture_change is not None:
        raise InputError("selects no whole surface cell, volume cell or member whose material can swell")
    if not strains:
        raise InputError(
            "curvature is a list [x, y] or [x, y, xy] for shells and one value for beams, and this selects none"
        )
    return strains
