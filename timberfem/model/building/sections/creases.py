"""The lines in a smooth shell across which its section forces jump, since a support, beam or load acts along them."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from scipy import sparse

from timberfem.arrays import Bools, Ints
from timberfem.errors import InputError
from timberfem.meshes.topology import Topology, components
from timberfem.model.building.structure import Structure
from timberfem.model.parts.connections import Spring, Tie
from timberfem.model.parts.loads import Load
from timberfem.model.parts.members import Member
from timberfem.model.parts.places import Place
from timberfem.model.parts.supports import Rigid, Support

Acting = Load | Support | Spring | Tie | Rigid | Member

_BANK = 2  # further rows of cells that go with each side of a crease that ends within the shell


def creases_of(structure: Structure, parts: Sequence[Acting]) -> Bools:
    """The half-edges along which some parts of a model put a force into the surface cells."""
    topology = structure.topology
    marked = np.zeros(len(topology.nodes), dtype=bool)
    for part in parts:
        places: Sequence[Place | None] = getattr(part, "between", None) or [getattr(part, "on", None)]
        for place in places:
            if place is not None or isinstance(part, Member):
                with suppress(InputError):  # it names a rigid point, or else is refused when its turn comes
                    marked[topology.leaders[_half_edges(structure, part, place)]] = True
    return marked[topology.leaders]


def _half_edges(structure: Structure, part: Acting, place: Place | None) -> Ints:
    topology, selection = structure.topology, structure.select(place)
    if isinstance(part, Member) or not (selection.surfaces or selection.is_region):
        lines = [patch.nodes for patch in selection.edges]
    elif isinstance(part, Load | Spring):
        lines = []
    else:  # the border of an area that is held
        held = np.zeros(topology.cell_count, dtype=bool)
        for patch in selection.surfaces:
            held[patch.owners] = True
        return np.flatnonzero((topology.twins >= 0) & (held[topology.owners] != held[topology.owners[topology.twins]]))
    found = np.concatenate([np.empty(0, dtype=np.int64), *map(topology.find, lines)])
    return found[found >= 0]


def sides_of(topology: Topology, smooth: Bools, creases: Bools) -> Ints:
    """A small number for each cell, which differs across the creases and between the parts that touch there.

    `smooth` marks the half-edges across which the surface continues.
    """
    creases, passable = creases & smooth, smooth & ~creases
    if not creases.any():
        return np.zeros(topology.cell_count, dtype=np.int64)
    own, beyond = topology.owners, topology.owners[topology.twins]
    parts = components(topology.cell_count, own[passable], beyond[passable])
    if (ending := creases & (parts[own] == parts[beyond])).any():
        from scipy.sparse.csgraph import dijkstra

        within = np.bincount(topology.nodes[creases, :2].ravel(), minlength=topology.node_count) > 2  # not at an end
        beside = passable & within[topology.nodes[:, :2]].any(axis=1)
        banks = components(topology.cell_count, own[beside], beyond[beside])
        steps = _table(own[passable], beyond[passable], topology.cell_count, topology.cell_count)
        nearest = dijkstra(
            steps, indices=np.unique(own[ending]), return_predecessors=True, unweighted=True, limit=_BANK, min_only=True
        )[2]
        parts = np.where(nearest >= 0, parts.max() + 1 + banks[nearest.clip(0)], parts)
    parts = np.unique(parts, return_inverse=True)[1]
    corners = _table(parts[own], topology.nodes[:, 0], parts.max() + 1, topology.node_count)
    touching, numbers = (corners @ corners.T).tocsr(), np.full(parts.max() + 1, -1)
    for part, others in enumerate(np.split(touching.indices, touching.indptr[1:-1])):
        numbers[part] = min(set(range(len(others))) - set(numbers[others].tolist()))
    return numbers[parts]


def _table(rows: Ints, columns: Ints, *shape: int) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(rows)), (rows.astype(np.int32), columns.astype(np.int32))), shape=shape)
