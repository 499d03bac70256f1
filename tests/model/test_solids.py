"""Solids in a model, on meshes that gmsh makes freely."""

import numpy as np
import pytest
from pytest import approx

import timberfem as tf
from tests.space import CLAMPED, FIXED, MATERIALS, SKEW, SPRUCE, block, geo, moved, resultant, solved
from tests.support import formula, frame, joined, read_vtu, rectangle, vtk_arrays
from timberfem.meshes.extrusion import extrude

SOLIDS = ("tetra", "tetra10", "wedge", "wedge15", "wedge18", "hexahedron", "hexahedron20", "hexahedron27")
ROLLERS = [tf.Support(on={axis: 0}, **{f"u{axis}": 0}) for axis in "xyz"]
PLAIN, TIMBER = tf.Solid(material="plain"), tf.Solid(material="spruce")
PAIRED = {"E0": 11000, "E90": (900, 500), "G": (700, 600), "G_rolling": 50, "nu": 0, "nu_cross": 0}
PAIRED = {"wood": tf.Material(**PAIRED, shrinkage_0=0.0001, shrinkage_90=(0.0016, 0.0032))}


def strained(gradient):
    """A support that imposes u = gradient . position on every node."""
    rows = (" + ".join(f"({float(a)!r}) * {x}" for a, x in zip(row, "xyz", strict=True)) for row in gradient)
    return tf.Support(on="body", **{key: formula(row) for key, row in zip(FIXED, rows, strict=True)})


def tensor(stress):
    return np.array([[stress["".join(sorted(a + b))] for b in "xyz"] for a in "xyz"])


@pytest.mark.parametrize("cells", SOLIDS)
def test_pressure_squeezes_and_the_vtu_has_the_volume(cells, tmp_path):
    from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter

    loads = [tf.Load(on="top", pressure=0.5), tf.Load(on={"x": 400}, pressure=-2)]
    results = solved(block(cells), TIMBER, supports=ROLLERS, loads=loads)
    probe = results.cases.main.probe(at=(310, 70, 45))
    assert tensor(probe.stress) == approx(np.diag([2, 0, -0.5]), abs=1e-9)
    assert probe.u == approx([310 * 2 / 11000, 0, -45 * 0.5 / 370], abs=1e-10)
    assert any("too stiff" in warning for warning in results.warnings) == (cells in ("tetra", "wedge"))
    results.write(tmp_path)
    sizes = vtkCellSizeFilter()
    sizes.SetInputData(grid := read_vtu(tmp_path / "results.vtu"))
    sizes.Update()
    arrays = vtk_arrays(sizes.GetOutput().GetCellData())
    assert arrays["Volume"].min() > 0
    assert arrays["Volume"].sum() == approx(400 * 100 * 60)
    assert np.allclose(arrays["grain"], [1, 0, 0]) and np.allclose(arrays["across"], [0, 1, 0])
    assert np.allclose(vtk_arrays(grid.GetPointData())["stress"], [2, 0, -0.5, 0, 0, 0])


@pytest.mark.parametrize("cells", ["tetra10", "wedge15", "hexahedron"])
def test_each_load_has_its_resultant(cells):
    weight = 420e-9 * 9.81 * 400 * 100 * 60
    loads = {
        "cells": ({"on": "body", "force": (1, 2, 3)}, (1, 2, 3), (200, 50, 30)),
        "face": ({"on": "right", "force": (1, 2, 3)}, (1, 2, 3), (400, 50, 30)),
        "edge": ({"on": {"x": 400, "z": 60}, "line_load": (0, 0, 1)}, (0, 0, 100), (400, 50, 60)),
        "node": ({"at": (400, 100, 0), "force": (1, 2, 3)}, (1, 2, 3), (400, 100, 0)),
        "rising": ({"on": "top", "traction": (0, formula("x / 4e5"), 0)}, (0, 20, 0), (800 / 3, 50, 60)),
        "below": ({"on": "bottom", "pressure": 0.001}, (0, 0, 40), (200, 50, 0)),
        "weight": ({"gravity": True}, (0, 0, -weight), (200, 50, 30)),
    }
    given = [tf.Load(**load, case=name) for name, (load, _, _) in loads.items()]
    given.append(tf.Load(on="right", moment=(1e3, 2e3, 3e3), case="moment"))
    cases = solved(block(cells), TIMBER, supports=[tf.Support(on="left", **FIXED)], loads=given).cases
    for name, (_, force, point) in loads.items():
        assert np.array(resultant(cases[name])) == approx(np.array([force, np.cross(point, force)]), abs=1e-5), name
    assert np.array(resultant(cases.moment)) == approx(np.array([(0, 0, 0), (1e3, 2e3, 3e3)]), abs=1e-5)


def test_a_load_on_plan_counts_the_shadow_of_a_sloping_face():
    mesh = moved(block("tetra10"), lambda points: points + np.outer(points[:, 0], [0, 0, 0.75]))
    loads = [tf.Load(on="top", traction=(0, 0, -0.001), on_plan=plan, case=str(plan)) for plan in (True, False)]
    cases = solved(mesh, PLAIN, supports=[tf.Support(on="left", **FIXED)], loads=loads).cases
    assert [resultant(cases[name])[0][2] for name in ("True", "False")] == approx([-40, -50])


@pytest.mark.parametrize("cells", ["tetra10", "wedge15", "hexahedron27"])
def test_a_moment_on_a_face_bends_purely(cells):
    supports = [tf.Support(on="left", ux=0), tf.Support(at=(0, 0, 0), uy=0, uz=0), tf.Support(at=(0, 100, 0), uz=0)]
    case = solved(block(cells), TIMBER, supports=supports, loads=[tf.Load(on="right", moment=(0, 6e4, 0))]).cases.main
    line = case.line(start=(170, 40, -20), end=(170, 40, 80))
    assert (line.max.stress.xx, line.min.stress.xx, line.mean.stress.xx) == approx((1, -1, 0), abs=1e-3)
    assert case.probe(at=(400, 0, 0)).u[2] == approx(-(400**2) / (2 * 30 * 11000))


def test_pairs_of_constants_follow_grain_and_across():
    strain = 1e-4 * np.array([[1, 2, 3], [2, -4, 5], [3, 5, 6]])  # in the material's axes, which are SKEW's columns
    stress = strain * [[11000, 1400, 1200], [1400, 900, 100], [1200, 100, 500]]
    section = tf.Solid(material="wood", grain=tuple(3 * SKEW[:, 0]), across=tuple(SKEW[:, 1] + 0.4 * SKEW[:, 0]))
    results = solved(block("wedge"), section, materials=PAIRED, supports=[strained(SKEW @ strain @ SKEW.T)])
    probe = results.cases.main.probe(at=(100, 30, 20))
    assert tensor(probe.stress) == approx(SKEW @ stress @ SKEW.T)
    names = {"sigma_0": 0, "tau": 1, "tau_third": 2, "sigma_90": 4, "tau_rolling": 5, "sigma_third": 8}
    assert dict(probe.grain_stress) == approx({name: stress.ravel()[index] for name, index in names.items()})


@pytest.mark.parametrize(
    ("axes", "shrinkage"),
    [
        ({"across": (0, 1, 0)}, (1, 16, 32)),
        ({"across": (0, 0, -1)}, (1, 32, 16)),
        ({"grain": 90, "across": 0}, (16, 1, 32)),
        ({"grain": (0, 0, 1), "across": (0, 1)}, (32, 16, 1)),
        ({"grain": {"along": {"x": 0, "y": 0}}, "across": (1, 0, 0)}, (16, 32, 1)),
    ],
)
def test_free_shrinkage_follows_the_axes(axes, shrinkage):
    section, loads = tf.Solid(material="wood", **axes), [tf.Load(moisture_change=-2)]
    case = solved(block("hexahedron"), section, materials=PAIRED, supports=ROLLERS, loads=loads).cases.main
    probe = case.probe(at=(400, 100, 60))
    assert probe.u == approx(-2e-4 * np.multiply(shrinkage, (400, 100, 60)))
    assert tensor(probe.stress) == approx(0, abs=1e-9)


def test_pairs_need_across():
    with pytest.raises(tf.InputError, match=r"sections\[1\]: across: is missing"):
        solved(block("wedge"), tf.Solid(material="wood"), materials=PAIRED, supports=ROLLERS)
    with pytest.raises(tf.InputError, match=r"sections\[1\].*second axis parallel"):
        solved(block("wedge"), tf.Solid(material="wood", across=(2, 0, 0)), materials=PAIRED, supports=ROLLERS)


@pytest.mark.parametrize("axis", ["grain", "across"])
def test_a_turned_ring_on_cylindrical_supports_follows_lekhnitskii(axis):
    """Under an inner pressure, sigma_r = A r^(k-1) + B r^(-k-1) with k² = E_hoop / E_radial."""

    def bent(points):
        radius, angle = 100 + points[:, 1], -points[:, 0] / 400
        return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), points[:, 2]]) @ SKEW.T + 50

    flat = rectangle(("quad8", "triangle6"), 6, 8, 400, 100)
    mesh = extrude(flat, [np.array([0.0, 20])], placed={"floor": [("body", 0)]}, mapping=bent)
    around = {"centre": (50, 50, 50), "axis": tuple(SKEW[:, 2])}
    radial = {"material": "wood", "grain": around}
    section = radial if axis == "grain" else {"material": "wood", "grain": around["axis"], "across": around}
    wood = tf.Material(E0=2000, E90=500 if axis == "grain" else (2000, 500), G=600, nu=0, nu_cross=0)
    supports = [tf.Support(on=["left", "right"], uy=0, axes=around), tf.Support(on="floor", uz=0, axes=around)]
    loads = [tf.Load(on="bottom", pressure=1)]
    case = solved(mesh, tf.Solid(**section), materials={"wood": wood}, supports=supports, loads=loads).cases.main
    stress = case.probe(at=bent(np.array([[170, 50, 10.0]]))[0]).grain_stress
    found = (stress.sigma_90, stress.sigma_0) if axis == "grain" else (stress.sigma_third, stress.sigma_90)
    inner, outer = 0.5**3 / (1 - 0.5**4) * np.array([0.75, 0.75**-3])
    assert found == approx((inner - outer, 2 * (inner + outer)), rel=0.01)


def test_a_curved_solid_from_gmsh_follows_lame():
    script = "Sphere(1) = {0,0,0,200,0,Pi/2,Pi/2}; Sphere(2) = {0,0,0,100,0,Pi/2,Pi/2};"
    script += "BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};"
    script += 'Physical Volume("body") = {3}; Physical Surface("hole") = Surface In BoundingBox{-9,-9,-9,130,130,130};'
    loads = [tf.Load(on="hole", pressure=7)]
    case = solved(geo(script, 25), tf.Solid(material="steel"), supports=ROLLERS, loads=loads).cases.main
    direction = np.array([2, 3, 6]) / 7
    assert case.probe(at=200 * direction).u == approx(direction * 200 * (0.4 + 1.3 / 2) / 210000, rel=0.005)


def test_linear_and_quadratic_cells_together_pass_the_patch_test():
    mesh = extrude(rectangle(("quad8", "triangle", "quad"), 4, 2, jitter=0.2), [np.array([0.0, 30, 60])])
    loads = [tf.Load(on="right", pressure=-1)]
    probe = solved(mesh, PLAIN, supports=ROLLERS, loads=loads).cases.main.probe(at=(230, 90, 20))
    assert tensor(probe.stress) == approx(np.diag([1, 0, 0]), abs=1e-9)


def test_beds_and_ties_act_on_faces():
    part = block("wedge15")
    mesh = joined(False, a=part, b=moved(part, lambda points: points + np.array([0, 0, 60])))
    bed = tf.Spring(on="a.bottom", per="area", ux=1, uy=1, uz=4)
    glue = tf.Spring(between=("a.top", "b.bottom"), per="total", ux=1e5, uy=1e5, uz=8e4)
    for parts, more in (({"springs": [bed, glue]}, 0.5), ({"springs": [bed], "ties": [{"between": glue.between}]}, 0)):
        case = solved(mesh, PLAIN, loads=[tf.Load(on="b.top", pressure=1)], **parts).cases.main
        assert case.probe(at=(130, 20, 120)).u[2] == approx(-(0.25 + 0.012 + more))


def test_a_beam_is_hinged_to_a_solid_unless_a_rigid_face_joins_them():
    mesh = joined(s=block("hexahedron20"), b=frame(arm=[(400, 0, 0), (1000, 0, 0)]))
    sections = PLAIN, tf.Beam(on="b.arm", material="plain", width=100, depth=60, offset=(0, 50, 30))
    parts = {"supports": [tf.Support(on="s.left", **FIXED)], "loads": [tf.Load(at=(1000, 0, 0), moment=(0, 1e5, 0))]}
    with pytest.raises(tf.MechanismError, match=r"the beam through .* is free to rotate.*hinged to it"):
        solved(mesh, *sections, **parts)
    case = solved(mesh, *sections, rigid=[tf.Rigid(name="face", on={"x": 400}, at=(400, 0, 0))], **parts).cases.main
    assert case.probe(at=(1000, 0, 0)).rotation[1] == approx(1e5 * 1000 / (10000 * 100 * 60**3 / 12), rel=1e-3)


def test_shells_on_and_beside_a_solid():
    solid = extrude(rectangle("quad8", 4, 2), [np.array([0.0, 60])], placed={"lid": [("body", 1)]})
    mesh = joined(s=solid, wing=moved(rectangle("quad8", 4, 2), lambda points: points + np.array([0, 200, 60])))
    skin = tf.Shell(on=["s.lid", "wing.body"], material="plain", thickness=5)
    supports = [tf.Support(on={"x": 0}, **CLAMPED), tf.Support(name="pull", on={"x": 400}, ux=0.4)]
    loads = [tf.Load(on={"z": 60}, pressure=0.001, case="snow")]
    cases = solved(mesh, PLAIN, skin, supports=supports, loads=loads).cases
    assert cases.main.reactions.pull.force[0] == approx(10 * (200 * 60 + 400 * 5))
    assert resultant(cases.snow)[0] == approx([0, 0, -160], abs=1e-6)
    assert cases.main.line(start=(0, 300, 60), end=(400, 300, 60)).mean.forces.n_x == approx(50)
    assert cases.main.line(start=(0, 100, 30), end=(400, 100, 30)).mean.stress.xx == approx(10)


@pytest.mark.parametrize(
    ("support", "words"),
    [
        ({"on": "left", "ux": 0}, "slide along y and to slide along z and to rotate about x"),
        ({"on": {"x": 0, "z": 0}, **FIXED}, r"rotate about y through the point \(0, [\d.]+, 0\)"),
        ({"on": "left", "ux": 0, "uy": 0, "axes": (1, 1, 0)}, r"slide along z\."),
    ],
)
def test_a_mechanism_is_named(support, words):
    with pytest.raises(tf.MechanismError, match=rf"the whole body \('body'\) is free to {words}"):
        solved(block("hexahedron"), TIMBER, supports=[support], loads=[tf.Load(gravity=True)])


def test_held_rotations_warn_on_an_edge_but_not_on_a_face():
    for place, warns in (("left", False), ({"x": 0, "z": 0}, True)):
        supports = [tf.Support(on=place, **CLAMPED), tf.Support(on="right", uz=0)]
        results = solved(block("hexahedron"), TIMBER, supports=supports, loads=[tf.Load(gravity=True)])
        assert any("this is a hinge" in warning for warning in results.warnings) == warns


@pytest.mark.parametrize(("across", "expected"), [(None, 0.138 / 0.4), ((0, 1, 0), 0.138 / 1.1)])
def test_rolling_shear_counts_as_tension_unless_across_is_given(across, expected):
    support = strained([[0, 0, 0], [0, 0, 0.002], [0, 0, 0]])
    section = tf.Solid(material="spruce", across=across)
    case = solved(block("hexahedron"), section, supports=[support], strength_basis="characteristic").cases.main
    assert case.utilisation.en.value == approx(expected)


def test_both_shear_stresses_and_both_stresses_across_the_grain_are_checked():
    support = strained([[0, 0.0006, 0.0008], [0, -0.001, 0], [0, 0, 0.0005]])
    case = solved(block("hexahedron"), TIMBER, supports=[support], strength_basis="characteristic").cases.main
    assert case.utilisation.en.value == approx(0.185 / SPRUCE["f_t90"] + 0.69 / SPRUCE["f_v"])


@pytest.mark.parametrize("cells", ["tetra10", "hexahedron"])
@pytest.mark.parametrize(
    "ends",
    [
        ((50, 20, 0), (350, 80, 60)),
        ((0, 0, 0), (400, 0, 0)),  # in a quarter model
        ((100, 0, 0), (160, 0, 60)),  # slanted in a half model
    ],
)
def test_a_rod_takes_the_strain_along_it(cells, ends):
    strains, line = np.array([0.001, 0.0005, 0.002]), np.subtract(*ends)
    rod = tf.Rod(name="r", start=ends[0], end=ends[1], EA=1e6, diameter=12)
    results = solved(block(cells), PLAIN, supports=[strained(np.diag(strains))], rods=[rod])
    forces = results.cases.main.rods.r
    assert (forces.force_min, forces.force_max) == approx([1e6 * line**2 @ strains / (line @ line)] * 2)
    assert ("of its perimeter" in str(results.assumed)) == (ends[0][1] == 0)


def test_a_rod_in_a_half_model_follows_volkersen_if_its_end_is_held():
    rod = tf.Rod(name="r", start=(0, 50, 30), end=(400, 50, 30), EA=1e5, bond=2.5, diameter=12)
    stiff = {"plain": tf.Material(E=2e5, nu=0)}
    parts = {"materials": stiff, "rods": [rod], "loads": [tf.Load(on="right", pressure=-200)]}
    held = solved(block("wedge15"), PLAIN, supports=[*ROLLERS, tf.Support(on="r.start", ux=0)], **parts)
    assert held.cases.main.rods.r.force_max == approx(100 * (1 - 1 / np.cosh(2)), rel=1e-3)
    assert not held.warnings
    [warning] = solved(block("wedge15"), PLAIN, supports=ROLLERS, **parts).warnings
    assert "put a support on 'r.start' too" in warning


def test_an_exported_solid_gives_the_same_results(tmp_path):
    section = tf.Solid(material="spruce", grain=(1, 0.2, 0.1), across=(0, 0, 1))
    parts = {"supports": [tf.Support(on="left", **FIXED)], "loads": [tf.Load(on="top", pressure=0.01)]}
    model = tf.Model(mesh=block("wedge15"), materials=MATERIALS, sections=[section], **parts)
    model.export(tmp_path)
    first, second = (one.solve().cases.main for one in (model, tf.read_model(next(tmp_path.glob("*.toml")))))
    assert first.probe(at=(400, 0, 0)).u == approx(second.probe(at=(400, 0, 0)).u)
