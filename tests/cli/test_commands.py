import json
from pathlib import Path

import pytest

import timberfem as tf
from timberfem.verification import catalogue
from timberfem.verification.case import Check, Subject


def edit(old, new):
    text = Path("beam.toml").read_text(encoding="utf-8")
    assert old in text
    Path("beam.toml").write_text(text.replace(old, new), encoding="utf-8")


def test_a_model_prints_and_writes_the_same_results_as_python(timberfem):
    printed = timberfem("run beam.toml --json -o out").json()
    assert printed == json.loads(Path("out/results.json").read_text()) == tf.read_model("beam.toml").solve().to_dict()
    assert Path("out/results.vtu").is_file()


def test_the_mesh_is_found_beside_the_model_file(timberfem, monkeypatch):
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    assert "0, 18.00 kN" in timberfem("run ../beam.toml").out  # half of 6 kN/m on 6 m


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("thickness", "thicknes", "sections[1].thicknes: unknown key; did you mean 'thickness'?"),
        ("[[sections]]", "[sections]", "[[sections]] in double brackets"),
        ("beam_with_hole.msh", "other.msh", "other.msh"),
        ('on = "top"', 'on = "roof"', "the mesh has no group 'roof'"),
        ("ux = 0", "", "free to slide along x"),
        ("[3000, 0]", "[3000, -50]", "lies outside the body"),
        ("format = 1", 'detail = "noch"', "did you mean 'notch'?"),
        ('"-4 kN/m"', """{ formula = "open('ran', 'w')" }""", "the function 'open' is unknown"),
    ],
)
def test_a_faulty_model_is_named_and_leaves_no_files(timberfem, old, new, words):
    edit(old, new)
    before = sorted(Path().iterdir())
    message = timberfem("run beam.toml --json -o out").refusal()
    assert "beam.toml: " in message
    assert words in message
    assert sorted(Path().iterdir()) == before


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("noch", "did you mean 'notch'?"),
        ("beam.toml", "timberfem run beam.toml"),
        ("run", "FILE"),
        ("run absent.toml", "absent.toml: cannot be read"),
        ("run .", "cannot be read"),
        ("run beam_with_hole.msh", "run takes a model file"),
        ("run beam.toml --export out", "--export is for details"),
        ("mesh beam.toml", "not a known mesh format"),
        ("materials oak", "unknown grade"),
        ("verify nothing", "'nothing'"),
    ],
)
def test_bad_commands_exit_with_2(timberfem, line, words):
    assert words in timberfem(line).refusal()


def test_no_solution_exits_with_1(timberfem, monkeypatch):
    def fail(model):
        raise tf.SolutionError("no convergence")

    monkeypatch.setattr(tf.Model, "solve", fail)
    assert "no convergence" in timberfem("run beam.toml").refusal(code=1)


def test_mesh_describes_a_file(timberfem):
    summary = timberfem("mesh beam_with_hole.msh --json").json()
    assert summary["area"] == pytest.approx(6000 * 600 - 3.14159265 * 90**2, abs=1)
    assert summary["groups"]["rim"] == {"dimension": 0, "cells": 1, "nodes": 1}
    assert "left_bearing" in timberfem("mesh beam_with_hole.msh").out


def test_materials_lists_grades_and_shows_one(timberfem):
    grades = timberfem("materials --json").json()["grades"]
    assert timberfem("materials gl24h --json").json() == grades["GL24h"]
    assert len(timberfem("materials").out.splitlines()) == len(grades)
    assert "EN 14080" in timberfem("materials GL24h").out


@pytest.mark.parametrize(("computed", "code"), [(1.005, 0), (1.02, 1)])
def test_verify_reports_each_case_and_fails_with_one(timberfem, monkeypatch, computed, code):
    subject = Subject("trial")
    subject.case("T1", "A title", "A source", "closed form")(lambda: [Check("value", 1.0, computed, 0.01)])
    monkeypatch.setattr(catalogue, "find_cases", lambda prefixes: subject.cases)
    outcome = timberfem("verify --json")
    (case,) = json.loads(outcome.out)["cases"]
    assert (outcome.code, case["id"], case["passed"]) == (code, "trial/T1", not code)
    assert case["checks"][0].items() >= {"name": "value", "expected": 1, "computed": computed}.items()
    outcome = timberfem("verify")
    assert (outcome.code, "FAILED" in outcome.out) == (code, bool(code))
