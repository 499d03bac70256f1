"""The load at which a member splits where its end grain is pressed over a part of its depth."""

from dataclasses import replace
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from timberfem.details.common import fracturing
from timberfem.details.common.base import MATERIAL, DetailResults
from timberfem.details.common.fracturing import Fracturing
from timberfem.inputs.definition import Force, Length, PositiveStress, Size
from timberfem.inputs.notes import Notes
from timberfem.materials.constants import Constants
from timberfem.output.records import Record
from timberfem.output.text import figure, section, table

_GAIN = 2.0  # 1.6³ would be 4.1, but the first meshes have only two or three cells along some lines


class EndBearing(Fracturing):
    """Uniform pressure along the grain on a strip of the end face. A crack runs in from an edge of that strip."""

    _command: ClassVar[str] = "end-bearing"
    _not_checked: ClassVar[tuple[str, ...]] = (
        "a split that starts inside, behind the bearing (see bursting_stress)",
        "crushing along the grain",
        "buckling",
        "drying cracks",
    )

    width: Size = Field(description="Of the member and of the bearing.")
    depth: Size = Field(description="Of the member.")
    loaded_depth: Size = Field(description="Of the bearing.")
    edge_distance: Annotated[Length, Field(ge=0)] = Field(0.0, description="From the upper edge to the bearing.")
    force: Annotated[Force, Field(gt=0)] | None = Field(None, description="The compression on the bearing.")
    pressure: PositiveStress | None = Field(None, description="In place of the force.")
    crack_length: Size | None = Field(None, description="A parameter of the method; by default loaded_depth / 2.")

    @model_validator(mode="after")
    def _can_exist(self) -> Self:
        if (self.force is None) == (self.pressure is None):
            raise ValueError("give either force or pressure")
        if self.edge_distance + self.loaded_depth > self.depth * (1 + 1e-9):
            raise ValueError(f"edge_distance and loaded_depth together exceed depth = {self.depth:g} mm")
        if not 0.005 <= self.loaded_depth / self.depth <= 0.97:
            raise ValueError("loaded_depth must be 0.005 to 0.97 of the depth; a whole end face does not split")
        if self.crack_length is not None and not self.depth / 2000 <= self.crack_length <= 20 * self.depth:
            raise ValueError(f"crack_length must be {self.depth / 2000:g} to {20 * self.depth:g} mm")
        return self

    def solve(self) -> DetailResults:
        from timberfem.details.end_bearing.model import Bearing

        notes = Notes()
        material, area = self._fracturing_timber(notes), self.width * self.loaded_depth
        pressure, length = self.pressure or (self.force or 0) / area, self.crack_length or self.loaded_depth / 2
        if self.crack_length is None:
            notes.assume("crack_length", length, "mm", "default: loaded_depth / 2")
        low, high = self._loaded
        bearings = [
            Bearing(self.width, self.depth, (low, high), pressure, level, length, material, self.criterion)
            for level in (low, high)
            if 0 < level < self.depth
        ]
        bearing = min(bearings, key=lambda own: fracturing.load_factor(own.at_level(1).solve(), "mean_energy"))
        solved = self._refined(bearing, "mean_energy", _GAIN, notes)
        entries = fracturing.crack_entries(solved, "mean_energy")
        entries["failure"] = {
            "force": entries["load_factor"] * pressure * area,
            "pressure": entries["load_factor"] * pressure,
        }
        lengths = [length * factor for factor in (0.25, 2, 4, 8) if length * factor < 4 * self.depth]
        entries |= fracturing.growth_entries(
            lambda own: replace(bearing, crack_length=own), lengths, length, entries["load_factor"]
        )
        axis = (
            solved.model.replace(cracks=())
            .solve()
            .cases.main.line(
                start=(0, (low + high) / 2), end=(bearing.length - self.depth / 2, (low + high) / 2), points=2
            )
        )
        timber = Constants(material, MATERIAL, notes)
        entries |= {
            "crack_level": self.depth - bearing.level,
            "bursting_stress": max(axis.max.grain_stress.sigma_90, 0.0),
            "long_crack": {"load_factor": self._long_crack(timber, pressure * area, (low + high) / 2, bearing.level)},
        }
        notes.warn(*fracturing.closing_doubts(entries["crack_state"]))
        notes.warn("the answer hangs on crack_length, and the method was not calibrated against tests on bearings")
        if (strength := timber.get("f_c0")) is not None and entries["failure"]["pressure"] > strength:
            notes.warn(f"the timber may crush first: its f_c0 is {strength:g} MPa")
        return DetailResults(self, entries, notes, solved)

    @property
    def _loaded(self) -> tuple[float, float]:
        """Its range of y. A bearing that all but reaches an edge is moved up to it."""
        high = self.depth - self.edge_distance
        if self.edge_distance < 1e-3 * self.depth:
            return self.depth - self.loaded_depth, self.depth
        if high - self.loaded_depth < 1e-3 * self.depth:
            return 0.0, self.loaded_depth
        return high - self.loaded_depth, high

    def _long_crack(self, timber: Constants, force: float, axis: float, level: float) -> float:
        """By beam theory: the energy per length of the loaded part alone, less that of the whole section."""
        low, high = np.array([(level, self.depth) if axis > level else (0, level), (0, self.depth)]).T
        energies = (1 + 12 * ((axis - (low + high) / 2) / (high - low)) ** 2) / (high - low)
        rate = force**2 * (energies[0] - energies[1]) / (2 * timber.need("E0", "beam theory") * self.width**2)
        return float(np.sqrt(timber.need("GIc", "beam theory") / rate))

    def _summary(self, results: Record) -> list[str]:
        failure = f"{figure(results.failure.force / 1e3, 'kN')}, or {figure(results.failure.pressure, 'MPa')}"
        rows = [
            ("it lies", f"{results.crack_level:.4g} mm below the upper edge"),
            (
                "bursting stress",
                f"{figure(results.bursting_stress, 'MPa')} across the grain on the bearing's axis, for the given load",
            ),
        ]
        return [
            f"End bearing: {self.loaded_depth:g} mm of {self.width:g} x {self.depth:g} mm",
            *fracturing.crack_lines(results, failure, rows),
            *section(
                "Beam theory for a very long crack, with GIc",
                table([("load factor", figure(results.long_crack.load_factor))]),
            ),
        ]
