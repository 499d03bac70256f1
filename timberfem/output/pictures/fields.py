"""Draw a field with matplotlib. A model in space is projected and painted from the back, which needs no OpenGL."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation

from timberfem.arrays import Floats
from timberfem.output.pictures.scenes import Scene, within

SUPPORT, LOAD, WEIGHT, IMPOSED, GOVERNING = "#1b7a3d", "#111111", "#7d5a3c", "#7550a6", "#e6009e"
TOWARDS_VIEWER = np.array([0.5, -0.72, 0.48])
_MOST_EDGES = 12_000  # more would hide the colours


def draw_field(figure: Figure, scene: Scene) -> None:
    camera = np.eye(3) if scene.is_plane else _camera()
    flat, axes = scene.points @ camera.T, figure.add_subplot()
    colours = ScalarMappable(Normalize(*scene.limits or (0, 1)), scene.colours)
    _draw_body(axes, scene, flat, colours)
    if scene.is_plane:
        before = scene.drawn[np.vstack([scene.surface.outline, scene.surface.lines])][..., :2]
        axes.add_collection(LineCollection(list(before), colors="0.7", linewidths=0.5, zorder=0))
    figure.set_layout_engine("compressed")
    inside = within(scene.drawn, scene.window)
    shown = flat[inside, :2] if inside.any() else flat[:, :2]
    low, high = shown.min(axis=0), shown.max(axis=0)
    size = max(high[0] - low[0], 1.6 * (high[1] - low[1]))
    _draw_marks(axes, scene, camera, 0.04 * size)
    if scene.window is None:
        axes.update_datalim(flat[:, :2])
        low, high = axes.dataLim.get_points() + 0.025 * size * np.array([[-1], [1]])
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    if scene.is_plane:
        axes.set(xlabel="x [mm]", ylabel="y [mm]")
        axes.spines[["top", "right"]].set_visible(False)
    else:
        axes.set_axis_off()
        _draw_axes(axes, camera, low, 0.06 * size)
    figure.suptitle("\n".join(textwrap.fill(text, 110) for text in (scene.title, scene.remark) if text), fontsize=9)
    figure.set_size_inches(
        8, (1.75 if scene.limits else 1.1) + np.clip(7.1 * (high[1] - low[1]) / (high[0] - low[0]), 0.7, 4)
    )
    ends = "both" if scene.clipped else "neither"
    if scene.limits is not None:
        figure.colorbar(colours, ax=axes, location="bottom", shrink=0.6, aspect=45, pad=0.02, extend=ends)
    if axes.get_legend_handles_labels()[0]:
        figure.legend(loc="outside lower center", ncols=6, frameon=False, fontsize="small")


def _camera() -> Floats:
    """Its rows point to the right, upwards and at the viewer."""
    towards = TOWARDS_VIEWER / np.linalg.norm(TOWARDS_VIEWER)
    right = np.cross([0, 0, 1], towards) / np.hypot(*towards[:2])
    return np.array([right, np.cross(towards, right), towards])


def _draw_body(axes: Axes, scene: Scene, flat: Floats, colours: ScalarMappable) -> None:
    surface, xy = scene.surface, flat[:, :2]

    def lines(pairs: Any, **style: Any) -> None:
        axes.add_collection(LineCollection(list(xy[pairs]), **style))

    if len(surface.triangles):
        triangles = surface.triangles[np.argsort(flat[surface.triangles, 2].sum(axis=1), kind="stable")]
        values = scene.values[triangles].mean(axis=1)
        blank = ~np.isfinite(values) | (scene.on_lines or scene.limits is None)
        sides = flat[triangles[:, 1:]] - flat[triangles[:, :1]]
        normals = np.cross(sides[:, 0], sides[:, 1])
        shade = 0.5 + 0.33 * np.abs(normals[:, 2:]) / np.maximum(np.linalg.norm(normals, axis=1)[:, None], 1e-300)
        faces = np.where(blank[:, None], shade, colours.to_rgba(values)[:, :3])
        flatly = blank | (not scene.is_plane)
        polygons: Any = xy[triangles[flatly]]
        axes.add_collection(PolyCollection(polygons, facecolors=faces[flatly], antialiased=False, rasterized=True))
        if scene.limits is not None and not flatly.all():  # smooth shading would mix the colours, not the values
            levels, slack = np.linspace(*scene.limits, 42), 1e-9 * np.ptp(scene.limits)
            clipped = np.nan_to_num(scene.values).clip(scene.limits[0] + slack, scene.limits[1] - slack)
            mesh = Triangulation(xy[:, 0], xy[:, 1], triangles[~flatly])
            axes.tricontourf(mesh, clipped, levels, cmap=colours.cmap, norm=colours.norm)
        if scene.is_plane and len(surface.edges) < _MOST_EDGES:
            lines(surface.edges, colors="black", linewidths=0.15, alpha=0.15 if scene.limits else 0.6)
        lines(surface.outline, colors="0.15", linewidths=0.7 if scene.is_plane else 0.4)
    lines(surface.lines, colors="0.15", linewidths=5 if scene.on_lines else 1.3, capstyle="round")
    if scene.on_lines:
        shares = np.linspace([1, 0], [0, 1], 9)
        points, along = shares @ xy[surface.lines], scene.values[surface.lines] @ (shares[1:] + shares[:-1]).T / 2
        parts = list(np.stack([points[:, :-1], points[:, 1:]], axis=2).reshape(-1, 2, 2))
        axes.add_collection(
            LineCollection(parts, colors=colours.to_rgba(along.ravel()), linewidths=3.8, capstyle="round")
        )


def _draw_marks(axes: Axes, scene: Scene, camera: Floats, length: float) -> None:
    marks = scene.marks

    def symbols(points: Floats, label: str | None, marker: Any, colour: str, size: float) -> None:
        x, y = (points @ camera[:2].T).T
        axes.plot(x, y, linestyle="", marker=marker, color=colour, markersize=size, fillstyle="none", label=label)

    if marks.supports:
        points, held = scene.moved(marks.supports)
        angles = np.round(np.arctan2(*(camera[1::-1] @ held.T)), 1)
        for angle in np.unique(angles):
            turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
            symbols(points[angles == angle], None, [[0, 0], [-1, 0.5], [-1, -0.5], [0, 0]] @ turn, SUPPORT, 12)
        symbols(points[:0], "support", "^", SUPPORT, 6)
    for rows, label, marker, colour in (
        (marks.clamps, "rotation held", "s", SUPPORT),
        (marks.beds, "springs", "x", SUPPORT),
        (marks.moments, "moment", "o", LOAD),
    ):
        if rows:
            symbols(scene.moved(rows)[0], label, marker, colour, 10 if marker == "o" else 5)
    for rows, label, colour in (
        (marks.forces, "load", LOAD),
        (marks.weight, "self-weight", WEIGHT),
        (marks.imposed, "imposed motion", IMPOSED),
    ):
        if rows:
            tips, ways = (vectors @ camera[:2].T for vectors in scene.moved(rows))
            style: dict[str, Any] = {"angles": "xy", "scale_units": "xy", "scale": 1 / length, "width": 0.002}
            axes.quiver(*tips.T, *ways.T, pivot="tip", color=colour, headwidth=4, zorder=3, **style)
            axes.update_datalim(tips - length * ways)
            axes.plot([], [], linestyle="", marker=7, color=colour, label=label)
    for (label, rows), marker in zip(marks.governing.items(), "oDpH" * len(marks.governing), strict=False):
        symbols(scene.moved(rows)[0], label, marker, GOVERNING, 9)


def _draw_axes(axes: Axes, camera: Floats, corner: Floats, length: float) -> None:
    origin = corner + length * np.array([0.2, 0.5])
    for name, way in zip("xyz", length * camera[:2].T, strict=True):
        axes.plot(*np.array([origin, origin + way]).T, color="0.4", linewidth=0.8)
        axes.text(*(origin + 1.2 * way), name, color="0.4", ha="center", va="center")  # type: ignore[call-arg]
