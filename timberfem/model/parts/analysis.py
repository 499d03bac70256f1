"""The kind of analysis, and its options."""

from typing import Annotated, Literal

from pydantic import Field

from timberfem.inputs.definition import Force, Moment, Point, by_type
from timberfem.model.parts.base_analysis import BaseAnalysis
from timberfem.model.parts.creep import CreepAnalysis
from timberfem.model.parts.eigen import BucklingAnalysis, ModalAnalysis
from timberfem.model.parts.moisture import MoistureAnalysis
from timberfem.model.parts.nonlinear import NonlinearAnalysis
from timberfem.model.parts.places import Name


class LinearAnalysis(BaseAnalysis):
    """Linear statics."""

    type: Literal["linear"] = "linear"


class SectionAnalysis(BaseAnalysis):
    """Shear and torsion of a beam whose cross-section is the mesh. The beam and its grain run along z."""

    type: Literal["section"] = "section"
    shear: tuple[Force, Force] = Field((0.0, 0.0), description="The shear force along x and y.")
    shear_at: Point | None = Field(None, description="A point on the shear force's line; by default the shear centre.")
    torque: Moment = Field(0.0, description="Anticlockwise.")
    reference: Name | None = Field(
        None, description="The material to which several are transformed; by default that of the first section."
    )


_TYPES = (
    LinearAnalysis,
    NonlinearAnalysis,
    SectionAnalysis,
    MoistureAnalysis,
    CreepAnalysis,
    BucklingAnalysis,
    ModalAnalysis,
)
AnyAnalysis = Annotated[BaseAnalysis, by_type(*_TYPES, default="linear")]
