"""What every result can do besides holding numbers: draw itself, show itself in a notebook, and write its files."""

import os
import tempfile
from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from timberfem.errors import InputError
from timberfem.output.files import Content, write_files
from timberfem.output.records import Record
from timberfem.output.vtu import Piece, write_vtu

if TYPE_CHECKING:
    from timberfem.output.pictures.album import Album
    from timberfem.output.pictures.content import Pictures
    from timberfem.output.report import Report

_GENERATOR = b'<meta name="generator" content="timberfem'


class Shown(Record):
    """Results with pictures."""

    def plot(
        self,
        name: str | None = None,
        *,
        case: str | None = None,
        file: str | os.PathLike[str] | None = None,
        scale: float | None = None,
    ) -> Any:
        """Show the main picture, or the picture or field of that `name`; or save it as a `file`.

        `scale` magnifies the displacements. Returns a matplotlib figure, or a pyvista plotter for a field in space.
        """
        return self._album.plot(name, case, file, scale)

    def to_pyvista(self) -> Any:
        """The grid of results.vtu, with all its arrays."""
        import pyvista

        if (pieces := self._pieces()) is None:
            raise InputError("these results come from closed forms, so they have no grid")
        with tempfile.TemporaryDirectory() as folder:
            write_vtu(path := Path(folder) / "results.vtu", pieces())
            return pyvista.read(path)

    @abstractmethod
    def _pictures(self) -> "Pictures": ...

    @abstractmethod
    def _pieces(self) -> Callable[[], Sequence[Piece]] | None: ...

    @abstractmethod
    def _lines(self) -> list[str]:
        """The summary."""

    @cached_property
    def _album(self) -> "Album":
        from timberfem.output.pictures.album import Album

        return Album(self._pictures(), self._pieces())

    def _repr_html_(self) -> str:
        from timberfem.output.report import notebook_html

        return notebook_html(self._lines(), self._album)

    def __str__(self) -> str:
        return "\n".join(self._lines())


class Written(Shown):
    """The results of a whole model or detail."""

    @abstractmethod
    def _files(self) -> Mapping[str, Content]: ...

    @abstractmethod
    def _report(self) -> "Report": ...

    def _write(self, folder: str | os.PathLike[str], inputs: Iterable[Path | None], report: bool) -> None:
        """The numbers come first, so that no trouble with a picture loses them, or leaves an old report beside them."""
        inputs, page = list(inputs), Path(folder) / "report.html"
        ours = os.access(page, os.R_OK) and page.is_file() and _GENERATOR in page.read_bytes()[:400]
        write_files(folder, self._files(), inputs, outdated=["pictures.json", *[page.name] * ours])
        write_files(folder, {"pictures.json": self._album.pictures.model_dump_json(exclude_none=True)}, inputs)
        if report:
            from timberfem.output.report import report_html

            write_files(folder, {page.name: report_html(self._report(), self._album)}, inputs)
