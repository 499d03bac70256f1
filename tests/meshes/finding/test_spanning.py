"""Sets of nodes as places for supports and loads."""

import numpy as np
import pytest

import timberfem as tf
from tests.meshes.readers.written import STEEL, bent, read
from tests.meshes.solid_meshes import box
from timberfem.errors import InputError
from timberfem.meshes.checking.building import build_mesh
from timberfem.meshes.finding.selection import select_groups
from timberfem.meshes.generation import mesh_grid
from timberfem.meshes.geometry import integration_points
from timberfem.meshes.mesh import Group
from timberfem.meshes.msh_writer import msh_text


def with_sets(mesh, **sets):
    """As Abaqus/CAE makes them: some nodes, and under the same name the cells that touch them."""
    groups = {}
    for name, chosen in sets.items():
        nodes = np.flatnonzero(chosen(*mesh.points.T))
        cells = {kind: np.flatnonzero(np.isin(block, nodes).any(axis=1)) for kind, block in mesh.cells.items()}
        groups[name] = Group(cells, (0,) if name == "left" else (), nodes)
    return build_mesh(mesh.points, mesh.cells, groups)


def block(cell_type, **sets):
    if cell_type in ("tetra10", "hexahedron"):
        mesh = box(cell_type, size=(200.0, 100.0, 60.0))
    else:
        mesh = mesh_grid([np.array([0, 80, 200])], [np.array([0, 30, 100])], {"a": [(0, 0)]}, {}, cell_type=cell_type)
    return with_sets(mesh, left=lambda x, y, z: x == 0, right=lambda x, y, z: np.isclose(x, 200), **sets)


def solve(mesh, **load):
    sections = [
        tf.PlaneStress(on=on, material="steel", thickness=thickness) for on, thickness in (("left", 10), ("right", 20))
    ]
    supports = [tf.Support(on="left", ux=0, uy=0)]
    return tf.Model(mesh=mesh, materials=STEEL, sections=sections, supports=supports, loads=[tf.Load(**load)]).solve()


@pytest.mark.parametrize(
    ("cell_type", "kind"),
    [("triangle", "plane"), ("quad8", "plane"), ("quad9", "shell"), ("tetra10", "solid"), ("hexahedron", "solid")],
)
def test_sets_act_like_the_positions_that_they_cover(cell_type, kind):
    mesh = block(cell_type)
    assert bent(mesh, kind, None, "left", "right") == pytest.approx(bent(mesh, kind), rel=1e-9)


def test_a_section_takes_the_cells_and_a_pressure_the_edges():
    results = solve(block("quad8"), on="right", pressure=2)
    assert results.cases["main"].reactions["left"].force[0] == pytest.approx(2 * 100 * 20)
    assert "the 2 edges that the node set 'right' spans" in str(results.assumed)


def test_nodes_that_span_nothing_share_a_force_and_refuse_a_pressure():
    mesh = block("quad", ends=lambda x, y, z: (x > 199) & (abs(y - 50) > 49))
    reaction = solve(mesh, on="ends", force=(10, 0)).cases["main"].reactions["left"]
    assert reaction.moment[2] == pytest.approx(5 * 100)
    with pytest.raises(InputError, match="node set 'ends' is not the nodes of some whole edges"):
        solve(mesh, on="ends", pressure=1)


def extent(mesh, patches):
    return sum(integration_points(mesh.points, patch).weights.sum() for patch in patches)


def test_corners_are_not_cut():
    plate = block("triangle", rim=lambda x, y, z: (abs(x - 100) > 99) | (abs(y - 50) > 49))
    assert extent(plate, select_groups(plate, ["rim"]).edges) == pytest.approx(600)
    cube = with_sets(box("tetra"), walls=lambda x, y, z: (x % 1 == 0) | (y % 1 == 0), edge=lambda x, y, z: x + y == 0)
    assert extent(cube, select_groups(cube, ["walls"]).faces) == pytest.approx(4)
    assert extent(cube, select_groups(cube, ["edge"]).edges) == pytest.approx(1)


def test_an_exported_mesh_keeps_its_sets_and_numbers(tmp_path):
    mesh = block("quad8")
    back = read(tmp_path, msh_text(mesh), "a.msh")
    assert list(back.cells) == list(mesh.cells)
    for name, group in mesh.groups.items():
        assert np.array_equal(back.groups[name].node_set, group.node_set)
        assert np.array_equal(back.groups[name].cells["quad8"], group.cells["quad8"])
    assert np.array_equal(select_groups(back, [0]).nodes, mesh.groups["left"].node_set)
