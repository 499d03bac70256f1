"""Fields of directions from their definitions."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from timberfem.arrays import Floats, point_text, unit
from timberfem.elements.grain import Grain, GrainAlong, GrainAround, StraightGrain
from timberfem.errors import InputError
from timberfem.meshes.geometry import Patch
from timberfem.model.building.structure import Structure
from timberfem.model.parts.directions import AnyDirection, Curved

VectorField = Callable[[Floats], Floats]  # positions [..., 3] to unit vectors [..., 3]

_X, _Y, _Z = np.eye(3)


def direction_field(structure: Structure, direction: AnyDirection) -> Grain:
    """A direction in the x-y plane."""
    if isinstance(direction, tuple):
        if any(direction[2:]):
            raise InputError(f"the direction {list(direction)} leaves the x-y plane of the model")
        return StraightGrain(math.atan2(direction[1], direction[0]))
    if not isinstance(direction, Curved):
        return StraightGrain(math.radians(direction))
    if direction.centre is None:
        return GrainAlong(structure.mesh.points, _curve(structure, direction))
    if direction.axis is not None and any(direction.axis[:2]):
        raise InputError("in a plane model, the axis through a centre is z")
    return GrainAround(direction.centre)


def vector_field(structure: Structure, direction: AnyDirection) -> VectorField:
    """A direction in space."""
    if structure.dimension == 2 or isinstance(direction, float):
        plane = direction_field(structure, direction)
        return lambda positions: plane.directions(positions) @ np.eye(2, 3)
    if not isinstance(direction, Curved):
        vector = unit(spatial(direction))
        return lambda positions: np.broadcast_to(vector, positions.shape)
    if direction.centre is not None:
        centre, axis = spatial(direction.centre), unit(spatial(direction.axis or _Z))
        return lambda positions: _checked(np.cross(axis, positions - centre), positions, "lies on the axis")
    edges = _curve(structure, direction)
    on_curve = structure.mesh.points[np.unique(np.concatenate([patch.nodes.ravel() for patch in edges]))]
    _, extents, basis = np.linalg.svd(np.pad(on_curve - on_curve.mean(axis=0), ((0, 1), (0, 0))), full_matrices=False)
    if extents[2] > 1e-5 * extents[0]:
        raise InputError("the curve of `along` must lie in one plane")
    in_plane = GrainAlong(structure.mesh.points @ basis.T, edges)
    return lambda positions: in_plane.directions(positions @ basis.T) @ basis[:2]


def triads(first: Floats, across: Sequence[float] | Floats | None, positions: Floats) -> Floats:
    """Right-handed axes [..., axis, 3] from the first. The second is nearest to `across`, or else level."""
    if across is None:
        level = np.cross(_Z, first)
        second = unit(np.where(np.linalg.norm(level, axis=-1, keepdims=True) > 1e-6, level, _Y))
    else:
        hint = unit(across if isinstance(across, np.ndarray) else spatial(across))
        square = hint - (hint * first).sum(axis=-1, keepdims=True) * first
        second = _checked(square, positions, "has its second axis parallel to its first", 1e-3)
    return np.stack([first, second, np.cross(first, second)], axis=-2)


def own_axes(
    structure: Structure, axes: AnyDirection | None, across: Sequence[float] | None, positions: Floats
) -> Floats:
    """The axes [..., axis, 3] of a support, tie or spring. Around a centre they are radial, tangential and axial."""
    if across is not None and structure.dimension == 2:
        raise InputError("across: is for models in space; in the plane, y is a quarter turn from x")
    first = vector_field(structure, 0.0 if axes is None else axes)(positions)
    if isinstance(axes, Curved) and axes.centre is not None:
        axis = _Z if structure.dimension == 2 else unit(spatial(axes.axis or _Z))
        radial = (positions - spatial(axes.centre)) * (1, 1, structure.dimension == 3)
        _checked(np.cross(axis, radial), positions, "is the centre")
        return triads(np.cross(first, axis), first, positions)
    return triads(first, across, positions)


def spatial(vector: Sequence[float] | Floats) -> Floats:
    """Two or three numbers as three."""
    return np.array([*vector, 0.0][:3])


def _checked(vectors: Floats, positions: Floats, fault: str, least: float = 1e-9) -> Floats:
    if (short := np.linalg.norm(vectors, axis=-1) <= least).any():
        where = np.broadcast_to(positions, (*short.shape, 3))[short][0]
        raise InputError(f"there is no direction at {point_text(where)}, which {fault}")
    return unit(vectors)


def _curve(structure: Structure, direction: Curved) -> list[Patch]:
    curve = structure.select(direction.along)
    if not curve.edges or curve.surfaces:
        raise InputError("`along` must name a curve of the mesh")
    structure.guides.append(curve.nodes)
    return curve.edges
