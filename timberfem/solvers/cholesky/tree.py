"""The assembly tree: how it is shared out among threads, and where its update matrices wait for their parents."""

from typing import NamedTuple

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.compiled import kernel
from timberfem.lanes import WIDTH

TILE = 256  # large fronts are worked on in blocks of this many columns, whatever the number of threads
SMALL_FRONT = 256  # a front of no more rows is worked on whole, and without BLAS; at most TILE
_SUBTREES_PER_THREAD = 3


class AssemblyTree(NamedTuple):
    """The supernodes in postorder, with the structure of L.

    Supernode s has the pivots `columns[s]:columns[s + 1]`, and below them the rows
    `rows[row_starts[s]:row_starts[s + 1]]`. Pivots and rows together make up its front. Its panel, the front's pivot
    columns, is a dense column-major block of L. Its subtree is `first[s]:s + 1`, so its last child is s - 1 and the
    sibling before a child c is `first[c] - 1`.
    """

    first: Ints  # int64 [supernode]
    columns: Ints  # int64 [supernode + 1]
    row_starts: Ints  # int64 [supernode + 1]
    rows: Ints  # uint32, ascending in each supernode
    relative: Ints  # uint32, like `rows`: the row's place in the parent's front
    panel_starts: Ints  # int64 [supernode + 1]

    def children(self, supernode: int) -> list[int]:
        found = []
        child = supernode - 1
        while child >= self.first[supernode]:
            found.append(child)
            child = int(self.first[child]) - 1
        return found

    def subtree(self, root: int) -> slice:
        return slice(int(self.first[root]), root + 1)


class Schedule(NamedTuple):
    """Independent subtrees (Geist and Ng, Int. J. Parallel Program. 18, 1989), and the supernodes above them."""

    roots: list[int]  # the costliest subtree first
    waves: list[list[int]]  # a wave needs only the subtrees and the waves before it


def schedule(tree: AssemblyTree, costs: Floats | Ints, threads: int) -> Schedule:
    """Cut the tree into subtrees that are small enough to keep all threads busy."""
    if len(costs) == 0:
        return Schedule([], [])
    if threads == 1:
        return Schedule([len(costs) - 1], [])
    running = np.cumsum(costs)
    subtree_costs = running - (running - costs)[tree.first]
    large = subtree_costs > running[-1] / (_SUBTREES_PER_THREAD * threads)
    roots = [] if large[-1] else [len(costs) - 1]
    waves: list[list[int]] = []
    wave_of: dict[int, int] = {}
    for supernode in np.flatnonzero(large).tolist():
        children = tree.children(supernode)
        roots += [child for child in children if not large[child]]
        wave = wave_of[supernode] = 1 + max((wave_of.get(child, -1) for child in children), default=-1)
        if wave == len(waves):
            waves.append([])
        waves[wave].append(supernode)
    return Schedule(sorted(roots, key=lambda root: -subtree_costs[root]), waves)


def update_sizes(tree: AssemblyTree) -> Ints:
    """The entries of each update matrix, which is stored in tiles of columns, each from its diagonal down.

    A small front writes up to three columns and some rows past the end.
    """
    rows = np.diff(tree.row_starts)
    tiles = rows // TILE
    return TILE * (tiles * rows - TILE * (tiles * (tiles - 1) // 2)) + (rows - TILE * tiles) ** 2 + 3 * rows + WIDTH


@kernel
def stack_updates(first: Ints, sizes: Ints, root: int, offsets: Ints) -> int:
    """Set the offsets of the updates below `root` in one work array, and return the length that it needs.

    Generations alternate between two stacks that grow from its two ends, so a parent's update is built in its final
    place while those of its children are still there to be read.
    """
    offsets[root] = 0
    for supernode in range(root, first[root] - 1, -1):  # for now, 0 or 1: which stack
        child = supernode - 1
        while child >= first[supernode]:
            offsets[child] = 1 - offsets[supernode]
            child = first[child] - 1
    bottom = top = peak = 0
    for supernode in range(first[root], root):
        released = 0
        child = supernode - 1
        while child >= first[supernode]:
            released += sizes[child]
            child = first[child] - 1
        if bottom + top + sizes[supernode] > peak:
            peak = bottom + top + sizes[supernode]
        if offsets[supernode] == 0:
            offsets[supernode] = bottom
            bottom += sizes[supernode]
            top -= released
        else:
            top += sizes[supernode]
            offsets[supernode] = -top - 1  # counted from the far end, which is not yet known
            bottom -= released
    for supernode in range(first[root], root):
        if offsets[supernode] < 0:
            offsets[supernode] += peak + 1
    return peak
