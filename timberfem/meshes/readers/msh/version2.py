"""The nodes and elements of MSH 1 to 3, whose records differ in length and carry their physical number or entity."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.gmsh_cells import GMSH_TYPES, Elements, unknown_type
from timberfem.meshes.readers.collecting import by_label
from timberfem.meshes.readers.numbers import (
    TOO_SHORT,
    BinaryNumbers,
    Damaged,
    TextNumbers,
    line_starts,
    whole_numbers,
)


def text_nodes(text: bytes, parametric: bool, version: float) -> tuple[Ints, Floats]:
    """Lines of: number, x, y, z, and if parametric the entity's dimension and tag and up to two parameters.

    In version 3 the tag comes first, and is 0 for a node that is not parametric.
    """
    values = TextNumbers(text, whole=False).values
    starts, lengths = _lines(text, values, "nodes")
    wrong = (lengths < 5) | (lengths > 9) if parametric or version == 3 else lengths != 4
    if wrong.any():
        raise Damaged(
            f"the line of node {values[starts[wrong][0]]:.15g} has {lengths[wrong][0]} numbers",
            _line(text, int(wrong.argmax())),
        )
    return whole_numbers(values[starts]), _gather(values, starts + 1, 3)


def text_elements(text: bytes, version: float) -> list[Elements]:
    """Lines of: number, type, count of tags, tags, nodes.

    In version 1 the nodes follow the physical number, the entity and their own count; in version 3 the last two.
    """
    values = TextNumbers(text, whole=True).values
    starts, lengths = _lines(text, values, "elements")
    if (lengths < 4).any():
        raise Damaged(f"the line of element {values[starts[lengths < 4][0]]} is too short")
    codes, tags, first_tag = values[starts + 1], values[starts + 2], starts + 3
    if version in (1, 3):
        tags, first_tag = np.full(len(starts), 3 if version == 1 else 2), starts + 2
    blocks = []
    for code in np.unique(codes).tolist():
        rows = np.flatnonzero(codes == code)
        if code not in GMSH_TYPES:
            raise unknown_type(code, len(rows))
        wrong = rows[(tags[rows] < 0) | (tags[rows] != (starts + lengths - first_tag)[rows] - GMSH_TYPES[code].nodes)]
        if len(wrong):
            fault = f"element {values[starts[wrong[0]]]} has the wrong number of nodes for its type"
            raise Damaged(fault, _line(text, wrong[0]))
        blocks.append(_block(code, values, starts[rows], first_tag[rows], tags[rows]))
    return blocks


def entities(text: bytes) -> dict[tuple[int, int], list[int]]:
    """The physical numbers by dimension and tag. Only version 3 lists them."""
    numbers, physical = TextNumbers(text, whole=True), {}
    for dimension, count in enumerate([numbers.count() for _ in range(4)]):
        for _ in range(count):
            tag = numbers.count()
            if dimension:
                numbers.ints(numbers.count())  # its boundary
            physical[dimension, tag] = np.abs(numbers.ints(numbers.count())).tolist()
    numbers.finish()
    return physical


def by_physical(block: Elements, physical: Mapping[tuple[int, int], Sequence[int]]) -> Elements:
    """A block of version 3, whose first tag is the entity."""
    kind, groups = CELL_TYPES.get(GMSH_TYPES[block.code].name), defaultdict(list)
    for tag, rows in block.physical.items():
        for number in physical.get((kind.dimension, tag), ()) if kind else ():
            groups[number].append(rows)
    return block._replace(physical={number: np.concatenate(rows) for number, rows in groups.items()})


def binary_nodes(numbers: BinaryNumbers, count: int, parametric: bool) -> tuple[Ints, Floats]:
    """The same records as in text. They are measured in four-byte words, of which a coordinate takes two."""
    words = numbers.words_ahead()
    runs, position = [np.empty(0, dtype=np.int64)], 0
    while count:
        length = 7
        if parametric:
            dimension = _header(words, position + 7, 1)[0]
            length = 9 + (2 * dimension if dimension in (1, 2) else 0)
        repeats = _repeats(words, position, length, [7] if parametric else [], count)
        runs.append(position + length * np.arange(repeats))
        position, count = position + length * repeats, count - repeats
    numbers.skip_words(position)
    starts = np.concatenate(runs)
    return words[starts].astype(np.int64), _gather(words, starts + 1, 6).view(numbers.double).astype(np.float64)


def binary_elements(numbers: BinaryNumbers, count: int) -> list[Elements]:
    """Headers of: type, count of elements, count of tags; each followed by records of: number, tags, nodes."""
    words = numbers.words_ahead()
    runs: dict[int, list[tuple[Ints, Ints]]] = {}
    position = 0
    while count:
        code, following, tags = _header(words, position, 3)
        if not 0 <= following <= count or tags < 0:
            raise Damaged("its counts contradict each other")
        if code not in GMSH_TYPES:
            raise unknown_type(code, following)
        record = 1 + tags + GMSH_TYPES[code].nodes
        length = 3 + following * record
        repeats = _repeats(words, position, length, [0, 1, 2], count // max(following, 1))  # often a header each
        starts = (position + 3 + length * np.arange(repeats)[:, None] + record * np.arange(following)).ravel()
        runs.setdefault(code, []).append((starts, np.full(len(starts), tags)))
        position, count = position + length * repeats, count - len(starts)
    numbers.skip_words(position)
    blocks = []
    for code, some in runs.items():
        starts, tag_counts = (np.concatenate(column) for column in zip(*some, strict=True))
        blocks.append(_block(code, words, starts, starts + 1, tag_counts))
    return blocks


def _lines(text: bytes, values: np.ndarray, noun: str) -> tuple[Ints, Ints]:
    """Where each line after the count starts among the values, and how many it has."""
    bounds = line_starts(text)
    if len(bounds) < 2 or bounds[1] != 1 or bounds[-1] != len(values):
        raise Damaged(f"it does not start with the number of {noun}, or holds more than numbers")
    if values[0] != len(bounds) - 2:
        raise Damaged(f"it announces {values[0]:.15g} {noun} but holds {len(bounds) - 2}")
    return bounds[1:-1], np.diff(bounds[1:])


def _line(text: bytes, record: int) -> int:
    return [index for index, line in enumerate(text.split(b"\n")) if line.strip()][record + 1]


def _gather(values: np.ndarray, starts: Ints, width: int) -> np.ndarray:
    return values[starts[:, None] + np.arange(width)]


def _header(words: Ints, position: int, length: int) -> list[int]:
    if position + length > len(words):
        raise Damaged(TOO_SHORT)
    return words[position : position + length].tolist()


def _repeats(words: Ints, position: int, length: int, columns: Sequence[int], limit: int) -> int:
    """How many records of one length, from here on, agree in some columns. The work is in proportion to the answer."""
    limit = min(limit, (len(words) - position) // length)
    if limit < 1:
        raise Damaged(TOO_SHORT)
    records = words[position : position + limit * length].reshape(limit, length)
    found = 1
    while found < limit:
        differs = (records[found : 4 * found, columns] != records[0, columns]).any(axis=1)
        if differs.any():
            return found + int(differs.argmax())
        found *= 4
    return limit


def _block(code: int, values: Ints, starts: Ints, first_tag: Ints, tags: Ints) -> Elements:
    """The elements of one type. The first tag is the physical number; 0 means none."""
    physical = np.where(tags > 0, np.abs(values[first_tag].astype(np.int64)), 0)
    members = {number: rows for number, rows in by_label(physical) if number}
    nodes = _gather(values, first_tag + tags, GMSH_TYPES[code].nodes)
    return Elements(code, values[starts].astype(np.int64), nodes.astype(np.int64, copy=False), members)
