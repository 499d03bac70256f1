"""Constraint equations from supports and rigid bodies, and where linear cells meet quadratic ones."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from timberfem.arrays import Floats, Ints, cross, unit
from timberfem.elements.block import COMPONENTS, RX, RZ, slots_of
from timberfem.errors import InputError
from timberfem.fem.constraints import Constraints
from timberfem.inputs.formula import values_at
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.finding.selection import Selection
from timberfem.meshes.topology import Topology
from timberfem.model.building.equations import Terms, along, equations
from timberfem.model.building.sections.directions import own_axes, spatial, triads
from timberfem.model.building.structure import RigidBody, Structure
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
    orders = {CELL_TYPES[name].order for cells in structure.topologies.values() for name in cells.blocks}
    if len(orders) < 2:
        return
    edges, keys = structure.topology.nodes, uncut.edge_keys(uncut.nodes)
    if structure.volumes.cell_count:
        solid = structure.volumes.edge_table()[0]
        edges = np.concatenate([edges[structure.zone_of_cell[uncut.owners] >= 0], solid])
        keys = uncut.edge_keys(edges)
    straight = edges[:, 2] < 0
    edges = edges[~straight][np.isin(keys[~straight], keys[straight])]
    edges = edges[np.unique(edges[:, 2], return_index=True)[1]]
    if not len(nodes := edges[:, ::-1]):
        return
    middle, end, start = structure.points[nodes.T]
    share = ((middle - start) * (end - start)).sum(axis=1) / ((end - start) ** 2).sum(axis=1)
    off_line = np.linalg.norm(start + share[:, None] * (end - start) - middle, axis=1)
    if (bent := off_line > 1e-4 * np.linalg.norm(end - start, axis=1)).any():
        where = structure.node_text(nodes[bent.argmax(), 0])
        raise InputError(f"a curved edge meets the straight edge of a linear cell at {where}; straighten it")
    factors = np.column_stack([np.ones_like(share), -share, share - 1])
    having = {slot: structure.has(nodes, slot).all(axis=1) for slot in structure.components}
    parts = [(slots_of(nodes[rows], [slot]), factors[rows]) for slot, rows in having.items() if rows.any()]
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
    normal = None if rigid.normal is None else unit(spatial(rigid.normal))
    slides: Floats
    turns: Floats
    if normal is None:
        slides, turns = np.eye(3)[: structure.dimension], np.eye(3)[np.array(structure.rotations) - RX]
    elif structure.dimension == 2:
        raise InputError("normal: is for models in space")
    else:
        slides, turns = triads(normal, None, structure.points[master])[1:], normal[None]
        structure.equations.append(equations(label, _following_out_of_plane(structure, master, nodes, normal)))
    parts: list[Terms] = []
    pairs, signs = np.column_stack([nodes, np.full(len(nodes), master)]), np.tile([1.0, -1.0], (len(nodes), 1))
    swings = cross(arms, slides[:, None]) @ turns.T @ turns
    for axis, lever in zip(slides, swings, strict=True):
        own = along(pairs, signs, axis, np.flatnonzero(axis).tolist())
        swing = along(pairs[:, 1:], signs[:, 1:], lever, structure.rotations)
        parts.append((np.hstack([own[0], swing[0]]), np.hstack([own[1], swing[1]])))
    rotating = structure.has(nodes, RZ)
    parts += [along(pairs[rotating], signs[rotating], axis, (RX + np.flatnonzero(axis)).tolist()) for axis in turns]
    structure.equations.append(equations(label, parts))
    structure.rigid_bodies.append(RigidBody(master, len(structure.equations) - 1, normal))
    mark_held(structure, selection, nodes, "rigid part", clamped=normal is None)


def _following_out_of_plane(structure: Structure, master: int, nodes: Ints, normal: Floats) -> list[Terms]:
    """Out of its plane, the point of a rib moves like the plane that fits the nodes best."""
    axes = triads(normal, None, structure.points[master])
    centre = structure.points[nodes].mean(axis=0)
    tilts = np.linalg.pinv(np.cross(structure.points[nodes] - centre, normal) @ axes[1:].T, rtol=1e-6)
    lift = 1 / len(nodes) + np.cross(structure.points[master] - centre, normal) @ axes[1:].T @ tilts
    parts = []
    for weights, axis, slots in zip(
        [lift, *tilts], axes, [structure.translations, *[structure.rotations] * 2], strict=True
    ):
        own = along(np.array([[master]]), np.ones((1, 1)), axis, slots)
        fitted = along(nodes[None], -weights[None], normal, structure.translations)
        parts.append((np.hstack([own[0], fitted[0]]), np.hstack([own[1], fitted[1]])))
    return parts


def add_support(structure: Structure, support: Support, name: str, label: str) -> Restraint:
    selection = structure.selection_of(support)
    nodes = structure.held_nodes(selection, label)
    axes: Floats = np.eye(3)[None].repeat(len(nodes), axis=0)
    if support.axes is not None or support.across is not None:
        axes = own_axes(structure, support.axes, support.across, structure.points[nodes])
    parts, values = [], []
    for key, value in support._held.items():
        component = COMPONENTS.index(key)
        has = structure.has(nodes, component)
        hint = _ROTATION_HINT * (component in structure.rotations)
        if not has.all() and value != 0:
            raise InputError(f"{structure.node_text(nodes[~has][0])} has no {key} to impose{hint}")
        has_lever = selection.edges if structure.dimension == 2 else selection.faces
        if component in structure.rotations and not has.any() and not has_lever:
            structure.notes.warn(f"{label}: {key} = 0 has no effect, so this is a hinge{hint}")
        ones = np.ones((int(has.sum()), 1))
        parts.append(along(nodes[has, None], ones, axes[has, component % RX], structure.like(component)))
        values.append(values_at(value, structure.points[nodes[has]]))
    if not sum(map(len, values)):
        hint = _ROTATION_HINT * any(key.startswith("r") for key in support._held)
        raise InputError(f"holds nothing, since its nodes have no {' or '.join(support._held)}{hint}")
    structure.equations.append(equations(label, parts))
    clamped = set(COMPONENTS[: structure.dimension]) <= set(support._held)
    mark_held(structure, selection, nodes, "support", clamped)
    structure.acting.held[name] = np.union1d(structure.acting.held.get(name, nodes), nodes)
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
        terms = constraints.terms
        moved = terms.take(values[terms.rows] != 0).transposed.summed()
        alike = terms.take(waiting[terms.rows]).times(moved).summed()
        same = alike.values > 1 - 1e-12  # a support's rows are unit vectors
        values[alike.rows[same]] = values[alike.columns[same]]
    return values


def mark_held(structure: Structure, selection: Selection, nodes: Ints, what: str, clamped: bool) -> None:
    """Note where holding some nodes makes the stress infinite."""
    if not structure.checked:
        return
    if selection.solid_edges and not (selection.faces or selection.volumes):
        structure.mark_singular(
            f"a {what} along a line", np.concatenate([patch.nodes.ravel() for patch in selection.solid_edges])
        )
    elif len(nodes) > 1 and (selection.edges or selection.surfaces or selection.faces or selection.volumes):
        structure.mark_singular(f"the end of a {what}", structure.boundary.ends_of(nodes, clamped))
    else:
        structure.mark_singular(f"a {what} at a single point", nodes)
