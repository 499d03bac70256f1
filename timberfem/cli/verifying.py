"""Recompute the verification cases."""

from typing import Any

from timberfem.cli.options import Json, print_json
from timberfem.output.text import table


def verify(*prefixes: str, json: Json = False) -> int:
    """Recompute the published and closed-form cases.

    Parameters
    ----------
    prefixes
        Only the cases whose id starts so, such as notches or notches/N5.
    """
    from timberfem.verification.catalogue import find_cases

    reports = []
    for case in find_cases(prefixes):
        reports.append(case.run())
        if not json:
            print(_text(reports[-1]), flush=True)
    failed = sum(not report["passed"] for report in reports)
    print_json({"cases": reports}) if json else print(f"\n{len(reports) - failed} passed, {failed} failed")
    return int(failed > 0)


def _text(report: dict[str, Any]) -> str:
    """A case's verdict and its checks; of a long list, only those that failed."""
    checks = report["checks"]
    shown = checks if len(checks) <= 8 else [check for check in checks if not check["passed"]]
    rows: list[tuple[str, ...]] = [
        (
            check["name"],
            f"expected {check['expected']:.6g}",
            f"computed {check['computed']:.6g}",
            "within "
            + (f"{check['tolerance']:g}" if check["tolerance_is"] == "absolute" else f"{100 * check['tolerance']:g} %"),
            "" if check["passed"] else "FAILED",
        )
        for check in shown
    ]
    if len(shown) < len(checks):
        rows.append((f"{len(checks) - len(shown)} checks passed",))
    if "error" in report:
        rows.append((report["error"],))
    verdict = "ok    " if report["passed"] else "FAILED"
    head = f"{verdict}  {report['id']}: {report['title']} ({report['reference']}: {report['source']})"
    return "\n".join([head, *table(rows, indent=10)])
