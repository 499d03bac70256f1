"""Draw a field of a model in space with pyvista."""

from typing import Any

import numpy as np

from timberfem.errors import SolutionError
from timberfem.output.pictures.fields import GOVERNING, IMPOSED, LOAD, SUPPORT, TOWARDS_VIEWER, WEIGHT
from timberfem.output.pictures.scenes import Scene
from timberfem.output.pictures.screens import can_render, has_screen


def space_plotter(scene: Scene, off_screen: bool) -> Any:
    if not can_render():
        raise SolutionError(
            "a picture in space needs OpenGL, which this machine lacks. On Debian or Ubuntu, install libosmesa6, or "
            "libegl1 and libgl1-mesa-dri. The report and results.vtu need none of them"
        )
    import pyvista

    if not has_screen():
        pyvista.vtk_verbosity("error")  # it warns of the missing screen before it renders without one
    plotter: Any = pyvista.Plotter(off_screen=off_screen or not has_screen(), window_size=[1280, 860])
    plotter.set_background("white")
    surface, size = scene.surface, np.ptp(scene.points, axis=0).max()
    bar = {"title": "", "color": "black", "position_x": 0.2, "width": 0.6, "fmt": "%.3g"}
    coloured = {"scalars": scene.values, "cmap": scene.colours, "clim": scene.limits, "scalar_bar_args": bar}

    def lines(pairs: Any) -> Any:
        return pyvista.PolyData(scene.points, lines=np.insert(pairs, 0, 2, axis=1).ravel())

    if len(surface.triangles):
        body = pyvista.PolyData.from_regular_faces(scene.points, surface.triangles)
        grey = {"color": "lightgrey", "opacity": 0.3 if len(surface.lines) else 1}
        plotter.add_mesh(body, ambient=0.5, diffuse=0.55, **(grey if scene.on_lines or not scene.limits else coloured))
        plotter.add_mesh(lines(surface.edges), color="black", opacity=0.15)
    if len(surface.lines):
        plotter.add_mesh(lines(surface.lines), line_width=5, **(coloured if scene.on_lines else {"color": "#33475b"}))
    marks = scene.marks
    for rows, colour, glyph in (
        (marks.supports, SUPPORT, pyvista.Cone(center=(-0.25, 0, 0), height=0.5, radius=0.15)),
        (marks.forces, LOAD, pyvista.Arrow(start=(-1, 0, 0), shaft_radius=0.02, tip_radius=0.07)),
        (marks.weight, WEIGHT, pyvista.Arrow(start=(-1, 0, 0))),
        (marks.imposed, IMPOSED, pyvista.Arrow(start=(-1, 0, 0))),
        (marks.moments, LOAD, pyvista.ParametricTorus(0.4, 0.04).rotate_y(90)),
    ):
        if rows:
            points, directions = scene.moved(rows)
            cloud = pyvista.PolyData(points)
            cloud["direction"] = directions
            plotter.add_mesh(cloud.glyph(orient="direction", scale=False, factor=0.05 * size, geom=glyph), color=colour)
    for rows in (marks.clamps, marks.beds):
        if rows:
            plotter.add_points(scene.moved(rows)[0], color=SUPPORT, point_size=7)
    for label, rows in marks.governing.items():
        style = {"point_color": GOVERNING, "text_color": GOVERNING, "point_size": 12, "shape_color": "white"}
        plotter.add_point_labels(scene.moved(rows)[0], [label] * len(rows), always_visible=True, **style)
    plotter.add_text(f"{scene.title}\n{scene.remark}".replace("$", r"\$"), font_size=11, color="black")
    plotter.add_axes(color="black")
    plotter.view_vector(TOWARDS_VIEWER, viewup=(0, 0, 1))
    sides = np.ptp(scene.points, axis=0)
    plotter.camera.zoom(1.2 if sides[2] < 0.6 * np.linalg.norm(sides) else 0.8)  # a tall model fills the height
    return plotter
