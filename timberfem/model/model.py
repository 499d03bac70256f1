"""The model: a mesh and all that the user says about it."""

import os
from collections import Counter
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from timberfem.errors import IncompleteError, InputError
from timberfem.inputs.definition import Input, Number, suggestion
from timberfem.inputs.text import read_toml
from timberfem.materials.material import Material
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.readers import read_mesh
from timberfem.model.parts.analysis import Analysis, AnyAnalysis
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

if TYPE_CHECKING:
    from timberfem.model.results.results import Results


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

    mesh: Annotated[Mesh, PlainValidator(_mesh)]
    materials: dict[Name, Material] = Field({}, description="By name.")
    sections: tuple[AnySection, ...] = Field(min_length=1)
    rigid: tuple[Rigid, ...] = ()
    rods: tuple[Rod, ...] = ()
    joints: tuple[Joint, ...] = ()
    ties: tuple[Tie, ...] = ()
    springs: tuple[Spring, ...] = ()
    contacts: tuple[Contact, ...] = ()
    supports: tuple[Support, ...] = ()
    loads: tuple[Load, ...] = ()
    combinations: dict[Name, dict[Name, Number]] = Field({}, description="For each, a factor per load case.")
    cracks: tuple[Crack, ...] = ()
    probes: tuple[Probe, ...] = ()
    lines: tuple[Line, ...] = ()
    cuts: tuple[Cut, ...] = ()
    strength_basis: StrengthBasis | None = Field(None, description="Asks for the utilisation, with these strengths.")
    service_class: Literal[1, 2, 3] | None = Field(None, description="For design strengths.")
    cases: dict[Name, Case] = Field({}, description="The duration of each load case, for design strengths.")
    utilisation: Utilisation | None = None
    analysis: AnyAnalysis = Field(default_factory=Analysis)

    def solve(self) -> "Results":
        """Check the model against its mesh, and solve every load case and combination."""
        try:
            results = import_module(f"timberfem.model.analyses.{self.analysis.type}").solve(
                self
            )  # brings numba with it
        except IncompleteError as error:
            error.results._model = self
            raise
        results._model = self
        return results

    def export(self, folder: str | os.PathLike[str]) -> None:
        """Write `model.toml` and `mesh.msh`, which `timberfem run` solves to the same numbers."""
        from timberfem.model.exporting import export

        export(self, folder)

    @property
    def _case_names(self) -> list[str]:
        imposing = [support for support in self.supports if any(value != 0 for value in support.held.values())]
        acting: list[Load | Support | Rod] = [*self.loads, *imposing, *(rod for rod in self.rods if rod.prestress)]
        return list(dict.fromkeys([*(part.case for part in acting), *self.analysis.load_cases])) or [MAIN]

    @property
    def _dimension(self) -> int:
        """Bars and beams alone form a plane model if they lie in the x-y plane and nothing holds them out of it."""
        if any(isinstance(section, PlaneSection) for section in self.sections):
            return 2
        held = {key for support in self.supports for key in support.held}
        held |= {key for spring in self.springs for key in spring.stiffnesses}
        frame = all(isinstance(section, Member) for section in self.sections)
        return 2 if frame and self.mesh.is_plane and not held & {"uz", "rx", "ry"} else 3

    @model_validator(mode="after")
    def _names_fit(self) -> Self:
        faults = [
            f"sections[{number}].material: there is no material {name!r}; "
            + suggestion(name, self.materials, "materials")
            for number, section in enumerate(self.sections, 1)
            for name in section._materials
            if name not in self.materials
        ]
        for key in (
            "sections",
            "rigid",
            "rods",
            "joints",
            "ties",
            "springs",
            "contacts",
            "supports",
            "cracks",
            "probes",
            "lines",
            "cuts",
        ):
            names = Counter(part.name for part in getattr(self, key) if part.name is not None)
            faults += [f"{key}: the name {name!r} is used {count} times" for name, count in names.items() if count > 1]
        cases = self._case_names
        known = [*cases, *self.combinations]
        faults += [
            f"cases.{name}: no load has this case; {suggestion(name, known, 'cases')}"
            for name in self.cases
            if name not in known
        ]
        for name, factors in self.combinations.items():
            if name in cases or not factors:
                faults.append(f"combinations.{name}: " + ("is also a load case's name" if factors else "is empty"))
            faults += [
                f"combinations.{name}: no load has the case {case!r}; {suggestion(case, cases, 'cases')}"
                for case in factors
                if case not in cases
            ]
        if faults:
            raise ValueError("\n  ".join(faults))
        return self


def read_model(path: str | os.PathLike[str]) -> Model:
    """Read a model file. The path of its mesh counts from the file's folder."""
    return model_from(read_toml(Path(path)), Path(path))


def model_from(values: Mapping[str, Any], path: Path) -> Model:
    """The model for the keys of the file at `path`."""
    if "detail" in values:
        raise InputError(f"{path}: describes the detail {values['detail']!r}, not a model; run it with `timberfem run`")
    if isinstance(mesh := values.get("mesh"), str):
        values = {**values, "mesh": path.parent / mesh.replace("\\", "/")}
    return Model.parse(values, str(path))
