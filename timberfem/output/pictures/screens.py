"""What this machine can show."""

import os
import subprocess
import sys
from functools import cache

_PROBE = """
import pyvista
plotter = pyvista.Plotter(off_screen=True, window_size=(16, 16))
plotter.set_background("white")
plotter.add_mesh(pyvista.Sphere(), color="black")
raise SystemExit(int(plotter.screenshot().std() == 0))
"""


def has_screen() -> bool:
    return sys.platform != "linux" or bool(os.environ.get("DISPLAY"))


@cache
def can_render() -> bool:
    """Without OpenGL, VTK ends the whole process. So on a machine without a screen, another one tries first."""
    return has_screen() or subprocess.run([sys.executable, "-c", _PROBE], capture_output=True).returncode == 0


def has_window() -> bool:
    """Whether matplotlib finds a screen and a toolkit for it."""
    from matplotlib import pyplot

    figure = pyplot.figure()
    pyplot.close(figure)
    return figure.canvas.required_interactive_framework is not None
