"""Rods and smeared reinforcement."""

import numpy as np
import pytest

import timberfem as tf
from tests.support import (
    CELLS,
    TURNED,
    linear_field,
    nodal_fields,
    plane_model,
    rectangle,
    rotation,
    turned,
    unstructured,
)
from timberfem.design import reinforcement

TIMBER = tf.Material(E0=12600, E90=420, G=780, nu=0, shrinkage_0=1e-4, shrinkage_90=0.0024)
EA = 4e7
CLAMP = [tf.Support(on="left", ux=0, uy=0)]
FIXED = [tf.Support(on="body", ux=0, uy=0)]


def rod(start=(30, 90), end=(370, 90), name="rod", **keys):
    return tf.Rod(name=name, start=start, end=end, EA=EA, **keys)


def pulled_out(mesh, bond, degrees):
    """A rod of 300 mm in timber that cannot move."""
    axis = rotation(degrees)[:, 0]
    rods = [rod((20, 15), tuple((20, 15) + 300 * axis), bond=bond, diameter=20)]
    loads = [tf.Load(on="rod.end", force=tuple(1e4 * axis))]
    return plane_model(mesh, TIMBER, rods=rods, supports=FIXED, loads=loads).solve()


@pytest.mark.parametrize(("bond", "degrees"), [(800, 0), (8000, 33)])
@pytest.mark.parametrize("cells", CELLS)
def test_pull_out(cells, bond, degrees):
    along = pulled_out(rectangle(cells, 9, 5, jitter=0.2), bond, degrees).cases.main.rods.rod.along
    decay, s = np.sqrt(bond / EA), np.array(along.distance)
    slip = 1e4 * np.cosh(decay * s) / (EA * decay * np.sinh(decay * 300))
    assert along.force == pytest.approx(1e4 * np.sinh(decay * s) / np.sinh(decay * 300), abs=2)
    assert along.slip == pytest.approx(slip, rel=2e-3)
    assert along.bond_stress == pytest.approx(bond * slip / (20 * np.pi), rel=2e-3)


def test_the_slip_converges_with_the_fourth_power():
    decay = np.sqrt(800 / EA)
    exact = 1e4 / (EA * decay * np.tanh(decay * 300))
    slips = [pulled_out(rectangle("quad", n, 1, 640), 800, 0).cases.main.rods.rod.along.slip[-1] for n in (8, 16)]
    assert np.log2((slips[0] - exact) / (slips[1] - exact)) == pytest.approx(4, abs=0.3)


@pytest.mark.parametrize("cells", CELLS)
def test_patch(cells):
    gradient = np.array([[1e-3, 4e-4], [-1e-4, -3e-4]])
    mesh = rectangle(cells, 5, 3, jitter=0.2, bulge=0.04)
    supports = [tf.Support(on="boundary", **linear_field(gradient))]
    case = plane_model(mesh, TIMBER, rods=[rod((0, 23), (400, 171))], supports=supports).solve().cases.main
    axis = np.array([400, 148]) / np.hypot(400, 148)
    assert np.array(case.rods.rod.along.force) == pytest.approx(EA * axis @ gradient @ axis, rel=1e-7)
    assert case.probe(at=(210, 100)).stress.xx == pytest.approx(12.6)


@pytest.mark.parametrize("bond", [None, 800])
def test_a_rigid_motion_strains_no_rod(bond):
    supports = [tf.Support(on="left", **linear_field([[0, -0.01], [0.01, 0]], (3, 4)))]
    model = plane_model(rectangle(jitter=0.2), TIMBER, rods=[rod(end=(333, 180), bond=bond)], supports=supports)
    assert np.array(model.solve().cases.main.rods.rod.along.force) == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize(
    ("cells", "degrees", "size"),
    [("triangle6", 90, 50), ("quad8", 60, 50), ("quad9", 45, 50), ("quad", 20, 28), ("triangle", 45, 28)],
)
def test_the_force_does_not_depend_on_whether_the_mesh_follows_the_rod(cells, degrees, size):
    start, end = (tuple((603, 500) + side * 400 * rotation(degrees)[:, 0]) for side in (-1, 1))
    outline = [(0, 0, "bottom"), (1200, 0, "right"), (1200, 1000, "top"), (0, 1000, "left")]
    meshes = [unstructured(cells, outline, inner, size) for inner in ({"rod": [start, end]}, None)]
    parts = {
        "supports": [tf.Support(at=(0, 0), ux=0, uy=0), tf.Support(at=(1200, 0), uy=0)],
        "loads": [tf.Load(moisture_change=-2.5)],
    }
    for bond in (None, 800, 1e8):
        models = (plane_model(mesh, TIMBER, 200, rods=[rod(start, end, bond=bond)], **parts) for mesh in meshes)
        following, free = (model.solve().cases.main.rods.rod for model in models)
        for key in ("force_middle", "force_min", "force_max"):
            assert free[key] == pytest.approx(following[key], abs=-0.01 * following.force_middle)


@pytest.mark.parametrize("bond", [None, 800, 1e9])
def test_the_force_at_a_loaded_end_is_the_load(bond):
    loads = [tf.Load(on="rod.start", force=(-1e4, 0))]
    model = plane_model(rectangle(), TIMBER, rods=[rod((400, 90), (30, 90), bond=bond)], supports=CLAMP, loads=loads)
    found = model.solve().cases.main.rods.rod
    assert (found.force_min, found.along.force[0], found.along.force[-1]) == pytest.approx((-1e4, -1e4, 0), abs=1e-3)


@pytest.mark.parametrize("bond", [None, 800, 1e9])
@pytest.mark.parametrize("cells", ["triangle", "quad9"])
def test_rods_that_bridge_an_open_joint_carry_the_whole_load(cells, bond):
    mesh = rectangle(cells, 8, 4, curves={"joint": lambda x, y: np.isclose(x, 200)})
    joints = [tf.Joint(name="joint", on="joint", slip_stiffness="rigid", opening_stiffness=0)]
    rods = [rod((30, 40), (370, 40), "low", bond=bond), rod((370, 130), (30, 130), "high", bond=bond)]
    loads = [tf.Load(on="right", force=(9e3, 0))]
    found = plane_model(mesh, TIMBER, joints=joints, rods=rods, supports=CLAMP, loads=loads).solve().cases.main.rods
    assert (found.low.force_middle, found.high.force_middle) == pytest.approx((3e3, 6e3))
    assert (found.low.force_max, found.high.force_max) == pytest.approx((3e3, 6e3))


def test_the_bond_peaks_at_a_crack():
    mesh = rectangle("quad", 8, 2, curves={"crack": lambda x, y: np.isclose(x, 200)})
    stiff = tf.Material(E=1e9, nu=0)
    joints = [tf.Joint(name="joint", on="crack", slip_stiffness=0, opening_stiffness=0)]
    supports = [*CLAMP, tf.Support(on="right", ux=0.2, uy=0)]
    found = plane_model(mesh, stiff, joints=joints, rods=[rod(bond=800)], supports=supports).solve().cases.main.rods.rod
    decay = np.sqrt(800 / EA)
    assert found.bond_force_max == pytest.approx(800 * 0.1, rel=1e-3)
    assert found.force_max == pytest.approx(0.1 * EA * decay * np.tanh(decay * 170), rel=1e-3)


@pytest.mark.parametrize("bond", [None, 800])
def test_a_bridged_crack_releases_the_work_that_the_load_gains(bond):
    mesh = rectangle("quad9", 8, 4, curves={"crack": lambda x, y: np.isclose(y, 100) & (x > 200)})
    loads = [tf.Load(at=(400, 200), force=(0, 1e3)), tf.Load(at=(400, 0), force=(0, -1e3))]
    model = plane_model(mesh, rods=[rod((330, 10), (350, 190), bond=bond)], supports=CLAMP, loads=loads)
    uncut, cut = (
        model.replace(cracks=cracks).solve().cases.main for cracks in ([], [{"name": "crack", "on": "crack"}])
    )
    before, after = (500 * (case.probe(at=(400, 200)).u[1] - case.probe(at=(400, 0)).u[1]) for case in (uncut, cut))
    assert cut.cracks.crack.GI_mean + cut.cracks.crack.GII_mean == pytest.approx((after - before) / (200 * 100))


def test_a_prestressed_rod_loses_what_the_timber_yields():
    mesh = rectangle(nx=5, ny=3)
    rigid = [tf.Rigid(name="plate", on="right", at=(400, 100))]
    rods = [rod((0, 100), (400, 100), bond=0, anchored=True, prestress="50 kN", case="tensioning")]
    model = plane_model(mesh, TIMBER, grain=90, rods=rods, rigid=rigid, supports=CLAMP)
    case = model.replace(combinations={"half": {"tensioning": 0.5}}).solve().cases.half
    force = 25e3 / (1 + EA / (420 * 100 * 200))
    assert (case.rods.rod.force_min, case.rods.rod.force_max) == pytest.approx((force, force))
    assert case.probe(at=(150, 30)).stress.xx == pytest.approx(-force / 2e4)
    assert abs(case.cut(start=(150, 0), end=(150, 200)).N) < 1e-6


@pytest.mark.parametrize(("start", "end"), [((30, 90), (430, 90)), ((-5, -5), (100, 100)), ((0, 300), (400, 300))])
def test_a_rod_outside_the_timber_is_named(start, end):
    with pytest.raises(tf.InputError, match="rod 'stray': lies outside the timber"):
        plane_model(rectangle(), rods=[rod(start, end, "stray")], supports=CLAMP).solve()


def test_a_rod_along_a_joint_is_refused():
    mesh = rectangle(curves={"joint": lambda x, y: np.isclose(y, 100)})
    joints = [tf.Joint(name="joint", on="joint", slip_stiffness=0, opening_stiffness="rigid")]
    with pytest.raises(tf.InputError, match=r"rod 'rod'.*along a crack or joint"):
        plane_model(mesh, joints=joints, rods=[rod((30, 100), (370, 100))], supports=CLAMP).solve()


def test_a_rod_is_in_the_vtu_file_and_the_summary(tmp_path):
    results = pulled_out(rectangle(), 800, 0)
    fields = nodal_fields(results, tmp_path)
    (end,) = np.flatnonzero(np.hypot(fields["x"] - 320, fields["y"] - 15) < 1e-3)
    assert fields["rod_force"][end] == pytest.approx(1e4)
    assert fields["bond_stress"][end] == pytest.approx(800 * fields["slip"][end] / (20 * np.pi))
    assert "10.00" in next(line for line in str(results).splitlines() if "force middle" in line)


@pytest.mark.parametrize(("cells", "degrees"), TURNED)
def test_smeared_rods_share_the_stress_as_in_the_closed_form(cells, degrees):
    families = [
        {"EA": 2.4e7, "angle": 135, "spacing": 200, "gamma": 0.4},
        {"EA": 1e7, "angle": 80, "spacing": 90, "rows": 2},
    ]
    axes = rotation(degrees)
    stress = axes @ [[2.0, -0.72], [-0.72, 0.1]]
    normals = {"left": (-1, 0), "right": (1, 0), "bottom": (0, -1), "top": (0, 1)}
    model = tf.Model(
        mesh=turned(rectangle(cells, jitter=0.2), degrees),
        materials={"timber": TIMBER},
        sections=[tf.PlaneStress(material="timber", thickness=220, grain=degrees, reinforcement=families)],
        supports=[tf.Support(at=(0, 0), ux=0, uy=0), tf.Support(at=tuple(400 * axes[:, 0]), uy=0, axes=degrees)],
        loads=[tf.Load(on=side, traction=tuple(stress @ normal)) for side, normal in normals.items()],
    )
    probe = model.solve().cases.main.probe(at=tuple(axes @ (130, 70)))
    rods = [reinforcement.Rods(**family) for family in families]
    exact = reinforcement.shared_stresses(
        E0=12600, E90=420, G=780, width=220, rods=rods, sigma_0=2, sigma_90=0.1, tau=-0.72
    )
    assert list(probe.grain_stress.values()) == pytest.approx([exact.sigma_0, exact.sigma_90, exact.tau])
    assert probe.rod_forces == pytest.approx(exact.rod_forces)


@pytest.mark.parametrize("section", [tf.PlaneStress, tf.PlaneStrain])
def test_smeared_rods_restrain_shrinkage(section):
    families = [tf.Reinforcement(EA=EA, angle=90, spacing=250)]
    model = tf.Model(
        mesh=rectangle(),
        materials={"timber": TIMBER.replace(nu_cross=0)},
        sections=[section(material="timber", thickness=200, reinforcement=families)],
        supports=[tf.Support(at=(0, 0), ux=0, uy=0), tf.Support(at=(400, 0), uy=0)],
        loads=[tf.Load(moisture_change=-2)],
    )
    probe = model.solve().cases.main.probe(at=(130, 70))
    force = 0.0048 / (1 / EA + 1 / (420 * 200 * 250))
    assert (probe.rod_forces[0], probe.grain_stress.sigma_90) == pytest.approx((-force, force / (200 * 250)))
    assert probe.total_stress.yy == pytest.approx(0, abs=1e-9)
