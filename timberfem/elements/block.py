"""The one interface of everything that adds stiffness.

Every node has six slots, in the order of `COMPONENTS`, and a displacement is a flat vector over all slots.
A slot that no block uses has no unknown.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.materials.laws.interface import Elastic, Law
from timberfem.meshes.cell_types import CellType
from timberfem.meshes.quadrature import Rule

COMPONENTS = ("ux", "uy", "uz", "rx", "ry", "rz")
SLOTS = len(COMPONENTS)
UX, UY, UZ, RX, RY, RZ = range(SLOTS)

Rows: TypeAlias = slice | Ints


def slots_of(nodes: Ints, components: Sequence[int]) -> Ints:
    """The slots [..., node * component] of some components of nodes [..., node], node by node."""
    slots, first = np.empty((*nodes.shape, len(components)), dtype=np.int64), SLOTS * nodes
    for column, component in enumerate(components):
        slots[..., column] = first + component
    return slots.reshape(*nodes.shape[:-1], nodes.shape[-1] * len(components))


class Trial(NamedTuple):
    """What some elements of a block are asked to respond to."""

    rows: Rows
    displacement: Floats  # [element, slot]
    free_strain: Floats | None = None  # [element, point, component]: strain that causes no stress
    state: Floats | None = None  # [element, ...] as last committed; None is the virgin state


class Response(NamedTuple):
    forces: Floats  # [element, slot]: the forces that hold the elements in the trial displacement
    tangent: Floats | None  # [element, slot, slot]
    state: Floats | None


class Block(Protocol):
    """Elements of one kind. Those with gaps may also offer a `closed_tangent()`, which holds loose parts at first."""

    nodes: Ints  # [element, node]
    slots: Ints  # [element, slot]

    def respond(self, trial: Trial, with_tangent: bool) -> Response:
        """Forces, tangent and trial state. Threads call this side by side for different rows."""
        ...

    def deformations(self) -> Floats | None:
        """The motions [element, measure, slot] that the elements resist, however weakly.

        None for a continuum, whose cells resist everything but the rigid motion of the body that they form.
        """
        ...


class CellBlock(Block, Protocol):
    """Plane, solid or shell cells of one type."""

    cell_type: CellType
    rule: Rule
    law: Law

    def positions(self, rows: Rows = ...) -> Floats:
        """Where the integration points lie: [cell, point, 3]."""
        ...

    def strains_and_stresses(self, trial: Trial) -> tuple[Floats, Floats]:
        """Both [cell, point, component], in the law's axes."""
        ...


class Interface(Protocol):
    """Elements whose partners change as they move, and whose tangent need be neither symmetric nor definite."""

    multipliers: Ints  # its slots that hold forces rather than motions

    def respond(self, displacement: Floats, state: Floats | None) -> tuple[Ints, Response]:
        """For a displacement of all slots: the slots [element, slot] that act on each other now, and their response."""
        ...

    def energies(self, displacement: Floats, state: Floats) -> tuple[float, float]:
        """What is stored and what has been lost, in a committed state."""
        ...

    def reach(self, displacement: Floats, motion: Floats, start: Any, now: Any) -> float:
        """The share of a correction that one iteration may take. `start` is the step's state, `now` the trial's."""
        ...

    def pressing(self, state: Any) -> float:
        """The sum of its normal forces."""
        ...

    def landed(self, displacement: Floats, start: Any) -> Any:
        """The step's starting state, once a loose body has flown to a displacement."""
        ...

    def paired_anew(self, displacement: Floats, start: Any, now: Any) -> tuple[Any, float]:
        """The step's starting state with the partners of a displacement, and the share of an edge they moved by."""
        ...

    def forced(self, state: Any) -> int | None:
        """A node that supports have driven into its partner."""
        ...


def is_linear(block: Block) -> bool:
    """Whether its tangent never changes. Any other block also has `energies(trial)`, like an interface."""
    return isinstance(getattr(block, "law", None), Elastic)


def integrated_energies(law: Any, strain: Floats, trial: Trial, weights: Floats) -> tuple[float, float]:
    """The energies that a nonlinear law has stored and lost, summed over the points of some elements."""
    stored, lost = law.energies(strain, trial.state)
    return float(np.vdot(stored, weights)), float(np.vdot(lost, weights))
