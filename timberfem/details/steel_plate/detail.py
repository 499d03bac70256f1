"""The dissipative steel plate of Schmidt 2018, ch. 5: its load-slip curve, monotonic or cyclic."""

import math
from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from timberfem.arrays import Floats
from timberfem.design import cycles, steel_plates
from timberfem.design.internal.arguments import range_messages
from timberfem.details.common.base import DetailResults, Meshed, assume_defaults, model_warnings
from timberfem.details.steel_plate.summary import misses, summary
from timberfem.errors import InputError
from timberfem.inputs import units
from timberfem.inputs.definition import (
    Fraction,
    Input,
    Length,
    Measured,
    Number,
    PositiveStress,
    Size,
    listed,
)
from timberfem.inputs.notes import Notes
from timberfem.materials.plasticity_input import Plasticity
from timberfem.output.records import Record

if TYPE_CHECKING:
    from timberfem.model.results.results import Results

_S235 = ((0.0, 321.0), (0.0131, 325.0), (0.0382, 388.0), (0.0627, 436.0), (0.0974, 484.0), (0.1495, 530.0))
_OPENING = 2.0  # mm, in the tests
_ROPE_FROM = 12.0  # mm of slip, at which the plate reaches its tensile strength
_THESIS = "Schmidt 2018, ch. 5"

_Distance = Annotated[Length, Field(ge=0)]
_Friction = Annotated[Number, Field(ge=0, le=1)]
_Scatter = Annotated[Fraction, Field(ge=0, le=0.3)]


class Steel(Input):
    """By default the S235 that Schmidt measured."""

    E: Annotated[PositiveStress, Field(ge=1e4, le=1e6)] = Field(200e3, description="Young's modulus.")
    hardening: Annotated[tuple[tuple[Fraction, PositiveStress], ...], Field(min_length=1)] = Field(
        _S235, description="Pairs of plastic strain, from 0, and true stress; level after the last. It is kinematic."
    )
    tensile_strength: PositiveStress | None = Field(None, description="For the formulas; by default from the curve.")
    scatter: _Scatter = Field(0.132, description="The coefficient of variation of the tensile strength.")
    fracture_strain: Annotated[Number, Field(gt=0, le=3)] = Field(0.797, description="The true strain at fracture.")
    fatigue_exponent: Annotated[Number, Field(ge=-1, le=-0.3)] = Field(-0.6, description="Of Manson and Coffin's law.")

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        try:
            Plasticity(hardening=self.hardening)
        except InputError as error:
            raise ValueError(str(error)) from None
        if not 20 <= self.hardening[0][1] <= self.E / 50:
            raise ValueError(f"hardening: no metal yields at {self.hardening[0][1]:g} MPa; check the unit")
        return self


class SteelPlate(Meshed):
    """A steel plate in slits of two CLT panels, which their slip bends about its weak axis. Forces are per plate."""

    _command: ClassVar[str] = "steel-plate"
    _not_checked: ClassVar[tuple[str, ...]] = (
        "splitting and shear of the CLT ahead of the plate",
        "partial factors",
        "crushing that goes on from cycle to cycle",
        "forces across the joint",
        "fire",
    )

    thickness: Annotated[Length, Field(ge=0.5)] = Field(description="Of the plate.")
    width: Size = Field(description="Of the plate, across the panels' thickness.")
    embedment: Size = Field(description="Its depth in each panel.")
    gap: _Distance = Field(description="Its free length between the panels.")
    slip: Annotated[tuple[Length, ...], BeforeValidator(listed), Field(min_length=1)] = Field(
        description="Along the joint: a value, or the list of turning points."
    )
    bearing_thickness: Size = Field(description="The sum of the layers that run along the joint.")
    bearing_strength: Annotated[PositiveStress, Field(ge=1, le=300)] = Field(
        43.0, description="Their mean compressive strength along the grain."
    )
    foundation_modulus: Annotated[float, Measured(units.AREA_STIFFNESS), Field(ge=1, le=1e4)] = Field(
        130.0, description="Bearing stress over indentation."
    )
    bearing_scatter: _Scatter = Field(0.136, description="The coefficient of variation of the bearing strength.")
    steel: Steel = Field(default_factory=Steel, description="E and hardening; by default the S235 of the tests.")
    clearance: _Distance = Field(0.0, description="The play in each slit, both faces together; 0.5 mm in the tests.")
    large_rotations: bool = Field(True, description="Whether equilibrium holds in the deformed shape.")
    friction: _Friction = Field(0.0, description="Of the plate in its slits: 0.25 to 0.35, or 0.4 for overstrength.")
    opening: _Distance | None = Field(
        None, description="With friction: how far the panels can approach; by default 2 mm, and at most the gap."
    )
    joint_friction: _Friction = Field(0.0, description="Of the panels on each other, once they touch.")
    yield_slip: Size | None = Field(
        None, description="Asks for the cycles of EN 12512, up to `slip`; 3 mm in the tests."
    )
    step: Size | None = Field(None, description="Of the slip; by default at most a 24th of the thickness.")
    mesh_size: Size | None = Field(None, description="Fixes the mesh: the length of the beam's elements.")

    @model_validator(mode="after")
    def _can_exist(self) -> Self:
        if self.bearing_thickness > self.width:
            raise ValueError(f"bearing_thickness cannot be more than the plate's width = {self.width:g} mm")
        if not self.thickness <= self.embedment <= 200 * self.thickness or self.gap > 200 * self.thickness:
            raise ValueError(
                "embedment must be 1 to 200 times the thickness, and gap at most 200 times; check the units"
            )
        if self.clearance > self.embedment / 5:
            raise ValueError(f"clearance = {self.clearance:g} mm is no slit for embedment = {self.embedment:g} mm")
        if not 1e-3 <= self._largest <= self.gap + self.embedment:
            raise ValueError(f"slip must reach 0.001 mm, and at most gap + embedment; got {self._largest:g} mm")
        if self.yield_slip is not None and (len(self.slip) > 1 or self.slip[0] < 0):
            raise ValueError("with yield_slip, slip is one positive value: the last amplitude of the protocol")
        if self.opening is not None and self.opening > self.gap:
            raise ValueError(f"opening cannot be more than the gap = {self.gap:g} mm")
        if self.mesh_size is not None and self.mesh_size < (least := self.thickness / 60):
            raise ValueError(f"mesh_size must be at least {least:g} mm, got {self.mesh_size:g}")
        return self

    def solve(self) -> DetailResults:
        from timberfem.details.common.refinement import Refinement
        from timberfem.details.steel_plate import model as models  # brings the engine with it

        notes = Notes()
        self._assume(notes)
        formulas = self._formulas(notes)
        slips, step = list(self.slip), self.step or min(self.thickness / 24, self._largest / 20)
        if self.yield_slip is not None:
            slips = cycles.protocol(yield_slip=self.yield_slip, largest_slip=self._largest)

        reached = np.maximum.accumulate(np.abs([0, *slips]))
        legs = np.append(np.flatnonzero(np.diff(reached)) + 1, len(slips))

        def at_turns(results: "Results") -> list[float]:
            """The force at each new largest slip, and at the last."""
            parts, forces = np.array(results.cases.main.history.part), models.load_slip(results)[1]
            return forces[np.searchsorted(parts, legs, side="right") - 1].tolist()

        def floors(results: "Results") -> list[float]:
            return [max(0.2 * np.abs(at_turns(results)).max(), 0.01 * formulas["at_yield"]["force"])]

        def model(size: float) -> Any:
            return models.plate_model(self, size, slips, step)

        coarsest = min(self.thickness / 3, 0.4 * self._elastic_length, self.embedment / 10)
        refinement = Refinement(lambda level: model(coarsest / 2**level), at_turns, 2.5, 4, floors)
        solved = refinement.solve(self, model, notes)
        slip, force, pull = models.load_slip(solved.results)
        case = solved.results.cases.main
        entries = {
            "force": force[-1],
            "stiffness": models.elastic_stiffness(self, min(self._elastic_length / 25, self.embedment / 40)),
            "peak_force": np.abs(force).max(),
            "axial_force": pull[-1],
            "peak_with_joint_friction": (np.abs(force) + self.joint_friction * pull).max(),
            "plastic_strain_max": case.members[models.PLATE].plastic_strain_max,
            "energy": {name: 2 * case.history[name][-1] for name in ("work", "stored", "dissipated")},  # both halves
        }
        entries |= self._cycles(case, slip, force, entries["plastic_strain_max"], models.PLATE)
        entries |= {"formulas": formulas, "curve": {"slip": slip, "force": force}}
        notes.warn(*self._doubts(entries), *misses(self, entries))
        notes.warn(*model_warnings(solved.results, "coarse bed"))
        return DetailResults(self, entries, notes, solved)

    @property
    def _largest(self) -> float:
        return max(map(abs, self.slip))

    @property
    def _elastic_length(self) -> float:
        EI = self.steel.E * self.width * self.thickness**3 / 12
        return (4 * EI / (self.foundation_modulus * self.bearing_thickness)) ** 0.25

    @property
    def _has_rope_effect(self) -> bool:
        return self.friction > 0 and self.large_rotations

    @property
    def _opening(self) -> float:
        return min(_OPENING, self.gap) if self.opening is None else self.opening

    def _assume(self, notes: Notes) -> None:
        assume_defaults(notes, self, "bearing_strength", "bearing_scatter", source=_THESIS)
        assume_defaults(notes, self, "foundation_modulus", source="fitted to Schmidt 2018, table 5-3")
        assume_defaults(notes, self, "clearance", "friction", "large_rotations")
        steel = ("E", "scatter", "fracture_strain", "fatigue_exponent")
        assume_defaults(notes, self.steel, *steel, source=_THESIS, prefix="steel.")
        if "hardening" not in self.steel.model_fields_set:
            notes.assume("steel.hardening", "S235 as measured, 321 to 530", "MPa", _THESIS)
        if self._has_rope_effect and self.opening is None:
            notes.assume("opening", self._opening, "mm", "as in the tests, and at most the gap")

    def _formulas(self, notes: Notes) -> dict[str, Any]:
        tensile = self.steel.tensile_strength
        if tensile is None:
            tensile = max(stress * math.exp(-strain) for strain, stress in self.steel.hardening)
            notes.assume("steel.tensile_strength", tensile, "MPa", "the largest nominal stress of the curve")
        plate: dict[str, Any] = {"width": self.width, "thickness": self.thickness}
        joint: dict[str, Any] = {"gap": self.gap, "bearing_thickness": self.bearing_thickness}
        timber: dict[str, Any] = joint | {"bearing_strength": self.bearing_strength}
        found: dict[str, Any] = {}
        with range_messages() as messages:
            for name, strength in (("at_yield", self.steel.hardening[0][1]), ("at_tensile_strength", tensile)):
                moment = steel_plates.plastic_moment(**plate, steel_strength=strength)
                capacity = steel_plates.capacity(plastic_moment=moment, embedment=self.embedment, **timber)
                found[name] = {key: getattr(capacity, key) for key in ("force", "mode", "modes", "crushed_length")}
            found["least_embedment"] = steel_plates.least_embedment(plastic_moment=moment, **timber).embedment
            found["embedment_study"] = asdict(
                steel_plates.embedment_study(
                    **plate,
                    **timber,
                    bearing_deviation=self.bearing_scatter * self.bearing_strength,
                    steel_strength=tensile,
                    steel_deviation=self.steel.scatter * tensile,
                )
            )
            found["stiffness"] = steel_plates.elastic_stiffness(
                **plate, **joint, foundation_modulus=self.foundation_modulus, E=self.steel.E, embedment=self.embedment
            )
            if self.friction:
                gain = steel_plates.rope_gain(friction=self.friction, slip=self._largest)
                rope = {"force": capacity.force, "slip": self._largest, "joint_friction": self.joint_friction}
                found["rope_effect"] = {"gain": gain} | asdict(steel_plates.rope_effect(gain=gain, **rope, **timber))
                if self._largest < _ROPE_FROM:
                    messages.append(
                        f"the rope effect builds on the force at {_ROPE_FROM:g} mm, which this slip does not reach"
                    )
        return found | {"notes": messages}

    def _cycles(self, case: Any, slip: Floats, force: Floats, plastic_strain: float, member: str) -> dict[str, Any]:
        """Damping and strength loss if the slip turns; and low-cycle fatigue, if the plastic strain has a value."""
        law = {"fracture_strain": self.steel.fracture_strain, "exponent": self.steel.fatigue_exponent}
        tires = 0 < plastic_strain <= self.steel.hardening[-1][0]
        life = steel_plates.fatigue_cycles(plastic_strain=plastic_strain, **law) if tires else None
        entries: dict[str, Any] = {"cycles_to_fracture": life}
        if np.ptp(np.sign(np.diff(slip))):
            bearing = np.abs(force) > 1e-6 * self.bearing_strength * self.bearing_thickness * self.thickness
            record = cycles.evaluate(slip=slip, force=force * bearing, noise=0, amplitude_tolerance=1e-6)
            entries |= {"levels": record.levels, "half_cycles": record.half_cycles, "fatigue_damage": None}
            if tires:
                steps = [_first_reached(slip, half.index) for half in record.half_cycles]
                strains = [case.step(step).members[member].plastic_strain_max for step in steps]
                yielded = [strain for strain in strains if strain > 0] or [plastic_strain]
                entries["fatigue_damage"] = steel_plates.fatigue_damage(plastic_strain=yielded, cycles=0.5, **law)
        return entries

    def _doubts(self, results: dict[str, Any]) -> Iterator[str]:
        formulas = results["formulas"]
        if self.embedment < formulas["least_embedment"]:
            least = formulas["least_embedment"]
            yield f"two hinges need an embedment of {least:.3g} mm; with less the plate turns, and crushes the timber"
        elif self.embedment < (rule := formulas["embedment_study"]["rule"]):
            yield f"with weak timber and strong steel, two hinges need an embedment of {rule:.3g} mm"
        if results["plastic_strain_max"] > (end := self.steel.hardening[-1][0]):
            yield (
                f"the steel is strained beyond the end of its curve at {100 * end:.3g} %. There the strain gathers in "
                "one element and depends on the mesh, so no fatigue life is given"
            )
        if (results.get("fatigue_damage") or 0) > 1:
            yield f"Miner's sum is {results['fatigue_damage']:.2f}: the plate may break in these cycles"
        if self.friction and not self.large_rotations:
            yield "without large rotations friction has no effect on the curve"
        if not self.friction and (self.joint_friction or self.opening is not None):
            yield "without friction in the slits nothing pulls the panels together: opening and joint_friction are idle"

    def _summary(self, results: Record) -> list[str]:
        return summary(self, results)


def _first_reached(slip: Floats, turn: int) -> int:
    """The step whose plastic strain belongs to a turning point's amplitude.

    A step knows the largest strain so far. After a larger amplitude, that of the way up to it is the one that counts.
    """
    reached, amplitude = np.maximum.accumulate(np.abs(slip)), abs(slip[turn])
    return turn if reached[turn] <= amplitude * (1 + 1e-9) else int(np.searchsorted(reached, amplitude * (1 - 1e-9)))
