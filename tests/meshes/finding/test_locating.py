import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.meshes.solid_meshes import VOLUME_TYPES, box
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.checking.building import build_mesh
from timberfem.meshes.finding.locating import Locator
from timberfem.meshes.generation import mesh_grid

SURFACE_TYPES = ["triangle", "triangle6", "quad", "quad8", "quad9"]


def positions(mesh, name, hits):
    return np.einsum("hn,hnx->hx", CELL_TYPES[name].functions(hits.local), mesh.points[mesh.cells[name][hits.cells]])


@pytest.mark.parametrize("name", VOLUME_TYPES)
def test_points_in_a_solid(name):
    mesh = box(name, (4, 3, 3), distortion=0.2, curved=True)
    points = np.concatenate([np.random.default_rng(0).uniform(-0.2, 1.2, (500, 3)), mesh.points])
    hits = Locator(mesh, 3).locate(points, slack=1e-9).best()
    assert np.array_equal(hits.points, np.flatnonzero(((points > -1e-12) & (points < 1 + 1e-12)).all(axis=1)))
    assert_allclose(positions(mesh, name, hits), points[hits.points], atol=1e-11)


def test_a_node_lies_in_all_its_cells_unless_some_are_left_out():
    locator, centre = Locator(box("hexahedron"), 3), np.full((1, 3), 0.5)
    assert locator.locate(centre).cells.tolist() == [*range(8)]
    assert locator.locate(centre, among=np.arange(8) > 5).cells.tolist() == [6, 7]
    assert not len(Locator(box("hexahedron"), 2).locate(centre).cells)


@pytest.mark.parametrize("name", SURFACE_TYPES)
def test_points_in_the_plane(name):
    mesh = mesh_grid([[0, 0.1, 0.5, 1]], [[0, 0.3, 1]], {"all": [(0, 0)]}, {}, cell_type=name)
    points = np.random.default_rng(0).uniform(-0.2, 1.2, (500, 2))
    hits = Locator(mesh).locate(points, slack=1e-9)
    assert np.array_equal(hits.points, np.flatnonzero(((points > 0) & (points < 1)).all(axis=1)))
    assert_allclose(positions(mesh, name, hits)[:, :2], points[hits.points], atol=1e-12)


@pytest.mark.parametrize("name", SURFACE_TYPES)
def test_points_on_the_true_sphere_are_found_and_others_are_not(name):
    def sphere(flat):
        a, b = flat.T
        return np.column_stack([np.sin(a) * np.cos(b), np.sin(b), np.cos(a) * np.cos(b)])

    angles = [np.linspace(-0.8, 0.8, 5)]
    mesh = mesh_grid(angles, angles, {"dome": [(0, 0)]}, {}, cell_type=name, mapping=sphere)
    points = sphere(np.random.default_rng(0).uniform(-0.77, 0.77, (500, 2)))
    locator = Locator(mesh)
    hits = locator.locate(points).best()
    assert len(hits.points) == len(points)
    assert_allclose(np.linalg.norm(positions(mesh, name, hits) - points, axis=1), hits.distances, atol=1e-12)
    assert hits.distances.max() < (1 - np.cos(0.2 * 2**0.5) if CELL_TYPES[name].order == 1 else 2e-3)
    assert not len(locator.locate(1.15 * points).points)
    assert not len(locator.locate(sphere(np.array([[0.9, 0.1]]))).points)


def test_a_flat_wall_holds_only_points_close_to_it():
    mesh = build_mesh([(0, 0, 0), (100, 0, 0), (100, 0, 100), (0, 0, 100)], {"quad": [range(4)]}, {})
    hits = Locator(mesh).locate(np.array([(25, 0.5, 50), (25, 5, 50), (105, 0, 50)]))
    assert hits.points.tolist() == [0]
    assert_allclose([*hits.local[0], *hits.distances], [-0.5, 0, 0.5], atol=1e-12)


def test_points_on_an_arch_of_straight_lines():
    def arch(angles):
        return np.column_stack([np.cos(angles), np.sin(angles)])

    mesh = build_mesh(arch(np.linspace(0, 3, 11)), {"line": np.arange(10)[:, None] + [0, 1]}, {})
    hits = Locator(mesh, 1).locate(np.concatenate([arch(np.array([0.45, 0.9, 3.1])), [(0, 0.9)]]))
    assert (hits.points.tolist(), sorted(hits.cells.tolist())) == ([0, 1, 1], [1, 2, 3])
    assert_allclose([hits.local[0, 0], hits.distances[0]], [0, 1 - np.cos(0.15)], atol=1e-12)
