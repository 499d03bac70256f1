import numpy as np
import pytest

from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.checking.building import build_mesh
from timberfem.meshes.finding.selection import select_box, select_groups
from timberfem.meshes.generation import mesh_grid
from timberfem.meshes.geometry import integration_points
from timberfem.meshes.msh_writer import msh_text
from timberfem.meshes.readers import read_mesh
from timberfem.meshes.topology import topology_of

ALL = -np.inf, np.inf


def fins(count):
    """Unit squares around the z axis, running either way."""
    angles = 2 * np.pi * np.arange(count) / count
    points = [(0, 0, 0), (0, 0, 1), *((np.cos(angle), np.sin(angle), z) for angle in angles for z in (1, 0))]
    cells = [[0, 1, 2 + 2 * fin, 3 + 2 * fin][:: (-1) ** fin] for fin in range(count)]
    return build_mesh(points, {"quad": cells}, {})


@pytest.mark.parametrize("count", [2, 3, 4, 5])
def test_cells_around_one_edge_are_one_body_with_one_edge(count):
    mesh = fins(count)
    topology = topology_of(mesh)
    assert topology.bodies.max() == 0
    assert (topology.twins < 0).sum() == 3 * count
    ring = [topology.find(np.array([[0, 1]]))[0]]
    for _ in range(count):
        ring.append(topology.twins[ring[-1]])
    assert (ring[-1], len(set(ring))) == (ring[0], count)
    (edge,) = select_box(mesh, np.array([(0, 0), (0, 0), ALL])).edges
    assert edge.on_boundary.tolist() == [False]


def test_a_position_in_the_plane_of_a_wall_is_a_region():
    mesh = fins(4)
    wall = select_box(mesh, np.array([(-1, 0.5), (0, 0), ALL]))
    assert (wall.is_region, wall.cut_cells(), len(wall.surfaces[0].nodes)) == (True, 1, 1)
    assert not select_box(mesh, np.array([ALL, ALL, (1, 1)])).is_region
    assert select_box(mesh, np.array([ALL, ALL, (0, 0.5)])).cut_cells() == 4
    assert select_box(mesh, np.array([(0, 1), ALL, ALL])).cut_cells() == 0


@pytest.mark.parametrize("name", ["triangle", "triangle6", "quad", "quad8", "quad9"])
def test_the_given_sense_of_rotation_survives_export(name, tmp_path):
    grid = mesh_grid([[0, 1, 2, 3]], [[0, 1]], {"floor": [(0, 0)]}, {}, cell_type=name)
    given = grid.cells[name].copy()
    given[1:] = given[1:, CELL_TYPES[name].mirrored]
    mesh = build_mesh(grid.points, {name: np.concatenate([given[:1], given])}, {})
    (tmp_path / "floor.msh").write_text(msh_text(mesh))
    for found in (mesh, read_mesh(tmp_path / "floor.msh")):
        assert np.array_equal(found.cells[name], grid.cells[name])
        assert np.array_equal(found.as_given(name), given)


@pytest.mark.parametrize("name", ["triangle6", "quad8"])
def test_a_grid_maps_to_a_barrel_with_outward_normals(name):
    def barrel(flat):
        return np.column_stack([flat[:, 0], np.sin(flat[:, 1]), np.cos(flat[:, 1])])

    mesh = mesh_grid([[0, 1, 3]], [np.linspace(-1, 1, 11)], {"roof": [(0, 0)]}, {}, cell_type=name, mapping=barrel)
    at = integration_points(mesh.points, select_groups(mesh, ["roof"]).surfaces[0])
    assert at.weights.sum() == pytest.approx(6, rel=1e-5)
    assert np.abs(at.directions - at.positions * [0, 1, 1]).max() < 1e-3
