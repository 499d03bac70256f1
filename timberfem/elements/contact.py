"""Contact with Coulomb friction, by multipliers and the semi-smooth Newton method of Alart and Curnier (1991).

Each station has a slot for its normal force and one for its friction force. They hold the force over `stiffness`, so
that all unknowns are lengths. The solution does not depend on that stiffness.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.elements.block import SLOTS, UX, UY, Response, slots_of
from timberfem.elements.contact_pairs import Pairing, Partner, translations
from timberfem.elements.discrete import DiscreteBlock
from timberfem.materials.laws.interface import Elastic
from timberfem.meshes.finding.faces import Face

OPEN, STICK, SLIP = range(3)

_GIVE = 1e-8  # of a cell's compliance, so that contacts and supports that hold the same motion share its force
_KEPT = (
    1e-10  # of a cell's stiffness stays in the tangent, and none in the forces, so that a loose body is not singular
)
_OVERSHOOT = 0.05  # of an edge: how far one iteration may go beyond where a station closes or turns back
_FORCED = 3  # times the modulus: a pressure that no body has yielded to
_TOUCHING = 1e-7  # of the coordinates: an overlap that is their rounding


@dataclass(frozen=True, eq=False)
class ContactState:
    pairing: Pairing
    displacement: Floats  # of the contact's own slots
    forces: Floats  # [station, (normal, friction)]: pressing, and resisting a positive slip
    gaps: Floats
    slips: Floats  # summed over the steps that ended closed
    status: Ints
    lost: float
    landing: Floats | None = None  # where slips are to count from, if not `displacement`
    landed: Floats | None = None  # the `landing` with which it was found


class ContactInterface:
    """One face against its partner. While a step is solved its pairing is fixed, so it is linear piece by piece."""

    def __init__(
        self, face: Face, partner: Partner, nodes: Ints, friction: float, stiffness: float, gap: float | None, size: int
    ) -> None:
        """`nodes` carry the multipliers, one for each station. `gap` replaces the gaps that the shapes give."""
        self.face, self.partner, self.friction, self.stiffness = face, partner, friction, stiffness
        self._own = slots_of(nodes[:, None], (UX, UY) if friction else (UX,))
        self.multipliers = self._own.ravel()
        self._slots = np.union1d(slots_of(face.nodes, (UX, UY)), partner.slots)
        self._noise = 1e-13 * np.abs(face.points).max()
        none = np.zeros(face.count)
        drawn = partner.pair(face, np.zeros(size), none > 0)
        rounded = (drawn.gaps < 0) & (drawn.gaps > -_TOUCHING * np.abs(face.points).max())
        self._offsets = -drawn.gaps * rounded if gap is None else gap - drawn.gaps
        pairing = self._adjusted(drawn)
        self.virgin = ContactState(
            pairing, np.zeros(len(self._slots)), np.zeros((face.count, 2)), pairing.gaps, none, none.astype(int), 0.0
        )

    def respond(self, displacement: Floats, state: Any) -> tuple[Ints, Response]:
        state = state or self.virgin
        pairing, friction, count = state.pairing, self.friction, self._own.shape[1]
        held = np.zeros((self.face.count, 2))
        held[:, :count] = displacement[self._own]
        gaps, slips = self._gaps_and_slips(displacement, state)
        misfits = np.column_stack(
            [-gaps - _GIVE * held[:, 0], slips - _GIVE * (held[:, 1] - state.forces[:, 1] / self.stiffness)]
        )
        pressing, shearing = (held + misfits).T
        noise = 1e-14 * np.abs(displacement[self._slots]).max()
        closed = (pressing >= -noise) & (pairing.lengths > 0)
        # A station that has turned back sticks for one iteration, or it could flip between the two senses for ever.
        turned = shearing * held[:, 1] < 0
        sticks = closed & ((np.abs(shearing) <= friction * pressing * (1 + 1e-9) + 2 * noise) | turned) & (friction > 0)

        # The derivatives of the projected forces by the augmented ones; the equations say that they equal `held`.
        projection = np.zeros((self.face.count, 2, 2))
        projection[:, 0, 0], projection[:, 1, 1] = closed, sticks
        projection[:, 1, 0] = (closed & ~sticks) * friction * np.sign(shearing)
        unmet = (projection @ misfits[..., None] + (projection - np.eye(2)) @ held[..., None])[..., 0]
        rows = (pairing.rows * [[-1], [1]])[:, :count]
        projection, width = projection[:, :count, :count], rows.shape[2]
        projected = held + unmet
        forces = np.hstack([np.einsum("sc,scw->sw", projected[:, :count], rows), unmet[:, :count]])
        tangent = np.empty((self.face.count, width + count, width + count))
        tangent[:, :width, :width] = rows.swapaxes(1, 2) @ (projection + _KEPT * np.eye(count)) @ rows
        tangent[:, :width, width:] = (1 - _GIVE) * rows.swapaxes(1, 2) @ projection
        tangent[:, width:, :width] = projection @ rows
        tangent[:, width:, width:] = (1 - _GIVE) * projection - np.eye(count)

        carried = self.stiffness * projected
        paths = np.abs(slips) * ~sticks
        paths[pairing.lengths == 0] = carried[:, 0] @ paths / (carried[:, 0].sum() or 1)  # the partner has moved on
        lost = state.lost + friction * (state.forces[:, 0] + carried[:, 0]) @ paths / 2
        status = np.where(closed, np.where(sticks, STICK, SLIP), OPEN)
        trial = ContactState(
            pairing,
            displacement[self._slots],
            carried,
            gaps,
            state.slips + slips * closed,
            status,
            lost,
            None,
            state.landing,
        )
        response = Response(self.stiffness * forces, self.stiffness * tangent, trial)  # type: ignore[arg-type]
        return np.hstack([pairing.slots, self._own]), response

    def reach(self, displacement: Floats, motion: Floats, start: ContactState | None, now: ContactState) -> float:
        """The share of a correction that goes only a little beyond where the first station closes or turns back."""
        rates = np.einsum("scw,sw->cs", now.pairing.rows, motion[now.pairing.slots])
        slips = self._gaps_and_slips(displacement, start or self.virgin)[1]
        room = np.array([np.maximum(now.gaps, 0), np.abs(slips)]) + _OVERSHOOT * self.face.sizes
        closing = -rates * [now.status == OPEN, (now.status == SLIP) * np.sign(slips) * (self.friction > 0)]
        return float(1 / max((closing / room).max(), 1))

    def pressing(self, state: ContactState | None) -> float:
        return float((state or self.virgin).forces[:, 0].sum())

    def landed(self, displacement: Floats, start: ContactState | None) -> ContactState:
        """The step's starting state, once a loose body has flown to a displacement. Its flight is no slip."""
        return replace(start or self.virgin, landing=displacement[self._slots])

    def paired_anew(
        self, displacement: Floats, start: ContactState | None, now: ContactState
    ) -> tuple[ContactState, float]:
        """The step's starting state with the pairing of a displacement, and the share of an edge that this moves by."""
        closed, old = now.status != OPEN, now.pairing
        new = self._adjusted(self.partner.pair(self.face, displacement, closed))
        state = replace(start or self.virgin, pairing=new, landing=now.landed)
        matters = closed | ((new.lengths > 0) & (self._gaps_and_slips(displacement, state)[0] < 0))
        shifted = np.abs(np.cross(new.shifts - old.shifts, new.normals + old.normals)[:, 2]) / (2 * self.face.sizes)
        return state, float(
            np.maximum(shifted, np.linalg.norm(new.normals - old.normals, axis=1))[matters].max(initial=0)
        )

    def forced(self, state: ContactState) -> int | None:
        """A node that supports have driven into its partner."""
        strains = state.forces[:, 0] / (self.stiffness * self.face.sizes)
        return int(self.face.nodes[strains.argmax()]) if strains.max() > _FORCED else None

    def turn(self, displacement: Floats, state: ContactState) -> float:
        """The rotation of the side that has turned more, in the mean weighted with the pressure."""
        places, pressing = self.face.points[self.face.nodes], np.maximum(state.forces[:, 0], 0)
        own = self.face.turns(translations(self.face, displacement), places)
        other = self.partner.turns(displacement, places + state.pairing.shifts)
        return float(np.abs(np.array([own, other]) @ pressing).max() / (pressing.sum() or 1))

    def energies(self, displacement: Floats, state: Any) -> tuple[float, float]:
        return 0.0, state.lost

    def as_closed(self) -> list[DiscreteBlock]:
        """Springs that hold what it holds when it is closed and stuck, and its multipliers."""
        pairing, count, law = self.virgin.pairing, self._own.shape[1], Elastic(np.ones((1, 1)))
        ones = np.ones((self.face.count, count))
        springs = DiscreteBlock(pairing.slots // SLOTS, (UX,), pairing.rows[:, :count, None], ones, law)
        springs.slots = pairing.slots
        unit = ones[..., None, None] * np.eye(count)[:, None]
        return [springs, DiscreteBlock(self._own[:, :1] // SLOTS, (UX, UY)[:count], unit, ones, law)]

    def forces_on_slots(self, state: ContactState) -> tuple[Ints, Floats]:
        """What the contact puts on both of its sides."""
        forces = np.einsum("sc,scw->sw", state.forces * [1, -1], state.pairing.rows)
        return state.pairing.slots.ravel(), forces.ravel()

    def _gaps_and_slips(self, displacement: Floats, state: ContactState) -> tuple[Floats, Floats]:
        """The slips count from the state."""
        pairing, change = state.pairing, np.zeros_like(displacement)
        change[self._slots] = displacement[self._slots] - (
            state.displacement if state.landing is None else state.landing
        )
        gaps = pairing.gaps + (pairing.rows[:, 0] * displacement[pairing.slots]).sum(axis=1)
        return gaps, (pairing.rows[:, 1] * change[pairing.slots]).sum(axis=1)

    def _adjusted(self, pairing: Pairing) -> Pairing:
        gaps = pairing.gaps + self._offsets
        return replace(pairing, gaps=np.where(np.abs(gaps) > self._noise, gaps, 0))
