"""The wall of a detail: one thickness or a list of layers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from timberfem.details.common.base import MATERIAL, Detail, assume_defaults, with_grade
from timberfem.inputs.definition import Angle, Input, Number, Size
from timberfem.inputs.notes import Notes
from timberfem.materials import layups
from timberfem.materials.constants import Constants
from timberfem.materials.material import Material

BOARD_GRADE = "C24"


class Layer(Input):
    """One layer of a detail's wall."""

    thickness: Size = Field(description="Of this layer.")
    angle: Angle = Field(0.0, description="Of its grain, anticlockwise seen from the side of the last layer.")
    material: Material | None = Field(None, description="In place of the detail's material.")


def crosswise(size: str, angle: str) -> BeforeValidator:
    """Lets plain sizes, as a list or as "40/20/40", stand for layers with these two keys at 0, 90, 0... degrees."""

    def expanded(value: Any) -> Any:
        if isinstance(value, str):
            value = value.split("/")
        if not isinstance(value, list | tuple) or any(isinstance(item, dict | Input | list | tuple) for item in value):
            return value
        return [{size: item, angle: 90 * (index % 2)} for index, item in enumerate(value)]

    return BeforeValidator(expanded)


def require_crosswise(layers: Sequence[Layer]) -> None:
    """For the details whose formulas hold for layers at right angles only."""
    for number, layer in enumerate(layers, 1):
        if layer.angle % 90:
            raise ValueError(f"layers[{number}]: angle must be 0 or 90 degrees, got {layer.angle:g}")


Layers = Annotated[tuple[Layer, ...], crosswise("thickness", "angle"), Field(min_length=1)]


@dataclass(frozen=True)
class Wall:
    """A layup, with the `materials` and the keys of a shell `section` that describe it in a model."""

    layup: layups.Layup
    materials: dict[str, Material]
    section: dict[str, Any]


class LayeredDetail(Detail):
    """A detail whose wall has one thickness or layers."""

    layers: Layers | None = Field(
        None,
        description="From the bottom: [{thickness = 30, angle = 0}, ...], where angle 0 runs along the span. "
        "30/20/30 is short for layers at 0, 90, 0... degrees.",
    )
    thickness: Size | None = Field(None, description="In place of layers: one layer, with its grain along the span.")
    material: Material = Field(
        default_factory=Material,
        description=f"A grade or constants; by default {BOARD_GRADE}. Constants replace a grade's own.",
    )
    shear_factor: Annotated[Number, Field(gt=0, le=1)] = Field(
        1.0, description="On the shear stiffness in the plane; 0.25 is usual for boards whose edges are not glued."
    )

    @model_validator(mode="after")
    def _one_wall(self) -> Self:
        if (self.layers is None) == (self.thickness is None):
            raise ValueError("give either layers or a thickness")
        return self

    @property
    def _layers(self) -> tuple[Layer, ...]:
        return self.layers or (Layer(thickness=self.thickness),)

    def _wall(self, notes: Notes) -> Wall:
        materials: dict[str, Material] = {}
        names = []
        for number, layer in enumerate(self._layers, 1):
            name, material = (MATERIAL, self.material) if layer.material is None else (f"layer{number}", layer.material)
            material = with_grade(material, name, BOARD_GRADE, notes)
            names.append(next((known for known, other in materials.items() if other == material), name))
            materials[names[-1]] = material
        constants = {name: Constants(material, name, notes) for name, material in materials.items()}
        named = list(zip(names, self._layers, strict=True))
        factors = {key: getattr(self, key) for key in ("shear_factor", "twist_factor") if hasattr(self, key)}
        if len(named) > 1:
            assume_defaults(notes, self, *factors, source="default: no loss at open edge joints or cracks")
        layers = [{"material": name, "thickness": layer.thickness, "angle": layer.angle} for name, layer in named]
        return Wall(
            layups.Layup([layups.Layer(constants[name], one.thickness, one.angle) for name, one in named], **factors),
            materials,
            {"type": "shell", "grain": [1, 0, 0], "layers": layers, **factors},
        )


class ShellDetail(LayeredDetail):
    """A layered detail that bends and twists."""

    twist_factor: Annotated[Number, Field(ge=0, le=1)] = Field(1.0, description="On the twisting stiffness.")
