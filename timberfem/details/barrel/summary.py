"""The results of the barrel detail, for people to read."""

from timberfem.details.common.base import mesh_row
from timberfem.details.common.shell_checks import COMPONENTS
from timberfem.output.records import Record
from timberfem.output.text import bullets, figure, figures, section, table

_AT_MIDSPAN = {
    "edge_deflection": ("edge deflection", "mm"),
    "crown_n_x": ("n_x at the crown", "N/mm"),
    "edge_n_x": ("n_x at the edge", "N/mm"),
    "crown_n_s": ("n_s at the crown", "N/mm"),
    "crown_m_s": ("m_s at the crown", "Nmm/mm"),
}


def summary(results: Record) -> list[str]:
    compared = table(_compared(results)) + bullets([*results.lundgren.notes, *results.grillage.notes])
    return [
        *section("At midspan, under the loads as given", compared),
        *section("Whole roof", table(_whole(results))),
        *section("Section forces in N/mm and Nmm/mm, at x (mm) and the angle from the crown", table(_forces(results))),
        *section("Stresses in MPa, from the inner layer", table(_layers(results))),
        *section("Cold bending, apart from the loads", table(_bending(results))),
        *section("Utilisation (EN 1995-1-1 factors, not checked against the standard's text)", table(_checks(results))),
    ]


def _compared(results: Record) -> list[tuple[str, ...]]:
    methods = {"shell": results, "Lundgren": results.lundgren, "grillage": results.grillage}
    if (bay := results.in_bay) is not None and bay.x != results.inputs["span"] / 2:
        methods = {"shell, at a rib": methods.pop("shell"), **methods, f"shell, x = {bay.x:.6g}": bay}
    methods = {name: values for name, values in methods.items() if "crown_n_x" in values}
    return [("", *methods)] + [
        (f"{name} ({unit})", *(figure(values[key]) if key in values else "-" for values in methods.values()))
        for key, (name, unit) in _AT_MIDSPAN.items()
    ]


def _whole(results: Record) -> list[tuple[str, str]]:
    rows = [("chord, rise, arc", figures([results.chord, results.rise, results.arc], "mm"))]
    if results.deflection > 0:
        ratio = results.inputs["span"] / results.deflection
        rows.append(("largest deflection", f"{figure(results.deflection, 'mm')} = span / {ratio:.0f}"))
        rows.append(("crown, other edge", figures([results.crown_deflection, results.other_edge_deflection], "mm")))
        rows.append(("spread of the edges", figures([results.edge_spread], "mm", results.deflection)))
    if (beam := results.edge_beam) is not None:
        largest = beam.largest
        rows.append(("edge beam, largest N, V", figures([largest.N / 1e3, abs(largest.V) / 1e3], "kN")))
        moments = [largest.M, abs(largest.M_lateral), abs(largest.T)]
        rows.append(("edge beam, largest M, M_lateral, T", figures([moment / 1e6 for moment in moments], "kNm")))
    if (buckling := results.buckling) is not None:
        error = f"mesh error {100 * buckling.error_estimate:.2g} %"
        rows.append(("linear buckling factor", f"{figure(results.buckling_factor, digits=3)} ({error})"))
    return [*rows, mesh_row(results)]


def _forces(results: Record) -> list[tuple[str, ...]]:
    def cells(own: Record, end: str) -> tuple[str, str]:
        x, angle = own[f"{end}_at"]
        return figure(own[end]), f"{x:.0f}, {round(angle)}"

    rows = [(name, *cells(own, "min"), *cells(own, "max")) for name, own in results.extremes.items()]
    return [("", "least", "at", "greatest", "at"), *rows] if results.deflection > 0 else []


def _layers(results: Record) -> list[tuple[str, ...]]:
    rows = [
        (str(number), figures(layer.sigma_0), figures(layer.sigma_90), figure(layer.tau), figure(layer.tau_rolling))
        for number, layer in enumerate(results.layers, 1)
    ]
    return [("layer", "sigma_0", "sigma_90", "tau", "rolling shear"), *rows] if results.deflection > 0 else []


def _bending(results: Record) -> list[tuple[str, str]]:
    if (bent := results.cold_bending) is None:
        return []
    return [
        ("stress when bent", figure(bent.stress_when_bent, "MPa")),
        ("largest stress in the roof", f"{figure(bent.stress, 'MPa')}, before relaxation"),
        ("m_s at the crown", f"{figure(bent.crown_m_s, 'Nmm/mm')}, before relaxation"),
        ("springing back", figure(bent.distortion, "mm")),
        ("residual stress for the check", f"{figure(bent.residual_stress, 'MPa')} (Aondio's proposal, no code rule)"),
    ]


def _checks(results: Record) -> list[tuple[str, str]]:
    rows = []
    for name, check in results.checks.items():
        layer = f" in layer {check.layer}, {abs(check.angle):.0f} degrees from the crown" if "layer" in check else ""
        where = f"{COMPONENTS[check.component]}{layer}, at x = {check.x:.0f} mm"
        rows.append((name.replace("_", " "), f"{check.utilisation:.2f} ({where})"))
    by_layer = ["-" if layer.utilisation is None else f"{layer.utilisation:.2f}" for layer in results.layers]
    return [*rows, ("by layer", ", ".join(by_layer))] if rows else []
