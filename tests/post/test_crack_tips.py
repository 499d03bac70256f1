"""Values at the tips of cracks in large plates, against closed forms (Tada, Paris and Irwin 2000)."""

from functools import cache

import numpy as np
import pytest
from scipy.special import ellipe, ellipk

import timberfem as tf
from tests.post.test_plane_fracture import CRACK, E_I, E_II, SIDES, TOUCHING, centre_crack, plate
from tests.support import CELLS, QUADRATIC, TIMBER, formula, mapped, plane_model, rotation, unstructured

ROOT = np.sqrt(10 * np.pi)  # of pi a
GLASS = tf.Material(E=70000, nu=0.25, GIc=0.3, GIIc=0.9)
SQUARE = [(-2000, -2000, "bottom"), (2000, -2000, "right"), (2000, 2000, "top"), (-2000, 2000, "left")]
HELD = [tf.Support(at=(-2000, -2000), ux=0, uy=0), tf.Support(at=(2000, -2000), uy=0)]


def far_away(xx=0, yy=0, xy=0):
    return [tf.Load(on=side, traction=tuple(np.array([[xx, xy], [xy, yy]]) @ n)) for side, n in SIDES.items()]


def solved(loads, mesh=None, cracks=(CRACK,), **parts):
    mesh = plate("triangle6", 0.3) if mesh is None else mesh
    return plane_model(mesh, **{"supports": HELD} | parts, loads=loads, cracks=cracks).solve()


def tips(results, name="crack"):
    return sorted(results.cases.main.cracks[name].tips, key=lambda tip: tip.at[0])


def doubts(results):
    return [warning for warning in results.warnings if "not reliable" in warning]


@pytest.mark.parametrize("cells", CELLS)
def test_both_tips_in_mixed_mode(cells):
    results, tolerance = centre_crack(cells, 1, 2), 0.01 if cells in QUADRATIC else 0.06
    for tip in tips(results):
        assert pytest.approx((ROOT, 2 * ROOT), rel=tolerance) == (tip.KI, tip.KII)
        assert pytest.approx((tip.KI**2 / E_I, tip.KII**2 / E_II), rel=1e-5) == (tip.GI, tip.GII)
        assert pytest.approx(tip.GI + tip.GII, rel=tolerance) == tip.J
    assert cells not in QUADRATIC or not doubts(results)


@pytest.mark.parametrize(
    ("section", "modulus"), [(tf.PlaneStress, 70000), (tf.PlaneStrain, 70000 / (1 - 0.25**2))], ids=["stress", "strain"]
)
def test_a_crack_inclined_to_the_load_in_an_isotropic_plate(section, modulus):
    results = solved(far_away(xx=0.25, yy=0.75, xy=np.sqrt(3) / 4), material=GLASS, section=section)
    for tip in tips(results):
        assert (tip.KI, tip.KII, tip.J * modulus) == pytest.approx(
            (0.75 * ROOT, np.sqrt(3) / 4 * ROOT, 0.75 * ROOT**2), rel=0.005
        )
    assert not results.warnings


@pytest.mark.parametrize("grain", [25, 90])
def test_off_the_grain_K_stays_and_J_agrees(grain):
    """In an infinite plate K does not depend on the material (Sih, Paris and Irwin 1965)."""
    results = solved(far_away(xx=3, yy=1, xy=0.5), grain=grain)
    crack = results.cases.main.cracks.crack
    for tip in crack.tips:
        assert pytest.approx((ROOT, ROOT / 2), rel=0.01) == (tip.KI, tip.KII)
        assert pytest.approx([2 * (crack.GI_mean + crack.GII_mean)] * 2, rel=0.02) == (tip.GI + tip.GII, tip.J)
    assert any(f"{grain} degrees to the grain" in warning for warning in results.warnings)


@pytest.mark.parametrize(("sigma", "crack"), [(1, CRACK), (-1, TOUCHING.replace(friction=0.3)), (0, TOUCHING)])
def test_turning_the_model_changes_no_tip(sigma, crack):
    first, second = (
        centre_crack("triangle6", sigma, 2, angle, crack, 0.6).cases.main.cracks.crack for angle in (0, 143)
    )
    assert second.load_factor == pytest.approx(first.load_factor, rel=1e-6)
    for one, other in zip(first.tips, second.tips, strict=True):
        assert other.at[:2] == pytest.approx(rotation(143) @ one.at[:2])
        for key in ("KI", "KII", "J", "load_factor"):
            assert other[key] == pytest.approx(one[key], rel=1e-5, abs=1e-6)


@pytest.mark.parametrize("crack", [CRACK, TOUCHING])
def test_pure_shear_is_not_judged_by_the_sign_of_a_mesh_error(crack):
    for tip in tips(solved(far_away(xy=1), cracks=[crack])):
        assert tip.load_factor == pytest.approx(np.sqrt(0.3 * E_II) / ROOT, rel=0.01)


def test_pressure_that_varies_along_the_faces():
    """p (1 + x / a) gives K = p sqrt(pi a) (1 -+ 1/2)."""
    results = solved([tf.Load(on="crack", pressure=formula("1 + x / 10"))])
    for tip, share in zip(tips(results), (0.5, 1.5), strict=True):
        assert (tip.KI, np.sqrt(tip.J * E_I)) == pytest.approx([share * ROOT] * 2, rel=0.01)
    assert not doubts(results)


def test_a_plate_that_hangs_under_its_weight():
    """The stress across the crack is the weight below it, however heavy the ring round the tip."""
    weight = 500e-9 * 9.81
    loads = [tf.Load(on="body", gravity=True), tf.Load(on="bottom", pressure=1990 * weight)]
    loads.append(tf.Load(on="top", pressure=-2010 * weight))
    for tip in tips(solved(loads, material=TIMBER.replace(density=500))):
        assert (tip.KI, np.sqrt(tip.J * E_I)) == pytest.approx([10 * weight * ROOT] * 2, rel=0.01)


DRYING = {
    "material": TIMBER.replace(shrinkage_0=0, shrinkage_90=0.0025, nu=0),
    "supports": [tf.Support(on=["bottom", "top"], uy=0), tf.Support(at=(-2000, -2000), ux=0)],
}
E_DRY = np.sqrt(2 * 11500 * 510 / (np.sqrt(11500 / 510) + 11500 / 1300))


def test_restrained_drying_and_a_gradient_that_causes_no_stress():
    for tip in tips(solved([tf.Load(on="body", moisture_change=-1)], **DRYING)):
        assert (tip.KI, np.sqrt(tip.J * E_DRY)) == pytest.approx([510 * 0.0025 * ROOT] * 2, rel=0.01)
    loads = [*far_away(yy=1), tf.Load(on="body", moisture_change=formula("x / 200"))]
    for tip in tips(solved(loads, material=DRYING["material"])):
        assert (tip.KI, np.sqrt(tip.J * E_DRY)) == pytest.approx([ROOT] * 2, rel=0.01)


def test_drying_that_varies_round_the_tip():
    """The restraint gives sigma_y(x), and K is its integral with the weight sqrt((a + x) / (a - x))."""
    x = 10 * np.cos((np.arange(100) + 0.5) * np.pi / 100)
    K = 510 * 0.0025 * ROOT * np.mean(np.exp(x / 8 - (x / 15) ** 2) * (1 + x / 10))
    tip = tips(solved([tf.Load(on="body", moisture_change=formula("-exp(x / 8 - (x / 15)**2)"))], **DRYING))[1]
    assert (tip.KI, np.sqrt(tip.J * E_DRY)) == pytest.approx([K] * 2, rel=0.01)


def test_the_load_must_first_undo_the_swelling_that_shuts_a_crack():
    loads = [tf.Load(on="body", moisture_change=1), tf.Load(on="crack", pressure=2)]
    for tip in tips(solved(loads, cracks=[TOUCHING], **DRYING)):
        assert tip.load_factor == pytest.approx((np.sqrt(0.3 * E_DRY) / ROOT + 510 * 0.0025) / 2, rel=0.01)


@pytest.mark.parametrize(("tau", "driving"), [(2, 1.2), (-2, -1.2), (0.5, 0)])
def test_friction_takes_its_share_of_the_shear(tau, driving):
    results = solved(far_away(yy=-2, xy=tau), cracks=[TOUCHING.replace(friction=0.4)])
    crack = results.cases.main.cracks.crack
    assert crack.GII_mean == pytest.approx((driving * ROOT) ** 2 / E_II / 2, rel=0.02, abs=1e-9)
    for tip in crack.tips:
        assert pytest.approx((0, driving * ROOT), rel=0.01, abs=1e-3) == (tip.KI, tip.KII)
        assert pytest.approx((driving * ROOT) ** 2 / E_II, rel=0.02, abs=1e-6) == tip.J
        assert tip.load_factor == (
            pytest.approx(np.sqrt(0.9 * E_II) / abs(driving * ROOT), rel=0.01) if driving else None
        )
    assert driving or crack.load_factor is None


def test_soft_springs_close_a_crack_like_a_pressure():
    """To first order they pull with k times the elliptic opening, which takes 8 k a / (pi b E_I) off K."""
    crack = CRACK.replace(springs=[{"on": "crack", "opening_stiffness": 100}])
    plain, bridged = (solved(far_away(yy=1), cracks=[own]) for own in (CRACK, crack))
    force = bridged.cases.main.cracks.crack.springs.normal_force
    assert force == pytest.approx(100 * 2 * np.pi * 10**2 / E_I, rel=0.05)
    for free, tip in zip(tips(plain), tips(bridged), strict=True):
        assert pytest.approx(8 * 100 * 10 / (np.pi * 100 * E_I), rel=0.05) == 1 - tip.KI / free.KI
        assert pytest.approx(tip.GI + tip.GII, rel=0.005) == tip.J


def round_tips(cracks, growth=0.35):
    ends = np.array([path[end] for path in cracks.values() for end in (0, -1)])
    return unstructured("triangle6", SQUARE, cracks, lambda *at: 0.03 + growth * np.hypot(*(ends - at).T).min())


def test_two_cracks_in_line():
    """From b = 3 to c = 23 on either side (Willmore 1949)."""
    mesh = round_tips({"a": [(-23, 0), (-3, 0)], "b": [(3, 0), (23, 0)]})
    results = solved(far_away(yy=1), mesh, [tf.Crack(name=name, on=name) for name in "ab"])
    m = 1 - (3 / 23) ** 2
    ratio = ellipe(m) / ellipk(m)
    inner = np.sqrt(np.pi / 3) * (23**2 * ratio - 3**2) / np.sqrt(23**2 - 3**2)
    outer = np.sqrt(np.pi * 23 / m) * (1 - ratio)
    found = [tip.KI for name in "ab" for tip in tips(results, name)]
    assert found == pytest.approx([outer, inner, inner, outer], rel=0.01)


@cache
def arc():
    """The plate, with its crack bent to a radius of 40."""

    def bend(x, y):
        fade = np.clip(2 - np.hypot(x, y) / 15, 0, 1)
        return x, y + fade * (np.sqrt(40**2 - np.minimum(x**2, 900)) - 40)

    return mapped(plate("triangle6", 0.2), bend)


def test_a_circular_arc_under_equal_tension():
    """Half of its angle is alpha (Sih, Paris and Erdogan 1962)."""
    alpha = np.arcsin(10 / 40)
    size = ROOT / (1 + np.sin(alpha / 2) ** 2)
    for tip in tips(solved(far_away(xx=1, yy=1), arc(), material=GLASS)):
        assert (tip.KI, abs(tip.KII)) == pytest.approx(
            size * np.array([np.cos(alpha / 2), np.sin(alpha / 2)]), abs=0.06
        )
        assert pytest.approx(size**2 / 70000, rel=0.02) == tip.J


@pytest.mark.parametrize(
    ("criterion", "condition"),
    [
        ("total", lambda p, q: p + 3 * q),
        ("linear", lambda p, q: p + q),
        ("quadratic", lambda p, q: p**2 + q**2),
        ("wu", lambda p, q: np.sqrt(p) + q),
    ],
)
def test_the_load_factor_meets_the_criterion(criterion, condition):
    crack = solved(far_away(yy=1, xy=3), cracks=[CRACK.replace(criterion=criterion)]).cases.main.cracks.crack
    tip = crack.tips[0]
    for factor, GI, GII in ((crack.load_factor, crack.GI_mean, crack.GII_mean), (tip.load_factor, tip.GI, tip.GII)):
        assert condition(factor**2 * GI / 0.3, factor**2 * GII / 0.9) == pytest.approx(1)
        assert tf.design.fracture.load_factor(criterion=criterion, GI=GI, GII=GII, GIc=0.3, GIIc=0.9) == pytest.approx(
            factor
        )
