"""The results of a test record for people to read."""

from timberfem.output.records import Record
from timberfem.output.text import figure, per_cent, section, table

# The results that a series has statistics of: their words and units.
RESULTS = {
    "embedment_strength": ("embedment strength f_h", "MPa"),
    "corrected_strength": ("f_h at the reference density", "MPa"),
    "force_max": ("largest force F_max", "N"),
    "slip_modulus": ("slip modulus K_ser", "N/mm"),
    "initial_modulus": ("initial modulus K_i", "N/mm"),
    "elastic_modulus": ("elastic modulus K_e", "N/mm"),
    "fitted_modulus": ("K by least squares", "N/mm"),
    "straightest_modulus": ("K of the straightest part", "N/mm"),
    "reloading_modulus": ("K of the reloading", "N/mm"),
    "embedment_stiffness": ("embedment stiffness c_h", "N/mm²"),
    "initial_slip": ("initial slip w_0", "mm"),
    "peak_force": ("peak force", "N"),
    "yield_force": ("yield force", "N"),
    "yield_slip": ("yield slip", "mm"),
    "offset_yield_force": ("yield force by 5 % offset", "N"),
    "offset_yield_slip": ("yield slip by 5 % offset", "mm"),
    "ultimate_slip": ("ultimate slip", "mm"),
    "ductility": ("ductility", ""),
    "damping": ("damping of the last cycle", ""),
    "strength_loss": ("largest strength loss", ""),
    "moisture": ("moisture", "%"),
    "density": ("density", "kg/m³"),
    "density_12": ("density at 12 % moisture", "kg/m³"),
    "value": ("value", ""),
}
_LISTED = ("embedment_strength", "force_max", "slip_modulus", "yield_force", "ductility", "density_12", "value")


def summary(results: Record) -> list[str]:
    specimens = results.specimens
    if len(specimens) > 1:
        return [f"Test series: {len(specimens)} specimens", *_series(results)]
    only = specimens[0]
    rows = [(words, figure(only[key], unit)) for key, (words, unit) in RESULTS.items() if only.get(key) is not None]
    title = f"Test record: {only.name}" + (f", {only.samples} samples" if "samples" in only else "")
    heading = f"Results, from the {only.direction} envelope" if only.get("cyclic") else "Results"
    return [title, *section(heading, table(rows)), *_bounds(results), *_levels(only)]


def _bounds(results: Record) -> list[str]:
    names = [own.name for own in results.specimens if own.get("ultimate_slip_at") == "end of the record"]
    which = f" ({', '.join(names)})" if len(results.specimens) > 1 else ""
    return [f"  With no failure in the record, ultimate slip and ductility are lower bounds{which}."] if names else []


def _levels(specimen: Record) -> list[str]:
    rows = [
        (
            figure(level.amplitude),
            ", ".join(map(figure, level.forces[:3])),
            ", ".join(map(per_cent, level.dampings[:3])),
            per_cent(level.strength_loss),
        )
        for level in specimen.get("levels", ())
    ]
    head = ("amplitude, mm", "peak force of cycles 1 to 3, N", "damping", "strength loss")
    return section("Cycles", table([head, *rows]) if rows else [])


def _series(results: Record) -> list[str]:
    keys = [key for key in _LISTED if key in results.series]
    rows = [["", *(f"{key}, {RESULTS[key][1]}".removesuffix(", ") for key in keys)]]
    for own in results.specimens:
        rows.append([own.name, *(_figure(own.get(key)) + " *" * (key in own.outlier_in) for key in keys)])
    flagged = ["  * an outlier, which is kept in the statistics"] * any("*" in cell for row in rows for cell in row[1:])
    statistics = [("", "n", "mean", "CoV", "characteristic")]
    for key, own in results.series.items():
        words, unit = RESULTS[key]
        mean, fifth = figure(own.mean, unit), _figure(own.characteristic, unit)
        statistics.append((words, str(own.count), mean, per_cent(own.cov), fifth))
    return section("Specimens", table(rows) + flagged) + section("Series", table(statistics)) + _bounds(results)


def _figure(value: float | None, unit: str = "") -> str:
    return "-" if value is None else figure(value, unit)
