"""Add up the forces and tangents of blocks.

Threads compute chunks of elements, and find the place of each of their terms. The terms are then added in the order of
the elements, so the result has the same bits for any number of threads.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from timberfem.arrays import Bools, Floats, Ints, spans
from timberfem.compiled import kernel
from timberfem.elements.block import Block, Response, Rows, Trial
from timberfem.fem.numbering import FIXED, Numbering
from timberfem.lanes import at
from timberfem.threads import collect_in_order, parallel_map

_CHUNK = 250_000  # tangent entries that a thread computes at a time: about what its cache holds

_Terms: TypeAlias = tuple[Ints, Floats]  # places in an array, and what is to be added there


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
        rows = None if needed is None else np.unique(np.flatnonzero(needed.take(block.slots)) // block.slots.shape[1])
        _add_chunks(forces, partial(_forces, block, configuration), _chunks(block.slots, rows))
    return forces


def responses(block: Block, configuration: Configuration) -> Response:
    """The forces, tangents and trial states of all of a block's elements."""
    if len(chunks := _chunks(block.slots)) <= 1:
        return block.respond(configuration.trial(block), True)
    parts = parallel_map(lambda span: block.respond(configuration.trial(block, span), True), chunks)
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
        _add_chunks(lower.data, partial(_matrix_terms, part, numbering, lower), _chunks(part.slots))


def multiply(parts: Sequence[Matrices], vectors: Floats) -> Floats:
    """The sum of some matrices times vectors [slot, vector], on all slots, held or free."""
    products = np.zeros(vectors.shape)
    for part in parts:
        _add_chunks(products.ravel(), partial(_product_terms, part, vectors), _chunks(part.slots))
    return products


def _chunks(slots: Ints, rows: Ints | None = None) -> Sequence[Rows]:
    step = max(_CHUNK // slots.shape[1] ** 2, 1)
    return spans(len(slots), step) if rows is None else [rows[span] for span in spans(len(rows), step)]


def _add_chunks(sums: Floats, terms: Callable[[Rows], _Terms], chunks: Sequence[Rows]) -> None:
    collect_in_order(terms, lambda found: add_at(sums, *found), chunks)


def _forces(block: Block, configuration: Configuration, rows: Rows) -> _Terms:
    return block.slots[rows].ravel(), block.respond(configuration.trial(block, rows), False).forces.ravel()


def _tangents(block: Block, configuration: Configuration, rows: Rows) -> Floats:
    tangent = block.respond(configuration.trial(block, rows), True).tangent
    assert tangent is not None
    return tangent


def _product_terms(part: Matrices, vectors: Floats, rows: Rows) -> _Terms:
    slots, count = part.slots[rows], vectors.shape[1]
    return (count * slots[..., None] + np.arange(count)).ravel(), (part.of(rows) @ vectors[slots]).ravel()


def _matrix_terms(part: Matrices, numbering: Numbering, lower: sparse.csc_array, rows: Rows) -> _Terms:
    codes, followers = numbering.unknown_of.take(part.slots[rows]), numbering.followers
    width = codes.shape[1]
    most = len(codes) * width**2
    if codes.min() < FIXED:
        counts = np.append(np.diff(followers.indptr), 1)[np.maximum(FIXED - 1 - codes, -1)].sum(axis=1)
        width, most = int(counts.max()), int(counts @ counts)
    terms = np.empty(most, np.int64), np.empty(most)
    count = _place_terms(
        np.ascontiguousarray(part.of(rows)),
        codes,
        (followers.indptr, followers.indices, followers.data),
        (lower.indptr.view(np.uint32), lower.indices.view(np.uint32)),
        (np.empty(width, np.uint32), np.empty(width, np.uint32), np.empty(width)),
        np.empty(numbering.size, np.uint32),
        terms,
    )
    return terms[0][:count], terms[1][:count]


@kernel
def add_at(sums: Floats, places: Ints, values: Floats) -> None:
    """`np.add.at` for flat arrays, but faster and without the GIL."""
    for term in range(len(places)):
        sums[np.uint64(places[term])] += values[term]


@kernel
def _place_terms(
    matrices: Floats,
    unknown_of: Ints,
    followers: tuple[Ints, Ints, Floats],
    lower: tuple[Ints, Ints],
    room: tuple[Ints, Ints, Floats],
    place_of: Ints,
    terms: _Terms,
) -> int:
    """List the terms of each element's T' K T with their places in the lower triangle, and return their number.

    `room` takes an element's part of T as (unknown, local slot, factor), and `place_of` the places of a column's rows.
    """
    follower_starts, masters, factors = followers
    column_starts, rows = lower
    places, values = terms
    unknown, local, factor = room
    filled = np.uint64(0)
    for element in range(matrices.shape[0]):
        count = 0
        for slot in range(matrices.shape[1]):
            code = unknown_of[element, slot]
            if code >= 0:
                unknown[count], local[count], factor[count] = code, slot, 1.0
                count += 1
            elif code != FIXED:
                for entry in range(follower_starts[-2 - code], follower_starts[-1 - code]):
                    unknown[count], local[count], factor[count] = masters[entry], slot, factors[entry]
                    count += 1
        for a in range(count):
            column, scale = unknown[a], factor[a]
            for place in range(column_starts[column], column_starts[column + np.uint32(1)]):
                place_of[rows[place]] = place
            row = at(matrices, (element * matrices.shape[1] + local[a]) * matrices.shape[2])
            for b in range(count):  # a term above the diagonal is overwritten, which is faster than a branch
                places[filled], values[filled] = place_of[unknown[b]], scale * factor[b] * row[local[b]]
                filled += np.uint64(unknown[b] >= column)
    return int(filled)
