"""Linear constraints between slots, and their elimination.

Supports, rigid bodies and ties are all equations C u = d. Gaussian elimination turns them into u = T q + P d, with
the independent unknowns q. It works in rounds, each of which eliminates as many unrelated equations as it can find,
so that it needs no loop over nodes and takes chains (a support on a tied node of a rigid body) as they come.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from timberfem.arrays import Bools, Floats, Ints
from timberfem.elements.block import RX, SLOTS
from timberfem.fem.entries import NO_ENTRIES, Entries, in_rows, joined, run_starts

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
        self.starts = np.array([0, *accumulate(len(equations.slots) for equations in sets)])
        self.count = int(self.starts[-1])
        given = joined([in_rows(part.slots, part.coefficients, self.starts[i]) for i, part in enumerate(sets)])
        slots = np.sort(given.columns)
        self.involved = slots[run_starts(slots)]
        self.terms = given.summed()  # [equation, slot]

        width, scale = len(self.involved), np.where(self.involved % SLOTS >= RX, 1 / length, 1.0)
        self.origin = np.arange(len(sets)).repeat(self.starts[1:] - self.starts[:-1])  # the set of each equation
        terms = self.terms._replace(columns=self.involved.searchsorted(self.terms.columns))
        solved, solution, self._repeated, self._conditions = _eliminate(terms, scale, self.origin)
        self.dependent = self.involved[solved]
        self.masters = solution.take(solution.columns < width).matrix(len(solved), width)  # [dependent, involved slot]
        self._particular = _of_values(solution, width)  # [dependent slot, equation]
        self.free = active.copy()
        self.free[self.dependent] = False

    def rows(self, index: int) -> slice:
        """Where the equations of one set stand among all."""
        return slice(int(self.starts[index]), int(self.starts[index + 1]))

    def displacement(self, values: Floats) -> Floats:
        """A displacement that meets the equations, with all unknowns at zero."""
        displacement = np.zeros(len(self.free))
        displacement[self.dependent] = self._particular.applied(values, len(self.dependent))
        return displacement

    def multipliers(self, unbalanced: Floats) -> Floats:
        """The force in each equation that supplies what the slots lack: C' multipliers = unbalanced."""
        return self._particular.transposed.applied(unbalanced[self.dependent], self.count)

    def forces(self, index: int, multipliers: Floats) -> tuple[Ints, Floats]:
        """The slots on which one set acts, and its forces on them."""
        equations = self.sets[index]
        return equations.slots.ravel(), (equations.coefficients * multipliers[self.rows(index), None]).ravel()

    def contradiction(self, values: Floats) -> tuple[int, int] | None:
        """Two equations whose values cannot both be met, if there are any."""
        misfit = np.abs(self._conditions.applied(values, self.count))
        if not (misfit > 10 * _REPEATED * np.abs(values).max(initial=0)).any():
            return None
        worst = int(self._repeated[misfit[self._repeated].argmax()])
        weights = np.abs(self._conditions.transposed.applied(1.0 * (np.arange(self.count) == worst), self.count))
        weights[worst] = 0
        return worst, int(np.argmax(weights * (1e-6 + (values != 0)) + 1e-12 * self.origin * (weights > 0)))

    def repetitions(self) -> tuple[Ints, Ints]:
        """Pairs of a dropped equation and one of those that it follows from."""
        dropped, kept, weights = self._conditions
        other = (dropped != kept) & (np.abs(weights) > _NEGLIGIBLE)
        return dropped[other], kept[other]

    def node_of(self, equations: Ints) -> Ints:
        """The node of the first term of each equation."""
        first = np.concatenate([np.empty(0, dtype=np.int64), *(part.slots[:, 0] for part in self.sets)])
        return first[equations] // SLOTS


def _eliminate(terms: Entries, scale: Floats, origin: Ints) -> tuple[Ints, Entries, Ints, Entries]:
    """Reduce [C, -I] [u, d] = 0, where u = scale * (unknowns of comparable size).

    Returns the columns solved for, their solution in terms of [u, d], the equations that were dropped, and the
    conditions [equation, equation] on d under which those hold.
    """
    count, width = len(origin), len(scale)
    numbers, scaled = np.arange(count), terms.values * scale[terms.columns]
    largest = np.zeros(count)
    np.maximum.at(largest, terms.rows, np.abs(scaled))
    remaining = joined([terms._replace(values=scaled), Entries(numbers, width + numbers, -np.ones(count))])
    remaining = remaining._replace(values=remaining.values / largest[remaining.rows]).summed()
    # A fixed shuffle within each set keeps the rounds few where equations form a chain.
    rank = np.lexsort((numbers * 2654435761 % 2**32, origin)).argsort()
    solution, solved, conditions = NO_ENTRIES, numbers[:0], []
    dropped: list[Ints] = [numbers[:0]]
    while len(remaining.rows):
        remaining = remaining.take((remaining.columns >= width) | (np.abs(remaining.values) >= _NEGLIGIBLE))
        is_first = run_starts(remaining.rows)  # no row is empty, since each holds its own value
        first, row = np.flatnonzero(is_first), is_first.cumsum() - 1
        sizes = np.abs(remaining.values) * (remaining.columns < width)
        largest = np.maximum.reduceat(sizes, first)
        if (empty := largest < _REPEATED).any():
            dropped.append(remaining.rows[first[empty]])
            conditions.append(remaining.take(empty[row]))
            remaining = remaining.take(~empty[row])
            continue
        large = sizes >= 0.2 * largest[row]
        pivot, chosen = _choose_pivots(remaining.columns, first, row, large, rank[remaining.rows[first]])
        others = chosen[row]
        others[pivot] = False
        factors = remaining.values[others] / -remaining.values[pivot[row[others]]]
        new = Entries(len(solved) + (chosen.cumsum() - 1)[row[others]], remaining.columns[others], factors)
        solved = np.concatenate([solved, remaining.columns[pivot[chosen]]])
        row_of = np.full(width + count, -1)
        row_of[solved] = np.arange(len(solved))
        remaining = _substituted(remaining.take(~chosen[row]), new, row_of)
        solution = joined([_substituted(solution, new, row_of), new])
    rows, columns, values = solution.take((solution.columns >= width) | (np.abs(solution.values) >= 1e-14))
    solution = Entries(rows, columns, values * scale[solved[rows]] / np.append(scale, np.ones(count))[columns])
    return solved, solution, np.concatenate(dropped), _of_values(joined(conditions), width)


def _substituted(entries: Entries, solution: Entries, row_of: Ints) -> Entries:
    """With each column that has a row in the solution replaced by that row."""
    known = row_of[entries.columns] >= 0
    if not known.any():
        return entries
    replaced = entries._replace(columns=row_of[entries.columns]).take(known)
    return joined([entries.take(~known), replaced.times(solution)]).summed()


def _of_values(entries: Entries, width: int) -> Entries:
    """The part that acts on d."""
    return entries._replace(columns=entries.columns - width).take(entries.columns >= width)


def _choose_pivots(columns: Ints, first: Ints, row: Ints, large: Bools, rank: Ints) -> tuple[Ints, Bools]:
    """The entry that is the pivot of each equation, and a choice of equations none of which holds the pivot of another.

    The pivot is, among the large coefficients, the one in the fewest equations (Markowitz 1957).
    """
    uses = np.bincount(columns)
    cost = np.where(large, uses[columns], len(first) + 1)
    entry = np.minimum.reduceat(cost * len(columns) + np.arange(len(columns)), first) % len(columns)
    pivots = columns[entry]
    first_to_pivot, first_to_hold = np.full((2, len(uses)), rank.max())
    np.minimum.at(first_to_pivot, pivots, rank)
    np.minimum.at(first_to_hold, columns, rank[row])
    undisturbed = np.minimum.reduceat(first_to_pivot[columns], first) >= rank
    return entry, undisturbed & (first_to_hold[pivots] == rank)
