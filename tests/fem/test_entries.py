import numpy as np
import pytest
from scipy import sparse

from timberfem.fem.entries import NO_ENTRIES, Entries, entries_of, joined


def scattered(seed, height, width):
    """Unsorted entries with repeats, and the matrix that they add up to."""
    rng = np.random.default_rng(seed)
    entries = Entries(rng.integers(height, size=30), rng.integers(width, size=30), rng.integers(-2, 3, 30) * 1.0)
    return entries, sparse.coo_array((entries.values, entries[:2]), (height, width)).toarray()


@pytest.mark.parametrize("seed", range(5))
def test_entries_multiply_as_matrices_do(seed):
    (a, dense_a), (b, dense_b) = scattered(seed, 9, 7), scattered(seed + 10, 7, 5)
    product = joined([a, NO_ENTRIES]).times(b.summed()).summed()
    assert np.array_equal(product.matrix(9, 5).toarray(), dense_a @ dense_b)
    assert len(product.values) == np.count_nonzero(dense_a @ dense_b)
    assert np.array_equal(a.applied(dense_b, 9), dense_a @ dense_b)
    assert np.array_equal(a.transposed.applied(dense_a[:, 0], 7), dense_a.T @ dense_a[:, 0])
    assert np.array_equal(entries_of(product.matrix(9, 5)), product)
