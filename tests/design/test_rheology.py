import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.tables import stored_table
from timberfem.design import rheology
from timberfem.errors import InputError, RangeWarning

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("body", "constants"),
    [
        (rheology.maxwell, {"E": 11000, "viscosity": 5e5}),
        (rheology.standard_solid, {"phi": 0.8, "retardation_time": "4 weeks"}),
        (rheology.burgers, {"E_maxwell": 11000, "viscosity_maxwell": 2e6, "E_kelvin": 9000, "viscosity_kelvin": 2e5}),
        (rheology.kelvin_chain, {"compliances": [0.3, -0.02, 0.6], "retardation_times": [5, 12, 80]}),
    ],
)
def test_creep_and_relaxation_obey_boltzmanns_principle(body, constants):
    t = np.linspace(0, 60, 2001)
    response = body(time=t, **constants)
    ratio = response.modulus_ratio
    assert ratio[-1] + (ratio[1:] + ratio[:-1])[::-1] / 2 @ np.diff(response.creep) == pytest.approx(1, abs=1e-5)


def test_the_simple_laws_by_hand():
    assert rheology.kelvin(time=20, E=100, viscosity=2000) == pytest.approx(0.00632121)
    assert rheology.cross_grain_creep(time="100 h") == pytest.approx(0.06 * 100**0.27)
    assert_allclose(rheology.cross_grain_relaxation(time=[0, "1000 min"], slope=0.05), [0, 0.15])
    assert rheology.pine_relaxation(time=0.03855 * (np.e - 1)) == pytest.approx(0.0281)
    assert rheology.k_def_from_relaxation(relaxation="60 %") == pytest.approx(1.5)
    body = rheology.root_law(time=9, phi=2, rate=0.1)
    assert body.creep == pytest.approx(2 * (1 - np.exp(-0.3)))
    assert body.relaxation == pytest.approx(rheology.root_relaxation(time=9, phi=2, k=0.3))


def test_a_history_adds_up_and_drying_under_load_creeps_more():
    steady = rheology.toratti_history(time=[0, "1 year"], stress=11.032)
    assert_allclose(steady.strain, [1e-3, 1.4157e-3], rtol=2e-4)
    cycled = rheology.toratti_history(time=[0, 180, 365], strain="0.2 %", moisture=[20, 10, 20])
    assert_allclose(cycled.elastic + cycled.viscous + cycled.sorptive + cycled.swelling, 0.002)
    assert cycled.stress[-1] < 0.9 * 0.7036 * 22.064


@pytest.mark.parametrize("unit", [1e-3, 1, 1e3])
def test_fits_recover_their_constants_on_any_time_scale(unit):
    t = unit * np.array([0, 1, 3, 10, 40])
    for law, curve, constants in (
        ("root", rheology.root_relaxation, {"phi": 0.6, "k": 0.3 / unit**0.5}),
        ("stretched", rheology.stretched_relaxation, {"alpha": 0.1 / unit**0.4, "beta": 0.4}),
    ):
        fit = rheology.fit_relaxation(time=t, relaxation=curve(time=t, **constants), law=law)
        assert fit.constants == pytest.approx(constants, rel=1e-6)
        assert fit.misfit < 1e-9


def test_a_fit_says_when_the_readings_do_not_determine_it():
    with pytest.warns(RangeWarning, match="do not determine"):
        rheology.fit_relaxation(time=[10, 30, 90], relaxation=0.5)
    with pytest.raises(InputError, match="two or more"):
        rheology.fit_relaxation(time=[90, 90], relaxation=[0.4, 0.5])
    with pytest.raises(InputError, match="less than 1"):
        rheology.fit_relaxation(time=[10, 90], relaxation=[65, 71])


def test_the_panel_tests_from_their_chords():
    rows = stored_table("relaxation_panels.csv")
    held, released = (
        rheology.radius_from_chord(arc=1000, chord=[row[f"chord_{state}_mm"] for row in rows])
        for state in ("held", "released")
    )
    chi = rheology.measured_relaxation(held_radius=held, released_radius=released)
    assert_allclose(100 * chi, [float(row["relaxation_from_chords_percent"]) for row in rows], atol=0.06)


def test_the_radius_from_any_chord():
    half_angles = np.geomspace(1e-4, 3.14, 60)
    radii = rheology.radius_from_chord(arc=2000 * half_angles, chord=2000 * np.sin(half_angles))
    assert_allclose(radii, 1000, rtol=1e-6)
    assert rheology.radius_from_chord(arc=1000, chord=1000) == np.inf
    with pytest.raises(InputError, match="at most the arc"):
        rheology.radius_from_chord(arc=1000, chord=1001)


def test_moisture_changes_the_radius():
    radii = rheology.radius_after_moisture(radius=4000, thickness=10, uniform_change=[5, 0], face_change=[0, 2])
    assert_allclose(radii, [4048, 4000 / 1.16])
