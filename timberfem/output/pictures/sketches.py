"""Draw a dimensioned sketch."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from timberfem.arrays import Floats
from timberfem.output.pictures.content import Sketch, Symbol

_ROW = 0.27  # inches
_ROOM = np.array([5.8, 3.2])  # inches for the shapes
_LOAD, _INK = "#b0283c", "#222222"
_AREAS = {"timber": "#f0dcb4", "cross": "#d9b982", "steel": "#9aa5b1", "opening": "white"}
_LINES: dict[str, dict[str, Any]] = {
    "rod": {"color": "#33475b", "linewidth": 2},
    "crack": {"color": _LOAD, "linewidth": 1.8},
    "axis": {"color": "0.4", "linewidth": 0.6, "linestyle": "-."},
    "thin": {"color": "0.45", "linewidth": 0.6},
}


def draw_sketch(figure: Figure, sketch: Sketch) -> None:
    """The axes count in inches, so that symbols and text keep their size whatever the scale."""
    points = np.concatenate([np.array(part.points) for part in (*sketch.shapes, *sketch.symbols)])  # type: ignore[attr-defined]
    scale = 1 / max((np.ptp(points, axis=0) / _ROOM).max(), 1e-12)
    pen = _Pen(figure)
    for shape in sketch.shapes:
        x, y = scale * np.array(shape.points).T
        if shape.kind in _AREAS:
            pen.axes.fill(x, y, facecolor=_AREAS[shape.kind], edgecolor=_INK, linewidth=0.8, zorder=1)
        else:
            pen.axes.plot(x, y, zorder=1, **_LINES[shape.kind])
    for symbol in sketch.symbols:
        getattr(pen, symbol.kind)(scale * np.array(symbol.points), np.array(symbol.direction), symbol)
    low, high = pen.axes.dataLim.get_points() + np.array([[-0.1, -0.1], [0.1, 0.45]])
    margin = max(8 - (high[0] - low[0]), 0) / 2
    pen.axes.set(xlim=(low[0] - margin, high[0] + margin), ylim=(low[1], high[1]))
    pen.axes.text((low[0] + high[0]) / 2, high[1] - 0.08, sketch.title, ha="center", va="top", fontsize="large")
    figure.set_size_inches(high[0] - low[0] + 2 * margin, high[1] - low[1])


def _unit(vector: Floats) -> Floats:
    return vector / (np.linalg.norm(vector) or 1)


def _left(vector: Floats) -> Floats:
    return np.array([-vector[1], vector[0]])


class _Pen:
    """A method for each kind of symbol."""

    def __init__(self, figure: Figure) -> None:
        figure.set_layout_engine("none")
        self.axes = figure.add_axes((0, 0, 1, 1))
        self.axes.set_axis_off()

    def dimension(self, ends: Floats, rows: Floats, symbol: Symbol) -> None:
        along = _unit(ends[1] - ends[0])
        out = _left(along) * (np.sign(rows[0]) or 1)
        line = ends + out * abs(rows[0]) * _ROW
        self._line(line)
        for end, foot in zip(line, ends, strict=True):
            self._line([foot + 0.03 * out, end + 0.04 * out], "0.55")
            self._line([end - 0.03 * (along + _left(along)), end + 0.03 * (along + _left(along))], width=1)
        angle = 90 - (90 - np.degrees(np.arctan2(along[1], along[0])) + 1e-6) % 180
        at = line.mean(axis=0) + 0.09 * out
        self.axes.text(at[0], at[1], symbol.text, ha="center", va="center", rotation=angle, color=_INK)
        self.axes.update_datalim([at + sense * 0.035 * len(symbol.text) * along + 0.08 * out for sense in (-1, 1)])

    def force(self, at: Floats, direction: Floats, symbol: Symbol) -> None:
        way, pulls = _unit(direction[:2]), direction[2]
        far = at[0] + 0.5 * way * (1 if pulls else -1)
        self._arrow(*((at[0], far) if pulls else (far, at[0])))
        self._beside(far, far - at[0], symbol.text, _LOAD)

    def spread(self, path: Floats, direction: Floats, symbol: Symbol) -> None:
        lengths = np.append(0, np.cumsum(np.linalg.norm(np.diff(path, axis=0), axis=1)))
        places = np.linspace(0, lengths[-1], max(int(lengths[-1] / 0.3), 1) + 1)
        tips = np.column_stack([np.interp(places, lengths, axis) for axis in path.T])
        back = -0.8 * _ROW * _unit(direction)
        for tip in tips:
            self._arrow(tip + back, tip, 0.7)
        self._line(path + back, _LOAD)
        self._beside(tips[[(len(tips) - 1) // 2, len(tips) // 2]].mean(axis=0) + back, back, symbol.text, _LOAD)

    def moment(self, at: Floats, direction: Floats, symbol: Symbol) -> None:
        angles = np.arctan2(direction[1], direction[0]) + direction[2] * np.linspace(-1.2, 1.2, 24)
        arc = at[0] + _ROW * np.column_stack([np.cos(angles), np.sin(angles)])
        self._line(arc[:-2], _LOAD, 1.3)
        self._arrow(arc[-4], arc[-1])
        self._beside(at[0] + _ROW * _unit(direction[:2]), direction[:2], symbol.text, _LOAD)

    def pin(self, at: Floats, direction: Floats, symbol: Symbol) -> None:
        up = _unit(direction)
        base = at[0] - 0.14 * up + np.outer([-0.09, 0.09], _left(up))
        self.axes.fill(*np.vstack([at, base]).T, facecolor="white", edgecolor=_INK, linewidth=0.8)
        if symbol.kind == "roller":
            self._line(base - 0.04 * up, width=0.8)

    roller = pin

    def ground(self, ends: Floats, direction: Floats, symbol: Symbol) -> None:
        along = _unit(ends[1] - ends[0])
        self._line(ends, width=1.2)
        for point in np.linspace(ends[0], ends[1], int(np.linalg.norm(ends[1] - ends[0]) / 0.08) + 2):
            self._line([point, point - 0.07 * (along + _left(along))])

    def label(self, at: Floats, offset: Floats, symbol: Symbol) -> None:
        self._line([at[0], at[0] + _ROW * offset], "0.35")
        self._beside(at[0] + _ROW * offset, offset, symbol.text, _INK)

    def _line(self, points: Any, colour: str = _INK, width: float = 0.5) -> None:
        self.axes.plot(*np.array(points).T, color=colour, linewidth=width)

    def _arrow(self, tail: Floats, tip: Floats, weight: float = 1) -> None:
        way = _unit(tip - tail)
        neck, side = tip - 0.1 * weight * way, 0.035 * weight * _left(way)
        self._line([tail, neck], _LOAD, 1.3 * weight)
        self.axes.fill(*np.array([tip, neck + side, neck - side]).T, color=_LOAD, linewidth=0, zorder=3)

    def _beside(self, at: Floats, away: Floats, text: str, colour: str) -> None:
        side, lines = np.sign(np.round(_unit(away) * 1.2)), text.splitlines() or [""]
        at, half = at + 0.04 * side, np.array([0.037 * max(map(len, lines)), 0.08 * len(lines)])
        across, upright = ("center", "left", "right")[int(side[0])], ("center", "bottom", "top")[int(side[1])]
        self.axes.text(at[0], at[1], text, ha=across, va=upright, color=colour)
        self.axes.update_datalim([at + (side - 1) * half, at + (side + 1) * half])
