"""The rods that hold a split beam together: their stiffness, their spacing and their force (Dietsch 2012, ch. 4.5)."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from timberfem.design import reinforcement, split_beams
from timberfem.details.common.base import assume_defaults
from timberfem.inputs import units
from timberfem.inputs.definition import Angle, Force, Input, Measured, Size
from timberfem.inputs.notes import Notes
from timberfem.materials.constants import Constants

_Modulus = Annotated[float, Measured(units.STIFFNESS)]
_DEFAULTS = {
    "angle": "default",
    "rows": "default",
    "rule": "default: the softer rule",
    "overload": "default: rods that stay elastic catch the beam as it cracks",
}


class CrackRods(Input):
    """Evenly spaced rods in both zones, which lean so that the slip stretches them."""

    diameter: Size = Field(description="Outer diameter of a rod.")
    axial_modulus: Annotated[_Modulus, Field(gt=0)] = Field(
        description="K_ax across the crack. Two equal embedded halves in series give half that of one."
    )
    lateral_modulus: Annotated[_Modulus, Field(ge=0)] | None = Field(
        None, description="K_ser; by default from the diameter and the grade's characteristic density."
    )
    angle: Annotated[Angle, Field(ge=10, le=80)] = Field(45.0, description="From the crack to the rods.")
    rows: Annotated[int, Field(ge=1, le=100)] = Field(1, description="Rods side by side across the width.")
    rule: Literal["resolved", "dietsch"] = Field(
        "resolved", description="resolved: K_ax cos² + K_ser sin². dietsch: K_ax cos + K_ser sin, which is stiffer."
    )
    spacing: Size | None = Field(None, description="Along the span; without it, the fewest rods that will do.")
    resistance: Annotated[Force, Field(gt=0)] | None = Field(
        None, description="Axial resistance of one rod, on the same basis as the loads."
    )
    overload: Literal["elastic", "ductile", "none"] = Field(
        "elastic", description="Which dynamic factor their force gets; none for a beam that has cracked already."
    )

    @model_validator(mode="after")
    def _has_a_spacing(self) -> Self:
        if self.spacing is None and self.resistance is None:
            raise ValueError("give spacing, or resistance to have the spacing found")
        if self.spacing is not None and self.spacing * math.sin(math.radians(self.angle)) <= self.diameter:
            raise ValueError(f"at spacing = {self.spacing:g} mm, rods with diameter = {self.diameter:g} mm would touch")
        return self

    def _modulus(self, timber: Constants, notes: Notes) -> float:
        """One rod's force along the crack over the slip."""
        for name, source in _DEFAULTS.items():
            assume_defaults(notes, self, name, source=source, prefix="rods.")
        lateral = self.lateral_modulus
        if lateral is None:
            density = timber.need("rho_k", "the rods' K_ser, unless rods.lateral_modulus is given")
            lateral = float(reinforcement.lateral_modulus(diameter=self.diameter, density=density))
            notes.assume("rods.lateral_modulus", lateral, "N/mm", "Dietsch 2012, eq. 4-9")
        return float(
            reinforcement.joint_modulus(
                axial_modulus=self.axial_modulus, lateral_modulus=lateral, angle=self.angle, rule=self.rule
            )
        )

    def _record(
        self, *, modulus: float, spacing: float, zone: float, mean_flow: float, slip: float, overload: float
    ) -> dict[str, Any]:
        """`slip` is the largest in a zone."""
        mean, largest = (
            float(split_beams.rod_force(joint_force=overload * force, angle=self.angle))
            for force in (mean_flow * spacing / self.rows, modulus * slip)
        )
        shares = [None if self.resistance is None else force / self.resistance for force in (mean, largest)]
        return {
            "modulus": modulus,
            "spacing": spacing,
            "count": math.ceil(zone / spacing - 1e-9),
            "overload": overload,
            "force": mean,
            "force_max": largest,
            "utilisation": shares[0],
            "utilisation_max": shares[1],
        }
