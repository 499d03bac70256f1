"""The inputs of a creep analysis."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import Field, PlainValidator, model_validator

from timberfem import limits
from timberfem.inputs import units
from timberfem.inputs.definition import Input, Measured, Number, at_most
from timberfem.model.parts.base_analysis import BaseAnalysis
from timberfem.model.parts.loads import MAIN
from timberfem.model.parts.moisture import Days, check_end, check_order, over_time
from timberfem.model.parts.places import Name

STANDARD_MOISTURE = 12.0  # per cent: what the constants of the grades hold for
_DRIEST, _WETTEST = 2.0, 30.0

Table: TypeAlias = tuple[tuple[float, float], ...]

_KEYS = {
    "standard_solid": ("k_def", "time"),
    "chain": ("compliances", "times"),
    "burgers": ("k_def", "time", "flow_time"),
    "maxwell": ("flow_time",),
    "root": ("k_def", "rate"),
    "power": ("factor", "exponent"),
    "toratti": (),
}


def _moisture(value: Any) -> float:
    moisture = units.MOISTURE.parse(value)
    if 0 < moisture < 1:
        raise ValueError(f"is in per cent, so write {100 * moisture:g} for {moisture:g}")
    if not _DRIEST <= moisture <= _WETTEST:
        raise ValueError(
            f"must be {_DRIEST:g} to {_WETTEST:g} %, got {moisture:g}; water beyond {_WETTEST:g} % changes nothing"
        )
    return moisture


def _check_order(times: Sequence[float]) -> None:
    check_order(times)
    for first, third in zip(times, times[2:], strict=False):
        if first == third:
            raise ValueError(f"a time is listed twice for a jump, but {first:g} is listed three times")


_Time = Annotated[float, Measured(units.TIME), Field(gt=0)]
_Positive = Annotated[Number, Field(gt=0)]


class Creep(Input):
    """A material's creep coefficient phi(t): under a constant stress, its strain is 1 + phi times the elastic one."""

    law: Literal["standard_solid", "chain", "burgers", "maxwell", "root", "power", "toratti"] | None = Field(
        None, description="By default a chain if there are compliances, and else the standard solid."
    )
    k_def: Annotated[Number, Field(gt=0, le=100)] | None = Field(None, description="The final creep coefficient.")
    time: _Time | None = Field(None, description="After this, 63 % of k_def is reached.")
    compliances: Annotated[tuple[Number, ...], Field(min_length=1)] | None = Field(
        None, description="The final creep coefficient of each Kelvin body."
    )
    times: tuple[_Time, ...] | None = Field(None, description="The retardation time of each Kelvin body.")
    flow_time: _Time | None = Field(None, description="In this time, viscous flow adds 1 to the creep coefficient.")
    rate: _Positive | None = Field(None, description="In k_def (1 - exp(-rate sqrt(days))).")
    factor: _Positive | None = Field(None, description="In factor days^exponent.")
    exponent: Annotated[Number, Field(gt=0, le=1)] | None = Field(None, description="In factor days^exponent.")
    reference_moisture: Annotated[float, PlainValidator(_moisture)] = Field(
        STANDARD_MOISTURE, description="For Toratti's law: the moisture at which the material has its stiffnesses."
    )

    @property
    def _kind(self) -> str:
        return self.law or ("standard_solid" if self.compliances is None and self.times is None else "chain")

    @model_validator(mode="before")
    @classmethod
    def _name_means_law(cls, values: Any) -> Any:
        return {"law": values} if isinstance(values, str) else values

    @model_validator(mode="after")
    def _keys_fit(self) -> Self:
        kind, given = self._kind, self.given().keys() - {"law"}
        allowed = _KEYS[kind] or ("reference_moisture",)
        if missing := [key for key in _KEYS[kind] if key not in given]:
            raise ValueError(f"the law {kind!r} needs {' and '.join(missing)}")
        if extra := sorted(given - set(allowed)):
            raise ValueError(f"the law {kind!r} takes no {extra[0]}, only {', '.join(allowed)}")
        return self


class CreepAnalysis(BaseAnalysis):
    """Creep and relaxation under loads and a moisture that change over time."""

    type: Literal["creep"] = "creep"
    days: Days = Field(description="How long it runs.")
    laws: dict[Name, Creep] = Field(min_length=1, description="By material. All others stay elastic.")
    factors: dict[Name, Annotated[float | Table, over_time(units.NUMBER.parse, "factor", _check_order)]] = Field(
        {},
        description="By load case, rows of [days, factor]: 0 before the first, linear in between and constant after "
        "the last. A time listed twice is a jump. By default 1 from day 0.",
    )
    moisture: Annotated[float | Table, over_time(_moisture, "moisture", _check_order)] = Field(
        STANDARD_MOISTURE, description="Of the whole model in per cent, or rows of [days, per cent]."
    )
    case: Name = Field(MAIN, description="The load case in which shrinkage and swelling act.")
    times: (
        Annotated[tuple[Annotated[float, Measured(units.TIME)], ...], Field(min_length=1), at_most(limits.STEPS)] | None
    ) = Field(
        None,
        description="When to give results besides the end; listed twice, before and after a jump. By default on days "
        "0, 1, 10, 100 and so on, and at every row of `factors`.",
    )
    tolerance: Annotated[Number, Field(ge=1e-6, le=0.01)] = Field(
        3e-4, description="The error allowed in a time step, as a share of the largest stress and strain."
    )

    @property
    def _load_cases(self) -> tuple[str, ...]:
        return (self.case,) if self._swells else ()

    @property
    def _swells(self) -> bool:
        return isinstance(self.moisture, tuple) and len({moisture for _, moisture in self.moisture}) > 1

    @model_validator(mode="after")
    def _times_fit(self) -> Self:
        try:
            _check_order(self.times or ())
        except ValueError as error:
            raise ValueError(f"times: {error}") from None
        check_end(self.times, self.days)
        return self
