"""The members that a screw passes through, as a user gives them, and the springs that follow from that."""

from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from timberfem.design import screws
from timberfem.design.screws.properties import screw_arguments
from timberfem.details.common.layered import crosswise
from timberfem.errors import InputError
from timberfem.inputs import units
from timberfem.inputs.definition import Angle, Input, Length, Measured, Number, Size
from timberfem.inputs.notes import Notes
from timberfem.materials.constants import Constants
from timberfem.materials.material import Material
from timberfem.model.parts.laws import SpringLaw, backbone_points

_ToGrain = Annotated[Angle, Field(ge=0, le=90)]
_Modulus = Annotated[float, Measured(units.LINE_STIFFNESS)]
_LineLoad = Annotated[float, Measured(units.FORCE_PER_LENGTH)]
_Curve = Annotated[tuple[tuple[Length, Number], ...], BeforeValidator(backbone_points), Field(min_length=1)]

# A layer that gives any key of a row takes none of that row from its member.
_ALTERNATIVES = (
    {"material", "density"},
    {"embedment_curve", "embedment_stiffness"},
    {"embedment_curve", "embedment_capacity"},
)
_MEAN_OVER_CHARACTERISTIC = float(screws.estimated_mean_density(characteristic_density=100)) / 100


class Wood(Input):
    """What beds the screw. Constants and curves count per mm of screw, and replace what a density would give."""

    material: Material | None = Field(None, description="A grade such as C24, for its densities.")
    density: Annotated[float, Measured(units.DENSITY), Field(ge=100, le=1500)] | None = Field(
        None, description="The mean density, in place of a material."
    )
    load_to_grain: _ToGrain | None = Field(None, description="By default as small as axis_to_grain allows.")
    axis_to_grain: _ToGrain | None = Field(None, description="By default 90; 0 is a screw in end grain.")
    embedment_stiffness: Annotated[_Modulus, Field(gt=0)] | None = Field(None, description="k, across the screw.")
    embedment_capacity: Annotated[_LineLoad, Field(gt=0)] | None = Field(None, description="f_h times the diameter.")
    embedment_curve: _Curve | None = Field(
        None, description="In place of both: pairs of displacement and N/mm, level after the last."
    )
    specimen_thickness: Size | None = Field(None, description="If given, the curve holds the forces on this much wood.")
    withdrawal_stiffness: Annotated[_Modulus, Field(ge=0)] | None = Field(None, description="Along the screw.")
    withdrawal_capacity: Annotated[_LineLoad, Field(ge=0)] | None = Field(None, description="0 for a smooth shank.")

    @model_validator(mode="after")
    def _says_each_thing_once(self) -> Self:
        for keys in _ALTERNATIVES:
            if all(getattr(self, key) is not None for key in keys):
                raise ValueError(f"give either {' or '.join(sorted(keys))}, not both")
        try:
            screw_arguments(load_to_grain=self.load_to_grain, axis_to_grain=self.axis_to_grain)
        except InputError as error:
            raise ValueError(str(error)) from None
        if self.embedment_curve is not None:
            slips, forces = np.array([(0, 0), *self.embedment_curve]).T
            if (np.diff(slips) <= 0).any() or (forces < 0).any() or not forces.any():
                raise ValueError("embedment_curve: its displacements must rise from 0, and its forces be positive")
        return self


class Layer(Wood):
    """A part of a member. What it does not give is the member's."""

    length: Size = Field(description="Of the screw in it.")
    gap: bool = Field(False, description="Nothing holds the screw here.")

    @model_validator(mode="after")
    def _a_gap_is_empty(self) -> Self:
        if self.gap and (extra := sorted(self.given().keys() - {"gap", "length"})):
            raise ValueError(f"a gap has a length only, and no {extra[0]}")
        return self


class Member(Wood):
    """One piece of timber."""

    length: Size | None = Field(None, description="Of the screw in it.")
    layers: Annotated[tuple[Layer, ...], crosswise("length", "load_to_grain"), Field(min_length=1)] | None = Field(
        None, description="In place of length, from the head on. 30/20/30 is short for a load_to_grain of 0, 90, 0."
    )

    @model_validator(mode="before")
    @classmethod
    def _has_no_thickness(cls, values: Any) -> Any:
        if isinstance(values, dict) and "thickness" in values:
            raise ValueError("thickness: unknown key; give `length`, that of the screw in this member")
        return values

    @model_validator(mode="after")
    def _has_a_length(self) -> Self:
        if (self.length is None) == (self.layers is None):
            raise ValueError("give either length or layers")
        if self.layers and all(layer.gap for layer in self.layers):
            raise ValueError("all its layers are gaps, so it does not hold the screw")
        angles = {layer.load_to_grain for layer in self.layers or () if not layer.gap}
        if self.load_to_grain is not None and angles and None not in angles:
            raise ValueError(
                "load_to_grain would be lost, since each layer has its own (30/20/30 stands for 0, 90, 0); "
                "give the layers as tables of length and load_to_grain"
            )
        return self

    def _filled(self, name: str) -> list[tuple[str, Layer]]:
        """Its layers by name, each with all that it takes from the member."""
        own = {key: getattr(self, key) for key in Wood.model_fields if getattr(self, key) is not None}
        if self.layers is None:
            return [(name, Layer.parse(own | {"length": self.length}, name))]
        filled = []
        for number, layer in enumerate(self.layers, 1):
            given = {key: getattr(layer, key) for key in layer.given()}
            replaced = set().union(*(keys - {key} for keys in _ALTERNATIVES for key in keys & given.keys()))
            values = {key: value for key, value in own.items() if key not in replaced} | given
            if "embedment_curve" in replaced:
                values.pop("specimen_thickness", None)
            label = f"{name}.layers[{number}]"
            filled.append((label, layer if layer.gap else Layer.parse(values, label)))
        return filled


@dataclass(frozen=True)
class Timber:
    """What the published models ask of wood."""

    mean_density: float
    characteristic_density: float
    load_to_grain: float
    axis_to_grain: float


@dataclass(frozen=True)
class Bedding:
    """The springs per mm of screw. With a curve, the stiffness is its steepest slope and the capacity its peak."""

    embedment_stiffness: float
    embedment_capacity: float
    withdrawal_stiffness: float
    withdrawal_capacity: float
    curve: tuple[tuple[float, float], ...] | None = None
    timber: Timber | None = None

    @property
    def grips(self) -> bool:
        return self.withdrawal_stiffness > 0 and self.withdrawal_capacity > 0

    @property
    def lateral_law(self) -> SpringLaw:
        if self.curve is None:
            return yielding(self.embedment_stiffness, self.embedment_capacity)
        steepest_first = self.curve[0][1] / self.curve[0][0] >= self.embedment_stiffness * (1 - 1e-6)
        unloading = "plastic" if steepest_first else "crushing"
        return SpringLaw.parse({"law": "multilinear", "backbone": self.curve, "unloading": unloading})


def yielding(stiffness: float, capacity: float) -> SpringLaw:
    return SpringLaw(law="elastic_plastic", stiffness=stiffness, capacity=capacity)


@dataclass(frozen=True)
class Rules:
    """How a screw's springs follow from the wood."""

    diameter: float
    core_diameter: float
    E: float
    embedment_model: str
    foundation_model: str
    needs_withdrawal: bool

    def bedding(self, layer: Layer, name: str, thread_length: float, notes: Notes) -> Bedding:
        """`thread_length` is that in the whole member."""
        timber, curve = _timber(layer, name, notes), layer.embedment_curve
        stiffness, capacity = layer.embedment_stiffness, layer.embedment_capacity
        if curve is not None:
            curve = tuple((slip, force / (layer.specimen_thickness or 1)) for slip, force in curve)
            slips, forces = np.array([(0, 0), *curve]).T
            stiffness, capacity = float((np.diff(forces) / np.diff(slips)).max()), float(forces.max())
        elif layer.specimen_thickness is not None:
            raise InputError(f"{name}: specimen_thickness goes with embedment_curve")
        if stiffness is None or capacity is None:
            if timber is None:
                raise InputError(
                    f"{name}: needs a material or a density; or embedment_stiffness and embedment_capacity; "
                    "or an embedment_curve"
                )
            if stiffness is None:
                stiffness, source = self._foundation(timber)
                notes.assume(f"{name}.embedment_stiffness", stiffness, "N/mm²", source)
            if capacity is None:
                capacity = self.line_load(self.embedment_model, timber)
                notes.assume(f"{name}.embedment_capacity", capacity, "N/mm", f"f_h d by {self.embedment_model}")
        return Bedding(stiffness, capacity, *self._withdrawal(layer, name, timber, thread_length, notes), curve, timber)

    def bearing_diameter(self, model: str) -> float:
        """The one that a model's f_h acts on."""
        if model != "ec5":
            return self.diameter
        return float(screws.effective_diameter(diameter=self.diameter, core_diameter=self.core_diameter))

    def line_load(self, model: str, timber: Timber) -> float:
        strength = screws.embedment_strength(
            model=model,
            diameter=self.diameter,
            core_diameter=self.core_diameter,
            density=timber.mean_density if model == "blass_mean" else timber.characteristic_density,
            load_to_grain=timber.load_to_grain,
            axis_to_grain=timber.axis_to_grain,
        )
        return float(strength) * self.bearing_diameter(model)

    def _foundation(self, timber: Timber) -> tuple[float, str]:
        if self.foundation_model == "slip_modulus":
            K_ser = screws.slip_modulus(diameter=self.diameter, mean_density=timber.mean_density)
            k = screws.timber_to_timber_embedment_stiffness(stiffness=K_ser, core_diameter=self.core_diameter, E=self.E)
            return float(k), "gives two long members of this wood the K_ser of EN 1995-1-1"
        k = screws.embedment_stiffness(
            diameter=self.diameter,
            density=timber.characteristic_density,
            axis_to_grain=timber.axis_to_grain,
            load_to_grain=timber.load_to_grain,
            model=self.foundation_model,
        )
        return float(k), f"c_h by {self.foundation_model}"

    def _withdrawal(
        self, layer: Layer, name: str, timber: Timber | None, thread_length: float, notes: Notes
    ) -> tuple[float, float]:
        stiffness, capacity = layer.withdrawal_stiffness, layer.withdrawal_capacity
        if stiffness == 0 or capacity == 0:
            return 0.0, 0.0
        if capacity is None and timber is not None:
            whole = screws.withdrawal_capacity(
                diameter=self.diameter,
                thread_length=thread_length,
                density=timber.characteristic_density,
                axis_to_grain=timber.axis_to_grain,
            )
            capacity = float(whole) / thread_length
            notes.assume(f"{name}.withdrawal_capacity", capacity, "N/mm", "EN 1995-1-1, characteristic, fully threaded")
        if capacity is None:
            if self.needs_withdrawal and stiffness is not None:
                raise InputError(f"{name}: withdrawal_stiffness needs a withdrawal_capacity, or a density")
            if self.needs_withdrawal:
                notes.assume(f"{name}.withdrawal_capacity", 0.0, "N/mm", "neither it nor a density is given")
            return 0.0, 0.0
        if stiffness is None:
            stiffness = float(screws.withdrawal_stiffness(diameter=self.diameter))
            notes.assume(f"{name}.withdrawal_stiffness", stiffness, "N/mm²", "25 d, as in many ETAs")
        return stiffness, capacity


def _timber(layer: Layer, name: str, notes: Notes) -> Timber | None:
    mean, characteristic = layer.density, None
    if layer.material is not None:
        constants = Constants(layer.material, f"{name}.material", notes)
        mean = constants.need("density", "a screw's embedment")
        characteristic = None if constants.given("density") else constants.get("rho_k")
        if constants.softwood is False:
            notes.warn(f"{name}: the embedment and withdrawal models are for softwood; give the springs' constants")
    if mean is None:
        return None
    if characteristic is None:
        characteristic = mean / _MEAN_OVER_CHARACTERISTIC
        notes.assume(f"{name}.characteristic_density", characteristic, "kg/m³", "the mean over 1.15")
    axis, load = layer.axis_to_grain, layer.load_to_grain
    if axis is None:
        notes.assume(f"{name}.axis_to_grain", axis := 90.0, "degrees", "default")
    if load is None:
        notes.assume(f"{name}.load_to_grain", load := 90 - axis, "degrees", "the least possible")
    return Timber(mean, characteristic, load, axis)
