"""The kind of analysis, and its options."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from timberfem import limits
from timberfem.inputs.definition import Force, Moment, Number, Point, at_most, spelled, suggestion
from timberfem.model.parts.base_analysis import BaseAnalysis
from timberfem.model.parts.creep import CreepAnalysis
from timberfem.model.parts.eigen import BucklingAnalysis, ModalAnalysis
from timberfem.model.parts.loads import MAIN
from timberfem.model.parts.moisture import Days, Diffusivity, InitialMoisture, Surface
from timberfem.model.parts.nonlinear import NonlinearAnalysis
from timberfem.model.parts.places import Name, On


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


class MoistureAnalysis(BaseAnalysis):
    """Moisture over time and, if the model has supports, the stresses that it causes together with the loads."""

    type: Literal["moisture"] = "moisture"
    days: Days = Field(description="How long it runs.")
    times: Annotated[tuple[Days, ...], Field(min_length=1), at_most(limits.STEPS)] | None = Field(
        None, description="When to give results besides the end; by default after each tenth of the time."
    )
    initial_moisture: InitialMoisture = Field(description="In per cent, or a formula. It causes no strain.")
    surfaces: tuple[Surface, ...] = Field(description="Where moisture enters and leaves.")
    on: On | None = Field(None, description="The cells that take up moisture; by default all. The others are tight.")
    diffusivity: Diffusivity = Field(default_factory=Diffusivity, description="Across the grain.")
    along_grain: Annotated[Number, Field(ge=1e-3, le=1e3)] = Field(
        1.0, description="The diffusivity along the grain over that across it."
    )
    tolerance: Annotated[Number, Field(ge=1e-7, le=0.1)] = Field(
        1e-3, description="The error allowed in a time step, in points of moisture."
    )
    case: Name = Field(MAIN, description="The load case in which shrinkage and swelling act.")

    @property
    def _load_cases(self) -> tuple[str, ...]:
        return (self.case,)

    @property
    def _output_times(self) -> list[float]:
        times = self.times or [self.days * tenth / 10 for tenth in range(1, 10)]
        return [*(time for time in times if time < self.days * (1 - 1e-12)), self.days]

    @model_validator(mode="after")
    def _times_fit(self) -> Self:
        for before, time in pairwise(self.times or ()):
            if time <= before:
                raise ValueError(f"times must rise, but {time:g} follows {before:g}")
        if self.times and self.times[-1] > self.days * (1 + 1e-12):
            raise ValueError(f"times go up to {self.times[-1]:g}, beyond days = {self.days:g}")
        return self


_TYPES: dict[str, type[BaseAnalysis]] = {
    "linear": LinearAnalysis,
    "nonlinear": NonlinearAnalysis,
    "section": SectionAnalysis,
    "moisture": MoistureAnalysis,
    "creep": CreepAnalysis,
    "buckling": BucklingAnalysis,
    "modal": ModalAnalysis,
}


def _analysis(value: Any) -> BaseAnalysis:
    if isinstance(value, BaseAnalysis):
        return value
    if not isinstance(value, dict):
        raise ValueError(f"must be a table of keys and values, got {value!r:.80}")
    name = spelled(value.get("type", "linear"), _TYPES)
    if not isinstance(name, str) or name not in _TYPES:
        raise ValueError(f"unknown type {name!r}; {suggestion(str(name), _TYPES, 'types')}")
    return _TYPES[name].model_validate(value)


AnyAnalysis = Annotated[BaseAnalysis, PlainValidator(_analysis)]
