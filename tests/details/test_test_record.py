import json

import numpy as np
import pytest

from timberfem.cli.main import main
from timberfem.design import cycles
from timberfem.details import TestRecord
from timberfem.errors import InputError

SLIP = np.array([0, 0.25, 0.35, 0.77, 0.8, 0.5, 0.48, 0.82, 1.3, 2, 3.5, 6])
FORCE = np.array([0, 140, 280, 1120, 1120, 280, 280, 1120, 2000, 2500, 2800, 3000])
SECONDS = np.array([0, 12, 17, 38, 68, 83, 113, 130, 154, 189, 264, 389])
SPECIMEN = {"thickness": 16, "diameter": 7.9}
BY_HAND = {"slip_modulus": 2000, "elastic_modulus": 2625, "force_max": 2936.8, "embedment_strength": 23.234}
JOINT = {"slip": [0, 1, 2, 4, 12, 20], "force": [0, 2000, 3000, 3800, 5000, 3000]}


def picked(results, keys=BY_HAND):
    return {key: results[key] for key in keys}


def sampled(values, seconds=SECONDS):
    return np.interp(np.arange(0, seconds[-1] + 0.05, 0.1), seconds, values)


def lines(*columns, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


@pytest.fixture
def solve(tmp_path):
    def solve(text, **inputs):
        (tmp_path / "a.csv").write_text(text, encoding="utf-8")
        return TestRecord(file=tmp_path / "a.csv", **SPECIMEN | inputs).solve()

    return solve


@pytest.mark.parametrize(
    ("text", "inputs"),
    [
        ("Probe 1\nZeit;Kraft;Weg\ns;kN;mm\n" + lines(SECONDS, FORCE / 1e3, SLIP, separator=";").replace(".", ","), {}),
        ("Load (N),Extension (mm),thickness [mm]\n" + lines(-FORCE, 130 - SLIP, [16] * 12), {}),
        ("w,F\n" + lines(SLIP, FORCE / 1e3) + "max,3\n", {"force_unit": "kN"}),
        (lines(SLIP, FORCE), {}),
        ("gauge 1,gauge 2,force\n" + lines(0.9 * SLIP, 1.1 * SLIP, FORCE), {"slip_column": ["gauge 1", 2]}),
    ],
)
def test_a_record_as_machines_save_it(solve, text, inputs):
    assert picked(solve(text, **inputs)) == pytest.approx(BY_HAND, rel=1e-4)


def test_a_dense_record_gives_every_modulus():
    results = TestRecord(slip=sampled(SLIP), force=sampled(FORCE), estimated_load="2.8 kN", **SPECIMEN).solve()
    more = {"initial_modulus": 1120 / 0.77, "fitted_modulus": 2000, "straightest_modulus": 2000}
    expected = BY_HAND | more | {"reloading_modulus": 840 / 0.34}
    assert picked(results, expected) == pytest.approx(expected, rel=1e-4)
    assert not results.warnings


def test_the_straightest_part_leaves_out_a_soft_start():
    force = np.linspace(0, 5000, 1001)
    slip = force / 2000 - (np.maximum(1000 - force, 0) / 1000) ** 2 * 0.2
    results = TestRecord(slip=slip + 0.2, force=force).solve()
    assert results.straightest_modulus == pytest.approx(2000)
    assert results.slip_modulus == pytest.approx(1500 / 0.8)
    assert results.ductility is None


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("load", [2800, None])
def test_noise_of_half_a_per_cent_hardly_shows(seed, load):
    slip, force, noise = sampled(SLIP), sampled(FORCE), np.random.default_rng(seed).normal
    slip, force = slip + noise(0, 0.003, slip.shape), force + noise(0, 15, force.shape)
    results = TestRecord(slip=slip, force=force, estimated_load=load, **SPECIMEN).solve()
    assert picked(results) == pytest.approx(BY_HAND, rel=0.02)
    assert results.force_max == pytest.approx(2936.8, rel=0.003)
    assert results.force_noise == pytest.approx(15, rel=0.1)
    assert not results.cyclic


def test_a_crack_is_no_preload_cycle_and_taking_the_load_off_no_failure():
    results = TestRecord(slip=[0, 1, 1.5, 1.6, 4, 16, 15], force=[0, 2000, 2500, 1000, 3000, 4000, 0]).solve()
    assert results.elastic_modulus is None
    assert (results.slip_modulus, results.ultimate_slip) == pytest.approx((2000, 16))
    assert results.ultimate_slip_at == "end of the record"


def test_a_spike_is_named_and_kept():
    force = sampled(FORCE)
    force[2000] = 4000
    results = TestRecord(slip=sampled(SLIP), force=force, **SPECIMEN).solve()
    assert results.force_max == 4000
    assert "row 2001" in results.warnings[0]


def elastic_plastic(turns, stiffness=2000, strength=4000):
    slip = np.concatenate([np.linspace(a, b, 200) for a, b in zip([0, *turns], turns, strict=False)])
    force = [0.0]
    for step in np.diff(slip):
        force.append(np.clip(force[-1] + stiffness * step, -strength, strength))
    return slip, np.array(force)


@pytest.mark.parametrize(("noise", "sign"), [(0, 1), (20, 1), (0, -1)])
def test_a_cyclic_record_of_an_elastic_plastic_joint(noise, sign):
    slip, force = elastic_plastic(cycles.protocol(yield_slip=2, largest_slip=12))
    force = sign * force + np.random.default_rng(0).normal(0, noise, force.shape)
    results = TestRecord(slip=slip, force=force).solve()
    expected = {"slip_modulus": 2000, "peak_force": 4000, "ductility": 6, "damping": 2 / np.pi * (1 - 2 / 12)}
    assert picked(results, expected) == pytest.approx(expected, rel=0.05 if noise else 0.002)
    assert [level.amplitude for level in results.levels] == pytest.approx([0.5, 1, 1.5, 2, 4, 8, 12], rel=0.01)
    assert "strength loss" in str(results)


def test_strength_loss_and_the_weaker_direction():
    slip, force = [0], [0]
    for amplitude, peaks in ((1, [2000] * 3), (4, [3000] * 3), (10, [3200, 2800, 2400])):
        for peak in peaks:
            slip += [amplitude, amplitude / 2, -amplitude, -amplitude / 2]
            force += [peak, 0, -0.9 * peak, 0]
    results = TestRecord(slip=slip, force=force).solve()
    assert (results.direction, results.peak_force, results.strength_loss) == ("negative", 2880, pytest.approx(0.25))
    assert results.third_envelope.force[-1] == 2400
    assert "more than 20 %" in results.warnings[0]


SCALES = {"A": 1, "B": 1.05, "C": 0.95, "D": 1.02, "E": 0.5}


@pytest.mark.parametrize(
    "text",
    [
        "slip [mm],"
        + ",".join(f"{name} [N]" for name in SCALES)
        + "\n"
        + lines(SLIP, *(s * FORCE for s in SCALES.values())),
        "A,,B,,C,,D,,E\n" + "slip,force," * 5 + "\n" + lines(*(c for s in SCALES.values() for c in (SLIP, s * FORCE))),
        "specimen,slip,force\n"
        + "".join(lines([name] * 12, SLIP, s * FORCE) for name, s in SCALES.items())
        + "Total,9,9",
        "label,slip,force\n" + "".join(lines([name] + [""] * 11, SLIP, s * FORCE) for name, s in SCALES.items()),
    ],
)
def test_a_series_flags_its_outlier_and_keeps_it(solve, text):
    results = solve(text)
    strengths = 23.2342 * np.array(list(SCALES.values()))
    series, logarithms = results.series.embedment_strength, np.log(strengths)
    assert [own.name for own in results.specimens] == list(SCALES)
    assert (series.count, series.outliers) == (5, ("E",))
    assert results.embedment_strength == pytest.approx(strengths.mean(), rel=1e-5)
    fifth = np.exp(logarithms.mean() - 38.5 / 15.5 * logarithms.std(ddof=1))
    assert series.characteristic == pytest.approx(fifth, rel=1e-5)
    assert "outlier" in str(results)


def test_files_count_from_the_folder_of_their_toml_file(tmp_path, capsys):
    for number, scale in ((2, 1), (10, 1.1)):
        (tmp_path / f"test {number}.csv").write_text("slip,force\n" + lines(SLIP, scale * FORCE))
    (tmp_path / "a.toml").write_text(
        'detail = "test-record"\nfile = "test *.csv"\nthickness = [16, 17.6]\ndiameter = 7.9\n'
        "density = [400, 440]\nmoisture = 14\nreference_density = 420\ndensity_exponent = 1\n"
    )
    assert main(["run", str(tmp_path / "a.toml"), "--json"]) == 0
    specimens = json.loads(capsys.readouterr().out)["specimens"]
    assert [own["name"] for own in specimens] == ["test 2", "test 10"]
    expected = [23.2342 * 420 / (0.99 * density) for density in (400, 440)]
    assert [own["corrected_strength"] for own in specimens] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        (
            {"estimated_load": "28 kN"},
            "never reaches 40 % of estimated_load, which is 11200 N; its largest force is 5000",
        ),
        ({"slip": SLIP, "force": FORCE, "estimated_load": 4000}, "turns at 1120 N. That fits estimated_load = 2800"),
        ({"slip": SLIP[:10], "force": FORCE[:10], **SPECIMEN}, "ends at 2 mm.*never reaches the load"),
        ({"slip": [0.5, 2, 20], "force": [2000, 3000, 4000]}, "starts at 2000 N"),
        ({"force": [0] * 6}, "reaches no load"),
        ({"force": [0, 1]}, "slip has 6 values, but force has 2"),
        ({"file": "a.csv"}, "give one of"),
        ({"thickness": 16}, "thickness needs diameter"),
        ({"diameter": [8, 8]}, "2 values for 1 specimens"),
        ({"wet_mass": 10, "dry_mass": 11}, "swapped"),
        ({"force_unit": "mm"}, "not the unit of a force"),
    ],
)
def test_faults_are_named(inputs, words):
    with pytest.raises(InputError, match=words):
        TestRecord(**JOINT | inputs).solve()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("slip,force\n" + lines(SLIP, FORCE / 1e3), "may be in kN or in N; give force_unit"),
        ("crosshead,gauge,force\n" + lines(SLIP, SLIP, FORCE), "Give slip_column"),
        ("time,force\n" + lines(SECONDS, FORCE), "does not show where the slip is"),
    ],
)
def test_what_a_table_does_not_show_is_asked_for(solve, text, words):
    with pytest.raises(InputError, match=words):
        solve(text)


def test_a_late_unloading_is_no_preload_cycle():
    joint = TestRecord(slip=[0, 2, 6, 4, 6, 14, 20], force=[0, 10e3, 11e3, 1e3, 11e3, 14e3, 9e3]).solve()
    assert (joint.slip_modulus, joint.reference_load) == pytest.approx((5000, 14e3))
    assert any("too high for a preload cycle" in warning for warning in joint.warnings)


def test_a_unit_is_not_applied_twice():
    with pytest.raises(InputError, match="leave out force_unit"):
        TestRecord(slip=[0, 2, 20], force=[0, "10 kN", "12 kN"], force_unit="kN")
    assert TestRecord(slip=[0, 2, 15], force=["0", "1e1", "12"], force_unit="kN").solve().force_max == 12e3
