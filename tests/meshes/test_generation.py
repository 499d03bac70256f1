import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import gmsh
import numpy as np
import pytest

from timberfem.errors import MeshError
from timberfem.meshes.generation import extract_mesh, gmsh_model, mesh_grid
from timberfem.meshes.gmsh_state import OPTIONS
from timberfem.meshes.summary import mesh_summary

XS = [np.array([-500, -20, -0.01, 0]), np.array([0, 0.1, 1200 / 7])]
YS = [np.array([-180, -1 / 3, 0]), np.array([0, 420.0])]
BLOCKS = {"net": [(0, 1)], "full": [(1, 0), (1, 1)], "upper": [(0, 1), (1, 1)]}


def notch(cell_type="quad9"):
    curves = {"end": [((2, 2), (2, 0))], "corner": [((0, 1), (1, 1)), ((1, 1), (1, 0))]}
    return mesh_grid(XS, YS, BLOCKS, curves, {"corner": (1, 1), "tip": (0, 2)}, cell_type)


def draw_polygon(corners):
    geo = gmsh.model.geo
    points = [geo.addPoint(x, y, 0) for x, y in corners]
    lines = [geo.addLine(a, b) for a, b in zip(points, points[1:] + points[:1], strict=True)]
    geo.addPlaneSurface([geo.addCurveLoop(lines)])
    geo.synchronize()


def free_mesh():
    with gmsh_model() as library:
        draw_polygon([(0, 0), (300, 0), (0, 200)])
        library.model.addPhysicalGroup(1, [1], 4, "soffit")
        library.model.mesh.generate(2)
        return extract_mesh(library)


def fail_while_meshing():
    with pytest.raises(MeshError, match="gmsh could not"), gmsh_model():
        draw_polygon([(0, 0), (2, 0), (2, 1), (1, 2), (0, 1)])
        gmsh.model.mesh.setTransfiniteSurface(1)
        gmsh.model.mesh.generate(2)


def same(a, b):
    return np.array_equal(a.points, b.points) and all(np.array_equal(a.cells[key], b.cells[key]) for key in a.cells)


@pytest.fixture
def users_gmsh():
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    yield
    gmsh.finalize()


@pytest.mark.parametrize(
    ("cell_type", "cells", "nodes"),
    [("quad", 9, 18), ("triangle", 18, 18), ("quad8", 9, 44), ("quad9", 9, 53), ("triangle6", 18, 53)],
)
def test_grid_reproduces_its_grading_exactly(cell_type, cells, nodes):
    mesh = notch(cell_type)
    summary = mesh_summary(mesh)
    assert (summary["cells"][cell_type], summary["nodes"]) == (cells, nodes)
    assert summary["area"] == pytest.approx(500 * 420 + 1200 / 7 * 600, rel=1e-13)
    assert mesh.repairs == mesh.warnings == ()
    corners = mesh.points[mesh.cells[cell_type][:, : 4 if "quad" in cell_type else 3]]
    assert set(corners[..., 0].ravel()) == {*XS[0], *XS[1]}
    assert set(corners[..., 1].ravel()) == {*YS[0], *YS[1]}
    counts = {name: group["cells"] for name, group in summary["groups"].items()}
    each = cells // 9
    assert counts == {"net": 3 * each, "full": 6 * each, "upper": 5 * each, "end": 3, "corner": 6, "tip": 1}
    assert set(mesh.points[mesh.nodes_of(mesh.groups["end"].cells), 0]) == {1200 / 7}
    assert mesh.points[mesh.nodes_of(mesh.groups["tip"].cells)].tolist() == [[-500, 420, 0]]


def test_grid_has_its_midside_nodes_in_the_middle():
    mesh = notch()
    nodes = mesh.points[mesh.cells["quad9"]]
    assert np.allclose(nodes[:, 4:8], (nodes[:, :4] + nodes[:, [1, 2, 3, 0]]) / 2, rtol=1e-14, atol=0)
    assert np.allclose(nodes[:, 8], nodes[:, :4].mean(axis=1), rtol=1e-14, atol=0)


def test_long_intervals_keep_every_boundary():
    xs = np.geomspace(1, 1e4, 3001)
    mesh = mesh_grid([xs], [np.array([0.0, 1.0])], {"strip": [(0, 0)]}, {}, cell_type="quad")
    assert np.array_equal(np.unique(mesh.points[:, 0]), xs)


def test_mapping_curves_the_cells():
    def polar(points):
        return points[:, :1] * np.column_stack([np.cos(points[:, 1]), np.sin(points[:, 1])])

    mesh = mesh_grid([np.linspace(1, 2, 3)], [np.linspace(0, np.pi / 2, 9)], {"ring": [(0, 0)]}, {}, mapping=polar)
    assert mesh_summary(mesh)["area"] == pytest.approx(3 * np.pi / 4, rel=1e-5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"xs": [XS[0], XS[1] + 1]}, r"xs\[1\] starts"),
        ({"ys": [YS[0][::-1], YS[1]]}, "ascending"),
        ({"blocks": {"a": [(-1, 0)]}}, "outside"),
        ({"blocks": {}}, "empty mesh"),
        ({"curves": {"a": [((0, 0), (2, 0))]}}, "block boundaries"),
        ({"curves": {"a": [((1, 1), (2, 2))]}}, "block boundaries"),
        ({"points": {"a": (0, 0)}}, "not a corner"),
        ({"cell_type": "line"}, "cannot be made"),
    ],
)
def test_impossible_grids_are_refused(change, message):
    with pytest.raises(MeshError, match=message):
        mesh_grid(**{"xs": XS, "ys": YS, "blocks": BLOCKS, "curves": {}} | change)


def test_extraction_keeps_ungrouped_surfaces_and_only_grouped_edges(capfd):
    mesh = free_mesh()
    assert mesh_summary(mesh)["area"] == pytest.approx(30000)
    assert mesh.groups["soffit"].numbers == (4,)
    assert not mesh.points[mesh.cells["line"], 1].any()
    assert capfd.readouterr() == ("", "")
    assert not gmsh.isInitialized()


def test_an_unmeshed_model_is_an_error():
    with pytest.raises(MeshError, match="empty"), gmsh_model():
        draw_polygon([(0, 0), (1, 0), (0, 1)])
        extract_mesh(gmsh)


def test_threads_and_failures_do_not_change_the_mesh():
    expected = free_mesh()
    with ThreadPoolExecutor(4) as pool:
        results = [pool.submit(task) for task in [free_mesh, fail_while_meshing, notch] * 4]
    assert all(same(result.result(), expected) for result in results[::3])
    assert all(result.exception() is None for result in results)


def test_the_users_model_and_options_survive_and_have_no_effect(request, capfd):
    expected = [free_mesh(), notch()]
    request.getfixturevalue("users_gmsh")
    gmsh.model.add("spare")
    gmsh.model.add("mine")
    gmsh.model.add("mine")  # as when a cell of a notebook is run twice
    gmsh.model.add("last")
    gmsh.model.setCurrent("mine")
    draw_polygon([(0, 0), (1, 0), (1, 1), (0, 1)])
    options = {"Mesh.MeshSizeFactor": 2.5, "Mesh.RecombineAll": 1, "Mesh.SubdivisionAlgorithm": 1}
    for name, value in options.items():
        gmsh.option.setNumber(name, value)
    gmsh.model.mesh.generate(2)
    own = gmsh.model.mesh.getNodes()[1]
    gmsh.option.setNumber("General.Terminal", 1)
    before = {name: gmsh.option.getNumber(name) for name in OPTIONS}

    fail_while_meshing()
    assert same(free_mesh(), expected[0])
    assert same(notch(), expected[1])

    assert capfd.readouterr() == ("", "")
    assert (gmsh.model.list(), gmsh.model.getCurrent()) == (["", "spare", "mine", "mine", "last"], "mine")
    assert {name: gmsh.option.getNumber(name) for name in OPTIONS} == before
    assert np.array_equal(gmsh.model.mesh.getNodes()[1], own)
    gmsh.model.mesh.clear()
    gmsh.model.mesh.generate(2)
    assert len(gmsh.model.mesh.getNodes()[1]) == len(own)


def run_python(code, **environment):
    result = subprocess.run([sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals and configuration files")
def test_the_process_is_left_as_it_was(tmp_path):
    (tmp_path / ".gmsh-options").write_text("Mesh.Format = 16;\n")
    code = """
import locale, os, signal, subprocess
from timberfem.meshes.generation import gmsh_model

def state():
    return locale.setlocale(locale.LC_ALL), subprocess.check_output("echo $PATH $PYTHONPATH", shell=True)

caught, before = [], state()
for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
    signal.signal(number, lambda number, frame: caught.append(number))
with gmsh_model() as gmsh:
    assert gmsh.option.getNumber("Mesh.Format") != 16
for number in (signal.SIGPIPE, signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
    signal.raise_signal(number)
assert len(caught) == 3 and state() == before
"""
    run_python(code, HOME=str(tmp_path))
    assert (tmp_path / ".gmsh-options").exists()


def test_without_its_libraries_only_meshing_fails(tmp_path):
    (tmp_path / "gmsh.py").write_text("raise OSError('libGLU.so.1: cannot open shared object file')")
    (tmp_path / "vtkmodules.py").write_text("raise ImportError('libGL.so.1: cannot open shared object file')")
    model = Path(__file__).parents[2] / "examples/beam_with_hole.toml"
    code = f"""
import timberfem
timberfem.read_model({str(model)!r}).solve().write({str(tmp_path)!r})
from timberfem.errors import TimberfemError
from timberfem.meshes.generation import gmsh_model
try:
    with gmsh_model():
        pass
except TimberfemError as error:
    print(error)
"""
    message = run_python(code, PYTHONPATH=str(tmp_path))
    assert "libGLU.so.1" in message
    assert "apt-get install" in message
    assert (tmp_path / "results.vtu").exists()
