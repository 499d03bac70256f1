"""The search for the lowest positive eigenvalues, against dense LAPACK."""

import numpy as np
import pytest
from scipy import linalg, sparse

from timberfem.fem.graph import NodeGraph
from timberfem.fem.sparsity import lower_pattern
from timberfem.solvers.cholesky import analyse, factorise
from timberfem.solvers.eigen import lowest_modes

SIZE = 480


def springs(stiffnesses, chains=1):
    """Equal chains of springs between two walls."""
    stretch = sparse.eye_array(len(stiffnesses), len(stiffnesses) - 1)
    stretch = stretch - sparse.eye_array(*stretch.shape, k=-1)
    return np.kron(np.eye(chains), (stretch.T @ sparse.diags_array(stiffnesses) @ stretch).toarray())


def search(K, G, count, limit=np.inf):
    coupled = sparse.csr_array(((K != 0) | (G != 0)) & ~np.eye(len(K), dtype=bool))
    points = np.outer(np.arange(len(K)), [1.0, 0, 0])
    graph = NodeGraph(coupled.indptr.astype(np.int64), coupled.indices, np.ones(len(K), np.int32), points)
    symbolic = analyse(graph)
    K, G = (matrix[np.ix_(symbolic.order, symbolic.order)] for matrix in (K, G))
    lowers = [lower_pattern(graph, symbolic.order) for _ in range(2)]
    for lower, matrix in zip(lowers, (K, G), strict=True):
        lower.data[:] = matrix[lower.tocoo().coords]
    pairs = lowest_modes(*lowers, factorise(symbolic, lowers[0]), count, limit)
    assert pairs.vectors.T @ K @ pairs.vectors == pytest.approx(np.eye(len(pairs.values)), abs=1e-6)
    return pairs.values


def reference(K, G, count, limit=1e14):
    inverses = linalg.eigh(G, K, eigvals_only=True)[::-1][:count]
    return 1 / inverses[inverses > 1 / limit]


def column(forces, chains=1):
    """Finite differences of EI w'''' and of the work of compressive forces."""
    slope = springs(np.ones(len(forces)), chains)
    return slope @ slope, springs(forces, chains)


@pytest.mark.parametrize("seed", range(6))
def test_forces_of_either_sign(seed):
    random = np.random.default_rng(seed)
    K, G = column(random.normal(-0.3 * seed, 1, SIZE // 2 + 1), chains=2)
    assert search(K, G, 5, 1e6) == pytest.approx(reference(K, G, 5), rel=1e-6)


@pytest.mark.parametrize("tension", [1e2, 1e5])
def test_a_little_compression_beside_much_tension(tension):
    forces = np.full(SIZE + 1, -tension)
    forces[200:220] = 1
    K, G = column(forces)
    assert search(K, G, 4, 1e6) == pytest.approx(reference(K, G, 4), rel=1e-6)


@pytest.mark.parametrize("count", [1, 8, 11])
def test_every_copy_of_a_repeated_value(count):
    K, G = column(np.ones(SIZE // 8 + 1), chains=8)
    exact = 4 * np.sin(np.array([1] * 8 + [2] * 3) * np.pi / (2 * (SIZE // 8 + 1))) ** 2
    assert search(K, G, count, 1e6) == pytest.approx(exact[:count], rel=1e-7)


def test_a_cluster():
    K, G = column(np.ones(SIZE + 1))
    K += 0.05 * np.eye(SIZE)  # on a bed, many wavelengths buckle at nearly one load
    exact = reference(K, G, 6)
    assert exact[-1] / exact[0] < 1.01
    assert search(K, G, 6, 1e6) == pytest.approx(exact, rel=1e-8)


def test_fewer_positive_values_than_are_asked_for():
    forces = -np.ones(SIZE + 1)
    forces[[100, 300]] = 1
    K, G = column(forces)
    assert len(exact := reference(K, G, 6, 1e6)) == 2
    assert search(K, G, 6, 1e6) == pytest.approx(exact, rel=1e-6)


@pytest.mark.parametrize("size", [20, SIZE])
def test_tension_has_no_positive_value(size):
    assert not len(search(*column(-np.ones(size + 1)), 3, 1e6))


@pytest.mark.parametrize("size", [20, SIZE])
def test_a_singular_mass(size):
    K, M = springs(np.ones(size + 1)), np.zeros((size, size))
    M[[3, 7, 15], [3, 7, 15]] = 1, 1e-3, 50
    assert search(K, M, 6) == pytest.approx(reference(K, M, 3), rel=1e-7)
