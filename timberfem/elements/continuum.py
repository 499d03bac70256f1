"""What plane and solid cells have in common: from strains through a law in grain axes to forces and tangents."""

from abc import ABC, abstractmethod
from typing import Generic, Protocol, TypeVar

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.elements.block import Response, Rows, Trial, integrated_energies
from timberfem.materials.laws.interface import Law, LawResponse
from timberfem.meshes.cell_types import CellType
from timberfem.meshes.quadrature import Rule


class IntegrationPoints(Protocol):
    """Those of some cells. Unknowns of incompatible modes, if there are any, follow the nodal ones."""

    @property
    def volumes(self) -> Floats: ...

    def forces(self, stresses: Floats) -> Floats: ...

    def stiffness(self, tangent: Floats) -> Floats: ...


Points = TypeVar("Points", bound=IntegrationPoints)


class ContinuumBlock(ABC, Generic[Points]):
    points: Floats
    cell_type: CellType
    nodes: Ints
    slots: Ints
    rule: Rule
    law: Law

    def positions(self, rows: Rows = slice(None)) -> Floats:
        """Where the integration points lie: [cell, point, 3]."""
        return self.cell_type.functions(self.rule.points) @ self.points[self.nodes[rows]]

    def respond(self, trial: Trial, with_tangent: bool) -> Response:
        cells, strain = self._strained(trial)
        response = self._law_response(trial, strain)
        size = self.slots.shape[1]
        tangent = cells.stiffness(response.tangent) if with_tangent else None
        if tangent is not None and tangent.shape[1] > size:
            modes = np.linalg.solve(tangent[:, size:, size:], tangent[:, size:, :size])
            tangent = tangent[:, :size, :size] - tangent[:, :size, size:] @ modes
        return Response(cells.forces(response.stress)[:, :size], tangent, response.state)

    def deformations(self) -> None:
        return None

    def strains_and_stresses(self, trial: Trial) -> tuple[Floats, Floats]:
        """Both [cell, point, component], in grain axes."""
        strain = self._strained(trial)[1]
        return strain, self._law_response(trial, strain).stress

    def energies(self, trial: Trial) -> tuple[float, float]:
        """What a law that yields has stored and lost, in a committed state."""
        cells, strain = self._strained(trial)
        return integrated_energies(self.law, strain, trial, cells.volumes)

    def _law_response(self, trial: Trial, strain: Floats) -> LawResponse:
        return self.law.respond(strain if trial.free_strain is None else strain - trial.free_strain, trial.state)

    @abstractmethod
    def _strained(self, trial: Trial) -> tuple[Points, Floats]:
        """The trial's integration points, and their strains [cell, point, component] in grain axes."""


def transformed(vectors: Floats, matrices: Floats) -> Floats:
    """Row vectors [cell, point, component] times one matrix for all, or one for each."""
    if matrices.shape[:2] == (1, 1):
        return (vectors.reshape(-1, vectors.shape[-1]) @ matrices[0, 0]).reshape(vectors.shape)
    return np.ascontiguousarray(np.einsum("cpi,cpij->cpj", vectors, matrices))
