"""The results of a model as text."""

from collections.abc import Iterator, Mapping

import numpy as np

from timberfem.arrays import Floats, point_text
from timberfem.model.results.entries.contacts import contact_rows
from timberfem.output.records import Record
from timberfem.output.text import figure, figures, section, table

Row = tuple[str, ...]
_UNSEEN = 5e-5  # of the largest value in a row: below its last digit, and mostly the mesh's error


def cases_text(results: Record) -> list[str]:
    lines = []
    for name, case in results.cases.items():
        lines += section(f"Case {name} (out of balance: {case.balance:.0e})", table(case_rows(case)))
    return lines


def case_rows(case: Record, earlier: float = 0) -> Iterator[Row]:
    """`earlier` is the largest force in kN that has acted before, whose round-off is still there."""
    axes = "xyz"[: case._state.structure.dimension]
    size = case._state.structure.mesh.size
    largest = max(
        (np.abs([*own.force, *np.divide(own.moment, size)]).max() for own in case.reactions.values()), default=0
    )
    largest = max(largest, earlier)
    for kind, key in (("reaction", "reactions"), ("tie", "ties"), ("spring", "springs")):
        for name, total in case.get(key, {}).items():
            if kind != "spring" or name not in case.reactions:
                force = figures((value / 1e3 for value in total.force[: len(axes)]), "kN", largest / 1e3)
                point, words = _pivot(case, name if kind == "reaction" else None)
                moments = (np.array(total.moment) - np.cross(point, total.force))[2 * (len(axes) == 2) :]
                moment = figures(moments / 1e6, f"kNm about {words}", largest * size / 1e6)
                yield _label(kind, name), f"force {', '.join(axes)}", f"{force}; moment {moment}"
    for name, contact in case.get("contacts", {}).items():
        yield from contact_rows(name, contact)
    for name, probe in case.probes.items():
        yield from _probe_rows(name, probe, axes, size)
    for name, line in case.get("lines", {}).items():
        for label, key in ((f"line {name}", "max"), ("", "mean"), ("", "min")):
            for names, values in _value_rows(
                line[key], ("grain_stress", "forces") if "layers" not in line else ("stress", "forces")
            ):
                yield label, f"{key} {names}", values
                label = ""
    for name, cut in case.get("cuts", {}).items():
        yield f"cut {name}", "N, V, M", _forces_text({key: cut[key] for key in "NVM"})
    for name, rod in case.get("rods", {}).items():
        forces = (rod[f"force_{key}"] / 1e3 for key in ("middle", "max", "min"))
        yield f"rod {name}", "force middle, max, min", figures(forces, "kN")
    for name, joint in case.get("joints", {}).items():
        yield f"joint {name}", "largest slip, opening", figures((joint.slip_max, joint.opening_max), "mm")
        yield "", "largest shear flow", figure(joint.shear_flow_max, "N/mm")
    for name, record in case.get("members", {}).items():
        member = {key: value for key, value in record.items() if key[0] in "NVMT"}
        for label, end in ((_label("section", name), "max"), ("", "min")):
            forces_at = {key.removesuffix(f"_{end}"): value for key, value in member.items() if key.endswith(end)}
            yield label, f"{end} {', '.join(forces_at)}", _forces_text(forces_at, max(map(abs, member.values())) / 1e6)
        if "plastic_strain_max" in record:
            yield "", "largest plastic strain", figure(100 * record.plastic_strain_max, "%")
    for name, section_yield in case.get("plasticity", {}).items():
        strain = figure(100 * section_yield.plastic_strain_max, "%")
        yield _label("section", name), "largest plastic strain", f"{strain}, summed over the history"
    for name, crack in case.get("cracks", {}).items():
        factor = "none" if crack.load_factor is None else figure(crack.load_factor)
        yield f"crack {name}", "load factor", f"{factor} to make it at once ({crack.state}, {crack.length:.6g} mm long)"
        yield "", "mean GI, GII", figures((crack.GI_mean, crack.GII_mean), "N/mm")
        for tip in crack.tips:
            rates = {key: tip[key] for key in ("GI", "GII", "J") if tip[key] is not None}
            yield "", f"tip {point_text(tip.at)}: {', '.join(rates)}", figures(rates.values(), "N/mm")
            if tip.get("load_factor") is not None:
                yield "", "  load factor", f"{figure(tip.load_factor)} for this tip to move on"
    if "utilisation" in case:
        yield from _utilisation_rows(case.utilisation, len(axes))


def _pivot(case: Record, reaction: str | None) -> tuple[Floats, str]:
    """The middle of a support, about which a hinge has no moment. All else counts about the origin."""
    state = case._state
    structure = state.structure
    if (nodes := structure.acting.held.get(reaction)) is None:
        return np.zeros(3), "the origin"
    points = structure.points[nodes] + state.motions[nodes, :3] * bool(structure.large_rotations)
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    return middle, point_text(np.round(middle, 6), structure.dimension)


def _label(kind: str, name: str) -> str:
    return name if name.startswith(kind) else f"{kind} {name}"


def _probe_rows(name: str, probe: Record, axes: str, size: float) -> Iterator[Row]:
    rotation = ""
    if "rotation" in probe:
        turns = probe.rotation[2:] if len(axes) == 2 else probe.rotation
        rotation = f"; rotation {figures(turns, 'rad', max(map(abs, probe.u)) / size, _UNSEEN)}"
    motion = figures(probe.u[: len(axes)], "mm", noise=_UNSEEN)
    yield f"probe {name}", f"displacement {', '.join(axes)}", motion + rotation
    for side in probe.get("sides", [probe]):
        where = f" in {side.section}" if "sides" in probe else ""
        for names, values in _value_rows(side, ("stress", "grain_stress", "forces")):
            yield "", names, values + where
        for number, layer in enumerate(side.get("layers", ()), 1):
            if "top" in layer:
                stresses = layer.bottom.sigma_0, layer.top.sigma_0, layer.tau_rolling
                yield (
                    "",
                    f"layer {number}: sigma_0 bottom, top, tau_rolling",
                    figures(stresses, "MPa", noise=_UNSEEN) + where,
                )
            else:
                yield "", f"layer {number}: {', '.join(layer)}", figures(layer.values(), "MPa", noise=_UNSEEN) + where
        if "rod_forces" in side:
            yield "", "force in each rod", figures((force / 1e3 for force in side.rod_forces), "kN") + where
        if "utilisation" in side:
            yield (
                "",
                f"utilisation {', '.join(side.utilisation)}",
                figures(side.utilisation.values(), noise=_UNSEEN) + where,
            )


def _value_rows(record: Record, keys: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    for key, values in ((key, record[key]) for key in keys if key in record):
        if key != "forces":
            every = list(values)
            for names in (every[:3], every[3:]) if len(every) == 6 else (every,):
                scale = max(1e-6, *map(abs, values.values()))
                yield ", ".join(names), figures((values[name] for name in names), "MPa", scale, _UNSEEN)
        elif "N" in values:
            yield ", ".join(values), _forces_text(values)
        else:
            for kind, unit in (("n", "N/mm"), ("m", "Nmm/mm"), ("q", "N/mm")):
                names = [name for name in values if name[0] == kind]
                yield (
                    ", ".join(names),
                    figures((values[name] for name in names), unit, max(map(abs, values.values())) / 1e3, _UNSEEN),
                )


def _forces_text(forces: Mapping[str, float], scale: float = 0) -> str:
    """Section forces in kN and kNm."""
    values = {name: value / (1e6 if name[0] in "MT" else 1e3) for name, value in forces.items()}
    scale = max(scale, *map(abs, values.values()))
    units = ("kNm" if name[0] in "MT" else "kN" for name in values)
    return ", ".join(figures([value], unit, scale, _UNSEEN) for value, unit in zip(values.values(), units, strict=True))


def _utilisation_rows(record: Record, dimension: int) -> Iterator[Row]:
    def text(peak: Record) -> str:
        place = "(" + ", ".join(f"{round(x, 1) + 0.0:g}" for x in peak.at[:dimension]) + ")"
        layer = f" of layer {peak.layer}" if "layer" in peak else ""
        return f"{peak.value:.3f} by {peak.component}{layer} at {place}"

    label = "utilisation"
    for criterion, peak in record.items():
        if isinstance(peak, Record):
            doubt = "; depends on the mesh" if "singularity" in peak else ""
            yield label, f"{criterion}, {record.strength_basis}", text(peak) + doubt
            label = ""
            if peak.get("mean"):
                yield "", f"  mean over {peak.mean.length:g} mm", text(peak.mean)
            if peak.get("elsewhere"):
                yield "", "  elsewhere", text(peak.elsewhere)
    if record.not_checked:
        yield "", "not checked", ", ".join(record.not_checked)
