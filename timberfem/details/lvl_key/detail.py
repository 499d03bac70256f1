"""The beech LVL key of Schmidt 2018, ch. 4: its design models, and its load-slip curve from a contact model."""

from dataclasses import asdict
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from timberfem.arrays import Floats
from timberfem.design import lvl_keys
from timberfem.design.internal.arguments import range_messages
from timberfem.details.common.base import Detail, DetailResults, assume_defaults, model_warnings
from timberfem.details.lvl_key.summary import RATED_SLIP, formula_limits, misses, summary
from timberfem.inputs.definition import Force, Input, Length, Number, PositiveStress, Size, Stress, listed
from timberfem.inputs.notes import Notes
from timberfem.materials.material import Material
from timberfem.materials.plasticity_input import Plasticity
from timberfem.output.records import Record

_CONSTANTS = {
    "material": {"E0": 10800.0, "E90": 540.0, "G": 675.0, "nu": 0.48},
    "key_material": {"E0": 16800.0, "E90": 660.0, "G": 850.0, "nu": 0.48},
}
_TABLE = "Schmidt 2018, table 4-8"
_MOST_CELLS = 2000  # in the key
_MOST_STEPS = 2000
_EXPECTED = ("loose nodes", "the end of a contact", "large strain", "large rotation")  # said in its own words

_Strength = Annotated[PositiveStress, Field(ge=1, le=300)]
_Factor = Annotated[Number, Field(gt=0, le=10)]


class KeyTest(Input):
    """One test on a single key."""

    force: Annotated[Force, Field(gt=0)] = Field(description="The highest up to 12 mm of slip.")
    thickness: Size | None = Field(None, description="By default the detail's.")
    embedment: Size | None = Field(None, description="By default the detail's.")
    bearing_thickness: Size | None = Field(None, description="By default the detail's.")


def _tests(value: Any) -> Any:
    """A plain force stands for a test at the detail's own sizes."""
    return value and [item if isinstance(item, dict | Input) else {"force": item} for item in value]


class LvlKey(Detail):
    """A key of beech LVL in slots of two CLT panels, with its grain across their joint. Forces are for one key."""

    _command: ClassVar[str] = "lvl-key"
    _not_checked: ClassVar[tuple[str, ...]] = (
        "splitting and shear of the CLT",
        "rupture of the key in bending",
        "k_mod and partial factors",
        "cyclic loads",
        "forces across the joint",
        "shrinkage of the key",
        "fire",
    )

    thickness: Annotated[Length, Field(ge=5, le=400)] = Field(description="Of the key, measured along the joint.")
    embedment: Size = Field(description="Its depth in each panel.")
    bearing_thickness: Annotated[Length, Field(ge=5)] = Field(description="The sum of the layers along the joint.")
    spacing: Size | None = Field(None, description="The least from a key's axis to the next, or to the loaded end.")
    play: Annotated[tuple[Annotated[Length, Field(ge=0)], ...], BeforeValidator(listed), Field(max_length=1000)] = (
        Field((), description="Asks for a group: for each of its keys, the slip before it bears.")
    )
    f_c90_mean: _Strength = Field(21.1, description="Of the LVL: the mean stress of a 40 mm block squeezed by 5 mm.")
    f_c90_k: _Strength = Field(10.0, description="Its characteristic strength across the grain after EN 408.")
    k_mean: _Factor = Field(1.45, description="The fitted factor of the mean model.")
    k_con: _Factor = Field(2.75, description="That of the characteristic model.")
    tests: Annotated[tuple[KeyTest, ...], BeforeValidator(_tests), BeforeValidator(listed)] = Field(
        (), description="To calibrate k_con: forces, or tables of force, thickness, embedment and bearing_thickness."
    )

    contact_model: bool = Field(True, description="Whether to compute the curve. All further inputs are for that.")
    slip: Annotated[Length, Field(ge=1e-3)] = Field(
        15.0, description="Along the joint, between the panels' held edges."
    )
    width: Size | None = Field(
        None, description="Of the key: the panels' thickness. By default 1.25 bearing_thickness."
    )
    friction: Annotated[Number, Field(ge=0.05, le=1)] = Field(
        0.3, description="Of the key in its slots; nothing else holds the panels together."
    )
    key_strength: _Strength = Field(26.0, description="The key's von Mises yield stress: a fit, and no strength.")
    key_hardening: Annotated[Stress, Field(ge=0, le=1000)] = Field(8.0, description="Its stress over plastic strain.")
    bearing_strength: _Strength = Field(44.0, description="The yield stress of the layers along the joint.")
    material: Material = Field(
        default_factory=Material, description="Of the panels: a grade, or constants that replace the thesis's spruce."
    )
    key_material: Material = Field(default_factory=Material, description="Likewise, in place of its beech LVL.")
    panel_width: Size | None = Field(None, description="Of each panel in the model; by default 5 thicknesses or more.")
    panel_length: Size | None = Field(None, description="Along the joint; by default 10 thicknesses.")
    step: Size | None = Field(None, description="Of the slip; by default at most an 80th of the thickness.")
    mesh_size: Size | None = Field(None, description="At the key; by default a quarter of its thickness.")

    @model_validator(mode="after")
    def _can_exist(self) -> Self:
        if not self.thickness / 2 <= self.embedment <= 10 * self.thickness:
            raise ValueError("embedment must be 0.5 to 10 times the thickness; check the units")
        if self._width < self.bearing_thickness:
            raise ValueError(f"bearing_thickness cannot be more than the key's width = {self._width:g} mm")
        if self.spacing is not None and self.spacing <= self.thickness:
            raise ValueError(f"spacing counts from the key's axis, and must exceed thickness = {self.thickness:g} mm")
        if self.tests and "k_con" in self.model_fields_set:
            raise ValueError("give either k_con or the tests to calibrate it, not both")
        if len(self.tests) == 1:
            raise ValueError("tests: a calibration needs at least two")
        if self.contact_model:
            self._check_the_model()
        return self

    def _check_the_model(self) -> None:
        t, (width, length) = self.thickness, self._panel
        if self.slip > (most := min(t, self.embedment)):
            raise ValueError(f"slip = {self.slip:g} mm is more than the key's thickness or embedment, {most:g} mm")
        if not self.embedment + t / 2 <= width <= 200 * t:
            raise ValueError(f"panel_width must be {self.embedment + t / 2:g} to {200 * t:g} mm, got {width:g}")
        if not 3 * t <= length <= 200 * t:
            raise ValueError(f"panel_length must be {3 * t:g} to {200 * t:g} mm, got {length:g}")
        if not (least := (2 * self.embedment * t / _MOST_CELLS) ** 0.5) <= self._mesh_size <= t / 2:
            raise ValueError(f"mesh_size must be {least:.3g} to {t / 2:g} mm, got {self._mesh_size:g}")
        if self.slip > _MOST_STEPS * self._step:
            raise ValueError(f"step must be at least {self.slip / _MOST_STEPS:g} mm, got {self._step:g}")
        for name in _CONSTANTS:
            if getattr(self, name).plasticity is not None:
                raise ValueError(f"{name}.plasticity: give key_strength, key_hardening and bearing_strength instead")

    @property
    def _width(self) -> float:
        return self.width or 1.25 * self.bearing_thickness

    @property
    def _panel(self) -> tuple[float, float]:
        width = max(5 * self.thickness, self.embedment + 1.5 * self.thickness)
        return self.panel_width or width, self.panel_length or 10 * self.thickness

    @property
    def _mesh_size(self) -> float:
        return self.mesh_size or self.thickness / 4

    @property
    def _step(self) -> float:
        return min(self.step or min(self.thickness / 80, self.slip / 10), self.slip)

    def solve(self) -> DetailResults:
        notes = Notes()
        formulas = self._formulas(notes)
        if not self.contact_model:
            if any(self.play):
                notes.warn("the formulas take no account of the play; the contact model gives the group's curve")
            return DetailResults(self, {"formulas": formulas}, notes)

        from timberfem.details.common.refinement import Solved
        from timberfem.details.lvl_key import model as models  # brings the engine with it

        model = models.key_model(self, *self._materials(notes))
        solved = Solved(model, model.solve())
        slip, force, opening = models.load_slip(solved.results)
        entries = {
            "force": force[-1],
            "force_at_12": np.interp(RATED_SLIP, slip, force) if self.slip >= RATED_SLIP else None,
            "opening": opening[-1],
            "stiffness": force[1] / slip[1],
            "shear_limit": self.key_strength / 3**0.5 * self.thickness * self._width,
            "mesh_size": self._mesh_size,
            "formulas": formulas,
            "curve": {"slip": slip, "force": force, "opening": opening},
        }
        if self.play:
            entries["group"] = self._group(slip, force)
        self._assume_the_model(notes)
        notes.warn(*misses(self, entries), *model_warnings(solved.results, *_EXPECTED))
        return DetailResults(self, entries, notes, solved)

    def _formulas(self, notes: Notes) -> dict[str, Any]:
        sizes = {name: getattr(self, name) for name in ("thickness", "embedment", "bearing_thickness")}
        found: dict[str, Any] = {"slenderness": self.embedment / self.thickness, "k_con": self.k_con}
        assume_defaults(notes, self, "f_c90_mean", "k_mean", source="Schmidt 2018, eq. 4-10")
        assume_defaults(notes, self, "f_c90_k", source="fits Schmidt 2018, table A24")
        with range_messages() as messages:
            if self.tests:
                tested = {name: [getattr(test, name) or own for test in self.tests] for name, own in sizes.items()}
                fit = lvl_keys.calibration(forces=[test.force for test in self.tests], **tested, f_c90=self.f_c90_k)
                found |= {"k_con": fit.value, "calibration": asdict(fit)}
            else:
                assume_defaults(notes, self, "k_con", source="Schmidt 2018, eq. 4-14")
            capacities = {
                "mean_capacity": lvl_keys.mean_capacity(**sizes, f_c90=self.f_c90_mean, k_mean=self.k_mean),
                "characteristic_capacity": lvl_keys.characteristic_capacity(
                    **sizes, f_c90=self.f_c90_k, k_con=found["k_con"]
                ),
            }
            found["least_spacing"] = lvl_keys.least_spacing(thickness=self.thickness, spacing=self.spacing)
        if self.play:
            found["group"] = {name: len(self.play) * force for name, force in capacities.items()}
        notes.warn(*messages, *formula_limits(self, capacities | found))
        return capacities | found

    def _group(self, slip: Floats, force: Floats) -> dict[str, Any]:
        """Its curve has a corner wherever one of the keys begins to bear."""
        slips = np.union1d(slip, np.minimum(self.play, self.slip))
        forces = np.asarray(lvl_keys.group_force(slip=slips, backbone=np.column_stack([slip, force]), play=self.play))
        curve = {"slip": slips, "force": forces}
        return {"keys": len(self.play), "force": forces[-1], "effective_keys": forces[-1] / force[-1], "curve": curve}

    def _materials(self, notes: Notes) -> tuple[Material, Material, Material]:
        """Of the key, of the layers along the joint, and of the cross layers."""
        panel, key = (self._with_constants(name, notes) for name in _CONSTANTS)
        yielding = Plasticity(yield_stress=self.key_strength, hardening_modulus=self.key_hardening)
        bearing = Plasticity(yield_stress=self.bearing_strength)
        return key.replace(plasticity=yielding), panel.replace(plasticity=bearing), panel

    def _with_constants(self, name: str, notes: Notes) -> Material:
        material: Material = getattr(self, name)
        if material.grade is not None or material.E is not None:
            return material
        missing = {key: value for key, value in _CONSTANTS[name].items() if getattr(material, key) is None}
        for key, value in missing.items():
            notes.assume(f"{name}.{key}", value, "" if key == "nu" else "MPa", _TABLE)
        return material.replace(**missing)

    def _assume_the_model(self, notes: Notes) -> None:
        assume_defaults(notes, self, "key_strength", "key_hardening", "bearing_strength", source=_TABLE)
        assume_defaults(notes, self, "friction", "slip")
        for name, value, source in (
            ("width", self._width, "a fifth of it in cross layers, as in the tests"),
            ("panel_width", self._panel[0], "default"),
            ("panel_length", self._panel[1], "default"),
        ):
            if getattr(self, name) is None:
                notes.assume(name, value, "mm", source)

    def _summary(self, results: Record) -> list[str]:
        return summary(self, results)
