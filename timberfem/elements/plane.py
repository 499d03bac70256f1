"""Plane stress and plane strain on triangles and quadrilaterals."""

from dataclasses import dataclass, replace

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.elements import plane_kernels as kernels
from timberfem.elements.block import UX, UY, Rows, Trial, slots_of
from timberfem.elements.continuum import ContinuumBlock, transformed
from timberfem.elements.grain import Grain, StraightGrain
from timberfem.elements.inner_modes import with_modes
from timberfem.lanes import WIDTH
from timberfem.materials.laws.interface import Law
from timberfem.materials.rotation import plane_strain_rotation
from timberfem.meshes.cell_types import CellType
from timberfem.meshes.quadrature import Rule, gauss_rule


def full_rule(cell_type: CellType) -> Rule:
    """The Gauss rule that is exact for the stiffness of an undistorted cell, and so leaves no spurious modes."""
    return gauss_rule(cell_type.shape, 2 * cell_type.order - 2 * (cell_type.shape == "triangle"))


def cell_gradients(points: Floats, cells: Ints, cell_type: CellType, rule: Rule) -> tuple[Floats, Floats]:
    """Gradients of the shape functions [cell, point, axis, node], and the area [cell, point] of each point."""
    gradients = np.empty((len(cells), len(rule.weights), 2, cells.shape[1]))
    areas = np.empty(gradients.shape[:2])
    derivatives = cell_type.derivatives(rule.points)
    kernels.shape_gradients(points, np.ascontiguousarray(cells), derivatives, rule.weights, gradients, areas)
    return gradients, areas


class PlaneBlock(ContinuumBlock["_Cells"]):
    """Cells of one type with one law, which works in grain axes.

    The law's components are along the grain, across it, and shear. In plane strain it has a fourth, normal to the
    plane, whose strain is held at zero.

    The four-node cell has the two incompatible modes of Wilson et al. (1973) in each direction, with the correction
    of Taylor, Beresford and Wilson (1976) that passes the patch test. They let it bend without shear, and are
    condensed out cell by cell.
    """

    def __init__(
        self,
        points: Floats,
        cell_type: CellType,
        nodes: Ints,
        thickness: float,
        law: Law,
        components: int,
        grain: Grain,
    ) -> None:
        self.points, self.cell_type, self.nodes = points, cell_type, nodes
        self.thickness, self.law, self.components, self.grain = thickness, law, components, grain
        self.slots = slots_of(nodes, (UX, UY))
        self.rule = full_rule(cell_type)
        straight = isinstance(grain, StraightGrain)
        self._directions = grain.directions(np.zeros((1, 1, 2)) if straight else self.positions())
        self._to_grain = plane_strain_rotation(self._directions) if straight else None

    def mass(self, rows: Rows, per_area: float) -> Floats:
        """The consistent mass [cell, slot, slot], for a mass per area in t/mm²."""
        rule = gauss_rule(self.cell_type.shape, 2 * self.cell_type.order)
        areas = cell_gradients(self.points, self.nodes[rows], self.cell_type, rule)[1]
        functions = self.cell_type.functions(rule.points)
        return np.kron((per_area * areas[:, None] * functions.T) @ functions, np.eye(2))

    def geometric_stiffness(self, trial: Trial) -> Floats:
        """The sum of grad N' stress grad N dV for the stress of the trial: [cell, slot, slot]. Tension stiffens."""
        cells, strain = self._strained(trial)
        stress = transformed(self._law_response(trial, strain).stress[..., :3], cells.to_grain)
        gradients = cells.gradients[..., : self.nodes.shape[1]]
        loaded = (stress * cells.volumes[..., None])[..., [[0, 2], [2, 1]]] @ gradients
        return np.kron((gradients.swapaxes(2, 3) @ loaded).sum(axis=1), np.eye(2))

    def _strained(self, trial: Trial) -> tuple["_Cells", Floats]:
        gradients, areas = cell_gradients(self.points, self.nodes[trial.rows], self.cell_type, self.rule)
        to_grain = self._to_grain
        if to_grain is None:
            to_grain = plane_strain_rotation(self._directions[trial.rows])
        cells = _Cells(gradients, areas * self.thickness, to_grain, self.components)
        strain = cells.strains(trial.displacement)
        if self.cell_type.name != "quad":
            return cells, strain
        modes = replace(cells, gradients=self._mode_gradients(gradients, areas), nodal=False)
        both = replace(cells, gradients=np.concatenate([gradients, modes.gradients], axis=3))
        return both, with_modes(modes, strain, self.law, trial)

    def _mode_gradients(self, gradients: Floats, areas: Floats) -> Floats:
        """The gradients of 1 - xi² and 1 - eta², with the centre's Jacobian and scaled by its determinant."""
        centre = np.einsum("cp,cpxn->cxn", areas, gradients) @ self.cell_type.reference_nodes / 4  # det J times grad xi
        return np.ascontiguousarray(-2 * self.rule.points[:, None, :] * centre[:, None] / areas[:, :, None, None])


@dataclass(frozen=True, eq=False)
class _Cells:
    """The integration points of some cells: between nodal vectors in global axes and a law in grain axes."""

    gradients: Floats
    volumes: Floats
    to_grain: Floats  # [cell or 1, point or 1, 3, 3]
    components: int
    nodal: bool = True  # or else of incompatible modes

    def strains(self, displacement: Floats) -> Floats:
        if not displacement.any():
            return np.zeros((*self.volumes.shape, self.components))
        strains: Floats = np.empty((*self.volumes.shape, 3))
        kernels.small_strains(self.gradients, np.ascontiguousarray(displacement), self.nodal, strains)
        strains = transformed(strains, self.to_grain.swapaxes(2, 3))
        return strains if self.components == 3 else np.pad(strains, ((0, 0), (0, 0), (0, 1)))

    def forces(self, stresses: Floats) -> Floats:
        forces = np.zeros((len(self.volumes), 2 * self.gradients.shape[3]))
        if stresses.any():
            kernels.internal_forces(self.gradients, self.volumes, transformed(stresses[..., :3], self.to_grain), forces)
        return forces

    def stiffness(self, tangent: Floats) -> Floats:
        moduli = np.ascontiguousarray(self.to_grain.swapaxes(2, 3) @ tangent[..., :3, :3] @ self.to_grain)
        size = 2 * self.gradients.shape[3]
        matrices = np.empty((len(self.volumes) + 1, size, size))
        room = np.zeros((self.volumes.shape[1], 3, size + -size % WIDTH))
        kernels.stiffness_matrices(self.gradients, self.volumes, moduli, room, matrices)
        return matrices[:-1]
