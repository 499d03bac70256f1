"""The array types that the package passes around, and what all layers do with vectors."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]


def unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def point_text(point: Any) -> str:
    """A position as messages give it; z is left out where it is zero."""
    values = [float(value) + 0.0 for value in point]
    if len(values) == 3 and values[2] == 0:
        values.pop()
    return "(" + ", ".join(f"{value:.6g}" for value in values) + ")"
