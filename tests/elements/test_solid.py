import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import eigh
from scipy.spatial.transform import Rotation

from tests.elements.solid_problems import COMPLIANCE, PAIRS, TIMBER, block_of, nodal_forces, outer_nodes, solve
from tests.meshes.solid_meshes import VOLUME_TYPES, box
from timberfem.elements.block import Trial
from timberfem.materials.laws.interface import Elastic, LawResponse
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.checking.building import build_mesh
from timberfem.meshes.finding.selection import select_box

TURN = Rotation.from_rotvec([0.3, -0.7, 0.5]).as_matrix()
GRADIENT = 1e-3 * np.array([[1, 0.4, -0.7], [0.2, -0.5, 0.9], [0.3, -0.1, 0.6]])
ENGINEERING = np.array([1, 1, 1, 2, 2, 2])
ALL = slice(None)
BENDING_TYPES = [name for name in VOLUME_TYPES if name not in ("tetra", "wedge")]


def twisting(positions):
    return Rotation.from_rotvec(positions.reshape(-1, 3)).as_matrix().reshape(*positions.shape, 3)


def grain_strain(axes):
    return (axes @ (GRADIENT + GRADIENT.T) / 2 @ axes.mT)[..., *PAIRS] * ENGINEERING


def trial_of(block, displacement, rows=ALL, free_strain=None):
    return Trial(rows, displacement[block.nodes[rows]].reshape(-1, block.slots.shape[1]), free_strain)


def assembled(block, matrices):
    unknowns = block.slots - 3 * (block.slots // 6)
    total = np.zeros((3 * len(block.points),) * 2)
    np.add.at(total, (unknowns[:, :, None], unknowns[:, None]), matrices)
    return total


@pytest.mark.parametrize("curved", [False, True])
@pytest.mark.parametrize("name", VOLUME_TYPES)
def test_patch_with_turned_axes(name, curved):
    mesh = box(name, (3, 3, 3), distortion=0.22, curved=curved)
    block, held, exact = block_of(mesh, axes=lambda _: TURN), outer_nodes(mesh), mesh.points @ GRADIENT.T
    configuration, displacement = solve(block, held, exact[held])
    assert_allclose(displacement, exact, atol=1e-14)
    stress = block.strains_and_stresses(configuration.trial(block))[1]
    assert np.abs(stress - np.linalg.solve(COMPLIANCE, grain_strain(TURN))).max() < 1e-9


@pytest.mark.parametrize("name", VOLUME_TYPES)
def test_each_cell_resists_all_but_the_six_rigid_motions(name):
    mesh = box(name, distortion=0.25)
    block = block_of(mesh, axes=twisting)
    rigid = np.array([5.0, -2, 1]) + np.cross([0.3, 0.2, -0.4], mesh.points)
    response = block.respond(trial_of(block, rigid), with_tangent=True)
    assert np.abs(response.forces).max() < 1e-10
    eigenvalues = np.linalg.eigvalsh(response.tangent)
    assert (np.abs(eigenvalues[:, :6]) < 1e-13 * eigenvalues[:, -1:]).all()
    assert (eigenvalues[:, 6] > 1e-6 * eigenvalues[:, -1]).all()


class Stiffening:
    def respond(self, strain, state):
        stress = strain @ TIMBER.stiffness + 1e8 * strain**3
        return LawResponse(stress, TIMBER.stiffness + 3e8 * strain[..., None] ** 2 * np.eye(6), None)


@pytest.mark.parametrize("name", VOLUME_TYPES)
def test_tangent_is_the_derivative_of_the_forces(name):
    law = TIMBER if name == "hexahedron" else Stiffening()  # the modes of that brick are found in one linear step
    block, rows = block_of(box(name, distortion=0.25, curved=True), law, twisting), np.array([5, 2])
    random = np.random.default_rng(0)
    start, step = random.normal(size=(2, *block.points.shape)) * [[[1e-3]], [[1e-8]]]
    free = 1e-3 * random.normal(size=(2, len(block.rule.weights), 6))
    plus, minus = (block.respond(trial_of(block, start + s * step, rows, free), False).forces for s in (1, -1))
    tangent = block.respond(trial_of(block, start, rows, free), True).tangent
    change = (tangent @ trial_of(block, step, rows).displacement[..., None])[..., 0]
    assert_allclose((plus - minus) / 2, change, atol=1e-7 * np.abs(change).max())


@pytest.mark.parametrize("name", VOLUME_TYPES)
def test_free_strain_in_axes_that_vary_causes_no_stress_where_it_fits(name):
    mesh = box(name, distortion=0.25)
    block, held = block_of(mesh, axes=twisting), np.arange(0, len(mesh.points), 4)
    exact = mesh.points @ GRADIENT.T
    configuration, displacement = solve(block, held, exact[held], free_strain=grain_strain(twisting(block.positions())))
    assert_allclose(displacement, exact, atol=1e-13)
    assert np.abs(block.strains_and_stresses(configuration.trial(block))[1]).max() < 1e-9


@pytest.mark.parametrize("name", BENDING_TYPES)
def test_a_slender_bar_of_one_cell_in_section_bends_exactly(name):
    length, depth, curvature, nu = 2000.0, 20.0, 1e-5, 0.4
    mesh = box(name, (2, 1, 1), (length, 30.0, depth))
    x, y, z = (mesh.points - [0, 15, depth / 2]).T
    exact = curvature * np.column_stack([x * z, -nu * y * z, -(x**2 + nu * (z**2 - y**2)) / 2])
    end = select_box(mesh, np.array([(length, length), (-np.inf, np.inf), (-np.inf, np.inf)])).faces
    forces = nodal_forces(mesh, end, lambda at: 11000 * curvature * (at[..., 2:] - depth / 2) * [1, 0, 0])
    block, held = block_of(mesh), np.flatnonzero(x == 0)
    configuration, displacement = solve(block, held, exact[held], forces)
    assert_allclose(displacement, exact, atol=1e-7 * np.abs(exact).max())
    stress = block.strains_and_stresses(configuration.trial(block))[1]
    assert_allclose(stress, 11000 * curvature * (block.positions()[..., 2:] - depth / 2) * np.eye(6)[0], atol=1e-6)


@pytest.mark.parametrize("name", VOLUME_TYPES)
def test_strains_converge_at_the_order_of_the_cell(name):
    """u = a sin(k . x), under the body force that holds it."""
    a, k = np.array([0.3, -0.5, 1.0]), np.array([1.5, 1.0, -2.0])
    strain = (np.outer(a, k) + np.outer(k, a))[PAIRS] / 2 * ENGINEERING
    stress = np.zeros((3, 3))
    stress[PAIRS] = stress[PAIRS[::-1]] = TIMBER.stiffness @ strain
    order, errors = CELL_TYPES[name].order, []
    for count in (3, 6) if order == 2 else (5, 10):
        mesh = box(name, (count,) * 3)
        block, held = block_of(mesh), outer_nodes(mesh)
        cells = select_box(mesh, np.array([(0.0, 1.0)] * 3)).volumes
        forces = nodal_forces(mesh, cells, lambda at: np.sin(at @ k)[..., None] * (stress @ k))
        configuration = solve(block, held, np.outer(np.sin(mesh.points[held] @ k), a), forces)[0]
        found = block.strains_and_stresses(configuration.trial(block))[0]
        error = found - np.cos(block.positions() @ k)[..., None] * strain
        errors.append(np.sqrt(np.einsum("cp,cpi,ij,cpj", block.volumes(), error, TIMBER.stiffness, error)))
    assert np.log2(errors[0] / errors[1]) > order - 0.15


@pytest.mark.parametrize("name", VOLUME_TYPES)
def test_turning_the_body_with_its_axes_changes_nothing(name):
    mesh = box(name, distortion=0.25)
    turned = build_mesh(mesh.points @ TURN + 100, mesh.cells, {})
    displacement = np.random.default_rng(0).normal(size=mesh.points.shape)
    one, other = block_of(mesh), block_of(turned, axes=TURN)
    expected = one.strains_and_stresses(trial_of(one, displacement))[1]
    assert_allclose(other.strains_and_stresses(trial_of(other, displacement @ TURN))[1], expected, atol=1e-6)


@pytest.mark.parametrize("name", VOLUME_TYPES)
def test_mass_gives_the_inertia_of_a_box(name):
    block = block_of(box(name, size=(4.0, 3.0, 2.0)))
    matrices = block.mass(ALL, 5e-10)
    assert np.linalg.eigvalsh(matrices).min() > 0
    mass = assembled(block, matrices)
    shift, spin = np.tile([0.6, 0, 0.8], len(block.points)), np.cross([0, 0, 1], block.points).ravel()
    assert_allclose([shift @ mass @ shift, spin @ mass @ spin], 5e-10 * 24 * np.array([1, (16 + 9) / 3]), rtol=1e-12)


@pytest.mark.parametrize("name", VOLUME_TYPES)
def test_geometric_stiffness_is_the_work_of_the_stress_on_the_quadratic_strain(name):
    block = block_of(box(name, distortion=0.25), axes=TURN)
    stress = np.zeros((3, 3))
    stress[PAIRS] = stress[PAIRS[::-1]] = np.linalg.solve(COMPLIANCE, grain_strain(TURN))
    matrix = assembled(block, block.geometric_stiffness(trial_of(block, block.points @ GRADIENT.T)))
    slope = np.random.default_rng(0).normal(size=(3, 3))
    mode = (block.points @ slope.T).ravel()
    assert mode @ matrix @ mode == pytest.approx(np.trace(slope @ TURN.T @ stress @ TURN @ slope.T), rel=1e-10)


@pytest.mark.parametrize("name", ["hexahedron", "hexahedron20", "tetra10", "wedge15"])
def test_a_cantilever_buckles_and_swings_as_euler_and_bernoulli_say(name):
    E, density, length, width, depth = 1e4, 5e-10, 1000.0, 20.0, 10.0
    count = 24 if name == "hexahedron" else 8
    block = block_of(box(name, (count, 1, 1), (length, width, depth)), Elastic(E * np.diag(1 / ENGINEERING)))
    trial = trial_of(block, block.points * [-1 / E, 0, 0])
    free = np.ix_(*[np.repeat(block.points[:, 0] > 0, 3)] * 2)
    stiffness, mass, geometric = (
        assembled(block, matrices)[free]
        for matrices in (block.respond(trial, True).tangent, block.mass(ALL, density), block.geometric_stiffness(trial))
    )
    bending = E * depth**2 / 12
    assert 1 / eigh(-geometric, stiffness)[0][-1] == pytest.approx(np.pi**2 * bending / (2 * length) ** 2, rel=5e-3)
    assert eigh(mass, stiffness)[0][-1] ** -0.5 == pytest.approx(
        3.516 * (bending / density) ** 0.5 / length**2, rel=5e-3
    )
