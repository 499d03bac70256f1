"""The results of a model."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from timberfem.inputs.listing import input_rows
from timberfem.inputs.text import FORMAT
from timberfem.model.building.structure import Structure
from timberfem.output.files import Content, json_text
from timberfem.output.records import Record
from timberfem.output.shown import Written
from timberfem.output.text import bullets, notes_text, section
from timberfem.output.vtu import Piece, VtuFile
from timberfem.version import __version__

if TYPE_CHECKING:
    from timberfem.model.model import Model
    from timberfem.model.results.entries.cracks import Condensed
    from timberfem.output.pictures.content import Pictures
    from timberfem.output.report import Report

_RECOVERY = (
    "Stresses and shell forces at nodes and probes come from those at the integration points by superconvergent patch "
    "recovery, and are never averaged across sections"
)


class Results(Written):
    """The entries of results.json, such as `cases` and `warnings`. Printing it gives a summary."""

    _model: "Model"
    _cracks: "Condensed | None" = None

    def __init__(
        self,
        structure: Structure,
        unknowns: int,
        entries: Mapping[str, Any],
        field_files: Callable[[], Mapping[str, Content]],
        text: Callable[[Record], list[str]],
    ) -> None:
        """An analysis adds its own `entries`, the files of its fields, and the lines of its summary."""
        mesh = structure.mesh
        self._structure, self._field_files, self._text = structure, field_files, text
        head = {
            "format": FORMAT,
            "version": __version__,
            "units": {"force": "N", "length": "mm", "stress": "MPa", "rotation": "rad"},
            "size": [np.ptp(axis) for axis in mesh.points.T],
            "unknowns": unknowns,
            "warnings": structure.notes.warnings,
            "repairs": structure.repairs,
            "assumed": structure.notes.assumed,
        }
        if structure.zones:
            head["stress_recovery"] = _RECOVERY
        super().__init__({**head, **entries})
        self._own_keys = tuple(entries)

    def write(self, folder: str | os.PathLike[str], *, report: bool = False) -> None:
        """Write results.json, the fields for ParaView and, if asked, report.html; all of them or none."""
        self._write(folder, [self._structure.mesh.path], report)

    def _files(self) -> dict[str, Content]:
        return {**self._field_files(), "results.json": json_text(self.to_dict())}

    def _pieces(self) -> Callable[[], Sequence[Piece]]:
        return lambda: cast(VtuFile, self._field_files()["results.vtu"]).pieces()

    def _pictures(self) -> "Pictures":
        from timberfem.model.results.showing.pictures import model_pictures

        return model_pictures(self._structure, self)

    def _report(self) -> "Report":
        from timberfem.model.results.showing.methods import mesh_statement, method_of
        from timberfem.output.report import Report

        mesh, summary = self._model.mesh, self._answer()
        cells = ", ".join(f"{len(block)} {name}" for name, block in mesh.cells.items())
        rows = [("mesh", f"{mesh.path.name + ': ' if mesh.path else ''}{len(mesh.points)} nodes; {cells}")]
        inputs = [*rows, *(row for row in input_rows(self._model) if row[0] != "mesh")]
        return Report(summary, inputs, self, mesh_statement(self), *method_of(self._model), answer=("",))

    def _answer(self) -> list[str]:
        size = " x ".join(f"{extent:.6g}" for extent in self.size if extent)
        head = f"Model of {size} mm, {self.unknowns} unknowns"
        return [head, *self._text(self), *section("Mesh", bullets(self.repairs))]

    def _lines(self) -> list[str]:
        return [*self._answer(), *notes_text(self)]
