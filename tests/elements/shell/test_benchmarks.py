"""Shells against published and closed-form solutions. Divisions count node spacings, whatever the cell type."""

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import eigsh

from tests.elements.shell import problems
from tests.elements.shell.problems import NAMES, Shell, cylinder, isotropic, navier_panel
from tests.materials.test_layups import layup
from timberfem.elements.block import RX, RY, RZ, SLOTS, UX, UY, UZ
from timberfem.meshes.cell_types import CELL_TYPES

every_type = pytest.mark.parametrize("name", NAMES)
every_mesh = pytest.mark.parametrize("distortion", [0, 0.3])


def finer(name, divisions):
    """Three-node cells have constant strains, and need twice the divisions where the membrane bends."""
    return np.multiply(divisions, 2 if name == "triangle" else 1)


@every_type
@every_mesh
def test_scordelis_lo_roof(name, distortion):
    coarse, fine = (problems.scordelis_lo(name, n, distortion) * 0.3024 / 0.3015 for n in (8, 40))  # with shear
    assert abs(fine - 1) < min(0.01, abs(coarse - 1))


@every_type
@every_mesh
def test_pinched_cylinder(name, distortion):
    assert problems.pinched_cylinder(name, finer(name, 32), distortion) == pytest.approx(1, abs=0.03)


@every_type
@every_mesh
def test_hemisphere(name, distortion):
    assert problems.hemisphere(name, 32, distortion) == pytest.approx(1, abs=0.02)


@every_type
@pytest.mark.parametrize(("thickness", "distortion"), [(0.32, 0), (0.32, 0.3), (0.0032, 0)])
@pytest.mark.parametrize("component", [UY, UZ])
def test_twisted_beam(name, thickness, distortion, component):
    assert problems.twisted_beam(name, finer(name, 8), distortion, thickness, component) == pytest.approx(1, abs=0.02)


@every_type
def test_a_very_thin_arch_bends_without_stretching(name):
    assert problems.bent_arch(name, 8, thickness=1e-4) == pytest.approx(1, abs=0.01)


@every_type
@pytest.mark.parametrize("thickness", [0.1, 1e-4])
def test_plates_converge_at_the_full_rate_however_thin(name, thickness):
    errors = []
    for divisions in (16, 32):
        shell, deflection, forces = navier_panel(name, divisions, isotropic(1, 0.3, thickness), 1, 1)
        assert shell.solve()[shell.node(0, 0), UZ] == pytest.approx(deflection, rel=0.01)
        errors.append(np.std((shell.section_forces() - forces)[..., 3:6]))
    assert np.log2(errors[0] / errors[1]) > 0.9 * CELL_TYPES[name].order


@every_type
def test_distorted_thin_plates_do_not_lock(name):
    shell, deflection, _ = navier_panel(name, 16, isotropic(1, 0.3, 1e-4), 1, 1, distortion=0.3)
    assert shell.solve()[shell.node(0, 0), UZ] == pytest.approx(deflection, rel=0.005)


@every_type
@every_mesh
def test_shear_forces_of_a_floor_panel(name, distortion):
    shell, deflection, forces = navier_panel(name, 32, layup([30] * 5).stiffness, 4500, 3000, distortion=distortion)
    assert 0.005 * np.array([deflection, np.abs(forces[..., 6]).max()]) == pytest.approx([2.934, 3.033], rel=2e-3)
    shell.solve()
    assert np.std((shell.section_forces() - forces)[..., 6:]) < 0.03 * np.abs(forces[..., 6:]).max()


@every_type
@pytest.mark.parametrize(
    ("layers", "deflection", "expected"),
    [([20] * 3, -4.628, {0: -50.57, 1: -28.38, 3: -532.3}), ([30] * 2, -4.828, {3: 618.8, 4: -570.7})],
    ids=["symmetric", "unsymmetric"],
)
def test_curved_cross_ply_panels_match_naviers_solution(name, layers, deflection, expected):
    shell, _, exact = navier_panel(name, 32, layup(layers).stiffness, 4000, 3000, radius=3000)
    shell.forces *= -0.01
    assert shell.solve()[shell.node(0, 0), UZ] == pytest.approx(deflection, rel=0.01)
    for component, value in expected.items():
        wave = exact[..., component] / exact[..., component].flat[np.abs(exact[..., component]).argmax()]
        assert (wave * shell.section_forces()[..., component]).sum() / (wave**2).sum() == pytest.approx(value, rel=0.01)


@every_type
def test_a_panel_without_twisting_stiffness(name):
    shell, deflection, _ = navier_panel(name, 16, layup([30] * 5, twist_factor=0).stiffness, 4500, 3000, distortion=0.3)
    assert shell.solve()[shell.node(0, 0), UZ] == pytest.approx(deflection, rel=0.01)


@every_type
def test_a_folded_cantilever_bends_as_a_beam(name):
    """An equal angle with legs of 1, bent about its weak axis, and a fold where its cells have their own directors."""
    half = np.sqrt(0.5)
    shell = Shell(
        name,
        finer(name, (120, 16)),
        lambda u, v: (20 * u, half * (2 * v - 1), -half * np.abs(2 * v - 1)),
        isotropic(1, 0, 0.05),
    )
    shell.hold(shell.u == 0, *range(SLOTS))
    shell.load(np.array([0, 0, 1]))
    I, shear_area = 0.05 / 12 + 0.05**3 / 12, 5 / 6 * 0.05
    expected = 2 * 20**4 / (8 * I) + 2 * 20**2 / (2 * 0.5 * shear_area)
    assert shell.solve()[shell.node(1, 0.5), UZ] == pytest.approx(expected, rel=0.025 if name == "triangle" else 0.01)


def lowest_eigenvalue(shell, matrices, axes=None):
    """Of the stiffness against other element matrices, with the supports that the shell has now."""
    block, free = shell.block, np.flatnonzero(~shell.held)
    rows, columns = np.broadcast_arrays(block.slots[:, :, None], block.slots[:, None])
    basis = sparse.csc_array(sparse.eye_array(shell.held.size) if axes is None else axes)[:, free]
    K, M = (
        (basis.T @ sparse.csc_array((values.ravel(), (rows.ravel(), columns.ravel()))) @ basis).tocsc()
        for values in (block.respond(shell.trial, True).tangent, matrices)
    )
    return 1 / eigsh(M, 1, K, which="LA", v0=np.ones(len(free)), tol=1e-6)[0][0]


@every_type
def test_buckling_and_vibration_of_a_plate(name):
    section = layup([20] * 5)
    shell = Shell(name, 16, lambda u, v: (1500 * u, 1000 * v, 0), section.stiffness)
    shell.hold(shell.u == 0, UX, RY, RZ)
    shell.hold(shell.v == 0, UY, RX, RZ)
    shell.hold(shell.u == 1, UX, UZ, RX)
    shell.hold(shell.v == 1, UZ, RY)
    shell.imposed[shell.u == 1, UX] = -1500 / section.stiffness[0, 0]
    shell.solve()
    assert lowest_eigenvalue(shell, -shell.block.geometric_stiffness(shell.trial)) == pytest.approx(2331, rel=0.01)
    mass = section.mass_moments()[0]
    square = 2331 * (np.pi / 3000) ** 2 / mass  # the same mode, without rotary inertia
    assert lowest_eigenvalue(shell, shell.block.mass(slice(None), (mass, 0, 0))) == pytest.approx(square, rel=0.01)


@every_type
def test_buckling_of_a_cylinder(name):
    """In five waves, of which the model is one half."""
    angle = np.pi / 5
    shell = Shell(name, (16, 24), cylinder(500, 500, angle), isotropic(210000, 0.3, 5))
    shell.held[:, :RX] = True
    shell.imposed[:, :3] = shell.points * [-1, 0.3, 0.3] / (210000 * 5)
    shell.solve()
    geometric = -shell.block.geometric_stiffness(shell.trial)
    far = shell.v == 1
    turn = np.tile(np.eye(SLOTS), (len(far), 1, 1))  # to the axes of the far plane of symmetry
    turn[far] = np.kron(np.eye(2), [[1, 0, 0], [0, np.cos(angle), np.sin(angle)], [0, -np.sin(angle), np.cos(angle)]])
    shell.held[:] = False
    shell.hold(shell.u == 0, UX, RY, RZ)
    shell.hold(shell.v % 1 == 0, UY, RX, RZ)
    shell.hold(shell.u == 1, UY, UZ, RX)
    assert lowest_eigenvalue(shell, geometric, sparse.block_diag(turn)) == pytest.approx(5888, rel=0.02)
