"""Consistent nodal forces from the loads."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from timberfem.arrays import Floats, cross
from timberfem.elements.beam import BeamBlock
from timberfem.elements.block import RX, RZ, SLOTS, Block
from timberfem.errors import InputError
from timberfem.inputs.formula import Varying, values_at
from timberfem.meshes.checking.checks import counted
from timberfem.meshes.finding.selection import Selection
from timberfem.meshes.geometry import Patch, integration_points, right_of
from timberfem.model.building.actions.spreads import Spread, on_nodes, on_patches, patches_of, shell_cells
from timberfem.model.building.sections.makeups import TONNES_PER_MM3
from timberfem.model.building.sections.member_lines import lines_of, selected_lines
from timberfem.model.building.sections.members import Members
from timberfem.model.building.structure import Structure
from timberfem.model.building.weak_links import weak_axes
from timberfem.model.parts.loads import GRAVITY, Load

_MM = 1e3  # from m


class Loading:
    """Sums up the forces [node, component] of one load case, and those that stand for loads along beams."""

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self.forces = np.zeros((len(structure.points), SLOTS))
        self.member_forces: dict[Block, Floats] = {}

    def add(self, load: Load, label: str) -> None:
        structure, selection = self.structure, self.structure.selection_of(load)
        if load.gravity is not None:
            self._add_weight(load, selection.by_cells, label)
            return
        targets = self._targets(load, selection, label)
        spreads = [_on_plan(structure, spread) if load.on_plan else spread for spread, _ in targets]
        total = sum(spread.weights.sum() for spread in spreads)
        if total <= 1e-9 * structure.mesh.size and load.on_plan:
            raise InputError("on_plan = true, but this place is vertical and has no extent on plan")
        forces: list[Floats]
        if load.moment is not None:
            moment = np.array(load.moment if isinstance(load.moment, tuple) else (0, 0, load.moment))
            if structure.dimension == 2 and moment[:2].any():
                raise InputError("a plane model takes a moment about z only")
            if structure.dimension == 3 and not isinstance(load.moment, tuple):
                raise InputError("in space, a moment is a vector [x, y, z]")
            rotating = all(structure.has(spread.nodes, RZ).all() for spread in spreads)
            on_cells = all(members is None and spread.patch is not None for spread, members in targets)
            turn: Floats = np.zeros(3)
            centroid, left = turn, moment
            if on_cells or not rotating:
                turn, centroid, left = _couple(structure, spreads, moment, 1e-3 if rotating else 1e-9)
            if not rotating and np.abs(left).max() > 1e-6 * np.abs(moment).max():
                raise InputError(
                    "these nodes cannot take a moment: they do not rotate, and have no lever arm for it. "
                    "Put it on a rigid point"
                )
            for spread in spreads if rotating else ():
                self._add_nodal(spread, spread.weights[..., None] * left / total, RX)
                if structure.dimension == 2:
                    continue
                drilling = np.abs(weak_axes(structure)[spread.nodes] @ left) > 0.01 * np.linalg.norm(moment)
                if drilling.any():
                    structure.notes.warn(
                        f"{label}: the moment turns {structure.node_text(spread.nodes[drilling][0])} about the shell's "
                        "normal, where a node has next to no stiffness. Put it on edges, cells or a rigid point"
                    )
            forces = [cross(turn, spread.positions - centroid) * spread.weights[..., None] for spread in spreads]
        elif load.force is not None:
            forces = [_vectors(structure, load.force, spread) * spread.weights[..., None] / total for spread in spreads]
        else:
            forces = [_distributed(structure, load, spread) for spread in spreads]
        for (spread, members), force in zip(targets, forces, strict=True):
            self._add_forces(spread, members, force, at_centroid=False)

    def _targets(self, load: Load, selection: Selection, label: str) -> list[tuple[Spread, Members | None]]:
        """What carries a load: cells, edges or single nodes, or the members on lines that are no edges."""
        structure = self.structure
        most = {"line_load": 1, "pressure": structure.dimension - 1, "traction": 2}.get(load._kind, 3)
        patches = patches_of(structure, selection, label, most)
        if load.pressure is not None and patches and patches[0].cell_type.dimension < most:
            patches = []
        if selection.node_sets:
            patches = _spanned(structure, load, selection, patches, label)
        if structure.volumes.cell_count and patches and patches[0].cell_type.dimension == 1:
            structure.mark_singular(
                "a line load on a solid",
                np.concatenate([np.empty(0, dtype=int), *(patch.nodes.ravel() for patch in selection.solid_edges)]),
            )
        if not patches:
            if load._kind not in ("force", "moment"):
                sides = "edges" if most == 1 or structure.dimension == 2 else "shell cells or faces of solids"
                raise InputError(f"{load._kind} acts on {sides}, and this selects none")
            nodes = structure.held_nodes(selection, label)
            structure.mark_singular("a point load", nodes)
            if len(nodes) > 1 and not np.ptp(structure.points[nodes], axis=0).any():
                structure.notes.warn(f"{label}: {len(nodes)} nodes lie at this point, and each takes an equal share")
            return [(on_nodes(structure, nodes), None)]
        targets: list[tuple[Spread, Members | None]] = []
        for patch in patches:
            left = patch.owners < 0
            if not left.all():
                targets.append((on_patches(structure, [patch.take(~left)], load.pressure is not None)[0], None))
            for members in structure.members if left.any() else ():
                for lines, rows in lines_of(members, patch.take(left)):
                    targets.append((on_patches(structure, [lines])[0], members))
                    left[np.flatnonzero(left)[rows]] = False
            if left.any():
                where = structure.node_text(patch.nodes[left.argmax(), 0])
                raise InputError(
                    f"the line from {where} is no edge of a cell and no beam; embed the curve, or give it a section"
                )
        return targets

    def _add_weight(self, load: Load, selection: Selection, label: str) -> None:
        structure = self.structure
        downwards = -GRAVITY * np.eye(3)[structure.dimension - 1]
        acceleration = load.gravity if isinstance(load.gravity, tuple) else tuple(downwards)
        if np.linalg.norm(acceleration) < 0.2 * GRAVITY:
            structure.notes.warn(f"gravity is in m/s², so {list(acceleration)} is a small part of the weight")
        masses: list[tuple[Spread, Members | None, Floats | float]] = []
        if cut := selection.cut_cells():
            structure.notes.warn(f"{label}: the limits run through {cut} cells, which are left out")
        for spread in on_patches(structure, [*shell_cells(structure, selection), *selection.volumes]):
            assert spread.patch is not None
            zones, index = np.unique(structure.zones_of[spread.dimension][spread.patch.owners], return_inverse=True)
            masses.append(
                (
                    spread,
                    None,
                    np.array([structure.zones[zone].makeup.inertia("gravity")[0] for zone in zones])[index, None],
                )
            )
        for members in structure.members:
            for lines in selected_lines(members, None if load.on is None else selection):
                mass = members.profile.density("gravity") * TONNES_PER_MM3 * (members.profile.area or 0)
                masses.append((on_patches(structure, [lines])[0], members, mass))
        if not masses:
            raise InputError("gravity acts on cells, and this selects none")
        for spread, carrier, density in masses:
            weights = _vectors(structure, acceleration, spread) * (spread.weights * density)[..., None]
            self._add_forces(spread, carrier, weights * _MM, at_centroid=True)

    def _add_forces(self, spread: Spread, members: Members | None, forces: Floats, at_centroid: bool) -> None:
        if members is None or members.lines.shape[1] > 2:
            self._add_nodal(spread, forces, 0)
            return
        rows, block = members.rows_of(spread.nodes), members.block
        forwards = spread.nodes[:, :1] == members.lines[rows, :1]
        if not isinstance(block, BeamBlock):
            self._add_nodal(spread, forces, 0)
            ends = spread.functions.swapaxes(1, 2) @ forces
            ends = np.where(forwards[..., None], ends, ends[:, ::-1]).reshape(-1, 6)
            np.add.at(self.member_forces.setdefault(block, np.zeros((len(block.nodes), 6))), rows, ends)
            return
        assert spread.patch is not None
        if (
            spread.patch.spans is not None
            and (within := np.abs(np.diff(spread.patch.spans)[:, 0] - 1) < 1 - 1e-6).any()
        ):
            self.structure.notes.warn(
                f"a load ends within the beam element from {self.structure.node_text(spread.nodes[within][0, 0])}, "
                "so the section forces between its nodes are not reliable. Put a node at each end of the range"
            )
        places = np.where(forwards, spread.functions[..., 1], spread.functions[..., 0])
        own = block.equivalent_forces(rows, places, forces, at_centroid)
        np.add.at(self.member_forces.setdefault(block, np.zeros((len(block.nodes), 2 * SLOTS))), rows, own)
        np.add.at(self.forces.reshape(-1), block.slots[rows], np.einsum("es,est->et", own, block.to_own[rows]))

    def _add_nodal(self, spread: Spread, vectors: Floats, first: int) -> None:
        np.add.at(self.forces[:, first : first + 3], spread.nodes, spread.functions.swapaxes(1, 2) @ vectors)


def _spanned(structure: Structure, load: Load, selection: Selection, patches: list[Patch], label: str) -> list[Patch]:
    """Say what a load on sets of nodes acts on. A force on the nodes of beams and bars stays at the nodes."""
    names = ", ".join(map(repr, selection.node_sets))
    if load._kind in ("force", "moment") and all((patch.owners < 0).all() for patch in patches):
        structure.notes.assume(f"{label} acts on", "single nodes", "", f"equal shares for the node set {names}")
        return []
    if not patches:
        sides = "edges" if load._kind == "line_load" or structure.dimension == 2 else "faces"
        raise InputError(
            f"{load._kind} acts on {sides}, but the node set {names} is not the nodes of some whole {sides}"
        )
    dimension = patches[0].cell_type.dimension
    extent = sum(float(integration_points(structure.points, patch).weights.sum()) for patch in patches)
    sides = counted(sum(len(patch.nodes) for patch in patches), ("edge", "face", "cell")[dimension - 1])
    unit = ("mm", "mm²", "mm³")[dimension - 1]
    structure.notes.assume(f"{label} acts on", extent, unit, f"the {sides} that the node set {names} spans")
    return patches


def _on_plan(structure: Structure, spread: Spread) -> Spread:
    if spread.directions is None or spread.dimension >= structure.dimension:
        raise InputError("on_plan needs edges, or faces in space")
    if spread.dimension == 2:
        share = np.abs(spread.directions[..., 2])
    else:
        share = np.linalg.norm(spread.directions[..., : structure.dimension - 1], axis=-1)
    return replace(spread, weights=spread.weights * share)


def _distributed(structure: Structure, load: Load, spread: Spread) -> Floats:
    """The force [cell, point, 3] at each point of a line load, traction or pressure."""
    if load.line_load is not None:
        return _vectors(structure, load.line_load, spread) * spread.weights[..., None]
    areas = spread.areas(structure)[..., None]
    if load.traction is not None:
        return _vectors(structure, load.traction, spread) * areas
    assert load.pressure is not None and spread.patch is not None and spread.directions is not None
    if not spread.patch.on_boundary.all():
        where = structure.node_text(spread.nodes[spread.patch.on_boundary.argmin(), 0])
        raise InputError(f"at {where} this lies inside the body and has no outward normal; use traction")
    normals = right_of(spread.directions) if spread.dimension == 1 else spread.directions
    return -values_at(load.pressure, spread.positions)[..., None] * normals * areas


def _vectors(structure: Structure, components: Sequence[Varying], spread: Spread) -> Floats:
    if structure.dimension == 2 and any(value != 0 for value in components[2:]):
        raise InputError("has a component along z, which a plane model cannot carry")
    if len(components) < structure.dimension:
        raise InputError("has two components, but the model is in space; give [x, y, z]")
    return np.stack([values_at(value, spread.positions) for value in [*components, 0.0][:3]], axis=-1)


def _couple(
    structure: Structure, spreads: Sequence[Spread], moment: Floats, slender: float
) -> tuple[Floats, Floats, Floats]:
    """Forces turn x (position - centroid) that sum to a moment, as M y / I does; and the part that they cannot give.

    They give none about an axis from which the points spread so little that its second moment is below `slender`.
    """
    weights = np.concatenate([spread.weights.ravel() for spread in spreads])
    positions = np.concatenate([spread.positions.reshape(-1, 3) for spread in spreads])
    centroid = weights @ positions / weights.sum()
    second = np.einsum("p,pi,pj->ij", weights, positions - centroid, positions - centroid)
    inertia = (np.trace(second) * np.eye(3) - second) * (
        np.trace(second) > weights.sum() * (1e-9 * structure.mesh.size) ** 2
    )
    turn = np.linalg.lstsq(inertia, moment, rcond=slender)[0]
    return turn, centroid, moment - inertia @ turn
