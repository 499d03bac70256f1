"""Cell boundaries along a line, graded towards singular points."""

import math
from dataclasses import dataclass

import numpy as np

from timberfem.arrays import Floats


@dataclass(frozen=True)
class Grading:
    """The k-th boundary lies at k^power times the smallest size from the singular point.

    With a power of 3, quadratic cells converge at a crack tip nearly as fast as on a smooth problem.
    """

    smallest: float
    power: float = 3

    def away(self, start: float, end: float) -> Floats:
        """Ascending boundaries, finest at `start`."""
        count = math.ceil((abs(end - start) / self.smallest) ** (1 / self.power) - 1e-6) or 1
        boundaries = start + (end - start) * (np.arange(count + 1) / count) ** self.power
        boundaries[-1] = end
        return np.sort(boundaries)

    def between(self, start: float, end: float) -> Floats:
        """Ascending boundaries, finest at both ends."""
        middle = (start + end) / 2
        return np.union1d(self.away(start, middle), self.away(end, middle))
