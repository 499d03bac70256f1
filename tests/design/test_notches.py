import numpy as np
import pytest
from numpy.testing import assert_allclose

from timberfem.design.internal.arguments import range_messages
from timberfem.design.notches import (
    K_N,
    gustafsson_load_factor,
    gustafsson_moment,
    gustafsson_shear,
    k_v,
    shear_resistance,
)
from timberfem.errors import InputError, RangeWarning

pytestmark = pytest.mark.filterwarnings("error")

NOTCH = {"depth": 600, "net_depth": 420, "support_distance": 240, "k_n": 6.5}
BEAM = {"width": 160, "depth": 600, "net_depth": 420, "E0": 11500, "fracture_energy": 0.3}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, 0.3454),
        ({"taper": 4}, 0.4695),
        ({"depth": 200, "net_depth": 150, "support_distance": 60, "k_n": 5}, 0.5492),
        ({"depth": 200, "net_depth": 190, "support_distance": 20}, 1),
        ({"depth": "0.6 m", "net_depth": ["42 cm"]}, 0.3454),
    ],
)
def test_k_v(changes, expected):
    assert k_v(**NOTCH | changes) == pytest.approx(expected, abs=1e-4)


def test_k_n():
    assert K_N == {"solid": 5.0, "glulam": 6.5, "LVL": 4.5}


def test_shear_resistance():
    expected = 0.4695 * 3.5 * 0.67 * 160 * 420 / 1.5
    assert shear_resistance(**NOTCH, taper=4, width=160, f_v=3.5, k_cr=0.67) == pytest.approx(expected, rel=2e-4)


def test_gustafsson():
    assert gustafsson_shear(**BEAM, G=650, support_distance=300) == pytest.approx(60136, rel=1e-4)
    deep = BEAM | {"depth": 2000, "net_depth": 1600}
    assert gustafsson_shear(**deep, G=650, support_distance=1000) == pytest.approx(148790, rel=1e-4)
    assert gustafsson_moment(**BEAM) == pytest.approx(40.742e6, rel=1e-4)
    assert gustafsson_load_factor(**BEAM, G=650, moment="30 kNm", shear="20 kN") == pytest.approx(1.0850, rel=1e-4)


def test_the_load_factor_contains_the_other_two_formulas():
    beam, distance = BEAM | {"net_depth": np.linspace(240, 540, 6)}, np.array([[0], [150], [3000]])
    factor = gustafsson_load_factor(**beam, G=650, shear=1, moment=distance)
    assert factor.shape == (3, 6)
    assert_allclose(factor, gustafsson_shear(**beam, G=650, support_distance=distance))
    assert_allclose(gustafsson_load_factor(**beam, G=650, shear=0, moment=1), gustafsson_moment(**beam))


def test_the_eurocode_rule_is_gustafssons_with_fixed_material_ratios():
    G, f_v = 0.064 * BEAM["E0"], 3.5  # so that sqrt(10 G / E0) = 0.8
    k_n = 1.5 * np.sqrt(BEAM["fracture_energy"] * G / 0.6) / f_v
    resistance = shear_resistance(**NOTCH | {"k_n": k_n}, width=160, f_v=f_v, k_cr=1)
    assert resistance == pytest.approx(gustafsson_shear(**BEAM, G=G, support_distance=240))


def test_numbers_give_a_plain_float():
    assert type(k_v(**NOTCH)) is float


def test_the_limits_themselves_are_in_range():
    depth = np.linspace(100, 2000, 333)
    k_v(depth=depth, net_depth=0.5 * depth, support_distance=0.4 * depth, k_n=5)
    gustafsson_moment(**BEAM | {"depth": depth, "net_depth": [0.4 * depth, 0.9 * depth]})


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (k_v, NOTCH | {"net_depth": [420, 240]}, r"net_depth / depth >= 0\.5; here it is 0\.4"),
        (k_v, NOTCH | {"support_distance": 300}, r"support_distance / depth <= 0\.4; here it is 0\.5"),
        (k_v, NOTCH | {"depth": 0.6, "net_depth": 0.42, "support_distance": 0.24}, "depth = 0.6 mm"),
        (gustafsson_moment, BEAM | {"net_depth": 570}, "from 0.4 to 0.9"),
        (gustafsson_moment, BEAM | {"fracture_energy": 300}, "another unit"),
        (gustafsson_moment, BEAM | {"E0": 11.5e9}, "another unit"),
        (gustafsson_load_factor, BEAM | {"G": 650, "shear": -1e3, "moment": 30e6}, "one of them closes"),
    ],
)
def test_out_of_range_warns_at_the_callers_line(function, arguments, message):
    with pytest.warns(RangeWarning, match=message) as caught:
        function(**arguments)
    assert [warning.filename for warning in caught] == [__file__]


def test_range_messages_can_be_collected():
    far = NOTCH | {"support_distance": 300}
    with range_messages() as messages:
        k_v(**far)
        shear_resistance(**far, width=160, f_v=3.5, k_cr=0.67)
    with pytest.warns(RangeWarning) as caught:
        k_v(**far)
    assert messages == [str(warning.message) for warning in caught]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"net_depth": 600}, "must be less than depth = 600, got 600"),
        ({"net_depth": [420, 700]}, "got 700"),
        ({"net_depth": 0}, "net_depth must be greater than 0"),
        ({"support_distance": -1}, "support_distance must be at least 0"),
        ({"taper": -1}, "taper must be at least 0"),
        ({"k_cr": 1.5}, "k_cr must be at most 1"),
        ({"width": np.array([160, np.nan])}, "width must be a finite number"),
        ({"width": "160 kN"}, "width: '160 kN' is a force"),
        ({"f_v": None}, "f_v: expected a number"),
        ({"k_n": "glulam"}, "k_n: 'glulam' is not a number"),
        ({"width": [100, 160], "taper": [0, 1, 2]}, r"width \(2,\), taper \(3,\)"),
    ],
)
def test_impossible_input(changes, message):
    with pytest.raises(InputError, match=message):
        shear_resistance(**NOTCH | {"width": 160, "f_v": 3.5, "k_cr": 0.67} | changes)


@pytest.mark.parametrize(("shear", "moment"), [(0, 0), (-50e3, -15e6), (1e3, -30e6)])
def test_forces_that_do_not_open_the_crack_have_no_load_factor(shear, moment):
    with pytest.raises(InputError, match="do not open the crack"):
        gustafsson_load_factor(**BEAM, G=650, shear=shear, moment=moment)
