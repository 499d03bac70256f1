"""The inputs that all details of a simply supported roof beam share."""

from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import Field, model_validator

from timberfem.design.internal.arguments import range_messages
from timberfem.design.internal.roof_geometry import RoofGeometry, Shape
from timberfem.details.common.base import Meshed, TimberDetail
from timberfem.errors import InputError
from timberfem.inputs import units
from timberfem.inputs.definition import Angle, Measured, Moment, Size

_Slope = Annotated[Angle, Field(ge=0, le=60)]
_STOCKIEST, _MOST_SLENDER = 2, 500  # span over depth


class RoofOutline(Meshed, TimberDetail):
    """Shape, timber and loads of a roof beam on two supports. The grain follows the soffit."""

    shape: Shape = Field(description="A curved beam has a concentric top edge, and a pitched_cambered one a ridge.")
    span: Size = Field(description="Between the supports, on plan.")
    width: Size = Field(description="Width of the beam.")
    support_depth: Size = Field(description="Vertical depth at the support; for mono_pitch, at the shallow one.")
    soffit_slope: _Slope | None = Field(None, description="Of the straight part of the soffit, if that has an arc.")
    top_slope: _Slope | None = Field(None, description="Of the straight part of the top edge.")
    apex_depth: Size | None = Field(None, description="In place of top_slope; for mono_pitch, at the deep end.")
    radius: Size | None = Field(None, description="Of the soffit's arc.")
    line_load: Annotated[float, Measured(units.FORCE_PER_LENGTH)] = Field(
        0.0, description="On the top edge, per length on plan; positive is downwards. No self-weight is added."
    )
    end_moment: Moment = Field(0.0, description="At both ends; positive stretches the soffit.")

    @model_validator(mode="after")
    def _outline_can_exist(self) -> Self:
        try:
            geometry = self._geometry
        except InputError as error:
            raise ValueError(str(error)) from None
        if self.span < _STOCKIEST * geometry.apex_depth:
            raise ValueError(
                f"span = {self.span:g} mm is less than {_STOCKIEST} times the apex_depth of {geometry.apex_depth:.6g} "
                "mm, which makes no beam; check the slopes and the units"
            )
        if self.span > _MOST_SLENDER * self.support_depth:
            raise ValueError(
                f"support_depth = {self.support_depth:g} mm is less than 1/{_MOST_SLENDER} of span = {self.span:g} mm; "
                "check the units"
            )
        if not (self.line_load or self.end_moment):
            raise ValueError("nothing loads the beam; give line_load or end_moment")
        return self

    @property
    def _geometry(self) -> RoofGeometry:
        names = ("shape", "span", "support_depth", "soffit_slope", "top_slope", "apex_depth", "radius")
        with range_messages():  # `_unit_doubts` speaks of sizes
            return RoofGeometry.of(**{name: getattr(self, name) for name in names})

    def _unit_doubts(self) -> Iterator[str]:
        if self.radius is not None and self.radius < self._geometry.apex_depth:
            yield f"radius = {self.radius:g} mm is less than the depth"
        if 0 < abs(self.end_moment) < 1e-2 * self.width * self.support_depth**2 / 600:
            yield f"end_moment is only {self.end_moment:g} Nmm. Give a unit if another is meant, such as '150 kNm'"

    def _headline(self) -> str:
        """The shape, sizes and loads in one line."""
        loads = [f"q = {self.line_load:g} kN/m"] * bool(self.line_load)
        loads += [f"end moments {self.end_moment / 1e6:g} kNm"] * bool(self.end_moment)
        depths = dict.fromkeys(f"{depth:.0f}" for depth in (self.support_depth, self._geometry.apex_depth))
        return (
            f"{self.shape.replace('_', '-')}, span {self.span:g} mm, {self.width:g} x {' to '.join(depths)} mm; "
            + ", ".join(loads)
        )
