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
        _resist(
            self._geometry[trial.rows], frames, sections.stress, sections.tangent, self.large_rotations, forces, tangent
        )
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

    def excess(self, trial: Trial, loads: Floats | None) -> float:
        """The share by which the largest moment from equilibrium passes that of the sections, once any has yielded."""
        sections = self.law.respond(self._deform(trial)[1], trial.state)
        assert sections.state is not None
        moments = np.abs(sections.stress[..., 1]).max()
        if not self.law.plastic_strains(sections.state).any() or moments < self.law.elastic_moment / 2:
            return 0.0
        return float(np.abs(self.sections(trial, loads, _PLACES)[0][..., DEPTH + 1]).max() / moments - 1)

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
        """For each element e, a, b, the chord's turn and direction, and the turned offsets; and the strains."""
        frames, strains = np.empty((len(trial.displacement), 10)), np.empty((len(trial.displacement), 3, 2))
        _corotate(self._geometry[trial.rows], trial.displacement, self.large_rotations, frames, strains)
        if trial.free_strain is not None:
            strains -= trial.free_strain[..., _IN_PLANE]
        return frames, strains


@subroutine
def _turned(x: float, y: float, angle: float) -> tuple[float, float]:
    cos, sin = math.cos(angle), math.sin(angle)
    return cos * x - sin * y, sin * x + cos * y


@kernel
def _corotate(geometry: Floats, u: Floats, large: bool, frames: Floats, strains: Floats) -> None:
    for n in range(len(geometry)):
        L, cos, sin, c = geometry[n, 0], geometry[n, 1], geometry[n, 2], geometry[n, 5]
        ox1, oy1 = ox2, oy2 = ox, oy = geometry[n, 3], geometry[n, 4]
        du, dv, theta1, theta2 = u[n, 3] - u[n, 0], u[n, 4] - u[n, 1], u[n, 2], u[n, 5]
        a, mean = (theta2 - theta1) / 2, (theta1 + theta2) / 2
        if large and (ox or oy):
            (ox1, oy1), (ox2, oy2) = _turned(ox, oy, theta1), _turned(ox, oy, theta2)
            du, dv = du + ox2 - ox1, dv + oy2 - oy1
        else:
            du, dv = du - 2 * a * oy, dv + 2 * a * ox
        along, across = cos * du + sin * dv, cos * dv - sin * du
        if large:
            length = math.sqrt((L + along) ** 2 + across**2)
            e, b = (2 * L * along + along**2 + across**2) / (L + length), mean - math.atan2(across, L + along)
            b -= math.tau * np.rint(b / math.tau)  # seen from the nodes, the chord never passes half a turn
            cos, sin = (L * cos + du) / length, (L * sin + dv) / length
        else:
            e, b = along, mean - across / L
        frames[n, 0], frames[n, 1], frames[n, 2], frames[n, 3], frames[n, 4] = e, a, b, mean - b, cos
        frames[n, 5], frames[n, 6], frames[n, 7], frames[n, 8], frames[n, 9] = sin, ox1, oy1, ox2, oy2
        for point in range(3):
            strains[n, point, 0] = e / L + (a**2 / 6 + (c * b) ** 2 / 10 if large else 0.0)
            strains[n, point, 1] = (2 * a + c * b * (12 * _PLACES[point] - 6)) / L


@kernel
def _resist(
    geometry: Floats, frames: Floats, stresses: Floats, moduli: Floats, large: bool, forces: Floats, tangents: Floats
) -> None:
    """The forces Q and the stiffness k of the modes, and from them, by B = d(e, a, b)/du, those of the slots."""
    bow = 1.0 if large else 0.0
    Be, Ba, Bb, z = np.empty(6), np.array([0, 0, -0.5, 0, 0, 0.5]), np.empty(6), np.empty(6)
    for n in range(len(geometry)):
        L, c, sheared = geometry[n, 0], geometry[n, 5], geometry[n, 6]
        e, a, b, cos, sin = frames[n, 0], frames[n, 1], frames[n, 2], frames[n, 4], frames[n, 5]
        Qe, Qa, Qb = 0.0, 0.0, sheared * b
        kee, kea, keb, kaa, kab, kbb = 0.0, 0.0, 0.0, 0.0, 0.0, sheared
        axial_e, axial_a, axial_b = 1 / L, bow * a / 3, bow * c * c * b / 5  # the strains' derivatives by the modes
        for point in range(3):
            bending_a, bending_b = 2 * axial_e, c * (12 * _PLACES[point] - 6) * axial_e
            weight = L * _SHARES[point]
            N, M = weight * stresses[n, point, 0], weight * stresses[n, point, 1]
            NN, NM, MM = (
                weight * moduli[n, point, 0, 0],
                weight * moduli[n, point, 0, 1],
                weight * moduli[n, point, 1, 1],
            )
            Qe, Qa, Qb = Qe + N * axial_e, Qa + N * axial_a + M * bending_a, Qb + N * axial_b + M * bending_b
            N_a, M_a = NN * axial_a + NM * bending_a, NM * axial_a + MM * bending_a
            N_b, M_b = NN * axial_b + NM * bending_b, NM * axial_b + MM * bending_b
            kee, kea, keb = kee + NN * axial_e**2, kea + N_a * axial_e, keb + N_b * axial_e
            kaa += N_a * axial_a + M_a * bending_a + N * (bow / 3)
            kab += N_b * axial_a + M_b * bending_a
            kbb += N_b * axial_b + M_b * bending_b + N * c * c * (bow / 5)
        per_length = 1 / (L + bow * e)
        for end in range(2):
            s, sign, ox, oy = 3 * end, 2.0 * end - 1, frames[n, 6 + 2 * end], frames[n, 7 + 2 * end]
            Be[s], Be[s + 1], Be[s + 2] = sign * cos, sign * sin, sign * (sin * ox - cos * oy)
            z[s], z[s + 1], z[s + 2] = -sign * sin, sign * cos, sign * (cos * ox + sin * oy)
        for s in range(6):
            Bb[s] = abs(Ba[s]) - z[s] * per_length
            forces[n, s] = Be[s] * Qe + Ba[s] * Qa + Bb[s] * Qb
        taut, skew = bow * Qe * per_length, bow * Qb * per_length**2
        for s in range(6):
            of_e = kee * Be[s] + kea * Ba[s] + keb * Bb[s] + skew * z[s]
            of_a = kea * Be[s] + kaa * Ba[s] + kab * Bb[s]
            of_b = keb * Be[s] + kab * Ba[s] + kbb * Bb[s]
            of_z = taut * z[s] + skew * Be[s]
            for t in range(6):
                tangents[n, s, t] = of_e * Be[t] + of_a * Ba[t] + of_b * Bb[t] + of_z * z[t]
        tangents[n, 2, 2] -= bow * (forces[n, 0] * frames[n, 6] + forces[n, 1] * frames[n, 7])
        tangents[n, 5, 5] -= bow * (forces[n, 3] * frames[n, 8] + forces[n, 4] * frames[n, 9])
