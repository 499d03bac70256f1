"""The entities, nodes and elements of MSH 4, where physical groups hold entities and entities hold elements."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import repeat
from typing import NamedTuple

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.errors import MeshError
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.gmsh_cells import ENTITY_KINDS, GMSH_TYPES, Elements, unknown_type
from timberfem.meshes.readers.numbers import Damaged, Numbers

Entity = tuple[int, int]  # dimension, tag


def entities(numbers: Numbers, version: float) -> dict[Entity, list[int]]:
    """The physical numbers of each entity."""
    physical = {}
    for dimension in _dimensions(numbers):
        tag = int(numbers.ints(1)[0])
        if (dimension, tag) in physical:
            raise Damaged(f"{ENTITY_KINDS[dimension]} {tag} is defined twice")
        physical[dimension, tag] = _physical_numbers(numbers, dimension, version)
    return physical


class Partitions(NamedTuple):
    """In a partitioned mesh the elements are on pieces of the entities."""

    physical: Mapping[Entity, list[int]] = {}  # of each piece
    borders: Collection[Entity] = ()  # between partitions; their elements are not the user's

    def check_whole(self, filled: set[Entity]) -> None:
        """A file of one partition lists the pieces of all. gmsh saves those in groups, and the others all or none."""
        highest = max((dimension for dimension, _ in filled), default=0)
        pieces = {piece: bool(numbers) for piece, numbers in self.physical.items() if piece[0] == highest}
        saves_all = any(piece in filled and not grouped for piece, grouped in pieces.items())
        if any(piece not in filled and (grouped or saves_all) for piece, grouped in pieces.items()):
            raise MeshError(
                "the file lacks some partitions of the mesh. Save it with Mesh.PartitionSplitMeshFiles = 0."
            )


def partitions(numbers: Numbers, version: float, parents: Mapping[Entity, list[int]]) -> Partitions:
    numbers.count()  # of partitions
    numbers.ints(2 * numbers.count())  # the ghost entities
    physical, borders = {}, set()
    for dimension in _dimensions(numbers):
        tag, parent_dimension, parent = numbers.ints(3).tolist()
        numbers.ints(numbers.count())  # its partitions
        own = _physical_numbers(numbers, dimension, version)
        if parent_dimension == dimension:
            physical[dimension, tag] = parents.get((dimension, parent), own)
        else:
            borders.add((dimension, tag))
    return Partitions(physical, borders)


def _dimensions(numbers: Numbers) -> Iterator[int]:
    """That of each entity in turn."""
    for dimension, count in enumerate([numbers.count() for _ in ENTITY_KINDS]):
        yield from repeat(dimension, count)


def _physical_numbers(numbers: Numbers, dimension: int, version: float) -> list[int]:
    numbers.doubles(3 if dimension == 0 and version > 4 else 6)  # its position or bounding box
    signed = numbers.ints(numbers.count()).tolist()  # the sign is the entity's direction in the group
    if dimension:
        numbers.ints(numbers.count())  # its boundary
    return [abs(number) for number in signed if number]


def nodes(numbers: Numbers, version: float) -> list[tuple[Entity, Ints, Floats]]:
    """For each entity, the numbers and positions of its nodes."""
    block_count, total = _section_header(numbers, version)
    blocks = []
    for _ in range(block_count):
        entity, parametric, count = _block_header(numbers, version)
        if parametric not in (0, 1):
            raise Damaged(f"it has {parametric} where 0 or 1 says whether nodes are parametric")
        width = 3 + parametric * entity[0]
        if version > 4:
            tags = numbers.sizes(count)
            points = numbers.doubles(count * width).reshape(count, width)
        else:
            tags, points = numbers.records(count, width)
        blocks.append((entity, tags, points[:, :3]))
    _check_total(total, sum(len(tags) for _, tags, _ in blocks), "nodes")
    return blocks


def elements(
    numbers: Numbers, version: float, physical: Mapping[Entity, Sequence[int]] | None, parts: Partitions
) -> list[Elements]:
    """The elements by entity and type. `physical` is None if the file does not list its entities."""
    block_count, total = _section_header(numbers, version)
    blocks, found, filled = [], 0, set()
    for _ in range(block_count):
        entity, code, count = _block_header(numbers, version)
        if code not in GMSH_TYPES:
            raise unknown_type(code, count)
        name, width, _ = GMSH_TYPES[code]
        table = (numbers.sizes if version > 4 else numbers.ints)(count * (1 + width)).reshape(count, 1 + width)
        groups, found = {}, found + count
        if entity in parts.borders:
            continue
        filled.add(entity)
        if physical is not None and count:
            place = f"{ENTITY_KINDS[entity[0]]} {entity[1]}"
            if entity not in physical:
                raise Damaged(f"it has elements on {place}, which the file does not define")
            if name in CELL_TYPES and CELL_TYPES[name].dimension != entity[0]:
                raise Damaged(f"it has {name} elements on {place}")
            groups = dict.fromkeys(physical[entity], np.arange(count))
        blocks.append(Elements(code, table[:, 0], table[:, 1:], groups))
    _check_total(total, found, "elements")
    parts.check_whole(filled)
    return blocks


def _section_header(numbers: Numbers, version: float) -> tuple[int, int]:
    counts = numbers.count(), numbers.count()
    if version > 4:
        numbers.sizes(2)  # the lowest and highest number
    return counts


def _block_header(numbers: Numbers, version: float) -> tuple[Entity, int, int]:
    dimension, tag, kind = numbers.ints(3).tolist()
    if version == 4:
        dimension, tag = tag, dimension
    if not 0 <= dimension <= 3:
        raise Damaged(f"it has an entity of dimension {dimension}")
    return (dimension, tag), kind, numbers.count()


def _check_total(announced: int, found: int, noun: str) -> None:
    if announced != found:
        raise Damaged(f"it announces {announced} {noun} but holds {found}")
