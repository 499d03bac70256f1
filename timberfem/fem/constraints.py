"""Linear constraints between slots, and their elimination.

Supports, rigid bodies and ties are all equations C u = d. Gaussian elimination turns them into u = T q + P d, with
the independent unknowns q. It works in rounds, each of which eliminates as many unrelated equations as it can find,
so that it needs no loop over nodes and takes chains (a support on a tied node of a rigid body) as they come.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from timberfem.arrays import Bools, Floats, Ints
from timberfem.elements.block import RX, SLOTS

_NEGLIGIBLE = 1e-9  # a coefficient below this, in an equation whose largest was 1, is what cancellation has left
_REPEATED = 1e-6  # an equation with no more than this left follows from others, within single-precision coordinates


@dataclass(frozen=True, eq=False)
class Equations:
    """Equations of one origin, each of the form sum(coefficients * u[slots]) = value."""

    label: str
    slots: Ints  # [equation, term]
    coefficients: Floats


class Constraints:
    """All equations of a model, solved for as many slots as they determine.

    Where equations repeat each other, the one listed first is kept, and carries the force.
    """

    def __init__(self, sets: Sequence[Equations], active: Bools, length: float) -> None:
        """`active` marks the slots that exist; `length` is the size of the model, to compare rotations with."""
        self.sets = sets
        self.starts = np.cumsum([0, *(len(equations.slots) for equations in sets)])
        self.count = int(self.starts[-1])
        terms = np.concatenate([[0], *(np.full(len(part.slots), part.slots.shape[1]) for part in sets)]).astype(int)
        slots = np.concatenate([np.empty(0, dtype=np.int64), *(part.slots.ravel() for part in sets)])
        self.involved, columns = np.unique(slots, return_inverse=True)
        values = np.concatenate([[], *(part.coefficients.ravel() for part in sets)])
        self.matrix = sparse.csr_array((values, columns, np.cumsum(terms)), shape=(self.count, len(self.involved)))
        self.matrix.sum_duplicates()

        scale = np.where(self.involved % SLOTS >= RX, 1 / length, 1.0)
        self.origin = np.repeat(np.arange(len(sets)), np.diff(self.starts))  # the set of each equation
        solved, solution, self._repeated, self._conditions = _eliminate(self.matrix, scale, self.origin)
        self.dependent = self.involved[solved]
        self.masters = solution[:, : len(scale)]  # [dependent slot, involved slot]
        self._particular = solution[:, len(scale) :]  # [dependent slot, equation]
        self.free = active.copy()
        self.free[self.dependent] = False

    def rows(self, index: int) -> slice:
        """Where the equations of one set stand among all."""
        return slice(int(self.starts[index]), int(self.starts[index + 1]))

    def displacement(self, values: Floats) -> Floats:
        """A displacement that meets the equations, with all unknowns at zero."""
        displacement = np.zeros(len(self.free))
        displacement[self.dependent] = self._particular @ values
        return displacement

    def multipliers(self, unbalanced: Floats) -> Floats:
        """The force in each equation that supplies what the slots lack: C' multipliers = unbalanced."""
        return self._particular.T @ unbalanced[self.dependent]

    def forces(self, index: int, multipliers: Floats) -> tuple[Ints, Floats]:
        """The slots on which one set acts, and its forces on them."""
        equations = self.sets[index]
        return equations.slots.ravel(), (equations.coefficients * multipliers[self.rows(index), None]).ravel()

    def contradiction(self, values: Floats) -> tuple[int, int] | None:
        """Two equations whose values cannot both be met, if there are any."""
        misfit = np.abs(self._conditions @ values)
        if not (misfit > 10 * _REPEATED * np.abs(values).max(initial=0)).any():
            return None
        worst = int(misfit.argmax())
        weights = np.abs(self._conditions[[worst]].toarray()[0])
        weights[self._repeated[worst]] = 0
        return int(self._repeated[worst]), int(
            np.argmax(weights * (1e-6 + (values != 0)) + 1e-12 * self.origin * (weights > 0))
        )

    def repetitions(self) -> tuple[Ints, Ints]:
        """Pairs of a dropped equation and one of those that it follows from."""
        entries = self._conditions.tocoo()
        other = (entries.col != self._repeated[entries.row]) & (np.abs(entries.data) > _NEGLIGIBLE)
        return self._repeated[entries.row[other]], entries.col[other]

    def node_of(self, equations: Ints) -> Ints:
        """The node of the first term of each equation."""
        first = np.concatenate([np.empty(0, dtype=np.int64), *(part.slots[:, 0] for part in self.sets)])
        return first[equations] // SLOTS


def _eliminate(
    matrix: sparse.csr_array, scale: Floats, origin: Ints
) -> tuple[Ints, sparse.csr_array, Ints, sparse.csr_array]:
    """Reduce [C, -I] [u, d] = 0, where u = scale * (unknowns of comparable size).

    Returns the columns solved for, their solution in terms of [u, d], the equations that were dropped, and the
    conditions on d under which those hold.
    """
    count, width = matrix.shape
    scaled = matrix @ sparse.diags_array(scale) if width else matrix
    remaining = sparse.hstack([scaled, -sparse.eye_array(count)], format="csr") if count else matrix
    remaining.data /= np.repeat(_largest(remaining, width), np.diff(remaining.indptr))
    numbers = np.arange(count)
    # A fixed shuffle within each set keeps the rounds few where equations form a chain.
    rank = np.argsort(np.lexsort((numbers * 2654435761 % 2**32, origin)))
    solution = sparse.csr_array((0, width + count))
    solved, dropped, conditions = [numbers[:0]], [numbers[:0]], [solution]
    while len(numbers):
        remaining.data[(remaining.indices < width) & (np.abs(remaining.data) < _NEGLIGIBLE)] = 0
        remaining.eliminate_zeros()
        empty = _largest(remaining, width) < _REPEATED
        if empty.any():
            dropped.append(numbers[empty])
            conditions.append(remaining[empty])
            remaining, numbers = remaining[~empty], numbers[~empty]
            continue
        pivots, values, chosen = _choose_pivots(remaining, width, rank[numbers])
        rows = remaining[chosen]
        rows.data /= -np.repeat(values[chosen], np.diff(rows.indptr))
        # Adding (coefficient of a pivot) * (its row, scaled to -1 at the pivot) removes that pivot.
        remaining, numbers = remaining[~chosen], numbers[~chosen]
        remaining = remaining + remaining[:, pivots[chosen]] @ rows
        solution = solution + solution[:, pivots[chosen]] @ rows
        rows.data[rows.indices == np.repeat(pivots[chosen], np.diff(rows.indptr))] = 0
        solution = sparse.vstack([solution, rows], format="csr")
        solved.append(pivots[chosen])
    columns = np.concatenate(solved)
    solution.data[(solution.indices < width) & (np.abs(solution.data) < 1e-14)] = 0
    solution.eliminate_zeros()
    solution.data *= (
        np.repeat(scale[columns], np.diff(solution.indptr)) / np.append(scale, np.ones(count))[solution.indices]
    )
    return columns, solution, np.concatenate(dropped), sparse.vstack(conditions, format="csr")[:, width:]


def _largest(rows: sparse.csr_array, width: int) -> Floats:
    """The largest coefficient of a slot in each equation. No row is empty, since each holds its own value."""
    return np.maximum.reduceat(np.abs(rows.data) * (rows.indices < width), rows.indptr[:-1])


def _choose_pivots(rows: sparse.csr_array, width: int, rank: Ints) -> tuple[Ints, Floats, Bools]:
    """A pivot for each equation, and a choice of equations none of which holds the pivot of another.

    The pivot is, among the large coefficients, the one in the fewest equations (Markowitz 1957).
    """
    row = np.repeat(np.arange(rows.shape[0]), np.diff(rows.indptr))
    large = (rows.indices < width) & (np.abs(rows.data) >= 0.2 * _largest(rows, width)[row])
    cost = np.where(large, np.bincount(rows.indices)[rows.indices], np.inf)
    entry = np.lexsort((rows.indices, cost, row))[rows.indptr[:-1]]
    pivots = rows.indices[entry]
    first_to_pivot, first_to_hold = np.full((2, rows.shape[1]), rank.max())
    np.minimum.at(first_to_pivot, pivots, rank)
    np.minimum.at(first_to_hold, rows.indices, rank[row])
    undisturbed = np.minimum.reduceat(first_to_pivot[rows.indices], rows.indptr[:-1]) >= rank
    return pivots, rows.data[entry], undisturbed & (first_to_hold[pivots] == rank)
