"""Reference values that are too many to stand in the code."""

import csv
from importlib.resources import files


def reference_table(name: str) -> list[dict[str, str]]:
    """The rows of a CSV file in `data`. Lines that start with # say where its values come from."""
    lines = (files("timberfem.verification") / "data" / name).read_text("utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))
