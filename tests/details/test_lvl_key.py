import json
import math

import numpy as np
import pytest

import timberfem as tf
from timberfem.errors import InputError

SIZES = {"thickness": 40, "embedment": 80, "bearing_thickness": 80}
COARSE = SIZES | {"mesh_size": 20, "step": 2, "slip": 12}


def formulas(**changes):
    return tf.details.LvlKey(**SIZES | {"contact_model": False} | changes).solve()


def warns(results, words):
    return any(words in warning for warning in results.warnings)


@pytest.fixture(scope="module")
def coarse():
    return tf.details.LvlKey(**COARSE, play=[0, 3, 20]).solve()


def test_the_formulas_stand_alone(tmp_path):
    results = formulas(spacing=440)
    assert results.formulas.mean_capacity == pytest.approx(80 * 0.8 * 0.95 * 21.1 * 1.45 * 40)
    assert results.formulas.characteristic_capacity == pytest.approx(70400)
    assert not results.warnings
    assert "curve" not in results
    assert "70.40 kN" in str(results)
    with pytest.raises(InputError, match="no model"):
        results.export(tmp_path)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"thickness": 20}, "25 to 40"),
        ({"embedment": 160}, "1 to 3.5"),
        ({"embedment": 60}, "recommended"),
        ({"spacing": 290}, "shears off"),
        ({"bearing_thickness": 60}, "one lay-up"),
        ({"play": [0, 0, 0]}, "more than two"),
        ({"play": [0, 1]}, "no account of the play"),
        ({"f_c90_k": 14.6}, "above the mean"),
        ({"tests": [78.6, 80.5, 74.5]}, "check the unit"),
    ],
)
def test_limits_are_reported(changes, words):
    assert warns(formulas(**changes), words)


def test_tests_of_several_sizes_calibrate_the_characteristic_capacity():
    # Each carries three times the unfitted model, so the least deviation of 0.05 governs.
    tests = ["76.8 kN", {"force": 38400, "embedment": 40}, {"force": 48000, "thickness": 25}]
    found = formulas(tests=tests).formulas
    k_con = 3 * math.exp(-0.05 * (6.5 * 3 + 6) / (3.7 * 3 - 3))
    assert found.k_con == pytest.approx(k_con)
    assert found.characteristic_capacity == pytest.approx(25600 * k_con)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"embedment": 0.08}, "check the units"),
        ({"width": 60}, "more than the key's width"),
        ({"spacing": 30}, "from the key's axis"),
        ({"tests": [70e3]}, "at least two"),
        ({"tests": [70e3, 72e3], "k_con": 2}, "not both"),
        ({"play": [0, -1]}, r"play\[2\]"),
        ({"slip": 50}, "more than the key's thickness"),
        ({"friction": 0}, "friction"),
        ({"panel_width": 90}, "panel_width must be"),
        ({"panel_length": 50}, "panel_length must be"),
        ({"mesh_size": 0.5}, "mesh_size must be"),
        ({"step": 1e-4}, "step must be"),
        ({"tolerance": 0.01}, "unknown key"),
        ({"key_material": {"plasticity": {"yield_stress": 20}}}, "give key_strength"),
    ],
)
def test_bad_input_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        tf.details.LvlKey(**SIZES | changes)


def test_the_curve_rises_to_the_tested_force_and_says_what_it_misses(coarse):
    assert coarse.force == pytest.approx(77.1e3, rel=0.15)
    assert coarse.stiffness == pytest.approx(26.7e3, rel=0.15)
    assert (coarse.curve.slip[-1], coarse.curve.force[-1]) == (12, coarse.force)
    assert np.all(np.diff(coarse.curve.force) > 0)
    assert coarse.error_estimate is None
    assert warns(coarse, "depends on the mesh")
    assert warns(coarse, "first loading")
    assert not warns(coarse, "short keys")
    assert not warns(coarse, "unsafe side")
    assert not warns(coarse, "probe")


def test_each_key_of_a_group_bears_once_its_play_is_taken_up(coarse):
    second = np.interp(9, coarse.curve.slip, coarse.curve.force)
    assert coarse.group.force == pytest.approx(coarse.force + second)
    assert coarse.formulas.group.characteristic_capacity == pytest.approx(3 * 70400)
    assert "Group of 3" in str(coarse)


def test_halving_the_step_changes_little(coarse):
    halved = tf.details.LvlKey(**COARSE | {"step": 1}).solve()
    for name in ("force", "opening", "stiffness"):
        assert halved[name] == pytest.approx(coarse[name], rel=0.01)


def test_a_similar_key_scales():
    short = COARSE | {"embedment": 40, "slip": 1.5, "step": 1.5, "width": 120}
    sizes = ("thickness", "embedment", "slip", "step", "mesh_size", "width", "bearing_thickness")
    one, other = (tf.details.LvlKey(**{name: scale * short[name] for name in sizes}).solve() for scale in (1, 0.5))
    assert (4 * other.force, 2 * other.opening) == pytest.approx((one.force, one.opening), rel=1e-5)
    assert one.force_at_12 is None
    assert warns(one, "short keys")
    assert warns(one, "unsafe side")


def test_the_work_is_stored_or_dissipated(coarse):
    history = coarse._solved.results.cases.main.history
    assert history.work[-1] == pytest.approx(history.stored[-1] + history.dissipated[-1], rel=0.03)
    assert json.loads(json.dumps(coarse.to_dict(), allow_nan=False))["force"] == coarse.force
