"""Untidy tables, slips of the hand, interruptions and full disks."""

import errno
import itertools
from pathlib import Path

import pytest

import timberfem as tf
from tests.batch.stand_in import Square
from timberfem.batch import journal, running, writing
from timberfem.cli.main import main

pytestmark = pytest.mark.usefixtures("solved")


def run(table, subject=Square, **options):
    Path("cases.csv").write_text(table)
    return tf.batch.run(subject, "cases.csv", **options)


@pytest.mark.parametrize(
    "table",
    [
        "name,side\na,1\nb,2\nTotal,3\n",
        "```csv\nname,side\na,1\nb,2\n```\n",
        "name,side\n-,-\na,1\n---,---\nb,2\n",
        "| Name | Side |\n|:--|--:|\n| a | 1 |\n| b | 2 |\n",
    ],
)
def test_what_is_no_case_gets_no_row(table):
    results = run(table)
    assert results["area"].tolist() == [1, 4]
    assert ("row 4 is the total" in "".join(results.warnings)) == ("Total" in table)


def test_a_case_may_be_named_like_a_total_or_a_unit():
    assert run("name,side\na,1\nb,2\ntotal,5\n")["area"].tolist() == [1, 4, 25]
    assert run("name,side\nm,\nb,2\n", Square(side=3))["area"].tolist() == [9, 4]


@pytest.mark.parametrize("header", ["perimter", "Perimetre [cm]", "perimeters", "perimeter (cms)"])
def test_a_misspelt_input_is_refused_and_not_left_to_its_default(header, solved):
    with pytest.raises(tf.InputError, match=r"cases\.csv: the column .* did you mean 'perimeter'"):
        run(f"side,{header}\n1,4\n")
    assert not solved


def test_all_faults_of_the_columns_and_of_a_row_come_at_once():
    with pytest.raises(tf.InputError, match=r"(?s)4 faults.*is a force.*same input.*'angle'.*needs a column"):
        run("width [kN],Width,angel\n1,2,3\n", "reinforced-section")
    results = run("Title\n\nside;perimeter\n1;4\n1,250;1.250\n")
    assert results.failed[1].count("is ambiguous") == 2
    assert "case 2 (row 5)" in str(results)
    assert "Batch of square: 2 cases" in str(results)


def test_huge_studies_are_refused_at_once(monkeypatch, capsys):
    for values in ("1:1e12:1", "0:1e999999:1e999993"):
        assert main(["batch", "notch", "--vary", f"width={values}"]) == 2
    assert "the limit is 2,000,000" in capsys.readouterr().err
    monkeypatch.setenv("TIMBERFEM_MAX_ROWS", "100")
    for study in (
        lambda: tf.batch.grid(side=range(10**15)),
        lambda: tf.batch.grid(side=range(11), perimeter=range(10)),
        lambda: tf.batch.sample(side=1, draws=101, seed=1),
        lambda: tf.batch.run(Square, itertools.repeat({"side": 1})),
    ):
        with pytest.raises(tf.InputError, match="TIMBERFEM_MAX_ROWS"):
            study()


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_an_interrupted_run_leaves_a_finished_table_whole_and_resumes(monkeypatch, suffix):
    def interrupted(*arguments):
        yield next(whole(*arguments))
        raise KeyboardInterrupt

    run("side\n1\n", output=(output := Path(f"results{suffix}")))
    earlier, whole = output.read_bytes(), running.on_pool
    monkeypatch.setattr(running, "on_pool", interrupted)
    with pytest.raises(KeyboardInterrupt):
        run("side\n2\n3\n", output=output)
    assert output.read_bytes() == earlier
    assert Path(f"results.partial{suffix}").exists()
    monkeypatch.setattr(running, "on_pool", whole)
    results = run("side\n2\n3\n", output=output)
    assert (results["area"].tolist(), results.reused) == ([4, 9], 1)
    assert not Path(f"results.partial{suffix}").exists()


@pytest.mark.parametrize("place", [(writing, "write_text"), (journal.json, "dumps")])
def test_a_full_disk_leaves_the_earlier_table_whole(monkeypatch, place):
    def full(first, *others, **options):
        if options:  # a digest, not the journal
            return original(first, *others, **options)
        raise OSError(errno.ENOSPC, "No space left on device")

    run("side\n1\n", output="results.csv")
    earlier, original = Path("results.csv").read_bytes(), getattr(*place)
    with monkeypatch.context() as patch:
        patch.setattr(*place, full)
        with pytest.raises(tf.TimberfemError, match="No space left"):
            run("side\n1\n2\n", output="results.csv")
    assert Path("results.csv").read_bytes() == earlier
    assert sorted(path.name for path in Path().iterdir()) == ["cases.csv", "results.csv", "results.csv.journal"]
    assert run("side\n1\n2\n", output="results.csv")["area"].tolist() == [1, 4]


def test_a_file_of_the_user_s_that_is_named_like_the_unfinished_table_stays():
    Path("results.partial.csv").write_text("side\n1\n")
    for _ in range(2):
        tf.batch.run(Square, "results.partial.csv", output="results.csv")
    assert Path("results.partial.csv").read_text() == "side\n1\n"
