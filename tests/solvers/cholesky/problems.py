"""Graphs of many kinds, and positive definite matrices on them."""

import numpy as np
from scipy import sparse
from scipy.spatial import Delaunay

from timberfem.fem.graph import NodeGraph


def graph_of(cell_blocks, points, sizes):
    """The graph in which all vertices of a cell are coupled. Each block is an array [cell, vertex]."""
    count = len(points)
    coupled = sparse.csr_array((count, count))
    for cells in cell_blocks:
        owners = np.repeat(np.arange(len(cells)), cells.shape[1])
        incidence = sparse.csr_array((np.ones(cells.size), (owners, cells.ravel())), shape=(len(cells), count))
        coupled = coupled + incidence.T @ incidence
    coupled = (sparse.triu(coupled, 1) + sparse.tril(coupled, -1)).tocsr()
    padded = np.zeros((count, 3))
    padded[:, : points.shape[1]] = points
    sizes = np.broadcast_to(sizes, count).astype(np.int32)
    return NodeGraph(coupled.indptr.astype(np.int64), coupled.indices.astype(np.int32), sizes, padded)


def grid(shape, degree=1):
    """Cells and points of a grid of unit cells: linear, or quadratic with nodes on corners and edges only."""
    extents = [degree * cells + 1 for cells in shape]
    offsets = np.indices([degree + 1] * len(shape)).reshape(len(shape), -1)
    offsets = offsets[:, (offsets % degree != 0).sum(axis=0) <= 1]
    corners = degree * np.indices(shape).reshape(len(shape), -1)
    numbers = np.ravel_multi_index(tuple(corners[:, :, None] + offsets[:, None, :]), extents)
    used, cells = np.unique(numbers, return_inverse=True)
    return cells.reshape(numbers.shape), np.column_stack(np.unravel_index(used, extents)) / degree


def grid_graph(shape, degree=1, sizes=2, mapping=None):
    cells, points = grid(shape, degree)
    return graph_of([cells], np.column_stack(mapping(*points.T)) if mapping else points, sizes)


def graded_triangles(corners):
    """Six-node triangles on a disc, a hundred times smaller at its centre than at its rim."""
    turns = np.arange(corners)
    radii, angles = 100.0 ** (turns / corners), turns * np.pi * (3 - np.sqrt(5))
    points = radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    points += np.random.default_rng(0).normal(size=points.shape) * radii[:, None] / np.sqrt(corners)
    triangles = Delaunay(points).simplices
    sides = np.sort(triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2), axis=1)
    edges, middles = np.unique(sides, axis=0, return_inverse=True)
    cells = np.hstack([triangles, corners + middles.reshape(-1, 3)])
    return graph_of([cells], np.vstack([points, points[edges].mean(axis=1)]), 2)


def with_hubs(shape, hubs, spokes):
    """A grid, and further vertices of six unknowns that are each coupled to many of its vertices."""
    cells, points = grid(shape)
    rng = np.random.default_rng(1)
    links = np.column_stack([len(points) + np.arange(hubs).repeat(spokes), rng.choice(len(points), hubs * spokes)])
    return graph_of([cells, links], np.vstack([points, np.zeros((hubs, 2))]), [2] * len(points) + [6] * hubs)


def matrix_on(graph, order, seed=0):
    """The lower triangle of a random, diagonally dominant matrix, numbered by `order`."""
    count = len(order)
    ones = np.ones(len(graph.neighbours))
    coupled = sparse.csr_array((ones, graph.neighbours, graph.starts), shape=(count, count)) + sparse.eye_array(count)
    owners = np.repeat(order, graph.sizes[order])
    strict = sparse.tril(coupled.tocsr()[owners][:, owners], -1, format="csc")
    strict.data = np.random.default_rng(seed).uniform(-1, 0.2, strict.nnz)
    lower = (strict + sparse.diags_array(abs(strict).sum(axis=0) + abs(strict).sum(axis=1) + 0.01)).tocsc()
    lower.sort_indices()
    return lower


def symmetric(lower):
    return (lower + sparse.tril(lower, -1).T).tocsc()
