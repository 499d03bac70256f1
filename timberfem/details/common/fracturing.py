"""What the details share that fail by a crack along the grain."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal, Protocol, Self

import numpy as np
from pydantic import Field, StrictBool, model_validator

from timberfem.design import fracture
from timberfem.details.common.base import MATERIAL, Meshed, TimberDetail, mesh_row
from timberfem.errors import InputError
from timberfem.inputs import units
from timberfem.inputs.definition import Force, Input, Measured, Size
from timberfem.inputs.notes import Notes
from timberfem.materials.constants import Constants
from timberfem.materials.material import Material
from timberfem.output.records import Record
from timberfem.output.text import figure, section, table

if TYPE_CHECKING:
    from timberfem.details.common.refinement import Solved
    from timberfem.model.model import Model
    from timberfem.model.results.results import Results

CRACK, RODS = "crack", "rods"

Reading = Literal["mean_energy", "tip", "mean_stress"]

_FRACTURE_ENERGIES = {"GIc": 0.3, "GIIc": 0.9}  # N/mm; Vogl 2023, table 1
_CLEAR_WOOD = {"f_t90": 3.0, "f_v": 9.0}  # MPa
_CLEAR_FROM = {"f_t90": 1.2, "f_v": 6.0}  # MPa: a strength below this is a grade's, and not that of clear wood
_STEEL, _CORE, _BOND = 210_000.0, 0.65, 25.0  # of a screw: MPa, core over thread, and N/mm² per mm of diameter


class Rods(Input):
    """Screws or glued-in rods through the whole depth, square to the beam's axis; or springs that stand for them."""

    distance: Size = Field(description="From the corner of a notch, or the edge of a hole.")
    count: int = Field(1, ge=1, le=50, description="Side by side in the width.")
    diameter: Size | None = Field(None, description="Of a screw's thread.")
    EA: Annotated[Force, Field(gt=0)] | None = Field(None, description="Of one; by default that of a screw's core.")
    bond: Annotated[float, Measured(units.LINE_STIFFNESS), Field(gt=0)] | None = Field(
        None, description="Of one, in N/mm per mm; by default 25 times the diameter, as for a screw."
    )
    stiffness: Annotated[float, Measured(units.STIFFNESS), Field(gt=0)] | None = Field(
        None, description="In place of all that: springs against the crack's opening, in N/mm in all."
    )
    spread: Size = Field(20.0, description="The length of crack over which the springs act.")

    @model_validator(mode="after")
    def _rods_or_springs(self) -> Self:
        if self.stiffness is None and self.diameter is None and (self.EA is None or self.bond is None):
            raise ValueError("needs diameter, or EA and bond, or stiffness")
        if self.stiffness is not None and {"count", "diameter", "EA", "bond"} & self.model_fields_set:
            raise ValueError("stiffness takes the place of count, diameter, EA and bond")
        if self.stiffness is not None and self.spread >= 2 * self.distance:
            raise ValueError("spread must be less than twice the distance")
        return self

    def _complete(self, notes: Notes) -> Self:
        if self.diameter is None:
            return self
        defaults = {
            "EA": (_STEEL * np.pi * (_CORE * self.diameter) ** 2 / 4, "N", "default: a steel core of 0.65 diameters"),
            "bond": (_BOND * self.diameter, "N/mm²", "default: a screw's; a glued-in rod is stiffer"),
        }
        missing = {key: default for key, default in defaults.items() if getattr(self, key) is None}
        for key, default in missing.items():
            notes.assume(f"rods.{key}", *default)
        return self.replace(**{key: default[0] for key, default in missing.items()})

    def _parts(self, places: Mapping[str, tuple[float, float, float]]) -> tuple[list[Any], list[Any]]:
        """The rods of a model and the springs of its crack, for the x and the ends' y of each by name."""
        if self.stiffness is not None:
            zones = [{"x": (x - self.spread / 2, x + self.spread / 2)} for x, _, _ in places.values()]
            return [], [{"on": zone, "opening_stiffness": self.stiffness / self.spread} for zone in zones]
        assert self.EA is not None and self.bond is not None
        together = {"EA": self.count * self.EA, "bond": self.count * self.bond}
        return [
            {"name": name, "start": (x, low), "end": (x, high), **together} for name, (x, low, high) in places.items()
        ], []


class Cracked(Protocol):
    """The models of one geometry and crack."""

    def at_level(self, level: int) -> "Model": ...

    def model(self, smallest: float) -> "Model": ...


class Fracturing(Meshed, TimberDetail):
    """A detail whose headline result is the load factor of a crack."""

    criterion: fracture.FractureCriterion = Field(
        "total", description="For mixed mode: total (GI + GII = GIc, the most cautious), linear, quadratic or wu."
    )
    growth: StrictBool = Field(
        False, description="Also give the release rates and load factors of other crack lengths."
    )
    mesh_size: Size | None = Field(None, description="Fixes the mesh: the size of its cells at the crack's ends.")

    def _fracturing_timber(self, notes: Notes) -> Material:
        material = self._timber(notes)
        missing = {key: value for key, value in _FRACTURE_ENERGIES.items() if getattr(material, key) is None}
        for key, value in missing.items():
            notes.assume(f"{MATERIAL}.{key}", value, "N/mm", "default: mean value of softwood, Vogl 2023")
        timber = Constants(material, MATERIAL, Notes())
        if "GIc" in missing and (timber.softwood is False or timber.product == "LVL" or timber.isotropic):
            notes.warn("the fracture energies that were assumed are those of solid softwood; give this material's own")
        return material.replace(**missing)

    def _refined(
        self, models: Cracked, reading: Reading, gain: float, notes: Notes, least_change: float = 0.0
    ) -> "Solved":
        from timberfem.details.common.refinement import Refinement
        from timberfem.model.results.entries.cracks import COARSE_TIP

        refinement = Refinement(
            models.at_level,
            lambda results: [load_factor(results, reading), *rod_force(results)],
            gain,
            least_change=least_change,
            shortcut=_mean_factor_alone if reading == "mean_energy" else None,
        )
        solved = refinement.solve(self, models.model, notes)
        if solved.results._structure.notes.warns_of(COARSE_TIP):
            notes.warn(
                f"{'the load factor, ' * (reading == 'tip')}GI, GII and J are not reliable: the cells at the tip "
                "are too large for the room round it. Refine the mesh, or end the crack further from any rods"
            )
        return solved


def with_clear_strengths(material: Material, notes: Notes, keys: Sequence[str] = ("f_t90",)) -> tuple[Material, float]:
    """The material with the mean strengths of clear wood, unless it has such of its own, and its length x0."""
    missing = {key: _CLEAR_WOOD[key] for key in keys if not _is_clear(material, key)}
    for key, value in missing.items():
        notes.assume(f"clear wood.{key}", value, "MPa", "default: mean value of small specimens of spruce")
        if getattr(material, key) is not None:
            notes.warn(f"{MATERIAL}.{key} is too low for clear wood, so it serves only the code's check")
    material = material.replace(**missing)
    timber = Constants(material, MATERIAL, notes)
    values = {key: timber.need(key, "the length x0") for key in ("E0", "E90", "G", "nu", "GIc", "f_t90")}
    return material, float(fracture.mean_stress_length(**values))


def for_the_code(material: Material, notes: Notes) -> Constants:
    """Without strengths of clear wood, which a design rule must not take for characteristic ones."""
    clear = [key for key in _CLEAR_WOOD if _is_clear(material, key)]
    for key in clear:
        notes.warn(f"{MATERIAL}.{key} is taken as the mean strength of clear wood, and is not used in the code's check")
    return Constants(material.replace(**dict.fromkeys(clear)), MATERIAL, notes)


def _is_clear(material: Material, key: str) -> bool:
    return bool(np.min(getattr(material, key) or 0) >= _CLEAR_FROM[key])


def load_factor(results: "Results", reading: Reading) -> float:
    crack = results.cases.main.cracks[CRACK]
    factor = {"mean_energy": crack, "tip": crack.tips[0], "mean_stress": crack.mean_stress}[reading].load_factor
    if factor is None:
        raise InputError("these loads do not drive the crack, so it has no failure load")
    return factor


def _mean_factor_alone(model: "Model") -> list[float] | None:
    from timberfem.model.cracking import mean_load_factor

    if model.rods or any(crack.springs for crack in model.cracks):  # their force must settle too
        return None
    factor = mean_load_factor(model, CRACK)
    return None if factor is None else [factor]


def rod_force(results: "Results") -> list[float]:
    """The largest force in the rods or springs together, if there are any that the crack has passed."""
    case = results.cases.main
    if "springs" in (crack := case.cracks[CRACK]):
        return [crack.springs.normal_force]
    forces = [max(rod.force_max, rod.force_min, key=abs) for rod in case.get("rods", {}).values()]
    return [max(forces, key=abs)] if forces else []


def crack_entries(solved: "Solved", reading: Reading) -> dict[str, Any]:
    crack = solved.results.cases.main.cracks[CRACK]
    tip = crack.tips[0]
    return {
        "load_factor": load_factor(solved.results, reading),
        "method": reading,
        "mode2_share": tip.GII / (tip.GI + tip.GII) if reading == "tip" else crack.mode2_share,
        **{key: crack[key] for key in ("GI_mean", "GII_mean")},
        **{key: tip[key] for key in ("GI", "GII", "J")},
        "tip_load_factor": tip.load_factor,
        "crack_state": crack.state,
        "crack_length": crack.length,
        "stable": bool(crack.GI_mean + crack.GII_mean > tip.GI + tip.GII),
    }


def growth_entries(
    models: Callable[[float], Cracked], lengths: Sequence[float], present: float, factor: float
) -> dict[str, Any]:
    """`growth` over some crack lengths, on meshes good to about 1 %; and whether the crack stops at the `factor`."""
    lengths = sorted({*lengths, present})
    cracks = [models(length).at_level(1).solve().cases.main.cracks[CRACK] for length in lengths]
    growth = {"crack_length": lengths, "load_factor": [crack.load_factor for crack in cracks]}
    growth |= {key: [crack.tips[0][key] for crack in cracks] for key in ("GI", "GII")}
    factors = growth["tip_load_factor"] = [crack.tips[0].load_factor for crack in cracks]
    most = max(own or np.inf for own in factors[lengths.index(present) :])
    return {"growth": growth, "stable": bool(most > 1.02 * factor)}


def rod_doubts(detail: Fracturing, beyond: float, distance: float, mode2_share: float) -> Iterator[str]:
    """For a crack whose tip lies `beyond` the rods."""
    if beyond < distance / 2:
        yield "the crack is not well past the rods, so they carry less than they will once it has grown"
    if detail.criterion == "total" and mode2_share > 0.5:
        yield (
            "past the rods the crack mostly slides, which the criterion 'total' sets against GIc. That is cautious, "
            "and may give less than without rods; 'wu' and 'linear' use GIIc"
        )


def crack_lines(results: Record, failure: str, rows: Sequence[tuple[str, str]] = ()) -> list[str]:
    """The summary of the finite-element results."""
    growing = "stably: a longer crack carries more" if results.stable else "unstably once it starts"
    lines = table(
        [
            ("load factor", figure(results.load_factor)),
            ("failure loads", failure),
            ("mode II share", f"{results.mode2_share:.3f}"),
            ("crack", f"{results.crack_length:.4g} mm long, {results.crack_state}; it grows {growing}"),
            *rows,
            mesh_row(results),
        ]
    )
    lines = section("Finite elements (from mean properties: not a design resistance)", lines)
    if (growth := results.get("growth")) is None:
        return lines
    columns = (growth[key] for key in ("crack_length", "GI", "GII", "tip_load_factor", "load_factor"))
    cells = [
        ["none" if value is None else figure(value, digits=3) for value in row] for row in zip(*columns, strict=True)
    ]
    head = ["length in mm", "GI in N/mm", "GII", "load factor at the tip", "from the mean"]
    return lines + section("Other crack lengths", table([head, *cells]))


def forces_text(forces: Mapping[str, float], factor: float | None = None) -> str:
    """Shear, moment and axial force as given, or times a factor. Those that are zero are left out."""
    kinds = {"shear": ("V", 1e3, "kN"), "moment": ("M", 1e6, "kNm"), "axial_force": ("N", 1e3, "kN")}
    values = [(*kinds[key], value) for key, value in forces.items() if value]
    if factor is None:
        return ", ".join(f"{symbol} = {value / scale:.6g} {unit}" for symbol, scale, unit, value in values)
    return ", ".join(f"{symbol} = {figure(factor * value / scale, unit)}" for symbol, scale, unit, value in values)


def closing_doubts(state: str) -> list[str]:
    return {
        "closed": [
            "the loads close the crack, as at a notch on the compression side, so it does not fail by opening. "
            "The load factor is that for sliding with GIIc, with the faces in contact"
        ],
        "partly closed": ["the loads close the crack in part; its faces are taken to bear on each other"],
    }.get(state, [])
