"""Sections for line cells: bars and beams."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from timberfem.inputs import units
from timberfem.inputs.definition import Force, Measured, Point, Size
from timberfem.model.parts.directions import Vector
from timberfem.model.parts.places import Name, Placed
from timberfem.model.parts.section import Section

_Rigidity = Annotated[Force, Field(gt=0)]
_BendingStiffness = Annotated[float, Measured(units.BENDING_STIFFNESS), Field(gt=0)]


def _shear_stiffness(value: Any) -> float | Literal["rigid"]:
    if str(value).lower() == "rigid" or value == math.inf:
        return "rigid"
    if (number := units.FORCE.parse(value)) <= 0:
        raise ValueError(f"must be greater than 0, or 'rigid', got {value!r}")
    return number


_ShearStiffness = Annotated[float | Literal["rigid"], PlainValidator(_shear_stiffness)]


class Member(Section):
    """Line cells. Stiffnesses come from a material and a rectangle or circle, unless they are given."""

    material: Name | None = Field(None, description="A name under `materials`. The grain runs along the member.")
    width: Size | None = Field(None, description="Of a rectangle.")
    depth: Size | None = Field(None, description="Of a rectangle.")
    diameter: Size | None = Field(None, description="Of a circle.")
    area: Annotated[float, Measured(units.AREA), Field(gt=0)] | None = Field(None, description="Of any other shape.")
    EA: _Rigidity | None = Field(None, description="Axial stiffness.")

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        if (self.width is None) != (self.depth is None):
            raise ValueError("a rectangle needs both width and depth")
        if sum(value is not None for value in (self.width, self.diameter, self.area)) > 1:
            raise ValueError("give width and depth, or diameter, or area")
        return self


class Bar(Member):
    """Carries axial force only. It is hinged at every node."""

    type: Literal["bar"] = "bar"


class Hinge(Placed):
    """The beams of a section end in hinges at these nodes."""

    release: Annotated[tuple[Literal["N", "T", "V", "M", "V_lateral", "M_lateral"], ...], Field(min_length=1)] = Field(
        ("M", "M_lateral"), description="What the beams do not pass on. With an offset, moments count about the node."
    )


class Beam(Member):
    """A Timoshenko beam. In a plane model its depth lies in the plane."""

    type: Literal["beam"] = "beam"
    EI: _BendingStiffness | None = Field(None, description="For bending in the plane of the depth.")
    GA: _ShearStiffness | None = Field(None, description="G times the shear area, along the depth; or 'rigid'.")
    EI_lateral: _BendingStiffness | None = Field(None, description="For bending in the plane of the width.")
    GA_lateral: _ShearStiffness | None = Field(None, description="As GA, along the width.")
    GJ: _BendingStiffness | None = Field(None, description="Torsional stiffness.")
    up: Vector | None = Field(None, description="In space, the depth points nearest to this; by default along z.")
    offset: Point | None = Field(None, description="From the nodes to the centroid, in global axes.")
    hinges: tuple[Hinge, ...] = Field((), description="Where its beams end in hinges.")
    large_rotations: bool = Field(False, description="In a plane model: equilibrium holds in the deformed shape.")
    strips: int = Field(40, ge=20, le=400, multiple_of=2, description="Over the depth, if the material is plastic.")
