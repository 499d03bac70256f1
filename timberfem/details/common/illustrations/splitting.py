"""What the pictures of the details share that fail by a crack along the grain."""

from collections.abc import Mapping

from timberfem.details.common.base import DetailResults
from timberfem.details.common.fracturing import Fracturing, Rods, forces_text
from timberfem.inputs.notes import Notes
from timberfem.output.pictures.content import Chart, Curve, Sketch, View

VOGL = (
    "Vogl, S. (2023). Mittels FEM gestützte Nachweisführung - Demonstration für Ausklinkungen im Holzbau. "
    "Bachelor's thesis."
)


def growth_charts(detail: Fracturing, results: DetailResults, levels: Mapping[str, float] = {}) -> dict[str, Chart]:
    """The release rates and the load factor against the crack's length, if other lengths were solved."""
    if (growth := results.get("growth")) is None:
        return {}
    lengths, x_label = growth["crack_length"], "crack length [mm]"
    rates = {"GI, opening": growth["GI"], "GII, sliding": growth["GII"]}
    rates["GI + GII"] = [opening + sliding for opening, sliding in zip(*rates.values(), strict=True)]
    timber = detail._fracturing_timber(Notes())
    counts_sliding = detail.criterion != "total" or results.crack_state == "closed"
    energies = {key: getattr(timber, key) for key in ("GIc", "GIIc")[: 1 + counts_sliding]}
    factors = {"from the mean rates": growth["load_factor"], "from the rates at the tip": growth["tip_load_factor"]}
    return {
        "release_rate": Chart(
            title="Energy release rates at the tip, under the given loads",
            x_label=x_label,
            y_label="G [N/mm]",
            curves=[Curve(x=lengths, y=y, label=label, style="marked") for label, y in rates.items()],
            levels={f"{key} = {value:g} N/mm": value for key, value in energies.items()},
        ),
        "growth": Chart(
            title="Load factor at which a crack of each length grows",
            x_label=x_label,
            y_label="factor on the given loads",
            curves=[
                *(Curve(x=lengths, y=y, label=label, style="marked") for label, y in factors.items()),
                Curve(x=[results.crack_length], y=[results.load_factor], label="the result", style="points"),
            ],
            levels=dict(levels),
        ),
    }


def stress_views(window: tuple[float, float, float, float]) -> dict[str, View]:
    note = "Part of the cracked model under the given loads. The peaks at the tip depend on the mesh"
    return {field: View(field=field, window=window, note=note) for field in ("sigma_90", "tau")}


def draw_forces(sketch: Sketch, x: float, face: tuple[float, float], forces: Mapping[str, float]) -> None:
    """Section forces on a face that looks to the left, with its range of y. Each arrow shows the true sense."""
    texts = {key: forces_text({key: value}) for key, value in forces.items()}
    centre = (x, sum(face) / 2)
    if shear := forces.get("shear"):
        sketch.force((x, face[1]), (0, shear), texts["shear"], pulls=shear > 0)
    if moment := forces.get("moment"):
        sketch.moment(centre, moment < 0, texts["moment"])
    if axial := forces.get("axial_force"):
        sketch.force(centre, (-axial, 0), texts["axial_force"], pulls=axial > 0)


def draw_rods(sketch: Sketch, rods: Rods, x: float, ends: tuple[float, float], level: float) -> tuple[float, float]:
    """Rods between the y of their ends, or springs on a crack at that level. Returns a place for their label."""
    if rods.stiffness is not None:
        sketch.draw("rod", [(x - rods.spread / 2, level), (x + rods.spread / 2, level)])
        sketch.draw("axis", [(x, y) for y in ends])
    else:
        sketch.draw("rod", [(x, y) for y in ends])
    return x, 0.1 * ends[0] + 0.9 * ends[1]


def rods_text(rods: Rods) -> str:
    if rods.stiffness is not None:
        return f"springs, {rods.stiffness / 1e3:g} kN/mm"
    size = f"d = {rods.diameter:g}" if rods.diameter else f"EA = {(rods.EA or 0) / 1e3:g} kN"
    return f"{rods.count} rod{'s' * (rods.count > 1)}, {size}"
