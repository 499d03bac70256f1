"""A laterally loaded screw: its load-slip curve with hinges and rope effect, beside the yield model."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from timberfem.arrays import Floats
from timberfem.design import screws
from timberfem.design.internal.arguments import range_messages
from timberfem.design.screws.properties import screw_arguments
from timberfem.details.common.base import DetailResults, Meshed, assume_defaults, model_warnings
from timberfem.details.screw import formulas as screw_formulas
from timberfem.details.screw.joint import Joint, lay_out
from timberfem.details.screw.members import Member, Rules
from timberfem.details.screw.summary import summary
from timberfem.errors import InputError
from timberfem.inputs import units
from timberfem.inputs.definition import Force, Length, Measured, Moment, Number, PositiveStress, Size
from timberfem.inputs.notes import Notes
from timberfem.output.records import Record

if TYPE_CHECKING:
    from timberfem.model.model import Model
    from timberfem.model.results.results import Results

_FRICTION = 0.25
_STEP = 0.5  # mm of slip, at most
_LEAST_YIELD_STRESS = 5.0  # MPa: what a steel screw stays below if its moment in Nm is taken for Nmm
_MOST_ELEMENTS = 5000
_SPRING_KEYS = ("embedment_stiffness", "embedment_capacity", "withdrawal_stiffness", "withdrawal_capacity")
# The engine's warnings that do not apply: the error is estimated, the carriers take moments, and screws are short.
_OF_THE_MODEL = ("coarse bed", "link at a distance", "small mesh")

_Diameter = Annotated[Length, Field(ge=1, le=100)]


class Screw(Meshed):
    """One screw, square to the shear planes of a joint that slips. Forces are for the whole screw."""

    _command: ClassVar[str] = "screw"
    _not_checked: ClassVar[tuple[str, ...]] = (
        "splitting, spacings and groups of screws",
        "rupture of the screw, and softening in withdrawal",
        "the steel plate",
        "reversed loads",
        "partial factors",
    )

    diameter: _Diameter = Field(description="The outer one, of the thread.")
    core_diameter: _Diameter = Field(description="At the root of the thread.")
    members: Annotated[tuple[Member, ...], Field(min_length=1, max_length=3)] = Field(
        description="From the head on: [{length = 80, density = 420}, ...]. Three are in double shear."
    )
    yield_moment: Annotated[Moment, Field(gt=0)] | None = Field(None, description="Of the screw, as declared.")
    tensile_strength: PositiveStress | None = Field(None, description="Of its steel, in place of yield_moment.")
    E: Annotated[PositiveStress, Field(ge=2500, le=1e6)] = Field(210e3, description="Young's modulus of the screw.")
    plate: Literal["thin", "thick", "central"] | None = Field(
        None, description="A steel plate in place of the first member, or a central one between two members."
    )
    both_sides: bool = Field(False, description="A second such plate at the tip, for double shear.")
    gap: Annotated[Length, Field(ge=0)] = Field(0.0, description="The free length of screw at each shear plane.")
    head_stiffness: Annotated[float, Measured(units.STIFFNESS), Field(gt=0)] | None = Field(
        None, description="Of an axial spring under the head. Without it the head is free, unless a plate holds it."
    )
    head_capacity: Annotated[Force, Field(gt=0)] | None = Field(None, description="At which the head pulls through.")
    slip: Annotated[Length, Field(ge=1e-3, le=100)] = Field(15.0, description="Where the curve ends.")
    friction: Annotated[Number, Field(ge=0, le=1)] | None = Field(
        None, description="Between the members; by default 0.25, or 0 with a gap."
    )
    large_rotations: bool = Field(True, description="Without them there is no rope effect.")
    embedment_model: Literal["blass_mean", "blass_k", "eta", "eta_predrilled", "ec5"] = Field(
        "blass_mean", description="Gives f_h from a density. All but the first are characteristic."
    )
    foundation_model: Literal["slip_modulus", "eta", "bejtka", "bejtka_variant"] = Field(
        "slip_modulus", description="Gives k from a density: so as to meet K_ser, or as a much softer c_h."
    )
    mesh_size: Size | None = Field(None, description="Fixes the mesh: the length of the screw's elements.")

    @model_validator(mode="after")
    def _can_exist(self) -> Self:
        try:
            screw_arguments(diameter=self.diameter, core_diameter=self.core_diameter)
        except InputError as error:
            raise ValueError(str(error)) from None
        if (self.yield_moment is None) == (self.tensile_strength is None):
            raise ValueError("give either yield_moment or tensile_strength")
        if self.yield_moment is not None and 6 * self.yield_moment / self.core_diameter**3 < _LEAST_YIELD_STRESS:
            raise ValueError(
                f"yield_moment = {self.yield_moment:g} Nmm is far too small for this core. "
                f"If it is in Nm, write '{self.yield_moment:g} Nm'"
            )
        if (self.head_stiffness is None) != (self.head_capacity is None):
            raise ValueError("a head spring needs both head_stiffness and head_capacity")
        if self.both_sides and self.plate not in ("thin", "thick"):
            raise ValueError("both_sides needs a thin or a thick plate")
        count = len(self.members)
        if self.plate is None and count == 1:
            raise ValueError("members: a joint needs two or three, or one and a plate")
        if self.plate == "central" and count != 2:
            raise ValueError(f"members: a central plate lies between two, got {count}")
        if self.plate in ("thin", "thick") and count != 1:
            raise ValueError(f"members: a {self.plate} plate takes the place of the first, so give one, not {count}")
        lengths = [own.length or 0.0 for member in self.members for own in member.layers or (member,)]
        if min(*lengths, self.gap or 1) < 0.1 or sum(lengths) + self.gap > 500 * self.core_diameter:
            raise ValueError("lengths and gaps must be 0.1 mm or more, and at most 500 cores in all; check the units")
        if self.mesh_size is not None and self.mesh_size < (least := sum(lengths) / _MOST_ELEMENTS):
            raise ValueError(f"mesh_size must be at least {least:g} mm, got {self.mesh_size:g}")
        return self

    def solve(self) -> DetailResults:
        from timberfem.details.common.refinement import Refinement
        from timberfem.details.screw import model as models  # brings the engine with it
        from timberfem.details.screw import reading

        notes = Notes()
        joint, friction = self._joint(notes), self._friction(notes)
        slips = models.landings(self.slip)

        def model(size: float, step: float = _STEP) -> "Model":
            return models.screw_model(joint, size, slips, step * min(self.slip / 5, 1), self.large_rotations)

        def headline(results: "Results") -> Any:
            """The curve where every model has a point, and at its end also V and H."""
            curve = reading.load_slip(joint, results.cases.main, friction)
            passed = np.interp(slips, curve["slip"], curve["force"])
            return np.append(passed, [curve["shear"][-1], curve["axial_force"][-1]])

        def floors(results: "Results") -> Any:
            return np.append(np.zeros(len(slips) + 1), headline(results)[-2])

        coarsest = min(self.core_diameter / 2.6, joint.elastic_length / 6)
        coarsest = max(coarsest, 8 * joint.length / _MOST_ELEMENTS)
        refinement = Refinement(lambda level: model(coarsest / 2**level, 2 * _STEP / 2**level), headline, 2, 4, floors)
        solved = refinement.solve(self, model, notes)
        case = solved.results.cases.main
        curve = reading.load_slip(joint, case, friction)
        entries: dict[str, Any] = {key: curve[key][-1] for key in ("force", "shear", "axial_force")}
        plain = models.without_rope(solved.model).solve().cases.main if self.large_rotations else case
        without = float(reading.shear(joint, plain.reactions))
        elastic = models.elastic_model(joint, coarsest / 4).solve().cases.main
        along = reading.along(joint, case)
        entries |= {
            "stiffness": float(reading.shear(joint, elastic.reactions)),
            "shear_planes": joint.shear_planes,
            "mode": reading.matching_mode(joint, plain),
            "hinges": reading.hinges(joint, case),
            "rope_effect": {
                "force_without": without,
                "slope": entries["shear"] - without if self.large_rotations else 0.0,
                "friction": entries["force"] - entries["shear"],
            },
            "layers": {
                own.name: {"start": own.start, "end": own.end}
                | {key: getattr(own.bedding, key) for key in _SPRING_KEYS}
                for own in joint.stretches
            },
        }
        entries |= {"formulas": self._formulas(joint, entries), "curve": curve, "along": along}
        notes.warn(*self._doubts_of_inputs(joint, friction), *self._doubts(joint, entries, along))
        notes.warn(*model_warnings(solved.results, *_OF_THE_MODEL))
        return DetailResults(self, entries, notes, solved)

    @property
    def _rules(self) -> Rules:
        models = self.embedment_model, self.foundation_model
        return Rules(self.diameter, self.core_diameter, self.E, *models, self.large_rotations)

    def _joint(self, notes: Notes) -> Joint:
        assume_defaults(notes, self, "E", "slip", "large_rotations")
        order: list[Member | None] = list(self.members)
        if self.plate:
            order.insert(self.plate == "central", None)
        with range_messages() as messages:
            parts = lay_out(order + [None] * self.both_sides, self.gap, self._rules, notes)
            if (moment := self.yield_moment) is None:
                assert self.tensile_strength is not None
                d_ef = self._rules.bearing_diameter("ec5")
                moment = float(screws.yield_moment(effective_diameter=d_ef, tensile_strength=self.tensile_strength))
                notes.assume("yield_moment", moment, "Nmm", "0.3 f_u d_ef^2.6, of EN 1995-1-1")
        notes.warn(*messages)
        head = (self.head_stiffness, self.head_capacity) if self.head_stiffness and self.head_capacity else None
        return Joint(parts, self.plate, self.core_diameter, moment, self.E, head, self.tensile_strength or math.inf)

    def _friction(self, notes: Notes) -> float:
        if self.friction is not None:
            return self.friction
        friction, source = (0.0, "the members do not touch") if self.gap else (_FRICTION, "gives F_ax / 4 of the code")
        if self.large_rotations:
            notes.assume("friction", friction, "", source)
        return friction

    def _formulas(self, joint: Joint, results: dict[str, Any]) -> dict[str, Any]:
        found = screw_formulas.formulas(joint, self._rules)
        tension, in_mode_f = results["axial_force"], not self.plate and found.get("johansen", {}).get("mode") == "f"
        if in_mode_f and tension > 0:
            found["second_order_shear"] = screw_formulas.second_order_shear(joint, self.diameter, tension, self.slip)
        return found

    def _doubts_of_inputs(self, joint: Joint, friction: float) -> Iterator[str]:
        if not 150 <= joint.yield_stress <= 2500:
            yield f"the yield moment means a yield stress of {joint.yield_stress:.3g} MPa in the core; check its unit"
        for own in joint.stretches:
            if not 1 <= (strength := own.bedding.embedment_capacity / self.diameter) <= 200:
                yield f"{own.name} has an embedment strength of {strength:.3g} MPa; capacities count per mm of screw"
        woods = [wood for own in joint.stretches if (wood := own.bedding.timber) and not own.bedding.curve]
        if self.embedment_model != "ec5" and any(wood.load_to_grain + wood.axis_to_grain > 90 for wood in woods):
            yield f"the embedment model {self.embedment_model} takes no account of load_to_grain"
        if self.foundation_model == "slip_modulus" and any(wood.axis_to_grain < 90 for wood in woods):
            yield "K_ser takes no account of axis_to_grain; foundation_model = 'eta' does"
        if self.large_rotations and not screw_formulas.anchorage(joint):
            yield "nothing holds the screw along its axis on one side of a shear plane, which so has no rope effect"
        elif self.large_rotations and self.gap:
            touching = ", and friction that something in it is pressed" if friction else ""
            yield f"the rope effect presumes that the gap cannot close{touching}"
        if not self.large_rotations and (self.friction or joint.head):
            yield "without large rotations there is no axial force, so friction and a head spring have no effect"

    def _doubts(self, joint: Joint, results: dict[str, Any], along: dict[str, Floats]) -> Iterator[str]:
        pure, without = results["formulas"].get("johansen"), results["rope_effect"]["force_without"]
        if pure and without < 0.98 * pure["capacity"]:
            yield (
                f"without its rope effect the joint has reached {100 * without / pure['capacity']:.0f} % of Johansen's "
                "capacity at this slip, so its hinges and mode may yet change"
            )
        turn = np.degrees(np.abs(along["rotation"]).max())
        if self.slip > 15 or (self.large_rotations and turn > 35):
            yield (
                f"the screw turns by {turn:.0f} degrees at {self.slip:g} mm. The springs keep their directions, "
                "which is meant for up to 15 mm and about 35 degrees"
            )
        if (share := along["N"].max() / joint.tensile_capacity) > 0.8:
            yield f"the screw's tension is {100 * share:.0f} % of what its core carries: it may break before this slip"

    def _summary(self, results: Record) -> list[str]:
        return summary(self, results)
