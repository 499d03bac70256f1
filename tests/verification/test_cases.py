"""The quick verification cases. `timberfem verify` runs them all."""

import math

import pytest

from timberfem.errors import InputError, SolutionError
from timberfem.verification.case import Case, Check
from timberfem.verification.catalogue import find_cases


@pytest.mark.parametrize("case", [case for case in find_cases() if case.quick], ids=lambda case: case.id)
def test_case(case):
    report = case.run()
    assert report["passed"], report.get("error") or [check for check in report["checks"] if not check["passed"]]


def test_ids_are_unique():
    ids = [case.id for case in find_cases()]
    assert len(ids) == len(set(ids))


def test_a_whole_id_selects_one_case():
    assert [case.id for case in find_cases(["notches/N1"])] == ["notches/N1"]
    assert {"notches/N1", "notches/N12"} <= {case.id for case in find_cases(["notches"])}
    with pytest.raises(InputError, match="notches"):
        find_cases(["nothing"])


def unsolvable():
    raise SolutionError("no solution")


@pytest.mark.parametrize(
    "checks", [list, unsolvable, lambda: [Check("off", 1, 1.02, 0.01)], lambda: [Check("no number", 1, math.nan, 0.01)]]
)
def test_a_case_fails_unless_its_numbers_agree(checks):
    assert not Case("some/1", "title", "source", "closed form", checks).run()["passed"]
