"""Notches of ever new proportions, each to 0.5 %, from their dimensions to their failure loads.

A run solves a series of notches that no earlier run of the process has seen, so the time of one is the time of the run
over their number. Meshing is inside the timed part. The proportions are drawn from the range of Vogl (2023, ch. 4),
and both programs draw the same ones. timberfem also estimates its error, and gives the values at the crack's tip and
the design formulas; scikit-fem gives the load alone. The answer is the mean of the failure loads over those of
Gustafsson's formula, so that every notch counts alike. Both err on the high side by up to about 0.5 %.
"""

import itertools
import math

from benchmarks.definition import Benchmark, Contender, Size

WIDTH, E0, E90, G, NU, GIC = 160.0, 11500.0, 510.0, 650.0, 0.45, 0.3

# The stiffness in plane stress, times the width.
_SCALE = WIDTH / (1 - NU**2 * E90 / E0)
Q11, Q22, Q12, Q66 = E0 * _SCALE, E90 * _SCALE, NU * E90 * _SCALE, G * WIDTH

_RUNS = itertools.count()


def _series(failure_load, count):
    """The function that solves `count` new notches. They are those of the first run, a little changed."""
    import numpy as np

    notches = np.random.default_rng(0).uniform([320, 0.4, 0.25], [2000, 0.9, 2], (count, 3))
    notches *= 1 + 1e-4 * np.random.default_rng(next(_RUNS)).uniform(-1, 1, notches.shape)

    def ratio(h, alpha, beta):
        shear, bending = math.sqrt(0.6 * (alpha - alpha**2) / G), beta * math.sqrt(6 * (1 / alpha - alpha**2) / E0)
        return failure_load(h, alpha * h, beta * h) * (shear + bending) / (WIDTH * alpha * math.sqrt(GIC * h))

    return lambda: sum(ratio(*notch) for notch in notches.tolist()) / count


def by_timberfem(depth, net_depth, support_distance):
    import timberfem as tf

    material = {"grade": "GL24h", "E0": E0, "E90": E90, "G": G, "nu": NU, "GIc": GIC}
    results = tf.details.Notch(
        width=WIDTH, depth=depth, net_depth=net_depth, shear=50e3, support_distance=support_distance, material=material
    ).solve()
    assert results.error_estimate <= 0.005
    return results.failure.shear


def _graded(length, smallest):
    """Cell boundaries from 0, for cells that grow by 2.3 from about the smallest size."""
    import numpy as np

    count = max(round(math.log(1 + 1.3 * length / smallest, 2.3)), 1)
    return length * (2.3 ** np.arange(count + 1) - 1) / (2.3**count - 1)


def by_scikit_fem(depth, net_depth, support_distance):
    """Nine-node cells that grow from 0.03 of the crack's length: 2653 unknowns at a depth of 600 with 420 remaining.

    The cracked body is assembled once, as three scalar forms, which is faster than one vector form. The whole body
    follows by tying the faces. SuperLU factorises both in its symmetric mode.
    """
    import numpy as np
    import skfem
    from scipy import sparse
    from scipy.sparse.linalg import splu

    crack, lever = net_depth / 20, 1.2 * net_depth
    smallest, half = 0.03 * crack, _graded(crack / 2, 0.03 * crack)
    beyond = crack + _graded(2 * depth - crack, smallest)
    xs = np.concatenate([-_graded(lever, smallest)[:0:-1], half, crack - half[-2:0:-1], beyond])
    ys = np.concatenate([-_graded(depth - net_depth, smallest)[:0:-1], _graded(net_depth, smallest)])
    points = np.array(np.meshgrid(xs, ys, indexing="ij")).reshape(2, -1)
    numbers = np.arange(points.shape[1]).reshape(len(xs), len(ys))
    cells = np.array([numbers[:-1, :-1], numbers[1:, :-1], numbers[1:, 1:], numbers[:-1, 1:]]).reshape(4, -1)
    cells = cells[:, (points[:, cells[0]] >= 0).any(axis=0)]
    split = np.flatnonzero((points[1] == 0) & (points[0] >= 0) & (points[0] < crack))
    lower = np.arange(points.shape[1])
    lower[split] = points.shape[1] + np.arange(len(split))
    cells = np.where(points[1, cells[0]] < 0, lower[cells], cells)
    used, cells = np.unique(cells, return_inverse=True)
    points = np.ascontiguousarray(np.hstack([points, points[:, split]])[:, used])
    basis = skfem.Basis(skfem.MeshQuad(points, cells.reshape(4, -1)), skfem.ElementQuad2(), intorder=4)

    xx, yy, xy = (
        skfem.BilinearForm(lambda u, v, _, i=i, j=j: v.grad[i] * u.grad[j]).assemble(basis)
        for i, j in ((0, 0), (1, 1), (0, 1))
    )
    coupling = Q12 * xy + Q66 * xy.T
    stiffness = sparse.bmat([[Q11 * xx + Q66 * yy, coupling], [coupling.T, Q22 * yy + Q66 * xx]], format="csr")

    x, y = basis.doflocs
    count, near = len(x), 1e-9 * depth
    end, free = np.flatnonzero(x < near - lever), (x > near - lever) & (x < 2 * depth - near)
    faces = np.flatnonzero((np.abs(y) < near) & (x > -near) & (x < crack - near))
    faces = faces[np.argsort(x[faces])].reshape(-1, 2)
    load = np.array([0, 1, lever - support_distance])  # on the rigid end, for a unit of shear

    def work(tied):
        own = free.copy()
        own[tied[:, 1]] = False
        unknown, size = np.cumsum(own) - 1, own.sum()
        unknown[tied[:, 1]] = unknown[tied[:, 0]]
        nodes, ones = np.flatnonzero(free), np.ones(len(end), dtype=int)
        rows = np.concatenate([nodes, count + nodes, end, count + end, end])
        columns = np.concatenate([3 + unknown[nodes], 3 + size + unknown[nodes], 0 * ones, ones, 2 * ones])
        factors = np.concatenate([np.ones(len(rows) - len(end)), net_depth / 2 - y[end]])
        spread = sparse.csr_matrix((factors, (rows, columns)), (2 * count, 3 + 2 * size))
        matrix = (spread.T @ (stiffness @ spread)).tocsc()
        factor = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        return load @ factor.solve(np.concatenate([load, np.zeros(2 * size)]))[:3]

    return math.sqrt(2 * WIDTH * crack * GIC / (work(faces[:0]) - work(faces)))  # Vogl 2023, eq. 24


def with_timberfem(count, threads):
    return _series(by_timberfem, count)


def with_scikit_fem(count, threads):
    """On one thread, where it is fastest at this size."""
    from threadpoolctl import threadpool_limits

    threadpool_limits(1)
    return _series(by_scikit_fem, count)


benchmark = Benchmark(
    title="Notched beams to 0.5 %, each of new proportions, meshing included",
    answer="mean failure load over that of Gustafsson's formula",
    tolerance=0.005,
    sizes=[Size("20-notches", 20, speed_targets={"scikit-fem": 2})],
    contenders=[
        Contender("timberfem", "timberfem", with_timberfem),
        Contender("scikit-fem", "scikit-fem", with_scikit_fem),
    ],
)
