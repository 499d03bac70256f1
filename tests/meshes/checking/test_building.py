import numpy as np
import pytest

from timberfem.errors import MeshError
from timberfem.meshes.checking.building import build_mesh
from timberfem.meshes.checking.checks import coincident_pairs
from timberfem.meshes.mesh import Group

SQUARE = np.array([(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1), (1, 1)], dtype=float)
STRIP = np.array([(0, 0), (1, 0), (2, 0), (0, 1), (1, 1), (2, 1)], dtype=float)
STRIP_CELLS = [[0, 1, 4, 3], [1, 2, 5, 4]]
SCALES = [1e-6, 1.0, 1e6]


def test_arrays_are_contiguous_copies_of_the_standard_types():
    cells = np.asfortranarray(np.array([[0, 3, 4, 1], [1, 2, 5, 4]], dtype=np.uint16))
    mesh = build_mesh(STRIP.astype(np.float32), {"quad": cells, "line": []}, {"all": Group({"quad": [1, 0, 1]})})
    assert mesh.points.shape == (6, 3)
    assert mesh.points.dtype == np.float64
    assert list(mesh.cells) == ["quad"]
    for array in (mesh.cells["quad"], mesh.node_numbers, mesh.cell_numbers["quad"], mesh.groups["all"].cells["quad"]):
        assert array.dtype == np.int64
        assert array.flags.c_contiguous
    assert mesh.groups["all"].cells["quad"].tolist() == [0, 1]
    assert cells[0].tolist() == [0, 3, 4, 1]


def test_a_repeated_cell_counts_once_and_is_in_all_its_groups():
    cells = {"quad": [[0, 1, 4, 3], [3, 4, 1, 0], [1, 2, 5, 4], [1, 4, 3, 0]], "line": [[0, 1], [1, 0]]}
    groups = {"a": Group({"quad": [0, 3]}), "b": Group({"quad": [1, 2], "line": [1]}, (7,))}
    mesh = build_mesh(STRIP, cells, groups, cell_numbers={"quad": [10, 20, 30, 40], "line": [1, 2]})
    assert mesh.cells["quad"].tolist() == STRIP_CELLS
    assert mesh.cell_numbers["quad"].tolist() == [10, 30]
    assert mesh.groups["a"].cells["quad"].tolist() == [0]
    assert {name: rows.tolist() for name, rows in mesh.groups["b"].cells.items()} == {"line": [0], "quad": [0, 1]}
    assert mesh.groups["b"].numbers == (7,)
    assert "2 repeated quad cells" in " ".join(mesh.repairs)
    assert "clockwise" not in " ".join(mesh.repairs)


@pytest.mark.parametrize(
    ("name", "clockwise", "expected"),
    [
        ("triangle", [0, 2, 1], [0, 1, 2]),
        ("triangle6", [0, 2, 1, 8, 5, 4], [0, 1, 2, 4, 5, 8]),
        ("quad", [0, 3, 2, 1], [0, 1, 2, 3]),
        ("quad8", [0, 3, 2, 1, 7, 6, 5, 4], list(range(8))),
        ("quad9", [0, 3, 2, 1, 7, 6, 5, 4, 8], list(range(9))),
    ],
)
def test_clockwise_cells_are_renumbered(name, clockwise, expected):
    mesh = build_mesh(SQUARE, {name: [clockwise]}, {})
    assert mesh.cells[name].tolist() == [expected]
    assert "1 clockwise cell" in mesh.repairs[0]


def test_cells_in_space_keep_their_order():
    points = np.column_stack([STRIP, 0.1 * STRIP[:, 0]])
    assert build_mesh(points, {"quad": [[0, 3, 4, 1]]}, {}).cells["quad"].tolist() == [[0, 3, 4, 1]]


def moved(points, node, position):
    points = points.copy()
    points[node] = position
    return points


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("tilt", [0, 0.5])
@pytest.mark.parametrize(
    ("name", "points", "cell", "fault"),
    [
        ("quad", SQUARE, [0, 1, 3, 2], "folded"),
        ("quad", moved(SQUARE, 2, (0.9, 0.9)), [0, 1, 2, 3], "folded"),  # positive at all four Gauss points
        ("quad8", moved(SQUARE, 4, (0.4, 0)), range(8), "folded"),  # past the quarter point
        ("quad9", moved(SQUARE, 8, (1.9, 1)), range(9), "folded"),
        ("triangle6", moved(SQUARE, 4, (1, 1.2)), [0, 1, 2, 4, 5, 8], "folded"),
        ("line3", SQUARE, [0, 4, 1], "folded"),
        ("triangle", SQUARE, [0, 8, 2], "flat"),
        ("quad", SQUARE, [0, 1, 1, 0], "flat"),
        ("line", SQUARE, [1, 1], "flat"),
    ],
)
def test_bad_cells_are_refused_with_number_and_position(name, points, cell, fault, tilt, scale):
    points = scale * (np.column_stack([points, tilt * points[:, 0]]) + 0.1)
    with pytest.raises(MeshError, match=rf"cell 77 near \(.*\) is {fault}"):
        build_mesh(points, {name: [list(cell)]}, {}, cell_numbers={name: [77]})


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize(
    ("name", "points", "cell"),
    [
        ("quad8", moved(moved(SQUARE, 4, (0.5, 0)), 7, (0, 0.5)), range(8)),
        ("quad8", moved(SQUARE, 4, (0.499999, 0)), range(8)),
        ("quad", SQUARE, [0, 1, 2, 2]),
        ("quad8", SQUARE, [0, 1, 2, 0, 4, 5, 8, 0]),
        ("quad9", SQUARE * (1, 1e-6), range(9)),
    ],
)
def test_quarter_point_collapsed_and_slender_cells_are_accepted(name, points, cell, scale):
    turned = points @ np.array([[0.8, 0.6], [-0.6, 0.8]]) + 1000
    assert build_mesh(scale * turned, {name: [list(cell)]}, {}).cells[name].tolist() == [list(cell)]


@pytest.mark.parametrize("mirror", [1, -1])
def test_a_cell_pushed_over_its_neighbours_is_a_fold(mirror):
    points = moved(SQUARE, 8, (2.5, 1)) * (mirror, 1)
    with pytest.raises(MeshError, match=r"cell 2 near .* is folded over cell [13]"):
        build_mesh(points, {"triangle": [[0, 1, 8], [1, 2, 8], [2, 3, 8], [3, 0, 8]]}, {})


def test_triangles_on_top_of_a_quad_are_refused():
    with pytest.raises(MeshError, match="overlap"):
        build_mesh(SQUARE, {"quad": [[0, 1, 2, 3]], "triangle": [[0, 1, 2], [0, 2, 3]]}, {})


@pytest.mark.parametrize("value", [np.nan, np.inf, -1e300])
def test_non_finite_nodes_are_refused(value):
    with pytest.raises(MeshError, match=r"node 60 at .* of cell 2 .* not finite"):
        build_mesh(moved(STRIP, 5, (2, value)), {"quad": STRIP_CELLS}, {}, node_numbers=np.arange(10, 70, 10))


@pytest.mark.parametrize("scale", SCALES)
def test_unused_and_coincident_nodes_are_kept_and_reported(scale):
    points = scale * np.vstack([STRIP, STRIP[[1, 4]] + 1e-13, [(5, 5), (0, 0)]])
    mesh = build_mesh(points, {"quad": [[0, 1, 4, 3], [6, 2, 5, 7]], "vertex": [[8]]}, {})
    assert len(mesh.points) == 10
    (repair,), (warning,) = mesh.repairs, mesh.warnings
    assert "2 unused nodes, such as node 9" in repair
    assert "2 pairs of coincident nodes, such as node 2" in warning


def test_coincident_pairs_agree_with_comparing_all_points():
    rng = np.random.default_rng(1)
    points = rng.integers(0, 7, (300, 3)) + rng.uniform(-0.01, 0.01, (300, 3))
    pairs = coincident_pairs(points, 0.1)
    assert len(pairs) == 300 - len(np.unique(np.rint(points).astype(int), axis=0))
    assert np.array_equal(np.rint(points[pairs[:, 0]]), np.rint(points[pairs[:, 1]]))


def test_an_edge_between_orders_is_reported():
    mesh = build_mesh(np.vstack([SQUARE, [(3, 1)]]), {"quad9": [range(9)], "triangle": [[1, 9, 2]]}, {})
    assert "second-order cells meet along 1 edge" in mesh.warnings[0]


def test_lines_alone_are_a_mesh():
    mesh = build_mesh(STRIP[:3], {"line": [[0, 1], [1, 2]]}, {"none": Group({"line": []})})
    assert (mesh.dimension, mesh.repairs, mesh.warnings, mesh.groups["none"].cells) == (1, (), (), {})


@pytest.mark.parametrize(
    ("cells", "groups", "message"),
    [
        ({}, {}, "no cells"),
        ({"quad": [[0, 1, 4, 6]]}, {}, "cell 1 uses a node"),
        ({"quad": [[0, 1, 4, -3]]}, {}, "cell 1 uses a node"),
        ({"quad": [[0, 1, 4]]}, {}, "4 nodes each"),
        ({"quad": [[0, 1, 4.5, 3]]}, {}, "integers"),
        ({"polygon": STRIP_CELLS}, {}, "2 cells of type polygon"),
        ({"quad": STRIP_CELLS}, {"a": Group({"quad": [2]})}, "group 'a'"),
    ],
)
def test_malformed_arrays_are_refused(cells, groups, message):
    with pytest.raises(MeshError, match=message):
        build_mesh(STRIP, cells, groups)
