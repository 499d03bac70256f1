"""The inputs of moisture transport."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import AfterValidator, Field, PlainValidator, StrictBool, model_validator

from timberfem import limits
from timberfem.inputs import units
from timberfem.inputs.definition import Input, Measured, Number, at_most, check_count
from timberfem.inputs.formula import Formula
from timberfem.materials.moisture import BASE, DRIEST, EXPONENT, SURFACE_RATE, WETTEST, SurfaceLaw
from timberfem.model.parts.base_analysis import BaseAnalysis
from timberfem.model.parts.loads import MAIN
from timberfem.model.parts.places import Name, On


def moisture_content(value: Any) -> float:
    """A moisture content within the range of the diffusion law."""
    moisture = units.MOISTURE.parse(value)
    if not DRIEST <= moisture <= WETTEST:
        hint = f"; it is in per cent, so write {100 * moisture:g}" if DRIEST <= 100 * moisture <= WETTEST else ""
        raise ValueError(f"{moisture:g} % is outside the range of the diffusion law, {DRIEST:g} to {WETTEST:g} %{hint}")
    return moisture


def _initial(value: Any) -> float | Formula:
    return Formula.model_validate(value) if isinstance(value, dict | Formula) else moisture_content(value)


AnyClimate: TypeAlias = float | tuple[tuple[float, float], ...]


def check_order(times: Sequence[float]) -> None:
    for before, time in pairwise([0.0, *times]):
        if time < before:
            raise ValueError(f"times count from 0 and must not fall, but {time:g} follows {before:g}")


def check_end(times: Sequence[float] | None, days: float) -> None:
    if times and times[-1] > days * (1 + 1e-12):
        raise ValueError(f"times go up to {times[-1]:g}, beyond days = {days:g}")


def over_time(
    read: Callable[[Any], float], what: str, check: Callable[[Sequence[float]], None] = check_order
) -> PlainValidator:
    """Marks a field as one value, or as rows of a time and a value. `check` gets each time with the two before it."""

    def table(value: Any) -> AnyClimate:
        if isinstance(value, str | dict) or not hasattr(value, "__len__"):
            return read(value)
        if not len(value):
            raise ValueError(f"is an empty table; give a {what}, or rows of [days, {what}]")
        check_count(value, limits.ROWS)
        rows: list[tuple[float, float]] = []
        faults = []
        for number, row in enumerate(value, 1):
            try:
                if isinstance(row, str | dict) or not hasattr(row, "__len__") or len(row) != 2:
                    raise ValueError(f"must be a pair [days, {what}], got {row!r:.80}")
                own = (units.TIME.parse(row[0]), read(row[1]))
                check([time for time, _ in (*rows[-2:], own)])
                rows.append(own)
            except ValueError as error:
                faults.append(f"row {number}: {error}")
        if faults:
            raise ValueError("\n".join(faults))
        return tuple(rows)

    return PlainValidator(table)


Moisture = Annotated[float, Measured(units.MOISTURE), AfterValidator(moisture_content)]
InitialMoisture = Annotated[float | Formula, PlainValidator(_initial)]
Climate = Annotated[AnyClimate, over_time(moisture_content, "moisture")]
Days = Annotated[float, Measured(units.TIME), Field(gt=0, le=1e6)]


class Diffusivity(Input):
    """D = base exp(exponent u), with the moisture u in per cent. A plain number is a constant diffusivity."""

    base: Annotated[float, Measured(units.DIFFUSIVITY), Field(ge=1e-6, le=1e6)] = Field(
        BASE, description="The diffusivity at no moisture."
    )
    exponent: Number = Field(EXPONENT, description="Per point of moisture.")

    @model_validator(mode="before")
    @classmethod
    def _number_means_constant(cls, values: Any) -> Any:
        return values if isinstance(values, dict | Diffusivity) else {"base": values, "exponent": 0}

    @model_validator(mode="after")
    def _per_point(self) -> Self:
        if abs(self.exponent) > 0.15:
            raise ValueError(
                f"exponent must be -0.15 to 0.15 per point of moisture, got {self.exponent:g}; "
                "for a law in the moisture as a fraction, divide its exponent by 100"
            )
        return self


class Exposure(Input):
    """A climate, and how a surface follows it."""

    equilibrium_moisture: Climate = Field(
        description="What the climate brings timber to, in per cent; or rows of [days, per cent], linear in between."
    )
    surface_rate: Annotated[float, Measured(units.RATE), Field(ge=1e-6, le=1e6)] = Field(
        SURFACE_RATE, description="The surface approaches equilibrium as du/dt = surface_rate (u_eq - u)."
    )
    held: StrictBool = Field(False, description="Hold the surface at equilibrium, in place of a surface_rate.")

    @model_validator(mode="after")
    def _one_law(self) -> Self:
        if self.held and "surface_rate" in self.model_fields_set:
            raise ValueError("give either surface_rate or held = true, not both")
        return self

    @property
    def _climate(self) -> tuple[tuple[float, float], ...]:
        given = self.equilibrium_moisture
        return given if isinstance(given, tuple) else ((0.0, given),)

    def _surface_law(self) -> SurfaceLaw:
        return SurfaceLaw(self._climate, None if self.held else self.surface_rate)


class Surface(Exposure):
    """Edges, or faces of a solid, that are open to a climate. All others are sealed."""

    on: On | None = Field(None, description="Its edges or faces; by default the whole outline, with that of any holes.")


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
        check_end(self.times, self.days)
        return self
