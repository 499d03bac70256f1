"""What the pictures of a result show. This is plain data, stored as pictures.json; nothing here draws."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict

from timberfem.inputs.text import FORMAT


def _listed(values: Any) -> Any:
    return values.tolist() if hasattr(values, "tolist") else values


def _with_gaps(values: Any) -> Any:
    return [value if value is not None and math.isfinite(value) else None for value in _listed(values)]


Values = Annotated[Any, BeforeValidator(_with_gaps)]  # None breaks a curve
Point = Annotated[tuple[float, ...], BeforeValidator(_listed)]
Points = Annotated[tuple[Point, ...], BeforeValidator(_listed)]
Window = tuple[float, float, float, float] | None  # the least and largest x, then y, of a plane model


class _Data(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True, allow_inf_nan=False)


class Curve(_Data):
    x: Values
    y: Values
    label: str = ""
    style: Literal["solid", "dashed", "points", "marked"] = "solid"


class Chart(_Data):
    """Curves over one pair of axes, whose labels carry the units."""

    title: str
    x_label: str
    y_label: str
    curves: list[Curve]
    levels: dict[str, float] = {}  # horizontal lines, such as a formula's capacity
    log_x: bool = False


class View(_Data):
    """A field of results.vtu on the deformed model. A vector is shown by its size."""

    field: str
    case: str | None = None
    window: Window = None
    note: str = ""
    scale: float | None = None  # of the displacements


class Shape(_Data):
    kind: Literal["timber", "cross", "steel", "opening", "rod", "crack", "axis", "thin"]  # the first four are areas
    points: Points


class Symbol(_Data):
    """Something of fixed size on paper. What `points` and `direction` mean is told by `Sketch`."""

    kind: Literal["dimension", "force", "spread", "moment", "pin", "roller", "ground", "label"]
    points: Points
    direction: Point
    text: str = ""


class Sketch(_Data):
    """A dimensioned drawing in mm, to scale. Offsets are in rows, each as high as a dimension needs on paper."""

    title: str
    shapes: list[Shape] = []
    symbols: list[Symbol] = []

    def draw(self, kind: Any, points: Any) -> None:
        """An area of timber (`cross`: with its grain across), steel or nothing; or a line."""
        self.shapes.append(Shape(kind=kind, points=points))

    def box(self, kind: Any, x: tuple[float, float], y: tuple[float, float]) -> None:
        self.draw(kind, [(x[0], y[0]), (x[1], y[0]), (x[1], y[1]), (x[0], y[1])])

    def dimension(self, start: Any, end: Any, rows: float, text: str = "") -> None:
        """Set off to the left of the way from start to end, or for rows < 0 to the right. By default the length."""
        if (length := math.dist(start, end)) > 0:
            self._add("dimension", [start, end], (rows,), text or f"{float(f'{length:.4g}'):g}")

    def force(self, at: Any, direction: Any, text: str, pulls: bool = False) -> None:
        """An arrow that ends at a point, or starts there."""
        self._add("force", [at], (*direction, float(pulls)), text)

    def spread(self, path: Any, direction: Any, text: str) -> None:
        """Arrows that end along a path."""
        self._add("spread", path, direction, text)

    def moment(self, at: Any, anticlockwise: bool, text: str, side: Any = (1, 0)) -> None:
        """An arc around a point, with its text, on one side of it."""
        self._add("moment", [at], (*side, 1 if anticlockwise else -1), text)

    def support(self, at: Any, slides: bool = False, direction: Any = (0, 1)) -> None:
        """A triangle that points along the direction."""
        self._add("roller" if slides else "pin", [at], direction, "")

    def ground(self, start: Any, end: Any) -> None:
        """A clamped edge, hatched to the right of the way from start to end."""
        self._add("ground", [start, end], (), "")

    def label(self, at: Any, text: str, offset: Any = (0, 0)) -> None:
        """Text at a point, or some rows from it with a leader."""
        self._add("label", [at], offset, text)

    def _add(self, kind: Any, points: Any, direction: Any, text: str) -> None:
        self.symbols.append(Symbol(kind=kind, points=points, direction=direction, text=text))


class Marks(_Data):
    """Symbols on a field. A row holds x, y and z, and for some kinds a direction."""

    supports: Points = ()  # the direction that is held
    clamps: Points = ()  # a rotation is held
    beds: Points = ()  # springs to the ground
    imposed: Points = ()
    forces: Points = ()
    weight: Points = ()  # its resultant
    moments: Points = ()
    governing: dict[str, Points] = {}  # by what governs there


Picture = Chart | View | Sketch


class Pictures(_Data):
    """All pictures of a result by name. Charts, then views, are shown by default."""

    format: int = FORMAT
    charts: dict[str, Chart] = {}
    views: dict[str, View] = {}
    sketches: dict[str, Sketch] = {}
    marks: dict[str, Marks] = {}  # by load case
    common: list[str] = []  # the arrays of results.vtu that belong to no case
    first: str | None = None  # the one to show by default, if another

    def named(self) -> Iterator[tuple[str, Picture]]:
        yield from self.charts.items()
        yield from self.views.items()
        yield from self.sketches.items()
