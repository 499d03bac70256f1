"""The summary of a roof beam, with the code's value beside each one of the finite elements."""

from timberfem.details.common.base import mesh_row
from timberfem.output.records import Record
from timberfem.output.text import bullets, figure, section, table

# Each check's label, and the code's checks that cover the same part of the beam.
_CHECKS = {
    "soffit": ("bending, soffit", ("soffit", "arc", "apex_bending", "secondary_bending")),
    "top": ("bending, top edge", ("top",)),
    "shear": ("shear", ("shear",)),
    "tension": ("tension across the grain", ("apex_tension", "secondary_tension")),
    "compression": ("compression across the grain", ("apex_tension", "secondary_tension")),
    "interaction": ("that tension with shear", ("interaction",)),
}
_ZONES = {"shear": "shear", "tension": "tension across the grain", "both": "either, or both together"}
_RODS = {"apex_rods": ("apex", "cracked timber, DIN 1052"), "support_rods": ("supports", "smeared rods")}


def roof_summary(results: Record) -> list[str]:
    formulas = results.formulas
    head = ("", "finite elements", f"{formulas.code} formulas" + " (no rods)" * any(name in results for name in _RODS))
    rows = [
        head,
        ("sigma_0, soffit", *(figure(side.apex_sigma_0, "MPa") for side in (results, formulas))),
        ("largest sigma_90", *(f"{side.apex_sigma_90:z.4f} MPa" for side in (results, formulas))),
        ("deflection", *(figure(side.deflection, "mm") for side in (results, formulas))),
        mesh_row(results),
    ]
    lines = section("At midspan", table(rows))
    rows = [head, *(_check_row(results, name) for name in results.checks)]
    if results.utilisation is not None:
        rows.append(
            ("governing", f"{results.utilisation:.2f} ({_CHECKS[results.governing][0]})", _ratio(formulas.utilisation))
        )
    lines += section(f"Utilisation ({results.strength_basis} strengths)", table(rows))
    rows = [
        (label, *("-" if side.zones[name] is None else f"{side.zones[name]:.0f} mm" for side in (results, formulas)))
        for name, label in _ZONES.items()
        if results.zones[name] is not None and results.utilisation is not None
    ]
    lines += section("Length with a utilisation above 0.75", table([head, *rows] if rows else []))
    rows = [
        (
            label,
            f"{figure(results[name].force / 1e3, 'kN')} (mesh error {100 * results[name].error_estimate:.2g} %)",
            f"{figure(results[name].formula_force / 1e3, 'kN')} ({method})",
        )
        for name, (label, method) in _RODS.items()
        if name in results
    ]
    lines += section("Largest force in one rod", table([("", head[1], "formula"), *rows] if rows else []))
    factors = ", ".join(f"{name} = {value:.3g}" for name, value in formulas.factors.items())
    return lines + section("Factors (not checked against the standard's text)", bullets([factors, *formulas.notes]))


def _check_row(results: Record, name: str) -> tuple[str, str, str]:
    (label, names), ours = _CHECKS[name], results.checks[name]
    found = [results.formulas.checks[key] for key in names if key in results.formulas.checks]
    text = _finding(ours.utilisation, ours.stress, ours.at[0]) + " (beam theory)" * (ours.source == "beam theory")
    if name == "tension":
        found = [check for check in found if check.stress > 0]
    if not found:
        return label, text, "-"
    code = max(found, key=lambda check: check.utilisation or abs(check.stress))
    cracked = results.formulas.factors.k_cr if name == "shear" else 1  # both sides show the stress on the full width
    return label, text, _finding(code.utilisation, code.stress * cracked, code.position)


def _finding(utilisation: float | None, stress: float, x: float) -> str:
    return f"{_ratio(utilisation)} ({stress:z.3f} MPa at x = {x:.0f})"


def _ratio(utilisation: float | None) -> str:
    return "   -" if utilisation is None else f"{utilisation:.2f}"
