"""Curved grain, against the exact circular bar."""

import numpy as np
import pytest

import timberfem as tf
from tests.support import CELLS, plane_model, quarter_ring, renumbered
from timberfem.design.roof_beams import curved_bar

TIMBER = tf.Material(E0=12600, E90=420, G=780, nu=0)


@pytest.mark.parametrize("grain", [{"centre": (0, 0)}, {"along": "bottom"}])
@pytest.mark.parametrize("cells", CELLS)
def test_a_curved_bar_under_pure_moment(cells, grain):
    around, across = {"triangle": (240, 32), "quad": (80, 16)}.get(cells, (40, 8))
    mesh = renumbered(quarter_ring(cells, around, across, 3000, 3500), seed=2)
    supports = [tf.Support(on="left", ux=0), tf.Support(at=(0, 3000), uy=0)]
    model = plane_model(mesh, TIMBER, 180, grain, supports=supports, loads=[tf.Load(on="right", moment=5e7)])
    line = model.solve().cases.main.line(start=(0, 3000), end=(0, 3500), points=5)
    exact = curved_bar(moment=5e7, width=180, depth=500, radius=3000, E0=12600, E90=420, height=np.linspace(0, 1, 5))
    share = 0.05 if cells == "triangle" else 0.015
    assert line.grain_stress.sigma_0 == pytest.approx(exact.sigma_0, abs=share * exact.sigma_0.max())
    assert line.max.grain_stress.sigma_90 == pytest.approx(exact.sigma_90.max(), rel=share)
