"""What springs and joints carry."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from timberfem.arrays import Bools, Floats
from timberfem.materials.laws.cohesion import Cohesion
from timberfem.model.building.connections.joints import Joined, Seam
from timberfem.model.building.connections.springs import Bed, Link
from timberfem.model.building.equations import factors_along
from timberfem.model.building.structure import Structure
from timberfem.model.results.state import State


def spring_record(state: State, springs: Sequence[Link]) -> dict[str, dict[str, Any]]:
    """For each component of the springs of one name, their stretch and their force per point, length or area."""
    beds: dict[str, list[Bed]] = {}
    for bed in (bed for spring in springs for bed in spring.beds):
        beds.setdefault(bed.component, []).append(bed)
    return {component: _component_record(state, own) for component, own in beds.items()}


def _component_record(state: State, beds: Sequence[Bed]) -> dict[str, Any]:
    """The extremes and, along a line, the mean over each cell, sorted by x, then y, then z."""
    values = dict(
        zip(("stretch", "intensity"), zip(*(_stretch_and_force(state, bed) for bed in beds), strict=True), strict=True)
    )
    record = {
        f"{quantity}_{end}": pick([pick(own) for own in parts])
        for quantity, parts in values.items()
        for end, pick in (("max", np.max), ("min", np.min))
    }
    if len(lengths := [bed.lengths for bed in beds if bed.lengths is not None]) < len(beds):
        return record
    weights = np.concatenate(lengths)
    shares = weights / weights.sum(axis=1, keepdims=True)
    at = np.einsum("ep,epi->ei", shares, np.concatenate([bed.positions for bed in beds]))
    means = {quantity: (shares * np.concatenate(parts)).sum(axis=1) for quantity, parts in values.items()}
    order = np.lexsort(at.round(6).T[::-1])
    along = {"at": at, "length": weights.sum(axis=1)} | means
    return record | {"along": {key: own[order] for key, own in along.items()}}


@dataclass(frozen=True, eq=False)
class SeamValues:
    jumps: Floats  # [pair]
    flows: Floats  # [pair]: force per length
    largest_flow: float
    force: float  # the integral of the flow


def seam_values(state: State, joint: Joined, seam: Seam) -> SeamValues:
    pairs = joint.line.pairs
    nodal, largest, total = np.zeros_like(state.motions), 0.0, 0.0
    for bed in seam.beds:
        trial = state.configuration.trial(bed.block)
        np.add.at(nodal.reshape(-1), bed.block.slots, bed.block.respond(trial, with_tangent=False).forces)
        largest = max(largest, float(np.abs(_stretch_and_force(state, bed)[1]).max()))
        total += float((bed.block.strains_and_stresses(trial)[1][..., bed.index] * bed.block.weights).sum())
    forces = (nodal[pairs[:, 1], :3] * seam.directions).sum(axis=1)
    held = -state.multipliers[state.structure.rows_of(seam.equations)]
    # Where a support holds both faces, its reaction cannot be told from the joint's force: take the nearest clear one.
    directions = np.zeros((len(state.motions), 3))
    directions[pairs] = seam.directions[:, None]
    unclear = held_from_outside(state.structure, directions)[pairs[seam.held]].all(axis=1)
    if unclear.any() and not unclear.all():
        points, lengths = state.structure.points[pairs[seam.held, 0]], joint.lengths[seam.held]
        nearest = np.linalg.norm(points[unclear, None] - points[~unclear], axis=2).argmin(axis=1)
        held[unclear] = (held / lengths)[~unclear][nearest] * lengths[unclear]
    forces[seam.held] += held
    flows = forces / joint.lengths
    return SeamValues(_jumps(state, joint, seam), flows, max(largest, np.abs(flows).max()), total + held.sum())


def joint_record(state: State, joint: Joined) -> dict[str, Any]:
    slip, opening = (seam_values(state, joint, joint.seams[motion]) for motion in ("slip", "opening"))
    softening = {}
    for bed in joint.seams["opening"].beds:
        if isinstance(law := bed.block.law, Cohesion):
            stages = law.stage(state.configuration.states.get(bed.block, 0 * bed.positions))[:, 0]
            softening = {
                "softening_length": joint.lengths[stages == 1].sum(),
                "separated_length": joint.lengths[stages == 2].sum(),
            }
    return softening | {
        "slip_max": np.abs(slip.jumps).max(),
        "opening_max": opening.jumps.max(),
        "opening_min": opening.jumps.min(),
        "shear_flow_max": slip.largest_flow,
        "shear_force": slip.force,
        "normal_force": opening.force,
        "length": joint.line.length,
    }


def mean_slips(state: State) -> Floats:
    """Of each joint, over its length."""
    joints = state.structure.joints
    return np.array([np.average(_jumps(state, joint, joint.seams["slip"]), weights=joint.lengths) for joint in joints])


def held_from_outside(structure: Structure, directions: Floats) -> Bools:
    """The nodes that a support, tie or rigid body holds along their direction [node, 3]."""
    inner = {rod.equations for rod in structure.rods}
    inner |= {seam.equations for joint in structure.joints for seam in joint.seams.values()}
    held = np.zeros(len(directions), dtype=bool)
    for index, equations in enumerate(structure.equations):
        if index not in inner and equations.slots.size:
            factors = factors_along(equations, directions)
            held[factors.indices[np.abs(factors.data) > 1e-3]] = True
    return held


def _jumps(state: State, joint: Joined, seam: Seam) -> Floats:
    jumps: Floats = (np.diff(state.motions[joint.line.pairs, :3], axis=1)[:, 0] * seam.directions).sum(axis=1)
    return jumps


def _stretch_and_force(state: State, bed: Bed) -> tuple[Floats, Floats]:
    stretch, stress = bed.block.strains_and_stresses(state.configuration.trial(bed.block))
    if stretch.shape[2] > 2:  # friction in space has a size, but no sign
        return np.linalg.norm(stretch[..., :2], axis=2), np.linalg.norm(stress, axis=2) * bed.moduli
    return stretch[..., bed.index], stress[..., bed.index] * bed.moduli
