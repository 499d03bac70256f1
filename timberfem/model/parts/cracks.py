"""Cracks."""

from typing import Annotated, Self

from pydantic import Field, StrictBool, model_validator

from timberfem.design.fracture import FractureCriterion
from timberfem.inputs.definition import Input, Number
from timberfem.model.parts.connections import JointZone
from timberfem.model.parts.places import Name, On


class Crack(Input):
    """A curve of the uncut mesh that the engine opens, to give its mean energy release rates and load factor."""

    name: Name = Field(description="For its results.")
    on: On = Field(description="A curve inside the body, along edges of its cells.")
    contact: StrictBool = Field(False, description="Keep the faces from passing through each other.")
    friction: Annotated[Number, Field(ge=0, le=2)] = Field(0.0, description="Coulomb's coefficient, with contact.")
    criterion: FractureCriterion = Field(
        "total", description="total (GI + GII = GIc), linear, quadratic or wu. A closed crack grows at GIIc in each."
    )
    springs: tuple[JointZone, ...] = Field((), description="Stretches of it that are bridged, as the zones of a joint.")

    @model_validator(mode="after")
    def _friction_needs_contact(self) -> Self:
        if self.friction and not self.contact:
            raise ValueError("friction needs contact = true")
        return self
