"""Creep and relaxation against closed forms, and against differential equations that SciPy integrates."""

import json
import xml.etree.ElementTree as ET
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import timberfem as tf
from tests.meshes.solid_meshes import VOLUME_TYPES, box
from tests.space import CLAMPED, MATERIALS, crossed
from tests.support import CELLS, frame, read_vtu, rectangle, vtk_arrays
from timberfem.materials.laws.creep import TORATTI
from timberfem.meshes.generation import mesh_grid

PHI, TAU = 0.8, 30
SOLID = {"k_def": PHI, "time": TAU}
PLANE = [tf.PlaneStress(material="spruce", thickness=100, grain=20)]
HELD = [tf.Support(on="left", ux=0), tf.Support(at=(0, 0), uy=0)]
CYCLES = [[0, 12], [50, 20], [100, 8], [150, 20], [150, 10], [200, 14]]


def crept(t, phi=PHI, tau=TAU):
    return 1 + phi * (1 - np.exp(-t / tau))


def relaxed(t, phi=PHI, tau=TAU):
    """The standard solid under a constant strain."""
    return (1 + phi * np.exp(-(1 + phi) * t / tau)) / (1 + phi)


def model(mesh, sections, supports, loads=(), at=None, materials=MATERIALS, parts=None, **analysis):
    analysis = {"type": "creep", "days": 60, "times": [0, 20], "laws": {"spruce": SOLID}} | analysis
    probes = [] if at is None else [tf.Probe(name="p", at=at)]
    given = {"mesh": mesh, "materials": materials, "sections": sections, "supports": supports, "loads": loads}
    return tf.Model.parse(given | {"probes": probes, "analysis": analysis} | (parts or {}))


def over_time(results, value, case="main"):
    return np.array([value(record.cases[case]) for record in results.history])


def numbers(record):
    if isinstance(record, str):
        return []
    if isinstance(record, float | int):
        return [record]
    return [x for item in (record if isinstance(record, tuple) else record.values()) for x in numbers(item)]


def stresses(case):
    probe = case.probes.p
    return np.array(numbers(tuple(probe.get(key, ()) for key in ("stress", "layers", "forces", "rod_forces"))))


def _kinds():
    plate = [tf.Shell(layers=crossed(20, 20, 20, material="spruce"))]
    for cells in CELLS:
        mesh = rectangle(cells, 3, 2, jitter=0.1)
        yield f"plane-{cells}", (mesh, PLANE, {"on": "left", "ux": 0, "uy": 0}, "right", "uy", (210, 70))
        yield f"shell-{cells}", (mesh, plate, {"on": "left"} | CLAMPED, "right", "uz", (210, 70, 0))
    for cells in VOLUME_TYPES:
        mesh, solid = box(cells, (2, 1, 1), (400, 100, 60)), [tf.Solid(material="spruce", grain=(3, 1, 0))]
        yield cells, (mesh, solid, {"on": {"x": 0}, "ux": 0, "uy": 0, "uz": 0}, {"x": 400}, "uz", (130, 30, 10))
    mesh, held = rectangle("quad8", 3, 2), {"on": "left", "ux": 0, "uy": 0}
    yield "plane strain", (mesh, [tf.PlaneStrain(material="spruce")], held, "right", "uy", (210, 70))
    yield (
        "layers",
        (mesh, [tf.PlaneStress(layers=crossed(20, 30, 20, material="spruce"))], held, "right", "uy", (210, 70)),
    )
    line, end = frame(a=[(0, 0), (900, 0)]), {"x": 900}
    beam = [tf.Beam(material="spruce", width=60, depth=120)]
    yield "beam", (line, beam, {"at": (0, 0), "ux": 0, "uy": 0, "rz": 0}, end, "uy", (300, 0))
    yield "space beam", (line, beam, {"at": (0, 0, 0)} | CLAMPED, end, "uz", (300, 0, 0))
    yield (
        "bar",
        (frame(count=1, a=[(0, 0), (900, 0)]), [tf.Bar(material="spruce", area=900)], None, end, "ux", (300, 0)),
    )


@pytest.mark.parametrize("kind", dict(_kinds()).items(), ids=lambda kind: kind[0])
def test_one_material_creeps_and_relaxes_as_its_law(kind):
    """The correspondence principle: the elastic solution times one function of time."""
    mesh, sections, support, end, component, at = kind[1]
    supports = [support] if support else [{"at": (0, 0), "ux": 0}, {"on": {"y": 0}, "uy": 0}]
    force = [100.0 * (name == component) for name in ("ux", "uy", "uz")[: len(at)]]
    for more, loads, of_motion, of_stress in (
        ([], [{"on": end, "force": force}], crept(15), 1),
        ([{"on": end, component: 0.1}], [], 1, relaxed(15)),
    ):
        creeping = model(mesh, sections, supports + more, loads, at, days=15, times=[15], tolerance=1e-3)
        elastic, results = creeping.replace(analysis={}).solve().cases.main, creeping.solve()
        for value, factor in (
            (lambda case: np.array(case.probes.p.u), of_motion),
            (stresses, of_stress),
            (lambda case: np.array(numbers(case.reactions)), of_stress),
        ):
            expected = factor * value(elastic)
            assert value(results.cases.main) == pytest.approx(expected, abs=2e-3 * np.abs(expected).max())
        assert results.creep.factorisations == 1


@pytest.mark.parametrize("tolerance", [3e-3, 3e-5])
def test_the_error_estimate_covers_the_error(tolerance):
    supports = [*HELD, tf.Support(on="right", ux=0.1)]
    times = [0, 1, 10, 100, 1000, 9131]
    laws = {"spruce": {"compliances": TORATTI.chain.compliances.tolist(), "times": TORATTI.chain.times.tolist()}}
    results = model(rectangle("quad", 1, 1), PLANE, supports, days=9131, times=times, laws=laws, tolerance=tolerance)
    results = results.solve()
    force = over_time(results, lambda case: case.reactions.right.force[0])
    error = np.abs(force / force[0] - TORATTI.chain.relaxation(times)).max()
    assert error < results.creep.error_estimate < 20 * tolerance


@pytest.mark.parametrize(
    ("law", "phi"),
    [
        ({"compliances": [0.3, 0.5], "times": [2, "3 years"]}, 0.3 - 0.5 * np.expm1(-60 / 1095.75)),
        ({"law": "burgers", "flow_time": 200} | SOLID, crept(60) - 1 + 0.3),
        ({"law": "maxwell", "flow_time": 2}, 30),
        ({"law": "root", "k_def": 2.5, "rate": 0.2}, -2.5 * np.expm1(-0.2 * 60**0.5)),
        ({"law": "power", "factor": 0.14, "exponent": 0.27}, 0.14 * 60**0.27),
    ],
)
def test_named_laws(law, phi):
    loads = [tf.Load(on="right", force=(1e3, 0))]
    results = model(rectangle("quad", 1, 1), PLANE, HELD, loads, (400, 0), laws={"spruce": law}).solve()
    u = over_time(results, lambda case: case.probes.p.u[0])
    assert u[-1] / u[0] == pytest.approx(1 + phi, rel=1e-3)


def test_a_beam_recovers_after_unloading_also_between_its_nodes():
    supports = [tf.Support(at=(0, 0), ux=0, uy=0), tf.Support(at=(4000, 0), uy=0)]
    loads = [tf.Load(on="a", line_load=(0, -2), case="snow"), tf.Load(on="a", line_load=(0, -1), case="dead")]
    factors = {"snow": [[10, 1], [40, 1], [40, 0]], "dead": [[0, 0], [20, 1]]}
    beam, parts = (
        [tf.Beam(material="spruce", width=100, depth=200)],
        {"combinations": {"all": {"snow": 1.5, "dead": 2}}},
    )
    mesh = frame(count=1, a=[(0, 0), (4000, 0)])
    results = model(mesh, beam, supports, loads, (2000, 0), parts=parts, factors=factors, times=None).solve()
    t = np.array([record.time for record in results.history])
    assert t.tolist() == [0, 1, 10, 10, 20, 40, 40, 60]
    on, off = np.arange(8) >= 3, np.arange(8) >= 6
    snow = on * crept(t - 10) - off * crept(t - 40)
    ramp = lambda t: (t > 0) * ((1 + PHI) * t + PHI * TAU * np.expm1(-t / TAU)) / 20  # noqa: E731
    unit = 5 * 4000**4 / (384 * 11000 * 100 * 200**3 / 12) + 4000**2 / (8 * 690 * 100 * 200 * 5 / 6)
    deflection = over_time(results, lambda case: -case.probes.p.u[1], "all")
    assert deflection == pytest.approx(unit * (3 * snow + 2 * (ramp(t) - ramp(t - 20))), rel=1e-6)
    moment = over_time(results, lambda case: case.probes.p.forces.M, "snow")
    assert moment == pytest.approx(4e6 * (on & ~off), abs=1e-3)


def test_a_creeping_cantilever_sheds_its_load_to_an_elastic_prop():
    """The prop's force is that of two springs side by side, one of them a standard solid."""
    mesh = frame(a=[(0, 0), (2000, 0)], prop=[(2000, 0), (2000, -1000)], count=1)
    sections = [tf.Beam(on="a", material="spruce", EA=1e8, EI=7e11, GA="rigid"), tf.Bar(on="prop", EA=3e5)]
    supports = [tf.Support(at=(0, 0), ux=0, uy=0, rz=0), tf.Support(name="foot", at=(2000, -1000), ux=0, uy=0)]
    results = model(mesh, sections, supports, [tf.Load(on="a", line_load=(0, -1))], (1000, 0), tolerance=1e-5).solve()
    beam, prop, t = 3 * 7e11 / 2000**3, 300, np.array([0, 20, 60])
    first, last = 750 * prop / (prop + beam), 750 * prop / (prop + beam / (1 + PHI))
    force = last + (first - last) * np.exp(-t / TAU * (beam + prop * (1 + PHI)) / (beam + prop))
    assert over_time(results, lambda case: case.reactions.foot.force[1]) == pytest.approx(force, rel=1e-4)
    assert over_time(results, lambda case: case.probes.p.forces.M) == pytest.approx(1000 * force - 5e5, abs=50)
    assert results.assumed["creep of prop"].value == "none"


def test_a_shell_that_swells_freely_has_no_stress():
    sections, supports = [tf.Shell(material="spruce", thickness=20)], [{"at": (0, 0, 0)} | CLAMPED]
    options = {"laws": {"spruce": "toratti"}, "moisture": [[0, 8], [60, 20]], "times": [60]}
    results = model(rectangle("quad9", 3, 2, jitter=0.1), sections, supports, at=(400, 200, 0), **options).solve()
    swollen = np.array([400 * 0.01, 200 * 0.25, 0]) / 1.3 * -np.expm1(-1.3 * 0.12)
    assert results.cases.main.probes.p.u == pytest.approx(swollen, rel=3e-4, abs=1e-9)
    assert stresses(results.cases.main) == pytest.approx(0, abs=1e-7)


def test_a_body_that_flows_hands_its_whole_load_to_a_spring():
    """So soft a body needs new factorisations."""
    parts = {"springs": [{"name": "bed", "at": (900, 0), "ux": 11000}]}
    supports, loads = [{"at": (0, 0), "ux": 0}, {"on": "a", "uy": 0}], [tf.Load(at=(900, 0), force=(1e3, 0))]
    options = {"laws": {"spruce": {"law": "maxwell", "flow_time": 1}}, "days": 1000, "times": [0, 2], "parts": parts}
    bar = [tf.Bar(material="spruce", area=900)]
    results = model(frame(a=[(0, 0), (900, 0)]), bar, supports, loads, **options).solve()
    force = over_time(results, lambda case: -case.reactions.bed.force[0])
    assert force == pytest.approx(1e3 - 500 * np.exp(-np.array([0, 2, 1000]) / 2), rel=3e-4)
    assert 1 < results.creep.factorisations < results.creep.steps / 4
    assert results.assumed["creep of springs"].value == "none"


def test_prestress_is_lost_to_creep():
    rod = tf.Rod(name="tendon", start=(0, 100), end=(400, 100), EA=5e7, bond=0, anchored=True, prestress=5e4)
    ends = [tf.Rigid(name=f"{on} end", on=on, at=(x, 100)) for on, x in (("left", 0), ("right", 400))]
    sections, supports = (
        [tf.PlaneStress(material="spruce", thickness=100)],
        [{"on": "left end", "ux": 0, "uy": 0, "rz": 0}],
    )
    results = model(rectangle("quad9", 4, 2), sections, supports, parts={"rods": [rod], "rigid": ends}).solve()
    force = over_time(results, lambda case: case.rods.tendon.force_middle)
    assert force / force[0] == pytest.approx(relaxed(np.array([0, 20, 60]), PHI * 5e7 / (5e7 + 2.2e8)), rel=1e-3)


def test_a_cold_bent_shell_relaxes_with_its_utilisation():
    R = 1360
    rolled = lambda p: np.column_stack([p[:, 0], R * np.sin(p[:, 1]), R * np.cos(p[:, 1])])  # noqa: E731
    edges = {"edges": [((0, 0), (1, 0)), ((0, 1), (1, 1))]}
    mesh = mesh_grid([np.linspace(0, 600, 3)], [np.linspace(-0.7, 0.7, 7)], {"shell": [(0, 0)]}, edges, mapping=rolled)
    results = model(
        mesh,
        [tf.Shell(layers=crossed(6.7, 6.6, 6.7))],
        [{"on": "edges"} | CLAMPED],
        [tf.Load(curvature=(0, -1 / R))],
        (300, 0, R),
        parts={"strength_basis": "mean"},
        laws={"boards": {"k_def": 2.5, "time": 5}},
        times=[0, 2],
    ).solve()
    expected = 11000 * 3.3 / R * relaxed(np.array([0, 2, 60]), 2.5, 5)
    assert over_time(results, lambda case: case.probes.p.layers[1].top.sigma_0) == pytest.approx(expected, rel=2e-3)
    assert over_time(results, lambda case: case.utilisation.panel.value) == pytest.approx(expected / 24, rel=2e-3)
    assert results.creep.stress_level.boards.value == pytest.approx(expected[0] / 24, rel=1e-3)
    assert any("111 % of the strength" in warning and "day 0" in warning for warning in results.warnings)


def toratti_bar(stress=None, strain=None, swells=True):
    """Aondio 2014, eqs. 5.47-5.56, as differential equations along CYCLES: the stress and the strain at the end."""
    J, tau, J0 = np.array([0.0686, -0.0056, 0.0716, 0.0404, 0.2073, 0.5503]), [0.01, 0.1, 1, 10, 100, 5000], 1 / 11032

    def response(y, u):
        E = 14000 * (1 - 1.06 * u)
        return (stress, stress / E + y.sum()) if strain is None else (E * (strain - y.sum()), strain)

    y = np.zeros(8)
    for (t0, u0), (t1, u1) in pairwise(np.array(CYCLES) / [1, 100]):

        def rate(share, y, dt=t1 - t0, du=u1 - u0, u0=u0):
            sigma, eps = response(y, u0 + share * du)
            moist = 2.5 * (0.7 * J0 * sigma - y[6]) * abs(du), (0.00625 * swells - 1.3 * eps) * du
            return [*(J * J0 * sigma - y[:6]) / tau * dt, *moist]

        y = solve_ivp(rate, (0, 1), y, "LSODA", rtol=1e-8, atol=1e-13).y[:, -1]
    return response(y, CYCLES[-1][1] / 100)


@pytest.mark.parametrize("kind", ["plane", "solid", "shell", "bar"])
def test_toratti_under_moisture_cycles(kind):
    materials = {"spruce": tf.Material(E0=14000 * (1 - 1.06 * 0.12), E90=400, G=700, nu=0)}
    mesh, section, supports = (
        rectangle("quad", 1, 1),
        tf.PlaneStress(material="spruce", thickness=10),
        [{"on": {"y": 0}, "uy": 0}],
    )
    if kind == "solid":
        mesh, section = box("hexahedron", (1, 1, 1), (400, 200, 10)), tf.Solid(material="spruce")
    elif kind != "plane":
        section = tf.Shell(material="spruce", thickness=10) if kind == "shell" else tf.Bar(material="spruce", area=2000)
        mesh = mesh if kind == "shell" else frame(count=1, a=[(0, 0), (400, 0)])
    supports += [{"on": {"x": 0}, "ux": 0}] + [{"on": {"z": 0}, "uz": 0}] * (kind in ("solid", "shell"))
    options = {"at": (400, 0, 0), "materials": materials, "laws": {"spruce": "toratti"}, "moisture": CYCLES}
    options |= {"days": 200, "times": [200]}
    loaded = model(mesh, [section], supports, [{"on": {"x": 400}, "force": (1e4, 0, 0)}], **options).solve()
    assert loaded.cases.main.probes.p.u[0] / 400 == pytest.approx(toratti_bar(stress=5)[1], rel=5e-4)
    held = model(mesh, [section], [*supports, {"name": "end", "on": {"x": 400}, "ux": 0.4}], **options).solve()
    assert held.cases.main.reactions.end.force[0] / 2000 == pytest.approx(toratti_bar(strain=1e-3)[0], rel=3e-3)
    assert held.assumed["spruce.shrinkage_0"].value == pytest.approx(6.25e-5)


def test_moisture_cycles_deepen_the_sag_of_a_beam_but_swell_only_their_own_case():
    supports = [tf.Support(at=(0, 0), ux=0, uy=0), tf.Support(at=(4000, 0), uy=0)]
    loads, beam = [tf.Load(on="a", line_load=(0, -1), case="dead")], [tf.Beam(material="spruce", width=100, depth=200)]
    options = {"laws": {"spruce": "toratti"}, "moisture": CYCLES, "days": 200, "times": [0]}
    results = model(frame(count=3, a=[(0, 0), (4000, 0)]), beam, supports, loads, (2000, 0), **options).solve()
    first, last = over_time(results, lambda case: np.array(case.probes.p.u), "dead")
    growth = toratti_bar(stress=14000 * (1 - 1.06 * 0.12), swells=False)[1]
    assert last == pytest.approx(growth * first, rel=2e-4)
    assert results.cases.main.probes.p.u[0] == pytest.approx(2000 * 0.01 / 1.3 * -np.expm1(-1.3 * 0.02), rel=5e-3)


def test_each_case_is_judged_with_its_own_k_mod():
    loads = [tf.Load(on="right", force=(4e4, 0), case="snow")]
    supports = [*HELD, tf.Support(on="right", ux=0.1, case="bending")]
    parts = {"cases": {"snow": {"k_mod": 0.9}, "bending": {"k_mod": 0.6}}, "strength_basis": "design"}
    parts |= {"combinations": {"all": {"snow": 1.5, "bending": 1}}, "utilisation": {"k_mod_rule": "each"}}
    sections = [tf.PlaneStress(material="spruce", thickness=100)]
    results = model(rectangle("quad", 1, 1), sections, supports, loads, parts=parts).solve()
    expected = 11000 * 0.1 / 400 * relaxed(np.array([0, 20, 60])) / (14 * 0.6 / 1.3)
    assert over_time(results, lambda case: case.utilisation.norris.value, "all") == pytest.approx(expected, rel=1e-3)


def test_a_load_between_the_output_times_is_checked_for_linear_creep():
    loads, sections = [tf.Load(on="right", force=(1.4e5, 0))], [tf.PlaneStress(material="spruce", thickness=100)]
    for peak, warned in ((1, True), (0.6, False)):
        factors = {"main": [[30, 0], [35, peak], [40, 0]]}
        results = model(rectangle("quad", 1, 1), sections, HELD, loads, factors=factors).solve()
        assert results.creep.stress_level.spruce.value == pytest.approx(0.5 * peak)
        assert any("no longer linear" in warning for warning in results.warnings) == warned


def test_files_summary_and_export(tmp_path):
    loads, factors = [tf.Load(on="right", force=(1e3, 0))], {"main": [[0, 1], [20, 1], [20, 0]]}
    creeping = model(rectangle("quad9", 2, 1), PLANE, HELD, loads, (400, 0), factors=factors, times=[0, 20, 20])
    creeping.export(tmp_path)
    results = tf.read_model(tmp_path / "model.toml").solve()
    results.write(tmp_path / "out")
    sets = list(ET.parse(tmp_path / "out/results.pvd").iter("DataSet"))
    times = [float(entry.get("timestep")) for entry in sets]
    assert times == pytest.approx([0, 20, 20, 60], rel=1e-5)
    assert times[1] < times[2]
    fields = [vtk_arrays(read_vtu(tmp_path / "out" / entry.get("file")).GetPointData()) for entry in sets]
    u = np.array([np.abs(field["displacement"]).max() for field in fields])
    assert u / u[0] == pytest.approx([1, crept(20), crept(20) - 1, crept(60) - crept(40)], rel=1e-5)
    saved = json.loads((tmp_path / "out/results.json").read_text())
    assert saved["cases"] == saved["history"][-1]["cases"]
    assert "Case main over time" in str(results)
    assert "After 60 days" in str(results)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"laws": {"spruse": SOLID}}, "analysis.laws.spruse: no section has this material; did you mean 'spruce'"),
        ({"laws": {}}, "needs at least 1"),
        ({"laws": {"spruce": {"k_def": 0.6}}}, "'standard_solid' needs time"),
        ({"laws": {"spruce": {"law": "toratti", "k_def": 0.6}}}, "takes no k_def"),
        ({"laws": {"spruce": {"compliances": [1, 2], "times": [1]}}}, "laws.spruce: .* one time for each compliance"),
        ({"factors": {"snow": 1}}, "factors.snow: no load has this case"),
        ({"factors": {"main": [[5, 1], [2, 0]]}}, "row 2: times count from 0 and must not fall"),
        ({"factors": {"main": [[5, 1], [5, 0], [5, 2]]}}, "listed three times"),
        ({"moisture": 0.12}, "in per cent, so write 12"),
        ({"times": [100]}, "beyond days"),
        ({"parts": {"cracks": [{"name": "c", "on": "top"}]}}, "cracks: a creep analysis cannot have any"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(tf.InputError, match=message):
        model(rectangle("quad", 1, 1), PLANE, HELD, [tf.Load(on="right", force=(1, 0))], **changes).solve()


def test_a_creep_factor_in_per_cent_gets_a_warning():
    results = model(rectangle(), PLANE, HELD, laws={"spruce": SOLID | {"k_def": 80}}).solve()
    assert any("k_def = 80 is very high" in warning for warning in results.warnings)
