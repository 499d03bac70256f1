"""Contacts in plane models."""

import numpy as np
import pytest

import timberfem as tf
from tests.support import (
    TURNED,
    joined,
    mapped,
    plane_components,
    plane_model,
    read_vtu,
    rectangle,
    renumbered,
    rotation,
    turned,
    vtk_arrays,
)

SOLID = tf.Material(E=10000, nu=0.3)
FACES = ["a.top", "b.bottom"]
FLOOR = {"through": (0, 0), "normal": (0, 1)}
BASE = tf.Support(on="a.bottom", ux=0, uy=0)
WEIGHT = tf.Load(on="b.top", pressure=1, case="weight")  # 10 kN


def steps(**options):
    return tf.NonlinearAnalysis(**{"step": 1} | options)


def block_on_slab(slab="quad9", block="quad", cells=(11, 5), gap=0, tilt=0, curves=None):
    """A block of 100 x 50, from x = 50, on a slab of 400 x 50."""
    upper = mapped(rectangle(block, cells[1], 2, 100, 50), lambda x, y: (x + 50, y + 50 + gap + tilt * x))
    return joined(False, a=rectangle(slab, cells[0], 2, 400, 50, curves=curves), b=upper)


def resting(mesh=None, supports=(), loads=(WEIGHT,), analysis=None, **contact):
    contacts = [tf.Contact(**{"name": "joint", "between": FACES, "friction": 0.3} | contact)]
    parts = {"supports": [BASE, *supports], "loads": loads, "analysis": analysis or steps()}
    return plane_model(mesh or block_on_slab(), SOLID, contacts=contacts, **parts)


def only(results):
    (case,) = results.cases.values()
    return case


@pytest.mark.parametrize(("lower", "upper"), list(zip(TURNED, TURNED[2:] + TURNED[:2], strict=True)))
@pytest.mark.parametrize("cells", [(5, 3), (3, 7)])
def test_the_patch_test_holds_for_any_cells_direction_and_thickness(lower, upper, cells):
    degrees = lower[1]
    above = mapped(rectangle(upper[0], cells[1], 2, 100, 50, jitter=0.1), lambda x, y: (x, y + 50))
    mesh = joined(False, a=rectangle(lower[0], cells[0], 2, 100, 50, jitter=0.1), b=above)
    results = tf.Model(
        mesh=renumbered(turned(mesh, degrees), 1),
        materials={"soft": tf.Material(E=1000, nu=0.3), "hard": SOLID},
        sections=[
            tf.PlaneStress(on="a.body", material="soft", thickness=80),
            tf.PlaneStress(on="b.body", material="hard", thickness=100),
        ],
        contacts=[tf.Contact(name="joint", between=FACES, friction=0)],
        supports=[
            tf.Support(on="a.bottom", uy=0, axes=degrees),
            tf.Support(on=["a.left", "b.left"], ux=0, axes=degrees),
        ],
        loads=[tf.Load(on="b.top", pressure=2)],
        analysis=steps(),
    ).solve()
    case, (nx, ny) = only(results), rotation(degrees)[:, 1]
    for x, y, sigma in ((0, 49, -2.5), (37, 45, -2.5), (100, 49, -2.5), (63, 51, -2), (100, 51, -2)):
        stress = case.probe(at=tuple(rotation(degrees) @ [x, y])).stress
        assert plane_components(stress) == pytest.approx(sigma * np.array([nx * nx, ny * ny, nx * ny]), abs=2e-6)
    assert case.contacts.joint.along.pressure == pytest.approx([2.5] * len(case.contacts.joint.along.at), rel=1e-6)
    assert case.contacts.joint.force[:2] == pytest.approx([-2e4 * nx, -2e4 * ny], abs=0.01)
    assert not results.warnings


@pytest.mark.parametrize("slab", ["quad", "quad9"])
def test_the_patch_test_holds_where_a_face_ends_within_an_edge(slab):
    beside = [tf.Load(on={"y": 50, "x": span}, pressure=1, case="weight") for span in ([0, 50], [150, 400])]
    model = resting(block_on_slab(slab, cells=(37, 1)), loads=[WEIGHT, *beside], friction=0)
    held = [tf.Support(on="a.bottom", uy=0), tf.Support(on=["a.left", "b.left"], ux=0)]
    case = only(model.replace(supports=held).solve())
    for x in (45, 52, 100, 149, 155):
        assert plane_components(case.probe(at=(x, 49)).stress) == pytest.approx([0, -1, 0], abs=1e-6)


def test_the_order_of_the_two_sides_turns_only_the_resultant():
    loads = [WEIGHT, tf.Load(on="b.left", force=(2500, 0), case="weight")]
    one, other = (only(resting(loads=loads, between=faces).solve()).contacts.joint for faces in (FACES, FACES[::-1]))
    assert one.along.pressure == pytest.approx(other.along.pressure)
    assert one.force == pytest.approx((2500, -1e4, 0))
    assert other.force == pytest.approx((-2500, 1e4, 0))
    assert one.shear_force == pytest.approx(2500)
    assert 0 < one.length_stuck < one.length


@pytest.mark.parametrize(("slab", "block", "cells"), [("quad9", "quad", (11, 5)), ("triangle", "quad8", (50, 2))])
def test_a_block_slides_over_many_cells_and_back(slab, block, cells):
    drive = tf.Support(name="drive", on="b.top", ux=1)
    analysis = steps(constant=["weight"], history=[200, 150], step=25)
    case = only(resting(block_on_slab(slab, block, cells), [drive], analysis=analysis).solve())
    history = case.history
    turn = int(np.argmax(history.factor))
    assert [history.reactions.drive.force[step][0] for step in (turn, -1)] == pytest.approx([3000, -3000])
    assert history.dissipated[-1] == pytest.approx(3000 * 250, rel=2e-3)
    assert history.work[-1] == pytest.approx(history.stored[-1] + history.dissipated[-1])
    # The slab is loaded where the block has come to.
    moment = case.step(turn).reactions["a.bottom"].moment[2]
    assert moment == pytest.approx(1e4 * 300 + 3000 * 100, rel=2e-3)


def test_the_area_under_the_curve_is_what_is_stored_and_lost_in_partial_slip():
    push = tf.Load(on="b.top", force=(2900, 0))
    analysis = steps(constant=["weight"], history=[1, -1, 1], step=0.1)
    model = resting(loads=[WEIGHT, push], analysis=analysis)
    model = model.replace(
        probes=[tf.Probe(name="head", on="head")], rigid=[tf.Rigid(name="head", on="b.top", at=(100, 100))]
    )
    history = only(model.solve()).history
    start = history.part.index(1) - 1
    ux, uy, _ = np.array(history.probes.head.u)[start:].T
    work = np.trapezoid(2900 * np.array(history.factor[start:]), ux) - 1e4 * (uy[-1] - uy[0])
    lost = history.dissipated[-1] - history.dissipated[start]
    assert lost == pytest.approx(work - history.stored[-1] + history.stored[start], rel=0.03)


@pytest.mark.parametrize(("gap", "tilt"), [(5, 0), (0, 0.002), (3, 0.05)])
def test_a_loose_block_falls_into_place_under_its_load(gap, tilt):
    load = tf.Load(on="b.top", force=(0, -1e4))
    case = only(resting(block_on_slab(gap=gap, tilt=tilt), loads=[load], analysis=steps(step=0.5)).solve())
    assert case.contacts.joint.force == pytest.approx((0, -1e4, 0), abs=1e-3)
    assert case.contacts.joint.length == pytest.approx(100, rel=0.01)
    assert case.probe(at=(150, 100 + gap + 100 * tilt)).u[1] == pytest.approx(-gap - 100 * tilt, abs=0.05)


def test_a_push_beyond_the_friction_ends_at_its_limit():
    push = tf.Load(on="b.left", force=(4000, 0))
    with pytest.raises(tf.IncompleteError) as caught:
        resting(block_on_slab("quad", cells=(4, 2)), loads=[WEIGHT, push], analysis=steps(constant=["weight"])).solve()
    assert only(caught.value.results).history.factor[-1] == pytest.approx(0.75, abs=1e-3)


def test_a_fixed_obstacle_gives_a_reaction_and_a_corner_may_meet_two_and_a_support():
    wall = tf.Contact(name="wall", on="left", line={"through": (0, 0), "normal": (1, 0)}, friction=0)
    case = only(
        plane_model(
            rectangle(),
            SOLID,
            contacts=[tf.Contact(name="floor", on="boundary", line=FLOOR, friction=0), wall],
            loads=[tf.Load(on="top", pressure=2), tf.Load(on="right", pressure=1)],
            analysis=steps(),
        ).solve()
    )
    assert case.reactions.floor.force == pytest.approx((0, 8e4, 0))
    assert case.reactions.wall.force == pytest.approx((2e4, 0, 0))
    assert case.history.reactions.floor.moment[-1][2] == pytest.approx(8e4 * 200, rel=1e-3)
    rough = [tf.Contact(name="floor", on="bottom", line=FLOOR, friction=0.5), wall.replace(friction=0.5)]
    model = plane_model(
        rectangle(),
        contacts=rough,
        supports=[tf.Support(name="pin", at=(0, 0), ux=0, uy=0)],
        loads=[tf.Load(on="top", force=(-2e4, -8e4))],
        analysis=steps(),
    )
    forces = np.array([reaction.force for reaction in only(model.solve()).reactions.values()])
    assert forces.sum(axis=0) == pytest.approx((2e4, 8e4, 0))
    assert np.abs(forces).max() < 9e4


def test_a_platen_that_is_free_to_turn_lifts_off_under_an_eccentric_force():
    """On a thin layer with nu = 0 the pressure is a triangle, three times as long as the force is from the edge."""
    line = {"through": (0, 4), "normal": (0, -1)}
    case = only(
        plane_model(
            rectangle("quad", 60, 1, 600, 4),
            tf.Material(E=100, nu=0),
            contacts=[tf.Contact(name="platen", on="top", line=line, at=(100, 4), friction=0)],
            supports=[tf.Support(on="boundary", ux=0), tf.Support(on="bottom", uy=0), tf.Support(on="platen", ux=0)],
            loads=[tf.Load(on="platen", force=(0, -15e3))],
            analysis=steps(),
        ).solve()
    )
    assert case.contacts.platen.length == pytest.approx(300, abs=10)
    assert case.contacts.platen.pressure_max == pytest.approx(1, rel=0.015)


def test_the_pressure_between_two_elastic_bodies_tends_to_that_of_hertz():
    radius, force = 500, 100
    half_width = np.sqrt(4 * force * radius / (np.pi * 5000))

    def graded(s):
        return 4 * s + 196 * s**8

    errors = []
    for count in (12, 24):
        lower = mapped(rectangle("quad9", count, count // 2, 1, 1), lambda x, y: (graded(x), -graded(1 - y)))
        upper = mapped(
            rectangle("quad9", count + 3, count // 2, 1, 1),
            lambda x, y: (graded(x), graded(y) + graded(x) ** 2 / (2 * radius)),
        )
        model = resting(
            joined(False, a=lower, b=upper),
            [tf.Support(on=["a.left", "b.left"], ux=0)],
            [tf.Load(on="b.top", force=(0, -100 * force / 2))],
            friction=0,
        )
        along = only(model.solve()).contacts.joint.along
        x = np.array(along.at)[:, 0]
        exact = 2 * force / (np.pi * half_width) * np.sqrt(np.maximum(1 - (x / half_width) ** 2, 0))
        errors.append(np.abs(along.pressure - exact)[x < 0.8 * half_width].mean() / exact.max())
    assert errors[1] < min(0.01, errors[0])


def ring(count, inner, outer, start=0):
    strip = rectangle("quad9", count, 2, 1, 1)
    curved = mapped(
        strip, lambda s, t: [(inner + (outer - inner) * t) * f(2 * np.pi * s + start) for f in (np.sin, np.cos)]
    )
    return joined(ring=curved)


def test_a_press_fit_of_two_rings_has_the_pressure_of_lame():
    model = plane_model(
        joined(False, a=ring(20, 20, 30), b=ring(15, 15, 20, 0.1)),
        SOLID,
        contacts=[tf.Contact(name="fit", between=["a.ring.bottom", "b.ring.top"], friction=0.3, gap=-0.01)],
        supports=[tf.Support(on="a.ring.top", uy=0, axes={"centre": (0, 0)})],
        analysis=steps(),
    )
    pressure = 0.01 * 10000 / 20 / ((900 + 400) / (900 - 400) + (400 + 225) / (400 - 225))
    along = only(model.solve()).contacts.fit.along
    assert along.pressure == pytest.approx([pressure] * len(along.at), rel=0.01)


def test_a_ring_falls_through_its_play_in_a_rigid_hole():
    hole = tf.Contact(name="hole", on="ring.top", circle={"centre": (0, 0), "radius": 21}, friction=0.3)
    load = tf.Load(on="ring.bottom", force=(0, -100))
    case = only(plane_model(ring(16, 10, 20), SOLID, contacts=[hole], loads=[load], analysis=steps()).solve())
    assert case.reactions.hole.force == pytest.approx((0, 100, 0), abs=1e-3)
    assert case.probe(at=(0, -20)).u[1] == pytest.approx(-1, abs=1e-3)


def test_results_reach_the_summary_and_the_files_and_survive_an_export(tmp_path):
    model = resting()
    results = model.solve()
    assert "contact joint" in str(results)
    results.write(tmp_path / "out")
    assert "contacts.joint.normal_force [N]" in (tmp_path / "out/history.csv").read_text()
    arrays = vtk_arrays(read_vtu(sorted((tmp_path / "out").rglob("*.vtu"))[-1]).GetPointData())
    assert arrays["contact_pressure"].max() == pytest.approx(only(results).contacts.joint.pressure_max)
    assert {"contact_shear", "contact_slip", "contact_gap", "contact_state"} <= set(arrays)
    model.export(tmp_path / "copy")
    again = only(tf.read_model(tmp_path / "copy/model.toml").solve())
    assert again.contacts.joint.along.pressure == pytest.approx(only(results).contacts.joint.along.pressure)


def test_only_nodes_that_nothing_joins_are_warned_of():
    mesh = joined(
        False, a=rectangle("quad", 4, 1, 100, 50), b=mapped(rectangle("quad", 2, 1, 100, 50), lambda x, y: (x, y + 50))
    )
    assert len(mesh.warnings) == 2
    spring = tf.Spring(between=FACES, per="length", ux=100, uy=100)
    for parts in ({"ties": [tf.Tie(between=FACES)]}, {"springs": [spring]}):
        assert not plane_model(mesh, SOLID, supports=[BASE], loads=[WEIGHT], **parts).solve().warnings
    beside = mapped(rectangle("quad", 1, 1, 50, 50), lambda x, y: (x + 100, y - 50))
    loose = joined(
        False,
        a=rectangle("quad", 4, 1, 100, 50),
        b=mapped(rectangle("quad", 2, 1, 100, 50), lambda x, y: (x, y + 50)),
        c=beside,
    )
    (warning,) = resting(loose, [tf.Support(on="c.bottom", ux=0, uy=0)]).solve().warnings
    assert "2 nodes that no contact, tie or spring joins" in warning


@pytest.mark.parametrize("drift", [4, 60])
@pytest.mark.parametrize("on_slab", [False, True])
def test_a_large_rotation_is_warned_of(drift, on_slab):
    """Beyond a drift of 50 the block would tip over, but the force stays at W b / 2 h."""
    block = mapped(rectangle("quad", 2, 4, 100, 400), lambda x, y: (x + 50, y + 50))
    floor = {"between": None, "on": "b.bottom", "line": FLOOR | {"through": (0, 50)}}
    results = resting(
        joined(False, a=rectangle("quad", 4, 1, 400, 50), b=block),
        supports=[tf.Support(name="push", at=(50, 450), ux=drift)],
        analysis=steps(constant=["weight"]),
        **{"friction": 0.8} | ({} if on_slab else floor),
    ).solve()
    assert any("turns by 0.15 rad" in warning for warning in results.warnings) == (drift > 50)
    assert any("turns by" in warning for warning in results.warnings) == (drift > 50)


@pytest.mark.parametrize("cells", [5, 99])
def test_a_circle_that_passes_between_the_nodes_is_warned_of(cells):
    dowel = tf.Contact(name="dowel", on="top", circle={"centre": (100, 108), "radius": 8}, at=(100, 108), friction=0)
    supports = [tf.Support(on="bottom", ux=0, uy=0), tf.Support(on="dowel", ux=0, uy=-0.5, rz=0)]
    model = plane_model(
        rectangle("quad", cells, 2, 200, 100), SOLID, contacts=[dowel], supports=supports, analysis=steps()
    )
    results = model.solve()
    assert any("sinks in" in warning for warning in results.warnings) == (cells == 5)
    assert (only(results).contacts.dowel.normal_force > 0) == (cells == 99)


def test_a_drawn_overlap_is_warned_of():
    (warning,) = resting(block_on_slab(gap=-0.01)).solve().warnings
    assert "overlap by 0.01 mm" in warning


def test_a_support_that_pushes_through_an_obstacle_is_no_solution():
    floor = tf.Contact(name="floor", on="bottom", line=FLOOR)
    model = plane_model(rectangle(), contacts=[floor], supports=[tf.Support(on="left", ux=0, uy=-1)], analysis=steps())
    with pytest.raises(tf.IncompleteError, match="into each other"):
        model.solve()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"analysis": tf.LinearAnalysis()}, "contact 'joint' is nonlinear"),
        ({"friction": 0}, "free to slide along x.*only those with friction"),
        ({"friction": -0.1}, "friction: must be greater"),
        ({"between": ["a.top", "a.top"]}, "same edges"),
        ({"between": ["a.top", "b.top"]}, "face each other nowhere"),
        ({"between": ["a.body", "b.bottom"]}, "must be a curve"),
        ({"line": FLOOR}, "leave out `line`"),
        ({"between": None, "on": "b.bottom"}, "either a rigid `line` or a `circle`"),
        ({"between": None, "on": "b.bottom", "line": FLOOR | {"normal": (0, -1)}}, "no edge faces it"),
        ({"between": None, "on": "b.bottom", "line": FLOOR, "moves_with": "ram"}, "no rigid point 'ram'"),
        ({"between": None, "on": "b.bottom", "line": FLOOR | {"through": (0, 90)}}, "overlap by 40 mm"),
    ],
)
def test_bad_contacts_are_refused_with_their_cause(changes, message):
    with pytest.raises(tf.TimberfemError, match=message):
        resting(**changes).solve()


def test_a_curve_inside_a_body_is_refused():
    mesh = block_on_slab(curves={"middle": lambda x, y: np.isclose(y, 25)})
    with pytest.raises(tf.InputError, match="lies inside a body"):
        resting(mesh, between=["a.middle", "b.bottom"]).solve()
