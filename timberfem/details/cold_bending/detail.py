"""A lamella, a glued panel or the lamellae of a curved beam, bent cold to a radius (Aondio 2014, chs. 4, 7 and 8)."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from timberfem.design import cold_bending, rheology
from timberfem.design.internal.arguments import range_messages
from timberfem.design.internal.bent_section import BentSection
from timberfem.details.cold_bending.summary import summary
from timberfem.details.common.base import DEFAULT_GRADE, MATERIAL, Detail, DetailResults, assume_defaults, with_grade
from timberfem.details.common.layered import Layers, require_crosswise
from timberfem.inputs import units
from timberfem.inputs.definition import Angle, Force, Length, Measured, Moment, Number, PositiveStress, Size
from timberfem.inputs.notes import Notes
from timberfem.materials import code_factors
from timberfem.materials.constants import Constants
from timberfem.materials.material import Material
from timberfem.output.records import Record

_LAMELLA_GRADE = "C24"
# The proposed k_def, and the least and largest relaxation of five three-layer panels after 90 days (ch. 7)
_TREATMENTS = {"dry": (0.8, 0.32, 0.42), "wetted": (1.0, 0.46, 0.58), "soaked": (2.5, 0.68, 0.71)}
_GLULAM = (0.8, 0.46, 0.55)  # the same for two lamellae of a beam after 25 years (ch. 6)
_SOAKED_FIT = {"phi": 2.14941, "k": 0.88282}  # the lower of the two curves of table 17
_TESTED_STRAIN = 19 / 2 / 1200  # across the grain of the faces, which did not crack (ch. 7)
_Day = Annotated[float, Measured(units.TIME), Field(ge=0)]


class ColdBending(Detail):
    """Give the thickness of a lamella, or the layers of a panel. With a depth, the lamellae make a curved beam."""

    _command: ClassVar[str] = "cold-bending"
    _not_checked: ClassVar[tuple[str, ...]] = (
        "buckling",
        "shear and rolling shear near the fixings",
        "the fixings and glue lines",
        "tension across the grain of a curved beam",
        "knots and sloping grain, at which a lamella breaks first",
    )

    radius: Size = Field(description="Of the middle of the lamella or panel; of the soffit, for a beam.")
    thickness: Size | None = Field(None, description="Of a lamella, whose grain follows the arc.")
    layers: Layers | None = Field(
        None,
        description="Of a panel that is glued flat, from the inner face: [{thickness = 6.7, angle = 0}, ...], "
        "where angle 0 runs along the straight edges. 6.7/6.6/6.7 is short for layers at 0, 90, 0... degrees.",
    )
    material: Material = Field(
        default_factory=Material, description=f"Of the lamellae: a grade or constants; by default {_LAMELLA_GRADE}."
    )
    width: Size = Field(1000.0, description="Along the straight edges. Forces and moments are for this width.")
    arc: Size | None = Field(None, description="Length of the bent part.")
    opening_angle: Annotated[Angle, Field(gt=0, lt=360)] | None = Field(
        None, description="Its full angle, in place of arc."
    )
    held: Literal["throughout", "ends"] = Field(
        "throughout", description="Ribs or a template keep the circle, or only pins at the ends hold the strip."
    )
    lever: Size | None = Field(None, description="From the screws that hold an end to where the panel bears.")
    screw_capacity: Annotated[Force, Field(gt=0)] | None = Field(None, description="Axial, of all screws at one end.")
    screw_spacing: Size | None = Field(None, description="Along the arc, of the screws that pull the panel down.")
    f_m_joint: PositiveStress | None = Field(None, description="Characteristic bending strength of the finger joints.")
    treatment: Literal["dry", "wetted", "soaked"] = Field(
        "dry", description="Bent dry, wetted in cycles on its outer face afterwards, or soaked for two days before."
    )
    k_def: Annotated[Number, Field(ge=0, le=5)] | None = Field(
        None, description="Leaves 1 / (1 + k_def) of the stress; by default 0.8, 1.0 or 2.5, by treatment."
    )
    radius_tolerance: Annotated[Length, Field(ge=0)] = Field(
        0.0, description="Taken off the radius in the proposal; the thesis suggests up to 10 mm."
    )
    days: Annotated[tuple[_Day, ...], Field(min_length=1)] = Field(
        (1, 10, 30, 90, 365, 3650, 18250), description="Times after bending at which to list the relaxation."
    )
    axial_force: Force = Field(0.0, description="Design value from the loads, along the arc; tension is positive.")
    moment: Moment = Field(0.0, description="Design value from the loads; a positive one stretches the inner face.")
    depth: Size | None = Field(None, description="Of a glulam beam that is glued from such lamellae.")
    beam_material: Material | None = Field(None, description=f"Of that beam, for its f_m; by default {DEFAULT_GRADE}.")
    service_class: Literal[1, 2, 3] = Field(1, description="For k_mod and the standards' limits.")
    duration: code_factors.Duration = Field("medium", description="Of the loads, for k_mod.")

    @model_validator(mode="after")
    def _can_exist(self) -> Self:
        if (self.thickness is None) == (self.layers is None):
            raise ValueError("give either the thickness of a lamella or the layers of a panel")
        require_crosswise(self.layers or ())
        if own := [number for number, layer in enumerate(self.layers or (), 1) if layer.material is not None]:
            raise ValueError(f"layers[{own[0]}].material: the rules for bending are for one timber; give `material`")
        if self.arc and self.opening_angle:
            raise ValueError("give either arc or opening_angle, not both")
        if not any(along for _, along in self._plies):
            raise ValueError("no layer has its grain along the arc; that is angle = 90")
        total = sum(thickness for thickness, _ in self._plies)
        if self.radius - self.radius_tolerance < 10 * total:
            raise ValueError(
                f"timber {total:g} mm thick cannot be bent cold to a radius of {self.radius - self.radius_tolerance:g} "
                "mm. Give a unit if another is meant, such as '3.2 m'"
            )
        if self.arc and self.arc >= 2 * math.pi * self.radius:
            raise ValueError(f"arc = {self.arc:g} mm is a whole circle or more at radius = {self.radius:g} mm")
        if self.held == "ends" and not (self.arc or self.opening_angle):
            raise ValueError("a strip that is held at its ends needs arc or opening_angle")
        if self.screw_spacing and self.screw_spacing > math.pi / 2 * self.radius:
            raise ValueError(f"screw_spacing = {self.screw_spacing:g} mm is more than a quarter of the circle")
        if self.depth is None and self.beam_material is not None:
            raise ValueError("beam_material needs the depth of the beam")
        if self.depth is not None:
            if self.layers or self.axial_force or self.held == "ends":
                raise ValueError(
                    "depth makes a glulam beam in bending: it takes no layers, axial_force or held = 'ends'"
                )
            if "width" not in self.model_fields_set or self.depth < 2 * total:
                raise ValueError("a beam needs its width, and a depth of at least two lamellae")
        return self

    @property
    def _plies(self) -> list[tuple[float, bool]]:
        """Each layer's thickness, and whether its grain follows the arc."""
        return [(layer.thickness, bool(layer.angle % 180)) for layer in self.layers or ()] or [
            (self.thickness or 0, True)
        ]

    @property
    def _tests(self) -> tuple[float, float, float]:
        return _GLULAM if self.depth and self.treatment == "dry" else _TREATMENTS[self.treatment]

    def solve(self) -> DetailResults:
        notes = Notes()
        timber = _constants(self.material, MATERIAL, _LAMELLA_GRADE, notes)
        E0 = timber.need("E0", "the bending stress")
        E90 = 0.0 if all(along for _, along in self._plies) else timber.need("E90", "the layers across the arc")
        section = BentSection.of(self._plies, E0, E90)
        assume_defaults(notes, self, "width", "held", "treatment", "radius_tolerance", "service_class")
        k_def = self._tests[0] if self.k_def is None else self.k_def
        if self.k_def is None:
            notes.assume("k_def", k_def, "", f"Aondio 2014, table 18, for the treatment {self.treatment!r}")
        radius = self.radius + (section.thickness / 2 if self.depth else 0)
        with range_messages() as messages:
            entries = self._holding(section.bending * self.width, radius)
            factor = entries["pinned"]["crown_factor"] if self.held == "ends" else 1.0
            stress = factor * E0 * section.reach / radius
            curvature = cold_bending.initial_curvature(
                radius=radius, k_def=k_def, radius_tolerance=self.radius_tolerance
            )
            entries = {
                "stress": stress,
                "layer_stresses": factor * section.stresses(1 / radius),
                "least_radius": self._least_radii(section, timber, notes),
                **entries,
                "k_def": k_def,
                "final_relaxation": rheology.final_relaxation(k_def=k_def),
                "measured_relaxation": self._tests[1:],
                "relaxation": list(self._relaxation(stress)),
                "initial_curvature": curvature,
                "residual_stress": -curvature * stress * radius,
            }
            entries |= self._checks(section, timber, entries["residual_stress"], k_def, notes)
        notes.warn(*self._doubts(entries, section, timber, factor / radius), *messages)
        return DetailResults(self, entries, notes)

    def _holding(self, EI: float, radius: float) -> dict[str, Any]:
        strip = {"EI": EI, "radius": radius}
        entries: dict[str, Any] = {"bending_stiffness": EI, "holding_moment": EI / radius}
        if opening_angle := self.opening_angle or math.degrees((self.arc or 0) / self.radius):
            shape = cold_bending.arc_geometry(radius=self.radius, opening_angle=opening_angle)
            entries |= {"arc": shape.length, "opening_angle": opening_angle, "chord": shape.chord, "rise": shape.rise}
            arc = radius * math.radians(opening_angle)
            if not self.depth:
                arch = cold_bending.pinned_arch(**strip, arc=arc)
                entries["thrust"] = arch.thrust
                entries["pinned"] = {"crown_factor": arch.crown_factor, "crown_moment": arch.moment}
            if self.lever:
                entries["edge_bearing"] = cold_bending.edge_bearing(**strip, arc=arc, lever=self.lever)
        if self.lever:
            entries["holding_force"] = cold_bending.holding_force(**strip, lever=self.lever)
        if self.screw_capacity:
            entries["least_lever"] = cold_bending.holding_lever(**strip, capacity=self.screw_capacity)
        if self.screw_spacing:
            entries["screw_length"] = cold_bending.screw_length(radius=radius, spacing=self.screw_spacing)
        return entries

    def _least_radii(self, section: BentSection, timber: Constants, notes: Notes) -> dict[str, Any]:
        d, radii = 2 * section.reach, {}
        if self.layers:
            notes.assume("lamella thickness", d, "mm", "for the rules: a lamella with the strain of the panel")
        if (f_m := timber.get("f_m")) is not None:
            radii["strength"] = cold_bending.least_radius(E0=section.E0, thickness=d, f_m=f_m)
        if self.f_m_joint is None:
            notes.warn("the least radii of EN 14080 and EN 16351 are left out: they need f_m_joint")
        for name in cold_bending.STANDARDS if self.f_m_joint else ["DIN 1052"]:
            radii[name.replace(" ", "_")] = cold_bending.least_radius_by_standard(
                standard=name, thickness=d, f_m_joint=self.f_m_joint, service_class=self.service_class
            )
        return radii

    def _relaxation(self, stress: float) -> Iterator[dict[str, Any]]:
        for day in self.days:
            left = rheology.toratti(time=day).modulus_ratio
            row = {"days": day, "relaxation": 1 - left, "stress": left * stress}
            if self.treatment == "soaked":
                lost = rheology.root_relaxation(time=day, **_SOAKED_FIT)
                row |= {"soaked_relaxation": lost, "soaked_stress": (1 - lost) * stress}
            yield row

    def _checks(
        self, section: BentSection, timber: Constants, residual: float, k_def: float, notes: Notes
    ) -> dict[str, Any]:
        """The code's check, and the proposal with this k_def and with the least relaxation that was measured."""
        strengths: dict[str, Any] = {key: timber.get(key) for key in ("f_m", "f_t0", "f_c0")}
        if missing := [key for key, value in strengths.items() if value is None]:
            notes.warn(f"the checks are left out: the material has no {', '.join(missing)}")
            return {}
        assume_defaults(notes, self, "duration", "moment")
        strengths["k_mod"] = code_factors.k_mod(service_class=self.service_class, duration=self.duration)
        notes.assume("k_mod", strengths["k_mod"], "", "EN 1995-1-1, table 3.1; 1 for the residual stress")
        notes.assume("gamma_M", cold_bending.GAMMA_M, "", "Aondio 2014, eq. 8.5; for both checks")
        least = float(rheology.k_def_from_relaxation(relaxation=self._tests[1]))
        if self.depth is None:
            loads = {"axial_force": self.axial_force / self.width, "moment": self.moment / self.width}
            k_r, code = section.code_check(**loads, radius=self.radius, **strengths)
            proposal, cautious = (
                section.proposal(**loads, residual=residual * (1 + k_def) / (1 + creep), **strengths)
                for creep in (k_def, least)
            )
            return {"k_r": k_r, "utilisation": {"code": code, "proposal": proposal, "least_measured": cautious}}
        glulam = _constants(self.beam_material or Material(), "beam_material", DEFAULT_GRADE, notes)
        beam, other = (
            cold_bending.curved_beam(
                moment=self.moment,
                width=self.width,
                depth=self.depth,
                radius=self.radius,
                lamella_thickness=section.thickness,
                f_m_beam=glulam.need("f_m", "the code's check of the beam"),
                E0=section.E0,
                k_def=creep,
                radius_tolerance=self.radius_tolerance,
                **strengths,
            )
            for creep in (k_def, least)
        )
        worst = [max(float(checks.inner), float(checks.outer)) for checks in (beam, other)]
        return {
            "k_r": beam.k_r,
            "beam": beam,
            "spring_back": cold_bending.spring_back(lamellae=self.depth / section.thickness),
            "utilisation": {"code": beam.code, "proposal": worst[0], "least_measured": worst[1]},
        }

    def _doubts(
        self, results: dict[str, Any], section: BentSection, timber: Constants, curvature: float
    ) -> Iterator[str]:
        if (f_m := timber.get("f_m")) is not None and results["stress"] > f_m * (1 + 1e-9):
            yield f"the stress when bent, {results['stress']:.4g} MPa, exceeds f_m = {f_m:g} MPa: some pieces may break"
        short = [
            name.replace("_", " ")
            for name, least in results["least_radius"].items()
            if name != "strength" and section.thickness / 2 * bool(self.depth) + self.radius < least * (1 - 1e-9)
        ]
        if short:
            yield f"the radius is below the least of {' and '.join(short)}"
        if timber.product == "glulam":
            timber.warn("this is a grade of whole beams; what is bent are its lamellae, so give theirs")
        _, least, most = self._tests
        if results["final_relaxation"] > most + 0.005:
            yield (
                f"k_def = {results['k_def']:g} relaxes {100 * results['final_relaxation']:.0f} % of the stress, but "
                f"only {100 * least:.0f} to {100 * most:.0f} % were measured. That is on the unsafe side"
            )
        if not self.layers and self.treatment != "dry":
            yield f"the relaxation of {self.treatment} timber was measured on three-layer panels only"
        if f_m is not None and results["stress"] > 0.35 * f_m:
            yield "creep is linear up to about 35 % of the strength; at this stress Toratti's chain is only a guide"
        if (strain := section.cross_reach * curvature) > _TESTED_STRAIN:
            yield (
                f"a layer is stretched by {100 * strain:.2f} % across its grain and may crack; "
                f"the tested panels stood {100 * _TESTED_STRAIN:.2f} %"
            )
        if "thrust" in results and results["rise"] < 5 * section.thickness:
            yield "the thrust ignores axial strain, and is too large for a rise of less than five thicknesses"
        if self.screw_capacity and results.get("holding_force", 0) > self.screw_capacity:
            yield f"the holding force exceeds screw_capacity; the lever must be {results['least_lever']:.4g} mm or more"
        if 0 < abs(self.moment) < 1e-3 * self.width * (self.depth or section.thickness) ** 2:
            yield f"the moment is only {self.moment:g} Nmm. Give a unit if another is meant, such as '300 kNm'"
        yield "the proposal is no code rule, and holds from about 30 days after bending"

    def _summary(self, results: Record) -> list[str]:
        d = "/".join(f"{thickness:g}" for thickness, _ in self._plies)
        what = "a panel" if self.layers else "the lamellae" if self.depth else "a lamella"
        return [
            f"Cold bending: {what} of {d} mm, {self.width:g} mm wide, to a radius of {self.radius:g} mm",
            *summary(results),
        ]


def _constants(material: Material, name: str, grade: str, notes: Notes) -> Constants:
    return Constants(with_grade(material, name, grade, notes, moduli=["E0"]), name, notes)
