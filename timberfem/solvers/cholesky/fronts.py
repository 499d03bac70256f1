"""The dense work on frontal matrices (Duff and Reid, ACM Trans. Math. Softw. 9, 1983; Liu, SIAM Review 34, 1992).

A front is a panel, which stays as part of L, and an update matrix, which its parent adds to its own front. It is
worked through in steps, and the tiles of one step are independent of each other:

    step 0        assemble a tile of the panel's columns; tile 0 also factorises its diagonal block
    step 2b + 1   divide a tile of the rows below diagonal block b by that block
    step 2b + 2   subtract block b from a later tile of the panel's columns; tile 0 also factorises its diagonal block
    last step     compute a tile of the update matrix's columns

The arithmetic is the same whether one thread takes all tiles or many threads share them.
"""

from typing import Any

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.compiled import kernel, subroutine
from timberfem.lanes import WIDTH, at, load, store
from timberfem.solvers.cholesky.lapack import gemm_nt, potrf, syrk, trsm_t
from timberfem.solvers.cholesky.tree import TILE, AssemblyTree

ALL = -1
SUCCESS = np.iinfo(np.int64).max  # beyond any column, so that the least of several outcomes is the first failure
OUTSIDE_PATTERN = -1

_STRIP = 48  # trsm is slow, so triangles are cut into strips of columns, which leaves most of their work to gemm


@kernel
def tile_count(pivots: int, rows: int, step: int) -> int:
    """The number of tiles in a step of a front, or -1 after its last step."""
    blocks = (pivots + TILE - 1) // TILE
    last_step = 2 * blocks
    if step > last_step:
        return -1
    if step == last_step:
        return (rows + TILE - 1) // TILE
    if step % 2 == 0:
        return blocks - step // 2
    done = (step // 2 + 1) * TILE
    return (rows + (pivots - done if done < pivots else 0) + TILE - 1) // TILE


@kernel
def eliminate(
    tree: AssemblyTree,
    indptr: Ints,
    indices: Ints,
    data: Floats,
    values: Floats,
    updates: Ints,
    begin: int,
    end: int,
    only_step: int,
    only_tile: int,
) -> int:
    """Work on the fronts `begin:end`: on one tile of one step, or on ALL.

    `values` receives the panels, and `updates` holds the addresses of the update matrices. Returns SUCCESS,
    OUTSIDE_PATTERN or the column whose pivot failed.
    """
    first, columns, row_starts, row_indices, relative, panel_starts = tree
    for supernode in range(begin, end):
        origin = columns[supernode]
        pivots = columns[supernode + 1] - origin
        rows = row_starts[supernode + 1] - row_starts[supernode]
        height = pivots + rows
        panel = at(values, panel_starts[supernode])
        last_step = 2 * ((pivots + TILE - 1) // TILE)
        for step in range(last_step + 1):
            for tile in range(tile_count(pivots, rows, step)):
                if only_step != ALL and (step != only_step or tile != only_tile):
                    continue
                corner = step // 2 * TILE  # of the diagonal block that this step factorises or divides by

                if step % 2 == 1:
                    width = pivots - corner if pivots - corner < TILE else TILE
                    top = corner + width + tile * TILE
                    count = height - top if height - top < TILE else TILE
                    block = at(panel, corner * height)
                    for done in range(0, width, _STRIP):
                        strip = width - done if width - done < _STRIP else _STRIP
                        solved, pivot_rows = at(block, top), at(block, corner + done)
                        into = at(solved, done * height)
                        if done > 0:
                            gemm_nt(count, strip, done, -1.0, solved, height, pivot_rows, height, 1.0, into, height)
                        trsm_t(count, strip, 1.0, at(pivot_rows, done * height), height, into, height)
                    continue

                # The tile is the front's columns left:left + width, from the diagonal down.
                if step == last_step:
                    left, limit = pivots + tile * TILE, height
                    stride = height - left
                    target = at(updates[supernode], TILE * (tile * rows - TILE * (tile * (tile - 1) // 2)))
                    source, depth, keep = at(panel, left), pivots, 0.0
                else:
                    left, limit = corner + tile * TILE, pivots
                    stride = height
                    target = at(panel, left * height + left)
                    source, depth, keep = at(panel, (corner - TILE) * height + left), TILE, 1.0
                width = limit - left if limit - left < TILE else TILE

                if step > 0:
                    syrk(width, depth, -1.0, source, height, keep, target, stride)
                    below = height - left - width
                    if below > 0:
                        lower, beneath = at(source, width), at(target, width)
                        gemm_nt(below, width, depth, -1.0, lower, height, source, height, keep, beneath, stride)
                else:
                    for index in range((width - 1) * stride + height - left):
                        target[index] = 0.0

                if step == 0 and step != last_step:  # scatter the columns of A
                    for column in range(left, left + width):
                        into = at(panel, column * height)
                        slot = row_starts[supernode]
                        for entry in range(indptr[origin + column], indptr[origin + column + 1]):
                            row = indices[entry]
                            place = row - origin
                            if place >= pivots:
                                while slot < row_starts[supernode + 1] and row_indices[np.uint64(slot)] < row:
                                    slot += 1
                                if slot == row_starts[supernode + 1] or row_indices[np.uint64(slot)] != row:
                                    return OUTSIDE_PATTERN
                                place = pivots + slot - row_starts[supernode]
                            elif place < column:
                                return OUTSIDE_PATTERN
                            into[place] += data[entry]

                if step == 0 or step == last_step:  # extend-add the children's updates
                    child = supernode - 1
                    while child >= first[supernode]:
                        start = row_starts[child]
                        size = row_starts[child + 1] - start
                        for column in range(size):
                            place = relative[start + column] - left
                            if place >= width:
                                break
                            if place >= 0:
                                own = column // TILE
                                offset = TILE * (own * size - TILE * (own * (own - 1) // 2))
                                offset += (column - own * TILE) * (size - own * TILE) - own * TILE
                                update, into = at(updates[child], offset), at(target, place * stride - left)
                                add_column(into, relative, start, update, column, size)
                        child = first[child] - 1

                if tile == 0 and step != last_step:
                    info = potrf(width, target, height)
                    for column in range(info - 1 if info > 0 else width):  # not every LAPACK stops at a NaN
                        if not 0.0 < target[column * (height + 1)] < np.inf:
                            return origin + left + column
                    if info > 0:
                        return origin + left + info - 1
    return SUCCESS


@subroutine
def add_column(into: Any, relative: Ints, start: int, update: Any, row: int, end: int) -> None:
    """into[relative[start + i]] += update[i], from i = `row` on. Rows that stay together go in lanes."""
    while row + WIDTH <= end:
        place = relative[np.uint64(start + row)]
        if relative[np.uint64(start + row + WIDTH - 1)] == place + WIDTH - 1:
            store(into, place, load(into, place) + load(update, row))
        else:
            for lane in range(WIDTH):
                into[relative[np.uint64(start + row + lane)]] += update[row + lane]
        row += WIDTH
    for rest in range(row, end):
        into[relative[np.uint64(start + rest)]] += update[rest]
