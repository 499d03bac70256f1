import math

import pytest
from numpy.testing import assert_allclose

from timberfem.design import specimens
from timberfem.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")

TEST = {"force": 1e4, "width": 140, "depth": 200}
EI, GA = 13000 * 140 * 200**3 / 12, 700 * 140 * 200 / 1.2


def test_the_deflections_of_beam_theory_give_back_the_moduli():
    whole = 5e3 * 1200 * ((3 * 3600**2 - 4 * 1200**2) / (24 * EI) + 1 / GA)
    assert specimens.global_modulus(**TEST, deflection=whole, span=3600, load_distance=1200, G=700) == pytest.approx(
        13e3
    )
    local = specimens.local_modulus(**TEST, deflection=6e6 * 1e6 / (8 * EI), gauge_length=1000, load_distance=1200)
    assert local == pytest.approx(13000)
    apparent = specimens.apparent_modulus(**TEST, deflection=1e4 * (1e9 / (48 * EI) + 250 / GA), span=1000)
    assert specimens.shear_modulus(E_local=local, E_apparent=apparent, span=1000, depth=200) == pytest.approx(700)


def test_frequencies():
    beam = {"span": 3600, "depth": 200, "E0": 13000, "density": 456}
    first = math.pi / (2 * 3.6**2) * math.sqrt(EI * 1e-6 / (456 * 0.14 * 0.2))
    assert_allclose(specimens.natural_frequency(**beam, mode=[1, 2]), [first, 4 * first])
    softened = first / math.sqrt(1 + EI * math.pi**2 / (GA * 3600**2))
    assert specimens.natural_frequency(**beam, G=700) == pytest.approx(softened)


def test_shear_blocks():
    strength = specimens.block_shear_strength(force="340.6 kN", length=400, width=140, load_angle=15)
    assert strength == pytest.approx(5.87, abs=0.005)
    along, held = 120.3e3 * math.cos(math.radians(15)), 17.6e3 * math.sin(math.radians(45))
    friction = specimens.block_friction(force=120.3e3, rod_resistance=17.6e3, load_angle=15)
    assert friction == pytest.approx((along - held) / (held + along * math.tan(math.radians(15))))


def test_impossible_measurements():
    with pytest.raises(InputError, match="less than E_local"):
        specimens.shear_modulus(E_local=7000, E_apparent=13000, span=1000, depth=200)
    with pytest.raises(InputError, match="shear alone"):
        specimens.global_modulus(**TEST, deflection=0.1, span=3600, load_distance=1200, G=700)
    with pytest.raises(InputError, match="whole number"):
        specimens.natural_frequency(span=3600, depth=200, E0=13000, density=456, mode=1.5)
