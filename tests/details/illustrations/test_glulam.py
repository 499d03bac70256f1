"""The sketches of the glulam details show their inputs, and the charts their results."""

import numpy as np
import pytest

from timberfem.details import CrackedSection, ReinforcedSection, RestrainedShrinkage, RoofBeam, SplitBeam

BEAM = {"span": 12000, "width": 160, "support_depth": 600, "tolerance": 0.05}
CURVED = {"shape": "curved", "soffit_slope": 10, "top_slope": 10, "radius": 12000}


def shown(detail):
    results = detail.solve()
    album = results._album
    assert {view.field for view in album.pictures.views.values()} <= set(album.names())
    return results, album.pictures.charts, album.pictures.sketches["sketch"]


def dimensions(sketch):
    return {float(symbol.text) for symbol in sketch.symbols if symbol.kind == "dimension"}


def words(sketch):
    return " ".join(symbol.text for symbol in sketch.symbols)


def shapes(sketch, kind):
    return [np.array(shape.points) for shape in sketch.shapes if shape.kind == kind]


def test_curved_beam_with_rods():
    results, charts, sketch = shown(RoofBeam(**BEAM, **CURVED, line_load=7, apex_rods={"diameter": 16, "spacing": 900}))
    assert dimensions(sketch) == {12000, 600}
    assert "q = 7 kN/m" in words(sketch)
    assert len(shapes(sketch, "rod")) == 2 * len(results.apex_rods.x)
    assert max(charts["apex"].curves[0].y) == pytest.approx(results.apex_sigma_90, rel=0.02)
    assert max(charts["edges"].curves[0].y) == pytest.approx(results.largest.soffit.stress, rel=0.01)
    assert max(charts["rods"].curves[1].y) == pytest.approx(results.apex_rods.formula_force / 1e3)


def test_hogging_moments_on_a_mono_pitch_beam():
    _, charts, sketch = shown(RoofBeam(**BEAM, shape="mono_pitch", apex_depth=900, end_moment=-2e7))
    assert dimensions(sketch) == {12000, 600, 900}
    assert [symbol.direction[2] for symbol in sketch.symbols if symbol.kind == "moment"] == [1, -1]
    assert max(charts["edges"].curves[0].y) < 0


@pytest.mark.parametrize("load", [8, -8])
def test_split_beam_rods_lean_into_tension(load):
    rods = {"diameter": 16, "axial_modulus": 5e4, "spacing": 500}
    results, charts, sketch = shown(SplitBeam(**BEAM, shape="straight", line_load=load, zone=2000, rods=rods))
    assert dimensions(sketch) == {12000, 600, 2000}
    drawn = shapes(sketch, "rod")
    assert len(drawn) == 2 * 4
    run, rise = drawn[1][1] - drawn[1][0]
    assert rise / run == pytest.approx(-np.sign(load))
    assert max(charts["edges"].curves[0].y, key=abs) == pytest.approx(results.sigma_soffit, rel=0.01)
    assert charts["slip"].curves[0].y[0] == pytest.approx(results.slip)


@pytest.mark.parametrize(
    "more", [{"depth": 800, "bond": 90}, {"angle": 135, "crossed": True}, {"angle": 90}, {"tau": -1}]
)
def test_the_gain_curve_passes_through_the_result(more):
    results, charts, sketch = shown(ReinforcedSection(width=160, core_diameter=8, spacing=200, **more))
    curve = charts["gain"].curves[0]
    assert np.interp(200, curve.x, curve.y) == pytest.approx(results.eta_total)
    assert dimensions(sketch) == {200, more.get("depth", 200)}


@pytest.mark.parametrize(("rows", "sides"), [(0, 2), (2, 1), (3, 2)])
def test_cracked_section(rows, sides):
    sizes = {"width": 140, "depth": 240, "crack_depth": 25, "tolerance": 0.02}
    results, charts, sketch = shown(CrackedSection(**sizes, rows=rows, sides=sides, shear=-18e3))
    assert dimensions(sketch) == ({140, 240, 25, 40} if rows else {140, 240})
    assert len(shapes(sketch, "crack")) == rows * sides
    curve = charts["depth"].curves[0]
    assert np.interp(-20 * (rows == 2), curve.x, curve.y) == pytest.approx(results.tau_centre, rel=1e-3)


@pytest.mark.parametrize("action", [{"moisture_change": -2}, {"pull": 5e4}])
def test_shrinkage_charts_hold_the_relaxed_results_of_one_rod(action):
    sizes = {"width": 200, "depth": 600, "length": 1500, "diameter": 16, "tolerance": 0.2}
    results, charts, sketch = shown(RestrainedShrinkage(**sizes, rods=2, rows=2, spacing=400, relaxation=0.5, **action))
    assert dimensions(sketch) == {600, 1500, 400}
    stress, force = charts["stress"].curves[-2], charts["rods"].curves[-1]
    assert np.interp(0, stress.x, stress.y) == pytest.approx(results.sigma_90, rel=1e-3)
    assert np.interp(300, force.x, force.y) == pytest.approx(results.rod_force / 1e3, rel=1e-3)
