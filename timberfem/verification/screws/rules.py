"""The closed forms for laterally loaded screws, and the evaluation of their tests."""

from collections.abc import Iterator
from typing import Any

from timberfem.design import screws
from timberfem.design.internal import samples
from timberfem.design.internal.arguments import range_messages
from timberfem.design.screws.johansen import Capacity
from timberfem.details.test_record.detail import TestRecord
from timberfem.errors import InputError
from timberfem.verification.case import Check, Subject
from timberfem.verification.tables import reference_table

subject = Subject("screws")

_SCREW: dict[str, Any] = {"diameter": 8, "yield_moment": 20000}
_MEMBERS: dict[str, Any] = {
    "first_embedment_strength": 15,
    "second_embedment_strength": 20,
    "first_length": 40,
    "second_length": 80,
}
_PLATED: dict[str, Any] = {"embedment_strength": 15, "length": 60}
_JOINT: dict[str, Any] = {"slip": [0, 1, 2, 4, 12, 20], "force": [0, 2000, 3000, 3800, 5000, 3000]}
_YIELD_MODEL = "Gstettner 2019, eqs. 2.2 to 2.5, corrected"


def _strength(model: str, diameter: float, density: float, **more: Any) -> float:
    return float(screws.embedment_strength(model=model, diameter=diameter, density=density, **more))


def _turn(load: float, axis: float) -> float:
    return float(screws.load_turn(load_to_grain=load, axis_to_grain=axis))


def _modes(joint: Capacity, governing: str, **expected: float) -> Iterator[Check]:
    for letter, value in expected.items():
        yield Check(f"mode {letter}", value, float(joint.modes[letter]), 1e-4)
    yield Check(f"mode {governing} governs", 1, joint.mode == governing, 0)


def _results(record: TestRecord, tolerance: float, **expected: float) -> Iterator[Check]:
    results = record.solve()
    for key, value in expected.items():
        yield Check(key.replace("_", " "), value, results[key], tolerance)


@subject.case("E1", "Three embedment models compared", "Gstettner 2019, table 2-3", "printed in a thesis")
def _comparison() -> Iterator[Check]:
    for row in reference_table("screw_embedment.csv"):
        d, density, load, axis = (float(row[key]) for key in ("diameter", "density", "load_to_grain", "axis_to_grain"))
        with range_messages():  # the table takes the Eurocode into end grain
            computed = _strength(row["model"], d, density, load_to_grain=load, axis_to_grain=axis)
        name = f"{row['model']}, d {d:g}, density {density:g}, angles {load:g} and {axis:g}"
        yield Check(name, float(row["strength"]), computed, 0.006, absolute=True)


@subject.case("E2", "The bolt rule at an angle", "Gstettner 2019, eqs. 3.16 and 3.18", "printed in a thesis")
def _bolt() -> Iterator[Check]:
    for angle, expected in ((0, 34.70), (60, 25.66)):
        yield Check(f"at {angle}", expected, _strength("ec5_bolt", 8, 460, load_to_grain=angle), 0.006, absolute=True)


@subject.case("E3", "The load on a test rig", "Gstettner 2019, eqs. 3.19 to 3.22", "printed in a thesis")
def _rig() -> Iterator[Check]:
    mean, upper = samples.normal_from_fifth(25.66, 0.2)
    yield Check("mean", 38.24, mean, 5e-4)
    yield Check("95 % value", 50.82, upper, 5e-4)
    yield Check("force", 6505, upper * 16 * 8, 5e-4)
    yield Check("line load", 43.37, upper * 16 * 8 / 150, 5e-4)


@subject.case("E4", "Embedment of inclined screws", "Gstettner 2019, eqs. 2.12 and 2.14", "independent calculation")
def _inclined() -> Iterator[Check]:
    yield Check("Blaß at 90", 21.102, _strength("blass_mean", 8, 420), 1e-4)
    yield Check("Blaß at 45", 12.058, _strength("blass_mean", 8, 420, axis_to_grain=45), 1e-4)
    yield Check("predrilled at 30", 12.425, _strength("eta_predrilled", 8, 350, axis_to_grain=30), 1e-4)


@subject.case("E5", "The effective diameter picks the rule", "Gstettner 2019, eq. 2.6", "independent calculation")
def _effective() -> Iterator[Check]:
    yield Check("nail rule", 16.551, _strength("ec5", 6, 310, core_diameter=3.8, load_to_grain=0), 1e-4)
    yield Check("bolt rule", 23.519, _strength("ec5", 12, 310, core_diameter=6.8, load_to_grain=0), 1e-4)


@subject.case("A1", "The turn of the load about the screw", "Gstettner 2019, eq. 3.7", "printed in a thesis")
def _turns() -> Iterator[Check]:
    yield Check("45 and 60", 35.26, _turn(45, 60), 0.01, absolute=True)
    yield Check("60 and 45", 45.00, _turn(60, 45), 0.01, absolute=True)


@subject.case("A2", "Further and impossible angles", "Gstettner 2019, eq. 3.7, corrected", "independent calculation")
def _further_turns() -> Iterator[Check]:
    yield Check("60 and 60", 54.74, _turn(60, 60), 0.01, absolute=True)
    yield Check("45 and 45", 0, _turn(45, 45), 0.01, absolute=True)
    refused = False
    try:
        _turn(30, 30)
    except InputError:
        refused = True
    yield Check("30 and 30 are refused", 1, refused, 0)


@subject.case("G1", "The measured reference screw", "Gstettner 2019, table 3-3", "laboratory test")
def _geometry() -> Iterator[Check]:
    yield Check("diameter", 7.90, screws.MEASURED_SCREWS["RAPID 8"].diameter, 0)
    yield Check("core diameter", 5.16, screws.MEASURED_SCREWS["RAPID 8"].core_diameter, 0)


@subject.case("K1", "Slip moduli", "Gstettner 2019, eqs. 2.16 to 2.19", "independent calculation")
def _slip_moduli() -> Iterator[Check]:
    joint: dict[str, Any] = {"diameter": 8, "mean_density": 420}
    yield Check("timber", 2993.9, float(screws.slip_modulus(**joint)), 1e-4)
    yield Check("steel", 5987.8, float(screws.slip_modulus(**joint, steel=True)), 1e-4)
    yield Check("two densities", 3205.3, float(screws.slip_modulus(**joint, second_mean_density=460)), 1e-4)


@subject.case("K2", "Foundation moduli", "Gstettner 2019, eqs. 2.22 to 2.24", "independent calculation")
def _foundation_moduli() -> Iterator[Check]:
    def modulus(**more: Any) -> float:
        return float(screws.embedment_stiffness(diameter=8, density=350, **more))

    yield Check("ETA at 90", 100.10, modulus(), 1e-4)
    yield Check("ETA at 45", 75.075, modulus(axis_to_grain=45), 1e-4)
    yield Check("a slice of 16 mm", 1601.6, 16 * modulus(), 1e-4)
    yield Check("Bejtka", 85.556, modulus(model="bejtka", load_to_grain=90), 1e-4)


@subject.case("M1", "Yield moment and withdrawal", "EN 1995-1-1, eqs. 8.14 and 8.38", "independent calculation")
def _properties() -> Iterator[Check]:
    yield Check("yield moment", 16769, float(screws.yield_moment(effective_diameter=5.72, tensile_strength=600)), 1e-4)
    yield Check(
        "withdrawal", 8233.5, float(screws.withdrawal_capacity(diameter=8, thread_length=80, density=350)), 1e-4
    )


@subject.case("J1", "The modes of a timber joint", _YIELD_MODEL, "independent calculation")
def _timber_joint() -> Iterator[Check]:
    joint = screws.timber_to_timber(**_SCREW, **_MEMBERS)
    yield from _modes(joint, "d", a=4800, b=12800, c=4063.4, d=2280.3, e=4492.2, f=2693.5)


@subject.case("J2", "The rope effect", _YIELD_MODEL, "independent calculation")
def _rope() -> Iterator[Check]:
    joint = screws.timber_to_timber(**_SCREW, **_MEMBERS, withdrawal=4000)
    yield from _modes(joint, "d", a=4800, b=12800, c=5063.4, d=3280.3, e=5492.2, f=3693.5)


@subject.case("J3", "The rope effect at its cap", _YIELD_MODEL, "independent calculation")
def _capped_rope() -> Iterator[Check]:
    joint = screws.timber_to_timber(**_SCREW, **_MEMBERS, withdrawal=12000)
    yield from _modes(joint, "d", a=4800, b=12800, c=7063.4, d=4560.7, e=7492.2, f=5387.0)


@subject.case("J4", "A plate between thin and thick", _YIELD_MODEL, "independent calculation")
def _plate() -> Iterator[Check]:
    joint = screws.steel_to_timber(**_SCREW, **_PLATED, plate=6)
    yield from _modes(joint, "b/d", a=2880, b=2519.5, c=7200, d=3443.3, e=3563.1)
    yield Check("capacity", 2981.4, float(joint.capacity), 1e-4)


@subject.case("J5", "That plate with the rope effect", _YIELD_MODEL, "independent calculation")
def _plate_with_rope() -> Iterator[Check]:
    joint = screws.steel_to_timber(**_SCREW, **_PLATED, plate=6, withdrawal=4000)
    yield from _modes(joint, "a/d", a=2880, b=3519.5, c=7200, d=4443.3, e=4563.1)
    yield Check("capacity", 3661.7, float(joint.capacity), 1e-4)


@subject.case("T1", "An embedment test with a preload cycle", "Gstettner 2019, 3-3.4", "independent calculation")
def _preloaded() -> Iterator[Check]:
    slip = [0, 0.25, 0.35, 0.77, 0.8, 0.5, 0.48, 0.82, 1.3, 2, 3.5, 6]
    force = [0, 140, 280, 1120, 1120, 280, 280, 1120, 2000, 2500, 2800, 3000]
    yield from _results(
        TestRecord.parse({"slip": slip, "force": force, "estimated_load": 2800, "thickness": 16, "diameter": 7.9}),
        1e-3,
        initial_slip=0.21,
        slip_modulus=2000,
        elastic_modulus=2625,
        force_max=2936.8,
        embedment_strength=23.234,
        embedment_stiffness=125,
    )


@subject.case("T2", "An embedment test with no cycle", "Gstettner 2019, 3-3.4", "independent calculation")
def _plain() -> Iterator[Check]:
    slip, force = [0, 0.4, 0.7, 1.2, 2, 3, 4.5, 6], [0, 200, 900, 1900, 2600, 2750, 2650, 2900]
    record = TestRecord.parse({"slip": slip, "force": force, "thickness": 16, "diameter": 7.9})
    yield from _results(
        record, 1e-3, initial_slip=0.3092, slip_modulus=2237.8, force_max=2784.9, embedment_strength=22.032
    )


@subject.case("T3", "Yield point and ductility of a joint", "EN 12512", "independent calculation")
def _ductility() -> Iterator[Check]:
    yield from _results(
        TestRecord.parse(_JOINT | {"diameter": 8}),
        1e-3,
        yield_slip=1.48,
        yield_force=2960,
        ultimate_slip=16,
        ductility=10.81,
        offset_yield_force=2800,
        offset_yield_slip=1.8,
    )


@subject.case("T4", "Moisture and density", "Gstettner 2019, eqs. 3.29 to 3.31", "independent calculation")
def _moisture() -> Iterator[Check]:
    record = TestRecord.parse(_JOINT | {"wet_mass": 11.3, "dry_mass": 10, "volume": 40 * 40 * 16})
    yield from _results(record, 1e-4, moisture=13.0, density=441.41, density_12=439.20)


@subject.case("T5", "The characteristic value of a series", "EN 14358", "independent calculation")
def _series() -> Iterator[Check]:
    values = [20.1, 22.4, 19.3, 24.0, 21.7, 23.2, 18.9, 22.8, 20.6, 21.5]
    series = TestRecord.parse({"values": values}).solve().series.value
    yield Check("mean", 21.45, series.mean, 5e-4)
    yield Check("coefficient of variation", 0.07928, series.cov, 5e-4)
    yield Check("characteristic value", 18.102, series.characteristic, 5e-4)
