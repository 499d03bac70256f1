"""A screw's results as text."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from timberfem.details.common.base import mesh_row
from timberfem.output.records import Record
from timberfem.output.text import bullets, figure, figures, kilonewtons, section, table

if TYPE_CHECKING:
    from timberfem.details.screw.detail import Screw


def summary(screw: "Screw", results: Record) -> list[str]:
    kind = "single" if results.shear_planes == 1 else "double"
    joint = f"{screw.plate} steel plate{'s' * screw.both_sides}" if screw.plate else "timber to timber"
    lines = [f"Screw: {screw.diameter:g} mm with a core of {screw.core_diameter:g} mm, {joint}, {kind} shear"]
    lines += section("Finite elements, for the whole screw (not a design resistance)", table(_rows(screw, results)))
    head = [("layer", "x mm", "k N/mm²", "p_y N/mm", "k_ax N/mm²", "q_y N/mm")]
    keys = ("embedment_stiffness", "embedment_capacity", "withdrawal_stiffness", "withdrawal_capacity")
    rows = [
        (name, f"{own.start:.4g} to {own.end:.4g}", *(figure(own[key]) for key in keys))
        for name, own in results.layers.items()
    ]
    lines += section("Springs", table([*head, *rows]))
    title = "Formulas, for the whole screw (EN 1995-1-1 after Gstettner 2019; not checked against the standard)"
    return lines + section(title, table(_formula_rows(results.formulas)) + bullets(results.formulas.notes))


def _rows(screw: "Screw", results: Record) -> Iterator[tuple[str, str]]:
    yield f"force at {screw.slip:g} mm", kilonewtons(results.force)
    if screw.large_rotations:
        rope = results.rope_effect
        yield "  without the rope effect", kilonewtons(rope.force_without)
        yield "  from the screw's slope", kilonewtons(rope.slope)
        yield (
            "  from friction",
            f"{kilonewtons(rope.friction)}, under an axial force of {kilonewtons(results.axial_force)}",
        )
    yield "stiffness", figure(results.stiffness / 1e3, "kN/mm")
    yield "hinges", "; ".join(f"x = {own.x:.1f} mm ({own.part})" for own in results.hinges) or "none"
    yield "matching mode", results.mode or "none"
    yield mesh_row(results)


def _formula_rows(formulas: Record) -> Iterator[tuple[str, str]]:
    if pure := formulas.get("johansen"):
        code = formulas.eurocode
        yield "pure Johansen", f"{kilonewtons(pure.capacity)} in mode {pure.mode}: {pure.description}"
        yield f"  modes {', '.join(pure.modes)}", figures((force / 1e3 for force in pure.modes.values()), "kN")
        yield (
            "with the code's factors",
            f"{kilonewtons(code.capacity)} in mode {code.mode}, for F_ax = {kilonewtons(code.withdrawal)}",
        )
    for model, own in formulas.get("models", {}).items():
        yield (
            f"  by {model}",
            f"{kilonewtons(own.capacity)} in mode {own.mode}, for f_h = {figures(own.embedment_strength, 'MPa')}",
        )
    if "second_order_shear" in formulas:
        yield "shear to second order", kilonewtons(formulas.second_order_shear)
    for key, label in (("stiffness", "stiffness by Hetényi"), ("slip_modulus", "K_ser")):
        if key in formulas:
            yield label, figure(formulas[key] / 1e3, "kN/mm")
