"""Force, bond and slip along rods."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from timberfem.arrays import Floats, Ints, unit
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.finding.tracing import trace
from timberfem.model.building.connections.rods import BOND_RULE, Embedded, bond_modulus
from timberfem.model.building.equations import factors_along
from timberfem.model.building.structure import Structure
from timberfem.model.results.entries.connections import held_from_outside
from timberfem.model.results.state import State

_STIFF = 4.0  # a bond is all but rigid in cells larger than this times the length over which it takes up a force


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
    cells, borders = _cells_along(state.structure, rod, distance)
    if rod.bond is None:
        ends = means[:, None] + np.diff(at_points) / np.diff(rod.bars.rule.points[:, 0]) * [-1, 1]
        nodes, known = _known_forces(state, rod)
        force = _running_mean(distance, ends, cells, np.union1d(nodes, [0, len(distance) - 1]))
        force[nodes] = known
        return RodCurves(distance, force, np.gradient(force, distance), 0 * distance)
    # The segments' equilibrium gives far better forces at their ends than their strains do.
    slips, flows = (part[..., 0] for part in rod.bond.strains_and_stresses(state.configuration.trial(rod.bond)))
    taken, place = flows * rod.bond.weights, (BOND_RULE.points[:, 0] + 1) / 2
    start, end = means - taken @ (1 - place), means + taken @ place
    force = _joined(np.column_stack([start, (6 * means - start - end) / 4, end]))
    if rod.definition.bond:  # a bond that is all but rigid does not smooth the force by itself
        windows = cells - _STIFF * np.sqrt(rod.definition.EA / bond_modulus(rod.definition))
        windows[borders] = 0
        if (stiff := windows > 0.1 * cells).any():
            ends = means[:, None] + np.outer(end - start, [-0.5, 0.5])
            force[stiff] = _running_mean(distance, ends, np.where(stiff, windows, cells), borders)[stiff]
    to_nodes = np.linalg.inv(CELL_TYPES["line3"].functions(BOND_RULE.points))[[0, 2, 1]].T
    return RodCurves(distance, force, _joined(flows @ to_nodes), _joined(slips @ to_nodes))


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
    if rod.bond is None:
        record["singularity"] = "a rigid bond, whose force per length is infinite at the rod's ends and at cracks"
    return record | {"length": curves.distance[-1], "along": along}


def _joined(values: Floats) -> Floats:
    """From [segment, (start, middle, end)] to the nodes. On a crack the slip jumps, and the larger side counts."""
    joined, before, after = np.append(values[:, :2], values[-1, 2]), values[:-1, 2], values[1:, 0]
    joined[2:-1:2] = np.where(np.abs(before) > np.abs(after), before, after)
    return joined


def _cells_along(structure: Structure, rod: Embedded, distance: Floats) -> tuple[Floats, Ints]:
    """The size of the cells at each node, and the nodes at its ends and where it passes from one body to another."""
    path = trace(structure.locator, *structure.points[rod.nodes[[0, -1]]])
    cuts = path.cuts * distance[-1]
    sizes = sliding_window_view(np.pad(np.diff(cuts), 4), 9).max(axis=1)  # past the short ones round a corner
    borders = 2 * np.rint(np.interp(cuts[path.outer], rod.distances, np.arange(len(rod.distances)))).astype(int)
    return np.interp(distance, (cuts[1:] + cuts[:-1]) / 2, sizes), np.unique(borders)


def _running_mean(distance: Floats, ends: Floats, windows: Floats, borders: Ints) -> Floats:
    """At each node, the mean over a window of a force that is linear in each segment [segment, 2].

    A segment that cuts off the corner of a cell has too little energy to govern its own strain, so that strain is
    noise. The windows stay between the nodes `borders`, at which the force has kinks.
    """
    limits, cuts = distance[borders], distance[::2]
    part = (np.searchsorted(limits, distance) - 1).clip(0)
    windows = np.minimum(windows, np.diff(limits)[part])
    starts = np.minimum(np.maximum(distance - windows / 2, limits[part]), limits[part + 1] - windows)
    places = np.array([starts, starts + windows])
    segment = (np.searchsorted(cuts, places) - 1).clip(0, len(ends) - 1)
    run, slopes = places - cuts[segment], np.diff(ends)[:, 0] / np.diff(cuts)
    integrals = np.append(0, np.cumsum(ends.mean(axis=1) * np.diff(cuts)))[segment]
    integrals += run * (ends[segment, 0] + slopes[segment] * run / 2)
    return (integrals[1] - integrals[0]) / windows


def _known_forces(state: State, rod: Embedded) -> tuple[Ints, Floats]:
    """The nodes of a rigidly bonded rod whose force follows from statics, and that force.

    They are its ends and the cracks that it bridges. There the bond is infinite, and the strain misses what it takes.
    An end at which the timber is held, as on a line of symmetry, is not among them.
    """
    structure, nodes = state.structure, rod.nodes
    axis = unit(structure.points[nodes[-1]] - structure.points[nodes[0]])
    directions = np.broadcast_to(axis, structure.points.shape)
    factors = factors_along(structure.equations[rod.equations], directions)
    on_rod = factors[:, nodes].tocoo()
    rows, tied = (indices[on_rod.data > 0.5] for indices in (on_rod.row, on_rod.col))
    _, first, faces = np.unique(tied, return_index=True, return_counts=True)
    bond = state.multipliers[structure.rows_of(rod.equations)][rows[first]]
    nodal = rod.bars.respond(state.configuration.trial(rod.bars), with_tangent=False).forces
    along = nodal.reshape(len(nodal), 3, -1) @ axis[: structure.dimension]
    forces = np.append(bond[0] - along[0, 0], along[:, 1] - bond[2::2])
    known, in_timber = faces[::2] > 1, np.arange(len(directions)) < len(structure.mesh.points)
    loose = in_timber & ~held_from_outside(structure, directions)
    known[[0, -1]] = abs(factors[rows[first[[0, -1]]]]) @ loose > 1e-3
    return 2 * np.flatnonzero(known), forces[known]
