"""Every kind of load, load cases and combinations, against statics and closed forms."""

import numpy as np
import pytest

import timberfem as tf
from tests.support import (
    CELLS,
    STEEL,
    TIMBER,
    formula,
    joined,
    mapped,
    nodal_fields,
    plane_components,
    plane_model,
    quarter_ring,
    rectangle,
    rotation,
    turned,
)

CLAMP = tf.Support(on="left", ux=0, uy=0)
PIN_AND_ROLLER = [tf.Support(at=(0, 0), ux=0, uy=0), tf.Support(at=(400, 0), uy=0)]
WOOD = TIMBER.replace(density=500, shrinkage_0=0.0001, shrinkage_90=0.0025)
WEIGHT = 500e-9 * 9.81  # N/mm³


def resultant(mesh, *loads, **parts):
    """Fx, Fy and the moment about the origin of some loads, as the clamp on the left takes them."""
    case = plane_model(mesh, WOOD, supports=[CLAMP], loads=loads, **parts).solve().cases.main
    assert case.balance < 1e-10
    return -np.array([*case.reactions.left.force[:2], case.reactions.left.moment[2]])


@pytest.mark.parametrize("cells", ["triangle", "quad8", CELLS], ids=str)
@pytest.mark.parametrize(
    ("load", "expected"),
    [
        ({"at": (400, 200), "force": (30, "-0.05 kN")}, (30, -50, -50 * 400 - 30 * 200)),
        ({"at": (0, 0), "force": (30, -50)}, (30, -50, 0)),
        ({"on": "right", "force": (30, -50)}, (30, -50, -50 * 400 - 30 * 100)),
        ({"on": ["top", "right"], "force": (0, 60)}, (0, 60, 40 * 200 + 20 * 400)),
        ({"on": ["top", "boundary"], "line_load": (0, 1)}, (0, 1200, 1200 * 200)),
        ({"on": "body", "force": (30, -50)}, (30, -50, -50 * 200 - 30 * 100)),
        ({"on": {"y": 200, "x": (130, 170)}, "force": (0, -50)}, (0, -50, -50 * 150)),
        ({"on": {"y": 200, "x": (130, 350)}, "line_load": (0, -2)}, (0, -440, -440 * 240)),
        ({"on": {"x": 400, "y": (-50, 30)}, "pressure": 1}, (-3000, 0, 3000 * 15)),
        ({"on": "right", "moment": "2 kNm"}, (0, 0, 2e6)),
        ({"on": "body", "moment": (0, 0, -7e3)}, (0, 0, -7e3)),
        ({"on": "top", "line_load": (0, formula("-x / 100"))}, (0, -800, -800 * 800 / 3)),
        ({"on": "top", "line_load": (0, formula("sin(pi * x / 400)"))}, (0, 800 / np.pi, 200 * 800 / np.pi)),
        ({"on": "top", "traction": (0.1, -0.2)}, (4000, -8000, -8000 * 200 - 4000 * 200)),
        ({"on": "body", "traction": (0, 0.01)}, (0, 800, 800 * 200)),
        ({"on": "bottom", "pressure": 0.2}, (0, 8000, 8000 * 200)),
        ({"on": "boundary", "pressure": formula("(300 - y) / 1e4")}, (0, 800, 800 * 200)),
        ({"gravity": True}, (0, -8e6 * WEIGHT, -8e6 * WEIGHT * 200)),
        ({"gravity": (9.81, 0)}, (8e6 * WEIGHT, 0, -8e6 * WEIGHT * 100)),
    ],
    ids=lambda value: "-".join(value) if isinstance(value, dict) else "",
)
def test_resultant(cells, load, expected):
    computed = resultant(rectangle(cells, 4, 3, jitter=0.2), tf.Load(**load))
    assert computed == pytest.approx(expected, abs=1e-8 * np.abs(expected).max())


@pytest.mark.parametrize("slope", [30, 150])
def test_loads_on_plan(slope):
    rafter, cosine = turned(rectangle(), slope), abs(np.cos(np.radians(slope)))
    assert resultant(rafter, tf.Load(on="top", line_load=(0, -2)))[1] == pytest.approx(-800)
    assert resultant(rafter, tf.Load(on="top", line_load=(0, -2), on_plan=True))[1] == pytest.approx(-800 * cosine)
    assert resultant(rafter, tf.Load(on="top", traction=(0, -2), on_plan=True))[1] == pytest.approx(-8e4 * cosine)


@pytest.mark.parametrize("cells", CELLS)
@pytest.mark.parametrize("mirror", [1, -1])
def test_pressure_all_round_a_curved_body_is_hydrostatic(cells, mirror, tmp_path):
    mesh = mapped(quarter_ring(cells, 4, 2, 100, 200), lambda x, y: (mirror * x, y))
    supports = [tf.Support(on="left", ux=0), tf.Support(on="right", uy=0)]
    results = plane_model(mesh, grain=20, supports=supports[:1], loads=[tf.Load(on="boundary", pressure=3)])
    results = results.replace(materials={"material": STEEL}, supports=supports).solve()
    assert np.abs(nodal_fields(results, tmp_path)["stress"] - [-3, -3, 0, 0, 0, 0]).max() < 1e-9


def test_weight_and_traction_follow_each_section():
    mesh = rectangle(regions={"near": lambda x, y: x < 100, "far": lambda x, y: x > 100})
    model = tf.Model(
        mesh=mesh,
        materials={"wood": WOOD, "steel": STEEL.replace(density=7850)},
        sections=[
            tf.PlaneStress(on="near", material="steel", thickness=10),
            tf.PlaneStress(on="far", material="wood", thickness=80),
        ],
        supports=[CLAMP],
        loads=[tf.Load(gravity=True, case="dead"), tf.Load(on="top", pressure=1, case="snow")],
    )
    cases = model.solve().cases
    assert cases.dead.reactions.left.force[1] == pytest.approx(9.81e-9 * 200 * (7850 * 1000 + 500 * 24000))
    assert cases.snow.reactions.left.force[1] == pytest.approx(1000 + 24000)


@pytest.mark.parametrize("cells", CELLS)
def test_free_shrinkage_causes_no_stress(cells, tmp_path):
    model = plane_model(
        rectangle(cells, jitter=0.2), WOOD, grain=30, supports=PIN_AND_ROLLER, loads=[tf.Load(moisture_change=-4)]
    )
    results, strain = model.solve(), rotation(30) @ np.diag([-0.0004, -0.01]) @ rotation(30).T
    expected = [400 * strain[0, 0] + 400 * strain[0, 1], 200 * strain[1, 1], 0]
    assert results.cases.main.probe(at=(400, 200)).u == pytest.approx(expected)
    assert np.abs(nodal_fields(results, tmp_path)["stress"]).max() < 1e-9
    assert results.warnings == ()


@pytest.mark.parametrize("cells", ["quad", "triangle6", "quad9"])
def test_a_linear_moisture_profile_bends_without_stress(cells, tmp_path):
    loads = [tf.Load(moisture_change=formula("y / 50"))]
    results = plane_model(rectangle(cells), WOOD, grain=90, supports=PIN_AND_ROLLER, loads=loads).solve()
    assert results.cases.main.probe(at=(200, 0)).u[1] == pytest.approx(0.0025 / 50 * 400**2 / 8)
    assert np.abs(nodal_fields(results, tmp_path)["stress"]).max() < 1e-8


def test_restrained_shrinkage():
    supports = [tf.Support(on=["top", "bottom"], uy=0), tf.Support(on="left", ux=0)]
    case = plane_model(rectangle(), WOOD, supports=supports, loads=[tf.Load(moisture_change=-2)]).solve().cases.main
    assert plane_components(case.probe(at=(90, 60)).stress) == pytest.approx([0, 510 * 0.005, 0], abs=1e-9)


def test_plane_strain_restrains_shrinkage_out_of_the_plane():
    model = plane_model(
        rectangle("quad"), WOOD, section=tf.PlaneStrain, supports=PIN_AND_ROLLER, loads=[tf.Load(moisture_change=-2)]
    )
    probe = model.solve().cases.main.probe(at=(0, 200))
    assert probe.stress.zz == pytest.approx(510 * 0.005)
    assert probe.u[1] == pytest.approx(-200 * 0.005 * 1.4)


def test_moisture_in_one_half_gives_the_stresses_of_a_bimetal():
    """Timoshenko (1925): equal layers have E e / 2 on either side of the joint and E e / 4 at the faces."""
    mesh = rectangle("quad9", 20, 4, 400, 20, regions={"upper": lambda x, y: y > 10})
    loads = [tf.Load(on="upper", moisture_change=-1)]
    case = (
        plane_model(mesh, WOOD.replace(shrinkage_0=0, nu=0), grain=90, supports=PIN_AND_ROLLER, loads=loads)
        .solve()
        .cases.main
    )
    assert sorted(side.stress.xx for side in case.probe(at=(200, 10)).sides) == pytest.approx(
        [-0.6375, 0.6375], rel=1e-3
    )
    assert case.probe(at=(200, 20)).stress.xx == pytest.approx(-0.6375 / 2, rel=1e-3)


def test_cases_stay_apart_and_combinations_add_up():
    model = plane_model(
        rectangle("quad", jitter=0.2),
        WOOD,
        supports=[CLAMP, tf.Support(name="prop", at=(400, 0), uy=-0.5, case="settling")],
        loads=[tf.Load(on="top", pressure=0.3, case="snow"), tf.Load(moisture_change=-1, case="dry")],
        combinations={"all": {"snow": 1.5, "dry": 0.6, "settling": -2}},
        probes=[tf.Probe(name="inner", at=(230, 90)), tf.Probe(name="prop", at=(400, 0))],
    )
    cases = model.solve().cases

    def values(case):
        return np.array([*case.probes.inner.u, *case.probes.inner.stress.values(), *case.reactions.prop.force])

    assert [cases[name].probes.prop.u[1] for name in ("snow", "dry", "settling", "all")] == pytest.approx(
        [0, 0, -0.5, 1]
    )
    assert values(cases.all) == pytest.approx(
        1.5 * values(cases.snow) + 0.6 * values(cases.dry) - 2 * values(cases.settling)
    )
    alone = model.replace(
        supports=[CLAMP, tf.Support(name="prop", at=(400, 0), uy=0)], loads=model.loads[:1], combinations={}
    )
    assert values(alone.solve().cases.snow) == pytest.approx(values(cases.snow))


def test_a_combination_that_cancels_is_zero():
    loads = [tf.Load(on="top", pressure=0.3, case="a"), tf.Load(on="top", traction=(0, 0.1), case="b")]
    loads += [tf.Load(moisture_change=0.3, case="a"), tf.Load(moisture_change=-0.1, case="b")]
    model = plane_model(rectangle(), WOOD, supports=[CLAMP], loads=loads, combinations={"none": {"a": 1, "b": 3}})
    assert model.solve().cases.none.probe(at=(400, 0)).u == pytest.approx([0, 0, 0], abs=1e-12)


def test_a_line_load_inside_the_body_counts_once():
    mesh = rectangle(curves={"axis": lambda x, y: np.isclose(y, 100)})
    for place in ("axis", {"y": 100}):
        assert resultant(mesh, tf.Load(on=place, line_load=(0, 2)))[1] == pytest.approx(800)


def test_a_traction_between_two_thicknesses_does_not_depend_on_the_numbering():
    thin, thick = rectangle(), mapped(rectangle(), lambda x, y: (x + 400, y))
    outcomes = []
    for mesh in (joined(thin=thin, thick=thick), joined(thick=thick, thin=thin)):
        model = tf.Model(
            mesh=mesh,
            materials={"wood": WOOD},
            sections=[
                tf.PlaneStress(on=f"{part}.body", material="wood", thickness=b)
                for part, b in (("thin", 10), ("thick", 100))
            ],
            supports=[tf.Support(name="wall", on="thin.left", ux=0, uy=0)],
            loads=[tf.Load(on={"x": 400}, traction=(1, 0))],
        )
        try:
            outcomes.append(round(model.solve().cases.main.reactions.wall.force[0]))
        except tf.InputError:
            outcomes.append("refused")
    assert outcomes[0] == outcomes[1]


@pytest.mark.parametrize(
    ("load", "message"),
    [
        ({"at": (33, 0), "force": (0, 1)}, "no node lies at"),
        ({"on": "right", "force": (0, 0, 1)}, "along z"),
        ({"at": (400, 0), "moment": 1}, "cannot take a moment"),
        ({"on": "right", "moment": (1, 0, 0)}, "about z only"),
        ({"on": "body", "line_load": (0, 1)}, "acts on edges"),
        ({"on": {"x": 200}, "pressure": 1}, "no outward normal"),
        ({"on": "right", "line_load": (0, 1), "on_plan": True}, "vertical"),
        ({"on": "top", "gravity": True}, "acts on cells"),
        ({"on": "top", "moisture_change": 1}, "surface cell"),
        ({"on": ["top", "body"], "force": (0, 1)}, "mixes"),
        ({"on": "top", "pressure": formula("sqrt(x - 100)")}, "sqrt"),
    ],
)
def test_loads_that_cannot_act_are_refused(load, message):
    with pytest.raises(tf.InputError, match=rf"loads\[1\].*{message}"):
        resultant(rectangle(), tf.Load(**load))
