import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from timberfem.design import roof_beams, split_beams
from timberfem.design.internal.arguments import range_messages
from timberfem.design.internal.roof_geometry import RoofGeometry
from timberfem.design.internal.split_model import MODELS, size_rods, solve_split, split_line
from timberfem.errors import InputError, RangeWarning

pytestmark = pytest.mark.filterwarnings("error")

COMMON = {"width": 180, "E0": 12600, "G": 780, "line_load": 15.75}
STRAIGHT = RoofGeometry.of(shape="straight", span=18000, support_depth=1050)
TAPERED = RoofGeometry.of(shape="double_tapered", span=27000, support_depth=850, apex_depth=2050)
MONO = RoofGeometry.of(shape="mono_pitch", span=12000, support_depth=500, top_slope=3)
ARCH = {"span": 20000, "support_depth": 650, "soffit_slope": 8, "top_slope": 13, "radius": 30000}
CAMBERED, CURVED = (RoofGeometry.of(shape=shape, **ARCH) for shape in ("pitched_cambered", "curved"))
SOLID = 6 * 15.75 * 18000**2 / 8 / (180 * 1050**2)


def solved(geometry, model="analogy", **given):
    with range_messages():
        return solve_split(geometry, model=model, **COMMON | given)


def headline(result):
    return [result.sigma_soffit, result.sigma_top, result.axial_force, result.deflection]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("c", "split"), [(1e-4, 0.5), (1e-3, 0.5), (5, 0.3), (50, 0.5), (np.inf, 0.8)])
def test_the_beam_models_meet_the_closed_form(model, c, split):
    exact = split_beams.uniform_joint(span=18000, depth=1050, joint_stiffness=c, split=split, **COMMON)
    result = solved(STRAIGHT, model, joint_stiffness=c, split=split)
    assert_allclose(headline(result), headline(exact), rtol=1e-6)
    assert result.curves.shear_flow[0] == pytest.approx(exact.shear_flow, rel=1e-5)
    assert result.slip == pytest.approx(exact.shear_flow / c, rel=1e-5)


@pytest.mark.parametrize("no_rods", [{"joint_stiffness": 0}, {"joint_stiffness": 50, "zone": 0}])
def test_without_rods_the_stress_doubles(no_rods):
    result = solved(STRAIGHT, **no_rods)
    assert result.sigma_soffit == pytest.approx(2 * SOLID)
    assert result.slip == pytest.approx(525 * 15.75 * 18000**3 / (24 * 12600 * 2 * 180 * 525**3 / 12), rel=1e-5)
    for method in (split_beams.uniform_joint, split_beams.gamma_method):
        assert method(span=18000, depth=1050, joint_stiffness=0, **COMMON).sigma_soffit == pytest.approx(2 * SOLID)


@pytest.mark.parametrize(
    ("geometry", "c", "zone", "expected"),
    [
        (STRAIGHT, 50, 1800, (26.93, 550.1e3, 182.7)),
        (STRAIGHT, 1e7, 5400, (20.93, 833.5e3, 106.2)),
        (TAPERED, 200, 2700, (21.53, 600.1e3, 225.8)),
        (TAPERED, 100, 5400, (18.62, 758.5e3, 187.9)),
    ],
)
def test_the_analogy_with_rods_at_the_ends_against_a_separate_calculation(geometry, c, zone, expected):
    result = solved(geometry, joint_stiffness=c, zone=zone)
    assert_allclose([result.sigma_soffit, result.axial_force, result.deflection], expected, rtol=5e-4)


def test_the_axial_force_stays_constant_without_rods():
    result = solved(TAPERED, "axial_force", joint_stiffness=200, zone=2700)
    assert result.sigma_soffit == pytest.approx(19.30, abs=0.005)
    assert_allclose(result.curves.axial_force[np.abs(result.curves.x - 13500) <= 10800], result.axial_force)
    assert result.mean_flow == pytest.approx(result.axial_force / 2700)


def test_blumers_factor_puts_the_analogy_twelve_per_cent_above_plane_stress():
    curves = solved(TAPERED, joint_stiffness=200, zone=2700).curves
    factor = roof_beams.soffit_factor(top_slope=TAPERED.top_slope / 2, depth=500)
    assert np.max(curves.sigma_soffit + (factor - 1) * curves.soffit_bending) / 19.56 == pytest.approx(1.12, abs=0.005)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("geometry", [MONO, TAPERED, CURVED, CAMBERED], ids=lambda geometry: geometry.shape)
def test_the_default_stations_have_converged(geometry, model):
    given = {
        "joint_stiffness": 300,
        "zone": 1234,
        "split": 0.4,
        "end_moment": 5e7,
        "apex_stiffness": 10,
        "apex_zone": 4e3,
    }
    usual, fine = solved(geometry, model, **given), solved(geometry, model, **given, intervals=16000)
    assert_allclose([*headline(usual), usual.slip], [*headline(fine), fine.slip], rtol=5e-5)


@pytest.mark.parametrize("geometry", [MONO, TAPERED, CURVED, CAMBERED], ids=lambda geometry: geometry.shape)
def test_a_rigid_joint_between_parts_without_shear_strain_restores_the_whole_beam(geometry):
    curves = solved(geometry, "axial_force", joint_stiffness=np.inf, G=1e12, end_moment=5e7).curves
    x = geometry.span / 5
    depth = geometry.depth(x) * geometry.axis_cosine(x)
    whole = 6 * (5e7 + 15.75 * x * (geometry.span - x) / 2) / (180 * depth**2)
    assert np.interp(x, curves.x, curves.sigma_soffit) == pytest.approx(whole, rel=5e-3)


@pytest.mark.parametrize("c", [0, 50])
def test_end_moments_need_no_rods_in_a_straight_beam(c):
    result = solved(STRAIGHT, joint_stiffness=c, line_load=0, end_moment=1e8)
    assert result.sigma_soffit == pytest.approx(6e8 / (180 * 1050**2))
    assert result.slip == pytest.approx(0, abs=1e-9)


def test_rods_at_the_apex_add_to_the_joint():
    added = solved(STRAIGHT, joint_stiffness=20, apex_stiffness=30, apex_zone=18000)
    assert_allclose(headline(added), headline(solved(STRAIGHT, joint_stiffness=50)))


def test_the_crack_of_a_cambered_beam_follows_the_arc():
    start, (centre_x, centre_y) = CAMBERED.tangent_points[0], CAMBERED.centre
    x = np.linspace(start, 20000 - start, 9)
    radii = np.hypot(x - centre_x, split_line(CAMBERED, 0.5, x) - centre_y)
    assert_allclose(radii, radii[0])
    assert split_line(CAMBERED, 0.5, 0) == 325


def test_sizing_finds_the_fewest_rods():
    def solve(c):
        return solve_split(STRAIGHT, model="analogy", joint_stiffness=c, zone=3600, **COMMON)

    def force(count):
        return 1.75 * solve(2 * 45e3 * count / 3600).axial_force / (2 * count) * 2**0.5

    rods = {"zone": 3600, "rod_stiffness": 45e3, "diameter": 20, "rows": 2, "overload": 1.75}
    layout = size_rods(solve, rod_resistance=90e3, **rods)
    assert layout.rod_force == pytest.approx(force(layout.count))
    assert force(layout.count) <= 90e3 < force(layout.count - 1)
    with pytest.warns(RangeWarning, match="even 5 diameters apart"):
        assert size_rods(solve, rod_resistance=5e3, **rods).spacing == 100


@pytest.mark.parametrize(
    ("geometry", "given", "message"),
    [
        (STRAIGHT, {"zone": 9001}, "zone must be at most 9000"),
        (STRAIGHT, {"split": 1}, "split must be less than 1"),
        (MONO, {"zone": 0, "end_moment": 1e7}, "need rods at the ends"),
    ],
)
def test_bad_input(geometry, given, message):
    with pytest.raises(InputError, match=message):
        solved(geometry, joint_stiffness=50, **given)


@pytest.mark.parametrize(("ratio", "reserve"), [(0.25, 0.15), (0.4, 0.5), (0.25, 2.0), (1.0, 0.1)])
def test_the_overload_is_that_of_time_integration(ratio, reserve):
    motion = solve_ivp(lambda _, y: [y[1], 1 - min(y[0], 1 + reserve)], (0, 8), [ratio, 0], max_step=0.01)
    overload = split_beams.dynamic_overload(stiffness_ratio=ratio, reserve=reserve)
    assert overload == pytest.approx(motion.y[0].max(), rel=1e-4)


def test_the_reserve_for_a_ductility_of_three():
    reserve = split_beams.required_reserve(stiffness_ratio=[0.2, 0.25, 0.4], ductility=3)
    assert_allclose(reserve, [0.17, 0.146, 0.09], atol=0.004)
    assert_allclose(split_beams.dynamic_overload(stiffness_ratio=[0.2, 0.25, 0.4], reserve=reserve), 3)
    with pytest.raises(InputError, match="ductility must be at least"):
        split_beams.required_reserve(stiffness_ratio=0.25, ductility=1.5)


def test_the_rod_force():
    assert_allclose(split_beams.rod_force(joint_force=100, angle=45, strut_angle=[90, 45]), [100 * 2**0.5, 50 * 2**0.5])
    with pytest.raises(InputError, match="no friction"):
        split_beams.rod_force(joint_force=100, angle=90)
