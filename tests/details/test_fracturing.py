"""Notches beyond the thesis, holes and end bearings."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import timberfem as tf
from tests.support import TIMBER
from timberfem.cli.main import main
from timberfem.details.notch.model import Submodel

Notch, Hole, EndBearing = tf.details.Notch, tf.details.Hole, tf.details.EndBearing
NOTCH = Notch(width=160, depth=600, net_depth=420, shear=50e3, support_distance=300, tolerance=0.05)
HOLE = Hole(width=160, depth=600, diameter=180, shear=100e3, support_distance=900, tolerance=0.05)
BEARING = EndBearing(width=160, depth=600, loaded_depth=150, force=300e3, tolerance=0.05)
SCREWS = {"distance": 40, "diameter": 10, "count": 2}


@cache
def plain_hole():
    return HOLE.solve()


@pytest.mark.parametrize(
    "detail",
    [NOTCH.replace(taper=1, grain=-10), HOLE.replace(crack_angle=45, offset=80), BEARING.replace(loaded_depth=560)],
    ids=lambda detail: detail._command,
)
def test_the_estimate_is_honest(detail):
    results, fine = detail.solve(), detail.replace(tolerance=0.005).solve()
    assert abs(results.load_factor / fine.load_factor - 1) < 2 * results.error_estimate
    assert pytest.approx(results.GI + results.GII, rel=0.01) == results.J
    assert "load factor" in str(results)


def test_the_search_finds_the_weakest_crack_of_a_hole():
    found = plain_hole()
    for angle in (55, 230, 255):
        assert found.load_factor < 1.005 * HOLE.replace(crack_angle=angle).solve().load_factor


def test_rods_carry_the_crack_that_starts_without_them():
    results = HOLE.replace(rods=SCREWS).solve()
    assert results.crack_angle % 180 == pytest.approx(plain_hole().crack_angle % 180, abs=20)
    assert 0.5 < results.rods.force / results.rods.code_force < 1.3
    assert any("mostly slides" in warning for warning in results.warnings)


def test_past_rods_the_tip_releases_what_a_longer_crack_adds():
    rods = NOTCH.replace(rods=SCREWS).rods.replace(EA=7e6, bond=250)
    submodel = Submodel(160, 600, 420, 150, TIMBER, 15e6, 0, 50e3, rods=rods)
    cracks = [replace(submodel, crack_length=a).at_level(1).solve().cases.main.cracks.crack for a in (130, 150, 170)]
    before, _, after = (crack.length * (crack.GI_mean + crack.GII_mean) for crack in cracks)
    assert pytest.approx((after - before) / 40, rel=0.01) == cracks[1].tips[0].J


@pytest.mark.parametrize("changes", [{}, {"friction": 0.4, "criterion": "wu"}])
def test_the_surface_gives_what_single_solves_do(changes):
    notch = NOTCH.replace(support_distance=None, moment=15e6, **changes)
    forces = np.random.default_rng(3).normal(size=(3, 200)) * [[2e7], [1e5], [5e4]]
    factors = notch.solve().load_factors(moment=forces[0], axial_force=forces[1], shear=forces[2])
    single = [notch.replace(moment=M, axial_force=N, shear=V).solve() for M, N, V in forces.T[:5]]
    assert {"open", "closed"} <= {results.crack_state for results in single}
    assert factors[:5] == pytest.approx([results.load_factor for results in single], rel=1e-6)


def test_a_crack_that_runs_at_the_failure_load_is_not_called_stable():
    """At a rectangular hole G falls again, but not below the mean that gave the failure load."""
    hole = HOLE.replace(
        diameter=None, hole_depth=150, hole_length=300, offset=60, crack_angle=242, growth=True, tolerance=0.2
    ).solve()
    assert hole.growth.tip_load_factor[-1] > min(hole.growth.tip_load_factor)
    assert not hole.stable


def test_clear_wood_and_characteristic_strengths_are_kept_apart():
    hole = HOLE.replace(crack_angle=45)
    clear, graded = (hole.replace(material={"grade": "GL24h", "f_t90": f_t90}).solve() for f_t90 in (3, 0.5))
    assert (clear.crack_length, clear.formulas.utilisation) == pytest.approx(
        (graded.crack_length, graded.formulas.utilisation)
    )
    notch = NOTCH.replace(method="mean_stress", material={"grade": "GL24h", "f_t90": 3, "f_v": 9}).solve()
    assert notch.eurocode.utilisation == NOTCH.solve().eurocode.utilisation


def test_flags_and_a_file_give_the_same(tmp_path, capsys):
    (tmp_path / "hole.toml").write_text(
        'format = 1\ndetail = "hole"\nwidth = 160\ndepth = "0.6 m"\ndiameter = 180\nshear = "100 kN"\nmoment = 0\n'
        'crack_angle = 45\ntolerance = 0.2\ncriterion = "wu"\n[rods]\ndistance = 40\nstiffness = "100 kN/mm"\n'
    )
    flags = "hole --width 160 --depth 600 --diameter 180 --shear 100kN --moment 0 --crack-angle 45 --tolerance 0.2"
    flags += " --criterion wu --rods.distance 40 --rods.stiffness 1e5"
    printed = []
    for words in (flags.split(), ["run", str(tmp_path / "hole.toml")]):
        assert main([*words, "--json"]) == 0
        printed.append(json.loads(capsys.readouterr().out))
    assert printed[0] == printed[1]


@pytest.mark.parametrize(
    ("detail", "changes", "name"),
    [
        (NOTCH, {"grain": 45, "crack_length": 600}, "grain"),
        (NOTCH, {"grain": -20, "taper": 4}, "taper"),
        (NOTCH, {"rods": {"distance": 40}}, "diameter"),
        (NOTCH, {"existing_crack": 50, "method": "mean_stress"}, "existing_crack"),
        (HOLE, {"offset": 210}, "offset"),
        (HOLE, {"hole_depth": 100}, "diameter"),
        (HOLE, {"diameter": None, "hole_depth": 100, "hole_length": 200, "corner_radius": 60}, "corner_radius"),
        (HOLE, {"crack_angle": 90}, "crack_angle"),
        (HOLE, {"shear": 0}, "nothing loads"),
        (BEARING, {"edge_distance": 500}, "edge_distance"),
        (BEARING, {"loaded_depth": 600}, "loaded_depth"),
        (BEARING, {"pressure": 5}, "force or pressure"),
    ],
)
def test_impossible_input_is_named(detail, changes, name):
    with pytest.raises(tf.InputError, match=name):
        detail.replace(**changes).solve()
