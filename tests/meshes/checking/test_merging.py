"""Coincident nodes are joined on request only."""

import unicodedata

import numpy as np
import pytest

import timberfem as tf
from timberfem import batch
from timberfem.errors import InputError, MechanismError
from timberfem.meshes.checking.building import build_mesh
from timberfem.meshes.checking.merging import merge_nodes
from timberfem.meshes.mesh import Group

SQUARE = np.array([(0, 0), (100, 0), (100, 100), (0, 100)], dtype=float)
STRETCHED = 200 * 1000 / (1000 * 10 * 100)


def two_squares(gap=0.0):
    """The second runs clockwise."""
    points = np.vstack([SQUARE, SQUARE + np.array([100 + gap, 0])])
    groups = {unicodedata.normalize("NFD", "Stoß ü"): Group({}, (), np.array([4, 7])), "end": Group({}, (), [5, 6])}
    groups["side"] = Group({}, (), [1, 2])
    return build_mesh(points, {"quad": [[0, 1, 2, 3], [7, 6, 5, 4]]}, groups, node_numbers=10 * np.arange(1, 9))


def pulled(mesh, **more):
    return tf.Model(
        mesh=mesh,
        materials={"steel": tf.Material(E=1000, nu=0.25)},
        sections=[tf.PlaneStress(material="steel", thickness=10)],
        supports=[tf.Support(on={"x": 0}, ux=0), tf.Support(at=(0, 0), uy=0)],
        loads=[tf.Load(on="end", force=(1000, 0))],
        probes=[tf.Probe(name="tip", at=(200, 0))],
        **more,
    )


@pytest.mark.parametrize("gap", [0, 1e-5], ids=["exactly", "in single precision"])
def test_parts_are_joined_on_request_only(gap):
    model = pulled(two_squares(gap), merge_nodes=True)
    assert "merge_nodes = true" in model.mesh.warnings[0]
    results = model.solve()
    assert results.cases["main"].probes["tip"].u[0] == pytest.approx(STRETCHED, rel=1e-6)
    assert "coincident" not in str(results.warnings)
    assert [text.split(",")[0] for text in results.repairs] == [
        "Merged 2 nodes with others at the same position",
        "Renumbered 1 clockwise cell of 2 to run anticlockwise.",
    ]
    with pytest.raises(MechanismError, match="merge_nodes = true"):
        model.replace(merge_nodes=False).solve()


def test_sets_of_nodes_and_the_sense_of_cells_are_kept():
    mesh = merge_nodes(two_squares())
    assert mesh.node_numbers.tolist() == [10, 20, 30, 40, 60, 70]
    assert mesh.node_numbers[mesh.as_given("quad")[1]].tolist() == [30, 70, 60, 20]
    model = pulled(mesh).replace(loads=[tf.Load(on="STOSS Ü", force=(1000, 0))])
    assert model.solve().cases["main"].probes["tip"].u[0] == pytest.approx(STRETCHED / 2)


def test_export_and_batch_keep_the_request(tmp_path):
    pulled(two_squares(), merge_nodes=True).export(tmp_path)
    assert tf.read_model(tmp_path / "model.toml").solve().cases["main"].probes["tip"].u[0] == pytest.approx(STRETCHED)
    name = "cases.main.probes.tip.u.1"
    table = batch.run(tmp_path / "model.toml", [{"materials.steel.E": 500}], results=[name], jobs=1)
    assert table[name][0] == pytest.approx(2 * STRETCHED)


def test_a_gap_and_the_nodes_of_tiny_cells_are_not_merged():
    assert merge_nodes(two_squares(0.01)).repairs[-1] == "Merged no nodes, since none coincide."
    mesh = build_mesh([(0, 0), (1e-5, 0), (1000, 0)], {"line": [[0, 1], [1, 2]]}, {})
    assert not mesh.warnings
    assert len(merge_nodes(mesh).points) == 3


def test_a_tie_or_spring_between_merged_sides_is_refused():
    between = ("side", "Stoß ü")
    for link in ({"ties": [tf.Tie(between=between)]}, {"springs": [tf.Spring(between=between, ux=1, per="length")]}):
        with pytest.raises(InputError, match="joined there already"):
            pulled(two_squares(), merge_nodes=True, **link).solve()


def test_parts_that_overlap_are_refused():
    mesh = build_mesh(np.vstack([SQUARE, SQUARE * [0.5, 1]]), {"quad": [[0, 1, 2, 3], [4, 5, 6, 7]]}, {})
    with pytest.raises(InputError, match=r"merge_nodes: .*overlap"):
        pulled(mesh, merge_nodes=True).solve()
