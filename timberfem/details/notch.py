"""The failure load of a beam with a square notch, by the two-model method of Vogl (2023)."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from timberfem.design import notches
from timberfem.details.detail import MATERIAL, DetailResults, Meshed, TimberDetail, mesh_row
from timberfem.errors import InputError
from timberfem.inputs.definition import Force, Length, Moment, Size
from timberfem.inputs.notes import Notes
from timberfem.materials import code_factors
from timberfem.materials.constants import Constants
from timberfem.materials.material import Material
from timberfem.output.records import Record
from timberfem.output.text import bullets, figure, section, table

_FRACTURE_ENERGIES = {"GIc": 0.3, "GIIc": 0.9}  # N/mm; Vogl 2023, table 1
_PROPORTIONS = 2000  # no length of the notch may be this much smaller than its depth


class Notch(Meshed, TimberDetail):
    """A square notch under any moment, axial force and shear. The crack runs along the grain from its corner."""

    command: ClassVar[str] = "notch"
    not_checked: ClassVar[tuple[str, ...]] = (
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
    mesh_size: Size | None = Field(None, description="Fixes the mesh: the size of its cells at corner and tip.")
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
        if self.mesh_size is not None and self.mesh_size < 1e-6 * self.depth:
            raise ValueError(f"mesh_size must be at least {1e-6 * self.depth:g} mm, got {self.mesh_size:g}")
        if self.moment is not None and self.support_distance is not None:
            raise ValueError("give either moment or support_distance, not both")
        if self.shear and self.moment is None and self.support_distance is None:
            raise ValueError("give support_distance, or the moment at the corner (moment = 0 if there is none)")
        if not (self.shear or self.moment or self.axial_force):
            raise ValueError("nothing loads the notch; give shear, moment or axial_force")
        return self

    def solve(self) -> DetailResults:
        from timberfem.details.notch_model import CRACK, Submodel
        from timberfem.details.refinement import Refinement

        notes = Notes()
        material = self._with_fracture_energies(self._timber(notes), notes)
        timber = Constants(material, MATERIAL, notes)
        crack_length = self.crack_length or self.net_depth / 20
        if self.crack_length is None:
            notes.assume("crack_length", crack_length, "mm", "net_depth / 20, Vogl 2023")
        forces = {"shear": self.shear, "moment": self._moment, "axial_force": self.axial_force}
        submodel = Submodel(self.width, self.depth, self.net_depth, crack_length, material, **forces)
        # 1.6³ would be 4.1; cell counts are whole numbers, so a step gains about 3, and at worst 2.
        refinement = Refinement(
            submodel.at_level, lambda results: [results.cases.main.cracks[CRACK].load_factor], gain=2.6
        )
        solved = refinement.solve(self, submodel.model, notes)
        crack = solved.results.cases.main.cracks[CRACK]
        notes.warn(*self._doubts(crack.state, crack.load_factor))
        entries = {
            "load_factor": crack.load_factor,
            "failure": {name: crack.load_factor * force for name, force in forces.items()},
            "mode2_share": crack.mode2_share,
            "GI_mean": crack.GI_mean,
            "GII_mean": crack.GII_mean,
            "crack_state": crack.state,
            "crack_length": crack_length,
            "gustafsson": self._gustafsson(timber, crack.state),
            "eurocode": self._eurocode(timber, notes),
        }
        return DetailResults(self, entries, notes, solved)

    @property
    def _moment(self) -> float:
        return self.shear * (self.support_distance or 0) if self.moment is None else self.moment

    def _with_fracture_energies(self, material: Material, notes: Notes) -> Material:
        missing = {key: value for key, value in _FRACTURE_ENERGIES.items() if getattr(material, key) is None}
        for key, value in missing.items():
            notes.assume(f"{MATERIAL}.{key}", value, "N/mm", "default: mean value of softwood, Vogl 2023")
        timber = Constants(material, MATERIAL, Notes())
        if "GIc" in missing and (timber.softwood is False or timber.product == "LVL" or timber.isotropic):
            notes.warn("the fracture energies that were assumed are those of solid softwood; give this material's own")
        return material.replace(**missing)

    def _doubts(self, state: str, load_factor: float) -> Iterator[str]:
        if state == "closed":
            yield (
                "the loads close the crack, as at a notch on the compression side, so it does not fail by opening. "
                "The load factor is that for sliding with GIIc, with the faces in contact and no friction"
            )
        elif state == "partly closed":
            yield "the loads close the crack in part; its faces are taken to bear on each other without friction"
        if not 0.4 - 1e-9 <= (alpha := self.net_depth / self.depth) <= 0.9 + 1e-9:
            yield f"the method was calibrated for net_depth / depth from 0.4 to 0.9; here it is {alpha:.3g}"
        if self.depth < 20 or self.width < 5:
            yield f"the section is {self.width:g} x {self.depth:g} mm. Was it meant in metres? Write '0.6 m' for that"
        elif not 320 <= self.depth <= 2000:
            yield f"the method was calibrated for depths from 320 to 2000 mm; here it is {self.depth:g} mm"
        if self.support_distance is not None and 0 < self.support_distance < self.depth / 200:
            yield f"support_distance is {self.support_distance:g} mm. Was it meant in metres?"
        if load_factor > 100 and any(0 < abs(value) < 500 for value in (self.shear, self.axial_force)):
            yield "the forces are tiny for this beam. They are in N unless a unit is given, such as '50 kN'"
        if 0 < abs(self.moment or 0) < 1e-2 * self.width * self.net_depth**2 / 600:
            yield f"the moment is only {self.moment:g} Nmm. Give a unit if another is meant, such as '15 kNm'"

    def _gustafsson(self, timber: Constants, state: str) -> dict[str, Any]:
        if self.axial_force:
            return {"load_factor": None, "notes": ["left out: the formula knows no axial force"]}
        closed = {"load_factor": None, "notes": ["left out: the formula is for loads that open the crack"]}
        if state == "closed":
            return closed
        E0, G, GIc = (timber.need(key, "Gustafsson's formula") for key in ("E0", "G", "GIc"))
        sizes = {"width": self.width, "depth": self.depth, "net_depth": self.net_depth}
        with notches.range_messages() as messages:
            try:
                factor = notches.gustafsson_load_factor(
                    **sizes, shear=self.shear, moment=self._moment, E0=E0, G=G, fracture_energy=GIc
                )
            except InputError:
                return closed
        return {"load_factor": factor, "notes": messages}

    def _eurocode(self, timber: Constants, notes: Notes) -> dict[str, Any]:
        if self.axial_force or not self.shear or self._moment / self.shear < 0:
            return {"utilisation": None, "notes": ["left out: the rule is for a support reaction without axial force"]}
        if timber.product is None or (f_v := timber.get("f_v")) is None:
            return {"utilisation": None, "notes": ["left out: it needs a grade, or the material's f_v and product"]}
        for name in sorted({"service_class", "duration"} - self.model_fields_set):
            notes.assume(name, getattr(self, name), "", "default, for EN 1995-1-1 only")
        factors = {
            "k_cr": code_factors.k_cr(product=timber.product),
            "k_mod": code_factors.k_mod(service_class=self.service_class, duration=self.duration),
            "gamma_M": code_factors.gamma_M(product=timber.product),
        }
        with notches.range_messages() as messages:
            k_v = 1.0  # for a notch on the side opposite the support
            if self.shear > 0:
                distance, k_n = self._moment / self.shear, notches.K_N[timber.product]
                k_v = float(notches.k_v(depth=self.depth, net_depth=self.net_depth, support_distance=distance, k_n=k_n))
        if timber.softwood is False:
            messages.append("k_n contains the fracture energy of spruce, and this is a hardwood")
        characteristic = k_v * f_v * factors["k_cr"] * self.width * self.net_depth / 1.5
        design = characteristic * factors["k_mod"] / factors["gamma_M"]
        resistances = {"characteristic_resistance": characteristic, "design_resistance": design}
        return {"utilisation": abs(self.shear) / design, **resistances, "k_v": k_v, **factors, "notes": messages}

    def _summary(self, results: Record) -> list[str]:
        failure, gustafsson, eurocode = results.failure, results.gustafsson, results.eurocode
        loads = [
            ("V", self.shear, "shear", 1e3, "kN"),
            ("M", self._moment, "moment", 1e6, "kNm"),
            ("N", self.axial_force, "axial_force", 1e3, "kN"),
        ]
        given = ", ".join(f"{symbol} = {value / scale:.6g} {unit}" for symbol, value, _, scale, unit in loads if value)
        failing = ", ".join(
            f"{symbol} = {figure(failure[key] / scale, unit)}" for symbol, value, key, scale, unit in loads if value
        )
        lines = [f"Notch: {self.width:g} x {self.depth:g} mm, {self.net_depth:g} mm remaining; at the corner {given}"]
        rows = [
            ("load factor", figure(results.load_factor)),
            ("failure loads", failing),
            ("mode II share", f"{results.mode2_share:.3f}"),
            ("crack", f"{results.crack_length:.4g} mm long, {results.crack_state}"),
            mesh_row(results),
        ]
        lines += section("Finite elements (from mean properties: not a design resistance)", table(rows))
        rows = []
        if gustafsson.load_factor is not None:
            ratio = results.load_factor / gustafsson.load_factor
            rows = [("load factor", f"{figure(gustafsson.load_factor)} (finite elements / formula = {ratio:.3f})")]
        lines += section(
            "Gustafsson's formula (N = 0, net depth 0.4 to 0.9 of the depth)", table(rows) + bullets(gustafsson.notes)
        )
        rows = []
        if eurocode.utilisation is not None:
            factors = ", ".join(f"{name} = {eurocode[name]:.4g}" for name in ("k_v", "k_cr", "k_mod", "gamma_M"))
            resistances = (
                figure(eurocode[f"{basis}_resistance"] / 1e3, "kN") for basis in ("design", "characteristic")
            )
            rows = [
                ("utilisation", f"{eurocode.utilisation:.2f} if V is a design value"),
                ("resistance", "{} design, {} characteristic".format(*resistances)),
                ("factors", factors),
            ]
        title = "EN 1995-1-1, 6.5.2 (recommended factors; not checked against the standard's text)"
        return lines + section(title, table(rows) + bullets(eurocode.notes))
