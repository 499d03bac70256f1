"""All verification cases."""

import re
from collections.abc import Sequence

from timberfem.errors import InputError
from timberfem.verification import materials, notch_rules, notch_submodel, stress_concentrations
from timberfem.verification.case import Case

_SUBJECTS = (materials.subject, notch_rules.subject, notch_submodel.subject, stress_concentrations.subject)


def find_cases(prefixes: Sequence[str] = ()) -> list[Case]:
    """The cases whose id starts with one of the prefixes, or all. A case's whole id selects that case alone."""
    cases = sorted((case for subject in _SUBJECTS for case in subject.cases), key=_natural_order)
    chosen: set[str] = set()
    for prefix in prefixes:
        found = [case.id for case in cases if case.id.lower() == prefix.lower()]
        found = found or [case.id for case in cases if case.id.lower().startswith(prefix.lower())]
        if not found:
            subjects = ", ".join(sorted({subject.name for subject in _SUBJECTS}))
            raise InputError(f"no case's id starts with {prefix!r}; the subjects are {subjects}")
        chosen.update(found)
    return [case for case in cases if case.id in chosen or not prefixes]


def _natural_order(case: Case) -> list[str]:
    return [part.zfill(4) if part.isdigit() else part for part in re.split(r"(\d+)", case.id)]
