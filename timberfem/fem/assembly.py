"""Add up the forces and tangents of blocks.

Threads first compute a wave of elements and then share out the columns of the matrix. Every entry receives its terms
in the order of the elements, so the result has the same bits for any number of threads.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from timberfem.arrays import Bools, Floats, Ints
from timberfem.compiled import kernel
from timberfem.elements.block import Block, Response, Rows, Trial
from timberfem.fem.numbering import FIXED, Numbering
from timberfem.threads import parallel_map, thread_count

_CHUNK = 250_000  # tangent entries that a thread computes at a time: about what its cache holds
_WAVE = 8  # chunks per thread between two waits


@dataclass(frozen=True, eq=False)
class Configuration:
    """A displacement of all slots, with the free strains and committed states of the blocks that have any."""

    displacement: Floats
    free_strains: Mapping[Block, Floats] = field(default_factory=dict)
    states: Mapping[Block, Floats] = field(default_factory=dict)
    member_forces: Mapping[Block, Floats] = field(default_factory=dict)  # what stands for the loads along beams

    def trial(self, block: Block, rows: Rows = slice(None)) -> Trial:
        strain = self.free_strains[block][rows] if block in self.free_strains else None
        state = self.states[block][rows] if block in self.states else None
        return Trial(rows, self.displacement[block.slots[rows]], strain, state)


class Matrices(NamedTuple):
    """Symmetric matrices of some elements, computed as they are needed. Threads call `of` side by side."""

    slots: Ints  # [element, slot]
    of: Callable[[Rows], Floats]  # gives [element, slot, slot]


def assemble_forces(blocks: Sequence[Block], configuration: Configuration, needed: Bools | None = None) -> Floats:
    """The internal forces on all slots. With `needed`, only the forces on those slots are complete."""
    forces = np.zeros(len(configuration.displacement))
    for block in blocks:
        rows = None if needed is None else np.flatnonzero(needed[block.slots].any(axis=1))
        for wave in _waves(block.slots, partial(_forces, block, configuration), rows):
            for chunk, values in wave:
                np.add.at(forces, block.slots[chunk].ravel(), values.ravel())
    return forces


def responses(block: Block, configuration: Configuration) -> Response:
    """The forces, tangents and trial states of all of a block's elements."""
    count, step = len(block.slots), max(_CHUNK // block.slots.shape[1] ** 2, 1)
    if count <= step:
        return block.respond(configuration.trial(block), True)
    spans = [slice(start, start + step) for start in range(0, count, step)]
    parts = parallel_map(lambda span: block.respond(configuration.trial(block, span), True), spans)
    return Response(*(None if column[0] is None else np.concatenate(column) for column in zip(*parts, strict=True)))  # type: ignore[arg-type]


def assemble_tangent(
    blocks: Sequence[Block], configuration: Configuration, numbering: Numbering, lower: sparse.csc_array
) -> None:
    """Overwrite the values of `lower`, the lower triangle's pattern, with those of T' K T."""
    parts = [Matrices(block.slots, partial(_tangents, block, configuration)) for block in blocks]
    assemble_matrix(parts, numbering, lower)


def assemble_matrix(parts: Sequence[Matrices], numbering: Numbering, lower: sparse.csc_array) -> None:
    """The same for any matrices. The nodes of each element must be among those of one that the pattern was made for."""
    lower.data[:] = 0
    for part in parts:
        for wave in _waves(part.slots, part.of):
            shares = thread_count() if len(wave) > 1 else 1
            parallel_map(partial(_add_wave, part.slots, wave, numbering, lower, shares), range(shares))


def multiply(parts: Sequence[Matrices], vectors: Floats) -> Floats:
    """The sum of some matrices times vectors [slot, vector], on all slots, held or free."""
    products = np.zeros_like(vectors)
    for part in parts:
        for wave in _waves(part.slots, part.of):
            for chunk, matrices in wave:
                np.add.at(products, part.slots[chunk], matrices @ vectors[part.slots[chunk]])
    return products


def _forces(block: Block, configuration: Configuration, rows: Rows) -> Floats:
    return block.respond(configuration.trial(block, rows), False).forces


def _tangents(block: Block, configuration: Configuration, rows: Rows) -> Floats:
    tangent = block.respond(configuration.trial(block, rows), True).tangent
    assert tangent is not None
    return tangent


def _waves(
    slots: Ints, compute: Callable[[Rows], Floats], rows: Ints | None = None
) -> Iterator[list[tuple[Rows, Floats]]]:
    count = len(slots) if rows is None else len(rows)
    step = max(_CHUNK // slots.shape[1] ** 2, 1)
    spans = [slice(start, start + step) for start in range(0, count, step)]
    chunks: Sequence[Rows] = spans if rows is None else [rows[span] for span in spans]
    width = _WAVE * thread_count()
    for start in range(0, len(chunks), width):
        yield parallel_map(lambda chunk: (chunk, compute(chunk)), chunks[start : start + width])


def _add_wave(
    slots: Ints,
    wave: list[tuple[Rows, Floats]],
    numbering: Numbering,
    lower: sparse.csc_array,
    shares: int,
    share: int,
) -> None:
    followers = numbering.followers
    room = slots.shape[1] * int(np.diff(followers.indptr).max(initial=1))
    terms = np.empty(room, dtype=np.int64), np.empty(room, dtype=np.int64), np.empty(room)
    for chunk, matrices in wave:
        _scatter(
            np.ascontiguousarray(matrices),
            numbering.unknown_of[slots[chunk]],
            (followers.indptr, followers.indices, followers.data),
            (lower.indptr, lower.indices, lower.data),
            terms,
            shares,
            share,
        )


@kernel
def _scatter(
    matrices: Floats,
    unknown_of: Ints,
    followers: tuple[Ints, Ints, Floats],
    lower: tuple[Ints, Ints, Floats],
    terms: tuple[Ints, Ints, Floats],
    shares: int,
    share: int,
) -> None:
    """Add T' K T of each element to one share of the columns.

    `terms` is room for an element's part of T, as (unknown, local slot, factor) sorted by unknown. With both it and
    the rows of a column sorted, one walk down the column finds all of the element's entries.
    """
    follower_starts, masters, factors = followers
    column_starts, rows, values = lower
    unknown, local, factor = terms
    for element in range(matrices.shape[0]):
        count = 0
        for slot in range(matrices.shape[1]):
            code = unknown_of[element, slot]
            if code == FIXED:
                continue
            first, stop = (0, 1) if code >= 0 else (follower_starts[-2 - code] + 0, follower_starts[-1 - code] + 0)
            for entry in range(first, stop):
                new = code if code >= 0 else masters[entry]
                at = count
                while at > 0 and unknown[at - 1] > new:
                    unknown[at], local[at], factor[at] = unknown[at - 1], local[at - 1], factor[at - 1]
                    at -= 1
                unknown[at], local[at], factor[at] = new, slot, 1.0 if code >= 0 else factors[entry]
                count += 1
        diagonal = 0
        for a in range(count):
            if unknown[a] != unknown[diagonal]:
                diagonal = a
            if (unknown[a] >> 8) % shares == share:
                position = np.uint64(column_starts[unknown[a]])
                for b in range(diagonal, count):
                    while rows[position] < unknown[b]:
                        position += np.uint64(1)
                    values[position] += factor[a] * factor[b] * matrices[element, local[a], local[b]]
