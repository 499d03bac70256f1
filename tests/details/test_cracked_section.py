"""The cracked-section detail."""

import pytest

import timberfem as tf
from tests.support import unstructured
from timberfem.details.cracked_section.detail import CrackedSection

BEAM = {"width": 140, "depth": 200, "crack_depth": 140 / 3, "shear": 18e3, "torque": 0.9e6, "moment": 21.6e6}
KEYS = ("second_moment", "shear_area", "torsion_constant", "sigma", "tau_centre", "torsion_tau_top")


@pytest.mark.parametrize("depth", [70, 200, 1500])
def test_without_cracks_it_gives_the_formulas_within_the_estimate(depth):
    beam = CrackedSection(**(BEAM | {"depth": depth, "crack_depth": 0})).solve()
    assert {key: beam[key] for key in beam.uncracked} == pytest.approx(dict(beam.uncracked), rel=beam.error_estimate)


@pytest.mark.parametrize("changes", [{}, {"rows": 2, "sides": 1, "crack_mouth": 0}])
def test_the_estimate_covers_the_error(changes):
    beam, fine = (CrackedSection(**(BEAM | changes), tolerance=tolerance).solve() for tolerance in (0.01, 1e-3))
    assert fine.unknowns > 2 * beam.unknowns
    assert [beam[key] for key in KEYS] == pytest.approx([fine[key] for key in KEYS], rel=beam.error_estimate)


def test_wedges_on_one_side_match_a_freely_meshed_outline():
    beam = CrackedSection(**BEAM, sides=1, crack_mouth=10).solve()
    tip = 140 / 3 - 70
    corners = [(-70, -100), (70, -100), (70, 100), (-70, 100), (-70, 5), (tip, 0), (-70, -5)]
    mesh = unstructured(
        "triangle6", [(*at, "edge") for at in corners], size=lambda x, y: 0.02 + abs(x - tip + 1j * y) / 4
    )
    sections = [tf.PlaneStrain(material="wood")]
    free = tf.Model(mesh=mesh, materials={"wood": "GL24h"}, sections=sections, analysis={"type": "section"})
    own = free.solve().section
    assert (beam.area, beam.second_moment) == pytest.approx((own.area, own.I_x), rel=1e-9)
    computed = (beam.shear_area, beam.torsion_constant, beam.shear_centre)
    assert computed == pytest.approx((own.shear_area_y, own.torsion_constant, own.shear_centre[0]), rel=3e-3)


def test_the_mean_stress_is_that_of_the_net_width():
    beam = CrackedSection(**BEAM, crack_mouth=0, tolerance=0.05).solve()
    assert beam.tau_mean == pytest.approx(3 * 1.5 * 18e3 / 28000)
    assert beam.tau_centre < beam.tau_mean and "k_cr" in str(beam)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"crack_depth": 70}, "crack_depth = 70 mm cuts through"),
        ({"rows": 5, "row_spacing": 50}, "do not fit"),
        ({"rows": 3, "crack_mouth": 30}, "crack_mouth"),
        ({"width": 0.14}, "check the units"),
    ],
)
def test_faults_name_their_input(changes, message):
    with pytest.raises(tf.InputError, match=message):
        CrackedSection(**(BEAM | changes))


def test_loads_without_their_units_get_warnings():
    loads = {"shear": 18, "torque": 0.9, "moment": 21.6}
    warnings = CrackedSection(**BEAM | loads, tolerance=0.05).solve().warnings
    assert [warning.split("such as ")[1] for warning in warnings] == ["'18 kN'", "'0.9 kNm'", "'21.6 kNm'"]
