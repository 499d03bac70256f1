"""Force, bond and slip along rods."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from timberfem.arrays import Floats
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.model.building.rods import BOND_RULE, Embedded
from timberfem.model.results.state import State


@dataclass(frozen=True, eq=False)
class RodCurves:
    """Values at a rod's nodes, from its start to its end."""

    distance: Floats
    force: Floats
    bond_force: Floats  # per length; positive where the force grows towards the end
    slip: Floats  # of the rod against the timber, towards its end

    def force_at(self, distance: float) -> float:
        segment = int(np.clip(np.searchsorted(self.distance[::2], distance) - 1, 0, len(self.distance) // 2 - 1))
        nodes = 2 * segment + np.array([0, 2, 1])
        local = np.interp(distance, self.distance[nodes[:2]], [-1, 1])
        return float(CELL_TYPES["line3"].functions(np.array([[local]]))[0] @ self.force[nodes])


def rod_curves(state: State, rod: Embedded) -> RodCurves:
    lengths = np.diff(rod.distances)
    distance = np.interp(np.arange(2 * len(lengths) + 1) / 2, np.arange(len(lengths) + 1), rod.distances)
    at_points = rod.bars.strains_and_stresses(state.configuration.trial(rod.bars))[1][..., 0]
    means = at_points.mean(axis=1)
    if rod.bond is None:
        forces = means[:, None] + np.diff(at_points) / np.diff(rod.bars.rule.points[:, 0]) * [-1, 0, 1]
        force = _joined(forces, lengths)
        bond = np.gradient(force[::2], rod.distances)
        return RodCurves(distance, force, np.interp(distance, rod.distances, bond), 0 * distance)
    # The segments' equilibrium gives far better forces at their ends than their strains do.
    slips, flows = (part[..., 0] for part in rod.bond.strains_and_stresses(state.configuration.trial(rod.bond)))
    taken, place = flows * rod.bond.weights, (BOND_RULE.points[:, 0] + 1) / 2
    start, end = means - taken @ (1 - place), means + taken @ place
    forces = np.column_stack([start, (6 * means - start - end) / 4, end])
    to_nodes = np.linalg.inv(CELL_TYPES["line3"].functions(BOND_RULE.points))[[0, 2, 1]].T
    return RodCurves(distance, *(_joined(values, lengths) for values in (forces, flows @ to_nodes, slips @ to_nodes)))


def rod_record(state: State, rod: Embedded) -> dict[str, Any]:
    curves = rod_curves(state, rod)
    along = {"distance": curves.distance, "force": curves.force, "bond_force": curves.bond_force, "slip": curves.slip}
    record = {
        "force_middle": curves.force_at(curves.distance[-1] / 2),
        "force_max": curves.force.max(),
        "force_min": curves.force.min(),
        "bond_force_max": np.abs(curves.bond_force).max(),
    }
    if rod.definition.diameter is not None:
        along["bond_stress"] = curves.bond_force / (np.pi * rod.definition.diameter)
        record["bond_stress_max"] = np.abs(along["bond_stress"]).max()
    return record | {"length": curves.distance[-1], "along": along}


def _joined(values: Floats, lengths: Floats) -> Floats:
    """From [segment, (start, middle, end)] to the nodes. Where two segments meet, the shorter one counts more."""
    joined = np.append(values[:, :2], values[-1, 2])
    joined[2:-1:2] = (values[:-1, 2] * lengths[1:] + values[1:, 0] * lengths[:-1]) / (lengths[1:] + lengths[:-1])
    return joined
