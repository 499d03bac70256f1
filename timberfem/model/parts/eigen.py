"""The analyses that look for modes."""

from typing import Annotated, Literal

from pydantic import Field, StrictInt

from timberfem.inputs.definition import Number
from timberfem.model.parts.base_analysis import BaseAnalysis
from timberfem.model.parts.places import Name

_Modes = Annotated[StrictInt, Field(ge=1, le=200)]


class BucklingAnalysis(BaseAnalysis):
    """Linear buckling: the factors on each case's loads at which the perfect, elastic structure loses its stability."""

    type: Literal["buckling"] = "buckling"
    modes: _Modes = Field(3, description="How many of the lowest factors to find, for each case and combination.")


class ModalAnalysis(BaseAnalysis):
    """Natural frequencies and modes of the unloaded structure, without damping."""

    type: Literal["modal"] = "modal"
    modes: _Modes = Field(6, description="How many of the lowest frequencies to find.")
    mass_cases: dict[Name, Annotated[Number, Field(ge=0)]] = Field(
        {}, description="Load cases whose downward loads count as mass beside the structure's own, each with a factor."
    )
