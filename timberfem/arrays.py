"""The array types that the package passes around, and what all layers do with vectors."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]


def unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def cross(a: Floats, b: Floats) -> Floats:
    """Of vectors [..., 3]. On a few of them, `np.cross` takes several times as long."""
    ahead, behind = [1, 2, 0], [2, 0, 1]
    return a.take(ahead, axis=-1) * b.take(behind, axis=-1) - a.take(behind, axis=-1) * b.take(ahead, axis=-1)


def ranges(first: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """All ranges from first to stop, end to end: which range each entry belongs to, and its value."""
    counts = stop - first
    rows = np.arange(len(counts)).repeat(counts)
    return rows, np.arange(len(rows)) + (stop - counts.cumsum())[rows]


def spans(count: int, step: int) -> list[slice]:
    """So many rows, in slices of a step each."""
    return [slice(start, start + step) for start in range(0, count, step)]


def point_text(point: Any, dimension: int = 2) -> str:
    """A position as messages give it; z is left out where it is zero, unless the model is in space."""
    values = [float(value) + 0.0 for value in point]
    if dimension < 3 and values[2:] == [0]:
        values.pop()
    return "(" + ", ".join(f"{value:.6g}" for value in values) + ")"
