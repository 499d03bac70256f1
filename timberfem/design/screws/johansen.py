"""Internal; public through `screws`. The yield model of Johansen 1949, with the mode letters of EN 1995-1-1, 8.2.

Single shear follows Gstettner 2019, eqs. 2.2 to 2.5, with their misprints corrected. In double shear the fastener
deforms symmetrically, so it is level in the middle: of the single-shear modes those remain in which it does not tilt
there, and each shear plane has half of the middle member.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from timberfem.arrays import Floats
from timberfem.design.internal.arguments import Given, Result, require_choice, result
from timberfem.design.screws.properties import screw_arguments
from timberfem.errors import InputError

PLATES = ("thin", "thick", "central")
_ROPE_CAPS = {"screw": 1.0, "bolt": 0.25, "dowel": 0.0}
_Modes: TypeAlias = dict[str, tuple[Floats, str]]  # by letter: the capacity, and what happens


@dataclass(frozen=True)
class Capacity:
    """The capacity in N of one fastener in one shear plane, its governing `mode`, and every mode by its letter.

    Between a thin and a thick plate two modes govern, and `mode` names both, as in "b/d".
    """

    capacity: Result
    mode: str | NDArray[np.str_]
    modes: Mapping[str, Result]
    descriptions: Mapping[str, str]


def timber_to_timber(
    *,
    diameter: ArrayLike,
    yield_moment: ArrayLike,
    first_embedment_strength: ArrayLike,
    second_embedment_strength: ArrayLike,
    first_length: ArrayLike,
    second_length: ArrayLike,
    withdrawal: ArrayLike = 0,
    shear_planes: int = 1,
    fastener: str = "screw",
    code_factors: bool = True,
) -> Capacity:
    """Modes a to f in single shear; g to k in double shear, where the second member is the whole middle one.

    The embedment strengths are in MPa, and `diameter` is the one that they belong to. The rope effect is a quarter of
    `withdrawal`, capped at the rest of the mode for a "screw", a quarter of it for a "bolt" and nothing for a "dowel".
    `code_factors=False` gives pure Johansen, with no rope effect and no calibration: compare finite elements with that.
    """
    require_planes(shear_planes)
    given = screw_arguments(
        diameter=diameter,
        yield_moment=yield_moment,
        first_embedment_strength=first_embedment_strength,
        second_embedment_strength=second_embedment_strength,
        first_length=first_length,
        second_length=second_length,
        withdrawal=withdrawal,
    )
    code = _Code(given, fastener, code_factors)
    M_y, t1, t2, p = (
        given.yield_moment,
        given.first_length,
        given.second_length,
        given.first_embedment_strength * given.diameter,
    )
    b, r = given.second_embedment_strength / given.first_embedment_strength, t2 / t1
    tilts = p * t1 / (1 + b) * (np.sqrt(b + 2 * b**2 * (1 + r + r**2) + b**3 * r**2) - b * (1 + r))
    in_second, in_first = code(_one_hinge(p, t1, b, M_y), 1.05), code(_one_hinge(b * p, t2, 1 / b, M_y), 1.05)
    in_both = code(np.sqrt(2 * b / (1 + b) * 2 * M_y * p), 1.15)
    if shear_planes == 2:
        return _least(
            {
                "g": (p * t1, "the outer members crush"),
                "h": (b * p * t2 / 2, "the middle member crushes"),
                "j": (in_second, "hinges in the middle member"),
                "k": (in_both, "hinges in all members"),
            }
        )
    return _least(
        {
            "a": (p * t1, "the first member crushes"),
            "b": (b * p * t2, "the second member crushes"),
            "c": (code(tilts), "the fastener tilts and stays straight"),
            "d": (in_second, "a hinge in the second member"),
            "e": (in_first, "a hinge in the first member"),
            "f": (in_both, "a hinge in each member"),
        }
    )


def steel_to_timber(
    *,
    diameter: ArrayLike,
    yield_moment: ArrayLike,
    embedment_strength: ArrayLike,
    length: ArrayLike,
    plate: ArrayLike,
    withdrawal: ArrayLike = 0,
    shear_planes: int = 1,
    fastener: str = "screw",
    code_factors: bool = True,
) -> Capacity:
    """Modes a to e for one outer plate, j to m for two (`shear_planes=2`), and f to h for a central plate.

    `plate` is "thin" (up to half a diameter), "thick" (a diameter or more, with a close hole), the thickness of an
    outer plate in mm, or "central", which has two shear planes. `length` is that in one timber member. The other
    arguments are those of `timber_to_timber`.
    """
    require_planes(shear_planes)
    named = isinstance(plate, str) and not any(character.isdigit() for character in plate)
    if named:
        require_choice("plate", plate, PLATES)
    kind = str(plate) if named else None
    given = screw_arguments(
        diameter=diameter,
        yield_moment=yield_moment,
        embedment_strength=embedment_strength,
        length=length,
        withdrawal=withdrawal,
        plate=None if named else plate,
    )
    code = _Code(given, fastener, code_factors)
    M_y, t, p = given.yield_moment, given.length, given.embedment_strength * given.diameter
    crushes = (p * t / (1 if kind == "central" else shear_planes), "the timber crushes")
    tilts = ((0.4 if code_factors else math.sqrt(2) - 1) * p * t, "the fastener tilts and stays straight")
    in_timber = (code(np.sqrt(2 * M_y * p), 1.15), "a hinge in the timber")
    at_plate = (code(p * t * (np.sqrt(2 + 4 * M_y / (p * t**2)) - 1)), "a hinge at the plate")
    in_both = (code(2 * np.sqrt(M_y * p), 1.15), "hinges at the plate and in the timber")
    if kind == "central":
        return _least({"f": crushes, "g": at_plate, "h": in_both})
    if shear_planes == 2:
        thin, thick = _least({"j": crushes, "k": in_timber}), _least({"l": crushes, "m": in_both})
    else:
        thin, thick = _least({"a": tilts, "b": in_timber}), _least({"c": crushes, "d": at_plate, "e": in_both})
    if named:
        return thin if kind == "thin" else thick
    share = np.clip(2 * given.plate / given.diameter - 1, 0, 1)
    both = np.strings.add(np.strings.add(thin.mode, "/"), thick.mode)
    return Capacity(
        result((1 - share) * thin.capacity + share * thick.capacity),
        _letters(np.where(share == 0, thin.mode, np.where(share == 1, thick.mode, both))),
        {**thin.modes, **thick.modes},
        {**thin.descriptions, **thick.descriptions},
    )


def shear_under_tension(
    *,
    diameter: ArrayLike,
    yield_moment: ArrayLike,
    first_embedment_strength: ArrayLike,
    second_embedment_strength: ArrayLike,
    tension: ArrayLike,
    slip: ArrayLike,
) -> Result:
    """The shear in N of mode f to second order, where the screw pulls the members together with `tension` at `slip`.

    Friction comes on top. Tension lowers the yield moment, which this ignores, so it lies some per cent high.
    """
    given = screw_arguments(
        diameter=diameter,
        yield_moment=yield_moment,
        first_embedment_strength=first_embedment_strength,
        second_embedment_strength=second_embedment_strength,
        tension=tension,
        slip=slip,
    )
    b, p = (
        given.second_embedment_strength / given.first_embedment_strength,
        given.first_embedment_strength * given.diameter,
    )
    return result(np.sqrt(2 * b / (1 + b) * p * (2 * given.yield_moment + given.tension * given.slip)))


def require_planes(shear_planes: object) -> None:
    if np.ndim(np.asarray(shear_planes)) or shear_planes not in (1, 2):
        raise InputError(f"shear_planes must be 1 or 2, got {shear_planes!r}")


class _Code:
    """What EN 1995-1-1 makes of a mode in which the fastener turns: a calibration factor, and the rope effect."""

    def __init__(self, given: Given, fastener: str, applies: bool) -> None:
        require_choice("fastener", fastener, tuple(_ROPE_CAPS))
        self._rope, self._cap, self._applies = given.withdrawal / 4, _ROPE_CAPS[fastener], applies

    def __call__(self, johansen: Floats, factor: float = 1.0) -> Floats:
        if not self._applies:
            return johansen
        return factor * johansen + np.minimum(self._rope, self._cap * factor * johansen)


def _one_hinge(p: Floats, t: Floats, b: Floats, M_y: Floats) -> Floats:
    """The fastener is straight in a member of length t and strength p; the hinge is in the other, of strength b p."""
    return p * t / (2 + b) * (np.sqrt(2 * b * (1 + b) + 4 * b * (2 + b) * M_y / (p * t**2)) - b)


def _least(modes: _Modes) -> Capacity:
    values = np.stack([value for value, _ in modes.values()])
    return Capacity(
        result(values.min(axis=0)),
        _letters(np.array(list(modes))[values.argmin(axis=0)]),
        {letter: result(value) for letter, (value, _) in modes.items()},
        {letter: words for letter, (_, words) in modes.items()},
    )


def _letters(letters: Any) -> str | NDArray[np.str_]:
    return letters if np.ndim(letters) else str(letters)
