import numpy as np
import pytest

import timberfem as tf

BEAM = {"width": 160, "depth": 600, "tolerance": 0.05}
NOTCH = BEAM | {"net_depth": 420}


def texts(pictures):
    return {symbol.text for symbol in pictures.sketches["sketch"].symbols}


def curve(chart, label):
    (found,) = (own for own in chart.curves if own.label.startswith(label))
    return np.array([found.x, found.y], dtype=float)


def shear_on_ray(points, lever):
    """Where a curve in the first quadrant meets M = V lever, with the lever in m."""
    return np.interp(np.arctan2(1, lever), np.arctan2(points[1], points[0]), points[1])


def test_failure_curves_pass_through_the_results():
    results = tf.details.Notch(**NOTCH, shear=50e3, support_distance=300).solve()
    pictures = results._album.pictures
    chart = pictures.charts["failure_curve"]
    assert {"600", "420", "180", "300", "V = 50 kN", "crack 21"} <= texts(pictures)
    assert curve(chart, "given load").ravel() == pytest.approx([15, 50])
    assert shear_on_ray(curve(chart, "finite elements"), 0.3) == pytest.approx(50 * results.load_factor, rel=0.005)
    design = shear_on_ray(curve(chart, "EN 1995-1-1, N = 0 (design"), 0.3)
    assert design == pytest.approx(results.eurocode.design_resistance / 1e3, rel=0.005)
    moment, shear = curve(chart, "Gustafsson").max(axis=1)
    assert 1 / (15 / moment + 50 / shear) == pytest.approx(results.gustafsson.load_factor, rel=0.001)


@pytest.mark.parametrize("axial_force", [30e3, -200e3])
def test_the_curve_with_an_axial_force_lies_on_the_surface(axial_force):
    results = tf.details.Notch(**NOTCH, shear=50e3, moment=10e6, axial_force=axial_force).solve()
    chart = results._album.pictures.charts["failure_curve"]
    moment, shear = curve(chart, f"finite elements, N = {axial_force / 1e3:g} kN")
    factors = results.load_factors(moment=1e6 * moment, shear=1e3 * shear, axial_force=axial_force)
    assert factors == pytest.approx(1, abs=0.005)


def test_arrows_follow_the_signs():
    results = tf.details.Notch(**NOTCH, shear=-50e3, moment=-10e6, axial_force=-20e3).solve()
    ways = {symbol.text: np.sign(symbol.direction) for symbol in results._album.pictures.sketches["sketch"].symbols}
    assert list(ways["V = -50 kN"][:2]) == [0, -1]
    assert list(ways["N = -20 kN"][:2]) == [1, 0]
    assert ways["M = -10 kNm"][2] == 1


def test_a_reinforced_notch_shows_growth_and_no_surface():
    rods = {"distance": 40, "diameter": 10, "count": 2}
    results = tf.details.Notch(**NOTCH, shear=50e3, support_distance=300, taper=2, rods=rods).solve()
    pictures = results._album.pictures
    assert {"40", "360", "2 rods, d = 10"} <= texts(pictures)
    assert [own.style for own in pictures.charts["failure_curve"].curves].count("solid") == 0
    assert curve(pictures.charts["release_rate"], "GI,")[1] == pytest.approx(results.growth.GI)


def test_hole():
    sizes = {"hole_depth": 120, "hole_length": 300, "offset": 50, "crack_angle": 225}
    results = tf.details.Hole(**BEAM, **sizes, shear=100e3, support_distance=900).solve()
    pictures = results._album.pictures
    assert {"290", "120", "190", "600", "300", "r = 15", "V = 100 kN", "M = 90 kNm"} <= texts(pictures)
    (crack,) = (shape.points for shape in pictures.sketches["sketch"].shapes if shape.kind == "crack")
    assert np.subtract(*crack) == pytest.approx([results.crack_length, 0])
    assert curve(pictures.charts["ahead"], "sigma_90")[1].argmax() == 0


def test_end_bearing():
    results = tf.details.EndBearing(**BEAM, loaded_depth=150, edge_distance=100, force=300e3).solve()
    pictures = results._album.pictures
    assert {"100", "150", "350", "600", "300 kN\n12.5 MPa"} <= texts(pictures)
    assert curve(pictures.charts["growth"], "from the mean")[1] == pytest.approx(results.growth.load_factor)
    assert list(pictures.charts["growth"].levels.values()) == [results.long_crack.load_factor]
