"""A folder holds the files of one run, whatever goes wrong, and no command overwrites its input."""

import json
import os
import signal
from pathlib import Path

import pytest

import timberfem as tf
from tests.support import plane_model, rectangle
from timberfem.output import report

BENDING = "cold-bending --radius 3200 --thickness 15 --width 50 --no-report"
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, limits or links")


def contents(folder="out"):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()
    }


def export(name, force=500, **analysis):
    """A block on a spring that yields at 900 N."""
    spring = tf.Spring(name="s", at=(0, 0), ux={"law": "elastic_plastic", "stiffness": 1000, "capacity": 900})
    plane_model(
        rectangle("quad", 1, 1),
        springs=[spring if analysis else spring.replace(ux=1000)],
        supports=[tf.Support(on="body", uy=0)],
        loads=[tf.Load(on="right", force=(force, 0))],
        analysis={"type": "nonlinear", **analysis} if analysis else {},
    ).export(name)
    return f"run {name}/model.toml -o out --no-report"


@pytest.fixture
def earlier(timberfem):
    assert timberfem(export("first", step=0.4)).code == 0
    assert {"results-0003.vtu", "results.pvd", "history.csv"} < set(contents())
    return contents()


def test_a_run_leaves_none_of_an_earlier_ones_files_and_all_of_the_users(timberfem, earlier):
    own = {"history-2.csv": b"day,load\n", "results-2024.vtu": b"mine", "report.html": b"mine"}
    for name, content in own.items():
        Path("out", name).write_bytes(content)
    assert timberfem(export("shorter", step=1)).code == 0
    assert set(contents()) == {*earlier, *own} - {"results-0002.vtu", "results-0003.vtu"}
    assert timberfem(export("linear")).code == 0
    assert set(contents()) == {"results.json", "results.vtu", "pictures.json", *own}
    assert timberfem(f"{BENDING} -o out").code == 0
    assert set(contents()) == {"results.json", "pictures.json", *own}
    assert own.items() < contents().items()


def test_an_incomplete_run_keeps_earlier_results_and_its_own_steps(timberfem, earlier):
    outcome = timberfem(export("overloaded", 1000, step=0.5))
    assert outcome.code == 1
    assert f"the steps that converged are in {Path('out/incomplete')}" in outcome.err
    assert earlier.items() < contents().items()
    assert not json.loads(contents()["incomplete/results.json"])["complete"]
    assert timberfem(export("first", step=0.4)).code == 0
    assert contents() == earlier


def test_a_run_of_its_own_in_a_subfolder_stays(timberfem):
    for folder in ("out/buckling", "out"):
        assert timberfem(f"{BENDING} -o {folder}").code == 0
    assert "buckling/results.json" in contents()


def test_trouble_with_the_report_loses_neither_the_earlier_results_nor_the_numbers(timberfem, earlier, monkeypatch):
    monkeypatch.setattr(report, "report_html", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError, match="The numbers are in"):
        timberfem(export("second").removesuffix("--no-report"))
    assert earlier.items() < contents().items()
    assert "incomplete/results.json" in contents()


@posix
def test_a_full_disk_changes_nothing(timberfem, earlier):
    import resource

    command, limits = export("second", 700, step=0.5), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
    try:
        outcome = timberfem(command)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert "cannot write to out" in outcome.refusal()
    assert contents() == earlier


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_while_the_files_are_exchanged_changes_nothing(timberfem, earlier, monkeypatch, name):
    command, rename, before = export("second"), Path.replace, signal.getsignal(signal.SIGTERM)

    def interrupted(source, target):
        rename(source, target)
        if source.name.startswith(".new") and target.name == "results.vtu":
            signal.raise_signal(getattr(signal, name))

    monkeypatch.setattr(Path, "replace", interrupted)
    try:
        code = timberfem(command).code
    except SystemExit as ending:
        code = ending.code
    assert code == 128 + getattr(signal, name)
    assert contents() == earlier
    assert signal.getsignal(signal.SIGTERM) == before


def test_results_and_export_are_written_together_or_not_at_all(timberfem):
    plate = "steel-plate --thickness 6 --width 100 --embedment 60 --gap 40 --bearing-thickness 80 --bearing-strength 43"
    Path("out/results.vtu").mkdir(parents=True)
    assert (
        "it is a folder"
        in timberfem(f"{plate} --slip 0.01 --step 0.01 --tolerance 0.2 -o out --export out/m --no-report").refusal()
    )
    assert contents() == {}


@posix
@pytest.mark.parametrize("folder", ["out", "out/../out", "link", "{cwd}/out/."])
def test_a_model_file_is_not_overwritten_under_any_spelling(timberfem, folder):
    export("out")
    Path("link").symlink_to("out")
    Path("out/model.toml").rename("out/pictures.json")
    Path("link/alias.toml").symlink_to("pictures.json")
    before = contents()
    outcome = timberfem(f"run link/alias.toml -o '{folder.format(cwd=Path.cwd())}' --no-report")
    assert "would overwrite the input" in outcome.refusal()
    assert contents() == before


def test_a_detail_does_not_overwrite_the_results_or_the_record_that_it_reads(timberfem):
    Path("out").mkdir()
    Path("out/results.json").write_text(json.dumps({"curve": {"slip": [0, 1, 9], "force": [0, 5e3, 9e3]}}))
    Path("out/history.csv").write_text(
        "step,part,slip [mm],force [N]\n" + "".join(f"{k},1,{k / 4},{1000 * k / (4 + k):.1f}\n" for k in range(60))
    )
    before = contents()
    wall = "shear-wall --panels 2 --panel-width 600 --height 1200 --layers 40/20/40 --connectors 3 --backbone out"
    wall += " --base-stiffness 20 --hold-down-stiffness 5e4 --drift 0.1 --step 0.1 --tolerance 0.2"
    for command in (wall, "test-record --file out/history.csv"):
        assert "would overwrite the input" in timberfem(f"{command} -o out --no-report").refusal()
    assert contents() == before


@posix
def test_a_batch_and_a_picture_do_not_write_through_a_link_to_their_input(timberfem):
    Path("cases.csv").write_text("radius,thickness,width\n3200,15,50\n")
    Path("linked.csv").hardlink_to("cases.csv")
    assert "would overwrite the input" in timberfem("batch cold-bending cases.csv -o linked.csv").refusal()
    assert timberfem(f"{BENDING} -o out").code == 0
    before = contents()
    Path("picture.svg").symlink_to("out/pictures.json")
    assert timberfem("plot out -o picture.svg").code == 0
    assert contents() == before
