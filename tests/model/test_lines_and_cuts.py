"""Lines and cuts, against statics."""

import numpy as np
import pytest

import timberfem as tf
from tests.support import TIMBER, TURNED, plane_model, rectangle, rotation, turned, unstructured

CLAMP = [tf.Support(on="left", ux=0, uy=0)]
OUTLINE = [(0, 0, "bottom"), (1000, 0, "right"), (1000, 200, "top"), (0, 200, "left")]


def resultants(cut):
    return np.array([cut.N, cut.V, cut.M / 200])


@pytest.mark.parametrize(("cells", "degrees"), TURNED)
def test_a_slanting_cut_with_a_rod_balances_the_load(cells, degrees):
    axes, force = rotation(degrees), np.array([3e3, -1e3])
    mesh = turned(unstructured(cells, OUTLINE, size=10 if cells == "triangle" else 20), degrees)
    rods = [tf.Rod(name="rod", start=tuple(axes @ (900, 180)), end=tuple(axes @ (100, 20)), EA=4e7, bond=800)]
    loads = [tf.Load(on="right", force=tuple(axes @ force))]
    case = plane_model(mesh, grain=degrees, rods=rods, supports=CLAMP, loads=loads).solve().cases.main
    start, end = tuple(axes @ (370, -20)), tuple(axes @ (430, 220))
    along = np.array([1, 4]) / 17**0.5
    exact = np.array([force @ (along[1], -along[0]), -force @ along, 600 * force[1] / 200])
    assert resultants(case.cut(start=start, end=end)) == pytest.approx(exact, abs=30)
    assert resultants(case.cut(start=end, end=start)) == pytest.approx(exact * [1, 1, -1], abs=30)


def strapped(clamp, loaded):
    return tf.Model(
        mesh=rectangle("quad9", 40, 4, 2000),
        materials={"timber": TIMBER},
        sections=[
            tf.PlaneStress(material="timber", thickness=100, reinforcement=[{"EA": 2e7, "angle": 45, "spacing": 100}]),
            tf.Beam(on="bottom", offset=(0, -20), EA=2e8, EI=1e10, GA=1e7),
            tf.Bar(on="top", EA=1e8),
        ],
        supports=[tf.Support(on=clamp, ux=0, uy=0, rz=0)],
        loads=[tf.Load(on=loaded, moment=1e6)],
    )


def test_a_cut_counts_smeared_rods_bars_and_beams():
    case = strapped("left", "right").solve().cases.main
    for x in (1000, 1013):
        assert resultants(case.cut(start=(x, 0), end=(x, 200))) == pytest.approx([0, 0, 5e3], abs=25)


@pytest.mark.parametrize(("clamp", "loaded", "x", "moment"), [("left", "right", 0, 1e6), ("right", "left", 2000, -1e6)])
def test_a_cut_at_the_end_of_a_body_counts_its_beams(clamp, loaded, x, moment):
    cut = strapped(clamp, loaded).solve().cases.main.cut(start=(x, 0), end=(x, 200))
    assert pytest.approx(moment, rel=0.03) == cut.M


def test_a_line_gives_the_stresses_of_pure_bending():
    model = plane_model(
        rectangle(jitter=0.2), tf.Material(E=1e4, nu=0), supports=CLAMP, loads=[tf.Load(on="right", moment=2e6)]
    )
    line = model.solve().cases.main.line(start=(130, -100), end=(130, 150), points=6)
    assert line.distance == pytest.approx([100, 150, 200, 250])
    assert line.stress.xx == pytest.approx([3, 1.5, 0, -1.5], abs=1e-6)
    assert (line.max.stress.xx, line.mean.stress.xx, line.min.stress.xx) == pytest.approx((3, 0.75, -1.5))


def test_a_line_s_extreme_at_the_edge_does_not_depend_on_its_points():
    model = plane_model(rectangle(), tf.Material(E=1e4, nu=0), supports=CLAMP, loads=[tf.Load(on="right", moment=2e6)])
    line = model.solve().cases.main.line(start=(130, -1000), end=(130, 1000), points=4)
    assert (line.max.stress.xx, line.min.stress.xx) == pytest.approx((3, -3), rel=1e-3)


def test_a_cut_that_misses_the_body_is_named():
    with pytest.raises(tf.InputError, match=r"cut 'far'.*passes through no"):
        plane_model(rectangle(), supports=CLAMP, cuts=[tf.Cut(name="far", start=(500, 0), end=(500, 200))]).solve()
