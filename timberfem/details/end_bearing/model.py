"""A member whose end is pressed over a part of its depth. x runs from that end, and y up from the lower edge."""

from dataclasses import dataclass
from itertools import pairwise

from timberfem.details.common.base import MATERIAL
from timberfem.details.common.fracturing import CRACK
from timberfem.materials.material import Material
from timberfem.meshes.generation import mesh_grid
from timberfem.meshes.grading import Grading
from timberfem.model.model import Model


@dataclass(frozen=True)
class Bearing:
    width: float
    depth: float
    loaded: tuple[float, float]  # its range of y
    pressure: float
    level: float  # the y of the crack
    crack_length: float
    material: Material
    criterion: str

    @property
    def length(self) -> float:
        return max(3 * self.depth, self.crack_length + 2.5 * self.depth)

    def at_level(self, level: int) -> Model:
        """Each level has 1.6 times the cells along every line."""
        scale = min(self.crack_length, self.loaded[1] - self.loaded[0], self.level, self.depth - self.level)
        return self.model(0.1 * scale / 1.6 ** (3 * level))

    def model(self, smallest: float) -> Model:
        grading, levels = Grading(smallest), sorted({0, *self.loaded, self.level, self.depth})
        ys = [
            grading.away(high, low)
            if low == 0
            else grading.away(low, high)
            if high == self.depth
            else grading.between(low, high)
            for low, high in pairwise(levels)
        ]
        row, (low, high) = levels.index(self.level), map(levels.index, self.loaded)
        mesh = mesh_grid(
            [grading.between(0, self.crack_length), grading.away(self.crack_length, self.length)],
            ys,
            blocks={"timber": [(i, j) for i in range(2) for j in range(len(ys))]},
            curves={
                "bearing": [((0, low), (0, high))],
                "far_end": [((2, 0), (2, len(ys)))],
                CRACK: [((0, row), (1, row))],
            },
        )
        return Model.parse(
            {
                "mesh": mesh,
                "materials": {MATERIAL: self.material},
                "sections": [
                    {"type": "plane_stress", "on": "timber", "material": MATERIAL, "thickness": self.width, "grain": 0}
                ],
                "supports": [{"on": "far_end", "ux": 0, "uy": 0}],
                "loads": [{"on": "bearing", "pressure": self.pressure}],
                "cracks": [{"name": CRACK, "on": CRACK, "contact": True, "criterion": self.criterion}],
            }
        )
