"""Reference values that only the tests use."""

from pathlib import Path

from timberfem.verification.tables import reference_table


def stored_table(name):
    return reference_table(name, Path(__file__).with_name("data"))
