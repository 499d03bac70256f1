"""A steel plate's results as text, and what the tests say against them."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from timberfem.details.common.base import mesh_row
from timberfem.output.records import Record
from timberfem.output.text import bullets, figure, figures, kilonewtons, per_cent, section, table

if TYPE_CHECKING:
    from timberfem.details.steel_plate.detail import SteelPlate


def misses(plate: "SteelPlate", results: Mapping[str, Any]) -> Iterator[str]:
    """Where the model is known to differ from the tests of Schmidt 2018, tables 5-2, 5-3 and 5-6."""
    if plate.thickness != 6 or plate.gap > 50 or plate._largest > 18:
        yield (
            "the model was compared with tests, and its foundation modulus fitted, only for plates of 6 mm, "
            "gaps up to 50 mm and slips up to 18 mm"
        )
    if plate.gap < 10:
        yield "the model is too stiff for short gaps: by 46 % without a gap, and by 8 % at 10 mm"
    if plate._largest > 6 and plate.gap > 10:
        yield (
            "the tests carried more than the frictionless model, most with long gaps: it is up to 15 % low at 12 mm "
            "of slip and 20 % at 18 mm. It is no upper bound for overstrength"
        )
    if "levels" in results:
        yield (
            "the damping is higher than in the tests, by 4 to 10 points at 6 mm and more: do not design with it. "
            "Nor does the model show their strength loss (up to 5.4 %), or their gain by cyclic hardening (up to 7 %)"
        )
    if plate._has_rope_effect:
        yield (
            "the rope effect starts when it should, but is too large: with a friction of 0.4 at 18 mm the model gains "
            "25 % and the thesis's solid model 11 %. Count it as overstrength only"
        )
    if plate._has_rope_effect and "levels" in results:
        yield "the rope effect draws the plate out of its slits, and fades in later cycles. No test showed such a loss"


def summary(plate: "SteelPlate", results: Record) -> list[str]:
    lines = [
        f"Steel plate: {plate.width:g} x {plate.thickness:g} mm, {plate.embedment:g} mm deep, gap {plate.gap:g} mm"
    ]
    lines += section(
        "Finite elements, for one plate (from mean properties: not a design resistance)", table(_rows(plate, results))
    )
    rows = [
        (
            f"{level.amplitude:.4g}",
            ", ".join(figure(force / 1e3, digits=3) for force in level.forces),
            ", ".join(map(per_cent, level.dampings)),
            per_cent(level.strength_loss),
        )
        for level in results.get("levels", ())
    ]
    head = [("amplitude mm", "peak force kN", "damping", "strength loss")] if rows else []
    lines += section("Cycles (EN 12512 as the thesis applies it; not checked against the standard)", table(head + rows))
    formulas = results.formulas
    return lines + section("Schmidt's formulas", table(_formula_rows(formulas)) + bullets(formulas.notes))


def _rows(plate: "SteelPlate", results: Record) -> Iterator[tuple[str, str]]:
    yield f"force at {results.curve.slip[-1]:.4g} mm", kilonewtons(results.force)
    if results.peak_force > abs(results.force):
        yield "largest force", figure(results.peak_force / 1e3, "kN")
    yield "stiffness", figure(results.stiffness / 1e3, "kN/mm") + ", without the play" * bool(plate.clearance)
    if plate._has_rope_effect:
        yield "pull across the joint", figure(results.axial_force / 1e3, "kN")
        if plate.joint_friction:
            yield "largest with joint friction", figure(results.peak_with_joint_friction / 1e3, "kN")
    yield "largest plastic strain", figure(100 * results.plastic_strain_max, "%", 3)
    if results.cycles_to_fracture is not None:
        yield "cycles to fracture", f"{figure(results.cycles_to_fracture, digits=2)} at that strain"
    if results.get("fatigue_damage") is not None:
        yield "Miner's sum", figure(results.fatigue_damage, digits=2)
    yield "work, stored, dissipated", figures((value / 1e3 for value in results.energy.values()), "J")
    yield mesh_row(results)


def _formula_rows(formulas: Record) -> Iterator[tuple[str, str]]:
    for label, capacity in (("yield strength", formulas.at_yield), ("tensile strength", formulas.at_tensile_strength)):
        yield f"force at the {label}", f"{figure(capacity.force / 1e3, 'kN')} in mode {capacity.mode}"
        yield "  modes a to f", figures((force / 1e3 for force in capacity.modes.values()), "kN")
    yield "stiffness", figure(formulas.stiffness / 1e3, "kN/mm")
    study = formulas.embedment_study
    yield (
        "least embedment",
        f"{formulas.least_embedment:.1f} mm from mean values; its scatter is {100 * study.cov:.1f} %",
    )
    yield "  by the design rule", f"{study.rule:.1f} mm, which covers {100 * study.covered:.1f} % of the draws"
    crushed = formulas.at_tensile_strength.crushed_length
    yield "  to add for cycling", f"{2 * crushed:.0f} to {4 * crushed:.0f} mm"
    if rope := formulas.get("rope_effect"):
        yield "with the rope effect", f"{figure(rope.total / 1e3, 'kN')}, for a gain of {100 * rope.gain:.1f} %"
