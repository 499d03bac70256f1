"""What all details share: the form of their inputs and of their results."""

import math
import os
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from timberfem.details.catalogue import DETAILS
from timberfem.errors import InputError
from timberfem.inputs.definition import Fraction, Input, Size, quantity_of
from timberfem.inputs.listing import input_rows
from timberfem.inputs.notes import Notes
from timberfem.inputs.sizes import small_sizes
from timberfem.inputs.text import FORMAT
from timberfem.materials.constants import Constants
from timberfem.materials.material import Material
from timberfem.output.files import Content, json_text, write_files
from timberfem.output.records import Record
from timberfem.output.shown import Written
from timberfem.output.text import bullets, notes_text, section
from timberfem.version import __version__

if TYPE_CHECKING:
    from timberfem.details.common.refinement import Solved
    from timberfem.model.results.results import Results
    from timberfem.output.pictures.content import Pictures
    from timberfem.output.report import Report
    from timberfem.output.vtu import Piece

DEFAULT_GRADE = "GL24h"
MATERIAL = "material"  # what a detail's model calls its timber


def assume_defaults(notes: Notes, inputs: Input, *names: str, source: str = "default", prefix: str = "") -> None:
    """List the fields of these names that were not given, each with its default and its unit."""
    for name in (name for name in names if name not in inputs.model_fields_set):
        value, quantity = getattr(inputs, name), quantity_of(type(inputs), name)
        shown = str(value).lower() if isinstance(value, bool) else value
        notes.assume(prefix + name, shown, quantity.unit if quantity else "", source)


def assume_no_self_weight(notes: Notes, loads: str) -> None:
    notes.assume("self_weight", "not added", "", f"it must be part of {loads}")


def with_grade(
    material: Material, name: str, grade: str, notes: Notes, moduli: Sequence[str] = ("E0", "E90", "G")
) -> Material:
    """The material, with `grade` beneath it unless it has a grade, an E or all these `moduli` of its own."""
    if material.grade is None and material.E is None and any(getattr(material, key) is None for key in moduli):
        notes.assume(f"{name}.grade", grade, "", "default")
        return material.replace(grade=grade)
    return material


class Detail(Input):
    """The fields of a subclass are its Python arguments, its TOML keys and its flags."""

    _command: ClassVar[str]
    _not_checked: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def solve(self) -> "DetailResults":
        """Work out the results."""

    @abstractmethod
    def _summary(self, results: Record) -> list[str]:
        """The lines that tell an engineer the results."""

    def _input_files(self) -> list[Path]:
        """The files that its inputs name, which its results must not replace."""
        return []


class TimberDetail(Detail):
    """A detail of one timber."""

    material: Material = Field(
        default_factory=Material,
        description=f"A grade such as C24, or constants; by default {DEFAULT_GRADE}. Constants replace a grade's own.",
    )

    def _timber(self, notes: Notes) -> Material:
        return with_grade(self.material, MATERIAL, DEFAULT_GRADE, notes)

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


class DetailResults(Written):
    """The results of a detail, under the keys of its JSON. Printing it gives a summary."""

    def __init__(
        self, detail: Detail, entries: Mapping[str, Any], notes: Notes, solved: "Solved | None" = None
    ) -> None:
        self._detail, self._solved = detail, solved
        notes.warnings[:0] = small_sizes(detail)  # first, since it may explain the others
        mesh = {}
        if solved is not None:
            error = solved.error_estimate if math.isfinite(solved.error_estimate) else None  # one mesh gives none
            mesh = {"error_estimate": error, "unknowns": solved.results.unknowns}
            for name, assumed in solved.results.assumed.items():
                notes.assume(name, **assumed)
        head = {"format": FORMAT, "version": __version__, "detail": detail._command}
        tail = {"inputs": detail.given(), "assumed": notes.assumed, "warnings": notes.warnings}
        super().__init__({**head, **entries, **mesh, **tail, "not_checked": detail._not_checked})

    def write(self, folder: str | os.PathLike[str], *, report: bool = False) -> None:
        """Write results.json, for a finite-element detail results.vtu, and if asked report.html."""
        self._write(folder, self._detail._input_files(), report)

    def export(self, folder: str | os.PathLike[str]) -> None:
        """Write the model that was solved, as model.toml and mesh.msh."""
        write_files(folder, self._model_files(), self._detail._input_files())

    def _files(self) -> dict[str, Content]:
        files, values = {}, self.to_dict()
        if self._solved is not None:
            results = self._solved.results
            files = dict(results._field_files())
            values |= {
                key: value for key, value in results.to_dict().items() if key in results._own_keys and key not in values
            }
        return files | {"results.json": json_text(values)}

    def _pieces(self) -> "Callable[[], Sequence[Piece]] | None":
        return None if self._solved is None else self._solved.results._pieces()

    def _pictures(self) -> "Pictures":
        from timberfem.output.pictures.content import Pictures

        of_model = Pictures() if self._solved is None else self._solved.results._pictures()
        return self._illustrations().pictures(self._detail, self, of_model)

    def _report(self) -> "Report":
        from timberfem.output.report import Report

        if self._solved is None:
            mesh = "There is none, since no mesh was used."
        elif self.get("error_estimate") is None:
            mesh = f"The answer depends on the mesh ({self.unknowns} unknowns), so no error can be estimated."
        else:
            mesh = (
                f"The headline result has an estimated error of {100 * self.error_estimate:.2g} %, with "
                f"{self.unknowns} unknowns. The estimate comes from the change between ever finer meshes. It says "
                "nothing of how well the model matches the real structure."
            )
        own, inputs = self._illustrations(), list(input_rows(self._detail, described=True))
        return Report(
            self._detail._summary(self), inputs, self, mesh, own.METHOD, own.SOURCES, getattr(own, "ANSWER", ())
        )

    def _illustrations(self) -> Any:
        return import_module(f"timberfem.details.{DETAILS[self._detail._command].package}.illustration")

    def _model_files(self) -> dict[str, Content]:
        from timberfem.model.exporting import model_files

        if self._solved is None:
            raise InputError(f"{self._detail._command} is all closed forms, so there is no model to export")
        return model_files(self._solved.model)

    def _lines(self) -> list[str]:
        unchecked = section("Not checked", bullets(["; ".join(self.not_checked)] if self.not_checked else []))
        return self._detail._summary(self) + notes_text(self) + unchecked


def model_warnings(results: "Results", *but: str) -> list[str]:
    """Those of a detail's model, less the topics that do not apply or that the detail puts in its own words."""
    return results._structure.notes.warnings_but(*but)


def mesh_row(results: Record) -> tuple[str, str]:
    """The line of a summary that states the mesh error."""
    return "mesh error", f"{100 * results.error_estimate:.2g} % (estimated; {results.unknowns} unknowns)"
