"""The notch detail: its error estimate, its report, and its refusals."""

import json

import pytest

import timberfem as tf
from tests.support import TIMBER, nodal_fields
from timberfem.verification.notches.submodel import notch_inputs
from timberfem.verification.tables import reference_table

BASE = {"width": 160, "depth": 600, "net_depth": 420, "shear": 50e3, "moment": 15e6, "material": TIMBER}


def notch(**changes):
    return tf.details.Notch(**BASE | changes)


@pytest.mark.parametrize("row", reference_table("notch_submodel.csv"), ids=lambda row: row["id"])
def test_the_estimate_is_honest_for_the_reference_solutions(row):
    results = tf.details.Notch(**notch_inputs(row)).solve()
    error = abs(results.load_factor / float(row["v"]) - 1)
    assert error <= 2 * results.error_estimate <= 2 * 0.005
    assert error <= 0.005
    assert results.mode2_share == pytest.approx(float(row["mode2_share"]), abs=0.01)


@pytest.mark.parametrize(
    "changes",
    [
        {"net_depth": 580},
        {"net_depth": 150, "crack_length": 900},
        {"moment": -21e6},
        {"shear": 0, "moment": -4.5e6, "axial_force": 1e5},
        {"material": tf.Material(E0=16000, E90=100, G=60, nu=0.4)},
    ],
    ids=["shallow", "deep with a long crack", "moment against shear", "loads that nearly cancel", "soft across"],
)
def test_the_estimate_is_honest_against_a_much_finer_mesh(changes):
    results = notch(**changes).solve()
    fine = notch(**changes, tolerance=results.error_estimate / 5).solve()
    assert fine.unknowns > 2 * results.unknowns
    assert abs(results.load_factor / fine.load_factor - 1) + fine.error_estimate <= 2 * results.error_estimate


@pytest.mark.parametrize("mesh_size", [0.2, 5, 1000])
def test_a_fixed_mesh_has_an_honest_estimate_too(mesh_size):
    results = notch(mesh_size=mesh_size).solve()
    assert abs(results.load_factor * 50 / 59.25 - 1) <= 2 * results.error_estimate


def test_failure_load_grows_with_the_width_and_the_root_of_the_depth():
    large = notch(width=80, depth=5400, net_depth=3780, moment=None, support_distance=2700).solve()
    assert large.failure.shear == pytest.approx(notch().solve().failure.shear * 3 / 2, rel=1e-8)


@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_failure_loads_do_not_depend_on_the_size_of_the_given_ones(factor):
    scaled = notch(shear=50e3 * factor, moment=15e6 * factor).solve()
    assert dict(scaled.failure) == pytest.approx(dict(notch().solve().failure), rel=1e-8)


def test_a_long_crack_releases_what_beam_theory_gives():
    """Far from the corner, G = 6 M² (1 / net_depth³ - 1 / depth³) / (E b²) under a moment alone."""
    short, long = (notch(shear=0, crack_length=length).solve() for length in (3000, 6000))
    rate = 2 * (long.GI_mean + long.GII_mean) - short.GI_mean - short.GII_mean
    assert rate == pytest.approx(6 * 15e6**2 * (420**-3 - 600**-3) / (11500 * 160**2), rel=0.005)


def test_loads_that_close_the_crack():
    results = notch(shear=-50e3, moment=-15e6, material=TIMBER.replace(grade="GL24h")).solve()
    assert (results.crack_state, results.gustafsson.load_factor, results.eurocode.k_v) == ("closed", None, 1)
    assert results.failure.shear == pytest.approx(-192.1e3, rel=0.01)
    assert "the loads close the crack" in str(results)


def test_defaults_are_listed_as_assumed():
    results = tf.details.Notch(width=160, depth=600, net_depth=420, shear="50 kN", support_distance="0.3 m").solve()
    assumed = {name: entry.value for name, entry in results.assumed.items()}
    assert (
        assumed.items()
        >= {"material.grade": "GL24h", "material.GIc": 0.3, "material.GIIc": 0.9, "crack_length": 21}.items()
    )
    assert all(name in str(results) for name in assumed)
    assert not {"material.GIc", "material.grade", "crack_length"} & set(notch(crack_length=21).solve().assumed)


def test_formulas_stand_beside_the_result():
    results = notch(moment=12e6, material=TIMBER.replace(grade="GL24h")).solve()
    assert results.eurocode.k_v == pytest.approx(0.3454, abs=1e-4)
    assert results.eurocode.design_resistance == pytest.approx(
        0.3454 * 3.5 * 0.8 / 1.25 * 0.67 * 160 * 420 / 1.5, rel=3e-4
    )
    assert 50 * notch().solve().gustafsson.load_factor == pytest.approx(60.136, rel=1e-4)
    with_axial_force = notch(axial_force=1e4).solve()
    assert (with_axial_force.gustafsson.load_factor, with_axial_force.eurocode.utilisation) == (None, None)


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"net_depth": 570}, "0.4 to 0.9"),
        ({"width": 0.16, "depth": 0.6, "net_depth": 0.42}, "metres"),
        ({"shear": 50, "moment": 15e3}, "tiny"),
        ({"moment": 15}, "Nmm"),
        ({"material": TIMBER.replace(nu=0.02)}, "minor"),
        ({"material": "D40"}, "softwood"),
    ],
)
def test_doubtful_input_gets_a_warning(changes, warning):
    assert warning in " ".join(notch(**changes).solve().warnings)


def test_the_files_hold_the_same_numbers(tmp_path):
    results = notch(axial_force=2e4, material="C24").solve()
    assert results._solved.results.warnings == ()
    fields = nodal_fields(results, tmp_path)
    assert json.loads((tmp_path / "results.json").read_text())["load_factor"] == results.load_factor
    upper, lower = sorted(fields["displacement"][(fields["x"] == 0) & (fields["y"] == 0), 1], reverse=True)
    assert upper - lower > 0.01


@pytest.mark.parametrize(
    ("changes", "name"),
    [
        ({"net_depth": 600}, "net_depth"),
        ({"net_depth": 0.42}, "net_depth"),
        ({"width": 0}, "width"),
        ({"depth": float("inf")}, "depth"),
        ({"shear": "50 mm"}, "shear"),
        ({"crack_length": 1e6}, "crack_length"),
        ({"support_distance": 300}, "either moment or support_distance"),
        ({"moment": None}, "support_distance"),
        ({"moment": None, "support_distance": -1}, "support_distance"),
        ({"shear": 0, "moment": 0}, "nothing loads"),
        ({"tolerance": 0.01, "mesh_size": 1}, "mesh_size"),
        ({"mesh_size": 1e-9}, "mesh_size"),
    ],
)
def test_impossible_input_is_named(changes, name):
    with pytest.raises(tf.InputError, match=name):
        notch(**changes)
