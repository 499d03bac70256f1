"""A strip across a beam's width, from side to side along x."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator

from timberfem.details.common.base import MATERIAL
from timberfem.materials.material import Material
from timberfem.materials.moisture import DRIEST, WETTEST, DiffusionLaw, SurfaceLaw
from timberfem.meshes.generation import mesh_grid
from timberfem.meshes.grading import Grading
from timberfem.model.model import Model
from timberfem.model.parts.moisture import MoistureAnalysis
from timberfem.model.parts.probes import Probe
from timberfem.model.parts.sections import PlaneStrain
from timberfem.output.records import Record


def probe_name(depth: float) -> str:
    return f"{depth:.12g} mm"


@dataclass(frozen=True)
class Strip:
    width: float
    material: Material
    analysis: Mapping[str, Any]
    depths: Sequence[float]

    def at_level(self, level: int) -> Model:
        """Each level has 1.6 times the cells and a quarter of the error in time."""
        analysis = MoistureAnalysis(**self.analysis)
        surface, law = analysis.surfaces[0], DiffusionLaw(analysis.diffusivity.base, analysis.diffusivity.exponent)
        spans = np.diff(np.unique(np.minimum([*surface._surface_law().times, analysis.days], analysis.days)))
        shortest = min(analysis.days / 10, spans.min(), math.inf if surface.held else 1 / surface.surface_rate)
        reach = math.sqrt(law.diffusivity(np.array(DRIEST)) * shortest)  # of the moisture in that time
        smallest = min(max(reach / 4, 1e-4 * self.width), self.width / 100)
        return self.model(smallest / 1.6 ** (2 * level), max(2e-3 / 4**level, 1e-7))

    def model(self, smallest: float, time_tolerance: float = 5e-4) -> Model:
        """One row of nine-node cells that grow away from both sides."""
        depth = self.width / 50
        mesh = mesh_grid(
            [Grading(smallest, power=2).between(0, self.width)],
            [np.array([0, depth])],
            blocks={"timber": [(0, 0)]},
            curves={"sides": [((0, 0), (0, 1)), ((1, 0), (1, 1))]},
        )
        probes = {probe_name(x): (x, depth / 2) for x in self.depths}
        return Model(
            mesh=mesh,
            materials={MATERIAL: self.material},
            sections=(PlaneStrain(material=MATERIAL),),
            probes=tuple(Probe(name=name, at=point) for name, point in probes.items()),
            analysis=MoistureAnalysis(**self.analysis, along_grain=1, tolerance=time_tolerance),
        )


class Instant(NamedTuple):
    day: float
    mean: float
    surface: float

    @property
    def lag(self) -> float:
        return self.mean - self.surface


def largest_lags(results: Record, law: SurfaceLaw, initial: float) -> list[Instant]:
    """When the surface was furthest below the mean moisture, and when furthest above.

    The mean is interpolated between the steps, and the surface's own law is exact there.
    """
    steps = np.array(results.steps.time)
    times = np.append(0, np.linspace(steps[:-1] + 1e-9 * np.diff(steps), steps[1:], 17))
    means = PchipInterpolator(steps, results.steps.mean)(times)
    values = np.clip([means, [law.moisture(time, np.array(initial)) for time in times]], DRIEST, WETTEST)
    lags = values[0] - values[1]
    return [Instant(round(times[row], 6), *values[:, row]) for row in (lags.argmax(), lags.argmin())]
