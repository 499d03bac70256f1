"""The plane beam whose sections may yield, and which may turn by any angle.

It has the shape functions of the elastic beam, in a frame that turns with its chord (Crisfield 1991, ch. 7). There it
has three modes: its elongation e, and the rotations b - a and b + a of its ends. With c = 1 / (1 + 12 EI / GA L²),

    axial strain = e / L + a² / 6 + (c b)² / 10        curvature = (2 a + c b (12 x / L - 6)) / L.

The squares are the shortening by its own bow, and count with large rotations only. Shear stays elastic. Sections lie
at the ends and in the middle (Lobatto's rule), so that a hinge at a support has one of its own.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.compiled import kernel, subroutine
from timberfem.elements.beam import AXIAL, DEPTH, BeamBlock, BeamStiffness
from timberfem.elements.block import SLOTS, Response, Trial
from timberfem.materials.laws.fibres import FibreSection

_PLACES, _SHARES = np.array([0, 0.5, 1]), np.array([1, 4, 1]) / 6
_IN_PLANE = [AXIAL, DEPTH + 1]  # the strains that the section feels


class FibreBeamBlock(BeamBlock):
    """Strains and stresses are the axial strain and the curvature, and N and M."""

    law: FibreSection
    _places, _shares = _PLACES, _SHARES

    def __init__(
        self,
        points: Floats,
        nodes: Ints,
        components: Sequence[int],
        stiffness: BeamStiffness,
        ups: Floats,
        offsets: Floats,
        law: FibreSection,
        large_rotations: bool,
    ) -> None:
        super().__init__(points, nodes, components, stiffness, ups, offsets)
        self.law, self.large_rotations = law, large_rotations
        bent = 1 / (1 + 12 * stiffness.EI / (stiffness.GA * self.lengths**2))
        sheared = 12 * stiffness.EI / self.lengths * bent * (1 - bent)  # the stiffness that shear gives to b
        self._geometry = np.column_stack([self.lengths, self.axes[:, AXIAL, :2], offsets[:, :2], bent, sheared])

    def respond(self, trial: Trial, with_tangent: bool) -> Response:
        frames, strains = self._deform(trial)
        sections = self.law.respond(strains, trial.state)
        forces, tangent = np.empty((len(frames), 6)), np.empty((len(frames), 6, 6))
        geometry = self._geometry[trial.rows]
        _resist(geometry, frames, sections.stress, sections.tangent, self.large_rotations, forces, tangent)
        return Response(forces, tangent if with_tangent else None, sections.state)

    def strains_and_stresses(self, trial: Trial) -> tuple[Floats, Floats]:
        strains = self._deform(trial._replace(free_strain=None))[1]
        return strains, self.law.respond(self._deform(trial)[1], trial.state).stress

    def energies(self, trial: Trial) -> tuple[float, float]:
        assert trial.state is not None
        (frames, strains), weights = self._deform(trial), self.weights[trial.rows]
        stored, lost = self.law.energies(strains, trial.state)
        shear = self._geometry[trial.rows, 6] @ frames[:, 2] ** 2 / 2
        return float(np.vdot(stored, weights) + shear), float(np.vdot(lost, weights))

    def deformed(self, trial: Trial, places: Floats) -> dict[str, Floats]:
        """The `curvature` and, if it can yield, the largest `plastic_strain` so far, both [element, place]."""
        values = {"curvature": self.strains_and_stresses(trial)[0][..., 1]}
        if self.law.points is not None:
            state = self.respond(trial, False).state
            assert state is not None
            values["plastic_strain"] = self.law.plastic_strains(state)
        hats = np.array([np.interp(places, _PLACES, row) for row in np.eye(len(_PLACES))])
        return {name: at_sections @ hats for name, at_sections in values.items()}

    def sections(self, trial: Trial, loads: Floats | None, places: Floats) -> tuple[Floats, Floats, Floats]:
        """From the equilibrium of each element. With large rotations, N and V lie along and across its chord."""
        rows, frames = trial.rows, self._deform(trial)[0]
        e, a, b, turn = frames[:, :4].T
        chord, offsets = self.axes[rows, AXIAL] @ [1, 1j, 0], self.offsets[rows] @ [1, 1j, 0]
        back = np.exp(-1j * turn * self.large_rotations)[:, None]

        def change(angles: Floats) -> Any:
            """Of a vector x + iy that turns, as a factor on it."""
            return np.expm1(1j * angles) if self.large_rotations else 1j * angles

        nodal, held = trial.displacement.reshape(-1, 2, 3), self.respond(trial, False).forces.reshape(-1, 2, 3)
        force, arms = held @ [1, 1j, 0], offsets[:, None] * (1 + change(nodal[..., 2]) * self.large_rotations)
        ends, own = np.zeros((2, len(frames), 2, SLOTS))
        clamped = np.zeros_like(ends) if loads is None else -loads.reshape(-1, 2, SLOTS)
        for values, vectors in ((ends, force / chord[:, None]), (clamped, clamped[..., [AXIAL, DEPTH]] @ [1, 1j])):
            values[..., AXIAL], values[..., DEPTH] = (vectors * back).real, (vectors * back).imag
        ends[..., DEPTH + 1] = held[..., 2] - (arms.conj() * force).imag
        own[:, 1, AXIAL], own[:, 0, DEPTH + 1], own[:, 1, DEPTH + 1] = e, b - a, b + a
        flat = [values.reshape(len(frames), -1) for values in (own, ends, clamped)]
        forces, motions = self._between_ends(rows, flat[0], flat[1], flat[2], places)

        angles = turn[:, None] + motions[..., DEPTH + 1]
        bow = (motions[..., AXIAL] + 1j * motions[..., DEPTH]) / back
        swing = change(turn)[:, None] * places * self.lengths[rows, None]
        first = nodal[:, 0] @ [1, 1j, 0] + change(nodal[:, 0, 2]) * offsets
        moved = first[:, None] + chord[:, None] * (swing + bow) - change(angles) * offsets[:, None]
        return forces, np.stack([moved.real, moved.imag, 0 * angles], axis=2), angles[..., None] * np.eye(3)[2]

    def _deform(self, trial: Trial) -> tuple[Floats, Floats]:
        """For each element e, a, b, the chord's turn and the turned offsets; and its strains, less the free ones."""
        frames, strains = np.empty((len(trial.displacement), 8)), np.empty((len(trial.displacement), 3, 2))
        _corotate(self._geometry[trial.rows], trial.displacement, self.large_rotations, frames, strains)
        if trial.free_strain is not None:
            strains -= trial.free_strain[..., _IN_PLANE]
        return frames, strains


@subroutine
def _turned(x: float, y: float, angle: float) -> tuple[float, float]:
    cos, sin = math.cos(angle), math.sin(angle)
    return cos * x - sin * y, sin * x + cos * y


@kernel
def _corotate(geometry: Floats, displacements: Floats, large: bool, frames: Floats, strains: Floats) -> None:
    for element in range(len(geometry)):
        L, tx, ty, ox, oy, c, _ = geometry[element]
        u1, v1, theta1, u2, v2, theta2 = displacements[element]
        du, dv, a, mean = u2 - u1, v2 - v1, (theta2 - theta1) / 2, (theta1 + theta2) / 2
        ox1, oy1, ox2, oy2 = ox, oy, ox, oy
        if large and (ox or oy):
            (ox1, oy1), (ox2, oy2) = _turned(ox, oy, theta1), _turned(ox, oy, theta2)
            du, dv = du + ox2 - ox1, dv + oy2 - oy1
        else:
            du, dv = du - 2 * a * oy, dv + 2 * a * ox
        along, across = tx * du + ty * dv, tx * dv - ty * du
        if large:
            e = (2 * L * along + along**2 + across**2) / (L + math.sqrt((L + along) ** 2 + across**2))
            x, y = _turned(L + along, across, -mean)  # seen from the nodes, the chord never passes half a turn
            b = -math.atan2(y, x)
        else:
            e, b = along, mean - across / L
        for index, value in enumerate((e, a, b, mean - b, ox1, oy1, ox2, oy2)):
            frames[element, index] = value
        for point in range(3):
            strains[element, point, 0] = e / L + (a**2 / 6 + (c * b) ** 2 / 10 if large else 0.0)
            strains[element, point, 1] = (2 * a + c * b * (12 * _PLACES[point] - 6)) / L


@kernel
def _resist(
    geometry: Floats, frames: Floats, stresses: Floats, moduli: Floats, large: bool, forces: Floats, tangents: Floats
) -> None:
    """The forces Q and the stiffness k of the modes, and from them, by B = d(e, a, b)/du, those of the slots."""
    Q, k, B, kB, z = np.empty(3), np.empty((3, 3)), np.zeros((3, 6)), np.empty((3, 6)), np.empty(6)
    B[1, 2], B[1, 5] = -0.5, 0.5
    for element in range(len(geometry)):
        L, cos, sin, _, _, c, sheared = geometry[element]
        e, a, b, turn, ox1, oy1, ox2, oy2 = frames[element]
        bow = 1.0 if large else 0.0
        Q[:], k[:] = 0.0, 0.0
        Q[2], k[2, 2] = sheared * b, sheared
        for point in range(3):
            weight, N, M = L * _SHARES[point], stresses[element, point, 0], stresses[element, point, 1]
            axial = 1 / L, bow * a / 3, bow * c * c * b / 5
            bending = 0.0, 2 / L, c * (12 * _PLACES[point] - 6) / L
            k[1, 1] += bow * weight * N / 3
            k[2, 2] += bow * weight * N * c * c / 5
            for i in range(3):
                Q[i] += weight * (axial[i] * N + bending[i] * M)
                dN = moduli[element, point, 0, 0] * axial[i] + moduli[element, point, 0, 1] * bending[i]
                dM = moduli[element, point, 1, 0] * axial[i] + moduli[element, point, 1, 1] * bending[i]
                for j in range(3):
                    k[i, j] += weight * (dN * axial[j] + dM * bending[j])
        length = L + bow * e
        if large:
            cos, sin = _turned(cos, sin, turn)
        for start, sign, ox, oy in ((0, -1.0, ox1, oy1), (3, 1.0, ox2, oy2)):
            B[0, start], B[0, start + 1], B[0, start + 2] = sign * cos, sign * sin, sign * (sin * ox - cos * oy)
            z[start], z[start + 1], z[start + 2] = -sign * sin, sign * cos, sign * (cos * ox + sin * oy)
        for s in range(6):
            B[2, s] = (0.5 if s % 3 == 2 else 0.0) - z[s] / length
            forces[element, s] = B[0, s] * Q[0] + B[1, s] * Q[1] + B[2, s] * Q[2]
            for i in range(3):
                kB[i, s] = k[i, 0] * B[0, s] + k[i, 1] * B[1, s] + k[i, 2] * B[2, s]
        taut, skew = bow * Q[0] / length, bow * Q[2] / length**2
        for s in range(6):
            for t in range(s + 1):
                turning = taut * z[s] * z[t] + skew * (B[0, s] * z[t] + z[s] * B[0, t])
                value = B[0, s] * kB[0, t] + B[1, s] * kB[1, t] + B[2, s] * kB[2, t] + turning
                tangents[element, s, t] = tangents[element, t, s] = value
        tangents[element, 2, 2] -= bow * (forces[element, 0] * ox1 + forces[element, 1] * oy1)
        tangents[element, 5, 5] -= bow * (forces[element, 3] * ox2 + forces[element, 4] * oy2)
