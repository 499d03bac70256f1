"""Sections give cells their material, thickness and grain."""

from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator

from timberfem.inputs.definition import Input, Size, suggestion
from timberfem.model.parts.directions import Direction
from timberfem.model.parts.places import Name, On


class Section(Input):
    """What all sections have."""

    type: str
    name: Name | None = Field(None, description="For results and messages; by default that of its group.")
    on: On | None = Field(None, description="Its cells; by default all.")
    material: Name = Field(description="A name under `materials`.")

    def given(self) -> dict[str, Any]:
        return {"type": self.type} | super().given()


class PlaneSection(Section):
    """Surface cells in the x-y plane."""

    thickness: Size
    grain: Direction = Field(0.0, description="Degrees from x, a vector, { centre = [x, y] } or { along = curve }.")


class PlaneStress(PlaneSection):
    """A slab that is free to change its thickness, such as a beam seen from the side."""

    type: Literal["plane_stress"] = "plane_stress"


class PlaneStrain(PlaneSection):
    """A slice of a long body that cannot change its thickness. Loads are those on the slice."""

    type: Literal["plane_strain"] = "plane_strain"
    thickness: Size = 1.0


_TYPES: dict[str, type[Section]] = {"plane_stress": PlaneStress, "plane_strain": PlaneStrain}


def _section(value: Any) -> Section:
    if isinstance(value, Section):
        return value
    if not isinstance(value, dict):
        raise ValueError(f"must be a table of keys and values, got {value!r:.80}")
    if "type" not in value:
        raise ValueError(f"`type` is missing; it is one of {', '.join(_TYPES)}")
    if not isinstance(value["type"], str) or value["type"] not in _TYPES:
        raise ValueError(f"unknown type {value['type']!r}; {suggestion(str(value['type']), _TYPES, 'types')}")
    return _TYPES[value["type"]].model_validate(value)


AnySection = Annotated[Section, PlainValidator(_section)]
