"""Design rules for a beam with a notch on its tension side. Equation numbers are those of Vogl 2023.

Values are in N, mm and MPa, or text with a unit. Each may be an array; they broadcast against each other.
`net_depth` is the depth that remains at the notch, and `support_distance` runs from the reaction to the notch corner.
The formulas write alpha = net_depth / depth and beta = support_distance / depth.
"""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from types import MappingProxyType
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from timberfem.arrays import Bools, Floats
from timberfem.errors import InputError, RangeWarning
from timberfem.inputs import units

__all__ = ["K_N", "gustafsson_load_factor", "gustafsson_moment", "gustafsson_shear", "k_v", "shear_resistance"]

K_N: Mapping[str, float] = MappingProxyType({"solid": 5.0, "glulam": 6.5, "LVL": 4.5})
"""The constant k_n of EN 1995-1-1, 6.5.2, by product. It contains the fracture energy of spruce."""

Result: TypeAlias = float | Floats


def k_v(
    *, depth: ArrayLike, net_depth: ArrayLike, support_distance: ArrayLike, k_n: ArrayLike, taper: ArrayLike = 0.0
) -> Result:
    """The factor on the shear strength at a notch on the side of the support (EN 1995-1-1, 6.5.2; eq. 2).

    `k_n` is in `K_N`. `taper` is the length of the slope over the depth of the notch, 0 for a square notch.
    """
    given = _checked(depth=depth, net_depth=net_depth, support_distance=support_distance, k_n=k_n, taper=taper)
    _report(_eurocode_range(given))
    return _result(_k_v(given))


def shear_resistance(
    *,
    width: ArrayLike,
    depth: ArrayLike,
    net_depth: ArrayLike,
    support_distance: ArrayLike,
    f_v: ArrayLike,
    k_n: ArrayLike,
    k_cr: ArrayLike,
    taper: ArrayLike = 0.0,
) -> Result:
    """The shear force in N at which 1.5 V / (k_cr width net_depth) = k_v f_v (EN 1995-1-1, 6.5.2; eq. 1).

    It is a design resistance only if `f_v` is a design strength.
    """
    given = _checked(
        width=width,
        depth=depth,
        net_depth=net_depth,
        support_distance=support_distance,
        f_v=f_v,
        k_n=k_n,
        k_cr=k_cr,
        taper=taper,
    )
    _report(_eurocode_range(given))
    return _result(_k_v(given) * given["f_v"] * given["k_cr"] * given["width"] * given["net_depth"] / 1.5)


def gustafsson_shear(
    *,
    width: ArrayLike,
    depth: ArrayLike,
    net_depth: ArrayLike,
    support_distance: ArrayLike,
    E0: ArrayLike,
    G: ArrayLike,
    fracture_energy: ArrayLike,
) -> Result:
    """The support reaction in N at which a square notch splits along the grain (Gustafsson 1988; eq. 17).

    The two terms of the denominator each have their own root, as eq. 18 requires.
    """
    given = _checked(
        width=width,
        depth=depth,
        net_depth=net_depth,
        support_distance=support_distance,
        E0=E0,
        G=G,
        fracture_energy=fracture_energy,
    )
    _report(_gustafsson_range(given))
    b, h, alpha, beta = given["width"], given["depth"], _alpha(given), _beta(given)
    shear_term = np.sqrt(0.6 * (alpha - alpha**2) / given["G"])
    bending_term = beta * np.sqrt(6 * (1 / alpha - alpha**2) / given["E0"])
    return _result(b * alpha * h * np.sqrt(given["fracture_energy"] / h) / (shear_term + bending_term))


def gustafsson_load_factor(
    *,
    width: ArrayLike,
    depth: ArrayLike,
    net_depth: ArrayLike,
    shear: ArrayLike,
    moment: ArrayLike,
    E0: ArrayLike,
    G: ArrayLike,
    fracture_energy: ArrayLike,
) -> Result:
    """The factor on the section forces at which a square notch anywhere splits (Gustafsson 1988; eqs. 18 and 19).

    `shear` and `moment` act at the corner and are positive when they open the crack. There is no axial force.
    """
    given = _checked(
        width=width,
        depth=depth,
        net_depth=net_depth,
        shear=shear,
        moment=moment,
        E0=E0,
        G=G,
        fracture_energy=fracture_energy,
    )
    b, h, alpha = given["width"], given["depth"], _alpha(given)
    tau = 1.5 * given["shear"] / (b * alpha * h)
    sigma = 6 * given["moment"] / (b * (alpha * h) ** 2)
    action = tau * np.sqrt(8 * (alpha - alpha**2) / given["G"]) + sigma * np.sqrt(5 * (alpha - alpha**4) / given["E0"])
    if np.any(closed := action <= 0):
        raise InputError(
            f"shear = {_first(given['shear'], closed)} N and moment = {_first(given['moment'], closed)} Nmm do not "
            "open the crack, so Gustafsson's formula does not apply. Both are positive when they open it"
        )
    _report(_gustafsson_range(given))
    return _result(np.sqrt(30 * given["fracture_energy"] / h) / action)


def gustafsson_moment(
    *, width: ArrayLike, depth: ArrayLike, net_depth: ArrayLike, E0: ArrayLike, fracture_energy: ArrayLike
) -> Result:
    """The moment in Nmm at which a square notch splits where there is no shear (Gustafsson 1988; eq. 20)."""
    given = _checked(width=width, depth=depth, net_depth=net_depth, E0=E0, fracture_energy=fracture_energy)
    _report(_gustafsson_range(given))
    b, h, alpha = given["width"], given["depth"], _alpha(given)
    return _result(np.sqrt(given["fracture_energy"] * given["E0"] * b**2 * h**3 / (6 * (1 / alpha**3 - 1))))


_Given: TypeAlias = Mapping[str, Floats]


def _alpha(given: _Given) -> Floats:
    return given["net_depth"] / given["depth"]


def _beta(given: _Given) -> Floats:
    return given["support_distance"] / given["depth"]


def _k_v(given: _Given) -> Floats:
    alpha, root_h = _alpha(given), np.sqrt(given["depth"])
    geometry = np.sqrt(alpha * (1 - alpha)) + 0.8 * _beta(given) * np.sqrt(1 / alpha - alpha**2)
    return np.minimum(1.0, given["k_n"] * (1 + 1.1 * given["taper"] ** 1.5 / root_h) / (root_h * geometry))


def _result(values: Floats) -> Result:
    return float(values) if values.ndim == 0 else values


# The ranges of the rules

_ROUNDING = 1e-9  # so that a ratio which is meant to lie on a limit counts as inside
_collected: ContextVar[list[str] | None] = ContextVar("range_messages", default=None)


@contextmanager
def range_messages() -> Iterator[list[str]]:
    """Internal. In this block, and this thread only, the rules add their messages to the list and do not warn."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


def _report(messages: Iterator[str]) -> None:
    collected = _collected.get()
    for message in messages:
        if collected is None:
            warnings.warn(message, RangeWarning, stacklevel=3)
        elif message not in collected:
            collected.append(message)


def _eurocode_range(given: _Given) -> Iterator[str]:
    """The limits of ÖNORM B 1995-1-1:2019 (eq. 3)."""
    yield from _unit_slips(given)
    alpha, beta = _alpha(given), _beta(given)
    lead = "the Austrian annex admits the notch rule of EN 1995-1-1 only for"
    if np.any(outside := alpha < 0.5 - _ROUNDING):
        yield f"{lead} net_depth / depth >= 0.5; here it is {_first(alpha, outside)}"
    if np.any(outside := beta > 0.4 + _ROUNDING):
        yield f"{lead} support_distance / depth <= 0.4; here it is {_first(beta, outside)}"


def _gustafsson_range(given: _Given) -> Iterator[str]:
    yield from _unit_slips(given)
    alpha = _alpha(given)
    if np.any(outside := (alpha < 0.4 - _ROUNDING) | (alpha > 0.9 + _ROUNDING)):
        yield (
            "Gustafsson's formula was compared with finite elements for net_depth / depth from 0.4 to 0.9 "
            f"(Vogl 2023); here it is {_first(alpha, outside)}"
        )
    if "shear" in given and np.any((given["shear"] < 0) | (given["moment"] < 0)):
        yield (
            "Gustafsson's formula was made for a shear and a moment that both open the crack. Here one of them closes "
            "it, and the formula may overestimate the failure load"
        )


# Values beyond these are most likely in metres, GPa, Pa or J/m².
_USUAL = {
    "width": (5.0, np.inf),
    "depth": (10.0, np.inf),
    "E0": (2500.0, 1e5),
    "G": (10.0, 1e5),
    "f_v": (0.0, 100.0),
    "fracture_energy": (0.0, 10.0),
}


def _unit_slips(given: _Given) -> Iterator[str]:
    for name, (least, most) in _USUAL.items():
        if name in given and np.any(outside := (given[name] < least) | (given[name] > most)):
            value = f"{_first(given[name], outside)} {_QUANTITIES[name].unit}"
            yield f"{name} = {value} is far from any timber beam's. Is it in another unit?"


# Checks of the arguments

_QUANTITIES = {
    **dict.fromkeys(("width", "depth", "net_depth", "support_distance"), units.LENGTH),
    **dict.fromkeys(("E0", "G", "f_v"), units.STRESS),
    **dict.fromkeys(("k_n", "k_cr", "taper"), units.NUMBER),
    "shear": units.FORCE,
    "moment": units.MOMENT,
    "fracture_energy": units.FRACTURE_ENERGY,
}


def _checked(**arguments: ArrayLike) -> _Given:
    """The arguments as arrays of one shape, or an InputError that names the impossible one."""
    arrays = {name: _array(name, value) for name, value in arguments.items()}
    try:
        given = dict(zip(arrays, np.broadcast_arrays(*arrays.values()), strict=True))
    except ValueError:
        shapes = ", ".join(f"{name} {values.shape}" for name, values in arrays.items() if values.ndim)
        raise InputError(f"the shapes of the arrays do not match: {shapes}") from None
    for name, values in given.items():
        _require(name, values, np.isfinite(values), "a finite number")
        if name in ("support_distance", "taper"):
            _require(name, values, values >= 0, "at least 0")
        elif name not in ("shear", "moment"):
            _require(name, values, values > 0, "greater than 0")
        if name == "k_cr":
            _require(name, values, values <= 1, "at most 1")
    if np.any(wrong := given["net_depth"] >= given["depth"]):
        raise InputError(
            f"net_depth, the depth that remains at the notch, must be less than depth = "
            f"{_first(given['depth'], wrong)}, got {_first(given['net_depth'], wrong)}"
        )
    return given


def _array(name: str, value: ArrayLike) -> Floats:
    if isinstance(value, np.ndarray) and value.dtype.kind in "iuf":
        return np.asarray(value, dtype=float)
    try:
        items = np.asarray(value, dtype=object)
        return np.array([_QUANTITIES[name].parse(item) for item in items.flat]).reshape(items.shape)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def _require(name: str, values: Floats, good: Bools, what: str) -> None:
    if not np.all(good):
        raise InputError(f"{name} must be {what}, got {_first(values, ~good)}")


def _first(values: Floats, where: Bools) -> str:
    return f"{values[where].flat[0]:.6g}"
