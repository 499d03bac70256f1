import json
from pathlib import Path

import pytest

import timberfem as tf

BEAM = "notch --width 160 --depth 600 --net-depth 420"
NOTCH = f"{BEAM} --shear 50kN --support-distance 300"
TIMBER = "--material GL24h --material.E90 510 --material.nu 0.45 --material.GIc 0.3 --material.GIIc 0.9"


def test_flags_file_and_python_give_the_same_results(timberfem):
    flags = timberfem(f"{NOTCH} {TIMBER} --json").json()
    assert flags["failure"]["shear"] == pytest.approx(59.25e3, rel=0.005)  # converged in another program
    assert timberfem("run notch.toml --json").json() == flags
    assert tf.details.Notch(**flags["inputs"]).solve().to_dict() == flags


def test_values_carry_units(timberfem):
    typed = "notch --width 16cm --depth 0,6m --net-depth '420 mm' --shear -0.05MN --moment=-15kNm --tolerance 1%"
    assert timberfem(f"{typed} --json").json()["inputs"] == pytest.approx(
        {"width": 160, "depth": 600, "net_depth": 420, "shear": -50e3, "moment": -15e6, "tolerance": 0.01}
    )


def test_the_summary_says_what_was_assumed_and_not_checked(timberfem):
    code, out, _ = timberfem(NOTCH)
    assert code == 0
    for words in ("not a design resistance", "mesh error", "Gustafsson", "EN 1995-1-1", "material.GIc", "Not checked"):
        assert words in out
    assert not list(Path().glob("**/results.*"))


def test_the_output_folder_holds_what_is_printed(timberfem):
    printed = timberfem(f"{NOTCH} --json -o new/out").json()
    assert {path.name for path in Path("new/out").iterdir()} == {
        "pictures.json",
        "report.html",
        "results.json",
        "results.vtu",
    }
    assert json.loads(Path("new/out/results.json").read_text()).items() >= printed.items()


def test_an_export_does_not_overwrite_its_input(timberfem):
    text = Path("notch.toml").rename("model.toml").read_text()
    assert "would overwrite" in timberfem("run model.toml --export .").refusal()
    assert Path("model.toml").read_text() == text


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("notch --width 160 --depth 600", "net_depth: is missing"),
        (NOTCH.replace("420", "620"), "net_depth"),
        (NOTCH.replace("160", "-160"), "width: must be greater than 0"),
        (NOTCH.replace("50kN", "50kNm"), "shear: '50kNm' is a moment"),
        (NOTCH.replace("50kN", "nan"), "shear: 'nan' is not a number"),
        (NOTCH.replace("50kN", "50 kN"), "'kN' belongs to no flag"),
        (f"{NOTCH} --moment --json", "moment: the flag has no value"),
        (f"{NOTCH} --widht 3", "--width"),
        (f"{NOTCH} --shear 1", "--shear"),
        (f"{NOTCH} --material GL24", "did you mean 'GL24"),
        (f"{NOTCH} --material [1] --material.G 600", "material: must be a table"),
        (f"{NOTCH} --material '{{G ='", "material: "),
        (f"{NOTCH} --service-class 4", "must be 1, 2 or 3"),
        (f"{NOTCH} --json -o notch.toml/out", "notch.toml is a file"),
    ],
)
def test_bad_input_is_named(timberfem, line, words):
    assert words in timberfem(line).refusal()


def test_help_comes_from_the_definition(timberfem):
    code, out, _ = timberfem("notch --help")
    assert code == 0
    for name in tf.details.Notch.model_fields:
        assert f"--{name.replace('_', '-')} " in out
    assert "--material.E90" in out
    assert "(mm; required)" in out
