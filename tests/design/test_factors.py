from dataclasses import replace

import pytest

from timberfem.design.factors import ANNEXES, Annex, design_strength, gamma_M, k_cr, k_def, k_h, k_mod
from timberfem.errors import InputError

DURATIONS = ("permanent", "long", "medium", "short", "instantaneous")


@pytest.mark.parametrize(
    ("service_class", "row", "creep", "flatwise"),
    [
        (1, [0.6, 0.7, 0.8, 0.9, 1.1], 0.6, 0.8),
        (2, [0.6, 0.7, 0.8, 0.9, 1.1], 0.8, 1.0),
        (3, [0.5, 0.55, 0.65, 0.7, 0.9], 2.0, 2.5),
    ],
)
def test_k_mod_and_k_def(service_class, row, creep, flatwise):
    assert [k_mod(service_class=service_class, duration=duration) for duration in DURATIONS] == row
    assert k_def(service_class=service_class) == creep
    assert k_def(service_class=service_class, cross_veneers_flatwise=True) == flatwise


@pytest.mark.parametrize(
    ("product", "f_v", "recommended", "german"),
    [
        ("solid", 4.0, (1.3, 0.67), (1.3, 0.5)),
        ("glulam", 3.5, (1.25, 0.67), (1.3, 2.5 / 3.5)),
        ("LVL", 4.2, (1.2, 1.0), (1.3, 1.0)),
    ],
)
def test_national_choices(product, f_v, recommended, german):
    assert (gamma_M(product=product), k_cr(product=product)) == recommended
    assert (gamma_M(product=product, annex="DE"), k_cr(product=product, annex="DE", f_v=f_v)) == german


def test_k_cr_never_widens_the_beam():
    assert k_cr(product="glulam", annex="DE", f_v=2.0) == 1


def test_the_choices_can_be_replaced():
    own = replace(ANNEXES["EN"], name="own", k_cr={"glulam": 1.0})
    assert (k_cr(product="glulam", annex=own), gamma_M(product="glulam", annex=own)) == (1.0, 1.25)
    assert k_cr(product="glulam") == 0.67


@pytest.mark.parametrize(
    ("product", "depth", "expected"),
    [
        ("solid", 100, 1.0845),
        ("solid", 20, 1.3),
        ("solid", 200, 1),
        ("glulam", 400, 1.0414),
        ("glulam", "0.4 m", 1.0414),
        ("glulam", 100, 1.1),
        ("glulam", 1200, 1),
        ("LVL", 600, 0.92019),
        ("LVL", 45, 1.2),
    ],
)
def test_k_h(product, depth, expected):
    assert k_h(product=product, depth=depth) == pytest.approx(expected, rel=1e-4)


def test_k_h_with_the_makers_exponent():
    assert k_h(product="LVL", depth=600, size_exponent=0.15) == pytest.approx(0.5**0.15)


def test_design_strength():
    case = {"characteristic": 24, "product": "glulam", "service_class": 1, "duration": "medium"}
    assert design_strength(**case) == pytest.approx(15.36)
    assert design_strength(**case, k_h=1.1, annex="DE") == pytest.approx(0.8 * 1.1 * 24 / 1.3)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (k_mod, {"service_class": 4, "duration": "long"}, "service_class must be one of 1, 2, 3"),
        (k_mod, {"service_class": 1, "duration": "snow"}, "duration must be one of 'permanent'"),
        (k_def, {"service_class": True}, "service_class"),
        (gamma_M, {"product": None}, "product must be one of 'solid'"),
        (gamma_M, {"product": "solid", "annex": "FR"}, "annex must be one of 'EN', 'DE'"),
        (k_h, {"product": "glulam", "depth": -400}, "depth must be greater than 0"),
        (k_h, {"product": "glulam", "depth": 1.2}, "in metres"),
        (k_h, {"product": "glulam", "depth": 400, "size_exponent": 0.12}, "for LVL only"),
        (k_cr, {"product": "glulam", "annex": "DE"}, "needs f_v"),
        (k_cr, {"product": "solid", "annex": "DE", "f_v": 4.2, "softwood": False}, "softwood only"),
        (Annex, {"name": "own", "gamma_M": {"solid": 0.8}, "k_cr": {}}, "gamma_M must be at least 1"),
        (Annex, {"name": "own", "gamma_M": {"timber": 1.3}, "k_cr": {}}, "product must be one of"),
    ],
)
def test_bad_input(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(**arguments)
