"""The cantilever that stands for a notch in any beam (Vogl 2023, ch. 3).

The origin is the notch corner. x runs towards the full section, and y towards the edge without the notch.
"""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from timberfem.arrays import Floats
from timberfem.details.common.base import MATERIAL
from timberfem.details.common.fracturing import CRACK, RODS, Rods
from timberfem.materials.material import Material
from timberfem.meshes.generation import mesh_grid
from timberfem.meshes.grading import Grading, evenly
from timberfem.meshes.mesh import Mesh
from timberfem.model.model import Model
from timberfem.model.parts.loads import MAIN, Load
from timberfem.model.parts.sections import PlaneStress

LOAD_POINT = "load_point"


def end_loads(
    lever: float, shear: float = 0, moment: float = 0, axial_force: float = 0, case: str = MAIN
) -> tuple[Load, ...]:
    """On a rigid end, for section forces that act a lever further along."""
    return (
        Load(on=LOAD_POINT, force=(0.0 - axial_force, shear), case=case),
        Load(on=LOAD_POINT, moment=shear * lever - moment, case=case),
    )


class _Line(NamedTuple):
    """How cells grow along one line that leads away from the corner or the tip."""

    first: float  # its first cell, in those of the crack
    cells: float  # their number at its usual length, over that of a net depth graded like the crack
    usual: float  # its length in a common notch, in net depths

    def boundaries(self, start: float, end: float, smallest: float, net_depth: float) -> Floats:
        """As many cells as the usual length gets, unless this one is far from that.

        So all common notches share one topology, and their results change smoothly with the proportions.
        """
        first, length = self.first * smallest, abs(end - start)
        stretch = length / (self.usual * net_depth)
        count = math.ceil(self.cells * math.cbrt(net_depth / smallest * (1 if 0.2 <= stretch <= 3.5 else stretch)))
        return Grading(first, power=max(math.log(length / first, max(count, 2)), 1)).away(start, end)


# Chosen by trial, for few unknowns at an error of 0.5 %.
_NET, _FULL, _BELOW, _ABOVE = _Line(1, 0.63, 1.2), _Line(0.5, 1.25, 3), _Line(0.25, 0.85, 0.5), _Line(0.32, 1, 1)


@dataclass(frozen=True)
class Submodel:
    width: float
    depth: float
    net_depth: float
    crack_length: float
    material: Material
    moment: float
    axial_force: float
    shear: float
    taper: float = 0.0
    grain: float = 0.0
    criterion: str = "total"
    friction: float = 0.0
    rods: Rods | None = None
    _models: list[Model] = field(default_factory=list, init=False, compare=False)  # the first; others differ by mesh

    @property
    def net_length(self) -> float:
        return 1.2 * self.net_depth

    @property
    def full_length(self) -> float:
        """Twice the depth beyond the taper, as in the thesis, unless the crack would then come near the clamped end."""
        reach = max(self.crack_length, self.rods.distance if self.rods else 0)
        return self.taper * self._notch + (2 * self.depth if reach <= 0.75 * self.depth else reach + 4 * self.depth)

    def at_level(self, level: int) -> Model:
        """Each level has 1.6 times the cells along every line, which divides the error by about 1.6³."""
        to_rods = math.inf if self.rods is None else max(abs(self._tip - self.rods.distance), 0.02 * self._tip)
        scale = min(self.crack_length, self.net_depth / 20, self._notch, to_rods) / (1 + self.taper)
        return self.model(smallest=0.17 * scale / 1.6 ** (3 * level))

    def model(self, smallest: float, along_crack: float | None = None) -> Model:
        """Nine-node cells that grow away from the corner and from the tip, both of which are singular."""
        grading, tip, sizes = Grading(smallest), self._tip, (smallest, self.net_depth)
        marks = [0, tip]
        if self.rods is not None and not math.isclose(self.rods.distance, tip, rel_tol=0.02):
            marks = sorted([*marks, self.rods.distance])
        xs = [
            _NET.boundaries(0, -self.net_length, *sizes),
            *(grading.between(start, end) for start, end in pairwise(marks)),
            _FULL.boundaries(marks[-1], self.full_length, *sizes),
        ]
        if along_crack is not None:  # even cells, for a crack that runs
            xs[1] = evenly(0, marks[1], along_crack)
        mesh = mesh_grid(
            xs,
            [_BELOW.boundaries(0, -self._notch, *sizes), _ABOVE.boundaries(0, self.net_depth, *sizes)],
            blocks={"timber": [(0, 1), *((i, j) for j in (1, 0) for i in range(1, len(xs)))]},
            curves={
                "net_end": [((0, 1), (0, 2))],
                "full_end": [((len(xs), 0), (len(xs), 2))],
                CRACK: [((1, 1), (1 + marks.index(tip), 1))],
            },
            mapping=self._skewed if self.taper or self.grain else None,
        )
        if not self._models:
            self._models.append(self._on(mesh))
        return self._models[0].model_copy(update={"mesh": mesh})

    def _on(self, mesh: Mesh) -> Model:
        rods: list[Any] = []
        springs: list[Any] = []
        if self.rods is not None:
            soffit = -min(self._notch, self.rods.distance / self.taper) if self.taper else -self._notch
            rods, springs = self.rods._parts({RODS: (self.rods.distance, soffit, self.net_depth)})
        crack = {"name": CRACK, "on": CRACK, "contact": True, "criterion": self.criterion, "friction": self.friction}
        return Model.parse(
            {
                "mesh": mesh,
                "materials": {MATERIAL: self.material},
                "sections": [PlaneStress(on="timber", material=MATERIAL, thickness=self.width, grain=self.grain)],
                "rigid": [{"name": LOAD_POINT, "on": "net_end", "at": (-self.net_length, self.net_depth / 2)}],
                "supports": [{"on": "full_end", "ux": 0, "uy": 0}],
                "loads": end_loads(self.net_length, self.shear, self.moment, self.axial_force),
                "cracks": [
                    crack | ({"springs": springs} if springs and self.rods and self.rods.distance < self._tip else {})
                ],
                "probes": [{"name": LOAD_POINT, "on": LOAD_POINT}],
            }
            | ({"rods": rods} if rods else {})
        )

    @property
    def _notch(self) -> float:
        return self.depth - self.net_depth

    @property
    def _tip(self) -> float:
        """Its x."""
        return self.crack_length * math.cos(math.radians(self.grain))

    def _skewed(self, points: Floats) -> Floats:
        """Lean the cells below the crack along the taper, and lift the line of the crack to follow the grain."""
        x, y = points.T
        lift = math.tan(math.radians(self.grain)) * np.clip(x, 0, self._tip)
        lean = self.taper * np.maximum(-y, 0) * (1 - x / self.full_length)
        return np.column_stack([x + lean, y + lift * np.interp(y, [-self._notch, 0, self.net_depth], [0, 1, 0])])
