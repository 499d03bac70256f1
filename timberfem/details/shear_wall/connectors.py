"""The connectors in the joints of a shear wall: where their curve comes from, and their law."""

import json
import math
import os
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field

from timberfem import limits
from timberfem.design.internal.backbones import read_backbone
from timberfem.errors import InputError
from timberfem.inputs.definition import Force, Length
from timberfem.inputs.text import FORMAT, decoded, format_faults, read_bytes
from timberfem.model.parts.laws import backbone_points

Pairs = tuple[tuple[float, float], ...]


def results_file(place: str | os.PathLike[str]) -> Path:
    return Path(place) / "results.json" if Path(place).is_dir() else Path(place)


def _from_results(value: Any) -> Any:
    if isinstance(value, str | os.PathLike):
        path = results_file(value)
        try:
            value = json.loads(decoded(read_bytes(path, limits.TABLE_BYTES)))
        except InputError as error:
            hint = "; a tested joint goes under joint_type" if str(value).upper().startswith("KV") else ""
            raise ValueError(f"{error}{hint}") from None
        except (ValueError, RecursionError):
            raise ValueError(f"{path} is not the results.json of a detail") from None
        if isinstance(value, dict) and (faults := format_faults(value.get("format", FORMAT))):
            raise ValueError(f"{path}: {faults[0]}")
    try:
        return backbone_points(value)
    except ValueError:
        raise ValueError("these results have no curve with lists of slip and force") from None


def _rises(pairs: Pairs) -> Pairs:
    try:
        slips, forces = read_backbone(pairs)
    except InputError:
        raise ValueError("its slips must rise from 0, and its forces be positive") from None
    return tuple(zip(slips[1:].tolist(), forces[1:].tolist(), strict=True))


Backbone = Annotated[
    tuple[tuple[Length, Force], ...], Field(min_length=1), BeforeValidator(_from_results), AfterValidator(_rises)
]


@dataclass(frozen=True)
class Connector:
    """One connector. A `brittle` one breaks at the end of its backbone; any other goes on level."""

    backbone: Pairs
    unloading_stiffness: float | None
    pinching: float
    brittle: bool = False

    @property
    def capacity(self) -> float:
        return max(force for _, force in self.backbone)

    @property
    def slip_at_capacity(self) -> float:
        """Where it first comes within 1 % of it."""
        return next(slip for slip, force in self.backbone if force >= 0.99 * self.capacity)

    @property
    def softens_from(self) -> float:
        """The slip at which its force first falls; infinite if it never does."""
        return next((a[0] for a, b in pairwise(self.envelope) if b[1] < a[1] - 1e-4 * self.capacity), math.inf)

    @property
    def steepest_slope(self) -> float:
        slips, forces = read_backbone(self.backbone)
        return float(np.max(np.diff(forces) / np.diff(slips)))

    @property
    def envelope(self) -> Pairs:
        """The backbone, with a brittle one's fall."""
        return (*self.backbone, (self.backbone[-1][0] * (1 + 1e-9), 0.0)) if self.brittle else self.backbone

    def law(self, per_length: float) -> dict[str, Any]:
        """Of so many connectors per mm of joint, smeared."""
        if self.brittle:
            return {
                "law": "brittle",
                "stiffness": per_length * self.steepest_slope,
                "capacity": per_length * self.capacity,
            }
        law = {"law": "pinched", "backbone": [(slip, per_length * force) for slip, force in self.backbone]}
        unloading = {"unloading_stiffness": per_length * self.unloading_stiffness} if self.unloading_stiffness else {}
        return law | {"pinching": self.pinching} | unloading
