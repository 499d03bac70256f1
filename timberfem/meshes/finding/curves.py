"""Curves made of edges: their nearest points, and how the nodes of one follow another that lies on it."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from timberfem.arrays import Floats, Ints
from timberfem.meshes.quadrature import gauss_rule

_POWERS = np.array([[0, 0, 1], [-0.5, 0.5, 0], [0.5, 0.5, -1]])  # the coefficients of 1, t, t² in the shape functions
_STRAIGHT = np.array([[1, 0, 0], [0, 1, 0], [0.5, 0.5, 0]])  # a straight edge's middle, from its ends


class Curve:
    """Edges of either order as three nodes each. A straight edge repeats its first node, with no weight."""

    def __init__(self, points: Floats, blocks: Sequence[Ints]) -> None:
        self.nodes = np.concatenate([lines[:, np.arange(3) % lines.shape[1]] for lines in blocks])
        self.straight = self.nodes[:, 2] == self.nodes[:, 0]
        self._functions = np.where(self.straight[:, None, None], _POWERS @ _STRAIGHT, _POWERS).swapaxes(0, 1)
        self._positions = (self._functions.swapaxes(0, 1) @ points[self.nodes]).swapaxes(0, 1)  # [power, edge, axis]
        self.lengths = np.linalg.norm(points[self.nodes[:, 1]] - points[self.nodes[:, 0]], axis=1)

    def functions(self, edge: Ints, local: Floats) -> Floats:
        return _parabola(self._functions[:, edge], local)

    def positions(self, edge: Ints, local: Floats) -> Floats:
        return _parabola(self._positions[:, edge], local)

    def tangents(self, edge: Ints, local: Floats) -> Floats:
        """The derivatives of the positions by the local coordinate."""
        return self._positions[1, edge] + 2 * local[:, None] * self._positions[2, edge]

    def nearest(self, positions: Floats) -> tuple[Ints, Floats, Floats]:
        """The edge, the local coordinate and the distance of the point that is nearest to each position."""
        from scipy.spatial import KDTree  # slow to import

        starts, tries = np.linspace(-0.999, 0.999, 7), 4
        every = np.repeat(np.arange(len(self.nodes)), len(starts))
        found = KDTree(self.positions(every, np.tile(starts, len(self.nodes)))).query(positions, k=tries)[1].ravel()
        edge = every[found]
        local, distance = self.nearest_on(edge, starts[found % len(starts)], np.repeat(positions, tries, axis=0))
        best = tries * np.arange(len(positions)) + distance.reshape(-1, tries).argmin(axis=1)
        return edge[best], local[best], distance[best]

    def nearest_on(self, edge: Ints, local: Floats, positions: Floats) -> tuple[Floats, Floats]:
        """The local coordinate and the distance of the nearest point on given edges, starting from a guess."""
        own = self._positions[:, edge]
        for _ in range(8):
            tangents, apart = own[1] + 2 * local[:, None] * own[2], positions - _parabola(own, local)
            step = np.einsum("pi,pi->p", apart, tangents) / np.einsum("pi,pi->p", tangents, tangents)
            before, local = local, np.clip(local + step, -1, 1)
            if np.abs(local - before).max(initial=0) < 1e-13:
                break
        return local, np.linalg.norm(positions - _parabola(own, local), axis=1)


def _parabola(coefficients: Floats, local: Floats) -> Floats:
    return coefficients[0] + local[:, None] * (coefficients[1] + local[:, None] * coefficients[2])


def mortar_weights(points: Floats, follower: Curve, leader: Curve) -> sparse.csr_array | None:
    """How each node of one curve follows the nodes of another [node, node], or None if it does not lie on it.

    The two move alike in the mean, weighted with the dual shape functions of Wohlmuth (2000), so that a constant
    stress passes from one mesh to the other undisturbed.
    """
    count, rule = len(follower.nodes), gauss_rule("line", 5)
    edge, local, _ = follower.nearest(points[np.unique(leader.nodes[:, :2])])
    edge, local = np.append(edge, np.repeat(np.arange(count), 2)), np.append(local, np.tile([-1.0, 1.0], count))
    order = np.lexsort((local, edge))
    edge, local = edge[order], local[order]
    stretches = np.flatnonzero((np.diff(edge) == 0) & (np.diff(local) > 1e-12))
    half = np.diff(local)[stretches, None] / 2
    edge, local = np.repeat(edge[stretches], 3), (local[stretches, None] + half * (1 + rule.points[:, 0])).ravel()
    weights = (half * rule.weights).ravel() * np.linalg.norm(follower.tangents(edge, local), axis=1)
    other, there, distance = leader.nearest(follower.positions(edge, local))
    if (distance > 0.05 * np.maximum(follower.lengths[edge], leader.lengths[other])).any():
        return None
    functions = follower.functions(edge, local)
    mass = np.zeros((count, 3, 3))
    np.add.at(mass, edge, weights[:, None, None] * functions[:, :, None] * functions[:, None])
    shares = mass.sum(axis=2)
    mass[follower.straight, 2, 2] = 1
    dual = shares[edge] * np.linalg.solve(mass[edge], functions[..., None])[..., 0] * weights[:, None]
    totals = np.bincount(follower.nodes.ravel(), shares.ravel())
    values = (dual / totals[follower.nodes[edge]])[:, :, None] * leader.functions(other, there)[:, None]
    rows, columns = np.broadcast_arrays(follower.nodes[edge][:, :, None], leader.nodes[other][:, None])
    return sparse.csr_array((values.ravel(), (rows.ravel(), columns.ravel())), shape=(len(points),) * 2)
