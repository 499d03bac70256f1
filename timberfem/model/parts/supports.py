"""Supports and rigid bodies."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from timberfem.inputs import units
from timberfem.inputs.definition import Input, Point
from timberfem.inputs.formula import Varying, varying
from timberfem.model.parts.directions import Direction, Vector
from timberfem.model.parts.loads import MAIN
from timberfem.model.parts.places import Name, On, Placed

Displacement = Annotated[Varying, varying(units.LENGTH)]
Rotation = Annotated[Varying, varying(units.ROTATION)]


class Support(Placed):
    """Holds the components that are given. A value other than 0 is imposed in one load case, and is 0 in the others."""

    name: Name | None = Field(None, description="For its reaction; by default that of its group.")
    ux: Displacement | None = Field(None, description="The displacement along that axis; 0 holds it.")
    uy: Displacement | None = Field(None, description="The displacement along that axis; 0 holds it.")
    uz: Displacement | None = Field(None, description="The displacement along that axis; 0 holds it.")
    rx: Rotation | None = Field(None, description="The rotation about that axis; 0 holds it.")
    ry: Rotation | None = Field(None, description="The rotation about that axis; 0 holds it.")
    rz: Rotation | None = Field(None, description="The rotation about that axis; 0 holds it.")
    axes: Direction | None = Field(
        None,
        description="Its own x axis: degrees or a vector; or { centre = [x, y] }, for ux radial and uy tangential.",
    )
    across: Vector | None = Field(None, description="Its own y axis, in space; by default a level one.")
    case: Name = Field(MAIN, description="The load case in which its values are imposed.")

    @property
    def _held(self) -> dict[str, Varying]:
        values = {name: getattr(self, name) for name in ("ux", "uy", "uz", "rx", "ry", "rz")}
        return {name: value for name, value in values.items() if value is not None}

    @model_validator(mode="after")
    def _holds_something(self) -> Self:
        if not self._held:
            raise ValueError("holds nothing; give any of ux, uy, uz, rx, ry, rz, such as uy = 0")
        return self


class Rigid(Input):
    """Ties nodes to a new point, with which they move as one rigid body. The point is selected by `name`."""

    name: Name = Field(description="Selects the new point, like a group's name.")
    on: On = Field(description="The nodes that are tied.")
    at: Point = Field(description="Where the new point lies.")
    normal: Vector | None = Field(
        None, description="In space: rigid only in the plane with this normal, like a thin rib, and free out of it."
    )
