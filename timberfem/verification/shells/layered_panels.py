"""Layered plates, panels and cylinders as shell models, against Navier's solution and three-dimensional elasticity."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.details.clt_panel.detail import CltPanel
from timberfem.meshes.generation import mesh_grid
from timberfem.model.model import Model
from timberfem.output.records import Record
from timberfem.verification.case import Check, Subject

subject = Subject("shells")

_SPRUCE = {"E0": 11000, "E90": 370, "G": 690, "G_rolling": 69, "nu": 0}
_PAGANO = {"E0": 25000, "E90": 1000, "G": 500, "G_rolling": 200, "nu": 0.25}
_NAVIER = "Navier's solution of the shear-deformable shell"
_CELLS = 12  # along each side
_EDGES = {"ends": [((0, 0), (0, 1)), ((1, 0), (1, 1))], "sides": [((0, 0), (1, 0)), ((0, 1), (1, 1))]}


def _crosswise(*thicknesses: float, first: int = 0) -> list[dict[str, float]]:
    return [{"thickness": size, "angle": (first + 90 * number) % 180} for number, size in enumerate(thicknesses)]


def _sine_loaded(
    material: dict[str, Any],
    layers: Sequence[dict[str, float]],
    length: float,
    width: float,
    load: float,
    radius: float = math.inf,
    strip: bool = False,
) -> Record:
    """The probes of a simply supported panel under one half wave of pressure each way. `width` is its arc.

    A strip is a part of an endless panel, with the wave along x only.
    """
    flat = radius == math.inf

    def placed(points: Floats) -> Floats:
        x, s = points.T
        return np.column_stack([x, s, 0 * x] if flat else [x, radius * np.sin(s / radius), radius * np.cos(s / radius)])

    xs, ys = np.linspace(0, length, _CELLS + 1), np.linspace(-width / 2, width / 2, 3 if strip else _CELLS + 1)
    mesh = mesh_grid([xs], [ys], {"panel": [(0, 0)]}, _EDGES, mapping=placed)
    arc = "y" if flat else f"{radius} * asin(y / {radius})"
    wave = f"{load} * sin(pi * x / {length})" + ("" if strip else f" * cos(pi * {arc} / {width})")
    supports: list[dict[str, Any]] = [{"on": "ends", "uy": 0, "uz": 0, "rx": 0}]
    if strip:
        supports += [{"on": "sides", "uy": 0, "rx": 0}, {"on": {"x": 0}, "ux": 0}]
    elif flat:
        supports += [{"on": "sides", "ux": 0, "uz": 0, "ry": 0}]
    else:  # in these axes x is radial, y tangential and z along the cylinder
        supports += [{"on": "sides", "ux": 0, "uz": 0, "ry": 0, "axes": {"centre": [0, 0, 0], "axis": [1, 0, 0]}}]
    centre, edge = placed(np.array([[length / 2, 0], [0, 0]])).tolist()
    parts = {
        "mesh": mesh,
        "materials": {"material": material},
        "sections": [{"type": "shell", "on": "panel", "material": "material", "layers": layers, "grain": [1, 0, 0]}],
        "supports": supports,
        "loads": [{"on": "panel", "pressure": {"formula": wave}}],
        "probes": [{"name": "centre", "at": centre}, {"name": "edge", "at": edge}],
    }
    probes: Record = Model.parse(parts).solve().cases.main.probes
    return probes


def pagano(slenderness: float, strip: bool = False) -> tuple[float, float, float]:
    """The deflection, the stress at the face and the shear stress at mid-depth, scaled as in Pagano (1970)."""
    depth, load = 30.0, 0.001
    span = slenderness * depth
    probes = _sine_loaded(_PAGANO, _crosswise(*[depth / 3] * 3), span, span / 6 if strip else span, load, strip=strip)
    return (
        -100 * _PAGANO["E90"] * depth**3 * probes.centre.u[2] / (load * span**4),
        probes.centre.layers[0].bottom.sigma_0 / (load * slenderness**2),
        probes.edge.layers[1].tau_rolling / (load * slenderness),
    )


@subject.case(
    "L3", "A five-layer strip", "Timoshenko's beam with the layup's shear stiffness", "independent calculation"
)
def _strip() -> Iterator[Check]:
    inputs = {"span": 3000, "layers": _crosswise(*[30] * 5), "material": _SPRUCE, "load": 0.005, "self_weight": False}
    results = CltPanel.parse(inputs).solve()
    yield Check("deflection", 2.483, results.deflection, 0.01)
    yield Check("bending stress", 1.877, results.sigma_0, 0.01)
    yield Check("rolling shear at the support", 0.0611, results.tau_rolling, 0.01)


@subject.case("L4", "A five-layer plate under a sine load", _NAVIER, "independent calculation")
def _plate() -> Iterator[Check]:
    probes = _sine_loaded(_SPRUCE, _crosswise(*[30] * 5), 4500, 3000, 0.005)
    yield Check("deflection", 2.934, -probes.centre.u[2], 0.01)
    yield Check("sigma_x", 1.071, probes.centre.layers[0].bottom.sigma_0, 0.02)
    yield Check("q_x at the middle of the edge", 3.033, -probes.edge.forces.q_x, 0.03)


@subject.case("L5", "A curved three-layer panel", _NAVIER, "independent calculation")
def _curved() -> Iterator[Check]:
    centre = _sine_loaded(_SPRUCE, _crosswise(20, 20, 20), 4000, 3000, 0.01, radius=3000).centre
    yield Check("w", -4.628, centre.u[2], 0.01)
    for name, expected in (("n_x", -50.57), ("n_y", -28.38), ("m_x", -532.3)):
        yield Check(name, expected, centre.forces[name], 0.02)


@subject.case("L6", "A curved panel of two layers", _NAVIER, "independent calculation", quick=False)
def _unsymmetric() -> Iterator[Check]:
    layers = _crosswise(30, 30)
    flat = CltPanel.parse({"span": 4000, "layers": layers, "material": _SPRUCE, "load": 0.01, "self_weight": False})
    yield Check("B11", -4.7835e6, flat.solve().stiffness.B[0][0], 0.01)
    centre = _sine_loaded(_SPRUCE, layers, 4000, 3000, 0.01, radius=3000).centre
    yield Check("w", -4.828, centre.u[2], 0.01)
    yield Check("m_x", 618.8, centre.forces.m_x, 0.03)
    yield Check("m_y", -570.7, centre.forces.m_y, 0.03)


@subject.case("V3", "Pagano's square plate", "Pagano 1970", "published benchmark")
def _pagano_plate() -> Iterator[Check]:
    yield Check("deflection at span / depth = 10", 0.7530, pagano(10)[0], 0.025)
    yield Check("deflection at span / depth = 100", 0.4347, pagano(100)[0], 0.005)


@subject.case("V4", "Pagano's square plate in shell theory", _NAVIER, "independent calculation")
def _pagano_shell() -> Iterator[Check]:
    deflection, stress, shear = pagano(10)
    yield Check("deflection", 0.7637, deflection, 0.005)
    yield Check("stress at the face", 0.5014, stress, 0.02)
    yield Check("transverse shear stress", 0.3717, shear, 0.03)


@subject.case("V5", "Pagano's strip", "Pagano 1969", "published benchmark")
def _pagano_strip() -> Iterator[Check]:
    yield Check("deflection at span / depth = 10", 0.932, pagano(10, strip=True)[0], 0.025)


@subject.case("V6", "A cross-ply cylinder under a wave of pressure", "Varadan and Bhaskar 1991", "published benchmark")
def _cylinder() -> Iterator[Check]:
    """One half wave of cos(4 phi), between its nodal lines. The pressure acts on the inner face, which is smaller."""
    radius, depth, load = 1500, 30, 0.001
    layers, outward = _crosswise(*[depth / 3] * 3, first=90), load * (1 - depth / (2 * radius))
    w = _sine_loaded(_PAGANO, layers, 4 * radius, math.pi * radius / 4, -outward, radius).centre.u[2]
    yield Check(
        "deflection at radius / depth = 50", 0.5495, 10 * _PAGANO["E0"] * depth**3 * w / (load * radius**4), 0.015
    )
