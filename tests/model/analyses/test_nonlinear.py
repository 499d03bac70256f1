import csv
import json
import re
from xml.etree import ElementTree

import numpy as np
import pytest

import timberfem as tf
from tests.support import TIMBER, plane_model, read_vtu, rectangle
from timberfem.cli.main import main
from timberfem.inputs.listing import input_rows
from timberfem.meshes.checking.building import build_mesh
from timberfem.meshes.mesh import Group
from timberfem.output import progress

LINE = build_mesh(
    np.array([[0, 0, 0], [1000, 0, 0.0]]), {"line": np.array([[0, 1]])}, {"bar": Group({"line": np.array([0])})}
)
SOFTENING = {"law": "multilinear", "backbone": [(1, 1000), (1.5, 0)], "unloading": "secant"}
PLASTIC = {"law": "elastic_plastic", "stiffness": 1000, "capacity": 900}
PULLED = {"supports": [tf.Support(on="bar", uy=0), tf.Support(name="pull", at=(1000, 0), ux=1)], "loads": []}


def chain(law, parts=None, **analysis):
    """A spring to the ground and a bar of 500 N/mm in series, under 1000 N times the factor."""
    model = tf.Model(
        mesh=LINE,
        sections=[tf.Bar(EA=5e5)],
        springs=[tf.Spring(name="spring", at=(0, 0), ux=law)],
        supports=[tf.Support(on="bar", uy=0)],
        loads=[tf.Load(at=(1000, 0), force=(1000, 0))],
        probes=[tf.Probe(name="spring", at=(0, 0)), tf.Probe(name="end", at=(1000, 0))],
        analysis={"type": "nonlinear", **analysis},
    )
    return model.replace(**parts or {})


def test_a_path_may_take_all_of_its_max_steps():
    assert chain(1000, step=0.25, max_steps=4).solve().cases.main.steps == 4
    with pytest.raises(tf.IncompleteError, match="max_steps = 2") as stopped:
        chain(PLASTIC | {"hardening_stiffness": 1}, control="arc_length", max_steps=2).solve()
    assert stopped.value.results.cases.main.steps == 2


def along_x(vectors):
    return np.array(vectors)[:, 0]


def test_a_linear_model_gives_its_linear_results():
    model = plane_model(
        rectangle(),
        TIMBER.replace(shrinkage_0=1e-4, shrinkage_90=2.5e-3),
        supports=[tf.Support(on="left", ux=0, uy=0), tf.Support(at=(400, 0), uy=-0.1)],
        loads=[tf.Load(on="top", pressure=0.1), tf.Load(moisture_change=-1)],
        probes=[tf.Probe(name="p", at=(230, 110))],
    )
    linear, stepped = (
        case.solve().cases.main for case in (model, model.replace(analysis={"type": "nonlinear", "step": 0.5}))
    )
    assert stepped.probes.p.stress.to_dict() == pytest.approx(linear.probes.p.stress.to_dict(), rel=1e-6)
    assert stepped.history.reactions.left.force[-1] == pytest.approx(
        linear.reactions.left.force, rel=1e-6, abs=1e-7 * 4000
    )
    assert stepped.step(1).probes.p.u == pytest.approx(np.array(linear.probes.p.u) / 2, rel=1e-6)


def test_a_force_closes_a_gap():
    case = chain({"law": "gap", "stiffness": 1000, "gap": 5}, history=[1, -1]).solve().cases.main
    assert along_x(case.history.probes.end.u)[[20, -1]] == pytest.approx([8, -8])


def test_arc_length_follows_a_snap_back():
    history = chain(SOFTENING, control="arc_length", history=[2], until=0.01).solve().cases.main.history
    stretch, end = along_x(history.probes.spring.u), along_x(history.probes.end.u)
    assert history.factor == pytest.approx(np.interp(stretch, [0, 1, 1.5], [0, 1, 0]), abs=1e-6)
    assert (max(history.factor), end.max(), end[-1]) == pytest.approx((1, 3, 1.5), rel=0.011)
    assert history.dissipated[-1] == pytest.approx(750, rel=0.011)


def test_arc_length_lands_on_a_factor_that_it_reaches():
    case = chain(PLASTIC | {"hardening_stiffness": 100}, control="arc_length").solve().cases.main
    assert (case.history.factor[-1], case.probes.spring.u[0]) == pytest.approx((1, 1.9))


def test_a_controlled_node_passes_the_peak_and_a_plateau():
    softened = chain(SOFTENING, control={"at": (0, 0), "component": "ux"}, history=[1.4]).solve().cases.main
    assert (max(softened.history.factor), softened.history.factor[-1]) == pytest.approx((1, 0.2), rel=3e-3)
    cycled = chain(PLASTIC, control={"at": (1000, 0), "component": "ux"}, history=[5, -5]).solve().cases.main
    assert cycled.history.factor[-1] == pytest.approx(-0.9)
    assert cycled.history.dissipated[-1] == pytest.approx(900 * 3 * (5 - 2.7))
    assert cycled.history.work[-1] == pytest.approx(cycled.history.stored[-1] + cycled.history.dissipated[-1], rel=2e-3)


def warned(results, words):
    return any(words in warning for warning in results.warnings)


def beam_to(end, count, section, **parts):
    rows = np.arange(count)
    points = np.linspace((0, 0), end, count + 1)
    mesh = build_mesh(points, {"line": np.column_stack([rows, rows + 1])}, {"beam": Group({"line": rows})})
    return tf.Model(mesh=mesh, sections=[tf.Beam(**section)], **parts)


@pytest.mark.parametrize(
    ("analysis", "springs"),
    [
        ({}, []),
        ({"control": "arc_length"}, []),
        ({"control": {"at": (1000, 0), "component": "ux"}}, []),
        ({}, [tf.Spring(at=(1000, 0), uy={"law": "compression_only", "stiffness": 10}, friction=0.3)]),
    ],
)
@pytest.mark.parametrize("factor", [0.98, 1.02])
def test_a_straight_column_is_unstable_beyond_euler_s_load(analysis, springs, factor):
    euler = np.pi**2 * 1e8 / 1000**2
    target = -factor * euler * 1000 / 1e7 if isinstance(analysis.get("control"), dict) else factor
    results = beam_to(
        (1000, 0),
        8,
        {"EA": 1e7, "EI": 1e8, "GA": "rigid", "large_rotations": True},
        supports=[tf.Support(at=(0, 0), ux=0, uy=0), tf.Support(at=(1000, 0), uy=0)],
        springs=springs,
        loads=[tf.Load(at=(1000, 0), force=(-euler, 0))],
        analysis={"type": "nonlinear", "history": [target], "step": abs(target) / 2, **analysis},
    ).solve()
    assert warned(results, "is unstable") == (factor > 1)


@pytest.mark.parametrize(
    "analysis", [{"step": 1.5}, {"step": 0.5}, {"history": [0.9, 1.5], "step": 0.9}, {"control": "arc_length"}]
)
def test_a_snap_through_is_warned_of_in_any_step_unless_it_is_followed(analysis):
    """Half of a shallow truss, whose limit load is EA slope³ / sqrt(27)."""
    results = beam_to(
        (1000, 50),
        1,
        {"EA": 1e7, "EI": 1e12, "GA": "rigid", "large_rotations": True},
        supports=[tf.Support(at=(0, 0), ux=0, uy=0), tf.Support(at=(1000, 50), ux=0)],
        loads=[tf.Load(at=(1000, 50), force=(0, -1e7 * 0.05**3 / 27**0.5))],
        analysis={"type": "nonlinear", "history": [1.5], **analysis},
    ).solve()
    assert warned(results, "jumps in step") == ("control" not in analysis) and not warned(results, "unstable")


@pytest.mark.parametrize("count", [4, 160])
def test_a_yielding_beam_says_when_its_elements_make_it_too_strong(count):
    """Clamped, under 95 % of its collapse load 16 M / L²."""
    moment = 300 * 20 * 40**2 / 4
    results = beam_to(
        (1000, 0),
        count,
        {"material": "steel", "width": 20, "depth": 40},
        materials={"steel": tf.Material(E=2e5, nu=0.3, plasticity={"yield_stress": 300})},
        supports=[tf.Support(at=(x, 0), ux=0, uy=0, rz=0) for x in (0, 1000)],
        loads=[tf.Load(on="beam", line_load=(0, -16 * moment / 1000**2))],
        analysis={"type": "nonlinear", "history": [0.95, 0], "step": 0.25},
    ).solve()
    (beam,) = results.cases.main.step(results.cases.main.history.factor.index(0.95)).members.values()
    assert warned(results, "too strong") == (-beam.M_min > 1.05 * moment) == (count == 4)


def test_round_off_of_a_stiff_part_hides_no_load_beyond_the_limit():
    with pytest.raises(tf.IncompleteError) as stop:
        chain(PLASTIC, {"sections": [tf.Bar(EA=1e14)]}, history=[0.92], step=0.5).solve()
    assert stop.value.results.cases.main.history.factor[-1] == pytest.approx(0.9, rel=2e-3)


def test_a_break_within_the_first_step_keeps_its_peak():
    law = {"law": "brittle", "stiffness": 1000, "capacity": 500}
    results = chain(law, PULLED, history=[5], step=2.5).solve()
    assert along_x(results.cases.main.history.reactions.pull.force).max() == pytest.approx(500, rel=0.02)
    assert warned(results, "jumps in step")


def test_springs_of_several_laws_each_keep_their_own_state():
    springs = [
        tf.Spring(name="plastic", at=(0, 0), ux=PLASTIC),
        tf.Spring(name="stop", at=(0, 0), ux={"law": "gap", "stiffness": 10, "gap": 1}),
        tf.Spring(name="soft", between=[{"x": 0}, {"x": 1000}], ux=SOFTENING),
    ]
    supports = [tf.Support(on="bar", uy=0), tf.Support(at=(0, 0), ux=2), tf.Support(at=(1000, 0), ux=3.25)]
    parts = {"springs": springs, "supports": supports, "loads": []}
    forces = chain(1.0, parts, history=[1, 0.6], step=0.2).solve().cases.main.springs
    assert [forces[name].force[0] for name in ("plastic", "stop", "soft")] == pytest.approx([-100, -2, 300])


def test_a_brittle_peak_is_found_between_the_steps():
    results = chain({"law": "brittle", "stiffness": 1000, "capacity": 1030}, PULLED, history=[6], step=2).solve()
    forces = along_x(results.cases.main.history.reactions.pull.force)
    assert (forces.max(), forces[-1]) == pytest.approx((1030, 0), rel=0.006, abs=1e-7 * 1030)
    assert any("jumps" in warning for warning in results.warnings)


def test_the_order_of_loads_counts_and_a_combination_is_no_sum():
    loads = [tf.Load(at=(1000, 0), force=(600, 0), case=case) for case in "ab"]
    law = PLASTIC | {"hardening_stiffness": 100}
    cases = chain(law, {"loads": loads, "combinations": {"both": {"a": 1, "b": 1}}}).solve().cases
    assert [case.probes.spring.u[0] for case in cases.values()] == pytest.approx([0.6, 0.6, 3.9])
    staged = chain(law, {"loads": loads}, history=[{"a": 1}, {"a": 1, "b": 1}, {"a": 1}]).solve().cases.history
    assert staged.probes.spring.u[0] == pytest.approx(3.9 - 0.6)
    held = chain(law, {"loads": loads}, constant=["a"], history=[1, 0]).solve().cases
    assert list(held) == ["b"]
    assert held.b.probes.spring.u[0] == pytest.approx(3.9 - 0.6)


def test_a_rod_pulls_out_at_its_bond_s_capacity():
    rod = tf.Rod(
        name="rod",
        start=(400, 90),
        end=(100, 90),
        EA=1e7,
        bond={"law": "elastic_plastic", "stiffness": 200, "capacity": 90},
    )
    supports = [tf.Support(on="left", ux=0, uy=0), tf.Support(on="rod.start", ux=3)]
    case = (
        plane_model(rectangle(nx=8), rods=[rod], supports=supports, analysis={"type": "nonlinear"}).solve().cases.main
    )
    assert (case.rods.rod.force_max, case.rods.rod.force_middle) == pytest.approx((90 * 300, 90 * 150), rel=1e-5)


def test_a_joint_slides_at_its_capacity():
    mesh = rectangle(curves={"middle": lambda x, y: np.isclose(y, 100)})
    joint = tf.Joint(name="j", on="middle", slip_stiffness=PLASTIC | {"capacity": 20}, opening_stiffness="rigid")
    supports = [tf.Support(on="bottom", ux=0, uy=0), tf.Support(on="top", ux=2)]
    case = plane_model(mesh, joints=[joint], supports=supports, analysis={"type": "nonlinear"}).solve().cases.main
    assert (case.joints.j.shear_force, case.reactions.top.force[0]) == pytest.approx((8000, 8000))


def test_too_much_load_keeps_the_steps_that_converged():
    with pytest.raises(tf.IncompleteError, match=r"stops in step \d+, after factor 0\.9") as failure:
        chain(PLASTIC).solve()
    results = failure.value.results
    assert not results.complete
    assert results.cases.main.history.factor[-1] == pytest.approx(0.9, rel=1e-4)
    assert "INCOMPLETE" in str(results)


def test_the_command_writes_an_incomplete_result_and_exits_with_1(tmp_path, capsys):
    chain(PLASTIC, {"probes": [tf.Probe(name="=1+1", at=(0, 0))]}, step=0.25).export(tmp_path)
    assert main(["run", str(tmp_path / "model.toml"), "-o", str(tmp_path / "out")]) == 1
    assert "stops in step" in capsys.readouterr().err
    case = json.loads((tmp_path / "out/results.json").read_text())["cases"]["main"]
    rows = list(csv.DictReader((tmp_path / "out/history.csv").read_text().splitlines()))
    assert not case["complete"]
    assert [float(row["factor"]) for row in rows] == case["history"]["factor"]
    assert float(rows[2]["probes.=1+1.u.x [mm]"]) == pytest.approx(0.5)
    frames = ElementTree.parse(tmp_path / "out/results.pvd").findall(".//DataSet")
    moved = [
        read_vtu(tmp_path / "out" / frame.get("file")).GetPointData().GetArray("displacement").GetTuple3(0)[0]
        for frame in frames
    ]
    assert moved == pytest.approx(case["history"]["factor"])


def test_progress_is_shown(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_QUIET", 0)
    chain(PLASTIC, history=[0.5]).solve()
    assert "case main, step 1, part 1 of 1, factor 0.025" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("parts", "analysis", "message"),
    [
        ({"analysis": {}}, {}, "needs .analysis. type"),
        ({}, {"constant": ["mian"]}, "did you mean 'main'"),
        ({}, {"constant": ["main"]}, "none is left"),
        ({}, {"history": [0]}, "never leaves 0"),
        ({}, {"step": 1e-6}, "more than max_steps"),
        ({}, {"control": {"on": "bar", "component": "ux"}}, "selects 2 nodes"),
        ({}, {"control": {"at": (0, 0), "component": "rz"}}, "has no rz"),
    ],
)
def test_what_cannot_be_followed_is_refused(parts, analysis, message):
    with pytest.raises(tf.InputError, match=message):
        chain(PLASTIC, parts, **analysis).solve()


def test_the_summary_gives_forces_that_were_larger_before_the_last_step():
    text = str(chain(1000, history=[2, -1, 0]).solve())
    assert re.search(r"history of spring +force x max, min +1.000, -2.000 kN", text)
    assert re.search(r"reaction spring +force x, y +0, 0 kN", text)
    assert "history of" not in str(chain(1000, history=[2]).solve())


def test_the_pictures_show_constant_loads_and_leave_out_idle_reactions():
    loads = [tf.Load(at=(0, 0), force=(500, 0), case="dead")]
    pictures = chain(1000, PULLED | {"loads": loads}, constant=["dead"]).solve()._pictures()
    assert np.array(pictures.marks["main"].forces).tolist() == [[0, 0, 0, 1, 0, 0]]
    assert {curve.label for curve in pictures.charts["history"].curves} == {"pull, x", "spring, x"}


def test_a_law_is_listed_as_it_was_given():
    rows = dict(input_rows(chain(PLASTIC).springs[0]))
    assert (rows["ux.law"], rows["ux.capacity"]) == ("elastic_plastic", "900")
    assert "ux = (law = elastic_plastic; stiffness = 1000;" in dict(input_rows(chain(PLASTIC)))["springs[1]"]


def test_a_forgotten_type_and_a_file_as_backbone_are_explained():
    with pytest.raises(tf.InputError, match="`type` is missing; these keys belong to type = 'nonlinear'"):
        chain(1000).replace(analysis={"history": [1, -1]})
    with pytest.raises(tf.InputError, match="a law reads no file"):
        chain({"law": "multilinear", "backbone": "out/results.json"})
