import numpy as np
import pytest
from numpy.testing import assert_allclose

from timberfem.design import shear_analogy
from timberfem.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")


def test_glued_parts_that_bend_as_one_give_the_stresses_of_the_whole_rectangle():
    depths, I = np.array([100, 250, 50, 200]), 140 * 600**3 / 12
    parts = shear_analogy.section(depths=depths, widths=140, moduli=12000, shear_moduli=700)
    assert parts.bending_A + parts.bending_B == pytest.approx(12000 * I)
    share, height = parts.bending_A / (12000 * I), np.linspace(0, 1, 5)
    z = np.cumsum(depths) - depths * (1 - height[:, None]) - 300
    sigma = parts.normal_stress(moment_A=share * 1e8, moment_B=(1 - share) * 1e8, axial_force=84e3, height=height)
    assert_allclose(sigma, 1 - 1e8 * z / I)
    tau = parts.shear_stress(shear_A=share * 5e4, shear_B=(1 - share) * 5e4, height=height)
    assert_allclose(tau, 5e4 * (300**2 - z**2) / (2 * I), atol=1e-12)


def test_two_unequal_parts():
    parts = shear_analogy.section(
        depths=[200, 80], widths=[100, 600], moduli=[11000, 30000], shear_moduli=[700, 12000], joint_stiffness=[90]
    )
    EA = 11000 * 100 * 200, 30000 * 600 * 80
    assert parts.bending_B == pytest.approx(140**2 * EA[0] * EA[1] / sum(EA))
    assert 140**2 / parts.shear_B == pytest.approx(1 / 90 + 100 / (100 * 700) + 40 / (600 * 12000))
    assert_allclose(parts.joint_flow(shear_B=14e3), [100])


def test_cross_layers_carry_shear_only_and_sections_broadcast():
    layers = {"depths": [30] * 3, "widths": 1, "moduli": [11000, 0, 11000], "shear_moduli": [690, 50, 690]}
    parts = shear_analogy.section(**layers, joint_stiffness=[[np.inf], [2.0], [0.0]])
    glued = 30 / 690 + 30 / 50
    assert_allclose(parts.shear_B, [3600 / glued, 3600 / (glued + 1), 0])
    assert_allclose(parts.shear_stress(shear_A=1, shear_B=6, height=0.3)[1], 0.1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [({"depths": 100}, "two parts"), ({"joint_stiffness": [1, 2, 3]}, "each of the 2"), ({"widths": [1, 2]}, "shapes")],
)
def test_bad_input(changes, message):
    with pytest.raises(InputError, match=message):
        shear_analogy.section(**{"depths": [30] * 3, "widths": 1, "moduli": 11000, "shear_moduli": 690} | changes)
