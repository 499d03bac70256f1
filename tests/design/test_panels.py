"""Unless a source is named, expected values are from an independent series solution."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from timberfem.design import panels
from timberfem.errors import InputError, RangeWarning
from timberfem.verification.tables import reference_table

pytestmark = pytest.mark.filterwarnings("error")

SPRUCE = {"E0": 11000, "E90": 370, "G": 690, "G_rolling": 69}
PAGANO = {"E0": 25000, "E90": 1000, "G": 500, "G_rolling": 200, "nu": 0.25}


def spruce(*thicknesses, **changes):
    return panels.clt(thicknesses=thicknesses, **SPRUCE | changes)


def isotropic(t, E, nu):
    return panels.clt(thicknesses=[t], E0=E, E90=E, nu=nu, G=E / 2 / (1 + nu), G_rolling=E / 2 / (1 + nu))


@pytest.mark.parametrize("row", reference_table("clt_stiffness.csv"))
def test_stiffnesses_by_both_methods(row):
    panel = spruce(*row["layers_mm"].split("/"), E90=row["E2_MPa"])
    expected, analogy = np.array(list(row.values())[2:], dtype=float), panel.analogy()
    assert_allclose(np.diag(panel.stiffness), expected[:8], rtol=1e-5)
    assert_allclose(panel.shear_correction, expected[8:10], atol=6e-5)
    assert_allclose([analogy.x.shear_B, analogy.y.shear_B], expected[10:], rtol=1e-5)
    assert_allclose([part.bending_A + part.bending_B for part in (analogy.x, analogy.y)], expected[3:5], rtol=1e-5)


def test_a_strip_by_both_methods():
    panel = spruce(*[30] * 5)
    strip = panel.strip(span="3 m", load="5 kN/m2")
    assert_allclose([strip.deflection, strip.sigma_0, strip.tau_rolling], [2.483, 1.877, 0.0611], rtol=1e-3)
    assert strip.layer_stresses[0, 0] == strip.sigma_0
    other = panel.analogy().strip(span=3000, load=0.005)
    assert other.deflection == pytest.approx(2.482, rel=0.01)  # a solid model
    assert other.tau_rolling == pytest.approx(0.0611, rel=0.08)


def test_the_analogy_is_the_exact_solution_of_its_two_beams():
    analogy, L, q = spruce(*[30] * 5).analogy(joint_stiffness=0.05), 3000, 0.005
    A, B, S = analogy.x.bending_A, analogy.x.bending_B, analogy.x.shear_B
    assert pytest.approx(4 / 0.05 + 60 / 690 + 60 / 69) == 120**2 / S
    k, share = np.sqrt(S / A + S / B), B / (A + B)
    slip = share**2 / S * q * (L**2 / 8 - (1 - 1 / np.cosh(k * L / 2)) / k**2)
    strip = analogy.strip(span=L, load=q)
    assert (strip.deflection, strip.shear_deflection) == pytest.approx((5 * q * L**4 / 384 / (A + B) + slip, slip))


def test_loose_layers_and_a_lone_core_bend_on_their_own():
    panel = spruce(20, 20, 20, E90=0)
    loose = panel.analogy(joint_stiffness=0).strip(span=2000, load=0.001)
    assert loose.sigma_0 == pytest.approx(500 / 2 / (20**2 / 6))
    for model in (panel, panel.analogy()):
        core = model.strip(span=2000, load=0.001, direction="y")
        assert (core.sigma_0, core.tau, core.tau_rolling) == pytest.approx((7.5, 0.075, 0), abs=1e-6)


def test_an_unsymmetric_strip_bends_about_its_own_neutral_axis():
    strip = spruce(30, 30, E90=0).strip(span=2000, load=0.001)
    assert_allclose(strip.layer_stresses, [[500 / 150, -500 / 150], [0, 0]], atol=1e-9)


def test_a_flat_panel_under_a_sine_load():
    panel = spruce(*[30] * 5)
    state = panels.navier(stiffness=panel.stiffness, length=4500, width=3000, load=0.005, shape="sine", x=[0.5, 0])
    sigma = panel.stresses(forces=state.forces[0]).in_plane[-1, -1, 0]
    assert_allclose([state.deflection[0], sigma, state.forces[1, 6]], [2.934, 1.071, 3.033], rtol=1e-3)


def test_curved_panels_symmetric_or_not():
    curved = {"length": 4000, "width": 3000, "radius": 3000, "load": -0.01, "shape": "sine"}
    three = panels.navier(stiffness=spruce(20, 20, 20).stiffness, **curved)
    assert_allclose([three.deflection, *three.forces[[0, 1, 3]]], [-4.628, -50.57, -28.38, -532.3], rtol=1e-3)
    two = panels.navier(stiffness=spruce(30, 30).stiffness, **curved)
    assert_allclose([two.deflection, *two.forces[[3, 4]]], [-4.828, 618.8, -570.7], rtol=1e-3)


def test_the_thin_square_plate_of_timoshenko():
    C, D = isotropic(1, 10920, 0.3).stiffness, 1000
    state = panels.navier(stiffness=C, length=1000, width=1000, load=1e-6, x=[0.5, 0, 0], y=[0.5, 0.5, 0])
    assert state.deflection[0] * D / 1e6 == pytest.approx(0.004062, rel=1e-3)
    assert_allclose(np.abs(state.forces[[0, 1, 2], [3, 6, 5]]), [0.0479, 0.338e-3, 0.0325], rtol=5e-3)
    first = panels.natural_frequency(stiffness=C, mass=2, length=1000, width=1000)
    assert (first.frequency, first.waves) == (pytest.approx(np.pi / 1e6 * np.sqrt(D / 2e-9), rel=1e-4), (1, 1))
    long = panels.buckling_load(stiffness=C, length=70000, width=1000)
    assert (long.load, long.waves) == (pytest.approx(4 * np.pi**2 * D / 1e6, rel=1e-4), (70, 1))


def test_paganos_plate_and_the_cylinder_of_varadan_and_bhaskar():
    plate = panels.clt(thicknesses=[10] * 3, **PAGANO).stiffness
    state = panels.navier(stiffness=plate, length=300, width=300, load=1, shape="sine")
    assert 100 * 1000 * 30**3 * state.deflection / 300**4 == pytest.approx(0.7637, rel=1e-3)
    wall, R = panels.clt(thicknesses=[10] * 3, angles=[90, 0, 90], **PAGANO).stiffness, 1500
    state = panels.navier(stiffness=wall, length=4 * R, width=np.pi * R / 4, radius=R, load=0.99, shape="sine")
    assert 10 * 25000 * 30**3 * state.deflection / R**4 == pytest.approx(0.5487, rel=1e-3)


def test_buckling_of_a_plate_and_two_cylinders():
    plate = panels.buckling_load(stiffness=spruce(*[20] * 5).stiffness, length=3000, width=2000)
    assert (plate.load, plate.waves) == (pytest.approx(2331, rel=1e-3), (1, 1))
    G = 210000 / 2.6
    steel = np.zeros((8, 8))
    steel[:6, :6] = np.kron(np.diag([5, 125 / 12]), np.array([[1, 0.3, 0], [0.3, 1, 0], [0, 0, 0.35]]) * G / 0.35)
    steel[6:, 6:] = np.eye(2) * G * 25 / 6
    tube = panels.buckling_load(stiffness=steel, length=1000, radius=500)
    assert (tube.load, tube.waves) == (pytest.approx(5888, rel=1e-3), (1, 5))
    timber = panels.buckling_load(stiffness=spruce(6.7, 6.6, 6.7).stiffness, length=4000, radius=2000)
    assert timber.load == pytest.approx(225.2, rel=1e-3)


def test_a_very_wide_panel_vibrates_as_a_strip():
    panel = spruce(*[30] * 5)
    by_hand = np.pi / 2 / 5000**2 * np.sqrt(2.4719e9 / 150e-9 / (1 + np.pi**2 * 2.4719e9 / 16096.9 / 5000**2))
    assert panel.frequency(span=5000, mass=150) == pytest.approx(by_hand, rel=1e-5)
    assert panel.analogy().frequency(span=5000, mass=150) == pytest.approx(by_hand, rel=0.003)
    wide = panels.natural_frequency(stiffness=panel.stiffness, mass=150, length=5000, width=5e6)
    assert wide.frequency == pytest.approx(by_hand, rel=1e-5)


def test_limits():
    panel = spruce(40, 40, 40)
    with pytest.warns(RangeWarning, match="20 or more"):
        panel.strip(span=1200, load=0.005)
    for call, words in (
        (lambda: spruce(20, 0, 20), "thicknesses must be greater than 0"),
        (lambda: spruce(20, 20, angles=[0, 45]), "0 or 90"),
        (lambda: spruce(20, 20, angles=[0, 90, 0]), "do not match"),
        (lambda: panels.buckling_load(stiffness=panel.stiffness, length=1000), "give the width"),
        (lambda: panels.buckling_load(stiffness=np.eye(6), length=1000, width=500), "8 x 8"),
        (lambda: panels.buckling_load(stiffness=np.eye(8) + 0.1, length=1000, width=500), "0 and 90"),
    ):
        with pytest.raises(InputError, match=words):
            call()
