"""All verification cases: those of every module in the folders here that has a `subject`."""

import re
from collections.abc import Sequence
from importlib import import_module
from pkgutil import walk_packages

from timberfem import verification
from timberfem.errors import InputError
from timberfem.verification.case import Case


def find_cases(prefixes: Sequence[str] = ()) -> list[Case]:
    """The cases whose id starts with one of the prefixes, or all. A case's whole id selects that case alone."""
    modules = (import_module(found.name) for found in walk_packages(verification.__path__, f"{verification.__name__}."))
    subjects = [module.subject for module in modules if hasattr(module, "subject")]
    cases = sorted((case for subject in subjects for case in subject.cases), key=_natural_order)
    chosen: set[str] = set()
    for prefix in prefixes:
        found = [case.id for case in cases if case.id.lower() == prefix.lower()]
        found = found or [case.id for case in cases if case.id.lower().startswith(prefix.lower())]
        if not found:
            names = ", ".join(sorted({subject.name for subject in subjects}))
            raise InputError(f"no case's id starts with {prefix!r}; the subjects are {names}")
        chosen.update(found)
    return [case for case in cases if case.id in chosen or not prefixes]


def _natural_order(case: Case) -> list[str]:
    return [part.zfill(4) if part.isdigit() else part for part in re.split(r"(\d+)", case.id)]
