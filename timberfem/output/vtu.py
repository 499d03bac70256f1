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


def symmetric_tensor(plane: Floats) -> Floats:
    """From xx, yy, xy and perhaps zz to VTK's xx, yy, zz, xy, yz, xz."""
    tensor = np.zeros((len(plane), 6))
    tensor[:, [0, 1, 3, 2][: plane.shape[1]]] = plane
    return tensor


def write_vtu(path: Path, pieces: Sequence[Piece]) -> None:
    """Write all pieces as one grid. An array is zero on the pieces that do not have it."""
    import meshio  # slow to import

    first_points = np.cumsum([0, *(len(piece.points) for piece in pieces)])
    cells = [
        (name, rows + first) for piece, first in zip(pieces, first_points, strict=False) for name, rows in piece.cells
    ]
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
