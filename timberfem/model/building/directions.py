"""Fields of directions from their definitions."""

import math

from timberfem.elements.grain import Grain, GrainAlong, GrainAround, StraightGrain
from timberfem.errors import InputError
from timberfem.model.building.structure import Structure
from timberfem.model.parts.directions import AnyDirection, Curved


def direction_field(structure: Structure, direction: AnyDirection) -> Grain:
    if isinstance(direction, tuple):
        if any(direction[2:]):
            raise InputError(f"the direction {list(direction)} leaves the x-y plane of the model")
        return StraightGrain(math.atan2(direction[1], direction[0]))
    if not isinstance(direction, Curved):
        return StraightGrain(math.radians(direction))
    if direction.centre is not None:
        return GrainAround(direction.centre)
    curve = structure.select(direction.along)
    if not curve.edges or curve.surfaces:
        raise InputError("`along` must name a curve of the mesh")
    return GrainAlong(structure.mesh.points, curve.edges)
