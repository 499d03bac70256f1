import meshio
import numpy as np
import pytest

from timberfem.errors import MeshError
from timberfem.meshes.checking.building import build_mesh
from timberfem.meshes.generation import gmsh_model, mesh_grid
from timberfem.meshes.mesh import Group
from timberfem.meshes.msh_writer import msh_text
from timberfem.meshes.readers import read_mesh

TRIANGLE = [(0, 0), (1, 0), (0, 1)]


@pytest.fixture(params=["triangle", "triangle6", "quad", "quad8", "quad9"])
def mesh(request):
    """Awkward coordinates, shuffled numbers, and groups that overlap, leave cells out, span dimensions or are empty."""
    rng = np.random.default_rng(3)
    axis = [np.linspace(0, np.pi, 4)]
    grid = mesh_grid(axis, axis, {"a": [(0, 0)]}, {"b": [((0, 0), (1, 0))]}, cell_type=request.param)
    (line,), (surface,) = grid.blocks(1), grid.blocks(2)
    groups = {
        "Träger 1": Group({surface: [0, 2, 5]}, (4,)),
        "overlap": Group({surface: [2, 3, 5]}),
        "empty": Group({}),
        "edge": Group({line: [1, 2], "vertex": [0]}, (2, 9)),
        "3": Group({"vertex": [0, 1]}, (3,)),
    }
    points = grid.points + rng.uniform(-0.01, 0.01, grid.points.shape) * (1, 1, 0)
    return build_mesh(points, {**grid.cells, "vertex": [[3], [0]]}, groups, 3 * rng.permutation(len(points)) + 1)


def write(mesh, folder):
    (folder / "out.msh").write_text(msh_text(mesh), encoding="utf-8")
    return folder / "out.msh"


def listed(arrays):
    return [(name, array.tolist()) for name, array in arrays.items()]


def test_reading_back_gives_the_same_arrays(mesh, tmp_path):
    back = read_mesh(write(mesh, tmp_path))
    assert np.array_equal(back.points, mesh.points)
    assert np.array_equal(back.node_numbers, mesh.node_numbers)
    assert listed(back.cells) == listed(mesh.cells)
    assert listed(back.cell_numbers) == listed(mesh.cell_numbers)
    assert list(back.groups) == list(mesh.groups)
    for name, group in mesh.groups.items():
        assert listed(back.groups[name].cells) == listed(group.cells)
        assert not group.numbers or back.groups[name].numbers == group.numbers


def test_gmsh_finds_the_same_groups(mesh, tmp_path):
    with gmsh_model() as gmsh:
        gmsh.merge(str(write(mesh, tmp_path)))
        found = {}
        for group in gmsh.model.getPhysicalGroups():
            for entity in gmsh.model.getEntitiesForPhysicalGroup(*group):
                nodes = np.concatenate(gmsh.model.mesh.getElements(group[0], entity)[2])
                found.setdefault(gmsh.model.getPhysicalName(*group), set()).update(nodes.tolist())
    groups = {name: group.cells for name, group in mesh.groups.items() if group.cells}
    assert found == {name: set(mesh.node_numbers[mesh.nodes_of(cells)].tolist()) for name, cells in groups.items()}


def test_meshio_finds_the_same_cells(mesh, tmp_path):
    other = meshio.read(write(mesh, tmp_path), "gmsh")
    assert np.array_equal(other.points, mesh.points)
    assert set(other.field_data) == set(mesh.groups)
    for name, cells in mesh.cells.items():
        assert np.array_equal(other.cells_dict[name][: len(cells)], cells)


def test_numbers_that_the_format_forbids_are_replaced(tmp_path):
    mesh = build_mesh(TRIANGLE, {"triangle": [[0, 1, 2]]}, {}, [5, 5, 6], {"triangle": [0]})
    back = read_mesh(write(mesh, tmp_path))
    assert (back.node_numbers.tolist(), back.cell_numbers["triangle"].tolist()) == ([1, 2, 3], [1])


def test_a_name_that_the_format_cannot_hold_is_refused():
    with pytest.raises(MeshError, match="cannot be written"):
        msh_text(build_mesh(TRIANGLE, {"triangle": [[0, 1, 2]]}, {'2" board': Group({})}))
