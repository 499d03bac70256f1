import math

import pytest

from timberfem.design.internal.roof_checks import code_checks
from timberfem.design.internal.roof_geometry import RoofGeometry
from timberfem.verification.tables import reference_table

pytestmark = pytest.mark.filterwarnings("error")

DESIGN = {name: f_k * 0.9 / 1.3 for name, f_k in {"f_m": 28, "f_v": 2.5, "f_t90": 0.5, "f_c90": 2.7}.items()}
STRAIGHT = {"shape": "straight", "span": 18000, "support_depth": 1050}
TAPERED = {"shape": "double_tapered", "span": 27000, "support_depth": 850, "apex_depth": 2050}
CURVED = {"shape": "curved", "span": 33000, "support_depth": 1070, "soffit_slope": 15, "top_slope": 21, "radius": 30000}
CAMBERED = CURVED | {"shape": "pitched_cambered", "span": 2e4, "support_depth": 650, "soffit_slope": 8, "top_slope": 13}


def checked(beam, **changes):
    given = {"width": 180, "strength": DESIGN.get, "line_load": 15.75, "E0": 12600, "G": 780}
    return code_checks(RoofGeometry.of(**beam), **given | changes)


def test_a_straight_beam():
    result, I = checked(STRAIGHT, end_moment=50e6, k_cr=0.67), 180 * 1050**3 / 12
    assert set(result.checks) == {"top", "soffit", "shear"}
    assert result.checks["soffit"].stress == pytest.approx((15.75 * 18000**2 / 8 + 50e6) * 525 / I)
    assert result.checks["top"].position == 9000
    assert result.checks["shear"].stress == pytest.approx(1.5 * 15.75 * 7950 / (0.67 * 180 * 1050))
    bending = (5 * 15.75 * 18000**4 / 384 + 50e6 * 18000**2 / 8) / (12600 * I)
    assert result.deflection == pytest.approx(bending + 1.2 * 15.75 * 18000**2 / 8 / (780 * 180 * 1050))
    limit_force = 0.75 * DESIGN["f_v"] * 0.67 * 180 * 1050 / 1.5
    assert result.zones["shear"] == pytest.approx(2 * (9000 - limit_force / 15.75), abs=5)
    assert result.utilisation == result.checks[result.governing].stress / DESIGN["f_m"] * -1


def test_a_mono_pitch_beam_has_its_peak_where_the_closed_form_puts_it():
    soffit = checked({"shape": "mono_pitch", "span": 12000, "support_depth": 500, "apex_depth": 1100}).checks["soffit"]
    assert soffit.position == pytest.approx(12000 * 500 / 1600, abs=3)
    assert soffit.stress == pytest.approx(0.75 * 15.75 * 12000**2 / (180 * 500 * 1100), rel=1e-3)


def test_the_shear_zones_of_table_a1():
    rows = [row for row in reference_table("roof_beam_shapes.csv") if row["shape"] == "double_tapered"]
    beams = [{key: row[key] for key in ("shape", "span", "support_depth", "top_slope")} for row in rows]
    shares = [100 * checked(beam).zones["shear"] / float(beam["span"]) for beam in beams]
    assert (min(shares), max(shares)) == pytest.approx((6.0, 12.6), abs=0.06)


@pytest.mark.parametrize(("beam", "plane_stress"), [(TAPERED, 147.7), (CURVED, 210.1), (CAMBERED, 101.1)])
def test_beam_theory_is_a_little_stiffer_than_plane_stress(beam, plane_stress):
    assert 0.94 < checked(beam).deflection / plane_stress < 1


def test_the_apex_of_a_double_tapered_beam_to_en():
    tension = checked(TAPERED).checks["apex_tension"]
    k_vol = (1e7 / (180 * 2050**2 * (1 - 1200 / 13500 / 4))) ** 0.2
    assert tension.stress == pytest.approx(0.2024, rel=1e-3)
    assert tension.utilisation == pytest.approx(tension.stress / (1.4 * k_vol * DESIGN["f_t90"]))


def test_a_curved_beam_has_secondary_apexes_and_a_zone_as_long_as_its_arc():
    result = checked(CURVED, line_load=0, end_moment=2144e6, code="DIN", lamella_thickness=40)
    t, rho = math.tan(math.radians(3)), 1955 / (30000 + 1955 / 2)
    k_p = 0.2 * t + (0.25 - 1.5 * t + 2.6 * t**2) * rho + (2.1 * t - 4 * t**2) * rho**2
    assert result.checks["secondary_tension"].stress == pytest.approx(k_p * 6 * 2144e6 / (180 * 1955**2), rel=1e-3)
    assert result.zones["tension"] == pytest.approx(60000 * math.sin(math.radians(15)), abs=10)
    assert result.checks["interaction"].utilisation == pytest.approx(result.checks["secondary_tension"].utilisation)


def test_bent_lamellae_weaken_the_apex_only():
    beam = CURVED | {"span": 10000, "support_depth": 460, "top_slope": 18, "radius": 7500}
    plain, bent = checked(beam).checks, checked(beam, lamella_thickness=40).checks
    assert plain["apex_bending"].utilisation / bent["apex_bending"].utilisation == pytest.approx(0.76 + 0.1875)
    assert plain["soffit"] == bent["soffit"]


def test_uplift_puts_the_sawn_edge_in_tension_and_presses_the_apex_together():
    down, up = checked(TAPERED), checked(TAPERED, line_load=-15.75)
    assert up.checks["top"].stress == -down.checks["top"].stress > 0
    assert up.checks["top"].utilisation > 1.3 * down.checks["top"].utilisation
    assert up.checks["apex_tension"].utilisation == pytest.approx(0.2024 / DESIGN["f_c90"], rel=1e-3)
    assert up.zones["tension"] == 0


@pytest.mark.parametrize("missing", DESIGN)
def test_a_missing_strength_leaves_the_stresses_but_no_verdict(missing):
    result = checked(CAMBERED, strength=(DESIGN | {missing: None}).get, E0=None)
    assert (result.utilisation, result.governing, result.deflection) == (None, None, None)
    assert result.checks["apex_bending"].stress == pytest.approx(11.75, rel=1e-3)
