"""Every script and TOML file in examples/ runs. Those that the manual runs are left to test_docs.py."""

import json
import math
import re
import runpy
from pathlib import Path

import pytest

import timberfem as tf
from tests import manual
from timberfem.cli.main import main

EXAMPLES = manual.ROOT / "examples"


def left_to_run(pattern, *but):
    commands = [
        words
        for page in manual.PAGES
        for block in manual.blocks_of(page)
        if block.language == "sh"
        for words in manual.commands_of(block.text)
    ]
    run = {word for words in commands if words[:2] == ["timberfem", "run"] or words[0] == "python" for word in words}
    names = sorted(path.relative_to(EXAMPLES).as_posix() for path in EXAMPLES.rglob(pattern))
    return [name for name in names if f"examples/{name}" not in run and name not in but]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", left_to_run("*.toml"))
def test_a_file_runs(name, capsys):
    assert main(["run", str(EXAMPLES / name), "-o", "out", "--no-report"]) == 0, capsys.readouterr().err
    results = json.loads(Path("out/results.json").read_text(encoding="utf-8"))
    assert all(case.get("balance", 0) < 1e-6 for case in results.get("cases", {}).values())


@pytest.mark.usefixtures("solved")
@pytest.mark.parametrize("name", left_to_run("*.py", "cantilever.py"))
def test_a_script_runs(name, capsys):
    runpy.run_path(str(EXAMPLES / name), run_name="__main__")
    assert capsys.readouterr().out


def test_the_cantilever_agrees_with_beam_theory(capsys):
    runpy.run_path(str(EXAMPLES / "cantilever.py"))
    pairs = re.findall(r": ([\d.]+) \w+, beam theory ([\d.]+)", capsys.readouterr().out)
    assert len(pairs) == 2
    for computed, by_hand in pairs:
        assert float(computed) == pytest.approx(float(by_hand), rel=0.005)


def test_the_beam_with_a_hole_obeys_statics():
    results = tf.read_model(EXAMPLES / "beam_with_hole.toml").solve()
    assert not results.warnings
    weight = 420e-9 * 9.81 * 160 * (6000 * 600 - math.pi * 90**2)
    carried = sum(reaction.force[1] for reaction in results.cases.ultimate.reactions.values())
    assert carried == pytest.approx(1.35 * (weight + 4 * 6000) + 1.5 * 6 * 6000)
    moment = 6 * 3000 * (2900 - 1500)
    assert results.cases.snow.probes.midspan.stress.xx == pytest.approx(6 * moment / (160 * 600**2), rel=0.03)
