import math
import re
from functools import cache

import numpy as np
import pytest

import timberfem as tf
from timberfem.cli.main import main
from timberfem.design import screws
from timberfem.details import Screw
from timberfem.meshes.checking.building import build_mesh

SCREW = {"diameter": 8, "core_diameter": 5.2, "yield_moment": 20000}
THREAD = {"withdrawal_stiffness": 200, "withdrawal_capacity": 90}


def member(length=80, capacity=120, **more):
    return {"length": length, "embedment_stiffness": 1000, "embedment_capacity": capacity, **more}


def solve(*members, **inputs):
    return Screw(**SCREW | {"members": members, "large_rotations": False} | inputs).solve()


@cache
def with_rope():
    return solve(member(**THREAD), member(**THREAD), large_rotations=True)


# The inputs of each kind of joint, its members from two, and its modes.
KINDS = {
    "single": ({}, (0, 1), "abcdef"),
    "double": ({}, (0, 1, 0), "ghjk"),
    "thin": ({"plate": "thin"}, (0,), "ab"),
    "thick": ({"plate": "thick"}, (0,), "cde"),
    "central": ({"plate": "central"}, (0, 0), "fgh"),
    "two thin": ({"plate": "thin", "both_sides": True}, (0,), "jk"),
    "two thick": ({"plate": "thick", "both_sides": True}, (0,), "lm"),
}


@pytest.mark.parametrize("kind", KINDS)
def test_the_plateau_of_random_joints_is_johansen_s_in_every_mode(kind):
    inputs, order, letters = KINDS[kind]
    random, planes = np.random.default_rng(6), 1 + (len(order) == 3 or "both_sides" in inputs or kind == "central")
    wanted = list(letters)
    while wanted:
        d, (f1, f2) = random.uniform(6, 12), random.uniform(10, 35, 2)
        (t1, t2), core = d * np.exp(random.uniform(0, 2.5, 2)), d * random.uniform(0.6, 0.75)
        screw = {"diameter": d, "yield_moment": random.uniform(500, 1000) * core**3 / 6}
        pure = screw | {"shear_planes": planes, "code_factors": False}
        if "plate" in inputs:
            johansen = screws.steel_to_timber(**pure, embedment_strength=f1, length=t1, plate=inputs["plate"])
        else:
            johansen = screws.timber_to_timber(
                **pure, first_embedment_strength=f1, second_embedment_strength=f2, first_length=t1, second_length=t2
            )
        if johansen.mode not in wanted:
            continue
        wanted.remove(johansen.mode)
        members = [member(t1, f1 * d), member(t2, f2 * d)]
        results = solve(*(members[index] for index in order), **screw, core_diameter=core, **inputs)
        assert results.force == pytest.approx(planes * johansen.capacity, rel=0.02)
        assert results.formulas.johansen.capacity == pytest.approx(planes * johansen.capacity)
        assert results.stiffness == pytest.approx(results.formulas.stiffness, rel=1e-3)
        if sorted(johansen.modes.values())[1] > 1.03 * johansen.capacity:
            assert results.mode == johansen.mode


def test_hinges_lie_where_the_shear_vanishes_and_the_loads_balance():
    results = solve(member(), member(capacity=160))
    V = math.sqrt(4 * 20000 * 120 * 160 / 280)
    assert [hinge.x for hinge in results.hinges] == pytest.approx([-V / 120, V / 160], abs=0.5)
    assert [hinge.part for hinge in results.hinges] == ["member1", "member2"]
    along = {key: np.array(values) for key, values in results.along.items()}
    assert np.abs(along["M"]).max() == pytest.approx(20000, rel=0.005)
    assert np.abs(along["V"]).max() == pytest.approx(V, rel=0.03)
    assert np.interp([-5, 5], along["x"], along["embedment"]) == pytest.approx([120, -160])
    assert along["uy"][0] - along["uy"][-1] == pytest.approx(15, abs=0.3)


def test_the_rope_effect_is_split_into_its_causes():
    results = with_rope()
    assert results.rope_effect.force_without == pytest.approx(math.sqrt(2 * 20000 * 120), rel=0.005)
    assert results.rope_effect.friction == pytest.approx(0.25 * results.axial_force)
    assert sum(results.rope_effect.values()) == pytest.approx(results.force)
    x, q = np.array(results.along.x), np.array(results.along.withdrawal)
    assert q[x > 0].mean() * 80 == pytest.approx(results.axial_force, rel=1e-4)
    assert results.formulas.second_order_shear == pytest.approx(1.05 * results.shear, rel=0.01)
    assert results.mode == "f"
    assert not results.warnings


def test_the_error_estimate_covers_the_error():
    coarse = solve(member(40), plate="thick", mesh_size=4)
    exact = 120 * 40 * (math.sqrt(2 + 4 * 20000 / (120 * 40**2)) - 1)
    assert 0.002 < abs(coarse.force / exact - 1) <= coarse.error_estimate < 0.05


def test_a_head_spring_anchors_a_smooth_shank():
    members = member(40, withdrawal_capacity=0), member(**THREAD)
    free = solve(*members, large_rotations=True, tolerance=0.2)
    held = solve(*members, large_rotations=True, head_stiffness=5000, head_capacity=1500, tolerance=0.2)
    assert free.axial_force == 0
    assert any("no rope effect" in warning for warning in free.warnings)
    assert held.axial_force == pytest.approx(1500, rel=1e-4)
    assert held.formulas.eurocode.withdrawal == 1500


def test_the_core_carries_no_more_than_its_tensile_strength():
    members = [member(200, **THREAD)] * 2
    results = solve(*members, yield_moment=None, tensile_strength=600, slip=0.04)
    assert results.formulas.eurocode.withdrawal == pytest.approx(600 * math.pi * 5.2**2 / 4)


def test_double_shear_with_a_rope_effect_counts_both_planes():
    outer = member(50, withdrawal_stiffness=200, withdrawal_capacity=20)
    results = solve(outer, member(**THREAD), outer, large_rotations=True, tolerance=0.02)
    assert results.axial_force == pytest.approx(2 * 20 * 50, rel=0.03)
    assert results.force == pytest.approx(results.shear + 0.25 * results.axial_force)


def test_a_gap_lengthens_the_lever():
    results = solve(member(), member(), gap=10)  # two hinges: V (V / p + gap) = 2 M_y
    assert results.force == pytest.approx(60 * (math.sqrt(100 + 8 * 20000 / 120) - 10), rel=0.005)
    assert "johansen" not in results.formulas
    hollow = {key: value for key, value in member().items() if key != "length"}
    layered = solve(member(), hollow | {"layers": [{"length": 10, "gap": True}, {"length": 80}]})
    assert layered.force == pytest.approx(results.force, rel=1e-5)


def test_layers_agree_with_limit_analysis():
    layers = [{"length": 10, "embedment_capacity": 60}, {"length": 70}]
    results = solve({"layers": layers, "embedment_stiffness": 1000, "embedment_capacity": 180}, plate="thin")
    depth = math.sqrt(100 + (20000 - 60 * 50) / 90)  # the moment of the loads above the hinge, about the plate, is M_y
    assert results.force == pytest.approx(600 + 180 * (depth - 10), rel=0.005)
    assert (results.mode, results.hinges[0].x) == ("b", pytest.approx(depth, abs=0.5))


def test_clt_is_weaker_across_the_grain_by_the_bolt_rule():
    thick = {"diameter": 12, "core_diameter": 7, "slip": 0.04, "plate": "thin"}
    results = solve({"layers": "20/20/20", "material": "C24"}, **thick, embedment_model="ec5")
    along = 0.082 * (1 - 0.077) * 350 * 7.7
    capacities = [layer.embedment_capacity for layer in results.layers.values()]
    assert capacities == pytest.approx([along, along / (1.35 + 0.015 * 7.7), along])
    blind = solve({"layers": "20/20/20", "material": "C24"}, **thick)
    assert any("no account of load_to_grain" in warning for warning in blind.warnings)


def test_a_density_gives_the_published_values_and_lists_them():
    results = solve(*[{"length": 100, "density": 420}] * 2)
    assert results.stiffness == pytest.approx(420**1.5 * 8 / 23, rel=0.002)
    assert results.force == pytest.approx(math.sqrt(2 * 20000 * 21.102 * 8), rel=0.005)
    for key in ("embedment_stiffness", "embedment_capacity", "withdrawal_capacity", "axis_to_grain"):
        assert f"members[2].{key}" in results.assumed
    assert set(results.formulas.models) == {"blass_mean", "blass_k", "eta", "eta_predrilled", "ec5"}


@pytest.mark.parametrize("curve", [[(0, 0), (1, 1600), (5, 2400)], [(0.5, 100), (1, 1600), (5, 2400)]])
def test_a_measured_curve_comes_back_from_a_stiff_screw(curve):
    specimen = {"length": 8, "embedment_curve": curve, "specimen_thickness": 16}
    results = solve(specimen, plate="thick", both_sides=True, slip=3)
    assert results.force == pytest.approx(2000 / 2, rel=0.002)


def test_the_curve_is_a_law_for_springs_and_walls():
    results = with_rope()
    mesh = build_mesh([[0, 0], [100, 0]], {"line": [[0, 1]]}, {})
    model = tf.Model(
        mesh=mesh,
        sections=[tf.Bar(on={"y": 0}, EA=1e6)],
        springs=[tf.Spring(name="screw", at=(0, 0), ux={"law": "multilinear", "backbone": results})],
        supports=[tf.Support(on={"y": 0}, ux=1, uy=0)],
        analysis={"type": "nonlinear", "history": [10]},
    )
    assert -model.solve().cases.main.springs.screw.force[0] == pytest.approx(4547, rel=0.01)
    panels = {"panels": 2, "panel_width": 1200, "height": 2400, "layers": "40/20/40", "connectors": 10, "drift": 20}
    wall = tf.details.ShearWall(**panels, base_stiffness=1000, hold_down_stiffness=1e4, backbone=results)
    assert np.array(wall.backbone) == pytest.approx(np.column_stack([results.curve.slip, results.curve.force])[1:])
    assert wall.solve().force > 0


def test_the_command_line(capsys):
    members = '[{length = 60, material = "C24"}]'
    flags = ["--diameter", "8", "--core-diameter", "5.2", "--tensile-strength", "600", "--members", members]
    assert main(["screw", *flags, "--plate", "thin", "--slip", "0.02"]) == 0
    printed = capsys.readouterr().out
    assert float(re.search(r"yield_moment +([\d.]+) Nmm", printed)[1]) == pytest.approx(0.3 * 600 * 5.72**2.6, abs=0.1)
    assert "may yet change" in " ".join(printed.split())


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"core_diameter": 9}, "core is thicker than the thread"),
        ({"members": [member(load_to_grain=30, axis_to_grain=30)] * 2}, r"members\[1\].*impossible pair of angles"),
        (
            {"members": [member(), {"density": 420, "axis_to_grain": 45, "layers": "20/20"}]},
            r"members\[2\].layers\[1\].*impossible pair of angles",
        ),
        ({"members": [member(), {"density": 420, "load_to_grain": 90, "layers": "20/20"}]}, "would be lost"),
        ({"members": [member()]}, "two or three"),
        ({"plate": "thin"}, "takes the place of the first"),
        ({"members": [member(), {"length": 80}]}, r"members\[2\]: needs a material or a density"),
        ({"members": [member(), member(embedment_curve=[(1, 100)])]}, "not both"),
        ({"members": [member(), {"length": 80, "embedment_curve": [(1, 100), (1, 200)]}]}, "must rise"),
        ({"members": [member(), {"layers": [{"length": 9, "gap": True}]}]}, "all its layers are gaps"),
        ({"members": [member(0.08)] * 2}, "check the units"),
        ({"members": [member(withdrawal_stiffness=200)] * 2}, "needs a withdrawal_capacity"),
        ({"head_capacity": 1000}, "both head_stiffness and head_capacity"),
        ({"yield_moment": None}, "yield_moment or tensile_strength"),
    ],
)
def test_bad_input_is_named(inputs, message):
    with pytest.raises(tf.InputError, match=message):
        Screw(**SCREW | {"members": [member()] * 2} | inputs).solve()


def test_a_moment_in_newton_metres_and_a_thickness_are_refused_with_a_hint():
    with pytest.raises(tf.InputError, match="write '20 Nm'"):
        solve(member(), member(), yield_moment=20)
    with pytest.raises(tf.InputError, match="thickness: unknown key; give `length`"):
        solve(member(), {"thickness": 60, "density": 420})
