"""Every release opens the files in 1/, which release 0.1 took or wrote. Add to them, but never change one.

The stored results show which keys there are. Their numbers prove nothing, so they are not compared.
"""

import csv
import json
import shutil
import tomllib
from pathlib import Path
from xml.etree import ElementTree

import pytest

import timberfem as tf
from tests.public_api import tables_of
from timberfem.batch import running
from timberfem.cli.main import main
from timberfem.details.catalogue import DETAILS
from timberfem.inputs.definition import Input
from timberfem.output.vtu import read_vtu

STORED = Path(__file__).parent / "1"
MODELS, DETAIL_FILES = (sorted((STORED / kind).glob("*.toml")) for kind in ("models", "details"))
FOLDERS = sorted(path.parent for path in STORED.glob("results/*/pictures.json"))


@pytest.fixture
def timberfem(capsys):
    """Runs a command that must end with this code, and returns what it says."""

    def run(*words, code=0):
        ended, printed = main(list(map(str, words))), capsys.readouterr()
        assert ended == code, printed.err
        return printed.err if code else printed.out

    return run


@pytest.fixture
def copy(tmp_path):
    return Path(shutil.copytree(STORED, tmp_path / "1"))


def keys_of(value, above=""):
    """The path of every key, with [] for the entries of a list."""
    if isinstance(value, list):
        return {key for item in value for key in {f"{above}[]", *keys_of(item, f"{above}[]")}}
    items = value.items() if isinstance(value, dict) else ()
    return {key for name, item in items for key in {f"{above}.{name}", *keys_of(item, f"{above}.{name}")}}


def promised_in(file):
    """The keys, columns or arrays of a file of results."""
    if file.suffix == ".vtu":
        grid = read_vtu(file)
        return {(name, values.shape[1:]) for name, values in {**grid.point_data, **grid.cell_data}.items()}
    text = file.read_text("utf-8-sig")
    if file.suffix == ".csv":
        return set(next(csv.reader(text.splitlines(), delimiter=";" if ";" in text else ",")))
    results = json.loads(text)
    return keys_of(results | {"warnings": [], "assumed": {}})  # what they hold depends on the release


def fields_given(value):
    """The class that defines each field that was given, with the field's name."""
    if isinstance(value, Input):
        for name in value.model_fields_set:
            yield owner(type(value), name), name
            yield from fields_given(getattr(value, name))
    elif isinstance(value, tuple | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from fields_given(item)


def fields_defined(kind):
    for name, field in kind.model_fields.items():
        yield owner(kind, name), name
        for table in tables_of(field):
            yield from fields_defined(table)


def owner(kind, name):
    return next(base.__name__ for base in kind.__mro__ if name in getattr(base, "__annotations__", ()))


def test_the_models_use_every_key_of_the_model_file():
    given = {pair for file in MODELS for pair in fields_given(tf.read_model(file))}
    assert sorted(set(fields_defined(tf.Model)) - given) == [], "add a model file that has these keys"


def test_every_detail_has_a_file():
    assert {tomllib.loads(file.read_text("utf-8"))["detail"] for file in DETAIL_FILES} == set(DETAILS)


@pytest.mark.parametrize("file", MODELS + DETAIL_FILES, ids=lambda file: file.stem)
def test_a_file_runs_and_gives_all_that_it_once_gave(file, timberfem, tmp_path):
    stored = STORED / "results" / file.stem
    if stored in FOLDERS:
        timberfem("run", file, "-o", tmp_path, "--no-report")
    else:
        (tmp_path / "results.json").write_text(timberfem("run", file, "--json"), "utf-8")
    for name in ("results.json", "results.vtu", "history.csv"):
        if (stored / name).exists():
            assert promised_in(stored / name) <= promised_in(tmp_path / name)
    assert (tmp_path / "results.pvd").exists() >= (stored / "results.pvd").exists()


def test_an_exported_model_gives_the_force_of_its_detail():
    force = json.loads((STORED / "results/screw/results.json").read_text("utf-8"))["shear"]
    case = tf.read_model(STORED / "exported/model.toml").solve().cases.main
    assert case.reactions.member1.force[1] == pytest.approx(force, rel=0.01)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_stored_folder_lists_its_pictures(folder, timberfem):
    pictures = json.loads((folder / "pictures.json").read_text("utf-8"))
    stored = {*pictures["charts"], *pictures["views"], *pictures["sketches"]}
    assert stored <= set(timberfem("plot", folder, "--list").splitlines())


@pytest.mark.parametrize("words", [("laws",), ("moisture", "sigma_90")])
def test_a_stored_chart_or_field_is_drawn(words, timberfem, tmp_path):
    timberfem("plot", STORED / "results" / words[0], *words[1:], "-o", tmp_path / "picture.svg")
    assert ElementTree.parse(tmp_path / "picture.svg").getroot().tag.endswith("svg")


def test_a_stored_series_is_known_as_ours_and_replaced_whole(copy, timberfem):
    folder = copy / "results/laws"
    listed = [entry.get("file") for entry in ElementTree.parse(folder / "results.pvd").iter("DataSet")]
    assert len(listed) > 1
    assert all("displacement" in read_vtu(folder / name).point_data for name in listed)
    timberfem("run", copy / "models/section.toml", "-o", folder, "--no-report")
    assert {path.name for path in folder.iterdir()} == {"results.json", "results.vtu", "pictures.json"}


def test_a_stored_curve_is_a_backbone():
    file = STORED / "results/steel-plate/results.json"
    inputs = tomllib.loads((STORED / "details/shear-wall.toml").read_text("utf-8"))
    wall = tf.details.ShearWall(**{key: inputs[key] for key in list(inputs)[2:]} | {"backbone": file})
    curve = json.loads(file.read_text("utf-8"))["curve"]
    assert wall.backbone == tuple(zip(curve["slip"], curve["force"], strict=True))[1:]


def test_a_batch_takes_up_its_stored_journal(copy, monkeypatch):
    """A release reuses only its own rows, so this one passes for the one that wrote them."""
    release = json.loads((copy / "results/cold-bending/results.json").read_text("utf-8"))["version"]
    monkeypatch.setattr(running, "__version__", release)
    found = tf.batch.run("cold-bending", copy / "batch/cases.csv", output=copy / "batch/results.csv")
    assert (found.reused, found.failed) == (2, {})
    assert promised_in(STORED / "batch/results.csv") <= promised_in(copy / "batch/results.csv")


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("models/section.toml", "run models/section.toml"),
        ("details/notch.toml", "run details/notch.toml"),
        ("results/section/pictures.json", "plot results/section --list"),
        ("results/steel-plate/results.json", "run details/shear-wall.toml"),
    ],
)
def test_a_later_format_asks_for_an_update(file, words, copy, timberfem, monkeypatch):
    monkeypatch.chdir(copy)
    Path(file).write_bytes(Path(file).read_bytes().replace(b"1", b"99", 1))
    message = timberfem(*words.split(), code=2)
    assert Path(file).name in message
    assert "format = 99, but this release of timberfem reads format" in message
    assert "update timberfem" in message


def test_a_later_journal_is_left_alone(copy):
    journal = copy / "batch/results.csv.journal"
    journal.write_bytes(later := journal.read_bytes().replace(b"1", b"2", 1))
    with pytest.raises(tf.InputError, match="from another release"):
        tf.batch.run("cold-bending", copy / "batch/cases.csv", output=copy / "batch/results.csv")
    assert journal.read_bytes() == later
