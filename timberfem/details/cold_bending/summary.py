"""The results of the cold-bending detail, for people to read."""

from timberfem.output.records import Record
from timberfem.output.text import figure, figures, section, table


def summary(results: Record) -> list[str]:
    rows = [("along the grain", figure(results.stress, "MPa"))]
    if len(results.layer_stresses) > 1:
        rows += [
            (f"layer {number}, inner and outer face", figures(faces, "MPa"))
            for number, faces in enumerate(results.layer_stresses, 1)
        ]
    radii = [
        ("stress = f_m" if rule == "strength" else rule.replace("_", " "), figure(radius, "mm"))
        for rule, radius in results.least_radius.items()
    ]
    return [
        *section("Stress when bent (mean modulus)", table(rows)),
        *section("Least radius", table(radii)),
        *section("Holding it (mean modulus, before any relaxation)", table(_holding(results))),
        *section("Relaxation (Toratti's chain, at constant moisture)", table(_relaxation(results))),
        *section("Checks", table(_checks(results))),
    ]


def _holding(results: Record) -> list[tuple[str, str]]:
    rows = [("moment on the template", figure(results.holding_moment / 1e3, "Nm"))]
    if "arc" in results:
        rows += [("arc, chord, rise", figures((results.arc, results.chord, results.rise), "mm"))]
    if "thrust" in results:
        crown = f"{results.pinned.crown_factor:.3f} times the template's moment at the crown"
        rows += [("thrust between two pins", f"{figure(results.thrust, 'N')}, with {crown}")]
    for key, name, unit in (
        ("holding_force", "force at the lever", "N"),
        ("least_lever", "least lever for the screws", "mm"),
        ("screw_length", "free length of a screw", "mm"),
    ):
        if key in results:
            rows.append((name, figure(results[key], unit)))
    if bearing := results.get("edge_bearing"):
        forces = figures((bearing.perpendicular, bearing.parallel), "N")
        rows.append(("edge beam", f"bevel {figure(bearing.bevel, 'degrees')}; force times its sine, cosine: {forces}"))
    return rows


def _relaxation(results: Record) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = []
    for row in results.relaxation:
        cells = [f"day {row.days:g}", f"{100 * row.relaxation:.0f} %", figure(row.stress, "MPa")]
        if "soaked_stress" in row:
            cells.append(f"soaked panels: {100 * row.soaked_relaxation:.0f} %, {figure(row.soaked_stress, 'MPa')}")
        rows.append(tuple(cells))
    return rows


def _checks(results: Record) -> list[tuple[str, str]]:
    relaxed = f"k_def = {results.k_def:g} relaxes {100 * results.final_relaxation:.0f} %"
    rows = [("residual stress", f"{figure(results.residual_stress, 'MPa')} (4/3 of the mean modulus; {relaxed})")]
    if "utilisation" not in results:
        return rows
    used, least = results.utilisation, 100 * results.measured_relaxation[0]
    lamellae = f" (inner lamella {results.beam.inner:.2f}, outer {results.beam.outer:.2f})" if "beam" in results else ""
    return [
        *rows,
        ("EN 1995-1-1", f"{used.code:.2f} (the loads alone, with k_r = {results.k_r:.3f})"),
        ("Aondio's proposal", f"{used.proposal:.2f}{lamellae}"),
        ("the same, cautiously", f"{used.least_measured:.2f} (with {least:.0f} % relaxation, the least measured)"),
    ]
