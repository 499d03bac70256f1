"""The lowest positive eigenvalues of K x = λ G x, where K is positive definite and G merely symmetric.

G is a mass, which may be singular, or minus a geometric stiffness, which may have either sign. The method is block
Lanczos with a spectral shift (Grimes, Lewis and Simon, SIAM J. Matrix Anal. Appl. 15, 1994), written in Davidson's
form so that the shift can move without losing the basis. A block as wide as the number of modes finds repeated ones,
which the single vector of ARPACK may miss.

K - s G has a Cholesky factor exactly if no eigenvalue lies between 0 and s. The search ends only when such a factor
exists just below the lowest value found, so that value is proved to be the lowest.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from timberfem.arrays import Floats
from timberfem.errors import SolutionError
from timberfem.solvers.cholesky import CholeskyFactor, NotPositiveDefinite, factorise
from timberfem.solvers.cholesky.lapack import serial_blas

_DENSE = 200  # unknowns, up to which all eigenvalues are computed
_SPREAD = 1e10  # an eigenvalue this many times the lowest cannot be told from an infinite one
_MARGIN = 1e-3  # how far below the lowest value the proof lies
_TOLERANCE = 1e-6  # of a residual; the eigenvalue's error is about its square
_STALLED = 1e-3  # a residual that will do where round-off keeps it from falling
_STEPS, _ROUNDS = 8, 40  # steps between two looks at the shift, and such rounds
_PATIENCE = 6  # rounds in which further eigenvalues may turn up where there seem to be too few


@dataclass(frozen=True, eq=False)
class Eigenpairs:
    values: Floats  # ascending
    vectors: Floats  # [unknown, mode], with x' K x = 1


def lowest_modes(
    K: sparse.csc_array, G: sparse.csc_array, factor: CholeskyFactor, count: int, limit: float = math.inf
) -> Eigenpairs:
    """Up to `count` eigenvalues between 0 and `limit`, which must be finite unless G is positive semidefinite.

    K and G are lower triangles on one pattern, and `factor` is that of K.
    """
    if not G.data.any():
        return Eigenpairs(np.empty(0), np.empty((K.shape[0], 0)))
    with serial_blas():
        if K.shape[0] <= max(_DENSE, 8 * count):
            inverses, vectors = linalg.eigh(symmetric(G).toarray(), symmetric(K).toarray())
            return _wanted(inverses[::-1][:count], vectors[:, ::-1][:, :count], limit)
        return _iterate(_Subspace(symmetric(K), symmetric(G), count), _Shift(K, G, factor), limit)


def symmetric(lower: sparse.csc_array) -> sparse.csr_array:
    """The whole matrix, without the zeros of its pattern."""
    return (lower + sparse.tril(lower, -1).T).tocsr()


def _wanted(inverses: Floats, vectors: Floats, limit: float) -> Eigenpairs:
    kept = inverses > max(1 / limit, inverses.max(initial=0) / _SPREAD)
    return Eigenpairs(1 / inverses[kept], vectors[:, kept])


def _iterate(space: "_Subspace", shift: "_Shift", limit: float) -> Eigenpairs:
    space.seed(shift.factor)
    before, waited = np.inf, 0
    for _ in range(_ROUNDS):
        residuals = space.improve(shift.factor)
        pairs = _wanted(space.inverses[: space.count], space.vectors[:, : space.count], limit)
        found = len(pairs.values)
        worst = residuals[:found].max(initial=0)
        settled = worst < _TOLERANCE or before / 2 < worst < _STALLED
        waited = waited + 1 if settled else 0
        complete = found == space.count or (residuals[found : found + 1] < _STALLED).all() or waited > _PATIENCE
        before = worst
        if not shift.approach(pairs.values[0] if found else limit):
            space.seed(shift.factor)
        elif not found or (settled and complete):
            return pairs
    raise SolutionError(
        "the search for the modes does not settle. Parts of the model differ too much in stiffness, or it is nearly "
        "free to move; model a stiff part as rigid, or ask for fewer modes"
    )


class _Shift:
    """The factor of K - s G, for a s that is known to lie below all positive eigenvalues."""

    def __init__(self, K: sparse.csc_array, G: sparse.csc_array, factor: CholeskyFactor) -> None:
        self._K, self._G, self.factor = K, G, factor
        self._below, self._above = 0.0, math.inf  # the lowest eigenvalue lies between these

    def approach(self, estimate: float) -> bool:
        """Move close beneath the lowest eigenvalue, and say whether none lies below an estimate of it."""
        target = (1 - _MARGIN) * estimate
        if self._below >= (1 - 2 * _MARGIN) * estimate or (target < self._above and self._try(target)):
            return True
        stride = 1.05
        while self._below < 0.95 * self._above:
            self._try(max(self._above / stride, math.sqrt(self._below * self._above)))
            stride = min(stride**4, 1e3)
        return False

    def _try(self, shift: float) -> bool:
        K = self._K
        lower = sparse.csc_array((K.data - shift * self._G.data, K.indices, K.indptr), K.shape)
        try:
            self.factor = factorise(self.factor.symbolic, lower)
        except NotPositiveDefinite:
            self._above = shift
            return False
        self._below = shift
        return True


class _Subspace:
    """A K-orthonormal basis, and its leading Ritz pairs of G x = μ K x. No μ exceeds the true one."""

    def __init__(self, K: sparse.csr_array, G: sparse.csr_array, count: int) -> None:
        self._K, self._G, self.count = K, G, count
        self._width = count + 2
        self._room = max(5 * self._width, 40)
        self._basis = np.empty((self._room + self._width, K.shape[0]))  # as rows
        self._projected = np.empty((0, 0))  # V' G V
        self._random = np.random.default_rng(0)
        self.inverses, self.vectors = np.empty(0), np.empty((K.shape[0], 0))

    def seed(self, factor: CholeskyFactor) -> None:
        noise = self._random.standard_normal((self._K.shape[0], self._width)) / np.sqrt(self._K.diagonal())[:, None]
        self._extend(factor.solve(self._G @ noise))

    def improve(self, factor: CholeskyFactor) -> Floats:
        """Take some steps, and return the relative residual of each Ritz pair."""
        for step in range(_STEPS + 1):
            unbalanced = self._G @ self.vectors - (self._K @ self.vectors) * self.inverses
            corrections = factor.solve(unbalanced)
            scales = np.maximum(np.abs(self.inverses), np.abs(self.inverses).max() / _SPREAD)
            residuals: Floats = np.sqrt(np.abs(np.einsum("um,um->m", unbalanced, corrections))) / scales
            if step == _STEPS or (residuals[: self.count] < _TOLERANCE).all():
                break
            self._extend(corrections[:, residuals >= _TOLERANCE / 10])
        return residuals

    def _extend(self, new: Floats) -> None:
        basis = self._basis[: len(self._projected)]
        # Twice is enough, and what shrinks again the second time is round-off (Parlett, The Symmetric Eigenvalue
        # Problem, § 6.9).
        for least in (1e-20, 0.25):
            pushed = self._K @ new
            sizes = np.sqrt(np.abs(np.einsum("um,um->m", new, pushed))) + 1e-300
            new = (new - basis.T @ (basis @ pushed)) / sizes
            squares, mixtures = np.linalg.eigh(new.T @ (self._K @ new))
            kept = squares > max(least, 1e-12 * squares.max(initial=0))
            new = new @ (mixtures[:, kept] / np.sqrt(squares[kept]))
        old, size = len(basis), len(basis) + new.shape[1]
        self._basis[old:size] = new.T
        projected = np.pad(self._projected, (0, size - old))
        projected[:, old:] = self._basis[:size] @ (self._G @ new)
        inverses, mixtures = np.linalg.eigh(projected, "U")
        inverses, mixtures = inverses[::-1], mixtures[:, ::-1]
        self.inverses, self.vectors = inverses[: self._width], self._basis[:size].T @ mixtures[:, : self._width]
        self._projected = projected
        if size > self._room:  # restart from the better half
            half = self._room // 2
            self._basis[:half] = mixtures[:, :half].T @ self._basis[:size]
            self._projected = np.diag(inverses[:half])
