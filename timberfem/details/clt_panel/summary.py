"""The results of the clt-panel detail, for people to read."""

from timberfem.details.common.base import mesh_row
from timberfem.details.common.shell_checks import COMPONENTS
from timberfem.output.records import Record
from timberfem.output.text import bullets, figure, figures, section, table

_COMPARED = (
    ("deflection", "deflection", "mm"),
    ("sigma_0", "stress along the grain", "MPa"),
    ("tau", "transverse shear", "MPa"),
    ("tau_rolling", "rolling shear", "MPa"),
    ("frequency", "first frequency", "Hz"),
)


def summary(results: Record, span: float) -> list[str]:
    loads = [(name.replace("_", " "), figure(1e3 * load, "kN/m²")) for name, load in results.loads.items() if load]
    if results.mass is not None:
        loads.append(("vibrating mass", figure(results.mass, "kg/m²")))
    layers: list[tuple[str, ...]] = [("layer", "sigma_0 bottom, top", "tau", "rolling shear")]
    for number, layer in enumerate(results.layers, 1):
        stresses = (layer.sigma_0, [layer.tau], [layer.tau_rolling])
        layers.append((str(number), *(figures(values, "", 100 * results.sigma_0) for values in stresses)))
    return [
        *section("Loads (characteristic)", table(loads)),
        *section("Stiffness per width (mean moduli)", table(_stiffness(results))),
        *section("Largest values under these loads", table(_compared(results)) + bullets(results.shear_analogy.notes)),
        *section("Finite elements", table(_further(results, span))),
        *section("Largest stresses in each layer, from the bottom (MPa)", table(layers)),
        *section("Utilisation (EN 1995-1-1 factors, not checked against the standard's text)", table(_checks(results))),
    ]


def _stiffness(results: Record) -> list[tuple[str, ...]]:
    own, analogy = results.stiffness, results.shear_analogy.get("stiffness")
    rows: list[tuple[str, ...]] = [("", "shell", "shear analogy" if analogy else "")]
    for name, unit, scale in (("A", "kN/m", 1), ("B", "kN", 1e3), ("D", "kNm", 1e6)):
        values = [own[name][i][i] / scale for i in range(3)]
        if name != "B" or max(map(abs, values)) * scale > 1e-9 * own.A[0][0] * results.thickness:
            floor = 100 * max(map(abs, values))  # a twisting stiffness that stands for none reads 0
            other = (
                figures([value / scale for value in analogy[name]], "", floor) if analogy and name in analogy else ""
            )
            rows.append((f"{name} x, y, xy ({unit})", figures(values, "", floor), other))
    rows.append(("S x, y (kN/m)", figures(own.S), figures(analogy.S) if analogy else ""))
    return [*rows, ("kappa x, y", ", ".join(f"{kappa:.3f}" for kappa in own.kappa))]


def _compared(results: Record) -> list[tuple[str, ...]]:
    methods = {"finite elements": results, "Navier": results.navier, "shear analogy": results.shear_analogy}
    methods = {name: values for name, values in methods.items() if values and "deflection" in values}
    return [("", *methods)] + [
        (name, *("" if values[key] is None else figure(values[key], unit) for values in methods.values()))
        for key, name, unit in _COMPARED
        if results[key] is not None
    ]


def _further(results: Record, span: float) -> list[tuple[str, str]]:
    rows = [("deflection from shear", f"{100 * results.shear_share:.1f} % of the whole")]
    for key in ("deflection", "final_deflection"):
        creep = f", with k_def = {results.k_def:g}" if key == "final_deflection" else ""
        rows.append(
            (key.replace("_", " "), f"{figure(results[key], 'mm')} (1/{span / results[key]:.0f} of {span:g} mm){creep}")
        )
    if results.corner_force is not None:
        rows.append(("force to hold a corner down", figure(results.corner_force / 1e3, "kN")))
        rows.append(("shear from twisting there", figure(results.twisting_shear, "MPa")))
    return [*rows, mesh_row(results)]


def _checks(results: Record) -> list[tuple[str, str]]:
    if (check := results.check) is None:
        return []
    return [
        ("utilisation", f"{results.utilisation:.2f} ({COMPONENTS[check.component]} in layer {check.layer})"),
        ("by layer", ", ".join(f"{layer.utilisation:.2f}" for layer in results.layers)),
        ("design load", f"{figure(1e3 * check.design_load, 'kN/m²')}, with k_mod = {check.k_mod:g}"),
    ]
