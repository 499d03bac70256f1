import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import simpson

from timberfem.design import criteria, roof_beams
from timberfem.errors import InputError, RangeWarning

pytestmark = pytest.mark.filterwarnings("error")

BAR = {"moment": 283.5e6, "width": 180, "depth": 1000, "radius": 7500}


@pytest.mark.parametrize(("edge", "sign", "n", "f_90"), [("compression", -1, 1.5, 2.7), ("tension", 1, 0.75, 0.5)])
def test_the_sawn_edge_rule_of_en_is_the_norris_criterion(edge, sign, n, f_90):
    taper = np.array([0, 2, 6, 10])
    sigma = sign * 28 * roof_beams.k_alpha(taper=taper, f_m=28, f_v=3.5, f_90=f_90, edge=edge)
    free = roof_beams.sawn_edge_stresses(sigma_0=sigma, taper=taper)
    strengths = {"f_t0": 28, "f_c0": 28, "f_t90": 0.5, "f_c90": 2.7, "f_v": n * 3.5}
    assert_allclose(criteria.norris(sigma_0=sigma, sigma_90=free.sigma_90, tau=free.tau, **strengths).utilisation, 1)


def test_the_sawn_edge_rule_of_din_as_printed():
    s, c = math.sin(math.radians(6)), math.cos(math.radians(6))
    expected = ((28 / 2.7 * s**2) ** 2 + (28 / 5 * s * c) ** 2 + c**4) ** -0.5
    computed = roof_beams.k_alpha(taper=6, f_m=28, f_v=2.5, f_90=2.7, edge="compression", code="DIN")
    assert computed == pytest.approx(expected)


def test_the_largest_stress_is_the_one_that_a_search_finds():
    x = np.linspace(0, 13500, 13501)
    sigma = 3 * 15.75 * x * (27000 - x) / (180 * (850 + 1200 * x / 13500) ** 2)
    peak = roof_beams.largest_tapered_stress(
        line_load=15.75, span="27 m", width=180, support_depth=850, apex_depth=2050
    )
    assert peak.stress == pytest.approx(sigma.max())
    assert peak.position == pytest.approx(x[sigma.argmax()], abs=1)


def test_shear_in_a_tapered_part_sums_to_the_force_and_frees_both_edges():
    height = np.linspace(0, 1, 21)
    tau = roof_beams.shear_stress(shear=150e3, moment=400e6, width=180, depth=1000, taper=5, height=height)
    assert simpson(tau, x=height) * 180 * 1000 == pytest.approx(150e3)
    assert_allclose(tau[[0, -1]], [0, 6 * 400e6 / 180e6 * math.tan(math.radians(5))])


@pytest.mark.parametrize(
    ("moment", "depth", "slope", "radius", "expected"),
    [
        (1435.2e6, 2050, 5.08, math.inf, (13.29, 0.2024)),
        (787.5e6, 1848, 13, 30000, (11.75, 0.3817)),
        (2144e6, 1955, 0, 30000, (19.16, 0.295)),
    ],
)
def test_apex_stresses_against_a_separate_calculation(moment, depth, slope, radius, expected):
    apex = roof_beams.apex_stresses(moment=moment, width=180, apex_depth=depth, top_slope=slope, radius=radius)
    assert_allclose([apex.sigma_0, apex.sigma_90], expected, rtol=1e-3)


def test_factors():
    assert_allclose(roof_beams.k_r(radius=[4000, 9600, 30000], lamella_thickness=40), [0.86, 1, 1])
    assert roof_beams.k_vol(volume=0.32e9) == pytest.approx(0.5)
    assert roof_beams.k_dis(shape="curved", code="DIN") == 1.15
    assert_allclose(roof_beams.parallel_edge_factor(taper=[0, 45], code="DIN"), [1, 5])


def test_blumers_edge_factors():
    assert roof_beams.top_edge_factor(top_slope=5.08, depth=1350) == pytest.approx(-0.84, abs=0.005)
    assert roof_beams.soffit_factor(top_slope=5.08, depth=1350) == pytest.approx(1.07, abs=0.005)
    exact = roof_beams.curved_bar(**BAR, E0=12600, E90=420, height=[0, 1]).sigma_0 / 9.45
    assert roof_beams.curved_soffit_factor(depth=1000, radius=7500) == pytest.approx(exact[0], rel=0.003)
    assert roof_beams.top_edge_factor(top_slope=0, depth=1000, radius=7500) == pytest.approx(exact[1], rel=0.003)


@pytest.mark.parametrize("E90", [420, 12600])
@pytest.mark.parametrize("radius", [500, 7500, 1e7])
def test_the_curved_bar_is_in_equilibrium(radius, E90):
    height = np.linspace(0, 1, 2001)
    bar = roof_beams.curved_bar(**BAR | {"radius": radius}, E0=12600, E90=E90, height=height)
    assert simpson(bar.sigma_0, x=height) == pytest.approx(0, abs=1e-7)
    assert simpson(bar.sigma_0 * (0.5 - height), x=height) * 180e6 == pytest.approx(283.5e6)
    assert_allclose(bar.sigma_90[[0, -1]], 0, atol=1e-9)
    assert_allclose(bar.peak_sigma_90, bar.sigma_90.max(), rtol=1e-6)
    assert_allclose(bar.peak_height, height[bar.sigma_90.argmax()], atol=1e-3)


def test_the_curved_bar_against_known_solutions():
    timber = roof_beams.curved_bar(**BAR, E0=12600, E90=420)
    assert_allclose([timber.sigma_0, timber.peak_sigma_90], [9.930, 0.2954], rtol=2e-4)
    # Timoshenko and Goodier: with radii a and 2 a, the edges have 7.755 and -4.917 times M / a².
    steel = roof_beams.curved_bar(moment=1e7, width=10, depth=1000, radius=1000, E0=7e4, E90=7e4, height=[0, 1])
    assert_allclose(steel.sigma_0, [7.755, -4.917], rtol=2e-4)


def test_bad_input_and_ranges():
    with pytest.raises(InputError, match="code must be one of"):
        roof_beams.parallel_edge_factor(taper=3, code="SIA")
    with pytest.raises(InputError, match="shape must be one of"):
        roof_beams.k_dis(shape="straight")
    with pytest.raises(InputError, match="apex_depth must be at least support_depth"):
        roof_beams.largest_tapered_stress(line_load=1, span=9000, width=100, support_depth=800, apex_depth=700)
    with pytest.warns(RangeWarning, match="up to 10 degrees"):
        roof_beams.k_alpha(taper=15, f_m=28, f_v=3.5, f_90=2.7, edge="compression")
    with pytest.warns(RangeWarning, match="another unit"):
        roof_beams.k_vol(volume=0.5)
