"""A folder of results holds the files of one run: which of its files an earlier run wrote."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from timberfem.output.files import Content

INCOMPLETE = "incomplete"  # the subfolder for what a failed run reached, where earlier results are in the way
BUCKLING = "buckling"  # the subfolder for a detail's second model
_NOTE, _BELONGS = "note.txt", "timberfem removes these files when it next writes results to the folder above.\n"

# A file of such a name is only taken for ours if it also starts like ours: the folder may hold the user's own.
_OURS = {
    r"results\.json": rb'\A\{\s+"format": \d+,\s+"version": ',
    r"results(-\d{4,})?\.vtu": rb"<!--This file was created by meshio",
    r"results\.pvd": rb'<DataSet timestep="[^"]*" file="results[-.]',
    r"history(-\d+)?\.csv": rb"\A(\xef\xbb\xbf)?step,part,",
    r"pictures\.json": rb'\A\{"format":\d+,',
    r"report\.html": rb'<meta name="generator" content="timberfem',
    re.escape(_NOTE): rb"\Atimberfem removes these files",
}


def earlier_files(folder: Path) -> Iterator[str]:
    """The paths from the folder of all that an earlier run has left there."""
    yield from _own_files(folder)
    for subfolder in (BUCKLING, INCOMPLETE):
        if _NOTE in (names := _own_files(folder / subfolder)):  # without it, this is a run of its own
            yield from (f"{subfolder}/{name}" for name in names)


def in_subfolder(subfolder: str, files: Mapping[str, Content]) -> dict[str, Content]:
    """The files as a part of the run in the folder above, which the next run there removes."""
    return {f"{subfolder}/{name}": content for name, content in {_NOTE: _BELONGS, **files}.items()}


def has_results(folder: Path) -> bool:
    return "results.json" in _own_files(folder)


def _own_files(folder: Path) -> list[str]:
    try:
        paths = sorted(folder.iterdir())
    except OSError:
        return []
    names = [
        path.name
        for path in paths
        if any(re.fullmatch(name, path.name) and re.search(start, _start(path)) for name, start in _OURS.items())
    ]
    return [] if all(name.endswith(".vtu") for name in names) else names  # others write those with meshio too


def _start(path: Path) -> bytes:
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as file:
            return file.read(400)
    except OSError:
        return b""
