import pytest

from tests.meshes.readers.written import read
from timberfem.errors import MeshError
from timberfem.meshes.finding.selection import select_groups
from timberfem.meshes.summary import mesh_summary

DECK = """SOL 101
CEND
SET 1 = 1,2,3
BEGIN BULK
$ small, large and free field, and tabs
GRID          10              0.      0.      0.
GRID    20              .1+1    -0.0    0.-3     $ on the axis, too
GRID*                 30                         20.D-01             0.0*G30
*G30                 0.0
grid,40,,0.,10.-1
GRID*,50,,1.,1.
*,0.
GRID\t60\t\t2.\t1.E0

CQUAD4         7       1      10      20      50      40     30.        +Q7
+Q7                           .1      .1      .1      .1
CTRIA3,8,2,20,30,60
CTRIA6,9,2,20,60,50
CBAR           5       1      10      20      0.      0.      1.
CONROD,6,20,30,1,5.
PSHELL         1       1      .3
ENDDATA
anything
"""
SYSTEMS = """CORD2R,1,,1.,2.,3.,2.,2.,3.,+
+,1.,3.,3.
CORD2C,2,1,0.,0.,0.,0.,0.,1.
,1.,0.,0.
CORD2S,3,0,0.,0.,0.,0.,0.,1.,1.,0.,0.
CORD1R,9,1,3,2,4,1,2,3
GRID,1,0,0.,0.,0.
GRID,2,0,0.,5.,0.
GRID,3,0,0.,0.,5.
CROD,1,1,1,2
"""


@pytest.mark.parametrize("name", ["a.bdf", "a.NAS", "a.dat", "a.Fem"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_all_field_formats(tmp_path, name, line_end):
    mesh = read(tmp_path, DECK.replace("\n", line_end), name)
    assert mesh.node_numbers.tolist() == [10, 20, 30, 40, 50, 60]
    assert mesh.points.tolist() == [[x, y, 0] for y in (0, 1) for x in (0, 1, 2)]
    assert {key: sorted(own) for key, own in mesh.cell_numbers.items()} == {
        "line": [5, 6],
        "triangle": [8, 9],
        "quad": [7],
    }
    counts = {name: group["cells"] for name, group in mesh_summary(mesh)["groups"].items()}
    assert counts == {"curve property 1": 1, "surface property 1": 1, "property 2": 2}
    assert list(select_groups(mesh, [2]).cells) == ["triangle"]
    angle, cards = mesh.warnings
    assert "material axes of 1 CQUAD4 element were ignored" in angle
    assert "ignored: PSHELL." in cards


@pytest.mark.parametrize(
    ("card", "point"),
    [
        ("GRID,4,1,2.,90.,5.", (6, 4, 93)),
        ("GRID,4,2,2.,90.,5.", (6, 2, 5)),
        ("GRID,4,3,2.,90.,30.", (3**0.5, 1, 0)),
        ("GRID,4,4,2.,90.,5.", (90, 5, 2)),
        ("GRDSET,,1\nGRID,4,,2.,90.,5.", (6, 4, 93)),
    ],
)
def test_coordinate_systems(tmp_path, card, point):
    assert read(tmp_path, SYSTEMS + card, "a.bdf").points[3] == pytest.approx(point)


def test_included_files(tmp_path):
    head, _, rest = DECK.partition("CTRIA3")
    (tmp_path / "the rest.inc").write_text("CTRIA3" + rest)
    assert len(read(tmp_path, f"{head}INCLUDE 'the re\n   st.inc'\n", "a.bdf").cells["triangle"]) == 2


def test_what_may_not_be_meant_gets_a_warning(tmp_path):
    assert "offsets of 1 CTRIA3" in str(read(tmp_path, DECK.replace("30,60", "30,60,,.5"), "a.bdf").warnings)
    assert "pin flags of 1 CBAR" in str(read(tmp_path, DECK.replace("CONROD", ",,456\nCONROD"), "a.bdf").warnings)
    assert "ENDDATA" in read(tmp_path, SYSTEMS, "a.bdf").warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("10.-1", "1O.", "line 10: it has '1O.' where a number belongs"),
        ("8,2,20,30,60", "8,2,20,30,61", "line 17: cell 8 uses node 61"),
        ("8,2,20,30,60", "8,2,20,30", "line 17: the card lacks its field 6"),
        ("8,2,20,30,60", "8,2,20,30,6.", "line 17: it has '6.' where a whole number"),
        ("8,2,20,30,60", "7,2,20,30,60", "element 7 is defined more than once"),
        ("20,60,50", "20,60,50,,10", "1 cell of type CTRIA6 with only some of its midside nodes"),
        ("CONROD", "CELAS2", "1 cell of type CELAS2"),
        ("CONROD", "RBE2", "1 cell of type RBE2.*rigid links in the model"),
        ("grid,40,,", "grid,40,3,", "line 10: coordinate system 3 is not defined"),
        ("grid,40,,", "CORD2R,3,3\ngrid,40,3,", "in terms of itself"),
        ("grid,40,,", "CORD2R,3\ngrid,40,3,", "lie on one line"),
        ("grid,40,,0.,10.-1", "GRID 40 0 0. 1.", "line 10: .* not the name of a card"),
        ("grid,40,,0.,10.-1", "=,*10,=", "Write every card out"),
        ("\n+Q7", "\n+Q8", "line 16: this line does not follow the card"),
        ("PSHELL ", "BEGIN SUPER=1\nPSHELL ", "line 21: superelements"),
        ("ENDDATA", "", "ENDDATA is missing"),
        (DECK, "1.0 2.0\n3.0 4.0\n", "not the name of a card"),
    ],
    ids=lambda value: value[:15],
)
def test_faults_are_named(tmp_path, old, new, message):
    with pytest.raises(MeshError, match=rf"a\.bdf: .*{message}"):
        read(tmp_path, DECK.replace(old, new), "a.bdf")
