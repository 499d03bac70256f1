"""Orthotropic solids on tetrahedra, hexahedra and wedges."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.elements import solid_kernels as kernels
from timberfem.elements.block import UX, UY, UZ, Rows, Trial, slots_of
from timberfem.elements.continuum import ContinuumBlock, transformed
from timberfem.elements.inner_modes import with_modes
from timberfem.materials.laws.interface import Law
from timberfem.materials.rotation import solid_strain_rotation
from timberfem.meshes.cell_types import CELL_TYPES, CellType
from timberfem.meshes.quadrature import Rule, gauss_rule

_TENSOR = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])  # where each entry of a stress tensor stands among the six
_STRAIGHT = 1e-6  # of a cell's size: how far a middle node may be from the middle of a straight edge


def solid_rule(points: Floats, cell_type: CellType, cells: Ints) -> Rule:
    """The Gauss rule that leaves no spurious modes and passes the patch test on these cells.

    Four points are exact for a 10-node tetrahedron with straight edges; with curved ones they fail the patch test.
    """
    if cell_type.shape != "tetra":
        return gauss_rule(cell_type.shape, 2 * cell_type.order)
    if cell_type.order == 1:
        return gauss_rule("tetra", 0)
    nodes = points[cells] - points[cells[:, :1]]
    bulge = nodes - CELL_TYPES["tetra"].functions(cell_type.reference_nodes) @ nodes[:, :4]
    curved = np.abs(bulge).max(axis=(1, 2)) > _STRAIGHT * np.abs(nodes).max(axis=(1, 2))
    return gauss_rule("tetra", 4 if curved.any() else 2)


class SolidBlock(ContinuumBlock["_Cells"]):
    """Cells of one type with one law, which works in grain axes in the order 11, 22, 33, 12, 23, 13.

    `axes` holds the material axes as the rows of a matrix, or gives such matrices [..., 3, 3] for positions [..., 3].

    The eight-node brick has the three incompatible modes of Wilson et al. (1973) in each direction, with the correction
    of Taylor, Beresford and Wilson (1976) that passes the patch test. They let it bend without shear, and are
    condensed out cell by cell. The linear tetrahedron and wedge have no such cure, and are much too stiff in bending.
    """

    components = 6

    def __init__(
        self, points: Floats, cell_type: CellType, nodes: Ints, law: Law, axes: Floats | Callable[[Floats], Floats]
    ) -> None:
        self.points, self.cell_type, self.nodes, self.law, self.axes = points, cell_type, nodes, law, axes
        self.slots = slots_of(nodes, (UX, UY, UZ))
        self.rule = solid_rule(points, cell_type, nodes)
        self._derivatives = cell_type.derivatives(self.rule.points)
        frames = np.asarray(axes(self.positions()) if callable(axes) else axes, dtype=float)
        first = frames.reshape(-1, 3, 3)[:1]
        self._uniform = bool((frames == first).all())
        self._frames = first[None].copy() if self._uniform else frames

    def volumes(self, rows: Rows = slice(None)) -> Floats:
        """The volume [cell, point] that each integration point stands for."""
        return self._gradients(rows, self._derivatives, self.rule.weights)[1]

    def mass(self, rows: Rows, density: float) -> Floats:
        """The consistent mass [element, slot, slot], for a density in t/mm³."""
        rule = gauss_rule(self.cell_type.shape, 2 * self.cell_type.order)
        volumes = self._gradients(rows, self.cell_type.derivatives(rule.points), rule.weights)[1]
        functions = self.cell_type.functions(rule.points)
        return _for_each_axis((density * volumes[:, None] * functions.T) @ functions)

    def geometric_stiffness(self, trial: Trial) -> Floats:
        """The sum of grad N' stress grad N dV for the stress of the trial: [element, slot, slot]. Tension stiffens."""
        cells, strain = self._strained(trial)
        stress = transformed(self._law_response(trial, strain).stress, cells.to_grain)
        gradients = cells.gradients[..., : self.nodes.shape[1]]
        loaded = (stress * cells.volumes[..., None])[..., _TENSOR] @ gradients
        shape = len(gradients), 3 * gradients.shape[1], gradients.shape[3]
        return _for_each_axis(gradients.reshape(shape).swapaxes(1, 2) @ loaded.reshape(shape))

    def _gradients(self, rows: Rows, derivatives: Floats, weights: Floats) -> tuple[Floats, Floats]:
        cells = np.ascontiguousarray(self.nodes[rows])
        gradients, volumes = np.empty((len(cells), *derivatives.shape)), np.empty((len(cells), len(weights)))
        kernels.shape_gradients(self.points, cells, derivatives, weights, gradients, volumes)
        return gradients, volumes

    def _strained(self, trial: Trial) -> tuple["_Cells", Floats]:
        to_grain = solid_strain_rotation(self._frames if self._uniform else self._frames[trial.rows])
        cells = _Cells(*self._gradients(trial.rows, self._derivatives, self.rule.weights), to_grain)
        # Taking off the translation first keeps the strains of a stiff part on a soft one clear of round-off.
        strain = cells.strains(trial.displacement - np.tile(trial.displacement[:, :3], self.nodes.shape[1]))
        if self.cell_type.name != "hexahedron":
            return cells, strain
        modes = replace(cells, gradients=self._mode_gradients(trial.rows, cells.volumes))
        strain = with_modes(modes, strain, self.law, trial)
        return replace(cells, gradients=np.concatenate([cells.gradients, modes.gradients], axis=3)), strain

    def _mode_gradients(self, rows: Rows, volumes: Floats) -> Floats:
        """Those of 1 - xi², 1 - eta² and 1 - zeta², with the centre's Jacobian and scaled by its determinant."""
        gradients, determinants = self._gradients(rows, _BRICK_CENTRE, np.ones(1))
        cofactors = determinants[..., None, None] * gradients @ self.cell_type.reference_nodes  # det J times grad xi
        return -2 * self.rule.points[:, None, :] * cofactors / volumes[:, :, None, None]


_BRICK_CENTRE = CELL_TYPES["hexahedron"].derivatives(np.zeros((1, 3)))


@dataclass(frozen=True, eq=False)
class _Cells:
    """The integration points of some cells: between nodal vectors in global axes and a law in grain axes."""

    gradients: Floats
    volumes: Floats
    to_grain: Floats  # [cell or 1, point or 1, 6, 6]

    def strains(self, displacement: Floats) -> Floats:
        strains = np.empty((*self.volumes.shape, 6))
        kernels.small_strains(self.gradients, np.ascontiguousarray(displacement), strains)
        return transformed(strains, self.to_grain.swapaxes(2, 3))

    def forces(self, stresses: Floats) -> Floats:
        forces = np.zeros((len(self.volumes), 3 * self.gradients.shape[3]))
        kernels.internal_forces(self.gradients, self.volumes, transformed(stresses, self.to_grain), forces)
        return forces

    def stiffness(self, tangent: Floats) -> Floats:
        moduli = np.ascontiguousarray(self.to_grain.swapaxes(2, 3) @ tangent @ self.to_grain)
        size = 3 * self.gradients.shape[3]
        matrices = np.zeros((len(self.volumes), size, size))
        kernels.stiffness_matrices(self.gradients, self.volumes, moduli, np.empty((6, size)), matrices)
        return matrices


def _for_each_axis(nodal: Floats) -> Floats:
    """From [element, node, node] to [element, slot, slot], acting alike on ux, uy and uz."""
    matrices = np.zeros((len(nodal), 3 * nodal.shape[1], 3 * nodal.shape[1]))
    for axis in range(3):
        matrices[:, axis::3, axis::3] = nodal
    return matrices
