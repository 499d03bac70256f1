"""The steel plate, against limit analysis, the beam on an elastic foundation and the balance of energy."""

import numpy as np
import pytest

import timberfem as tf
from timberfem.details import SteelPlate

PLATE = {"thickness": 6, "width": 100, "embedment": 60, "gap": 40, "bearing_thickness": 80, "bearing_strength": 43}
PLASTIC = {"steel": {"hardening": [(0, 318)]}, "large_rotations": False}


def solve(**inputs):
    return SteelPlate(**PLATE | inputs).solve()


@pytest.fixture(scope="module")
def cycled():
    return solve(slip=[6, -6, 6, -6, 6, -6, 0], clearance=0.5)


@pytest.mark.parametrize(("embedment", "gap", "mode"), [(60, 0, "f"), (60, 0.3, "f"), (15, 10, "c")])
def test_the_plateau_is_the_least_yield_mode(embedment, gap, mode):
    plate = solve(embedment=embedment, gap=gap, slip=15, step=0.5, **PLASTIC)
    assert plate.formulas.at_yield.mode == mode
    assert plate.force == pytest.approx(plate.formulas.at_yield.force, rel=0.005)
    assert plate.cycles_to_fracture is None
    assert any("two hinges need" in warning for warning in plate.warnings) == (mode == "c")


def test_the_stiffness_is_hetenyis_and_the_slope_of_the_curve():
    plate = solve(embedment=120, gap=20, slip=-0.05)
    assert plate.stiffness == pytest.approx(plate.formulas.stiffness, rel=5e-4)
    assert plate.force / -0.05 == pytest.approx(plate.stiffness, rel=0.005)


def test_the_plate_turns_freely_until_it_touches_both_faces():
    """Its end and the mouth of the slit then lie on opposite faces, with the middle of the gap in line."""
    free = 0.5 * (1 + 40 / 60)
    assert solve(slip=0.97 * free, clearance=0.5).force == pytest.approx(0, abs=0.1)
    assert solve(slip=1.1 * free, clearance=0.5).force > 20


def test_work_is_stored_or_dissipated_and_is_the_area_of_the_curve(cycled):
    slip, force = np.array(cycled.curve.slip), np.array(cycled.curve.force)
    both_halves = (np.diff(slip) * (force[1:] + force[:-1]) / 2).sum()
    assert cycled.energy.work == pytest.approx(both_halves)
    assert cycled.energy.stored + cycled.energy.dissipated == pytest.approx(both_halves, rel=0.002)


def test_cycles_tire_the_plate_and_their_damping_comes_with_a_warning(cycled):
    assert cycled.cycles_to_fracture == pytest.approx((cycled.plastic_strain_max / 0.797) ** (-1 / 0.6) / 2)
    assert cycled.fatigue_damage == pytest.approx(3 / cycled.cycles_to_fracture, rel=0.03)
    assert any("do not design with it" in warning for warning in cycled.warnings)
    assert not any("jumps" in warning or "unstable" in warning for warning in cycled.warnings)


def test_small_cycles_after_a_large_one_tire_the_plate_by_their_own_amplitude():
    quick = {"step": 1, "tolerance": 0.2}
    large, small = (solve(slip=slip, **quick).cycles_to_fracture for slip in (12, 4))
    assert solve(slip=[12, -4, 4, -4], **quick).fatigue_damage == pytest.approx(0.5 / large + 1.5 / small, rel=0.01)


def test_the_law_from_a_cyclic_curve_is_its_envelope():
    curve = {"slip": [0, -1, 0, 1, -1, -2, -3, 2], "force": [0, -10, 2, 10, -9, -14, -15, 12]}
    spring = tf.Spring(at=(0, 0), ux={"law": "multilinear", "backbone": {"curve": curve}})
    assert np.array(spring.ux.backbone).tolist() == [[1, 10], [2, 14], [3, 15]]


def test_half_the_step_changes_little(cycled):
    fine = solve(slip=[6, -6, 6, -6, 6, -6, 0], clearance=0.5, step=0.125)
    for key in ("force", "peak_force", "plastic_strain_max"):
        assert fine[key] == pytest.approx(cycled[key], rel=0.01)
    assert fine.levels[0].dampings == pytest.approx(cycled.levels[0].dampings, rel=0.01)


def test_friction_pulls_only_once_the_panels_touch_and_keeps_the_balance():
    touching, apart = (solve(slip=[18, 10], friction=0.4, joint_friction=0.5, opening=size) for size in (2, 10))
    assert apart.peak_force == pytest.approx(solve(slip=18).force, rel=0.02)
    assert apart.peak_with_joint_friction == apart.peak_force
    assert touching.peak_with_joint_friction > touching.peak_force > 1.2 * apart.peak_force
    assert touching.energy.stored + touching.energy.dissipated == pytest.approx(touching.energy.work, rel=0.005)


def test_the_error_estimate_covers_the_error():
    coarse, fine = solve(slip=6, gap=10), solve(slip=6, gap=10, mesh_size=0.25)
    assert abs(coarse.force / fine.force - 1) <= coarse.error_estimate <= 0.005


def test_any_step_of_the_model_can_be_read():
    plate = solve(slip=[14, 12], friction=0.3, steel={"E": "210 GPa"})
    case = plate._solved.results.cases.main
    for step in (37, 21, 22):  # whose states were not kept
        moment = case.step(step).probe(at=(10, 0)).forces.M
        shift = np.subtract(*(case.step(step).probe(at=(x, 0)).u for x in (20, 10)))
        assert moment == pytest.approx(plate.curve.force[step] * (10 + shift[0]), rel=1e-4)


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"slip": 0}, "slip must reach"),
        ({"slip": [3, -3], "yield_slip": 3}, "one positive value"),
        ({"embedment": 0.06}, "check the units"),
        ({"bearing_thickness": 120}, "width"),
        ({"opening": 50}, "more than the gap"),
        ({"steel": {"hardening": [(0.01, 300)]}}, "plastic strain 0"),
    ],
)
def test_bad_input_is_named(inputs, message):
    with pytest.raises(tf.InputError, match=message):
        SteelPlate(**PLATE | {"slip": 3} | inputs)
