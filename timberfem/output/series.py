"""A series of VTU files over time or load steps, with the PVD file that lists them for ParaView."""

from collections.abc import Callable, Sequence
from functools import partial

from timberfem.output.files import Content
from timberfem.output.vtu import Piece, VtuFile


def series_files(times: Sequence[float], pieces_at: Callable[[int], Sequence[Piece]]) -> dict[str, Content]:
    """results.pvd and a file for each of the ascending times, of which the last is results.vtu.

    The pieces of a step are made only while its file is written, so a long series needs the memory of one.
    """
    names = [*(f"results-{step:04d}.vtu" for step in range(1, len(times))), "results.vtu"]

    lines = [
        '<?xml version="1.0"?>',
        '<VTKFile type="Collection" version="0.1">',
        "  <Collection>",
        *(f'    <DataSet timestep="{float(time)!r}" file="{name}"/>' for time, name in zip(times, names, strict=True)),
        "  </Collection>",
        "</VTKFile>\n",
    ]
    files: dict[str, Content] = {name: VtuFile(partial(pieces_at, step)) for step, name in enumerate(names)}
    return files | {"results.pvd": "\n".join(lines)}
