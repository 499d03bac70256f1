"""What a solved screw tells: its forces, its hinges, and the mode of Johansen that they match."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.details.screw.joint import Joint, Part
from timberfem.details.screw.model import HEAD
from timberfem.model.results.entries.members import sections_at

_HINGE = 5.0  # times the curvature at first yield: a circle then carries 98 % of its plastic moment
_CRUSHED = 0.998  # of all that a member can bear

# By plate and shear planes, the letters of EN 1995-1-1 by the part that is crushed all along, and by the parts with
# hinges. In double shear both outer parts count as part 0.
_MODES: dict[tuple[str | None, int], tuple[dict[int, str], dict[tuple[int, ...], str]]] = {
    (None, 1): ({0: "a", 1: "b"}, {(): "c", (1,): "d", (0,): "e", (0, 1): "f"}),
    (None, 2): ({0: "g", 1: "h"}, {(1,): "j", (0, 1): "k"}),
    ("thin", 1): ({}, {(): "a", (1,): "b"}),
    ("thick", 1): ({1: "c"}, {(0,): "d", (0, 1): "e"}),
    ("central", 2): ({0: "f"}, {(1,): "g", (0, 1): "h"}),
    ("thin", 2): ({1: "j"}, {(1,): "k"}),
    ("thick", 2): ({1: "l"}, {(0, 1): "m"}),
}


def shear(joint: Joint, reactions: Mapping[str, Any]) -> Floats:
    """From the reactions of a case or of its history."""
    return np.sum([reactions[part.name].force for part in joint.parts if part.moves], axis=0)[..., 1]


def load_slip(joint: Joint, case: Any, friction: float) -> dict[str, Floats]:
    """For the whole screw: in double shear the forces of both shear planes are added."""
    reactions, slip = case.history.reactions, np.array(case.history.factor)
    V = shear(joint, reactions)
    pulls = [-_on_screw(joint.parts[0], reactions, HEAD)[:, 0]]
    if joint.shear_planes == 2:
        pulls.append(_on_screw(joint.parts[2], reactions)[:, 0])
    H = np.where(np.abs(pulls) > 1e-6 * np.abs(V).max(), pulls, 0)  # less is what the iterations leave
    return {"slip": slip, "force": V + friction * H.clip(0).sum(axis=0), "shear": V, "axial_force": H.sum(axis=0)}


def along(joint: Joint, case: Any) -> dict[str, Floats]:
    """At the middle of each element. The line loads are those of the wood on the screw, along y and along x."""
    sections = _sections(case, np.array([0.5]))
    x = sections.positions[:, 0, 0]
    loads = {"uy": 0 * x, "ux": 0 * x}
    for springs in (case.springs[own.name] for own in joint.stretches):
        for component in loads.keys() & springs.keys():
            bed = springs[component].along
            loads[component][np.searchsorted(x, np.array(bed.at)[:, 0] - 1e-9)] = np.negative(bed.intensity)
    motions = {"ux": sections.translations[:, 0, 0], "uy": sections.translations[:, 0, 1]}
    forces = {name: values[:, 0] for name, values in sections.forces.items()}
    rest = {"rotation": sections.rotations[:, 0, 2], "embedment": loads["uy"], "withdrawal": loads["ux"]}
    return {"x": x} | motions | rest | forces


def hinges(joint: Joint, case: Any) -> list[dict[str, Any]]:
    """Each lies at the centroid of the curvature in a fully plastic zone, or at a plate that clamps the zone."""
    sections = _sections(case, np.array([0, 0.5, 1]))
    x, curvature = sections.positions[..., 0], sections.strains["curvature"]
    turns = curvature @ [1, 4, 1] / 6 * (x[:, 2] - x[:, 0])
    peaks = np.take_along_axis(curvature, np.abs(curvature).argmax(axis=1)[:, None], axis=1)[:, 0]
    senses = np.sign(peaks) * (np.abs(peaks) > _HINGE * 2 * joint.yield_stress / joint.E / joint.core_diameter)
    found = []
    for rows in np.split(np.arange(len(x)), np.flatnonzero(np.diff(senses)) + 1):
        if senses[rows[0]]:
            clamps = [at for at in joint.clamps if x[rows[0], 0] - 1e-9 <= at <= x[rows[-1], 2] + 1e-9]
            at = clamps[0] if clamps else np.average(x[rows, 1], weights=np.abs(turns[rows]))
            holders = [part for part in joint.parts if bool(part.stretches) != bool(clamps)]
            part = min(holders, key=lambda part: max(part.start - at, at - part.end))
            moment = np.abs(sections.forces["M"][rows]).max()
            found.append({"x": at, "part": part.name, "moment": moment, "rotation": abs(turns[rows].sum())})
    return found


def matching_mode(joint: Joint, case: Any) -> str | None:
    """Of a case with small rotations. None while the joint is elastic, or if it deforms as no mode does."""
    by_crushing, by_hinges = _MODES[joint.plate, joint.shear_planes]
    hinged = {hinge["part"] for hinge in hinges(joint, case)}
    crushed = [
        bool(part.stretches) and abs(_on_screw(part, case.reactions)[1]) >= _CRUSHED * part.crushing_force
        for part in joint.parts
    ]
    bent = [part.name in hinged for part in joint.parts]
    if joint.shear_planes == 2 and not crushed[1] and (crushed[0], bent[0]) != (crushed[2], bent[2]):
        return None
    if letters := [letter for index, letter in by_crushing.items() if crushed[index]]:
        return letters[0]
    values = along(joint, case)
    x, loads = values["x"], np.abs(values["embedment"])
    yields = any(
        (loads[(x > own.start) & (x < own.end)] >= _CRUSHED * own.bedding.embedment_capacity).any()
        for own in joint.stretches
    )
    return by_hinges.get(tuple(index for index in (0, 1) if bent[index])) if yields or hinged else None


def _sections(case: Any, places: Floats) -> Any:
    """Of the screw, without the carriers."""
    structure = case._state.structure
    (members,) = structure.members
    rows = np.flatnonzero(structure.points[members.block.nodes[:, 0], 1] == 0)
    return sections_at(case._state, members, places, rows)


def _on_screw(part: Part, reactions: Mapping[str, Any], *further: str) -> Floats:
    """The force of a part on the screw."""
    names = [part.name] if part.moves else [own.name for own in part.stretches]
    return np.sum([reactions[name].force for name in (*names, *further) if name in reactions], axis=0)
