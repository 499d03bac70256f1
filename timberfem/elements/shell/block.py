"""Shell cells of one type with one section."""

import numpy as np

from timberfem.arrays import Floats, Ints, spans
from timberfem.elements.block import SLOTS, Response, Rows, Trial, slots_of
from timberfem.elements.shell import kernels
from timberfem.elements.shell.membrane import membrane_matrices
from timberfem.elements.shell.surface import ShellGrain, Surface, axes_at, surface_of
from timberfem.elements.shell.tying import tables
from timberfem.materials.laws.interface import Law, LawResponse
from timberfem.meshes.cell_types import CellType
from timberfem.threads import parallel_map

_CHUNK = 250_000  # entries of strain matrices that are worked on at a time
_DRILLING_IN_PLANE = 0.05  # of the least membrane stiffness
_DRILLING_IN_BENDING = 0.2  # of the least bending stiffness
_SOFTENING = 0.01  # for one material, the stabilisation constant 0.08 of Lyly et al.


class ShellBlock:
    """Reissner-Mindlin shell cells, with translations and rotations in global axes.

    The law has the eight components of `materials.layups`, in axes whose x is the projection of the grain and whose z
    is the normal. `directors` [cell, node, 3] are those of `meshes.normals`.

    The rotation about the normal is tied to the rotation of the membrane by a weak spring. Cells without a centre
    node have a bubble in the rotations, which is condensed out cell by cell.
    """

    def __init__(
        self, points: Floats, cell_type: CellType, nodes: Ints, directors: Floats, law: Law, grain: ShellGrain
    ) -> None:
        self.points, self.cell_type, self.nodes = points, cell_type, nodes
        self.directors, self.law, self.grain = np.ascontiguousarray(directors, dtype=float), law, grain
        self.slots = slots_of(nodes, range(SLOTS))
        self._tables = tables(cell_type)
        self.rule = self._tables.rule
        self._surface = surface_of(points[nodes], self.directors, cell_type, grain)
        self.areas = self._surface.areas  # [cell, point]: what each integration point stands for
        self._step = max(_CHUNK // (9 * len(self.rule.weights) * self.slots.shape[1]), 1)

        virgin = law.respond(np.zeros((1, 1, 8)), None).tangent[0, 0]
        self._membrane = np.empty((*self.areas.shape, 3, 3 * nodes.shape[1]))

        def prepare(rows: slice) -> None:
            self._membrane[rows] = membrane_matrices(points[nodes[rows]], cell_type, self._part(rows), virgin[:3, :3])

        parallel_map(prepare, spans(len(nodes), 3 * self._step))
        self._drilling, self._softening = self._weak_springs(virgin)

    def positions(self, rows: Rows = slice(None)) -> Floats:
        """Where the integration points lie: [cell, point, 3]."""
        return self._tables.functions @ self.points[self.nodes[rows]]

    def axes(self, rows: Rows = slice(None)) -> Floats:
        """The law's axes at the integration points: [cell, point, (x, y, normal), 3]."""
        return self._surface.axes[rows]

    def node_axes(self, rows: Rows = slice(None)) -> Floats:
        """The same at the nodes, where the normal is the director: [cell, node, (x, y, normal), 3]."""
        return axes_at(self.points[self.nodes[rows]], self.directors[rows], self.grain)

    def respond(self, trial: Trial, with_tangent: bool) -> Response:
        B, strains, response = self._strained(trial)
        rows, size = trial.rows, self.slots.shape[1]
        stresses = np.concatenate([response.stress, self._drilling[rows, None, None] * strains[..., 8:]], axis=2)
        stresses *= self.areas[rows, :, None]
        forces = (stresses.reshape(len(B), 1, -1) @ _stacked(B))[:, 0, :size]
        if not with_tangent:
            return Response(forces, None, response.state)
        stressed = self._stressed(rows, B, response.tangent)
        tangent = _stacked(B)[..., :size].swapaxes(1, 2) @ stressed[..., :size]
        if B.shape[3] > size:
            coupling = _stacked(B)[..., size:].swapaxes(1, 2) @ stressed
            kernels.condense(coupling, tangent)
        return Response(forces, tangent, response.state)

    def deformations(self) -> None:
        return None

    def strains_and_stresses(self, trial: Trial) -> tuple[Floats, Floats]:
        """The section strains, free strains included, and the section forces: both [cell, point, 8].

        A linear cell gives the mean of its transverse shear: the rest only steadies the cell, and is no result.
        """
        rows = np.arange(len(self.nodes))[trial.rows]
        strains, forces = np.empty((2, len(rows), len(self.rule.weights), 8))
        for span in spans(len(rows), self._step):
            free_strain, state = (None if given is None else given[span] for given in (trial.free_strain, trial.state))
            _, found, response = self._strained(Trial(rows[span], trial.displacement[span], free_strain, state))
            strains[span], forces[span] = found[..., :8], response.stress
        if self.cell_type.order == 1:
            axes, shares = self.axes(rows)[:, :, :2], self.areas[rows] / self.areas[rows].sum(axis=1, keepdims=True)
            for values in (strains, forces):
                mean = np.einsum("cp,cpi,cpik->ck", shares, values[..., 6:], axes)
                values[..., 6:] = np.einsum("cpik,ck->cpi", axes, mean)
        return strains, forces

    def mass(self, rows: Rows, moments: tuple[float, float, float]) -> Floats:
        """The consistent mass [cell, slot, slot], from the integrals of the density times 1, z and z².

        A rotation about the director has no inertia.
        """
        functions, directors = self._tables.functions, self.directors[rows]
        count, nodes = directors.shape[:2]
        overlaps = functions.T @ (self.areas[rows, :, None] * functions)
        motions = np.zeros((count, nodes, SLOTS, 2, 3))  # of the surface and of the director's tip
        motions[:, :, :3, 0], motions[:, :, 3:, 1] = np.eye(3), np.cross(np.eye(3), directors[:, :, None])
        of_slots = motions.reshape(count, -1, 6)
        products = of_slots @ np.kron([moments[:2], moments[1:]], np.eye(3)) @ of_slots.swapaxes(1, 2)
        return products * overlaps.repeat(SLOTS, axis=1).repeat(SLOTS, axis=2)

    def geometric_stiffness(self, trial: Trial) -> Floats:
        """[cell, slot, slot]: the work of the trial's membrane forces, n_ij u,i . u,j, in all three translations."""
        forces = self.strains_and_stresses(trial)[1][..., [[0, 2], [2, 1]]] * self.areas[trial.rows, :, None, None]
        count, nodes = len(forces), self.nodes.shape[1]
        gradients = self._surface.inverses[trial.rows] @ self._tables.derivatives[..., :nodes]
        work = _stacked(gradients).swapaxes(1, 2) @ _stacked(forces @ gradients)
        matrices = np.zeros((count, nodes, SLOTS, nodes, SLOTS))
        for axis in range(3):
            matrices[:, :, axis, :, axis] = work
        return matrices.reshape(count, nodes * SLOTS, -1)

    def _part(self, rows: Rows) -> Surface:
        return Surface(*(values[rows] for values in self._surface))

    def _strained(self, trial: Trial) -> tuple[Floats, Floats, LawResponse]:
        """The strain matrices, the nine strains and the law's response."""
        rows, size, table = trial.rows, self.slots.shape[1], self._tables
        count, bubbles = len(trial.displacement), 2 * (table.derivatives.shape[2] - self.nodes.shape[1])
        B = np.zeros((count, len(self.rule.weights), 9, size + bubbles))
        geometry = self.points[self.nodes[rows]], self.directors[rows], tuple(self._part(rows)), self._membrane[rows]
        kernels.strain_matrices(*geometry, table.functions, table.derivatives, table.shear, B)
        if self.cell_type.order == 1:
            kernels.soften_shear(self._surface.axes[rows], self.areas[rows], self._softening[rows], B)

        # Taking off the translation first keeps the strains of a stiff part on a soft one clear of round-off.
        displacement = trial.displacement.reshape(count, -1, SLOTS).copy()
        displacement[..., :3] -= trial.displacement[:, None, :3]
        strains = (_stacked(B)[..., :size] @ displacement.reshape(count, size, 1)).reshape(B.shape[:3])
        response = self._law_response(trial, strains)
        if bubbles and response.stress.any():  # they take the amplitudes at which no force acts on them
            modes = np.ascontiguousarray(B[..., size:])
            weighted = _stacked(modes[:, :, :8]).swapaxes(1, 2)
            amplitudes = weighted @ (response.stress * self.areas[rows, :, None]).reshape(count, -1, 1)
            stiffness = _stacked(modes).swapaxes(1, 2) @ self._stressed(rows, modes, response.tangent)
            kernels.solve_semidefinite(stiffness, amplitudes)
            strains -= (_stacked(modes) @ amplitudes).reshape(strains.shape)
            response = self._law_response(trial, strains)
        return B, strains, response

    def _law_response(self, trial: Trial, strains: Floats) -> LawResponse:
        return self.law.respond(strains[..., :8] - (0 if trial.free_strain is None else trial.free_strain), trial.state)

    def _stressed(self, rows: Rows, B: Floats, moduli: Floats) -> Floats:
        stressed = np.empty_like(B)
        kernels.stress_matrices(B, np.ascontiguousarray(moduli), self._drilling[rows], self.areas[rows], stressed)
        return _stacked(stressed)

    def _weak_springs(self, stiffness: Floats) -> tuple[Floats, Floats]:
        """For each cell, the drilling stiffness, and the factor on the varying part of a linear cell's shear.

        Both hold a motion that would otherwise be free, and would lock the cell if they were too stiff. The drilling
        strain picks up bending in the plane, by the cell's aspect ratio, and bending out of it, by the cell's length
        times the angle that it spans. The shear's is that of Lyly, Stenberg and Vihinen (1993).
        """
        tensorial = np.sqrt(np.outer([1, 1, 2], [1, 1, 2]))  # with it, the eigenvalues do not depend on the axes
        coupling = stiffness[:3, 3:6]
        bending = stiffness[3:6, 3:6] - coupling.T @ np.linalg.solve(stiffness[:3, :3], coupling)
        A, D = (np.linalg.eigvalsh(part * tensorial) for part in (stiffness[:3, :3], bending))
        corners = self.points[self.nodes[:, : self.cell_type.corners]]
        flat = (corners - corners.mean(axis=1, keepdims=True)) @ self._surface.plane.swapaxes(1, 2)
        (xx, xy), (_, yy) = np.einsum("cni,cnj->ijc", flat, flat)
        long = (xx + yy) / 2 + np.hypot((xx - yy) / 2, xy)  # the square of a rectangle's longer side
        short = (xx * yy - xy**2) / long
        normals = np.concatenate([self.directors, self._surface.axes[:, :, 2]], axis=1)
        angles = 4 * np.var(normals, axis=1).sum(axis=1)  # squared
        compliance = long / (short * _DRILLING_IN_PLANE * A[0] / 2) + long * angles / (_DRILLING_IN_BENDING * D[1])
        return 1 / compliance, 1 / np.sqrt(1 + _SOFTENING * long * np.trace(stiffness[6:, 6:]) / D[1])


def _stacked(matrices: Floats) -> Floats:
    """[cell, point, row, column] as [cell, point * row, column]."""
    return matrices.reshape(len(matrices), -1, matrices.shape[3])
