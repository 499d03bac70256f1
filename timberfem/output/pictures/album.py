"""The pictures of one result with the grid that they show: choose one, and draw, show or save it."""

import io
import json
import os
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from timberfem.errors import InputError
from timberfem.inputs.definition import suggestion
from timberfem.inputs.text import FORMAT, format_faults
from timberfem.output.files import write_files
from timberfem.output.pictures.content import Chart, Picture, Pictures, Sketch, View
from timberfem.output.pictures.scenes import Scene, fields_of, scene_of
from timberfem.output.pictures.screens import has_screen
from timberfem.output.vtu import Piece, merged, read_vtu

_KINDS = (".png", ".jpg", ".jpeg", ".svg", ".pdf")
_STYLE: Any = {"text.parse_math": False, "font.size": 9, "svg.hashsalt": "timberfem"}  # a name may hold a $


class Album:
    def __init__(self, pictures: Pictures, pieces: Callable[[], Sequence[Piece]] | None = None) -> None:
        self.pictures, self._pieces = pictures, pieces

    @cached_property
    def grid(self) -> Piece | None:
        return None if self._pieces is None else merged(self._pieces())

    def names(self, case: str | None = None) -> list[str]:
        fields = {} if self.grid is None else fields_of(self.grid, self._case(case), self.pictures)
        return list(dict.fromkeys([*dict(self.pictures.named()), *fields]))

    def choose(self, name: str | None, case: str | None) -> Picture:
        own = dict(self.pictures.named())
        if name is None and not own:
            raise InputError("these results hold nothing to draw")
        name = name or self.pictures.first or next(iter(own))
        picture = own.get(f"{name} ({case})") or own.get(name)
        if picture is None and name not in (names := self.names(case)):
            raise InputError(f"there is no picture or field {name!r}; {suggestion(name, names, 'ones')}")
        picture = picture or View(field=name)
        chosen = self._case(case or (picture.case if isinstance(picture, View) else None))
        return picture.model_copy(update={"case": chosen}) if isinstance(picture, View) else picture

    def plot(self, name: str | None, case: str | None, file: str | os.PathLike[str] | None, scale: float | None) -> Any:
        if file is not None and Path(file).suffix.lower() not in _KINDS:
            raise InputError(f"{file}: a picture's name must end in one of {', '.join(_KINDS)}")
        if scale is not None and not (isinstance(scale, int | float) and 0 <= scale < float("inf")):
            raise InputError(f"scale must be a number of 0 or more, got {scale!r}")
        content = self._content(self.choose(name, case), scale)
        if isinstance(content, Scene) and not content.is_plane:
            return _in_space(content, None if file is None else Path(file))
        if file is None:
            return _shown(content)
        with _drawn(content) as figure:
            write_files(Path(file).parent, {Path(file).name: lambda path: figure.savefig(path, dpi=150)})
        return figure

    def image(self, picture: Picture) -> tuple[str, bytes]:
        """The media type and the bytes of a picture for a page."""
        kind, stream = "png" if isinstance(picture, View) else "svg", io.BytesIO()
        with _drawn(self._content(picture, None)) as figure:
            figure.savefig(stream, format=kind, dpi=150, metadata={"Date": None} if kind == "svg" else None)
        return "image/png" if kind == "png" else "image/svg+xml", stream.getvalue()

    def _case(self, case: str | None) -> str | None:
        cases = self.pictures.marks
        if case is not None and case not in cases:
            raise InputError(f"there is no case {case!r}; {suggestion(case, cases, 'cases')}")
        return case or next(iter(cases), None)

    def _content(self, picture: Picture, scale: float | None) -> Chart | Sketch | Scene:
        if not isinstance(picture, View):
            return picture
        if self.grid is None:
            raise InputError(f"the picture of {picture.field} needs results.vtu")
        return scene_of(self.grid, picture.model_copy(update={"case": self._case(picture.case)}), self.pictures, scale)


def read_album(place: Path) -> Album:
    """From a folder of results, or from any file in it."""
    folder = place.parent if place.is_file() else place
    listing, grid = folder / "pictures.json", folder / "results.vtu"
    try:
        values = json.loads(listing.read_bytes())
        if isinstance(values, dict) and (faults := format_faults(values.get("format", FORMAT))):
            raise InputError(f"{listing}: {faults[0]}")
        pictures = Pictures.model_validate(values)
    except OSError as error:
        raise InputError(f"{listing}: {error.strerror}. Give a folder that timberfem has written with -o") from None
    except (ValidationError, ValueError, TypeError):
        raise InputError(f"{listing} is damaged; solve again to write it anew") from None
    return Album(pictures, (lambda: [read_vtu(grid)]) if pictures.marks and grid.is_file() else None)


@contextmanager
def _drawn(content: Chart | Sketch | Scene, new_figure: Callable[..., Any] | None = None) -> Iterator[Any]:
    import matplotlib
    from matplotlib.figure import Figure

    from timberfem.output.pictures.charts import draw_chart
    from timberfem.output.pictures.fields import draw_field
    from timberfem.output.pictures.sketches import draw_sketch

    draw: Any = {Chart: draw_chart, Sketch: draw_sketch, Scene: draw_field}[type(content)]
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure = (new_figure or Figure)(layout="constrained")
        draw(figure, content)
        yield figure


def _shown(content: Chart | Sketch | Scene) -> Any:
    """In a window where there is a screen. A notebook shows the figure that is returned."""
    from matplotlib import pyplot

    with _drawn(content, pyplot.figure) as figure:
        if figure.canvas.required_interactive_framework:
            pyplot.show()
        else:
            pyplot.close(figure)
    return figure


def _in_space(scene: Scene, file: Path | None) -> Any:
    from timberfem.output.pictures.space import space_plotter

    plotter = space_plotter(scene, off_screen=file is not None)
    if file is not None:
        save = plotter.save_graphic if file.suffix.lower() in (".svg", ".pdf") else plotter.screenshot
        write_files(file.parent, {file.name: save})
    elif has_screen() or "ipykernel" in sys.modules:
        plotter.show()
    return plotter
