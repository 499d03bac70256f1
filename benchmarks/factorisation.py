"""The rate of the numeric factorisation, as a share of this machine's rate for dense products (dgemm).

python -m benchmarks.factorisation
"""

import timeit
from unittest import mock

import numpy as np
from scipy.linalg.blas import dgemm
from threadpoolctl import threadpool_limits

from benchmarks.definition import find_benchmarks
from timberfem.solvers import linear
from timberfem.solvers.cholesky import factorise
from timberfem.threads import thread_count


def dgemm_rate(size: int = 3000) -> float:
    a = np.random.default_rng(0).random((size, size)).T
    with threadpool_limits(thread_count()):
        return 2 * size**3 / min(timeit.repeat(lambda: dgemm(1.0, a, a), number=1, repeat=3))


def factorisation(solve) -> tuple[int, float, int, float]:
    """The unknowns, operations, stored entries and seconds of the factorisation within a solution."""
    with mock.patch.object(linear, "factorise", wraps=factorise) as watched:
        solve()
    symbolic, lower = watched.call_args.args
    seconds = min(timeit.repeat(lambda: factorise(symbolic, lower), number=1, repeat=3))
    return symbolic.size, symbolic.flops, symbolic.entries, seconds


def main() -> None:
    best, known = dgemm_rate(), find_benchmarks()
    print(f"dgemm on {thread_count()} threads: {best / 1e9:.1f} GFLOP/s")
    print(f"{'':8}{'unknowns':>10}{'GFLOP':>9}{'MB':>8}{'seconds':>9}{'of dgemm':>10}")
    for name in ("beam", "graded", "roof", "solid"):
        for size in known[name].sizes if name == "beam" else known[name].sizes[-1:]:
            unknowns, flops, entries, seconds = factorisation(known[name].contenders[0].prepare(size.parameter, 0))
            share = flops / seconds / best
            print(f"{name:8}{unknowns:10}{flops / 1e9:9.2f}{8 * entries / 1e6:8.0f}{seconds:9.3f}{share:10.0%}")


if __name__ == "__main__":
    main()
