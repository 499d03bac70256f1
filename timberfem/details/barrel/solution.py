"""The load cases of a barrel roof, the refinement of its mesh, and its results."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from timberfem.design.cold_bending import initial_curvature
from timberfem.details.barrel.model import EDGE_BEAMS, EDGES, LOADED_HALF, BarrelModel, Shape
from timberfem.details.barrel.reading import Field, beam_forces, beam_utilisation, midspan
from timberfem.details.common.base import (
    DEFAULT_GRADE,
    assume_defaults,
    assume_no_self_weight,
    model_warnings,
    with_grade,
)
from timberfem.details.common.refinement import Refinement, Solved
from timberfem.details.common.shell_checks import BEAM_STRENGTHS, GAMMA_G, GAMMA_Q, needed_strengths, prepare_check
from timberfem.errors import InputError, SolutionError
from timberfem.inputs.notes import Notes
from timberfem.materials import code_factors
from timberfem.materials.constants import Constants
from timberfem.model.results.results import Results

if TYPE_CHECKING:
    from timberfem.details.barrel.detail import Barrel

CHARACTERISTIC, BENT = "characteristic", "cold_bending"
_BEAM = "edge_beam.material"
_GAIN = 2.0  # per level; section forces and edge beams tend to 2.25, the square of its step
# A result below this share of the largest of its kind has its error measured against that share.
_NEAR_ZERO = {"edge_deflection": 0.01, "crown_n_x": 0.1, "edge_n_x": 0.1, "crown_n_s": 0.1, "crown_m_s": 0.1}
_PEAKS = 4  # times the error of the results at midspan that peak stresses and utilisations may have
_BUCKLING_TOLERANCE = 0.01


class BarrelSolution:
    def __init__(self, barrel: "Barrel", notes: Notes) -> None:
        self.barrel, self.notes = barrel, notes
        wall = barrel._wall(notes)
        self.layup, self.materials = wall.layup, dict(wall.materials)
        self.shape = Shape(
            barrel.radius, math.radians(barrel.half_angle), barrel.span, wall.layup.thickness, barrel.ribs
        )
        self.beam: dict[str, Any] | None = None
        if (beam := barrel.edge_beam) is not None:
            self.materials[_BEAM] = with_grade(beam.material, _BEAM, DEFAULT_GRADE, notes)
            if beam.drop is None:
                notes.assume("edge_beam.drop", beam.depth / 2, "mm", "default: its top lies at the shell's edge")
            self.beam = {"type": "beam", "name": EDGE_BEAMS, "material": _BEAM, "width": beam.width}
            self.beam["up"] = [0, 0, 1]
            self.beam |= {"depth": beam.depth, "offset": [0, 0, -(beam.depth / 2 if beam.drop is None else beam.drop)]}
        assume_no_self_weight(notes, "dead_load" + " and edge_beam.line_load" * bool(beam))
        self.residual = self._residual_share()
        self.loads = self._loads()
        names = dict.fromkeys(load["case"] for load in self.loads)
        self.combinations = {CHARACTERISTIC: {case: float(case != BENT) for case in names}}
        parts = self._checks(list(names)) | {"materials": self.materials, "loads": self.loads}
        self.model = BarrelModel(self.shape, wall.section, self.beam, parts | {"combinations": self.combinations})

    def constants(self, name: str = _BEAM) -> Constants:
        return Constants(self.materials[name], name, self.notes)

    def solve(self) -> Solved:
        refinement = Refinement(
            self.model.at_level,
            lambda results: [value for value, _ in self._headline(results)],
            _GAIN,
            floors=lambda results: [floor for _, floor in self._headline(results)],
        )
        solved = refinement.solve(self.barrel, self.model.even, self.notes)
        self._pass_on(solved.results)
        return solved

    def buckle(self) -> Solved:
        """Under all loads as they are given. The residual stress does not grow with them."""
        relaxed = {"curvature": [0, -self.residual / self.shape.radius]}
        loads = [load | {"case": "main"} | (relaxed if load["case"] == BENT else {}) for load in self.loads]
        parts = {"materials": self.materials, "loads": loads, "analysis": {"type": "buckling", "modes": 1}}
        model = replace(self.model, parts=parts)

        def factor(results: Results) -> list[float]:
            if not any(factors := results.cases.main.buckling_factors):
                raise SolutionError(f"no buckling factor was found: {'; '.join(results.warnings[-1:])}")
            return list(factors)

        tolerance = max(self.barrel.tolerance, _BUCKLING_TOLERANCE)
        meshed = self.barrel if self.barrel.mesh_size else self.barrel.replace(tolerance=tolerance)
        notes = Notes()
        solved = Refinement(model.for_buckling, factor, _GAIN).solve(meshed, model.even, notes)
        self.notes.warn(*(f"buckling: {message}" for message in notes.warnings))
        self._pass_on(solved.results)
        return solved

    def entries(self, results: Results) -> dict[str, Any]:
        shape, case = self.shape, results.cases[CHARACTERISTIC]
        field, checks = Field(case, shape, self.layup), self._utilisation(results)
        layers = field.layers()
        for layer, value in zip(layers, checks.pop("layers", [None] * len(layers)), strict=True):
            layer["utilisation"] = value
        entries = midspan(case) | {
            "other_edge_deflection": -case.probes["other edge"].u[2],
            "crown_deflection": -case.probes.crown.u[2],
            "edge_spread": case.probes.edge.u[1] - case.probes["other edge"].u[1],
            "in_bay": {"x": shape.middle_bay} | midspan(case, " in bay") if shape.ribs else None,
            "deflection": field.deflection,
            "distortion": field.distortion,
            "extremes": field.extremes(),
            "layers": layers,
            "edge_beam": self._beam_entries(results),
            "cold_bending": self._bending(results),
        }
        arc = {"arc": shape.arc, "chord": 2 * shape.radius * math.sin(shape.half_angle)}
        return entries | checks | arc | {"rise": shape.radius * (1 - math.cos(shape.half_angle))}

    def _residual_share(self) -> float:
        """What the check keeps of the stress from bending, with the upper fractile of the modulus."""
        if (bent := self.barrel.cold_bending) is None:
            return 0.0
        stiffness = self.layup.stiffness
        if np.abs(stiffness[:3, 4]).max() > 1e-6 * math.sqrt(stiffness[1, 1] * stiffness[4, 4]):
            raise InputError(
                "cold_bending needs layers that are symmetric about the middle of the wall, since others do not bend "
                "about it. The detail cold-bending gives their stress"
            )
        radius = self.shape.radius
        return -radius * float(
            initial_curvature(radius=radius, k_def=bent.k_def, radius_tolerance=bent.radius_tolerance)
        )

    def _loads(self) -> list[dict[str, Any]]:
        barrel, wall = self.barrel, self.shape.bays
        places = {"dead_load": wall, "plan_load": wall, "one_sided_load": LOADED_HALF}
        loads = [
            {"case": case, "on": on, "traction": [0, 0, -value], "on_plan": case != "dead_load"}
            for case, on in places.items()
            if (value := getattr(barrel, case))
        ]
        if barrel.edge_beam and barrel.edge_beam.line_load:
            loads.append({"case": "dead_load", "on": EDGES, "line_load": [0, 0, -barrel.edge_beam.line_load]})
        if barrel.cold_bending:
            loads.append({"case": BENT, "on": wall, "curvature": [0, -1 / barrel.radius]})
        return loads

    def _checks(self, cases: list[str]) -> dict[str, Any]:
        """Adds the design combinations, and returns the other keys that ask a model for its utilisation."""
        barrel, notes = self.barrel, self.notes
        if not (needs := needed_strengths(self.layup)):
            return {}
        if self.beam is not None and not (beam := self.constants()).isotropic:
            needs.append((beam, BEAM_STRENGTHS))
        elif self.beam is not None:
            notes.warn("the utilisation leaves out the edge beams, since they are not of timber")
        if not prepare_check(needs, self.materials, notes):
            return {}
        assume_defaults(notes, barrel, "duration", "service_class")
        factors = {case: {"dead_load": GAMMA_G, BENT: self.residual}.get(case, GAMMA_Q) for case in cases}
        lasting = {case: factor for case, factor in factors.items() if case in ("dead_load", BENT)}
        self.combinations |= {"design": factors} | (
            {"design_permanent": lasting} if lasting and lasting != factors else {}
        )
        k_mods = {BENT: 1.0}  # Aondio 2014, eq. 8.5
        for case in (case for case in cases if case != BENT):
            duration = "permanent" if case == "dead_load" else barrel.duration
            k_mods[case] = code_factors.k_mod(service_class=barrel.service_class, duration=duration)
            notes.assume(f"k_mod of {case}", k_mods[case], "", "EN 1995-1-1, table 3.1")
        return {
            "service_class": barrel.service_class,
            "cases": {case: {"k_mod": k_mods[case]} for case in cases},
            "utilisation": {"criteria": ["panel"], "k_mod_rule": "each"},
        }

    def _utilisation(self, results: Results) -> dict[str, Any]:
        cases = {name: results.cases[name] for name in self.combinations if name != CHARACTERISTIC}
        if not cases:
            return {"utilisation": None, "checks": {}}
        peaks = {name: case.utilisation.panel for name, case in cases.items()}
        worst = max(peaks, key=lambda name: peaks[name].value)
        x, y, z = peaks[worst].at
        wall = {
            "utilisation": peaks[worst].value,
            "combination": worst,
            "x": x,
            "angle": math.degrees(math.atan2(y, z)),
        }
        checks = {"wall": wall | {key: peaks[worst][key] for key in ("component", "layer")}}
        if (beam := self.barrel.edge_beam) is not None and not self.constants().isotropic:
            found = [
                beam_utilisation(results, name, beam.width, beam.depth, self.constants(), self.notes) for name in cases
            ]
            checks["edge_beam"] = max(found, key=lambda check: check["utilisation"])
        layers = np.max([own for peak in peaks.values() for own in peak.layers.values()], axis=0)
        return {
            "utilisation": max(check["utilisation"] for check in checks.values()),
            "checks": checks,
            "layers": [
                None if layer.constants.isotropic else value
                for layer, value in zip(self.layup.layers, layers, strict=True)
            ],
        }

    def _beam_entries(self, results: Results) -> dict[str, Any] | None:
        if self.beam is None:
            return None
        places, forces = beam_forces(results.cases[CHARACTERISTIC])
        loaded = np.flatnonzero(places[:, 1] > 0)
        loaded = loaded[np.argsort(places[loaded, 0])]
        x = self.shape.middle_bay
        middle = {name: np.interp(x, places[loaded, 0], forces[name][loaded]) for name in ("N", "M")}
        return {"x": x, **middle, "largest": {name: own[np.abs(own).argmax()] for name, own in forces.items()}}

    def _bending(self, results: Results) -> dict[str, Any] | None:
        if self.barrel.cold_bending is None:
            return None
        case = results.cases[BENT]
        field = Field(case, self.shape, self.layup)
        formed = np.abs(self.layup.stresses_from_strains(np.eye(8)[4] / self.shape.radius).in_plane[..., 0]).max(axis=1)
        for number, (layer, stress) in enumerate(zip(self.layup.layers, formed, strict=True), 1):
            if (f_m := layer.constants.get("f_m")) is not None and stress > f_m:
                self.notes.warn(
                    f"bending stresses layer {number} to {stress:.3g} MPa, above its f_m of {f_m:g} MPa, so it may "
                    "break before it relaxes. The detail cold-bending gives the least radius"
                )
        stress = max(float(np.abs(layer["sigma_0"]).max()) for layer in field.layers())
        return midspan(case, " in bay" * bool(self.shape.ribs)) | {
            "distortion": field.distortion,
            "stress_when_bent": formed.max(),
            "stress": stress,
            "residual_share": self.residual,
            "residual_stress": self.residual * stress,
        }

    def _headline(self, results: Results) -> list[tuple[float, float]]:
        """The results that must settle, each with the least value against which its error is measured."""
        pairs: list[tuple[float, float]] = []
        ribs, free = self.shape.ribs, self.beam is None
        if self.barrel._is_loaded:
            field = Field(case := results.cases[CHARACTERISTIC], self.shape, self.layup)
            for where in ("", " in bay")[: 1 + bool(ribs)]:
                shares = dict(_NEAR_ZERO)
                if ribs % 2 and not where:  # a rib takes the ring forces from the wall, and its free end is singular
                    shares |= {"crown_n_s": _PEAKS, "crown_m_s": _PEAKS} | ({"edge_n_x": math.inf} if free else {})
                pairs += [(value, shares[name] * field.scale_of(name)) for name, value in midspan(case, where).items()]
            peak = max(float(np.abs(layer["sigma_0"]).max()) for layer in field.layers())
            pairs.append((peak, _PEAKS * peak))
        if self.barrel.cold_bending:
            moment = midspan(results.cases[BENT], " in bay" * bool(ribs))["crown_m_s"]
            pairs.append((moment, self.layup.stiffness[4, 4] / self.shape.radius))
            if free:
                return pairs
        peaks = [check["utilisation"] for check in self._utilisation(results)["checks"].values()]
        return pairs + [(peak, _PEAKS * max(peaks)) for peak in peaks]

    def _pass_on(self, results: Results) -> None:
        """The model's warnings, less those that the detail gives in its own words, or that concern its anchor."""
        self.notes.warn(*model_warnings(results, "thick shell", "large displacement", "a support at a single point"))
