"""Patch tests, rigid motions and tangents of the plane cells."""

import os
from pathlib import Path

import numpy as np
import pytest

import timberfem as tf
from tests.support import (
    CELLS,
    QUADRATIC,
    STEEL,
    TIMBER,
    formula,
    linear_field,
    mapped,
    nodal_fields,
    plane_components,
    plane_model,
    rectangle,
    rotation,
    strain_of,
    unstructured,
)
from timberfem.elements.block import Trial
from timberfem.elements.grain import GrainAround, StraightGrain
from timberfem.elements.plane import PlaneBlock
from timberfem.materials.laws.interface import Elastic
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.checking.building import build_mesh
from timberfem.meshes.mesh import Group
from timberfem.meshes.topology import topology_of

STRESS = np.array([[3.0, -0.7], [-0.7, 0.5]])
MIXTURES = [("triangle", "quad"), QUADRATIC, ("quad", "quad9"), ("triangle", "triangle6"), CELLS]
SIDES = {"left": (-1, 0), "right": (1, 0), "bottom": (0, -1), "top": (0, 1)}
SAMPLES = os.environ.get("TIMBERFEM_SAMPLE_MESHES", "")


def assert_uniform(results, folder, gradient, grain):
    fields = nodal_fields(results, folder)
    exact = np.column_stack([fields["x"], fields["y"]]) @ gradient.T
    assert fields["displacement"][:, :2] == pytest.approx(exact, abs=1e-9 * np.abs(exact).max())
    assert np.abs(fields["stress"][:, [0, 1, 3]] - STRESS.ravel()[[0, 3, 1]]).max() < 1e-8
    (sigma_0, tau), (_, sigma_90) = rotation(grain).T @ STRESS @ rotation(grain)
    for name, value in {"sigma_0": sigma_0, "sigma_90": sigma_90, "tau": tau}.items():
        assert np.abs(fields[name] - value).max() < 1e-8


def assert_patch_under_tractions(mesh, folder, grain, material=TIMBER, section=tf.PlaneStress):
    strain = strain_of(STRESS, material, grain, section is tf.PlaneStrain)
    supports = [tf.Support(at=(0, 0), ux=0, uy=0), tf.Support(at=(400, 0), uy=0)]
    loads = [tf.Load(on=side, traction=tuple(STRESS @ normal)) for side, normal in SIDES.items()]
    results = plane_model(mesh, material, 80, grain, section, supports=supports, loads=loads).solve()
    assert_uniform(results, folder, strain + strain[0, 1] * np.array([[0, 1], [-1, 0]]), grain)
    return results


@pytest.mark.parametrize("cells", [*CELLS, *MIXTURES], ids=str)
@pytest.mark.parametrize(("grain", "section"), [(0, tf.PlaneStress), (-117, tf.PlaneStress), (33, tf.PlaneStrain)])
def test_patch(cells, grain, section, tmp_path):
    assert_patch_under_tractions(rectangle(cells, 5, 4, jitter=0.25), tmp_path, grain, section=section)


@pytest.mark.parametrize("cells", [*QUADRATIC, QUADRATIC], ids=str)
def test_patch_with_curved_edges(cells, tmp_path):
    assert_patch_under_tractions(rectangle(cells, 4, 3, jitter=0.15, bulge=0.06), tmp_path, 25)


@pytest.mark.parametrize("cells", CELLS)
def test_patch_of_one_square(cells, tmp_path):
    assert_patch_under_tractions(rectangle(cells, 1, 1), tmp_path, 70)


@pytest.mark.parametrize("cells", CELLS)
def test_patch_on_a_free_mesh(cells, tmp_path):
    outline = [(0, 0, "bottom"), (400, 0, "right"), (400, 200, "top"), (0, 200, "left")]
    assert_patch_under_tractions(unstructured(cells, outline, size=lambda x, y: 20 + x / 5), tmp_path, 50)


def test_plane_strain_holds_the_thickness_with_a_normal_stress(tmp_path):
    results = assert_patch_under_tractions(rectangle("quad"), tmp_path, 20, STEEL, tf.PlaneStrain)
    assert results.cases.main.probe(at=(130, 70)).stress.zz == pytest.approx(0.3 * np.trace(STRESS))


@pytest.mark.skipif(not SAMPLES, reason="TIMBERFEM_SAMPLE_MESHES is not set")
@pytest.mark.parametrize(
    "name",
    ["mesh2d_p2_v2", "mesh2d_p2_v4", "mixedtriquad", "oriented_squares", "cylinder_stokes", "square_bin_physnames"],
)
def test_patch_on_sample_meshes(name, tmp_path):
    mesh = tf.read_mesh(Path(SAMPLES) / f"{name}.msh")
    topology = topology_of(mesh)
    rim = np.setdiff1d(topology.nodes[topology.twins < 0], [-1])
    mesh = build_mesh(
        mesh.points, mesh.blocks(2) | {"vertex": rim[:, None]}, {"rim": Group({"vertex": np.arange(len(rim))})}
    )
    strain = strain_of(STRESS, grain=40)
    results = plane_model(mesh, grain=40, supports=[tf.Support(on="rim", **linear_field(strain))]).solve()
    assert_uniform(results, tmp_path, strain, 40)


@pytest.mark.parametrize("cells", CELLS)
def test_patch_far_from_the_origin(cells):
    mesh = mapped(rectangle(cells, jitter=0.2), lambda x, y: (x + 5e8, y - 3e8))
    supports = [tf.Support(on="left", ux=0), tf.Support(on="bottom", uy=0)]
    case = plane_model(mesh, supports=supports, loads=[tf.Load(on="right", pressure=-2)]).solve().cases.main
    assert plane_components(case.probe(at=(5e8 + 123, 77 - 3e8)).stress) == pytest.approx([2, 0, 0], abs=1e-6)
    assert case.balance < 1e-9


@pytest.mark.parametrize("cells", [*CELLS, CELLS], ids=str)
def test_rigid_motion_causes_no_stress(cells, tmp_path):
    spin = np.array([[0, -0.01], [0.01, 0]])
    support = tf.Support(on="left", **linear_field(spin, (3, -2)))
    mesh = rectangle(cells, 5, 3, jitter=0.2, bulge=0.05 * (cells in QUADRATIC))
    results = plane_model(mesh, grain={"centre": (-100, -300)}, supports=[support]).solve()
    fields = nodal_fields(results, tmp_path)
    assert fields["displacement"][:, 1] == pytest.approx(0.01 * fields["x"] - 2, abs=1e-9)
    assert np.abs(fields["stress"]).max() < 1e-8
    assert results.cases.main.balance < 1e-9


@pytest.mark.parametrize("cells", ["quad", *QUADRATIC])
@pytest.mark.parametrize("material", [TIMBER, STEEL], ids=["timber", "steel"])
def test_pure_bending_is_exact_with_one_long_cell_over_the_depth(cells, material):
    supports = [tf.Support(on="left", ux=0), tf.Support(at=(0, 0), uy=0)]
    model = plane_model(
        rectangle(cells, 3, 1, 3000, 100), material, 60, supports=supports, loads=[tf.Load(on="right", moment=1e6)]
    )
    case, inertia = model.solve().cases.main, 60 * 100**3 / 12
    assert case.probe(at=(3000, 0)).u[1] == pytest.approx(1e6 * 3000**2 / (2 * (material.E or material.E0) * inertia))
    assert plane_components(case.probe(at=(1500, 100)).stress) == pytest.approx([-1e6 * 50 / inertia, 0, 0], abs=1e-6)


def test_four_node_cells_do_not_lock_in_a_slender_cantilever():
    parts = {"supports": [tf.Support(on="left", ux=0, uy=0)], "loads": [tf.Load(on="right", force=(0, 100))]}
    tip = plane_model(rectangle("quad", 10, 1, 5000, 100), thickness=60, **parts).solve().cases.main.probe(at=(5000, 0))
    timoshenko = 100 * 5000**3 / (3 * 11500 * 5e6) + 1.2 * 100 * 5000 / (650 * 6000)
    assert tip.u[1] == pytest.approx(timoshenko, rel=0.005)


def test_four_node_cells_do_not_lock_when_nearly_incompressible():
    supports = [tf.Support(on="left", ux=0), tf.Support(at=(0, 0), uy=0)]
    loads = [tf.Load(on="right", traction=(formula("(100 - y) / 1000"), 0))]
    model = plane_model(
        rectangle("quad"), tf.Material(E=1000, nu=0.4999), section=tf.PlaneStrain, supports=supports, loads=loads
    )
    curvature = (1 - 0.4999**2) / 1000 / 1000
    assert model.solve().cases.main.probe(at=(400, 0)).u[1] == pytest.approx(curvature * 400**2 / 2)


def distorted_block(cells, components, grain):
    mesh = rectangle(cells, 3, 3, jitter=0.2, bulge=0.05)
    root = np.random.default_rng(2).standard_normal((components, components))
    law = Elastic(root @ root.T + np.eye(components))
    return PlaneBlock(mesh.points, CELL_TYPES[cells], mesh.cells[cells], 7.0, law, components, grain)


@pytest.mark.parametrize("cells", CELLS)
@pytest.mark.parametrize(("components", "grain"), [(3, StraightGrain(0.6)), (4, GrainAround((-50.0, -80.0)))])
def test_tangent_is_the_derivative_of_the_forces(cells, components, grain):
    block, random = distorted_block(cells, components, grain), np.random.default_rng(3)
    displacement = random.standard_normal(block.slots.shape)
    free_strain = 0.01 * random.standard_normal((len(block.slots), len(block.rule.weights), components))

    def respond(step):
        return block.respond(Trial(slice(None), displacement + step, free_strain), with_tangent=True)

    steps = 1e-3 * np.eye(block.slots.shape[1])
    differences = np.stack([(respond(step).forces - respond(-step).forces) / 2e-3 for step in steps], axis=2)
    assert np.abs(respond(0).tangent - differences).max() < 1e-9 * np.abs(differences).max()


@pytest.mark.parametrize("cells", CELLS)
def test_a_cell_resists_all_but_three_motions(cells):
    block = distorted_block(cells, 3, StraightGrain(0.6))
    values = np.linalg.eigvalsh(block.respond(Trial(slice(None), np.zeros(block.slots.shape)), True).tangent)
    assert np.abs(values[:, :3] / values[:, -1:]).max() < 1e-13
    assert (values[:, 3] / values[:, -1]).min() > 1e-4
