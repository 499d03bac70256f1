"""The wall of four CLT panels that Schmidt 2018 tested, on supports whose stiffness the thesis does not give."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from timberfem.details.common.base import DetailResults
from timberfem.details.shear_wall.detail import ShearWall
from timberfem.verification.case import Check, Subject

subject = Subject("clt-joints")

_TESTS = "Schmidt 2018, table 6-1"
_WALL = {
    "panels": 4,
    "panel_width": 600,
    "height": 2500,
    "layers": "40/20/40",
    "material": {"E0": 10800, "E90": 540, "G": 675, "nu": 0.48},
    "connectors": 3,
    "backbone": [(1.2, 27.6e3), (6, 62e3), (12, 71e3)],
    "base_stiffness": 20,
    "hold_down_stiffness": 50e3,
    "hold_down_length": 500,
    "line_load": 1.3,
    "drift": 25,
}


def _wall(**changes: Any) -> DetailResults:
    return ShearWall.parse(_WALL | changes).solve()


@subject.case(
    "W2",
    "A wall on soft and on stiff supports",
    "a separate model of four-node cells",
    "independent calculation",
    quick=False,
)
def _supports() -> Iterator[Check]:
    for name, supports, force, pull, slips, rocking in (
        ("soft", {}, 106.1, 143.4, (3.85, 3.21, 1.44), 13.6),
        ("stiff", {"base_stiffness": 300, "hold_down_stiffness": 100e3}, 164.8, 232.3, (5.99, 5.10, 3.78), 5.1),
    ):
        wall = _wall(**supports)
        yield Check(f"{name}: force in kN", force, wall.force / 1e3, 0.02)
        yield Check(f"{name}: hold-down force in kN", pull, wall.hold_down_force / 1e3, 0.02)
        for number, (expected, slip) in enumerate(zip(slips, wall.joint_slips, strict=True), 1):
            yield Check(f"{name}: slip of joint {number}", expected, slip, 0.15, absolute=True)
        yield Check(f"{name}: drift from rocking", rocking, wall.drift_parts.rocking, 0.15, absolute=True)


@subject.case("W3", "The wall's force at 25 mm without rocking", _TESTS, "laboratory test", quick=False)
def _without_rocking() -> Iterator[Check]:
    curve = _wall(drift=60).curve
    force = np.interp(25, np.subtract(curve.slip, curve.rocking), curve.force, right=np.nan)
    yield Check("force in kN", 188, float(force) / 1e3, 0.2)


@subject.case("W4", "The wall's force at 25 mm, with fitted supports", _TESTS, "laboratory test", quick=False)
def _tested() -> Iterator[Check]:
    wall = _wall()
    yield Check("force in kN", 106, wall.force / 1e3, 0.2)
    falls = int(np.sum(np.diff(wall.joint_slips) < 0))
    yield Check("joints that slip less than the one nearer to the hold-down", 2, falls, 0, absolute=True)
