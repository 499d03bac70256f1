"""The report, and the form that a notebook shows. Every text passes through the template, which escapes it."""

import base64
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from itertools import chain, groupby, pairwise
from typing import TYPE_CHECKING, Any

from timberfem.output.pictures.content import Picture, View
from timberfem.output.pictures.scenes import MESH
from timberfem.output.text import Bullet, Heading, TableRow, assumed_rows
from timberfem.version import __version__

if TYPE_CHECKING:
    from timberfem.output.pictures.album import Album

_KINDS: dict[type, str] = {Bullet: "list", Heading: "heading"}


@dataclass(frozen=True)
class Report:
    summary: Sequence[str]  # its first line is the title
    inputs: Sequence[Sequence[str]]
    results: Mapping[str, Any]  # for what was assumed, the warnings, and what was not checked
    mesh: str  # what is known of the mesh error
    method: Sequence[str]  # paragraphs
    sources: Sequence[str]
    answer: tuple[str, ...] = ()  # how the headings of the sections that hold it begin; by default it is the first


def report_html(report: Report, album: "Album") -> str:
    title, *lines = report.summary
    starts = [0, *(number for number, line in enumerate(lines) if isinstance(line, Heading)), len(lines)]
    lead, *sections = (lines[start:end] for start, end in pairwise(starts))
    chosen = [own for own in sections if own[0].startswith(report.answer)]
    if not chosen and not any(isinstance(line, TableRow) for line in lead):
        chosen = sections[:1]
    pictures = album.pictures
    drawings: list[Picture] = [*pictures.sketches.values()]
    drawings = drawings or [View(field=MESH, case=case) for case in list(pictures.marks)[:1]]
    others: list[Picture] = [*pictures.charts.values(), *pictures.views.values()]
    return _template("report").render(
        title=title,
        answer=_blocks([*lead, *chain(*chosen)]),
        further=_blocks([line for own in sections if own not in chosen for line in own]),
        drawings=[_image(album, picture) for picture in drawings],
        pictures=[_image(album, picture) for picture in others],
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
        else (_KINDS.get(kind, "text"), list(_sentences(run)))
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
