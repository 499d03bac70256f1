"""The outline of a simply supported roof beam, in the five shapes of Dietsch 2012, ch. 2.4.

x runs from the left support to the right one, and y upwards from the soffit at the supports.
A mono-pitch beam is shallowest at x = 0; the other shapes are symmetric. The end faces are vertical, and the grain
follows the soffit.
"""

import math
from dataclasses import dataclass
from typing import Literal, Self, cast, get_args

import numpy as np
from numpy.typing import ArrayLike

from timberfem.arrays import Floats
from timberfem.design.internal.arguments import ROUNDING, Arguments, Named, require_choice
from timberfem.errors import InputError

Shape = Literal["straight", "mono_pitch", "double_tapered", "curved", "pitched_cambered"]
SHAPES: tuple[Shape, ...] = get_args(Shape)
_ARCHED = ("curved", "pitched_cambered")

_arguments = Arguments()


@dataclass(frozen=True)
class RoofGeometry:
    """Made by `RoofGeometry.of`, which checks it. Lengths are in mm and slopes in degrees.

    `radius` is that of the soffit, and infinite where the soffit is straight.
    """

    shape: Shape
    span: float
    support_depth: float
    soffit_slope: float = 0.0
    top_slope: float = 0.0
    radius: float = math.inf

    @classmethod
    def of(
        cls,
        *,
        shape: str,
        span: float,
        support_depth: float,
        soffit_slope: float | None = None,
        top_slope: float | None = None,
        apex_depth: float | None = None,
        radius: float | None = None,
    ) -> Self:
        """The geometry, or an InputError that names the input for which no such beam exists."""
        require_choice("shape", shape, SHAPES)
        optional = {"soffit_slope": soffit_slope, "top_slope": top_slope, "apex_depth": apex_depth, "radius": radius}
        stated = {name: value for name, value in optional.items() if value is not None}
        given = _arguments.numbers(span=span, support_depth=support_depth, **stated)
        _check_soffit(shape, given)
        slopes = given.get("soffit_slope", 0.0), _top_slope(shape, given)
        geometry = cls(cast(Shape, shape), given.span, given.support_depth, *slopes, given.get("radius", math.inf))
        if shape == "curved" and geometry.top_kinks[0] <= ROUNDING * given.span:
            raise _arc_reaches_the_end(given)
        return geometry

    @property
    def arched(self) -> bool:
        """Whether the soffit has an arc."""
        return self.shape in _ARCHED

    @property
    def taper(self) -> float:
        """The angle between the sawn top edge and the grain in the straight parts."""
        return self.top_slope - self.soffit_slope

    @property
    def apex(self) -> float:
        """The x of the apex: midspan, or the deep end of a mono-pitch beam."""
        return self.span if self.shape == "mono_pitch" else self.span / 2

    @property
    def apex_depth(self) -> float:
        if self.shape == "curved":
            return self._radial_depth
        return self.support_depth + self.apex * _tan(self.top_slope) - float(self.soffit(self.apex))

    @property
    def tangent_points(self) -> tuple[float, ...]:
        """The two x at which the soffit's arc ends; none for a straight soffit."""
        if not self.arched:
            return ()
        half = self.radius * _sin(self.soffit_slope)
        return self.span / 2 - half, self.span / 2 + half

    @property
    def top_kinks(self) -> tuple[float, ...]:
        """The x at which the top edge changes: the ridge, or the two ends of a curved beam's arc.

        The latter, the secondary apexes, lie on the radii through the tangent points. Without taper they are smooth.
        """
        if self.shape == "curved":
            half = (self.radius + self._radial_depth) * _sin(self.soffit_slope)
            return self.span / 2 - half, self.span / 2 + half
        return (self.span / 2,) if self.shape in ("double_tapered", "pitched_cambered") else ()

    @property
    def centre(self) -> tuple[float, float]:
        """The centre of the arcs; infinitely far below a straight soffit."""
        if not self.arched:
            return self.span / 2, -math.inf
        slope = self.soffit_slope
        return self.span / 2, self.tangent_points[0] * _tan(slope) - self.radius * _cos(slope)

    def soffit(self, x: ArrayLike) -> Floats:
        """The y of the lower edge."""
        along = self._from_support(x)
        straight = along * _tan(self.soffit_slope)
        if not self.arched:
            return straight
        return np.where(along > self.tangent_points[0], self._arc(along, self.radius), straight)

    def top(self, x: ArrayLike) -> Floats:
        """The y of the upper edge."""
        along = self._from_support(x)
        straight = self.support_depth + along * _tan(self.top_slope)
        if self.shape != "curved":
            return straight
        return np.where(along > self.top_kinks[0], self._arc(along, self.radius + self._radial_depth), straight)

    def depth(self, x: ArrayLike) -> Floats:
        """The vertical depth."""
        return self.top(x) - self.soffit(x)

    def grain(self, x: ArrayLike) -> Floats:
        """The slope of the soffit in degrees, anticlockwise."""
        if not self.arched:
            return np.zeros(np.shape(x))
        most = _sin(self.soffit_slope)
        return np.degrees(np.arcsin(np.clip((self.span / 2 - np.asarray(x, dtype=float)) / self.radius, -most, most)))

    def top_angle(self, x: ArrayLike) -> Floats:
        """The slope of the upper edge in degrees, anticlockwise. At a ridge it is that of the left side."""
        along = self._from_support(x)
        slope = np.full(along.shape, self.top_slope)
        if self.shape == "curved":
            sine = np.minimum((self.span / 2 - along) / (self.radius + self._radial_depth), 1)
            slope = np.where(along > self.top_kinks[0], np.degrees(np.arcsin(sine)), slope)
        return np.where(np.asarray(x) > self.apex, -slope, slope)

    def axis_cosine(self, x: ArrayLike) -> Floats:
        """The cosine of the mean slope of the two edges. Times `depth`, it gives the depth square to the axis."""
        return np.cos(np.radians(self.top_angle(x) + self.grain(x)) / 2)

    def volume(self, width: float) -> float:
        """The volume of the beam in mm³."""
        area = self.span * (self.support_depth + self.apex * _tan(self.top_slope) / 2)
        if self.arched:
            area -= self._cut_off(self.radius, self.soffit_slope, self.tangent_points[0], self.soffit_slope)
        if self.shape == "curved":
            kink, outer = self.top_kinks[0], self.radius + self._radial_depth
            area -= self.span**2 / 4 * _tan(self.top_slope)
            area += self._cut_off(outer, self.soffit_slope, kink, self.top_slope)
        return width * area

    def apex_volume(self, width: float) -> float:
        """The stressed volume of EN 1995-1-1, 6.4.3, in mm³: the apex zone, but at most 2/3 of the beam.

        The zone lies between the radii through the tangent points. It is never taken smaller than that of a
        double-tapered beam, half the apex depth to either side, lest a short arc earn a large volume factor.
        """
        if self.shape in ("straight", "mono_pitch"):
            return 0.0
        h, r, half_angle = self.apex_depth, self.radius, math.radians(self.soffit_slope)
        area = h**2 * (1 - _tan(0 if self.shape == "curved" else self.top_slope) / 4)
        if self.shape == "curved":
            area = max(area, half_angle * ((r + h) ** 2 - r**2))
        elif self.shape == "pitched_cambered":
            area = max(area, (r + h) * (r + self._radial_depth) * math.sin(half_angle) - half_angle * r**2)
        return min(width * area, 2 / 3 * self.volume(width))

    @property
    def _radial_depth(self) -> float:
        """From a tangent point to the straight top edge, square to the grain."""
        vertical = self.support_depth + self.tangent_points[0] * (_tan(self.top_slope) - _tan(self.soffit_slope))
        return vertical * _cos(self.top_slope) / _cos(self.taper)

    def _from_support(self, x: ArrayLike) -> Floats:
        along = np.asarray(x, dtype=float)
        return along if self.shape == "mono_pitch" else np.minimum(along, self.span - along)

    def _arc(self, x: Floats, radius: float) -> Floats:
        return self.centre[1] + np.sqrt(np.maximum(radius**2 - (self.span / 2 - x) ** 2, 0))

    def _cut_off(self, radius: float, half_angle: float, start: float, slope: float) -> float:
        """The area between an edge and its chord: a trapezium with the flanks' slope, and the arc's segment."""
        segment = radius**2 * (math.radians(half_angle) - _sin(half_angle) * _cos(half_angle))
        return start * _tan(slope) * (self.span - start) + segment


def _check_soffit(shape: str, given: Named[float]) -> None:
    if shape not in _ARCHED:
        for name in ("soffit_slope", "radius"):
            if given.get(name):
                raise InputError(
                    f"a {shape} beam has a level soffit, so it takes no {name}. Leave it out, or choose the shape "
                    "curved or pitched_cambered"
                )
        return
    for name in ("soffit_slope", "radius"):
        if not given.get(name):
            raise InputError(f"a {shape} beam needs a {name} greater than 0")
    if (largest := given.span / 2 / _sin(given.soffit_slope)) <= given.radius * (1 + ROUNDING):
        raise InputError(
            f"radius = {given.radius:g} mm is too large: with soffit_slope = {given.soffit_slope:g} degrees the arc "
            f"would not fit into the span. It must be less than {largest:.6g} mm"
        )


def _top_slope(shape: str, given: Named[float]) -> float:
    if shape == "straight":
        if given.get("top_slope"):
            raise InputError("a straight beam takes no top_slope. Leave it out, or choose a tapered shape")
        if given.get("apex_depth", given.support_depth) != given.support_depth:
            raise InputError("the apex_depth of a straight beam is its support_depth. Leave it out")
        return 0.0
    soffit_slope = given.get("soffit_slope", 0.0)
    if ("top_slope" in given) == ("apex_depth" in given):
        both = ", not both" if "top_slope" in given else ""
        hint = ". For a constant depth, top_slope equals soffit_slope" if shape == "curved" and not both else ""
        raise InputError(f"a {shape} beam needs either top_slope or apex_depth{both}{hint}")
    if "top_slope" in given:
        if shape not in _ARCHED and given.top_slope == 0:
            raise InputError(f"a {shape} beam needs a top_slope greater than 0. For a level top, choose straight")
        if given.top_slope < soffit_slope:
            raise InputError(
                f"top_slope must be at least soffit_slope = {soffit_slope:g} degrees, or the beam would grow thinner "
                f"towards midspan; got {given.top_slope:g}"
            )
        return given.top_slope
    radius = given.get("radius", math.inf)
    parallel = RoofGeometry(cast(Shape, shape), given.span, given.support_depth, soffit_slope, soffit_slope, radius)
    extra = given.apex_depth - parallel.apex_depth
    if extra < -ROUNDING * given.apex_depth or (extra <= 0 and shape not in _ARCHED):
        raise InputError(
            f"apex_depth must be {'at least' if shape in _ARCHED else 'greater than'} {parallel.apex_depth:.6g} mm, "
            f"which this support_depth gives with parallel edges; got {given.apex_depth:g}"
        )
    if extra <= ROUNDING * given.apex_depth:
        return soffit_slope
    run = parallel.apex
    if shape == "curved":  # the extra depth, measured vertically, is gained up to the secondary apex
        run = parallel.tangent_points[0] - given.apex_depth * _sin(soffit_slope)
        extra /= _cos(soffit_slope)
        if run <= 0:
            raise _arc_reaches_the_end(given)
    return math.degrees(math.atan(_tan(soffit_slope) + extra / run))


def _arc_reaches_the_end(given: Named[float]) -> InputError:
    return InputError(
        f"radius = {given.radius:g} mm is too large: the arc of the top edge would reach the end of the beam. "
        "Reduce radius or soffit_slope"
    )


def _sin(degrees: float) -> float:
    return math.sin(math.radians(degrees))


def _cos(degrees: float) -> float:
    return math.cos(math.radians(degrees))


def _tan(degrees: float) -> float:
    return math.tan(math.radians(degrees))
