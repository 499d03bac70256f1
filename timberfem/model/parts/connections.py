"""Ties, springs and joints."""

import math
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import Field, PlainValidator, ValidationInfo, field_validator, model_validator

from timberfem.inputs import units
from timberfem.inputs.definition import Input
from timberfem.inputs.formula import Formula, Varying
from timberfem.model.parts.directions import Direction, Vector
from timberfem.model.parts.places import Name, On, Placed

Component = Literal["ux", "uy", "uz", "rx", "ry", "rz"]
Per = Literal["point", "length", "area", "total"]
RIGID = "rigid"
JointStiffness: TypeAlias = float | Formula | Literal["rigid"]

_QUANTITIES = {"length": units.LINE_STIFFNESS, "area": units.AREA_STIFFNESS}


class Tie(Input):
    """Makes two places move alike. Nodes are paired by their position within each; a single node leads all others."""

    name: Name | None = Field(None, description="For the force that it carries.")
    between: tuple[On, On]
    components: Annotated[tuple[Component, ...], Field(min_length=1)] | None = Field(
        None, description="By default all that both places have."
    )
    axes: Direction | None = Field(None, description="Its own x axis, as for a support.")
    across: Vector | None = Field(None, description="Its own y axis, in space.")


def _stiffness(value: Any, quantity: units.Quantity) -> Varying:
    if isinstance(value, dict | Formula):
        return Formula.model_validate(value)
    if (number := quantity.parse(value)) < 0:
        raise ValueError(f"a stiffness cannot be negative, got {value!r}")
    return number


class Spring(Placed):
    """Springs or an elastic bed: from `on` or `at` to the ground, or `between` two places that are paired as in a tie.

    Each of ux to rz is the stiffness against that motion.
    """

    name: Name | None = Field(None, description="For its results; by default that of its group.")
    between: tuple[On, On] | None = None
    per: Per | None = Field(
        None,
        description="What a stiffness counts for: each point (N/mm), a length (N/mm per mm), an area (N/mm per mm²), "
        "or the total, spread evenly (N/mm). It is needed for more than a point.",
    )
    ux: Varying | None = None
    uy: Varying | None = None
    uz: Varying | None = None
    rx: Varying | None = None
    ry: Varying | None = None
    rz: Varying | None = None
    axes: Direction | None = Field(None, description="Its own x axis, as for a support.")
    across: Vector | None = Field(None, description="Its own y axis, in space.")

    @field_validator("ux", "uy", "uz", "rx", "ry", "rz", mode="plain")
    @classmethod
    def _in_its_unit(cls, value: Any, info: ValidationInfo) -> Varying | None:
        per = info.data.get("per")
        if str(info.field_name).startswith("u"):
            quantity = _QUANTITIES.get(str(per), units.STIFFNESS)
        else:
            quantity = units.NUMBER if per in _QUANTITIES else units.ROTATIONAL_STIFFNESS
        return None if value is None else _stiffness(value, quantity)

    @property
    def acts_everywhere(self) -> bool:
        return self.between is not None

    @property
    def stiffnesses(self) -> dict[str, Varying]:
        values = {name: getattr(self, name) for name in ("ux", "uy", "uz", "rx", "ry", "rz")}
        return {name: value for name, value in values.items() if value}

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.between is not None and (self.on is not None or self.at is not None):
            raise ValueError("give `between` for springs between two places, or `on` or `at` for ones to the ground")
        if not self.stiffnesses:
            raise ValueError("has no stiffness; give any of ux, uy, uz, rx, ry, rz, such as uy = 5000")
        return self


def _joint_stiffness(value: Any) -> JointStiffness:
    if str(value).lower() == RIGID or value == math.inf:
        return "rigid"
    return _stiffness(value, units.LINE_STIFFNESS)


_JointStiffness = Annotated[JointStiffness, PlainValidator(_joint_stiffness)]


class JointZone(Input):
    """A part of a joint with other stiffnesses. Where zones overlap, the later one counts."""

    on: On = Field(description="A curve, or a position such as { x = [0, 1800] }.")
    slip_stiffness: _JointStiffness | None = None
    opening_stiffness: _JointStiffness | None = None


class Joint(Input):
    """A curve of the uncut mesh that the engine opens, and whose faces it joins again."""

    name: Name
    on: On = Field(description="A curve inside the body, along edges of its cells.")
    slip_stiffness: _JointStiffness = Field(description="In N/mm per mm of joint; it may be 0 or 'rigid'.")
    opening_stiffness: _JointStiffness = Field(description="Likewise. It resists closing as much as opening.")
    zones: tuple[JointZone, ...] = ()
