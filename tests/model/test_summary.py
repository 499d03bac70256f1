"""What a model's summary tells an engineer."""

import math
import re

import pytest

import timberfem as tf
from tests.support import frame, rectangle
from timberfem.meshes.msh_writer import msh_text

GLULAM = {"glulam": tf.Material(grade="GL24h", GIc=0.3, GIIc=0.9)}
BEAM = tf.Beam(material="glulam", width=100, depth=300)


def propped(mesh=None, **parts):
    """A clamp at 1 m and a roller at 5 m, under 2 kN/m."""
    return tf.Model(
        mesh=mesh or frame("line", 2, beam=[(1000, 500), (5000, 500)]),
        sections=[tf.Beam(EA=1e9, EI=1e12)],
        supports=[tf.Support(at=(1000, 500), ux=0, uy=0, rz=0), tf.Support(at=(5000, 500), uy=0)],
        loads=[tf.Load(on="beam", line_load=(0, -2))],
        **parts,
    )


def test_a_reaction_has_its_moment_about_its_own_support():
    text = str(propped().solve())
    assert "0, 5.000 kN; moment 4.000 kNm about (1000, 500)" in text  # 5 q L / 8 and q L² / 8
    assert "0, 3.000 kN; moment 0 kNm about (5000, 500)" in text


def test_a_frame_from_gmsh_is_not_told_that_it_lacks_surfaces(tmp_path):
    (tmp_path / "frame.msh").write_text(msh_text(propped().mesh))
    mesh = tf.read_mesh(tmp_path / "frame.msh")
    assert "no surface cells" in mesh.warnings[0]
    assert not propped(mesh).solve().warnings


def test_a_grade_in_place_of_a_material_is_told_how_to_become_one():
    with pytest.raises(tf.InputError, match=re.escape('add [materials.GL24h] with grade = "GL24h"')):
        propped().replace(sections=[BEAM.replace(material="GL24h")])


def test_a_closed_crack_shows_the_factor_of_its_tip_and_warns_once():
    results = tf.Model(
        mesh=rectangle("quad9", 16, 4, 1600, 200),
        materials=GLULAM,
        sections=[tf.PlaneStress(material="glulam", thickness=100)],
        supports=[tf.Support(on={"x": 0}, ux=0, uy=0)],
        loads=[tf.Load(on={"y": 200}, line_load=(0, -5))],
        cracks=[tf.Crack(name="split", on={"x": [1000, 1600], "y": 100}, contact=True)],
        combinations={"twice": {"main": 2}},
    ).solve()
    (tip,) = results.cases.main.cracks.split.tips
    shown = re.search(r"(\S+) for this tip to move on", str(results))
    assert float(shown[1]) == pytest.approx(math.sqrt(0.9 / tip.GII), rel=1e-3)
    (warning,) = (text for text in results.warnings if "closed" in text)
    assert "in the cases 'main', 'twice'" in warning


@pytest.mark.parametrize("kind", ["force", "line_load", "traction"])
def test_a_load_of_one_number_is_asked_for_its_direction(kind):
    with pytest.raises(tf.InputError, match=f"{kind}: needs a direction"):
        tf.Load(on="beam", **{kind: -8})
