"""What a check of the stresses against strengths needs to know."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from timberfem.design.internal.failure_surfaces import Criterion
from timberfem.inputs.definition import Input, Number, Size
from timberfem.materials.code_factors import Duration

AnyCriterion = Literal[Criterion, "panel"]
StrengthBasis = Literal["mean", "characteristic", "design"]


class Case(Input):
    """More about a load case or combination."""

    duration: Duration | None = Field(None, description="For k_mod. A combination has by default its cases' shortest.")
    k_mod: Annotated[Number, Field(gt=0, le=1.1)] | None = Field(None, description="In place of a duration.")

    @model_validator(mode="after")
    def _says_one_thing(self) -> Self:
        if (self.duration is None) == (self.k_mod is None):
            raise ValueError("needs either duration or k_mod")
        return self


class Utilisation(Input):
    """Which criteria to evaluate, and how."""

    criteria: Annotated[tuple[AnyCriterion, ...], Field(min_length=1)] | None = Field(
        None,
        description="Any of en, din, sia, regression, norris, tsai_wu and panel. By default panel for shells "
        "and layers, and en and norris for all else.",
    )
    tension_factor: Annotated[Number, Field(gt=0)] = Field(1.0, description="On f_t90, such as k_dis k_vol.")
    k_cr: Annotated[Number, Field(gt=0)] = Field(1.0, description="The factor on f_v for cracks.")
    interaction: Annotated[Number, Field(gt=-1, lt=1)] = Field(0.0, description="Tsai-Wu's F12 / sqrt(F11 F22).")
    averaging_length: Size | None = Field(None, description="Also check the stresses' mean over this length of grain.")
    k_mod_rule: Literal["shortest", "each"] = Field(
        "shortest", description="In a combination: that of its shortest load, as the code has it, or each case's own."
    )
    annex: Literal["EN", "DE"] = Field("EN", description="For the partial factors of design strengths.")
