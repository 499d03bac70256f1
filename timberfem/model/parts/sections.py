"""Sections give cells their material, thickness and grain."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from timberfem.inputs.definition import Angle, Force, Input, Number, Size, by_type
from timberfem.model.parts.directions import Direction
from timberfem.model.parts.members import Bar, Beam
from timberfem.model.parts.places import Name
from timberfem.model.parts.section import Section
from timberfem.model.parts.shells import Layered, Shell


class Reinforcement(Input):
    """A family of parallel rods that is smeared over a section."""

    EA: Annotated[Force, Field(gt=0)] = Field(description="Axial stiffness of one rod.")
    angle: Angle = Field(description="From the grain to the rods, anticlockwise.")
    spacing: Size = Field(description="Between the rods, along the grain.")
    rows: int = Field(1, ge=1, le=1000, description="Rods side by side in the thickness.")
    gamma: Annotated[Number, Field(gt=0, le=1)] = Field(1.0, description="The factor on EA for slip; 1 if glued in.")

    @field_validator("angle")
    @classmethod
    def _crosses_the_grain(cls, angle: float) -> float:
        if min(angle % 180, -angle % 180) < 5:
            raise ValueError(f"rods at {angle:g} degrees have no spacing along the grain; model them as `rods`")
        return angle


class PlaneSection(Layered):
    """Surface cells in the x-y plane."""

    reinforcement: tuple[Reinforcement, ...] = Field((), description="Families of rods, smeared over the cells.")
    grain: Direction = Field(0.0, description="Degrees from x, a vector, { centre = [x, y] } or { along = curve }.")

    @model_validator(mode="after")
    def _layers_fit(self) -> Self:
        if self.layers and (self.reinforcement or self.type == "plane_strain"):
            raise ValueError("layers are for plane stress without smeared reinforcement")
        return self


class PlaneStress(PlaneSection):
    """A slab that is free to change its thickness, such as a beam seen from the side."""

    type: Literal["plane_stress"] = "plane_stress"


class PlaneStrain(PlaneSection):
    """A slice of a long body that cannot change its thickness. Loads are those on the slice."""

    type: Literal["plane_strain"] = "plane_strain"
    thickness: Size | None = Field(1.0, description="Of the slice.")


class Solid(Section):
    """Volume cells."""

    type: Literal["solid"] = "solid"
    material: Name = Field(description="A name under `materials`.")
    grain: Direction = Field(
        0.0, description="A vector, { centre = [x, y, z], axis = [x, y, z] } or { along = curve }."
    )
    across: Direction | None = Field(
        None, description="The second material axis lies nearest to this; by default level, or radial around a centre."
    )


AnySection = Annotated[Section, by_type(PlaneStress, PlaneStrain, Solid, Shell, Beam, Bar)]
