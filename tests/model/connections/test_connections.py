"""Ties, springs and joints."""

import numpy as np
import pytest

import timberfem as tf
from tests.support import (
    CELLS,
    QUADRATIC,
    TURNED,
    formula,
    joined,
    linear_field,
    mapped,
    nodal_fields,
    plane_components,
    plane_model,
    quarter_ring,
    rectangle,
    renumbered,
    rotation,
    strain_of,
    turned,
    unstructured,
)

STRESS = np.array([[2.0, 0.7], [0.7, -0.4]])
NORMALS = {"left": (-1, 0), "right": (1, 0), "bottom": (0, -1), "top": (0, 1)}
STIFF = tf.Material(E=1e9, nu=0)


def stacked(lower, upper, shift=0, nx=3):
    above = mapped(rectangle(upper, nx, 2, jitter=0.2), lambda x, y: (x + shift, y + 200))
    return joined(False, a=rectangle(lower, 5, 2, jitter=0.2), b=above)


@pytest.mark.parametrize(
    ("lower", "upper"), [*zip(CELLS, CELLS, strict=True), ("quad", "quad9"), ("triangle6", "quad")]
)
@pytest.mark.parametrize("nx", [3, 5])
def test_a_tie_passes_the_patch_test(lower, upper, nx):
    axes = rotation(25)
    sides = [(f"{part}.{side}", normal) for part in "ab" for side, normal in NORMALS.items()]
    loads = [
        tf.Load(on=on, traction=tuple(axes @ STRESS @ normal))
        for on, normal in sides
        if on not in ("a.top", "b.bottom")
    ]
    supports = [tf.Support(at=(0, 0), ux=0, uy=0), tf.Support(at=tuple(400 * axes[:, 0]), uy=0)]
    ties = [tf.Tie(name="glue", between=("a.top", "b.bottom"))]
    mesh = turned(stacked(lower, upper, nx=nx), 25)
    case = plane_model(mesh, grain=25, ties=ties, supports=supports, loads=loads).solve().cases.main
    for point in ((5, 195), (170, 205), (390, 201)):
        assert list(case.probe(at=tuple(axes @ point)).grain_stress.values()) == pytest.approx([2, -0.4, 0.7])
    assert case.ties.glue.force[:2] == pytest.approx(axes @ STRESS[1] * 4e4)


def test_a_tie_along_arcs_that_do_not_match():
    """Lamé's thick ring under inner pressure."""
    mesh = joined(False, a=quarter_ring("quad9", 11, 4, 100, 150), b=quarter_ring("triangle6", 8, 4, 150, 200))
    supports = [tf.Support(on={"x": 0}, ux=0), tf.Support(on={"y": 0}, uy=0)]
    parts = {"ties": [tf.Tie(between=("a.top", "b.bottom"))], "loads": [tf.Load(on="a.bottom", pressure=3)]}
    case = plane_model(mesh, tf.Material(E=1000, nu=0), supports=supports, **parts).solve().cases.main
    assert case.probe(at=(120, 120)).u[0] == pytest.approx(120 * (1 + 200**2 / (2 * 120**2)) / 1000, rel=1e-3)


@pytest.mark.parametrize(
    ("shift", "between", "message"),
    [(80, ("a.top", "b.bottom"), "overlap only in part"), (0, ({"y": 200}, {"y": 200}), "a group of its own")],
)
def test_places_that_would_be_paired_wrongly_are_refused(shift, between, message):
    model = plane_model(stacked("quad", "quad", shift, nx=5), ties=[tf.Tie(between=between)])
    with pytest.raises(tf.InputError, match=message):
        model.solve()


def test_a_tie_over_a_distance_gets_a_warning():
    parts = {"supports": [tf.Support(on="a.bottom", ux=0, uy=0)], "loads": [tf.Load(on="b.top", force=(1e3, 0))]}
    results = plane_model(stacked("quad", "quad", nx=5), ties=[tf.Tie(between=("a.top", "b.top"))], **parts).solve()
    assert any("joins points that lie apart" in warning for warning in results.warnings)


@pytest.mark.parametrize(("per", "modulus"), [("length", 50), ("area", 0.5), ("total", 2e4)])
@pytest.mark.parametrize("cells", CELLS)
def test_a_bed_gives_way_evenly(cells, per, modulus):
    springs = [tf.Spring(on="bottom", per=per, ux=modulus, uy=modulus, axes=40)]
    mesh, loads = turned(rectangle(cells, jitter=0.2), 40), [tf.Load(on="top", pressure=1)]
    case = plane_model(mesh, tf.Material(E=500, nu=0), springs=springs, loads=loads).solve().cases.main
    axes = rotation(40)
    assert case.probe(at=tuple(axes @ (130, 100))).u[:2] == pytest.approx(-(2 + 100 / 500) * axes[:, 1])
    assert case.reactions.bottom.force[:2] == pytest.approx(4e4 * axes[:, 1])
    assert case.springs.bottom.uy.stretch_min == pytest.approx(-2)


def test_a_stiff_block_tilts_on_a_bed_that_varies():
    springs = [tf.Spring(on="bottom", per="length", ux=10, uy=formula("x / 10"))]
    case = (
        plane_model(rectangle(), STIFF, springs=springs, loads=[tf.Load(on="top", force=(0, -1e3))]).solve().cases.main
    )
    stiffness = np.array([[400**2 / 2, 400**3 / 3], [400**3 / 3, 400**4 / 4]]) / 10
    sinking, tilt = np.linalg.solve(stiffness, [-1e3, -2e5])
    assert case.probe(at=(300, 0)).u[1] == pytest.approx(sinking + 300 * tilt, rel=1e-4)


def test_springs_at_a_rigid_point():
    parts = {
        "rigid": [tf.Rigid(name="foot", on="left", at=(0, 100))],
        "springs": [tf.Spring(on="foot", ux="2 kN/mm", uy=500, rz=1e8)],
        "loads": [tf.Load(on="right", force=(100, 50))],
    }
    probe = plane_model(rectangle(), **parts).solve().cases.main.probe(on="foot")
    assert (*probe.u[:2], probe.rotation[2]) == pytest.approx((0.05, 0.1, 2e-4))


@pytest.mark.parametrize("between", [("a.top", "b.bottom"), ("b.bottom", "a.top")])
@pytest.mark.parametrize("nx", [3, 5])
def test_springs_between_two_edges(between, nx):
    springs = [tf.Spring(name="pad", between=between, per="area", ux=1, uy=0.25)]
    parts = {"supports": [tf.Support(on="a.bottom", ux=0, uy=0)], "loads": [tf.Load(on="b.top", traction=(0, 1))]}
    case = (
        plane_model(stacked("quad9", "triangle6", nx=nx), tf.Material(E=400, nu=0), springs=springs, **parts)
        .solve()
        .cases.main
    )
    sign = 1 if between[0] == "a.top" else -1
    assert case.probe(at=(70, 400)).u[1] == pytest.approx(5)
    assert (case.springs.pad.force[1], case.springs.pad.uy.stretch_max) == pytest.approx((sign * 4e4, sign * 4))


@pytest.mark.parametrize("cells", ["quad", ("quad", "quad9")])
def test_a_bed_along_a_line_gives_the_mean_of_each_cell(cells):
    """The body is tilted as a whole, so the stretch is x / 100."""
    bed = tf.Spring(name="bed", on="bottom", per="length", uy={"formula": "3 * x"})
    tilted = tf.Support(on="body", ux={"formula": "-y / 100"}, uy={"formula": "x / 100"})
    along = plane_model(rectangle(cells), springs=[bed], supports=[tilted]).solve().cases.main.springs.bed.uy.along
    x = np.array([50, 150, 250, 350])
    assert np.array(along.at) == pytest.approx(np.outer(x, [1, 0, 0]))
    assert (*along.length, *along.stretch) == pytest.approx((*[100] * 4, *x / 100))
    assert along.intensity == pytest.approx(0.03 * (x**2 + 100**2 / 12))


def split(cells, nx=4, ny=2, length=400, depth=200, height=100, **keys):
    return rectangle(cells, nx, ny, length, depth, curves={"joint": lambda x, y: np.isclose(y, height)}, **keys)


def joint(slip, opening, **keys):
    return [tf.Joint(name="joint", on="joint", slip_stiffness=slip, opening_stiffness=opening, **keys)]


@pytest.mark.parametrize(("slip", "opening"), [(35, 80), ("rigid", 80), (35, "rigid"), ("rigid", "rigid")])
@pytest.mark.parametrize(("cells", "degrees"), TURNED)
def test_a_joint_passes_the_patch_test(cells, degrees, slip, opening, tmp_path):
    axes = rotation(degrees)
    loads = [tf.Load(on=side, traction=tuple(axes @ STRESS @ normal)) for side, normal in NORMALS.items()]
    supports = [tf.Support(at=(0, 0), ux=0, uy=0), tf.Support(at=tuple(400 * axes[:, 0]), uy=0, axes=degrees)]
    mesh = renumbered(turned(split(cells), degrees), seed=3)
    results = plane_model(mesh, grain=degrees, joints=joint(slip, opening), supports=supports, loads=loads).solve()
    expected = {
        "slip_max": 0 if slip == "rigid" else 2,
        **dict.fromkeys(("opening_max", "opening_min"), 0 if opening == "rigid" else -0.5),
        "shear_flow_max": 70,
        "shear_force": 28e3,
        "normal_force": -16e3,
        "length": 400,
    }
    assert results.cases.main.joints.joint.to_dict() == pytest.approx(expected, abs=1e-6)
    fields = nodal_fields(results, tmp_path)
    assert (np.nanmax(fields["shear_flow"]), np.nanmin(fields["normal_flow"])) == pytest.approx((70, -40))


def test_a_rigid_motion_does_not_open_a_curved_joint():
    mesh = mapped(split("quad9"), lambda x, y: (x, y + 40 * np.sin(x / 150)))
    supports = [tf.Support(on="bottom", **linear_field([[0, -0.01], [0.01, 0]], (3, 4)))]
    found = plane_model(mesh, joints=joint(35, 80), supports=supports).solve().cases.main.joints.joint
    assert (found.slip_max, found.opening_max, found.opening_min) == pytest.approx((0, 0, 0), abs=1e-9)


@pytest.mark.parametrize("cells", CELLS)
def test_a_rigid_joint_inside_a_body_changes_nothing(cells):
    outline = [(0, 0, "bottom"), (400, 0, "right"), (400, 200, "top"), (0, 200, "left")]
    mesh = unstructured(cells, outline, {"joint": [(60, 50), (200, 120), (330, 100)]})
    supports = [tf.Support(on=list(NORMALS), **linear_field(strain_of(STRESS)))]
    case = plane_model(mesh, joints=joint("rigid", "rigid"), supports=supports).solve().cases.main
    assert plane_components(case.probe(at=(200, 125)).stress) == pytest.approx([2, -0.4, 0.7])


@pytest.mark.parametrize("cells", ["quad", "quad9"])
def test_a_clamp_adds_nothing_to_the_shear_flow_in_a_rigid_joint(cells):
    parts = {"supports": [tf.Support(on="left", ux=0, uy=0)], "loads": [tf.Load(on="right", force=(0, -1e3))]}
    mesh, timber = split(cells, 20, 4, 2000, height=50), tf.Material(E0=12600, E90=420, G=780, nu=0)
    found = plane_model(mesh, timber, joints=joint("rigid", "rigid"), **parts).solve().cases.main
    flow = 1.5 * 1e3 / 200 * 0.75
    assert found.joints.joint.shear_flow_max == pytest.approx(flow, rel=0.1)  # the ends are disturbed
    assert found.joints.joint.shear_force == pytest.approx(-2000 * flow, rel=0.01)


@pytest.mark.parametrize("cells", CELLS)
def test_zones_may_end_within_an_edge(cells):
    zones = [{"on": {"x": (0, 130)}, "slip_stiffness": 100}, {"on": {"x": (110, 170)}, "slip_stiffness": formula("x")}]
    parts = {"supports": [tf.Support(on="bottom", ux=0, uy=0)], "loads": [tf.Load(on="top", force=(1e3, 0))]}
    mesh = renumbered(split(cells), seed=1)
    found = plane_model(mesh, STIFF, joints=joint(10, "rigid", zones=zones), **parts).solve().cases.main.joints.joint
    assert found.slip_max == pytest.approx(1e3 / (110 * 100 + 60 * 140 + 230 * 10), rel=1e-5)


@pytest.mark.parametrize("cells", QUADRATIC)
def test_a_split_beam_converges_to_the_gamma_method(cells):
    """That is exact under a sine load, for a slender beam that is stiff in shear and across the grain."""
    span, timber = 8000, tf.Material(E0=1e4, E90=1e5, G=1e6, nu=0)
    parts = {
        "supports": [tf.Support(on=["left", "right"], uy=0), tf.Support(at=(span / 2, 0), ux=0)],
        "loads": [tf.Load(on="top", line_load=(0, formula(f"-sin(pi * x / {span})")))],
    }
    wave, gamma = span / np.pi, 1 / (1 + (np.pi / span) ** 2 * 5e7 / 10)
    exact = wave**4 / (1e4 * 2e8 / 12 + gamma * 5e7 * 100**2)
    models = (plane_model(split(cells, nx, 2, span), timber, joints=joint(10, "rigid"), **parts) for nx in (10, 40))
    coarse, fine = (abs(model.solve().cases.main.probe(at=(span / 2, 0)).u[1] / exact + 1) for model in models)
    assert fine < min(1e-3, coarse / 10)


def test_every_connection_survives_export(tmp_path):
    model = tf.Model(
        mesh=joined(False, a=split("quad9"), b=mapped(rectangle(nx=3), lambda x, y: (x, y + 200))),
        materials={"timber": tf.Material(grade="GL24h")},
        sections=[
            tf.PlaneStress(material="timber", thickness=100, reinforcement=[{"EA": 1e7, "angle": 45, "spacing": 100}]),
            tf.Beam(on="b.top", EA=1e8, EI=1e10, GA="rigid", offset=(0, 20), hinges=[{"at": (200, 400)}]),
        ],
        rods=[tf.Rod(name="rod", start=(30, 20), end=(300, 380), EA=1e7, bond=500, prestress=1e3, anchored=True)],
        joints=[
            joint(10, "rigid", zones=[{"on": {"x": (0, 100)}, "slip_stiffness": formula("x")}])[0].replace(on="a.joint")
        ],
        ties=[tf.Tie(between=("a.top", "b.bottom"), components=["ux", "uy"])],
        springs=[tf.Spring(on="a.bottom", per="area", ux=1, uy=formula("1 + x / 400"))],
        loads=[tf.Load(on="b.top", line_load=(1, -5))],
        lines=[tf.Line(name="line", start=(10, 0), end=(10, 400), points=5)],
        cuts=[tf.Cut(name="cut", start=(0, 300), end=(400, 300))],
        service_class=2,
        cases={"main": {"duration": "medium"}},
        utilisation=tf.Utilisation(criteria=["din", "tsai_wu"], averaging_length=50),
    )
    model.export(tmp_path)
    results, again = model.solve(), tf.read_model(tmp_path / "model.toml").solve()
    assert again.cases.to_dict() == results.cases.to_dict()
    again.write(tmp_path / "out")
    assert all(word in str(again) for word in ("joint joint", "tie 1", "cut cut", "line line", "din, design"))
