"""The ratios of one run as a chart."""

from collections.abc import Sequence
from typing import NamedTuple


class Bar(NamedTuple):
    work: str
    peer: str
    ratio: float  # the peer's time over timberfem's
    target: float


def draw(bars: Sequence[Bar], path: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 1.1 + 0.3 * len(bars)), layout="constrained")
    axes, rows = figure.subplots(), range(len(bars))
    axes.barh(rows, [bar.ratio - 1 for bar in bars], 0.65, left=1, color="#c89552")
    axes.plot([bar.target for bar in bars], rows, "k|", markersize=13, label="target")
    for row, bar in enumerate(bars):
        axes.text(1.05 * max(bar.ratio, bar.target, 1), row, f"{bar.ratio:.{1 + (bar.ratio < 1)}f}", va="center")
    axes.axvline(1, color="grey", linewidth=0.8)
    axes.set(xscale="log", xlabel="the other's wall time / timberfem's", ylim=(len(bars) - 0.4, -0.6))
    axes.set_xlim(0.3, 1.5 * max([20, *(bar.ratio for bar in bars)]))
    axes.set_xticks([0.5, 1, 2, 5, 10, 20], ["0.5", "1", "2", "5", "10", "20"])
    axes.set_xticks([], minor=True)
    axes.set_yticks(rows, [f"{bar.work}: {bar.peer}" for bar in bars])
    axes.legend(loc="lower right", frameon=False)
    figure.savefig(path, dpi=100)
