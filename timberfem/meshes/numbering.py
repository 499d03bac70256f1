"""From the numbers that a file gives its nodes and cells to their rows."""

import numpy as np

from timberfem.arrays import Ints
from timberfem.errors import MeshError


class Numbering:
    """Finds rows by their numbers: in a table if these are dense, else by bisection."""

    def __init__(self, numbers: Ints, noun: str = "node") -> None:
        self.order = np.argsort(numbers, kind="stable")
        self.sorted = numbers[self.order]
        twice = self.sorted[1:][self.sorted[1:] == self.sorted[:-1]]
        if len(twice):
            raise MeshError(f"{noun} {twice[0]} is defined more than once. Give each {noun} a number of its own.")
        self._table = None
        if len(numbers) and self.sorted[0] >= 0 and self.sorted[-1] <= 4 * len(numbers):
            self._table = np.zeros(self.sorted[-1] + 1, dtype=np.int64)
            self._table[self.sorted] = np.arange(len(numbers))

    def rows(self, numbers: Ints) -> Ints:
        """The row of each number, or -1."""
        if not len(self.sorted):
            return np.full(numbers.shape, -1)
        places = (
            np.searchsorted(self.sorted, numbers) if self._table is None else self._table.take(numbers, mode="clip")
        )
        rows = self.order.take(places, mode="clip")
        rows[self.sorted.take(places, mode="clip") != numbers] = -1
        return rows

    def of_cells(self, nodes: Ints, cell_numbers: Ints) -> Ints:
        """The rows of the nodes [cell, node], all of which must exist."""
        rows = self.rows(nodes)
        if rows.min(initial=0) < 0:
            row, column = np.argwhere(rows < 0)[0]
            raise MeshError(f"cell {cell_numbers[row]} uses node {nodes[row, column]}, which the mesh does not have.")
        return rows
