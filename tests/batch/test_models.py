"""A bar in tension, whose end moves by F L / (E b h)."""

from pathlib import Path

import pytest

import timberfem as tf
from tests.support import plane_model, rectangle

END = "cases.main.probes.end.u.1"
pytestmark = pytest.mark.usefixtures("solved")


def bar(depth=200):
    return plane_model(
        rectangle("quad9", 2, 1, 400, depth),
        supports=[tf.Support(name="wall", on="left", ux=0), tf.Support(at=(0, 0), uy=0)],
        loads=[tf.Load(on="right", force=(1000, 0))],
        probes=[tf.Probe(name="end", at=(400, 0))],
    )


def stretch(force=1000, depth=200, E0=11500, thickness=100):
    return force * 400 / (E0 * thickness * depth)


def test_columns_override_the_values_of_a_model_file():
    bar().export("bar")
    bar(depth=400).export("deep")
    Path("cases.csv").write_text(
        "id,sections[1].thickness [cm],materials.material.E0,"
        "loads.1.force [kN],loads[1].force[1],supports.wall.ux,mesh\n"
        'a,,,,,,\nb,5,,,,,\nc,,9000,"[3, 0]",,,\nd,,,,2 kN,0.5,\ne,,,,,,deep/mesh.msh\nf,,,,,,lost.msh\n'
    )
    results = tf.batch.run("bar/model.toml", "cases.csv")
    expected = [stretch(), stretch(thickness=50), stretch(3000, E0=9000), 0.5 + stretch(2000), stretch(depth=400)]
    assert results[END][:5] == pytest.approx(expected)
    assert list(results.failed) == [5]


def test_a_first_row_that_holds_only_a_list_is_a_case_and_no_row_of_units():
    Path("cases.csv").write_text("loads.1.force;id\n[500, 0];x\n[2000, 0];y\n")
    assert tf.batch.run(bar(), "cases.csv")[END] == pytest.approx([stretch(500), stretch(2000)])


def test_a_model_from_python_is_solved_for_an_input():
    goal = tf.batch.Goal(input="sections.1.thickness", result=END, value=stretch(), between=(10, "0.5 m"))
    results = tf.batch.run(bar(), tf.batch.grid({"loads.1.force.1": [500, 2000]}), goal=goal, results=END)
    assert results["sections.1.thickness"] == pytest.approx([50, 200], rel=2e-4)


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("loads.0.force", "count from 1"),
        ("loads[2].force", "no entry 2"),
        ("supports.wal.ux", "did you mean 'wall'"),
        ("materials.materiel.E0", "did you mean 'material'"),
        ("sections.1.thicknes [mm]", "did you mean 'thickness'"),
        ("thickness", "no column names an input"),
    ],
)
def test_a_path_that_leads_nowhere_is_refused(header, words):
    with pytest.raises(tf.InputError, match=words):
        tf.batch.run(bar(), [{header: 1}])


def test_no_row_is_reused_once_the_model_file_or_its_mesh_has_changed():
    def again():
        results = tf.batch.run("bar/model.toml", [{"sections.1.thickness": 50}], output="results.csv")
        return results.reused, results[END][0]

    bar().export("bar")
    assert [again(), again()] == [(reused, pytest.approx(stretch(thickness=50))) for reused in (0, 1)]
    Path("bar/model.toml").write_text(Path("bar/model.toml").read_text().replace("11500", "9000"))
    assert again() == (0, pytest.approx(stretch(thickness=50, E0=9000)))
    bar(depth=400).export("deep")
    Path("deep/mesh.msh").replace("bar/mesh.msh")
    assert again() == (0, pytest.approx(stretch(thickness=50, E0=9000, depth=400)))
