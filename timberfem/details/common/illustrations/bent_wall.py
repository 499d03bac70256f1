"""Draw the layers of a wall along a circular arc. The origin is its centre, and angles count clockwise from the top."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from timberfem.arrays import Floats
from timberfem.output.pictures.content import Sketch


def on_circle(radius: float, degrees: ArrayLike) -> Floats:
    angles = np.radians(degrees)
    return radius * np.stack([np.sin(angles), np.cos(angles)], axis=-1)


def draw_wall(sketch: Sketch, inner_radius: float, half_angle: float, plies: Iterable[tuple[float, bool]]) -> None:
    """From the inner face: each layer's thickness, and whether its grain follows the arc."""
    angles = np.linspace(-half_angle, half_angle, 61)
    for thickness, along in plies:
        faces = [on_circle(inner_radius, angles), on_circle(inner_radius + thickness, angles[::-1])]
        sketch.draw("timber" if along else "cross", np.concatenate(faces))
        inner_radius += thickness
