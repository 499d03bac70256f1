"""Utilisation: at points, and its peak over a whole model."""

from typing import Any

import numpy as np

from timberfem.arrays import Bools, Floats, Ints, point_text
from timberfem.design.internal.arguments import range_messages
from timberfem.errors import InputError
from timberfem.model.building.checks import Check
from timberfem.model.building.sections.laminates import LayeredPlane, LayeredShell
from timberfem.model.building.sections.zones import Zone
from timberfem.model.building.structure import Structure
from timberfem.model.parts.checks import AnyCriterion
from timberfem.model.results.judging.verdicts import Verdicts, criteria_of, judge
from timberfem.model.results.state import State

_BATCH = 100  # windows that are averaged at a time
_PLACES, _WEIGHTS = np.polynomial.legendre.leggauss(48)  # they crowd towards the ends, where a singular point may lie


def utilisations(check: Check | None, zone: Zone, values: Floats) -> dict[str, Floats]:
    """By criterion, at points [point, column]."""
    if check is None:
        return {}
    with range_messages():  # the peak reports them
        verdicts = {criterion: judge(check, criterion, zone, values) for criterion in criteria_of(check, zone)}
    return {criterion: found.utilisation for criterion, found in verdicts.items() if found is not None}


def utilisation_record(state: State, check: Check) -> dict[str, Any]:
    structure = state.structure
    fields: dict[AnyCriterion, dict[Zone, Verdicts]] = {}
    with range_messages():
        for zone in structure.zones:
            for criterion in criteria_of(check, zone):
                if (found := judge(check, criterion, zone, state.nodal(zone).values)) is not None:
                    fields.setdefault(criterion, {})[zone] = found
    if not fields:
        raise InputError(
            "utilisation: its criteria are for timber in plane, solid or shell cells "
            "(`panel`: in shells and layers), and there is none"
        )
    record: dict[str, Any] = {"strength_basis": check.basis}
    if check.k_mod is not None:
        record["k_mod"] = check.k_mod if check.factors is None else "each case's own"
    for criterion, judged in fields.items():
        peak = record[criterion] = _peak(state, check, criterion, judged, {})
        assert peak is not None
        if layered := [zone for zone in judged if isinstance(zone.makeup, LayeredPlane | LayeredShell)]:
            peak["layers"] = {}
            for zone in layered:
                largest = np.maximum(judged[zone].layers.max(axis=1), peak["layers"].get(zone.name, 0))
                peak["layers"][zone.name] = largest
        if check.options.averaging_length is not None:
            peak["mean"] = _largest_mean(state, check, criterion, judged, check.options.averaging_length)
        if "singularity" in peak:
            clear = {zone: ~_near_singular(structure, zone) for zone in judged}
            peak["elsewhere"] = _peak(state, check, criterion, judged, clear)
            if check.options.averaging_length is not None:
                _warn_of_coarse_mean(structure, peak, check.options.averaging_length)
            where = point_text(peak["at"], structure.dimension)
            structure.notes.warn(
                f"the utilisation peaks at or next to {peak['singularity']}, at {where}, so that "
                "value depends on the mesh. Judge by "
                + ("`mean`" if "mean" in peak else "the mean over a length (`averaging_length` under [utilisation])")
                + " and by the peak `elsewhere`",
                topic=peak["singularity"],
            )
    unchecked = [zone.name for zone in structure.zones if not any(zone in judged for judged in fields.values())]
    unchecked += [members.name for members in structure.members] + [rod.definition.name for rod in structure.rods]
    return record | {"not_checked": list(dict.fromkeys(unchecked))}


def _peak(
    state: State, check: Check, criterion: AnyCriterion, fields: dict[Zone, Verdicts], among: dict[Zone, Bools]
) -> dict[str, Any] | None:
    ranked = {zone: np.where(among.get(zone, True), found.utilisation, -1) for zone, found in fields.items()}
    zone = max(ranked, key=lambda zone: ranked[zone].max())
    row = int(ranked[zone].argmax())
    if ranked[zone][row] < 0:
        return None
    nodal, structure = state.nodal(zone), state.structure
    with range_messages() as messages:
        judge(check, criterion, zone, nodal.values[[row]])
    structure.notes.warn(*messages)
    node = nodal.nodes[row]
    record = fields[zone].at(row) | {"at": structure.points[node], "section": zone.name}
    if (cause := structure.singularity_at(zone.region.around(np.arange(len(structure.points)) == node))) is not None:
        record["singularity"] = cause
    return record


def _warn_of_coarse_mean(structure: Structure, peak: dict[str, Any], length: float) -> None:
    """At a crack tip, cells of a tenth of the length leave the mean up to 7 % too low, and a quarter up to 17 %."""
    here = (structure.points == peak["at"]).all(axis=1)
    near = np.concatenate([zone.region.around(here) for zone in structure.zones])
    if (size := np.linalg.norm(structure.points[near] - peak["at"], axis=1).max()) > length / 15:
        where = point_text(peak["at"], structure.dimension)
        structure.notes.warn(
            f"the cells at {where} measure {size:.3g} mm, so the mean over {length:g} mm comes out "
            f"too low there, which is unsafe. Refine them to {length / 20:.2g} mm or less"
        )


def _near_singular(structure: Structure, zone: Zone) -> Bools:
    """Which of a zone's nodes belong to the two rings of cells round a singular point."""
    near = np.zeros(len(structure.points), dtype=bool)
    for nodes in structure.singular.values():
        near[nodes] = True
    for _ in range(2):
        near[zone.region.around(near)] = True
    return near[zone.region.nodes]


def _largest_mean(
    state: State, check: Check, criterion: AnyCriterion, fields: dict[Zone, Verdicts], length: float
) -> dict[str, Any] | None:
    """The worst mean stress over a stretch of grain that starts at, ends at or is centred on a node.

    The criteria are convex, so no mean exceeds the largest value within its stretch. Nodes are therefore tried from
    the most utilised one down, and only the worst of those that lie close together.
    """
    best: dict[str, Any] | None = None
    for zone, found in fields.items():
        points = state.structure.points[state.nodal(zone).nodes]
        order = np.argsort(-found.utilisation)
        firsts = np.unique(np.floor(points[order] / (length / 8)), axis=0, return_index=True)[1]
        candidates: Ints = order[np.sort(firsts)]
        for start in range(0, len(candidates), _BATCH):
            rows = candidates[start : start + _BATCH]
            if best is not None and found.utilisation[rows[0]] <= best["value"]:
                break
            centres, means = _window_means(state, zone, points[rows], length)
            with range_messages():
                verdicts = judge(check, criterion, zone, means)
            if len(means) and verdicts is not None and (best is None or verdicts.utilisation.max() > best["value"]):
                row = int(verdicts.utilisation.argmax())
                best = verdicts.at(row) | {"at": centres[row], "section": zone.name, "length": length}
    if best is None:
        state.structure.notes.warn(
            f"averaging_length = {length:g} mm fits nowhere along the grain, so there is no mean"
        )
    return best


def _window_means(state: State, zone: Zone, points: Floats, length: float) -> tuple[Floats, Floats]:
    """The centres and mean values of the windows at some points that lie within the zone."""
    offsets = (np.array([-1, 0, 1])[:, None] + _PLACES) * length / 2
    places = points[:, None, None] + offsets[..., None] * zone.region.grain_at(points)[:, None, None]
    places = points[:, None, None] + offsets[..., None] * zone.region.grain_at((places + points[:, None, None]) / 2)
    values = np.full((places[..., 0].size, state.nodal(zone).values.shape[1]), np.nan)
    for sample in state.sample(places.reshape(-1, 3), within=zone):
        values[sample.rows] = sample.values
    means = _WEIGHTS / 2 @ values.reshape(-1, len(_PLACES), values.shape[1])
    whole = ~np.isnan(means[:, 0])
    return (_WEIGHTS / 2 @ places.reshape(-1, len(_PLACES), 3))[whole], means[whole]
