"""The results of a model."""

import os
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from timberfem.inputs.text import FORMAT
from timberfem.model.building.structure import Structure
from timberfem.output.files import Content, json_text, write_files
from timberfem.output.records import Record
from timberfem.output.text import bullets, notes_text, section
from timberfem.version import __version__

if TYPE_CHECKING:
    from timberfem.model.results.cracks import Condensed


class Results(Record):
    """The entries of results.json, such as `cases` and `warnings`. Printing it gives a summary."""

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
        self._mesh_path, self._field_files, self._text = mesh.path, field_files, text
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
        super().__init__({**head, **entries})
        self._own_keys = tuple(entries)

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write results.json and the fields for ParaView, each file whole or not at all."""
        write_files(folder, self._files(), [self._mesh_path])

    def _files(self) -> dict[str, Content]:
        return {**self._field_files(), "results.json": json_text(self.to_dict())}

    def __str__(self) -> str:
        size = " x ".join(f"{extent:.6g}" for extent in self.size if extent)
        head = f"Model of {size} mm, {self.unknowns} unknowns"
        return "\n".join([head, *self._text(self), *section("Mesh", bullets(self.repairs)), *notes_text(self)])
