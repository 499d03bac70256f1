"""Constraint equations from supports and rigid bodies, and where linear cells meet quadratic ones."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.elements.block import COMPONENTS, RX, RZ, slots_of
from timberfem.errors import InputError
from timberfem.fem.constraints import Constraints
from timberfem.inputs.formula import values_at
from timberfem.meshes.selection import Selection
from timberfem.meshes.topology import Topology
from timberfem.model.building.directions import own_axes
from timberfem.model.building.equations import Terms, along, equations
from timberfem.model.building.structure import Structure
from timberfem.model.parts.supports import Rigid, Support

_ROTATION_HINT = "; the nodes of plane cells, solids and bars do not rotate, but a rigid point does"


@dataclass(frozen=True, eq=False)
class Restraint:
    """A support as a set of equations."""

    name: str
    index: int  # among the structure's sets
    case: str
    values: Floats


def tie_middle_nodes(structure: Structure, uncut: Topology) -> None:
    """Where a quadratic cell meets a linear one, keep the middle of its edge on the straight line of the other."""
    mixed = (uncut.nodes[:, 2] >= 0) & (uncut.twins >= 0) & (uncut.nodes[uncut.twins, 2] < 0)
    if not mixed.any():
        return
    nodes = structure.topology.nodes[mixed][:, ::-1]
    middle, end, start = structure.points[nodes.T]
    share = ((middle - start) * (end - start)).sum(axis=1) / ((end - start) ** 2).sum(axis=1)
    off_line = np.linalg.norm(start + share[:, None] * (end - start) - middle, axis=1)
    if (bent := off_line > 1e-4 * np.linalg.norm(end - start, axis=1)).any():
        where = structure.node_text(nodes[bent.argmax(), 0])
        raise InputError(f"a curved edge meets the straight edge of a linear cell at {where}; straighten it")
    factors = np.column_stack([np.ones_like(share), -share, share - 1])
    parts = [(slots_of(nodes, [slot]), factors) for slot in structure.components if structure.has(nodes, slot).all()]
    structure.equations.append(equations("the edges between linear and quadratic cells", parts))


def add_rigid_point(structure: Structure, rigid: Rigid) -> None:
    node = structure.add_nodes(structure.position(rigid.at)[None], f"the point {rigid.name!r}")
    structure.active[slots_of(node, structure.components)] = True
    structure.name_point(rigid.name, node[0])
    structure.rigid_points.append(int(node[0]))


def add_rigid(structure: Structure, rigid: Rigid, label: str) -> None:
    """u = u_point + rotation x arm, exactly."""
    master = structure.named_points[rigid.name]
    selection = structure.select(rigid.on)
    nodes = structure.held_nodes(selection, label)
    arms = structure.points[nodes] - structure.points[master]
    parts: list[Terms] = []
    for component in structure.components:
        has = structure.has(nodes, component)
        axis = np.eye(3)[component % RX]
        pairs = np.column_stack([nodes[has], np.full(int(has.sum()), master)])
        slots, factors = along(pairs, np.tile([1.0, -1.0], (len(pairs), 1)), axis, [component])
        if component < RX:
            swing = along(pairs[:, 1:], -np.ones((len(pairs), 1)), np.cross(arms[has], axis), structure.rotations)
            slots, factors = np.hstack([slots, swing[0]]), np.hstack([factors, swing[1]])
        parts.append((slots, factors))
    structure.equations.append(equations(label, parts))
    mark_held(structure, selection, nodes, "rigid part", clamped=True)


def add_support(structure: Structure, support: Support, name: str, label: str) -> Restraint:
    selection = structure.selection_of(support)
    nodes = structure.held_nodes(selection, label)
    axes = own_axes(structure, support.axes, support.across, structure.points[nodes])
    parts, values = [], []
    for key, value in support.held.items():
        component = COMPONENTS.index(key)
        has = structure.has(nodes, component)
        hint = _ROTATION_HINT * (component in structure.rotations)
        if not has.all() and value != 0:
            raise InputError(f"{structure.node_text(nodes[~has][0])} has no {key} to impose{hint}")
        if component == RZ and structure.dimension == 2 and not has.any() and not selection.edges:
            structure.notes.warn(f"{label}: rz = 0 has no effect, so this is a hinge{hint}")
        ones = np.ones((int(has.sum()), 1))
        parts.append(along(nodes[has, None], ones, axes[has, component % RX], structure.like(component)))
        values.append(values_at(value, structure.points[nodes[has]]))
    if not sum(map(len, values)):
        hint = _ROTATION_HINT * any(key.startswith("r") for key in support.held)
        raise InputError(f"holds nothing, since its nodes have no {' or '.join(support.held)}{hint}")
    structure.equations.append(equations(label, parts))
    clamped = set(COMPONENTS[: structure.dimension]) <= set(support.held)
    mark_held(structure, selection, nodes, "support", clamped)
    return Restraint(name, len(structure.equations) - 1, support.case, np.concatenate(values))


def imposed_values(constraints: Constraints, restraints: Sequence[Restraint], case: str) -> Floats:
    """The values of all equations in one case. A support that another case moves yields to one that this case moves."""
    values, waiting = np.zeros(constraints.count), np.zeros(constraints.count, dtype=bool)
    for restraint in restraints:
        if restraint.case == case:
            values[constraints.rows(restraint.index)] = restraint.values
        else:
            waiting[constraints.rows(restraint.index)] = restraint.values.any()
    if waiting.any() and values.any():
        alike = (
            constraints.matrix[waiting] @ constraints.matrix[values != 0].T
        ).tocoo()  # a support's rows are unit vectors
        same = alike.data > 1 - 1e-12
        values[np.flatnonzero(waiting)[alike.row[same]]] = values[values != 0][alike.col[same]]
    return values


def mark_held(structure: Structure, selection: Selection, nodes: Ints, what: str, clamped: bool) -> None:
    """Note where holding some nodes makes the stress infinite."""
    if len(nodes) > 1 and (selection.edges or selection.surfaces):
        structure.mark_singular(f"the end of a {what}", structure.boundary.ends_of(nodes, clamped))
    else:
        structure.mark_singular(f"a {what} at a single point", nodes)
