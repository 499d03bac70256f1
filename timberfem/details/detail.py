"""What all details share: the form of their inputs and of their results."""

import os
from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from timberfem.errors import InputError
from timberfem.inputs.definition import Fraction, Input, Size
from timberfem.inputs.notes import Notes
from timberfem.inputs.text import FORMAT
from timberfem.materials.constants import Constants
from timberfem.materials.material import Material
from timberfem.output.files import json_text, write_files
from timberfem.output.records import Record
from timberfem.output.text import bullets, notes_text, section
from timberfem.version import __version__

if TYPE_CHECKING:
    from timberfem.details.refinement import Solved

DEFAULT_GRADE = "GL24h"
MATERIAL = "material"  # what a detail's model calls its timber


class Detail(Input):
    """The fields of a subclass are its Python arguments, its TOML keys and its flags."""

    command: ClassVar[str]
    not_checked: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def solve(self) -> "DetailResults":
        """Work out the results."""

    @abstractmethod
    def _summary(self, results: Record) -> list[str]:
        """The lines that tell an engineer the results."""


class TimberDetail(Detail):
    """A detail of one timber."""

    material: Material = Field(
        default_factory=Material,
        description=f"A grade such as C24, or constants; by default {DEFAULT_GRADE}. Constants replace a grade's own.",
    )

    def _timber(self, notes: Notes) -> Material:
        """The material, with the default grade beneath it unless it has a modulus of its own."""
        material = self.material
        if (
            material.grade is None
            and material.E is None
            and (material.E0 is None or material.E90 is None or material.G is None)
        ):
            notes.assume(f"{MATERIAL}.grade", DEFAULT_GRADE, "", "default")
            return material.replace(grade=DEFAULT_GRADE)
        return material

    def _constants(self, notes: Notes) -> Constants:
        return Constants(self._timber(notes), MATERIAL, notes)


class Meshed(Detail):
    """A detail that builds and solves a model."""

    tolerance: Annotated[Fraction, Field(gt=0, le=0.2)] = Field(
        0.005, description="The mesh is refined until the estimated error is below this: 0.005, or '0.5 %'."
    )
    mesh_size: Size | None = Field(None, description="Fixes the mesh, in place of a tolerance.")

    @model_validator(mode="after")
    def _one_mesh(self) -> Self:
        if self.mesh_size is not None and "tolerance" in self.model_fields_set:
            raise ValueError("give either tolerance or mesh_size, not both")
        return self


class DetailResults(Record):
    """The results of a detail, under the keys of its JSON. Printing it gives a summary."""

    def __init__(
        self, detail: Detail, entries: Mapping[str, Any], notes: Notes, solved: "Solved | None" = None
    ) -> None:
        self._detail, self._solved = detail, solved
        mesh = {}
        if solved is not None:
            mesh = {"error_estimate": solved.error_estimate, "unknowns": solved.results.unknowns}
            for name, assumed in solved.results.assumed.items():
                notes.assume(name, **assumed)
        head = {"format": FORMAT, "version": __version__, "detail": detail.command}
        tail = {"inputs": detail.given(), "assumed": notes.assumed, "warnings": notes.warnings}
        super().__init__({**head, **entries, **mesh, **tail, "not_checked": detail.not_checked})

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write results.json and, for a finite-element detail, results.vtu."""
        self._write(folder, ())

    def export(self, folder: str | os.PathLike[str]) -> None:
        """Write the model that was solved, as model.toml and mesh.msh."""
        self._export(folder, ())

    def _write(self, folder: str | os.PathLike[str], inputs: Sequence[Path]) -> None:
        files, values = {}, self.to_dict()
        if self._solved is not None:
            results = self._solved.results
            files = dict(results._field_files())
            values |= {
                key: value for key, value in results.to_dict().items() if key in results._own_keys and key not in values
            }
        write_files(folder, files | {"results.json": json_text(values)}, inputs)

    def _export(self, folder: str | os.PathLike[str], inputs: Iterable[Path]) -> None:
        from timberfem.model.exporting import export

        if self._solved is None:
            raise InputError(f"{self._detail.command} is all closed forms, so there is no model to export")
        export(self._solved.model, folder, inputs)

    def __str__(self) -> str:
        unchecked = section("Not checked", bullets(["; ".join(self.not_checked)] if self.not_checked else []))
        return "\n".join(self._detail._summary(self) + notes_text(self) + unchecked)


def mesh_row(results: Record) -> tuple[str, str]:
    """The line of a summary that states the mesh error."""
    return "mesh error", f"{100 * results.error_estimate:.2g} % (estimated; {results.unknowns} unknowns)"
