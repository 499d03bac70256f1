"""Rods in the timber.

A rod is a chain of three-node bars on nodes of its own, cut where it passes from cell to cell. Each node is tied to
the timber at its place: sideways always, and along the rod too if the bond is rigid. Otherwise springs act on the slip.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from timberfem.arrays import Bools, Floats, Ints, point_text
from timberfem.elements.bar import BarBlock
from timberfem.elements.block import Block
from timberfem.elements.discrete import DiscreteBlock, nodal_sums
from timberfem.errors import InputError
from timberfem.materials.laws.interface import Elastic, Law
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.finding.tracing import shape_weights, trace
from timberfem.meshes.quadrature import gauss_rule
from timberfem.model.building.connections.laws import backbone_law
from timberfem.model.building.equations import equations, sums_along
from timberfem.model.building.sections.directions import triads
from timberfem.model.building.structure import Structure
from timberfem.model.parts.laws import SpringLaw
from timberfem.model.parts.rods import Rod

BOND_RULE = gauss_rule("line", 5)

_SLIVER = 0.1  # a segment this much shorter than a neighbour joins it
_DECAY = 0.7  # the most that a segment spans of the length over which the bond takes up a force
_AROUND = 12  # points on the perimeter, in a solid
_COARSE = 7.9  # intervals between nodes along a rod, below which its force is doubtful
_MOST_PARTS = 8  # per cell


@dataclass(frozen=True, eq=False)
class Embedded:
    definition: Rod
    bars: BarBlock
    bond: DiscreteBlock | None  # None if it is rigid
    distances: Floats  # of the segments' ends from the start
    equations: int  # the place of its ties among the structure's sets

    @property
    def prestrain(self) -> dict[Block, Floats]:
        """The free strain that stands for its prestress."""
        return {self.bars: np.full((*self.bars.weights.shape, 1), -self.definition.prestress / self.definition.EA)}

    @property
    def nodes(self) -> Ints:
        """From start to end."""
        return np.arange(self.bars.nodes[0, 0], self.bars.nodes[-1, 1] + 1)


def add_rod(structure: Structure, rod: Rod, label: str) -> Embedded:
    start, end = structure.position(rod.start), structure.position(rod.end)
    length = float(np.linalg.norm(end - start))
    cuts = _segments(structure, rod, start, end)
    places = np.interp(np.arange(2 * len(cuts) - 1) / 2, np.arange(len(cuts)), cuts)
    nodes = structure.add_nodes(start + np.outer(places, end - start), label)
    structure.name_point(f"{rod.name}.start", nodes[0])
    structure.name_point(f"{rod.name}.end", nodes[-1])
    segments = np.column_stack([nodes[:-1:2], nodes[2::2], nodes[1::2]])
    bars = BarBlock(structure.points, segments, structure.translations, Elastic(np.array([[rod.EA]])))
    structure.add_block(bars)

    axes = triads((end - start) / length, None, start)
    if structure.dimension == 2:
        timber = _timber_at(structure, structure.points[segments])
    else:
        timber = _timber_around(structure, rod, structure.points[nodes], axes)[segments.ravel() - nodes[0]]
    slips = nodal_sums(segments.reshape(-1, 1), np.ones((segments.size, 1)), len(structure.points)) - timber
    own = np.unique(segments.ravel(), return_index=True)[1]  # each node once
    parts = [sums_along(slips[own], axis, structure.translations) for axis in axes[1 : structure.dimension]]
    bond = None
    if rod.bond is None:
        starts = 3 * np.arange(1, len(segments))
        faces = starts[abs(slips[starts] - slips[starts - 2]).sum(axis=1) > 1e-4]  # where it bridges a crack or joint
        parts.append(sums_along(slips[np.append(own, faces)], axes[0], structure.translations))
        structure.mark_singular("a rod that crosses a crack or joint with a rigid bond", timber[faces].indices)
    else:
        between = sparse.kron(sparse.eye_array(len(segments)), CELL_TYPES["line3"].functions(BOND_RULE.points))
        weights = np.outer(np.diff(cuts) * length / 2, BOND_RULE.weights) * (rod.bond != 0)
        law: Law = backbone_law(rod.bond) if isinstance(rod.bond, SpringLaw) else Elastic(np.array([[rod.bond]]))
        if isinstance(rod.bond, SpringLaw):
            structure.nonlinear.append(f"the bond of {label}")
        bond = DiscreteBlock.projecting((between @ slips).tocsr(), axes[0], structure.translations, weights, law)
        structure.add_block(bond)
        if rod.anchored:
            parts.append(sums_along(slips[own[[0, -1]]], axes[0], structure.translations))
    structure.equations.append(equations(label, parts))
    structure.mark_singular("the end of a rod", timber[own[[0, -1]]].indices)
    return Embedded(rod, bars, bond, cuts * length, len(structure.equations) - 1)


def bond_modulus(rod: Rod) -> float:
    """The stiffness of a bond that is not rigid; of a law, its greatest."""
    return backbone_law(rod.bond).stiffness if isinstance(rod.bond, SpringLaw) else rod.bond or 0.0


def _segments(structure: Structure, rod: Rod, start: Floats, end: Floats) -> Floats:
    """The ends of the segments, from 0 to 1."""
    if not any(zone.region.dimension == structure.dimension for zone in structure.zones):
        raise InputError("the model has no plane or solid cells for it to lie in")
    path = trace(structure.locator, start, end)
    if not path.inside.all():
        first = int(path.inside.argmin())
        last = first + int(np.append(path.inside[first:], True).argmax())
        since, until = (
            point_text(start + path.cuts[index] * (end - start), structure.dimension) for index in (first, last)
        )
        raise InputError(f"lies outside the timber from {since} to {until}; check its start and end")
    steps = np.diff(path.cuts)
    if (cells := 1 / steps.max()) * max(
        block.cell_type.order for zone in structure.zones for block in zone.region.blocks
    ) < _COARSE:
        structure.notes.warn(
            f"rod {rod.name!r} passes a cell that takes 1/{cells:.2g} of its length, so its force may be off by 5 to "
            "15 %. Refine the mesh along it"
        )
    padded = np.pad(steps, 1, mode="edge")
    sliver = steps < _SLIVER * np.maximum(padded[:-2], padded[2:])
    dropped = np.append(sliver, False) | np.append(False, sliver & path.outer[:-1])
    cuts = path.cuts[path.outer | ~dropped]
    decay = np.sqrt(bond_modulus(rod) / rod.EA) * np.linalg.norm(end - start)
    parts = np.ceil(np.diff(cuts) * decay / _DECAY).clip(1, _MOST_PARTS).astype(int)
    return np.interp(np.arange(parts.sum() + 1), np.append(0, np.cumsum(parts)), cuts)


def _timber_at(structure: Structure, corners: Floats) -> sparse.csr_array:
    """The timber's motion [segment * 3, node] at the segments' nodes. On a crack, each takes its own face."""
    points = corners.reshape(-1, 3)
    hits = structure.locator.locate(points)
    inward = structure.locator.locate((corners + 1e-3 * (corners[:, 2:] - corners)).reshape(-1, 3)).best()
    if len(lost := np.setdiff1d(np.arange(len(points)), hits.points)):
        raise InputError(
            f"lies outside the timber at {point_text(points[lost[0]], structure.dimension)}; check its start and end"
        )
    preferred = np.full(len(points), -1)
    preferred[inward.points] = inward.cells
    order = np.lexsort((hits.cells != preferred[hits.points], hits.points))
    weights = shape_weights(structure.locator, hits.take(order).best(), len(structure.points))
    cut = np.isin(np.arange(len(structure.points)), structure.topology.nodes[structure.on_cut])
    if (along := (abs(weights) @ ~cut < 1e-9).reshape(-1, 3).all(axis=1)).any():
        raise InputError(
            f"runs along a crack or joint at {point_text(corners[along][0, 2])}, so it would belong to both faces"
        )
    return weights


def _across(structure: Structure, points: Floats, axes: Floats) -> Floats:
    """Two directions square to a rod. They come from the timber's axes, so that they turn with the model."""
    hits = structure.locator.locate(points).best()
    if not len(hits.points) or (zone := structure.zones_of[3][hits.cells[middle := len(hits.points) // 2]]) < 0:
        return axes[1:]
    place = points[hits.points[middle]]
    grain, second, _ = structure.zones[zone].region.axes(place[None])[0]
    return triads(axes[0], grain if abs(grain @ axes[0]) < 0.99 else second, place)[1:]


def _timber_around(structure: Structure, rod: Rod, points: Floats, axes: Floats) -> sparse.csr_array:
    """The mean motion [point, node] of a solid on the rod's perimeter, or on that part of it which lies inside.

    A force on a mere line would give an infinite displacement, so the results would hang on the mesh.
    """
    if rod.diameter is None:
        raise InputError("diameter: is missing; in solids the bond acts on the rod's perimeter")
    angles = 2 * np.pi * (np.arange(_AROUND) + 0.5) / _AROUND
    ring = rod.diameter / 2 * np.column_stack([np.cos(angles), np.sin(angles)]) @ _across(structure, points, axes)
    locator, size = structure.locator, len(structure.points)

    def weights_at(places: Floats) -> tuple[Bools, sparse.csr_array]:
        """Which of some points [row, point, 3] lie inside, and the means [row, node] over all of them."""
        hits = locator.locate(places.reshape(-1, 3), slack=1e-4).best()
        rows, count = places.shape[:2]
        means = sparse.csr_array(
            (np.full(len(hits.points), 1 / count), (hits.points // count, np.arange(len(hits.points)))),
            shape=(rows, len(hits.points)),
        )
        inside = np.isin(np.arange(rows * count), hits.points).reshape(rows, count)
        return inside, sparse.csr_array(means @ shape_weights(locator, hits, size))

    usual = weights_at(points[:, None] + ring)[0].mean(axis=0) > 0.5
    if not usual.any():
        raise InputError(f"its perimeter lies outside the timber; check its diameter of {rod.diameter:g} mm")
    if not usual.all():
        structure.notes.assume(
            f"{rod.name}.EA and bond", "for the part inside", "", f"{usual.mean():.0%} of its perimeter is in the mesh"
        )
    # Where the rod leaves the timber, the ring shrinks towards its centroid, so that the mean stays on one line.
    centroid, left = ring[usual].mean(axis=0), np.arange(len(points))
    weights = sparse.csr_array((len(points), size))
    for offsets in (ring[usual], (ring[usual] + centroid) / 2, centroid[None]):
        inside, means = weights_at(points[left, None] + offsets)
        whole = inside.all(axis=1)
        weights += sparse.eye_array(len(points), format="csr")[:, left[whole]] @ means[whole]
        if not len(left := left[~whole]):
            return weights
    if len((on_axis := locator.locate(points[left]).best()).points) < len(left):
        raise InputError("lies outside the timber; check its start and end")
    return weights + sparse.eye_array(len(points), format="csr")[:, left] @ shape_weights(locator, on_axis, size)
