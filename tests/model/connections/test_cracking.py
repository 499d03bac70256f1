import pytest

import timberfem as tf
from timberfem.details.notch.model import Submodel
from timberfem.model.cracking import mean_load_factor

TIMBER = tf.Material(E0=11500, E90=510, G=650, nu=0.45, GIc=0.3, GIIc=0.9)


@pytest.mark.parametrize(("sign", "options"), [(1, {"criterion": "wu"}), (-1, {}), (-1, {"friction": 0.3})])
def test_the_factor_alone_is_that_of_the_whole_solution(sign, options):
    model = Submodel(160, 600, 420, 21, TIMBER, sign * 15e6, 0, sign * 50e3, **options).at_level(0)
    whole = model.solve().cases.main.cracks.crack.load_factor
    assert mean_load_factor(model, "crack") == pytest.approx(whole, rel=1e-6)


def test_imposed_displacements_are_left_to_the_whole_solution():
    model = Submodel(160, 600, 420, 21, TIMBER, 15e6, 0, 50e3).at_level(0)
    assert mean_load_factor(model.replace(supports=[tf.Support(on="full_end", ux=0, uy=1)]), "crack") is None
