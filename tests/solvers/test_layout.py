import pytest

import timberfem as tf
from timberfem.details.notch.model import Submodel
from timberfem.solvers import layout

TIMBER = tf.Material(E0=11500, E90=510, G=650, nu=0.45, GIc=0.3, GIIc=0.9)


def notch(net_depth):
    return Submodel(160, 600, net_depth, net_depth / 20, TIMBER, 15e6, 0, 50e3).at_level(0)


def test_a_shared_layout_gives_the_bits_of_a_new_one():
    layout._shared.cache_clear()
    alone = notch(420).solve().to_dict()
    layout._shared.cache_clear()
    notch(300).solve()
    assert notch(420).solve().to_dict() == alone
    assert layout._shared.cache_info().hits == 1


def test_other_supports_on_the_same_mesh_get_their_own_layout(monkeypatch):
    model = notch(420)
    model.solve()
    propped = model.replace(supports=[*model.supports, tf.Support(on="load_point", ux=0)])
    shared = propped.solve().cases.main.probes.load_point.u
    monkeypatch.setattr(layout, "_SHARED_UNKNOWNS", 0)
    assert shared == pytest.approx(propped.solve().cases.main.probes.load_point.u, rel=1e-9)


def test_a_known_layout_is_still_held_to_the_limit(monkeypatch):
    notch(420).solve()
    monkeypatch.setenv("TIMBERFEM_MAX_UNKNOWNS", "100")
    with pytest.raises(tf.InputError, match="unknowns"):
        notch(420).solve()
