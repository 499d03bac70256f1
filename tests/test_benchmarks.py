from dataclasses import replace

import pytest

from benchmarks import __main__ as command
from benchmarks.definition import find_benchmarks
from benchmarks.measuring import Measurement

BENCHMARKS = find_benchmarks()


@pytest.mark.parametrize("name", [name for name, found in BENCHMARKS.items() if found.sizes[0].expected is not None])
def test_timberfem_gives_the_known_answer_at_the_smallest_size(name):
    benchmark = BENCHMARKS[name]
    size = benchmark.sizes[0]
    assert benchmark.contenders[0].prepare(size.parameter, 1)() == pytest.approx(size.expected, rel=benchmark.tolerance)


@pytest.mark.parametrize(("error", "code"), [(0, 0), (1e-4, 1), (float("nan"), 1)])
def test_the_command_fails_if_the_answers_disagree(monkeypatch, capsys, error, code):
    def measure(contender, size, warm_up, threads):
        is_peer = contender.name == "NGSolve"
        return Measurement(1.2 if is_peer else 1.0, 1.0, 0.1, size.expected * (1 + error * is_peer), 100)

    ours = BENCHMARKS["beam"].contenders[0]
    beam = replace(BENCHMARKS["beam"], contenders=[ours, replace(ours, name="NGSolve")])
    monkeypatch.setattr(command, "find_benchmarks", lambda: {"beam": beam})
    monkeypatch.setattr(command, "measure", measure)
    assert command.main(["beam", "--sizes", "98k"]) == code
    assert "3 times as fast as NGSolve: MISSED" in capsys.readouterr().out
