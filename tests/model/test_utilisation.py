"""Utilisation of models, against the criteria worked out for known stresses."""

import numpy as np
import pytest

import timberfem as tf
from tests.support import TURNED, formula, nodal_fields, plane_model, rectangle, rotation, turned, unstructured
from timberfem.design import criteria

STRENGTHS = {"f_t0": 20, "f_c0": 25, "f_t90": 0.5, "f_c90": 2.5, "f_v": 3.5}
TIMBER = tf.Material(E0=11500, E90=300, G=650, nu=0, **STRENGTHS)
GL24H = tf.Material(grade="GL24h")
NORMALS = {"left": (-1, 0), "right": (1, 0), "bottom": (0, -1), "top": (0, 1)}
HELD = [tf.Support(at=(0, 0), ux=0, uy=0), tf.Support(at=(400, 0), uy=0)]


def uniform(sigma_0, sigma_90, tau, degrees=0, case="main"):
    stress = rotation(degrees) @ [[sigma_0, tau], [tau, sigma_90]]
    return [tf.Load(on=side, traction=tuple(stress @ normal), case=case) for side, normal in NORMALS.items()]


@pytest.mark.parametrize(("sigma_0", "sigma_90", "tau"), [(6, 0.15, 0.9), (-9, -0.5, -1.5)])
@pytest.mark.parametrize(("cells", "degrees"), TURNED)
def test_every_criterion_under_uniform_stress(cells, degrees, sigma_0, sigma_90, tau, tmp_path):
    shear = {"sigma_90": sigma_90, "tau": tau, "f_v": 3.5 * 0.67}
    tension, every = shear | {"f_t90": 0.5 * 1.4}, STRENGTHS | shear | {"f_t90": 0.5 * 1.4, "sigma_0": sigma_0}
    exact = {
        "en": criteria.en(**tension),
        "din": criteria.din(**tension),
        "sia": criteria.sia(**tension, f_c90=2.5),
        "regression": criteria.regression(**shear),
        "norris": criteria.norris(**every),
        "tsai_wu": criteria.tsai_wu(**every, interaction=-0.5),
    }
    options = tf.Utilisation(criteria=list(exact), tension_factor=1.4, k_cr=0.67, interaction=-0.5, averaging_length=80)
    supports = [HELD[0], tf.Support(at=tuple(400 * rotation(degrees)[:, 0]), uy=0, axes=degrees)]
    parts = {"supports": supports, "loads": uniform(sigma_0, sigma_90, tau, degrees), "utilisation": options}
    results = plane_model(
        turned(rectangle(cells, jitter=0.2), degrees), TIMBER, grain=degrees, strength_basis="mean", **parts
    ).solve()
    fields, case = nodal_fields(results, tmp_path), results.cases.main
    probe = case.probe(at=tuple(rotation(degrees) @ (130, 70)))
    for name, verdict in exact.items():
        peak = case.utilisation[name]
        assert (peak.value, peak.mean.value, probe.utilisation[name]) == pytest.approx([verdict.utilisation] * 3)
        assert peak.left_side == pytest.approx(verdict.left_side)
        assert fields[f"utilisation_{name}"] == pytest.approx(verdict.utilisation)


def test_a_history_of_tables_is_judged_if_its_cases_are_alike():
    loads = [tf.Load(on="right", traction=(0.5, 0), case=case) for case in "ab"]
    parts = {"supports": [tf.Support(on="left", ux=0), tf.Support(at=(0, 0), uy=0)], "loads": loads, "grain": 90}
    parts |= {"analysis": {"type": "nonlinear", "history": [{"a": 0.2, "b": 0.3}], "step": 1}, "service_class": 1}
    model = plane_model(rectangle("quad"), tf.Material(grade="GL24h"), utilisation={"k_cr": 0.67}, **parts)
    results = model.replace(cases={"a": {"k_mod": 0.8}, "b": {"k_mod": 0.8}}).solve()
    assert results.cases.history.utilisation.en.value == pytest.approx(0.25 / (0.5 * 0.8 / 1.25))
    assert "utilisation.k_cr" not in results.assumed
    results = model.replace(cases={"a": {"k_mod": 0.8}, "b": {"k_mod": 0.6}}, utilisation=None).solve()
    assert "utilisation" not in results.cases.history
    assert any("has no utilisation" in warning for warning in results.warnings)
    assert results.assumed["utilisation.k_cr"].value == 1


def test_a_combination_is_judged_anew_with_its_shortest_load():
    model = plane_model(
        rectangle(),
        GL24H,
        supports=HELD,
        loads=uniform(0, 0.1, 0.5, case="dead") + uniform(0, -0.3, 0.6, case="snow"),
        combinations={"ultimate": {"dead": 1.35, "snow": 1.5}, "no snow": {"dead": 1.35, "snow": 0}},
        service_class=1,
        cases={"dead": {"duration": "permanent"}, "snow": {"duration": "short"}},
    )
    cases = model.solve().cases
    assert cases.ultimate.utilisation.en.value == pytest.approx((1.35 * 0.5 + 1.5 * 0.6) / (3.5 * 0.9 / 1.25))
    assert cases["no snow"].utilisation.en.value == pytest.approx(1.35 * (0.1 / 0.5 + 0.5 / 3.5) * 1.25 / 0.6)
    assert (cases.ultimate.utilisation.en.component, cases.dead.utilisation.en.component) == ("tau", "sigma_90")
    german = model.replace(utilisation=tf.Utilisation(annex="DE")).solve().cases
    assert german.dead.utilisation.en.value == pytest.approx((0.1 / 0.5 + 0.5 / 3.5) * 1.3 / 0.6)
    plain = model.replace(strength_basis="characteristic").solve().cases
    assert plain.dead.utilisation.en.value == pytest.approx(0.1 / 0.5 + 0.5 / 3.5)


@pytest.mark.parametrize(
    ("material", "keys", "message"),
    [
        (GL24H, {"strength_basis": "mean"}, "strengths of a grade are characteristic"),
        (GL24H, {"strength_basis": "design", "cases": {"main": {"duration": "short"}}}, "needs service_class"),
        (GL24H, {"service_class": 1}, "duration"),
        (TIMBER, {"service_class": 1, "cases": {"main": {"duration": "short"}}}, "product"),
        (tf.Material(E0=11500, E90=300, G=650), {"strength_basis": "mean"}, "f_v"),
    ],
)
def test_what_a_basis_lacks_is_named(material, keys, message):
    with pytest.raises(tf.InputError, match=message):
        plane_model(rectangle(), material, supports=HELD, loads=uniform(1, 0, 0), **keys).solve()


@pytest.mark.parametrize("length", [60, 250])
def test_the_mean_over_a_length(length):
    """The stress across the grain rises linearly along it, so the worst stretch lies at the end."""
    loads = [tf.Load(on=side, pressure=formula("-x / 1000")) for side in ("top", "bottom")]
    options = tf.Utilisation(criteria=["en"], averaging_length=length)
    peak = (
        plane_model(rectangle(nx=8), TIMBER, supports=HELD, loads=loads, utilisation=options)
        .solve()
        .cases.main.utilisation.en
    )
    assert (peak.value, peak.at[0]) == pytest.approx((0.8, 400))
    assert (peak.mean.value, peak.mean.at[0]) == pytest.approx(((400 - length / 2) / 500, 400 - length / 2))


def test_a_peak_at_a_crack_tip_is_flagged_and_its_mean_is_that_of_westergaard():
    """Over a length d ahead of a crack 2 a long in a large plate, the mean is sigma sqrt(1 + 2 a / d)."""
    outline = [(-6000, -2000, "bottom"), (6000, -2000, "right"), (6000, 2000, "top"), (-6000, 2000, "left")]
    mesh = unstructured(
        "triangle6", outline, {"crack": [(-100, 0), (100, 0)]}, lambda x, y: 1 + 0.3 * np.hypot(abs(x) - 100, y)
    )
    results = plane_model(
        mesh,
        TIMBER.replace(GIc=0.3),
        cracks=[tf.Crack(name="crack", on="crack")],
        supports=[tf.Support(at=(-6000, -2000), ux=0, uy=0), tf.Support(at=(6000, -2000), uy=0)],
        loads=uniform(0, 0.1, 0)[2:],
        utilisation=tf.Utilisation(criteria=["en"], averaging_length=100),
    ).solve()
    peak = results.cases.main.utilisation.en
    assert "crack tip" in peak.singularity
    assert any("depends on the mesh" in warning for warning in results.warnings)
    assert peak.mean.value == pytest.approx(0.1 * 3**0.5 / 0.5, rel=0.02)
    assert peak.elsewhere.value < peak.value


def test_what_is_not_checked_is_listed():
    rods = [tf.Rod(name="screw", start=(200, 20), end=(200, 180), EA=1e7, bond=500)]
    model = plane_model(rectangle(), TIMBER, supports=HELD, loads=uniform(1, 0, 0), rods=rods, strength_basis="mean")
    assert list(model.solve().cases.main.utilisation.not_checked) == ["screw"]
