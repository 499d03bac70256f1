"""Diffusion in solids against Fourier series, and the stresses that it causes."""

import numpy as np
import pytest

import timberfem as tf
from tests.meshes.solid_meshes import VOLUME_TYPES, box
from tests.model.analyses.test_moisture_analysis import HELD, left_over
from tests.space import MATERIALS, block
from tests.support import nodal_fields
from timberfem.meshes.cell_types import CELL_TYPES

SPRUCE = tf.Solid(material="spruce", grain=(1, 0, 0))


def model(mesh, surfaces, at=None, parts=None, **analysis):
    options = {"days": 60, "times": [60], "initial_moisture": 12, "diffusivity": 18, "along_grain": 9} | analysis
    given = {
        "mesh": mesh,
        "materials": MATERIALS,
        "sections": [SPRUCE],
        "probes": [{"name": "p", "at": at}] if at else [],
    }
    return tf.Model.parse(given | {"analysis": {"type": "moisture", "surfaces": surfaces} | options} | (parts or {}))


@pytest.mark.parametrize("cells", VOLUME_TYPES)
def test_a_brick_dries_as_the_product_of_three_slabs(cells):
    """An eighth of it, with nine times the diffusivity along the grain."""
    count = 4 if CELL_TYPES[cells].order == 2 else 12
    mesh, surfaces = box(cells, (count,) * 3, (210, 70, 80), 0.1), [HELD | {"on": {axis: 0}} for axis in "xyz"]
    last = model(mesh, surfaces, (140, 45, 60), tolerance=0.01).solve().moisture
    slabs = (420, 9 * 1080, 140), (140, 1080, 45), (160, 1080, 60)
    assert last.probes.p == pytest.approx(6 + 6 * np.prod([left_over(*slab) for slab in slabs]), abs=0.02)
    assert last.mean == pytest.approx(6 + 6 * np.prod([left_over(*slab[:2]) for slab in slabs]), abs=0.01)


def test_faces_by_group_and_by_default():
    mesh = block("hexahedron20", 100, 80, 60, 15)
    groups = model(mesh, [HELD | {"on": ["top", "bottom"]}], days=10, times=None).solve().moisture
    assert groups.mean == pytest.approx(6 + 6 * left_over(60, 180), abs=0.01)
    whole = model(mesh, [HELD], days=10, times=None, along_grain=1).solve().moisture
    assert whole.mean == pytest.approx(6 + 6 * left_over(60, 180) * left_over(80, 180) * left_over(100, 180), abs=0.02)


def test_a_drying_slab_that_is_held_has_the_stress_of_its_profile(tmp_path):
    """With no Poisson effect, the stress is E90 shrinkage_90 times the local loss of moisture."""
    mesh = box("hexahedron27", (1, 1, 10), (20, 20, 70))
    supports = [{"on": {"x": 0}, "ux": 0}, {"on": {"y": 0}, "uy": 0}, {"on": {"z": 70}, "uz": 0}]
    parts = {"supports": [*supports, {"on": {"y": 20}, "name": "far", "uy": 0}]}
    results = model(mesh, [HELD | {"on": {"z": 0}}], (10, 10, 28), parts).solve()
    drop = 6 - 6 * left_over(140, 1080, 28)
    assert results.cases.main.probes.p.stress.yy == pytest.approx(370 * 0.0025 * drop, rel=3e-3)
    force = 370 * 0.0025 * (6 - 6 * left_over(140, 1080)) * 20 * 70
    assert results.cases.main.reactions.far.force[1] == pytest.approx(force, rel=1e-3)
    fields = nodal_fields(results, tmp_path)
    assert [fields["moisture"].min(), fields["moisture"].max()] == pytest.approx(
        [6, 6 + 6 * left_over(140, 1080, 70)], abs=0.01
    )


def test_a_shell_on_a_solid_is_tight_and_keeps_its_size(tmp_path):
    sections = [SPRUCE.replace(on="body"), tf.Shell(on="top", material="spruce", thickness=2)]
    parts = {"sections": sections, "supports": [{"on": "left", "ux": 0, "uy": 0, "uz": 0}]}
    mesh = block("hexahedron20", 100, 80, 60, 30)
    results = model(mesh, [HELD | {"on": "bottom"}], (50, 40, 60), parts).solve()
    assert results.moisture.probes.p == pytest.approx(6 + 6 * left_over(120, 1080, 60), abs=0.05)
    assert results.cases.main.probe(at=(50, 40, 60), section="top").forces.n_y < 0
    assert np.isnan(nodal_fields(results, tmp_path)["moisture"]).sum() == np.isclose(mesh.points[:, 2], 60).sum()


def test_doubtful_and_bad_surfaces():
    mesh = block("hexahedron20", 100, 80, 60, 30)
    plain = {
        "type": "moisture",
        "days": 60,
        "initial_moisture": 12,
        "surfaces": [HELD | {"on": {"z": 0, "x": [0, 70]}}],
    }
    warnings = " ".join(model(mesh, []).replace(analysis=plain).solve().warnings)
    assert "analysis.along_grain" in warnings
    assert "only a part of" in warnings
    for surfaces, message in (
        ([HELD | {"on": "body"}], "give the faces that are open"),
        ([HELD | {"on": {"x": 0, "y": 0}}], "selects no face"),
        ([HELD, HELD | {"on": "top"}], r"shares the face from .* with surfaces\[1\]"),
    ):
        with pytest.raises(tf.InputError, match=message):
            model(mesh, surfaces).solve()
