"""Gauss rules on the reference cells."""

from functools import cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from timberfem.arrays import Floats


class Rule(NamedTuple):
    points: Floats  # [point, axis]
    weights: Floats  # [point]


@cache
def gauss_rule(shape: str, degree: int) -> Rule:
    """A rule that is exact for polynomials of this degree (along each axis that spans -1 to 1)."""
    if shape == "triangle":
        return _triangle_rule(degree)
    if shape == "tetra":
        return _tetra_rule(degree)
    if shape == "wedge":
        return _product(_triangle_rule(degree), gauss_rule("line", degree))
    line, weights = np.polynomial.legendre.leggauss(degree // 2 + 1)
    dimension = {"line": 1, "quad": 2, "hexahedron": 3}[shape]
    index = np.indices((len(line),) * dimension).reshape(dimension, -1).T
    return Rule(np.ascontiguousarray(line[index]), weights[index].prod(axis=1))


def _product(first: Rule, second: Rule) -> Rule:
    a, b = np.indices((len(first.weights), len(second.weights))).reshape(2, -1)
    return Rule(np.column_stack([first.points[a], second.points[b]]), first.weights[a] * second.weights[b])


def _tetra_rule(degree: int) -> Rule:
    """Symmetric rules with 1, 4 and 14 points and positive weights; beyond degree 5 a wedge's rule, collapsed."""
    if degree <= 1:
        return Rule(np.full((1, 3), 1 / 4), np.array([1 / 6]))
    if degree > 5:
        wedge = _product(_triangle_rule(degree), gauss_rule("line", degree + 2))
        z = (wedge.points[:, 2:] + 1) / 2
        return Rule(np.hstack([wedge.points[:, :2] * (1 - z), z]), wedge.weights * (1 - z[:, 0]) ** 2 / 2)
    towards_corners, towards_edges = [((5 - 5**0.5) / 20, 1 / 24)], []
    if degree > 2:
        towards_corners = [(0.31088591926330061, 0.018781320953002642), (0.092735250310891226, 0.012248840519393658)]
        towards_edges = [(0.045503704125649649, 0.0070910034628469111)]
    orbits = [((a, a, a, 1 - 3 * a), weight) for a, weight in towards_corners]
    orbits += [((a, a, 0.5 - a, 0.5 - a), weight) for a, weight in towards_edges]
    table = np.array([(*point[:3], weight) for orbit, weight in orbits for point in sorted(set(permutations(orbit)))])
    return Rule(table[:, :3].copy(), table[:, 3].copy())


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
