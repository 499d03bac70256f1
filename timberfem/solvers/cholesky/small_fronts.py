"""Fronts that fit the processor's cache, which are most of them. A call to BLAS would take longer than their work.

The panel is factorised in a work array with room below and beside it, so that tiles of 8 rows by 4 columns need no
special case at its edges. A tile stays in registers while earlier columns are subtracted from it (Goto and van de
Geijn, ACM Trans. Math. Softw. 34, 2008). What lands above the diagonal is never read.
"""

from typing import Any

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.compiled import kernel, subroutine
from timberfem.lanes import WIDTH, at, filled, load, store
from timberfem.solvers.cholesky.fronts import OUTSIDE_PATTERN, SUCCESS, add_column
from timberfem.solvers.cholesky.tree import SMALL_FRONT, AssemblyTree

WORK = (SMALL_FRONT + 3 * WIDTH) * (SMALL_FRONT + 4) + WIDTH  # entries of the work array


@kernel
def eliminate_small(
    tree: AssemblyTree,
    indptr: Ints,
    indices: Ints,
    data: Floats,
    values: Floats,
    updates: Ints,
    begin: int,
    end: int,
    work: Floats,
    places: Ints,
) -> int:
    """Work through the fronts `begin:end`, as `fronts.eliminate` would. `places` is room for a number per unknown."""
    first, columns, row_starts, row_indices, relative, panel_starts = tree
    panel = at(work, -(work.ctypes.data // 8) % WIDTH)  # on a cache line
    for supernode in range(begin, end):
        origin, start = columns[supernode], row_starts[supernode]
        pivots, rows = columns[supernode + 1] - origin, row_starts[supernode + 1] - start
        height = pivots + rows
        stride = ((height + WIDTH) // WIDTH | 1) * WIDTH + 2 * WIDTH  # an odd number of lines spreads over the cache
        for column in range((pivots + 3) // 4 * 4):
            for row in range(column // WIDTH * WIDTH, height + WIDTH, WIDTH):
                store(panel, column * stride + row, filled(0.0))

        for row in range(rows):
            places[row_indices[np.uint64(start + row)]] = row
        for column in range(pivots):  # scatter the columns of A
            for entry in range(indptr[origin + column], indptr[origin + column + 1]):
                place = indices[entry] - origin
                if place >= pivots:
                    below = places[indices[entry]]
                    if below >= rows or row_indices[np.uint64(start + below)] != indices[entry]:
                        return OUTSIDE_PATTERN
                    place = pivots + below
                elif place < column:
                    return OUTSIDE_PATTERN
                panel[column * stride + place] += data[entry]

        for into_panel in (True, False):
            target, step = (panel, stride) if into_panel else (at(updates[supernode], -pivots * (rows + 1)), rows)
            child = supernode - 1
            while child >= first[supernode]:  # extend-add
                offset, size = row_starts[child], row_starts[child + 1] - row_starts[child]
                for column in range(size):
                    place = relative[np.uint64(offset + column)]
                    if (place < pivots) == into_panel:
                        update, into = at(updates[child], column * size), at(target, place * step)
                        add_column(into, relative, offset, update, column, size)
                    elif into_panel:
                        break
                child = first[child] - 1
            if into_panel:
                failed = _factorise_panel(panel, stride, pivots, height)
                if failed < pivots:
                    return origin + failed
                _schur_complement(at(panel, pivots), stride, pivots, rows, at(updates[supernode], 0))

        for column in range(pivots):
            kept, computed = at(values, panel_starts[supernode] + column * height), at(panel, column * stride)
            if height < WIDTH:
                for row in range(height):
                    kept[row] = computed[row]
                continue
            for row in range(column // WIDTH * WIDTH, height - WIDTH, WIDTH):
                store(kept, row, load(computed, row))
            store(kept, height - WIDTH, load(computed, height - WIDTH))
    return SUCCESS


@subroutine
def _factorise_panel(panel: Any, stride: int, pivots: int, height: int) -> int:
    """Left-looking Cholesky, four columns at a time. Returns the first pivot that fails, or else `pivots`."""
    for column in range(0, pivots, 4):
        block = at(panel, column * stride)
        for row in range(column, height, WIDTH):
            a, b = load(block, row), load(block, stride + row)
            c, d = load(block, 2 * stride + row), load(block, 3 * stride + row)
            earlier = panel
            for _ in range(column):
                tile = load(earlier, row)
                a, b = a - tile * earlier[column], b - tile * earlier[column + 1]
                c, d = c - tile * earlier[column + 2], d - tile * earlier[column + 3]
                earlier = at(earlier, stride)
            if row == column:  # the diagonal block; its inverse pivots are p, q, r and s
                store(block, row, a)
                p = _inverse_root(block[row])
                a = a * p
                store(block, row, a)
                ba, ca, da = block[row + 1], block[row + 2], block[row + 3]
                store(block, stride + row, b - a * ba)
                q = _inverse_root(block[stride + row + 1])
                b = (b - a * ba) * q
                store(block, stride + row, b)
                cb, db = block[stride + row + 2], block[stride + row + 3]
                store(block, 2 * stride + row, c - a * ca - b * cb)
                r = _inverse_root(block[2 * stride + row + 2])
                c = (c - a * ca - b * cb) * r
                store(block, 2 * stride + row, c)
                dc = block[2 * stride + row + 3]
                store(block, 3 * stride + row, d - a * da - b * db - c * dc)
                s = _inverse_root(block[3 * stride + row + 3])
                store(block, 3 * stride + row, (d - a * da - b * db - c * dc) * s)
                failed = column + (0 if p == 0 else 1 if q == 0 else 2 if r == 0 else 3 if s == 0 else pivots)
                if failed < pivots:
                    return failed
            else:
                a = a * p
                b = (b - a * ba) * q
                c = (c - a * ca - b * cb) * r
                store(block, row, a)
                store(block, stride + row, b)
                store(block, 2 * stride + row, c)
                store(block, 3 * stride + row, (d - a * da - b * db - c * dc) * s)
    return pivots


@subroutine
def _inverse_root(pivot: float) -> float:
    """Zero where the pivot fails."""
    return 1 / np.sqrt(pivot) if 0.0 < pivot < np.inf else 0.0


@subroutine
def _schur_complement(below: Any, stride: int, pivots: int, rows: int, update: Any) -> None:
    """update = -L L' for the rows of L `below` the pivots.

    Tiles go from the bottom up, so that what the lowest spills into the next column is overwritten.
    """
    for column in range(0, rows, 4):
        into = at(update, column * rows)
        for row in range(column + (rows - column - 1) // WIDTH * WIDTH, column - 1, -WIDTH):
            a = b = c = d = filled(0.0)
            earlier = below
            for _ in range(pivots):
                tile = load(earlier, row)
                a, b = a - tile * earlier[column], b - tile * earlier[column + 1]
                c, d = c - tile * earlier[column + 2], d - tile * earlier[column + 3]
                earlier = at(earlier, stride)
            store(into, row, a)
            store(into, rows + row, b)
            store(into, 2 * rows + row, c)
            store(into, 3 * rows + row, d)
