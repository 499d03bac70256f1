"""Mean energy release rates of cracks, by the two-model method of Vogl (2023, eq. 24).

The work released between the uncut and the cut body is r . d / 2, where d are the jumps across the open faces and r
the forces that the intact ligament carried. Those are the forces that would close the faces again, r = F⁻¹ d, with
the flexibility F of the cut body. So one factorisation gives both models, and no large numbers are subtracted.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import sparse

from timberfem.arrays import Bools, Floats, Ints
from timberfem.elements.block import UX, UY, slots_of
from timberfem.errors import SolutionError
from timberfem.meshes.cutting import Faces
from timberfem.meshes.geometry import right_of
from timberfem.meshes.quadrature import gauss_rule

State = Literal["open", "partly closed", "closed"]

_TOUCHING = 1e-3  # faces count as touching if contact between them takes more than this share of the released work
_CLOSED = 0.02  # and as closed if then less than this share of it comes from opening
# A crack acts as if shorter by about this part of the edge at each tip, by the edge's order; fitted to a centre crack.
_LOST_AT_TIP = {1: 1.0, 2: 0.3}
_STUCK = 1e-12  # of the work that free faces would release: less is round-off
_HELD = 1e-20  # of the largest flexibility: a jump with less cannot occur


@dataclass(frozen=True, eq=False)
class CrackLine:
    """The pairs of nodes that face each other across a crack."""

    pairs: Ints  # [pair, 2]
    normals: Floats  # [pair, 2], from the first node to the second
    tips: Ints
    length: float
    area: float
    open_area: float  # less what the tips stand for
    shortfall: float  # roughly the share of the released work that the cells at its tips are too stiff to give


def crack_line(points: Floats, faces: Sequence[Faces], thickness: Floats) -> CrackLine:
    """`thickness` is that of each surface cell; where the two sides differ, the thinner one cracks."""
    pairs, normals, length, area, lost, at_tips = [], [], 0.0, 0.0, 0.0, 0.0
    rule = gauss_rule("line", 7)
    for face in faces:
        cell_type = face.left.cell_type
        corners = points[face.left.nodes, :2]
        lengths = np.linalg.norm(cell_type.derivatives(rule.points)[:, 0] @ corners, axis=2) @ rule.weights
        length += lengths.sum()
        areas = lengths * np.minimum(thickness[face.left.owners], thickness[face.right.owners])
        area += areas.sum()
        tips = (face.left.nodes == face.right.nodes).sum(axis=1)
        at_tips += areas @ tips / (2, 6)[cell_type.order - 1]
        lost += _LOST_AT_TIP[cell_type.order] * lengths @ tips
        tangents = cell_type.derivatives(0.999 * cell_type.reference_nodes)[:, 0] @ corners
        normals.append(right_of(tangents / np.linalg.norm(tangents, axis=2, keepdims=True)).reshape(-1, 2))
        pairs.append(np.stack([face.left.nodes.ravel(), face.right.nodes.ravel()], axis=1))
    every, normal = np.concatenate(pairs), np.concatenate(normals)
    normal *= np.sign(every[:, 1] - every[:, 0])[:, None]
    split = every[:, 0] != every[:, 1]
    keys, index = np.unique(np.sort(every[split], axis=1) @ [len(points), 1], return_inverse=True)
    distinct = np.column_stack(np.divmod(keys, len(points)))
    summed = np.zeros((len(distinct), 2))
    np.add.at(summed, index, normal[split])
    summed /= np.linalg.norm(summed, axis=1, keepdims=True)
    return CrackLine(
        distinct,
        summed,
        np.unique(every[~split, 0]),
        float(length),
        float(area),
        float(area - at_tips),
        float(lost / length),
    )


def jump_operator(lines: Sequence[CrackLine], slot_count: int, beside: Floats | None = None) -> sparse.csr_array:
    """From the displacement to the opening and the sliding of each pair in turn. `beside` is one more, last row."""
    normals = np.concatenate([line.normals for line in lines])
    axes = np.stack([normals, right_of(normals)], axis=1)
    factors = np.concatenate([-axes, axes], axis=2).ravel()
    slots = np.repeat(slots_of(np.concatenate([line.pairs for line in lines]), (UX, UY)), 2, axis=0).ravel()
    starts = np.arange(0, len(slots) + 1, 4)
    if beside is not None:
        own = np.flatnonzero(beside)
        factors, slots = np.append(factors, beside[own]), np.append(slots, own)
        starts = np.append(starts, len(slots))
    return sparse.csr_array((factors, slots, starts), (len(starts) - 1, slot_count))


@dataclass(frozen=True)
class Release:
    """The mean energy release rates of one crack."""

    opening: float
    sliding: float
    state: State

    @property
    def total(self) -> float:
        return self.opening + self.sliding


class CrackFaces:
    """All cracks of a model, condensed to the jumps across their faces."""

    def __init__(self, lines: Sequence[CrackLine], friction: Sequence[float | None], flexibility: Floats) -> None:
        """`friction` is None for a crack whose faces may pass through each other."""
        self._flexibility, self._lines = flexibility, lines
        self._contact = contact = [coefficient is not None for coefficient in friction]
        self._areas = np.array([line.area for line in lines])
        self._crack = np.repeat(np.arange(len(lines)), [2 * len(line.pairs) for line in lines])  # of each jump
        self._is_opening = np.arange(len(self._crack)) % 2 == 0
        self._in_contact = self._is_opening & np.array(contact)[self._crack]
        self._friction = np.array([coefficient or 0.0 for coefficient in friction])[self._crack[::2]]  # of each pair
        self._pressed: dict[bytes, tuple[Floats, Floats]] = {}  # the roots of the flexibility of some openings
        inverse_root = _roots(flexibility)[1]
        self._stiffness = inverse_root.T @ inverse_root

    def held_shut(self) -> list[Bools]:
        """For each crack, the pairs that supports or ties keep from opening."""
        diagonal = np.diag(self._flexibility)
        held = diagonal <= _HELD * diagonal.max()
        return [held[self._is_opening & (self._crack == crack)] for crack in range(len(self._areas))]

    def contact_forces(self, jumps: Floats) -> Floats:
        """The forces that keep the faces apart where a crack has contact, for the jumps that they have without."""
        forces = self._pressure(jumps, self._in_contact)
        return self._with_friction(jumps, forces) if (forces[::2] * self._friction).any() else forces

    def of_crack(self, values: Floats, crack: int) -> Floats:
        """One crack's part [pair, (opening, sliding)] of jumps or forces."""
        return values[self._crack == crack].reshape(-1, 2)

    def mean_stresses(self, jumps: Floats) -> Floats:
        """[crack, (normal, shear)] on the lines of the cracks before they were cut."""
        forces = self._stiffness @ jumps
        return np.array(
            [self.of_crack(forces, index).sum(axis=0) / line.open_area for index, line in enumerate(self._lines)]
        )

    def energy_matrices(self, jumps: Floats) -> Floats:
        """[crack, mode, case, case] for the jumps [case, jump] of some load cases."""
        work = np.einsum("aj,bj->jab", jumps @ self._stiffness, jumps)
        matrices = np.zeros((2 * len(self._areas), *work.shape[1:]))
        np.add.at(matrices, 2 * self._crack + ~self._is_opening, (work + work.swapaxes(1, 2)) / 4)
        return matrices.reshape(-1, 2, *work.shape[1:]) / self._areas[:, None, None, None]

    def releases(self, jumps: Floats, contact: Floats | None = None) -> list[Release]:
        """The release rates of each crack, for the jumps that the faces have without `contact`, if that is known."""
        free = self._rates(jumps, np.zeros_like(jumps))
        actual = self._rates(jumps, self.contact_forces(jumps) if contact is None else contact)
        held = actual if all(self._contact) else self._rates(jumps, self._pressure(jumps, self._is_opening))
        pressed = np.bincount(self._crack, self._is_opening & (jumps < 0)) > 0
        releases = []
        for crack, (opening, sliding) in enumerate(actual):
            state: State = "open"
            if pressed[crack] and abs(free[crack].sum() - held[crack].sum()) > _TOUCHING * abs(free[crack].sum()):
                state = (
                    "closed"
                    if held[crack, 0] <= _CLOSED * held[crack].sum() + 1e-12 * free[crack].sum()
                    else "partly closed"
                )
            # Either part may come out slightly negative; their sum is what the work balance gives.
            total = opening + sliding if opening + sliding > _STUCK * abs(free[crack].sum()) else 0.0
            opening = min(max(opening, 0.0), total)
            releases.append(Release(float(opening), float(total - opening), state))
        return releases

    def _rates(self, jumps: Floats, pressure: Floats) -> Floats:
        """What friction takes on the faces does not reach the tip."""
        actual = jumps + self._flexibility @ pressure
        work = (self._stiffness @ actual) * actual / 2
        return np.bincount(2 * self._crack + ~self._is_opening, work).reshape(-1, 2) / self._areas[:, None]

    def _with_friction(self, jumps: Floats, forces: Floats) -> Floats:
        """Coulomb's law under proportional loads: friction for given pressures and back, until both settle."""
        from scipy.optimize import lsq_linear

        for _ in range(500):
            limits, shear = self._friction * forces[::2], np.zeros_like(forces)
            rows = 2 * np.flatnonzero(limits > 1e-12 * limits.max()) + 1
            root, inverse_root = _roots(self._flexibility[np.ix_(rows, rows)]) if len(rows) else (np.empty(0),) * 2
            if len(root):
                slips = (jumps + self._flexibility @ (forces * self._is_opening))[rows]
                bound = limits[rows // 2]
                scale = np.abs(root * bound).max()
                shear[rows] = (
                    bound * lsq_linear(root * bound / scale, -inverse_root @ slips / scale, (-1, 1), "bvls", 1e-14).x
                )
            last, forces = forces, shear + self._pressure(jumps + self._flexibility @ shear, self._in_contact)
            if np.abs(forces - last).max() <= 1e-8 * np.abs(forces).max():
                return forces
        raise SolutionError("the friction between the faces of a crack does not settle; try a smaller coefficient")

    def _pressure(self, jumps: Floats, rows: Bools) -> Floats:
        """Frictionless contact: the least complementary energy among compressive forces."""
        pressure = np.zeros_like(jumps)
        if (jumps[rows] < 0).any():
            from scipy.optimize import nnls  # slow to import, and most cracks are open

            if (key := rows.tobytes()) not in self._pressed:
                self._pressed[key] = _roots(self._flexibility[np.ix_(rows, rows)])
            root, inverse_root = self._pressed[key]
            if len(root):
                pressure[rows] = nnls(root, -inverse_root @ jumps[rows], maxiter=30 * int(rows.sum()))[0]
        return pressure


def _roots(flexibility: Floats) -> tuple[Floats, Floats]:
    """R and S with R' R = F and S' S its inverse, leaving out the jumps that supports or ties hold shut."""
    diagonal = np.diag(flexibility)
    scale = np.sqrt(np.where(diagonal > _HELD * diagonal.max(), diagonal, np.inf))
    values, vectors = np.linalg.eigh(flexibility / scale / scale[:, None])
    kept = values > 1e-13 * values[-1]
    roots, vectors = np.sqrt(values[kept])[:, None], vectors.T[kept]
    return roots * vectors * np.sqrt(diagonal.clip(0)), vectors / roots / scale


def load_factor_beside(exposure: Callable[[float], float]) -> float | None:
    """A factor on the loads at which a crack's exposure reaches 1, where free strains make the two nonlinear."""
    if exposure(0) >= 1:
        return 0.0
    low, high = 0.0, 1.0
    while exposure(high) < 1:
        low, high = high, 4 * high
        if high > 1e15:
            return None
    from scipy.optimize import brentq

    return float(brentq(lambda factor: np.sqrt(exposure(factor)) - 1, low, high, xtol=1e-30, rtol=1e-10, maxiter=500))
