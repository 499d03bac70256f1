"""The load at which a beam splits from a hole."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from timberfem.design import holes
from timberfem.design.internal.arguments import range_messages
from timberfem.details.common import fracturing
from timberfem.details.common.base import DetailResults, assume_defaults
from timberfem.details.common.fracturing import Fracturing, Reading, Rods
from timberfem.inputs.definition import Angle, Force, Length, Moment, Size
from timberfem.inputs.notes import Notes
from timberfem.materials import code_factors
from timberfem.materials.constants import Constants
from timberfem.materials.material import Material
from timberfem.output.records import Record
from timberfem.output.text import bullets, figure, section, table

if TYPE_CHECKING:
    from timberfem.details.hole.model import HoleModel

_GAIN = 2.2  # 1.5³ would be 3.4, but one unstructured mesh is not the refinement of another
_CORNER_RADIUS = 15.0  # mm: the least that the German annex allows


class Hole(Fracturing):
    """A round hole, or a rectangular one with rounded corners. One crack runs along the grain from its rim."""

    _command: ClassVar[str] = "hole"
    _not_checked: ClassVar[tuple[str, ...]] = (
        "bending and shear of the net section",
        "the distances to supports, loads, ends and other holes",
        "the rods' own resistance",
        "drying cracks and moisture stresses",
        "fire",
    )

    width: Size = Field(description="Width of the beam.")
    depth: Size = Field(description="Depth of the beam.")
    diameter: Size | None = Field(None, description="Of a round hole.")
    hole_depth: Size | None = Field(None, description="Of a rectangular hole.")
    hole_length: Size | None = Field(None, description="Of a rectangular hole.")
    corner_radius: Size | None = Field(None, description="Of a rectangular hole; by default 15 mm.")
    offset: Length = Field(0.0, description="From the beam's axis up to the hole's centre.")
    shear: Force = Field(0.0, description="At the hole's centre; positive next to a left support.")
    moment: Moment | None = Field(None, description="At the hole's centre; positive stretches the lower edge.")
    support_distance: Annotated[Length, Field(ge=0)] | None = Field(
        None, description="From the support's reaction to the centre; the moment is then shear times this."
    )
    axial_force: Force = Field(0.0, description="On the beam's axis; tension is positive.")
    crack_length: Size | None = Field(None, description="A parameter of the method; by default the material's x0.")
    crack_angle: Angle | None = Field(
        None, description="Fixes the crack's start: the rim's normal there, anticlockwise from the beam's axis."
    )
    rods: Rods | None = Field(None, description="Screws or glued-in rods on both sides of the hole.")
    service_class: Literal[1, 2, 3] = Field(1, description="For the code's check.")
    duration: code_factors.Duration = Field("medium", description="Of the load, for the code's check.")

    @model_validator(mode="after")
    def _can_exist(self) -> Self:
        rectangle = [value is not None for value in (self.hole_depth, self.hole_length, self.corner_radius)]
        if any(rectangle) if self.diameter is not None else not all(rectangle[:2]):
            raise ValueError("give either diameter, or hole_depth and hole_length")
        depth, length, radius = self._sizes
        name = "hole_depth" if self.diameter is None else "diameter"
        if (self.depth - depth) / 2 - abs(self.offset) < 0.02 * self.depth:
            raise ValueError(
                f"{name} = {depth:g} mm and offset = {self.offset:g} mm leave next to no timber beside the hole"
            )
        if not self.depth / 500 <= radius <= min(depth, length) / 2 or length > 10 * self.depth:
            raise ValueError(
                f"{name if self.diameter else 'corner_radius'} must give a radius from {self.depth / 500:g} mm to half "
                "the hole's size, and hole_length be at most 10 depths; check the units"
            )
        if self.crack_length is not None and not self.depth / 2000 <= self.crack_length <= 10 * self.depth:
            raise ValueError(f"crack_length must be {self.depth / 2000:g} to {10 * self.depth:g} mm")
        if self.rods is not None and not self.depth / 1000 <= self.rods.distance <= 3 * self.depth:
            raise ValueError(f"rods.distance must be at least {self.depth / 1000:g} and at most {3 * self.depth:g} mm")
        if self.crack_angle is not None and not 1 <= min(self.crack_angle % 180, -self.crack_angle % 180) <= 80:
            raise ValueError("crack_angle must lie 1 to 80 degrees off the beam's axis, such as 45 or 225")
        if (self.moment is None) == (self.support_distance is None) and (self.shear or self.moment is not None):
            raise ValueError("give either support_distance or the moment at the centre (moment = 0 if there is none)")
        if not any(self._forces.values()):
            raise ValueError("nothing loads the hole; give shear, moment or axial_force")
        return self

    def solve(self) -> DetailResults:
        notes = Notes()
        material = self._fracturing_timber(notes)
        if self.diameter is None and self.corner_radius is None:
            notes.assume("corner_radius", self._sizes[2], "mm", "default")
        model, other_forces = self._governing(material, notes)
        crack_length, reading = model.crack_length, self._reading
        solved = self._refined(model, reading, _GAIN, notes)
        entries = fracturing.crack_entries(solved, reading)
        entries["failure"] = {name: entries["load_factor"] * force for name, force in self._forces.items()}
        entries |= {"crack_angle": model.angle % 360, "crack_start": model.start(model.angle)}
        if self.growth or self.rods:
            shares = (0.5, 2, 4, 8) if self.rods is None else (0.1, 0.25, 0.5, 0.75, 1.5)
            others = [replace(model, crack_length=share * crack_length) for share in shares]
            lengths = [own.crack_length for own in others if own.crack_length < 4 * self.depth and own.clear_of_rods]
            entries |= fracturing.growth_entries(
                lambda own: replace(model, crack_length=own), lengths, crack_length, entries["load_factor"]
            )
        entries["formulas"] = self._code(fracturing.for_the_code(material, notes), notes)
        if self.rods is not None:
            force = max([*fracturing.rod_force(solved.results), *other_forces], default=0.0)
            entries["rods"] = {"force": force, "code_force": entries["formulas"]["force"]}
            notes.warn(*fracturing.rod_doubts(self, model.beyond_rods, self.rods.distance, entries["mode2_share"]))
        if self.crack_angle is None and abs(model.angle % 180 - 90) < 11:
            notes.warn(
                "the weakest crack lies at the limit of the search, where it only peels the rim: check the stresses "
                "along the grain there, which probably govern"
            )
        notes.warn(*fracturing.closing_doubts(entries["crack_state"]))
        notes.warn("the method was not calibrated against tests on holes, and its load depends on crack_length")
        return DetailResults(self, entries, notes, solved)

    def _governing(self, material: Material, notes: Notes) -> tuple["HoleModel", list[float]]:
        """The model with the crack that fails first, and the forces in the rods for the cracks at other corners."""
        from timberfem.details.hole.model import HoleModel

        short = self.crack_length
        if short is None or (self.rods is not None and self.crack_angle is None):
            short = fracturing.with_clear_strengths(material, notes)[1]
        length = self.crack_length or (short if self.rods is None else self._sizes[2] + 3 * self.rods.distance)
        if self.crack_length is None:
            source = "the material's length x0" if self.rods is None else "default: well past the rods"
            notes.assume("crack_length", length, "mm", source)
        hole = (*self._sizes, self.offset, short, self.crack_angle or 45)
        plain = HoleModel(self.width, self.depth, *hole, material, self._forces, self.criterion, None)
        angles = plain.starts() if self.crack_angle is None else [self.crack_angle]
        # Rods hardly move the place where a crack starts, and a crack that has started stays on its line.
        rods = self.rods and self.rods._complete(notes)
        models = [replace(plain, angle=angle, crack_length=length, rods=rods) for angle in angles]
        if rods is None or len(models) == 1:
            return models[0], []
        tried = [model.at_level(1).solve() for model in models]
        first = min(range(len(models)), key=lambda index: fracturing.load_factor(tried[index], self._reading))
        return models[first], [force for own in tried if own is not tried[first] for force in fracturing.rod_force(own)]

    @property
    def _reading(self) -> Reading:
        return "mean_energy" if self.rods is None else "tip"

    @property
    def _sizes(self) -> tuple[float, float, float]:
        """The hole's depth, length and radius."""
        if self.diameter is not None:
            return self.diameter, self.diameter, self.diameter / 2
        assert self.hole_depth is not None and self.hole_length is not None
        return (
            self.hole_depth,
            self.hole_length,
            self.corner_radius or min(_CORNER_RADIUS, self.hole_depth / 2, self.hole_length / 2),
        )

    @property
    def _forces(self) -> dict[str, float]:
        moment = self.shear * (self.support_distance or 0) if self.moment is None else self.moment
        return {"shear": self.shear, "moment": moment, "axial_force": self.axial_force}

    def _code(self, timber: Constants, notes: Notes) -> dict[str, Any]:
        depth, length, _ = self._sizes
        hole: dict[str, Any] = {
            "shape": "rectangular" if self.diameter is None else "round",
            "depth": self.depth,
            "hole_depth": depth,
            "offset": self.offset,
        }
        at_edge = abs(self._forces["moment"]) + math.fabs(self.shear) * length / 2
        record: dict[str, Any] = {
            "force": holes.tension_force(**hole, shear=self.shear, moment=at_edge),
            "utilisation": None,
        }
        remarks = ["the rule knows no axial force"] * bool(self.axial_force)
        if self.rods is not None:
            return record | {"notes": [*remarks, "the rods are designed for the whole force"]}
        if timber.product is None or (strength := timber.get("f_t90")) is None:
            return record | {"notes": [*remarks, "the resistance needs a grade, or the material's f_t90 and product"]}
        assume_defaults(notes, self, "duration", "service_class", source="default, for the code's check only")
        strength = code_factors.design_strength(
            characteristic=strength,
            product=timber.product,
            service_class=self.service_class,
            duration=self.duration,
            annex="DE",
        )
        with range_messages() as messages:
            resistance = holes.resistance(**hole, width=self.width, hole_length=length, f_t90=strength)
        return record | {
            "design_resistance": resistance,
            "utilisation": record["force"] / resistance,
            "notes": remarks + messages,
        }

    def _summary(self, results: Record) -> list[str]:
        (depth, length, _), code = self._sizes, results.formulas
        size = f"{depth:g} mm round" if self.diameter else f"{length:g} x {depth:g} mm"
        x, y = results.crack_start
        rows = [
            (
                "it starts",
                f"at {results.crack_angle:.0f} degrees: x = {x:.0f} mm from the centre, y = {y:.0f} mm from the axis",
            )
        ]
        if "rods" in results:
            rows.append(
                ("force in the rods", f"{figure(results.rods.force / 1e3, 'kN')} on one side, under the given loads")
            )
        rule = [("force across the grain", figure(code.force / 1e3, "kN"))]
        if code.utilisation is not None:
            rule.append(("utilisation", f"{code.utilisation:.2f} if the loads are design values"))
        return [
            f"Hole: {size} in {self.width:g} x {self.depth:g} mm; at its centre {fracturing.forces_text(self._forces)}",
            *fracturing.crack_lines(results, fracturing.forces_text(self._forces, results.load_factor), rows),
            *section(
                "DIN 1052 and the German annex (not checked against their text)", table(rule) + bullets(code.notes)
            ),
        ]
