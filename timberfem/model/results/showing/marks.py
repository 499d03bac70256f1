"""Where a picture shows supports, loads and the governing points."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.elements.block import RX, SLOTS
from timberfem.model.building.structure import Structure
from timberfem.output.pictures.content import Marks

_ACROSS = {2: 36, 3: 10}  # symbols of a kind along the model, by its dimension


def marks_of(structure: Structure, name: str, case: Mapping[str, Any]) -> Marks:
    acting, points = structure.acting, structure.points
    spacing = structure.mesh.size / _ACROSS[structure.dimension]
    rows: dict[str, list[Floats]] = {"supports": [], "imposed": [], "clamps": []}
    for equations, values in acting.supports:
        motions = (np.eye(SLOTS)[equations.slots % SLOTS] * equations.coefficients[..., None]).sum(axis=1)
        held = np.hstack(
            [points[equations.slots[:, 0] // SLOTS], motions[:, :RX] * np.where(values < 0, -1, 1)[:, None]]
        )
        turns = ~motions[:, :RX].any(axis=1)
        rows["supports"].append(held[~turns & (values == 0)])
        rows["imposed"].append(held[~turns & (values != 0)])
        rows["clamps"].append(held[turns, :3])
    rows["beds"] = [points[np.unique(nodes)] for nodes in acting.beds]
    kinds = {kind: _thinned(np.concatenate(own), spacing) for kind, own in rows.items() if own}
    if loaded := [own for own in _cases_shown(name, case) if own in acting.forces]:
        nodal = np.sum([acting.forces[own] for own in loaded], axis=0).reshape(-1, SLOTS)
        total = np.abs(nodal[:, :RX]).sum()
        if weights := [acting.weights[own] for own in loaded if own in acting.weights]:
            weight = np.sum(weights, axis=0)
            kinds["weight"] = _gathered(points, weight[:, :RX], np.inf, 0)
            nodal = nodal - weight
        kinds["forces"] = _gathered(points, nodal[:, :RX], spacing, 1e-9 * total)
        least = 0.1 * structure.mesh.size * total * bool(structure.members)  # what loads along beams may leave
        kinds["moments"] = _gathered(points, nodal[:, RX:], spacing, max(least, 1e-4 * spacing * total))
    return Marks.model_validate({**kinds, "governing": _governing(case)})


def _cases_shown(name: str, case: Mapping[str, Any]) -> list[str]:
    """With a nonlinear case, its constant loads; with a sequence, all that take part."""
    history = case.get("history", {})
    steps = history["part"].count(0) if "factor" in history else None
    others = [own for own, factors in history.get("factors", {}).items() if any(factors[:steps])]
    return list(dict.fromkeys([name, *others]))


def _thinned(rows: Floats, spacing: float) -> Floats:
    """One for each direction and box of a grid."""
    keys = np.hstack([np.round(rows[:, :3] / spacing), np.round(2 * rows[:, 3:])]) + 0.0
    return rows[np.sort(np.unique(keys, axis=0, return_index=True)[1])]


def _gathered(points: Floats, vectors: Floats, spacing: float, least: float) -> Floats:
    """The place and direction of the resultant in each box of a grid, unless it is slight."""
    loaded = vectors.any(axis=1)
    points, vectors = points[loaded], vectors[loaded]
    boxes = np.unique(np.round(points / spacing) + 0.0, axis=0, return_inverse=True)[1].ravel()
    weights = np.linalg.norm(vectors, axis=1, keepdims=True)
    sums = np.zeros((boxes.max(initial=-1) + 1, 7))
    np.add.at(sums, boxes, np.hstack([points * weights, vectors, weights]))
    sizes = np.linalg.norm(sums[:, 3:6], axis=1, keepdims=True)
    shown = (sizes > np.maximum(max(1e-6 * sizes.max(initial=0), least), 0.3 * sums[:, 6:]))[:, 0]
    return np.hstack([sums[shown, :3] / sums[shown, 6:], sums[shown, 3:6] / sizes[shown]])


def _governing(case: Mapping[str, Any]) -> dict[str, list[tuple[float, ...]]]:
    found = {}
    if peaks := [peak for peak in case.get("utilisation", {}).values() if isinstance(peak, Mapping)]:
        peak = max(peaks, key=lambda peak: peak["value"])
        found[f"utilisation {peak['value']:.2f}"] = [peak["at"]]
    if tips := [tip["at"] for crack in case.get("cracks", {}).values() for tip in crack["tips"]]:
        found["crack tip"] = tips
    if "peak" in case:
        found["largest tau"] = [case["peak"]["at"]]
    return {label: [(*point, 0.0)[:3] for point in points] for label, points in found.items()}
