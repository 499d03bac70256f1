"""Diffusion against Fourier series and finite differences, and the stresses that it causes."""

import xml.etree.ElementTree as ET

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import timberfem as tf
from tests.support import CELLS, QUADRATIC, STEEL, formula, mapped, nodal_fields, read_vtu, rectangle, vtk_arrays

WOOD = tf.Material(E0=12600, E90=420, G=780, nu=0, shrinkage_0=0, shrinkage_90=0.0025)
HELD = {"equilibrium_moisture": 6, "held": True}
SIDES = ["left", "right"]
SUPPORTS = [tf.Support(on="bottom", uy=0), tf.Support(at=(0, 0), ux=0)]


def model(mesh, surfaces, probes=None, grain=0, parts=None, **analysis):
    return tf.Model.parse(
        {
            "mesh": mesh,
            "materials": {"wood": WOOD},
            "sections": [tf.PlaneStress(material="wood", thickness=100, grain=grain)],
            "probes": [tf.Probe(name=name, at=at) for name, at in (probes or {}).items()],
            "analysis": {"type": "moisture", "days": 30, "initial_moisture": 12, "surfaces": surfaces} | analysis,
        }
        | (parts or {})
    )


def left_over(width, diffusion, x=None):
    """The share of a sudden change that has not yet arrived at x, or on average (Crank 1975, eqs. 4.17, 4.18)."""
    waves = np.pi * np.arange(1, 400, 2)
    decay = np.exp(-diffusion * (waves / width) ** 2)
    return decay @ (8 / waves**2 if x is None else 4 / waves * np.sin(waves * x / width))


@pytest.mark.parametrize("cells", [*CELLS, CELLS], ids=str)
def test_rectangle_dries_as_the_product_of_two_slabs(cells):
    n = 1 if cells in QUADRATIC else 3
    mesh = rectangle(cells, 7 * n, 10 * n, 140, 200, jitter=0.15)
    last = model(mesh, [HELD], {"a": (45, 80)}, diffusivity=18, days=60, times=[60]).solve().moisture
    assert last.probes.a == pytest.approx(6 + 6 * left_over(140, 1080, 45) * left_over(200, 1080, 80), abs=0.02)
    assert last.mean == pytest.approx(6 + 6 * left_over(140, 1080) * left_over(200, 1080), abs=0.01)


@pytest.mark.parametrize("cells", CELLS)
def test_convergence_rate(cells):
    errors = []
    for n in (6, 12):
        strip = model(rectangle(cells, n, 1, 140, 140 / n), [HELD | {"on": SIDES}], diffusivity=18, tolerance=1e-5)
        errors.append(strip.solve().moisture.mean - 6 - 6 * left_over(140, 540))
    assert np.log2(errors[0] / errors[1]) > (3.5 if cells in QUADRATIC else 1.8)


def test_the_error_in_time_is_within_the_tolerance():
    mesh, steps = rectangle("quad9", 70, 1, 140, 2), []
    for tolerance in (1e-2, 1e-4):
        results = model(mesh, [HELD | {"on": SIDES}], {"a": (20, 1)}, diffusivity=18, tolerance=tolerance).solve()
        errors = [record.probes.a - 6 - 6 * left_over(140, 18 * record.time, 20) for record in results.history]
        assert np.abs(errors).max() < tolerance
        steps.append(len(results.steps.time))
    assert steps[0] < steps[1] < 150


def test_varying_diffusivity_and_two_climates_match_finite_differences():
    table = [[0, 12], [10, 26], [20, 26], [20, 5]]
    surfaces = [
        {"on": "left", "equilibrium_moisture": table},
        {"on": {"x": 60}, "equilibrium_moisture": 8, "surface_rate": "0.01 1/h"},
    ]
    results = model(rectangle("quad9", 30, 1, 60, 2), surfaces, {"a": (6, 1), "b": (30, 0)}).solve()

    def rate(time, u):
        flux = 12 * np.exp(0.02 * (u[1:] + u[:-1])) * np.diff(u) / 0.5
        climate = np.interp(time, [0, 10], [12, 26]) if time < 20 else 5
        return [0.72 * (climate - u[0]), *np.diff(flux) / 0.5, 0.24 * (8 - u[-1])]

    times = [record.time for record in results.history]
    exact = solve_ivp(rate, (0, 30), np.full(121, 12.0), "LSODA", times, rtol=1e-8, lband=1, uband=1).y
    computed = np.array([(*record.probes.values(), record.mean) for record in results.history]).T
    assert computed == pytest.approx(np.array([exact[12], exact[60], np.trapezoid(exact, axis=0) / 120]), abs=3e-3)
    assert results.assumed["analysis.surfaces[1].equilibrium_moisture"].value == 5


def test_diffusion_along_the_grain():
    mesh = rectangle("quad9", 7, 10, 140, 400)
    last = model(mesh, [HELD], {"a": (70, 200)}, grain=90, diffusivity=18, along_grain=10).solve().moisture
    assert last.probes.a == pytest.approx(6 + 6 * left_over(140, 540, 70) * left_over(400, 5400, 200), abs=0.005)


def test_a_sealed_body_keeps_its_water():
    mesh = rectangle("triangle6", 4, 2, 40, 20, regions={"thin": lambda x, y: x < 20, "thick": lambda x, y: x > 20})
    sections = [tf.PlaneStress(on=on, material="wood", thickness=t) for on, t in (("thin", 10), ("thick", 30))]
    results = model(mesh, [], parts={"sections": sections}, initial_moisture=formula("8 + x / 4"), days=300).solve()
    mean = (10.5 + 3 * 15.5) / 4
    assert results.steps.mean == pytest.approx([mean] * len(results.steps.mean), abs=1e-4)
    assert (results.moisture.min, results.moisture.max) == pytest.approx((mean, mean), abs=1e-3)


@pytest.mark.parametrize("cells", CELLS)
def test_a_front_that_the_mesh_cannot_hold_is_bounded_and_reported(cells):
    probes = {str(x): (x, 10) for x in range(0, 70, 5)}
    results = model(rectangle(cells, 4, 1, 140, 35), [HELD | {"on": SIDES}], probes, times=[0.05]).solve()
    assert (results.history[0].min, results.history[0].max) == (6, 12)
    assert all(6 <= value <= 12 for values in results.steps.probes.values() for value in values)
    assert "too coarse for the moisture front up to day 0.05" in results.warnings[0]


def test_stress_in_a_deep_section_with_loads_and_a_combination(tmp_path):
    mesh = mapped(rectangle("quad9", 14, 20, 140, 600), lambda x, y: (70 - 70 * np.cos(np.pi * x / 140), y))
    parts = {
        "supports": [SUPPORTS[0], tf.Support(at=(140, 0), ux=0)],
        "loads": [tf.Load(on="top", traction=(0, 0.2), case="pull")],
        "combinations": {"both": {"pull": 2, "main": 0.5}},
    }
    deep = model(mesh, [HELD | {"on": SIDES}], {"side": (0, 0), "centre": (70, 0)}, parts=parts, diffusivity=18)
    results = deep.solve()
    for record in results.history[4::5]:
        mean, centre = (6 * left_over(140, 18 * record.time, x) for x in (None, 70))
        stresses = [probe.stress.yy for probe in record.cases.main.probes.values()]
        assert stresses == pytest.approx([1.05 * mean, 1.05 * (mean - centre)], rel=0.01)
        assert record.cases.pull.probes.side.stress.yy == pytest.approx(0.2)
        assert record.cases.both.probes.side.stress.yy == pytest.approx(0.4 + stresses[0] / 2)
    assert results.cases.to_dict() == results.history[-1].cases.to_dict()
    assert not results.warnings

    results.write(tmp_path)
    series = [(float(e.get("timestep")), e.get("file")) for e in ET.parse(tmp_path / "results.pvd").iter("DataSet")]
    assert [time for time, _ in series] == [record.time for record in results.history]
    arrays = vtk_arrays(read_vtu(tmp_path / series[4][1]).GetPointData())
    assert arrays["moisture"].max() == results.history[4].max and "sigma_90 (both)" in arrays
    deep.export(tmp_path / "model")
    assert tf.read_model(tmp_path / "model" / "model.toml").solve().cases.to_dict() == results.cases.to_dict()


def test_complete_drying_equals_a_moisture_change_with_steel_and_a_crack(tmp_path):
    regions = {"timber": lambda x, y: x > 10, "plate": lambda x, y: x < 10}
    mesh = rectangle("quad8", 8, 4, 80, 40, regions=regions, curves={"crack": lambda x, y: (y == 20) & (x > 30)})
    parts = {
        "materials": {"wood": WOOD.replace(GIc=0.3, GIIc=0.9), "steel": STEEL},
        "sections": [
            tf.PlaneStress(on=on, material=m, thickness=100, grain=0)
            for on, m in (("timber", "wood"), ("plate", "steel"))
        ],
        "supports": [*SUPPORTS, tf.Support(on="top", uy=0)],
        "cracks": [tf.Crack(name="crack", on="crack")],
    }
    drying = model(mesh, [HELD], {"a": (15, 10), "steel": (5, 10)}, parts=parts, on="timber", days=500, times=[500])
    results = drying.solve()
    direct = (
        drying.replace(analysis=tf.LinearAnalysis(), loads=[tf.Load(on="timber", moisture_change=-6)])
        .solve()
        .cases.main
    )
    assert results.cases.main.cracks.crack.GI_mean == pytest.approx(direct.cracks.crack.GI_mean, rel=1e-4)
    assert results.cases.main.probes.a.stress.yy == pytest.approx(direct.probes.a.stress.yy, rel=1e-4)
    assert list(results.moisture.probes) == ["a"]
    fields = nodal_fields(results, tmp_path)
    assert np.isnan(fields["moisture"][fields["x"] < 10]).all()
    assert fields["moisture"][fields["x"] > 10] == pytest.approx(6, abs=1e-3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"initial_moisture": 0.12}, r"analysis.initial_moisture: 0.12 % is outside .* write 12"),
        ({"initial_moisture": formula("12 + x / 10")}, r"analysis.initial_moisture: at node .* 52 % is outside"),
        ({"surfaces": [{"equilibrium_moisture": 30}]}, r"surfaces\[1\].equilibrium_moisture: 30 % is outside"),
        ({"surfaces": [{"equilibrium_moisture": [[0, 9], [5, 3]]}]}, "equilibrium_moisture: row 2: 3 % is outside"),
        ({"surfaces": [{"equilibrium_moisture": [[5, 9], [2, 8]]}]}, "row 2: times"),
        ({"surfaces": [HELD | {"surface_rate": 1}]}, "not both"),
        ({"surfaces": [HELD, HELD | {"on": "top"}]}, r"surfaces\[2\]: shares the edge"),
        ({"surfaces": [HELD | {"on": "body"}]}, "group of cells"),
        ({"surfaces": [HELD | {"on": {"x": 0, "y": 0}}]}, "selects no edge"),
        ({"diffusivity": {"exponent": 4}}, "divide its exponent by 100"),
        ({"times": [10, 40]}, "beyond days"),
    ],
)
def test_faults_name_their_input(changes, message):
    with pytest.raises(tf.InputError, match=message):
        model(rectangle(), **({"surfaces": [HELD]} | changes)).solve()


def test_a_rod_is_compressed_as_by_the_same_change_of_moisture():
    rod = tf.Rod(name="rod", start=(33, 0), end=(33, 40), EA=4e6, bond=800)
    supports = [tf.Support(at=(0, 0), ux=0, uy=0), tf.Support(at=(80, 0), uy=0)]
    drying = model(rectangle("quad9", 8, 4, 80, 40), [HELD], parts={"rods": [rod], "supports": supports}, days=300)
    direct = drying.replace(analysis=tf.LinearAnalysis(), loads=[tf.Load(moisture_change=-6)]).solve().cases.main
    forces = [record.cases.main.rods.rod.force_middle for record in drying.solve().history]
    assert 0 > forces[0] > forces[1]
    assert forces[-1] == pytest.approx(direct.rods.rod.force_middle, rel=1e-4)
    assert "leaves out its rods" in drying.replace(supports=()).solve().warnings[0]


def test_a_mesh_without_an_inside_is_refused():
    with pytest.raises(tf.InputError, match="every node lies on a surface"):
        model(rectangle("quad", 4, 1), [HELD]).solve()
