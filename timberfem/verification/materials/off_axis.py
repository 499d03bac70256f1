"""Timber stretched at an angle to its grain. It shears as it stretches, and the sign of that shows how axes are turned.

The expected values come from Hooke's law in tensor form, which shares no code with the engine's rotations.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.meshes.extrusion import extrude
from timberfem.meshes.generation import mesh_grid
from timberfem.meshes.mesh import Mesh
from timberfem.model.model import Model
from timberfem.output.records import Record
from timberfem.verification.case import Check, Subject

subject = Subject("materials")

_E0, _E90, _G, _G_ROLLING, _NU, _NU_CROSS = 11000, 370, 690, 50, 0.4, 0.3
_TIMBER = {"E0": _E0, "E90": _E90, "G": _G, "G_rolling": _G_ROLLING, "nu": _NU, "nu_cross": _NU_CROSS}
_SIZE, _THICKNESS, _EXACT = 100, 10, 1e-6
_SOURCE = "Hooke's law in the axes of the grain"
_AT_30 = np.array([[3**0.5, 1, 0], [-1, 3**0.5, 0], [0, 0, 2]]) / 2  # the rows are the grain and the axes across it
_SKEW = np.array([[6, 2, 3], [2, 3, -6], [-3, 6, 2]]) / 7
_LAYER = [{"thickness": _THICKNESS, "angle": 30}]
_CENTRE = tuple(-1e11 * _AT_30[1])  # so far away that its circles are straight here


def _hooke(axes: Floats) -> tuple[Floats, Floats]:
    """For sigma_x = 1: the stress tensor in grain axes, and the strain tensor in global axes."""
    stress = np.outer(axes[:, 0], axes[:, 0])
    along, across = -_NU / _E0, -_NU_CROSS / _E90
    normal = np.array([[1 / _E0, along, along], [along, 1 / _E90, across], [along, across, 1 / _E90]])
    shear = np.array([[0, 1 / _G, 1 / _G], [1 / _G, 0, 1 / _G_ROLLING], [1 / _G, 1 / _G_ROLLING, 0]])
    return stress, axes.T @ (np.diag(normal @ np.diag(stress)) + shear * stress / 2) @ axes


def _square() -> Mesh:
    """The curve `slope` crosses it at 30 degrees."""

    def tilted(points: Floats) -> Floats:
        x, y = points.T - _SIZE / 2
        return points + np.outer(x / 3**0.5 * (1 - np.abs(2 * y / _SIZE)), [0, 1])

    xs, ys = [np.linspace(0, _SIZE, 3)], [np.array([0, _SIZE / 2]), np.array([_SIZE / 2, _SIZE])]
    return mesh_grid(xs, ys, {"timber": [(0, 0), (0, 1)]}, {"slope": [((0, 1), (1, 1))]}, mapping=tilted)


def _solved(mesh: Mesh, section: dict[str, Any], material: dict[str, Any] = _TIMBER, **parts: Any) -> Record:
    common = {"mesh": mesh, "materials": {"timber": material}, "sections": [{"material": "timber"} | section]}
    return Model.parse(common | parts).solve().cases.main


def _stretched(label: str, corner: Record, axes: Floats, stresses: Record) -> Iterator[Check]:
    """At the corner on the x axis of a body whose face x = 0 stays in its plane, so that uy is all of the shear."""
    stress, strain = _hooke(axes)
    yield Check(f"{label}: eps_x", strain[0, 0], corner.u[0] / _SIZE, _EXACT)
    yield Check(f"{label}: gamma_xy", 2 * strain[0, 1], corner.u[1] / _SIZE, _EXACT)
    for name, entry in (("sigma_0", (0, 0)), ("sigma_90", (1, 1)), ("tau", (0, 1))):
        yield Check(f"{label}: {name}", stress[entry], stresses[name], _EXACT)


def _plate(section: dict[str, Any], **parts: Any) -> Record:
    supports = [{"on": {"x": 0}, "ux": 0}, {"at": (0, 0), "uy": 0}]
    parts |= {"supports": supports, "loads": [{"on": {"x": _SIZE}, "traction": (1, 0)}]}
    return _solved(_square(), {"type": "plane_stress"} | section, **parts).probe(at=(_SIZE, 0))


@subject.case("off-axis-plane", "A plate stretched at 30 degrees to its grain", _SOURCE, "closed form")
def _plane() -> Iterator[Check]:
    plastic = {"material": _TIMBER | {"plasticity": {"yield_stress": 40}}, "analysis": {"type": "nonlinear", "step": 1}}
    for label, section, more in (
        ("by an angle", {"thickness": _THICKNESS, "grain": 30}, {}),
        ("by a vector", {"thickness": _THICKNESS, "grain": (3**0.5, 1)}, {}),
        ("along a curve", {"thickness": _THICKNESS, "grain": {"along": "slope"}}, {}),
        ("around a centre", {"thickness": _THICKNESS, "grain": {"centre": _CENTRE[:2]}}, {}),
        ("as a layer", {"layers": _LAYER}, {}),
        ("as a layer that could yield", {"layers": _LAYER}, plastic),
    ):
        corner = _plate(section, **more)
        yield from _stretched(label, corner, _AT_30, corner.layers[0] if "layers" in section else corner.grain_stress)
        yield Check(f"{label}: sigma_x", 1, corner.stress.xx, _EXACT)


@subject.case(
    "off-axis-creep", "That plate as a layer, after creep", f"{_SOURCE}, and the standard solid", "closed form"
)
def _creep() -> Iterator[Check]:
    analysis = {"type": "creep", "days": 30, "laws": {"timber": {"k_def": 0.8, "time": 30}}}
    corner, strain = _plate({"layers": _LAYER}, analysis=analysis), _hooke(_AT_30)[1] * (1 + 0.8 * (1 - np.exp(-1)))
    yield Check("eps_x", strain[0, 0], corner.u[0] / _SIZE, 0.001)
    yield Check("gamma_xy", 2 * strain[0, 1], corner.u[1] / _SIZE, 0.001)


@subject.case("off-axis-solid", "A cube stretched askew to its grain", _SOURCE, "closed form")
def _solid() -> Iterator[Check]:
    parts: dict[str, Any] = {
        "supports": [{"on": {"x": 0}, "ux": 0}, {"at": (0, 0, 0), "uy": 0, "uz": 0}, {"at": (0, _SIZE, 0), "uz": 0}],
        "loads": [{"on": {"x": _SIZE}, "traction": (1, 0, 0)}],
    }
    for label, axes, grain in (
        ("by an angle", _AT_30, {"grain": 30}),
        ("around a centre", _AT_30 * [[-1], [1], [-1]], {"grain": {"centre": _CENTRE}}),  # anticlockwise, outwards
        ("by vectors", _SKEW, {"grain": tuple(_SKEW[0]), "across": tuple(_SKEW[1])}),
    ):
        cube = extrude(_square(), [np.array([0.0, _SIZE])])
        corner = _solved(cube, {"type": "solid"} | grain, **parts).probe(at=(_SIZE, 0, 0))
        stress, strain = _hooke(axes)
        yield from _stretched(label, corner, axes, corner.grain_stress)
        yield Check(f"{label}: sigma_x", 1, corner.stress.xx, _EXACT)
        if axes is _SKEW:
            yield Check(f"{label}: gamma_xz", 2 * strain[0, 2], corner.u[2] / _SIZE, _EXACT)
            yield Check(f"{label}: rolling shear", stress[1, 2], corner.grain_stress.tau_rolling, _EXACT)


@subject.case("off-axis-shell", "A shell stretched and bent at 30 degrees to its grain", _SOURCE, "closed form")
def _shell() -> Iterator[Check]:
    """The moment makes sigma_x = 1 in the top face, which so has the strains of the stretched shell."""
    corners = [{"at": (x, y, 0), "uz": 0} for x, y in ((0, 0), (_SIZE, 0), (0, _SIZE))]
    supports = [{"on": {"x": 0}, "ux": 0}, {"at": (0, 0, 0), "uy": 0}, *corners]
    pull, moment = {"on": {"x": _SIZE}, "traction": (1, 0, 0)}, _SIZE * _THICKNESS**2 / 6
    bend = [{"on": {"x": x}, "moment": (0, sense * moment, 0)} for x, sense in ((0, -1), (_SIZE, 1))]
    for label, section in (
        ("by a vector", {"type": "shell", "thickness": _THICKNESS, "grain": tuple(_AT_30[0])}),
        ("along a curve", {"type": "shell", "thickness": _THICKNESS, "grain": {"along": "slope"}}),
        ("as a layer", {"type": "shell", "layers": _LAYER, "grain": (1, 0, 0)}),
    ):
        corner = _solved(_square(), section, supports=supports, loads=[pull]).probe(at=(_SIZE, 0, 0))
        yield from _stretched(label, corner, _AT_30, corner.layers[0].top)
        yield Check(f"{label}: x cross y, along the normal", 1, np.cross(corner.axes.x, corner.axes.y)[2], _EXACT)
        lift = _solved(_square(), section, supports=supports, loads=bend).probe(at=(_SIZE, _SIZE, 0)).u[2]
        twist = 2 * _hooke(_AT_30)[1][0, 1] / (_THICKNESS / 2)
        yield Check(f"{label}: lift of the free corner", -twist / 2 * _SIZE**2, lift, _EXACT)


@subject.case("off-axis-shear", "A shell sheared through its thickness, at 30 degrees", _SOURCE, "closed form")
def _transverse() -> Iterator[Check]:
    """With its normals held and a slope of 0.001 along x. One homogeneous layer has the shear area 5/6."""
    held = dict.fromkeys(("ux", "uy", "rx", "ry"), 0) | {"on": "timber", "uz": {"formula": "0.001 * x"}}
    case = _solved(_square(), {"type": "shell", "layers": _LAYER, "grain": (1, 0, 0)}, supports=[held])
    centre = case.probe(at=(_SIZE / 2, _SIZE / 2, 0))
    along, across = _AT_30[:2, :2]
    forces = 5 / 6 * _THICKNESS * 0.001 * (_G * along[0] * along + _G_ROLLING * across[0] * across)
    yield Check("q_x", forces[0], centre.forces.q_x, _EXACT)
    yield Check("q_y", forces[1], centre.forces.q_y, _EXACT)


@subject.case("off-axis-arc", "A shell whose grain follows an arc", _SOURCE, "closed form")
def _arc() -> Iterator[Check]:
    """All its nodes are moved as by the strains of the stretched plate, and read where the arc runs at 30 degrees."""

    def bent(points: Floats) -> Floats:
        return points[:, 1:] * np.column_stack([np.sin(points[:, 0]), -np.cos(points[:, 0])])

    grid = [np.radians(np.linspace(-30, 40, 57))], [np.array([900.0, 1000])]
    mesh = mesh_grid(*grid, {"timber": [(0, 0)]}, {"arc": [((0, 1), (1, 1))]}, mapping=bent)
    stress, strain = _hooke(_AT_30)
    moved = {
        f"u{axis}": {"formula": f"{row[0]:.15f} * x + {row[1]:.15f} * y"}
        for axis, row in zip("xy", strain, strict=False)
    }
    section = {"type": "shell", "thickness": _THICKNESS, "grain": {"along": "arc"}}
    case = _solved(mesh, section, supports=[{"on": "timber", "uz": 0, "rx": 0, "ry": 0} | moved])
    yield Check("sigma_0", stress[0, 0], case.probe(at=(*-950 * _AT_30[1, :2], 0)).layers[0].top.sigma_0, 0.01)
