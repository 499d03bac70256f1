import json
import math

import numpy as np
import pytest

from timberfem.details.shear_wall.detail import ShearWall
from timberfem.errors import InputError

WALL = {
    "panels": 3,
    "panel_width": 600,
    "height": 2500,
    "layers": "40/20/40",
    "material": {"E0": 10800, "E90": 540, "G": 675, "nu": 0.48},
    "connectors": 3,
    "backbone": [(1.2, 27.6e3), (6, 62e3), (12, 71e3)],
    "base_stiffness": 20,
    "hold_down_stiffness": 50e3,
    "line_load": 1.3,
    "drift": 25,
    "tolerance": 0.02,
}
RIGID = {"material": {"E": 1e8, "nu": 0.3}, "layers": None, "thickness": 100}


def solve(**changes):
    return ShearWall(**WALL | changes).solve()


def warned(results, words):
    return any(words in warning for warning in results.warnings)


@pytest.fixture(scope="module")
def pushed():
    return solve()


def test_a_rigid_panel_rocks_as_the_closed_form_says():
    panel = solve(**RIGID, panels=1, panel_width=2400, line_load=10, hold_down_stiffness=10e3, tolerance=0.002)
    assert (panel.force, panel.hold_down_force) == pytest.approx((103.68e3, 120e3), rel=0.002)
    assert panel.rocking_panel.force == pytest.approx(103.68e3)
    assert panel.drift_parts.rocking == pytest.approx(25, rel=1e-3)


def test_rigid_panels_on_stiff_supports_slip_as_statics_says():
    """Each panel bears on its toe, so the joints slip by b u / h, and the load is raised by half of that."""
    wall = solve(**RIGID, base_stiffness=1e6, hold_down_stiffness=0, line_load=200, connectors=1, tolerance=0.2)
    assert wall.joint_slips == pytest.approx([6, 6], rel=0.02)
    assert wall.force == pytest.approx(wall.rigid_panels.pins.force + 3 * 200 * 600**2 / 2 / 2500, rel=0.02)


def test_a_slender_clamped_panel_bends_and_shears_like_a_cantilever():
    stiff = {"base_stiffness": 1e6, "line_load": 500, "base_slip_stiffness": 1e4}
    panel = solve(**stiff, panels=1, height=6000, drift=2, hold_down_stiffness=0)
    assert panel.drift_parts.bending == pytest.approx(4 * panel.force * 10**3 / (10800 * 80 + 540 * 20), rel=0.02)
    assert panel.drift_parts.shear == pytest.approx(panel.force * 10 / 67500)
    assert panel.drift_parts.base_slip == pytest.approx(panel.force / 1e4)


def test_a_push_to_the_left_is_the_mirror_image(pushed):
    mirrored = solve(drift=-25)
    assert (-mirrored.force, mirrored.hold_down_force) == pytest.approx(
        (pushed.force, pushed.hold_down_force), rel=1e-5
    )
    assert -np.flip(mirrored.joint_slips) == pytest.approx(pushed.joint_slips, rel=1e-4)


def test_the_error_estimate_covers_a_finer_mesh_and_half_the_step(pushed):
    fine = ShearWall(
        **{key: value for key, value in WALL.items() if key != "tolerance"}, mesh_size=125, step=0.5
    ).solve()
    for key in ("force", "hold_down_force"):
        assert pushed[key] == pytest.approx(fine[key], rel=pushed.error_estimate)


def test_the_curve_runs_from_rest_to_the_drift(pushed):
    assert (pushed.curve.slip[0], pushed.curve.force[0], pushed.curve.slip[-1]) == (0, 0, 25)


def test_cycles_conserve_energy_and_follow_the_pushover(pushed):
    wall, halved = (solve(drift=[25, -25, 25, -25, 0], step=step) for step in (1.25, 0.625))
    gaps = [abs((run.energy.stored + run.energy.dissipated) / run.energy.work - 1) for run in (wall, halved)]
    assert gaps[1] < min(0.005, gaps[0] / 3)
    assert wall.at_largest_drift.force == pytest.approx(pushed.force, rel=1e-4)
    assert wall.levels[0].dampings == pytest.approx(halved.levels[0].dampings, rel=0.01)
    assert "Cycles, after EN 12512" in str(wall)
    assert warned(wall, "not checked against wall tests")


def test_the_protocol_gives_rigid_panels_the_damping_of_their_connectors():
    """Between heavily loaded, rigid panels each cycle loses what the connector's own loop encloses."""
    supports = {"base_stiffness": 1e6, "hold_down_stiffness": 0, "line_load": 200, "tolerance": 0.2}
    joint = {"backbone": [(0.01, 10e3)], "pinching": 0.5, "connectors": 1}
    wall = solve(**RIGID, **supports, **joint, panels=2, drift=25, yield_drift=100, step=0.5)
    (level,) = wall.levels
    slip = wall.at_largest_drift.joint_slips[0]
    assert len(level.forces) == 3
    assert level.dampings[2] == pytest.approx(2 * 5e3 * slip / (math.pi * level.forces[2] * 25), rel=0.02)


def test_it_warns_of_the_drift_limit_and_of_the_peak(pushed):
    assert warned(pushed, "slip by 6 mm, but a connector needs 12 mm")
    assert warned(pushed, "271 kN")
    assert not warned(solve(limit_state="earthquake", drift=1, step=1), "a connector needs")


def test_a_brittle_joint_breaks():
    wall = solve(backbone=None, joint_type="KV1", drift=50, tolerance=0.05)
    assert wall.force < wall.peak_force / 2
    assert warned(wall, "shear off")
    assert warned(wall, "which joint takes the slip")


def test_a_backbone_comes_from_results_or_their_file(tmp_path):
    results = {"curve": {"slip": [0, 0, 1, 2, 0, -2, 1, 2, 3], "force": [0, 0, 5e3, 6e3, -4e3, -6e3, 4e3, 5.9e3, 7e3]}}
    (tmp_path / "results.json").write_text(json.dumps(results))
    expected = ((1, 5e3), (2, 6e3), (3, 7e3))
    for source in (results, tmp_path, str(tmp_path / "results.json"), [(0, 0), (1, "5 kN"), (2, 6e3), (3, 7e3)]):
        assert ShearWall(**WALL | {"backbone": source}).backbone == expected
    assert ShearWall.parse(WALL | {"backbone": "results.json"}, str(tmp_path / "wall.toml")).backbone == expected


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"joint_type": "KV6"}, "not both"),
        ({"backbone": None}, "the joints need"),
        ({"backbone": "KV6"}, "goes under joint_type"),
        ({"backbone": {"force": 3}}, "no curve"),
        ({"backbone": [(2, 1e3), (1, 2e3)]}, "must rise"),
        ({"hold_down_stiffness": 0, "line_load": 0}, "nothing holds the wall down"),
        ({"hold_down_length": 3000}, "at most the height"),
        ({"drift": 0}, "must leave 0"),
        ({"drift": [10, -10], "yield_drift": 5}, "one positive value"),
        ({"step": 1e-4}, "larger step"),
        ({"unloading_stiffness": 1e3}, "steepest slope"),
        ({"height": 2.5}, "height"),
        ({"twist_factor": 0.5}, "unknown key"),
    ],
)
def test_bad_input_is_named(changes, words):
    with pytest.raises(InputError, match=words):
        ShearWall(**WALL | changes)
