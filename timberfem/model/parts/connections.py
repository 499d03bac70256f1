"""Ties, springs and joints."""

import math
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import Field, PlainValidator, ValidationInfo, field_validator, model_validator

from timberfem.inputs import units
from timberfem.inputs.definition import Input, Measured, Number, PositiveStress
from timberfem.inputs.formula import Formula
from timberfem.model.parts import laws
from timberfem.model.parts.directions import Direction, Vector
from timberfem.model.parts.places import Name, On, Placed

Component = Literal["ux", "uy", "uz", "rx", "ry", "rz"]
Per = Literal["point", "length", "area", "total"]
RIGID = "rigid"
Stiffness: TypeAlias = float | Formula | laws.SpringLaw
JointStiffness: TypeAlias = Stiffness | Literal["rigid"]

_SPREAD = {"length": laws.PER_LENGTH, "area": laws.PER_AREA}


class Tie(Input):
    """Makes two places move alike. Nodes are paired by their position within each; a single node leads all others."""

    name: Name | None = Field(None, description="For the force that it carries.")
    between: tuple[On, On] = Field(description="The two places.")
    components: Annotated[tuple[Component, ...], Field(min_length=1)] | None = Field(
        None, description="By default all that both places have."
    )
    axes: Direction | None = Field(None, description="Its own x axis, as for a support.")
    across: Vector | None = Field(None, description="Its own y axis, in space.")


def _stiffness(value: Any, own: laws.LawUnits) -> Stiffness:
    if laws.is_law(value):
        return laws.read_law(value, own)
    if isinstance(value, dict | Formula):
        return Formula.model_validate(value)
    if (number := own.stiffness.parse(value)) < 0:
        raise ValueError(f"a stiffness cannot be negative, got {value!r}")
    return number


class Spring(Placed):
    """Springs or an elastic bed: from `on` or `at` to the ground, or `between` two places that are paired as in a tie.

    Each of ux to rz is the stiffness against that motion, or a law. Between two places, the stretch is the
    motion of the second less that of the first.
    """

    name: Name | None = Field(None, description="For its results; by default that of its group.")
    between: tuple[On, On] | None = Field(None, description="Two places, in place of `on` or `at`.")
    per: Per | None = Field(
        None,
        description="What a stiffness counts for: each point (N/mm), a length (N/mm per mm), an area (N/mm per mm²), "
        "or the total, spread evenly (N/mm). It is needed for more than a point.",
    )
    ux: Stiffness | None = Field(None, description="The stiffness along that axis, or a law.")
    uy: Stiffness | None = Field(None, description="The stiffness along that axis, or a law.")
    uz: Stiffness | None = Field(None, description="The stiffness along that axis, or a law.")
    rx: Stiffness | None = Field(None, description="The stiffness about that axis, per radian, or a law.")
    ry: Stiffness | None = Field(None, description="The stiffness about that axis, per radian, or a law.")
    rz: Stiffness | None = Field(None, description="The stiffness about that axis, per radian, or a law.")
    axes: Direction | None = Field(None, description="Its own x axis, as for a support.")
    across: Vector | None = Field(None, description="Its own y axis, in space.")
    friction: Annotated[Number, Field(ge=0, le=2)] = Field(
        0.0, description="Coulomb's coefficient on the force of its one law, against sliding square to that."
    )
    stick_stiffness: float | None = Field(None, description="Before it slides; by default that of the law.")

    @field_validator("stick_stiffness", mode="plain")
    @classmethod
    def _like_a_stiffness(cls, value: Any, info: ValidationInfo) -> float | None:
        own = _SPREAD.get(str(info.data.get("per")), laws.AT_POINTS)
        if value is not None and (value := own.stiffness.parse(value)) <= 0:
            raise ValueError(f"must be greater than 0, got {value!r}")
        return value

    @field_validator("ux", "uy", "uz", "rx", "ry", "rz", mode="plain")
    @classmethod
    def _in_its_unit(cls, value: Any, info: ValidationInfo) -> Stiffness | None:
        per = info.data.get("per")
        if str(info.field_name).startswith("u"):
            own = _SPREAD.get(str(per), laws.AT_POINTS)
        else:
            own = laws.TURNING_SPREAD if per in _SPREAD else laws.TURNING
        return None if value is None else _stiffness(value, own)

    @property
    def _acts_everywhere(self) -> bool:
        return self.between is not None

    @property
    def _stiffnesses(self) -> dict[str, Stiffness]:
        values = {name: getattr(self, name) for name in ("ux", "uy", "uz", "rx", "ry", "rz")}
        return {name: value for name, value in values.items() if value}

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.between is not None and (self.on is not None or self.at is not None):
            raise ValueError("give `between` for springs between two places, or `on` or `at` for ones to the ground")
        if not self._stiffnesses:
            raise ValueError("has no stiffness; give any of ux, uy, uz, rx, ry, rz, such as uy = 5000")
        pressing = [value for name, value in self._stiffnesses.items() if name.startswith("u")]
        if self.friction and (
            len(pressing) != 1 or not isinstance(pressing[0], laws.SpringLaw) or pressing[0].opposite_stiffness
        ):
            raise ValueError(
                "friction needs just one of ux, uy and uz, with a law whose force is a pressure, such as "
                "'compression_only' or 'crushing', and with no opposite_stiffness"
            )
        if self.stick_stiffness is not None and "friction" not in self.model_fields_set:
            raise ValueError("stick_stiffness goes with friction")
        return self


def _joint_stiffness(value: Any) -> JointStiffness:
    if str(value).lower() == RIGID or value == math.inf:
        return "rigid"
    return _stiffness(value, laws.PER_LENGTH)


_JointStiffness = Annotated[JointStiffness, PlainValidator(_joint_stiffness)]


class JointZone(Input):
    """A part of a joint with other stiffnesses. Where zones overlap, the later one counts."""

    on: On = Field(description="A curve, or a position such as { x = [0, 1800] }.")
    slip_stiffness: _JointStiffness | None = Field(None, description="In place of the joint's own.")
    opening_stiffness: _JointStiffness | None = Field(None, description="In place of the joint's own.")


class Cohesive(Input):
    """A cohesive zone that softens linearly. What is not given here comes from the material's own values."""

    f_t90: PositiveStress | None = Field(None, description="Mean tensile strength of clear wood; about 3 for spruce.")
    f_v: PositiveStress | None = Field(None, description="Mean shear strength of clear wood; about 9 for spruce.")
    GIc: Annotated[float, Measured(units.FRACTURE_ENERGY), Field(gt=0)] | None = Field(
        None, description="In every mode."
    )


class Joint(Input):
    """A curve of the uncut mesh that the engine opens, and whose faces it joins again."""

    name: Name = Field(description="For its results.")
    on: On = Field(description="A curve inside the body, along edges of its cells.")
    slip_stiffness: _JointStiffness | None = Field(None, description="In N/mm per mm of joint; it may be 0 or 'rigid'.")
    opening_stiffness: _JointStiffness | None = Field(
        None, description="Likewise. It resists closing as much as opening."
    )
    zones: tuple[JointZone, ...] = Field((), description="Parts with other stiffnesses.")
    cohesive: Cohesive | None = Field(None, description="In place of the stiffnesses, for a nonlinear analysis.")

    @field_validator("cohesive", mode="before")
    @classmethod
    def _true_means_the_material_s(cls, value: Any) -> Any:
        return {} if value is True else None if value is False else value

    @model_validator(mode="after")
    def _says_how_it_holds(self) -> Self:
        given = [key for key in ("slip_stiffness", "opening_stiffness") if getattr(self, key) is not None]
        if self.cohesive is not None and (given or self.zones):
            raise ValueError("cohesive takes the place of the stiffnesses and zones")
        for key in ("slip_stiffness", "opening_stiffness") if self.cohesive is None else ():
            if key not in given:
                raise ValueError(f"{key}: is missing")
        return self
