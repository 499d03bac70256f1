"""Grids, distributions, goals and resuming."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import timberfem as tf
from tests.batch.stand_in import Square
from timberfem.batch import Goal, LogNormal, Normal, Uniform, grid, run, running, sample

pytestmark = pytest.mark.usefixtures("solved")


def test_a_grid_holds_every_combination():
    cases = grid({"a.b": np.array([1, 2])}, name="C24", c=range(2))
    assert cases == [{"a.b": a, "name": "C24", "c": c} for a in (1, 2) for c in (0, 1)]


@pytest.mark.parametrize(
    ("distribution", "exact"),
    [
        (Normal(mean=-10, cov="20 %"), stats.norm(-10, 2)),
        (LogNormal(mean=10, deviation=5), stats.lognorm(math.sqrt(math.log(1.25)), scale=10 / math.sqrt(1.25))),
        (Uniform(low=2, high=5), stats.uniform(2, 3)),
    ],
)
def test_draws_follow_their_distribution_and_are_independent(distribution, exact):
    a, b = np.array([list(row.values()) for row in sample(a=distribution, b=distribution, draws=5000, seed=1)]).T
    assert stats.kstest(a, exact.cdf).pvalue > 0.01
    assert abs(np.corrcoef(a, b)[0, 1]) < 3 / math.sqrt(5000)


def test_draws_depend_on_the_seed_and_the_name_alone():
    normal = Normal(mean=1, cov=0.1)
    few, more = sample(a=normal, draws=3, seed=1), sample(b=normal, a=normal, draws=5, seed=1)
    assert [row["a"] for row in few] == [row["a"] for row in more[:3]]
    assert few != sample(a=normal, draws=3, seed=2)


def test_the_square_of_a_lognormal_side_has_the_statistics_of_theory():
    cases = [*sample(side=LogNormal(mean=10, cov=0.1), draws=1000, seed=1), {"side": -1}]
    found = run(Square, cases).statistics("area")
    exact = stats.lognorm(2 * math.sqrt(math.log(1.01)), scale=100 / 1.01)
    assert (found.count, found.left_out) == (1000, 1)
    # Three standard errors each.
    assert found.mean == pytest.approx(exact.mean(), rel=0.02)
    assert found.cov == pytest.approx(exact.std() / exact.mean(), rel=0.08)
    assert found.fractile_5 == pytest.approx(exact.ppf(0.05), rel=0.04)
    assert run(Square, cases[:19]).statistics("area").fractile_5 is None


def test_a_goal_is_found_although_its_range_reaches_beyond_what_can_be_solved():
    results = run(Square, [{"side": 9}], goal=Goal(input="side", result="area", value=2, between=(-50, "10 cm")))
    assert (results[0]["side (given)"], results[0]["side"]) == (9, pytest.approx(math.sqrt(2), rel=1e-4))


def test_a_goal_that_no_input_meets_fails_its_row():
    cases = grid(fate=["solve", "step", "diverge"])
    failed = run(Square, cases, goal=Goal(input="side", result="area", between=(2, 10))).failed
    assert failed[0] == "area does not pass 1 in the range: it is 4 at side = 2 and 100 at side = 10"
    assert failed[1] == "area jumps past 1 at side = 5"
    assert "no convergence" in failed[2]


def test_the_net_depth_at_which_a_notch_just_fails():
    notch = tf.details.Notch(width=160, depth=600, net_depth=420, shear=50e3, support_distance=300, tolerance=0.05)
    goal = Goal(input="net_depth", result="load_factor", between=(300, 500), tolerance=1e-3)
    found = run(notch, [{"shear [kN]": 60}], goal=goal)["net_depth"][0]
    assert notch.replace(net_depth=found, shear=60e3).solve().load_factor == pytest.approx(1, abs=1e-3)


def test_only_rows_that_changed_or_failed_are_solved_again(solved, monkeypatch):
    def again(subject, cases, **options):
        solved.clear()
        return run(subject, cases, output="results.csv", **options)["area"].tolist(), len(solved)

    assert again(Square, grid(side=[1, 2, 3, 3])) == ([1, 4, 9, 9], 3)
    assert again(Square, grid(note="new", side=[3, 5, 1])) == ([9, 25, 1], 1)
    assert again(Square, grid({"side [cm]": [1]})) == ([100], 1)
    assert again(Square(side=1, fate="step"), grid(side=[1])) == ([0], 1)
    assert again(Square, grid(side=[1]), restart=True) == ([1], 1)
    assert [again(Square, grid(side=[1, -1]))[1] for _ in range(2)] == [1, 1]
    monkeypatch.setattr(running, "__version__", "99")
    assert again(Square, grid(side=[1])) == ([1], 1)


def test_a_torn_line_of_the_journal_costs_only_its_case(solved):
    run(Square, grid(side=[1, 2]), output="results.csv")
    journal = Path("results.csv.journal")
    journal.write_bytes(journal.read_bytes()[:-9])
    assert [run(Square, grid(side=[1, 2]), output="results.csv").reused for _ in range(2)] == [1, 2]
    journal.write_text("my diary")
    with pytest.raises(tf.InputError, match="not the journal"):
        run(Square, grid(side=[1]), output="results.csv", restart=True)
    assert journal.read_text() == "my diary"


def test_the_bar_shows_the_time_left(monkeypatch):
    bar = running._Bar(before=10, count=30)
    for now in range(100, 200, 10):
        monkeypatch.setattr(running.time, "monotonic", lambda now=now: now)
        bar.advance(failed=now == 100)
    assert bar.text() == "[##########----------] 20 of 40, 1 failed, 0:03:20 left"


def test_a_study_plots_and_shows_itself():
    results = run(Square, grid(name=["<b>", "c"], side=[3, 1, -2]))
    axes = results.plot("side", "area", by="name", file="study.svg").axes[0]
    assert [text.get_text() for text in axes.get_legend().texts] == ["name = <b>", "name = c"]
    assert (axes.get_xlabel(), Path("study.svg").is_file()) == ("side [mm]", True)
    np.testing.assert_equal(axes.lines[0].get_xydata(), [[-2, math.nan], [1, 1], [3, 9]])
    assert "&lt;b&gt;" in results._repr_html_()
