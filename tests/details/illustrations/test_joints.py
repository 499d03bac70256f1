"""The sketches of the joints and the wall show their inputs, and the charts their results."""

import numpy as np
import pytest

from timberfem.details import LvlKey, Screw, ShearWall, SteelPlate

SCREW = {"diameter": 8, "core_diameter": 5.2, "yield_moment": 2e4, "slip": 0.1, "tolerance": 0.2}
KEY = {"thickness": 40, "embedment": 60, "bearing_thickness": 80}
WALL = {"panel_width": 600, "height": 2500, "layers": "40/20/40", "base_stiffness": 20, "tolerance": 0.2}


def texts(results, *kinds):
    return [symbol.text for symbol in results._album.pictures.sketches["sketch"].symbols if symbol.kind in kinds]


def chart_of_the_curve(results):
    pictures = results._album.pictures
    chart = pictures.charts[pictures.first]
    assert chart.curves[0].x == list(results.curve.slip)
    assert 1e3 * np.array(chart.curves[0].y) == pytest.approx(results.curve.force)
    for view in pictures.views.values():
        results._album._content(view, None)  # raises if the grid lacks the field
    return chart


def test_a_screw_through_a_plate_stands_beside_its_formulas():
    results = Screw(**SCREW, plate="thin", members=[{"length": 80, "density": 420}]).solve()
    assert texts(results, "dimension") == ["80"]
    assert texts(results, "force") == [f"F = {results.force / 1e3:.3g} kN"] * 2
    expected = [results.formulas[key].capacity / 1e3 for key in ("johansen", "eurocode")]
    assert list(chart_of_the_curve(results).levels.values()) == expected


def test_a_screw_with_layers_and_a_gap_has_no_formulas():
    members = [{"layers": "30/20", "density": 420}, {"length": 70, "density": 420}]
    results = Screw(**SCREW, members=members, gap=5, large_rotations=False).solve()
    assert sorted(map(float, texts(results, "dimension"))) == [5, 20, 30, 50, 70]
    assert not chart_of_the_curve(results).levels


def test_a_plate_pushed_backwards_has_negative_capacities():
    sizes = {"thickness": 6, "width": 100, "embedment": 60, "gap": 40, "bearing_thickness": 80}
    results = SteelPlate(**sizes, slip=-0.5, step=0.25, tolerance=0.2).solve()
    assert texts(results, "dimension") == ["60", "40", "60", "6"]
    assert "slip -0.5 mm" in texts(results, "force")
    assert max(chart_of_the_curve(results).levels.values()) == -results.formulas.at_yield.force / 1e3


def test_the_capacities_of_other_keys_are_those_of_the_formulas():
    results = LvlKey(**KEY, contact_model=False).solve()
    assert texts(results, "dimension") == ["60", "60", "40"]
    mean, characteristic, _ = results._album.pictures.charts["capacity"].curves
    for depth, *forces in zip(mean.x, mean.y, characteristic.y, strict=True):
        other = LvlKey(**KEY | {"embedment": depth}, contact_model=False).solve().formulas
        assert forces == pytest.approx([other.mean_capacity / 1e3, other.characteristic_capacity / 1e3])


def test_a_group_of_keys_has_its_own_curve():
    results = LvlKey(**KEY, slip=0.2, step=0.2, mesh_size=20, play=[0, 0.1]).solve()
    assert texts(results, "dimension") == ["60", "60", "40", "200", "400"]
    assert chart_of_the_curve(results).levels["mean capacity"] == results.formulas.mean_capacity / 1e3
    assert results._album.pictures.charts["group"].curves[0].y[-1] == pytest.approx(results.group.force / 1e3)


def test_a_single_panel_pushed_to_the_left():
    results = ShearWall(**WALL, panels=1, hold_down_stiffness=0, line_load=10, drift=-2, step=2).solve()
    assert texts(results, "dimension", "spread") == ["600", "2500", "10 kN/m"]
    assert chart_of_the_curve(results).curves[-1].y == [-results.rocking_panel.force / 1e3]


def test_a_cycled_wall_shows_its_damping():
    joints = {"panels": 2, "connectors": 1, "backbone": [(0.1, 2000), (5, 3000)]}
    results = ShearWall(**WALL, **joints, hold_down_stiffness=5e4, drift=[6, -6, 0], step=3).solve()
    assert texts(results, "dimension") == ["2 x 600", "2500", "500"]
    chart_of_the_curve(results)
    charts = results._album.pictures.charts
    assert charts["damping"].curves[0].y == [100 * results.levels[0].dampings[0]]
    assert charts["connector"].curves[0].y == [0, 2, 3]
