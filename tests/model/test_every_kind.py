"""What holds alike for plane cells, shells, solids and beams."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import timberfem as tf
from tests.space import CLAMPED, FIXED, block, moved, solved
from tests.support import frame, joined, read_vtu, rectangle, vtk_arrays

MATERIALS = {"soft": tf.Material(E=1e-4, nu=0), "stiff": tf.Material(E=1e5, nu=0), "plain": tf.Material(E=1e4, nu=0)}
SECTIONS = {
    "plane": {"type": "plane_stress", "thickness": 60},
    "shell": {"type": "shell", "thickness": 60},
    "solid": {"type": "solid"},
    "beam": {"type": "beam", "width": 100, "depth": 60},
}
HELD = {"plane": {"ux": 0, "uy": 0}, "shell": CLAMPED, "solid": FIXED, "beam": CLAMPED}
every_kind = pytest.mark.parametrize("kind", SECTIONS)
with_stresses = pytest.mark.parametrize("kind", ["plane", "shell", "solid"])


def bar(kind, first="plain", second="plain", shift=(100, 0, 0), scale=1, materials=MATERIALS, **parts):
    """Two pieces, each 100 long and of 100 x 60, held at x = 0 and pulled by 1 MPa."""
    if kind == "beam":
        piece = frame(body=[(0, 0, 0), (100, 0, 0)])
    else:
        piece = block("hexahedron20", 100, 100, 60, 100) if kind == "solid" else rectangle("quad9", 2, 2, 100, 100)
    mesh = moved(joined(a=piece, b=moved(piece, lambda points: points + shift)), lambda points: scale * points)
    sections = [SECTIONS[kind] | {"on": f"{on}.body", "material": own} for on, own in (("a", first), ("b", second))]
    load = tf.Load(on={"x": scale * (100 + shift[0])}, force=(6000, 0, 0)[: 3 - (kind == "plane")])
    parts = {"supports": [tf.Support(on={"x": 0}, **HELD[kind])], "loads": [load]} | parts
    return solved(mesh, *sections, materials=materials, **parts)


def point(kind, x, y=50):
    return {"plane": (x, y), "shell": (x, y, 0), "solid": (x, y, 60), "beam": (x, 0, 0)}[kind]


@every_kind
def test_a_loose_part_is_named_though_nothing_loads_it(kind):
    with pytest.raises(tf.MechanismError, match=r"\([23]\d\d\b.* is free to slide along x"):
        bar(kind, shift=(200, 0, 0), loads=[])


def test_solids_that_share_only_an_edge_are_a_mechanism():
    with pytest.raises(tf.MechanismError, match=r"'b\.body'.* rotate about y through the point \(100, .*, 60\)"):
        bar("solid", shift=(100, 0, 60), loads=[])


def test_shells_that_share_only_a_corner_get_a_warning():
    warnings = [" ".join(bar("shell", shift=(100, y, 0)).warnings) for y in (100, 50)]
    assert ["two shells meet in the single node" in text for text in warnings] == [True, False]


def test_a_frame_with_too_many_hinges_is_a_mechanism():
    beam = tf.Beam(material="plain", width=10, depth=10, hinges=[{"at": (0, 300)}, {"at": (400, 300)}])
    with pytest.raises(tf.MechanismError, match=r"the beam through node .* is free to"):
        solved(frame(a=[(0, 0), (0, 300), (400, 300), (400, 0)]), beam, supports=[tf.Support(on={"y": 0}, ux=0, uy=0)])


@every_kind
def test_a_stiff_part_on_a_soft_one_solves_and_reports_its_balance(kind):
    results = bar(kind, "soft", "stiff")
    assert results.cases.main.probe(at=point(kind, 200)).u[0] == pytest.approx(100 / 1e-4 + 100 / 1e5, rel=1e-9)
    assert results.cases.main.balance < 1e-9
    assert "out of balance" in str(results)


@with_stresses
def test_swapped_poisson_ratios_are_refused_or_doubted(kind):
    with pytest.raises(tf.InputError, match="swapped"):
        bar(kind, materials={"plain": tf.Material(grade="C24", nu=12)})
    doubted = bar(kind, materials={"plain": tf.Material(grade="C24", nu=0.013)})
    assert any("minor Poisson's ratio" in warning for warning in doubted.warnings)


@every_kind
def test_units_and_size_are_echoed_and_metres_doubted(kind):
    results = bar(kind, scale=1e-3)
    assert (results.units.length, results.size[0]) == ("mm", pytest.approx(0.2))
    assert str(results).startswith("Model of 0.2 ")
    assert any("metres" in warning for warning in results.warnings)


@with_stresses
def test_each_side_of_a_border_keeps_its_stress_and_the_recovery_is_stated(kind):
    stretch = {"ux": {"formula": "x / 1e4"}}
    results = bar(
        kind, "plain", "stiff", supports=[tf.Support(on=["a.body", "b.body"], **HELD[kind] | stretch)], loads=[]
    )
    sides = results.cases.main.probe(at=point(kind, 100)).sides
    stresses = {side.section: side.layers[0].top.sigma_0 if kind == "shell" else side.stress.xx for side in sides}
    assert stresses == pytest.approx({"a.body": 1, "b.body": 10})
    assert "patch recovery" in results.stress_recovery


@with_stresses
def test_a_peak_under_a_point_load_is_said_to_depend_on_the_mesh(kind):
    at = point(kind, 200, 100)
    results = bar(kind, loads=[tf.Load(at=at, force=(1, 1, 1)[: len(at)])], probes=[tf.Probe(name="peak", at=at)])
    assert results.cases.main.probes.peak.singularity == "a point load"
    assert any("depends on the mesh. Take the mean over a length" in warning for warning in results.warnings)


@every_kind
def test_vtk_reads_vectors_of_three_and_tensors_of_six(kind, tmp_path):
    bar(kind).write(tmp_path)
    grid = read_vtu(tmp_path / "results.vtu")
    arrays = vtk_arrays(grid.GetPointData())
    x = np.array([grid.GetPoint(row)[0] for row in range(grid.GetNumberOfPoints())])
    assert_allclose(arrays["displacement"], np.outer(x / 1e4, [1, 0, 0]), atol=1e-12)
    widths = {name: values.shape[1] for name, values in arrays.items() if values.ndim > 1}
    assert widths == {"displacement": 3} | ({"rotation": 3} if HELD[kind] is CLAMPED else {"stress": 6})
    assert all(np.isfinite(values).all() for values in arrays.values())


def test_a_bent_beam_has_its_rotation_in_the_vtu(tmp_path):
    bar("beam", loads=[tf.Load(at=(200, 0, 0), moment=(0, 1e6, 0))]).write(tmp_path)
    rotation = vtk_arrays(read_vtu(tmp_path / "results.vtu").GetPointData())["rotation"]
    assert_allclose(rotation.max(axis=0), [0, 1e6 * 200 / (1e4 * 100 * 60**3 / 12), 0], atol=1e-12)


def test_a_tensor_in_the_vtu_has_the_order_of_vtk(tmp_path):
    field = {"ux": "(x + 4 * y) / 1e4", "uy": "(2 * y + 5 * z) / 1e4", "uz": "(3 * z + 6 * x) / 1e4"}
    support = tf.Support(on=["a.body", "b.body"], **{key: {"formula": text} for key, text in field.items()})
    bar("solid", supports=[support], loads=[]).write(tmp_path)
    grid = read_vtu(tmp_path / "results.vtu")
    for stresses in (vtk_arrays(grid.GetPointData())["stress"], vtk_arrays(grid.GetCellData())["cell_stress"]):
        assert_allclose(stresses - [1, 2, 3, 4 / 2, 5 / 2, 6 / 2], 0, atol=1e-9)
