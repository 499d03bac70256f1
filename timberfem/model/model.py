"""The model: a mesh and all that the user says about it."""

import os
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, PrivateAttr, model_validator

from timberfem.errors import IncompleteError, InputError
from timberfem.inputs.definition import Input, Number
from timberfem.inputs.sizes import small_sizes
from timberfem.inputs.text import listed_faults, path_from, read_toml, with_lines
from timberfem.materials.material import Material
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.readers import read_mesh
from timberfem.model.parts.analysis import AnyAnalysis, LinearAnalysis
from timberfem.model.parts.checks import Case, StrengthBasis, Utilisation
from timberfem.model.parts.connections import Joint, Spring, Tie
from timberfem.model.parts.contacts import Contact
from timberfem.model.parts.cracks import Crack
from timberfem.model.parts.loads import MAIN, Load
from timberfem.model.parts.members import Member
from timberfem.model.parts.places import Name
from timberfem.model.parts.probes import Cut, Line, Probe
from timberfem.model.parts.rods import Rod
from timberfem.model.parts.sections import AnySection, PlaneSection
from timberfem.model.parts.supports import Rigid, Support
from timberfem.model.references import NAMED, labels, name_faults, place_faults

if TYPE_CHECKING:
    from timberfem.model.results.results import Results

_SMALLEST = 20.0  # mm: a smaller mesh was probably drawn in metres
_LARGEST_IN_METRES = 200.0


def _mesh(value: Any) -> Mesh:
    if isinstance(value, Mesh):
        return value
    if not isinstance(value, str | os.PathLike):
        raise ValueError(f"must be a mesh or the path of one, got {value!r:.80}")
    try:
        return read_mesh(Path(value))
    except InputError as error:
        raise ValueError(str(error)) from None


class Model(Input):
    """A finite-element model. It is frozen: `solve()` returns the results, and `replace()` a changed copy."""

    mesh: Annotated[Mesh, PlainValidator(_mesh)] = Field(description="A mesh, or the path of its file.")
    merge_nodes: bool = Field(False, description="Join the mesh's parts wherever their nodes coincide.")
    materials: dict[Name, Material] = Field({}, description="By name.")
    sections: tuple[AnySection, ...] = Field(min_length=1, description="What the cells are made of; each has a `type`.")
    rigid: tuple[Rigid, ...] = Field((), description="Rigid bodies.")
    rods: tuple[Rod, ...] = Field((), description="Screws and glued-in rods.")
    joints: tuple[Joint, ...] = Field((), description="Curves that may slip and open.")
    ties: tuple[Tie, ...] = Field((), description="Places that move alike.")
    springs: tuple[Spring, ...] = Field((), description="Springs and elastic beds.")
    contacts: tuple[Contact, ...] = Field((), description="Faces that may touch.")
    supports: tuple[Support, ...] = Field((), description="What is held or moved.")
    loads: tuple[Load, ...] = Field((), description="Each belongs to one load case.")
    combinations: dict[Name, dict[Name, Number]] = Field({}, description="For each, a factor per load case.")
    cracks: tuple[Crack, ...] = Field((), description="Curves that are cut open.")
    probes: tuple[Probe, ...] = Field((), description="Results at points.")
    lines: tuple[Line, ...] = Field((), description="Results along straight lines.")
    cuts: tuple[Cut, ...] = Field((), description="Section forces across straight lines.")
    strength_basis: StrengthBasis | None = Field(None, description="Asks for the utilisation, with these strengths.")
    service_class: Literal[1, 2, 3] | None = Field(None, description="For design strengths.")
    cases: dict[Name, Case] = Field({}, description="The duration of each load case, for design strengths.")
    utilisation: Utilisation | None = Field(None, description="How the stresses are checked.")
    analysis: AnyAnalysis = Field(
        default_factory=LinearAnalysis, description="A table with a `type`; by default a linear one."
    )
    _source: str = PrivateAttr("")  # its file

    def solve(self) -> "Results":
        """Check the model against its mesh, and solve every load case and combination."""
        from timberfem.solvers.cholesky.lapack import serial_blas  # brings numba with it

        try:
            with serial_blas():
                results = import_module(f"timberfem.model.analyses.{self.analysis.type}").solve(self._merged())
        except IncompleteError as error:
            error.results._model = self
            raise
        except InputError as error:
            error.args = (self._with_other_faults(str(error)),)
            raise
        results._model = self
        return results

    def export(self, folder: str | os.PathLike[str]) -> None:
        """Write `model.toml` and `mesh.msh`, which `timberfem run` solves to the same numbers."""
        from timberfem.model.exporting import export

        export(self, folder)

    def _merged(self) -> Self:
        """The model as it is solved. The mesh itself stays as given, so that a copy can do without `merge_nodes`."""
        if not self.merge_nodes:
            return self
        from timberfem.meshes.checking.merging import merge_nodes

        return self.model_copy(update={"mesh": merge_nodes(self.mesh), "merge_nodes": False})

    @property
    def _case_names(self) -> list[str]:
        imposing = [support for support in self.supports if any(value != 0 for value in support._held.values())]
        acting: list[Load | Support | Rod] = [*self.loads, *imposing, *(rod for rod in self.rods if rod.prestress)]
        return list(dict.fromkeys([*(part.case for part in acting), *self.analysis._load_cases])) or [MAIN]

    @property
    def _dimension(self) -> int:
        """Bars and beams alone form a plane model if they lie in the x-y plane and nothing holds them out of it."""
        if any(isinstance(section, PlaneSection) for section in self.sections):
            return 2
        held = {key for support in self.supports for key in support._held}
        held |= {key for spring in self.springs for key in spring._stiffnesses}
        frame = all(isinstance(section, Member) for section in self.sections)
        return 2 if frame and self.mesh.is_plane and not held & {"uz", "rx", "ry"} else 3

    def _size_doubts(self) -> list[str]:
        """Warnings about what looks like metres."""
        size, doubts = self.mesh.size, small_sizes(self, any_member=True)
        parts = [part for section in self.sections for part in (section, *getattr(section, "layers", ()))]
        thickest = max(getattr(part, key, None) or 0 for part in parts for key in ("thickness", "width", "depth"))
        if size < _SMALLEST or size < min(thickest / 2, _LARGEST_IN_METRES):
            doubts.append(f"the mesh measures {size:.3g} mm across. Lengths are in mm: was it drawn in metres?")
        return doubts

    def _with_other_faults(self, message: str) -> str:
        """Building stops at its first fault. This adds the others that the mesh shows, and the lines of all."""
        values = self.given()
        found = place_faults(values, self.mesh)
        faults = [f"{key}: {fault}" for key, fault in found]
        if not any(message.endswith(fault) for _, fault in found):
            faults.insert(0, message)
        if len(faults) == 1 and not self._source:
            return message
        return listed_faults(self._source, with_lines(self._source, faults, labels(values)))

    @classmethod
    def _all_faults(cls, values: Mapping[str, Any], found: list[str]) -> list[str]:
        is_named = any(fault.startswith(("combinations.", "cases.")) for fault in found)
        faults = [*found, *(fault for fault in name_faults(values) if not is_named or fault.startswith(NAMED))]
        if isinstance(mesh := values.get("mesh"), Mesh):
            faults += [f"{key}: {fault}" for key, fault in place_faults(values, mesh)]
        return faults

    @model_validator(mode="after")
    def _names_fit(self) -> Self:
        if faults := list(name_faults(self.given(), self._case_names)):
            raise ValueError("\n".join(faults))
        return self


def read_model(path: str | os.PathLike[str]) -> Model:
    """Read a model file. The path of its mesh counts from the file's folder."""
    return model_from(read_toml(Path(path)), Path(path))


def model_from(values: Mapping[str, Any], path: Path) -> Model:
    """The model for the keys of the file at `path`."""
    if "detail" in values:
        raise InputError(f"{path}: describes the detail {values['detail']!r}, not a model; run it with `timberfem run`")
    if isinstance(mesh := values.get("mesh"), str):
        values = {**values, "mesh": (file := path_from(path.parent, mesh))}
        with suppress(InputError):  # then it is reported with the other faults
            values = {**values, "mesh": read_mesh(file)}
    model = Model.parse(values, str(path))
    model._source = str(path)
    return model
