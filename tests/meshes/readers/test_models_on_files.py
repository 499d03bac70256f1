"""What a model makes of the flaws that mesh files have."""

import pytest

import timberfem as tf
from tests.meshes.readers.written import STEEL, read
from timberfem.cli.main import main
from timberfem.errors import InputError

# A 200 by 100 plate of a quad and two triangles. The loaded edge is in two groups, and node 99 is an arc's centre.
PLATE = """$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
7
0 6 "centre"
1 1 "left"
1 2 "right"
1 3 "loaded"
1 7 "spare"
2 4 "quad"
2 5 "triangles"
$EndPhysicalNames
$Nodes
7
10 0 0 0
20 100 0 0
30 200 0 0
40 0 100 0
50 100 100 0
60 200 100 0
99 500 500 0
$EndNodes
$Elements
7
1 15 2 6 1 99
2 1 2 1 1 10 40
3 1 2 2 2 30 60
4 1 2 3 2 30 60
5 3 2 4 1 10 20 50 40
6 2 2 5 2 20 30 60
7 2 2 5 2 20 60 50
$EndElements
"""


def solve(folder, text=PLATE, sections=(("quad", "triangles"),), held="left", loaded=("right", "loaded"), **load):
    return tf.Model(
        mesh=read(folder, text, "a.msh"),
        materials=STEEL,
        sections=[tf.PlaneStress(on=on, material="steel", thickness=10) for on in sections],
        supports=[tf.Support(name="wall", on=held, ux=0), tf.Support(at=(0, 0), uy=0)],
        loads=[tf.Load(on=loaded, **(load or {"pressure": 5}))],
        probes=[tf.Probe(name="tip", at=(200, 100))],
    ).solve()


@pytest.mark.parametrize("turned", [[], ["20 30 60"], ["20 30 60", "20 60 50", "10 20 50 40"]], ids=len)
def test_a_pressure_counts_once_and_pushes_inwards_whichever_way_the_cells_run(tmp_path, turned):
    text = PLATE
    for nodes in turned:
        text = text.replace(nodes, " ".join(reversed(nodes.split())))
    results = solve(tmp_path, text)
    assert results.cases["main"].probes["tip"].u[:2] == pytest.approx([-5 / 1000 * 200, 0.25 * 5 / 1000 * 100])
    assert results.unknowns == 2 * 6 - 3


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"held": "wall"}, "no group 'wall'.*left, right"),
        ({"held": "spare"}, "'spare' is empty.*left, right"),
        ({"sections": ["quad"]}, "no section: 2 in all, such as cell 6 .* 'triangles'"),
        ({"sections": [None, "quad"]}, "a cell has one section: 1 in all, such as cell 5"),
        ({"held": "centre"}, "node 99 .* belongs to no cell"),
        ({"loaded": "centre", "force": (1, 0)}, "node 99 .* belongs to no cell"),
        ({"text": PLATE.replace("60 200 100 0", "60 200 100 9")}, "must lie in the x-y plane"),
    ],
)
def test_faults_name_the_group_cell_or_node(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        solve(tmp_path, **changes)


def test_a_brace_without_a_section_gets_a_warning_unless_it_guides_the_grain(tmp_path):
    text = PLATE.replace("$Elements\n7", "$Elements\n8\n8 1 2 7 3 10 60")
    assert "carry nothing" not in str(solve(tmp_path).warnings)
    results = solve(tmp_path, text)
    assert "carry nothing: 1 in all, such as the one from node 10" in str(results.warnings)
    guided = tf.PlaneStress(material="timber", thickness=10, grain={"along": "spare"})
    model = results._model.replace(materials={"timber": tf.Material(grade="C24")}, sections=[guided])
    assert "carry nothing" not in str(model.solve().warnings)


@pytest.mark.parametrize("suffix", ["msh", "inp", "med", "bdf", "vtk", "vtu"])
def test_a_foreign_file_gives_one_message_on_the_command_line(tmp_path, capsys, suffix):
    (path := tmp_path / f"a.{suffix}").write_text("Point(1) = {0, 0, 0};\n")
    assert main(["mesh", str(path)]) == 2
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count(path.name)) == ("", 1)
