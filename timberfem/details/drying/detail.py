"""The moisture across the width of a deep beam that dries or swells through its sides (Dietsch 2012, ch. 5)."""

from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from timberfem.design.internal.drying_series import slab_moisture
from timberfem.design.reinforcement.restraint import free_shrinkage_stress
from timberfem.details.common.base import DetailResults, Meshed, TimberDetail, assume_defaults, mesh_row
from timberfem.inputs.definition import Fraction, Length, Size
from timberfem.inputs.notes import Notes
from timberfem.materials.moisture import DiffusionLaw
from timberfem.model.parts.moisture import Days, Diffusivity, Exposure, Moisture, Surface
from timberfem.output.records import Record
from timberfem.output.text import figure, section, table

_CHECKS = 5.0  # points of drying in the outer 10 mm after which surface checks were seen; 2 if it is fast
_FAST_CHECKS = 2.0


class Drying(Exposure, Meshed, TimberDetail):
    """A beam much deeper than wide, with the same climate on both sides: moisture over time, and surface stress."""

    _command: ClassVar[str] = "drying"
    _not_checked: ClassVar[tuple[str, ...]] = (
        "drying through the top, the soffit and the end grain",
        "stresses from curved growth rings",
        "restraint by rods or plates",
        "coatings, unless surface_rate stands for them",
    )

    width: Annotated[Length, Field(ge=1, le=1e4)] = Field(description="Width of the beam.")
    initial_moisture: Moisture = Field(description="The same across the width.")
    days: Days = Field(description="How long it dries.")
    ramp: Days | None = Field(
        None, description="The climate goes from initial_moisture to equilibrium_moisture over this time."
    )
    diffusivity: Diffusivity = Field(
        default_factory=Diffusivity, description="A constant in mm²/day; by default 12 exp(0.04 u), u in per cent."
    )
    depths: tuple[Annotated[Length, Field(ge=0)], ...] = Field(
        (), description="Further depths below a side at which to give the moisture, such as [15, 25]."
    )
    relaxation: Annotated[Fraction, Field(ge=0, lt=1)] = Field(
        0.5, description="The share of the elastic stress that relaxes: 0.4 to 0.6."
    )
    mesh_size: Size | None = Field(None, description="Fixes the mesh: the size of its cells at the sides.")

    @model_validator(mode="after")
    def _can_exist(self) -> Self:
        if self.ramp is not None and isinstance(self.equilibrium_moisture, tuple):
            raise ValueError("give either ramp or a table for equilibrium_moisture, not both")
        if max(self.depths, default=0) > self.width:
            raise ValueError(f"depths go up to {max(self.depths):g} mm, beyond width = {self.width:g} mm")
        if self.mesh_size is not None and self.mesh_size < 1e-6 * self.width:
            raise ValueError(f"mesh_size must be at least {1e-6 * self.width:g} mm, got {self.mesh_size:g}")
        return self

    @property
    def _climate(self) -> tuple[tuple[float, float], ...]:
        given = super()._climate
        return given if self.ramp is None else ((0.0, self.initial_moisture), (self.ramp, given[0][1]))

    def solve(self) -> DetailResults:
        from timberfem.details.common.refinement import Refinement
        from timberfem.details.drying.model import Strip, largest_lags, probe_name

        notes = Notes()
        timber = self._constants(notes)
        constants = {key: timber.need(key, "the surface stress") for key in ("E90", "shrinkage_90")}
        depths = sorted({*np.linspace(0, self.width / 2, 11).tolist(), *self.depths})
        strip = Strip(self.width, self._timber(notes), self._analysis(), depths)
        law = self._surface_law()

        def headline(results: Record) -> list[float]:
            lags = largest_lags(results, law, self.initial_moisture)
            swing = max(max(abs(instant.lag) for instant in lags), 1e-6)  # and none where nothing moves
            return [results.moisture.mean, *results.moisture.probes.values(), swing]

        solved = Refinement(strip.at_level, headline, gain=2.5).solve(self, strip.model, notes)
        results = solved.results
        last, centre, surface = results.moisture, probe_name(self.width / 2), probe_name(0)
        notes.warn(*results.warnings)
        self._note_inputs(notes)

        def stress(mean: float, local: float) -> dict[str, float]:
            elastic = float(free_shrinkage_stress(moisture=local, mean_moisture=mean, **constants))
            return {"elastic": elastic, "relaxed": elastic * (1 - self.relaxation)}

        dry, wet = largest_lags(results, law, self.initial_moisture)
        entries = {
            "moisture_centre": last.probes[centre],
            "moisture_mean": last.mean,
            "moisture_surface": last.probes[surface],
            "profile": {"depth": depths, "moisture": [last.probes[probe_name(depth)] for depth in depths]},
            "curve": {
                "days": results.steps.time,
                "moisture_centre": results.steps.probes[centre],
                "moisture_mean": results.steps.mean,
                "moisture_surface": results.steps.probes[surface],
            },
            "surface_stress": stress(last.mean, last.probes[surface]),
            "centre_stress": stress(last.mean, last.probes[centre]),
            "largest_surface_tension": stress(dry.mean, dry.surface) | {"day": dry.day},
            "largest_surface_compression": stress(wet.mean, wet.surface) | {"day": wet.day},
            "fourier": self._fourier(depths),
        }
        if dry.lag > _FAST_CHECKS:
            notes.warn(
                f"on day {dry.day:.3g} the surface is {dry.lag:.1f} points drier than the mean. Surface checks were "
                f"seen after a drop of {_CHECKS:g} points in the outer 10 mm, and of {_FAST_CHECKS:g} in fast drying"
            )
        return DetailResults(self, entries, notes, solved)

    def _analysis(self) -> dict[str, Any]:
        law = {key: getattr(self, key) for key in sorted({"held", "surface_rate"} & self.model_fields_set)}
        climate = self.equilibrium_moisture if self.ramp is None else self._climate
        surface = Surface(on="sides", equilibrium_moisture=climate, **law)
        given = {"diffusivity": self.diffusivity} if "diffusivity" in self.model_fields_set else {}
        return {"days": self.days, "initial_moisture": self.initial_moisture, "surfaces": (surface,), **given}

    def _note_inputs(self, notes: Notes) -> None:
        assume_defaults(notes, self, "relaxation", source="default: Dietsch 2012 gives 0.4 to 0.6")

    def _fourier(self, depths: list[float]) -> dict[str, Any]:
        """The series for the same surface moisture, with the diffusivity at the middle of its range."""
        law, initial = self._surface_law(), np.array(self.initial_moisture)
        knots = np.unique(np.append(law.times[law.times < self.days], self.days))
        # Just after each knot, for a jump; then ever wider steps, for a surface that lags.
        within = np.append(0, np.geomspace(1e-9, 1, 2 if self.held else max(2000 // len(knots), 4))[:-1])
        times = np.append((knots[:-1, None] + np.diff(knots)[:, None] * within).ravel(), self.days)
        surface = np.array([(time, float(law.moisture(time, initial))) for time in times])
        middle = (surface[:, 1].min() + surface[:, 1].max()) / 2
        diffusivity = float(DiffusionLaw(self.diffusivity.base, self.diffusivity.exponent).diffusivity(middle))
        profile, mean = slab_moisture(
            width=self.width, diffusivity=diffusivity, initial=self.initial_moisture, surface=surface, depths=depths
        )
        centre = profile[depths.index(self.width / 2)]
        return {"diffusivity": diffusivity, "moisture_centre": centre, "moisture_mean": mean, "moisture": profile}

    def _summary(self, results: Record) -> list[str]:
        climate = self._climate
        towards = f"towards {climate[-1][1]:g} %" if len(climate) == 1 or self.ramp else "in a changing climate"
        lines = [f"Drying: {self.width:g} mm wide, from {self.initial_moisture:g} % {towards}, for {self.days:g} days"]
        fourier = results.fourier
        rows = [("", "finite elements", f"Fourier series (constant D = {fourier.diffusivity:.3g} mm²/day)")]
        rows += [
            (name, f"{results[key]:.2f} %", f"{fourier[key]:.2f} %")
            for name, key in (("centre", "moisture_centre"), ("mean", "moisture_mean"))
        ]
        rows += [
            (f"{depth:.4g} mm deep", f"{computed:.2f} %", f"{series:.2f} %")
            for depth, computed, series in zip(*results.profile.values(), fourier.moisture, strict=True)
        ]
        lines += section("Moisture at the end", table(rows) + table([mesh_row(results)]))
        stresses = {"surface, at the end": results.surface_stress, "centre, at the end": results.centre_stress}
        for kind in ("tension", "compression"):
            if abs((peak := results[f"largest_surface_{kind}"]).elastic) > 1e-3:
                stresses[f"largest surface {kind}, day {peak.day:.3g}"] = peak
        stress_rows = [("", "elastic", f"with {100 * self.relaxation:g} % relaxed")]
        stress_rows += [
            (name, figure(stress.elastic, "MPa", 3), figure(stress.relaxed, "MPa", 3))
            for name, stress in stresses.items()
        ]
        return lines + section("Stress across the grain, E90 shrinkage_90 (mean - local moisture)", table(stress_rows))
