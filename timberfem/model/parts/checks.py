"""What a check of the stresses against strengths needs to know."""

from typing import Annotated, Literal

from pydantic import Field

from timberfem.design.failure_surfaces import Criterion
from timberfem.inputs.definition import Input, Number, Size
from timberfem.materials.code_factors import Duration

StrengthBasis = Literal["mean", "characteristic", "design"]


class Case(Input):
    """More about a load case or combination."""

    duration: Duration = Field(description="For k_mod. A combination has by default the shortest of its cases.")


class Utilisation(Input):
    """Which criteria to evaluate, and how."""

    criteria: Annotated[tuple[Criterion, ...], Field(min_length=1)] = Field(
        ("en", "norris"), description="Any of en, din, sia, regression, norris and tsai_wu."
    )
    tension_factor: Annotated[Number, Field(gt=0)] = Field(1.0, description="On f_t90, such as k_dis k_vol.")
    shear_factor: Annotated[Number, Field(gt=0)] = Field(1.0, description="On f_v, such as k_cr.")
    interaction: Annotated[Number, Field(gt=-1, lt=1)] = Field(0.0, description="Tsai-Wu's F12 / sqrt(F11 F22).")
    mean_length: Size | None = Field(None, description="Also check the stresses' mean over this length of grain.")
    annex: Literal["EN", "DE"] = Field("EN", description="For the partial factors of design strengths.")
