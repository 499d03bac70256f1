"""Rods and screws in the timber."""

from typing import Annotated, Any

from pydantic import Field, PlainValidator, StrictBool

from timberfem.inputs import units
from timberfem.inputs.definition import Force, Size
from timberfem.model.parts import laws
from timberfem.model.parts.loads import MAIN
from timberfem.model.parts.places import Name, Straight


def _bond(value: Any) -> float | laws.SpringLaw:
    if laws.is_law(value):
        return laws.read_law(value, laws.PER_LENGTH)
    if (stiffness := units.LINE_STIFFNESS.parse(value)) < 0:
        raise ValueError(f"must be greater than or equal to 0, got {value!r}")
    return stiffness


class Rod(Straight):
    """A straight rod that need not follow the mesh. It carries axial force only, and follows the timber sideways.

    Its ends are selected as NAME.start and NAME.end.
    """

    EA: Annotated[Force, Field(gt=0)] = Field(description="Axial stiffness; for a screw, that of its core.")
    bond: Annotated[float | laws.SpringLaw, PlainValidator(_bond)] | None = Field(
        None, description="Force per slip and length of rod, in N/mm per mm, or a law. Omitted means rigid."
    )
    diameter: Size | None = Field(None, description="Needed in solids. It also turns the bond force into a stress.")
    anchored: StrictBool = Field(False, description="Both ends are fixed to the timber, so that they do not slip.")
    prestress: Force = Field(0.0, description="The force in it before the timber yields to it; tension is positive.")
    case: Name = Field(MAIN, description="The load case of its prestress.")
