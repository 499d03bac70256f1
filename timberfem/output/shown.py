"""What every result can do besides holding numbers: draw itself, show itself in a notebook, and write its files."""

import os
import tempfile
from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from timberfem.errors import InputError
from timberfem.output.files import Content, write_files
from timberfem.output.folders import INCOMPLETE, earlier_files, has_results, in_subfolder
from timberfem.output.records import Record
from timberfem.output.vtu import Piece, VtuFile, write_vtu

if TYPE_CHECKING:
    from timberfem.output.pictures.album import Album
    from timberfem.output.pictures.content import Pictures
    from timberfem.output.report import Report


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

    def _subfolders(self) -> Mapping[str, Content]:
        """The files of further models that were solved."""
        return {}

    def _folder(self, report: bool) -> dict[str, Content]:
        """All files of a run. results.json comes last, so that where it is, the others are too."""
        own, pictures = dict(self._files()), self._album.pictures
        files = {**self._subfolders(), "pictures.json": pictures.model_dump_json(exclude_none=True)}
        if report:
            from timberfem.output.pictures.album import Album
            from timberfem.output.report import report_html

            pieces = None
            if isinstance(grid := own.get("results.vtu"), VtuFile):
                own["results.vtu"] = VtuFile(pieces := cache(grid.pieces))  # made once, for the file and the report
            files["report.html"] = report_html(self._report(), Album(pictures, pieces))
        return files | own

    def _write(
        self,
        folder: str | os.PathLike[str],
        inputs: Iterable[Path | None],
        report: bool,
        others: Mapping[str, Content] | None = None,
    ) -> None:
        """Replace all files of an earlier run, and write the `others`, in one step or not at all."""
        try:
            files = self._folder(report)
        except Exception as error:  # no trouble with a picture loses the numbers
            place = _keep(Path(folder), self._files(), inputs)
            error.add_note(f"The pictures could not be made. The numbers are in {place}")
            raise
        write_files(folder, {**(others or {}), **files}, inputs, earlier_files(Path(folder)))

    def _write_incomplete(self, folder: Path, inputs: Iterable[Path | None], report: bool) -> Path:
        """Write what a failed run has reached, and return where."""
        if has_results(folder):
            return _keep(folder, self._folder(report), inputs)
        self._write(folder, inputs, report)
        return folder


def _keep(folder: Path, files: Mapping[str, Content], inputs: Iterable[Path | None]) -> Path:
    """The files of a failed run do not replace earlier results, but go into a subfolder."""
    if not has_results(folder):
        write_files(folder, files, inputs, earlier_files(folder))
        return folder
    outdated = [name for name in earlier_files(folder) if name.startswith(INCOMPLETE)]
    write_files(folder, in_subfolder(INCOMPLETE, files), inputs, outdated)
    return folder / INCOMPLETE
