"""Loads."""

import math
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PlainValidator, StrictBool, model_validator

from timberfem.inputs import units
from timberfem.inputs.definition import Force
from timberfem.inputs.formula import Formula, Varying, varying
from timberfem.model.parts.places import Name, Placed

MAIN = "main"
GRAVITY = 9.81  # m/s²


def _components(value: Any) -> Any:
    if isinstance(value, int | float | str | dict | Formula):
        raise ValueError(f"needs a direction: give [x, y], or [x, y, z] in space, as in [0, -5]; got {value!r}")
    return value


_VECTOR, _DIRECTED = Field(min_length=2, max_length=3), BeforeValidator(_components)


def _moment(value: Any) -> float | tuple[float, ...]:
    if isinstance(value, str) or not hasattr(value, "__len__"):
        return units.MOMENT.parse(value)
    if len(value) != 3:
        raise ValueError(f"must be a number or a vector [x, y, z], got {value!r}")
    return tuple(map(units.MOMENT.parse, value))


def _gravity(value: Any) -> bool | tuple[float, ...]:
    if value is True:
        return True
    if not isinstance(value, list | tuple) or len(value) not in (2, 3):
        raise ValueError(f"must be true, or an acceleration in m/s² such as [0, -{GRAVITY}], got {value!r}")
    vector = tuple(map(units.ACCELERATION.parse, value))
    if math.hypot(*vector) > 100 * GRAVITY:
        raise ValueError(f"is in m/s², so {value!r} is far too large; write [0, -{GRAVITY}] or add the unit 'mm/s2'")
    return vector


def _curvature(value: Any) -> Varying | tuple[Varying, ...]:
    def read(one: Any) -> Varying:
        return Formula.model_validate(one) if isinstance(one, dict | Formula) else units.CURVATURE.parse(one)

    if not isinstance(value, list | tuple):
        return read(value)
    if len(value) not in (2, 3):
        raise ValueError(f"must be one value, or a list [x, y] or [x, y, xy], got {value!r}")
    return tuple(map(read, value))


class Load(Placed):
    """One kind of load on one place."""

    force: Annotated[tuple[Force, ...], _VECTOR, _DIRECTED] | None = Field(
        None, description="The total, spread evenly, as [x, y] or [x, y, z]."
    )
    moment: Annotated[float | tuple[float, ...], PlainValidator(_moment)] | None = Field(
        None, description="The total, anticlockwise. On edges and cells it becomes a linear distribution of force."
    )
    line_load: Annotated[tuple[Annotated[Varying, varying(units.FORCE_PER_LENGTH)], ...], _VECTOR, _DIRECTED] | None = (
        Field(None, description="Force per length of an edge or beam, as a vector.")
    )
    traction: Annotated[tuple[Annotated[Varying, varying(units.STRESS)], ...], _VECTOR, _DIRECTED] | None = Field(
        None, description="Force per area, as a vector: of the face that an edge stands for, or of cells."
    )
    pressure: Annotated[Varying, varying(units.STRESS)] | None = Field(None, description="Against the outward normal.")
    gravity: Annotated[bool | tuple[float, ...], PlainValidator(_gravity)] | None = Field(
        None, description="Self-weight: true for 9.81 m/s² downwards, or the acceleration in m/s²."
    )
    moisture_change: Annotated[Varying, varying(units.MOISTURE)] | None = Field(
        None, description="In percentage points; negative for drying."
    )
    curvature: Annotated[Varying | tuple[Varying, ...], PlainValidator(_curvature)] | None = Field(
        None, description="At which it would be free of stress: [x, y] or [x, y, xy] for shells, one value for beams."
    )
    on_plan: StrictBool = Field(False, description="Count a distributed load per horizontal length or area.")
    case: Name = Field(MAIN, description="The load case.")

    @property
    def _kind(self) -> str:
        return self._kinds()[0]

    @property
    def _acts_everywhere(self) -> bool:
        return self.gravity is not None or self._is_strain

    @property
    def _is_strain(self) -> bool:
        return self.moisture_change is not None or self.curvature is not None

    def _kinds(self) -> list[str]:
        return [kind for kind in _KINDS if getattr(self, kind) is not None]

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if len(kinds := self._kinds()) != 1:
            found = f"this one has {' and '.join(kinds)}" if kinds else "this one has none"
            raise ValueError(f"a load has exactly one of {', '.join(_KINDS)}; {found}")
        if self.at is not None and self._kind not in ("force", "moment"):
            raise ValueError(f"{self._kind} is spread over edges or cells, so it needs `on` in place of `at`")
        if self.on_plan and (self._kind == "moment" or self._acts_everywhere):
            raise ValueError(f"on_plan has no meaning for {self._kind}")
        return self


_KINDS = ("force", "moment", "line_load", "traction", "pressure", "gravity", "moisture_change", "curvature")
