"""Every script and TOML file in examples/ runs, and the README shows what the product does."""

import json
import math
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

import timberfem as tf
from timberfem.cli.main import main

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"
README = (ROOT / "README.md").read_text(encoding="utf-8")


def found(pattern):
    return sorted(path.relative_to(EXAMPLES).as_posix() for path in EXAMPLES.rglob(pattern))


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", found("*.toml"))
def test_a_file_runs(name, capsys):
    assert main(["run", str(EXAMPLES / name), "-o", "out"]) == 0, capsys.readouterr().err
    results = json.loads(Path("out/results.json").read_text(encoding="utf-8"))
    assert all(case.get("balance", 0) < 1e-6 for case in results.get("cases", {}).values())


@pytest.mark.parametrize("name", found("*.py"))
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


def test_the_readme_shows_the_output_of_its_first_command(capsys):
    command = re.search(r"pip install \. && timberfem (.*)", README)[1]
    shown = re.search(r"```text\n(.*?)```", README, re.DOTALL)[1]
    assert main(shlex.split(command)) == 0
    printed = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert [line for line in shown.splitlines() if line.split() not in printed] == []


def test_the_python_in_the_readme_prints_what_its_comments_say(capsys):
    shutil.copytree(EXAMPLES, "examples")
    script = re.search(r"```python\n(.*?)```", README, re.DOTALL)[1]
    exec(script, {})
    promised = [float(number) for number in re.findall(r"print\(.*\)  # (-?[\d.]+)", script)]
    assert [float(line) for line in capsys.readouterr().out.split()] == pytest.approx(promised, rel=1e-3)


def test_links_between_pages_lead_somewhere():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    targets = [
        page.parent / name for page in pages for name in re.findall(r"\]\(([\w./-]+\.md)", page.read_text("utf-8"))
    ]
    assert targets
    assert [target for target in targets if not target.is_file()] == []
