"""Barrel roofs by the detail, and a cold-bent arch."""

import math
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.details.barrel.detail import Barrel
from timberfem.details.common.base import DetailResults
from timberfem.meshes.generation import mesh_grid
from timberfem.model.model import Model
from timberfem.verification.case import Check, Subject

subject = Subject("shells")

_SPRUCE = {"E0": 11000, "E90": 370, "G": 690, "G_rolling": 69, "nu": 0}
_SECTION = {"radius": 1432.394, "half_angle": 60, "plan_load": 0.005}  # Aondio 2014, annex A
_STEEL = _SECTION | {"thickness": 20, "material": {"E": 210000, "nu": 0}}
_SHELL = "Aondio 2014, fig. 289"
_SERIES = "Fourier series of the shear-deformable shell"
_REBUILT = "the barrel of Aondio 2014, annex E, with assumed beam level and rigid ribs"


def _solve(**inputs: Any) -> DetailResults:
    return Barrel.parse({"grillage_bars": 0} | inputs).solve()


@subject.case("S1", "Isotropic barrel of 12 m", _SHELL, "printed in a thesis", quick=False)
def _reference() -> Iterator[Check]:
    roof = _solve(**_STEEL, span=12000)
    yield from _forces(roof, -19.10, 38.67, 885, -10.37, 0.015)
    yield Check("displacement of the edge", 9.11, math.hypot(roof.edge_deflection, roof.edge_spread / 2), 0.015)


@subject.case("S2", "Isotropic barrel of 6 m", _SHELL, "printed in a thesis", quick=False)
def _short() -> Iterator[Check]:
    yield from _forces(_solve(**_STEEL, span=6000), -2.705, 14.71, 528, -9.27, 0.025)


@subject.case("S3", "Isotropic barrel of 24 m", _SHELL, "printed in a thesis", quick=False)
def _long() -> Iterator[Check]:
    roof = _solve(**_STEEL, span=24000)
    yield from _forces(roof, -78.7, 149.0, None, None, 0.01)
    yield Check("edge deflection", 94.2, roof.edge_deflection, 0.01)


@subject.case(
    "S6", "The same barrel as a grillage of 50 mm", "Aondio 2014, fig. 288", "printed in a thesis", quick=False
)
def _grillage() -> Iterator[Check]:
    steel = {"E0": 210000, "E90": 210000, "G": 81000, "G_rolling": 81000, "nu": 0}
    grillage = _solve(**_STEEL | {"material": steel}, span=12000, grillage_bars=60, tolerance=0.2).grillage
    yield from _forces(grillage, -19.02, 38.44, 894, None, 0.02)
    yield Check("edge deflection", 8.64, grillage.edge_deflection, 0.02)


@subject.case("S7", "A barrel that is ten times softer along its arc", _SERIES, "independent calculation", quick=False)
def _orthotropic() -> Iterator[Check]:
    material = {"E0": 32000, "E90": 3200, "G": 13333, "G_rolling": 13333, "nu": 0}
    roof = _solve(**_SECTION, span=15000, thickness=40, material=material)
    yield Check("n_x at the edge", 1203, roof.edge_n_x, 0.02)
    yield Check("edge deflection", 62.74, roof.edge_deflection, 0.02)
    yield Check("m_s at the crown", 652.6, roof.crown_m_s, 0.02)


@subject.case("L7", "A barrel of three layers", _SERIES, "independent calculation", quick=False)
def _layered() -> Iterator[Check]:
    roof = _solve(radius=3000, half_angle=45, span=10000, layers=[20, 20, 20], material=_SPRUCE, dead_load=0.0015)
    yield Check("edge deflection", 70.68, roof.edge_deflection, 0.015)
    yield Check("n_x at the edge", 310.1, roof.edge_n_x, 0.03)
    yield Check("crown deflection", -7.67, roof.crown_deflection, 0.03)
    yield Check("m_s at the crown", 640.9, roof.crown_m_s, 0.03)
    yield Check("n_s at the crown", -6.72, roof.crown_n_s, 0.03)


@subject.case("D3", "A timber barrel with edge beams and ribs", _REBUILT, "independent calculation", quick=False)
def _ribbed() -> Iterator[Check]:
    roof = _timber_barrel()
    yield Check("edge deflection", 34.9, roof.edge_deflection, 0.03)
    yield Check("n_x at the crown, x = 5250", -70.5, roof.in_bay.crown_n_x, 0.03)
    yield Check("n_s at the crown, x = 5250", -3.50, roof.in_bay.crown_n_s, 0.03)
    yield Check("N of the edge beam, x = 5250", 60.2e3, roof.edge_beam.N, 0.03)
    yield Check("M of the edge beam, x = 5250", 13.4e6, roof.edge_beam.M, 0.03)


@subject.case("D4", "Its moment from cold bending", _REBUILT, "independent calculation", quick=False)
def _bent() -> Iterator[Check]:
    yield Check("m_s at the crown, x = 5250", 193.5, _timber_barrel().cold_bending.crown_m_s, 0.01)


@subject.case("D5", "Its deflection, for plausibility", "Aondio 2014, annex E", "printed in a thesis", quick=False)
def _plausible() -> Iterator[Check]:
    yield Check("deflection", 42, _timber_barrel().deflection, 0.25)


@subject.case("C3", "A bent strip between two pins", "Aondio 2014, annex D", "printed in a thesis")
def _arch() -> Iterator[Check]:
    radius, half_arc, width = 3200.0, 1500.0, 50.0

    def bent(points: Floats) -> Floats:
        angles = points[:, 1] / radius
        return np.column_stack([points[:, 0], radius * np.sin(angles), radius * np.cos(angles)])

    mesh = mesh_grid(
        [np.array([0, width])],
        [np.linspace(-half_arc, half_arc, 25)],
        blocks={"strip": [(0, 0)]},
        curves={"left": [((0, 0), (1, 0))], "right": [((0, 1), (1, 1))]},
        mapping=bent,
    )
    model = {
        "mesh": mesh,
        "materials": {"spruce": _SPRUCE},
        "sections": [{"type": "shell", "material": "spruce", "layers": [{"thickness": 15, "angle": 90}]}],
        "supports": [{"on": end, "ux": 0, "uy": 0, "uz": 0} for end in ("left", "right")],
        "loads": [{"on": "strip", "curvature": [0, -1 / radius]}],
    }
    case = Model.parse(model).solve().cases.main
    yield Check("thrust", 175.33, case.reactions.left.force[1], 0.003)
    yield Check("moment at the crown", 60.5e3, width * case.probe(at=(width / 2, 0, radius)).forces.m_y, 0.01)


@cache
def _timber_barrel() -> DetailResults:
    return _solve(
        radius=1360,
        half_angle=math.degrees(math.asin(885 / 1360)),
        span=12000,
        layers=[6.7, 6.6, 6.7],
        material=_SPRUCE | {"E90": 0},
        shear_factor=0.25,
        edge_beam={"width": 100, "depth": 400, "material": {"E0": 11600, "E90": 390, "G": 720}},
        ribs=7,
        plan_load=0.0025,
        cold_bending={"k_def": 0},
    )


def _forces(
    found: Any, crown: float, edge: float, m_s: float | None, n_s: float | None, tolerance: float
) -> Iterator[Check]:
    thickness = 20
    yield Check("sigma_x at the crown", crown, found.crown_n_x / thickness, tolerance)
    yield Check("sigma_x at the edge", edge, found.edge_n_x / thickness, tolerance)
    if m_s is not None:
        yield Check("m_s at the crown", m_s, found.crown_m_s, tolerance)
    if n_s is not None:
        yield Check("n_s at the crown", n_s, found.crown_n_s, tolerance)
