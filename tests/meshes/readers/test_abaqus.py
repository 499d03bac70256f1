import numpy as np
import pytest

from tests.meshes.readers.written import read
from timberfem.errors import MeshError
from timberfem.meshes.finding.selection import select_groups
from timberfem.meshes.summary import mesh_summary

FLAT = """*Heading
 A beam, 2 by 1
** *Node in a comment
*Node, nset=All
10, 0., 0.
20, 1.D0,, 0.
** a comment among the data
30, 2e0, 0
40, 0, 1
50, 1, 1
60, 2, 1,
*ELEMENT, TYPE=CPS4R,
  ELSET="Träger links"
7, 10, 20,
   50, 40
* element , type = cpe3h
8, 20, 30, 60
9, 20, 60, 50
*Elset, elset=Right, generate
8, 9
*NSET, NSET=right, GENERATE
30, 60, 30
*Elset, elset=both
"TRÄGER LINKS", RIGHT,
*Nset, nset=of_cells, elset=rIGHT
*Nset, nset=mixed
10, RIGHT
*Nset, nset=MIXED
40
*Surface, name=top
7, S3
9, s2
*Surface, name=outline, type=element
both
*Surface, name=tip, type=NODE
right, 1.
*Material, name=wood
*Elastic
1000., .3
*Node Print, nset=All
U
"""
PARTS = """*Part, name=Board
*Node
1, 0, 0
2, 2, 0
3, 2, 1
4, 0, 1
*Element, type=S4R, elset=timber
1, 1, 2, 3, 4
*Nset, nset=Set-1
1
*End Part
*Part, name=Spare
*End Part
*Assembly, name=Assembly
*Instance, name=A, part=BOARD
*End Instance
*Instance, name=B, part=Board
10., 0., 0.
10., 0., 5., 11., 0., 5., 90.
*End Instance
*Node
1, 7, 7, 7
*Nset, nset=Set-1, instance=B
3,
*Nset, nset=ends
A.2, b.Set-1, 1
*Elset, elset=_edge_E2, internal, instance=B
1
*Surface, name=edge
_edge_E2, E2
*End Assembly
"""
CUBE = "*NODE\n" + "".join(
    f"{number}, {x}, {y}, {z}\n"
    for number, (x, y, z) in enumerate(["000", "100", "110", "010", "001", "101", "111", "011"], 1)
)


def contents(mesh):
    return {
        name: (
            sorted(int(number) for kind, rows in group.cells.items() for number in mesh.cell_numbers[kind][rows]),
            [] if group.node_set is None else mesh.node_numbers[group.node_set].tolist(),
        )
        for name, group in mesh.groups.items()
    }


def positions(mesh, name):
    return mesh.points[select_groups(mesh, [name]).nodes].round(12).tolist()


@pytest.mark.parametrize(
    "content",
    [FLAT, FLAT.replace("\n", "\r\n"), FLAT.replace("\n", "\r"), FLAT.replace("\n", " \n\n"),
     FLAT.encode("utf-8-sig"), FLAT.encode("utf-16"), FLAT.encode("cp1252")],
    ids=["plain", "crlf", "cr", "blanks", "bom", "utf16", "cp1252"],
)  # fmt: skip
def test_sets_and_surfaces(tmp_path, content):
    mesh = read(tmp_path, content, "Dach ä.Inp")
    assert mesh_summary(mesh)["area"] == pytest.approx(2)
    assert contents(mesh) == {
        "All": ([], [10, 20, 30, 40, 50, 60]),
        "Träger links": ([7], []),
        "Right": ([8, 9], [30, 60]),
        "both": ([7, 8, 9], []),
        "of_cells": ([], [20, 30, 50, 60]),
        "mixed": ([], [10, 30, 40, 60]),
        "top": ([7, 9], []),
        "outline": ([7, 7, 7, 8, 8, 9], []),
        "tip": ([], [30, 60]),
    }
    assert positions(mesh, "TOP") == [[0, 1, 0], [1, 1, 0], [2, 1, 0]]
    assert mesh_summary(mesh)["groups"]["Right"] == {"dimension": 2, "cells": 2, "nodes": 2}
    assert "CPS4R as quad, CPE3H as triangle. timberfem's own formulation" in mesh.repairs[0]
    assert "ignored: *Heading, *Material, *Elastic, *Node Print." in mesh.warnings[0]


def test_instances_are_moved_and_then_turned(tmp_path):
    mesh = read(tmp_path, PARTS, "a.inp")
    assert positions(mesh, "B") == [[10, 5, 5], [12, 5, 5], [12, 5, 6], [10, 5, 6]]
    assert positions(mesh, "Set-1") == [[12, 5, 6]]
    assert positions(mesh, "A.Set-1") == [[0, 0, 0]]
    assert positions(mesh, "ends") == [[2, 0, 0], [10, 5, 5], [7, 7, 7]]
    assert positions(mesh, "edge") == [[12, 5, 5], [12, 5, 6]]
    assert (contents(mesh)["timber"], contents(mesh)["B.timber"]) == (([1, 1], []), ([1], []))
    assert "_edge_E2" not in mesh.groups
    assert "left out: Spare" in str(mesh.repairs)
    assert "several instances: timber" in str(mesh.repairs)


@pytest.mark.parametrize(
    ("head", "point"),
    [
        ("*System\n1, 2, 3\n*Node", (3, 92, 8)),
        ("*System\n1, 2, 3, 1, 9, 7\n*Node", (-89, 4, 8)),
        ("*System\n0, 0, 0, 0, 0, 4\n1, 0, 1\n*Node", (90, 5, 2)),
        ("*System\n1, 2, 3\n*System\n*Node, system=C", (0, 2, 5)),
    ],
)
def test_local_coordinates(tmp_path, head, point):
    mesh = read(tmp_path, f"{CUBE}{head}\n9, 2, 90, 5\n*Element, type=T3D2\n1, 1, 9", "a.inp")
    assert mesh.points[8] == pytest.approx(point)


@pytest.mark.parametrize(
    ("kind", "nodes", "faces"),
    [
        ("C3D8I", "12345678", "1234 5678 1256 2367 3478 1458"),
        ("C3D6", "124568", "124 568 1256 2468 1458"),
        ("C3D4", "1245", "124 125 245 145"),
        ("S4", "1234", "1234 1234 12 23 34 14"),  # as CalculiX counts
        ("CPS4", "1234", "12 23 34 14"),
    ],
)
def test_the_sides_of_elements(tmp_path, kind, nodes, faces):
    surfaces = "".join(f"*Surface, name=f{side}\n1, S{side + 1}\n" for side in range(len(faces.split())))
    mesh = read(tmp_path, f"{CUBE}*Element, type={kind}\n1, {', '.join(nodes)}\n{surfaces}", "a.inp")
    found = ["".join(map(str, mesh.nodes_of(group.cells) + 1)) for group in mesh.groups.values()]
    assert found == faces.split()
    assert ("negative side" in str(mesh.warnings)) == (kind == "S4")


def test_a_node_that_turns_a_beam_is_no_part_of_it(tmp_path):
    mesh = read(tmp_path, f"{CUBE}*Element, type=B31\n1, 1, 2, 5\n2, 2, 3\n", "a.inp")
    assert mesh.cells["line"].tolist() == [[0, 1], [1, 2]]


def test_included_files_and_their_lines(tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub/nodes.txt").write_text("1, 0, 0\n2, 1, 0\n*include, input=more.txt\n")
    (tmp_path / "sub/more.txt").write_text("3, 0, 1")
    (tmp_path / "cells ä.txt").write_text("** cells\n1, 1, 2, 3\n")
    main = '*Node\n*INCLUDE, INPUT=sub\\NODES.txt\n*Element, type=CPS3, input="cells ä.txt"\n*Nset, nset=a\n3\n'
    assert mesh_summary(read(tmp_path, main, "a.inp"))["area"] == pytest.approx(0.5)
    with pytest.raises(MeshError, match=r"a\.inp: line 4: \*Nset: it names node 4"):
        read(tmp_path, main.replace("\n3\n", "\n4\n"), "a.inp")
    (tmp_path / "cells ä.txt").write_text("** cells\n1, 1, 2, x\n")
    with pytest.raises(MeshError, match=r"a\.inp: line 2 of .*cells ä\.txt: \*Element: '1, 1, 2, x'"):
        read(tmp_path, main, "a.inp")


def test_includes_that_never_end(tmp_path):
    with pytest.raises(MeshError, match=r"line 1: .* includes itself"):
        read(tmp_path, "*Include, input=a.inp", "a.inp")
    for level in range(60):
        (tmp_path / f"{level}.txt").write_text(f"*Include, input={level - 1}.txt\n" * 2 if level else "")
    with pytest.raises(MeshError, match="TIMBERFEM_MAX_FILE_BYTES"):
        read(tmp_path, "*Include, input=40.txt", "a.inp")
    with pytest.raises(MeshError, match="TIMBERFEM_MAX_NESTING"):
        read(tmp_path, "*Include, input=59.txt", "a.inp")


@pytest.mark.parametrize("limit", ["NODES", "CELLS", "MEMBERS", "FILE_BYTES"])
def test_limits(tmp_path, monkeypatch, limit):
    monkeypatch.setenv(f"TIMBERFEM_MAX_{limit}", "2")
    with pytest.raises(MeshError, match=f"TIMBERFEM_MAX_{limit}"):
        read(tmp_path, PARTS, "a.inp")


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (FLAT, "30, 2e0, 0", "30, 2;0", "line 8: .*'30, 2;0' holds more than numbers"),
        (FLAT, "30, 2e0, 0", "30, 2,5, 0,5", "line 8: .*node 30 .* decimal points"),
        (FLAT, "30, 2e0, 0", "30, nan, 0", "node 30 .* not finite"),
        (FLAT, "30, 2e0, 0", "20, 2, 0", "node 20 is defined more than once"),
        (FLAT, "9, 20, 60, 50", "9, 20, 60", "line 18: .*element 9 does not have the 3 nodes"),
        (FLAT, "9, 20, 60, 50", "9, 20, 60, 51", "line 16: .*cell 9 uses node 51"),
        (FLAT, "9, 20, 60, 50", "7, 20, 60, 50", "element 7 is defined more than once"),
        (FLAT, "cpe3h", "COH2D4", "2 cells of type COH2D4"),
        (FLAT, "CPS4R", "C3D5", "1 cell of type C3D5"),
        (FLAT, "30, 60, 30", "1, 1000000000", "line 21: a range has 1,000,000,000 nodes"),
        (FLAT, "30, 60, 30", "61, 69", "line 22: .*no node from 61 to 69"),
        (FLAT, "10, RIGHT", "10, left", "no node set 'left'"),
        (FLAT, "7, S3", "7, S5", "side 'S5'"),
        (FLAT, "*Elastic", "*NGen", r"line 38: \*NGen: this changes the mesh"),
        (FLAT, "nset=All\n10", "system=S\n10", "SYSTEM=S is not supported"),
        (FLAT, "cpe3h", "cpe3h, offset=3", "parameter OFFSET is not supported"),
        (FLAT, "*Heading", 'SystemCall "ls";', "line 1: .* is no keyword"),
        (FLAT, "*Heading", "*Include, input=none.inp", "'none.inp' is not there"),
        (PARTS, "*End Assembly\n", "", r"\*END ASSEMBLY is missing"),
        (PARTS, "part=BOARD", "part=Plank", "no part 'Plank'"),
        (PARTS, "name=B,", "name=a,", "'a' is given twice"),
        (PARTS, "11., 0., 5.", "10., 0., 5.", "axis of the rotation has no length"),
    ],
    ids=lambda value: value[:15],
)
def test_faults_are_named(tmp_path, text, old, new, message):
    with pytest.raises(MeshError, match=rf"a\.inp: .*{message}"):
        read(tmp_path, text.replace(old, new), "a.inp")


def test_axisymmetric_elements_get_a_warning(tmp_path):
    mesh = read(tmp_path, FLAT.replace("CPS4R", "CAX4"), "a.inp")
    assert np.array_equal(mesh.cell_numbers["quad"], [7])
    assert "CAX4 elements are axisymmetric" in mesh.warnings[0]
