"""The results of a split beam, for people to read."""

from typing import TYPE_CHECKING

from timberfem.details.common.base import mesh_row
from timberfem.output.records import Record
from timberfem.output.text import bullets, figure, section, table

if TYPE_CHECKING:
    from timberfem.details.split_beam.detail import SplitBeam


def summary(beam: "SplitBeam", results: Record) -> list[str]:
    joint = "rigid" if results.joint_stiffness == "rigid" else figure(results.joint_stiffness, "N/mm²")
    lines = [
        f"Split beam: {beam._headline()}",
        f"Crack at {beam.split:g} of the depth; joint {joint} over {beam._zone:g} mm at each end",
    ]
    rows: list[tuple[str, ...]] = [
        ("soffit stress", f"{figure(results.sigma_soffit, 'MPa')} at x = {results.position:.0f} mm"),
        ("against unsplit", f"{100 * results.rise:+.1f} %"),
        ("top stress", figure(results.sigma_top, "MPa")),
        ("axial force", f"{figure(round(results.axial_force) / 1e3, 'kN')} in the lower part at midspan"),
        ("deflection", figure(results.deflection, "mm")),
        ("slip", f"{figure(round(results.slip, 6), 'mm')} at the support"),
        ("mean shear flow", f"{figure(results.mean_flow, 'kN/m')} in a zone"),
        mesh_row(results),
    ]
    lines += section("Finite elements (crack closed, no friction)", table(rows))
    others = {
        "unsplit, finite elements": results.unsplit,
        "shear analogy": results.shear_analogy,
        "axial-force model": results.axial_force_model,
        "gamma method": results.gamma_method,
    }
    columns = (("sigma_soffit", 1), ("deflection", 1), ("axial_force", 1e3))
    rows = [("", "soffit [MPa]", "deflection [mm]", "axial force [kN]")] + [
        (name, *(figure(round(other[key], 4) / scale) for key, scale in columns if key in other))
        for name, other in others.items()
        if other.sigma_soffit is not None
    ]
    remarks = dict.fromkeys(note for other in others.values() for note in other.get("notes", ()))
    lines += section("Beside it", table(rows) + bullets(remarks))
    overload = results.dynamic_overload
    rows = [
        ("elastic rods", f"{overload.elastic:.2f} times the static force"),
        ("ductile rods", f"{overload.ductile:.2f}, if they bear {beam.ductility:g} times the static slip"),
    ]
    lines += section("Dynamic overload as the beam cracks", table(rows))
    if (rods := results.get("rods")) is not None:
        rows = [
            ("layout", f"{rods['count']} per row and zone, {figure(rods.spacing, 'mm')} apart"),
            ("modulus", f"{figure(rods.modulus / 1e3, 'kN/mm')} along the crack"),
            ("force", f"{figure(rods.force / 1e3, 'kN')} mean, {figure(rods.force_max / 1e3, 'kN')} at most"),
        ]
        if rods.utilisation is not None:
            rows.append(("utilisation", f"{rods.utilisation:.2f} mean, {rods.utilisation_max:.2f} at most"))
        lines += section(f"One rod, with an overload of {rods.overload:.2f}", table(rows))
    return lines
