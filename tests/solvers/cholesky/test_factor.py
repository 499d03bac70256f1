"""The factorisation and its solutions, against SuperLU."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import splu
from threadpoolctl import threadpool_info, threadpool_limits

from tests.solvers.cholesky.problems import (
    graded_triangles,
    graph_of,
    grid,
    grid_graph,
    matrix_on,
    symmetric,
    with_hubs,
)
from timberfem.errors import InputError
from timberfem.solvers.cholesky import NotPositiveDefinite, analyse, factorise


def random_graph(seed):
    rng = np.random.default_rng(seed)
    count = int(rng.integers(2, 400))
    edges = rng.integers(count, size=(int(count * rng.uniform(0.2, 3)) + 1, 2))
    return graph_of([edges], rng.integers(4, size=(count, 3)), rng.integers(1, 7, count))


def two_bodies(gap):
    cells, points = grid((30, 25), 2)
    return graph_of([cells, cells + len(points)], np.vstack([points, points + gap]), 2)


GRAPHS = {
    "one vertex": lambda: graph_of([], np.zeros((1, 3)), 3),
    "no edges": lambda: graph_of([], np.zeros((500, 3)), 2),
    "clique": lambda: graph_of([np.arange(150)[None]], np.random.default_rng(0).random((150, 3)), 6),
    "chain": lambda: grid_graph((3000,), sizes=6),
    "star": lambda: graph_of([np.column_stack([np.zeros(999, int), np.arange(1, 1000)])], np.zeros((1000, 3)), 3),
    "beam": lambda: grid_graph((120, 12), 2),
    "several stages": lambda: grid_graph((200, 150), sizes=1),
    "mixed sizes": lambda: grid_graph((20, 20), sizes=np.random.default_rng(0).integers(1, 7, 441)),
    "coincident points": lambda: grid_graph((30, 30), mapping=lambda x, y: (0 * x, 0 * y)),
    "bodies apart": lambda: two_bodies(100),
    "bodies in one place": lambda: two_bodies(0),
    "hubs": lambda: with_hubs((40, 40), 3, 700),
    "many hubs": lambda: with_hubs((40, 40), 60, 150),
    "triangles": lambda: graded_triangles(800),
    "tube": lambda: grid_graph((16, 16), 2, 6, lambda x, y: (x, np.cos(y * np.pi / 8), np.sin(y * np.pi / 8))),
    "solid": lambda: grid_graph((7, 6, 6), 2, 3),
} | {f"random {seed}": lambda seed=seed: random_graph(seed) for seed in range(12)}


def reference(lower):
    return splu(symmetric(lower), permc_spec="NATURAL", diag_pivot_thresh=0, options={"SymmetricMode": True})


def assert_close(computed, expected):
    assert computed.shape == expected.shape
    assert np.abs(computed - expected).max() <= 1e-11 * np.abs(expected).max()


def sparse_columns(size, count):
    rng = np.random.default_rng(2)
    places = rng.integers(size, size=3 * count), rng.integers(count, size=3 * count)
    return sparse.coo_array((rng.normal(size=3 * count), places), shape=(size, count))


@pytest.fixture(scope="module")
def solid():
    """Large enough for threads, and for fronts of several tiles."""
    graph = grid_graph((12, 7, 7), 2, 3)
    symbolic = analyse(graph)
    return symbolic, matrix_on(graph, symbolic.order)


@pytest.mark.parametrize("name", GRAPHS)
def test_agrees_with_superlu(name):
    graph = GRAPHS[name]()
    symbolic = analyse(graph)
    assert np.array_equal(np.sort(symbolic.order), np.arange(len(graph.sizes)))
    assert symbolic.size == graph.sizes.sum()
    lower = matrix_on(graph, symbolic.order)
    factor, superlu = factorise(symbolic, lower), reference(lower)
    b = np.random.default_rng(1).normal(size=(5, symbolic.size)).T
    assert_close(factor.solve(b), superlu.solve(b))
    assert_close(factor.solve(b[:, 0]), superlu.solve(b[:, 0]))
    B = sparse_columns(symbolic.size, 70)
    assert_close(factor.inverse_form(B), B.T @ superlu.solve(B.toarray()))


def test_empty_graph():
    symbolic = analyse(graph_of([], np.zeros((0, 3)), 1))
    assert (symbolic.size, symbolic.flops, symbolic.bytes_needed, len(symbolic.order)) == (0, 0, 0, 0)
    factor = factorise(symbolic, sparse.csc_array((0, 0)))
    assert factor.solve(np.zeros((0, 2))).shape == (0, 2)
    assert np.array_equal(factor.inverse_form(sparse.csc_array((0, 2))), np.zeros((2, 2)))


def test_right_hand_sides_of_few_columns(solid):
    factor, size = factorise(*solid), solid[0].size
    for count in (0, 1):
        b = np.ones((size, count))
        assert factor.solve(b).shape == b.shape
        assert (b == 1).all()
        assert np.array_equal(factor.inverse_form(sparse.csr_array((size, count))), np.zeros((count, count)))
    B = sparse_columns(size, 1)
    assert_close(factor.inverse_form(B), B.T @ factor.solve(B.toarray()))


def test_new_values_and_a_thinner_pattern_leave_earlier_factors_alone():
    graph = grid_graph((20, 10), 2)
    symbolic = analyse(graph)
    matrices = [matrix_on(graph, symbolic.order, seed) for seed in range(2)]
    matrices[1].data[(matrices[1].data < -0.5)] = 0
    matrices[1].eliminate_zeros()
    factors = [factorise(symbolic, lower) for lower in matrices]
    b = np.ones(symbolic.size)
    for factor, lower in zip(factors, matrices, strict=True):
        assert_close(factor.solve(b), reference(lower).solve(b))


@pytest.mark.parametrize("threads", ["1", "4"])
@pytest.mark.parametrize("value", [-1.0, 0.0, np.nan, np.inf])
def test_names_the_first_pivot_that_fails(solid, monkeypatch, threads, value):
    monkeypatch.setenv("TIMBERFEM_THREADS", threads)
    symbolic, lower = solid
    left_child_end = symbolic.tree.columns[symbolic.tree.first[-2]]
    for unknowns in ([0], [symbolic.size - 1], [left_child_end - 1, left_child_end]):
        broken = lower.copy()
        broken.data[broken.indptr[unknowns]] = value
        with pytest.raises(NotPositiveDefinite) as raised:
            factorise(symbolic, broken)
        assert pickle.loads(pickle.dumps(raised.value)).unknown == unknowns[0]


def test_nan_below_the_diagonal_fails_in_its_row(solid):
    symbolic, lower = solid
    broken = lower.copy()
    entry = broken.indptr[1] - 1
    broken.data[entry] = np.nan
    with pytest.raises(NotPositiveDefinite) as raised:
        factorise(symbolic, broken)
    assert raised.value.unknown == broken.indices[entry]


def test_refuses_what_does_not_fit_the_analysis():
    graph = graph_of([], np.zeros((100, 3)), 1)
    symbolic, identity = analyse(graph), sparse.eye_array(100, format="csc")
    stray = sparse.csc_array(([0.1], ([99], [0])), shape=(100, 100))
    for wrong in (identity + stray, (identity + stray.T).tocsc(), identity.tocsr(), identity[:99, :99]):
        with pytest.raises(ValueError, match="matrix"):
            factorise(symbolic, wrong)
    factor = factorise(symbolic, identity)
    with pytest.raises(ValueError, match="100 rows"):
        factor.solve(np.ones(99))
    with pytest.raises(ValueError, match="100 rows"):
        factor.inverse_form(identity[:99])


def results(symbolic, lower):
    factor = factorise(symbolic, lower)
    b = np.random.default_rng(3).normal(size=(symbolic.size, 3))
    B = sparse_columns(symbolic.size, 150)
    return factor.solve(b).tobytes(), factor.solve(b[:, 0]).tobytes(), factor.inverse_form(B).tobytes()


def test_same_bits_on_any_number_of_threads(solid, monkeypatch):
    outcomes = set()
    for threads in (1, 2, 5):
        monkeypatch.setenv("TIMBERFEM_THREADS", str(threads))
        with threadpool_limits(min(threads, 2)):
            outcomes.add(results(*solid))
    assert len(outcomes) == 1


def test_callers_on_several_threads_agree_and_restore_blas(solid):
    expected = results(*solid)
    before = [library["num_threads"] for library in threadpool_info()]
    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(lambda _: results(*solid), range(3))) == {expected}
    assert [library["num_threads"] for library in threadpool_info()] == before


@pytest.mark.parametrize("rows", range(14))
def test_small_fronts_of_every_shape_near_the_edges_of_their_tiles(rows):
    """Three cliques that share `rows` vertices."""
    for pivots in (1, 3, 4, 5, 8, 9, 21):
        cliques = np.column_stack([np.arange(3 * pivots).reshape(3, -1), np.tile(3 * pivots + np.arange(rows), (3, 1))])
        points = np.zeros((3 * pivots + rows, 3))
        points[:, 0] = [*np.repeat([-1, 1, 2], pivots), *[0] * rows]
        graph = graph_of([cliques], points, 1)
        symbolic = analyse(graph)
        lower, b = matrix_on(graph, symbolic.order), np.arange(1.0, symbolic.size + 1)
        assert_close(factorise(symbolic, lower).solve(b), np.linalg.solve(symmetric(lower).toarray(), b))


def test_refuses_a_factor_that_the_memory_cannot_hold(monkeypatch):
    graph = grid_graph((24, 24, 24), sizes=3)
    symbolic = analyse(graph)
    monkeypatch.setenv("TIMBERFEM_MAX_MEMORY", str(8 * symbolic.entries - 1))
    with pytest.raises(InputError, match=r"the factorisation of 46,875 unknowns needs about .* GB"):
        analyse(graph)
    monkeypatch.setenv("TIMBERFEM_MAX_MEMORY", str(symbolic.bytes_needed - 1))
    with pytest.raises(InputError, match="of memory"):
        factorise(symbolic, sparse.eye_array(symbolic.size, format="csc"))
