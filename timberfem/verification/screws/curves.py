"""A screw as a beam on springs: elastic against Hetényi, its plateau against Johansen, and its rope effect."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from timberfem.design import screws
from timberfem.details.screw.detail import Screw
from timberfem.meshes.checking.building import build_mesh
from timberfem.meshes.mesh import Group
from timberfem.model.model import Model
from timberfem.verification.case import Check, Subject

subject = Subject("screws")

_SCREW: dict[str, Any] = {"diameter": 8, "core_diameter": 5.2, "yield_moment": 20000, "large_rotations": False}
_HETENYI = "Hetényi 1946, the beam on an elastic foundation"
_ROPE = "two other beam formulations, which agree within 0.3 % in the shear"

# The plate, each member's length and capacity per mm, the mode, Johansen's capacity and the tolerance.
_PLATEAUS = {
    "P1": (None, [(8, 80), (60, 240)], "a", 640.0, 0.01),
    "P2": (None, [(60, 240), (8, 80)], "b", 640.0, 0.01),
    "P3": (None, [(24, 120), (30, 160)], "c", 1619.3, 0.01),
    "P4": (None, [(24, 120), (80, 160)], "d", 1760.9, 0.01),
    "P5": (None, [(80, 120), (24, 160)], "e", 1886.9, 0.01),
    "P6": (None, [(80, 120), (80, 160)], "f", 2342.2, 0.01),
    "P7": ("thin", [(30, 120)], "a", 1491.2, 0.01),
    "P8": ("thin", [(80, 120)], "b", 2190.9, 0.01),
    "P9": ("thick", [(10, 120)], "c", 1200.0, 0.01),
    "P10": ("thick", [(40, 120)], "d", 2661.9, 0.02),
    "P11": ("thick", [(80, 120)], "e", 3098.4, 0.02),
}
# The title, the plate, the withdrawal capacity per mm, and V, H and F by slip.
_ROPES = {
    "R1": ("The rope effect", None, 90, {5: (2356, 1569, 2748), 10: (3212, 5342, 4547), 15: (3920, 6746, 5606)}),
    "R2": ("The rope effect with a weak thread", None, 25, {10: (2628, 1947, 3114), 15: (2866, 1975, 3359)}),
    "R3": (
        "The rope effect with a thick plate",
        "thick",
        90,
        {5: (3663, 3818, 4618), 10: (4753, 6442, 6364), 15: (5479, 6652, 7142)},
    ),
}


def _member(length: float, stiffness: float, capacity: float = 120, **more: float) -> dict[str, float]:
    return {"length": length, "embedment_stiffness": stiffness, "embedment_capacity": capacity, **more}


def _elastic(*members: dict[str, float], plate: str | None = None) -> Any:
    return Screw.parse(_SCREW | {"members": members, "plate": plate, "slip": 0.04}).solve()


def _threaded(plate: str | None, capacity: float, large_rotations: bool) -> Any:
    members = [_member(80, 1000, withdrawal_stiffness=200, withdrawal_capacity=capacity)] * (
        1 if plate == "thick" else 2
    )
    joint = {"members": members, "plate": plate, "slip": 15, "friction": 0.25, "large_rotations": large_rotations}
    return Screw.parse(_SCREW | joint).solve().curve


@subject.case("H1", "The stiffness of a long elastic screw", _HETENYI, "closed form", quick=False)
def _long() -> Iterator[Check]:
    member = _member(200, 100)
    for name, results, expected in (
        ("thin plate", _elastic(member, plate="thin"), 1171.6),
        ("thick plate", _elastic(member, plate="thick"), 2343.2),
        ("two members", _elastic(member, member), 585.81),
    ):
        yield Check(name, expected, results.stiffness, 0.005)
        yield Check(f"{name}, from the curve", expected, results.force / 0.04, 0.005)


@subject.case("H2", "The stiffness between unlike members", _HETENYI, "closed form")
def _unlike() -> Iterator[Check]:
    yield Check("stiffness", 2047.3, _elastic(_member(30, 400), _member(80, 1000)).stiffness, 0.005)


@subject.case("H3", "The largest moment under a thin plate", _HETENYI, "closed form")
def _moment() -> Iterator[Check]:
    results = _elastic(_member(200, 100), plate="thin")
    moments = np.abs(results.along.M) * 1000 / results.shear
    yield Check("moment under 1 kN", 7554.5, moments.max(), 0.005)
    yield Check("its depth", 18.4, results.along.x[moments.argmax()], 1, absolute=True)


@subject.case("H4", "The screw in an embedment test", "the rig of Gstettner 2019, ch. 3", "independent calculation")
def _rig() -> Iterator[Check]:
    rig = {"members": [_member(16, 100.1)], "plate": "thick", "both_sides": True, "gap": 2.5, "slip": 5}
    results = Screw.parse(_SCREW | rig).solve()
    yield Check("stiffness", 1594.5, results.stiffness, 0.002)
    yield Check("force at 5 mm", 1920, results.force, 0.002)


@subject.case("H5", "A screw pulled along its axis", "the bar on an elastic-plastic bond", "closed form")
def _pulled() -> Iterator[Check]:
    rows = np.arange(80)
    points = np.column_stack([np.arange(81.0), np.zeros(81)])
    mesh = build_mesh(points, {"line": np.column_stack([rows, rows + 1])}, {"screw": Group({"line": rows})})
    thread = {"law": "elastic_plastic", "stiffness": 200, "capacity": 90}
    parts = {
        "materials": {"steel": {"E": 210e3, "plasticity": {"yield_stress": 853.4}}},
        "sections": [{"type": "beam", "on": "screw", "material": "steel", "diameter": 5.2, "GA": "rigid"}],
        "springs": [{"on": "screw", "per": "length", "ux": thread, "uy": 100}],
        "supports": [{"name": "head", "at": [0, 0], "ux": -1}],
        "analysis": {"type": "nonlinear", "history": [2], "step": 0.1},
    }
    history = Model.parse({"mesh": mesh, **parts}).solve().cases.main.history
    yield Check("stiffness", 14627, -history.reactions.head.force[1][0] / history.factor[1], 0.005)
    yield Check("force at 2 mm", 7200, -history.reactions.head.force[-1][0], 0.005)


def _plateau(name: str) -> Iterator[Check]:
    plate, members, mode, expected, tolerance = _PLATEAUS[name]
    joint = {"members": [_member(length, 1000, capacity) for length, capacity in members], "plate": plate, "slip": 15}
    results = Screw.parse(_SCREW | joint).solve()
    yield Check("shear at 15 mm", expected, results.shear, tolerance)
    yield Check(f"it deforms in mode {mode}", 1, results.mode == mode, 0)


@subject.case(
    "R0", "The curve of a screw without the rope effect", "another program", "independent calculation", quick=False
)
def _without_rope() -> Iterator[Check]:
    curve = _threaded(None, 90, large_rotations=False)
    for slip, expected in {1: 1626, 2: 1983, 5: 2185, 10: 2191, 15: 2191}.items():
        yield Check(f"shear at {slip} mm", expected, np.interp(slip, curve.slip, curve.shear), 0.01)
    yield Check("largest axial force", 0, np.abs(curve.axial_force).max(), 0.01, absolute=True)


def _rope(plate: str | None, capacity: float, points: Mapping[int, Sequence[float]]) -> Iterator[Check]:
    curve = _threaded(plate, capacity, large_rotations=True)
    for slip, values in points.items():
        for key, expected, tolerance in zip(("shear", "axial_force", "force"), values, (0.02, 0.04, 0.02), strict=True):
            computed = np.interp(slip, curve.slip, curve[key])
            yield Check(f"{key.replace('_', ' ')} at {slip} mm", expected, computed, tolerance)


@subject.case(
    "R1a", "The formulas beside the rope effect", "EN 1995-1-1, eq. 8.6 f; second-order statics", "closed form"
)
def _rope_formulas() -> Iterator[Check]:
    """The joint of R1, whose threads hold 90 N/mm over 80 mm. The second-order shear is for its H at 15 mm."""
    members = [_member(80, 1000, withdrawal_stiffness=200, withdrawal_capacity=90)] * 2
    formulas = Screw.parse(_SCREW | {"members": members, "slip": 0.04}).solve().formulas
    yield Check("capacity", 1.15 * (2 * 20000 * 120) ** 0.5 + 90 * 80 / 4, formulas.eurocode.capacity, 1e-4)
    bearing = {"first_embedment_strength": 15, "second_embedment_strength": 15}
    shear = screws.shear_under_tension(diameter=8, yield_moment=20000, **bearing, tension=6746, slip=15)
    yield Check("second-order shear", (120 * (2 * 20000 + 6746 * 15)) ** 0.5, float(shear), 1e-4)


@subject.case("R3a", "The rope effect in double shear", "twice R3", "independent calculation", quick=False)
def _double_shear() -> Iterator[Check]:
    """By symmetry, a central plate holds each half of the screw as the thick plate of R3 holds the whole."""
    return _rope("central", 90, {15: tuple(2 * value for value in _ROPES["R3"][3][15])})


for _name, (_plate, _, _mode, _capacity, _tolerance) in _PLATEAUS.items():
    _title = f"The plateau in mode {_mode}, " + (f"with a {_plate} plate" if _plate else "timber to timber")
    subject.case(_name, _title, "Johansen 1949, confirmed by limit analysis", "closed form", quick=_name == "P6")(
        partial(_plateau, _name)
    )
for _name, _case in _ROPES.items():
    subject.case(_name, _case[0], _ROPE, "independent calculation", quick=False)(partial(_rope, *_case[1:]))
