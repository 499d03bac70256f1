"""Consistent nodal forces and free strains from the loads."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from timberfem.arrays import Floats, Ints
from timberfem.elements.block import RZ, SLOTS, Block
from timberfem.errors import InputError
from timberfem.inputs.formula import Varying, values_at
from timberfem.materials.elasticity import free_strain_per_point
from timberfem.meshes.geometry import Patch, integration_points, right_of
from timberfem.meshes.selection import Selection
from timberfem.model.building.sections import surface_cells
from timberfem.model.building.structure import Structure
from timberfem.model.parts.loads import GRAVITY, Load

_TONNES_PER_MM3 = 1e-12  # from kg/m³
_MM = 1e3  # from m


@dataclass(frozen=True, eq=False)
class _Spread:
    """Points over which a load is spread, each with the length or area that it stands for."""

    nodes: Ints  # [cell, node]
    functions: Floats  # [cell, point, node]
    positions: Floats  # [cell, point, 3]
    weights: Floats  # [cell, point]
    owners: Ints | None = None
    tangents: Floats | None = None  # on edges


def add_forces(structure: Structure, load: Load, label: str, forces: Floats) -> None:
    """Add a load to the forces [node, component]."""
    selection = structure.selection_of(load)
    spreads = _spreads(structure, selection, load, label)
    if load.moment is not None:
        moment = load.moment[2] if isinstance(load.moment, tuple) else load.moment
        if isinstance(load.moment, tuple) and any(load.moment[:2]):
            raise InputError("a plane model takes a moment about z only")
        nodes = spreads[0].nodes.ravel()
        if spreads[0].owners is None and structure.has(nodes, RZ).all():
            forces[nodes, RZ] += moment / len(nodes)
            return
        intensities = _couple(structure, spreads, moment)
    elif load.force is not None:
        total = sum(spread.weights.sum() for spread in spreads)
        intensities = [_vectors(load.force, spread) / total for spread in spreads]
    else:
        intensities = [_intensity(structure, load, spread) for spread in spreads]
    for spread, intensity in zip(spreads, intensities, strict=True):
        nodal = spread.functions.swapaxes(1, 2) @ (intensity * spread.weights[..., None])
        np.add.at(forces[:, :2], spread.nodes, nodal)


def free_strains(structure: Structure, load: Load) -> dict[Block, Floats]:
    """The free strain in grain axes, for the blocks whose moisture changes."""
    assert load.moisture_change is not None
    strains: dict[Block, Floats] = {}
    for index in np.unique(structure.zone_of_cell[surface_cells(structure, load.on)]):
        zone = structure.zones[index]
        along, across = free_strain_per_point(zone.constants)
        for block in zone.region.blocks:
            change = values_at(load.moisture_change, block.positions())
            strains[block] = change[..., None] * np.array([along, across, 0, across])[: block.components]
    return strains


def _spreads(structure: Structure, selection: Selection, load: Load, label: str) -> list[_Spread]:
    patches = _patches(structure, selection, load, label)
    if not patches:
        nodes = structure.nodes_of(selection)
        structure.mark_singular("a point load", nodes)
        if len(nodes) > 1 and not np.ptp(structure.points[nodes], axis=0).any():
            structure.notes.warn(f"{label}: {len(nodes)} nodes lie at this point, and each takes an equal share")
        ones = np.ones((len(nodes), 1))
        return [_Spread(nodes[:, None], ones[..., None], structure.points[nodes, None], ones)]
    spreads = []
    for patch in patches:
        if (patch.owners < 0).any():
            where = structure.node_text(patch.nodes[patch.owners.argmin(), 0])
            raise InputError(f"the line from {where} is no edge of a cell; embed the curve in the surface")
        points = integration_points(structure.mesh.points, patch, 7 if patch.cell_type.dimension == 1 else 4)
        tangents = points.directions if patch.cell_type.dimension == 1 else None
        weights = points.weights
        if load.on_plan:
            if tangents is None:
                raise InputError("on_plan needs edges: the cells of a plane model stand upright")
            weights = weights * np.abs(tangents[..., 0])
        spreads.append(_Spread(patch.nodes, points.functions, points.positions, weights, patch.owners, tangents))
    if load.on_plan and sum(spread.weights.sum() for spread in spreads) <= 1e-9 * structure.mesh.size:
        raise InputError("on_plan = true, but the edges are vertical and have no length on plan")
    return spreads


def _patches(structure: Structure, selection: Selection, load: Load, label: str) -> list[Patch]:
    """The cells or edges that carry a load; none if single nodes do."""
    on_edges = load.kind in ("line_load", "pressure")
    if selection.box is None and load.on is not None:
        kinds = [selection.rows(2), selection.rows(1), selection.rows(0) or len(selection.extra_nodes)]
        if sum(map(bool, kinds)) > 1:
            raise InputError("mixes cells, edges or points; give each its own load")
    if selection.surfaces and not on_edges:
        if cut := selection.cut_cells():
            structure.notes.warn(f"{label}: the limits run through {cut} cells, which get none of the load")
        return selection.surfaces
    if load.kind == "gravity":
        raise InputError("gravity acts on cells, and this selects none")
    edges = selection.edges
    if selection.is_region:  # a window onto the outline
        edges = [patch.take(patch.on_boundary) for patch in edges if patch.on_boundary.any()]
    if not edges and load.kind not in ("force", "moment"):
        raise InputError(f"{load.kind} acts on edges, and this selects none")
    for patch in edges if load.kind == "pressure" else ():
        if not patch.on_boundary.all():
            where = structure.node_text(patch.nodes[patch.on_boundary.argmin(), 0])
            raise InputError(f"the edge from {where} lies inside the body and has no outward normal; use traction")
    return edges


def _intensity(structure: Structure, load: Load, spread: _Spread) -> Floats:
    """Force [cell, point, 2] per length of an edge, or per area of a cell."""
    if load.line_load is not None:
        return _vectors(load.line_load, spread)
    assert spread.owners is not None
    thickness = structure.thickness[spread.owners][:, None, None]
    if load.traction is not None:
        return _vectors(load.traction, spread) * (1 if spread.tangents is None else thickness)
    if load.pressure is not None:
        assert spread.tangents is not None
        return -values_at(load.pressure, spread.positions)[..., None] * right_of(spread.tangents[..., :2]) * thickness
    acceleration = load.gravity if isinstance(load.gravity, tuple) else (0.0, -GRAVITY)
    if np.linalg.norm(acceleration) < 0.2 * GRAVITY:
        structure.notes.warn(
            f"gravity is an acceleration in m/s², so {list(acceleration)} is a small part of the weight"
        )
    zones, index = np.unique(structure.zone_of_cell[spread.owners], return_inverse=True)
    density = np.array([structure.zones[zone].constants.need("density", "gravity") for zone in zones])[index]
    return _vectors(acceleration, spread) * _MM * _TONNES_PER_MM3 * density[:, None, None] * thickness


def _vectors(components: Sequence[Varying], spread: _Spread) -> Floats:
    if any(value != 0 for value in components[2:]):
        raise InputError("has a component along z, which a plane model cannot carry")
    return np.stack([values_at(value, spread.positions) for value in components[:2]], axis=-1)


def _couple(structure: Structure, spreads: Sequence[_Spread], moment: float) -> list[Floats]:
    """Forces that grow with the distance from the centroid and sum to a pure moment: on a straight edge, M y / I."""
    weights = np.concatenate([spread.weights.ravel() for spread in spreads])
    positions = np.concatenate([spread.positions.reshape(-1, 3) for spread in spreads])
    centroid = weights @ positions / weights.sum()
    polar = weights @ ((positions - centroid) ** 2).sum(axis=1)
    if polar <= weights.sum() * (1e-9 * structure.mesh.size) ** 2:
        raise InputError("a node of a plane cell cannot take a moment; put it on an edge or on a rigid point")
    return [-right_of(spread.positions - centroid)[..., :2] * moment / polar for spread in spreads]


def new_forces(structure: Structure) -> Floats:
    return np.zeros((len(structure.points), SLOTS))
