import numpy as np
import pytest

from tests.elements.shell.problems import NAMES, cylinder, grid
from timberfem.errors import MeshError
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.normals import cell_normals, directors, oriented


def mapped(name, surface, counts=(6, 6), distortion=0.0):
    uv, nodes = grid(name, *counts, distortion)
    return np.column_stack(np.broadcast_arrays(*surface(*uv.T))).astype(float), nodes


def merged(*parts):
    points, index = np.unique(np.vstack([part[0] for part in parts]).round(9) + 0.0, axis=0, return_inverse=True)
    starts = np.cumsum([0, *(len(part[0]) for part in parts)])
    return points, [index[start + part[1]] for start, part in zip(starts, parts, strict=False)]


def orient(points, cells, sense_matters=True):
    numbers = {name: 1 + np.arange(len(nodes)) for name, nodes in cells.items()}
    mesh = Mesh(points, cells, {}, 1 + np.arange(len(points)), numbers)
    return oriented(mesh, {name: np.arange(len(nodes)) for name, nodes in cells.items()}, sense_matters)


def flipped(name, nodes, rows):
    nodes = nodes.copy()
    nodes[rows] = nodes[rows][:, CELL_TYPES[name].mirrored]
    return nodes


def own_normals(name, points, nodes):
    return cell_normals(points[nodes], CELL_TYPES[name], CELL_TYPES[name].reference_nodes)


def tee():
    flange = mapped("quad", lambda u, v: (u, 2 * v - 1, 0), (3, 4))
    points, parts = merged(flange, mapped("quad", lambda u, v: (u, 0, -v), (3, 2)))
    return points, np.vstack(parts)


@pytest.mark.parametrize("name", NAMES)
def test_the_minority_is_turned_and_reported(name):
    points, nodes = mapped(name, cylinder(1, 1, 2))
    assert orient(points, {name: nodes})[1] == []
    cells, repairs = orient(points, {name: flipped(name, nodes, [0, 7, 8])})
    assert (cells[name] == nodes).all()
    assert f"turned over 3 of {len(nodes)} cells" in repairs[0]
    assert "cell 1 near" in repairs[0]


def test_senses_agree_across_cell_types_and_folds():
    points, (quads, triangles) = merged(
        mapped("quad", lambda u, v: (u, v, 0)), mapped("triangle", lambda u, v: (u, 1, v / 3))
    )
    cells, _ = orient(points, {"quad": quads, "triangle": flipped("triangle", triangles, slice(None))})
    assert (cells["quad"] == quads).all()
    assert (cells["triangle"] == triangles).all()


def test_a_web_keeps_its_sense_and_the_flange_agrees_across_it():
    points, nodes = tee()
    beyond = np.flatnonzero(points[nodes].mean(axis=1)[:, 1] > 0)
    cells, _ = orient(points, {"quad": flipped("quad", nodes, beyond)}, sense_matters=False)
    assert (cells["quad"] == nodes).all()


def test_half_and_half_is_an_error_only_if_the_sense_matters():
    points, nodes = mapped("quad", lambda u, v: (u, v, 0))
    cells = {"quad": flipped("quad", nodes, slice(18, None))}
    assert (orient(points, cells, sense_matters=False)[0]["quad"] == nodes).all()
    with pytest.raises(MeshError, match=r"cell \d+ near .* not clear which side"):
        orient(points, cells)


def test_a_moebius_strip_is_refused():
    def strip(u, v):
        radius = 3 + (v - 0.5) * np.cos(np.pi * u)
        return radius * np.cos(2 * np.pi * u), radius * np.sin(2 * np.pi * u), (v - 0.5) * np.sin(np.pi * u)

    points, (nodes,) = merged(mapped("quad", strip, (24, 2)))
    with pytest.raises(MeshError, match=r"cell \d+ near .* only one side"):
        orient(points, {"quad": nodes}, sense_matters=False)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("counts", "distortion", "tolerance"), [((6, 6), 0, 2e-3), ((1, 6), 0, 3e-3), ((6, 6), 0.3, 0.02)]
)
def test_directors_of_a_cylinder_are_right_up_to_its_edges(name, counts, distortion, tolerance):
    """The facets' own normals are out by 0.1."""
    points, nodes = mapped(name, cylinder(1, 1, 1.2), counts, distortion)
    assert directors(points, {name: nodes})[name] == pytest.approx(points[nodes] * [0, 1, 1], abs=tolerance)


@pytest.mark.parametrize("name", ["triangle", "quad"])
def test_directors_converge_at_second_order_on_any_surface(name):
    errors = []
    for count in (8, 16):
        points, nodes = mapped(name, lambda u, v: (u, v, u**3 / 3 + u * v / 2), (count, count))
        x, y, _ = np.moveaxis(points[nodes], -1, 0)
        exact = np.stack([-x * x - y / 2, -x / 2, 0 * x + 1], axis=-1)
        errors.append(
            np.abs(directors(points, {name: nodes})[name] - exact / np.linalg.norm(exact, axis=-1)[..., None]).max()
        )
    assert errors[0] / errors[1] > 3.3


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("slope", [0.03, 0.15, 2])
def test_flat_plates_keep_their_own_normals_at_a_fold_however_shallow(name, slope):
    points, nodes = mapped(name, lambda u, v: (u, v, slope * np.abs(v - 0.5)))
    assert directors(points, {name: nodes})[name] == pytest.approx(own_normals(name, points, nodes), abs=1e-12)


def test_directors_stay_apart_at_a_junction():
    points, nodes = tee()
    assert directors(points, {"quad": nodes})["quad"] == pytest.approx(own_normals("quad", points, nodes), abs=1e-12)
