import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

from timberfem.design.internal.roof_geometry import RoofGeometry
from timberfem.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")

STRAIGHT = {"shape": "straight", "span": 18000, "support_depth": 1050}
MONO = {"shape": "mono_pitch", "span": 12000, "support_depth": 500, "top_slope": 3}
TAPERED = {"shape": "double_tapered", "span": 27000, "support_depth": 850, "top_slope": 5.08}
ARCH = {"span": 33000, "support_depth": 1070, "soffit_slope": 15, "top_slope": 21, "radius": 30000}
CURVED = ARCH | {"shape": "curved"}
CAMBERED = ARCH | {"shape": "pitched_cambered", "span": 20000, "support_depth": 650, "soffit_slope": 8, "top_slope": 13}
ALL = [STRAIGHT, MONO, TAPERED, CURVED, CURVED | {"top_slope": 15}, CAMBERED]


@pytest.mark.parametrize(
    ("beam", "depth"), [(STRAIGHT, 1050), (MONO, 1128.9), (TAPERED, 2050), (CURVED, 1955), (CAMBERED, 1848)]
)
def test_apex_depth(beam, depth):
    geometry = RoofGeometry.of(**beam)
    assert geometry.apex_depth == pytest.approx(depth, abs=0.5)
    assert geometry.depth(geometry.apex) == pytest.approx(geometry.apex_depth)


@pytest.mark.parametrize("beam", ALL)
def test_the_apex_depth_gives_back_the_slope(beam):
    geometry = RoofGeometry.of(**beam)
    same = RoofGeometry.of(**beam | {"top_slope": None, "apex_depth": geometry.apex_depth})
    assert same.top_slope == pytest.approx(geometry.top_slope)


@pytest.mark.parametrize("beam", ALL)
def test_the_edges_are_continuous_and_enclose_the_volume(beam):
    geometry = RoofGeometry.of(**beam)
    breaks = np.array([*geometry.tangent_points, *geometry.top_kinks, geometry.span / 2])
    assert_allclose(geometry.depth(breaks - 1e-6), geometry.depth(breaks + 1e-6))
    assert (geometry.soffit(0), geometry.soffit(geometry.span), geometry.top(0)) == (0, 0, beam["support_depth"])
    assert geometry.volume(180) == pytest.approx(180 * quad(geometry.depth, 0, geometry.span, points=breaks)[0])


@pytest.mark.parametrize("beam", ALL)
def test_the_grain_follows_the_soffit(beam):
    geometry = RoofGeometry.of(**beam)
    x = np.linspace(1, geometry.span - 1, 40)
    slope = (geometry.soffit(x + 0.1) - geometry.soffit(x - 0.1)) / 0.2
    assert_allclose(geometry.grain(x), np.degrees(np.arctan(slope)), atol=1e-6)


def test_apex_volumes_are_the_textbooks():
    assert RoofGeometry.of(**STRAIGHT).apex_volume(180) == 0
    assert RoofGeometry.of(**TAPERED).apex_volume(180) == pytest.approx(180 * 2050**2 * (1 - 0.0889 / 4), rel=1e-3)
    angle, r = math.radians(15), 30000
    h = (curved := RoofGeometry.of(**CURVED)).apex_depth
    assert curved.apex_volume(180) == pytest.approx(angle * 180 * (h**2 + 2 * r * h))
    h = (cambered := RoofGeometry.of(**ARCH | {"shape": "pitched_cambered", "top_slope": 15})).apex_depth
    expected = 180 * (math.sin(angle) * math.cos(angle) * (r + h) ** 2 - r**2 * angle)
    assert cambered.apex_volume(180) == pytest.approx(expected)


def test_the_apex_volume_has_bounds():
    long = RoofGeometry.of(**CURVED | {"radius": 55000})
    assert long.apex_volume(180) == pytest.approx(2 / 3 * long.volume(180))
    short = RoofGeometry.of(**TAPERED | {"shape": "pitched_cambered", "soffit_slope": 1e-4, "radius": 30000})
    assert short.apex_volume(180) == pytest.approx(RoofGeometry.of(**TAPERED).apex_volume(180), rel=1e-4)


@pytest.mark.parametrize(
    ("beam", "message"),
    [
        (STRAIGHT | {"shape": "round"}, "shape must be one of 'straight'"),
        (STRAIGHT | {"span": 0}, "span must be greater than 0"),
        (STRAIGHT | {"span": [1e4, 2e4]}, "span must be a single number"),
        (STRAIGHT | {"top_slope": 3}, "takes no top_slope"),
        (STRAIGHT | {"apex_depth": 1200}, "apex_depth of a straight beam"),
        (TAPERED | {"radius": 30000}, "takes no radius"),
        (TAPERED | {"soffit_slope": 2}, "takes no soffit_slope"),
        (TAPERED | {"top_slope": 0}, "top_slope greater than 0"),
        (TAPERED | {"top_slope": 90}, "top_slope must be less than 90"),
        (TAPERED | {"apex_depth": 2050}, "not both"),
        (TAPERED | {"top_slope": None}, "either top_slope or apex_depth"),
        (TAPERED | {"top_slope": None, "apex_depth": 850}, "apex_depth must be greater than 850"),
        (CURVED | {"radius": None}, "needs a radius"),
        (CURVED | {"soffit_slope": 0}, "needs a soffit_slope"),
        (CURVED | {"top_slope": 14}, "top_slope must be at least soffit_slope"),
        (CURVED | {"radius": 64000}, "radius = 64000 mm is too large.* less than 63751"),
        (CURVED | {"radius": 63500}, "radius = 63500 mm .* top edge"),
        (CURVED | {"radius": 63000, "top_slope": None, "apex_depth": 1100}, "radius = 63000 mm .* top edge"),
        (CAMBERED | {"top_slope": None, "apex_depth": 900}, "apex_depth must be at least 944.8"),
    ],
)
def test_geometry_that_cannot_exist(beam, message):
    with pytest.raises(InputError, match=message):
        RoofGeometry.of(**beam)
