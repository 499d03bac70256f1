"""The geometric checks behind `build_mesh`. No tolerance here depends on the unit of length."""

from collections.abc import Iterator, Mapping
from functools import cache

import numpy as np

from timberfem.arrays import Bools, Floats, Ints
from timberfem.errors import MeshError
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.mesh import Mesh
from timberfem.meshes.quadrature import gauss_rule
from timberfem.meshes.volume_topology import VolumeTopology

FLAT = 1e-9  # a cell thinner than this fraction of its length has no area or volume
NODE_SLACK = 1e-3  # of a cell's largest Jacobian: rounded coordinates push the zero at a quarter-point tip below zero
COINCIDENT = 1e-9  # of the size of the mesh
ROUNDED = 2e-7  # of the size of the mesh: how far apart single precision can put the nodes of two parts
_ROUND_OFF = 16 * np.finfo(float).eps
_LARGEST = 1e50  # sixth powers of coordinates must not overflow
_CHUNK = 4096  # cells at a time, so that the work arrays stay in the cache


def check_finite(mesh: Mesh) -> None:
    """Refuse coordinates that are not numbers, are infinite, or are too large to compute with."""
    if np.abs(mesh.points).max() < _LARGEST:
        return
    bad = ~(np.abs(mesh.points) < _LARGEST).all(axis=1)
    node = int(bad.argmax())
    owner = ""
    for name, cells in mesh.cells.items():
        if len(rows := np.flatnonzero((cells == node).any(axis=1))):
            owner = f" of cell {mesh.cell_numbers[name][rows[0]]}"
    raise MeshError(
        f"{mesh.node_text(node)}{owner} has a coordinate that is not finite or is absurdly large"
        f"{_and_more(int(bad.sum()), 'node')}. Correct the coordinates."
    )


def check_shapes(mesh: Mesh) -> dict[str, Bools]:
    """Refuse flat and folded cells. Return which volume cells are inside out, or which plane cells run clockwise."""
    axes = 2 if mesh.is_plane and mesh.dimension < 3 else 3
    coordinates = np.ascontiguousarray(mesh.points[:, :axes].T)
    clockwise = {}
    for name, cells in mesh.cells.items():
        dimension = CELL_TYPES[name].dimension
        if dimension == 0:
            continue
        chunks = [_classify(name, coordinates, cells[at : at + _CHUNK]) for at in range(0, len(cells), _CHUNK)]
        flat, folded, negative = np.concatenate(chunks, axis=1)
        if flat.any():
            measure = ("length", "area", "volume")[dimension - 1]
            raise _cell_error(mesh, name, flat, f"is flat: it has no {measure}", "Remove it, or mesh that place again.")
        if folded.any():
            advice = "Check the order and the positions of its nodes, or use smaller cells along curved edges."
            if dimension == 3 and CELL_TYPES[name].order == 2:
                advice += " In gmsh, Mesh.HighOrderOptimize = 1 untangles curved cells."
            raise _cell_error(mesh, name, folded, "is folded: its Jacobian changes sign", advice)
        if dimension == axes:
            clockwise[name] = negative
    return clockwise


def check_overlaps(mesh: Mesh, turned: Mapping[str, Bools]) -> None:
    """Refuse plane cells that lie on the same side of a common edge. All cells must run anticlockwise by now.

    This is what tells a cell that was pushed over its neighbours from one that was merely numbered clockwise.
    """
    edges = {name: _edges(mesh, name) for name in turned}
    keys = np.sort(np.concatenate([(a * len(mesh.points) + b)[a != b] for a, b in edges.values()]))
    twice = keys[1:][keys[1:] == keys[:-1]]
    if not len(twice):
        return
    start, end = divmod(int(twice[0]), len(mesh.points))
    pair = [(name, int(row)) for name, (a, b) in edges.items() for row in np.nonzero((a == start) & (b == end))[0]]
    usual = np.concatenate(list(turned.values())).mean() > 0.5
    pair.sort(key=lambda cell: bool(turned[cell[0]][cell[1]] == usual))  # blame the one that runs against the majority
    raise MeshError(
        f"{mesh.cell_text(*pair[0])} is folded over {mesh.cell_text(*pair[1])}: they overlap, lying on the same side "
        f"of their edge from node {mesh.node_numbers[start]} to node {mesh.node_numbers[end]}. "
        "Move the nodes back, or mesh that place again."
    )


def check_volume_overlaps(mesh: Mesh, topology: VolumeTopology) -> None:
    """Refuse volume cells that lie on the same side of a common face. All must be right-handed by now."""
    faces = topology.overlapping_faces()
    if not len(faces):
        return
    face = faces[np.bincount(topology.owners[faces])[topology.owners[faces]].argmax()]  # of the cell with the most
    one, other = (mesh.cell_text(*topology.cell_at(topology.owners[side])) for side in (face, topology.twins[face]))
    raise MeshError(
        f"{one} is folded over {other}: they overlap, lying on the same side of a common face. "
        "Move the nodes back, or mesh that place again."
    )


def volume_mismatches(mesh: Mesh, topology: VolumeTopology) -> Iterator[str]:
    """Warnings about volume cells that meet, but whose displacements need not agree where they do."""
    if len({CELL_TYPES[name].order for name in topology.blocks}) > 1 and (mixed := topology.edges.mixed).any():
        yield (
            f"First-order and second-order volume cells meet along {counted(int(mixed.sum()), 'edge')}, such as the "
            f"one through {mesh.node_text(topology.edges.nodes[mixed.argmax(), 2])}. Mesh the solid with one order."
        )
    for faces, fault, advice in (
        (topology.mixed_faces(), "a centre node that the neighbour lacks", "Mesh the solid with one kind of cell."),
        (topology.split_faces(), "four corners where the neighbours have triangles", "Use tetrahedra throughout."),
    ):
        if len(faces):
            cell = mesh.cell_text(*topology.cell_at(topology.owners[faces[0]]))
            yield f"The cells do not match at {counted(len(faces), 'face')}: one of {cell} has {fault}. {advice}"


def mixed_order_edges(mesh: Mesh) -> Ints:
    """The end nodes [edge, 2] of the edges where a first-order surface cell meets a second-order one."""
    by_order = [[name for name in mesh.blocks(2) if CELL_TYPES[name].order == order] for order in (1, 2)]
    if not all(by_order):
        return np.empty((0, 2), dtype=np.int64)
    count = len(mesh.points)
    keys = []
    for names in by_order:
        edges = [_edges(mesh, name) for name in names]
        keys.append(np.concatenate([(np.minimum(a, b) * count + np.maximum(a, b))[a != b] for a, b in edges]))
    return np.column_stack(np.divmod(np.intersect1d(keys[0], keys[1]), count))


def coincident_nodes(mesh: Mesh, nodes: Ints) -> Ints:
    """Pairs [pair, 2] among some nodes that lie at one position, but for the rounding of their coordinates."""
    points = mesh.points[nodes]
    pairs = coincident_pairs(points, ROUNDED * mesh.size)
    if (np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1) > COINCIDENT * mesh.size).any():
        sides = (np.linalg.norm(np.diff(mesh.points[cells], axis=1), axis=2) for cells in mesh.cells.values())
        shortest = min(own[own > COINCIDENT * mesh.size].min(initial=mesh.size) for own in sides)
        if shortest < 100 * ROUNDED * mesh.size:  # or the nodes of the smallest cells would pass for one
            pairs = coincident_pairs(points, max(shortest / 100, COINCIDENT * mesh.size))
    return nodes[pairs]


def coincident_pairs(points: Floats, tolerance: float) -> Ints:
    """Pairs [pair, 2] of points at one position; k points at the same position give k - 1 pairs."""
    # Close points are close along any line. Along a skew one, few others come between them, even in a grid.
    along = points[:, 0] * 0.6851234719 + points[:, 1] * 0.5772156649 + points[:, 2] * 0.4342944819
    order = np.argsort(along)
    along = along[order]
    pairs = [np.empty((0, 2), dtype=np.int64)]
    searching, step = np.flatnonzero(np.diff(along) <= tolerance), 1
    while len(searching):
        first, second = order[searching], order[searching + step]
        same = np.linalg.norm(points[first] - points[second], axis=1) <= tolerance
        pairs.append(np.sort(np.column_stack([first[same], second[same]]), axis=1))
        step += 1
        searching = searching[~same & (searching + step < len(along))]
        searching = searching[along[searching + step] - along[searching] <= tolerance]
    return np.concatenate(pairs)


@cache
def _samples(name: str) -> tuple[Floats, Floats]:
    """Shape function derivatives [axis, point, node] at the Gauss points and then the nodes; the Gauss weights."""
    cell_type = CELL_TYPES[name]
    rule = gauss_rule(cell_type.shape, 2 * cell_type.order)
    derivatives = cell_type.derivatives(np.vstack([rule.points, cell_type.reference_nodes]))
    return np.ascontiguousarray(derivatives.transpose(1, 0, 2)), rule.weights


def _classify(name: str, coordinates: Floats, cells: Ints) -> Bools:
    """Three rows of flags: which cells are flat, which folded, and which have a negative plane area or volume."""
    derivatives, weights = _samples(name)
    gauss = len(weights)
    nodes = coordinates.take(cells.T, axis=1)  # [axis, node, cell]
    noise = _ROUND_OFF * np.abs(nodes[:, 0]).max(axis=0)
    nodes = nodes - nodes[:, :1]
    length = np.abs(nodes).max(axis=(0, 1))

    directed = derivatives[0] @ nodes  # [component, point, cell]: a tangent, a normal or a determinant
    least = noise
    if len(derivatives) == 2:
        a, b = directed, derivatives[1] @ nodes
        directed = (a[0] * b[1] - a[1] * b[0])[None] if len(a) == 2 else np.cross(a, b, axis=0)
        least = length * (FLAT * length + noise)
    elif len(derivatives) == 3:
        directed = (directed * np.cross(derivatives[1] @ nodes, derivatives[2] @ nodes, axis=0)).sum(axis=0)[None]
        least = length**2 * (FLAT * length + noise)
    largest = np.sqrt((directed**2).sum(axis=0).max(axis=0))
    mean = weights @ directed[:, :gauss]
    jacobian = (directed * mean[:, None]).sum(axis=0)  # in the sense of the cell as a whole
    scale = largest * np.sqrt((mean**2).sum(axis=0))
    folded = (jacobian[:gauss].min(axis=0) <= FLAT * scale) | (jacobian[gauss:].min(axis=0) < -NODE_SLACK * scale)
    return np.array([largest <= least, folded, mean[0] < 0])


def _edges(mesh: Mesh, name: str) -> tuple[Ints, Ints]:
    """The corners [cell, edge] at which the edges of a surface block start and end."""
    cells, facets = mesh.cells[name], CELL_TYPES[name].facets
    return cells[:, [facet[0] for facet in facets]], cells[:, [facet[1] for facet in facets]]


def _cell_error(mesh: Mesh, name: str, bad: Bools, fault: str, advice: str) -> MeshError:
    return MeshError(f"{mesh.cell_text(name, int(bad.argmax()))} {fault}{_and_more(int(bad.sum()), 'cell')}. {advice}")


def _and_more(count: int, noun: str) -> str:
    return "" if count == 1 else f" (likewise {counted(count - 1, 'other ' + noun)})"


def counted(count: int, noun: str) -> str:
    """A number with its noun, in the plural where needed."""
    return f"{count} {noun}{'' if count == 1 else 's'}"
