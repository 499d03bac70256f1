"""The laws of springs, joints and bond from their definitions."""

import numpy as np

from timberfem.materials.laws.springs import BackboneLaw, Side, Unloading
from timberfem.model.parts.laws import SpringLaw

_BREAK = 1e-4  # of its stretch: a brittle spring loses its force over this much, so that the path can be followed

_SIDES: dict[str, Side] = {"tension_only": "tension", "compression_only": "compression", "crushing": "compression"}
_RULES: dict[str, Unloading] = {
    "elastic_plastic": "plastic",
    "crushing": "crushing",
    "brittle": "secant",
    "pinched": "pinched",
}


def backbone_law(given: SpringLaw) -> BackboneLaw:
    final_slope = given.hardening_stiffness
    if given.backbone is not None:
        points = list(given.backbone)
    else:
        assert given.stiffness is not None
        force = given.capacity or given.stiffness
        points = [(force / given.stiffness, force)]
        if given.capacity is None:
            final_slope = given.stiffness
        if given.law == "brittle":
            points.append((points[0][0] * (1 + _BREAK), 0.0))
    stretches, forces = np.array(points, dtype=float).T.copy()
    return BackboneLaw(
        stretches,
        forces,
        _RULES.get(given.law, given.unloading),
        final_slope,
        given.side or _SIDES.get(given.law, "both"),
        given.gap,
        given.unloading_stiffness,
        given.pinching or 0.0,
        given.opposite_stiffness,
    )
