"""A barrel roof on two diaphragms as a shell, beside the hand methods (Aondio 2014)."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, StrictBool, model_validator

from timberfem.details.barrel.summary import summary
from timberfem.details.common.base import DetailResults, Meshed
from timberfem.details.common.layered import ShellDetail
from timberfem.inputs import units
from timberfem.inputs.definition import Angle, Input, Length, Measured, Number, Size, Stress
from timberfem.inputs.notes import Notes
from timberfem.materials import code_factors
from timberfem.materials.material import Material
from timberfem.output.files import Content
from timberfem.output.folders import BUCKLING, in_subfolder
from timberfem.output.records import Record

if TYPE_CHECKING:
    from timberfem.details.common.refinement import Solved

_Load = Annotated[Stress, Field(ge=0)]
_Count = Annotated[int, Field(ge=0)]


class EdgeBeam(Input):
    """An upright rectangle that is glued to each long edge."""

    width: Size = Field(description="Of the beam.")
    depth: Size = Field(description="Of the beam.")
    drop: Length | None = Field(None, description="From the shell's edge down to the centroid; by default depth / 2.")
    material: Material = Field(default_factory=Material, description="A grade or constants; by default GL24h.")
    line_load: Annotated[float, Measured(units.FORCE_PER_LENGTH), Field(ge=0)] = Field(
        0.0, description="Permanent, on each beam: its own weight, a gutter."
    )


class Bending(Input):
    """The wall was made flat, and bent cold to the radius."""

    k_def: Annotated[Number, Field(ge=0, le=5)] = Field(
        description="Leaves 1 / (1 + k_def) of the stress. Proposed: 0.8 if bent dry, 1.0 wetted, 2.5 soaked."
    )
    radius_tolerance: Annotated[Length, Field(ge=0)] = Field(0.0, description="Taken off the radius; up to 10 mm.")


class Barrel(ShellDetail, Meshed):
    """A barrel roof between two diaphragms, with or without edge beams and ribs. All loads are characteristic."""

    _command: ClassVar[str] = "barrel"
    _not_checked: ClassVar[tuple[str, ...]] = (
        "resistance to buckling with imperfections",
        "wind",
        "creep and limits on deflection",
        "stresses across the grain in crosswise layers",
        "the diaphragms, ribs, bearings and all joints",
        "moisture stresses",
        "fire",
    )

    radius: Size = Field(description="Of the middle of the wall.")
    half_angle: Annotated[Angle, Field(ge=1, le=90)] = Field(description="From the crown to an edge.")
    span: Size = Field(description="Between the diaphragms.")
    dead_load: _Load = Field(0.0, description="Per area of the shell, with its own weight: '1 kN/m2'.")
    plan_load: _Load = Field(0.0, description="Per area on plan, such as snow.")
    one_sided_load: _Load = Field(0.0, description="Per area on plan, from the crown to one edge; adds to plan_load.")
    edge_beam: EdgeBeam | None = Field(None, description="Under both long edges, which are free otherwise.")
    ribs: Annotated[_Count, Field(le=30)] = Field(
        0, description="How many, evenly spaced between the diaphragms. Each keeps the section's shape."
    )
    cold_bending: Bending | None = Field(None, description="Adds the stress of a wall that was bent cold.")
    buckling: StrictBool = Field(False, description="Whether to find the linear buckling factor: true or false.")
    grillage_bars: Annotated[_Count, Field(le=100)] = Field(
        24, description="Round the arc, in the grillage that is shown beside the shell; 0 leaves it out."
    )
    service_class: Literal[1, 2, 3] = Field(1, description="For design strengths.")
    duration: code_factors.Duration = Field("medium", description="Of the loads on plan, for design strengths.")

    @model_validator(mode="after")
    def _can_exist(self) -> Self:
        if self.layers is None and self.thickness is None:
            return self  # refused as a wall
        thickness = sum(layer.thickness for layer in self._layers)
        arc, bay = 2 * self.radius * math.radians(self.half_angle), self.span / (self.ribs + 1)
        sizes = {"radius": self.radius, "arc": arc, "distance between the ribs" if self.ribs else "span": bay}
        for name, size in sizes.items():
            if size < 4 * thickness:
                raise ValueError(
                    f"the {name} is {size:.4g} mm, less than 4 times the thickness of {thickness:g} mm, so this is no "
                    "shell. Lengths are in mm and angles in degrees, unless they have a unit, such as '12 m'"
                )
        if not (self._is_loaded or self.cold_bending):
            raise ValueError("nothing acts on the roof; give dead_load, plan_load or one_sided_load")
        if self.buckling and not self._is_loaded:
            raise ValueError("buckling needs a load")
        if self.cold_bending and self.cold_bending.radius_tolerance > self.radius / 10:
            raise ValueError("cold_bending.radius_tolerance must be at most a tenth of the radius")
        if 0 < self.grillage_bars < 12:
            raise ValueError("grillage_bars must be 0, or at least 12: fewer do not carry the shear of a wall")
        return self

    @property
    def _is_loaded(self) -> bool:
        return any((self.dead_load, self.plan_load, self.one_sided_load, self.edge_beam and self.edge_beam.line_load))

    def solve(self) -> DetailResults:
        from timberfem.details.barrel import methods as barrel_methods
        from timberfem.details.barrel.solution import BarrelSolution

        notes = Notes()
        solution = BarrelSolution(self, notes)
        solved = solution.solve()
        entries = solution.entries(solved.results)
        buckled = solution.buckle() if self.buckling else None
        entries["buckling_factor"] = entries["buckling"] = None
        if buckled is not None:
            mode = buckled.results.cases.main.buckling_modes[0]
            entries["buckling_factor"] = mode.factor
            entries["buckling"] = {"peak_at": mode.peak_at, "error_estimate": buckled.error_estimate}
        entries["lundgren"] = barrel_methods.by_lundgren(self, solution)
        entries["grillage"] = barrel_methods.by_grillage(self, solution)
        notes.warn(*self._doubts(entries, solution.shape.thickness))
        return _BarrelResults(self, entries, notes, solved, buckled)

    def _doubts(self, entries: dict[str, Any], thickness: float) -> Iterator[str]:
        if self.half_angle < 5:
            yield f"half_angle = {self.half_angle:g} degrees makes a nearly flat plate. Was it meant in radians?"
        if (load := max(self.dead_load, self.plan_load, self.one_sided_load)) > 0.05:
            yield f"a load of {load:g} N/mm² is {1e3 * load:g} kN/m². If kN/m² were meant, write '{load:g} kN/m2'"
        if (least := min(self.radius, entries["arc"], self.span / (self.ribs + 1))) < 20 * thickness:
            yield (
                f"the radius, arc or bay is only {least / thickness:.3g} times the thickness. Below 20, a shell gives "
                "the stress at its faces too low: by 15 % at 10"
            )
        moved = {"the loads change": entries["distortion"]}
        if bent := entries["cold_bending"]:
            moved["springing back changes"] = bent["distortion"]
        for cause, change in moved.items():
            if change > entries["rise"] / 10:
                yield (
                    f"{cause} the shape of the section by {change:.4g} mm, more than a tenth of its rise of "
                    f"{entries['rise']:.4g} mm. A linear analysis does not describe that; add ribs"
                )
        if self.ribs % 2 and not self.edge_beam:
            yield (
                "a rib ends in the free edge at midspan, where edge_n_x depends on the mesh by a few per cent. "
                "The error estimate leaves it out; see in_bay"
            )
        if self.cold_bending and not self.edge_beam:
            yield (
                "without edge beams, the bent wall pulls at the ends of the ribs and diaphragms. The stresses there, "
                "and so the utilisation, depend on the mesh, and the error estimate leaves them out"
            )
        if (factor := entries["buckling_factor"]) is not None and factor < 10:
            yield f"with a buckling factor of only {factor:.3g}, second-order effects count, and they are left out"

    def _summary(self, results: Record) -> list[str]:
        parts = [f"span {self.span:g} mm", f"radius {self.radius:g} mm", f"half angle {self.half_angle:g} degrees"]
        parts.append(f"wall {'/'.join(f'{layer.thickness:g}' for layer in self._layers)} mm")
        parts += [f"edge beams {self.edge_beam.width:g} x {self.edge_beam.depth:g} mm"] if self.edge_beam else []
        parts += [f"{self.ribs} rib{'s' * (self.ribs > 1)}"] if self.ribs else []
        return [f"Barrel roof: {', '.join(parts)}", *summary(results)]


class _BarrelResults(DetailResults):
    """Buckling has a mesh of its own, so its files go into a folder of their own."""

    def __init__(
        self, detail: Barrel, entries: dict[str, Any], notes: Notes, solved: "Solved", buckled: "Solved | None"
    ) -> None:
        super().__init__(detail, entries, notes, solved)
        self._buckled = buckled

    def _subfolders(self) -> dict[str, Content]:
        return {} if self._buckled is None else in_subfolder(BUCKLING, self._buckled.results._folder(report=False))

    def _model_files(self) -> dict[str, Content]:
        from timberfem.model.exporting import model_files

        buckling = {} if self._buckled is None else model_files(self._buckled.model)
        return {f"{BUCKLING}/{name}": content for name, content in buckling.items()} | super()._model_files()
