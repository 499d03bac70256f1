"""Gauss rules on the reference cells."""

from functools import cache
from typing import NamedTuple

import numpy as np

from timberfem.arrays import Floats


class Rule(NamedTuple):
    points: Floats  # [point, axis]
    weights: Floats  # [point]


@cache
def gauss_rule(shape: str, degree: int) -> Rule:
    """A rule that is exact for polynomials of this degree (on quadrilaterals, of this degree along each axis)."""
    if shape == "triangle":
        return _triangle_rule(degree)
    line, weights = np.polynomial.legendre.leggauss(degree // 2 + 1)
    dimension = {"line": 1, "quad": 2}[shape]
    index = np.indices((len(line),) * dimension).reshape(dimension, -1).T
    return Rule(np.ascontiguousarray(line[index]), weights[index].prod(axis=1))


def _triangle_rule(degree: int) -> Rule:
    """The symmetric rules of Dunavant (1985) up to degree 4; beyond that a quadrilateral rule, collapsed."""
    if degree <= 1:
        return Rule(np.full((1, 2), 1 / 3), np.array([0.5]))
    if degree > 4:
        square = gauss_rule("quad", degree + 1)
        a, b = (square.points.T + 1) / 2
        return Rule(np.column_stack([a, b * (1 - a)]), square.weights * (1 - a) / 4)
    orbits = [(1 / 6, 1 / 3)]
    if degree > 2:
        orbits = [(0.44594849091596489, 0.22338158967801147), (0.09157621350977074, 0.10995174365532187)]
    points = [point for a, _ in orbits for point in ((a, a), (1 - 2 * a, a), (a, 1 - 2 * a))]
    return Rule(np.array(points), np.repeat([weight / 2 for _, weight in orbits], 3))
