import numpy as np
import pytest
from numpy.testing import assert_allclose

from timberfem.design import criteria
from timberfem.design.internal.arguments import range_messages
from timberfem.errors import InputError, RangeWarning

pytestmark = pytest.mark.filterwarnings("error")

F = {"f_t0": 16.0, "f_c0": 21.0, "f_t90": 0.5, "f_c90": 2.7, "f_v": 2.5}
SHEAR = {"f_t90": 0.5, "f_v": 2.5}


def norris(s0, s, t):
    return (s0 / np.where(s0 > 0, 16, 21)) ** 2 + (s / np.where(s > 0, 0.6, 2.7)) ** 2 + (t / 2.5) ** 2


def tsai_wu(s0, s, t):
    F11, F22 = 1 / (16 * 21), 1 / (0.6 * 2.7)
    linear = (1 / 16 - 1 / 21) * s0 + (1 / 0.6 - 1 / 2.7) * s
    return linear + F11 * s0**2 + F22 * s**2 + (t / 2.5) ** 2 - np.sqrt(F11 * F22) * s0 * s


# As printed, for tension_factor = 1.2 and interaction = -0.5.
LEFT_SIDES = {
    "en": lambda s0, s, t: np.maximum(s, 0) / 0.6 + abs(t) / 2.5,
    "din": lambda s0, s, t: np.maximum(s, 0) / 0.6 + (t / 2.5) ** 2,
    "sia": lambda s0, s, t: ((2.7 + s) / 3.3) ** 2 + (t / 2.5) ** 2 * (1 - (2.7 / 3.3) ** 2),
    "regression": lambda s0, s, t: (abs(t) + 1.15 * np.maximum(s, -2) + 0.13 * np.maximum(s, -2) ** 2) / 2.5,
    "norris": norris,
    "tsai_wu": tsai_wu,
}


def field(criterion, stresses, held=None):
    with range_messages():
        return criteria.utilisation(criterion, *stresses, F.get, tension_factor=1.2, interaction=-0.5, held=held)


def random_stresses(seed):
    rng = np.random.default_rng(seed)
    return rng.normal(size=(3, 5000)) * [[8], [1.5], [1.2]] * (rng.random((3, 5000)) > 0.25)


@pytest.mark.parametrize("holding", [False, True])
@pytest.mark.parametrize("criterion", LEFT_SIDES)
def test_the_load_factor_is_the_one_that_bisection_finds(criterion, holding):
    left, stresses, held = LEFT_SIDES[criterion], random_stresses(1), random_stresses(2) * holding
    utilisation, raw, _ = field(criterion, stresses, tuple(held) if holding else None)
    low, high = np.full(5000, 1e-12), np.full(5000, 1e12)
    for _ in range(60):
        middle = np.sqrt(low * high)
        safe = left(*(held + middle * stresses)) < 1
        low, high = np.where(safe, middle, low), np.where(safe, high, middle)
    assert_allclose(utilisation, np.where(left(*held) >= 1, np.inf, 1 / low), rtol=1e-9, atol=1e-11)
    assert_allclose(raw, left(*(held + stresses)), atol=1e-12)


@pytest.mark.parametrize("criterion", LEFT_SIDES)
def test_no_stress_and_no_points(criterion):
    assert field(criterion, (0, 0, 0))[0] == 0
    assert field(criterion, (1e-200, 1e-200, 1e-200))[0] == pytest.approx(0, abs=1e-150)
    assert field(criterion, np.empty((3, 0)))[0].shape == (0,)
    assert np.isnan(field(criterion, (0, np.nan, 1))[0])


@pytest.mark.parametrize(
    ("criterion", "along", "crushing"),
    [
        ("en", 0, 0),
        ("din", 0, 0),
        ("regression", 0, 0),
        ("sia", 0, 10),
        ("norris", 2, 60 / 2.7),
        ("tsai_wu", 2, 60 / 2.7),
    ],
)
def test_what_each_criterion_checks(criterion, along, crushing):
    assert_allclose(field(criterion, ([32, 0, 0], [0, -60, 0], [0, 0, -5]))[0], [along, crushing, 2])


@pytest.mark.parametrize("criterion", LEFT_SIDES)
def test_the_governing_component(criterion):
    governing = field(criterion, ([15, 0, 0], [0, 0.5, 0.01], [0.1, 0.1, 2]))[2]
    assert list(governing) == [0 if criterion in ("norris", "tsai_wu") else 2, 1, 2]


def test_held_stresses_that_fail_alone_govern():
    utilisation, _, governing = field("en", (0, 0, 2), held=(0, 0.7, 0))
    assert (utilisation, governing) == (np.inf, 1)


def test_only_the_strengths_in_use_are_asked_for():
    assert criteria.utilisation("din", 0, 0.25, 0, SHEAR.__getitem__)[0] == pytest.approx(0.5)
    assert criteria.utilisation("regression", 0, 0, 2, {"f_v": 4}.__getitem__)[0] == pytest.approx(0.5)


def test_the_public_forms():
    stress = {"sigma_90": 0.3, "tau": "1.25 MPa"}
    assert criteria.en(**stress, **SHEAR, tension_factor=1.2).utilisation == pytest.approx(1)
    din = criteria.din(**stress, **SHEAR, tension_factor=1.2)
    assert (din.left_side, din.utilisation) == pytest.approx((0.75, (1 + 5**0.5) / 4))
    assert type(din.utilisation) is float
    assert criteria.sia(sigma_90=0, tau=0, f_c90=2.7, **SHEAR).left_side == pytest.approx(0.712, abs=1e-3)
    assert criteria.regression(sigma_90=-1, tau=4.75 + 1.15 - 0.13).utilisation == pytest.approx(1)
    assert criteria.norris(sigma_0=-12.6, sigma_90=0, tau=2, **F).utilisation == pytest.approx(1)
    uniaxial = {"sigma_0": [16, -21, 0, 0], "sigma_90": [0, 0, 0.5, -2.7], "tau": 0}
    assert_allclose(criteria.tsai_wu(**uniaxial, **F, interaction=0.3).utilisation, 1)


def test_the_regression_outside_its_range():
    with pytest.warns(RangeWarning, match="from -2 to 1 MPa") as caught:
        assert_allclose(criteria.shear_strength(sigma_90=[-2, -20, 5]), [6.53, 6.53, 0])
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.warns(RangeWarning, match="at failure; here it is 3.06"):
        criteria.regression(sigma_90=0.2, tau=0)
    with pytest.warns(RangeWarning, match="at failure"):
        criteria.utilisation("regression", 0, [0, 0.2], [0.1, 0], F.get)
    criteria.utilisation("regression", 0, [0, 0.2], [2, 0], F.get)


def test_moisture():
    action = {"permanent": 0.05, "leading": 0.06, "accompanying": 0.25, "psi_0": 0.6, "f_t90": 0.35}
    assert criteria.moisture_utilisation(**action) == pytest.approx((0.0675 + 1.5 * 0.21) / 0.35)
    assert criteria.moisture_utilisation(**action | {"leading": -1}) == pytest.approx((0.0675 + 1.5 * 0.15) / 0.35)
    with pytest.raises(InputError, match="gamma_G must be at most 1 where"):
        criteria.moisture_utilisation(**action | {"permanent": -0.1})
    assert_allclose(criteria.moisture_factor(strength="f_v", moisture=[8, 20]), [1.1, 0.8])
    assert criteria.moisture_factor(strength="f_t90", moisture="17 %") == pytest.approx(0.9)
    with pytest.warns(RangeWarning, match="moisture from 8 to 20 %; here it is 0.12"):
        criteria.moisture_factor(strength="f_v", moisture=0.12)


def test_impossible_input():
    with pytest.raises(InputError, match="interaction must be less than 1"):
        criteria.tsai_wu(sigma_0=1, sigma_90=0, tau=0, **F, interaction=1)
    with pytest.raises(InputError, match="f_c90 must be greater than 0"):
        criteria.sia(sigma_90=0, tau=0, f_c90=-2.7, **SHEAR)
    with pytest.raises(InputError, match="criterion must be one of 'en'"):
        criteria.utilisation("mises", 0, 0, 0, F.get)
    with pytest.raises(InputError, match="strength must be one of"):
        criteria.moisture_factor(strength="f_m", moisture=12)
