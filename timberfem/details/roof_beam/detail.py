"""Stresses, deflection and utilisation of a glulam roof beam in plane stress, beside the code's (Dietsch 2012)."""

from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from timberfem.design.internal.arguments import range_messages
from timberfem.design.internal.roof_checks import RoofChecks, code_checks
from timberfem.design.roof_beams import Code
from timberfem.details.common.base import MATERIAL, DetailResults, assume_defaults, assume_no_self_weight
from timberfem.details.roof_beam.outline import RoofOutline
from timberfem.details.roof_beam.rods import Family, RoofRods, place_rods
from timberfem.details.roof_beam.summary import roof_summary
from timberfem.errors import InputError
from timberfem.inputs.definition import Number, Size
from timberfem.inputs.notes import Notes
from timberfem.materials import code_factors
from timberfem.materials.constants import Constants
from timberfem.model.parts.checks import StrengthBasis, Utilisation
from timberfem.output.records import Record

if TYPE_CHECKING:
    from timberfem.details.roof_beam.stresses import RoofStresses

_Strength = Callable[[str], float | None]
_ANNEX: dict[Code, Literal["EN", "DE"]] = {"EN": "EN", "DIN": "DE"}
_LAMELLA = 40.0  # mm


class RoofBeam(RoofOutline):
    """A straight, tapered, curved or pitched-cambered beam on two supports, with or without rods."""

    _command: ClassVar[str] = "roof-beam"
    _not_checked: ClassVar[tuple[str, ...]] = (
        "lateral buckling",
        "bearing at the supports",
        "creep and limits on deflection",
        "moisture stresses",
        "the strength and anchorage of rods, and the net section",
        "fire",
    )

    code: Code = Field("EN", description="The rules and factors: EN 1995-1-1 or DIN 1052.")
    strength_basis: StrengthBasis | None = Field(
        None, description="By default design; characteristic, so as given, for a material without grade or product."
    )
    service_class: Literal[1, 2, 3] = Field(1, description="For design strengths.")
    duration: code_factors.Duration = Field("medium", description="Of the load, for design strengths.")
    k_cr: Annotated[Number, Field(gt=0, le=1)] | None = Field(
        None, description="The share of the width that carries shear; by default the code's, or 1 without a product."
    )
    lamella_thickness: Size = Field(_LAMELLA, description="For k_r, the loss of strength in bent lamellae.")
    apex_rods: RoofRods | None = Field(None, description="Rods across the grain in the apex zone.")
    support_rods: RoofRods | None = Field(None, description="Inclined rods at both supports.")

    @model_validator(mode="after")
    def _can_exist(self) -> Self:
        if self.apex_rods is not None and self.shape in ("straight", "mono_pitch"):
            raise ValueError(f"apex_rods: a {self.shape} beam has no apex zone")
        for name, rods in self._rods.items():
            if rods.zone is not None and rods.zone > self.span / 2:
                raise ValueError(f"{name}.zone must be at most half the span, {self.span / 2:g} mm; got {rods.zone:g}")
            if rods.rows * (rods.diameter or 0) >= self.width:
                raise ValueError(
                    f"{name}: {rods.rows} abreast with diameter = {rods.diameter:g} mm do not fit into "
                    f"width = {self.width:g} mm"
                )
        return self

    def solve(self) -> DetailResults:
        from timberfem.details.roof_beam.model import Columns
        from timberfem.details.roof_beam.solution import RoofSolution

        notes, geometry = Notes(), self._geometry
        material = self._timber(notes)
        assume_no_self_weight(notes, "line_load")
        timber = Constants(material, MATERIAL, notes)
        rods = [place_rods(self, Columns.of(geometry), name, given, notes) for name, given in self._rods.items()]
        lacking: list[str] = []
        basis, strength = self._strengths(timber, lacking, notes)
        code, messages = self._code_checks(timber, basis, strength, notes)
        solution = RoofSolution(self, material, rods, strength, code, self.code)
        solved = solution.solve(notes)
        read, formulas = solution.stresses(solved.results), self._formulas(code)
        entries = self._entries(read) | {"strength_basis": basis, "formulas": formulas | {"notes": messages}}
        for family in rods:
            with range_messages():
                by_formula = family.formula_forces(self, timber, formulas["apex_sigma_90"])
            forces = solution.forces(solved.results, family)
            entries[family.family] = {
                "force": max(forces, key=abs),
                "formula_force": max(by_formula, key=abs),
                "error_estimate": solution.force_error(solved.results, family),
                "x": family.centres[:, 0],
                "forces": forces,
                "formula_forces": by_formula,
            }
        if entries["utilisation"] is None:
            notes.warn(f"there is no utilisation: {'; '.join(dict.fromkeys(lacking))}")
        notes.warn(*self._unit_doubts(), *self._doubts(read))
        return DetailResults(self, entries, notes, solved)

    @property
    def _rods(self) -> dict[Family, RoofRods]:
        families: dict[Family, RoofRods | None] = {"apex_rods": self.apex_rods, "support_rods": self.support_rods}
        return {name: rods for name, rods in families.items() if rods is not None}

    def _strengths(self, timber: Constants, lacking: list[str], notes: Notes) -> tuple[StrengthBasis, _Strength]:
        """The basis, and the strengths by name. Why one is missing goes to `lacking`."""
        from timberfem.model.building.checks import Check

        for_design = timber.product is not None or {"service_class", "duration"} & self.model_fields_set
        basis = self.strength_basis or ("design" if for_design else "characteristic")
        if self.strength_basis is None:
            reason = "default: the loads count as design values" if for_design else "no grade or product: no factors"
            notes.assume("strength_basis", basis, "", reason)
        k_mod = None
        if basis == "design":
            k_mod = code_factors.k_mod(service_class=self.service_class, duration=self.duration)
            assume_defaults(notes, self, "duration", "service_class")
            notes.assume("k_mod", k_mod, "", "EN 1995-1-1, table 3.1")
            if timber.product is not None:
                gamma_M = code_factors.gamma_M(product=timber.product, annex=_ANNEX[self.code])
                notes.assume("gamma_M", gamma_M, "", f"annex {_ANNEX[self.code]}")
        check = Check(Utilisation(annex=_ANNEX[self.code]), basis, k_mod)

        @cache
        def strength(key: str) -> float | None:
            if timber.get(key) is None:
                lacking.append(f"the material has no {key}")
                return None
            try:
                return check.strength(timber, key)
            except InputError as error:
                lacking.append(str(error))
                return None

        return basis, strength

    def _code_checks(
        self, timber: Constants, basis: StrengthBasis, strength: _Strength, notes: Notes
    ) -> tuple[RoofChecks, list[str]]:
        geometry, k_cr = self._geometry, self.k_cr
        if k_cr is None:
            k_cr, source = 1.0, "default: uncracked"
            if basis != "mean" and timber.product is not None and (f_v := timber.get("f_v")) is not None:
                annex = _ANNEX[self.code]
                k_cr = code_factors.k_cr(product=timber.product, annex=annex, f_v=f_v, softwood=timber.softwood)
                source = f"EN 1995-1-1, 6.1.7, annex {annex}"
            notes.assume("k_cr", k_cr, "", source)
        assume_defaults(notes, self, "code", *["lamella_thickness"] * geometry.arched)
        with range_messages() as messages:
            code = code_checks(
                geometry,
                width=self.width,
                strength=strength,
                line_load=self.line_load,
                end_moment=self.end_moment,
                code=self.code,
                k_cr=k_cr,
                lamella_thickness=self.lamella_thickness,
                E0=timber.need("E0", "the deflection"),
                G=timber.need("G", "the deflection"),
            )
        return code, list(dict.fromkeys(messages))

    def _entries(self, read: "RoofStresses") -> dict[str, Any]:
        geometry, governing = read.geometry, read.governing
        return {
            "apex_depth": geometry.apex_depth,
            "top_slope": geometry.top_slope,
            "apex_sigma_0": read.apex_sigma_0,
            "apex_sigma_90": read.apex_sigma_90,
            "apex_sigma_90_min": read.apex_sigma_90_min,
            "deflection": read.deflection,
            "utilisation": None if governing is None else read.checks[governing].utilisation,
            "governing": governing,
            "governing_at": None if governing is None else read.checks[governing].at,
            "largest": {name: {"stress": found.stress, "at": found.at} for name, found in read.largest.items()},
            "checks": {name: asdict(found) for name, found in read.checks.items()},
            "zones": read.zones(),
        }

    def _formulas(self, code: RoofChecks) -> dict[str, Any]:
        if "apex_bending" in code.checks:
            sigma_0, sigma_90 = (code.checks[name].stress for name in ("apex_bending", "apex_tension"))
        else:
            moment = self.end_moment + self.line_load * self.span**2 / 8
            sigma_0, sigma_90 = 6 * moment / (self.width * float(self._geometry.depth(self.span / 2)) ** 2), 0.0
        return {"code": self.code, "apex_sigma_0": sigma_0, "apex_sigma_90": sigma_90, **asdict(code)}

    def _doubts(self, read: "RoofStresses") -> Iterator[str]:
        if self.shape == "mono_pitch":
            yield "a mono_pitch beam has no apex zone: apex_depth is at the deep end, the apex stresses at midspan"
        if self.apex_rods is not None:
            yield (
                "the finite elements describe uncracked timber, which shares the tension across the grain with the "
                "rods. Size the apex rods for formula_force, which they carry once it has cracked"
            )
        if abs(read.deflection) > self.span / 20:
            yield f"a deflection of {read.deflection:.4g} mm is beyond a linear analysis; check the units"

    def _summary(self, results: Record) -> list[str]:
        return [f"Roof beam: {self._headline()}", *roof_summary(results)]
