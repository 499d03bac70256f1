import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq
from scipy.special import ellipe, ellipk

from timberfem.design import cold_bending
from timberfem.errors import InputError, RangeWarning

pytestmark = pytest.mark.filterwarnings("error")

STRIP = {"EI": 11000 * 50 * 15**3 / 12, "radius": 3200}  # Aondio 2014, annex D


def test_least_radii_by_the_standards():
    least = cold_bending.least_radius_by_standard
    assert least(standard="EN 14080", thickness=19.2, f_m_joint=30) == pytest.approx(4000)  # eq. 8.6
    assert least(standard="EN 16351", thickness=12, f_m_joint=40) == pytest.approx(2000)
    assert_allclose(least(standard="DIN 1052", thickness=[10, 13, 21, 45]), [1500, 1950, 21 * 170, 45 * 230])
    assert cold_bending.stress(E0=11000, thickness=13, radius=1950) == pytest.approx(36.66, abs=0.01)  # eq. 4.13
    with pytest.warns(RangeWarning, match="up to 35"):
        assert least(standard="DIN 1052", thickness=40, service_class=3) == 40 * 205
    with pytest.raises(InputError, match="needs f_m_joint"):
        least(standard="EN 14080", thickness=20)


def test_the_pinned_strip_of_annex_d():
    arch = cold_bending.pinned_arch(**STRIP, arc=3000, angle=[0, np.degrees(1500 / 3200)])
    assert_allclose(arch.thrust, 175.33, rtol=1e-4)
    assert_allclose(arch.moment, [60.5e3, 0], atol=50)
    assert_allclose(np.hypot(arch.axial_force, arch.shear), arch.thrust)
    assert cold_bending.pinned_arch(**STRIP, arc=1).crown_factor == pytest.approx(5 / 4)


@pytest.mark.parametrize("opening", [20, 90, 180])
def test_the_pinned_arch_is_near_the_elastica(opening):
    a = np.radians(opening / 2)
    m = brentq(lambda m: 2 * ellipe(m) / ellipk(m) - 1 - np.sin(a) / a, 1e-9, 0.8)
    arch = cold_bending.pinned_arch(EI=1, radius=1000, arc=2000 * a)
    assert 1.01 < arch.thrust / (ellipk(m) / (1000 * a)) ** 2 < 1.04
    assert 1.02 < 2 * np.sqrt(m) * ellipk(m) / a / arch.crown_factor < 1.03


def test_spring_back_leaves_no_moment():
    n, left = 4, cold_bending.spring_back(lamellae=4)
    arms = np.arange(n) - (n - 1) / 2
    assert n * left.bending / 6 == pytest.approx(left.axial * np.sum(arms**2) / arms[-1])
    assert 1 - cold_bending.spring_back(lamellae=30).bending == pytest.approx(0.001, abs=2e-4)


def test_screws_and_the_edge_beam():
    s, R = np.array([20, 300, 1500]), 1360
    printed = np.sqrt(s**2 + 4 * R**2 * np.sin(s / 2 / R) ** 2 - 2 * s * R * np.sin(s / R))  # eq. 4.30
    assert_allclose(cold_bending.screw_length(radius=R, spacing=s), printed, rtol=1e-6)
    assert_allclose(cold_bending.screw_spacing(radius=R, free_length=printed), s, rtol=1e-6)
    assert cold_bending.holding_force(**STRIP, lever=50) == pytest.approx(48340 / 50, rel=1e-5)
    assert cold_bending.holding_lever(**STRIP, capacity="1 kN") == pytest.approx(48.34, rel=1e-5)
    bearing = cold_bending.edge_bearing(**STRIP, arc=3200 * np.pi / 3, lever=50)
    assert (bearing.bevel, bearing.perpendicular) == pytest.approx((30, 483.4), rel=1e-5)


def test_the_temperatures_of_the_thesis():
    curvatures = [1 / 1360, *cold_bending.initial_curvature(radius=1360, k_def=[1.0, 2.5])]
    assert_allclose(
        cold_bending.equivalent_temperature(curvature=curvatures, thickness=6.6), [970.6, 647.1, 369.7], 2e-4
    )


def test_compression_counts_squared_in_a_lamella_only():
    state = {"axial_stress": [-8, 4], "residual": 6, "f_m": 24, "f_t0": 10, "f_c0": 20, "k_mod": 0.8, "gamma_M": 1}
    assert_allclose(cold_bending.lamella_utilisation(**state), [0.5, 0.75])
    assert_allclose(cold_bending.layer_utilisation(**state, bending_stress=-4.8), [1.0, 1.0])
