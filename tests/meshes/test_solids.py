import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.meshes.solid_meshes import VOLUME_TYPES, box
from timberfem.errors import MeshError
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.checking.building import build_mesh
from timberfem.meshes.extrusion import extrude
from timberfem.meshes.finding.selection import select_box, select_groups
from timberfem.meshes.generation import extract_mesh, gmsh_model, mesh_grid
from timberfem.meshes.geometry import integration_points
from timberfem.meshes.mesh import Group
from timberfem.meshes.msh_writer import msh_text
from timberfem.meshes.readers import read_mesh
from timberfem.meshes.summary import mesh_summary
from timberfem.meshes.volume_topology import volume_topology_of


def measure(mesh, patches):
    return sum(integration_points(mesh.points, patch).weights.sum() for patch in patches)


def vector_area(mesh, patches):
    points = [integration_points(mesh.points, patch) for patch in patches]
    return sum(np.einsum("cp,cpx->x", at.weights, at.directions) for at in points)


def position(mesh, **limits):
    return select_box(
        mesh, np.array([np.broadcast_to(limits.get(axis, (-np.inf, np.inf)), 2) for axis in "xyz"], float)
    )


def joined(*meshes):
    """Pairs of a mesh and its shift, with the nodes at one place merged."""
    every = np.concatenate([mesh.points + shift for mesh, shift in meshes])
    points, rows = np.unique(every.round(9), axis=0, return_inverse=True)
    cells, first = {}, 0
    for mesh, _ in meshes:
        for name, block in mesh.cells.items():
            cells[name] = np.concatenate([cells.get(name, block[:0]), rows.ravel()[first + block]])
        first += len(mesh.points)
    return build_mesh(points, cells, {})


@pytest.mark.parametrize("name", VOLUME_TYPES)
def test_gmsh_solids_from_library_and_files(name, tmp_path):
    kind = CELL_TYPES[name]
    with gmsh_model() as gmsh:
        occ = gmsh.model.occ
        base = occ.addRectangle(0, 0, 0, 3, 2)
        layers = {} if kind.shape == "tetra" else {"numElements": [2], "recombine": True}
        volume = occ.extrude([(2, base)], 0, 0, 1, **layers)[1]
        occ.synchronize()
        if kind.shape == "hexahedron":
            gmsh.model.mesh.setTransfiniteSurface(base)
            gmsh.model.mesh.setRecombine(2, base)
        gmsh.model.addPhysicalGroup(3, [volume[1]], name="body")
        gmsh.model.addPhysicalGroup(2, [base], name="base")
        gmsh.model.addPhysicalGroup(2, [tag for _, tag in gmsh.model.getEntities(2)], name="skin")
        gmsh.option.setNumber("Mesh.MeshSizeMin", 1)
        gmsh.option.setNumber("Mesh.ElementOrder", kind.order)
        gmsh.option.setNumber("Mesh.SecondOrderIncomplete", name in ("wedge15", "hexahedron20"))
        gmsh.model.mesh.generate(3)
        gmsh.write(str(tmp_path / "gmsh.msh"))
        mesh = extract_mesh(gmsh)
    (tmp_path / "own.msh").write_text(msh_text(mesh))
    for found in (mesh, read_mesh(tmp_path / "gmsh.msh"), read_mesh(tmp_path / "own.msh")):
        assert (list(found.blocks(3)), found.warnings) == ([name], ())
        assert not any("inside-out" in repair for repair in found.repairs)
        assert mesh_summary(found)["volume"] == pytest.approx(6)
        assert measure(found, select_groups(found, ["body"]).volumes) == pytest.approx(6)
        assert_allclose(vector_area(found, select_groups(found, ["base"]).faces), [0, 0, -6], atol=1e-9)
        skin = select_groups(found, ["skin"]).faces
        assert all((patch.owners >= 0).all() and patch.on_boundary.all() for patch in skin)
        assert measure(found, skin) == pytest.approx(22) == measure(found, volume_topology_of(found).outer_faces)


@pytest.mark.parametrize("name", VOLUME_TYPES)
def test_inside_out_and_repeated_cells_are_mended(name):
    mesh = box(name, distortion=0.2)
    cells = np.concatenate([mesh.cells[name], mesh.cells[name][:1]])
    cells[1:4] = cells[1:4, CELL_TYPES[name].mirrored]
    mended = build_mesh(mesh.points, {name: cells}, {})
    assert np.array_equal(mended.cells[name], mesh.cells[name])
    assert np.array_equal(mended.as_given(name), mesh.cells[name])
    assert "1 repeated" in mended.repairs[0]
    assert "3 inside-out cells" in mended.repairs[1]


@pytest.mark.parametrize("name", VOLUME_TYPES)
def test_flat_and_folded_cells_are_refused(name):
    mesh = box(name)
    for squash in ([[1, 0, 0], [0, 1, 0], [0, 0, 0]], [[1, 0, 1], [0, 1, 1], [0, 0, 0]]):
        with pytest.raises(MeshError, match=r"cell 1 .* has no volume"):
            build_mesh(mesh.points @ squash, mesh.cells, {})
    points = mesh.points.copy()
    points[(points == 0.5).all(axis=1)] = 1.3, 0.6, 0.4
    with pytest.raises(MeshError, match="is folded"):
        build_mesh(points, mesh.cells, {})


def test_pyramids_are_refused():
    with pytest.raises(MeshError, match=r"1 cell of type pyramid.*do not recombine"):
        build_mesh(np.eye(5, 3), {"pyramid": [range(5)]}, {})


def test_collapsed_bricks_join_wedges():
    wedges = box("wedge")
    cells = wedges.cells["wedge"]
    mesh = build_mesh(
        wedges.points,
        {"wedge": cells[::3], "hexahedron": np.delete(cells, np.s_[::3], 0)[:, [0, 1, 2, 2, 3, 4, 5, 5]]},
        {},
    )
    topology = volume_topology_of(mesh)
    assert (topology.bodies.max(), mesh.warnings) == (0, ())
    assert measure(mesh, topology.outer_faces) == pytest.approx(6)


@pytest.mark.parametrize(("shift", "bodies"), [((1, 0, 0), 1), ((1, 1, 0), 2), ((1, 1, 1), 2)])
def test_only_faces_join_bodies(shift, bodies):
    topology = volume_topology_of(joined((box("hexahedron20"), 0), (box("wedge15"), shift)))
    assert topology.bodies.max() + 1 == bodies
    assert topology.cell_at(9) == ("wedge15", 1)


@pytest.mark.parametrize(
    ("one", "other", "counts", "warning"),
    [
        ("hexahedron", "hexahedron20", (12, 0, 0), "meet along 12 edges"),
        ("hexahedron27", "hexahedron20", (0, 4, 0), "a centre node"),
        ("hexahedron", "tetra", (0, 0, 4), "triangles"),
    ],
)
def test_cells_that_do_not_match_are_found(one, other, counts, warning):
    mesh = joined((box(one), 0), (box(other), (1, 0, 0)))
    topology = volume_topology_of(mesh)
    assert (topology.edges.mixed.sum(), len(topology.mixed_faces()), len(topology.split_faces())) == counts
    assert warning in mesh.warnings[0]


@pytest.mark.parametrize("name", VOLUME_TYPES)
def test_hanging_nodes_are_found(name):
    mesh = joined((box(name, (1, 1, 1)), 0), (box(name, (1, 3, 1)), (1, 0, 0)))
    assert any("4 hanging nodes" in warning for warning in mesh.warnings)


def test_hanging_nodes_are_found_in_the_plane():
    points = [(0, 0), (1, 0), (1, 2), (0, 2), (2, 0), (2, 1), (1, 1), (2, 2)]
    (warning,) = build_mesh(points, {"quad": [[0, 1, 2, 3], [1, 4, 5, 6], [6, 5, 7, 2]]}, {}).warnings
    assert "1 hanging node, such as node 7 at (1, 1)" in warning


@pytest.mark.parametrize("name", VOLUME_TYPES)
def test_positions_select_faces_edges_and_cells(name):
    mesh = box(name, (4, 2, 2), (400.0, 100.0, 200.0))
    end, cut = position(mesh, x=0), position(mesh, x=100)
    assert_allclose(vector_area(mesh, end.faces), [-2e4, 0, 0], atol=1e-8)
    assert (end.is_region, end.volumes, end.cut_cells()) == (False, [], 0)
    assert measure(mesh, cut.faces) == pytest.approx(2e4)
    assert not any(patch.on_boundary.any() for patch in cut.faces)
    edge = position(mesh, x=0, z=200, y=(10, 80))
    assert edge.faces == []
    assert measure(mesh, edge.edges) == pytest.approx(70) == measure(mesh, edge.solid_edges)
    assert not position(mesh, x=100, z=100).solid_edges[0].on_boundary.any()
    region = position(mesh, x=(0, 200))
    assert (region.is_region, region.cut_cells()) == (True, 0)
    assert measure(mesh, region.volumes) == pytest.approx(4e6)
    assert position(mesh, x=(0, 250)).cut_cells() == len(mesh.cells[name]) / 4
    strip = position(mesh, x=(100, 250), z=200)
    assert measure(mesh, strip.faces) == pytest.approx(1e4)
    assert strip.cut_cells() == (2 if CELL_TYPES[name].shape == "hexahedron" else 4)
    assert (
        volume_topology_of(mesh)
        .inner_nodes(region.volumes[0].owners)[np.unique(region.volumes[0].nodes[:, : CELL_TYPES[name].corners])]
        .sum()
        == 1
    )


def test_groups_name_faces_and_edges_or_stand_free():
    solid = box("hexahedron", (2, 1, 1))
    cells = {**solid.cells, "quad": [[4, 6, 7, 5], [0, 1, 11, 10]], "line": [[0, 4], [0, 11]]}
    groups = {"cut": Group({"quad": [0]}), "loose": Group({"quad": [1]}), "lines": Group({"line": [0, 1]})}
    for sign in (1, -1):
        cells["quad"][0] = [4, 6, 7, 5][::sign]
        mesh = build_mesh(solid.points, cells, groups)
        (cut,) = select_groups(mesh, ["cut"]).faces
        assert (cut.owners[0], cut.on_boundary[0]) == (sign < 0, False)
        assert_allclose(vector_area(mesh, [cut]), [sign, 0, 0], atol=1e-14)
    assert select_groups(mesh, ["loose"]).faces[0].owners.tolist() == [-1]
    lines = select_groups(mesh, ["lines"])
    assert measure(mesh, lines.solid_edges) == pytest.approx(0.5)
    assert measure(mesh, lines.edges) == pytest.approx(0.5 + 3**0.5)


@pytest.mark.parametrize(
    ("plane", "name"),
    [
        ("quad", "hexahedron"),
        ("quad8", "hexahedron20"),
        ("quad9", "hexahedron27"),
        ("triangle", "wedge"),
        ("triangle6", "wedge15"),
    ],
)
def test_extrusion(plane, name):
    blocks, curves = {"left": [(0, 0)], "right": [(1, 0)]}, {"end": [((2, 0), (2, 1))]}
    flat = mesh_grid([[0, 1, 3], [3, 4]], [[0, 1, 2]], blocks, curves, {"corner": (0, 0)}, plane)
    zs = [[0, 1, 5], [5, 6]]
    whole = extrude(flat, zs)
    assert (list(whole.blocks(3)), whole.repairs, whole.warnings) == ([name], (), ())
    assert measure(whole, select_groups(whole, ["left"]).volumes) == pytest.approx(36)
    assert_allclose(vector_area(whole, select_groups(whole, ["end"]).faces), [12, 0, 0], atol=1e-12)
    assert measure(whole, select_groups(whole, ["corner"]).solid_edges) == pytest.approx(6)
    swept = {"beam": [("left", 0), ("right", 0)], "strip": [("right", 1)]}
    stepped = extrude(flat, zs, swept, {"back": [("left", 0)], "face": [("right", 2)]})
    assert (mesh_summary(stepped)["volume"], stepped.repairs) == (pytest.approx(42), ())
    assert_allclose(vector_area(stepped, select_groups(stepped, ["back", "face"]).faces), [0, 0, -4], atol=1e-12)
    with pytest.raises(MeshError, match="index 2 of group 'beam'"):
        extrude(flat, zs, {"beam": [("left", 2)]})
