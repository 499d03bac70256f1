import math

import pytest

from timberfem.design import lvl_keys, statistics
from timberfem.errors import InputError, RangeWarning


@pytest.mark.parametrize("eccentricity", [0, 15, 200])
def test_stress_blocks_balance_the_moment_in_the_joint(eccentricity):
    blocks = lvl_keys.stress_blocks(embedment=80, bearing_thickness=80, stress=21, eccentricity=eccentricity)
    moment = blocks.far_force * (80 - 0.4 * (80 - blocks.zone)) - blocks.near_force * 0.4 * blocks.zone
    assert moment == pytest.approx(eccentricity * blocks.force, abs=1e-6)


def test_a_group_takes_up_its_play_key_by_key():
    forces = lvl_keys.group_force(slip=[0.5, 2, -2, 50], backbone=[(2, 40e3), (6, 60e3)], play=[0, 1, 3])
    assert forces == pytest.approx([10e3, 60e3, -60e3, 180e3])


def test_hankinson():
    assert lvl_keys.hankinson(angle=[0, 45, 90]) == pytest.approx([44, 8, 4.4])


def test_untested_keys_are_reported():
    with pytest.warns(RangeWarning, match="from 25 to 40"):
        lvl_keys.mean_capacity(thickness=60, embedment=120, bearing_thickness=80)
    with pytest.warns(RangeWarning, match="11 thicknesses"):
        assert lvl_keys.least_spacing(thickness=40, spacing=290) == 440


def test_the_characteristic_value_counts_a_least_scatter():
    assert statistics.characteristic_value(values=[10] * 5).value == pytest.approx(10 * math.exp(-0.05 * 38.5 / 15.5))
    assert statistics.characteristic_value(values=[1, math.e, math.e**2]).value == pytest.approx(
        math.exp(1 - 25.5 / 8.1)
    )
    with pytest.raises(InputError, match="at least two"):
        statistics.characteristic_value(values=[10])
