"""The roof-beam detail: its values, its error estimate, its rods, its report and its refusals."""

import numpy as np
import pytest

import timberfem as tf
from tests.tables import stored_table
from timberfem.design import roof_beams
from timberfem.design.internal.roof_geometry import RoofGeometry
from timberfem.details.roof_beam.detail import RoofBeam
from timberfem.details.roof_beam.model import CURVE, roof_mesh

ELASTIC = {"E0": 12600, "E90": 420, "G": 780, "nu": 0}
TIMBER = ELASTIC | {"f_m": 20, "f_v": 2, "f_t90": 0.4, "f_c90": 2}
STRAIGHT = {"shape": "straight", "span": 18000, "support_depth": 1050}
MONO = {"shape": "mono_pitch", "span": 15000, "support_depth": 650, "apex_depth": 1400}
TAPERED = {"shape": "double_tapered", "span": 27000, "support_depth": 850, "apex_depth": 2050}
ARC = {"span": 20000, "support_depth": 650, "soffit_slope": 8, "top_slope": 13, "radius": 30000}
CURVED, PITCHED = ARC | {"shape": "curved"}, ARC | {"shape": "pitched_cambered"}
ROWS = stored_table("roof_beam_stresses.csv")
RODS = {"diameter": 12, "spacing": 400}


def beam(outline, **changes):
    return RoofBeam(**{"width": 180, "line_load": 15.75, "material": TIMBER} | outline | changes)


@pytest.mark.parametrize(
    "row", [ROWS[index] for index in (0, 3, 4, 5, 6, 8, 9)], ids=lambda row: f"{row['id']} {row['load']}"
)
def test_the_reference_solutions(row):
    outline = {key: float(row[key]) for key in ARC if row[key]} | {"shape": row["shape"]}
    loads = {"line_load": 0, "end_moment": 15.75 * outline["span"] ** 2 / 8} if row["load"] == "end moments" else {}
    results = beam(outline, tolerance=0.02, **loads).solve()
    for key, tolerance in {"apex_depth": 1e-3, "apex_sigma_0": 0.01, "apex_sigma_90": 0.02, "deflection": 0.01}.items():
        assert results[key] == pytest.approx(float(row[key]), rel=tolerance)
    assert results.formulas.apex_sigma_0 == pytest.approx(float(row["formula_sigma_0"]), rel=0.002)
    assert results.formulas.apex_sigma_90 == pytest.approx(float(row["formula_sigma_90"]), rel=0.002)


def test_a_straight_beam_follows_beam_theory():
    results = beam(STRAIGHT, k_cr=0.5).solve()
    sigma, tau = 0.75 * 15.75 * 18000**2 / (180 * 1050**2), 1.5 * 15.75 * (9000 - 1050) / (180 * 1050)
    assert results.governing == "shear"
    assert 1 < results.utilisation / (tau / (0.5 * 2)) < 1.05  # the end face's disturbance has not quite died away
    far = results._solved.results.cases.main.probe(at=(4 * 1050, 525)).grain_stress.tau
    assert -far == pytest.approx(1.5 * 15.75 * (9000 - 4 * 1050) / (180 * 1050), rel=0.005)
    assert results.checks.soffit.utilisation == pytest.approx(sigma / 20, rel=0.01)
    assert results.zones.shear == pytest.approx(2 * (9000 - 0.75 * 180 * 1050 / (1.5 * 15.75)), rel=0.01)
    assert results.apex_sigma_90 == pytest.approx(0, abs=1e-3)
    assert results.apex_sigma_90_min == pytest.approx(-15.75 / 180, rel=0.01)
    assert results.unknowns < 5000


@pytest.mark.parametrize(
    ("outline", "line_load", "code"),
    [(MONO, 15.75, "EN"), (MONO, -6, "DIN"), (TAPERED, 15.75, "DIN"), (TAPERED, -6, "EN")],
)
def test_the_checks_of_a_tapered_beam_are_near_the_codes(outline, line_load, code):
    results = beam(outline, line_load=line_load, code=code, tolerance=0.02).solve()
    for name, tolerance in (("top", 0.025), ("soffit", 0.035)):
        expected = results.formulas.checks[name].utilisation
        assert results.checks[name].utilisation == pytest.approx(expected, rel=tolerance)
    assert results.deflection == pytest.approx(results.formulas.deflection, rel=0.04)
    geometry, (x, y) = RoofGeometry.of(**outline), results.checks.shear.at
    forces = {"shear": line_load * (geometry.span / 2 - x), "moment": line_load * x * (geometry.span - x) / 2}
    depth = geometry.depth(x)
    tau = roof_beams.shear_stress(**forces, width=180, depth=depth, taper=geometry.taper, height=y / depth)
    assert x == pytest.approx(geometry.support_depth)
    assert results.checks.shear.stress == pytest.approx(abs(tau), rel=0.04)


def test_a_long_arc_under_end_moments_is_the_exact_curved_bar():
    outline = {"shape": "curved", "span": 16000, "soffit_slope": 45, "top_slope": 45, "radius": 7500}
    results = beam(outline, support_depth=1000 * 2**0.5, line_load=0, end_moment=283.5e6, tolerance=0.02).solve()
    exact = roof_beams.curved_bar(moment=283.5e6, width=180, depth=1000, radius=7500, E0=12600, E90=420)
    assert results.apex_sigma_0 == pytest.approx(exact.sigma_0, rel=0.005)
    assert results.apex_sigma_90 == pytest.approx(exact.peak_sigma_90, rel=0.005)
    k_vol = (1e7 / (180 * np.pi / 4 * (8500**2 - 7500**2))) ** 0.2
    assert results.checks.tension.utilisation == pytest.approx(exact.peak_sigma_90 / (1.4 * k_vol * 0.4), rel=0.03)


def test_end_moments_are_checked_at_the_end_itself():
    soffit = beam(TAPERED, line_load=0, end_moment=300e6, tolerance=0.02).solve().checks.soffit
    assert (soffit.source, soffit.at) == ("beam theory", (0, 0))
    assert soffit.stress == pytest.approx(6 * 300e6 / (180 * 850**2), rel=0.005)


@pytest.mark.parametrize(
    "inputs",
    [
        MONO,
        TAPERED | {"apex_depth": 1080, "line_load": 0, "end_moment": 1e8},
        CURVED | {"line_load": -8},
        PITCHED | {"end_moment": -787.5e6},
        PITCHED | {"soffit_slope": 25, "top_slope": 28, "radius": 5000},
    ],
)
def test_the_estimate_is_honest(inputs):
    results = beam(inputs, tolerance=0.02).solve()
    fine = beam(inputs, tolerance=0.99 * results.error_estimate).solve()
    assert fine.unknowns > 3 * results.unknowns
    bending = abs(fine.largest.soffit.stress)
    floors = {"apex_sigma_0": 0.2 * bending, "apex_sigma_90": 0.005 * bending, "deflection": 0, "utilisation": 0}
    for key, floor in floors.items():
        assert abs(results[key] - fine[key]) <= results.error_estimate * max(abs(fine[key]), floor)


def test_design_strengths_carry_their_factors():
    design = beam(TAPERED, material="GL28c", service_class=3, duration="short", tolerance=0.02).solve()
    plain = beam(TAPERED, material="GL28c", strength_basis="characteristic", tolerance=0.02).solve()
    assert design.utilisation == pytest.approx(plain.utilisation * 1.25 / 0.7)
    assert design.assumed["k_cr"].value == 0.67
    assert "design strengths" in str(design)


@pytest.mark.parametrize(
    ("changes", "cause"), [({"material": ELASTIC}, "no f_m"), ({"material": "GL24h", "strength_basis": "mean"}, "mean")]
)
def test_without_strengths_there_is_no_utilisation(changes, cause):
    results = beam(PITCHED, tolerance=0.02, **changes).solve()
    assert results.utilisation is None
    assert any("no utilisation" in warning and cause in warning for warning in results.warnings)
    assert "largest sigma_90" in str(results)


def test_close_support_rods_carry_what_the_smeared_model_gives():
    results = beam(STRAIGHT, support_rods=RODS | {"zone": 5000, "cover": 20}, tolerance=0.05).solve()
    rods, inner = results.support_rods, slice(4, -3)
    at_mid_depth = [rod.force_middle for rod in results._solved.results.cases.main.rods.values()]
    assert at_mid_depth[inner] == pytest.approx(rods.formula_forces[inner], rel=0.15)
    assert min(rods.forces) > 0


def test_the_rods_at_both_ends_of_a_mono_pitch_beam_are_stretched():
    rods = beam(MONO, support_rods=RODS, tolerance=0.1).solve().support_rods
    assert min(rods.x) < 1000 < 14000 < max(rods.x)
    assert min(*rods.forces, *rods.formula_forces) > 0


def test_apex_rods_relieve_the_timber():
    plain = beam(PITCHED, material="GL24h", tolerance=0.05)
    results = plain.replace(apex_rods={"diameter": 16, "spacing": 500}).solve()
    assert results.apex_sigma_90 < 0.8 * plain.solve().apex_sigma_90
    assert 0 < results.apex_rods.force < results.apex_rods.formula_force == pytest.approx(0.3817 * 180 * 500, rel=1e-3)


@pytest.mark.parametrize("outline", [STRAIGHT, MONO, TAPERED, CURVED, PITCHED], ids=lambda outline: outline["shape"])
def test_a_mesh_line_follows_a_curve(outline):
    geometry = RoofGeometry.of(**outline)

    def curve(x):
        return geometry.soffit(x) + 300

    mesh = roof_mesh(geometry, 4, curve=curve, corners=[1234]).mesh
    x, y, _ = mesh.points[mesh.nodes_of(mesh.groups[CURVE].cells)].T
    assert y == pytest.approx(curve(x))
    assert {0, 1234, geometry.apex} <= set(x)


@pytest.mark.parametrize(
    ("inputs", "name"),
    [
        (CURVED | {"radius": 90000}, "radius"),
        (PITCHED | {"top_slope": 5}, "top_slope"),
        (TAPERED | {"apex_depth": 700}, "apex_depth"),
        (STRAIGHT | {"soffit_slope": 5}, "soffit_slope"),
        (STRAIGHT | {"span": 18}, "span"),
        (STRAIGHT | {"support_depth": 1.05}, "support_depth"),
        (STRAIGHT | {"line_load": 0}, "line_load"),
        (STRAIGHT | {"mesh_size": 1}, "mesh_size"),
        (STRAIGHT | {"apex_rods": RODS}, "apex_rods"),
        (STRAIGHT | {"support_rods": {"spacing": 400}}, "diameter"),
        (STRAIGHT | {"support_rods": RODS | {"zone": 100}}, "support_rods.zone"),
        (STRAIGHT | {"support_rods": RODS | {"zone": 9500}}, "support_rods.zone"),
        (STRAIGHT | {"support_rods": RODS | {"cover": 600}}, "support_rods.cover"),
        (STRAIGHT | {"support_rods": RODS | {"rows": 15}}, "width"),
    ],
)
def test_what_cannot_exist_is_refused_by_name(inputs, name):
    with pytest.raises(tf.InputError, match=name):
        beam(inputs).solve()
