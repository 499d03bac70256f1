"""The VTU file for ParaView."""

import html
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from timberfem.arrays import Floats, Ints
from timberfem.errors import InputError

MAIN_CASE = "main"  # beside other load cases, only its arrays do not carry the name of their case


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


@dataclass(frozen=True)
class VtuFile:
    """Writes itself to a path. The pieces are made only when they are needed."""

    pieces: Callable[[], Sequence[Piece]]

    def __call__(self, path: Path) -> None:
        write_vtu(path, self.pieces())


def merged(pieces: Sequence[Piece]) -> Piece:
    """All pieces as one. An array is zero on the pieces that do not have it."""
    first_points = np.cumsum([0, *(len(piece.points) for piece in pieces)])
    cell_counts = [sum(len(rows) for _, rows in piece.cells) for piece in pieces]
    return Piece(
        np.concatenate([piece.points for piece in pieces]),
        [
            (name, rows + first)
            for piece, first in zip(pieces, first_points, strict=False)
            for name, rows in piece.cells
        ],
        _joined([piece.point_data for piece in pieces], np.diff(first_points).tolist()),
        _joined([piece.cell_data for piece in pieces], cell_counts),
    )


def write_vtu(path: Path, pieces: Sequence[Piece]) -> None:
    grid, meshio = merged(pieces), _meshio()
    block_ends = np.cumsum([len(rows) for _, rows in grid.cells])[:-1]
    point_data = {_escaped(name): values for name, values in grid.point_data.items()}
    cell_data = {_escaped(name): np.split(values, block_ends) for name, values in grid.cell_data.items()}
    meshio.vtu.write(path, meshio.Mesh(grid.points, _turned(grid.cells), point_data=point_data, cell_data=cell_data))


def read_vtu(path: Path) -> Piece:
    """The points, cells and point data of a file that `write_vtu` has written."""
    try:
        grid = _meshio().vtu.read(path)
    except Exception:  # meshio passes on whatever its parsers raise
        raise InputError(f"{path} is damaged; solve again to write it anew") from None
    return Piece(grid.points, _turned([(block.type, block.data) for block in grid.cells]), grid.point_data)


def _meshio() -> Any:
    import meshio  # slow to import

    meshio._mesh.topological_dimension.setdefault("wedge15", 3)  # meshio 5.3 lacks it
    return meshio


def _turned(cells: Sequence[tuple[str, Ints]]) -> list[tuple[str, Ints]]:
    """meshio 5.3 turns six-node wedges inside out."""
    return [(name, rows[:, [0, 2, 1, 3, 5, 4]] if name == "wedge" else rows) for name, rows in cells]


def _escaped(name: str) -> str:
    """meshio copies a name into the XML as it is, and names of load cases are the user's own text."""
    return html.escape(name).encode("ascii", "xmlcharrefreplace").decode()


def _joined(arrays: Sequence[Mapping[str, NDArray[Any]]], counts: Sequence[int]) -> dict[str, NDArray[Any]]:
    samples = {name: values for known in arrays for name, values in known.items()}
    return {
        name: np.concatenate(
            [
                known[name] if name in known else np.zeros((count, *sample.shape[1:]), sample.dtype)
                for known, count in zip(arrays, counts, strict=True)
            ]
        )
        for name, sample in samples.items()
    }
