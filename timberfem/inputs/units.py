"""Numbers as people type them, with or without a unit, converted to N, mm, MPa, degrees and days."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real

_FORCES = {"N": 1.0, "kN": 1e3, "MN": 1e6}
_LENGTHS = {"mm": 1.0, "cm": 10.0, "dm": 100.0, "m": 1e3}
_TIMES = {"s": 1 / 86400, "min": 1 / 1440, "h": 1 / 24, "hours": 1 / 24, "d": 1.0, "day": 1.0, "days": 1.0}
_TIMES |= {"week": 7.0, "weeks": 7.0, "a": 365.25, "year": 365.25, "years": 365.25}


def _force_times_length(power: int) -> dict[str, float]:
    """Every spelling of a force times a power of a length: kNm, N/mm2 and so on."""
    joint, exponent = ("/" if power < 0 else ""), (str(abs(power)) if abs(power) > 1 else "")
    return {f"{f}{joint}{l}{exponent}": a * b**power for f, a in _FORCES.items() for l, b in _LENGTHS.items()}


@dataclass(frozen=True)
class Quantity:
    """A kind of value: its name, the unit that timberfem computes in, and the factors from other units."""

    name: str
    unit: str
    factors: Mapping[str, float] = field(compare=False, repr=False)

    def parse(self, value: object) -> float:
        """The value in the standard unit. Raises ValueError for anything but a finite number of this kind."""
        if isinstance(value, str):
            number, unit = _split(value)
            number *= self._factor(unit, value)
        elif isinstance(value, Real) and not isinstance(value, bool):
            number = float(value) if abs(value) < 1e300 else math.inf  # type: ignore[operator]
        else:
            raise ValueError(f"expected a number{f' in {self.unit}' if self.unit else ''}, got {value!r:.80}")
        if not math.isfinite(number):
            raise ValueError(f"must be a finite number, got {value!r:.80}")
        if abs(number) > 1e30:
            raise ValueError(f"{value!r:.80} is far too large")
        return number if abs(number) > 1e-30 else 0.0  # its square would leave the range of floating point

    def _factor(self, unit: str, typed: str) -> float:
        if not unit:
            return 1.0
        if (factor := self._find(unit)) is not None:
            return factor
        wanted = f"{self.name} in {self.unit}" if self.unit else self.name
        for other in QUANTITIES:
            if other._find(unit) is not None:
                raise ValueError(f"{typed!r:.80} is {other.name}, but this is {wanted}")
        known = f"; known units: {', '.join(self.factors)}" if self.factors else ""
        raise ValueError(f"{typed!r:.80} has an unknown unit; this is {wanted}{known}")

    def _find(self, unit: str) -> float | None:
        if unit in self.factors or unit.startswith(("mN", "Mm", "mPa")):  # milli is not mega, in any letter case
            return self.factors.get(unit)
        return next((factor for name, factor in self.factors.items() if name.lower() == unit.lower()), None)


_TYPED = re.compile(r"([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?)\s*([^\d.,+-].*)?")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:(?:[ '’]\d{3})+(?!\d)|(?:,\d{3})+(?=\.\d)|(?:\.\d{3})+(?=,\d))")  # noqa: RUF001
_SPELLING = str.maketrans({"²": "2", "³": "3", "⁴": "4", "^": None, "*": None, "·": None, " ": None})
_PLAIN = {
    **dict.fromkeys((0x2212, *range(0x2010, 0x2015)), "-"),  # the minus sign, and dashes
    **dict.fromkeys((0xA0, 0x2009, 0x202F), " "),
    **{code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)},  # full-width forms
}


def plain_signs(text: str) -> str:
    """With the signs of a keyboard in place of those that word processors put for them."""
    return text if text.isascii() else text.translate(_PLAIN)


def _split(text: str) -> tuple[float, str]:
    plain = " ".join(plain_signs(text).split()).replace(" 1/", " /")
    if grouped := _GROUPED.match(plain):
        plain = re.sub(r"[^\d+-]", "", grouped[0]) + plain[grouped.end() :]
    if not (match := _TYPED.fullmatch(plain)):
        raise ValueError(f"{text!r:.80} is not a number")
    digits = match[1]
    if _THOUSANDS.fullmatch(digits):
        raise ValueError(f"{text!r:.80} is ambiguous: write {digits.replace(',', '')} or {digits.replace(',', '.')}")
    return float(digits.replace(",", ".")), (match[2] or "").translate(_SPELLING)


NUMBER = Quantity("a plain number", "", {})
LENGTH = Quantity("a length", "mm", _LENGTHS)
AREA = Quantity("an area", "mm²", {f"{name}2": factor**2 for name, factor in _LENGTHS.items()})
VOLUME = Quantity("a volume", "mm³", {f"{name}3": factor**3 for name, factor in _LENGTHS.items()})
MASS = Quantity("a mass", "g", {"g": 1.0, "kg": 1e3})
FORCE = Quantity("a force", "N", _FORCES)
MOMENT = Quantity("a moment", "Nmm", _force_times_length(1))
FORCE_PER_LENGTH = Quantity("a force per length", "N/mm", _force_times_length(-1))
STRESS = Quantity("a stress", "MPa", {"MPa": 1.0, "GPa": 1e3, "kPa": 1e-3, "Pa": 1e-6} | _force_times_length(-2))
FRACTURE_ENERGY = Quantity("an energy per area", "N/mm", {"J/m2": 1e-3, "kJ/m2": 1.0} | _force_times_length(-1))
DENSITY = Quantity("a density", "kg/m³", {"kg/m3": 1.0, "g/cm3": 1e3, "t/m3": 1e3})
ACCELERATION = Quantity("an acceleration", "m/s²", {"m/s2": 1.0, "mm/s2": 1e-3})
ANGLE = Quantity("an angle", "degrees", {"deg": 1.0, "°": 1.0, "degrees": 1.0, "rad": 180 / math.pi})
ROTATION = Quantity("a rotation", "rad", {"rad": 1.0, "mrad": 1e-3, "deg": math.pi / 180, "°": math.pi / 180})
FRACTION = Quantity("a fraction", "", {"%": 0.01})
MOISTURE = Quantity("a moisture content", "%", {"%": 1.0})
STIFFNESS = Quantity("a force per displacement", "N/mm", _force_times_length(-1))
LINE_STIFFNESS = Quantity("a stiffness per length", "N/mm²", STRESS.factors)
AREA_STIFFNESS = Quantity("a stiffness per area", "N/mm³", _force_times_length(-3) | {"MPa/mm": 1.0})
ROTATIONAL_STIFFNESS = Quantity(
    "a moment per rotation", "Nmm/rad", {**MOMENT.factors} | {f"{name}/rad": a for name, a in MOMENT.factors.items()}
)
BENDING_STIFFNESS = Quantity("a bending stiffness", "Nmm²", _force_times_length(2))
CURVATURE = Quantity("a curvature", "1/mm", {f"/{name}": 1 / factor for name, factor in _LENGTHS.items()})
TIME = Quantity("a time", "days", _TIMES)
RATE = Quantity("a rate", "1/day", {f"/{name}": 1 / factor for name, factor in _TIMES.items()})
DIFFUSIVITY = Quantity(
    "a diffusivity",
    "mm²/day",
    {f"{a}/{t}": area / time for a, area in AREA.factors.items() for t, time in _TIMES.items()},
)

QUANTITIES = [value for value in list(globals().values()) if isinstance(value, Quantity)]
