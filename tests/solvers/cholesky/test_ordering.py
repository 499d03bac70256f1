"""The quality of the ordering, measured by the work and memory of the factor."""

import tracemalloc

import numpy as np
import pytest
from scipy.sparse.linalg import splu

from tests.solvers.cholesky.problems import graded_triangles, graph_of, grid_graph, matrix_on, symmetric, with_hubs
from timberfem.solvers.cholesky import analyse, factorise

COS, SIN = np.cos(0.5), np.sin(0.5)

DISTORTIONS = {
    "steeply graded": (1.0, lambda x, y: (1.1**x, 1.4**y)),
    "tiny and far away": (1.0, lambda x, y: (1e3 + 1e-4 * x, 1e3 + 1e-4 * y)),
    "turned": (1.1, lambda x, y: (COS * x - SIN * y, SIN * x + COS * y)),
    "stretched and turned": (1.1, lambda x, y: (COS * x - SIN * 100 * y, SIN * x + COS * 100 * y)),
    "tilted in space": (1.1, lambda x, y: (x, COS * y, SIN * y)),
    "arch": (1.3, lambda x, y: ((100 + y) * np.cos(x / 60), (100 + y) * np.sin(x / 60))),
    "thin arch": (1.3, lambda x, y: ((100 + y / 50) * np.cos(x / 60), (100 + y / 50) * np.sin(x / 60))),
    "no geometry": (1.3, lambda x, y: (0 * x, 0 * y)),
}


@pytest.mark.parametrize("name", DISTORTIONS)
def test_distorting_a_grid_costs_little(name):
    allowed, mapping = DISTORTIONS[name]
    plain, distorted = (analyse(grid_graph((160, 32), 2, mapping=each)) for each in (None, mapping))
    assert distorted.flops <= allowed * plain.flops


def test_turning_a_solid_costs_little():
    def turned(x, y, z):
        y, x = SIN * x + COS * y, COS * x - SIN * y
        return x, COS * y - SIN * z, SIN * y + COS * z

    plain, distorted = (analyse(grid_graph((12, 6, 6), 2, 3, mapping)) for mapping in (None, turned))
    assert distorted.flops <= 1.1 * plain.flops


def test_fill_on_an_unstructured_mesh_is_near_that_of_minimum_degree():
    graph = graded_triangles(3000)
    symbolic = analyse(graph)
    matrix = symmetric(matrix_on(graph, symbolic.order))
    superlu = splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    assert symbolic.entries <= 1.6 * superlu.L.nnz


def test_hubs_come_last():
    graph = with_hubs((60, 60), 3, 1000)
    symbolic = analyse(graph)
    assert (graph.sizes[symbolic.order[-3:]] == 6).all()
    assert symbolic.entries <= analyse(grid_graph((60, 60))).entries + 18 * symbolic.size


@pytest.mark.parametrize("length", [1, 2, 100_000])
def test_chains_without_geometry_need_linear_memory(length):
    vertices = np.random.default_rng(0).permutation(100_000).reshape(-1, length)
    links = np.column_stack([vertices[:, :-1].ravel(), vertices[:, 1:].ravel()])
    symbolic = analyse(graph_of([links], np.zeros((vertices.size, 3)), 1))
    assert symbolic.entries <= 25 * symbolic.size


def test_order_does_not_depend_on_the_threads(monkeypatch):
    graph = graded_triangles(20_000)
    orders = set()
    for threads in "13":
        monkeypatch.setenv("TIMBERFEM_THREADS", threads)
        orders.add(analyse(graph).order.tobytes())
    assert len(orders) == 1


@pytest.mark.parametrize("threads", "13")
def test_bytes_needed_is_what_factorising_takes(monkeypatch, threads):
    monkeypatch.setenv("TIMBERFEM_THREADS", threads)
    graph = grid_graph((10, 7, 7), 2, 3)
    symbolic = analyse(graph)
    lower = matrix_on(graph, symbolic.order)
    lower.indices, lower.indptr = lower.indices.astype(np.int32), lower.indptr.astype(np.int32)
    factorise(symbolic, lower)  # loads the kernels
    tracemalloc.start()
    factorise(symbolic, lower)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak == pytest.approx(symbolic.bytes_needed, rel=0.1)
