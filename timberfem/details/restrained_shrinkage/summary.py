"""The results of restrained shrinkage, for people to read."""

from typing import TYPE_CHECKING

from timberfem.details.common.base import mesh_row
from timberfem.output.records import Record
from timberfem.output.text import bullets, figure, section, table

if TYPE_CHECKING:
    from timberfem.details.restrained_shrinkage.detail import RestrainedShrinkage


def summary(beam: "RestrainedShrinkage", results: Record) -> list[str]:
    action = f"pulled by {beam.pull / 1e3:g} kN" if beam.pull else f"moisture change {beam.moisture_change:g} points"
    rods = f"{beam.rods} x {beam.rows} rods of {beam.diameter:g} mm at {beam.angle:g} degrees"
    lines = [f"Restrained shrinkage: {beam.width:g} x {beam.depth:g} mm, {rods}, {action}"]
    rows = [
        (
            "sigma_90",
            f"{figure(round(results.sigma_90, 9), 'MPa')} at mid-depth, {results.distance:g} mm from the rod",
        ),
        ("change of depth", f"{figure(results.depth_change, 'mm')} there, elastic"),
    ]
    if not beam.rods:
        return lines + section("Finite elements", table([*rows, mesh_row(results)]))
    where = f"mean over {results.averaging_length:g} mm, {beam.depth / 2 - results.peak_at[1]:.0f} mm from an edge"
    largest = figure(results.rod_force_max / 1e3, "kN")
    rows += [
        ("peak of sigma_90", f"{figure(results.sigma_90_peak, 'MPa')} ({where})"),
        ("rod force", f"{figure(results.rod_force / 1e3, 'kN')} in the middle, {largest} at most"),
        ("bond stress", f"{figure(results.bond_stress, 'MPa')} at most, if the bond stays elastic"),
    ]
    if beam.pull:
        rows.append(("equivalent drying", figure(results.equivalent_drying, "points", 3)))
    lines += section(f"Finite elements (relaxation {beam.relaxation:g})", table([*rows, mesh_row(results)]))
    if results.cracking_drying is not None:
        basis = "as given" if results.strength_basis == "given" else "the grade's characteristic (5 %) value"
        rows = [
            ("drying", f"{figure(results.cracking_drying, 'points', 3)}, until the peak reaches the strength"),
            ("strength", f"f_t90 = {results.strength:g} MPa, {basis}; no k_mod, gamma_M or volume factor"),
        ]
        lines += section("The drying that cracks the unloaded beam (not a design value)", table(rows))
    formula, rows = results.formulas, []
    if formula.sigma_90 is not None:
        rows = [("sigma_90", figure(formula.sigma_90, "MPa")), ("rod force", figure(formula.rod_force / 1e3, "kN"))]
    return lines + section(
        "Closed form (endless row of close rods in a deep beam)", table(rows) + bullets(formula.notes)
    )
