"""How a material yields, as the user describes it."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from timberfem.inputs.definition import Fraction, Input, PositiveStress, Stress


class Plasticity(Input):
    """Von Mises' criterion with a yield stress, or Hoffman's with the material's strengths."""

    criterion: Literal["von_mises", "hoffman"] = Field(
        "von_mises", description="von_mises with a yield stress, or hoffman with the material's strengths."
    )
    yield_stress: PositiveStress | None = Field(None, description="For von Mises, unless `hardening` gives it.")
    hardening_modulus: Annotated[Stress, Field(ge=0)] = Field(0.0, description="Stress over plastic strain.")
    hardening: Annotated[tuple[tuple[Fraction, PositiveStress], ...], Field(min_length=1)] | None = Field(
        None,
        description="Pairs of plastic strain, from 0, and stress; level after the last. For Hoffman they are those in "
        "compression along the grain, and all strengths grow alike.",
    )
    rule: Literal["isotropic", "kinematic"] = Field("isotropic", description="How it hardens when the load turns.")

    @model_validator(mode="after")
    def _is_one_curve(self) -> Self:
        if self.hardening is not None:
            if self.yield_stress is not None or self.hardening_modulus:
                raise ValueError("give either hardening, or yield_stress and hardening_modulus")
            if self.hardening[0][0] != 0:
                raise ValueError("hardening: starts at the plastic strain 0, with the yield stress")
            if any(b[0] <= a[0] or b[1] < a[1] for a, b in pairwise(self.hardening)):
                raise ValueError("hardening: plastic strains must rise, and stresses must not fall")
            if self.hardening[-1][0] > 2:
                raise ValueError(f"hardening: {self.hardening[-1][0]:g} is no strain; for per cent write '5 %'")
        elif self.criterion == "von_mises" and self.yield_stress is None:
            raise ValueError("von Mises' criterion needs yield_stress or hardening")
        if self.criterion == "hoffman" and self.yield_stress is not None:
            raise ValueError("Hoffman's criterion takes the material's strengths, and no yield_stress")
        return self
