"""Reference values that are too many to stand in the code."""

import csv
from importlib.resources import files
from importlib.resources.abc import Traversable

_DATA = files("timberfem.verification") / "data"


def reference_table(name: str, folder: Traversable = _DATA) -> list[dict[str, str]]:
    """The rows of a CSV file. Lines that start with # say where its values come from."""
    lines = (folder / name).read_text("utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))
