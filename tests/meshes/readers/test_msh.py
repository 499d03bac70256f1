import codecs
import struct

import meshio
import numpy as np
import pytest

from tests.meshes.readers.written import ROUNDS, saved
from timberfem.errors import MeshError
from timberfem.meshes.generation import gmsh_model
from timberfem.meshes.readers import read_mesh
from timberfem.meshes.summary import mesh_summary

SMALL = """$MeshFormat
2.2 0 8
$EndMeshFormat
$Comments
$Nodes are below
$EndComments
$PhysicalNames
4
1 1 "Auflager Süd"
0 8 "Auflager Süd"
2 2 "Träger"
1 9 "spare"
$EndPhysicalNames
$Nodes
6
50 0 1 0
10 0 0 0
20 1 0 0
7000000000 2 0.5 0
40 1 1 0
60 9 9 0
$EndNodes
$Elements
7
11 1 2 1 1 10 50
12 1 2 3 1 10 50
13 3 2 2 1 10 20 40 50
14 2 4 3 1 1 2 20 40 7000000000
15 15 2 8 1 20
16 1 0 10 20
17 15 2 5 1 40
$EndElements
"""
FORMS = [(2.2, 0), (2.2, 1), (3.0, 0), (4.0, 0), (4.1, 0), (4.1, 1)]


def read(folder, content, name="mesh.msh"):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read_mesh(folder / name)


def save(gmsh, folder, version, binary, **options):
    for name, value in {"MshFileVersion": version, "Binary": binary, **options}.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    gmsh.write(str(folder / "saved.msh"))
    return folder / "saved.msh"


def mesh_plate(gmsh, order=2, incomplete=0, grouped=(1, 2)):
    """Two unit squares side by side: 4 quads in the left one, 8 triangles in the right one."""
    for x in (0, 1):
        gmsh.model.occ.addRectangle(x, 0, 0, 1, 1)
    gmsh.model.occ.removeAllDuplicates()
    gmsh.model.occ.synchronize()
    for _, curve in gmsh.model.getEntities(1):
        gmsh.model.mesh.setTransfiniteCurve(curve, 3)
    for surface in (1, 2):
        gmsh.model.mesh.setTransfiniteSurface(surface)
    gmsh.model.mesh.setRecombine(2, 1)
    bottom = [tag for _, tag in gmsh.model.getEntitiesInBoundingBox(-0.1, -0.1, -1, 2.1, 0.1, 1, 1)]
    gmsh.model.addPhysicalGroup(1, bottom, 1, "lower edge")
    gmsh.model.addPhysicalGroup(1, [-bottom[0]], 2, "bearing")
    gmsh.model.addPhysicalGroup(0, [1], 7)
    if grouped:
        gmsh.model.addPhysicalGroup(2, grouped, 1, "Träger")
        gmsh.model.addPhysicalGroup(2, [1], 2, "left")
    gmsh.option.setNumber("Mesh.ElementOrder", order)
    gmsh.option.setNumber("Mesh.SecondOrderIncomplete", incomplete)
    gmsh.model.mesh.generate(2)


@pytest.mark.parametrize(
    "content",
    [
        SMALL.encode(),
        SMALL.replace("\n", "\r\n").encode(),
        SMALL.replace("\n", "\r").encode(),
        SMALL.replace("\n", " \n\n").rstrip().encode(),
        codecs.BOM_UTF8 + SMALL.encode(),
        SMALL.encode("utf-16"),
        SMALL.encode("cp1252"),
    ],
    ids=["plain", "crlf", "cr", "blanks", "bom", "utf16", "cp1252"],
)
def test_numbers_names_and_groups_are_kept(tmp_path, content):
    mesh = read(tmp_path, content, "Dach ä.MSH")
    assert mesh.node_numbers.tolist() == [50, 10, 20, 7000000000, 40, 60]
    assert mesh.node_numbers[mesh.cells["triangle"]].tolist() == [[20, 7000000000, 40]]
    groups = {
        name: (group.numbers, [int(n) for key, rows in group.cells.items() for n in mesh.cell_numbers[key][rows]])
        for name, group in mesh.groups.items()
    }
    assert groups == {
        "Auflager Süd": ((1, 8), [15, 11]),
        "Träger": ((2,), [13]),
        "spare": ((9,), []),
        "5": ((5,), [17]),
        "curve 3": ((3,), [11]),
        "surface 3": ((3,), [14]),
    }
    assert mesh_summary(mesh)["area"] == pytest.approx(1.5)


def test_a_number_does_not_join_a_group_that_is_named_like_it(tmp_path):
    groups = read(tmp_path, SMALL.replace("Träger", "5")).groups
    assert (list(groups["5"].cells), list(groups["point 5"].cells)) == (["quad"], ["vertex"])


@pytest.mark.parametrize("parametric", [0, 1])
@pytest.mark.parametrize(("version", "binary"), FORMS)
@pytest.mark.parametrize(
    ("order", "incomplete", "nodes", "cells"),
    [
        (1, 0, 15, {"vertex": 1, "line": 4, "triangle": 8, "quad": 4}),
        (2, 1, 41, {"vertex": 1, "line3": 4, "triangle6": 8, "quad8": 4}),
        (2, 0, 45, {"vertex": 1, "line3": 4, "triangle6": 8, "quad9": 4}),
    ],
)
def test_every_form_that_gmsh_saves(tmp_path, version, binary, parametric, order, incomplete, nodes, cells):
    with gmsh_model() as gmsh:
        mesh_plate(gmsh, order, incomplete)
        mesh = read_mesh(save(gmsh, tmp_path, version, binary, SaveParametric=parametric))
    summary = mesh_summary(mesh)
    assert (summary["nodes"], summary["cells"], summary["warnings"]) == (nodes, cells, [])
    assert summary["area"] == pytest.approx(2)
    counts = {name: group["cells"] for name, group in summary["groups"].items()}
    assert counts == {"lower edge": 4, "bearing": 2, "7": 1, "Träger": 12, "left": 4}
    for name, block in mesh.blocks(2).items() if order == 2 else ():
        count = 4 if "quad" in name else 3
        corners, middles = mesh.points[block[:, :count]], mesh.points[block[:, count : 2 * count]]
        assert np.allclose(middles, (corners + np.roll(corners, -1, axis=1)) / 2)


@pytest.mark.parametrize(("version", "binary"), FORMS)
def test_saving_all_elements(tmp_path, version, binary):
    with gmsh_model() as gmsh:
        mesh_plate(gmsh, grouped=[1])
        summary = mesh_summary(read_mesh(save(gmsh, tmp_path, version, binary, SaveAll=1)))
    assert summary["cells"] == {"vertex": 6, "line3": 14, "triangle6": 8, "quad9": 4}
    assert summary["groups"]["Träger"]["cells"] == (0 if version == 2.2 else 4)
    assert ("SaveAll" in "".join(summary["warnings"])) == (version == 2.2)


@pytest.mark.parametrize(("version", "binary"), FORMS)
def test_only_edges_were_grouped(tmp_path, version, binary):
    with gmsh_model() as gmsh:
        mesh_plate(gmsh, grouped=())
        (warning,) = read_mesh(save(gmsh, tmp_path, version, binary)).warnings
    assert "no surface cells" in warning
    assert "physical group" in warning


@pytest.mark.parametrize(("version", "binary"), FORMS)
@pytest.mark.parametrize(("order", "message"), [(3, "8 cells of type triangle10"), (7, r"cells of type \d+ \(as gmsh")])
def test_unsupported_cells_are_named_and_counted(tmp_path, version, binary, order, message):
    with gmsh_model() as gmsh:
        mesh_plate(gmsh, order)
        path = save(gmsh, tmp_path, version, binary)
    with pytest.raises(MeshError, match=message.replace("cells", "cells?")):
        read_mesh(path)


@pytest.mark.parametrize(("version", "binary"), [form for form in FORMS if form[0] != 3])
def test_a_partitioned_mesh_is_read_whole_and_a_single_partition_refused(tmp_path, version, binary):
    with gmsh_model() as gmsh:
        mesh_plate(gmsh)
        gmsh.model.mesh.partition(3)
        summary = mesh_summary(read_mesh(save(gmsh, tmp_path, version, binary)))
        saved(gmsh, tmp_path / "part.msh", PartitionSplitMeshFiles=1)
    assert summary["cells"] == {"vertex": 1, "line3": 4, "triangle6": 8, "quad9": 4}
    counts = {name: group["cells"] for name, group in summary["groups"].items()}
    assert counts == {"lower edge": 4, "bearing": 2, "7": 1, "Träger": 12, "left": 4}
    if version >= 4:
        with pytest.raises(MeshError, match="lacks some partitions"):
            read_mesh(tmp_path / "part_2.msh")


def test_binary_version_4_0_as_meshio_writes_it(tmp_path):
    given = meshio.Mesh(
        [(0.0, 0, 0), (3, 0, 0), (3, 2, 0), (0, 2, 0)], [("triangle", np.array([[0, 1, 2], [0, 2, 3]]))]
    )
    meshio.gmsh.write(tmp_path / "old.msh", given, "4.0", binary=True)
    assert mesh_summary(read_mesh(tmp_path / "old.msh"))["area"] == pytest.approx(6)


def test_big_endian_with_several_elements_under_one_header(tmp_path):
    nodes = b"".join(struct.pack(">i3d", n, x, y, 0) for n, x, y in [(1, 0, 0), (2, 3, 0), (3, 3, 2), (4, 0, 2)])
    elements = struct.pack(">15i", 2, 2, 2, 5, 6, 1, 1, 2, 3, 9, 0, 1, 1, 3, 4)
    content = (
        b"$MeshFormat\n2.2 1 8\n\0\0\0\1\n$EndMeshFormat\n$Nodes\n4\n%b\n$EndNodes\n$Elements\n2\n%b\n$EndElements"
    )
    mesh = read(tmp_path, content % (nodes, elements))
    assert mesh.cell_numbers["triangle"].tolist() == [5, 9]
    assert mesh.groups["6"].cells["triangle"].tolist() == [0]
    assert mesh_summary(mesh)["area"] == pytest.approx(6)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("$Nodes\n6", "$Nodes\n1000000000", "announces 1000000000 nodes but holds 6"),
        ("$Elements\n7", "$Elements\n6", "announces 6 elements but holds 7"),
        ("2 0.5 0", "2 0,5 0", "line 19: .*'0,5' where a number belongs"),
        ("60 9 9 0", "60 9 9", "node 60 has 3 numbers"),
        ("60 9 9 0", "60.5 9 9 0", "whole number"),
        ("60 9 9 0", "40 9 9 0", "node 40 is defined more than once"),
        ("40 1 1 0", "40 nan 1 0", "node 40 .* not finite"),
        ("10 20 40 50", "10 20 41 50", "cell 13 uses node 41"),
        ("10 20 40 50", "10 20 40", "line 27: .*element 13 has the wrong number of nodes"),
        ("10 20 40 50", "10 20 50 40", "cell 13 .* folded"),
        ("13 3 2 2", "13 3 2 -", "'-' where a whole number belongs"),
        ("13 3", "13 26", "1 cell of type line4"),
        ("2.2 0 8", "5 0 8", "version 5.0 is not supported"),
        (SMALL, "", "empty"),
        (SMALL, '(0 "a mesh for a flow solver")', "not a gmsh mesh"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_are_named(tmp_path, old, new, message):
    with pytest.raises(MeshError, match=rf"mesh\.msh: .*{message}"):
        read(tmp_path, SMALL.replace(old, new))


def test_missing_files_folders_and_other_formats(tmp_path):
    with pytest.raises(MeshError, match="no such file"):
        read_mesh(str(tmp_path / "none.msh"))
    with pytest.raises(MeshError, match="not a file"):
        read_mesh(tmp_path)
    with pytest.raises(MeshError, match=r"not a known mesh format.*\.msh"):
        read(tmp_path, SMALL, "mesh.geo")


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(("version", "binary"), FORMS)
def test_damaged_files_give_only_mesh_errors(tmp_path, version, binary):
    with gmsh_model() as gmsh:
        mesh_plate(gmsh, order=1)
        content = save(gmsh, tmp_path, version, binary, SaveParametric=1).read_bytes()
    rng = np.random.default_rng(2)
    for length in rng.integers(len(content) - 1, size=ROUNDS):
        with pytest.raises(MeshError):
            read(tmp_path, content[:length])
    insertions = [b"", b"0", b"7", b"-", b" ", b"\n", b"1000000000", b"9" * 25, b"1e999", b"\xff\xff\xff\x7f", b"\xff"]
    for _ in range(2 * ROUNDS):
        at, new = rng.integers(len(content)), insertions[rng.integers(len(insertions))]
        try:
            read(tmp_path, content[:at] + new + content[at + (len(new) if binary else rng.integers(2)) :])
        except MeshError as error:
            assert "mesh.msh" in str(error)
