"""Every command and snippet of README.md and docs/ does what its page shows, and every link leads somewhere."""

import re
import shutil

import pytest

import timberfem as tf
from tests import manual
from tests.manual import PAGES, ROOT
from timberfem.cli.main import application


@pytest.fixture
def _beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("_beside_the_examples", "solved")
@pytest.mark.parametrize("page", PAGES)
def test_a_page_does_what_it_says(page):
    manual.follow(page)


@pytest.mark.parametrize("page", PAGES)
def test_no_code_escapes_the_test(page):
    assert re.findall(r"\n\n {4}\S.*| +```.*", manual.prose_of(page)) == []
    bare = [block.text for block in manual.blocks_of(page) if not block.language and block.mark != "file"]
    assert [text for text in bare if re.search(r"^(timberfem|import|from|\[\[)", text, re.MULTILINE)] == []


def test_commands_that_the_text_names_exist():
    named = {name for page in PAGES for name in re.findall(r"`timberfem ([a-z][\w-]*)", manual.prose_of(page))}
    assert named
    assert named <= set(application())


def anchors_of(path):
    headings = re.findall(r"^#+ (.*)", manual.prose_of(path), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    dead = []
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", manual.prose_of(page)):
        target = (ROOT / page).parent / name if name else ROOT / page
        if not target.exists() or (anchor and anchor not in anchors_of(target)):
            dead.append(f"{name}#{anchor}")
    assert dead == []


@pytest.mark.usefixtures("_beside_the_examples")
@pytest.mark.parametrize(
    "text",
    [
        "```sh\ntimberfem materials GL99\n```",
        "```sh\ntimberfem materials GL24h\n```\n```text\nE0 1 MPa\n```",
        "```python\nprint(1.156)  # 1.15\n```",
        "```toml\n[[loads]]\nforse = [0, 1]\n```",
        '<!-- adds to: examples/beam_with_hole.toml -->\n```toml\n[[loads]]\non = "nowhere"\nforce = [0, 1]\n```',
        "```sh\nrm beam.msh\n```",
    ],
)
def test_a_wrong_page_fails(text, tmp_path):
    (tmp_path / "page.md").write_text(text)
    with pytest.raises((AssertionError, ValueError, KeyError, tf.InputError)):
        manual.follow(tmp_path / "page.md")
