"""Forward and back substitution with the panels of L.

Right-hand sides are rows of a C-ordered array [unknown, case], which BLAS sees transposed. Like the factorisation, the
forward pass hands updates from child to parent, so its sums do not depend on which thread took which subtree.
"""

from typing import Any

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.compiled import kernel, subroutine
from timberfem.lanes import WIDTH, at, filled, load, store, total
from timberfem.solvers.cholesky.lapack import gemm_nn, gemm_nt, trsm_n, trsm_t
from timberfem.solvers.cholesky.tree import AssemblyTree

UNREACHED = -1


@kernel
def forward(
    tree: AssemblyTree, values: Floats, supernodes: Ints, x: Floats, x_starts: Ints, work: Floats, work_starts: Ints
) -> None:
    """Overwrite x with L^-1 x on some supernodes, given in ascending order.

    A supernode's unknowns begin at row `x_starts[s]` of x, and its update at row `work_starts[s]` of `work`. The
    latter is UNREACHED where a whole subtree is zero.
    """
    first, columns, row_starts, _, relative, panel_starts = tree
    cases = x.shape[1]
    for index in range(len(supernodes)):
        supernode = supernodes[index]
        pivots = columns[supernode + 1] - columns[supernode]
        rows = row_starts[supernode + 1] - row_starts[supernode]
        height = pivots + rows
        panel = at(values, panel_starts[supernode])
        own, update = at(x, x_starts[supernode] * cases), at(work, work_starts[supernode] * cases)
        for entry in range(rows * cases):
            update[entry] = 0.0

        child = supernode - 1
        while child >= first[supernode]:
            if work_starts[child] != UNREACHED:
                source = at(work, work_starts[child] * cases)
                for slot in range(row_starts[child], row_starts[child + 1]):
                    place = relative[np.uint64(slot)]
                    into = at(own, place * cases) if place < pivots else at(update, (place - pivots) * cases)
                    if cases == 1:
                        into[0] += source[0]
                    else:
                        for case in range(cases):
                            into[case] += source[case]
                    source = at(source, cases)
            child = first[child] - 1

        if pivots > 0 and cases == 1:
            _forward_panel(panel, pivots, rows, own, update)
        elif pivots > 0:
            trsm_t(cases, pivots, 1.0, panel, height, own, cases)
            gemm_nt(cases, rows, pivots, -1.0, own, cases, at(panel, pivots), height, 1.0, update, cases)


@kernel
def backward(tree: AssemblyTree, values: Floats, supernodes: Ints, x: Floats, work: Floats, work_starts: Ints) -> None:
    """Overwrite x with L'^-1 x on some supernodes, given in ascending order, whose ancestors are done."""
    _, columns, row_starts, row_indices, _, panel_starts = tree
    cases = x.shape[1]
    for index in range(len(supernodes) - 1, -1, -1):
        supernode = supernodes[index]
        pivots = columns[supernode + 1] - columns[supernode]
        rows = row_starts[supernode + 1] - row_starts[supernode]
        height = pivots + rows
        panel = at(values, panel_starts[supernode])
        own, known = at(x, columns[supernode] * cases), at(work, work_starts[supernode] * cases)
        for row in range(rows):
            source = at(x, row_indices[np.uint64(row_starts[supernode] + row)] * cases)
            if cases == 1:
                known[row] = source[0]
            else:
                for case in range(cases):
                    known[row * cases + case] = source[case]

        if pivots > 0 and cases == 1:
            _backward_panel(panel, pivots, rows, own, known)
        elif pivots > 0:
            gemm_nn(cases, pivots, rows, -1.0, known, cases, at(panel, pivots), height, 1.0, own, cases)
            trsm_n(cases, pivots, 1.0, panel, height, own, cases)


@subroutine
def _forward_panel(panel: Any, pivots: int, rows: int, own: Any, update: Any) -> None:
    """For one right-hand side. Most of a load vector is zero, and leaves its columns of L unread."""
    for column in range(pivots):
        if own[column] != 0:
            entries = at(panel, column * (pivots + rows))
            solved = own[column] = own[column] / entries[column]
            _subtract(at(own, column + 1), at(entries, column + 1), solved, pivots - column - 1)
            _subtract(update, at(entries, pivots), solved, rows)


@subroutine
def _backward_panel(panel: Any, pivots: int, rows: int, own: Any, known: Any) -> None:
    for column in range(pivots):
        own[column] -= _dot(known, at(panel, column * (pivots + rows) + pivots), rows)
    for column in range(pivots - 1, -1, -1):
        diagonal = at(panel, column * (pivots + rows + 1))
        own[column] = (own[column] - _dot(at(own, column + 1), at(diagonal, 1), pivots - column - 1)) / diagonal[0]


@subroutine
def _subtract(y: Any, x: Any, factor: float, count: int) -> None:
    for index in range(0, count - WIDTH + 1, WIDTH):
        store(y, index, load(y, index) - load(x, index) * factor)
    for index in range(count - count % WIDTH, count):
        y[index] -= x[index] * factor


@subroutine
def _dot(x: Any, y: Any, count: int) -> float:
    sums, rest = filled(0.0), 0.0
    for index in range(0, count - WIDTH + 1, WIDTH):
        sums += load(x, index) * load(y, index)
    for index in range(count - count % WIDTH, count):
        rest += x[index] * y[index]
    return total(sums) + rest
