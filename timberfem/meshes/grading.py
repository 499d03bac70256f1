"""Cell boundaries along a line, even or graded towards singular points, and never more than can be solved."""

import math
from dataclasses import dataclass

import numpy as np

from timberfem import limits
from timberfem.arrays import Floats

_BYTES_PER_NODE = 3000  # to mesh and solve a plane model; shells and solids take more
_ADVICE = "give a larger mesh_size, or check the sizes and their units"


def check_planned(nodes: float) -> None:
    """Refuse a mesh of so many nodes before it is made, if it could not be solved."""
    limits.NODES.check(nodes, "the mesh would have at least", _ADVICE)
    limits.check_memory(nodes * _BYTES_PER_NODE, f"a model of {nodes:,.0f} nodes or more", _ADVICE)


def cell_count(cells: float) -> int:
    """A number of cells along a line, rounded up. Every count that follows from an input goes through here."""
    check_planned(cells)
    return max(math.ceil(cells - 1e-9), 1)


def evenly(start: float, end: float, size: float) -> Floats:
    """The boundaries of equal cells that are no longer than `size`."""
    return np.linspace(start, end, cell_count(abs(end - start) / size) + 1)


@dataclass(frozen=True)
class Grading:
    """The k-th boundary lies at k^power times the smallest size from the singular point.

    With a power of 3, quadratic cells converge at a crack tip nearly as fast as on a smooth problem.
    """

    smallest: float
    power: float = 3

    def away(self, start: float, end: float) -> Floats:
        """Ascending boundaries, finest at `start`."""
        count = cell_count((abs(end - start) / self.smallest) ** (1 / self.power) - 1e-6)
        boundaries = start + (end - start) * (np.arange(count + 1) / count) ** self.power
        boundaries[-1] = end
        return boundaries if start < end else boundaries[::-1]

    def between(self, start: float, end: float) -> Floats:
        """Ascending boundaries, finest at both ends."""
        middle = (start + end) / 2
        return np.union1d(self.away(start, middle), self.away(end, middle))
