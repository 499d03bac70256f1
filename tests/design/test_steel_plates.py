import numpy as np
import pytest
from scipy.optimize import linprog

from timberfem.design import steel_plates
from timberfem.errors import InputError, RangeWarning

TIMBER = {"bearing_thickness": 80, "bearing_strength": 43}


def limit_load(moment, t_1, t_2, gap, q_1, q_2, parts=120):
    """The largest shear that pressures within the timber's strength and moments within the plate's can carry."""
    x = np.append((np.arange(parts) + 0.5) * t_1 / parts, t_1 + gap + (np.arange(parts) + 0.5) * t_2 / parts)
    arms = np.maximum(x[:, None] - x, 0)
    bounds = [(-q_1 * t_1 / parts, q_1 * t_1 / parts)] * parts + [(-q_2 * t_2 / parts, q_2 * t_2 / parts)] * parts
    shear = np.repeat([-1.0, 0.0], parts)
    return -linprog(
        shear, np.vstack([arms, -arms]), np.full(4 * parts, moment), [np.ones_like(x), x], [0, 0], bounds
    ).fun


@pytest.mark.parametrize(
    ("t_1", "t_2", "gap", "f_2", "mode"),
    [
        (15, 18, 10, 50, "c"),
        (25, 60, 20, 47.6, "d"),
        (70, 25, 5, 30, "e"),
        (60, 60, 40, 25, "f"),
        (3, 60, 0, 40, "a"),
        (60, 2, 0, 50, "b"),
    ],
)
def test_capacity_is_that_of_a_limit_analysis(t_1, t_2, gap, f_2, mode):
    found = steel_plates.capacity(
        plastic_moment=409500,
        embedment=t_1,
        second_embedment=t_2,
        gap=gap,
        bearing_thickness=80,
        bearing_strength=40,
        second_bearing_strength=f_2,
    )
    assert found.mode == mode
    assert found.force == pytest.approx(limit_load(409500, t_1, t_2, gap, 3200, 80 * f_2), rel=2e-3)


def test_two_hinges_form_from_the_least_embedment_on():
    plate = {"plastic_moment": 3e5, "gap": 15, "second_bearing_strength": 30, **TIMBER}
    least = steel_plates.least_embedment(**plate)
    found = steel_plates.capacity(
        **plate,
        embedment=least.embedment * np.array([0.99, 1.01, 1.01]),
        second_embedment=least.second_embedment * np.array([1.01, 0.99, 1.01]),
    )
    assert list(found.mode) == ["d", "e", "f"]


def test_the_study_is_seeded_and_its_rule_covers_about_98_per_cent():
    plate = {"width": 50, "thickness": 6, "gap": 20, "bearing_thickness": 40}
    study = steel_plates.embedment_study(**plate)
    assert study == steel_plates.embedment_study(**plate) != steel_plates.embedment_study(**plate, seed=1)
    assert (study.mean, study.rule, study.covered) == pytest.approx((30.3, 38.88, 0.98), rel=0.01)


def test_the_timber_does_half_of_the_work_without_a_gap():
    shares = steel_plates.timber_share(plastic_moment=270000, gap=[0, 60], **TIMBER)
    assert shares == pytest.approx([0.5, 0.039], abs=5e-4)


def test_stiffness_of_a_pair_is_that_of_an_independent_beam_model():
    pair = 2 * steel_plates.elastic_stiffness(
        width=100, thickness=6, gap=[0, 20, 40], bearing_thickness=80, embedment=60
    )
    assert pair == pytest.approx([99.9e3, 37.5e3, 16.8e3], rel=0.006)
    with pytest.warns(RangeWarning, match="elastic lengths"):
        steel_plates.elastic_stiffness(width=100, thickness=6, gap=0, bearing_thickness=80, embedment=20)


def test_fatigue():
    assert steel_plates.fracture_strain(area=119.8, fracture_area=54) == pytest.approx(0.797, abs=5e-4)
    assert steel_plates.fatigue_damage(plastic_strain=["7.1 %", "4.9 %"], cycles=30) == pytest.approx(1.64, abs=0.005)
    assert steel_plates.bend_strain(thickness=6, bend_radius=75) == pytest.approx(0.04)
    with pytest.warns(RangeWarning, match="another unit"):
        steel_plates.fatigue_cycles(plastic_strain=8.2)


def test_shear_ahead_of_the_plate():
    assert steel_plates.shear_capacity(panel_thickness=100, length="0.3 m") == pytest.approx(48e3)


def test_impossible_input_is_named():
    with pytest.raises(InputError, match="gap must be at least 0"):
        steel_plates.capacity(plastic_moment=1e5, embedment=60, gap=-1, **TIMBER)
    with pytest.raises(InputError, match="draws"):
        steel_plates.embedment_study(width=50, thickness=6, gap=0, bearing_thickness=40, draws=3)


def test_a_plastic_moment_in_newton_metres_gets_a_warning():
    with pytest.warns(UserWarning, match="plastic_moment = 409.5 Nmm .* another unit"):
        steel_plates.capacity(plastic_moment=409.5, embedment=60, gap=40, **TIMBER)
