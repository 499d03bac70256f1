import math

import meshio
import pytest

from tests.tables import stored_table
from timberfem.details.barrel.detail import Barrel
from timberfem.errors import InputError
from timberfem.verification.shells.cylinders import LINEAR, QUADRATIC, pinched_cylinder, scordelis_lo

KEYS = ("edge_deflection", "crown_n_x", "edge_n_x", "crown_n_s", "crown_m_s")
SECTION = {"radius": 1432.394, "half_angle": 60}
STEEL = SECTION | {"thickness": 20, "material": {"E": 210000, "nu": 0}, "plan_load": 0.005}
PANEL = {"radius": 3000, "half_angle": 40, "span": 9000, "layers": "20/20/20"}
BEAM = {"width": 140, "depth": 500}
ISOTROPIC = {(row["span_mm"], row["origin"]): row for row in stored_table("barrel_isotropic.csv")}


def solve(**inputs):
    return Barrel(**{"grillage_bars": 0} | inputs).solve()


def rough(**inputs):
    return solve(tolerance=0.2, **inputs)


def midspan_of(row):
    stresses = (20 * float(row[f"sigma_x_{place}_MPa"]) for place in ("crown", "edge"))
    values = [row["edge_down_mm"], *stresses, row["n_s_crown_N_per_mm"], row["m_s_crown_Nmm_per_mm"]]
    return dict(zip(KEYS, map(float, values), strict=True))


@pytest.mark.parametrize("span", [2000, 7000, 24000])
def test_the_isotropic_barrel_is_within_its_error_estimate_of_the_series(span):
    """At 2000 mm, n_x at the crown is nearly zero."""
    roof = solve(**STEEL, span=span, tolerance=0.01)
    assert roof.error_estimate <= 0.01
    assert roof.unknowns < 40_000
    for key, exact in midspan_of(ISOTROPIC[str(span), "series_solution"]).items():
        largest = roof.extremes.get(key.partition("_")[2], {"min": 0, "max": 0})
        scale = max(abs(exact), -0.1 * largest["min"], 0.1 * largest["max"])
        assert abs(roof[key] - exact) <= roof.error_estimate * scale, key


@pytest.mark.parametrize(
    "row",
    [row for row in stored_table("barrel_orthotropy.csv") if row["E_s_over_E_x"] in ("1", "0.05")],
    ids=lambda row: f"{row['load']}-{row['E_s_over_E_x']}",
)
def test_the_orthotropic_barrel_under_whole_and_one_sided_snow(row):
    material = {"E0": 32000, "E90": 32000 * float(row["E_s_over_E_x"]), "G": 13333, "G_rolling": 13333, "nu": 0}
    load = {"plan_load" if row["load"] == "full" else "one_sided_load": 0.005}
    roof = solve(**SECTION, span=15000, thickness=40, material=material, tolerance=0.02, **load)
    columns = ["loaded_edge_down_mm", "n_x_crown_N_per_mm", "n_x_loaded_edge_N_per_mm", "n_s_crown_N_per_mm"]
    expected = [float(row[column]) for column in (*columns, "m_s_crown_Nmm_per_mm")]
    assert [roof[key] for key in KEYS] == pytest.approx(expected, rel=0.005)


def test_a_fixed_mesh_states_its_error():
    roof = solve(**STEEL, span=12000, mesh_size=750)
    exact = midspan_of(ISOTROPIC["12000", "series_solution"])
    error = max(abs(roof[key] / exact[key] - 1) for key in KEYS)
    assert error <= roof.error_estimate <= 2 * error


def test_the_grillage_gives_the_printed_values():
    steel = {"E0": 210000, "E90": 210000, "G": 81000, "G_rolling": 81000, "nu": 0}
    grillage = rough(**STEEL | {"material": steel}, span=6000, grillage_bars=60).grillage
    printed = midspan_of(ISOTROPIC["6000", "printed_grillage"])
    del printed["crown_n_s"]  # the thesis's is 12 % below the shell's, which no rebuilt grillage confirms
    assert {key: grillage[key] for key in printed} == pytest.approx(printed, rel=0.02)


def test_lundgren_holds_for_a_long_barrel_with_edge_beams():
    beam = {"width": 30, "depth": 300, "material": STEEL["material"], "line_load": 1}
    roof = rough(**STEEL, span=30000, dead_load=0.002, edge_beam=beam)
    assert not roof.lundgren.notes
    for key in ("crown_n_x", "edge_n_x", "crown_n_s"):
        assert roof[key] == pytest.approx(roof.lundgren[key], rel=0.015)


def test_the_grillage_follows_the_shell_with_ribs_edge_beams_and_one_sided_snow():
    loads = {"dead_load": 0.001, "one_sided_load": 0.002}
    roof = rough(**PANEL, **loads, ribs=2, edge_beam=BEAM | {"line_load": 1}, grillage_bars=24)
    for key in ("edge_deflection", "crown_n_x", "crown_n_s"):
        assert roof.grillage[key] == pytest.approx(roof[key], rel=0.04)
    assert roof.edge_deflection > roof.other_edge_deflection
    assert "crown_n_x" not in roof.lundgren


def test_methods_outside_their_range_say_so():
    short = rough(**STEEL, span=3000, grillage_bars=12)
    assert "span / arc" in short.lundgren.notes[0]
    assert "span / arc" in short.grillage.notes[0]
    skew = rough(
        **PANEL | {"layers": [{"thickness": 30, "angle": 45}, {"thickness": 30}]}, dead_load=0.001, grillage_bars=12
    )
    assert "left out" in skew.grillage.notes[0]


def test_the_utilisation_gives_each_load_its_own_k_mod():
    """A long barrel is governed by the tension in its edges, where the wall hardly bends."""
    roof = {**PANEL, "span": 24000, "radius": 1500, "half_angle": 60, "service_class": 2, "duration": "short"}
    dead, snow = rough(**roof, dead_load=0.001), rough(**roof, plan_load=0.001)
    both = rough(**roof, dead_load=0.001, plan_load=0.001)
    force = 1.35 * dead.edge_n_x / 0.6 + 1.5 * snow.edge_n_x / 0.9
    stress = force * 11000 / (40 * 11000 + 20 * 370)
    assert both.utilisation == pytest.approx(stress / (14.5 / 1.3), rel=0.03)
    assert (both.checks.wall.component, abs(both.checks.wall.angle)) == ("sigma_0", pytest.approx(60))
    assert max(layer.utilisation for layer in both.layers) == both.utilisation


def test_the_edge_beam_is_checked_in_tension_and_bending():
    roof = rough(**PANEL | {"span": 14000}, plan_load=0.002, ribs=2, edge_beam=BEAM)
    area, factor = 140 * 500, 1.5 / 0.8 * 1.25
    by_hand = factor * (roof.edge_beam.N / area / 19.2 + roof.edge_beam.M * 6 / (area * 500) / 24)
    lateral = factor * 0.7 * abs(roof.edge_beam.largest.M_lateral) * 6 / (area * 140) / 24
    assert by_hand <= roof.checks.edge_beam.utilisation <= 1.01 * (by_hand + lateral)


def test_there_is_no_utilisation_without_strengths():
    roof = rough(**PANEL, dead_load=0.001, material={"E0": 11000, "E90": 370, "G": 690})
    assert roof.utilisation is None
    assert any("no utilisation" in warning for warning in roof.warnings)


def test_ribs_and_edge_beams_keep_the_stress_from_cold_bending():
    wall = {"layers": "6.7/6.6/6.7", "material": {"grade": "C24", "E90": 0}}
    roof = rough(radius=1360, half_angle=40, span=3000, ribs=1, edge_beam=BEAM, cold_bending={"k_def": 2.5}, **wall)
    stress = 11000 * 6.6 / 2 / 1360
    assert roof.cold_bending.stress_when_bent == pytest.approx(stress)
    assert roof.cold_bending.residual_stress == pytest.approx(4 / 3 * stress / 3.5, rel=0.02)
    assert roof.layers[1].utilisation == pytest.approx(4 / 3 * stress / 3.5 / (24 / 1.3), rel=0.02)
    assert roof.edge_deflection == 0
    assert "Cold bending" in str(roof)


def test_a_bent_wall_without_ribs_springs_back_with_a_warning():
    roof = rough(**PANEL | {"layers": "6/6/6", "span": 30000}, cold_bending={"k_def": 1})
    assert any("springing back" in warning for warning in roof.warnings)


def test_a_slender_barrel_buckles_near_the_classical_stress(tmp_path):
    """Timoshenko and Gere's cylinder in compression. Bending is a little more stable, and free edges are less."""
    steel = {"radius": 1000, "half_angle": 90, "thickness": 30, "material": {"E": 210000, "nu": 0.3}}
    roof = rough(**steel, span=8000, ribs=1, plan_load=0.001, buckling=True)
    classical = 210000 * 30**2 / (1000 * math.sqrt(3 * (1 - 0.3**2)))
    assert 0.3 < roof.buckling_factor * -roof.extremes.n_x.min / classical < 1.3
    roof.write(tmp_path)
    assert "mode_1" in meshio.read(tmp_path / "buckling" / "results.vtu").point_data


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"radius": 3}, "no shell"),
        ({"span": 9}, "no shell"),
        ({"half_angle": 100}, "half_angle"),
        ({"thickness": 60}, "either layers or a thickness"),
        ({"layers": None}, "either layers or a thickness"),
        ({"layers": "20/0/20"}, r"layers\[2\].thickness"),
        ({"dead_load": 0}, "nothing acts"),
        ({"grillage_bars": 4}, "at least 12"),
        ({"ribs": 1.5}, "ribs"),
        ({"layers": "20/20", "cold_bending": {"k_def": 1}}, "symmetric"),
        ({"layers": [{"thickness": 60}], "material": {"grade": "C24", "E90": 0}}, "no stiffness"),
    ],
)
def test_bad_input_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        solve(**PANEL | {"dead_load": 0.001} | changes)


@pytest.mark.parametrize("cell_type", [*LINEAR, *QUADRATIC])
@pytest.mark.parametrize(("problem", "expected"), [(scordelis_lo, 0.3015), (pinched_cylinder, 1.8248e-5)])
def test_the_standard_shells_converge_on_distorted_meshes(problem, expected, cell_type):
    cells = 5 if cell_type in LINEAR else 2
    coarse, fine = (abs(problem(cell_type, count, True) / expected - 1) for count in (cells, 4 * cells))
    assert fine < coarse / 3
