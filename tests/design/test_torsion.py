import numpy as np
import pytest
from numpy.testing import assert_allclose

from timberfem.design import torsion
from timberfem.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")

RATIOS = np.array([1, 1.5, 2, 3, 10])


def test_the_table_of_timoshenko_and_goodier():
    exact = torsion.rectangle(torque=1e6, width=100, depth=100 * RATIOS)
    assert_allclose(exact.constant / (1e8 * RATIOS), [0.1406, 0.196, 0.229, 0.263, 0.312], atol=5e-4)
    assert_allclose(1 / (exact.tau_side * RATIOS), [0.208, 0.231, 0.246, 0.267, 0.312], atol=5e-4)
    assert exact.tau_top[0] == pytest.approx(exact.tau_side[0], rel=1e-12)


def test_the_beam_of_the_thesis_upright_and_flat():
    beam = torsion.rectangle(torque="0.9 kNm", width=[140, 200], depth=[200, 140])
    assert_allclose([beam.tau_side, beam.tau_top], [[0.99, 0.88], [0.88, 0.99]], rtol=0.02)


def test_the_formula_is_within_one_per_cent_of_the_series():
    section = {"torque": -1e6, "width": 100, "depth": 100 * RATIOS}
    assert torsion.shear_stress(**section)[0] == pytest.approx(3 / (1 - 0.63 + 0.48 - 0.23))
    assert_allclose(torsion.shear_stress(**section), torsion.rectangle(**section).tau_side, rtol=0.01)
    assert_allclose(torsion.shear_stress(**section, k_cr=0.5), 4 * torsion.shear_stress(**section))
    with pytest.raises(InputError, match="shorter side"):
        torsion.shear_stress(torque=1e6, width=200, depth=100)
