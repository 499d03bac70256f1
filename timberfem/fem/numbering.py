"""The numbering of the unknowns, and the way between them and the slots."""

import numpy as np
from scipy import sparse

from timberfem.arrays import Floats, Ints
from timberfem.elements.block import SLOTS
from timberfem.fem.constraints import Constraints

FIXED = -1


class Numbering:
    """Numbers the free slots node by node, in a given order of the nodes.

    `unknown_of[slot]` is the slot's unknown, or FIXED, or -2 - r for a slot that follows row r of `followers`.
    """

    def __init__(self, constraints: Constraints, nodes: Ints) -> None:
        row, component = np.nonzero(constraints.free.reshape(-1, SLOTS)[nodes])
        self.slots = SLOTS * nodes[row] + component  # of each unknown
        self.size = len(self.slots)
        self.unknown_of = np.full(len(constraints.free), FIXED, dtype=np.int32)
        self.unknown_of[self.slots] = np.arange(self.size)
        follows = np.diff(constraints.masters.indptr) > 0
        masters = constraints.masters[follows]
        self._follower_slots = constraints.dependent[follows]
        self.followers = sparse.csr_array(
            (masters.data, self.unknown_of[constraints.involved[masters.indices]], masters.indptr.astype(np.int32)),
            shape=(masters.shape[0], self.size),
        )
        self._leaders = self.followers.T
        self.unknown_of[self._follower_slots] = -2 - np.arange(masters.shape[0])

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
        return forces[self.slots] + self._leaders @ forces[self._follower_slots]

    def reduce_rows(self, rows: sparse.csr_array) -> sparse.csr_array:
        """J T: sparse measures of the displacement, in terms of the unknowns."""
        return rows[:, self.slots] + rows[:, self._follower_slots] @ self.followers
