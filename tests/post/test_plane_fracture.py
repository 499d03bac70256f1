"""Cracks on free meshes, against closed forms and against the work of the loads."""

from functools import cache

import numpy as np
import pytest

import timberfem as tf
from tests.support import CELLS, QUADRATIC, TIMBER, plane_model, rectangle, rotation, turned, unstructured

E_I = np.sqrt(2 * 11500 * 510 / (np.sqrt(11500 / 510) + 11500 / 1300 - 0.45))  # Sih, Paris and Irwin 1965
E_II = E_I * np.sqrt(11500 / 510)
CRACK = tf.Crack(name="crack", on="crack")
TOUCHING = CRACK.replace(contact=True)
WALL = tf.Support(on="right", ux=0, uy=0)
SIDES = {"left": (-1, 0), "right": (1, 0), "bottom": (0, -1), "top": (0, 1)}


def total(crack):
    return crack.GI_mean + crack.GII_mean


@cache
def plate(cells, growth):
    """4000 x 4000, with a crack of length 20 in its middle. Cells grow in proportion to their distance from a tip."""
    outline = [(-2000, -2000, "bottom"), (2000, -2000, "right"), (2000, 2000, "top"), (-2000, 2000, "left")]
    inner = {"crack": [(-10, 0), (10, 0)]}
    return unstructured(cells, outline, inner, lambda x, y: growth * (growth / 2 + np.hypot(abs(x) - 10, y)))


def centre_crack(cells, sigma, tau, angle=0, crack=CRACK, growth=0.3, **section):
    axes = rotation(angle)
    model = plane_model(
        turned(plate(cells, growth), angle),
        grain=angle,
        supports=[
            tf.Support(at=tuple(axes @ (-2000, -2000)), ux=0, uy=0),
            tf.Support(at=tuple(axes @ (2000, -2000)), uy=0, axes=angle),
        ],
        loads=[tf.Load(on=side, traction=tuple(axes @ [[0, tau], [tau, sigma]] @ n)) for side, n in SIDES.items()],
        cracks=[crack],
        **section,
    )
    return model.solve()


@pytest.mark.parametrize("cells", CELLS)
def test_centre_crack(cells):
    """G grows in proportion to the length, so its mean is half of pi a / E. It is approached from below."""
    coarse, crack = (centre_crack(cells, 1, 1, growth=growth).cases.main.cracks.crack for growth in (0.3, 0.15))
    for key, modulus in (("GI_mean", E_I), ("GII_mean", E_II)):
        before, error = (1 - record[key] * modulus / (5 * np.pi) for record in (coarse, crack))
        assert 0 < error < min(before / 2, 0.005 if cells in QUADRATIC else 0.05)
    assert crack.load_factor == pytest.approx(np.sqrt(0.3 / total(crack)))
    assert crack.mode2_share == pytest.approx(crack.GII_mean / total(crack))
    assert (crack.state, crack.length) == ("open", pytest.approx(20))
    assert sorted(tip.at[0] for tip in crack.tips) == [-10, 10]


@pytest.mark.parametrize(("cells", "size"), [("triangle", 2), ("triangle6", 4)])
def test_a_crack_that_is_meshed_too_coarsely_gets_a_warning(cells, size):
    outline = [(-400, -400, "bottom"), (400, -400, "right"), (400, 400, "top"), (-400, 400, "left")]
    mesh = unstructured(
        cells, outline, {"crack": [(-10, 0), (10, 0)]}, lambda x, y: size + 0.3 * np.hypot(max(abs(x) - 10, 0), y)
    )
    supports = [tf.Support(on="bottom", uy=0), tf.Support(on="left", ux=0)]
    results = plane_model(mesh, supports=supports, loads=[tf.Load(on="top", pressure=-1)], cracks=[CRACK]).solve()
    error = 1 - results.cases.main.cracks.crack.GI_mean * E_I / (5 * np.pi)
    assert error < 0.05 or any("too low" in warning for warning in results.warnings)


def test_centre_crack_in_plane_strain():
    material = tf.Material(E=1000, nu=0.3, GIc=0.3)
    crack = centre_crack(
        "triangle6", 2, 1, material=material, section=tf.PlaneStrain, growth=0.15
    ).cases.main.cracks.crack
    assert (crack.GI_mean, crack.GII_mean) == pytest.approx(np.array([4, 1]) * 5 * np.pi * 0.91 / 1000, rel=0.005)


@pytest.mark.parametrize("angle", [90, -143])
def test_turning_the_model_changes_nothing(angle):
    results, level = (centre_crack("quad8", 1, -2, turn) for turn in (angle, 0))
    for key in ("GI_mean", "GII_mean", "load_factor"):
        assert results.cases.main.cracks.crack[key] == pytest.approx(level.cases.main.cracks.crack[key], rel=1e-7)
    assert results.warnings == ()


def test_a_closed_crack_only_slides():
    results = centre_crack("triangle6", -3, 1, 25, TOUCHING, growth=0.15)
    crack = results.cases.main.cracks.crack
    assert crack.state == "closed"
    assert (crack.GI_mean, crack.GII_mean) == pytest.approx((0, 5 * np.pi / E_II), rel=0.005, abs=1e-7)
    assert crack.load_factor == pytest.approx(np.sqrt(0.9 * E_II / (5 * np.pi)), rel=0.005)
    upper, lower = results.cases.main.probe(at=(0, 0)).sides
    assert np.subtract(upper.u, lower.u)[:2] @ rotation(25)[:, 1] == pytest.approx(0, abs=1e-9)
    assert upper.grain_stress.sigma_90 == pytest.approx(-3, rel=0.01)


def test_faces_that_overlap_get_a_warning():
    assert any("set contact = true" in warning for warning in centre_crack("triangle6", -3, 1).warnings)


@pytest.mark.parametrize("cells", ["triangle6", "quad", "quad9"])
def test_double_cantilever_beam(cells):
    """The mean of G = 12 P² (a + c)² / (E b² t³) (Suo, Bao, Fan and Wang 1991) from 100 to 200, as a difference."""
    outline = [(0, -20, "bottom"), (600, -20, "right"), (600, 20, "top"), (0, 20, "upper"), (0, 0, "lower")]
    inner = {"crack": [(0, 0), (100, 0)], "more": [(100, 0), (200, 0)]}
    largest = 3 if cells == "quad" else 8
    mesh = unstructured(cells, outline, inner, lambda x, y: min(0.2 + 0.3 * np.hypot(abs(x - 150) - 50, y), largest))
    loads = [tf.Load(on="upper", force=(0, 200)), tf.Load(on="lower", force=(0, -200))]
    short, long = (
        plane_model(mesh, thickness=20, supports=[WALL], loads=loads, cracks=[CRACK.replace(on=on)])
        .solve()
        .cases.main.cracks.crack
        for on in ("crack", ["crack", "more"])
    )
    c = 0.7797 * (11500 / 510) ** 0.25 * 20
    expected = 4 * 200**2 * ((200 + c) ** 3 - (100 + c) ** 3) / (11500 * 20**2 * 20**3) / 100
    assert 2 * long.GI_mean - short.GI_mean == pytest.approx(expected, rel=0.01)
    assert long.mode2_share < 1e-4


def strip(cells="quad9", **parts):
    """400 x 200, clamped on the right, with a crack of length 200 from the middle of its left edge."""
    curves = {
        "crack": lambda x, y: np.isclose(y, 100) & (x < 200),
        "branch": lambda x, y: np.isclose(x, 100) & (y > 100) & (y < 175),
        "across": lambda x, y: np.isclose(x, 100) & (y > 25) & (y < 175),
        "kink": lambda x, y: np.isclose(x, 200) & (y > 100) & (y < 150),
        "upper": lambda x, y: np.isclose(x, 0) & (y > 100),
    }
    return plane_model(rectangle(cells, 16, 8, curves=curves), **({"supports": [WALL], "cracks": [CRACK]} | parts))


@pytest.mark.parametrize("cells", ["triangle", "quad", "quad8", CELLS], ids=str)
@pytest.mark.parametrize("places", [["crack"], [["crack", "kink"]], ["crack", "branch"], ["crack", "across"]], ids=str)
def test_released_work_is_that_of_the_load(cells, places):
    cracks = [tf.Crack(name=str(number), on=place) for number, place in enumerate(places)]
    model = strip(cells, grain=10, cracks=cracks, loads=[tf.Load(at=(0, 200), force=(300, 1000))])
    uncut, cut = (variant.solve().cases.main for variant in (model.replace(cracks=()), model))
    work = np.subtract(cut.probe(at=(0, 200)).u, uncut.probe(at=(0, 200)).u) @ (300, 1000, 0) / 2
    assert sum(100 * crack.length * total(crack) for crack in cut.cracks.values()) == pytest.approx(work, rel=1e-8)


@pytest.mark.parametrize("direction", [1, -1])
def test_released_work_under_an_imposed_displacement(direction):
    model = strip(supports=[WALL, tf.Support(name="jack", at=(0, 200), uy=direction)], cracks=[TOUCHING])
    uncut, cut = (variant.solve().cases.main for variant in (model.replace(cracks=()), model))
    work = direction * (uncut.reactions.jack.force[1] - cut.reactions.jack.force[1]) / 2
    assert 100 * 200 * total(cut.cracks.crack) == pytest.approx(work, rel=1e-8)
    assert cut.balance < 1e-10


def test_pressure_in_a_crack_releases_what_tension_far_away_does():
    supports = [tf.Support(at=(400, 0), ux=0, uy=0), tf.Support(at=(400, 200), ux=0)]
    inside, outside = (
        strip(supports=supports, loads=[load]).solve().cases.main.cracks.crack
        for load in (tf.Load(on="crack", pressure=0.1), tf.Load(on=["top", "bottom"], pressure=-0.1))
    )
    assert inside.GI_mean == pytest.approx(outside.GI_mean)


@pytest.mark.parametrize("place", ["crack", {"y": 100}], ids=str)
def test_a_crack_does_not_double_a_line_load_on_its_curve(place):
    model = strip(loads=[tf.Load(on=place, line_load=(0, -1))])
    uncut, cut = (variant.solve().cases.main for variant in (model.replace(cracks=()), model))
    assert cut.reactions.right.force[1] == pytest.approx(uncut.reactions.right.force[1])


def test_a_point_support_that_pins_the_mouth_shut_gets_a_warning():
    results = strip(supports=[WALL, tf.Support(at=(0, 100), uy=0)], loads=[tf.Load(on="upper", force=(0, 1e3))]).solve()
    assert any("holds both faces" in warning and "(0, 100)" in warning for warning in results.warnings)


def test_a_combination_is_recomputed():
    loads = [tf.Load(on="upper", force=(0, 1000), case="up"), tf.Load(on="upper", force=(0, -400), case="down")]
    cases = strip(loads=loads, cracks=[TOUCHING], combinations={"both": {"up": 1, "down": 1}}).solve().cases
    assert cases.down.cracks.crack.state != "open"
    assert cases.both.cracks.crack.load_factor == pytest.approx(cases.up.cracks.crack.load_factor / 0.6)


def drying(change, *loads, **parts):
    material = TIMBER.replace(shrinkage_0=0, shrinkage_90=0.0025)
    moisture = tf.Load(on={"x": (0, 100)}, moisture_change=change)
    return strip(material=material, loads=[moisture, *loads], **parts).solve()


def test_free_strains_stay_fixed_while_the_loads_grow():
    factor = drying(-2, tf.Load(on="upper", force=(0, 1000))).cases.main.cracks.crack.load_factor
    at_failure = drying(-2, tf.Load(on="upper", force=(0, 1000 * factor))).cases.main.cracks.crack
    assert total(at_failure) == pytest.approx(0.3)


def test_a_crack_that_drying_alone_drives():
    results = drying(-20)
    assert results.cases.main.cracks.crack.load_factor == 0
    assert any("free strains" in warning for warning in results.warnings)


def test_the_load_factor_is_the_first_failure_though_more_load_would_close_the_crack():
    def loaded(factor):
        loads = [
            tf.Load(on=side, traction=(sign * 6.4 * factor, -sign * 1.6 * factor))
            for side, sign in (("top", 1), ("bottom", -1))
        ]
        return drying(-4, *loads, cracks=[TOUCHING]).cases.main.cracks.crack

    crack = loaded(1)
    assert crack.state == "closed"
    assert 0.3 < total(crack) < 0.9
    assert total(loaded(crack.load_factor)) == pytest.approx(0.3)


def test_a_crack_that_nothing_drives_has_no_load_factor():
    results = strip(
        supports=[tf.Support(on="right", ux=0), tf.Support(at=(400, 0), uy=0)], loads=[tf.Load(on="left", pressure=5)]
    ).solve()
    assert results.cases.main.cracks.crack.load_factor is None
    assert any("no load drives it" in warning for warning in results.warnings)


def test_without_a_fracture_energy_the_rates_remain():
    results = strip(material=tf.Material(grade="C24"), loads=[tf.Load(on="upper", force=(0, 1000))]).solve()
    assert results.cases.main.cracks.crack.load_factor is None
    assert results.cases.main.cracks.crack.GI_mean > 0
    assert any("GIc" in warning for warning in results.warnings)


def test_a_crack_across_the_grain_gets_a_warning():
    results = strip(grain=20, loads=[tf.Load(on="upper", force=(0, 1000))]).solve()
    assert any("20 degrees to the grain" in warning for warning in results.warnings)


def test_a_crack_that_a_rigid_part_holds_shut():
    rigid = [tf.Rigid(name="clamp", on={"x": (0, 200)}, at=(0, 100))]
    crack = (
        strip(rigid=rigid, cracks=[TOUCHING], loads=[tf.Load(on="clamp", force=(0, 1e3))])
        .solve()
        .cases.main.cracks.crack
    )
    assert (total(crack), crack.load_factor) == (0, None)


@pytest.mark.parametrize(
    ("place", "error", "message"),
    [
        ("top", tf.InputError, "boundary"),
        ("body", tf.InputError, "must be a curve"),
        (["crack", "branch"], tf.InputError, "branches"),
        ({"y": 100, "x": (0, 210)}, tf.InputError, "ends within an edge"),
        ({"x": 200}, tf.MechanismError, "free to slide"),
    ],
)
def test_curves_that_cannot_be_cracks(place, error, message):
    with pytest.raises(error, match=message):
        strip(cracks=[CRACK.replace(on=place)]).solve()
