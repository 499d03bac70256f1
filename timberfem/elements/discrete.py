"""Elements whose strains are given outright as B u: springs, beds, joints, bond, bars and beams."""

from collections.abc import Iterator, Sequence
from typing import Self

import numpy as np
from scipy import sparse

from timberfem.arrays import Floats, Ints
from timberfem.compiled import kernel
from timberfem.elements.block import RX, Response, Trial, integrated_energies, slots_of
from timberfem.materials.laws.interface import Elastic, Law, LawResponse

_BATCH = 20_000  # points whose history is worked out at a time


class DiscreteBlock:
    """`operator` [element, point, component, slot] is B, and `weights` [element, point] what each point stands for."""

    def __init__(self, nodes: Ints, components: Sequence[int], operator: Floats, weights: Floats, law: Law) -> None:
        self.nodes, self.slots = nodes, slots_of(nodes, components)
        self.operator, self.weights, self.law = np.ascontiguousarray(operator), weights, law

    @classmethod
    def projecting(
        cls, measures: sparse.csr_array, directions: Floats, components: Sequence[int], weights: Floats, law: Law
    ) -> Self:
        """Elements with one strain: a sum of nodal vectors [element * point, node], taken along a direction."""
        nodes, factors = packed(measures, weights.shape[1])
        operator = projection(factors, directions, components)
        return cls(nodes, components, operator[:, :, None], weights, law)

    def respond(self, trial: Trial, with_tangent: bool) -> Response:
        operator, weights = self.operator[trial.rows], self.weights[trial.rows]
        if not isinstance(self.law, Elastic):  # asked in every iteration, which repays compiling
            response = self._law_response(trial, _strains(operator, trial.displacement))
            forces, matrices = _integrate(operator, weights, response.stress, response.tangent)
            return Response(forces, matrices if with_tangent else None, response.state)
        response = self._law_response(trial, self._strains(trial))
        weighted = (operator * weights[:, :, None, None]).reshape(len(operator), -1, operator.shape[3])
        forces = (response.stress.reshape(len(operator), 1, -1) @ weighted)[:, 0]
        tangent = None
        if with_tangent:
            tangent = weighted.swapaxes(1, 2) @ (response.tangent @ operator).reshape(weighted.shape)
        return Response(forces, tangent, response.state)

    def deformations(self) -> Floats | None:
        resisted = self.operator * (self.weights > 0)[:, :, None, None]
        return resisted.reshape(len(resisted), -1, resisted.shape[3])

    def strains_and_stresses(self, trial: Trial) -> tuple[Floats, Floats]:
        """Both [element, point, component]."""
        strain = self._strains(trial)
        return strain, self._law_response(trial, strain).stress

    def energies(self, trial: Trial) -> tuple[float, float]:
        """What a nonlinear law has stored and lost, in a committed state."""
        return integrated_energies(self.law, self._strains(trial), trial, self.weights)

    def closed_tangent(self) -> Floats | None:
        """The tangent of springs whose gaps are closed."""
        if not hasattr(self.law, "stiffness"):
            return None
        weighted = self.operator * (self.weights * self.law.stiffness)[:, :, None, None]
        return np.einsum("epcs,epct->est", weighted, self.operator)

    def force_history(self, displacements: Floats, states: Sequence[Floats | None]) -> Floats:
        """The forces [step, element, slot] for displacements [step, slot] and their committed states."""
        stresses = np.concatenate([self.law.respond(*batch).stress for batch in self._batches(displacements, states)])
        weighted = (self.operator * self.weights[..., None, None]).reshape(len(self.slots), -1, self.slots.shape[1])
        return (stresses.reshape(len(states), len(self.slots), -1).swapaxes(0, 1) @ weighted).swapaxes(0, 1)

    def energy_history(self, displacements: Floats, states: Sequence[Floats | None]) -> Floats:
        """Likewise [step, (stored, lost)], for a nonlinear law."""
        batches = [self.law.energies(*batch) for batch in self._batches(displacements, states)]  # type: ignore[attr-defined]
        return (np.concatenate(batches, axis=1).reshape(2, len(states), -1) @ self.weights.ravel()).T

    def _batches(
        self, displacements: Floats, states: Sequence[Floats | None]
    ) -> Iterator[tuple[Floats, Floats | None]]:
        """The strains and states of several steps at once, as if they were those of further elements."""
        virgin = self.law.respond(np.zeros(self.operator.shape[:3]), None).state
        count, rows = (
            max(_BATCH // self.weights.size, 1),
            self.operator.reshape(len(self.slots), -1, self.slots.shape[1]),
        )
        for start in range(0, len(states), count):
            strains = (rows @ displacements[start : start + count].T[self.slots]).transpose(2, 0, 1)
            known = [virgin if state is None else state for state in states[start : start + count]]
            yield strains.reshape(-1, *self.operator.shape[1:3]), None if virgin is None else np.concatenate(known)  # type: ignore[arg-type]

    def _strains(self, trial: Trial) -> Floats:
        return np.einsum("epcs,es->epc", self.operator[trial.rows], trial.displacement)

    def _law_response(self, trial: Trial, strain: Floats) -> LawResponse:
        return self.law.respond(strain if trial.free_strain is None else strain - trial.free_strain, trial.state)


@kernel
def _strains(B: Floats, u: Floats) -> Floats:
    elements, points, components, slots = B.shape
    rows, strains = B.reshape(elements, points * components, slots), np.empty((elements, points * components))
    for e in range(elements):
        for row in range(points * components):
            strain = 0.0
            for s in range(slots):
                strain += rows[e, row, s] * u[e, s]
            strains[e, row] = strain
    return strains.reshape(elements, points, components)


@kernel
def _integrate(B: Floats, weights: Floats, stresses: Floats, moduli: Floats) -> tuple[Floats, Floats]:
    """The moduli may be the same for all elements, or for all points."""
    elements, points, components, slots = B.shape
    forces, tangents = np.zeros((elements, slots)), np.zeros((elements, slots, slots))
    for e in range(elements):
        for p in range(points):
            for c in range(components):
                force = weights[e, p] * stresses[e, p, c]
                for s in range(slots):
                    forces[e, s] += force * B[e, p, c, s]
                for d in range(components):
                    stiffness = weights[e, p] * moduli[min(e, len(moduli) - 1), min(p, moduli.shape[1] - 1), c, d]
                    if stiffness != 0:
                        for s in range(slots):
                            weighted = stiffness * B[e, p, c, s]
                            for t in range(slots):
                                tangents[e, s, t] += weighted * B[e, p, d, t]
    return forces, tangents


def projection(factors: Floats, directions: Floats, components: Sequence[int]) -> Floats:
    """The factors on slots [..., node * component] for factors on nodes [..., node] and directions [..., 3]."""
    along = directions[..., np.array(components) % RX]
    product = factors[..., :, None] * along[..., None, :]
    return product.reshape(*product.shape[:-2], product.shape[-2] * len(components))


def nodal_sums(nodes: Ints, factors: Floats, node_count: int) -> sparse.csr_array:
    """Sums of nodal values as a matrix [sum, node], from the factors [..., term] on nodes that broadcast to them."""
    terms = factors.shape[-1]
    columns = np.broadcast_to(nodes, factors.shape).flatten()
    starts = np.arange(0, factors.size + 1, terms)
    sums = sparse.csr_array((factors.flatten(), columns, starts), shape=(len(starts) - 1, node_count))
    sums.sum_duplicates()
    return sums


def packed(sums: sparse.csr_array, points: int = 1) -> tuple[Ints, Floats]:
    """Rows in groups of `points` as the nodes [group, node] that each group holds, and factors [group, point, node].

    Groups with fewer nodes than others repeat their first one, with a factor of zero.
    """
    entries, count = sums.tocoo(), sums.shape[0] // points
    kept = np.abs(entries.data) > 1e-14 * np.abs(entries.data).max(initial=0)
    group, point = np.divmod(entries.row[kept].astype(np.int64), points)
    pairs, pair = np.unique(group * sums.shape[1] + entries.col[kept], return_inverse=True)
    owner, node = np.divmod(pairs, sums.shape[1])
    place = np.arange(len(pairs)) - np.searchsorted(owner, owner)
    nodes = np.full((count, place.max(initial=0) + 1), node[0] if len(node) else 0)
    nodes[owner[place == 0]] = node[place == 0, None]
    nodes[owner, place] = node
    factors = np.zeros((count, points, nodes.shape[1]))
    np.add.at(factors, (group, point, place[pair]), entries.data[kept])
    return nodes, factors
