"""The global state that gmsh reads or changes, and how to put it back. Nothing here imports gmsh."""

import ctypes
import locale
import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

# Every option that bears on a generated mesh, with the value that we mesh with: gmsh's default, but for the first two.
# `gmsh.option.restoreDefaults` cannot serve instead, since it deletes the user's configuration files.
OPTIONS = {
    "General.Terminal": 0,
    "General.AbortOnError": 3,  # always raise
    "General.NumThreads": 1,
    "General.ExpertMode": 0,
    "Geometry.AutoCoherence": 1,
    "Geometry.CopyMeshingMethod": 0,
    "Geometry.ExactExtrusion": 1,
    "Geometry.ExtrudeReturnLateralEntities": 1,
    "Geometry.ExtrudeSplinePoints": 5,
    "Geometry.FirstEntityTag": 1,
    "Geometry.FirstPhysicalTag": 1,
    "Geometry.MatchGeomAndMesh": 0,
    "Geometry.OCCAutoEmbed": 1,
    "Geometry.OCCAutoFix": 1,
    "Geometry.OCCBooleanPreserveNumbering": 1,
    "Geometry.OCCBooleanSimplify": 1,
    "Geometry.OCCBoundsUseStl": 0,
    "Geometry.OCCParallel": 0,
    "Geometry.OCCUnionUnify": 1,
    "Geometry.OldCircle": 0,
    "Geometry.OldNewReg": 1,
    "Geometry.OldRuledSurface": 0,
    "Geometry.OrientedPhysicals": 1,
    "Geometry.ScalingFactor": 1,
    "Geometry.Tolerance": 1e-08,
    "Geometry.ToleranceBoolean": 0,
    "Mesh.Algorithm": 6,
    "Mesh.Algorithm3D": 1,
    "Mesh.AlgorithmSwitchOnFailure": 1,
    "Mesh.AllowSwapAngle": 10,
    "Mesh.AnisoMax": 1e33,
    "Mesh.CheckSurfaceNormalValidity": 1,
    "Mesh.ElementOrder": 1,
    "Mesh.FirstElementTag": 1,
    "Mesh.FirstNodeTag": 1,
    "Mesh.FlexibleTransfinite": 0,
    "Mesh.HighOrderOptimize": 0,
    "Mesh.LcIntegrationPrecision": 1e-09,
    "Mesh.MaxNumThreads1D": 0,
    "Mesh.MaxNumThreads2D": 0,
    "Mesh.MaxNumThreads3D": 0,
    "Mesh.MaxRetries": 10,
    "Mesh.MeshOnlyEmpty": 0,
    "Mesh.MeshOnlyVisible": 0,
    "Mesh.MeshSizeExtendFromBoundary": 1,
    "Mesh.MeshSizeFactor": 1,
    "Mesh.MeshSizeFromCurvature": 0,
    "Mesh.MeshSizeFromCurvatureIsotropic": 0,
    "Mesh.MeshSizeFromParametricPoints": 0,
    "Mesh.MeshSizeFromPoints": 1,
    "Mesh.MeshSizeMax": 1e22,
    "Mesh.MeshSizeMin": 0,
    "Mesh.MinimumCircleNodes": 7,
    "Mesh.MinimumCurveNodes": 3,
    "Mesh.MinimumLineNodes": 2,
    "Mesh.OldInitialDelaunay2D": 0,
    "Mesh.Optimize": 1,
    "Mesh.OptimizeNetgen": 0,
    "Mesh.OptimizeThreshold": 0.3,
    "Mesh.QuasiTransfinite": 0,
    "Mesh.RandomFactor": 1e-09,
    "Mesh.RandomFactor3D": 1e-12,
    "Mesh.RandomSeed": 1,
    "Mesh.RecombinationAlgorithm": 1,
    "Mesh.Recombine3DAll": 0,
    "Mesh.RecombineAll": 0,
    "Mesh.RecombineMinimumQuality": 0.01,
    "Mesh.RecombineNodeRepositioning": 1,
    "Mesh.RecombineOptimizeTopology": 5,
    "Mesh.RefineSteps": 10,
    "Mesh.Renumber": 1,
    "Mesh.SecondOrderIncomplete": 0,
    "Mesh.SecondOrderLinear": 0,
    "Mesh.Smoothing": 1,
    "Mesh.SmoothRatio": 1.8,
    "Mesh.SubdivisionAlgorithm": 0,
    "Mesh.ToleranceEdgeLength": 0,
    "Mesh.ToleranceInitialDelaunay": 1e-12,
    "Mesh.TransfiniteTri": 0,
}


@contextmanager
def own_options(gmsh: Any) -> Iterator[None]:
    """Set `OPTIONS`, and afterwards give each the value that it had."""
    before = {}
    try:
        for name, value in OPTIONS.items():
            try:
                before[name] = gmsh.option.getNumber(name)
            except Exception:  # this version of gmsh does not have the option
                continue
            if before[name] != value:
                gmsh.option.setNumber(name, value)
        yield
    finally:
        for name, old in reversed(before.items()):
            if gmsh.option.getNumber(name) != old:
                gmsh.option.setNumber(name, old)


@contextmanager
def signals_kept() -> Iterator[None]:
    """Undo changes to signal handlers. gmsh resets SIGPIPE as it starts, so a closed socket would end the process."""
    if os.name != "posix":
        yield
        return
    sigaction = ctypes.CDLL(None).sigaction  # unlike the signal module, it works in any thread
    before = {}
    for number in range(1, 32):
        action = ctypes.create_string_buffer(512)  # room for a struct sigaction on any system
        if number not in (signal.SIGKILL, signal.SIGSTOP) and sigaction(number, None, action) == 0:
            before[number] = action
    try:
        yield
    finally:
        for number, action in before.items():
            sigaction(number, action, None)


@contextmanager
def environment_kept() -> Iterator[None]:
    """Undo what gmsh does to the locale and to the search paths that child processes inherit."""
    before = locale.setlocale(locale.LC_ALL)
    try:
        yield
    finally:
        if locale.setlocale(locale.LC_ALL) != before:
            locale.setlocale(locale.LC_ALL, before)
        for name in ("PATH", "PYTHONPATH"):
            if name in os.environ:  # Python's copy, which gmsh has bypassed
                os.putenv(name, os.environ[name])
            else:
                os.unsetenv(name)
