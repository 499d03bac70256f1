"""Shear and torsion of cross-sections against the closed forms of Timoshenko and Goodier (1970), with nu = 0."""

import numpy as np
import pytest

import timberfem as tf
from tests.support import CELLS, QUADRATIC, joined, mapped, nodal_fields, rectangle, rotation, turned, unstructured
from timberfem.design import torsion
from timberfem.meshes.generation import extract_mesh, gmsh_model

WOOD = tf.Material(E0=12000, G=700)


def model(mesh, materials=None, probes=None, cracks=(), **analysis):
    materials = materials or {None: WOOD}
    return tf.Model(
        mesh=mesh,
        materials={on or "wood": material for on, material in materials.items()},
        sections=[tf.PlaneStrain(on=on, material=on or "wood") for on in materials],
        probes=[tf.Probe(name=name, at=at) for name, at in (probes or {}).items()],
        cracks=cracks,
        analysis={"type": "section", **analysis},
    )


def polygon(corners, size, cells="triangle6"):
    return unstructured(cells, [(x, y, "outline") for x, y in corners], size=size)


def disc(outer, inner, core, size=10):
    """A ring about the origin, filled with a `core` or not."""
    with gmsh_model() as gmsh:
        occ = gmsh.model.occ
        ring, hole = ([(2, occ.addDisk(0, 0, 0, radius, radius))] for radius in (outer, inner))
        occ.fragment(ring, hole) if core else occ.cut(ring, hole)
        occ.synchronize()
        for _, tag in gmsh.model.getEntities(2):
            gmsh.model.addPhysicalGroup(2, [tag], name="core" if core and tag == hole[0][1] else "ring")
        gmsh.option.setNumber("Mesh.MeshSizeMax", size)
        gmsh.option.setNumber("Mesh.ElementOrder", 2)
        gmsh.model.mesh.generate(2)
        return extract_mesh(gmsh)


@pytest.mark.parametrize("cells", [*CELLS, CELLS], ids=str)
def test_rectangle_on_distorted_cells(cells):
    mesh = rectangle(cells, 28, 40, 140, 200, jitter=0.15)
    probes = {"centre": (70, 100), "side": (140, 100), "top": (70, 200)}
    results = model(mesh, probes=probes, shear=(0, "18 kN"), torque="0.9 kNm").solve()
    own, probes, exact = results.section, results.cases.main.probes, torsion.rectangle(torque=9e5, width=140, depth=200)
    assert (own.area, own.I_x, own.I_y) == pytest.approx((28000, 140 * 200**3 / 12, 200 * 140**3 / 12), rel=1e-9)
    assert (*own.centroid, *own.shear_centre) == pytest.approx((70, 100, 70, 100), abs=0.02)
    assert (own.shear_area_x, own.shear_area_y, own.torsion_constant) == pytest.approx(
        [28000 / 1.2] * 2 + [exact.constant], rel=3e-3
    )
    close = 1e-3 if cells in QUADRATIC else 0.015
    assert probes.centre.stress.yz == pytest.approx(1.5 * 18 / 28, rel=close)
    assert probes.side.from_torque.yz == pytest.approx(exact.tau_side, rel=close)
    assert probes.top.from_torque.xz == pytest.approx(-exact.tau_top, rel=close)
    assert probes.side.stress.tau == pytest.approx(exact.tau_side + 1.5 * 18 / 28, rel=close)
    assert not [warning for warning in results.warnings if not warning.startswith("mesh:")]


@pytest.mark.parametrize("cells", CELLS)
def test_convergence_rate_and_error_estimate(cells):
    sections = [model(rectangle(cells, n, n, 140, 200)).solve().section for n in (8, 16)]
    exact = torsion.rectangle(torque=1, width=140, depth=200).constant
    coarse, fine = (own.torsion_constant / exact - 1 for own in sections)
    assert np.log2(coarse / fine) > (3.4 if cells in QUADRATIC else 1.9)
    assert 0.5 < sections[1].error_estimates.torsion_constant / fine < 5


@pytest.mark.parametrize("hollow", [False, True])
def test_circle_and_tube(hollow):
    results = model(disc(100, 60, not hollow), probes={"rim": (0, 100)}, torque=1e6).solve()
    own, m = results.section, 0.6 * hollow
    J, kappa = np.pi / 2 * 100**4 * (1 - m**4), 6 / (7 + 20 * (m / (1 + m**2)) ** 2)  # Cowper 1966
    assert (own.torsion_constant, own.shear_area_y) == pytest.approx((J, kappa * np.pi * 100**2 * (1 - m**2)), rel=1e-4)
    assert results.cases.main.probes.rim.stress.xz == pytest.approx(-1e8 / J, rel=1e-4)
    assert results.cases.main.twist == pytest.approx(1e6 / (700 * J), rel=1e-4)
    assert not results.warnings


def test_ring_with_a_core_of_another_material():
    materials = {"ring": WOOD, "core": tf.Material(E=200000, nu=0.25)}
    results = model(disc(100, 60, True), materials, {"joint": (60, 0)}, torque=1e6).solve()
    GJ = np.pi / 2 * (700 * (100**4 - 60**4) + 80000 * 60**4)
    assert pytest.approx((GJ, GJ / 700), rel=1e-4) == (results.section.stiffness.GJ, results.section.torsion_constant)
    stresses = [side.stress.yz for side in results.cases.main.probes.joint.sides]
    assert stresses == pytest.approx([1e6 * G * 60 / GJ for G in (700, 80000)], rel=1e-3)
    assert "singularity" not in results.cases.main.probes.joint


def test_layers_follow_jourawski():
    regions = {"low": lambda x, y: y < 50, "high": lambda x, y: y > 50}
    materials = {"low": tf.Material(E0=30000, G=50), "high": WOOD}
    mesh = rectangle("quad9", 3, 20, 60, 200, regions=regions)
    results = model(mesh, materials, {"joint": (30, 50)}, shear=(0, 1e4), reference="high").solve()
    y = (np.arange(20000) + 0.5) / 100
    E, G = np.where(y < 50, 30000, 12000), np.where(y < 50, 50, 700)
    arm = y - E @ y / E.sum()
    EI = 0.6 * E @ arm**2
    tau = -0.01 * np.cumsum(E * arm) / EI
    own = results.section
    assert (own.centroid[1], own.I_x) == pytest.approx((y[0] - arm[0], EI / 12000))
    assert own.stiffness.GA_y == pytest.approx(1 / (0.6 * (tau**2 / G).sum()), rel=1e-3)
    assert results.cases.main.probes.joint.stress.yz == pytest.approx(1e4 * tau[4999], rel=1e-3)
    assert "singularity" not in results.cases.main.probes.joint


def test_shear_centre_of_a_thin_channel_in_any_position():
    t, b, h = 1, 80, 200  # between the middles of the walls
    half = [(-t / 2, h / 2 + t / 2), (b, h / 2 + t / 2), (b, h / 2 - t / 2), (t / 2, h / 2 - t / 2)]
    mesh = polygon([(x, -y) for x, y in half] + half[::-1], 1.0)
    mesh = mapped(turned(mesh, 30), lambda x, y: (x + 500, y - 300))
    web = (500, -300)
    results = model(mesh, shear=tuple(rotation(30) @ (0, 1000)), shear_at=web).solve()
    own, offset = results.section, 3 * b**2 / (6 * b + h)
    assert own.shear_centre == pytest.approx(rotation(30) @ (-offset, 0) + web, abs=0.02)
    assert own.principal_angle == pytest.approx(30)
    assert pytest.approx((2 * b + h) * t**3 / 3, rel=0.01) == own.torsion_constant
    assert results.cases.main.torque == pytest.approx(1000 * offset, rel=1e-3)


def test_shear_centre_of_a_half_circle():
    angles = np.linspace(0, np.pi, 121)
    own = model(polygon(100 * np.column_stack([np.cos(angles), np.sin(angles)]), 8)).solve().section
    assert own.shear_centre == pytest.approx((0, 800 / (5 * np.pi)), abs=0.02)


def test_angle_has_skew_axes_and_a_singular_corner(tmp_path):
    mesh = polygon([(0, 0), (100, 0), (100, 20), (20, 20), (20, 160), (0, 160)], 4)
    results = model(mesh, probes={"corner": (20, 20), "leg": (10, 100)}, torque=1e6).solve()
    sizes, centres = np.array([(100, 20), (20, 140)]), np.array([(50, 10), (10, 90)])
    areas = sizes.prod(axis=1)
    arms = centres - areas @ centres / areas.sum()
    moments = arms.T * areas @ arms + np.diag(areas @ sizes**2 / 12)
    values, axes = np.linalg.eigh(moments)
    own, case = results.section, results.cases.main
    assert (own.I_2, own.I_1, own.I_xy) == pytest.approx((*values, moments[0, 1]))
    assert np.tan(np.radians(own.principal_angle)) == pytest.approx(axes[1, 0] / axes[0, 0])
    assert "singularity" in case.probes.corner and "singularity" in case.peak and "singularity" not in case.probes.leg
    fields = nodal_fields(results, tmp_path)
    assert [fields[axis][fields["singularity"] > 0].tolist() for axis in "xy"] == [[20], [20]]
    assert fields["tau"].max() == case.peak.tau
    assert "depends on the mesh" in str(results)


def test_warping_of_an_ellipse(tmp_path):
    mesh = mapped(disc(100, 60, True), lambda x, y: (x + 50, y / 2))
    fields = nodal_fields(model(mesh).solve(), tmp_path)
    assert fields["warping"] == pytest.approx(-0.6 * (fields["x"] - 50) * fields["y"], abs=0.1)


def test_corner_between_materials_is_singular():
    regions = {"inset": lambda x, y: (x < 200) & (y < 100), "rest": lambda x, y: (x > 200) | (y > 100)}
    materials = {"inset": tf.Material(E=210000, nu=0.3), "rest": WOOD}
    probes = {"corner": (200, 100), "square": (200, 0), "straight": (100, 100)}
    case = model(rectangle("quad8", 16, 8, regions=regions), materials, probes, torque=1).solve().cases.main
    assert [name for name, probe in case.probes.items() if "singularity" in probe] == ["corner"]


def test_linear_cells_in_a_thin_wall_are_reported():
    assert "too high" in model(rectangle("triangle", 10, 1, 200, 5)).solve().warnings[0]


def test_faults_are_named():
    mesh = rectangle()
    with pytest.raises(tf.InputError, match="2 pieces"):
        model(joined(a=mesh, b=mapped(mesh, lambda x, y: (x + 500, y)))).solve()
    with pytest.raises(tf.InputError, match="2 pieces"):
        model(mesh, cracks=[tf.Crack(name="split", on={"y": 100})]).solve()
    with pytest.raises(tf.InputError, match="loads: a section analysis takes none"):
        model(mesh).replace(loads=[tf.Load(on="top", force=(0, 1))]).solve()
    with pytest.raises(tf.InputError, match=r"sections\[1\].grain"):
        model(mesh).replace(sections=[tf.PlaneStrain(material="wood", grain=90)]).solve()
    with pytest.raises(tf.InputError, match=r"analysis\.reference"):
        model(mesh, reference="oak").solve()
    with pytest.raises(tf.InputError, match="did you mean 'section'"):
        model(mesh).replace(analysis={"type": "sections"})
