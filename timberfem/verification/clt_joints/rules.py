"""The closed forms for contact joints between CLT panels, and for walls of them."""

from collections.abc import Iterator
from typing import Any

from timberfem.design import cycles, lvl_keys, steel_plates, walls
from timberfem.verification.case import Check, Subject
from timberfem.verification.tables import reference_table

subject = Subject("clt-joints")

_TIMBER: dict[str, Any] = {"bearing_thickness": 80, "bearing_strength": 43}
_GAPS = (0, 10, 20, 30, 40, 50)


@subject.case("D1", "Joint slip from a wall's drift", "Schmidt 2018, table 1-1", "printed in a thesis")
def _slip() -> Iterator[Check]:
    ultimate = walls.drift_limit(height=2500, limit_state="ultimate")
    for width, drift, expected in ((1200, ultimate, 12), (600, 25, 6)):
        slip = walls.joint_slip(drift=drift, panel_width=width, height=2500)
        yield Check(f"slip, panels of {width}", expected, float(slip), 1e-12)


@subject.case("D2", "Shear and bending of one wall panel", "Timoshenko's cantilever", "independent calculation")
def _drift() -> Iterator[Check]:
    parts = walls.drift_parts(
        force=100e3, length=2400, height=2500, vertical_stiffness=10800 * 80 + 540 * 20, shear_stiffness=675 * 100
    )
    yield Check("drift from shear", 1.543, float(parts.shear), 0.002)
    yield Check("drift from bending", 0.517, float(parts.bending), 0.002)


def _keys(thickness: float, expected: dict[float, float]) -> Iterator[Check]:
    for embedment, force in expected.items():
        found = lvl_keys.characteristic_capacity(thickness=thickness, embedment=embedment, bearing_thickness=80)
        yield Check(f"F_Rk in kN, embedment {embedment:g}", force, float(found) / 1e3, 0.001)


@subject.case("K1", "Characteristic capacity of 40 mm LVL keys", "Schmidt 2018, eq. 4-14", "printed in a thesis")
def _thick_keys() -> Iterator[Check]:
    return _keys(40, {40: 35.2, 60: 52.8, 80: 70.4, 140: 70.4})


@subject.case("K2", "Characteristic capacity of 25 mm LVL keys", "Schmidt 2018, eq. 4-14", "printed in a thesis")
def _thin_keys() -> Iterator[Check]:
    return _keys(25, {25: 22.0, 37.5: 33.0, 87.5: 44.0})


@subject.case("K3", "Mean capacity of an LVL key", "Schmidt 2018, eq. 4-10", "printed in a thesis")
def _mean_key() -> Iterator[Check]:
    found = lvl_keys.mean_capacity(thickness=40, embedment=80, bearing_thickness=80)
    yield Check("F_R in kN", 74.5, float(found) / 1e3, 0.002)


@subject.case("K4", "Calibration on 60 LVL keys", "Schmidt 2018, eqs. 4-11 to 4-13", "printed in a thesis")
def _calibration() -> Iterator[Check]:
    tests = [
        (float(row["thickness"]), float(row["embedment"]), 1e3 * float(row[f"force_{test}"]))
        for row in reference_table("lvl_key_tests.csv")
        for test in range(1, 6)
    ]
    thickness, embedment, forces = zip(*tests, strict=True)
    found = lvl_keys.calibration(forces=forces, thickness=thickness, embedment=embedment, bearing_thickness=80)
    yield Check("k_s", 1.808, found.k_s, 0.005, absolute=True)
    yield Check("k_con", 2.75, found.value, 0.005, absolute=True)


def _pairs(strength: float, expected: dict[int, float], tolerance: float) -> Iterator[Check]:
    moment = steel_plates.plastic_moment(width=100, thickness=6, steel_strength=strength)
    for gap, force in expected.items():
        found = steel_plates.capacity(plastic_moment=moment, embedment=60, gap=gap, **_TIMBER).force
        yield Check(f"two plates in kN, gap {gap}", force, 2 * float(found) / 1e3, tolerance)


@subject.case("S1", "Steel plates at the yield moment", "Schmidt 2018, eq. 5-10", "independent calculation")
def _yielding() -> Iterator[Check]:
    return _pairs(318, {0: 88.75, 20: 43.49, 40: 26.14}, 0.001)


@subject.case("S2", "Steel plates at the ultimate moment", "Schmidt 2018, eq. 5-10", "independent calculation")
def _ultimate() -> Iterator[Check]:
    return _pairs(455, {0: 106.16, 20: 57.70, 40: 36.19}, 0.001)


@subject.case("S3", "The ultimate moment against tests at 12 mm", "Schmidt 2018, table 5-2", "laboratory test")
def _tested() -> Iterator[Check]:
    return _pairs(455, dict(zip(_GAPS, (101, 77.3, 58.0, 44.9, 35.0, 29.3), strict=True)), 0.06)


@subject.case(
    "S4", "Six yield modes between unlike panels", "Schmidt 2018, eqs. 5-5 to 5-13", "independent calculation"
)
def _modes() -> Iterator[Check]:
    plate: dict[str, Any] = {"plastic_moment": 409500, "gap": 20, "bearing_thickness": 80}
    plate |= {"bearing_strength": 40, "second_bearing_strength": 47.6}
    found = steel_plates.capacity(**plate, embedment=25, second_embedment=35)
    for mode, expected in zip("abcdef", (80000, 133280, 30627, 24208, 34837, 28923), strict=True):
        yield Check(f"mode {mode}", expected, float(found.modes[mode]), 0.001)
    least = steel_plates.least_embedment(**plate)
    yield Check("least embedment, first panel", 31.66, float(least.embedment), 0.001)
    yield Check("least embedment, second panel", 28.34, float(least.second_embedment), 0.001)


@subject.case("S5", "Least embedment of a steel plate", "Schmidt 2018, ch. 5.4.1", "printed in a thesis")
def _embedment() -> Iterator[Check]:
    found = steel_plates.least_embedment(plastic_moment=409500, gap=0, bearing_thickness=80, bearing_strength=43.3)
    yield Check("embedment", 37.1, float(found.embedment), 0.1, absolute=True)


@subject.case("S6", "Scatter of the least embedment", "Schmidt 2018, ch. 5.4.2", "printed in a thesis")
def _scatter() -> Iterator[Check]:
    plate: dict[str, Any] = {"width": 50, "thickness": 6, "bearing_thickness": 40}
    plate |= {"second_bearing_strength": 43.4, "second_bearing_deviation": 5.81}
    scatter = [100 * steel_plates.embedment_study(**plate, gap=gap).cov for gap in _GAPS]
    yield Check("least COV in per cent, gaps 0 to 50", 10.9, min(scatter), 0.4, absolute=True)
    yield Check("largest COV in per cent", 11.6, max(scatter), 0.4, absolute=True)


@subject.case("S14", "Rope effect of a steel plate", "Schmidt 2018, table 5-7", "printed in a thesis")
def _rope() -> Iterator[Check]:
    gain = steel_plates.rope_gain(friction=0.4, slip=18)
    found = steel_plates.rope_effect(force=19.4e3, gain=gain, slip=18, gap=40, joint_friction=0.4, **_TIMBER)
    yield Check("crushed length", 5.64, float(found.crushed_length), 0.005)
    yield Check("length between the hinges", 51.3, float(found.length), 0.005)
    yield Check("axial force in kN", 5.99, float(found.axial_force) / 1e3, 0.005)
    yield Check("total force in kN", 23.9, float(found.total) / 1e3, 0.005)


@subject.case("S15", "Equivalent viscous damping", "Schmidt 2018, table A31", "printed in a thesis")
def _damping() -> Iterator[Check]:
    found = cycles.damping(dissipated=825e3, potential=573e3)
    yield Check("damping in per cent", 22.9, 100 * float(found), 0.1, absolute=True)


@subject.case("S16", "Plastic strain for 10 and 20 cycles", "Schmidt 2018, eq. 5-18", "printed in a thesis")
def _strain() -> Iterator[Check]:
    for count, expected in ((10, 13.2), (20, 8.7)):
        found = 100 * float(steel_plates.fatigue_strain(cycles=count))
        yield Check(f"strain in per cent, {count} cycles", expected, found, 0.05, absolute=True)


@subject.case("S17", "Cycles to fracture of steel plates", "Schmidt 2018, table 5-8", "printed in a thesis")
def _life() -> Iterator[Check]:
    for strain, expected in ((8.2, 22), (5.7, 40), (7.1, 28), (4.9, 53)):
        found = float(steel_plates.fatigue_cycles(plastic_strain=strain / 100))
        yield Check(f"cycles at {strain} %", expected, found, 1, absolute=True)


@subject.case("W1", "A wall of four rigid panels", "statics, with Schmidt 2018, ch. 6.4", "independent calculation")
def _rigid_wall() -> Iterator[Check]:
    wall: dict[str, Any] = {"drift": 25, "panels": 4, "panel_width": 600, "height": 2500, "connectors": 3}
    wall["backbone"] = walls.joint_type("KV6").backbone
    yield Check("force in kN, on pins", 133.9, float(walls.rigid_force(**wall).force) / 1e3, 0.005)
    yield Check("held at the ends", 187.2, float(walls.rigid_force(**wall, held="ends").force) / 1e3, 0.005)
