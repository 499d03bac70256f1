"""The drying detail."""

import numpy as np
import pytest

import timberfem as tf
from timberfem.details.drying.detail import Drying

BEAM = {"width": 140, "initial_moisture": 12, "equilibrium_moisture": 6, "days": 90}
SEASONS = [[0, 12], [30, 18], [60, 18], [60, 7], [85, 9]]


@pytest.mark.parametrize(
    "changes",
    [{}, {"held": True, "days": 0.5, "depths": [2]}, {"ramp": 60}, {"equilibrium_moisture": SEASONS, "held": True}],
)
def test_a_constant_diffusivity_gives_the_series_within_the_estimate(changes):
    beam = Drying(**(BEAM | changes), diffusivity=18).solve()
    assert beam.error_estimate < 0.005
    assert beam.profile.moisture == pytest.approx(beam.fourier.moisture, rel=beam.error_estimate)
    assert beam.moisture_mean == pytest.approx(beam.fourier.moisture_mean, rel=beam.error_estimate)


def test_the_largest_surface_stress_is_found_between_the_steps():
    beam = Drying(**BEAM, diffusivity=18, material={"grade": "GL24h", "E90": 420}, relaxation="40 %").solve()
    days, waves = np.linspace(0, 20, 2001)[:, None], np.pi * np.arange(1, 400, 2)
    rates = 18 * (waves / 140) ** 2
    lags = (6 * 0.72 * (np.exp(-rates * days) - np.exp(-0.72 * days)) / (0.72 - rates)) @ (8 / waves**2)
    peak = beam.largest_surface_tension
    assert (peak.elastic, peak.relaxed) == pytest.approx((1.05 * lags.max(), 0.63 * lags.max()), rel=1e-3)
    assert peak.day == pytest.approx(days[lags.argmax(), 0], abs=0.1)
    assert "largest surface tension" in str(beam)


def test_a_slow_ramp_dries_the_core_with_a_small_difference():
    """Dietsch (2012) takes about a year for 5 points, with at most 2 points across the width."""
    beam = Drying(width=140, initial_moisture=17, equilibrium_moisture=10, ramp=420, days=420).solve()
    assert 17 - beam.moisture_centre == pytest.approx(5, abs=0.15)
    assert beam.moisture_centre - beam.moisture_surface == pytest.approx(2, abs=0.1)


def test_the_steps_are_written_as_a_series(tmp_path):
    Drying(**BEAM, mesh_size=10).solve().write(tmp_path)
    assert (tmp_path / "results.pvd").exists()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"initial_moisture": 35}, "initial_moisture: 35 % is outside"),
        ({"equilibrium_moisture": "3 %"}, "equilibrium_moisture: 3 % is outside"),
        ({"equilibrium_moisture": SEASONS, "ramp": 5}, "not both"),
        ({"depths": [150]}, "beyond width"),
        ({"days": 0}, "days"),
    ],
)
def test_faults_name_their_input(changes, message):
    with pytest.raises(tf.InputError, match=message):
        Drying(**(BEAM | changes))
