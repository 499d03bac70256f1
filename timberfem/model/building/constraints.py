"""Constraint equations from supports and rigid bodies, and where linear cells meet quadratic ones."""

from dataclasses import dataclass

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.elements.block import COMPONENTS, RZ, SLOTS, UX, UY, slots_of
from timberfem.errors import InputError
from timberfem.fem.constraints import Equations
from timberfem.inputs.formula import values_at
from timberfem.meshes.geometry import right_of
from timberfem.meshes.selection import Selection
from timberfem.meshes.topology import Topology
from timberfem.model.building.directions import direction_field
from timberfem.model.building.structure import Structure
from timberfem.model.parts.directions import Curved
from timberfem.model.parts.supports import Rigid, Support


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
    along = ((middle - start) * (end - start)).sum(axis=1) / ((end - start) ** 2).sum(axis=1)
    if (
        bent := np.linalg.norm(start + along[:, None] * (end - start) - middle, axis=1)
        > 1e-4 * np.linalg.norm(end - start, axis=1)
    ).any():
        where = structure.node_text(nodes[bent.argmax(), 0])
        raise InputError(f"a curved edge meets the straight edge of a linear cell at {where}; straighten it")
    factors = np.column_stack([np.ones_like(along), -along, along - 1])
    slots = np.concatenate([slots_of(nodes, [component]) for component in (UX, UY)])
    structure.equations.append(
        Equations("the edges between linear and quadratic cells", slots, np.tile(factors, (2, 1)))
    )


def add_rigid_point(structure: Structure, rigid: Rigid) -> None:
    node = structure.add_nodes(structure.in_plane(rigid.at)[None])
    structure.active[slots_of(node, (UX, UY, RZ))] = True
    structure.name_point(rigid.name, node[0])


def add_rigid(structure: Structure, rigid: Rigid, label: str) -> None:
    """u = u_point + rotation x arm, exactly."""
    master = structure.named_points[rigid.name]
    selection = structure.select(rigid.on)
    nodes = structure.nodes_of(selection)
    swing = -right_of(structure.points[nodes] - structure.points[master])
    slots, factors = [], []
    for component in (UX, UY, RZ):
        has = structure.has(nodes, component)
        ones = np.ones(int(has.sum()), dtype=np.int64)
        slots.append(
            np.column_stack(
                [SLOTS * nodes[has] + component, np.outer(ones, SLOTS * master + np.array([component, RZ]))]
            )
        )
        factors.append(np.column_stack([ones, -ones, 0 * ones if component == RZ else -swing[has, component]]))
    structure.equations.append(Equations(label, np.concatenate(slots), np.concatenate(factors)))
    _mark_singular(structure, selection, nodes, "rigid part", clamped=True)


def add_support(structure: Structure, support: Support, name: str, label: str) -> Restraint:
    selection = structure.selection_of(support)
    nodes = structure.nodes_of(selection)
    axes = _axes(structure, support, nodes)
    slots, factors, values = [], [], []
    for key, value in support.held.items():
        component = COMPONENTS.index(key)
        has = structure.has(nodes, component)
        if not has.all() and value != 0:
            raise InputError(
                f"{structure.node_text(nodes[~has][0])} has no {key} to impose{_ROTATION_HINT * (key == 'rz')}"
            )
        if component == RZ and not has.any() and not selection.edges:
            structure.notes.warn(f"{label}: rz = 0 has no effect, so this is a hinge{_ROTATION_HINT}")
        if component in (UX, UY):
            slots.append(slots_of(nodes[has, None], (UX, UY)))
            factors.append(axes[has, component])
        else:
            slots.append(slots_of(nodes[has, None], (component, component)))
            factors.append(np.tile([1.0, 0.0], (int(has.sum()), 1)))
        values.append(values_at(value, structure.points[nodes[has]]))
    if not sum(map(len, slots)):
        hint = _ROTATION_HINT * ("rz" in support.held)
        raise InputError(f"holds nothing, since its nodes have no {' or '.join(support.held)}{hint}")
    structure.equations.append(Equations(label, np.concatenate(slots), np.concatenate(factors)))
    _mark_singular(structure, selection, nodes, "support", clamped={"ux", "uy"} <= set(support.held))
    return Restraint(name, len(structure.equations) - 1, support.case, np.concatenate(values))


_ROTATION_HINT = "; the nodes of plane cells do not rotate, but a rigid point does"


def _axes(structure: Structure, support: Support, nodes: Ints) -> Floats:
    """[node, (own x, own y), 2]."""
    first = direction_field(structure, support.axes or 0.0).directions(structure.points[nodes])
    if isinstance(support.axes, Curved):
        if support.axes.centre is None:
            raise InputError("axes: a support's axes are an angle, a vector or { centre = [x, y] }")
        first = right_of(first)  # from tangential to radial
    return np.stack([first, -right_of(first)], axis=1)


def _mark_singular(structure: Structure, selection: Selection, nodes: Ints, what: str, clamped: bool) -> None:
    if len(nodes) > 1 and (selection.edges or selection.surfaces):
        structure.mark_singular(f"the end of a {what}", structure.boundary.ends_of(nodes, clamped))
    else:
        structure.mark_singular(f"a {what} at a single point", nodes)
