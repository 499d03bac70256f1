"""Meshes with the same cells share work, and must not share anything else."""

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from timberfem.errors import MeshError
from timberfem.meshes.cutting import cut_open, inner_edges
from timberfem.meshes.finding.selection import select_groups
from timberfem.meshes.generation import mesh_grid
from timberfem.meshes.topology import components, topology_of


def grid(middle, mapping=None):
    xs, ys = [np.array([0, 1, middle]), np.array([middle, 10])], [np.array([-2.0, 0]), np.array([0, 3.0])]
    curves = {"left": [((0, 1), (1, 1))], "right": [((1, 1), (2, 1))]}
    return mesh_grid(xs, ys, {"all": [(0, 0), (0, 1), (1, 0), (1, 1)]}, curves, mapping=mapping)


def copied_places(mesh, curve):
    cut = cut_open(mesh, [inner_edges(select_groups(mesh, [curve]))])[0]
    return sorted(cut.points[len(mesh.points) :, 0])


def test_grids_of_one_topology_are_each_cut_on_their_own_points_and_curves():
    short, long = grid(2), grid(7)
    assert topology_of(short) is topology_of(long)
    assert copied_places(short, "left") == [0, 0.5, 1, 1.5]
    assert copied_places(long, "left") == [0, 0.5, 1, 4]
    assert copied_places(long, "right") == [8.5, 10]


def test_a_known_topology_does_not_spare_a_bad_shape_the_checks():
    grid(2)
    with pytest.raises(MeshError, match="flat"):
        grid(1 + 1e-12)
    with pytest.raises(MeshError, match="fold"):
        grid(2, mapping=lambda points: np.abs(points - [0, 1]))


@pytest.mark.parametrize("edges", [0, 100, 200, 600])
def test_components_are_those_of_scipy(edges):
    a, b = np.random.default_rng(edges).integers(300, size=(2, edges))
    graph = sparse.coo_array((np.ones(edges), (a, b)), (300, 300))
    assert np.array_equal(components(300, a, b), connected_components(graph, directed=False)[1])
