"""The dissipative steel plate of Schmidt 2018 as a fibre beam on a foundation. Forces are for a pair, in kN."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from timberfem.details.common.base import DetailResults
from timberfem.details.steel_plate.detail import SteelPlate
from timberfem.verification.case import Check, Subject
from timberfem.verification.tables import reference_table

subject = Subject("clt-joints")

_PLATE = {"thickness": 6, "width": 100, "embedment": 60, "gap": 40, "bearing_thickness": 80, "bearing_strength": 43}
_SMALL = {"clearance": 0, "large_rotations": False}
_LARGE = {"clearance": 0.5, "large_rotations": True}
_OTHER = "a separate computation of the same beam model"


def _solve(variant: dict[str, Any], **inputs: Any) -> DetailResults:
    return SteelPlate.parse(_PLATE | variant | {"slip": 18} | inputs).solve()


def _pair(plate: DetailResults, slip: float) -> float:
    return 2e-3 * float(np.interp(slip, plate.curve.slip, plate.curve.force))


@subject.case(
    "S7",
    "A perfectly plastic plate reaches the load of two hinges",
    "Schmidt 2018, eq. 5-10",
    "closed form",
    quick=False,
)
def _plateau() -> Iterator[Check]:
    yield Check("force at 18 mm", 26.14, _pair(_solve(_SMALL, steel={"hardening": [(0, 318)]}), 18), 0.005)


@subject.case("S8", "A steel plate with small rotations and no play", _OTHER, "independent calculation")
def _small() -> Iterator[Check]:
    plate = _solve(_SMALL)
    yield Check("stiffness", 16.8, 2e-3 * plate.stiffness, 0.015)
    for slip, force in ((3, 26.6), (6, 28.7), (12, 31.7), (18, 34.0)):
        yield Check(f"force at {slip} mm", force, _pair(plate, slip), 0.015)


@subject.case("S9", "A steel plate with large rotations and play", _OTHER, "independent calculation", quick=False)
def _large() -> Iterator[Check]:
    plate = _solve(_LARGE)
    for slip, force in ((3, 25.6), (6, 28.0), (12, 31.6), (18, 34.9)):
        yield Check(f"force at {slip} mm", force, _pair(plate, slip), 0.02)


@subject.case("S10", "Steel plates with six gaps", "Schmidt 2018, table 5-2", "laboratory test", quick=False)
def _tests() -> Iterator[Check]:
    rows = [{key: float(value) for key, value in row.items()} for row in reference_table("steel_plate_tests.csv")]
    plates = {gap: _solve(_LARGE, gap=gap, slip=12) for gap in {row["gap"] for row in rows}}
    for gap, slip, force in (row.values() for row in rows):
        yield Check(f"gap {gap:g}, slip {slip:g}", force, _pair(plates[gap], slip), 0.11 if slip < 12 else 0.15)


@subject.case("S11", "Damping of a steel plate; the tests gave 29 %", _OTHER, "independent calculation", quick=False)
def _damping() -> Iterator[Check]:
    levels = {round(level.amplitude, 2): level for level in _solve(_LARGE, yield_slip=3).levels}
    for slip, damping in ((12, 35.0), (18, 34.6)):
        yield Check(f"third cycle at {slip} mm, %", damping, 100 * levels[slip].dampings[2], 1.5, absolute=True)


@subject.case("S12", "Plastic strain of a steel plate", "Schmidt 2018, table 5-8", "printed in a thesis", quick=False)
def _strain() -> Iterator[Check]:
    for slip, strain in ((12, 5.7), (18, 8.2)):
        yield Check(f"at {slip} mm, %", strain, 100 * _solve(_LARGE, slip=slip).plastic_strain_max, 0.12)


@subject.case("S13", "Rope effect of a steel plate", "Schmidt 2018, table 5-6", "printed in a thesis", quick=False)
def _rope() -> Iterator[Check]:
    yield Check("force at 18 mm", 42.9, _pair(_solve(_LARGE, friction=0.4, opening=2), 18), 0.1)
