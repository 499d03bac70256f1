"""Springs of many laws as one block, so that an iteration pays for the calls of one."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.elements.block import SLOTS, Block
from timberfem.elements.discrete import DiscreteBlock
from timberfem.materials.laws.springs import BackboneLaw, Backbones

_ALIKE = 8  # slots: elements whose numbers of them differ by less may be padded to the same


class MergedSprings(DiscreteBlock):
    """Each element keeps only the slots that stretch it. Those with fewer than others repeat one, to no effect."""

    def __init__(self, blocks: Sequence[DiscreteBlock]) -> None:
        ends = np.cumsum([len(block.slots) for block in blocks]).tolist()
        self.rows = {block: slice(end - len(block.slots), end) for block, end in zip(blocks, ends, strict=True)}
        width = max(map(_width, blocks))
        self.slots, self.operator = map(np.concatenate, zip(*(_acting(block, width) for block in blocks), strict=True))
        self.nodes, self.weights = self.slots // SLOTS, np.concatenate([block.weights for block in blocks])
        self.law = Backbones([block.law for block in blocks], [end * self.weights.shape[1] for end in ends[:-1]])  # type: ignore[misc]


def merged(blocks: Sequence[Block]) -> list[Block]:
    """Blocks that respond as the given ones do."""
    others: list[Block] = []
    kinds = defaultdict(list)
    for block in blocks:
        if type(block) is DiscreteBlock and isinstance(block.law, BackboneLaw):
            kinds[block.weights.shape[1], _width(block) // _ALIKE].append(block)
        else:
            others.append(block)
    return [*others, *map(MergedSprings, kinds.values())]


def with_members(states: Mapping[Any, Floats]) -> dict[Any, Floats]:
    """The states of some blocks, and of all that the merged ones among them stand for."""
    wholes = [block for block in states if isinstance(block, MergedSprings)]
    return {**states, **{block: states[whole][rows] for whole in wholes for block, rows in whole.rows.items()}}


def _width(block: DiscreteBlock) -> int:
    return int(block.operator.any(axis=(1, 2)).sum(axis=1).max(initial=1))


def _acting(block: DiscreteBlock, width: int) -> tuple[Ints, Floats]:
    """Its slots and operator, with those that act first, and cut or padded to a width."""
    columns, own = np.arange(width), block.slots.shape[1]
    order = np.argsort(~block.operator.any(axis=(1, 2)), axis=1, kind="stable")[:, np.minimum(columns, own - 1)]
    operator = np.take_along_axis(block.operator, order[:, None, None], axis=3) * (columns < own)
    return np.take_along_axis(block.slots, order, axis=1), np.ascontiguousarray(operator)
