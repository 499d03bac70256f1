"""The results of a model as text."""

from collections.abc import Iterator

from timberfem.output.records import Record
from timberfem.output.text import figure, figures, section, table


def cases_text(results: Record) -> list[str]:
    lines = []
    for name, case in results.cases.items():
        lines += section(f"Case {name} (out of balance: {case.balance:.0e})", table(case_rows(case)))
    return lines


def case_rows(case: Record) -> Iterator[tuple[str, ...]]:
    largest = max((abs(value) for reaction in case.reactions.values() for value in reaction.force), default=0) / 1e3
    for name, reaction in case.reactions.items():
        force = figures((value / 1e3 for value in reaction.force[:2]), "kN", largest)
        moment = figures([reaction.moment[2] / 1e6], "kNm about the origin", largest)
        yield f"reaction {name}", "force x, y", f"{force}; moment {moment}"
    for name, probe in case.probes.items():
        rotation = f"; rotation {figure(probe.rotation[2], 'rad')}" if "rotation" in probe else ""
        yield f"probe {name}", "displacement x, y", figures(probe.u[:2], "mm") + rotation
        for side in probe.get("sides", [probe] if "stress" in probe else []):
            where = f" in {side.section}" if "sides" in probe else ""
            for stress in (side.stress, side.grain_stress):
                yield "", ", ".join(stress), figures(stress.values(), "MPa") + where
    for name, crack in case.get("cracks", {}).items():
        factor = "none" if crack.load_factor is None else figure(crack.load_factor)
        yield f"crack {name}", "load factor", f"{factor} ({crack.state}, {crack.length:.6g} mm long)"
        yield "", "mean GI, GII", figures((crack.GI_mean, crack.GII_mean), "N/mm")
