import json

import pytest
from numpy.testing import assert_allclose

from timberfem.cli.main import main
from timberfem.details.cold_bending.detail import ColdBending
from timberfem.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")

STRIP = {"radius": 3200, "thickness": 15, "width": 50, "arc": 3000}
LAYERS = [{"thickness": d, "angle": angle} for d, angle in ((6.7, 0), (6.6, 90), (6.7, 0))]
PANEL = {"radius": 1360, "layers": LAYERS, "material": {"grade": "C24", "E90": 0}}


def solve(inputs, **changes):
    return ColdBending(**inputs | changes).solve()


def warns(results, words):
    return any(words in warning for warning in results.warnings)


def test_the_strip_of_annex_d_on_a_template_and_between_pins():
    held, pinned = solve(STRIP), solve(STRIP, held="ends")
    assert (held.stress, held.holding_moment, held.thrust) == pytest.approx((25.78, 48340, 175.33), rel=1e-4)
    assert (3000 - held.chord, held.rise) == pytest.approx((108.66, 345.17), rel=1e-4)
    assert pinned.stress == pytest.approx(60.5e3 / (50 * 15**2 / 6), rel=1e-3)
    assert pinned.utilisation.proposal == pytest.approx(pinned.stress * 4 / 3 / 1.8 * 1.3 / 24)
    assert held.relaxation[3].stress == pytest.approx(0.7609 * 25.78, rel=1e-3)
    assert held.least_radius.to_dict() == pytest.approx({"strength": 3437.5, "DIN_1052": 2325})


def test_the_panel_of_the_thesis():
    results = solve(PANEL, treatment="wetted", axial_force="-7.469 kN", moment="-5 Nm", width="1 m")
    assert results.bending_stiffness == pytest.approx(2.635e8, rel=1e-3)
    assert results.residual_stress == pytest.approx(647.1 * 5e-6 * 11000 / 2, rel=1e-3)
    assert results.utilisation.proposal == pytest.approx(1.09, abs=0.01)  # eq. 8.25
    assert results.utilisation.code == pytest.approx(1.132 / 12.92 + 0.689 / 14.77 / 0.9645, rel=1e-3)


def test_an_unsymmetric_panel_bends_about_its_neutral_surface():
    results = solve(PANEL, layers=[{"thickness": 10, "angle": 0}, {"thickness": 10, "angle": 90}], radius=5500)
    assert_allclose(results.layer_stresses, [[0, 0], [-10, 10]], atol=1e-9)


def test_a_moment_the_other_way_stretches_the_outer_lamella():
    beam = solve({"radius": 4000, "thickness": 18, "width": 180, "depth": 900}, moment="-306.85 kNm", duration="short")
    assert beam.utilisation.code == pytest.approx(0.848, abs=1e-3)
    assert beam.beam.outer == pytest.approx(13.83 / (14.5 * 0.9 / 1.3) + 14.99 / 18.46, rel=1e-3)
    assert not warns(beam, "unsafe")


def test_warnings():
    dry = solve(PANEL)
    assert warns(dry, "relaxes 44 % of the stress, but only 32 to 42 %")
    assert dry.utilisation.least_measured == pytest.approx(dry.utilisation.proposal * 1.8 * 0.68)
    assert not warns(solve(PANEL, treatment="soaked"), "unsafe")
    tight = solve(PANEL, radius=900, f_m_joint=30, lever=20, screw_capacity=100)
    for words in ("exceeds f_m", "EN 14080 and EN 16351 and DIN 1052", "across its grain", "exceeds screw_capacity"):
        assert warns(tight, words)
    bare = solve(STRIP, material={"E0": 9000})
    assert warns(bare, "checks are left out")
    assert "utilisation" not in bare
    assert "Least radius" in str(bare)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"radius": 3.2}, "3.2 m"),
        ({"layers": LAYERS}, "either the thickness"),
        ({"thickness": None, "layers": [{"thickness": 5, "angle": 90, "material": "C30"}]}, r"layers\[1\].material"),
        ({"thickness": None, "layers": LAYERS[:1]}, "no layer has its grain along the arc"),
        ({"thickness": None, "layers": [{"thickness": 5, "angle": 45}]}, r"layers\[1\]: angle must be 0 or 90"),
        ({"thickness": None, "layers": [{"thickness": 0, "angle": 90}]}, r"layers\[1\].thickness"),
        ({"opening_angle": 60}, "not both"),
        ({"arc": None, "held": "ends"}, "needs arc or opening_angle"),
        ({"arc": 21000}, "whole circle"),
        ({"depth": 20}, "two lamellae"),
        ({"depth": 600, "axial_force": 5}, "takes no"),
    ],
)
def test_what_cannot_exist_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        solve(STRIP, **changes)


def test_the_command_prints_a_summary_or_json(capsys):
    layers = "[{thickness=6.7,angle=0},{thickness=6.6,angle=90},{thickness=6.7,angle=0}]"
    line = f"cold-bending --radius 1.36m --layers {layers} --opening-angle 80 --lever 60 --treatment soaked"
    line += " --days [30,'2a']"
    assert main(line.split()) == 0
    assert "Aondio's proposal" in capsys.readouterr().out
    assert main([*line.split(), "--json"]) == 0
    results = json.loads(capsys.readouterr().out)
    assert results["relaxation"][0]["soaked_relaxation"] == pytest.approx(0.68, abs=0.005)
    assert ColdBending(**results["inputs"]).solve().to_dict() == results
