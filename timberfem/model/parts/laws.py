"""The nonlinear laws of springs, joints and bond."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from timberfem.inputs import units
from timberfem.inputs.definition import Input, Number, listed

_Positive = Annotated[Number, Field(gt=0)]
_NotNegative = Annotated[Number, Field(ge=0)]

# For each law, the keys that it needs and those that it may have.
_KEYS = {
    "tension_only": ({"stiffness"}, {"gap"}),
    "compression_only": ({"stiffness"}, {"gap"}),
    "gap": ({"stiffness", "gap"}, set()),
    "multilinear": ({"backbone"}, {"unloading", "side", "gap", "opposite_stiffness", "unloading_stiffness"}),
    "elastic_plastic": ({"stiffness", "capacity"}, {"hardening_stiffness"}),
    "crushing": ({"stiffness", "capacity"}, {"hardening_stiffness", "side", "gap"}),
    "brittle": ({"stiffness", "capacity"}, {"side", "gap", "opposite_stiffness"}),
    "pinched": ({"backbone", "pinching"}, {"gap", "unloading_stiffness"}),
}


class LawUnits(NamedTuple):
    stretch: units.Quantity
    force: units.Quantity
    stiffness: units.Quantity


AT_POINTS = LawUnits(units.LENGTH, units.FORCE, units.STIFFNESS)
PER_LENGTH = LawUnits(units.LENGTH, units.FORCE_PER_LENGTH, units.LINE_STIFFNESS)
PER_AREA = LawUnits(units.LENGTH, units.STRESS, units.AREA_STIFFNESS)
TURNING = LawUnits(units.ROTATION, units.MOMENT, units.ROTATIONAL_STIFFNESS)
TURNING_SPREAD = LawUnits(units.ROTATION, units.NUMBER, units.NUMBER)


class SpringLaw(Input):
    """Stands wherever a stiffness does. Forces count per length or area if that stiffness would."""

    law: Literal[
        "tension_only", "compression_only", "gap", "multilinear", "elastic_plastic", "crushing", "brittle", "pinched"
    ] = Field(description="Its kind, which decides the other keys.")
    stiffness: _Positive | None = Field(None, description="The slope while it is elastic.")
    capacity: _Positive | None = Field(None, description="The force at which it yields, crushes or breaks.")
    hardening_stiffness: _NotNegative = Field(0.0, description="The stiffness beyond the capacity.")
    backbone: tuple[tuple[Number, Number], ...] | None = Field(
        None, description="Pairs of stretch and force, level after the last; or, in Python, results with a `curve`."
    )
    unloading: Literal["elastic", "secant", "crushing", "plastic"] = Field(
        "elastic", description="Along the curve; towards the origin; to zero, leaving a gap; or on to the other side."
    )
    side: Literal["both", "tension", "compression"] | None = Field(
        None, description="Where it acts: by default on both sides, but crushing in compression."
    )
    gap: _NotNegative = Field(0.0, description="The play on each side before it acts.")
    opposite_stiffness: _NotNegative = Field(0.0, description="On the side where the law does not act.")
    unloading_stiffness: _Positive | None = Field(None, description="By default the curve's steepest slope.")
    pinching: Annotated[Number, Field(ge=0, lt=1)] | None = Field(
        None, description="The force while it slips back, as a share of the largest one so far."
    )

    @model_validator(mode="before")
    @classmethod
    def _points_of_curve(cls, values: Any) -> Any:
        if isinstance(values, Mapping) and "backbone" in values:
            if isinstance(values["backbone"], str):
                raise ValueError(
                    "backbone: a law reads no file. Give pairs of stretch and force, such as [[1.5, '4 kN'], "
                    "[8, '6 kN']], or in Python the results of a detail"
                )
            return {**values, "backbone": backbone_points(values["backbone"])}
        return values

    @model_validator(mode="after")
    def _fits_its_law(self) -> Self:
        needed, optional = _KEYS[self.law]
        if missing := sorted(key for key in needed if key not in self.model_fields_set or getattr(self, key) is None):
            raise ValueError(f"the law {self.law!r} needs {' and '.join(missing)}")
        if extra := sorted(self.model_fields_set - needed - optional - {"law"}):
            raise ValueError(f"the law {self.law!r} takes no {extra[0]}, only {', '.join(sorted(needed | optional))}")
        if self.stiffness is not None and self.hardening_stiffness >= self.stiffness:
            raise ValueError("hardening_stiffness must be less than stiffness")
        if self.opposite_stiffness and self.side in (None, "both"):
            raise ValueError("opposite_stiffness needs side = 'tension' or 'compression'")
        if self.backbone is not None:
            self._check_points(self.backbone)
        return self

    def _check_points(self, points: tuple[tuple[float, float], ...]) -> None:
        pieces = list(pairwise([(0.0, 0.0), *points]))
        if any(b[0] <= a[0] or b[1] < 0 for a, b in pieces) or not any(force for _, force in points):
            raise ValueError("backbone: stretches must rise from above 0, and forces be positive, whichever the side")
        slopes = [(b[1] - a[1]) / (b[0] - a[0]) for a, b in pieces]
        if self.unloading_stiffness is not None and self.unloading_stiffness < max(slopes) * (1 - 1e-9):
            raise ValueError(f"unloading_stiffness must be at least the curve's steepest slope, {max(slopes):.6g}")
        if self.unloading == "plastic" and (
            self.gap
            or self.side not in (None, "both")
            or self.unloading_stiffness
            or max(slopes) > slopes[0] * (1 + 1e-3)
        ):
            raise ValueError(
                "unloading = 'plastic' acts on both sides from the start, and its first slope must be the steepest. "
                "Otherwise use 'crushing', or the law 'pinched'"
            )
        secants = [force / stretch for stretch, force in points]
        if self.unloading == "secant" and any(b > a * (1 + 1e-9) for a, b in pairwise(secants)):
            raise ValueError("unloading = 'secant' needs a curve whose force over stretch never rises")


def backbone_points(value: Any) -> Any:
    """Pairs of stretch and force without the origin. Of a detail's results, its `curve`; of cycles, their envelope."""
    if isinstance(value, Mapping):
        curve = value.get("curve", value)
        columns: list[Any] = [
            listed(curve.get(key, [])) if isinstance(curve, Mapping) else [] for key in ("slip", "force")
        ]
        if not 0 < len(columns[0]) == len(columns[1]):
            raise ValueError("backbone: must be pairs of stretch and force, or a result whose curve has slip and force")
        pairs, value = [tuple(map(units.NUMBER.parse, pair)) for pair in zip(*columns, strict=True)], []
        farthest, reached = max((slip for slip, _ in pairs), key=abs, default=0), 0.0
        for slip, force in pairs:
            if slip * farthest > 0 and abs(slip) > reached + 1e-9 * abs(farthest):
                value.append((reached := abs(slip), abs(force)))
    value = value.tolist() if hasattr(value, "tolist") else value
    starts_at_origin = isinstance(value, list | tuple) and value and value[0] in ([0, 0], (0, 0))
    return value[1:] if starts_at_origin else value


def is_law(value: Any) -> bool:
    return isinstance(value, SpringLaw) or (isinstance(value, Mapping) and "formula" not in value)


def read_law(value: Any, own: LawUnits) -> SpringLaw:
    """A law whose values may carry the units of the place where it stands."""
    if isinstance(value, SpringLaw):
        return value
    stiffnesses = ("stiffness", "hardening_stiffness", "opposite_stiffness", "unloading_stiffness")
    values = dict(value)
    for key, quantity in (
        {"capacity": own.force, "gap": own.stretch} | dict.fromkeys(stiffnesses, own.stiffness)
    ).items():
        if isinstance(values.get(key), str):
            values[key] = quantity.parse(values[key])
    points = values.get("backbone")
    if isinstance(points, list | tuple) and all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in points):
        values["backbone"] = [(own.stretch.parse(stretch), own.force.parse(force)) for stretch, force in points]
    return SpringLaw.model_validate(values)
