"""Find the motions that nothing resists, from geometry alone.

Pivots cannot tell a mechanism from a stiff part on a soft one, and round-off can hide a mechanism that no load excites.
So stiffness is left out: each body of continuum cells may move rigidly, every other slot may move as it likes, and
a mechanism is such a motion that keeps all shared nodes together, meets all constraints and deforms no other element.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from timberfem.arrays import Bools, Floats, Ints
from timberfem.elements.block import RX, SLOTS, Block
from timberfem.fem.constraints import Constraints

_FREE = 1e-6  # a motion of size 1 is free if it violates the conditions by less; about the lever arm, in model sizes
_DENSE = 200  # motions up to which all eigenvectors are computed


@dataclass(frozen=True, eq=False)
class Mechanism:
    """The part that moves most, and the rigid motions that it is free to make."""

    body: int | None  # None for a node outside all bodies
    node: int
    centre: Floats
    motions: Floats  # [motion, 6], orthonormal: translation of the centre, and rotation times the model's size


def find_mechanism(
    points: Floats, blocks: Sequence[Block], bodies: dict[Block, Ints], constraints: Constraints, length: float
) -> Mechanism | None:
    """`bodies` gives the body of each cell of the continuum blocks."""
    conditions = _conditions(blocks, constraints, length)
    watched = np.zeros(len(constraints.free), dtype=bool)
    watched[conditions.indices] = True
    slot, body, centres = _members(points, bodies, watched)
    first = np.append(True, slot[1:] != slot[:-1])[: len(slot)]
    loose = constraints.free.copy()
    loose[constraints.dependent] = True
    for block in bodies:
        loose[block.slots] = False
    loose_slots = np.flatnonzero(loose)

    size = SLOTS * len(centres) + len(loose_slots)
    rigid = _rigid_motions(slot, points[slot // SLOTS] - centres[body], length)
    columns = SLOTS * body[:, None] + np.arange(SLOTS)
    moved = sparse.csr_array((rigid.ravel(), columns.ravel(), SLOTS * np.arange(len(slot) + 1)), (len(slot), size))
    own = sparse.eye_array(len(loose_slots), size, k=SLOTS * len(centres), format="csr")
    shared = np.flatnonzero(~first)
    held = conditions[:, slot[first]] @ moved[first] + conditions[:, loose_slots] @ own
    exists = np.ones(size, dtype=bool)
    exists[: SLOTS * len(centres)] = _existing_motions(bodies, len(centres)).ravel()
    free = _null_space(sparse.vstack([held, moved[shared] - moved[shared - 1]], format="csr")[:, exists])
    if not len(free):
        return None

    motions = np.zeros((len(free), size))
    motions[:, exists] = free
    of_bodies = motions[:, : SLOTS * len(centres)].reshape(len(free), -1, SLOTS)
    amounts = np.linalg.norm(of_bodies, axis=(0, 2))
    if amounts.max(initial=0) > 1e-4:
        most = int(np.argmax(amounts > 0.99 * amounts.max()))
        return Mechanism(most, int(slot[body == most][0] // SLOTS), centres[most], _basis(of_bodies[:, most]))
    of_slots = np.zeros((len(free), len(loose)))
    of_slots[:, loose_slots] = motions[:, SLOTS * len(centres) :]
    of_nodes = of_slots.reshape(len(free), -1, SLOTS)
    node = int(np.linalg.norm(of_nodes, axis=(0, 2)).argmax())
    return Mechanism(None, node, points[node], _basis(of_nodes[:, node]))


def _conditions(blocks: Sequence[Block], constraints: Constraints, length: float) -> sparse.csr_array:
    """Rows of unit length over the slots, with rotations counted times `length`, that a free motion keeps at zero."""
    width = len(constraints.free)
    given = constraints.matrix
    parts = [sparse.csr_array((given.data, constraints.involved[given.indices], given.indptr), (given.shape[0], width))]
    for block in blocks:
        if (measures := block.deformations()) is not None:
            slots = np.broadcast_to(block.slots[:, None], measures.shape)
            starts = np.arange(0, measures.size + 1, measures.shape[2])
            parts.append(sparse.csr_array((measures.ravel(), slots.ravel(), starts), (len(starts) - 1, width)))
    rows = sparse.vstack(parts, format="csr")
    rows.data = rows.data / np.where(rows.indices % SLOTS >= RX, length, 1)
    rows.eliminate_zeros()
    row = np.repeat(np.arange(rows.shape[0]), np.diff(rows.indptr))
    rows.data /= np.sqrt(np.bincount(row, rows.data**2))[row]
    return rows


def _members(points: Floats, bodies: dict[Block, Ints], watched: Bools) -> tuple[Ints, Ints, Floats]:
    """The pairs of a slot and a body that matter, sorted by slot, and a point in each body."""
    count = 1 + max((int(body.max()) for body in bodies.values()), default=-1)
    anchors, last = np.zeros(count, dtype=np.int64), np.full(len(points), -1)
    for block, body in bodies.items():
        anchors[body] = block.nodes[:, 0]
        last[block.nodes] = body[:, None]
    matters = np.bincount(np.flatnonzero(watched) // SLOTS, minlength=len(points)) > 0
    matters[anchors] = True
    for block, body in bodies.items() if count > 1 else ():
        matters[block.nodes[last[block.nodes] != body[:, None]]] = True
    keys = [np.empty(0, dtype=np.int64)]
    for block, body in bodies.items():
        rows = np.flatnonzero(matters[block.nodes].any(axis=1))
        slots = block.slots[rows]
        keys.append((slots * count + body[rows, None])[matters[slots // SLOTS]])
    slot, body = np.divmod(np.unique(np.concatenate(keys)), max(count, 1))
    return slot, body, points[anchors]


def _existing_motions(bodies: dict[Block, Ints], count: int) -> Bools:
    """[body, 6]: a body has the translations of its slots, and the rotations that mix two of those."""
    moves = np.zeros((count, 3), dtype=bool)
    for block, body in bodies.items():
        moves[np.unique(body)] |= np.isin(np.arange(3), block.slots[0] % SLOTS)
    return np.hstack([moves, np.roll(moves, 1, axis=1) & np.roll(moves, 2, axis=1)])


def _rigid_motions(slots: Ints, arms: Floats, length: float) -> Floats:
    """[slot, 6]: how far each slot moves in each rigid motion."""
    component = slots % SLOTS
    motions = np.eye(SLOTS)[component]
    motions[:, RX:] += np.cross(arms / length, motions[:, :RX])
    return motions


def _null_space(conditions: sparse.csr_array) -> Floats:
    """Orthonormal motions [motion, unknown] that meet the conditions; not all of them if there are many."""
    size = conditions.shape[1]
    normal = conditions.T @ conditions
    if size <= _DENSE:
        candidates = np.linalg.eigh(normal.toarray())[1]
    else:  # inverse iteration on a few vectors
        from scipy.sparse.linalg import splu

        shift = 1e-15 * max(normal.diagonal().max(), 1)
        factor = splu((normal + shift * sparse.eye_array(size)).tocsc())
        candidates = np.random.default_rng(0).standard_normal((size, 2 * SLOTS))
        for _ in range(4):
            candidates = np.linalg.qr(factor.solve(candidates))[0]
    # Squaring the conditions has halved their digits, so judge the candidates by the conditions themselves.
    candidates = candidates[:, : 2 * SLOTS]
    violations = np.vstack([conditions @ candidates, np.zeros((candidates.shape[1],) * 2)])
    mixtures = np.linalg.svd(violations, full_matrices=False)[2]
    motions = mixtures @ candidates.T
    return motions[np.abs(violations @ mixtures.T).max(axis=0) < _FREE * np.abs(motions).max(axis=1, initial=0)]


def _basis(motions: Floats) -> Floats:
    _, sizes, directions = np.linalg.svd(motions, full_matrices=False)
    return directions[sizes > 1e-5 * sizes[0]]
