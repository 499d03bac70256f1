"""What all sections have."""

from typing import Any

from pydantic import Field

from timberfem.inputs.definition import Input
from timberfem.model.parts.places import Name, On


class Section(Input):
    """Gives cells their stiffness."""

    type: str
    name: Name | None = Field(None, description="For results and messages; by default that of its group.")
    on: On | None = Field(None, description="Its cells; by default all of its kind.")

    @property
    def _materials(self) -> list[str]:
        """The names of the materials that it uses."""
        material = getattr(self, "material", None)
        return [] if material is None else [material]

    def given(self) -> dict[str, Any]:
        return {"type": self.type} | super().given()
