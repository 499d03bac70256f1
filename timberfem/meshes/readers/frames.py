"""The local coordinate systems in which files give nodes."""

from typing import NamedTuple

import numpy as np

from timberfem.arrays import Floats
from timberfem.errors import MeshError


class Frame(NamedTuple):
    origin: Floats = np.zeros(3)
    axes: Floats = np.eye(3)  # [local axis, global component]

    def to_global(self, points: Floats) -> Floats:
        return self.origin + points @ self.axes


def frame_through(origin: Floats, on_axis: Floats, in_plane: Floats, first: int = 0) -> Frame:
    """From a point on the axis `first`, and one on the positive side of the next axis in the plane of the two."""
    along, towards = on_axis - origin, in_plane - origin
    normal = np.cross(along, towards)
    if not np.linalg.norm(normal) > 1e-12 * np.linalg.norm(along) * np.linalg.norm(towards):
        raise MeshError("the points that define the coordinate system lie on one line.")
    axes = np.array([along, np.cross(normal, along), normal])
    return Frame(origin, np.roll(axes / np.linalg.norm(axes, axis=1, keepdims=True), first, axis=0))


def rotation(start: Floats, end: Floats, degrees: float) -> Frame:
    """About an axis, by the right hand (Rodrigues' formula)."""
    if not degrees:
        return Frame()
    if not (length := np.linalg.norm(end - start)) > 0:
        raise MeshError("the axis of the rotation has no length.")
    cross, angle = np.cross((end - start) / length, np.eye(3)), np.radians(degrees)
    axes = np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross
    return Frame(start - start @ axes, axes)


def from_cylindrical(points: Floats) -> Floats:
    """[point, (radius, degrees from x, z)] as x, y, z."""
    radius, angle = points[:, 0], np.radians(points[:, 1])
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), points[:, 2]])


def from_spherical(points: Floats) -> Floats:
    """[point, (radius, degrees from z, degrees from x about z)] as x, y, z."""
    radius, polar = points[:, 0], np.radians(points[:, 1])
    return from_cylindrical(np.column_stack([radius * np.sin(polar), points[:, 2], radius * np.cos(polar)]))
