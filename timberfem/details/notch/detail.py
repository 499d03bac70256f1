"""The failure load of a notched beam, by the two-model method of Vogl (2023) and beyond it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, StrictBool, model_validator

from timberfem.design import notches
from timberfem.details.common import fracturing
from timberfem.details.common.base import MATERIAL
from timberfem.details.common.fracturing import Fracturing, Reading, Rods
from timberfem.details.notch import formulas as notch_formulas
from timberfem.details.notch.surface import NotchResults, energy_matrices, unit_cases
from timberfem.errors import InputError
from timberfem.inputs.definition import Angle, Force, Length, Moment, Number, Size
from timberfem.inputs.notes import Notes
from timberfem.materials import code_factors
from timberfem.materials.constants import Constants
from timberfem.materials.material import Material
from timberfem.output.records import Record
from timberfem.output.text import figure

if TYPE_CHECKING:
    from timberfem.details.notch.model import Submodel

_PROPORTIONS = 2000  # no length of the notch may be this much smaller than its depth
_GAIN = 2.6  # 1.6³ would be 4.1; cell counts are whole numbers, so a level gains about 3, and at worst 2
# The first step takes about 0.7 % off the tip's error. The corner's error has the other sign, and may hide that.
_LEAST_CHANGE = 0.0025
_LENGTHS = (1 / 40, 1 / 10, 1 / 5, 1 / 2, 1)  # of the net depth: the cracks of the growth curve


class Notch(Fracturing):
    """A notch under any moment, axial force and shear. The crack runs along the grain from its corner."""

    _command: ClassVar[str] = "notch"
    _not_checked: ClassVar[tuple[str, ...]] = (
        "bending and shear of the net section",
        "bearing at the support",
        "lateral buckling",
        "drying cracks and moisture stresses",
        "fire",
    )

    width: Size = Field(description="Width of the beam.")
    depth: Size = Field(description="Full depth of the beam.")
    net_depth: Size = Field(description="The depth that remains at the notch.")
    shear: Force = Field(0.0, description="Shear force at the corner. A support under the notch gives a positive one.")
    support_distance: Annotated[Length, Field(ge=0)] | None = Field(
        None, description="From the support's reaction to the corner; the moment is then shear times this."
    )
    moment: Moment | None = Field(
        None, description="At the corner, about the centre of the net section; positive stretches the notched edge."
    )
    axial_force: Force = Field(0.0, description="At the centre of the net section; tension is positive.")
    crack_length: Size | None = Field(None, description="A parameter of the method; by default net_depth / 20.")
    taper: Annotated[Number, Field(ge=0, le=10)] = Field(0.0, description="Its length over the depth of the notch.")
    grain: Annotated[Angle, Field(ge=-45, le=45)] = Field(
        0.0, description="Positive leads the crack into the net depth."
    )
    method: Literal["mean_energy", "initial_crack", "mean_stress"] = Field(
        "mean_energy", description="The mean release rate over crack_length; that at its tip; or the mean stresses."
    )
    existing_crack: Size | None = Field(None, description="The length of a crack that already runs from the corner.")
    friction: Annotated[Number, Field(ge=0, le=1)] = Field(
        0.0, description="Between the faces, where the crack closes."
    )
    rods: Rods | None = Field(None, description="Screws or glued-in rods across the crack.")
    surface: StrictBool = Field(False, description="Also give the matrices of the M-N-V failure surface.")
    service_class: Literal[1, 2, 3] = Field(1, description="For the check to EN 1995-1-1.")
    duration: code_factors.Duration = Field("medium", description="Of the load, for the check to EN 1995-1-1.")

    @model_validator(mode="after")
    def _can_exist(self) -> Self:
        if self.net_depth >= self.depth:
            raise ValueError(
                f"net_depth, the depth that remains at the notch, must be less than depth = {self.depth:g} mm, "
                f"got {self.net_depth:g} mm"
            )
        least = self.depth / _PROPORTIONS
        if min(self.net_depth / 20, self.depth - self.net_depth) < least:
            part = "notch" if 2 * self.net_depth > self.depth else "beam"
            raise ValueError(
                f"net_depth = {self.net_depth:g} mm leaves next to no {part} at depth = {self.depth:g} mm; "
                "check the units"
            )
        if self.crack_length is not None and not least <= self.crack_length <= 20 * self.depth:
            raise ValueError(f"crack_length must be {least:g} to {20 * self.depth:g} mm, got {self.crack_length:g}")
        if max(self.existing_crack or 0, self.rods.distance if self.rods else 0) > 20 * self.depth:
            raise ValueError(f"existing_crack and rods.distance must be at most {20 * self.depth:g} mm")
        if self.existing_crack is not None and self.method == "mean_stress":
            raise ValueError("the method 'mean_stress' is for a beam without an existing_crack")
        if self._longest_crack <= 0:
            raise ValueError("grain runs out of the taper's edge, so no crack can follow it from the corner")
        if self.mesh_size is not None and self.mesh_size < 1e-6 * self.depth:
            raise ValueError(f"mesh_size must be at least {1e-6 * self.depth:g} mm, got {self.mesh_size:g}")
        if self.moment is not None and self.support_distance is not None:
            raise ValueError("give either moment or support_distance, not both")
        if self.shear and self.moment is None and self.support_distance is None:
            raise ValueError("give support_distance, or the moment at the corner (moment = 0 if there is none)")
        if not (self.shear or self.moment or self.axial_force):
            raise ValueError("nothing loads the notch; give shear, moment or axial_force")
        return self

    def solve(self) -> NotchResults:
        from timberfem.details.notch.model import Submodel

        notes = Notes()
        own = self._fracturing_timber(notes)
        material, crack_length, reading = self._crack(own, notes)
        if crack_length > (longest := self._longest_crack):
            raise InputError(
                f"grain: at {self.grain:g} degrees a crack must be shorter than {longest:.4g} mm to stay in "
                f"the beam, but it has {crack_length:.4g}"
            )
        rods = self.rods and self.rods._complete(notes)
        shape = {
            "taper": self.taper,
            "grain": self.grain,
            "criterion": self.criterion,
            "friction": self.friction,
            "rods": rods,
        }
        submodel = Submodel(self.width, self.depth, self.net_depth, crack_length, material, **self._forces, **shape)  # type: ignore[arg-type]
        solved = self._refined(submodel, reading, _GAIN, notes, _LEAST_CHANGE)
        entries = fracturing.crack_entries(solved, reading)
        entries["failure"] = {name: entries["load_factor"] * force for name, force in self._forces.items()}
        if self.growth or self.taper or self.rods:
            entries |= self._growth(submodel, entries["load_factor"], notes)
        if self.rods is not None:
            code = notches.reinforcement_force(shear=max(self.shear, 0), depth=self.depth, net_depth=self.net_depth)
            entries["rods"] = {"force": sum(fracturing.rod_force(solved.results), 0.0), "code_force": float(code)}
            near = self.rods.distance
            notes.warn(*fracturing.rod_doubts(self, crack_length - near, near, entries["mode2_share"]))
        if self.surface:
            entries["surface"] = energy_matrices(unit_cases(solved))
        notes.warn(*fracturing.closing_doubts(entries["crack_state"]), *self._doubts(entries["load_factor"]))
        timber = (
            Constants(own, MATERIAL, notes) if self.method == "mean_energy" else fracturing.for_the_code(own, notes)
        )
        entries["gustafsson"] = notch_formulas.gustafsson(self, timber, entries["crack_state"])
        entries["eurocode"] = notch_formulas.eurocode(self, timber, notes)
        return NotchResults(self, entries, notes, solved)

    @property
    def _moment(self) -> float:
        return self.shear * (self.support_distance or 0) if self.moment is None else self.moment

    @property
    def _forces(self) -> dict[str, float]:
        return {"shear": self.shear, "moment": self._moment, "axial_force": self.axial_force}

    @property
    def _longest_crack(self) -> float:
        """That sloped grain leaves room for."""
        slope = math.tan(math.radians(self.grain))
        room = 0.8 * self.net_depth if slope > 0 else (0.9 + self.taper * slope) * (self.depth - self.net_depth)
        return room / abs(math.sin(math.radians(self.grain))) if slope else math.inf

    def _crack(self, material: Material, notes: Notes) -> tuple[Material, float, Reading]:
        """The model's material, the length of its crack, and which of the crack's load factors counts."""
        length, source = self.net_depth / 20, "net_depth / 20, Vogl 2023"
        if self.method != "mean_energy":
            material, x0 = fracturing.with_clear_strengths(
                material, notes, ("f_t90", "f_v")[: 1 + (self.method == "mean_stress")]
            )
            length, source = (x0, "the material's length x0") if self.method == "mean_stress" else (x0 / 2, "x0 / 2")
        passed = self.rods is not None and self.existing_crack is None and self.method == "mean_energy"
        if self.rods is not None and passed:
            length, source = max(self.net_depth / 2, 2 * self.rods.distance), "default: well past the rods"
        if self.crack_length is None:
            notes.assume("crack_length", length, "mm", source)
        length = self.crack_length or length
        if self.existing_crack is not None:  # the mean over a further length is nearly the value at its middle
            return material, self.existing_crack + (length if self.method == "initial_crack" else length / 2), "tip"
        if passed or self.method == "initial_crack":
            return material, length, "tip"
        return material, length, "mean_stress" if self.method == "mean_stress" else "mean_energy"

    def _growth(self, submodel: "Submodel", factor: float, notes: Notes) -> dict[str, Any]:
        lengths = [share * self.net_depth for share in _LENGTHS] + [1.5 * submodel.crack_length]
        if self.rods is not None:
            near = self.rods.distance
            lengths = [length for length in lengths if not 0.6 * near < length < 1.6 * near] + [0.6 * near, 1.6 * near]
        lengths = [length for length in lengths if length <= self._longest_crack]
        entries = fracturing.growth_entries(
            lambda length: replace(submodel, crack_length=length), lengths, submodel.crack_length, factor
        )
        if self.taper:
            growth = entries["growth"]
            factors = [
                f
                for a, f in zip(growth["crack_length"], growth["load_factor"], strict=True)
                if f and a <= max(self.net_depth / 2, submodel.crack_length)
            ]
            notes.warn(
                f"at a taper the answer hangs on crack_length: the load factor runs from {max(factors):.3g} to "
                f"{min(factors):.3g} for cracks up to half the net depth. Do not design with a short crack, and check "
                "the sawn edge too"
            )
        return entries

    def _doubts(self, load_factor: float) -> Iterator[str]:
        if not 0.4 - 1e-9 <= (alpha := self.net_depth / self.depth) <= 0.9 + 1e-9:
            yield f"the method was calibrated for net_depth / depth from 0.4 to 0.9; here it is {alpha:.3g}"
        if not 320 <= self.depth <= 2000:
            yield f"the method was calibrated for depths from 320 to 2000 mm; here it is {self.depth:g} mm"
        if self.grain < -10:
            yield "at this grain a crack may also run from the corner back into the net part, which is not checked"
        if load_factor > 100 and any(0 < abs(value) < 500 for value in (self.shear, self.axial_force)):
            yield "the forces are tiny for this beam. They are in N unless a unit is given, such as '50 kN'"
        if 0 < abs(self.moment or 0) < 1e-2 * self.width * self.net_depth**2 / 600:
            yield f"the moment is only {self.moment:g} Nmm. Give a unit if another is meant, such as '15 kNm'"

    def _summary(self, results: Record) -> list[str]:
        given, rows = fracturing.forces_text(self._forces), []
        if results.method != "mean_energy":
            rows.append(("judged by", "the rates at the tip" if results.method == "tip" else "the mean stresses"))
        if "rods" in results:
            forces = (figure(results.rods[key] / 1e3, "kN") for key in ("force", "code_force"))
            rows.append(
                (
                    "force in the rods",
                    "{} under the given loads; {} by the German annex (not checked against it)".format(*forces),
                )
            )
        return [
            f"Notch: {self.width:g} x {self.depth:g} mm, {self.net_depth:g} mm remaining; at the corner {given}",
            *fracturing.crack_lines(results, fracturing.forces_text(self._forces, results.load_factor), rows),
            *notch_formulas.formula_lines(results),
        ]
