"""The model: a mesh and all that the user says about it."""

import os
from collections import Counter
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import Field, PlainValidator, model_validator

from timberfem.errors import InputError
from timberfem.inputs.definition import Input, Number, suggestion
from timberfem.inputs.text import read_toml
from timberfem.materials.material import Material
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.readers import read_mesh
from timberfem.model.parts.analysis import Analysis, AnyAnalysis
from timberfem.model.parts.cracks import Crack
from timberfem.model.parts.loads import MAIN, Load
from timberfem.model.parts.places import Name
from timberfem.model.parts.probes import Probe
from timberfem.model.parts.sections import AnySection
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
    materials: dict[Name, Material]
    sections: tuple[AnySection, ...] = Field(min_length=1)
    rigid: tuple[Rigid, ...] = ()
    supports: tuple[Support, ...] = ()
    loads: tuple[Load, ...] = ()
    combinations: dict[Name, dict[Name, Number]] = Field({}, description="For each, a factor per load case.")
    cracks: tuple[Crack, ...] = ()
    probes: tuple[Probe, ...] = ()
    analysis: AnyAnalysis = Field(default_factory=Analysis)

    def solve(self) -> "Results":
        """Check the model against its mesh, and solve every load case and combination."""
        return import_module(f"timberfem.model.analyses.{self.analysis.type}").solve(self)  # brings numba with it

    def export(self, folder: str | os.PathLike[str]) -> None:
        """Write `model.toml` and `mesh.msh`, which `timberfem run` solves to the same numbers."""
        from timberfem.model.exporting import export

        export(self, folder)

    @property
    def _case_names(self) -> list[str]:
        imposing = [support for support in self.supports if any(value != 0 for value in support.held.values())]
        return list(dict.fromkeys([load.case for load in self.loads] + [support.case for support in imposing])) or [
            MAIN
        ]

    @model_validator(mode="after")
    def _names_fit(self) -> Self:
        faults = [
            f"sections[{number}].material: there is no material {section.material!r}; "
            + suggestion(section.material, self.materials, "materials")
            for number, section in enumerate(self.sections, 1)
            if section.material not in self.materials
        ]
        for key in ("sections", "rigid", "supports", "cracks", "probes"):
            names = Counter(part.name for part in getattr(self, key) if part.name is not None)
            faults += [f"{key}: the name {name!r} is used {count} times" for name, count in names.items() if count > 1]
        cases = self._case_names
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
