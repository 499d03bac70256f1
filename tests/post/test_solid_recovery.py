"""Nodal values in solids and on surfaces in space, and the edges of solids at which stresses are singular."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.elements.solid_problems import block_of, nodal_forces, solve
from tests.meshes.solid_meshes import VOLUME_TYPES, box
from tests.support import CELLS, QUADRATIC, mapped, rectangle
from timberfem.elements.plane import full_rule
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.checking.building import build_mesh
from timberfem.meshes.finding.selection import select_box
from timberfem.meshes.topology import topology_of
from timberfem.meshes.volume_topology import volume_topology_of
from timberfem.post.recovery import CellValues, recover
from timberfem.post.singularities import SolidBoundary


def recovered(mesh, values):
    topology = (volume_topology_of if mesh.dimension == 3 else topology_of)(mesh)
    ((name, cells),) = topology.blocks.items()
    field = CellValues(CELL_TYPES[name], cells, values)
    return recover(mesh.points, [field], topology.inner_nodes(np.arange(len(cells)))).values


def linear(at):
    return 2 + at @ np.array([[1.0], [-2], [3]])


@pytest.mark.parametrize("name", VOLUME_TYPES[1:])
@pytest.mark.parametrize("counts", [(3, 3, 3), (3, 3, 1), (3, 1, 1)], ids=str)
def test_a_linear_field_is_exact_in_blocks_slabs_and_bars(name, counts):
    mesh = box(name, counts, (100.0, 10.0, 1.0), distortion=0.2)
    assert_allclose(recovered(mesh, linear(block_of(mesh).positions())), linear(mesh.points), atol=1e-10)


@pytest.mark.parametrize("name", ["tetra", "tetra10", "hexahedron", "hexahedron20", "hexahedron27", "wedge15"])
def test_patches_reproduce_their_polynomial(name):
    def field(at):
        return linear(at) + (name != "tetra") * (at[..., :1] * at[..., 2:] - at[..., 1:2] ** 2)

    mesh = box(name, (3, 3, 3))
    cells = mesh.cells[name]
    inner = ((mesh.points > 0) & (mesh.points < 1)).all(axis=1)
    reached = np.unique(cells[inner[cells[:, : CELL_TYPES[name].corners]].any(axis=1)])
    assert_allclose(
        recovered(mesh, field(block_of(mesh).positions()))[reached], field(mesh.points)[reached], atol=1e-12
    )


def test_curved_tetrahedra_with_their_larger_rule():
    mesh = box("tetra10", (3, 3, 3), distortion=0.2, curved=True)
    positions = block_of(mesh).positions()
    inner = ((mesh.points > 0) & (mesh.points < 1)).all(axis=1)
    assert positions.shape[1] == 14
    assert_allclose(recovered(mesh, linear(positions))[inner], linear(mesh.points)[inner], atol=1e-12)


@pytest.mark.parametrize("name", ["hexahedron", "hexahedron20", "tetra10", "wedge15"])
@pytest.mark.parametrize("across", [1, 2])
def test_bending_stress_at_the_surface_of_a_cantilever(name, across):
    mesh = box(name, (20, across, 2), (2000.0, 50.0, 100.0))
    x, _, z = mesh.points.T
    end = select_box(mesh, np.array([(2000, 2000), (0, 50), (0, 100)])).faces
    block = block_of(mesh)
    configuration = solve(block, np.flatnonzero(x == 0), forces=nodal_forces(mesh, end, lambda _: [0, 0, -0.2]))[0]
    stress = recovered(mesh, block.strains_and_stresses(configuration.trial(block))[1])[:, 0]
    exact, away = 1000 * (2000 - x) * (z - 50) / (50 * 100**3 / 12), (x >= 600) & (x <= 1400)
    assert np.abs(stress - exact)[away].max() < 0.01 * exact[away].max()


@pytest.mark.parametrize("name", ["hexahedron", "hexahedron20", "tetra10", "wedge15"])
@pytest.mark.parametrize("width", [60.0, 1500.0])
def test_bending_stress_in_long_cells_that_follow_an_arch(name, width):
    def bending(at):
        return (at[..., 2:] / 30 - 1) * np.cos(2 * at[..., :1])

    flat = box(name, (10, 3, 2), (1.0, width, 60.0))
    angle, y, z = flat.points.T
    arch = build_mesh(np.column_stack([(5000 + z) * np.sin(angle), y, (5000 + z) * np.cos(angle)]), flat.cells, {})
    kind = CELL_TYPES[name]
    values = bending(kind.functions(block_of(arch).rule.points) @ flat.points[flat.cells[name]])
    assert np.abs(recovered(arch, values) - bending(flat.points)).max() < (0.05 if name == "tetra10" else 0.01)


def on_surface(mesh, field):
    ((name, cells),) = mesh.blocks(2).items()
    kind = CELL_TYPES[name]
    return recovered(mesh, field(kind.functions(full_rule(kind).points) @ mesh.points[cells]))


@pytest.mark.parametrize("cells", ["quad", "quad8", "quad9"])
def test_bending_stress_in_long_plane_cells_that_follow_an_arch(cells):
    def bending(at):
        return (at[..., 1:2] / 30 - 1) * np.cos(3 * at[..., :1])

    flat, kind = rectangle(cells, 10, 2, 1, 60), CELL_TYPES[cells]
    arch = mapped(flat, lambda angle, z: ((5000 + z) * np.sin(angle), (5000 + z) * np.cos(angle)))
    values = bending(kind.functions(full_rule(kind).points) @ flat.points[flat.cells[cells]])
    assert np.abs(recovered(arch, values) - bending(flat.points)).max() < 0.01


def bent(mesh, mapping):
    """With every other cell turned over."""
    ((name, cells),) = mesh.blocks(2).items()
    cells = np.where(np.arange(len(cells))[:, None] % 2, cells, cells[:, CELL_TYPES[name].mirrored])
    return build_mesh(np.column_stack(mapping(*mesh.points[:, :2].T)), {name: cells}, {})


@pytest.mark.parametrize("cells", CELLS)
def test_an_upright_wall_gives_what_the_plane_does(cells):
    flat = rectangle(cells, 5, 4, 2, 1, jitter=0.2)
    wall = bent(flat, lambda x, y: (0.6 * x, 0.8 * x, y))
    expected = on_surface(flat, lambda at: np.sin(at[..., :1] + 2 * at[..., 1:2]))
    assert_allclose(on_surface(wall, lambda at: np.sin(at[..., :1] / 0.6 + 2 * at[..., 2:])), expected, atol=1e-11)


@pytest.mark.parametrize("cells", QUADRATIC)
def test_convergence_on_a_cylinder_of_cells_that_are_long_around_it(cells):
    def field(at):
        return np.cos(2 * np.arctan2(at[..., 1:2], at[..., 2:]))

    errors = []
    for count in (8, 16):
        mesh = bent(rectangle(cells, 4, count, 0.01, 3), lambda x, y: (x, np.sin(y), np.cos(y)))
        middle = np.abs(mesh.points[:, 0] - 0.005) < 0.003
        errors.append(np.abs(on_surface(mesh, field) - field(mesh.points))[middle].max())
    assert errors[1] < errors[0] / 6


@pytest.mark.parametrize("cells", QUADRATIC)
def test_no_patch_reaches_round_a_fold(cells):
    def field(at):
        return at[..., :1] + 5 * at[..., 2:]

    mesh = bent(rectangle(cells, 6, 3, 6, 3), lambda x, y: (np.minimum(x, 3), y, np.maximum(x - 3, 0)))
    assert_allclose(on_surface(mesh, field), field(mesh.points), atol=1e-11)


def without(mesh, is_gone):
    ((name, cells),) = mesh.cells.items()
    return build_mesh(mesh.points, {name: cells[~is_gone(*mesh.points[cells].mean(axis=1).T)]}, {})


@pytest.mark.parametrize("name", VOLUME_TYPES)
def test_reentrant_edges(name):
    whole = box(name)
    x, y, z = whole.points.T
    on_axis = np.flatnonzero((x == 0.5) & (z == 0.5))
    assert not len(SolidBoundary(whole).sharp_corners())
    for is_gone in (lambda x, y, z: (x < 0.5) & (z < 0.5), lambda x, y, z: (x < 0.5) == (z < 0.5)):
        assert np.array_equal(SolidBoundary(without(whole, is_gone)).sharp_corners(), on_axis)
    base = np.flatnonzero(z == 0)
    assert np.array_equal(SolidBoundary(whole).ends_of(base, True), base[(x[base] % 1 == 0) | (y[base] % 1 == 0)])
    assert not len(SolidBoundary(whole).ends_of(base, False))
    assert np.array_equal(SolidBoundary(whole).ends_of(base[x[base] <= 0.5], False), base[x[base] == 0.5])


@pytest.mark.parametrize("name", VOLUME_TYPES)
def test_the_front_of_a_crack(name):
    whole = box(name)
    x, _, z = whole.points.T
    cells, count = whole.cells[name], len(x)
    above = (z[cells].mean(axis=1) > 0.5)[:, None] & ((z == 0.5) & (x < 0.5))[cells]
    cracked = build_mesh(np.tile(whole.points, (2, 1)), {name: cells + count * above}, {})
    assert np.array_equal(SolidBoundary(cracked).sharp_corners(), np.flatnonzero((x == 0.5) & (z == 0.5)))
