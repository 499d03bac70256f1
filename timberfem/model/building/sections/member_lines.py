"""Which elements of bars and beams a place takes in."""

from collections.abc import Iterator

import numpy as np

from timberfem.arrays import Ints
from timberfem.elements.beam import BeamBlock
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.finding.selection import Selection
from timberfem.meshes.geometry import Patch
from timberfem.model.building.sections.members import Members, halves


def selected_lines(members: Members, selection: Selection | None) -> list[Patch]:
    if selection is not None:
        return [lines for patch in selection.edges for lines, _ in lines_of(members, patch)]
    free = np.full(len(members.lines), -1)
    return [Patch(CELL_TYPES["line" if members.lines.shape[1] == 2 else "line3"], members.lines, free, free < 0)]


def lines_of(members: Members, patch: Patch) -> Iterator[tuple[Patch, Ints]]:
    """The parts of a patch that are elements of some members, if any are, and the rows that they come from."""
    rows = np.arange(len(patch.nodes))
    if patch.nodes.shape[1] > members.lines.shape[1]:
        nodes, spans = patch.nodes[:, :2], patch.spans
        if isinstance(members.block, BeamBlock):
            nodes, rows = halves(patch.nodes), np.tile(rows, 2)
            spans = None if spans is None else np.concatenate([2 * spans + 1, 2 * spans - 1]).clip(-1, 1)
        patch = Patch(CELL_TYPES["line"], nodes, patch.owners[rows], patch.on_boundary[rows], spans)
    if (found := members.rows_of(patch.nodes) >= 0).any():
        yield patch.take(found), rows[found]
