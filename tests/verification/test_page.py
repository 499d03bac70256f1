"""docs/verification.md, and the script that writes its tables."""

import re

from timberfem.verification.case import Case, Check
from timberfem.verification.catalogue import find_cases
from tools.verification_page import PAGE, tables


def test_the_page_lists_exactly_the_cases_that_exist():
    listed = re.findall(r"^\| `(\S+/\S+)` (.*?) \| (.*?) \| ([^;|]*)[; ]", PAGE.read_text("utf-8"), re.MULTILINE)
    existing = [(case.id, case.title, case.source, case.reference) for case in find_cases()]
    assert listed == existing, "run: timberfem verify --json | python tools/verification_page.py"


def row(*checks):
    report = Case("some/1", "A title", "A source", "closed form", lambda: checks).run()
    return tables([report]).strip().splitlines()[-1]


def test_a_row_shows_the_check_that_comes_nearest_its_tolerance():
    far, near = Check("far", 100, 105, 0.2), Check("near", -2, -2.01, 0.01)
    assert row(far, near).endswith("| closed form | 2 | near | -2 | -2.01 | +0.5 % | 1 % |")
    assert row(far, Check("gap", 0, -0.3, 0.5, absolute=True)).endswith("| gap | 0 | -0.3 | -0.3 | 0.5 |")


def test_a_failure_is_never_hidden():
    shown = row(Check("near", 1, 1.009, 0.01), Check("off", 1, 2, 0.01, reference="laboratory test"))
    assert "**FAILED**" in shown
    assert "| closed form; laboratory test | 2 | off |" in shown
