"""The model file, results.json and results.vtu."""

import json

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkFiltersGeneral import vtkWarpVector

import timberfem as tf
from tests.support import CELLS, STEEL, TIMBER, formula, nodal_fields, plane_model, read_vtu, rectangle, vtk_arrays

CLAMP = tf.Support(on="left", ux=0, uy=0)
FILE = """format = 1
mesh = "mesh.msh"
[materials.glulam]
grade = "GL24h"
E90 = 510
[[sections]]
on = "body"
type = "plane_stress"
material = "glulam"
thickness = "0.16 m"
grain = 0
[[rigid]]
name = "end"
on = "right"
at = [400, 100]
[[supports]]
name = "wall"
on = "left"
ux = 0
uy = 0
[[loads]]
on = "end"
force = [0, "-10 kN"]
case = "snow"
[[probes]]
name = "tip"
on = "end"
"""


@pytest.fixture
def folder(tmp_path):
    plane_model(rectangle()).export(tmp_path)
    return tmp_path


def findings(model):
    """All results but the repairs, which depend on how the mesh was stored."""
    return model.solve().to_dict() | {"repairs": None}


def test_file_and_python_give_the_same_results(folder):
    (folder / "beam.toml").write_text(FILE)
    model = tf.Model(
        mesh=rectangle(),
        materials={"glulam": tf.Material(grade="GL24h", E90=510)},
        sections=[tf.PlaneStress(on="body", material="glulam", thickness=160, grain=0)],
        rigid=[tf.Rigid(name="end", on="right", at=(400, 100))],
        supports=[CLAMP.replace(name="wall")],
        loads=[tf.Load(on="end", force=(0, -1e4), case="snow")],
        probes=[tf.Probe(name="tip", on="end")],
    )
    assert findings(tf.read_model(folder / "beam.toml")) == findings(model)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("thickness =", "thicknes =", "thicknes.*'thickness'"),
        ("[[loads]]", "[[load]]", "'loads'"),
        ("[[loads]]", "[loads]", "loads"),
        ("format = 1", "format = 2", "format"),
        ("mesh.msh", "none.msh", r"none\.msh"),
        ("ux = 0", "ux = ", "line 19"),
        ("ux = 0", "ux = true", "ux"),
        ("ux = 0", "ux = nan", "ux"),
        ("ux = 0", 'ux = { formula = "open(1)" }', "ux"),
        ("ux = 0", 'ux = { formula = "1 / x" }', r"supports\[1\]"),
        ("0.16 m", "0.16 kN", "thickness"),
        ('"0.16 m"', "-160", "thickness"),
        ("plane_stress", "planestress", "'plane_stress'"),
        ('material = "glulam"', 'material = "glulm"', "'glulam'"),
        ("GL24h", "GL24x", "GL24h"),
        ("E90 = 510", "E90 = 510\nnu = 6", "nu"),
        ('on = "body"', 'on = "top"', "no whole surface cell"),
        ('on = "body"', "on = { x = [0, 200] }", "no section"),
        ('on = "left"', 'on = "lfet"', "'left'"),
        ('name = "end"', 'name = "top"', "already names"),
        ('case = "snow"', "moment = 3", "exactly one"),
        ('case = "snow"', "[combinations.c]\nwind = 1.5", "'wind'"),
        ("grain = 0", "grain = [0, 0]", "grain"),
        ("grain = 0", "grain = [1, 0, 1]", "x-y plane"),
        ("grain = 0", 'grain = "0.5 mm"', "grain"),
        ('name = "tip"\non = "end"', 'name = "tip"\nat = [401, 0]', "'tip'.*outside"),
        ('name = "tip"\non = "end"', 'name = "tip"\non = "top"', "one point"),
    ],
)
def test_a_fault_in_the_file_is_named(folder, old, new, message):
    assert old in FILE
    (folder / "beam.toml").write_text(FILE.replace(old, new))
    with pytest.raises(tf.InputError, match=message):
        tf.read_model(folder / "beam.toml").solve()


def rich_model():
    regions = {"timber": lambda x, y: x > 100, "shoe": lambda x, y: x < 100}
    curves = {"split line": lambda x, y: np.isclose(y, 100) & (x > 200) & (x < 350)}
    return tf.Model(
        mesh=rectangle(CELLS, 8, 4, jitter=0.1, regions=regions, curves=curves),
        materials={"Fichte ä": TIMBER.replace(grade="C24"), "steel": STEEL.replace(density=7850)},
        sections=[
            tf.PlaneStress(on="timber", material="Fichte ä", thickness=100 / 3, grain={"along": "top"}),
            tf.PlaneStrain(on=["shoe"], material="steel"),
        ],
        rigid=[tf.Rigid(name="end", on={"x": 400}, at=(450, 100))],
        supports=[CLAMP, tf.Support(name="jack", at=(200, 0), uy=formula("x / 1e4"), axes=(3, 1), case="lift")],
        loads=[
            tf.Load(on="end", moment="1 kNm"),
            tf.Load(gravity=True),
            tf.Load(on={"y": 200, "x": (30, 330)}, line_load=(0, formula("-x / 7")), on_plan=True, case='snow "<&>" é'),
            tf.Load(on="timber", moisture_change=-0.1, case="dry"),
        ],
        combinations={"1.35 G + S": {"main": 1.35, 'snow "<&>" é': 1.5, "lift": 1, "dry": 1}},
        cracks=[tf.Crack(name="split", on="split line", contact=True)],
        probes=[tf.Probe(name="inner", at=(150, 60)), tf.Probe(name="end", on="end")],
    )


def test_an_exported_model_gives_the_same_numbers(tmp_path):
    model = rich_model()
    model.export(tmp_path)
    assert findings(tf.read_model(tmp_path / "model.toml")) == findings(model)


def test_export_does_not_overwrite_its_own_mesh(folder):
    with pytest.raises(tf.InputError, match="overwrite"):
        tf.read_model(folder / "model.toml").export(folder)


def test_export_does_not_overwrite_its_own_file(folder):
    (folder / "mesh.msh").rename(folder / "beam.msh")
    (file := folder / "model.toml").write_text(file.read_text().replace("mesh.msh", "beam.msh"))
    with pytest.raises(tf.InputError, match="overwrite"):
        tf.read_model(file).export(folder)


def test_keys_of_the_result_files(tmp_path):
    results = rich_model().solve()
    fields = nodal_fields(results, tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["pictures.json", "results.json", "results.vtu"]
    record = json.loads((tmp_path / "results.json").read_text("utf-8"))
    assert record == results.to_dict()
    assert (record["format"], type(record["unknowns"]), type(record["warnings"])) == (1, int, list)
    assert set(record["cases"]) == {"main", 'snow "<&>" é', "dry", "lift", "1.35 G + S"}
    for name, case in record["cases"].items():
        assert case["balance"] < 1e-9
        assert set(case["reactions"]) == {"left", "jack"}
        assert [len(case["reactions"]["left"][key]) for key in ("force", "moment")] == [3, 3]
        assert [len(case["probes"]["end"][key]) for key in ("u", "rotation")] == [3, 3]
        assert {"xx", "yy", "xy"} <= set(case["probes"]["inner"]["stress"])
        assert {"sigma_0", "sigma_90", "tau"} <= set(case["probes"]["inner"]["grain_stress"])
        assert {"GI_mean", "GII_mean", "mode2_share", "load_factor", "tips"} <= set(case["cracks"]["split"])
        assert ("displacement" if name == "main" else f"displacement ({name})") in fields
        assert name in str(results)


def bent(cells, folder):
    """u = k (-x y, x² / 2) with k = 1e-4, and so a stress of -y / 10."""
    support = tf.Support(on="body", ux=formula("-x * y / 1e4"), uy=formula("x * x / 2e4"))
    plane_model(
        rectangle(cells, jitter=0.2 * (cells == "triangle6")), tf.Material(E=1000, nu=0), supports=[support]
    ).solve().write(folder)
    return read_vtu(folder / "results.vtu")


@pytest.mark.parametrize(("cells", "code"), list(zip(CELLS, (5, 22, 9, 23, 28), strict=True)))
def test_vtk_interpolates_within_the_cells(cells, code, tmp_path):
    grid = bent(cells, tmp_path)
    data, is_quad = vtk_arrays(grid.GetPointData()), cells.startswith("quad")
    assert grid.GetNumberOfCells() == (8 if is_quad else 16)
    for index in range(grid.GetNumberOfCells()):
        cell = grid.GetCell(index)
        nodes = [cell.GetPointId(local) for local in range(cell.GetNumberOfPoints())]
        position, weights = [0.0] * 3, [0.0] * len(nodes)
        cell.EvaluateLocation(reference(0), (0.2, 0.35, 0), position, weights)
        a, b, c, *_ = vtk_to_numpy(cell.GetPoints().GetData())
        assert cell.GetCellType() == code
        assert np.cross(b - a, c - a)[2] > 0
        assert position == pytest.approx(a + 0.2 * (b - a) + 0.35 * (c - (b if is_quad else a)))
        if cells != "triangle":
            assert weights @ data["stress"][nodes] == pytest.approx([-position[1] / 10, 0, 0, 0, 0, 0], abs=1e-8)


def test_the_grid_warps_by_its_displacement(tmp_path):
    grid = bent("quad9", tmp_path)
    warp = vtkWarpVector()
    warp.SetInputData(grid)
    warp.SetInputArrayToProcess(0, 0, 0, 0, "displacement")
    warp.Update()
    x, y, z = vtk_to_numpy(grid.GetPoints().GetData()).T
    assert vtk_to_numpy(warp.GetOutput().GetPoints().GetData()) == pytest.approx(
        np.column_stack([x - x * y / 1e4, y + x * x / 2e4, z])
    )


def test_cell_data_stays_with_its_cells_in_a_mixed_mesh(tmp_path):
    model = rich_model()
    model.solve().write(tmp_path)
    grid = read_vtu(tmp_path / "results.vtu")
    data, numbers = vtk_arrays(grid.GetCellData()), vtk_arrays(grid.GetPointData())["node_number"]
    mesh = model.mesh
    expected = {
        number: mesh.node_numbers[nodes].tolist()
        for kind, block in mesh.blocks(2).items()
        for number, nodes in zip(mesh.cell_numbers[kind], block, strict=True)
    }
    assert sorted(data["cell_number"]) == sorted(expected)
    for index, number in enumerate(data["cell_number"]):
        cell = grid.GetCell(index)
        assert [numbers[cell.GetPointId(local)] for local in range(cell.GetNumberOfPoints())] == expected[number]
        assert data["section"][index] == (1 if np.mean(cell.GetBounds()[:2]) > 100 else 2)
