import json

import pytest

from timberfem.details.reinforced_section.detail import ReinforcedSection
from timberfem.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")

SECTION = {"material": {"E0": 12500, "E90": 300, "G": 650}, "width": 120, "core_diameter": 5, "spacing": 250}
SCREWS = {"axial_modulus": "66 kN/mm", "embedded_length": 400}


def solved(**changes):
    return ReinforcedSection(**SECTION | changes).solve()


def test_screws_against_a_separate_calculation():
    results = solved(**SCREWS)
    computed = results.bond, results.gamma, results.eta_tau, results.timber.sigma_90, results.rod_force
    assert (*computed, results.eta_total) == pytest.approx((94.95, 0.5989, 1.041, -0.1859, 7887, 1.087), rel=5e-4)
    assert {"tau", "measured_at", "rod_modulus", "mean_shear_strength"} <= set(results.assumed)
    assert not results.warnings


def test_three_ways_to_give_one_bond():
    first = solved(**SCREWS)
    assert solved(bond=first.bond, embedded_length=400).eta_tau == pytest.approx(first.eta_tau)
    assert solved(bond=first.bond, depth=800 / 2**0.5).eta_tau == pytest.approx(first.eta_tau)
    assert solved(**SCREWS, measured_at="loaded").eta_tau > first.eta_tau


def test_a_shear_force_and_its_mirror_image():
    left, right = solved(shear="80 kN", depth=1000), solved(tau=-1, angle=135)
    assert (left.eta_total, left.rod_force, left.timber.tau) == pytest.approx(
        (right.eta_total, right.rod_force, -right.timber.tau)
    )
    assert left.timber.tau == pytest.approx(1 / left.eta_tau)


def test_crossed_rods():
    results = solved(crossed=True, tau=1)
    assert results.rods[0].force == pytest.approx(-results.rods[1].force)
    assert results.eta_total == pytest.approx(results.eta_tau)


def test_rods_set_under_load_take_the_later_load_only():
    whole, half = solved(tau=1), solved(tau=1, earlier_share="50 %")
    assert half.rod_force == pytest.approx(whole.rod_force / 2)
    assert half.timber.tau == pytest.approx((1 + whole.timber.tau) / 2)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tau": -1}, "angle = 135"),
        ({"angle": 90}, "take no shear"),
        ({"core_diameter": 15}, "1.2 as realistic"),
        ({"tau": 9}, "exceeds the mean capacity"),
        ({"sigma_90": 0.2}, "shear alone"),
        ({"depth": 1000, "span": 12000}, "above 15"),
        ({"depth": 1000, "support_distance": 500}, "nearer"),
        ({"depth": 1000, "shear": 80}, "150 kN"),
        ({"depth": 200}, "do not overlap"),
        ({"depth": 1000, **SCREWS}, "cross only"),
    ],
)
def test_warnings(changes, message):
    assert any(message in warning for warning in solved(**changes).warnings)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tau": 1, "shear": 1e4, "depth": 500}, "either tau or shear"),
        ({"shear": 1e4}, "give depth"),
        ({"axial_modulus": 66000}, "needs embedded_length"),
        ({"measured_at": "loaded"}, "belongs to axial_modulus"),
        ({"rows": 24}, "do not fit"),
        ({"spacing": 0.25}, "would touch"),
        ({"depth": 400, **SCREWS}, "half the rod's length"),
        ({"angle": 180}, "angle"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(InputError, match=message):
        solved(**changes)


def test_summary_and_file(tmp_path):
    results = ReinforcedSection(width=160, core_diameter=12, spacing=300).solve()
    assert f"{results.eta_total:.3f}" in str(results)
    assert "GL24h" in str(results)
    results.write(tmp_path)
    assert json.loads((tmp_path / "results.json").read_text())["eta_tau"] == results.eta_tau


def test_an_axial_modulus_without_its_unit_gets_a_warning():
    assert "in another unit" in solved(**SCREWS | {"axial_modulus": 102}).warnings[0]
