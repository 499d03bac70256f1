"""Bars and beams, against statics and beam theory."""

import numpy as np
import pytest

import timberfem as tf
from tests.support import CELLS, formula, frame, joined, nodal_fields, rectangle, rotation

EA, EI, GA, L = 1e9, 1e12, 2e7, 4000
GIVEN = {"EA": EA, "EI": EI, "GA": GA}
TIMBER = tf.Material(E0=12000, E90=400, G=750, nu=0, density=450, shrinkage_0=1e-4)
SIMPLE = [tf.Support(at=(0, 0), ux=0, uy=0), tf.Support(at=(L, 0), uy=0)]
CLAMPED = dict.fromkeys(("ux", "uy", "rz"), 0)
BUILT_IN = dict.fromkeys(("ux", "uy", "uz", "rx", "ry", "rz"), 0)
SPAN = [(0, 0), (L, 0)]
LINES = pytest.mark.parametrize(("cells", "reverse"), [("line", False), ("line", True), ("line3", True)])


def solve(mesh, *sections, **parts):
    sections = sections or [tf.Beam(name="beam", **GIVEN)]
    return tf.Model(mesh=mesh, materials={"timber": TIMBER}, sections=sections, **parts).solve()


@LINES
@pytest.mark.parametrize("degrees", [0, 35, 90, -60])
def test_a_simple_beam_is_exact_between_its_nodes(cells, reverse, degrees):
    along, up = rotation(degrees).T
    supports = [SIMPLE[0], tf.Support(at=tuple(L * along), uy=0, axes=degrees)]
    mesh = frame(cells, 3, reverse=reverse, beam=[(0, 0), L * along])
    case = solve(mesh, supports=supports, loads=[tf.Load(on="beam", line_load=tuple(along - 2 * up))]).cases.main
    for x in (500, 1700, 3900):
        probe, moment = case.probe(at=tuple(x * along)), x * (L - x)
        sag = 2 * x * (L**3 - 2 * L * x**2 + x**3) / (24 * EI) + moment / GA
        assert probe.forces.to_dict() == pytest.approx({"N": L - x, "V": L - 2 * x, "M": moment})
        assert probe.u[:2] == pytest.approx(-sag * up + (L * x - x**2 / 2) / EA * along)
    assert case.members.beam.M_max == pytest.approx(L**2 / 4)


def test_the_moment_under_a_sine_load_converges_with_the_fourth_power():
    loads = [tf.Load(on="beam", line_load=(0, formula(f"-sin(pi * x / {L})")))]
    cases = [solve(frame(count=count, beam=SPAN), supports=SIMPLE, loads=loads).cases.main for count in (5, 15)]
    coarse, fine = (case.probe(at=(L / 2, 0)).forces.M - (L / np.pi) ** 2 for case in cases)
    assert np.log(coarse / fine) / np.log(3) == pytest.approx(4, abs=0.1)


def test_a_load_that_ends_within_a_beam_is_exact_or_gets_a_warning():
    loads = [tf.Load(on={"y": 0, "x": (1800, 2200)}, line_load=(0, -1))]
    results = solve(frame(count=1, beam=SPAN), supports=SIMPLE, loads=loads)
    assert results.warnings or results.cases.main.members.beam.M_max == pytest.approx(200 * 1900)


def test_a_column_that_leans_by_round_off_keeps_its_signs():
    mesh = frame(count=1, beam=[(0, 0), (1e-3, 1000), (0, 2000), (1e-3, 3000)])
    case = solve(
        mesh, supports=[tf.Support(at=(0, 0), **CLAMPED)], loads=[tf.Load(on={"y": 3000}, moment=1e6)]
    ).cases.main
    assert (case.members.beam.M_min, case.members.beam.M_max) == pytest.approx((1e6, 1e6))


@LINES
def test_a_three_hinged_frame(cells, reverse):
    mesh = frame(
        cells,
        reverse=reverse,
        posts=[(0, 0), (0, 3000)],
        more=[(L, 3000), (L, 0)],
        roof=[(0, 3000), (2000, 4000), (L, 3000)],
    )
    sections = tf.Beam(on=["posts", "more"], **GIVEN), tf.Beam(on="roof", hinges=[tf.Hinge(at=(2000, 4000))], **GIVEN)
    supports = [tf.Support(name=name, at=(x, 0), ux=0, uy=0) for name, x in (("left", 0), ("right", L))]
    case = solve(
        mesh, *sections, supports=supports, loads=[tf.Load(on="roof", line_load=(0, -3), on_plan=True)]
    ).cases.main
    thrust = 3 * L**2 / 8 / 4000
    assert case.reactions.left.force[:2] == pytest.approx((thrust, 1.5 * L))
    assert case.members.roof.M_min == pytest.approx(-3000 * thrust)
    assert [side.forces.M for side in case.probe(at=(2000, 4000)).sides] == pytest.approx([0, 0], abs=1e-3)


def test_a_shear_release():
    beam = tf.Beam(name="beam", hinges=[tf.Hinge(at=(L, 0), release=["V"])], **GIVEN)
    supports = [SIMPLE[0], tf.Support(at=(L, 0), **CLAMPED)]
    case = solve(frame(beam=SPAN), beam, supports=supports, loads=[tf.Load(on="beam", line_load=(0, -1))]).cases.main
    assert case.members.beam.M_max == pytest.approx(L**2 / 2)


@LINES
def test_a_truss(cells, reverse):
    mesh = frame(cells, 1, reverse=reverse, tie=SPAN, rafters=[(0, 0), (2000, 1500), (L, 0)])
    sections = tf.Bar(on="tie", EA=EA), tf.Bar(on="rafters", material="timber", area=1e4)
    case = solve(mesh, *sections, supports=SIMPLE, loads=[tf.Load(at=(2000, 1500), force=(0, -600))]).cases.main
    assert (case.members.tie.N_max, case.members.rafters.N_min) == pytest.approx((400, -500))
    assert case.probe(at=(2000, 1500)).u[1] == pytest.approx(-(400**2 * L / EA + 500**2 * 5000 / 1.2e8) / 600)


@LINES
def test_a_hanging_bar_carries_its_whole_load_at_the_top(cells, reverse):
    supports = [tf.Support(on={"y": 0}, ux=0), tf.Support(at=(0, L), ux=0, uy=0)]
    mesh, loads = frame(cells, 1, reverse=reverse, bar=[(0, 0), (0, L)]), [tf.Load(on="bar", line_load=(0, -1))]
    found = solve(mesh, tf.Bar(on="bar", EA=EA), supports=supports, loads=loads).cases.main.members.bar
    assert (found.N_min, found.N_max) == pytest.approx((0, L), abs=1e-6)


@LINES
def test_weight_and_swelling(cells, reverse):
    beam = tf.Beam(name="beam", material="timber", width=100, depth=300)
    supports = [tf.Support(at=(x, 0), **CLAMPED) for x in (0, L)]
    loads = [tf.Load(gravity=True, case="dead"), tf.Load(moisture_change=3, case="wet")]
    parts = {"supports": supports, "loads": loads, "combinations": {"both": {"dead": 2, "wet": 1}}}
    probe = solve(frame(cells, 3, reverse=reverse, beam=SPAN), beam, **parts).cases.both.probe(at=(L / 2, 0))
    q = 2 * 450e-9 * 9.81 * 3e4
    assert pytest.approx((-12000 * 3e4 * 3e-4, q * L**2 / 24)) == (probe.forces.N, probe.forces.M)
    assert -probe.u[1] == pytest.approx(q * L**4 / (384 * 12000 * 2.25e8) + q * L**2 / (8 * 750 * 2.5e4))


@LINES
@pytest.mark.parametrize("turn", [np.eye(3), np.array([[2, -1, 2], [2, 2, -1], [-1, 2, 2]]) / 3])
def test_a_bent_cantilever_in_space(cells, reverse, turn):
    corners = np.array([(0, 0, 0), (3000, 0, 0), (3000, 2000, 0)]) @ turn.T
    mesh = frame(cells, reverse=reverse, first=corners[:2], second=corners[1:])
    section = {"material": "timber", "width": 100, "depth": 200, "up": tuple(turn[:, 2])}
    supports, loads = [tf.Support(at=(0, 0, 0), **BUILT_IN)], [tf.Load(at=tuple(corners[2]), force=tuple(-turn[:, 2]))]
    case = solve(
        mesh, tf.Beam(on="first", **section), tf.Beam(on="second", **section), supports=supports, loads=loads
    ).cases.main
    bending, twisting = 12000 * 100 * 200**3 / 12, 750 * 0.2287 * 200 * 100**3  # Timoshenko and Goodier's table
    sag = (3000**3 + 2000**3) / (3 * bending) + 3000 * 2000**2 / twisting + 5000 / (750 * 2e4 * 5 / 6)
    assert case.probe(at=tuple(corners[2])).u == pytest.approx(-sag * turn[:, 2], rel=2e-4, abs=1e-12)
    expected = {"N": 0, "V": 1, "M": -2900, "V_lateral": 0, "M_lateral": 0, "T": -2000}
    assert case.probe(at=tuple(100 * turn[:, 0])).forces.to_dict() == pytest.approx(expected, abs=1e-6)


def test_a_grillage_shares_a_load_by_stiffness():
    mesh = frame(a=[(-2000, 0), (0, 0), (2000, 0)], b=[(0, -1000), (0, 0), (0, 1000)])
    section = {"EA": EA, "EI": EI, "EI_lateral": EI, "GJ": EI}
    ends = [(-2000, 0), (2000, 0), (0, -1000), (0, 1000)]
    parts = {
        "supports": [tf.Support(at=end, ux=0, uy=0, uz=0) for end in ends],
        "loads": [tf.Load(at=(0, 0), force=(0, 0, -900))],
    }
    results = solve(mesh, tf.Beam(on="a", **section), tf.Beam(on="b", **section), **parts)
    assert [results.cases.main.members[name].M_max for name in "ab"] == pytest.approx([100 * 1000, 800 * 500])
    assert {"a.up", "a.GA"} <= set(results.assumed)


def test_a_load_beside_the_centroid_twists_and_bends():
    beam = tf.Beam(name="beam", EI_lateral=2e11, GJ=1e11, offset=(0, 50, -80), **GIVEN)
    loads = [tf.Load(on="beam", line_load=(0, 1, -2)), tf.Load(at=(L, 0, 0), force=(100, 0, 0))]
    case = solve(frame(beam=SPAN), beam, supports=[tf.Support(at=(0, 0, 0), **BUILT_IN)], loads=loads).cases.main
    moment = np.cross((1500, -50, 80), (0, 3000, -6000)) + np.cross((0, -50, 80), (100, 0, 0))
    expected = {"N": 100, "V": 6000, "M": -moment[1], "V_lateral": -3000, "M_lateral": moment[2], "T": moment[0]}
    assert case.probe(at=(1000, 0, 0)).forces.to_dict() == pytest.approx(expected)


def test_a_tripod_of_hinged_beams_is_a_truss():
    feet = [(3000 * np.cos(angle), 3000 * np.sin(angle), 0) for angle in np.radians([10, 130, 250])]
    mesh = frame(**{f"leg{number}": [foot, (0, 0, 4000)] for number, foot in enumerate(feet)})
    hinges = [tf.Hinge(at=(0, 0, 4000), release=["M", "M_lateral", "T"]), tf.Hinge(on={"z": 0})]
    beam = tf.Beam(name="legs", material="timber", diameter=150, hinges=hinges)
    parts = {
        "supports": [tf.Support(on={"z": 0}, **BUILT_IN)],
        "loads": [tf.Load(at=(0, 0, 4000), force=(0, 0, -1200))],
    }
    legs = solve(mesh, beam, **parts).cases.main.members.legs
    assert (legs.N_min, legs.N_max, legs.M_max, legs.M_min) == pytest.approx((-500, -500, 0, 0), abs=1e-6)


def on_a_bed(cells, count):
    mesh = frame(cells, count, reverse=True, beam=[(-24000, 0), (0, 0), (24000, 0)])
    parts = {
        "springs": [tf.Spring(on="beam", per="length", ux=1, uy=4)],
        "loads": [tf.Load(at=(0, 0), force=(0, -1e3))],
    }
    return solve(mesh, tf.Beam(name="beam", EA=EA, EI=EI, GA="rigid"), **parts)


@pytest.mark.parametrize(("cells", "order"), [("line", 2), ("line3", 4)])
def test_a_beam_on_an_elastic_bed(cells, order):
    """Hetényi's infinite beam, whose waves are 1000 mm long to the radian."""
    coarse, fine = on_a_bed(cells, 96), on_a_bed(cells, 192)
    errors = [results.cases.main.probe(at=(0, 0)).u[1] / -0.125 - 1 for results in (coarse, fine)]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.1)
    assert fine.cases.main.members.beam.M_max == pytest.approx(250e3, rel=2e-3)
    assert not coarse.warnings
    assert "at most 350 mm apart" in on_a_bed(cells, 24).warnings[0]


def test_two_beams_with_slip_between_them():
    """The gamma method is exact under a sine load."""
    mesh = frame("line3", 40, weld=False, lower=SPAN, upper=SPAN)
    beams = [tf.Beam(on=on, EA=EA, EI=EI, GA="rigid", offset=(0, y)) for on, y in (("lower", -100), ("upper", 100))]
    case = solve(
        mesh,
        *beams,
        ties=[tf.Tie(between=("lower", "upper"), components=["uy"])],
        springs=[tf.Spring(between=("lower", "upper"), per="length", ux=200)],
        supports=[tf.Support(on={"x": x}, uy=0) for x in (0, L)] + [tf.Support(on={"x": L / 2}, ux=0)],
        loads=[tf.Load(on="upper", line_load=(0, formula(f"-sin(pi * x / {L})")))],
    ).cases.main
    gamma = 1 / (1 + (np.pi / L) ** 2 * EA / 2 / 200)
    curvature = (L / np.pi) ** 2 / (2 * EI + gamma * EA / 2 * 200**2)
    assert case.probe(at=(L / 2, 0)).u[1] == pytest.approx(-curvature * (L / np.pi) ** 2, rel=2e-3)
    assert case.members.lower.N_max == pytest.approx(gamma * EA * 100 * curvature, rel=2e-3)


@pytest.mark.parametrize("kind", [tf.Bar, tf.Beam])
@pytest.mark.parametrize("cells", CELLS)
def test_a_member_on_an_edge_stretches_with_it(cells, kind):
    member = kind(on="bottom", material="timber", width=50, depth=20)
    supports = [tf.Support(on="left", ux=0), tf.Support(at=(0, 0), uy=0), tf.Support(on="right", ux=0.4)]
    timber = tf.PlaneStress(material="timber", thickness=100)
    case = solve(rectangle(cells, jitter=0.2), timber, member, supports=supports).cases.main
    assert (case.members.bottom.N_min, case.members.bottom.N_max) == pytest.approx((12e3, 12e3))
    assert case.reactions.right.force[0] == pytest.approx(12 * 21e3)


def test_a_beam_continues_plane_cells_through_a_rigid_end():
    mesh = joined(wall=rectangle(nx=8), beam=frame(beam=[(400, 100), (L, 100)]))
    sections = (
        tf.PlaneStress(material="timber", thickness=100),
        tf.Beam(on="beam.beam", material="timber", width=100, depth=200),
    )
    parts = {"supports": [tf.Support(on="wall.left", ux=0, uy=0)], "loads": [tf.Load(at=(L, 100), moment=1e6)]}
    with pytest.raises(tf.MechanismError):
        solve(mesh, *sections, **parts)
    case = solve(mesh, *sections, rigid=[tf.Rigid(name="end", on="wall.right", at=(400, 100))], **parts).cases.main
    assert case.probe(at=(L, 100)).u[1] == pytest.approx(1e6 * L**2 / (2 * 12000 * 100 * 200**3 / 12))


def test_two_sections_on_one_line_get_a_warning():
    sections = tf.Beam(**GIVEN), tf.Bar(on="beam", EA=EA)
    results = solve(frame(beam=SPAN), *sections, supports=SIMPLE, loads=[tf.Load(on="beam", line_load=(0, -1))])
    assert "sections[2] shares lines with sections[1]" in results.warnings[0]


def test_a_beam_without_a_place_on_plane_cells_gets_a_warning():
    sections = tf.PlaneStress(material="timber", thickness=100), tf.Beam(**GIVEN)
    results = solve(rectangle(), *sections, supports=[tf.Support(on="left", ux=0, uy=1)])
    assert "sections[2] has no `on`" in results.warnings[0]


def test_a_bar_that_a_joint_cuts_gets_a_warning():
    sections = tf.PlaneStress(material="timber", thickness=100), tf.Bar(on="bottom", EA=EA)
    joints = [tf.Joint(name="joint", on={"x": 200}, slip_stiffness=1, opening_stiffness=1)]
    results = solve(rectangle(), *sections, joints=joints, supports=[tf.Support(on="left", ux=0, uy=1)])
    assert "sections[2] meets a crack or joint" in results.warnings[0]


def test_section_forces_are_in_the_vtu_file(tmp_path):
    mesh, loads = frame(reverse=True, beam=SPAN), [tf.Load(on="beam", line_load=(0, -2))]
    fields = nodal_fields(solve(mesh, supports=SIMPLE, loads=loads), tmp_path)
    assert fields["M"] == pytest.approx(fields["x"] * (L - fields["x"]), abs=1)
    assert fields["V"] == pytest.approx(L - 2 * fields["x"], abs=1e-3)
