"""The pictures of the barrel, the CLT panel, cold bending, drying and test records."""

import math

import numpy as np
import pytest
from pytest import approx

from timberfem import details

pytestmark = pytest.mark.filterwarnings("error")

ROOF = {"radius": 3000, "half_angle": 30, "span": 9000, "layers": "20/20/20", "grillage_bars": 0, "tolerance": 0.2}
JOINT = {"slip": [0, 1, 2, 4, 12, 20], "force": [0, 2000, 3000, 3800, 5000, 3000]}


def solved(detail, **inputs):
    results = detail(**inputs).solve()
    pictures = results._album.pictures
    assert pictures.first in dict(pictures.named())
    return results, pictures


def lengths(sketch):
    return [math.dist(*symbol.points) for symbol in sketch.symbols if symbol.kind == "dimension"]


def texts(sketch, kind):
    return [symbol.text for symbol in sketch.symbols if symbol.kind == kind]


def curves(chart):
    return {curve.label: curve for curve in chart.curves}


def test_a_barrel_shows_its_loads_and_the_forces_between_its_ribs():
    beam = {"width": 140, "depth": 500, "line_load": 0.4}
    roof, pictures = solved(details.Barrel, **ROOF, dead_load=0.001, one_sided_load=0.0015, ribs=1, edge_beam=beam)
    section = pictures.sketches["sketch"]
    assert lengths(section) == approx([500, 3000, 3000 * (1 - math.sqrt(0.75))])
    assert lengths(pictures.sketches["side"]) == approx([9000, 4500])
    assert texts(section, "spread") == ["dead load 1 kN/m² of shell", "one-sided 1.5 kN/m² on plan"]
    assert texts(section, "force") == ["0.4 kN/m"] * 2
    (n_x,), (m_s,) = (pictures.charts[name].curves for name in ("arc_n_x", "arc_m_s"))
    assert (n_x.y[-1], np.interp(0, m_s.x, m_s.y)) == approx((roof.in_bay.edge_n_x, roof.in_bay.crown_m_s), rel=1e-4)
    assert pictures.views["utilisation_panel"].case == roof.checks.wall.combination
    assert pictures.marks["design"].governing
    assert not pictures.marks["characteristic"].governing


def test_a_barrel_without_loads_shows_its_cold_bending():
    roof, pictures = solved(details.Barrel, **ROOF, cold_bending={"k_def": 1})
    (m_s,) = pictures.charts["arc_m_s"].curves
    assert np.interp(0, m_s.x, m_s.y) == approx(roof.cold_bending.crown_m_s, rel=1e-4)
    assert pictures.views["displacement"].case == "cold_bending"


@pytest.mark.parametrize(
    ("inputs", "sizes"),
    [
        ({"layers": [30] * 5, "supports": "four_edges", "width": 3000}, [4500, 150, 3000]),
        ({"thickness": 100, "clamped": True, "material": {"E": 9000, "nu": 0}}, [4500, 100]),
    ],
)
def test_the_charts_of_a_panel_reach_its_results(inputs, sizes):
    panel, pictures = solved(details.CltPanel, **inputs, span=4500, load=0.002, self_weight=False, tolerance=0.2)
    assert lengths(pictures.sketches["sketch"]) == approx(sizes)
    assert texts(pictures.sketches["sketch"], "spread") == ["variable 2 kN/m²"]
    assert -min(pictures.charts["deflection"].curves[0].y) == approx(panel.deflection, rel=1e-3)
    assert max(pictures.charts["bending_stress"].curves[0].x) == approx(panel.sigma_0)
    shear = [max(curve.x) for curve in pictures.charts["shear_stress"].curves]
    assert shear == approx([panel.tau, panel.tau_rolling], rel=1e-3)


def test_a_pinned_strip_shows_its_thrust_and_relaxation():
    strip, pictures = solved(
        details.ColdBending, radius=3200, thickness=15, width=50, arc=3000, held="ends", days=[0, 30]
    )
    assert lengths(pictures.sketches["sketch"]) == approx([6400 * math.sin(3000 / 6400)])
    assert texts(pictures.sketches["sketch"], "force") == ["thrust\n175.33 N"] * 2
    chain = pictures.charts["relaxation"].curves[0]
    assert np.interp(30, chain.x, chain.y) == approx(strip.relaxation[1].stress)
    assert max(pictures.charts["stress"].curves[0].x) == approx(strip.stress)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_positive_moment_opens_a_curved_beam(sign):
    _, pictures = solved(details.ColdBending, radius=4000, thickness=18, width=180, depth=900, moment=sign * 3e8)
    sketch = pictures.sketches["sketch"]
    assert lengths(sketch) == approx([900])
    assert [symbol.direction[2] for symbol in sketch.symbols if symbol.kind == "moment"] == [-sign, sign]


@pytest.mark.parametrize(("climate", "last"), [(6, 6), ([[0, 12], [10, 18], [10, 8], [30, 10]], 9)])
def test_the_charts_of_a_drying_beam_end_at_its_results(climate, last):
    beam, pictures = solved(
        details.Drying, width=140, initial_moisture=12, equilibrium_moisture=climate, days=20, tolerance=0.2
    )
    history, stress = curves(pictures.charts["history"]), curves(pictures.charts["stress"])
    assert lengths(pictures.sketches["sketch"]) == [140]
    assert (history["mean"].y[-1], history["equilibrium moisture"].y[-1]) == approx((beam.moisture_mean, last))
    assert curves(pictures.charts["profile"])["day 20"].y == approx(beam.profile.moisture)
    assert stress["surface, 50 % relaxed"].y[-1] == approx(beam.surface_stress.relaxed)


def test_a_negative_record_is_drawn_as_it_was_evaluated():
    joint, pictures = solved(details.TestRecord, **{key: -np.array(values) for key, values in JOINT.items()})
    drawn = curves(pictures.charts["curve"])
    assert (drawn["record"].x, drawn["record"].y) == (JOINT["slip"], JOINT["force"])
    assert drawn["yield point"].y == [joint.yield_force]


def test_a_long_cyclic_record_keeps_its_peaks():
    time = np.linspace(0, 12 * np.pi, 6001)
    slip, force = time / 4 * np.sin(time), 1000 * np.tanh(time / 8 * np.sin(time + 0.3))
    joint, pictures = solved(details.TestRecord, slip=slip, force=-force, smooth=False)
    drawn = curves(pictures.charts["curve"])
    assert len(drawn["record"].x) < 4003
    assert (max(drawn["record"].x), max(drawn["record"].y)) == approx((slip.max(), force.max()))
    assert drawn["first envelope"].y == list(joint.envelope.force)


@pytest.mark.parametrize("text", [None, "slip [mm],force [N]\n0,0\n1,900\n5,1200\n20,800\n"])
def test_a_file_that_has_changed_or_gone_is_not_drawn(tmp_path, text):
    path = tmp_path / "a.csv"
    path.write_text("slip [mm],force [N]\n0,0\n1,2000\n5,3000\n20,2000\n")
    joint = details.TestRecord(file=path).solve()
    path.unlink() if text is None else path.write_text(text)
    assert "record" not in curves(joint._album.pictures.charts["curve"])


@pytest.mark.parametrize("values", [[20], [20, 21, 22, 23, 60]])
def test_finished_values_show_their_scatter(values):
    series, pictures = solved(details.TestRecord, values=values)
    chart = pictures.charts["series"]
    assert [value for curve in chart.curves for value in curve.y] == values
    assert chart.levels.get("characteristic") == series.series.get("value", {}).get("characteristic")
