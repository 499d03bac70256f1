"""Multifrontal Cholesky factorisation A = L L' of sparse, symmetric, positive definite matrices.

`analyse` orders the graph and finds the structure of L, once per pattern; `factorise` computes L for each set of
values. The same input gives the same bits on any number of threads.
"""

from timberfem.solvers.cholesky.factor import CholeskyFactor, factorise
from timberfem.solvers.cholesky.numeric import NotPositiveDefinite
from timberfem.solvers.cholesky.symbolic import SymbolicFactor, analyse, dissect

__all__ = ["CholeskyFactor", "NotPositiveDefinite", "SymbolicFactor", "analyse", "dissect", "factorise"]
