"""Sections that may have layers, and shells."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, PlainValidator, model_validator

from timberfem.inputs import units
from timberfem.inputs.definition import Angle, Input, Number, Size
from timberfem.model.parts.directions import Direction
from timberfem.model.parts.places import Name
from timberfem.model.parts.section import Section

_Matrix = tuple[tuple[float, ...], ...]


class Layer(Input):
    """One layer of a section."""

    material: Name | None = Field(None, description="By default that of the section.")
    thickness: Size = Field(description="Of this layer.")
    angle: Angle = Field(0.0, description="From the section's `grain` to its own, anticlockwise about the normal.")


class Layered(Section):
    """One material with a thickness, or layers."""

    material: Name | None = Field(None, description="A name under `materials`.")
    thickness: Size | None = Field(None, description="Of a section of one material.")
    layers: tuple[Layer, ...] = Field((), description="In place of the thickness; listed towards the normal.")
    shear_factor: Annotated[Number, Field(gt=0, le=1)] = Field(
        1.0, description="On the layers' shear stiffness in their plane, for boards whose edges are not glued."
    )

    @property
    def _materials(self) -> list[str]:
        return [name for name in (self.material, *(layer.material for layer in self.layers)) if name is not None]

    @property
    def _is_given_outright(self) -> bool:
        return False

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self._is_given_outright:
            return self
        if self.layers and "thickness" in self.model_fields_set:
            raise ValueError("give either thickness or layers, not both")
        if not self.layers and self.thickness is None:
            raise ValueError("thickness: is missing")
        if self.material is None and not (self.layers and all(layer.material for layer in self.layers)):
            raise ValueError(
                "material: is missing" + ("; give it for the section or for each layer" * bool(self.layers))
            )
        return self


def _symmetric(size: int, quantity: units.Quantity) -> PlainValidator:
    def read(value: Any) -> _Matrix:
        rows = list(value) if isinstance(value, list | tuple | np.ndarray) else []
        if len(rows) == size and not any(np.ndim(row) for row in rows):
            matrix = np.diag([quantity.parse(entry) for entry in rows])
        elif len(rows) == size and all(np.shape(row) == (size,) for row in rows):
            matrix = np.array([[quantity.parse(entry) for entry in row] for row in rows])
        else:
            raise ValueError(f"must be a {size} x {size} matrix, or the {size} values of its diagonal")
        if not np.allclose(matrix, matrix.T, rtol=1e-6, atol=1e-9 * np.abs(matrix).max()):
            raise ValueError("must be symmetric")
        return tuple(map(tuple, ((matrix + matrix.T) / 2).tolist()))

    return PlainValidator(read)


class ShellStiffness(Input):
    """Per width, in the order x, y, xy: n = A eps + B kappa, m = B eps + D kappa and q = S gamma."""

    A: Annotated[_Matrix, _symmetric(3, units.STIFFNESS)] = Field(description="In N/mm.")
    B: Annotated[_Matrix, _symmetric(3, units.FORCE)] | None = Field(None, description="In N.")
    D: Annotated[_Matrix, _symmetric(3, units.MOMENT)] = Field(
        description="In Nmm. D66 is G t³ / 12 for a solid plate."
    )
    S: Annotated[_Matrix, _symmetric(2, units.STIFFNESS)] = Field(description="In N/mm.")
    mass: Annotated[Number, Field(gt=0)] | None = Field(None, description="In kg/m².")


class Shell(Layered):
    """Surface cells anywhere in space, as the middle of the thickness. The normal follows their node order."""

    type: Literal["shell"] = "shell"
    grain: Direction | None = Field(None, description="Its projection on the surface is angle 0; by default that of x.")
    twist_factor: Annotated[Number, Field(ge=0, le=1)] = Field(1.0, description="On the twisting stiffness D66.")
    stiffness: ShellStiffness | None = Field(None, description="In place of a material and a thickness or layers.")

    @property
    def _is_given_outright(self) -> bool:
        others = sorted({"material", "thickness", "layers", "shear_factor", "twist_factor"} & self.model_fields_set)
        if self.stiffness is not None and others:
            raise ValueError(f"`stiffness` takes the place of {', '.join(others)}; give one or the other")
        return self.stiffness is not None
