"""Redraw docs/images/ with the product: `python tools/manual_pictures.py`.

Each detail's sketch is that of the first command on its page.
"""

import contextlib
import io
import re
import shlex
import tempfile
from pathlib import Path

from PIL import Image

from timberfem.cli.main import main
from timberfem.details.catalogue import DETAILS

ROOT = Path(__file__).parents[1]
_NO_SKETCH = {"test-record": "curve"}


def draw(page: Path, pictures: dict[str, str]) -> None:
    """Solve the page's first command, and save these pictures of it under these names."""
    typed = re.search(r"(?m)^timberfem (.*)", page.read_text(encoding="utf-8").replace("\\\n", ""))[1]
    with tempfile.TemporaryDirectory() as folder:
        _run(*shlex.split(typed), "-o", folder, "--no-report")
        for picture, name in pictures.items():
            _run("plot", folder, picture, "-o", f"{folder}/{name}.png")
            with Image.open(f"{folder}/{name}.png") as image:  # a palette makes it a third of the size
                image.convert("RGB").quantize(256).save(ROOT / "docs" / "images" / f"{name}.png", optimize=True)


def _run(*words: str) -> None:
    with contextlib.redirect_stdout(io.StringIO()), contextlib.chdir(ROOT):
        if main(list(words)):
            raise SystemExit(f"failed: timberfem {shlex.join(words)}")


if __name__ == "__main__":
    for command in DETAILS:
        further = {"sigma_90": "notch-stress"} if command == "notch" else {}
        draw(ROOT / "docs" / "details" / f"{command}.md", {_NO_SKETCH.get(command, "sketch"): command, **further})
