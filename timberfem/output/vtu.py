"""The VTU file for ParaView."""

import html
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from timberfem.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Piece:
    """Cells with points of their own, so that a value may jump from one piece to the next."""

    points: Floats
    cells: Sequence[tuple[str, Ints]]  # cell type, and rows of `points`
    point_data: dict[str, NDArray[Any]] = field(default_factory=dict)
    cell_data: dict[str, NDArray[Any]] = field(default_factory=dict)


def symmetric_tensor(components: Mapping[str, Floats]) -> Floats:
    """[..., 6] in VTK's order, from the components that there are."""
    return np.stack(
        [components.get(name, 0 * components["xx"]) for name in ("xx", "yy", "zz", "xy", "yz", "xz")], axis=-1
    )


def write_vtu(path: Path, pieces: Sequence[Piece]) -> None:
    """Write all pieces as one grid. An array is zero on the pieces that do not have it."""
    import meshio  # slow to import

    first_points = np.cumsum([0, *(len(piece.points) for piece in pieces)])
    cells = [
        (name, rows + first) for piece, first in zip(pieces, first_points, strict=False) for name, rows in piece.cells
    ]
    # meshio 5.3 turns six-node wedges inside out, and knows the dimension of no 15-node one.
    cells = [(name, rows[:, [0, 2, 1, 3, 5, 4]] if name == "wedge" else rows) for name, rows in cells]
    meshio._mesh.topological_dimension.setdefault("wedge15", 3)
    block_ends = np.cumsum([len(rows) for _, rows in cells])[:-1]
    cell_counts = [sum(len(rows) for _, rows in piece.cells) for piece in pieces]
    cell_data = _joined([piece.cell_data for piece in pieces], cell_counts)
    grid = meshio.Mesh(
        np.concatenate([piece.points for piece in pieces]),
        cells,
        point_data=_joined([piece.point_data for piece in pieces], np.diff(first_points).tolist()),
        cell_data={name: np.split(values, block_ends) for name, values in cell_data.items()},
    )
    meshio.vtu.write(path, grid)


def _joined(arrays: Sequence[Mapping[str, NDArray[Any]]], counts: Sequence[int]) -> dict[str, NDArray[Any]]:
    samples = {name: values for known in arrays for name, values in known.items()}
    return {
        # meshio copies a name into the XML as it is, and names of load cases are the user's own text.
        html.escape(name).encode("ascii", "xmlcharrefreplace").decode(): np.concatenate(
            [
                known[name] if name in known else np.zeros((count, *sample.shape[1:]), sample.dtype)
                for known, count in zip(arrays, counts, strict=True)
            ]
        )
        for name, sample in samples.items()
    }
