"""What all design rules share: checking their arguments, and saying when they are out of range."""

import inspect
import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Generic, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from timberfem.arrays import Bools, Floats
from timberfem.errors import InputError, RangeWarning
from timberfem.inputs import units

Result: TypeAlias = float | Floats
ROUNDING = 1e-9  # so that a ratio which is meant to lie on a limit counts as inside


@dataclass(frozen=True)
class Kind:
    """What an argument may be. Beyond the limits it is impossible; beyond `usual` it is probably in another unit."""

    quantity: units.Quantity = units.NUMBER
    above: float | None = None
    least: float | None = None
    below: float | None = None
    most: float | None = None
    usual: tuple[float, float] = (-math.inf, math.inf)
    may_be_infinite: bool = False

    def read(self, name: str, value: ArrayLike) -> Floats:
        if isinstance(value, np.ndarray) and value.dtype.kind in "iuf":
            values = np.asarray(value, dtype=float)
        else:
            try:
                items = np.asarray(value, dtype=object)
                values = np.array([self._parse(item) for item in items.flat]).reshape(items.shape)
            except ValueError as error:
                raise InputError(f"{name}: {error}") from None
        require(name, values, np.isfinite(values) | (self.may_be_infinite & (values == math.inf)), "a finite number")
        for limit, holds, words in (
            (self.above, np.greater, "greater than"),
            (self.least, np.greater_equal, "at least"),
            (self.below, np.less, "less than"),
            (self.most, np.less_equal, "at most"),
        ):
            if limit is not None:
                require(name, values, holds(values, limit), f"{words} {limit:g}")
        return values

    def _parse(self, item: object) -> float:
        if self.may_be_infinite and isinstance(item, float) and item == math.inf:
            return item
        return self.quantity.parse(item)


LENGTH = Kind(units.LENGTH, above=0)
DISTANCE = Kind(units.LENGTH, least=0)
FORCE = Kind(units.FORCE, above=0)
STRESS = Kind(units.STRESS)
MODULUS = Kind(units.STRESS, above=0)
STRENGTH = Kind(units.STRESS, above=0, usual=(0, 200))
FACTOR = Kind(above=0)
DEPTH = Kind(units.LENGTH, above=0, usual=(10, math.inf))
SLOPE = Kind(units.ANGLE, least=0, below=90)

# A name means the same in every rule. Unusual values are most likely in metres, GPa, Pa or g/cm³.
_COMMON = {
    "width": Kind(units.LENGTH, above=0, usual=(5, math.inf)),
    "span": Kind(units.LENGTH, above=0, usual=(100, math.inf)),
    "radius": Kind(units.LENGTH, above=0, usual=(100, math.inf)),
    **dict.fromkeys(("depth", "support_depth", "apex_depth"), DEPTH),
    **dict.fromkeys(("soffit_slope", "top_slope"), SLOPE),
    "E0": Kind(units.STRESS, above=0, usual=(2500, 1e5)),
    "E90": Kind(units.STRESS, above=0, usual=(10, 1e5)),
    "G": Kind(units.STRESS, above=0, usual=(10, 1e5)),
    "density": Kind(units.DENSITY, above=0, usual=(100, 1500)),
    **dict.fromkeys(("f_m", "f_t0", "f_c0", "f_t90", "f_c90"), STRENGTH),
    "f_v": Kind(units.STRESS, above=0, usual=(0, 100)),
    **dict.fromkeys(("sigma_0", "sigma_90", "tau"), STRESS),
    "shear": Kind(units.FORCE),
    "moment": Kind(units.MOMENT),
    "line_load": Kind(units.FORCE_PER_LENGTH),
    "k_cr": Kind(above=0, most=1),
}

_Value = TypeVar("_Value")


class Named(dict[str, _Value], Generic[_Value]):
    """Checked arguments, by key or as attributes."""

    def __getattr__(self, name: str) -> _Value:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None


Given: TypeAlias = Named[Floats]


class Arguments:
    """Checks the arguments of one module's rules: the common ones, and those whose kinds are given here."""

    def __init__(self, **kinds: Kind) -> None:
        self._kinds = _COMMON | kinds

    def __call__(self, **arguments: ArrayLike) -> Given:
        """The arguments as arrays of one shape, or an InputError that names the impossible one."""
        arrays = {name: self._kinds[name].read(name, value) for name, value in arguments.items()}
        try:
            given = Named(zip(arrays, np.broadcast_arrays(*arrays.values()), strict=True))
        except ValueError:
            shapes = ", ".join(f"{name} {values.shape}" for name, values in arrays.items() if values.ndim)
            raise InputError(f"the shapes of the arrays do not match: {shapes}") from None
        for name, values in arrays.items():
            kind = self._kinds[name]
            if np.count_nonzero(outside := (values < kind.usual[0]) | (values > kind.usual[1])):
                value = f"{first(values, outside)} {kind.quantity.unit}".rstrip()
                report(f"{name} = {value} is far from what is usual. Is it in another unit?")
        return given

    def numbers(self, **arguments: ArrayLike) -> Named[float]:
        """The same for a rule that takes no arrays."""
        for name, value in arguments.items():
            if np.asarray(value, dtype=object).ndim:
                raise InputError(f"{name} must be a single number here, not an array")
        return Named({name: float(value) for name, value in self(**arguments).items()})


def require(name: str, values: Floats, good: Bools, what: str) -> None:
    if np.count_nonzero(good) < np.size(good):
        raise InputError(f"{name} must be {what}, got {first(values, ~good)}")


def require_choice(name: str, value: object, choices: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, got {value!r}")


def first(values: Floats, where: Bools) -> str:
    """The first of the values that a message is about."""
    return f"{np.asarray(values)[where].flat[0]:.6g}"


def result(values: ArrayLike) -> Result:
    """A plain float where all arguments were numbers."""
    array = np.asarray(values, dtype=float)
    return float(array) if array.ndim == 0 else array


_collected: ContextVar[list[str] | None] = ContextVar("range_messages", default=None)


@contextmanager
def range_messages() -> Iterator[list[str]]:
    """In this block, and this thread only, the rules add their messages to the list and do not warn."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


def report(*messages: str) -> None:
    """Warn that a rule is out of its range, at the line that called into this package."""
    collected = _collected.get()
    for message in messages:
        if collected is None:
            warnings.warn(message, RangeWarning, stacklevel=_own_frames())
        elif message not in collected:
            collected.append(message)


def report_outside(values: ArrayLike, least: float, most: float, rule: str) -> None:
    """Report `rule`, which states a range, with the first value outside it."""
    array = np.asarray(values, dtype=float)
    if np.any(outside := (array < least - ROUNDING) | (array > most + ROUNDING)):
        report(f"{rule}; here it is {array[outside].flat[0]:.4g}")


def _own_frames() -> int:
    frame, count = inspect.currentframe(), 0
    while frame is not None and frame.f_globals.get("__name__", "").startswith("timberfem.design."):
        frame, count = frame.f_back, count + 1
    return count
