"""A rectangular cross-section with rows of side cracks. The origin is its centre, and y points up."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from timberfem.details.common.base import MATERIAL
from timberfem.materials.material import Material
from timberfem.meshes.generation import mesh_grid
from timberfem.meshes.grading import Grading
from timberfem.meshes.mesh import Mesh
from timberfem.model.building.connections.cracks import open_curves
from timberfem.model.model import Model
from timberfem.model.parts.analysis import SectionAnalysis
from timberfem.model.parts.cracks import Crack
from timberfem.model.parts.probes import Probe
from timberfem.model.parts.sections import PlaneStrain


@dataclass(frozen=True)
class CrackedRectangle:
    width: float
    depth: float
    levels: Sequence[float]  # of the rows, ascending
    crack_depth: float
    mouth: float
    both_sides: bool
    material: Material
    shear: float
    torque: float

    @property
    def _xs(self) -> list[float]:
        """The sides, and the tips between them."""
        half = self.width / 2
        tips = [self.crack_depth - half, half - self.crack_depth][: bool(self.levels) * (1 + self.both_sides)]
        return [-half, *tips, half]

    @property
    def _ys(self) -> list[float]:
        return [-self.depth / 2, *self.levels, self.depth / 2]

    @property
    def centre(self) -> tuple[float, float]:
        """The middle of what remains at the row nearest to mid-depth."""
        if not self.levels:
            return 0.0, 0.0
        return (0.0 if self.both_sides else self.crack_depth / 2), min(self.levels, key=abs)

    def at_level(self, level: int) -> Model:
        """Each level has 1.6 times the cells along every line."""
        shortest = min(np.diff(self._xs).min(), np.diff(self._ys).min())
        return self.model(shortest / 30 / 1.6 ** (3 * level))

    def model(self, smallest: float) -> Model:
        """Nine-node cells that grow away from the tips, which are singular, and from the outline."""
        grading = (
            Grading(smallest) if self.levels else Grading((smallest**2 * min(self.width, self.depth)) ** (1 / 3), 2)
        )
        xs = [grading.between(*ends) for ends in pairwise(self._xs)]
        ys = [grading.between(*ends) for ends in pairwise(self._ys)]
        columns = [0, 2][: 1 + self.both_sides]
        curves = {
            f"crack {number}": [((column, row), (column + 1, row))]
            for number, (row, column) in enumerate(((r, c) for r in range(1, len(ys)) for c in columns), 1)
        }
        mesh = mesh_grid(xs, ys, {"timber": [(i, j) for i in range(len(xs)) for j in range(len(ys))]}, curves)
        probes = {"centre": self.centre, "top": (0.0, self.depth / 2)}
        if not self.levels:
            probes["side"] = (self.width / 2, 0.0)
        wedges = bool(self.mouth and self.levels)
        return Model(
            mesh=self._with_wedges(mesh, tuple(curves)) if wedges else mesh,
            materials={MATERIAL: self.material},
            sections=(PlaneStrain(material=MATERIAL),),
            cracks=() if wedges else tuple(Crack(name=name, on=name) for name in curves),
            probes=tuple(Probe(name=name, at=point) for name, point in probes.items()),
            analysis=SectionAnalysis(shear=(0, self.shear), torque=self.torque),
        )

    def _with_wedges(self, mesh: Mesh, curves: tuple[str, ...]) -> Mesh:
        """Open the cracks, and squeeze the bands between them to make room for the gaps."""
        cut = open_curves(mesh, {"the cracks": curves})[0]
        cells, points, ys = cut.cells["quad9"], cut.points.copy(), np.array(self._ys)
        band = np.empty(len(points), dtype=np.int64)
        band[cells] = np.searchsorted(ys, points[cells[:, -1:], 1]) - 1
        outwards = np.abs(points[:, 0]) if self.both_sides else -points[:, 0]
        half_gap = self.mouth / 2 * np.maximum(1 + (outwards - self.width / 2) / self.crack_depth, 0)
        height = (points[:, 1] - ys[band]) / np.diff(ys)[band]
        points[:, 1] += half_gap * ((band > 0) * (1 - height) - (band < len(self.levels)) * height)
        return replace(
            cut,
            points=points,
            cells={"quad9": cells},
            groups={"timber": cut.groups["timber"]},
            node_numbers=np.arange(1, len(points) + 1),
            cell_numbers={"quad9": cut.cell_numbers["quad9"]},
        )
