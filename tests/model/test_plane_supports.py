"""Supports, rigid bodies and their reactions."""

import numpy as np
import pytest

import timberfem as tf
from tests.support import (
    CELLS,
    STEEL,
    formula,
    joined,
    linear_field,
    mapped,
    plane_components,
    plane_model,
    quarter_ring,
    rectangle,
    rotation,
    turned,
)

CLAMP = tf.Support(on="left", ux=0, uy=0)
END = tf.Rigid(name="end", on="right", at=(400, 100))
SNOW = tf.Load(on="top", line_load=(0, -10))


@pytest.mark.parametrize("axes", [30, (3**0.5, 1), "30 deg"])
def test_a_roller_on_a_slope_reacts_along_its_normal(axes):
    supports = [tf.Support(name="pin", at=(0, 0), ux=0, uy=0), tf.Support(name="roller", at=(400, 0), uy=0, axes=axes)]
    case = plane_model(rectangle(), supports=supports, loads=[SNOW]).solve().cases.main
    thrust = 2000 * np.tan(np.radians(30))
    assert case.reactions.roller.force == pytest.approx([-thrust, 2000, 0])
    assert case.reactions.roller.moment == pytest.approx([0, 0, 2000 * 400])
    assert case.reactions.pin.force == pytest.approx([thrust, 2000, 0])
    assert (case.probe(at=(400, 0)).u[:2] @ rotation(30))[1] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("cells", CELLS)
def test_a_turned_bar_is_stretched_in_its_own_axes(cells):
    supports = [
        tf.Support(on="left", ux=0, axes=40),
        tf.Support(on="bottom", uy=0, axes=40),
        tf.Support(on="right", ux=0.2, axes=40),
    ]
    case = plane_model(turned(rectangle(cells, jitter=0.2), 40), grain=40, supports=supports).solve().cases.main
    assert case.reactions.right.force[:2] == pytest.approx(rotation(40)[:, 0] * 11500 * 20000 * 0.2 / 400)
    assert case.probe(at=(0, 100)).grain_stress.sigma_0 == pytest.approx(11500 * 0.2 / 400)


def test_cylindrical_axes():
    """Lamé: u = A r + B / r in a ring that is widened inside and held outside; turning it inside is v = C r + D / r."""
    around, mesh = {"centre": (0, 0)}, quarter_ring("quad9", 12, 8, 100, 200)
    cuts = tf.Support(on=["left", "right"], uy=0, axes=around)
    supports = [tf.Support(on="bottom", ux=0.3, axes=around), tf.Support(on="top", ux=0, axes=around), cuts]
    point, expected = 150 * rotation(35)[:, 0], 0.3 * (200**2 / 150 - 150) / 300
    widened = plane_model(mesh, STEEL, supports=supports).solve().cases.main.probe(at=tuple(point))
    assert widened.u[:2] @ rotation(35) == pytest.approx([expected, 0], abs=1e-4 * expected)
    supports = [
        tf.Support(on="bottom", uy=0.3, axes=around),
        tf.Support(on="top", uy=0, axes=around),
        tf.Support(on="boundary", ux=0, axes=around),
    ]
    twisted = plane_model(mesh, STEEL, supports=supports).solve().cases.main.probe(at=tuple(point))
    assert twisted.u[:2] @ rotation(35) == pytest.approx([0, expected], abs=1e-4 * expected)


@pytest.mark.parametrize("cells", ["quad", "triangle6", "quad9"])
@pytest.mark.parametrize("arm", [0, 300, 1e5])
def test_a_rigid_end_under_a_moment(cells, arm):
    rigid = [tf.Rigid(name="end", on="right", at=(400 + arm, 100))]
    model = plane_model(
        rectangle(cells), STEEL.replace(nu=0), rigid=rigid, supports=[CLAMP], loads=[tf.Load(on="end", moment=5e6)]
    )
    case, angle = model.solve().cases.main, 5e6 * 400 / (210000 * 100 * 200**3 / 12)
    assert case.probe(on="end").rotation == pytest.approx([0, 0, angle])
    assert case.probe(on="end").u == pytest.approx([0, angle * (200 + arm), 0], abs=1e-8)
    assert case.reactions.left.moment[2] == pytest.approx(-5e6)


def test_an_imposed_rotation_needs_the_moment_of_beam_theory():
    model = plane_model(rectangle(), STEEL.replace(nu=0), rigid=[END], supports=[CLAMP, tf.Support(on="end", rz=1e-3)])
    reaction = model.solve().cases.main.reactions.end
    assert reaction.moment[2] == pytest.approx(1e-3 * 210000 * 100 * 200**3 / 12 / 400)
    assert reaction.force == (0, 0, 0)


def test_a_chain_of_rigid_bodies_with_a_support_on_a_tied_node():
    model = plane_model(
        rectangle(),
        rigid=[tf.Rigid(name="lever", on="end", at=(900, 100)), END],
        supports=[tf.Support(name="pin", at=(0, 0), ux=0, uy=0), tf.Support(name="prop", at=(400, 0), uy=0)],
        loads=[tf.Load(on="lever", force=(0, -400))],
    )
    case = model.solve().cases.main
    assert (case.reactions.pin.force[1], case.reactions.prop.force[1]) == pytest.approx((-500, 900))
    assert case.probe(on="lever").u[1] == pytest.approx(500 * case.probe(on="end").rotation[2])


def test_a_body_that_is_rigid_as_a_whole():
    rigid = [tf.Rigid(name="all", on="body", at=(0, 0))]
    model = plane_model(rectangle(), rigid=rigid, supports=[tf.Support(on="all", ux=0, uy=0, rz=0)], loads=[SNOW])
    results = model.solve()
    assert results.unknowns == 0
    assert results.cases.main.reactions.all.moment[2] == pytest.approx(4000 * 200)


def test_a_body_whose_every_node_is_moved():
    results = plane_model(
        rectangle("quad", 1, 1),
        STEEL.replace(nu=0),
        supports=[tf.Support(on="body", **linear_field([[1e-3, 0], [0, 0]]))],
    ).solve()
    assert plane_components(results.cases.main.probe(at=(10, 10)).stress) == pytest.approx([210, 0, 0], abs=1e-9)


def test_a_support_that_is_given_twice_reacts_once():
    supports = [CLAMP, tf.Support(name="again", on={"x": 0}, uy=0)]
    reactions = plane_model(rectangle(), supports=supports, loads=[SNOW]).solve().cases.main.reactions
    assert (reactions.left.force[1], reactions.again.force[1]) == pytest.approx((4000, 0))


def test_supports_that_share_a_reaction_through_a_rigid_body_get_a_warning():
    supports = [CLAMP, tf.Support(name="low", at=(400, 0), uy=0), tf.Support(name="high", at=(400, 200), uy=0)]
    warnings = plane_model(rectangle(), rigid=[END], supports=supports, loads=[SNOW]).solve().warnings
    assert any("'low' and 'high'" in warning for warning in warnings)


def test_single_precision_coordinates_do_not_clamp_a_rigid_end_on_rollers():
    exact = turned(rectangle(), 33)
    rounded = mapped(exact, lambda x, y: (x.astype(np.float32), y.astype(np.float32)))
    parts = {
        "rigid": [tf.Rigid(name="end", on="right", at=tuple(rotation(33) @ (400, 100)))],
        "supports": [CLAMP, tf.Support(on="right", uy=0, axes=33)],
        "loads": [tf.Load(on="end", moment=1e6)],
    }
    expected, computed = (plane_model(mesh, grain=33, **parts).solve().cases.main for mesh in (exact, rounded))
    assert computed.probe(on="end").rotation[2] == pytest.approx(expected.probe(on="end").rotation[2], rel=1e-4)


def test_a_curved_imposed_shape_on_a_mixed_mesh_meets_the_ties_of_its_middle_nodes():
    supports = [tf.Support(on="boundary", ux=0, uy=formula("x * x / 1e6"))]
    case = plane_model(rectangle(("quad", "quad9")), supports=supports).solve().cases.main
    assert case.probe(at=(400, 200)).u[1] == pytest.approx(0.16)


@pytest.mark.parametrize(
    ("support", "message"),
    [
        ({"on": "top", "uy": 1}, r"supports\[2\] contradicts supports\[1\] at node \d+ at \(0, 200\)"),
        ({"on": "left", "ux": 1, "axes": 45}, r"supports\[2\] contradicts supports\[1\]"),
        ({"on": "right", "ux": formula("y * y")}, r"supports\[2\] contradicts .*rigid"),
        ({"on": "top", "rz": 0.1}, "no rz"),
        ({"on": "top", "uz": 0}, "holds nothing"),
        ({"on": "tpo", "uy": 0}, "'top'"),
        ({"on": {"x": 999}, "uy": 0}, "no node"),
        ({"on": "bottom", "uy": 0, "axes": {"centre": (0, 0)}}, "centre"),
    ],
)
def test_supports_that_cannot_hold_are_refused(support, message):
    with pytest.raises(tf.InputError, match=message):
        plane_model(rectangle(), rigid=[END], supports=[CLAMP, tf.Support(**support)]).solve()


def test_a_bearing_that_ends_within_an_edge_gets_a_warning():
    """Only the node at x = 400 lies within it, so the span is 400 and not 360."""
    supports = [tf.Support(at=(0, 0), ux=0, uy=0), tf.Support(on={"y": 0, "x": (320, 400)}, uy=0)]
    warnings = plane_model(rectangle("quad"), supports=supports, loads=[SNOW]).solve().warnings
    assert any("supports[2]" in warning for warning in warnings)


def test_parts_whose_nodes_do_not_match_along_their_joint_get_a_warning():
    mesh = joined(coarse=rectangle("quad", 4, 2), fine=mapped(rectangle("quad", 4, 4), lambda x, y: (x + 400, y)))
    supports, loads = [CLAMP.replace(on="coarse.left")], [tf.Load(on="fine.right", pressure=1)]
    assert any("(400, " in warning for warning in plane_model(mesh, supports=supports, loads=loads).solve().warnings)
