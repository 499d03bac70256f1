"""Two standard problems of curved shells, with every cell type, on regular and on distorted meshes."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from timberfem.arrays import Floats
from timberfem.meshes.generation import mesh_grid
from timberfem.meshes.mesh import Mesh
from timberfem.model.model import Model
from timberfem.verification.case import Check, Subject

subject = Subject("shells")

LINEAR, QUADRATIC = ("triangle", "quad"), ("triangle6", "quad8", "quad9")
_DISTORTION = 0.24  # of a cell: the most that a corner moves each way. At 0.25, a quadrilateral could lose a corner
_HELD = {
    "diaphragm": {"uy": 0, "uz": 0, "rx": 0},
    "middle": {"ux": 0, "ry": 0, "rz": 0},
    "crown": {"uy": 0, "rx": 0, "rz": 0},
}


def scordelis_lo(cell_type: str, cells: int, distorted: bool) -> float:
    """The deflection at the middle of a free edge, with `cells` each way on a quarter of the roof."""
    mesh = _panel(25, 25, math.radians(40), cell_type, cells, distorted)
    return _deflection(mesh, 0.25, {"E": 4.32e8, "nu": 0}, _HELD, {"on": "wall", "traction": [0, 0, -90]}, "edge point")


def pinched_cylinder(cell_type: str, cells: int, distorted: bool) -> float:
    """The deflection under the load, with `cells` each way on an octant."""
    mesh = _panel(300, 300, math.pi / 2, cell_type, cells, distorted)
    held, load = _HELD | {"edge": {"uz": 0, "rx": 0, "ry": 0}}, {"on": "crown point", "force": [0, 0, -0.25]}
    return _deflection(mesh, 3, {"E": 3e6, "nu": 0.3}, held, load, "crown point")


@subject.case("V1", "The Scordelis-Lo roof", "MacNeal and Harder 1985", "published benchmark", quick=False)
def _roof() -> Iterator[Check]:
    yield from _every_mesh(scordelis_lo, 0.3024, 0.015, linear=48, quadratic=12)


@subject.case("V2", "The pinched cylinder", "Belytschko et al. 1985", "published benchmark", quick=False)
def _cylinder() -> Iterator[Check]:
    yield from _every_mesh(pinched_cylinder, 1.8248e-5, 0.03, linear=64, quadratic=32)


def _every_mesh(
    solve: Callable[[str, int, bool], float], expected: float, tolerance: float, linear: int, quadratic: int
) -> Iterator[Check]:
    for cell_type in (*LINEAR, *QUADRATIC):
        cells = linear if cell_type in LINEAR else quadratic
        for distorted in (False, True):
            name = f"deflection, {cells} x {cells} {cell_type}" + ", distorted" * distorted
            yield Check(name, expected, solve(cell_type, cells, distorted), tolerance)


def _panel(radius: float, length: float, angle: float, cell_type: str, cells: int, distorted: bool) -> Mesh:
    """From a diaphragm to the middle, and from the crown to an edge."""
    lines = np.arange(cells + 1.0)
    shifts = distorted * _DISTORTION * np.random.default_rng(1).uniform(-1, 1, (cells + 1, cells + 1, 2))
    shifts[[0, -1], :, 0] = shifts[:, [0, -1], 1] = 0

    def placed(points: Floats) -> Floats:
        x, phi = ((points + RegularGridInterpolator((lines, lines), shifts)(points)) / cells * [length, angle]).T
        return np.column_stack([x, radius * np.sin(phi), radius * np.cos(phi)])

    sides = {"diaphragm": ((0, 0), (0, 1)), "middle": ((1, 0), (1, 1)), "crown": ((0, 0), (1, 0))}
    curves = {name: [run] for name, run in (sides | {"edge": ((0, 1), (1, 1))}).items()}
    points = {"crown point": (1, 0), "edge point": (1, 1)}
    return mesh_grid([lines], [lines], {"wall": [(0, 0)]}, curves, points, cell_type, placed)


def _deflection(
    mesh: Mesh, thickness: float, material: dict[str, float], held: dict[str, Any], load: dict[str, Any], point: str
) -> float:
    model = {
        "mesh": mesh,
        "materials": {"wall": material},
        "sections": [{"type": "shell", "on": "wall", "material": "wall", "thickness": thickness}],
        "supports": [{"on": group, **components} for group, components in held.items()],
        "loads": [load],
    }
    return -float(Model.parse(model).solve().cases.main.probe(on=point).u[2])
