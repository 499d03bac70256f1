"""Internal; public through `walls`. The eight contact joints that Schmidt 2018 tested (tables 3-1, 3-2 and A1)."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from timberfem.design.internal.arguments import require_choice

_SLIPS = (1.2, 6.0, 12.0, 15.0)
_RELOADING = 1.5  # times the slip modulus; the keys gave 1.3 to 1.9
_KEY = "beech LVL key across the joint"

# The connector and its spacing. Then, for a pair in kN and mm, the means of F_max, k_s and the forces at _SLIPS.
_TESTS = {
    "KV1": ("beech LVL block along the joint", 460, 120, 151, (111, 59.4, 74.2, 74.9)),
    "KV2": ("wedged, cross-banded beech LVL along the joint", 440, 154, 187, (121, 53.9, 51.0, 61.7)),
    "KV3": (_KEY, 225, 111, 36.7, (53.9, 103, 99.1, 83.2)),
    "KV4": (_KEY, 440, 166, 48.6, (55.5, 146, 161, 153)),
    "KV5": (_KEY, 440, 157, 44.0, (45.1, 134, 149, 154)),
    "KV6": (_KEY, 440, 145, 51.2, (55.2, 124, 142, 138)),
    "KV7": ("steel cross", 391, 154, 29.0, (41.3, 114, 151, 145)),
    "KV8": ("steel plate in a stepped recess", 250, 118, 17.0, (20.4, 35.5, 56.6, 68.6)),
}
_BRITTLE = ("KV1", "KV2")
JOINT_TYPES = tuple(_TESTS)


@dataclass(frozen=True)
class JointType:
    """Means of one connector in CLT 40-20-40, with about 6 % of friction in the forces. `spacing` is the tested one.

    A `brittle` one shears off the CLT at the end of its `backbone`.
    """

    name: str
    connector: str
    spacing: float
    capacity: float
    stiffness: float
    backbone: tuple[tuple[float, float], ...]
    unloading_stiffness: float
    brittle: bool

    @property
    def law(self) -> dict[str, Any]:
        """What a model's spring takes in place of a stiffness."""
        if self.brittle:
            return {"law": "brittle", "stiffness": self.stiffness, "capacity": self.capacity}
        unloading = {"unloading": "crushing", "unloading_stiffness": self.unloading_stiffness}
        return {"law": "multilinear", "backbone": self.backbone, **unloading}


def joint_type(name: str) -> JointType:
    """One of "KV1" to "KV8"."""
    require_choice("the joint type", name, JOINT_TYPES)
    connector, spacing, pair_capacity, pair_stiffness, forces = _TESTS[name]
    capacity, stiffness = 500.0 * pair_capacity, 500.0 * pair_stiffness
    points = tuple((slip, 500.0 * force) for slip, force in zip(_SLIPS, forces, strict=True))
    if name in _BRITTLE:
        points = ((capacity / stiffness, capacity),)
    steepest = max((b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise([(0.0, 0.0), *points]))
    unloading = max(steepest, _RELOADING * stiffness) if connector == _KEY else steepest
    return JointType(name, connector, float(spacing), capacity, stiffness, points, unloading, name in _BRITTLE)
