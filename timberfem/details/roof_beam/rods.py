"""Rods in a roof beam: their inputs, their places, and the force that a hand calculation gives each."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from timberfem.arrays import Floats
from timberfem.design import reinforcement, roof_beams
from timberfem.details.roof_beam.outline import RoofOutline
from timberfem.errors import InputError
from timberfem.inputs import units
from timberfem.inputs.definition import Angle, Force, Input, Measured, Size
from timberfem.inputs.notes import Notes
from timberfem.materials.constants import Constants
from timberfem.model.parts.rods import Rod

if TYPE_CHECKING:
    from timberfem.details.roof_beam.model import Columns

Family = Literal["apex_rods", "support_rods"]

_STEEL = 210000.0
_BOND = 800.0  # N/mm²; it fits a solid model of an M16 rod glued into a width of 200 mm
_MOST_RODS = 200
_STATIONS = 2001


class RoofRods(Input):
    """Evenly spaced rods or screws."""

    spacing: Size = Field(description="From rod to rod, at mid-depth.")
    diameter: Size | None = Field(None, description="Of a steel rod's core.")
    EA: Annotated[Force, Field(gt=0)] | None = Field(None, description="Of one rod, in place of diameter.")
    rows: Annotated[int, Field(ge=1, le=100)] = Field(1, description="Rods side by side across the width.")
    angle: Annotated[Angle, Field(ge=20, le=160)] | None = Field(
        None, description="To the grain; below 90 the head leans to the support. By default 90 (apex) or 45 (support)."
    )
    zone: Size | None = Field(
        None, description="On plan, from the apex or each support; by default the apex zone, or a tenth of the span."
    )
    bond: Annotated[float, Measured(units.LINE_STIFFNESS), Field(gt=0)] = Field(
        _BOND, description="Force per slip and length of one rod."
    )
    cover: Size | None = Field(None, description="From a rod's ends to the edges; by default 1/10 of the depth there.")

    @model_validator(mode="after")
    def _has_stiffness(self) -> Self:
        if (self.diameter is None) == (self.EA is None):
            raise ValueError("give either diameter or EA" + (", not both" if self.EA else ""))
        if self.diameter and self.spacing * math.sin(math.radians(self.angle or 90)) <= self.diameter:
            raise ValueError(f"at spacing = {self.spacing:g} mm, rods with diameter = {self.diameter:g} mm would touch")
        return self


@dataclass(frozen=True, eq=False)
class Placed:
    """One family of rods in the modelled part of a beam. Each `Rod` stands for those side by side."""

    family: Family
    given: RoofRods
    EA: float
    angle: float
    feet: Floats  # of the columns through their centres
    centres: Floats  # [rod, 2]
    leans: Floats  # 1 where the nearest support lies towards x = 0, and otherwise -1
    rods: tuple[Rod, ...]

    def near(self, x: Floats, reach: Floats | float) -> Floats:
        """Whether each x lies within `reach` of a rod's centre."""
        return np.abs(x[:, None] - self.centres[:, 0]).min(axis=1) <= reach

    def formula_forces(self, beam: RoofOutline, timber: Constants, apex_sigma_90: float) -> Floats:
        """In one rod: the whole tension across the grain at the apex, and the smeared model's share at a support."""
        geometry, given, x = beam._geometry, self.given, self.centres[:, 0]
        if self.family == "apex_rods":  # DIN 1052: 2/3 in the outer quarters of the zone
            distance, half = geometry.apex - self.feet, _half_apex_zone(beam)
            share = np.select([distance <= half / 2, distance <= half], [1, 2 / 3], 0)
            return share * apex_sigma_90 * beam.width * given.spacing / given.rows / math.sin(math.radians(self.angle))
        cosine = geometry.axis_cosine(x)
        tau = roof_beams.shear_stress(
            shear=beam.line_load * (beam.span / 2 - x) * cosine,
            moment=beam.end_moment + beam.line_load * x * (beam.span - x) / 2,
            width=beam.width,
            depth=geometry.depth(x) * cosine,
            taper=geometry.taper,
        )
        halves = [math.dist(rod.start, rod.end) / 2 for rod in self.rods]
        gamma = reinforcement.gamma(bond=given.bond, EA=self.EA, embedded_length=halves)
        smeared = reinforcement.Rods(EA=self.EA, angle=self.angle, spacing=given.spacing, rows=given.rows, gamma=gamma)
        E0, E90, G = (timber.need(key, "the smeared model") for key in ("E0", "E90", "G"))
        shared = reinforcement.shared_stresses(
            E0=E0, E90=E90, G=G, width=beam.width, rods=[smeared], tau=tau * self.leans
        )
        return np.asarray(shared.rod_forces[0])


def place_rods(beam: RoofOutline, columns: "Columns", family: Family, given: RoofRods, notes: Notes) -> Placed:
    """Apex rods start half a spacing from the apex, and support rods as near to the end face as they fit."""
    geometry, at_apex = columns.geometry, family == "apex_rods"
    EA = given.EA or _STEEL * math.pi / 4 * (given.diameter or 0) ** 2
    angle = given.angle or (90.0 if at_apex else 45.0)
    zone = given.zone or (_half_apex_zone(beam) if at_apex else beam.span / 10)
    assumed: dict[str, tuple[float | str, str, str]] = {
        "EA": (EA, "N", f"steel, E = {_STEEL:g} MPa"),
        "angle": (angle, "degrees", "default"),
        "zone": (zone, "mm", "default"),
        "bond": (given.bond, "N/mm²", "default: a glued-in rod, with the spread of its force across the width"),
        "cover": ("1/10 of the depth", "", "default"),
        "rows": (given.rows, "", "default"),
    }
    for name in assumed.keys() - given.given().keys():
        notes.assume(f"{family}.{name}", *assumed[name])

    along = np.linspace(0, geometry.apex, _STATIONS)
    axis = columns.points(along, np.array(0.5))
    length = np.append(0, np.cumsum(np.linalg.norm(np.diff(axis, axis=0), axis=1)))
    feet, leans = [], []
    for lean in (1, -1) if geometry.shape == "mono_pitch" else (1,):
        backwards = at_apex or lean < 0
        first = given.spacing / 2
        if not at_apex:
            slant = math.radians(angle - geometry.soffit_slope)
            first = max(first, float(geometry.depth(0 if lean > 0 else beam.span)) / 2 / abs(math.tan(slant or 1e-9)))
        if zone / given.spacing > _MOST_RODS:
            raise InputError(f"{family}.spacing = {given.spacing:g} mm gives more than {_MOST_RODS} rods in a zone")
        distances = np.arange(first, length[-1], given.spacing)
        found = np.interp(length[-1] - distances if backwards else distances, length, along)
        found = found[(geometry.apex - found if backwards else found) <= zone * (1 + 1e-9)]
        if not len(found):
            raise InputError(f"{family}.zone = {zone:.6g} mm holds no rod: the first would stand at {first:.6g} mm")
        feet += found.tolist()
        leans += [lean] * len(found)
    centres = columns.points(np.array(feet), np.array(0.5))
    rods = []
    for number, (foot, centre, lean) in enumerate(zip(feet, centres, leans, strict=True), 1):
        start, end = _ends(columns, family, given, centre, float(geometry.grain(foot)) + 90 + lean * (90 - angle))
        name = f"{family.removesuffix('_rods')}_{number}"
        rods.append(Rod(name=name, start=start, end=end, EA=given.rows * EA, bond=given.rows * given.bond))
    return Placed(family, given, EA, angle, np.array(feet), centres, np.array(leans), tuple(rods))


def _half_apex_zone(beam: RoofOutline) -> float:
    geometry = beam._geometry
    return max(geometry.apex - min([geometry.apex, *geometry.tangent_points]), geometry.apex_depth / 2)


def _ends(
    columns: "Columns", family: Family, given: RoofRods, centre: Floats, direction: float
) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The lower and the upper end of the longest rod through a centre that keeps its cover."""
    geometry = columns.geometry
    depth = float(geometry.depth(centre[0]))
    cover = given.cover or depth / 10
    if cover > depth / 5:
        raise InputError(
            f"{family}.cover = {cover:g} mm must be at most a fifth of the depth, which is {depth:.6g} mm at a rod"
        )
    step = np.array([math.cos(math.radians(direction)), math.sin(math.radians(direction))])
    ends = []
    for sign in (-1, 1):
        points = centre + np.outer(np.linspace(0, sign * 3 * depth, 3 * _STATIONS), step)
        x, y = points.T
        inside = (y >= geometry.soffit(x) + cover) & (y <= geometry.top(x) - cover) & (x > 0) & (x < geometry.apex)
        ends.append(tuple(points[max(np.append(inside, False).argmin() - 1, 0)].tolist()))
    return ends[0], ends[1]
