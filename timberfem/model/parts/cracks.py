"""Cracks."""

from typing import Literal

from pydantic import Field, StrictBool

from timberfem.inputs.definition import Input
from timberfem.model.parts.places import Name, On


class Crack(Input):
    """A curve of the uncut mesh that the engine opens, to give its mean energy release rates and load factor."""

    name: Name
    on: On = Field(description="A curve inside the body, along edges of its cells.")
    contact: StrictBool = Field(False, description="Keep the faces from passing through each other, without friction.")
    criterion: Literal["total"] = Field("total", description="total: GI + GII = GIc, or GIIc if the crack is closed.")
