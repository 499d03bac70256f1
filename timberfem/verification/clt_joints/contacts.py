"""Classical checks of contact, friction and lift-off."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.meshes.checking.building import build_mesh
from timberfem.meshes.mesh import Group, Mesh
from timberfem.model.model import Model
from timberfem.output.records import Record
from timberfem.verification.case import Check, Subject

subject = Subject("clt-joints")

_SIDES = {"bottom": [0, 1], "right": [1, 2], "top": [2, 3], "left": [3, 0]}


def _blocks(**grids: tuple[Floats, Floats]) -> Mesh:
    """Separate grids of four-node cells, from their boundaries along x and y. Their sides are NAME.top etc."""
    points: list[Floats] = []
    cells: list[Ints] = []
    lines: list[Ints] = []
    groups = {}
    for name, (xs, ys) in grids.items():
        index = sum(map(len, points)) + np.arange(len(xs) * len(ys)).reshape(len(xs), len(ys))
        points.append(np.stack(np.meshgrid(xs, ys, indexing="ij"), axis=-1).reshape(-1, 2))
        quads = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], axis=-1)
        groups[name] = Group({"quad": sum(map(len, cells)) + np.arange(quads[..., 0].size)})
        cells.append(quads.reshape(-1, 4))
        for (side, corners), row in zip(_SIDES.items(), (quads[:, 0], quads[-1], quads[:, -1], quads[0]), strict=True):
            groups[f"{name}.{side}"] = Group({"line": sum(map(len, lines)) + np.arange(len(row))})
            lines.append(row[:, corners])
    return build_mesh(np.concatenate(points), {"quad": np.concatenate(cells), "line": np.concatenate(lines)}, groups)


def _solved(
    mesh: Mesh, materials: Mapping[str, Any], analysis: Mapping[str, Any], thickness: float, **parts: Any
) -> Record:
    """Each material is named after its block."""
    sections = [{"type": "plane_stress", "on": name, "material": name, "thickness": thickness} for name in materials]
    values = {"mesh": mesh, "materials": materials, "sections": sections, "analysis": {"type": "nonlinear", **analysis}}
    return Model.parse(values | parts).solve().cases.main


@subject.case("C1", "Contact patch test, either way round", "Taylor and Papadopoulos 1991", "closed form", quick=False)
def _patch_test() -> Iterator[Check]:
    faces = ["lower.top", "upper.bottom"]
    for cells, between in (((5, 3), faces), ((5, 3), faces[::-1]), ((3, 5), faces)):
        case = _solved(
            _blocks(
                lower=(np.linspace(0, 100, cells[0] + 1), np.linspace(0, 50, 3)),
                upper=(np.linspace(0, 100, cells[1] + 1), np.linspace(50, 100, 3)),
            ),
            {"lower": {"E": 1000, "nu": 0.3}, "upper": {"E": 10000, "nu": 0.3}},
            {"step": 1},
            thickness=1,
            contacts=[{"name": "joint", "between": between, "friction": 0}],
            supports=[{"on": "lower.bottom", "uy": 0}, {"on": ["lower.left", "upper.left"], "ux": 0}],
            loads=[{"on": "upper.top", "pressure": 2}],
        )
        stresses = [case.probe(at=(x, y)).stress for x in np.linspace(0, 100, 7) for y in (49, 51)]
        label = f"{cells[1]} cells on {cells[0]}, {between[0]} first"
        yield Check(f"worst sigma_y, {label}", -2, max((s.yy for s in stresses), key=lambda yy: abs(yy + 2)), 1e-6)
        yield Check(f"other stresses, {label}", 0, max(abs(s.xx) + abs(s.xy) for s in stresses), 2e-6, absolute=True)
        yield Check(f"top displacement, {label}", -0.110, case.probe(at=(100, 100)).u[1], 1e-6)


def _hertz(material: Mapping[str, float], force: float, half_width: float, peak: float) -> Iterator[Check]:
    """A cylinder of radius 500, driven by its force onto half of a block that is 60 half-widths large."""
    fine = np.linspace(0, 1.2, 37)
    steps = half_width * np.append(fine, 1.2 + np.geomspace(0.04, 59, 36))
    case = _solved(
        _blocks(body=(steps, -steps[::-1])),
        {"body": material},
        {"step": 0.25},
        thickness=1,
        contacts=[{"name": "roller", "on": "body.top", "circle": {"centre": (0, 500), "radius": 500}, "at": (0, 500)}],
        supports=[{"on": "body.left", "ux": 0}, {"on": "body.bottom", "uy": 0}, {"on": "roller", "ux": 0, "rz": 0}],
        loads=[{"on": "roller", "force": (0, -force / 2)}],
    )
    yield Check("half-width a", half_width, case.contacts.roller.length, 0.05)
    yield Check("peak pressure p_0", peak, case.contacts.roller.pressure_max, 0.02)


@subject.case("C2a", "Rigid cylinder on an isotropic half-plane", "Hertz 1882", "closed form", quick=False)
def _isotropic() -> Iterator[Check]:
    return _hertz({"E": 10000, "nu": 0.3}, 100, 2.523, 25.23)


@subject.case(
    "C2b", "Rigid cylinder on timber, across the grain", "Hertz 1882, orthotropic", "closed form", quick=False
)
def _orthotropic() -> Iterator[Check]:
    return _hertz({"E0": 10800, "E90": 540, "G": 675, "nu": 0.48}, 20, 3.593, 3.544)


@subject.case("C3", "A block that slides to and fro", "Coulomb's law", "closed form", quick=False)
def _sliding_block() -> Iterator[Check]:
    history = _solved(
        _blocks(block=(np.linspace(0, 200, 17), np.linspace(0, 50, 5))),
        {"block": {"E": 10000, "nu": 0.3}},
        {"constant": ["weight"], "history": [5, -5, 5], "step": 0.125},
        thickness=100,
        contacts=[
            {"name": "floor", "on": "block.bottom", "line": {"through": (0, 0), "normal": (0, 1)}, "friction": 0.35}
        ],
        supports=[{"name": "drive", "on": "block.top", "ux": 1}],
        loads=[{"on": "block.top", "pressure": 1, "case": "weight"}],
    ).history
    start, middle, end = (np.flatnonzero(np.array(history.part) == leg)[-1] for leg in (1, 2, 3))
    forces = np.array(history.reactions.drive.force)[:, 0]
    yield Check("force forwards", 7000, forces[start], 1e-3)
    yield Check("force backwards", -7000, forces[middle], 1e-3)
    yield Check("loss in a cycle", 140e3, history.dissipated[end] - history.dissipated[start], 0.02)
    loop = slice(start, end + 1)
    yield Check("area of its loop", 140e3, float(np.trapezoid(forces[loop], history.factor[loop])), 0.02)


_LENGTH, _HEIGHT, _CELL = 2400, 2500, 25


def _rocked(hold_down: float, turns: list[float]) -> Record:
    """A rigid panel on a bed of 20 N/mm per mm, under 24 kN, turned by a force at its head."""
    springs: list[dict[str, Any]] = [
        {"name": "bed", "on": "panel.bottom", "per": "length", "uy": {"law": "compression_only", "stiffness": 20}}
    ]
    if hold_down:
        springs.append({"name": "heel", "at": (0, 0), "uy": {"law": "tension_only", "stiffness": hold_down}})
    return _solved(
        _blocks(panel=(np.arange(0.0, _LENGTH + 1, _CELL), np.array([0.0, _HEIGHT]))),
        {"panel": {"E": 10000, "nu": 0.3}},
        {"constant": ["weight"], "history": [_HEIGHT * turn for turn in turns]},
        thickness=100,
        rigid=[{"name": "head", "on": "panel", "at": (_LENGTH / 2, _HEIGHT)}],
        springs=springs,
        supports=[{"at": (_LENGTH, 0), "ux": 0}, {"on": "head", "ux": 1}],
        loads=[{"on": "head", "force": (0, -24e3), "case": "weight"}],
    )


def _contact_length(case: Record) -> float:
    heel, toe = (case.probe(at=(x, 0)).u[1] for x in (0, _LENGTH))
    return _LENGTH * toe / (toe - heel)


@subject.case("C4a", "A rigid panel rocks on a tensionless bed", "Statics of a rigid body", "closed form", quick=False)
def _rocking() -> Iterator[Check]:
    lift_off = 2 * 24e3 / (20 * _LENGTH**2)  # the turn at which the pressure is a triangle
    case = _rocked(0, [lift_off])
    yield Check("force at lift-off", 3840, case.reactions.head.force[0], 0.005)
    yield Check("contact length at lift-off", _LENGTH, _contact_length(case), _CELL, absolute=True)
    case = _rocked(0, [0.01])
    yield Check("contact length", 489.9, _contact_length(case), _CELL, absolute=True)
    yield Check("force", 9952, case.reactions.head.force[0], 0.005)


@subject.case("C4b", "The same with a hold-down at the heel", "Statics of a rigid body", "closed form", quick=False)
def _held_down() -> Iterator[Check]:
    case = _rocked(10e3, [0.01])
    yield Check("contact length", 1200, _contact_length(case), _CELL, absolute=True)
    yield Check("force in the hold-down", 120e3, -case.reactions.heel.force[1], 0.005)
    yield Check("force", 103.68e3, case.reactions.head.force[0], 0.005)
