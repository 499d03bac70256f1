import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from timberfem.design import screws
from timberfem.errors import InputError, RangeWarning

pytestmark = pytest.mark.filterwarnings("error")

MEMBERS = {"first_embedment_strength": 15, "second_embedment_strength": 20, "first_length": 40, "second_length": 80}
SCREW = {"diameter": 8, "yield_moment": 20000}
EI = 210000 * np.pi * 5.2**4 / 64


def limit_load(parts, moment, cells=60):
    """The static theorem for the whole fastener: the largest force on the marked parts, with free ends.

    A part is (length, strength per length, whether the force acts on it), or ("thin" or "thick", None, the same).
    The unknowns are a line load in each cell, and each plate's force and moment.
    """
    loads, bounds, pushed, stations, x = [], [], [], [], 0.0
    for length, strength, moves in parts:
        if strength is None:
            loads += [(x, 0), (x, 1)]
            bounds += [(None, None), (None, None) if length == "thick" else (0, 0)]
            pushed += [moves, False]
            stations += [x - 1e-7, x + 1e-7]
        else:
            size = length / cells
            loads += [(x + (cell + 0.5) * size, 0) for cell in range(cells)]
            bounds += [(-strength * size, strength * size)] * cells
            pushed += [moves] * cells
            stations += list(x + size * np.arange(1, cells))
            x += length
    at, is_moment = np.array(loads).T
    arms = np.array([*stations, x + 1])[:, None] - at
    moments = np.where(is_moment, arms > 0, np.maximum(arms, 0))
    found = linprog(
        -np.array(pushed, dtype=float),
        A_ub=np.vstack([moments, -moments]),
        b_ub=np.full(2 * len(moments), moment),
        A_eq=[1 - is_moment, moments[-1]],
        b_eq=[0, 0],
        bounds=bounds,
    )
    return -found.fun


def random_joints(count):
    random = np.random.default_rng(6)
    return np.exp(random.uniform(np.log([5e3, 6, 6, 8, 8]), np.log([6e4, 35, 35, 110, 110]), (count, 5)))


@pytest.mark.parametrize(("planes", "letters"), [(1, "abcdef"), (2, "ghjk")])
def test_timber_joints_agree_with_a_limit_analysis_in_every_mode(planes, letters):
    M, f1, f2, t1, t2 = random_joints(2000).T
    members = {"first_embedment_strength": f1, "second_embedment_strength": f2, "first_length": t1, "second_length": t2}
    joints = screws.timber_to_timber(diameter=8, yield_moment=M, **members, shear_planes=planes, code_factors=False)
    assert set(joints.mode) == set(letters)
    for letter in letters:
        for i in np.flatnonzero(joints.mode == letter)[:3]:
            outer, inner = (t1[i], 8 * f1[i], False), (t2[i], 8 * f2[i], True)
            found = limit_load([outer, inner, outer][: planes + 1], M[i])
            assert planes * joints.capacity[i] == pytest.approx(found, rel=0.003)


@pytest.mark.parametrize(
    ("plate", "planes", "letters"),
    [("thin", 1, "ab"), ("thick", 1, "cde"), ("thin", 2, "jk"), ("thick", 2, "lm"), ("central", 2, "fgh")],
)
def test_plates_agree_with_a_limit_analysis_in_every_mode(plate, planes, letters):
    M, f, _, t, _ = random_joints(500).T
    joints = screws.steel_to_timber(
        diameter=8, yield_moment=M, embedment_strength=f, length=t, plate=plate, shear_planes=planes, code_factors=False
    )
    assert set(joints.mode) == set(letters)
    for letter in letters:
        for i in np.flatnonzero(joints.mode == letter)[:3]:
            timber, steel = (t[i], 8 * f[i], False), (plate, None, True)
            parts = [timber, ("thick", None, True), timber] if plate == "central" else [steel, timber, steel]
            assert planes * joints.capacity[i] == pytest.approx(limit_load(parts[: planes + 1], M[i]), rel=0.003)


def test_code_factors_and_rope_effect_in_double_shear():
    def modes(rule, **arguments):
        return (rule(**SCREW, **arguments, shear_planes=2, withdrawal=2000, code_factors=on).modes for on in (1, 0))

    code, pure = modes(screws.timber_to_timber, **MEMBERS)
    assert code == pytest.approx({"g": 4800, "h": 6400, "j": 1.05 * pure["j"] + 500, "k": 1.15 * pure["k"] + 500})
    code, pure = modes(screws.steel_to_timber, embedment_strength=15, length=60, plate="central")
    assert code == pytest.approx({"f": 7200, "g": pure["g"] + 500, "h": 2.3 * np.sqrt(20000 * 120) + 500})


@pytest.mark.parametrize(("fastener", "factor"), [("screw", 2), ("bolt", 1.25), ("dowel", 1)])
def test_the_rope_effect_is_capped(fastener, factor):
    joint = screws.timber_to_timber(**SCREW, **MEMBERS, withdrawal="50 kN", fastener=fastener)
    assert joint.modes["d"] == pytest.approx(factor * 2280.3, rel=1e-4)


def test_a_plate_goes_from_thin_to_thick():
    joints = screws.steel_to_timber(**SCREW, embedment_strength=15, length=60, plate=[2, 4, "6 mm", 8, 20])
    assert joints.capacity == pytest.approx([2519.5, 2519.5, 2981.4, 3443.3, 3443.3], rel=1e-4)
    assert joints.mode.tolist() == ["b", "b", "b/d", "d", "d"]


def bedded_stiffness(parts, cells=200):
    """By finite differences of the energy. A part is (length, foundation, the slip of its member)."""
    x, springs, slips = [0.0], [], []
    for length, k, slip in parts:
        x += list(x[-1] + length * np.arange(1, cells + 1) / cells)
        springs += [k * length / cells] * cells
        slips += [slip] * cells
    h, springs, slips = np.diff(x), np.array(springs), np.array(slips)
    middle = sparse.diags([0.5, 0.5], [0, 1], shape=(len(h), len(x)))
    kinks = np.diff(np.diff(np.eye(len(x)), axis=0) / h[:, None], axis=0)
    matrix = EI * kinks.T @ (kinks * (2 / (h[1:] + h[:-1]))[:, None]) + middle.T @ sparse.diags(springs) @ middle
    w = np.linalg.solve(matrix, middle.T @ (springs * slips))
    return springs * slips @ (slips - middle @ w)


@pytest.mark.parametrize("planes", [1, 2])
@pytest.mark.parametrize(("t1", "t2"), [(30, 80), (60, 20)])
def test_hetenyi_agrees_with_finite_differences(planes, t1, t2):
    given = {"core_diameter": 5.2, "first_length": t1, "second_length": t2, "shear_planes": planes}
    found = screws.timber_to_timber_stiffness(first_embedment_stiffness=400, second_embedment_stiffness=1000, **given)
    parts = [(t1, 400, 0), (t2, 1000, 1), (t1, 400, 0)][: planes + 1]
    assert planes * found == pytest.approx(bedded_stiffness(parts), rel=0.002)
    assert screws.timber_to_timber_embedment_stiffness(stiffness=found, ratio=2.5, **given) == pytest.approx(
        400, rel=1e-9
    )


@pytest.mark.parametrize(
    ("plate", "planes", "short", "long"),
    [("thin", 1, 1 / 4, 1171.6), ("thick", 1, 1, 2343.2), ("central", 2, 1, 2343.2), ("thin", 2, 1 / 2, 1171.6)],
)
def test_a_plate_on_a_rigid_and_on_a_long_screw(plate, planes, short, long):
    given = {"core_diameter": 5.2, "plate": plate, "shear_planes": planes, "length": [2, 1e5, np.inf]}
    found = screws.steel_to_timber_stiffness(embedment_stiffness=100, **given)
    assert found == pytest.approx([short * 200, long, long], rel=1e-4)
    assert screws.steel_to_timber_embedment_stiffness(stiffness=found, **given) == pytest.approx([100] * 3, rel=1e-7)


def test_the_moment_under_a_thin_plate():
    assert screws.thin_plate_moment(shear=1000, core_diameter=5.2, embedment_stiffness=100) == pytest.approx(
        (7554.5, 18.4), rel=1e-3
    )


def test_tension_raises_mode_f_by_its_moment_about_the_hinges():
    found = screws.shear_under_tension(
        **SCREW, first_embedment_strength=15, second_embedment_strength=20, tension=[0, 4000], slip=10
    )
    assert found == pytest.approx([2342.2, 2342.2 * np.sqrt(2)], rel=1e-4)


def test_angles_and_directions_are_inverse():
    axis, turn = np.random.default_rng(1).uniform(1, 89, (2, 50))
    angles = screws.grain_angles(**screws.directions(axis_to_grain=axis, turn=turn)._asdict())
    assert angles.axis_to_grain == pytest.approx(axis)
    assert screws.load_turn(**angles._asdict()) == pytest.approx(turn)
    assert screws.grain_angles(grain=[0, 0, -2], axis=[0, 0, 5], load=[1, 1, 0]) == pytest.approx((90, 0))
    assert screws.load_turn(load_to_grain=90, axis_to_grain=0) == 0


def test_the_eurocode_picks_its_rule_for_each_screw():
    found = screws.embedment_strength(
        model="ec5", diameter=[6, 12, 12], core_diameter=[3.8, 6.8, 12], density=310, load_to_grain=90, wood="hardwood"
    )
    assert found == pytest.approx([16.551, 23.519 / (0.9 + 0.015 * 7.48), 22.3696 / 1.08], rel=1e-4)


def test_the_models_side_by_side():
    found = screws.compare_embedment(
        diameter=12, core_diameter=6.8, characteristic_density=310, mean_density=420, load_to_grain=0
    )
    expected = {"ec5": 23.519, "eta": 12.062, "eta_predrilled": 22.370, "blass_k": 11.074, "blass_mean": 18.685}
    assert found == pytest.approx(expected, rel=1e-4)


def test_bejtkas_variant_meets_the_eta_across_the_grain():
    found = screws.embedment_stiffness(diameter=8, density=350, load_to_grain=90, model="bejtka_variant")
    assert found == pytest.approx(100.1, rel=0.01)


@pytest.mark.parametrize(
    ("rule", "arguments", "words"),
    [
        (screws.embedment_strength, {"model": "ec5", "core_diameter": 5.2, "axis_to_grain": 0}, "end grain"),
        (screws.embedment_strength, {"model": "blass_k", "diameter": [8, 14]}, "6 to 12 mm; here it is 14"),
        (screws.embedment_strength, {"model": "ec5_nail"}, "up to 6 mm"),
        (screws.embedment_strength, {"model": "eta", "density": 0.35}, "another unit"),
        (screws.withdrawal_capacity, {"thread_length": 80, "axis_to_grain": 15}, "30 degrees"),
        (screws.withdrawal_capacity, {"thread_length": 80, "core_diameter": 7}, "0.6 to 0.75"),
        (screws.embedment_stiffness, {"axis_to_grain": 15}, "30 degrees"),
    ],
)
def test_rules_warn_outside_their_range(rule, arguments, words):
    with pytest.warns(RangeWarning, match=words):
        rule(**{"diameter": 8, "density": 350} | arguments)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"load_to_grain": [90, 30], "axis_to_grain": 30}, "30 and axis_to_grain = 30 degrees are an impossible pair"),
        ({"core_diameter": 9}, "core is thicker than the thread"),
        ({"model": "ec5"}, "needs core_diameter"),
        ({"model": "ec5_bolt"}, "needs load_to_grain"),
        ({"wood": "hardwood"}, "is for softwood"),
    ],
)
def test_what_cannot_be_is_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        screws.embedment_strength(**{"model": "eta", "diameter": 8, "density": 350} | arguments)


def test_a_skew_load_and_a_third_shear_plane_are_refused():
    with pytest.raises(InputError, match="normal to the screw's axis, but is at 45"):
        screws.grain_angles(grain=[1, 0, 0], axis=[0, 0, 1], load=[1, 0, 1])
    with pytest.raises(InputError, match="shear_planes must be 1 or 2"):
        screws.timber_to_timber(**SCREW, **MEMBERS, shear_planes=3)
