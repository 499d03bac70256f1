"""Models that can move are refused, and those that cannot are solved, whatever their stiffness."""

import numpy as np
import pytest

import timberfem as tf
from tests.support import CELLS, STEEL, joined, mapped, plane_components, plane_model, rectangle, turned

WALL = tf.Support(on="first.left", ux=0, uy=0)


def block(right=0, up=0, cells="quad"):
    return mapped(rectangle(cells, 2, 1), lambda x, y: (x + right, y + up))


@pytest.mark.parametrize(
    ("supports", "motion"),
    [
        ([], "slide along x and to slide along y and to rotate"),
        ([{"on": "bottom", "uy": 0}], r"slide along x\."),
        ([{"on": "left", "ux": 0}], r"slide along y\."),
        ([{"on": "left", "uy": 0}], "slide along x and to rotate"),
        ([{"at": (400, 200), "ux": 0, "uy": 0}], r"rotate about the point \(400, 200\)"),
        ([{"at": (400, 200), "ux": 0, "uy": 0, "rz": 0}], r"rotate about the point \(400, 200\)"),
        ([{"on": "left", "uy": 0}, {"on": "top", "ux": 0}], r"rotate about the point \(0, 200\)"),
        ([{"on": "bottom", "uy": 0, "axes": 45}], r"slide along the direction \(0.707"),
        ([{"on": "boundary", "ux": 0, "axes": {"centre": (50, -70)}}], r"rotate about the point \(50, -70\)"),
    ],
)
def test_the_free_motion_is_named_though_no_load_excites_it(supports, motion):
    loads = [tf.Load(on="boundary", pressure=1)]
    with pytest.raises(tf.MechanismError, match=f"the whole body.* is free to {motion}"):
        plane_model(rectangle(), supports=[tf.Support(**support) for support in supports], loads=loads).solve()


@pytest.mark.parametrize("cells", CELLS)
def test_a_part_that_hangs_on_one_node_is_named(cells):
    mesh = joined(first=block(cells=cells), flap=block(400, 200, cells))
    with pytest.raises(tf.MechanismError, match=r"'flap.body'.* rotate about the point \(400, 200\)"):
        plane_model(mesh, supports=[WALL]).solve()


def test_an_unloaded_part_that_only_touches_is_named():
    mesh = joined(weld=False, first=block(), loose=block(400))
    with pytest.raises(tf.MechanismError, match=r"'loose\.body'.*slide along x"):
        plane_model(mesh, supports=[WALL], loads=[tf.Load(on="first.top", pressure=1)]).solve()


def test_three_hinges_stand_unless_they_are_in_line():
    mesh, loads = joined(first=block(), second=block(400, 200)), [tf.Load(at=(400, 200), force=(0, -1000))]
    foot = tf.Support(name="foot", at=(0, 0), ux=0, uy=0)
    arch = plane_model(mesh, supports=[foot, tf.Support(at=(800, 200), ux=0, uy=0)], loads=loads)
    assert arch.solve().cases.main.reactions.foot.force == pytest.approx([2000, 1000, 0])
    with pytest.raises(tf.MechanismError, match="rotate"):
        arch.replace(supports=[foot, tf.Support(at=(800, 400), ux=0, uy=0)]).solve()


def test_a_rigid_body_can_hold_a_loose_part():
    mesh = joined(first=block(), second=block(500))
    rigid = [tf.Rigid(name="link", on=["first.right", "second.left"], at=(450, 100))]
    model = plane_model(mesh, rigid=rigid, supports=[WALL], loads=[tf.Load(on="second.right", force=(0, 10))])
    assert model.solve().cases.main.reactions["first.left"].moment[2] == pytest.approx(-9000)


def test_a_rigid_point_on_one_node_can_spin():
    rigid = [tf.Rigid(name="arm", on={"x": 400, "y": 200}, at=(500, 200))]
    with pytest.raises(tf.MechanismError, match="'arm'"):
        plane_model(joined(first=block()), rigid=rigid, supports=[WALL]).solve()


def test_one_loose_part_among_many():
    mesh = joined(**{f"part{number}": block(500 * number) for number in range(80)})
    supports = [tf.Support(on=f"part{number}.bottom", ux=0, uy=0) for number in range(80)]
    assert plane_model(mesh, supports=supports).solve().unknowns == 80 * 6
    supports[57] = tf.Support(on="part57.bottom", uy=0)
    with pytest.raises(tf.MechanismError, match=r"'part57\.body'.*slide along x"):
        plane_model(mesh, supports=supports).solve()


def test_a_mechanism_is_found_in_single_precision_coordinates():
    mesh = mapped(turned(rectangle(nx=20, ny=20), 33), lambda x, y: (np.float32(x + 2000), np.float32(y + 2000)))
    with pytest.raises(tf.MechanismError):
        plane_model(mesh, supports=[tf.Support(on="left", uy=0, axes=33), tf.Support(on="top", ux=0, axes=33)]).solve()


def stiff_on_soft(cells, ratio):
    return tf.Model(
        mesh=rectangle(cells, 8, 4, regions={"soft": lambda x, y: x < 200, "stiff": lambda x, y: x > 200}),
        materials={"soft": tf.Material(E=210000 / ratio, nu=0), "stiff": STEEL.replace(nu=0)},
        sections=[tf.PlaneStress(on=name, material=name, thickness=1) for name in ("soft", "stiff")],
        supports=[tf.Support(on="left", ux=0, uy=0)],
        loads=[tf.Load(on="right", traction=(1 / ratio, 0))],
    )


@pytest.mark.parametrize("cells", CELLS)
@pytest.mark.parametrize("ratio", [1e5, 1e10])
def test_a_stiff_part_on_a_soft_one(cells, ratio):
    case = stiff_on_soft(cells, ratio).solve().cases.main
    assert case.balance < 1e-8
    assert case.probe(at=(400, 0)).u[0] == pytest.approx(200 / 210000 * (1 + 1 / ratio), rel=1e-8)
    assert ratio * plane_components(case.probe(at=(300, 80)).stress) == pytest.approx([1, 0, 0], abs=1e-4)


@pytest.mark.parametrize("cells", ["quad", "quad9"])
@pytest.mark.parametrize("ratio", [1e12, 1e13, 1e14, 1e16, 1e20])
def test_a_contrast_beyond_the_arithmetic_gives_no_wrong_displacement(cells, ratio):
    try:
        case = stiff_on_soft(cells, ratio).solve().cases.main
    except tf.SolutionError as error:
        assert "differ too much in stiffness" in str(error)
    else:
        assert case.probe(at=(400, 0)).u[0] == pytest.approx(200 / 210000, rel=1e-5)


def test_a_very_slender_cantilever():
    parts = {"supports": [tf.Support(on="left", ux=0, uy=0)], "loads": [tf.Load(on="right", moment=1)]}
    case = plane_model(rectangle("quad9", 300, 2, 20000, 10), STEEL.replace(nu=0), 12, **parts).solve().cases.main
    assert case.probe(at=(20000, 5)).u[1] == pytest.approx(20000**2 / (2 * 210000 * 1000))
