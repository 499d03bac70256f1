"""Shear and torsion of a rectangular beam with cracks in its sides (Dietsch 2012, ch. 3.8.3)."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from timberfem.design import torsion
from timberfem.details.common.base import DetailResults, Meshed, TimberDetail, assume_defaults, mesh_row
from timberfem.inputs.definition import Force, Length, Moment, Size
from timberfem.inputs.notes import Notes
from timberfem.output.records import Record
from timberfem.output.text import bullets, figure, section, table

_PROPORTIONS = 1000  # no length may be this much smaller than the section
_SLIGHT = 0.01  # MPa: a load that causes less was probably meant in kN or kNm
_ROWS = (
    ("second_moment", "second moment", "mm⁴"),
    ("shear_area", "shear area", "mm²"),
    ("torsion_constant", "torsion constant", "mm⁴"),
    ("sigma", "bending stress at the edge", "MPa"),
    ("tau_centre", "shear: stress at the centre", "MPa"),
    ("tau_mean", "shear: mean stress at that level", "MPa"),
    ("torsion_tau_top", "torsion: middle of the top", "MPa"),
    ("torsion_tau_side", "torsion: middle of a side", "MPa"),
)


class CrackedSection(Meshed, TimberDetail):
    """A rectangle with rows of side cracks that run the beam's length: its stiffness and stresses."""

    _command: ClassVar[str] = "cracked-section"
    _not_checked: ClassVar[tuple[str, ...]] = (
        "growth of the cracks, at whose tips the stress has no finite value",
        "strength",
        "restrained warping",
        "lateral buckling",
    )

    width: Size = Field(description="Width of the beam.")
    depth: Size = Field(description="Depth of the beam.")
    crack_depth: Annotated[Length, Field(ge=0)] = Field(description="How far each crack reaches in; 0 for none.")
    rows: Annotated[int, Field(ge=0, le=25)] = Field(1, description="The rows of cracks, centred on mid-depth.")
    row_spacing: Size | None = Field(None, description="By default depth / 6, or depth / (rows + 1) if that is less.")
    crack_mouth: Annotated[Length, Field(ge=0)] = Field(
        3.0, description="The opening of the wedge-shaped cracks at the side; 0 for slits."
    )
    sides: Literal[1, 2] = Field(2, description="Whether one side is cracked, or both.")
    shear: Force = Field(0.0, description="Vertical shear force, through the shear centre.")
    torque: Moment = Field(0.0, description="Torsional moment.")
    moment: Moment = Field(0.0, description="Bending moment about the horizontal axis.")
    mesh_size: Size | None = Field(None, description="Fixes the mesh: the size of its cells at the tips.")

    @property
    def _spacing(self) -> float:
        return self.row_spacing or self.depth / max(6, self.rows + 1)

    @property
    def _levels(self) -> list[float]:
        return [(row - (self.rows - 1) / 2) * self._spacing for row in range(self.rows if self.crack_depth else 0)]

    @property
    def _net_width(self) -> float:
        return self.width - self.sides * self.crack_depth * bool(self._levels)

    @model_validator(mode="after")
    def _can_exist(self) -> Self:
        least = max(self.width, self.depth) / _PROPORTIONS
        if min(self.width, self.depth) < 10 * least:
            raise ValueError(f"width and depth are {self.width:g} and {self.depth:g} mm; check the units")
        if self.mesh_size is not None and self.mesh_size < 1e-3 * least:
            raise ValueError(f"mesh_size must be at least {1e-3 * least:g} mm, got {self.mesh_size:g}")
        if not self._levels:
            return self
        if self._net_width < least:
            raise ValueError(
                f"crack_depth = {self.crack_depth:g} mm cuts through the beam; it must be less than "
                f"{(self.width - least) / self.sides:g} mm"
            )
        if self.crack_depth < least:
            raise ValueError(f"crack_depth must be 0 or at least {least:g} mm, got {self.crack_depth:g} mm")
        if (cover := self.depth / 2 - self._levels[-1]) < least:
            raise ValueError(f"{self.rows} rows at row_spacing = {self._spacing:g} mm do not fit into the depth")
        if self.rows > 1 and self._spacing < least:
            raise ValueError(f"row_spacing must be at least {least:g} mm, got {self._spacing:g} mm")
        if self.crack_mouth > (most := min(cover, self._spacing / 2 if self.rows > 1 else cover, self.crack_depth)):
            raise ValueError(
                f"crack_mouth = {self.crack_mouth:g} mm is too wide for cracks of this depth and spacing; "
                f"give at most {most:g} mm"
            )
        return self

    def solve(self) -> DetailResults:
        from timberfem.details.common.refinement import Refinement
        from timberfem.details.cracked_section.model import CrackedRectangle

        notes = Notes()
        self._note_inputs(notes)
        cracks = (self._levels, self.crack_depth, self.crack_mouth, self.sides == 2)
        shape = CrackedRectangle(self.width, self.depth, *cracks, self._timber(notes), self.shear, self.torque)
        refinement = Refinement(shape.at_level, lambda results: list(self._values(results).values()), gain=2.2)
        solved = refinement.solve(self, shape.model, notes)
        values, uncracked, stiffness = self._values(solved.results), self._uncracked(), solved.results.section.stiffness
        entries: dict[str, Any] = {
            "area": solved.results.section.area,
            **values,
            "tau_mean": self._mean_stress(shape.centre[1], values["second_moment"]),
            "shear_area_ratio": values["shear_area"] / uncracked["shear_area"],
            "torsion_constant_ratio": values["torsion_constant"] / uncracked["torsion_constant"],
            "shear_stiffness": stiffness.GA_y,
            "torsional_stiffness": stiffness.GJ,
            "shear_centre": solved.results.section.shear_centre[0],
            "uncracked": uncracked,
        }
        notes.warn(*self._slight_loads(uncracked))
        return DetailResults(self, entries, notes, solved)

    def _note_inputs(self, notes: Notes) -> None:
        if self._levels:
            assume_defaults(notes, self, "crack_mouth", source="default, as in Dietsch 2012")
            assume_defaults(notes, self, "rows")
        if len(self._levels) > 1 and self.row_spacing is None:
            notes.assume("row_spacing", self._spacing, "mm", "default")

    def _slight_loads(self, uncracked: dict[str, float]) -> Iterator[str]:
        twisted = max(abs(uncracked["torsion_tau_top"]), abs(uncracked["torsion_tau_side"]))
        loads = (
            ("shear force", self.shear, "N", uncracked["tau_mean"]),
            ("torque", self.torque, "Nmm", twisted),
            ("moment", self.moment, "Nmm", uncracked["sigma"]),
        )
        for name, load, unit, stress in loads:
            if load and stress < _SLIGHT:
                meant = f"{load:g} {'kN' if unit == 'N' else 'kNm'}"
                yield f"the {name} is only {load:g} {unit}. Give a unit if another is meant, such as {meant!r}"

    def _values(self, results: Record) -> dict[str, float]:
        own, probes = results.section, results.cases.main.probes
        values = {"second_moment": own.I_x, "shear_area": own.shear_area_y, "torsion_constant": own.torsion_constant}
        values |= {"sigma": abs(self.moment) * self.depth / 2 / own.I_x, "tau_centre": probes.centre.from_shear.tau}
        return values | {f"torsion_tau_{at}": probes[at].from_torque.tau for at in ("top", "side") if at in probes}

    def _mean_stress(self, level: float, second_moment: float) -> float:
        """V S / (I b) over the timber that remains at a row, from equilibrium alone."""
        wedges = self.sides * self.crack_depth * self.crack_mouth / 2  # the area of one row
        above = sum(y for y in self._levels if y > level) + level / 2 + self.crack_mouth / 12 * bool(self._levels)
        first_moment = self.width * (self.depth**2 / 4 - level**2) / 2 - wedges * above
        return abs(self.shear) * first_moment / (second_moment * self._net_width)

    def _uncracked(self) -> dict[str, float]:
        area = self.width * self.depth
        twisted = torsion.rectangle(torque=self.torque, width=self.width, depth=self.depth)
        return {
            "second_moment": area * self.depth**2 / 12,
            "shear_area": area / 1.2,
            "torsion_constant": float(twisted.constant),
            "sigma": 6 * abs(self.moment) / (area * self.depth),
            "tau_centre": 1.5 * abs(self.shear) / area,
            "tau_mean": 1.5 * abs(self.shear) / area,
            "torsion_tau_top": float(twisted.tau_top),
            "torsion_tau_side": float(twisted.tau_side),
        }

    def _summary(self, results: Record) -> list[str]:
        count, side = len(self._levels), "one side" if self.sides == 1 else "both sides"
        cracks = f"{count} row{'s' * (count > 1)} of cracks {self.crack_depth:g} mm deep in {side}"
        lines = [f"Cracked section: {self.width:g} x {self.depth:g} mm, {cracks if count else 'no cracks'}"]
        rows = [("", "finite elements", "uncracked (formula)", "ratio")]
        rows += [
            (label, figure(results[key], unit), figure(whole, unit), f"{results[key] / whole:.3f}")
            for key, label, unit in _ROWS
            if key in results and (whole := results.uncracked[key])
        ]
        remarks = [
            "The stress rises from the centre to the crack tips, where it has no finite value. Check the mean stress "
            "against the strength; the stress at the centre gives no crack factor k_cr"
        ]
        body = table(rows) + table([mesh_row(results)]) + bullets(remarks if count and self.shear else [])
        return lines + section("Stiffness and stresses", body)
