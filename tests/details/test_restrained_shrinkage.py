"""The restrained-shrinkage detail: reference values, its error estimate, and its refusals."""

import pytest

from tests.tables import stored_table
from timberfem.details.restrained_shrinkage.detail import RestrainedShrinkage
from timberfem.errors import InputError
from timberfem.verification.glulam_beams.restrained_shrinkage import PANEL, TIMBER

ROWS = stored_table("restrained_shrinkage.csv")  # rows 0, 2 and 3 are acceptance cases


def solve(**changes):
    return RestrainedShrinkage(**PANEL | changes).solve()


@pytest.mark.parametrize("row", [ROWS[index] for index in (1, 4, 6, 8)], ids=lambda row: "-".join(row.values()))
def test_the_plane_reference_solutions(row):
    rods = {"angle": row["alpha_deg"], "rods": int(row["rods"]), "spacing": row["spacing_mm"] or None}
    results = solve(depth=row["h_mm"], distance=row["x_probe_mm"], tolerance=0.02, **rods)
    assert results.rod_force / 1e3 == pytest.approx(float(row["middle_rod_force_kN"]), rel=0.01)
    assert results.sigma_90 == pytest.approx(float(row["sigma_90_mid_depth_MPa"]), rel=0.02)
    assert results.sigma_90_peak > results.sigma_90


@pytest.mark.parametrize(("layer_modulus", "solid"), [(100, -127.2e3), (3000, -138.3e3)])
def test_the_derived_bond_gives_the_rod_force_of_an_independent_solid_model(layer_modulus, solid):
    assert solve(bond=None, layer_modulus=layer_modulus, tolerance=0.05).rod_force == pytest.approx(solid, rel=0.015)


def test_a_long_rod_in_a_short_block_meets_the_closed_form():
    results = solve(length=200, depth=6000, rows=2, relaxation=0.4, material=TIMBER | {"f_t90": 1.0})
    stress = 0.6 * 420 * 0.006 * 84.44e6 / (84.44e6 + 420 * 200 * 200)
    assert (results.sigma_90, results.formulas.sigma_90) == pytest.approx((stress, stress), rel=1e-3)
    assert results.rod_force == pytest.approx(-stress * 200 * 200 / 2, rel=1e-3)
    assert results.cracking_drying == pytest.approx(2.5 / stress, rel=5e-3)
    assert results.strength_basis == "given"


def test_a_pull_stresses_the_timber_like_its_equivalent_drying_and_swelling_is_the_reverse():
    block = {"length": 1500, "angle": 60, "relaxation": 0.5, "material": "GL24h", "tolerance": 0.05}
    pulled = solve(**block, moisture_change=None, pull=50e3)
    wetted = solve(**block, moisture_change=pulled.equivalent_drying)
    assert wetted.sigma_90_peak == pytest.approx(-pulled.sigma_90_peak, rel=1e-3)
    assert wetted.cracking_drying == pytest.approx(pulled.cracking_drying, rel=1e-3)
    assert "characteristic" in str(pulled)
    assert "swelling" in " ".join(wetted.warnings)


def test_the_estimate_is_honest():
    inputs = {"angle": 120, "rod_length": 800, "length": 3000}
    coarse, fine = solve(**inputs, tolerance=0.05), solve(**inputs, tolerance=0.003)
    assert fine.unknowns > coarse.unknowns
    for key in ("sigma_90", "sigma_90_peak", "rod_force", "bond_stress"):
        assert coarse[key] == pytest.approx(fine[key], rel=2 * coarse.error_estimate)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"rod_length": 1200}, "rod_length = 1200 mm the rods lie outside"),
        ({"length": 900, "angle": 45}, "outside the timber.*length = 900"),
        ({"rods": 5, "spacing": 2500}, "outside the timber.*spacing"),
        ({"rods": 2}, "spacing"),
        ({"rows": 13}, "diameter"),
        ({"moisture_change": -30}, "moisture_change = -30"),
        ({"moisture_change": -9, "initial_moisture": 12}, "moisture_change = -9"),
        ({"moisture_change": 0}, "moisture_change"),
        ({"pull": 1e4}, "either moisture_change or pull"),
        ({"bond": 0}, "bond"),
        ({"distance": 5}, "distance"),
    ],
)
def test_impossible_input_is_named(changes, words):
    with pytest.raises(InputError, match=words):
        solve(**changes)
