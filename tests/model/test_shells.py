"""Shells in a model: their normals, loads and supports, and what is joined to them."""

import os
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import timberfem as tf
from tests.space import CLAMPED, FIXED, SKEW, crossed, flipped, geo, moved, resultant, solved
from tests.support import CELLS, frame, joined, nodal_fields, rectangle

PLAIN, STEEL = tf.Shell(material="plain", thickness=10), tf.Shell(material="steel", thickness=10)
WALL = [tf.Support(on="left", **CLAMPED)]
SQUEEZED = [tf.Load(on="body", pressure=1e-5)]
HOLLOW = 'Delete{Volume{1};} Physical Surface("body") = Surface{:};'
BARREL = """Point(1) = {0, 0, 0}; Point(2) = {0, -1000, 1000}; Point(3) = {0, 1000, 1000}; Circle(1) = {2, 1, 3};
Extrude{8000, 0, 0}{Curve{1};} Physical Surface("body") = {1};"""


def warned(results, words):
    return any(words in warning for warning in results.warnings)


@pytest.mark.parametrize("cells", ["triangle", "quad9"])
def test_each_load_has_its_resultant_on_a_skew_shell(cells):
    x, y, normal = SKEW.T
    centre, down = 200 * x + 100 * y, np.array([0, 0, -1])
    loads = {
        "pressure": ({"on": "body", "pressure": 1e-5}, -0.8 * normal, centre),
        "snow": ({"on": "body", "traction": (0, 0, -1e-5), "on_plan": True}, 0.8 * abs(normal[2]) * down, centre),
        "edge": ({"on": "right", "traction": (0, 0, -1e-3)}, 2 * down, centre + 200 * x),
        "line": (
            {"on": "top", "line_load": (0, 0, -0.01), "on_plan": True},
            4 * np.hypot(*x[:2]) * down,
            centre + 100 * y,
        ),
        "total": ({"on": "body", "force": (1, 2, 3)}, (1, 2, 3), centre),
        "weight": ({"gravity": True}, 500e-9 * 9.81 * 8e5 * down, centre),
    }
    given = [tf.Load(**load, case=name) for name, (load, _, _) in loads.items()]
    given += [tf.Load(on=place, moment=(100, 200, 300), case=place) for place in ("right", "body")]
    results = solved(moved(rectangle(cells), lambda points: points @ SKEW.T), PLAIN, supports=WALL, loads=given)
    for name, (_, force, point) in loads.items():
        assert np.array(resultant(results.cases[name])) == approx(np.array([force, np.cross(point, force)]), abs=1e-6)
    for name in ("right", "body"):
        assert np.array(resultant(results.cases[name])) == approx(np.array([(0, 0, 0), (100, 200, 300)]), abs=1e-6)
    assert not results.warnings


@pytest.mark.parametrize(
    ("beyond", "normal", "mended"), [(400, 1, False), (300, 1, True), (100, -1, True), (0, -1, False)]
)
def test_pressure_acts_against_the_normal_of_most_cells(beyond, normal, mended):
    mesh = flipped(rectangle(("quad9", "triangle6")), lambda x, y, z: x > beyond)
    results = solved(mesh, PLAIN, supports=WALL, loads=SQUEEZED)
    assert resultant(results.cases.main)[0][2] == approx(-0.8 * normal)
    assert results.cases.main.probe(at=(350, 70)).axes.normal == approx([0, 0, normal])
    assert warned(results, "turned over") == mended


def test_normals_that_cannot_be_mended_are_refused_with_their_place():
    half = flipped(rectangle(), lambda x, y, z: x > 200)
    with pytest.raises(tf.MeshError, match=r"sections\[1\]: the normals of cell \d+ near \(150, .*half of the surface"):
        solved(half, PLAIN, supports=WALL, loads=SQUEEZED)
    weight = solved(half, PLAIN, supports=WALL, loads=[tf.Load(gravity=True)]).cases.main  # no side matters to this
    assert abs(weight.probe(at=(200, 100)).forces.m_x) == approx(500e-9 * 9.81 * 10 * 200**2 / 2, rel=1e-3)

    skew = {"A": (1e5, 1e5, 1e4), "D": [[1e7, 0, 1e6], [0, 1e7, 0], [1e6, 0, 1e6]], "S": (1e4, 1e4), "mass": 5}
    with pytest.raises(tf.MeshError, match="half of the surface"):
        solved(half, tf.Shell(stiffness=skew), supports=WALL, loads=[tf.Load(gravity=True)])

    def twisted(points):
        angle, across = 2 * np.pi * points[:, 0] / 400, points[:, 1] - 100
        radius = 1000 + across * np.cos(angle / 2)
        return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), across * np.sin(angle / 2)])

    with pytest.raises(tf.MeshError, match=r"the normals of cell \d+ near .*only one side"):
        solved(joined(m=moved(rectangle("quad", 40), twisted)), PLAIN, supports=[tf.Support(on="m.left", **CLAMPED)])


@pytest.mark.parametrize(
    ("section", "words"),
    [
        ({"thickness": 5, "grain": (0, 0, 1)}, r"sections\[1\]: grain: .*along the shell's normal near \(\d"),
        ({"layers": [{"thickness": 5}, {"thickness": 0}]}, r"sections\[1\].layers\[2\].thickness: must be greater"),
        ({"layers": [{"thickness": 5}, {"angle": 90}]}, r"sections\[1\].layers\[2\].thickness: is missing"),
        ({"thickness": 5, "material": "boards"}, r"sections\[1\]: .*no stiffness against stretching at 90 degrees"),
    ],
)
def test_a_faulty_section_is_refused_with_its_place(section, words):
    with pytest.raises(tf.InputError, match=words):
        solved(rectangle(), {"type": "shell", "material": "spruce"} | section, supports=WALL, loads=SQUEEZED)


@pytest.mark.parametrize("quads", [False, True])
def test_a_sphere_under_pressure_is_a_membrane(quads, tmp_path):
    bed = tf.Spring(on="body", per="area", ux=1e-6, uy=1e-6, uz=1e-6)
    mesh = geo("Sphere(1) = {0, 0, 0, 1000};" + HOLLOW, 250, quads=quads)
    fields = nodal_fields(solved(mesh, STEEL, springs=[bed], loads=[tf.Load(on="body", pressure=-1)]), tmp_path)
    assert np.allclose([fields["n_x"], fields["n_y"]], 500, rtol=0.02)
    assert np.linalg.norm(fields["displacement"], axis=1).mean() == approx(500 * 1000 * 0.7 / 2.1e6, rel=1e-3)


@pytest.mark.skipif("TIMBERFEM_SAMPLE_MESHES" not in os.environ, reason="needs the folder of sample meshes")
def test_the_sample_hemisphere_is_a_membrane():
    mesh = tf.read_mesh(Path(os.environ["TIMBERFEM_SAMPLE_MESHES"]) / "mesh3dmani_p2_v4.msh")
    supports = [tf.Support(on={"z": 0}, uy=0, uz=0, ry=0, axes={"centre": (0, 0, 0)})]
    loads = [tf.Load(on={"z": [0, 1000]}, pressure=1)]
    case = solved(moved(mesh, lambda points: 1000 * points), STEEL, supports=supports, loads=loads).cases.main
    forces = case.probe(at=(0, 600, 800)).forces
    assert (forces.n_x, forces.n_y) == approx((-500, -500), rel=0.01)


def test_a_closed_box_gets_one_sense_and_keeps_its_folds():
    mesh = flipped(geo("Box(1) = {0, 0, 0, 1000, 1000, 8000};" + HOLLOW, 400), lambda x, y, z: x < 1)
    supports, loads = [tf.Support(at=(0, 0, 0), **CLAMPED)], [tf.Load(on="body", pressure=-0.01)]
    case = solved(mesh, tf.Shell(material="plain", thickness=40), supports=supports, loads=loads).cases.main
    assert np.array(resultant(case)) == approx(0, abs=1e-2)
    corner = case.probe(at=(0, 0, 4000)).sides
    assert sorted(tuple(np.round(side.axes.normal)) for side in corner) == [(-1, 0, 0), (0, -1, 0)]
    wall = case.probe(at=(500, 0, 4000)).forces
    assert (wall.n_x, wall.m_x) == approx((5, 0.01 * 1000**2 / 24), rel=0.08)
    with pytest.raises(tf.InputError, match=r"along the shell's normal near \(0, "):
        solved(mesh, tf.Shell(material="spruce", thickness=10), supports=supports, loads=loads)


@pytest.mark.parametrize("web", ["quad9", "quad"])
def test_a_t_of_shells_stretches_evenly_whatever_its_cells(web):
    upright = moved(rectangle(web), lambda points: points[:, [0, 2, 1]] + [0, 100, 0])
    mesh = joined(flange=flipped(rectangle("quad9"), lambda x, y, z: y > 0), web=upright)
    parts = {"supports": [tf.Support(on={"x": 0}, **CLAMPED)], "loads": [tf.Load(on={"x": 400}, traction=(1, 0, 0))]}
    probe = solved(mesh, PLAIN, **parts).cases.main.probe(at=(250, 100, 0))
    assert [side.forces.n_x for side in probe.sides] == approx([10] * 3)
    assert probe.u == approx([0.025, 0, 0], abs=1e-9)


def test_a_tube_on_cylindrical_supports_has_its_hoop_force():
    around = {"centre": (0, 0, 0), "axis": tuple(SKEW[:, 0])}

    def rolled(points):
        angle = points[:, 1] / 200
        return np.column_stack([points[:, 0], 1000 * np.sin(angle), 1000 * np.cos(angle)]) @ SKEW.T

    supports = [tf.Support(on=["top", "bottom"], uy=0, rz=0, axes=around), tf.Support(on="left", uz=0, axes=around)]
    section, loads = tf.Shell(material="spruce", thickness=10, grain=around), [tf.Load(on="body", pressure=-0.1)]
    case = solved(moved(rectangle("quad9", 2, 6), rolled), section, supports=supports, loads=loads).cases.main
    probe = case.probe(at=rolled(np.array([[170, 90.0]]))[0])
    assert (probe.forces.n_x, probe.layers[0].top.sigma_0) == approx((100, 10), rel=0.005)
    assert probe.u == approx(np.multiply(probe.axes.normal, 1000 * 10 / 11000), abs=1e-3)


def test_ribs_act_as_diaphragms_on_an_unstructured_barrel():
    mesh, section = geo(BARREL, 400), tf.Shell(layers=crossed(20, 20, 20))
    loads = [tf.Load(on="body", traction=(0, 0, -0.001), on_plan=True)]
    ribs = [tf.Rigid(name=f"rib {x}", on={"x": x}, at=(x, 0, 0), normal=(1, 0, 0)) for x in (0, 8000)]
    along, across = tf.Support(at=(0, 1000, 1000), ux=0), {"uy": 0, "uz": 0, "rx": 0}
    on_ribs = [along, *(tf.Support(on=rib.name, **across) for rib in ribs)]
    ribbed = solved(mesh, section, rigid=ribs, supports=on_ribs, loads=loads).cases.main
    plain = solved(mesh, section, supports=[along, *(tf.Support(on=rib.on, **across) for rib in ribs)], loads=loads)
    crown = (4000, 0, 1000 * 2**0.5)
    assert ribbed.reactions["rib 0"].force[2] == approx(0.001 * 2000 * 4000)
    assert ribbed.probe(at=crown).u == approx(plain.cases.main.probe(at=crown).u, abs=1e-4)


@pytest.mark.parametrize("cells", CELLS)
def test_a_beam_with_an_offset_makes_a_t_section(cells):
    mesh, slab = rectangle(cells, 4, 2, 4000, 400), tf.Shell(material="plain", thickness=40)
    rib = tf.Beam(on={"y": 200}, material="plain", width=100, depth=200, offset=(0, 0, -120))
    parts = {"rigid": [tf.Rigid(name="end", on="right", at=(4000, 200, 0))], "supports": WALL}
    case = solved(mesh, slab, rib, loads=[tf.Load(on="end", moment=(0, 1e6, 0))], **parts).cases.main
    I = 400 * 40**3 / 12 + 100 * 200**3 / 12 + 16000 * 20000 / 36000 * 120**2
    assert case.probe(on="end").rotation[1] == approx(1e6 * 4000 / (10000 * I))
    assert case.probe(at=(1500, 70)).forces.n_x == approx(1e6 / I * 40 * 120 * 20000 / 36000)


@pytest.mark.parametrize(
    ("path", "weak"),
    [
        ([(400, 100, 0), (600, 100, 0)], True),
        ([(300, 100, 0), (400, 100, 0), (600, 100, 0)], False),
        ([(200, 100, 0), (200, 100, 200)], False),
    ],
)
def test_a_beam_that_relies_on_the_drilling_rotation_gets_a_warning(path, weak):
    mesh, beam = joined(s=rectangle(), b=frame(arm=path)), tf.Beam(on="b.arm", material="plain", diameter=20)
    parts = {"supports": [tf.Support(on="s.left", **CLAMPED)], "loads": [tf.Load(at=path[-1], force=(0, 1, 0))]}
    assert warned(solved(mesh, PLAIN, beam, **parts), "about the shell's normal") == weak


def test_a_drilling_moment_at_a_node_gets_a_warning():
    for moment, weak in (((0, 0, 100), True), ((100, 0, 0), False)):
        results = solved(rectangle(), PLAIN, supports=WALL, loads=[tf.Load(at=(400, 100), moment=moment)])
        assert warned(results, "about the shell's normal") == weak


def test_beds_and_ties_act_on_shells():
    mesh = joined(False, a=rectangle(), b=moved(rectangle("quad", 4, 3), lambda p: p + np.array([400, 0, 0])))
    beds = [tf.Spring(on=["a.body", "b.body"], per="area", uz=0.5), tf.Spring(on="a.left", per="area", ux=20, uy=20)]
    loads = [tf.Load(on={"z": 0}, pressure=0.1), tf.Load(on="b.right", traction=(2, 0, 0))]
    case = solved(mesh, PLAIN, springs=beds, ties=[tf.Tie(between=("a.right", "b.left"))], loads=loads).cases.main
    assert case.probe(at=(800, 70)).u == approx([0.1 + 0.16, 0, -0.2], abs=2e-3)


def test_a_free_strain_that_ends_within_cells_gets_a_warning():
    section, loads = tf.Shell(material="spruce", thickness=10), [tf.Load(on={"x": [0, 130]}, moisture_change=1)]
    assert warned(solved(rectangle(), section, supports=WALL, loads=loads), "run through 2 cells")


@pytest.mark.parametrize(
    ("supports", "words"),
    [
        ([{"on": "left", **FIXED}], r"rotate about y through the point \(0, 100, 0\)"),
        ([{"on": "boundary", "uz": 0}], "slide along x and to slide along y and to rotate about z"),
        ([{"on": "boundary", "uz": 0}, {"at": (0, 0), **FIXED}], r"rotate about z through the point \(0, 0, 0\)"),
    ],
)
def test_a_mechanism_is_named(supports, words):
    with pytest.raises(tf.MechanismError, match=f"is free to {words}"):
        solved(rectangle(), PLAIN, supports=supports, loads=SQUEEZED)
