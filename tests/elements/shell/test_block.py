"""Single cells and patches."""

import numpy as np
import pytest

from tests.elements.shell.problems import NAMES, Shell, cylinder, grid, isotropic, roof
from timberfem.elements.block import RX, RY, RZ, SLOTS, UX, UY, UZ, Trial
from timberfem.elements.grain import StraightGrain
from timberfem.elements.plane import PlaneBlock
from timberfem.elements.shell import ShellBlock
from timberfem.errors import InputError, MeshError
from timberfem.materials.laws.interface import Elastic
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.normals import cell_normals, directors

every_type = pytest.mark.parametrize("name", NAMES)
ALL = slice(None)


def anisotropic(thickness=0.1):
    """A section in which everything is coupled."""
    root = np.sqrt(np.diag(isotropic(1000, 0, thickness)))[:, None] * np.eye(8)
    mixing = np.eye(8) + 0.2 * np.random.default_rng(3).standard_normal((8, 8))
    return root @ mixing @ mixing.T @ root


def lone_cell(name, warp=1.0):
    """The points and directors of a distorted cell, warped or curved, whose directors lean a little."""
    cell_type, random = CELL_TYPES[name], np.random.default_rng(4)
    xy = cell_type.reference_nodes @ [[1.2, 0.1], [0.3, 0.8]] + random.uniform(-0.07, 0.07, (len(cell_type.nodes), 2))
    points = np.column_stack([xy, warp * (0.2 * xy[:, 0] ** 2 + 0.15 * xy.prod(axis=1) - 0.1 * xy[:, 1] ** 2)])
    normals = cell_normals(points[None], cell_type, cell_type.reference_nodes)[0]
    normals += warp * random.uniform(-0.1, 0.1, normals.shape)
    return points, normals / np.linalg.norm(normals, axis=1, keepdims=True)


def block_of(name, points, normals, order=None, stiffness=None, grain=(1, 0.4, 0.1)):
    order = np.arange(len(points)) if order is None else order
    law = Elastic(anisotropic() if stiffness is None else stiffness)
    return ShellBlock(points, CELL_TYPES[name], order[None], normals[order][None], law, grain)


def at_rest(block):
    return Trial(ALL, np.zeros(block.slots.shape))


def tangent_of(block):
    return block.respond(at_rest(block), True).tangent[0]


def rigid_motions(points):
    motions = np.zeros((6, len(points), SLOTS))
    motions[:3, :, :3] = motions[3:, :, 3:] = np.eye(3)[:, None]
    motions[3:, :, :3] = np.cross(np.eye(3)[:, None], points)
    return motions.reshape(6, -1)


@every_type
@pytest.mark.parametrize("warp", [0, 1])
def test_a_cell_has_the_six_rigid_motions_and_no_other_free_one(name, warp):
    points, normals = lone_cell(name, warp)
    tangent = tangent_of(block_of(name, points, normals))
    values = np.linalg.eigvalsh(tangent)
    assert np.abs(rigid_motions(points) @ tangent).max() < 1e-13 * values[-1]
    assert values[6] > 1e5 * np.abs(values[:6]).max()


@every_type
def test_an_undistorted_cell_has_no_spurious_mode(name):
    points = np.pad(CELL_TYPES[name].reference_nodes, ((0, 0), (0, 1)))
    block = block_of(name, points, 0 * points + [0, 0, 1], stiffness=isotropic(1, 0.3, 0.1))
    values = np.linalg.eigvalsh(tangent_of(block))
    assert values[6] > 1e-7 * values[-1]


@every_type
def test_the_first_node_makes_no_difference(name):
    points, normals = lone_cell(name)
    corners = CELL_TYPES[name].corners
    order = np.arange(len(points))
    for start in range(0, len(points) - corners + 1, corners):
        order[start : start + corners] = np.roll(order[start : start + corners], 1)
    slots = (SLOTS * order[:, None] + np.arange(SLOTS)).ravel()
    expected = tangent_of(block_of(name, points, normals))[np.ix_(slots, slots)]
    assert tangent_of(block_of(name, points, normals, order)) == pytest.approx(expected, abs=1e-8)


@every_type
def test_a_cell_turns_with_its_grain(name):
    points, normals = lone_cell(name)
    turn = np.linalg.qr(np.random.default_rng(5).standard_normal((3, 3)))[0]
    turn *= np.linalg.det(turn)
    turned = tangent_of(block_of(name, points @ turn + 50, normals @ turn, grain=np.array([1, 0.4, 0.1]) @ turn))
    slots = np.kron(np.eye(2 * len(points)), turn)
    assert slots @ turned @ slots.T == pytest.approx(tangent_of(block_of(name, points, normals)), abs=1e-8)


@every_type
def test_the_tangent_is_the_derivative_of_the_forces(name):
    block, random = block_of(name, *lone_cell(name)), np.random.default_rng(6)
    displacement, step = random.standard_normal((2, *block.slots.shape))
    free_strain = random.standard_normal((*block.areas.shape, 8))
    response = block.respond(Trial(ALL, displacement, free_strain), True)
    ahead = block.respond(Trial(ALL, displacement + 1e-3 * step, free_strain), False)
    assert (ahead.forces - response.forces)[0] / 1e-3 == pytest.approx(response.tangent[0] @ step[0], abs=1e-7)


@every_type
@pytest.mark.parametrize("thickness", [0.2, 0.002])
def test_patch_of_constant_strain_and_curvature(name, thickness):
    stiffness = anisotropic(thickness)
    stiffness[6:, :6] = stiffness[:6, 6:] = 0
    shell = Shell(name, 6, lambda u, v: (2 * u + 0.5 * v, v, 0), stiffness, distortion=0.3)
    x, y, _ = shell.points.T
    strains = np.array([1, -2, 3, 4, 5, -6, 0, 0])
    w, w_x, w_y = -(4 * x * x + 5 * y * y - 6 * x * y) / 2, -4 * x + 3 * y, -5 * y + 3 * x
    shell.imposed[:] = exact = np.column_stack([x + 2 * y, x - 2 * y, w, w_y, -w_x, 0 * x - 0.5])
    shell.hold((shell.u % 1 == 0) | (shell.v % 1 == 0), *range(SLOTS))
    assert shell.solve() == pytest.approx(exact, abs=1e-7)
    assert np.abs(shell.block.strains_and_stresses(shell.trial)[0] - strains).max() < 1e-6


@every_type
def test_a_flat_cell_is_the_plane_element(name):
    """In the energy of its membrane. The plane six-node triangle has fewer integration points."""
    points, normals = lone_cell(name, warp=0)
    stiffness = isotropic(1000, 0.3, 1)
    block = block_of(name, points, normals, stiffness=stiffness)
    plane = PlaneBlock(points, block.cell_type, block.nodes, 1, Elastic(stiffness[:3, :3]), 3, StraightGrain(0))
    displacement = np.random.default_rng(7).standard_normal((1, len(points), SLOTS))
    strains, forces = block.strains_and_stresses(Trial(ALL, displacement.reshape(1, -1)))
    flat = displacement[..., :2].ravel()
    energy = np.einsum("cp,cpi,cpi", block.areas, strains[..., :3], forces[..., :3])
    assert energy == pytest.approx(flat @ tangent_of(plane) @ flat, rel=2e-2 if name == "triangle6" else 1e-9)


@every_type
def test_a_free_panel_takes_its_initial_curvature_without_stress(name):
    shell = Shell(name, 4, lambda u, v: (u, v, 0), anisotropic(), distortion=0.3)
    shell.held[shell.node(0, 0)] = True
    u = shell.solve(free_strain=[0.1, 0, 0, 2, 0, 0, 0, 0])
    assert u[:, [UX, UZ, RY]] == pytest.approx(np.column_stack([0.1 * shell.u, -(shell.u**2), 2 * shell.u]), abs=1e-8)
    assert np.abs(shell.section_forces()).max() < 1e-7


@every_type
def test_a_held_arch_has_the_moment_of_its_cold_bending(name):
    shell = Shell(name, 8, cylinder(1, 2, 0.5), isotropic(12e3, 0, 0.1))
    shell.hold(shell.v % 1 == 0, *range(SLOTS))
    shell.solve(free_strain=[0, 0, 0, 0, -1 / 2, 0, 0, 0])
    assert shell.section_forces()[..., 4] == pytest.approx(1 / 2, rel=5e-3)


@every_type
def test_drilling_moments_reach_the_support_through_the_membrane(name):
    shell = Shell(name, (80, 8), lambda u, v: (10 * u, v, 0), isotropic(12, 0, 1))
    shell.hold(shell.u == 0, UX, UY, UZ, RX, RY)
    shell.forces[shell.u == 1, RZ] = 1 / 9
    assert shell.solve()[shell.node(0.5, 0.5), UY] == pytest.approx(5**2 / 2, rel=0.06 if name == "triangle" else 0.01)


@every_type
def test_mass_gives_the_kinetic_energy_of_rigid_motions(name):
    """Of a plate 2 by 1 whose mass lies evenly between z = 0 and 0.3."""
    block = Shell(name, 4, lambda u, v: (2 * u, v, 0), anisotropic(), distortion=0.3).block
    motions = rigid_motions(block.points)[:, block.slots]
    energies = np.einsum("aci,cij,bcj->ab", motions, block.mass(ALL, (0.3, 0.3**2 / 2, 0.3**3 / 3)), motions)
    gauss = 0.5 + (np.indices((2, 2, 2)).reshape(3, -1).T - 0.5) / np.sqrt(3)
    velocities = rigid_motions(gauss * [2, 1, 0.3]).reshape(6, 8, SLOTS)[..., :3]
    assert energies == pytest.approx(0.6 / 8 * np.einsum("apk,bpk->ab", velocities, velocities))


@every_type
def test_axes_follow_the_grain_and_the_normal(name):
    block = Shell(name, 8, cylinder(1, 1, 1), anisotropic(), grain=lambda at: np.cross([-1, 0, 0], at)).block
    for axes, at, tolerance in (
        (block.axes(), block.positions(), 0.05),
        (block.node_axes(), block.points[block.nodes], 1e-3),
    ):
        normals = at * [0, 1, 1]
        expected = np.stack([np.cross([-1, 0, 0], normals), 0 * at + [-1, 0, 0], normals], axis=2)
        assert axes == pytest.approx(expected, abs=tolerance)


def test_some_rows_respond_as_they_do_among_all():
    shell = roof("quad", 4, 0.3)
    shell.solve()
    rows = np.array([9, 2, 5])
    part = Trial(rows, shell.trial.displacement[rows])
    assert shell.block.respond(part, True).tangent == pytest.approx(
        shell.block.respond(shell.trial, True).tangent[rows]
    )
    assert shell.block.geometric_stiffness(part) == pytest.approx(shell.block.geometric_stiffness(shell.trial)[rows])


@pytest.mark.parametrize(
    "surface",
    [lambda u, v: (u, v, 0), cylinder(1, 1, 1), lambda u, v: cylinder(1, 1, 1)(u, v - 0.4)],
    ids=["everywhere", "at nodes", "between nodes"],
)
def test_grain_along_the_normal_is_refused(surface):
    with pytest.raises(InputError, match=r"grain is along the shell's normal near \("):
        Shell("quad", 4, surface, anisotropic(), grain=(0, 0, 1))


def test_an_isotropic_shell_needs_no_grain():
    points, normals = (values[:, [2, 0, 1]] for values in lone_cell("quad9"))
    free, given = (
        block_of("quad9", points, normals, None, isotropic(1, 0.3, 0.1), grain) for grain in (None, (0, 1, 1))
    )
    assert tangent_of(free) == pytest.approx(tangent_of(given), abs=1e-12)


def test_a_cell_without_area_is_refused():
    points = np.array([[0, 0, 0], [1, 0, 0], [2, 0, 0.0]])
    with pytest.raises(MeshError, match="no area"):
        block_of("triangle", points, 0 * points + [0, 0, 1])


@pytest.mark.parametrize("name", ["quad", "quad8", "quad9"])
def test_a_quadrilateral_may_collapse_to_a_triangle(name):
    uv, nodes = grid(name, 2, 2)
    points, merged = np.unique(np.column_stack([uv[:, 0], uv.prod(axis=1), 0 * uv[:, 0]]), axis=0, return_inverse=True)
    nodes = merged[nodes]
    block = ShellBlock(
        points, CELL_TYPES[name], nodes, directors(points, {name: nodes})[name], Elastic(anisotropic()), (1, 0, 0)
    )
    displacement = np.zeros((len(points), SLOTS))
    displacement[:, UX] = points[:, 0]
    strains = block.strains_and_stresses(Trial(ALL, displacement.ravel()[block.slots]))[0]
    assert np.abs(strains[..., :3] - [1, 0, 0]).max() < 1e-6
