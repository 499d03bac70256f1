"""Curved, pitched-cambered and tapered beams in plane stress."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.details.common.base import DetailResults
from timberfem.details.roof_beam.detail import RoofBeam
from timberfem.materials.material import Material
from timberfem.meshes.generation import mesh_grid
from timberfem.model.model import Model
from timberfem.model.parts.directions import Curved
from timberfem.model.parts.loads import Load
from timberfem.model.parts.sections import PlaneStress
from timberfem.model.parts.supports import Support
from timberfem.verification.case import Check, Subject

subject = Subject("glulam-beams")

_TIMBER = Material(E0=12600, E90=420, G=780, nu=0)  # Dietsch 2012, table 12
_PITCHED = {"span": 20000, "support_depth": 650, "soffit_slope": 8, "top_slope": 13, "radius": 30000}
_REFERENCE = "Dietsch 2012, table {}, recomputed with 36 nine-node cells over the depth"


def _solve(**inputs: Any) -> DetailResults:
    return RoofBeam(width=180, material=_TIMBER, tolerance=0.002, **inputs).solve()


@subject.case("A2", "Curved bar under pure moment", "the exact solution for polar orthotropy", "closed form")
def _curved_bar() -> Iterator[Check]:
    inner, outer, half_angle = 7500.0, 8500.0, np.radians(60)

    def bent(points: Floats) -> Floats:
        angle, radius = points.T
        return np.column_stack([radius * np.sin(angle), radius * np.cos(angle)])

    mesh = mesh_grid(
        [np.linspace(0, half_angle, 41)],
        [np.linspace(inner, outer, 11)],
        blocks={"timber": [(0, 0)]},
        curves={"crown": [((0, 0), (0, 1))], "end": [((1, 0), (1, 1))]},
        points={"corner": (1, 0)},
        mapping=bent,
    )
    model = Model(
        mesh=mesh,
        materials={"timber": _TIMBER},
        sections=(PlaneStress(on="timber", material="timber", thickness=180, grain=Curved(centre=(0, 0))),),
        supports=(Support(on="crown", ux=0), Support(on="corner", uy=0)),
        loads=(Load(on="end", moment=283.5e6),),
    )
    crown = model.solve().cases.main.line(start=(0, inner), end=(0, outer))
    yield Check("sigma_0 at the inner edge", 9.930, crown.grain_stress.sigma_0[0], 0.01)
    yield Check("largest sigma_90", 0.2954, crown.max.grain_stress.sigma_90, 0.01)


@subject.case(
    "A3", "Pitched-cambered beam under end moments", _REFERENCE.format("A3"), "independent calculation", quick=False
)
def _end_moments() -> Iterator[Check]:
    beam = _solve(shape="pitched_cambered", **_PITCHED, end_moment=787.5e6)
    yield Check("apex depth", 1848, beam.apex_depth, 1, absolute=True)
    yield Check("sigma_0 at the apex", 10.99, beam.apex_sigma_0, 0.01)
    yield Check("sigma_90 at the apex", 0.394, beam.apex_sigma_90, 0.02)


@subject.case(
    "A4", "Pitched-cambered beam under a line load", _REFERENCE.format("A3"), "independent calculation", quick=False
)
def _line_load() -> Iterator[Check]:
    yield from _apex(_solve(shape="pitched_cambered", **_PITCHED, line_load=15.75), 11.10, 0.3265, 101.1)


@subject.case("A5", "Curved beam with tapered ends", _REFERENCE.format("A2"), "independent calculation", quick=False)
def _curved() -> Iterator[Check]:
    outline = {"span": 33000, "support_depth": 1070, "soffit_slope": 15, "top_slope": 21, "radius": 30000}
    yield from _apex(_solve(shape="curved", **outline, line_load=15.75), 19.29, 0.2547, 210.1)


@subject.case("A6", "Double-tapered beam", _REFERENCE.format("A1"), "independent calculation", quick=False)
def _double_tapered() -> Iterator[Check]:
    beam = _solve(shape="double_tapered", span=27000, support_depth=850, apex_depth=2050, line_load=15.75)

    assert beam._solved is not None
    case = beam._solved.results.cases.main

    def stress(x: float, height: float) -> Any:
        return case.probe(at=(x, height * (850 + 1200 * x / 13500))).grain_stress

    yield Check("sigma_0 at the soffit, x = 5600", 17.81, stress(5600, 0).sigma_0, 0.01)
    yield Check("sigma_0 at the top, x = 5600", -17.06, stress(5600, 1).sigma_0, 0.01)
    yield Check("size of tau at mid-depth, x = 2000", 1.197, abs(stress(2000, 0.5).tau), 0.01)
    yield Check("sigma_90 at the apex", 0.139, beam.apex_sigma_90, 0.03)


def _apex(beam: DetailResults, sigma_0: float, sigma_90: float, deflection: float) -> Iterator[Check]:
    yield Check("sigma_0 at the apex", sigma_0, beam.apex_sigma_0, 0.01)
    yield Check("sigma_90 at the apex", sigma_90, beam.apex_sigma_90, 0.02)
    yield Check("deflection", deflection, beam.deflection, 0.01)
