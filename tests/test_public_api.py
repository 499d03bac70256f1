"""The public names and signatures are those of public_api.txt."""

import re

from tests.public_api import SNAPSHOT, lines

ADVICE = """The public API differs from tests/public_api.txt.

Removed or changed. This breaks the promise to users, so bring it back:
{broken}

Added. This can never be taken back: hide it, or extend the snapshot with `python -m tests.public_api`.
A new argument or field needs a default.
{added}"""


def facts(listing):
    """Each line with its heading."""
    heading = ""
    for line in listing:
        heading = heading if line.startswith(" ") else line
        yield heading, line.strip()


def is_extended(old, new):
    """Whether the new line only has further arguments, choices or results, after the old ones of its kind."""
    before, after = (re.findall(r"[^\s,;()]+", line) for _, line in (old, new))
    rest = iter(after)
    return old[0] == new[0] and before[0] == after[0] and all(word in rest for word in before)


def differences(promised, present):
    promised, present = list(facts(promised)), list(facts(present))
    gone, added = set(promised) - set(present), sorted(set(present) - set(promised))
    return sorted(old for old in gone if not any(is_extended(old, new) for new in added)), added


def test_the_public_api_is_that_of_the_snapshot():
    broken, added = (
        "\n".join(f"  {heading}: {line}" for heading, line in found)
        for found in differences(SNAPSHOT.read_text("utf-8").splitlines(), lines())
    )
    assert not (broken or added), ADVICE.format(broken=broken or "  nothing", added=added or "  nothing")


def test_a_further_argument_is_told_from_a_break():
    promised = ["module m", "    f(a, *, b=1)", "    g(a)", "    h(a=1)"]
    broken, added = differences(promised, ["module m", "    f(a, *, b=1, c=2)", "    h(a=2)"])
    assert [line for _, line in broken] == ["g(a)", "h(a=1)"]
    assert [line for _, line in added] == ["f(a, *, b=1, c=2)", "h(a=2)"]
