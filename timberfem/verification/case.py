"""A verification case: something to compute, and what a source that is independent of timberfem expects."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal

from timberfem.errors import TimberfemError

Reference = Literal[
    "printed in a thesis",
    "published benchmark",
    "published table",
    "laboratory test",
    "closed form",
    "independent calculation",
]


@dataclass(frozen=True)
class Check:
    """One comparison. The tolerance is a fraction of the expected value, unless it is `absolute`.

    `reference` is for an expected value of another kind than those of its case.
    """

    name: str
    expected: float
    computed: float
    tolerance: float
    absolute: bool = False
    reference: Reference | None = None

    @property
    def passed(self) -> bool:
        return bool(abs(self.computed - self.expected) <= self.tolerance * (1 if self.absolute else abs(self.expected)))


@dataclass(frozen=True)
class Case:
    id: str
    title: str
    source: str
    reference: Reference
    checks: Callable[[], Iterable[Check]]
    quick: bool = True  # under about 0.2 s, so that the tests run it too

    def run(self) -> dict[str, Any]:
        """Recompute the case. One that cannot be computed fails, with the reason."""
        report: dict[str, Any] = {
            "id": self.id,
            "title": self.title,
            "source": self.source,
            "reference": self.reference,
        }
        try:
            checks = list(self.checks())
        except TimberfemError as error:
            return report | {"passed": False, "checks": [], "error": str(error)}
        rows = [
            {
                "name": check.name,
                "expected": float(check.expected),
                "computed": float(check.computed),
                "tolerance": check.tolerance,
                "tolerance_is": "absolute" if check.absolute else "relative",
                "reference": check.reference or self.reference,
                "passed": check.passed,
            }
            for check in checks
        ]
        return report | {"passed": bool(checks) and all(check.passed for check in checks), "checks": rows}


class Subject:
    """Collects the cases of one subject from the functions that compute them."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.cases: list[Case] = []

    def case(
        self, id: str, title: str, source: str, reference: Reference, quick: bool = True
    ) -> Callable[[Callable[[], Iterable[Check]]], None]:
        return lambda checks: self.cases.append(Case(f"{self.name}/{id}", title, source, reference, checks, quick))
