"""Nodal stresses and probes."""

import numpy as np
import pytest

import timberfem as tf
from tests.support import (
    CELLS,
    QUADRATIC,
    STEEL,
    TIMBER,
    joined,
    linear_field,
    mapped,
    nodal_fields,
    plane_components,
    plane_model,
    quarter_ring,
    rectangle,
)

CLAMP = tf.Support(on="left", ux=0, uy=0)
LAYERS = {"lower": lambda x, y: y < 100, "upper": lambda x, y: y > 100}


def two_layers(cells, **upper):
    """Stretched by 0.001, each layer free to contract."""
    return tf.Model(
        mesh=rectangle(cells, 4, 4, regions=LAYERS),
        materials={"timber": TIMBER, "steel": STEEL},
        sections=[
            tf.PlaneStress(on="lower", material="timber", thickness=100),
            tf.PlaneStress(**{"on": "upper", "material": "timber", "thickness": 100} | upper),
        ],
        supports=[tf.Support(on="left", ux=0), tf.Support(on="bottom", uy=0), tf.Support(on="right", ux=0.4)],
        probes=[tf.Probe(name="joint", at=(150, 100))],
    )


@pytest.mark.parametrize("cells", [*CELLS, CELLS], ids=str)
@pytest.mark.parametrize(("upper", "stress"), [({"material": "steel", "thickness": 8}, 210), ({"grain": 90}, 0.51)])
def test_stress_is_not_averaged_across_sections(cells, upper, stress, tmp_path):
    results = two_layers(cells, **upper).solve()
    sides = {side.section: side.stress.xx for side in results.cases.main.probes.joint.sides}
    assert sides == pytest.approx({"lower": 11.5, "upper": stress})
    assert results.cases.main.probe(at=(200, 100), section="upper").stress.xx == pytest.approx(stress)
    assert any("stress jumps" in warning for warning in results.warnings)
    assert set(nodal_fields(results, tmp_path)["stress"][:, 0].round(7)) == {11.5, stress}


@pytest.mark.parametrize("cells", [*CELLS, ("triangle", "quad"), QUADRATIC], ids=str)
def test_probes_agree_with_the_result_file(cells, tmp_path):
    mesh = rectangle(cells, 6, 4, jitter=0.2)
    results = plane_model(
        mesh, grain={"centre": (200, -400)}, supports=[CLAMP], loads=[tf.Load(on="top", pressure=1)]
    ).solve()
    fields = nodal_fields(results, tmp_path)
    for node in np.random.default_rng(5).choice(len(fields["x"]), 12, replace=False):
        probe = results.cases.main.probe(at=(fields["x"][node], fields["y"][node]))
        assert probe.u == pytest.approx(fields["displacement"][node], abs=1e-9)
        assert plane_components(probe.stress) == pytest.approx(fields["stress"][node, [0, 1, 3]], abs=1e-8)
        assert probe.grain_stress.sigma_90 == pytest.approx(fields["sigma_90"][node], abs=1e-8)


@pytest.mark.parametrize("cells", QUADRATIC)
def test_probes_anywhere_in_curved_cells(cells):
    gradient = np.array([[1e-3, 2e-3], [-3e-3, 5e-4]])
    support = tf.Support(on="boundary", **linear_field(gradient))
    case = plane_model(quarter_ring(cells, 3, 2, 100, 200), supports=[support]).solve().cases.main
    for radius, angle in [(199.5, 0.26), (100.5, 0.4), (133, 1.0), (200, 0.13), (100, 0.13), (200, np.pi / 2)]:
        point = radius * np.array([np.cos(angle), np.sin(angle)])
        assert case.probe(at=tuple(point)).u[:2] == pytest.approx(
            gradient @ point, rel=1e-3 if radius % 100 == 0 else 1e-9
        )
    for point in [(97 * np.cos(0.26), 97 * np.sin(0.26)), (0, 0), (150, -2)]:
        with pytest.raises(tf.InputError, match="outside the body"):
            case.probe(at=point)


@pytest.mark.parametrize(("cells", "count"), [("triangle6", 8), ("quad", 16), ("quad8", 8), ("quad9", 8)])
def test_stresses_of_a_cantilever(cells, count):
    model = plane_model(
        rectangle(cells, 40, count, 2000, 200), supports=[CLAMP], loads=[tf.Load(on="right", force=(0, -1e4))]
    )
    case = model.solve().cases.main
    assert case.probe(at=(1000, 200)).stress.xx == pytest.approx(1e7 / (100 * 200**2 / 6), rel=0.005)
    assert case.probe(at=(1010, 100)).stress.xy == pytest.approx(-1.5e4 / 20000, rel=0.02)


@pytest.mark.parametrize("cells", ["triangle", "quad9"])
def test_stress_stays_finite_in_the_pith(cells, tmp_path):
    model = plane_model(
        rectangle(cells), grain={"centre": (200, 100)}, supports=[CLAMP], loads=[tf.Load(on="right", pressure=1)]
    )
    assert np.isfinite(nodal_fields(model.solve(), tmp_path)["stress"]).all()


def test_probes_at_singular_points_say_so():
    parts = {"stem": rectangle(nx=8, ny=4), "arm": mapped(rectangle(nx=4, ny=4, length=200), lambda x, y: (x, y + 200))}
    points = {"corner": (200, 200), "load": (400, 0), "clamp": (0, 0), "smooth": (100, 100)}
    model = plane_model(
        joined(**parts),
        supports=[tf.Support(on={"x": 0}, ux=0, uy=0)],
        loads=[tf.Load(at=(400, 0), force=(0, -100))],
        probes=[tf.Probe(name=name, at=point) for name, point in points.items()],
    )
    results = model.solve()
    assert [name for name, probe in results.cases.main.probes.items() if "singularity" not in probe] == ["smooth"]
    assert sum("depends on the mesh" in warning for warning in results.warnings) == 3


def test_a_kink_in_the_grain_is_not_smoothed_over_in_silence():
    gable = mapped(rectangle("quad9", 8, 4), lambda x, y: (x, y + 0.6 * (200 - abs(x - 200))))
    model = plane_model(
        gable,
        tf.Material(E0=1000, E90=1000, G=400, nu=0.25),
        grain={"along": "top"},
        supports=[tf.Support(on="boundary", **linear_field([[1e-3, 0], [0, -2.5e-4]]))],
        probes=[tf.Probe(name="apex", at=(200, 220))],
    )
    results = model.solve()
    is_exact = plane_components(results.cases.main.probes.apex.stress) == pytest.approx([1, 0, 0], abs=1e-6)
    assert is_exact or any("grain" in warning for warning in results.warnings)
