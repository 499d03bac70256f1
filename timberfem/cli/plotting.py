"""Draw from stored results."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from timberfem.errors import InputError


def plot(
    folder: Path,
    name: str | None = None,
    /,
    *,
    case: str | None = None,
    output: Annotated[Path | None, Parameter(name=("--output", "-o"))] = None,
    scale: float | None = None,
    names: Annotated[bool, Parameter(name="--list")] = False,
) -> None:
    """Show or save a picture of stored results.

    Parameters
    ----------
    folder
        One that -o has written, or its results.json.
    name
        A picture or a field, such as sigma_90; by default the main picture.
    case
        A load case or combination.
    output
        A file to save it in: png, jpg, svg or pdf. Without it a window opens.
    scale
        The factor on the displacements; 0 shows the undeformed model.
    names
        List the names of all pictures and fields.
    """
    from timberfem.output.pictures.album import read_album
    from timberfem.output.pictures.screens import has_window

    album = read_album(folder)
    if names:
        print("\n".join(album.names(case)))
    elif output is None and not has_window():
        raise InputError("no window can be opened here; save the picture with -o picture.png")
    else:
        album.plot(name, case, output, scale)
