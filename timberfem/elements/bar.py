"""Bars, which carry axial force only."""

from collections.abc import Sequence

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.elements.discrete import DiscreteBlock, projection
from timberfem.materials.laws.interface import Law
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.quadrature import gauss_rule


class BarBlock(DiscreteBlock):
    """Isoparametric bars with two or three nodes. The law turns the axial strain into the axial force."""

    def __init__(self, points: Floats, nodes: Ints, translations: Sequence[int], law: Law) -> None:
        self.cell_type = CELL_TYPES["line" if nodes.shape[1] == 2 else "line3"]
        self.rule = gauss_rule("line", 3)
        self.corners = points[nodes]
        slopes = self.cell_type.derivatives(self.rule.points)[:, 0]
        tangents = slopes @ self.corners
        speeds = np.linalg.norm(tangents, axis=2, keepdims=True)
        operator = projection(slopes / speeds, tangents / speeds, translations)
        super().__init__(nodes, translations, operator[:, :, None], self.rule.weights * speeds[..., 0], law)

    def positions(self) -> Floats:
        """Where the integration points lie: [element, point, 3]."""
        return self.cell_type.functions(self.rule.points) @ self.corners
