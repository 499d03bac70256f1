"""The manual's tables say what the definitions say, and every public definition has one."""

import pytest

import timberfem as tf
from timberfem.details.catalogue import DETAILS
from tools import reference_tables as tables

HOMES = tables.homes()


def test_no_table_is_out_of_date():
    stale = [page.name for page in tables.pages() if tables.rewritten(page, HOMES) != page.read_text(encoding="utf-8")]
    assert stale == [], "run: python tools/reference_tables.py"


def test_all_that_is_public_has_a_table():
    assert {tf.Model, tf.details.Notch, tf.batch.Goal, tf.design.screws} <= set(tables.public())
    assert [subject.__name__ for subject in tables.public() if subject not in HOMES] == []


def test_every_input_is_explained():
    definitions = [subject for subject in HOMES if isinstance(subject, type)]
    rows = [row for own in definitions for row in tables.rows(own, tables.ROOT / "README.md", {})]
    assert [row.key for row in rows if not row.meaning] == []


@pytest.mark.parametrize("command", DETAILS)
def test_a_detail_has_its_page(command):
    page = tables.ROOT / "docs" / "details" / f"{command}.md"
    assert HOMES[DETAILS[command].load()] == (page, "Inputs")
    parts = (f"](../images/{command}.png)", "```sh\ntimberfem ", "## Results", "## Method", "## Limits")
    assert [part for part in parts if part not in page.read_text(encoding="utf-8")] == []


def test_only_the_marked_region_is_rewritten(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("Before\n<!-- generated: timberfem.details.RoofBeam -->\nold\n<!-- end -->\nAfter\n")
    lines = tables.rewritten(page, {}).splitlines()
    assert (lines[0], lines[-1]) == ("Before", "After")
    assert "old" not in lines
    assert "| `span` | mm | required | Between the supports, on plan. |" in lines
    assert "| `apex_rods.rows` |  | `1` | Rods side by side across the width. |" in lines
    assert sum(line.startswith("| `support_rods.") for line in lines) == 1
