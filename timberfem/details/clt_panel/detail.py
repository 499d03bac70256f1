"""A rectangular panel of cross-laminated timber under a uniform load, as a layered shell."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, StrictBool, model_validator

from timberfem.design import panels
from timberfem.details.clt_panel.summary import summary
from timberfem.details.common.base import DetailResults, Meshed, assume_defaults
from timberfem.details.common.layered import ShellDetail, Wall, require_crosswise
from timberfem.details.common.shell_checks import GAMMA_G, GAMMA_Q, needed_strengths, prepare_check
from timberfem.inputs.definition import Number, Size, Stress
from timberfem.inputs.notes import Notes
from timberfem.materials import code_factors
from timberfem.materials.layups import Layup
from timberfem.model.parts.loads import GRAVITY
from timberfem.output.records import Record

if TYPE_CHECKING:
    from timberfem.details.clt_panel.model import PanelModel
    from timberfem.model.results.results import Results

_Load = Annotated[Stress, Field(ge=0)]
_WEIGHT = 1e-6 * GRAVITY  # MPa of one kg/m²
_SLENDER = 20  # span over thickness
_MOST_CELLS = 10_000
_SETTLED = ("deflection", "sigma_0", "tau", "tau_rolling", "frequency", "utilisation", "corner_force")


class CltPanel(Meshed, ShellDetail):
    """A floor or roof panel that spans one way or rests on four edges. An angle of 0 is along the span."""

    _command: ClassVar[str] = "clt-panel"
    _not_checked: ClassVar[tuple[str, ...]] = (
        "limits on deflection",
        "vibration criteria, damping and the give of supports",
        "point loads and openings",
        "bearing at the supports",
        "joints between panels",
        "tension across the grain of crossed layers",
        "loads in the panel's plane",
        "moisture stresses",
        "fire",
    )

    span: Size = Field(description="Between the centres of the supports, along x.")
    width: Size | None = Field(None, description="Along y. On two edges, of a strip of a wide floor; by default 1000.")
    supports: Literal["two_edges", "four_edges"] = Field(
        "two_edges", description="At the ends of the span, or all round."
    )
    clamped: StrictBool = Field(False, description="The supported edges cannot rotate.")
    load: _Load = Field(0.0, description="Characteristic variable load per area, downwards: '2 kN/m2'.")
    added_dead_load: _Load = Field(
        0.0, description="Characteristic permanent load beside the panel's own; counts as mass."
    )
    self_weight: StrictBool = Field(True, description="Add the panel's own weight to the loads.")
    added_mass: Annotated[Number, Field(ge=0)] = Field(
        0.0, description="In kg/m², for the frequency only; it adds no load."
    )
    service_class: Literal[1, 2] = Field(1, description="For k_mod and k_def.")
    duration: code_factors.Duration = Field("medium", description="Of the variable load, for k_mod.")
    psi_2: Annotated[Number, Field(ge=0, le=1)] | None = Field(
        None, description="The share of the variable load that creeps; by default 0.3, or 1 if it is long or permanent."
    )
    k_def: Annotated[Number, Field(ge=0, le=5)] | None = Field(
        None, description="The creep factor; by default 0.8 or 1.0, by service class."
    )

    @model_validator(mode="after")
    def _can_exist(self) -> Self:
        if self.supports == "four_edges" and self.width is None:
            raise ValueError("a panel on four edges needs its width")
        require_crosswise(self._layers)
        thickness = sum(layer.thickness for layer in self._layers)
        for name, size in self._spans.items():
            if not 2 * thickness <= size <= 2000 * thickness:
                raise ValueError(
                    f"{name} = {size:g} mm does not suit a panel that is {thickness:g} mm thick: it must be 2 to 2000 "
                    "times that. Give a unit if another is meant, such as '4.5 m'"
                )
        if not self.span / 50 <= self._width <= 50 * self.span:
            raise ValueError(f"width = {self._width:g} mm must be 1/50 to 50 times span = {self.span:g} mm")
        if not (self.load or self.added_dead_load or self.self_weight):
            raise ValueError("nothing loads the panel; give load, added_dead_load or self_weight")
        if self.mesh_size is not None and self.span * self._width > _MOST_CELLS * self.mesh_size**2:
            raise ValueError(f"mesh_size = {self.mesh_size:g} mm would give more than {_MOST_CELLS} cells")
        return self

    @property
    def _width(self) -> float:
        return self.width or min(max(1000.0, self.span / 50), 50 * self.span)

    @property
    def _spans(self) -> dict[str, float]:
        return {"span": self.span} | ({"width": self._width} if self.supports == "four_edges" else {})

    def solve(self) -> DetailResults:
        from timberfem.details.clt_panel.formulas import by_analogy, by_navier
        from timberfem.details.clt_panel.model import PanelModel, rigid_in_shear
        from timberfem.details.common.refinement import Refinement

        notes = Notes()
        wall = self._wall(notes)
        panel, own_mass = panels.Panel(wall.layup), self._own_mass(wall.layup, notes)
        loads = {"self_weight": _WEIGHT * (own_mass or 0) * self.self_weight, "added_dead_load": self.added_dead_load}
        loads |= {"load": self.load, "total": (total := sum(loads.values()) + self.load)}
        mass = None if own_mass is None else own_mass + self.added_dead_load / _WEIGHT + self.added_mass
        C, parts = panel.stiffness, self._parts(wall, mass is not None, notes)
        aspect = self.span / self._width * (C[4, 4] / C[3, 3]) ** 0.25
        shape = PanelModel(self.span, self._width, self.supports == "four_edges", self.clamped, aspect, parts)

        def headline(results: "Results") -> list[float]:
            values = self._read(shape, panel, results)
            return [values[key] or 0.0 for key in _SETTLED]

        shorter = min(self._spans.values())
        least = {"corner_force": 0.01 * total * shorter**2}
        least |= dict.fromkeys(("tau", "tau_rolling"), 0.05 * total * shorter / panel.thickness)
        refinement = Refinement(shape.at_level, headline, gain=2, floors=lambda _: [least.get(k, 0) for k in _SETTLED])
        solved = refinement.solve(self, shape.even, notes)
        values = self._read(shape, panel, solved.results)
        bending = shape.along_lines(rigid_in_shear(solved.model, C).solve().cases.main)[0].max() * total
        k_def, psi_2 = self._creep(notes)
        if values["check"] is not None:
            factors = solved.model.combinations[values["check"]["combination"]]
            values["check"]["design_load"] = sum(factor * loads[case] for case, factor in factors.items())
        entries = values | {
            "shear_deflection": values["deflection"] - bending,
            "shear_share": 1 - bending / values["deflection"],
            "final_deflection": values["deflection"] * (1 + k_def * (1 - (1 - psi_2) * self.load / total)),
            "k_def": k_def,
            "thickness": panel.thickness,
            "stiffness": {"A": C[:3, :3], "B": C[:3, 3:6], "D": C[3:6, 3:6], "S": C.diagonal()[6:]}
            | {"kappa": panel.shear_correction},
            "loads": loads,
            "mass": mass,
            "navier": by_navier(panel, C, shape, total, mass) if shape.four_edges and not self.clamped else None,
            "shear_analogy": by_analogy(panel, shape, total, mass)
            if len(self._layers) > 1
            else {"notes": ["the shear analogy is left out: it needs two layers or more"]},
        }
        assume_defaults(notes, self, *["duration"] * bool(self.load), "service_class", "supports")
        assume_defaults(notes, self, "self_weight", source="default: the panel's own weight is added to the loads")
        notes.warn(*self._doubts(entries, panel))
        return DetailResults(self, entries, notes, solved)

    def _own_mass(self, layup: Layup, notes: Notes) -> float | None:
        """In kg/m²."""
        lacking = [layer.constants for layer in layup.layers if layer.constants.get("density") is None]
        if not lacking:
            return 1e9 * layup.mass_moments()[0]
        if self.self_weight:
            lacking[0].need("density", "the panel's own weight, unless self_weight is false")
        notes.warn(f"the frequency is left out: {lacking[0].label} has no density")
        return None

    def _parts(self, wall: Wall, vibrates: bool, notes: Notes) -> dict[str, Any]:
        """The model's section, loads, checks and analysis. Its load cases are named after the inputs."""
        pressures = {
            "added_dead_load": self.added_dead_load,
            "load": self.load,
            "added_mass": _WEIGHT * self.added_mass * vibrates,
        }
        loads: list[dict[str, Any]] = [{"gravity": True, "case": "self_weight"}] * self.self_weight
        loads += [{"on": "panel", "pressure": value, "case": case} for case, value in pressures.items() if value]
        cases = [load["case"] for load in loads]
        permanent = {case: GAMMA_G for case in cases if case in ("self_weight", "added_dead_load")}
        combinations = {"characteristic": {case: 1.0 for case in cases if case != "added_mass"}}
        parts: dict[str, Any] = {
            "materials": wall.materials,
            "sections": [{"on": "panel", **wall.section}],
            "loads": loads,
        }
        if vibrates:
            masses = {case: 1 for case in cases if case in ("added_dead_load", "added_mass")}
            parts["analysis"] = {"type": "modal", "modes": 1, "mass_cases": masses}
        if len(needs := needed_strengths(wall.layup)) < len(wall.layup.layers):
            notes.warn("isotropic layers have no utilisation")
        if needs and prepare_check(needs, wall.materials, notes):
            combinations |= {"design_permanent": permanent} if permanent else {}
            combinations |= {"design": permanent | {"load": GAMMA_Q}} if self.load else {}
            durations = {case: {"duration": self.duration if case == "load" else "permanent"} for case in cases}
            parts |= {"service_class": self.service_class, "cases": durations}
        return parts | {"combinations": combinations}

    def _read(self, shape: "PanelModel", panel: panels.Panel, results: "Results") -> dict[str, Any]:
        from timberfem.details.clt_panel.formulas import largest

        deflections, forces = shape.along_lines(results.cases.characteristic)
        values: dict[str, Any] = largest(panel, deflections, forces) | {
            "frequency": results.frequencies[0] if "frequencies" in results else None,
            "corner_force": None,
            "twisting_shear": None,
            "utilisation": None,
            "check": None,
        }
        if shape.four_edges and not self.clamped and self.twist_factor:  # the last point is a corner
            values["corner_force"] = 2 * abs(forces[-1, 5])
            values["twisting_shear"] = abs(panel.stresses(forces=forces[-1]).in_plane[..., 2]).max()
        if checks := {name: case.utilisation for name, case in results.cases.items() if name.startswith("design")}:
            name = max(checks, key=lambda name: checks[name].panel.value)
            peak = checks[name].panel
            values["utilisation"] = peak.value
            where = {key: peak[key] for key in ("component", "layer", "at")}
            values["check"] = where | {"combination": name, "k_mod": checks[name].k_mod}
            for layer, used in zip(values["layers"], *peak.layers.values(), strict=True):
                layer["utilisation"] = used
        return values

    def _creep(self, notes: Notes) -> tuple[float, float]:
        k_def, psi_2 = self.k_def, self.psi_2
        if k_def is None:
            k_def = code_factors.k_def(service_class=self.service_class, cross_veneers_flatwise=True)
            notes.assume("k_def", k_def, "", "default: as for plywood, since the cross layers creep in rolling shear")
        if psi_2 is None:
            psi_2 = 1.0 if self.duration in ("permanent", "long") else 0.3
            if self.load:
                notes.assume("psi_2", psi_2, "", "default; 0.3 is that of dwellings and offices")
        return k_def, psi_2

    def _doubts(self, results: dict[str, Any], panel: panels.Panel) -> Iterator[str]:
        shorter, D = min(self._spans.values()), panel.stiffness[3:6, 3:6]
        if shorter < _SLENDER * panel.thickness * (1 - 1e-9):
            yield (
                f"span / thickness is only {shorter / panel.thickness:.3g}. Below {_SLENDER}, plate theory gives the "
                "stress at the faces, and so the utilisation, too low: by about 15 % at 10"
            )
        if self.clamped and len(self._layers) > 1:
            excess = results["shear_analogy"].get("sigma_0", 0) / max(results["sigma_0"], 1e-300) - 1
            yield (
                "a clamp that keeps the edge plane bends each layer on its own, which plate theory leaves out. The "
                "stress at the faces there, and so the utilisation, is too low: "
                + (
                    f"the shear analogy gives {100 * excess:.0f} % more"
                    if excess > 0
                    else "it can be half as much again"
                )
            )
        if max(self.load, self.added_dead_load) >= 0.1:
            yield f"a load is {1e3 * max(self.load, self.added_dead_load):g} kN/m². It is in MPa unless a unit is given"
        if results["deflection"] > shorter / 50:
            yield "the deflection is more than 1/50 of the span, which is beyond a linear analysis"
        if self.supports == "two_edges":
            if D[1, 1] > 1.001 * D[0, 0]:
                yield "the panel is stiffer across the span than along it. An angle of 0 is along the span"
            if (loss := D[0, 1] ** 2 / (D[0, 0] * D[1, 1])) > 0.01:
                more = 100 * loss / (1 - loss)
                yield f"this is a strip of a wide floor; with free sides it deflects up to {more:.0f} % more"
        elif not self.clamped and self.twist_factor:
            yield "the corners are held down. If they are free to lift, twist_factor = 0 is on the safe side"

    def _summary(self, results: Record) -> list[str]:
        layers = "/".join(f"{layer.thickness:g}" for layer in self._layers)
        angles = "/".join(f"{layer.angle:g}" for layer in self._layers)
        size = " x ".join(f"{size:g}" for size in self._spans.values())
        held = f"{'clamped' if self.clamped else 'simply supported'} on {self.supports.replace('_', ' ')}"
        title = f"CLT panel: {layers} mm at {angles} degrees, spanning {size} mm, {held}"
        return [title, *summary(results, min(self._spans.values()))]
