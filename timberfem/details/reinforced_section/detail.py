"""The share of shear that inclined rods take from uncracked timber, by constructive anisotropy (Dietsch 2012)."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from timberfem.design import reinforcement
from timberfem.design.internal.arguments import range_messages
from timberfem.details.common.base import DetailResults, TimberDetail, assume_defaults
from timberfem.inputs import units
from timberfem.inputs.definition import Angle, Force, Fraction, Measured, PositiveStress, Size, Stress
from timberfem.inputs.notes import Notes
from timberfem.output.records import Record
from timberfem.output.text import figure, figures, section, table

_Share = Annotated[Fraction, Field(ge=0, le=1)]
_DEFAULTS = {
    "rod_modulus": "default: steel",
    "angle": "default",
    "rows": "default",
    "mean_shear_strength": "default: spruce, Spengler 1982",
    "relaxation": "default: short-term loading",
    "earlier_share": "default: the rods are set before any load",
}


class ReinforcedSection(TimberDetail):
    """Uncracked timber with evenly spaced screws or glued-in rods. A positive shear stretches rods at 45 degrees."""

    _command: ClassVar[str] = "reinforced-section"
    _not_checked: ClassVar[tuple[str, ...]] = (
        "the strength and anchorage of the rods",
        "their spacing and edge distances",
        "the net section",
        "shrinkage that the rods restrain",
        "the beam after it has cracked",
    )

    width: Size = Field(description="Width of the beam.")
    core_diameter: Size = Field(description="Of a rod, without its thread.")
    spacing: Size = Field(description="From rod to rod along the grain.")
    angle: Annotated[Angle, Field(gt=0, lt=180)] = Field(45.0, description="Of the rods, anticlockwise from the grain.")
    rows: Annotated[int, Field(ge=1, le=100)] = Field(1, description="Rods side by side across the width.")
    crossed: bool = Field(False, description="true adds as many rods again that lean the other way.")
    rod_modulus: PositiveStress = Field(210000.0, description="Modulus of the rods.")
    axial_modulus: Annotated[float, Measured(units.STIFFNESS), Field(gt=0)] | None = Field(
        None, description="K_ax of a screwed-in rod at embedded_length. Without it or bond, the rods are glued in."
    )
    measured_at: Literal["unloaded", "loaded"] | None = Field(
        None, description="The end of the rod at whose slip axial_modulus was measured; by default unloaded."
    )
    bond: Annotated[float, Measured(units.LINE_STIFFNESS), Field(gt=0)] | None = Field(
        None, description="Force per slip and length of rod, in place of axial_modulus."
    )
    embedded_length: Size | None = Field(None, description="Half the rod's length; by default it crosses the depth.")
    tau: Stress | None = Field(
        None, description="Shear stress without rods; by default mean_shear_strength, stretching the rods."
    )
    shear: Force | None = Field(None, description="Shear force, in place of tau = 1.5 shear / (width depth).")
    sigma_0: Stress = Field(0.0, description="Stress along the grain without rods; tension is positive.")
    sigma_90: Stress = Field(0.0, description="Stress across the grain without rods; tension is positive.")
    depth: Size | None = Field(None, description="Depth of the beam.")
    span: Size | None = Field(None, description="Of the beam, only to check that it is slender enough.")
    support_distance: Size | None = Field(None, description="Of the section, only to check that it is far enough.")
    mean_shear_strength: PositiveStress = Field(4.75, description="Of the plain timber, for eta_total.")
    relaxation: _Share = Field(0.0, description="Share of the gain from compression that fades; up to about 0.5.")
    earlier_share: _Share = Field(0.0, description="Share of the load that acts already when the rods are set.")

    @model_validator(mode="after")
    def _can_exist(self) -> Self:
        for one, other in (("tau", "shear"), ("axial_modulus", "bond")):
            if getattr(self, one) is not None and getattr(self, other) is not None:
                raise ValueError(f"give either {one} or {other}, not both")
        for name in ("shear", "span", "support_distance"):
            if getattr(self, name) is not None and self.depth is None:
                raise ValueError(f"{name} needs the depth of the beam; give depth")
        if self.measured_at and self.axial_modulus is None:
            raise ValueError("measured_at belongs to axial_modulus; give that too")
        if (self.axial_modulus or self.bond) and not (self.embedded_length or self.depth):
            raise ValueError("an elastic bond needs embedded_length, which is half the rod's length, or depth")
        abreast = self.rows * (2 if self.crossed else 1)
        if abreast * self.core_diameter >= self.width:
            raise ValueError(
                f"rods with core_diameter = {self.core_diameter:g} mm, {abreast} abreast, do not fit into "
                f"width = {self.width:g} mm"
            )
        if self.spacing * self._sine <= self.core_diameter:
            raise ValueError(
                f"at spacing = {self.spacing:g} mm and angle = {self.angle:g} degrees, rods with core_diameter = "
                f"{self.core_diameter:g} mm would touch each other"
            )
        if self.depth and self.embedded_length and 2 * self.embedded_length * self._sine > 1.02 * self.depth:
            raise ValueError(
                f"embedded_length is half the rod's length, so at most {self.depth / 2 / self._sine:.4g} mm fit into "
                f"depth = {self.depth:g} mm; got {self.embedded_length:g}"
            )
        return self

    def solve(self) -> DetailResults:
        notes = Notes()
        constants = self._constants(notes)
        E0, E90, G = (constants.need(key, "the stiffness of the section") for key in ("E0", "E90", "G"))
        for name, source in _DEFAULTS.items():
            assume_defaults(notes, self, name, source=source)
        notes.assume("Poisson's ratio", 0, "", "Dietsch 2012, eq. 3-5")
        area = math.pi / 4 * self.core_diameter**2
        EA, tau, later = self.rod_modulus * area, self._tau(notes), 1 - self.earlier_share
        applied = {"sigma_0": self.sigma_0, "sigma_90": self.sigma_90, "tau": tau}
        angles = [self.angle, 180 - self.angle] if self.crossed else [self.angle]
        with range_messages() as messages:
            bond, gamma = self._bond(EA, notes)
            rods = [
                reinforcement.Rods(EA=EA, angle=angle, spacing=self.spacing, rows=self.rows, gamma=gamma)
                for angle in angles
            ]
            body: dict[str, Any] = {"E0": E0, "E90": E90, "G": G, "width": self.width, "rods": rods}
            on_both: dict[str, Any] = {key: later * value for key, value in applied.items()}
            shared = reinforcement.shared_stresses(**body, **on_both)
            gain = reinforcement.capacity_gain(
                **body,
                f_v=self.mean_shear_strength,
                shear_sign=math.copysign(1, tau or 90 - self.angle),
                relaxation=self.relaxation,
                earlier_share=self.earlier_share,
            )
            stiffness = reinforcement.smeared_stiffness(**body)
        entries = {
            "eta_tau": gain.eta_tau,
            "eta_total": gain.eta_total,
            "interaction": gain.interaction,
            "gamma": gamma,
            "bond": bond,
            "rod_force": shared.rod_forces[0],
            "rod_stress": shared.rod_forces[0] / area,
            "rods": [
                {"angle": angle, "force": force, "stress": force / area}
                for angle, force in zip(angles, shared.rod_forces, strict=True)
            ],
            "applied": applied,
            "timber": {key: self.earlier_share * value + getattr(shared, key) for key, value in applied.items()},
            "G_effective": G * shared.eta_tau,
            "stiffness": stiffness,
        }
        notes.warn(*messages, *self._doubts(tau, float(gain.eta_total)))
        return DetailResults(self, entries, notes)

    @property
    def _sine(self) -> float:
        return math.sin(math.radians(self.angle))

    def _tau(self, notes: Notes) -> float:
        if self.shear is not None and self.depth is not None:
            return 1.5 * self.shear / (self.width * self.depth)
        if self.tau is not None or self.sigma_0 or self.sigma_90:
            return self.tau or 0.0
        tau = math.copysign(self.mean_shear_strength, 90 - self.angle)
        notes.assume("tau", tau, "MPa", "mean_shear_strength, with the sign that stretches the rods")
        return tau

    def _bond(self, EA: float, notes: Notes) -> tuple[float | None, float]:
        """The bond modulus, which is None for glue, and gamma."""
        if self.axial_modulus is None and self.bond is None:
            notes.assume("bond", "rigid", "", "glued-in rods, since there is neither axial_modulus nor bond")
            return None, 1.0
        length = self.embedded_length or (self.depth or 0) / 2 / self._sine
        if self.embedded_length is None:
            notes.assume("embedded_length", length, "mm", "the rods cross the whole depth")
        bond = self.bond or 0.0
        if self.axial_modulus is not None:
            end = self.measured_at or "unloaded"
            if self.measured_at is None:
                notes.assume("measured_at", end, "", "default: Dietsch 2012, eq. 3-22; it gives the softer bond")
            bond = float(
                reinforcement.bond_modulus(
                    axial_modulus=self.axial_modulus, EA=EA, embedded_length=length, measured_at=end
                )
            )
        return bond, float(reinforcement.gamma(bond=bond, EA=EA, embedded_length=length))

    def _doubts(self, tau: float, eta_total: float) -> Iterator[str]:
        if self.angle == 90:
            yield "rods square to the grain take no shear from uncracked timber"
        elif not self.crossed and tau * (90 - self.angle) < 0:
            yield (
                "this shear compresses the rods, which then pull the timber apart across the grain. "
                f"Lean them the other way: angle = {180 - self.angle:g}"
            )
        if eta_total > 1.2:
            yield f"eta_total = {eta_total:.3g} is a theoretical gain; Dietsch 2012 regards up to 1.2 as realistic"
        if self.sigma_0 or self.sigma_90:
            yield "eta_tau and eta_total are those under shear alone; only the stresses include sigma_0 and sigma_90"
        if abs(tau) > self.mean_shear_strength * eta_total * (1 + 1e-9):
            yield f"tau = {tau:.4g} MPa exceeds the mean capacity, but the results are for uncracked timber"
        if self.shear and abs(tau) < 0.01:
            yield f"the shear force is only {self.shear:g} N. Give a unit if another is meant, such as '150 kN'"
        if self.depth is None:
            return
        if self.span is not None and self.span <= 15 * self.depth:
            yield f"under a line load the method is for span / depth above 15; here it is {self.span / self.depth:.3g}"
        if self.support_distance is not None and self.support_distance < self.depth:
            yield "the method holds farther than the depth from a support; this section is nearer"
        reach = self.depth if self.embedded_length is None else 2 * self.embedded_length * self._sine
        if reach < 0.8 * self.depth:
            yield f"the rods cross only {reach:.4g} mm of the depth; the timber above and below them gains nothing"
        if self.angle != 90 and self.spacing > reach / abs(math.tan(math.radians(self.angle))):
            yield "the rods do not overlap along the beam, so sections between them gain less than this mean"

    def _summary(self, results: Record) -> list[str]:
        rods = f"{self.rows} row{'s' * (self.rows > 1)} of {'crossed ' * self.crossed}rods"
        lines = [
            f"Reinforced section: {self.width:g} mm wide, {rods} with a core of {self.core_diameter:g} mm, "
            f"at {self.angle:g} degrees, {self.spacing:g} mm apart"
        ]
        bond = "rigid" if results.bond is None else figure(results.bond, "N/mm²")
        rows = [
            ("eta_tau", f"{results.eta_tau:.3f} (from the shear that the rods take)"),
            ("eta_total", f"{results.eta_total:.3f} (times {results.interaction:.3f} for the stress across the grain)"),
            ("bond", f"{bond}, gamma = {results.gamma:.3f}"),
            ("effective G", figure(results.G_effective, "MPa")),
        ]
        lines += section("Gain in shear capacity (from mean properties: not a design resistance)", table(rows))
        rows = [
            ("without rods", figures(results.applied.values(), "MPa")),
            ("timber", figures(results.timber.values(), "MPa")),
        ]
        lines += section("Stresses (sigma_0, sigma_90, tau)", table(rows))
        rows = [
            (f"at {rod.angle:g} degrees", f"{figure(rod.force / 1e3, 'kN')}, {figure(rod.stress, 'MPa')} in the core")
            for rod in results.rods
        ]
        return lines + section("Force in one rod (tension is positive)", table(rows))
