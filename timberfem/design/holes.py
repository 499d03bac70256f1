"""The rule for holes in beams of DIN 1052:2008 and the German annex to EN 1995-1-1. Not checked against either."""

import numpy as np
from numpy.typing import ArrayLike

from timberfem.design.internal.arguments import (
    LENGTH,
    Arguments,
    Given,
    Kind,
    Result,
    report_outside,
    require,
    require_choice,
    result,
)
from timberfem.inputs import units

__all__ = ["resistance", "tension_force"]

_arguments = Arguments(
    hole_depth=LENGTH, hole_length=LENGTH, offset=Kind(units.LENGTH), moment=Kind(units.MOMENT), shear=Kind(units.FORCE)
)


def tension_force(
    *, shape: str, depth: ArrayLike, hole_depth: ArrayLike, shear: ArrayLike, moment: ArrayLike, offset: ArrayLike = 0.0
) -> Result:
    """F_t90 across the grain at a "round" or "rectangular" hole, from the section forces at its edge.

    `offset` leads from the beam's axis to the hole's centre.
    """
    require_choice("shape", shape, ("round", "rectangular"))
    given = _arguments(depth=depth, hole_depth=hole_depth, shear=shear, moment=moment, offset=offset)
    remaining, ratio = _remaining(given), given.hole_depth / given.depth
    if shape == "round":
        remaining, ratio = remaining + 0.15 * given.hole_depth, 0.7 * ratio
    return result(np.abs(given.shear) * ratio / 4 * (3 - ratio**2) + 0.008 * np.abs(given.moment) / remaining)


def resistance(
    *,
    shape: str,
    width: ArrayLike,
    depth: ArrayLike,
    hole_depth: ArrayLike,
    f_t90: ArrayLike,
    hole_length: ArrayLike | None = None,
    offset: ArrayLike = 0.0,
) -> Result:
    """0.5 l_t90 b k_t90 f_t90 of a hole without reinforcement. It warns where the rule admits no such hole."""
    require_choice("shape", shape, ("round", "rectangular"))
    length = hole_depth if hole_length is None else hole_length
    given = _arguments(width=width, depth=depth, hole_depth=hole_depth, hole_length=length, f_t90=f_t90, offset=offset)
    lead = "the rule admits a hole without reinforcement only for"
    report_outside(given.hole_depth / given.depth, 0, 0.15, f"{lead} hole_depth / depth <= 0.15")
    report_outside(given.hole_length / given.depth, 0, 0.4, f"{lead} hole_length / depth <= 0.4")
    report_outside(_remaining(given) / given.depth, 0.35, 1, f"{lead} a remaining depth of 0.35 depths or more")
    spread = (0.353 if shape == "round" else 0.5) * given.hole_depth + 0.5 * given.depth
    return result(0.5 * spread * given.width * np.minimum(1, np.sqrt(450 / given.depth)) * given.f_t90)


def _remaining(given: Given) -> Result:
    remaining = (given.depth - given.hole_depth) / 2 - np.abs(given.offset)
    require("hole_depth", given.hole_depth, remaining > 0, "small enough to leave timber above and below the hole")
    return remaining
