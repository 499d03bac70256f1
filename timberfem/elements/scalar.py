"""Cells with one unknown per node, for Laplace's equation and diffusion, in any dimension."""

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.elements.block import UX, Response, Rows, Trial, slots_of
from timberfem.meshes.cell_types import CellType
from timberfem.meshes.quadrature import Rule, gauss_rule

SCALAR = UX  # the slot of a node that holds the unknown


class ScalarCells:
    """Cells of one type that fill their space: surface cells in the x-y plane, or solid ones.

    Their rule is exact for products of two shape functions on an undistorted cell.
    """

    def __init__(self, points: Floats, cell_type: CellType, nodes: Ints, rule: Rule | None = None) -> None:
        self.cell_type, self.nodes = cell_type, nodes
        self.slots = slots_of(nodes, (SCALAR,))
        rule = rule or gauss_rule(cell_type.shape, 2 * cell_type.order)
        self.functions = cell_type.functions(rule.points)  # [point, node]
        self.positions = self.functions @ points[nodes]  # [cell, point, 3]
        derivatives = cell_type.derivatives(rule.points)
        jacobians = derivatives @ (points[nodes] - points[nodes[:, :1]])[:, None, :, : cell_type.dimension]
        self.gradients = np.linalg.inv(jacobians) @ derivatives  # [cell, point, axis, node]
        self.volumes = np.abs(np.linalg.det(jacobians)) * rule.weights  # [cell, point]; areas in the plane

    def values(self, nodal: Floats) -> Floats:
        """A nodal field [node, ...] at the points: [cell, point, ...]."""
        return np.einsum("pn,cn...->cp...", self.functions, nodal[self.nodes])

    def slopes(self, nodal: Floats) -> Floats:
        """The gradient [cell, point, ..., axis] of a nodal field [node, ...]."""
        return np.einsum("cpxn,cn...->cp...x", self.gradients, nodal[self.nodes])

    def shares(self, density: Floats) -> Floats:
        """The integral [cell, node] of each shape function times a density [cell, point]."""
        return (density * self.volumes) @ self.functions


class ScalarBlock:
    """The operator -div(conductivity (grad u - free gradient)) + capacity u.

    The conductivity is a number, or a tensor [cell, point, axis, axis]. A trial's free strain is the free gradient.
    """

    def __init__(self, cells: ScalarCells, conductivity: float | Floats, capacity: float = 0.0) -> None:
        self.cells, self.conductivity, self.capacity = cells, conductivity, capacity
        self.nodes, self.slots = cells.nodes, cells.slots

    def respond(self, trial: Trial, with_tangent: bool) -> Response:
        cells = self.cells
        gradients, volumes = cells.gradients[trial.rows], cells.volumes[trial.rows]
        count, size = trial.displacement.shape
        fluxes = (self._conducted(gradients, trial.rows) * volumes[..., None, None]).reshape(count, -1, size)
        tangent = gradients.reshape(count, -1, size).swapaxes(1, 2) @ fluxes
        if self.capacity:
            tangent += self.capacity * (cells.functions.T * volumes[:, None]) @ cells.functions
        forces = (tangent @ trial.displacement[..., None])[..., 0]
        if trial.free_strain is not None:
            forces -= (trial.free_strain.reshape(count, 1, -1) @ fluxes)[:, 0]
        return Response(forces, tangent if with_tangent else None, None)

    def deformations(self) -> None:
        return None

    def _conducted(self, gradients: Floats, rows: Rows) -> Floats:
        if isinstance(self.conductivity, np.ndarray):
            return self.conductivity[rows] @ gradients
        return self.conductivity * gradients
