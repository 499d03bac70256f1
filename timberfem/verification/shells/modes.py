"""Buckling loads and natural frequencies of plates, cylinders and beams."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.meshes.checking.building import build_mesh
from timberfem.meshes.generation import mesh_grid
from timberfem.meshes.mesh import Mesh
from timberfem.model.model import Model
from timberfem.verification.case import Check, Subject

subject = Subject("shells")

_SPRUCE = {"E0": 11000, "E90": 370, "G": 690, "G_rolling": 69, "nu": 0, "density": 450}
_NAVIER = "Navier's solution of the shear-deformable shell"
_SIDES = {"start": [((0, 0), (0, 1))], "end": [((1, 0), (1, 1))], "sides": [((0, 0), (1, 0)), ((0, 1), (1, 1))]}


def _crosswise(*thicknesses: float) -> dict[str, Any]:
    return {"layers": [{"thickness": size, "angle": 90 * (number % 2)} for number, size in enumerate(thicknesses)]}


def _grid(length: float, width: float, along: int, across: int, mapping: Any = None) -> Mesh:
    xs, ys = [np.linspace(0, length, along + 1)], [np.linspace(0, width, across + 1)]
    return mesh_grid(xs, ys, {"shell": [(0, 0)]}, _SIDES, {"corner": (0, 0)}, mapping=mapping)


def _shell(mesh: Mesh, material: dict[str, Any], section: dict[str, Any], **parts: Any) -> Model:
    sections = [{"type": "shell", "on": "shell", "material": "material", "grain": [1, 0, 0]} | section]
    return Model.parse({"mesh": mesh, "materials": {"material": material}, "sections": sections} | parts)


def _critical_force(mesh: Mesh, material: dict[str, Any], section: dict[str, Any], supports: list[Any]) -> float:
    """In N/mm, for equal compression on both ends."""
    loads = [{"on": "start", "line_load": [1, 0, 0]}, {"on": "end", "line_load": [-1, 0, 0]}]
    supports = [*supports, {"on": "corner", "ux": 0}]
    model = _shell(mesh, material, section, supports=supports, loads=loads, analysis={"type": "buckling", "modes": 1})
    return float(model.solve().cases.main.buckling_factors[0])


def _cylinder(radius: float, length: float, along: int, around: int, *shell: dict[str, Any]) -> float:
    """Half of it, on diaphragms. Each pair of modes has one that is symmetric about the plane y = 0."""

    def rolled(points: Floats) -> Floats:
        return np.column_stack([points[:, 0], radius * np.sin(points[:, 1]), radius * np.cos(points[:, 1])])

    supports = [{"on": ["start", "end"], "uy": 0, "uz": 0, "rx": 0}, {"on": "sides", "uy": 0, "rx": 0, "rz": 0}]
    return _critical_force(_grid(length, math.pi, along, around, rolled), shell[0], shell[1], supports)


_SIMPLY_SUPPORTED = [{"on": ["start", "end"], "uy": 0, "uz": 0, "rx": 0}, {"on": "sides", "uz": 0, "ry": 0}]


@subject.case("B1", "Buckling of a five-layer plate", _NAVIER, "independent calculation")
def _plate() -> Iterator[Check]:
    force = _critical_force(_grid(3000, 2000, 8, 6), _SPRUCE, _crosswise(*[20] * 5), _SIMPLY_SUPPORTED)
    yield Check("critical n_x", 2331, force, 0.015)


@subject.case("B2", "Buckling of a steel cylinder", _NAVIER, "independent calculation", quick=False)
def _steel_cylinder() -> Iterator[Check]:
    yield Check("critical n_x", 5888, _cylinder(500, 1000, 24, 20, {"E": 210000, "nu": 0.3}, {"thickness": 5}), 0.02)


@subject.case("B3", "Buckling of a three-layer cylinder", _NAVIER, "independent calculation", quick=False)
def _timber_cylinder() -> Iterator[Check]:
    yield Check("critical n_x", 225.2, _cylinder(2000, 4000, 20, 28, _SPRUCE, _crosswise(6.7, 6.6, 6.7)), 0.03)


def _lowest_frequency(stiffness: Floats, inertias: list[float]) -> float:
    scale = 1 / np.sqrt(inertias)
    return math.sqrt(np.linalg.eigvalsh(stiffness * np.outer(scale, scale))[0]) / (2 * math.pi)


@subject.case("F1", "Frequencies of a simply supported glulam beam", "Timoshenko 1921", "closed form")
def _beam() -> Iterator[Check]:
    span, width, depth, count = 8000, 160, 600, 64
    points = np.column_stack([np.linspace(0, span, count + 1), np.zeros(count + 1)])
    model = {
        "mesh": build_mesh(points, {"line": np.arange(count)[:, None] + [0, 1]}, {}),
        "materials": {"spruce": _SPRUCE},
        "sections": [{"type": "beam", "material": "spruce", "width": width, "depth": depth}],
        "supports": [{"at": [x, 0], "ux": 0, "uy": 0} for x in (0, span)],
        "analysis": {"type": "modal", "modes": 3},
    }
    area, inertia, density = width * depth, width * depth**3 / 12, 1e-12 * _SPRUCE["density"]
    GA, EI = 5 / 6 * _SPRUCE["G"] * area, _SPRUCE["E0"] * inertia
    for waves, frequency in enumerate(Model.parse(model).solve().frequencies, 1):
        k = waves * math.pi / span
        stiffness = np.array([[GA * k**2, GA * k], [GA * k, EI * k**2 + GA]])
        yield Check(f"f{waves}", _lowest_frequency(stiffness, [density * area, density * inertia]), frequency, 0.001)


@subject.case(
    "F2", "Frequencies of a five-layer plate", "Navier's solution of Mindlin's plate", "closed form", quick=False
)
def _clt_plate() -> Iterator[Check]:
    length, width, depth, density = 5000, 4000, 150, 1e-12 * _SPRUCE["density"]
    across = (90**3 - 30**3) / 12  # the second moment of the two cross layers
    D_x, D_y, D_xy = 11000 * (depth**3 / 12 - across), 11000 * across, 690 * depth**3 / 12
    section, mass = np.diag([D_x, D_y, D_xy, 16128, 8956]), density * depth
    expected = []
    for a, b in ((m * math.pi / length, n * math.pi / width) for m in (1, 2, 3) for n in (1, 2, 3)):
        strains = np.array([[0, -a, 0], [0, 0, -b], [0, b, a], [a, 1, 0], [b, 0, 1]])
        expected.append(_lowest_frequency(strains.T @ section @ strains, [mass, *[mass * depth**2 / 12] * 2]))
    supports = [_SIMPLY_SUPPORTED[0], _SIMPLY_SUPPORTED[1] | {"ux": 0}]
    mesh, analysis = _grid(length, width, 12, 12), {"type": "modal", "modes": 4}
    results = _shell(mesh, _SPRUCE | {"E90": 0}, _crosswise(*[30] * 5), supports=supports, analysis=analysis).solve()
    for number, (exact, frequency) in enumerate(zip(sorted(expected), results.frequencies, strict=False), 1):
        yield Check(f"f{number}", exact, frequency, 0.002)
