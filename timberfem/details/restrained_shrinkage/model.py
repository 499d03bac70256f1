"""A straight beam with a row of rods, in plane stress. The origin is its centre, and x runs along the grain."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from timberfem.arrays import Floats
from timberfem.details.common.base import MATERIAL
from timberfem.materials.material import Material
from timberfem.meshes.generation import mesh_grid
from timberfem.meshes.grading import Grading
from timberfem.meshes.mesh import Mesh
from timberfem.model.model import Model
from timberfem.model.parts.loads import MAIN, Load
from timberfem.model.parts.probes import Line, Probe
from timberfem.model.parts.rods import Rod
from timberfem.model.parts.sections import PlaneStress
from timberfem.model.parts.supports import Support
from timberfem.model.results.cases import CaseResults

RELAXED, PEAK = "relaxed", "peak"
STEP = 1.6  # the factor on the cells along every line, from one level to the next


@dataclass(frozen=True)
class Panel:
    """Rods that stand side by side in the width are one rod here: `EA`, `bond` and `pull` are their sums."""

    width: float
    depth: float
    length: float
    material: Material
    places: tuple[float, ...]  # the x at which the rods cross mid-depth
    angle: float
    rod_length: float
    EA: float
    bond: float
    moisture_change: float | None
    pull: float | None
    relaxation: float
    probe: float  # its x
    window: float  # the length over which the peak is averaged
    finest: float  # the shortest length that the stresses vary over
    peak: tuple[float, float] | None = None  # the middle of that length

    def at_level(self, level: int) -> Model:
        return self.model(0.2 * self.finest / STEP ** (3 * level))

    def model(self, smallest: float) -> Model:
        along = np.array([self._lean, 1]) * self._reach / self.rod_length * 2
        rods = [
            Rod(
                name=f"rod{number}",
                start=(x - self._lean * self._reach, -self._reach),
                end=(x + self._lean * self._reach, self._reach),
                EA=self.EA,
                bond=self.bond,
            )
            for number, x in enumerate(self.places, 1)
        ]
        loads = [Load(moisture_change=self.moisture_change)] if self.moisture_change else []
        for end, sign in (("start", -1), ("end", 1)) if self.pull else ():
            loads += [Load(on=f"{rod.name}.{end}", force=tuple(sign * (self.pull or 0) * along)) for rod in rods]
        lines = []
        if self.peak is not None:
            x, y = self.peak
            lines = [Line(name=PEAK, start=(x - self.window / 2, y), end=(x + self.window / 2, y), points=11)]
        heights = {"bottom": -self.depth / 2, "middle": 0, "top": self.depth / 2}
        return Model(
            mesh=self._mesh(smallest),
            materials={MATERIAL: self.material},
            sections=(PlaneStress(on="timber", material=MATERIAL, thickness=self.width, grain=0),),
            rods=tuple(rods),
            supports=(Support(on="left", ux=0, uy=0), Support(on="right", uy=0)),
            loads=tuple(loads),
            combinations={RELAXED: {MAIN: 1 - self.relaxation}} if self.relaxation else {},
            probes=tuple(Probe(name=name, at=(self.probe, y)) for name, y in heights.items()),
            lines=tuple(lines),
        )

    def with_peak(self, sign: float) -> Self:
        """Finds where sign times sigma_90, as a mean over the window, is largest.

        A coarse mesh will do, since the value is stationary there. Half the depth will too, by point symmetry.
        """
        case = self.at_level(1).solve().cases[MAIN]
        from_end = np.geomspace(min(self.window, self._reach) / 20, self._reach, 9)
        heights = self._reach - from_end
        found = [self._largest_mean(case, y, sign) for y in heights]
        for _ in range(3):
            best = int(np.argmax([value for value, _ in found]))
            between = [(heights[best] + heights[n]) / 2 for n in (best + 1, best - 1) if 0 <= n < len(heights)]
            for y in between:
                index = int(np.sum(heights > y))
                heights = np.insert(heights, index, y)
                found.insert(index, self._largest_mean(case, y, sign))
        best = int(np.argmax([value for value, _ in found]))
        return replace(self, peak=(found[best][1], float(heights[best])))

    def _largest_mean(self, case: CaseResults, y: float, sign: float) -> tuple[float, float]:
        """At the height y, with the x of its middle."""
        margin, parts = self.window + self.depth / 2, 40
        start = max(self.places[0] + self._lean * y - margin, -self.length / 2)
        end = min(self.places[-1] + self._lean * y + margin, self.length / 2)
        points = min(math.ceil((end - start) / self.window * parts), 4000) + 1
        stress = sign * np.array(case.line(start=(start, y), end=(end, y), points=points).grain_stress.sigma_90)
        x = np.linspace(start, end, points)
        integral = np.append(0, np.cumsum((stress[1:] + stress[:-1]) / 2 * np.diff(x)))
        first = np.linspace(start, end - self.window, points)
        means = (np.interp(first + self.window, x, integral) - np.interp(first, x, integral)) / self.window
        return float(means.max()), float(first[means.argmax()] + self.window / 2)

    @property
    def _lean(self) -> float:
        """How far a rod moves along the grain per unit of height."""
        return 0.0 if self.angle == 90 else 1 / math.tan(math.radians(self.angle))

    @property
    def _reach(self) -> float:
        """The y of the rods' upper ends."""
        return min(self.rod_length * math.sin(math.radians(self.angle)), self.depth) / 2

    def _mesh(self, smallest: float) -> Mesh:
        """Nine-node cells that lean with the rods, and grow away from them and from their ends."""
        grading, half, top, reach = Grading(smallest), self.length / 2, self.depth / 2, self._reach
        places = self.places or (0.0,)
        xs = [grading.away(places[0], -half), *(grading.between(*gap) for gap in pairwise(places))]
        xs.append(grading.away(places[-1], half))
        ys = [grading.away(-reach, 0), grading.away(reach, 0)]
        if top - reach > 1e-6 * top:
            ys = [grading.away(-reach, -top), *ys, grading.away(reach, top)]

        def lean(points: Floats) -> Floats:
            x, y = points.T
            share = np.interp(x, [-half, places[0], places[-1], half], [0, 1, 1, 0])
            return np.column_stack([x + share * self._lean * np.clip(y, -reach, reach), y])

        blocks = [(i, j) for i in range(len(xs)) for j in range(len(ys))]
        ends = {"left": (0, len(ys) // 2), "right": (len(xs), len(ys) // 2)}
        return mesh_grid(xs, ys, {"timber": blocks}, {}, ends, mapping=lean)
