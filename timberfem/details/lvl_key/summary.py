"""An LVL key's results as text, and what the tests of Schmidt 2018 (tables A5 to A18) say against them."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from timberfem.output.records import Record
from timberfem.output.text import figure, kilonewtons, section, table

if TYPE_CHECKING:
    from timberfem.details.lvl_key.detail import LvlKey

RATED_SLIP = 12.0  # mm, at which the formulas hold
_LEAST_BEARING = 0.75  # of the width; the model was fitted to 0.8


def formula_limits(key: "LvlKey", formulas: Mapping[str, Any]) -> Iterator[str]:
    """Those that the formulas do not report themselves."""
    if formulas["slenderness"] < 2:
        yield "an embedment of 2 thicknesses or more is recommended: shorter keys turn, and crush the CLT as well"
    if key.bearing_thickness != 80 or key._width != 100:
        yield "only one lay-up was tested: 40-20-40, with the outer layers along the joint"
    if len(key.play) > 2:
        yield "groups of more than two keys were not tested; two carried 1.95 times as much as one"
    if formulas["characteristic_capacity"] > formulas["mean_capacity"]:
        yield "the characteristic capacity is above the mean one: the strengths and factors of the two do not match"
    if key.tests and not 0.2 < formulas["k_con"] / type(key).model_fields["k_con"].default < 5:
        yield f"the tests give k_con = {formulas['k_con']:.3g}, far from the thesis's; check the unit of their forces"


def misses(key: "LvlKey", results: Mapping[str, Any]) -> Iterator[str]:
    """Where the contact model is known to differ from the tests."""
    yield (
        "the peak depends on the mesh, and has no error estimate. The key yields in shear at "
        f"{figure(results['shear_limit'] / 1e3, 'kN', 3)}; any more is hardening in a band as narrow as the cells. "
        "Its yield stress is a fit, not a material constant. The key's faces turn far there, which the model ignores"
    )
    yield (
        "the stiffness is that of reloading (27 kN/mm in the tests on 40 mm keys); on first loading they gave about "
        "21 kN/mm. It includes the panels' own deformation, so it falls with their size"
    )
    if key.embedment < 2 * key.thickness:
        yield (
            "the contact model misses short keys: with an embedment of one thickness it is a third too strong, and "
            "softer than the tests on reloading. Use the formulas"
        )
    if key.bearing_thickness < _LEAST_BEARING * key._width:
        yield (
            f"only {key.bearing_thickness:g} of the key's {key._width:g} mm bear on layers along the joint, but the "
            "plane model spreads the force over all of them. Its force is on the unsafe side here. Use the formulas"
        )
    if key.slip > RATED_SLIP:
        yield "beyond 12 mm of slip some of the tested keys broke in bending, thin ones sooner; the model cannot break"
    if (overlap := -min(results["curve"]["opening"])) > 1e-3 * key.thickness:
        yield (
            f"on the way the panels overlap at the key by {overlap:.2g} mm. The model has no contact between them, "
            "so it lacks their friction"
        )


def summary(key: "LvlKey", results: Record) -> list[str]:
    lines = [
        f"LVL key: {key.thickness:g} mm thick, {key.embedment:g} mm deep, on {key.bearing_thickness:g} mm of layers"
    ]
    lines += section("Schmidt's formulas, for one key at about 12 mm of slip", table(_formula_rows(results.formulas)))
    if "curve" in results:
        title = "Contact model, for one key (from mean properties: not a design resistance)"
        lines += section(title, table(_rows(key, results)))
    if key.play:
        lines += section(f"Group of {len(key.play)}", table(_group_rows(key, results)))
    return lines


def _formula_rows(formulas: Record) -> Iterator[tuple[str, str]]:
    yield from _capacity_rows(formulas)
    if fit := formulas.get("calibration"):
        yield "calibrated k_con", f"{fit.value:.3f} from {fit.count} tests, with k_s = {fit.k_s:.3f}"
        yield "", "(EN 14358 as the thesis applies it; not checked against the standard)"
    yield "least spacing, end distance", f"{formulas.least_spacing:g} mm from the axis"


def _capacity_rows(capacities: Record, prefix: str = "") -> Iterator[tuple[str, str]]:
    yield f"{prefix}mean capacity", kilonewtons(capacities.mean_capacity)
    yield f"{prefix}characteristic capacity", kilonewtons(capacities.characteristic_capacity)


def _rows(key: "LvlKey", results: Record) -> Iterator[tuple[str, str]]:
    if results.force_at_12 is not None:
        ratio = results.force_at_12 / results.formulas.mean_capacity
        yield "force at 12 mm", f"{kilonewtons(results.force_at_12)}, or {ratio:.2f} times the mean capacity"
    if key.slip != RATED_SLIP:
        yield f"force at {key.slip:g} mm", kilonewtons(results.force)
    yield "opening of the joint", figure(results.opening, "mm", 3)
    yield "initial stiffness", figure(results.stiffness / 1e3, "kN/mm", 3)
    yield "mesh", f"{results.mesh_size:g} mm at the key ({results.unknowns} unknowns); the peak depends on it"


def _group_rows(key: "LvlKey", results: Record) -> Iterator[tuple[str, str]]:
    yield from _capacity_rows(results.formulas.group, "summed ")
    if group := results.get("group"):
        yield (
            f"force at {key.slip:g} mm, with play",
            f"{kilonewtons(group.force)}, that of {group.effective_keys:.2f} keys",
        )
