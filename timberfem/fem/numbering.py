"""The numbering of the unknowns, and the way between them and the slots."""

import numpy as np
from scipy import sparse

from timberfem.arrays import Floats, Ints
from timberfem.elements.block import SLOTS
from timberfem.fem.constraints import Constraints
from timberfem.fem.entries import Entries, entries_of, joined, run_starts

FIXED = -1


class Numbering:
    """Numbers the free slots node by node, in a given order of the nodes.

    `unknown_of[slot]` is the slot's unknown, or FIXED, or -2 - r for a slot that follows row r of `followers`.
    """

    def __init__(self, constraints: Constraints, nodes: Ints) -> None:
        slots = (SLOTS * nodes[:, None] + np.arange(SLOTS)).ravel()
        self.slots = slots[constraints.free.take(slots)]  # of each unknown
        self.size = len(self.slots)
        self.unknown_of = np.full(len(constraints.free), FIXED, dtype=np.int32)
        self.unknown_of[self.slots] = np.arange(self.size, dtype=np.int32)
        dependent, involved, factors = entries_of(constraints.masters)
        is_first = run_starts(dependent)
        self._follower_slots = constraints.dependent[dependent[is_first]]
        unknowns = self.unknown_of[constraints.involved[involved]].astype(np.int64)
        self._following = Entries(is_first.cumsum() - 1, unknowns, factors)
        self.followers = self._following.matrix(len(self._follower_slots), self.size)
        self.unknown_of[self._follower_slots] = -2 - np.arange(len(self._follower_slots))

    def expand(self, unknowns: Floats) -> Floats:
        """T q: the displacement of every slot."""
        displacement = np.zeros(len(self.unknown_of))
        displacement[self.slots] = unknowns
        if len(self._follower_slots):
            displacement[self._follower_slots] = self.followers @ unknowns
        return displacement

    def reduce(self, forces: Floats) -> Floats:
        """T' f: the forces on the unknowns."""
        if not len(self._follower_slots):
            return forces[self.slots]
        return forces[self.slots] + self._following.transposed.applied(forces[self._follower_slots], self.size)

    def reduce_rows(self, rows: sparse.csr_array) -> sparse.csr_array:
        """J T: sparse measures of the displacement, in terms of the unknowns."""
        row, slots, factors = entries_of(rows)
        codes = self.unknown_of[slots].astype(np.int64)
        own = Entries(row, codes, factors).take(codes >= 0)
        followed = Entries(row, -2 - codes, factors).take(codes < FIXED).times(self._following)
        return joined([own, followed]).summed().matrix(rows.shape[0], self.size)
