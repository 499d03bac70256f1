"""Draw a chart."""

import textwrap

import numpy as np
from matplotlib.figure import Figure

from timberfem.output.pictures.content import Chart

_COLOURS = ("#1f5fa8", "#d1600a", "#2a8a4a", "#b0283c", "#7550a6", "#7d5a3c", "#c2529b", "#5c5c5c", "#12939a")
_STYLES = {
    "solid": {"linewidth": 1.6},
    "dashed": {"linewidth": 1.2, "linestyle": "--"},
    "points": {"linestyle": "", "marker": "o", "markersize": 5},
    "marked": {"linewidth": 1.4, "marker": "o", "markersize": 3.5},
}


def draw_chart(figure: Figure, chart: Chart) -> None:
    figure.set_size_inches(8, 4.2)
    axes, entries = figure.add_subplot(), []
    for number, curve in enumerate(chart.curves):
        x, y = np.array(curve.x, dtype=float), np.array(curve.y, dtype=float)
        (line,) = axes.plot(x, y, color=_COLOURS[number % len(_COLOURS)], **_STYLES[curve.style])  # type: ignore[arg-type]
        if len(x) > 300:
            line.set(linewidth=line.get_linewidth() * 0.75, markersize=2)
        entries.append((line, curve.label))
    for number, (label, level) in enumerate(chart.levels.items(), len(chart.curves)):
        entries.append((axes.axhline(level, color=_COLOURS[number % len(_COLOURS)], linestyle=":"), label))
    axes.set(title=textwrap.fill(chart.title, 70), xlabel=chart.x_label, ylabel=chart.y_label)
    if chart.log_x:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")
    axes.grid(color="0.9")
    axes.spines[["top", "right"]].set_visible(False)
    if entries := [(line, textwrap.fill(label, 28)) for line, label in entries if label]:
        axes.legend(*zip(*entries, strict=True), loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
