"""The report, and the form that a notebook shows. Every text passes through the template, which escapes it."""

import base64
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from itertools import groupby
from typing import TYPE_CHECKING, Any

from timberfem.output.pictures.content import Picture, View
from timberfem.output.pictures.scenes import MESH
from timberfem.output.text import Bullet, Heading, TableRow, assumed_rows
from timberfem.version import __version__

if TYPE_CHECKING:
    from timberfem.output.pictures.album import Album


@dataclass(frozen=True)
class Report:
    summary: Sequence[str]  # a title, then the answer; what follows under headings is set beside the pictures
    inputs: Sequence[Sequence[str]]
    results: Mapping[str, Any]  # for what was assumed, the warnings, and what was not checked
    mesh: str  # what is known of the mesh error
    method: Sequence[str]  # paragraphs
    sources: Sequence[str]
    answer_lines: int | None = None  # of the summary, if the answer does not end at its first heading


def report_html(report: Report, album: "Album") -> str:
    title, *lines = report.summary
    headings = [number for number, line in enumerate(lines) if isinstance(line, Heading) and any(lines[:number])]
    end = report.answer_lines or min(headings, default=len(lines))
    pictures = album.pictures
    drawings = list(pictures.sketches.values())
    views = list(pictures.views.values())
    model = [] if drawings or not views else [View(field=MESH, case=views[0].case)]
    return _template("report").render(
        title=title,
        answer=_blocks(lines[:end]),
        further=_blocks(lines[end:]),
        drawings=[_image(album, picture) for picture in (*drawings, *model)],
        pictures=[_image(album, picture) for picture in (*pictures.charts.values(), *views)],
        assumed=assumed_rows(report.results),
        report=report,
        version=__version__,
    )


def notebook_html(lines: Sequence[str], album: "Album") -> str:
    first = [_image(album, album.choose(None, None))] if any(album.pictures.named()) else []
    return _template("notebook").render(blocks=_blocks(lines), pictures=first)


def _blocks(lines: Sequence[str]) -> list[tuple[str, list[Any]]]:
    """Runs of table rows, bullets, headings and other text."""
    return [
        ("table", [row.cells for row in run])  # type: ignore[attr-defined]
        if kind is TableRow
        else ({Bullet: "list", Heading: "heading"}.get(kind, "text"), list(_sentences(run)))
        for kind, run in groupby(lines, type)
    ]


def _sentences(lines: Iterator[str]) -> Iterator[str]:
    return (line.sentence if isinstance(line, Bullet) else line for line in lines if line.strip())


def _image(album: "Album", picture: Picture) -> dict[str, str]:
    kind, data = album.image(picture)
    text = picture.field if isinstance(picture, View) else picture.title
    return {"source": f"data:{kind};base64,{base64.b64encode(data).decode()}", "text": text}


@cache
def _template(name: str) -> Any:
    from jinja2 import Environment, FunctionLoader, StrictUndefined

    loader = FunctionLoader(lambda name: (files("timberfem.output") / "templates" / name).read_text(encoding="utf-8"))
    pages = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    return pages.get_template(f"{name}.html")
