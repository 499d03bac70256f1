"""What a shell reports: section forces, the stresses of its layers, utilisation and the VTU file."""

import numpy as np
import pytest
from pytest import approx

import timberfem as tf
from tests.space import CLAMPED, FIXED, MATERIALS, SKEW, crossed, flipped, moved, solved
from tests.support import CELLS, QUADRATIC, read_vtu, rectangle, renumbered, vtk_arrays

FIVE = tf.Shell(layers=crossed(30, 30, 30, 30, 30))
EI, S = 11000 * (3 * 30**3 / 12 + 2 * 30 * 60**2), 16128  # of those five layers
ROLLING = 11000 * 30 * 60 / EI  # per shear force
ENDS = [tf.Support(on="left", **FIXED), tf.Support(on="right", uz=0)]
WALL = [tf.Support(on="left", **CLAMPED)]
CHECKED = {"strength_basis": "characteristic"}


def test_a_strip_follows_timoshenko_layer_by_layer():
    loads = [tf.Load(on="body", pressure=0.005)]
    case = solved(rectangle("quad9", 32, 1, 3000, 500), FIVE, supports=ENDS, loads=loads, **CHECKED).cases.main
    middle, end, moment = case.probe(at=(1500, 200)), case.probe(at=(0, 200)), 0.005 * 3000**2 / 8
    assert middle.u[2] == approx(-moment * (5 * 3000**2 / (48 * EI) + 1 / S), rel=1e-4)
    assert (middle.forces.m_x, end.forces.q_x) == approx((-moment, -7.5), rel=1e-3)
    faces = [layer[face].sigma_0 for layer in middle.layers[::2] for face in ("bottom", "top")]
    assert faces == approx(moment * 11000 / EI * np.array([75, 45, 15, -15, -45, -75]), rel=1e-3)
    assert end.layers[1].tau_rolling == approx(7.5 * ROLLING, rel=1e-3)
    peak = case.utilisation.panel
    assert (peak.value, peak.component) == (approx(faces[0] / 24), "sigma_0")
    assert peak.layers["section 1"][1] == approx(7.5 * ROLLING / 1.1, rel=1e-3)


@pytest.mark.parametrize("cells", QUADRATIC)
def test_shear_jumps_at_an_inner_support(cells):
    supports = [*ENDS, tf.Support(on={"x": 3000}, uz=0)]
    mesh, loads = rectangle(cells, 24, 2, 6000, 500), [tf.Load(on="body", pressure=0.005)]
    probe = solved(mesh, FIVE, supports=supports, loads=loads).cases.main.probe(at=(3000, 250))
    moment = 0.005 * 3000**2 / 8 / (1 + 3 * EI / (S * 3000**2))
    shear = 7.5 + moment / 3000
    assert sorted(side.forces.q_x for side in probe.sides) == approx([-shear, shear], rel=1e-3)
    assert probe.forces.m_x == approx(moment, rel=1e-3)


def test_shear_jumps_at_a_beam():
    mesh, beam = rectangle("quad9", 12, 2, 6000, 500), tf.Beam(on={"x": 3000}, material="steel", diameter=900)
    case = solved(mesh, FIVE, beam, supports=ENDS, loads=[tf.Load(at=(3000, 250), force=(0, 0, -500))]).cases.main
    sides = case.probe(at=(3000, 100), section="section 1").sides
    assert sorted(side.forces.q_x for side in sides) == approx([-0.5, 0.5], rel=1e-3)


@pytest.mark.parametrize("cells", ["quad9", "triangle6"])
def test_shear_jumps_under_a_line_load_that_ends_within_the_slab(cells):
    loads = [tf.Load(on={"x": 1500, "y": [500, 2500]}, line_load=(0, 0, -2))]
    mesh, slab = rectangle(cells, 12, 12, 3000, 3000), tf.Shell(material="plain", thickness=100)
    case = solved(mesh, slab, supports=[tf.Support(on="boundary", **FIXED)], loads=loads).cases.main
    assert sorted(side.forces.q_x for side in case.probe(at=(1500, 1500)).sides) == approx([-1, 1], rel=0.02)
    assert "sides" not in case.probe(at=(250, 1500))


@pytest.mark.parametrize("kind", [tf.Shell, tf.PlaneStress])
def test_layers_restrain_each_other_s_swelling_alike_in_shells_and_in_plane_stress(kind):
    held = CLAMPED if kind is tf.Shell else {"ux": 0}
    supports = [tf.Support(at=(0, 0), **held | {"uy": 0}), tf.Support(at=(0, 2000), ux=0)]
    section, mesh = kind(layers=crossed(20, 30, 20, material="spruce")), rectangle("quad8", 2, 2, 4000, 2000)
    loads = [tf.Load(moisture_change=4)]
    probe = solved(mesh, section, supports=supports, loads=loads).cases.main.probe(at=(4000, 2000))
    x, y = (4 * (11000 * a * 0.0001 + 370 * b * 0.0025) / (11000 * a + 370 * b) for a, b in ((40, 30), (30, 40)))
    assert probe.u == approx([4000 * x, 2000 * y, 0], abs=1e-8)
    for layer, (along, across) in zip(probe.layers, ((x, y), (y, x), (x, y)), strict=True):
        stress = layer.top if kind is tf.Shell else layer
        assert (stress.sigma_0, stress.sigma_90) == approx((11000 * (along - 0.0004), 370 * (across - 0.01)))


def test_two_layers_curl_like_timoshenko_s_bimetal():
    section, loads = tf.Shell(layers=crossed(10, 10, material="spruce")), [tf.Load(moisture_change=1)]
    supports, n = [tf.Support(at=(0, 0), **CLAMPED)], 11000 / 370
    probe = solved(rectangle(), section, supports=supports, loads=loads).cases.main.probe(at=(400, 0))
    assert probe.u[2] == approx(-24 * 0.0024 / (20 * (14 + n + 1 / n)) * 400**2 / 2)


@pytest.mark.parametrize("cells", CELLS)
def test_an_initial_curvature_bends_freely_or_causes_a_moment(cells):
    mesh, loads = rectangle(cells, 4, 2, 4000, 2000, jitter=0.2), [tf.Load(curvature=(1e-6, 0))]
    free = solved(mesh, FIVE, supports=WALL, loads=loads).cases.main.probe(at=(4000, 1000))
    assert (free.u[2], free.layers[4].top.sigma_0) == approx((-8, 0), abs=1e-6)
    held = solved(mesh, FIVE, supports=[*WALL, tf.Support(on="right", **CLAMPED)], loads=loads).cases.main
    probe = held.probe(at=(1300, 700))
    assert (probe.forces.m_x, probe.layers[4].top.sigma_0) == approx((-EI * 1e-6, -11000 * 75e-6))


def test_given_stiffnesses_act_in_the_axes_of_the_grain():
    stiffness = {"A": (3e5, 1e5, 2e4), "D": (4e9, 1e9, 2e8), "S": (9e3, 5e3), "mass": 50}
    mesh, section = rectangle("quad9", 32, 1, 4000, 500), tf.Shell(stiffness=stiffness, grain=(0, 1, 0))
    loads = [tf.Load(gravity=True), tf.Load(on="right", line_load=(10, 0, 0))]
    case, q = solved(mesh, section, supports=ENDS, loads=loads).cases.main, 50 * 9.81e-6
    probe = case.probe(at=(2000, 250))
    assert probe.u == approx([0.2, 0, -q * 4000**2 / 8 * (5 * 4000**2 / 48e9 + 1 / 5e3)], rel=1e-4, abs=1e-9)
    assert (probe.forces.n_y, probe.forces.m_y) == approx((10, -q * 4000**2 / 8), rel=1e-3)
    assert "layers" not in probe


def test_each_case_may_have_its_own_k_mod():
    loads = [
        tf.Load(on="right", line_load=(-90, 0, 0), case="dead"),
        tf.Load(on="right", moment=(0, 2e6, 0), case="snow"),
    ]
    parts = {"supports": WALL, "loads": loads, "combinations": {"both": {"dead": 1.35, "snow": 1.5}}}
    parts |= {"service_class": 1, "cases": {"dead": {"duration": "permanent"}, "snow": {"duration": "short"}}}
    axial, bending = 1.35 * 1.3 / 21, 1.5 * 1000 * 11000 * 75 / EI * 1.3 / 24
    for k_mod, expected in (("each", axial / 0.6 + bending / 0.9), ("shortest", (axial + bending) / 0.9)):
        case = solved(rectangle("quad", 2, 2, 4000, 2000), FIVE, utilisation={"k_mod_rule": k_mod}, **parts).cases.both
        probe, line = case.probe(at=(900, 700)), case.line(start=(0, 700), end=(4000, 700))
        assert [case.utilisation.panel.value, probe.utilisation.panel, line.max.utilisation.panel] == approx(
            [expected] * 3
        )
        assert probe.forces.n_x == approx(-1.35 * 90)


@pytest.mark.parametrize(
    ("section", "expected"),
    [
        (tf.Shell(material="spruce", thickness=60), 0.1 / 0.4),
        (tf.PlaneStress(layers=[{"material": "spruce", "thickness": 30}] * 2), 0.1 / 0.4),
        (tf.Shell(layers=crossed(20, 20, 20)), 0.3 / 14),
    ],
)
def test_tension_across_the_grain_is_checked_unless_a_cross_layer_carries_it(section, expected):
    held = CLAMPED if isinstance(section, tf.Shell) else {"ux": 0, "uy": 0}
    parts = {"supports": [tf.Support(on="bottom", **held)], "loads": [tf.Load(on="top", traction=(0, 0.1, 0))]}
    case = solved(rectangle("quad", 2, 2, 4000, 2000), section, **parts, **CHECKED).cases.main
    assert case.utilisation.panel.value == approx(expected)


def _vault(turn=None, seed=None):
    """A curved, unsymmetric, skew-layered shell under loads that turn with it."""
    mesh, turn = rectangle(("quad9", "triangle6"), 4, 4, 3000, 2000, jitter=0.1), np.eye(3) if turn is None else turn
    mesh = mesh if seed is None else renumbered(mesh, seed)
    mesh = moved(mesh, lambda p: (p + np.outer(np.sin(p[:, 1] / 900), [0, 0, 400])) @ turn.T)
    layers = [{"material": "spruce", "thickness": d, "angle": angle} for d, angle in ((20, 0), (30, 60), (10, -20))]
    supports = [*WALL, tf.Support(on="right", uy=0, axes=tuple(turn[:, 0]), across=tuple(turn @ [0, 1, 1]))]
    loads = [{"on": "body", "pressure": 0.001}, {"moisture_change": 1}, {"curvature": (1e-6, 2e-6, 3e-6)}]
    loads += [{"gravity": tuple(turn @ [0, 3, -9])}, {"on": "top", "moment": tuple(turn @ [1e4, 2e4, 3e4])}]
    section = tf.Shell(layers=layers, grain=tuple(turn @ [1, 0.3, 0]))
    probes = [tf.Probe(name="p", at=tuple(turn @ [1400, 900, 400 * np.sin(1)]))]
    parts = {"supports": supports, "loads": loads, "probes": probes}
    return tf.Model(mesh=mesh, materials=MATERIALS, sections=[section], **parts, **CHECKED)


def test_turning_renumbering_and_exporting_change_nothing(tmp_path):
    first = _vault().solve().cases.main
    _vault(SKEW).export(tmp_path)
    exported = tf.read_model(next(tmp_path.glob("*.toml")))
    for model, turn in ((_vault(SKEW), SKEW), (_vault(seed=3), np.eye(3)), (exported, SKEW)):
        other = model.solve().cases.main
        assert other.probes.p.u == approx(turn @ first.probes.p.u, rel=1e-6)
        assert other.probes.p.axes.x == approx(turn @ first.probes.p.axes.x, abs=1e-6)
        assert dict(other.probes.p.forces) == approx(dict(first.probes.p.forces), rel=1e-5)
        assert other.utilisation.panel.value == approx(first.utilisation.panel.value, rel=1e-5)


def test_a_clockwise_flat_shell_keeps_its_normal_in_the_vtu_and_in_an_export(tmp_path):
    from vtkmodules.util.numpy_support import vtk_to_numpy

    mesh = flipped(rectangle(("quad8", "triangle6"), 4, 2, 4000, 2000), lambda x, y, z: x > 0)
    section = tf.Shell(layers=[{"material": "plain", "thickness": 100}], grain=(0, 1, 0))
    parts = {"supports": WALL, "loads": [tf.Load(on="right", moment=(0, 2e6, 0))]}
    tf.Model(mesh=mesh, materials=MATERIALS, sections=[section], **parts).export(tmp_path)
    tf.read_model(next(tmp_path.glob("*.toml"))).solve().write(tmp_path)
    grid = read_vtu(tmp_path / "results.vtu")
    cells, points = vtk_arrays(grid.GetCellData()), vtk_arrays(grid.GetPointData())
    for name, axis in (("grain", (0, 1, 0)), ("across", (1, 0, 0)), ("normal", (0, 0, -1))):
        assert np.allclose(cells[name], axis)
    assert np.allclose(points["m_y"], -1000) and np.allclose(points["layer_1_top_sigma_90"], -0.6)
    a, b, c = vtk_to_numpy(grid.GetCell(0).GetPoints().GetData())[:3]
    assert np.cross(b - a, c - a)[2] < 0
