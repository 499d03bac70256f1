import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support import CELLS, rectangle
from timberfem.errors import InputError
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.output.pictures.content import Marks, Pictures, View
from timberfem.output.pictures.scenes import scene_of
from timberfem.output.pictures.surfaces import surface_of
from timberfem.output.vtu import Piece, merged, read_vtu, write_vtu

MESH = rectangle("quad", 80, 40)
X, Y = MESH.points[:, :2].T


def scene(name, arrays, case=None, scale=None):
    grid = Piece(MESH.points, [("quad", MESH.cells["quad"])], arrays)
    marks = dict.fromkeys(("main", "snow") if case else (), Marks())
    return scene_of(grid, View(field=name, case=case), Pictures(marks=marks), scale)


def area(points, triangles):
    sides = points[triangles[:, 1:]] - points[triangles[:, :1]]
    return np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1).sum() / 2


@pytest.mark.parametrize("cells", CELLS)
def test_triangles_cover_the_cells_and_the_outline_goes_round(cells):
    mesh = rectangle(cells, jitter=0.2)
    surface = surface_of(Piece(mesh.points, [(cells, mesh.cells[cells])]))
    assert_allclose(area(mesh.points, surface.triangles), 400 * 200)
    assert_allclose(np.linalg.norm(np.diff(mesh.points[surface.outline], axis=1), axis=2).sum(), 1200)


@pytest.mark.parametrize("name", [name for name, kind in CELL_TYPES.items() if kind.dimension == 3])
def test_a_solid_shows_its_faces_also_from_a_file(name, tmp_path):
    kind = CELL_TYPES[name]
    write_vtu(tmp_path / "a.vtu", [Piece(kind.reference_nodes, [(name, np.arange(len(kind.nodes))[None])])])
    grid = read_vtu(tmp_path / "a.vtu")
    expected = {"tetra": 1.5 + 3**0.5 / 2, "hexahedron": 24, "wedge": 5 + 2 * 2**0.5}[kind.shape]
    assert_allclose(area(grid.points, surface_of(grid).triangles), expected)


def test_a_signed_field_is_centred_on_zero_and_carries_its_unit():
    shown = scene("m_x", {"m_x": 10 * (X - 100)})
    assert_allclose(shown.limits, [-3, 3])
    assert (shown.title, shown.clipped) == ("m_x [kNm/m]", False)
    assert "from -1.00 to 3.00 kNm/m" in shown.remark


def test_a_singular_point_does_not_swamp_the_scale():
    shown = scene("sigma_90", {"sigma_90": 1 / np.sqrt(np.hypot(X - 200, Y - 100) + 1e-4)})
    assert shown.clipped and shown.limits[1] < 1
    assert "to 100 MPa, beyond the scale" in shown.remark


def test_each_case_has_its_own_values_and_shape():
    arrays = {"tau": 0 * X + 1, "tau (snow)": 0 * X + 2, "displacement (snow)": 1e-3 * MESH.points}
    arrays["displacement"] = 0 * MESH.points
    assert scene("tau", arrays, "main").values[0] == 1
    shown = scene("tau", arrays, "snow")
    assert shown.values[0] == 2 and "times 20" in shown.remark
    assert_allclose(shown.points, 1.02 * MESH.points)
    assert_allclose(scene("displacement_y", arrays, "snow", scale=0).values, 1e-3 * Y)


def test_an_unknown_field_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean 'sigma_90'"):
        scene("sigma90", {"sigma_90": X})


def test_a_section_without_the_field_is_blank_and_not_zero():
    cells = [("quad", MESH.cells["quad"])]
    grid = merged([Piece(MESH.points, cells, {"utilisation": 0.5 + X / 1000}), Piece(MESH.points + 500, cells)])
    shown = scene_of(grid, View(field="utilisation"), Pictures(), None)
    assert np.isnan(shown.values[len(X) :]).all()
    assert shown.remark == "from 0.500 to 0.900; grey parts have no such value"


def test_round_off_makes_no_pattern():
    assert scene("tau", {"tau": 1e-16 * np.sin(X)}).remark == "from 0 to 0 MPa"


@pytest.mark.parametrize(("held", "in_plan"), [((0, 1, 0), True), ((0, 0, 1), False)])
def test_a_flat_model_is_drawn_in_space_if_it_is_held_out_of_its_plane(held, in_plan):
    grid = Piece(MESH.points, [("quad", MESH.cells["quad"])], {})
    pictures = Pictures(marks={"main": Marks(supports=[(0, 0, 0, *held)])})
    assert scene_of(grid, View(field="mesh", case="main"), pictures, None).is_plane == in_plan
