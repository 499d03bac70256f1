"""Find the motions that nothing resists, from geometry alone.

Pivots cannot tell a mechanism from a stiff part on a soft one, and round-off can hide a mechanism that no load excites.
So stiffness is left out: each body of continuum cells may move rigidly, every other slot may move as it likes, and
a mechanism is such a motion that keeps all shared nodes together, meets all constraints and deforms no other element.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from timberfem.arrays import Bools, Floats, Ints, cross
from timberfem.elements.block import RX, SLOTS, Block
from timberfem.fem.constraints import Constraints
from timberfem.fem.entries import Entries, in_rows, joined, run_starts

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
    slot, body, centres = _members(points, bodies, conditions.columns)
    first = run_starts(slot)
    loose = constraints.free.copy()
    loose[constraints.dependent] = True
    for block in bodies:
        loose[block.slots] = False
    loose_slots = np.flatnonzero(loose)

    size = SLOTS * len(centres) + len(loose_slots)
    rigid = _rigid_motions(slot, points[slot // SLOTS] - centres[body], length)
    columns = SLOTS * body[:, None] + np.arange(SLOTS)
    moved = in_rows(columns, rigid)  # [member, motion]
    own = Entries(loose_slots, np.arange(SLOTS * len(centres), size), np.ones(len(loose_slots)))
    motions_of_slots = joined([moved._replace(rows=slot[moved.rows]).take(first[moved.rows]), own]).summed()
    shared, count = np.flatnonzero(~first), int(conditions.rows.max(initial=-1)) + 1
    apart = (in_rows(columns[shared - step], (-1) ** step * rigid[shared - step], count) for step in (0, 1))
    violations = joined([conditions.times(motions_of_slots), *apart])
    exists = np.ones(size, dtype=bool)
    exists[: SLOTS * len(centres)] = _existing_motions(bodies, len(centres)).ravel()
    violations = violations._replace(columns=(exists.cumsum() - 1)[violations.columns]).take(exists[violations.columns])
    free = _null_space(violations, count + len(shared), int(exists.sum()))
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


def _conditions(blocks: Sequence[Block], constraints: Constraints, length: float) -> Entries:
    """Rows of unit length over the slots, with rotations counted times `length`, that a free motion keeps at zero."""
    parts, count = [constraints.terms], constraints.count
    for block in blocks:
        if (measures := block.deformations()) is not None:
            slots = block.slots.repeat(measures.shape[1], axis=0)
            parts.append(in_rows(slots, measures, count).take(measures.ravel() != 0))
            count += len(slots)
    rows, slots, values = joined(parts)
    values = values / np.where(slots % SLOTS >= RX, length, 1)
    return Entries(rows, slots, values / np.sqrt(np.bincount(rows, values**2))[rows])


def _members(points: Floats, bodies: dict[Block, Ints], watched: Ints) -> tuple[Ints, Ints, Floats]:
    """The pairs of a slot and a body that matter, sorted by slot, and a point in each body."""
    count = 1 + max((int(body.max()) for body in bodies.values()), default=-1)
    anchors = np.zeros(count, dtype=np.int64)
    for block, body in bodies.items():
        anchors[body] = block.nodes[:, 0]
    matters = np.zeros(len(points), dtype=bool)
    matters[watched // SLOTS] = matters[anchors] = True
    if count > 1:
        last = np.full(len(points), -1)
        for block, body in bodies.items():
            last[block.nodes] = body[:, None]
        for block, body in bodies.items():
            matters[block.nodes[last[block.nodes] != body[:, None]]] = True
    keys = [np.empty(0, dtype=np.int64)]
    for block, body in bodies.items():
        rows = np.flatnonzero(matters.take(block.nodes)) // block.nodes.shape[1]
        rows = rows[run_starts(rows)]
        slots = block.slots[rows]
        keys.append((slots * count + body[rows, None])[matters[slots // SLOTS]])
    pairs = np.sort(np.concatenate(keys))
    slot, body = np.divmod(pairs[run_starts(pairs)], max(count, 1))
    return slot, body, points[anchors]


def _existing_motions(bodies: dict[Block, Ints], count: int) -> Bools:
    """[body, 6]: a body has the translations of its slots, and the rotations that mix two of those."""
    moves = np.zeros((count, 3), dtype=bool)
    for block, body in bodies.items():
        moves[np.bincount(body, minlength=count) > 0] |= np.bincount(block.slots[0] % SLOTS, minlength=3)[:3] > 0
    return np.concatenate([moves, moves[:, [1, 2, 0]] & moves[:, [2, 0, 1]]], axis=1)


def _rigid_motions(slots: Ints, arms: Floats, length: float) -> Floats:
    """[slot, 6]: how far each slot moves in each rigid motion."""
    component = slots % SLOTS
    motions = np.eye(SLOTS)[component]
    motions[:, RX:] += cross(arms / length, motions[:, :RX])
    return motions


def _null_space(entries: Entries, count: int, size: int) -> Floats:
    """Orthonormal motions [motion, unknown] that meet the conditions; not all of them if there are many."""
    if size <= 2 * SLOTS:  # a body or two, as in most models: every motion is a candidate
        dense = np.bincount(entries.rows * size + entries.columns, entries.values, count * size)
        return _free_among(np.eye(size), dense.astype(float).reshape(count, size))
    conditions = sparse.csr_array((entries.values, (entries.rows, entries.columns)), (count, size))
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
    return _free_among(candidates[:, : 2 * SLOTS], conditions @ candidates[:, : 2 * SLOTS])


def _free_among(candidates: Floats, violations: Floats) -> Floats:
    """The mixtures of some motions [unknown, candidate] whose violations [condition, candidate] cancel."""
    violations = np.concatenate([violations, np.zeros((candidates.shape[1],) * 2)])
    mixtures = np.linalg.svd(violations, full_matrices=False)[2]
    motions = mixtures @ candidates.T
    return motions[np.abs(violations @ mixtures.T).max(axis=0) < _FREE * np.abs(motions).max(axis=1, initial=0)]


def _basis(motions: Floats) -> Floats:
    _, sizes, directions = np.linalg.svd(motions, full_matrices=False)
    return directions[sizes > 1e-5 * sizes[0]]
