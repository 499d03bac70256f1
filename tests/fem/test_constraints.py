"""Elimination of constraint equations, against dense linear algebra."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from timberfem.elements.block import SLOTS
from timberfem.fem.constraints import Constraints, Equations
from timberfem.fem.numbering import Numbering


def equations(slots, coefficients):
    return Equations("some", np.array(slots), np.array(coefficients, dtype=float))


def eliminated(*sets, nodes=4):
    return Constraints(sets, np.ones(SLOTS * nodes, dtype=bool), 100.0)


def test_without_equations_all_slots_are_free():
    constraints = eliminated()
    assert constraints.free.all()
    assert constraints.contradiction(np.empty(0)) is None
    assert Numbering(constraints, np.arange(4)).size == 4 * SLOTS


@given(st.integers(0, 10**6), st.integers(1, 30))
def test_random_equations_with_repeats(seed, count):
    random = np.random.default_rng(seed)
    slots = random.integers(4 * SLOTS, size=(count, 3))
    factors = random.choice([-2, -1, -0.3, 0.55, 1.7], size=(count, 3))
    again = random.integers(count, size=3)
    constraints = eliminated(equations(slots, factors), equations(slots[again], -3 * factors[again]))
    matrix = np.zeros((count, 4 * SLOTS))
    np.add.at(matrix, (np.arange(count)[:, None], slots), factors)
    matrix = np.vstack([matrix, -3 * matrix[again]])
    values, forces = matrix @ random.standard_normal(4 * SLOTS), matrix.T @ random.standard_normal(count + 3)

    numbering = Numbering(constraints, random.permutation(4))
    assert numbering.size == 4 * SLOTS - np.linalg.matrix_rank(matrix)
    assert constraints.contradiction(values) is None
    displacement = constraints.displacement(values) + numbering.expand(random.standard_normal(numbering.size))
    assert matrix @ displacement == pytest.approx(values, abs=1e-8)
    assert numbering.reduce(forces) == pytest.approx(0, abs=1e-8)
    multipliers = constraints.multipliers(forces)
    assert matrix.T @ multipliers == pytest.approx(forces, abs=1e-8)
    assert multipliers[count:] == pytest.approx(0, abs=1e-8)
    values[-1] += 1
    assert count + 2 in constraints.contradiction(values)


def test_a_long_chain_follows_its_held_end():
    links = SLOTS * np.column_stack([np.arange(2999), np.arange(1, 3000)])
    constraints = eliminated(
        equations(links, np.tile([1, -1], (2999, 1))), equations([[SLOTS * 2999]], [[2]]), nodes=3000
    )
    assert constraints.displacement(np.append(np.zeros(2999), 5))[::SLOTS] == pytest.approx(2.5)


def test_a_closed_loop_of_ties_leaves_one_unknown():
    constraints = eliminated(equations([[0, 6], [6, 12], [12, 0]], [[1, -1]] * 3))
    assert constraints.free[[0, 6, 12]].sum() == 1


def test_a_contradiction_through_a_tie_names_both_ends():
    constraints = eliminated(equations([[0, 6]], [[1, -1]]), equations([[0]], [[1]]), equations([[6]], [[1]]))
    assert constraints.contradiction(np.array([0, 1.0, 1.0])) is None
    assert constraints.contradiction(np.array([0, 0.0, 1.0])) == (2, 1)
    assert constraints.contradiction(np.array([0, 1.0, 0.0])) == (2, 1)


@pytest.mark.parametrize(("angle", "free"), [(1e-12, 1), (1e-7, 1), (1e-3, 0)])
def test_directions_that_differ_by_single_precision_are_one(angle, free):
    rollers = (equations([[0, 1]], [[np.cos(own), np.sin(own)]]) for own in (0.5, 0.5 + angle))
    assert eliminated(*rollers).free[:2].sum() == free
