import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import simpson

from tests.tables import stored_table
from timberfem.design import barrels, panels
from timberfem.errors import InputError, RangeWarning

pytestmark = pytest.mark.filterwarnings("error")

BARREL = {"radius": 1432.394, "half_angle": 60, "span": 12000, "thickness": 20, "plan_load": 0.005}
BEAM = barrels.EdgeBeam(width=100, depth=400, E0=11600, line_load=0.3)


@pytest.mark.parametrize(("kind", "segments", "digits"), [("exact", None, 1), ("printed", 10, 0.1)])
def test_the_ring_forces_of_the_reference_barrel(kind, segments, digits):
    rows = stored_table("lundgren_ring_forces.csv")
    column = {key: np.array([float(row[key]) for row in rows]) for key in rows[0]}
    ring = barrels.lundgren(**BARREL, angle=column["phi_deg"], segments=segments)
    assert_allclose(ring.m_s, column[f"m_s_{kind}_Nmm_per_mm"], atol=0.06 * digits)
    chord = np.sinc(3 / 180) if segments else 1  # the thesis resolves with a segment's chord over its arc
    assert_allclose(chord * ring.n_s[:-1], column[f"n_s_{kind}_N_per_mm"][:-1], atol=6e-4 * digits)
    assert_allclose(-chord * ring.q_s, column[f"abs_q_s_{kind}_N_per_mm"], atol=6e-4 * digits)


def test_the_section_and_the_deflection_in_closed_form():
    R, a = 1432.394, np.pi / 3
    beam = barrels.lundgren(**BARREL, membrane_stiffness=210000 * 20)
    assert beam.centroid == pytest.approx(R * np.sin(a) / a)
    assert beam.second_moment == pytest.approx(20 * R**3 * (a + np.sin(a) * np.cos(a) - 2 * np.sin(a) ** 2 / a))
    assert beam.beam_deflection == pytest.approx(5.67, abs=0.005)


@pytest.mark.parametrize("half_angle", [40, 110])
@pytest.mark.parametrize("edge_beam", [None, BEAM])
def test_the_forces_are_in_equilibrium(half_angle, edge_beam):
    roof = BARREL | {"half_angle": half_angle, "span": 24000, "dead_load": 0.001, "E": 7370, "edge_beam": edge_beam}
    angles = np.linspace(-half_angle, half_angle, 2001)
    forces, R = barrels.lundgren(**roof, angle=angles, position=0.3), BARREL["radius"]
    s, z = R * np.radians(angles), R * np.cos(np.radians(angles))
    assert simpson(forces.n_x, x=s) == pytest.approx(-2 * forces.edge_beam_force, abs=1e-3)
    beams = 2 * (forces.edge_beam_moment - forces.edge_beam_force * (z[0] - 200))
    assert beams - simpson(forces.n_x * z, x=s) == pytest.approx(forces.line_load * 7200 * 16800 / 2)
    assert_allclose(forces.q_s, np.gradient(forces.m_s, s, edge_order=2), atol=1e-3)
    assert forces.q_s[1000] == pytest.approx(0, abs=1e-9)
    assert barrels.lundgren(**roof, segments=400).m_s == pytest.approx(forces.m_s[1000], rel=1e-3)


def test_the_bars_of_annex_b_and_of_an_oblong_grid():
    steel = np.diag([210000 * 20] * 2 + [81000 * 20] + [210000 * 20**3 / 12] * 2 + [81000 * 20**3 / 12] + [1.35e6] * 2)
    bar = barrels.grillage(stiffness=steel, spacing_x=50, spacing_s=50).ring
    printed = [210000e2, 70000e4, 337500e4, 54000e4, 67500e2]  # Aondio 2014, fig. 286, for a modulus of 10 MPa
    assert_allclose(list(vars(bar).values()), 10 * np.array(printed))
    panel = panels.clt(thicknesses=[6.7, 6.6, 6.7], E0=11000, G=690, G_rolling=69, glued_edges=False)
    bars = barrels.grillage(stiffness=panel.stiffness, spacing_x=200, spacing_s=100)
    assert (bars.longitudinal.axial, bars.ring.axial) == pytest.approx((147400 * 100, 72600 * 200))
    slip = 200**2 * 100 / (12 * bars.longitudinal.bending_in_plane) + 100**2 * 200 / (12 * bars.ring.bending_in_plane)
    assert slip == pytest.approx(1 / 3450)  # the shear strain of the frame under a unit shear flow


def test_limits():
    with pytest.warns(RangeWarning, match="at least 3.5"):
        barrels.lundgren(**BARREL | {"span": 6000})
    for change, words in (({"angle": 61}, "within half_angle"), ({"edge_beam": BEAM}, "give the wall's E")):
        with pytest.raises(InputError, match=words):
            barrels.lundgren(**BARREL, **change)
    two = panels.clt(thicknesses=[30, 30], E0=11000, G=690, G_rolling=69)
    with pytest.raises(InputError, match="symmetric layup"):
        barrels.grillage(stiffness=two.stiffness, spacing_x=100, spacing_s=100)
