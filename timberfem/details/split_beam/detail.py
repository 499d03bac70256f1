"""A roof beam that has split along the grain over its whole span, and is held by rods (Dietsch 2012, ch. 4)."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from timberfem.design import roof_beams, split_beams
from timberfem.design.internal.arguments import range_messages
from timberfem.design.internal.split_model import SplitSolution, size_rods, solve_split
from timberfem.details.common.base import DetailResults, assume_defaults, assume_no_self_weight
from timberfem.details.roof_beam.outline import RoofOutline
from timberfem.details.split_beam.rods import CrackRods
from timberfem.details.split_beam.summary import summary
from timberfem.inputs import units
from timberfem.inputs.definition import Fraction, Length, Measured, Number, Size
from timberfem.inputs.notes import Notes
from timberfem.materials.constants import Constants
from timberfem.output.records import Record
from timberfem.output.text import figure

if TYPE_CHECKING:
    from timberfem.details.split_beam.model import SplitBody

_Stiffness = Annotated[float, Measured(units.LINE_STIFFNESS), Field(ge=0)]
_AS_RIGID = 1e9  # N/mm²; a stiffer joint differs from a rigid one by round-off only
_COMPARED = ("sigma_soffit", "position", "sigma_top", "axial_force", "deflection", "slip", "mean_flow")


def _stiffness_or_rigid(value: Any) -> Any:
    if str(value).lower() == "rigid" or value == math.inf:
        return "rigid"
    if value is not None and units.LINE_STIFFNESS.parse(value) < 0:
        raise ValueError(f"must be 0 or more, or 'rigid', got {value!r}")
    return value


class SplitBeam(RoofOutline):
    """A roof beam with a crack along its whole span. Rods at the ends resist the slip; the crack stays closed."""

    _command: ClassVar[str] = "split-beam"
    _not_checked: ClassVar[tuple[str, ...]] = (
        "the strength of the timber",
        "the anchorage and edge distances of the rods",
        "the net section",
        "bearing",
        "lateral buckling of the two parts",
        "creep and shrinkage",
        "fire",
    )

    joint_stiffness: Annotated[_Stiffness | Literal["rigid"] | None, BeforeValidator(_stiffness_or_rigid)] = Field(
        None, description="Shear flow per slip in the zones, in N/mm per mm of span; or give rods."
    )
    zone: Annotated[Length, Field(ge=0)] | None = Field(
        None, description="The length with rods at each end; by default they cover the span."
    )
    split: Annotated[Fraction, Field(ge=0.05, le=0.95)] = Field(0.5, description="Height of the crack over the depth.")
    rods: CrackRods | None = Field(None, description="The rods in the zones, in place of joint_stiffness.")
    apex_stiffness: _Stiffness = Field(0.0, description="What rods across the grain add against slip in apex_zone.")
    apex_zone: Size | None = Field(None, description="The length with those rods, about midspan.")
    stiffness_ratio: Annotated[Fraction, Field(gt=0, le=1)] = Field(
        0.25, description="For the dynamic overload: the stiffness of the rods over that of timber and rods."
    )
    ductility: Annotated[Number, Field(ge=1)] = Field(3.0, description="The slip that rods bear, over the static one.")
    mesh_size: Size | None = Field(None, description="Fixes the mesh: the height of its cells at the support.")

    @model_validator(mode="after")
    def _joint_can_exist(self) -> Self:
        if (self.joint_stiffness is None) == (self.rods is None):
            raise ValueError("give either joint_stiffness (0 for a beam without rods) or rods, but not both")
        for name, most in (("zone", self.span / 2), ("apex_zone", self.span)):
            length = getattr(self, name) or 0
            if length > most * (1 + 1e-9):
                raise ValueError(f"{name} must be at most {most:g} mm at this span, got {length:g}")
            if 0 < length < self.span / 1000:
                raise ValueError(f"{name} is only {length:g} mm long. Give a unit if another is meant, such as '1.8 m'")
        if bool(self.apex_stiffness) != (self.apex_zone is not None):
            raise ValueError("apex_stiffness and apex_zone go together; give both or neither")
        if self.shape == "mono_pitch" and not (self.joint_stiffness != 0 and self._zone):
            raise ValueError(
                "the upper part of a mono_pitch beam would slide off the sloping crack; "
                "joint_stiffness and zone must be greater than 0"
            )
        if self.ductility < 2 - self.stiffness_ratio:
            raise ValueError(f"ductility must be at least {2 - self.stiffness_ratio:g}, which elastic rods reach")
        if self.rods is not None:
            if self.rods.rows * self.rods.diameter >= self.width:
                raise ValueError(f"rods.rows times rods.diameter does not fit into width = {self.width:g} mm")
            if (least := self.rods.spacing or 5 * self.rods.diameter) > self._zone:
                raise ValueError(f"zone = {self._zone:g} mm has no room for rods that are {least:g} mm apart")
        return self

    def solve(self) -> DetailResults:
        from timberfem.details.split_beam.model import SplitBody

        notes = Notes()
        timber, overload = self._constants(notes), self._overload()
        assume_defaults(notes, self, "split", source="default: mid-depth")
        if self.zone is None:
            notes.assume("zone", self._zone, "mm", "default: rods over the whole span")
        source = "for the dynamic overload only; Dietsch 2012, ch. 4.9"
        assume_defaults(notes, self, "stiffness_ratio", "ductility", source=source)
        assume_no_self_weight(notes, "line_load")
        stiffness = math.inf if self.joint_stiffness == "rigid" else self.joint_stiffness or 0.0
        body = SplitBody(
            beam=self,
            geometry=self._geometry,
            material=self._timber(notes),
            split=self.split,
            stiffness=stiffness if stiffness < _AS_RIGID else math.inf,
            zone=self._zone,
            apex_stiffness=min(self.apex_stiffness, _AS_RIGID),
            apex_zone=self.apex_zone or 0.0,
        )
        if self.rods is not None:
            factor = overload.get(self.rods.overload, 1.0)
            with range_messages() as messages:
                modulus = self.rods._modulus(timber, notes)
            notes.warn(*messages)
            spacing = self.rods.spacing or self._spacing(self.rods, body, timber, modulus, factor)
            body = replace(body, stiffness=self.rods.rows * modulus / spacing)
        solved, mesh = body.refined(notes)
        case = solved.results.cases.main
        entries: dict[str, Any] = body.read(mesh, case)
        unsplit = body.unsplit(mesh)
        entries |= {
            "apex_depth": self._geometry.apex_depth,
            "joint_stiffness": "rigid" if body.stiffness == math.inf else body.stiffness,
            "rise": entries["sigma_soffit"] / unsplit["sigma_soffit"] - 1,
            "unsplit": unsplit,
            "opening": body.openings(case),
            "shear_analogy": self._compared(body, timber, "analogy"),
            "axial_force_model": self._compared(body, timber, "axial_force"),
            "gamma_method": self._gamma_method(body, timber),
            "dynamic_overload": overload,
        }
        if self.rods is not None:
            acting = {"mean_flow": entries["mean_flow"], "slip": body.largest_zone_slip(case), "overload": factor}
            entries["rods"] = self.rods._record(modulus=modulus, spacing=spacing, zone=self._zone, **acting)
        notes.warn(*self._unit_doubts(), *self._doubts(entries))
        return DetailResults(self, entries, notes, solved)

    @property
    def _zone(self) -> float:
        return self.span / 2 if self.zone is None else min(self.zone, self.span / 2)

    def _overload(self) -> dict[str, float]:
        """The factors on the static force of rods that stay elastic, and of rods that yield."""
        reserve = split_beams.required_reserve(stiffness_ratio=self.stiffness_ratio, ductility=self.ductility)
        elastic = split_beams.dynamic_overload(stiffness_ratio=self.stiffness_ratio)
        return {"elastic": float(elastic), "ductile": 1 + float(reserve)}

    def _spacing(self, rods: CrackRods, body: "SplitBody", timber: Constants, modulus: float, factor: float) -> float:
        """Sized with the flow of plane stress, since the beam models give less in a tapered beam."""
        mesh = body.mesh(8)

        def solve(stiffness: float) -> SplitSolution:
            trial = replace(body, stiffness=stiffness)
            flow = trial.read(mesh, trial.model(mesh).solve().cases.main)["mean_flow"]
            return replace(self._beam_model(trial, timber, "axial_force"), mean_flow=flow)

        rod = {"rod_stiffness": modulus, "rod_resistance": rods.resistance or 0, "diameter": rods.diameter}
        with range_messages():  # the final utilisation speaks for itself
            return size_rods(solve, zone=self._zone, angle=rods.angle, rows=rods.rows, overload=factor, **rod).spacing

    def _beam_model(self, body: "SplitBody", timber: Constants, model: str) -> SplitSolution:
        return solve_split(
            body.geometry,
            model=model,
            width=self.width,
            E0=timber.need("E0", "the beam models"),
            G=timber.need("G", "the beam models"),
            joint_stiffness=body.stiffness,
            zone=body.zone,
            split=self.split,
            line_load=self.line_load,
            end_moment=self.end_moment,
            apex_stiffness=body.apex_stiffness,
            apex_zone=body.apex_zone,
        )

    def _compared(self, body: "SplitBody", timber: Constants, model: str) -> dict[str, Any]:
        with range_messages() as messages:
            solution = self._beam_model(body, timber, model)
            record: dict[str, Any] = {key: getattr(solution, key) for key in _COMPARED}
            if model == "analogy" and self.shape in ("mono_pitch", "double_tapered"):
                # The lower part is a tapered beam of its own, whose upper edge is the crack.
                slope = math.degrees(math.atan(self.split * math.tan(math.radians(body.geometry.top_slope))))
                factor = roof_beams.soffit_factor(top_slope=slope, depth=self.support_depth)
                stress = solution.curves.sigma_soffit + (factor - 1) * solution.curves.soffit_bending
                record["sigma_soffit_tapered"] = stress[np.abs(stress).argmax()]
        if model == "analogy" and self.shape != "straight" and body.geometry.apex_depth > 1.05 * self.support_depth:
            messages.append("where the depth varies, the shear analogy underrates the axial force between the zones")
        return record | {"notes": messages}

    def _gamma_method(self, body: "SplitBody", timber: Constants) -> dict[str, Any]:
        if self.shape != "straight" or self._zone < self.span / 2 or self.end_moment or self.apex_stiffness:
            reason = "the gamma method is left out: it is for a straight beam with one joint throughout and a line load"
            return {"sigma_soffit": None, "notes": [reason]}
        sizes = {"span": self.span, "width": self.width, "depth": self.support_depth, "split": self.split}
        moduli = {key: timber.need(key, "the gamma method") for key in ("E0", "G")}
        with range_messages() as messages:
            found = split_beams.gamma_method(
                **sizes, **moduli, joint_stiffness=body.stiffness, line_load=self.line_load
            )
        return {**vars(found), "notes": messages}

    def _doubts(self, entries: dict[str, Any]) -> Iterator[str]:
        if opening := entries["opening"]:
            stretches = ", ".join(f"{part['start']:.0f} to {part['end']:.0f} mm" for part in opening)
            yield (
                f"the crack would open from x = {stretches}. The results hold only if rods across the grain keep it "
                f"closed there. They must carry {figure(sum(part['force'] for part in opening) / 1e3, 'kN', 3)} in "
                f"all, and up to {figure(max(part['largest_flow'] for part in opening), 'kN/m', 3)}, without overload"
            )
        if abs(entries["deflection"]) > self.span / 20 or entries["slip_max"] > self.support_depth / 5:
            yield "the deflection or the slip is beyond a linear analysis; check the loads, the joint and the units"
        if (rods := entries.get("rods")) is None or self.rods is None:
            return
        if rods["spacing"] < 5 * self.rods.diameter * (1 - 1e-9):
            yield "the rods are less than 5 diameters apart"
        if (rods["utilisation"] or 0) > 1:
            yield (
                f"the rods have a utilisation of {rods['utilisation']:.3g}. "
                "Take a longer zone, more rows, or closer or stronger rods"
            )
        elif (rods["utilisation_max"] or 0) > 1:
            yield (
                f"the most loaded rod has a utilisation of {rods['utilisation_max']:.3g}; "
                "the mean counts only if the rods are ductile"
            )

    def _summary(self, results: Record) -> list[str]:
        return summary(self, results)
