import meshio
import numpy as np
import pytest

from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.generation import gmsh_model
from timberfem.meshes.gmsh_cells import GMSH_TYPES


def test_node_counts_are_those_of_gmsh():
    with gmsh_model() as gmsh:
        counts = {code: gmsh.model.mesh.getElementProperties(code)[3] for code in GMSH_TYPES}
    assert counts == {code: kind.nodes for code, kind in GMSH_TYPES.items()}


@pytest.mark.parametrize("code", [8, 9, 10, 11, 12, 16, 17])
def test_node_order_is_that_of_meshio(code, tmp_path):
    name, count, order = GMSH_TYPES[code]
    numbers = [str(node + 1) for node in range(count)]
    nodes = "".join(f"{number} {number} 0 0\n" for number in numbers)
    (tmp_path / "one.msh").write_text(
        f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{count}\n{nodes}$EndNodes\n"
        f"$Elements\n1\n1 {code} 2 1 1 {' '.join(numbers)}\n$EndElements\n"
    )
    assert np.array_equal(meshio.read(tmp_path / "one.msh", "gmsh").cells_dict[name], [order or range(count)])


@pytest.mark.parametrize("code", [4, 5, 6, 11, 12, 13, 17, 18])
def test_node_order_turns_the_reference_cell_of_gmsh_into_ours(code):
    name, count, order = GMSH_TYPES[code]
    with gmsh_model() as gmsh:
        nodes = gmsh.model.mesh.getElementProperties(code)[4].reshape(count, 3)
    assert np.array_equal(nodes[list(order or range(count))], CELL_TYPES[name].reference_nodes)
