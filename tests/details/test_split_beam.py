"""The split-beam detail: reference values, limits, its error estimate, rods, and its refusals."""

import math

import pytest

from tests.tables import stored_table
from timberfem.details.split_beam.detail import SplitBeam
from timberfem.errors import InputError
from timberfem.verification.glulam_beams.split_beams import STRAIGHT

ARCHED = {"span": 20000, "soffit_slope": 8, "radius": 30000, "zone": 3000, "joint_stiffness": 100}
SHAPES = [
    {"shape": "mono_pitch", "top_slope": 2, "support_depth": 800},
    ARCHED | {"shape": "curved", "top_slope": 10},
    ARCHED | {"shape": "pitched_cambered", "top_slope": 13, "support_depth": 650},
]
ROWS = stored_table("split_beams.csv")  # the test takes each stiffness, zone and shape at least once
RODS = {"diameter": 20, "axial_modulus": 57700, "lateral_modulus": 7400}


def solve(**changes):
    return SplitBeam(**STRAIGHT | {"tolerance": 0.03} | changes).solve()


@pytest.mark.parametrize(
    "row", [ROWS[index] for index in (0, 5, 10, 12, 15, 16, 19)], ids=lambda row: "-".join(list(row.values())[:5])
)
def test_the_plane_reference_solutions(row):
    shape = "straight" if row["h_A_mm"] == row["h_ap_mm"] else "double_tapered"
    sizes = {"span": row["span_mm"], "support_depth": row["h_A_mm"], "apex_depth": row["h_ap_mm"]}
    results = solve(shape=shape, **sizes, joint_stiffness=row["c_N_per_mm2"], zone=row["zone_mm"])
    expected = [float(row[key]) for key in ("fe_sigma_bottom_max_MPa", "fe_N_mid_kN", "fe_deflection_mm")]
    assert [results.sigma_soffit, results.axial_force / 1e3, results.deflection] == pytest.approx(expected, rel=0.005)
    assert results.shear_analogy.sigma_soffit == pytest.approx(float(row["analogy_sigma_max_MPa"]), rel=0.003)


@pytest.mark.parametrize("shape", SHAPES, ids=lambda shape: shape["shape"])
def test_other_shapes_agree_with_the_beam_model_and_a_rigid_joint_is_no_crack(shape):
    results = solve(**shape)
    for key in ("sigma_soffit", "axial_force"):
        assert results[key] == pytest.approx(results.axial_force_model[key], rel=0.05)
    rigid = solve(**shape | {"joint_stiffness": "rigid", "zone": None})
    assert (rigid.rise, rigid.slip) == pytest.approx((0, 0), abs=2e-3)
    assert rigid.deflection == pytest.approx(rigid.unsplit.deflection, rel=1e-6)


def test_without_rods_the_stress_doubles():
    results = solve(joint_stiffness=0, zone=None)
    assert results.sigma_soffit == pytest.approx(2 * 15.75 * 18000**2 / 8 / (180 * 1050**2 / 6), rel=0.005)
    assert results.gamma_method.sigma_soffit == pytest.approx(results.sigma_soffit, rel=0.005)
    assert abs(results.axial_force) < 1e3
    assert results.opening == ()


def test_the_crack_of_a_curved_beam_opens_with_the_force_that_turns_its_flanges():
    beam = ARCHED | {"shape": "curved", "top_slope": 8, "line_load": 0, "end_moment": 200e6}
    results = solve(**beam | {"joint_stiffness": "rigid", "zone": None})
    (middle,) = [part for part in results.opening if part.start < 10000 < part.end]
    flange = 1.5 * 200e6 / (1050 * math.cos(math.radians(8)))
    assert middle.force == pytest.approx(flange * 2 * math.radians(8), rel=0.02)
    assert "would open" in " ".join(results.warnings)


def test_the_estimate_is_honest_at_the_tip_of_a_rigid_zone():
    inputs = {"joint_stiffness": "rigid", "split": 0.3, "span": 9000, "zone": 900}
    coarse, fine = solve(**inputs), solve(**inputs, tolerance=0.002)
    assert fine.unknowns > coarse.unknowns
    for key in ("sigma_soffit", "axial_force", "deflection"):
        assert coarse[key] == pytest.approx(fine[key], rel=2 * coarse.error_estimate)


def test_sizing_finds_the_fewest_rods():
    rods = RODS | {"resistance": 150e3, "rule": "dietsch"}
    sized = solve(joint_stiffness=None, rods=rods)
    assert sized.rods.modulus == pytest.approx((57700 + 7400) / math.sqrt(2))
    assert sized.rods.force == pytest.approx(1.75 * math.sqrt(2) * sized.axial_force / sized.rods["count"], rel=0.005)
    fewer = solve(joint_stiffness=None, rods=rods | {"spacing": 1800 / (sized.rods["count"] - 1)})
    assert sized.rods.utilisation <= 1 < fewer.rods.utilisation
    assert "utilisation" in str(fewer)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"zone": 9500}, "zone must be at most 9000"),
        ({"zone": 1.8}, "zone is only"),
        ({"split": 1}, "split"),
        ({"joint_stiffness": -5}, "joint_stiffness"),
        ({"joint_stiffness": None}, "joint_stiffness"),
        ({"joint_stiffness": None, "rods": RODS}, "rods: give spacing"),
        ({"apex_stiffness": 5}, "apex_zone"),
        ({"ductility": 1.2}, "ductility"),
        (SHAPES[0] | {"joint_stiffness": 0}, "slide off"),
    ],
)
def test_impossible_input_is_named(changes, words):
    with pytest.raises(InputError, match=words):
        solve(**changes)
