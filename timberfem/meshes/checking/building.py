"""From raw arrays to a checked `Mesh`. Every reader and generator ends here."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from timberfem.arrays import Bools, Ints
from timberfem.errors import MeshError
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.checking import checks
from timberfem.meshes.checking.checks import counted
from timberfem.meshes.checking.hanging import hanging_nodes
from timberfem.meshes.geometry import Patch
from timberfem.meshes.mesh import COINCIDENT, HANGING, Group, Mesh
from timberfem.meshes.topology import Topology
from timberfem.meshes.volume_topology import VolumeTopology
from timberfem.threads import one_blas_thread


@one_blas_thread()
def build_mesh(
    points: ArrayLike,
    cells: Mapping[str, ArrayLike],
    groups: Mapping[str, Group],
    node_numbers: ArrayLike | None = None,
    cell_numbers: Mapping[str, ArrayLike] | None = None,
) -> Mesh:
    """Check a mesh, mend what has only one possible meaning, and raise `MeshError` for the rest.

    `points` is [node, 2 or 3]; `cells` holds rows of `points`, and `groups` rows of `cells`. Nodes and cells are
    numbered from 1 unless numbers are given. All nodes keep their rows. Cells keep their order, but repeats are left
    out. The arguments are copied, never changed.
    """
    mesh = _as_given(points, cells, groups, node_numbers, cell_numbers)
    checks.check_finite(mesh)
    clockwise = checks.check_shapes(mesh)
    mesh, clockwise = _merge_repeats(mesh, clockwise)
    if mesh.dimension == 3:
        return _checked_volumes(mesh, clockwise)
    if clockwise:
        mesh = _turn_anticlockwise(mesh, clockwise)
        checks.check_overlaps(mesh, clockwise)
    return _with_remarks(mesh, Topology(mesh).outer_edges)


def _as_given(
    points: ArrayLike,
    cells: Mapping[str, ArrayLike],
    groups: Mapping[str, Group],
    node_numbers: ArrayLike | None,
    cell_numbers: Mapping[str, ArrayLike] | None,
) -> Mesh:
    """Copies of the arguments in the layout of `Mesh`, with every shape and index checked."""
    given = np.asarray(points, dtype=np.float64)
    if given.ndim != 2 or given.shape[1] not in (2, 3):
        raise MeshError(f"each node needs two or three coordinates, but the points have the shape {given.shape}.")
    coordinates = np.zeros((len(given), 3))
    coordinates[:, : given.shape[1]] = given

    blocks, numbers, first = {}, {}, 1
    for name, block in cells.items():
        rows = _integers(block, f"the nodes of the {name} cells")
        if not rows.size:
            continue
        if name not in CELL_TYPES:
            raise unsupported_cells({name: len(rows)})
        if rows.shape[1:] != (len(CELL_TYPES[name].nodes),):
            raise MeshError(f"{name} cells have {len(CELL_TYPES[name].nodes)} nodes each, not the shape {rows.shape}.")
        numbers[name] = _numbers(None if cell_numbers is None else cell_numbers[name], first, len(rows), "cell")
        if rows.min() < 0 or rows.max() >= len(given):
            row = ((rows < 0) | (rows >= len(given))).any(axis=1).argmax()
            raise MeshError(f"cell {numbers[name][row]} uses a node that the mesh does not have.")
        blocks[name] = rows
        first += len(rows)
    if not blocks:
        raise MeshError("the mesh has no cells. Mesh the geometry before saving or using it.")

    names = [name for name in CELL_TYPES if name in blocks]
    return Mesh(
        points=coordinates,
        cells={name: blocks[name] for name in names},
        groups={name: _tidy_group(name, group, blocks, len(given)) for name, group in groups.items()},
        node_numbers=_numbers(node_numbers, 1, len(given), "node"),
        cell_numbers={name: numbers[name] for name in names},
    )


def unsupported_cells(counts: Mapping[str, int]) -> MeshError:
    """The error for cells that the engine does not have, given their number by type."""
    found = ", ".join(f"{counted(count, 'cell')} of type {name}" for name, count in counts.items())
    advice = f"Mesh it with {', '.join(CELL_TYPES)} only."
    if any(name.startswith("pyramid") for name in counts):
        advice += " gmsh puts pyramids between quadrilaterals and tetrahedra: do not recombine the surfaces of those."
    return MeshError(f"the mesh has cells that are not supported: {found}. {advice}")


def _integers(values: ArrayLike, what: str) -> Ints:
    array = np.asarray(values)
    if array.size and array.dtype.kind not in "iu":
        raise MeshError(f"{what} must be given as integers, not as {array.dtype}.")
    return np.array(array, dtype=np.int64, order="C")


def _numbers(given: ArrayLike | None, first: int, count: int, noun: str) -> Ints:
    if given is None:
        return np.arange(first, first + count, dtype=np.int64)
    numbers = _integers(given, f"the {noun} numbers")
    if numbers.shape != (count,):
        raise MeshError(f"there are {counted(numbers.size, noun + ' number')} for {counted(count, noun)}.")
    return numbers


def _tidy_group(name: str, group: Group, blocks: Mapping[str, Ints], node_count: int) -> Group:
    cells = {}
    for cell_type, given in group.cells.items():
        rows = _integers(given, f"the cells of group '{name}'").ravel()
        if not len(rows):
            continue
        rows = _sorted_once(rows)
        if rows[0] < 0 or rows[-1] >= len(blocks.get(cell_type, ())):
            raise MeshError(f"group '{name}' holds a {cell_type} cell that the mesh does not have.")
        cells[cell_type] = rows
    nodes = None
    if group.node_set is not None and len(group.node_set):
        nodes = _sorted_once(_integers(group.node_set, f"the nodes of group '{name}'"))
        if nodes[0] < 0 or nodes[-1] >= node_count:
            raise MeshError(f"group '{name}' holds a node that the mesh does not have.")
    return Group({key: cells[key] for key in CELL_TYPES if key in cells}, tuple(map(int, group.numbers)), nodes)


def _sorted_once(rows: Ints) -> Ints:
    rows = np.sort(rows)
    return rows[np.concatenate([[True], rows[1:] != rows[:-1]])]


def _first_occurrences(cells: Ints) -> Ints | None:
    """For each cell the first row that has the same nodes, in any order; None if no cell is repeated."""
    mixed = (cells.view(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    mixed ^= mixed >> np.uint64(29)
    hashes = (mixed * mixed).sum(axis=1)
    ordered = np.sort(hashes)
    shared = ordered[1:][ordered[1:] == ordered[:-1]]
    if not len(shared):
        return None
    suspects = np.flatnonzero(np.isin(hashes, shared))  # the hash only narrows the search; the nodes decide
    nodes = np.sort(cells[suspects], axis=1)
    order = np.lexsort(nodes.T)
    nodes, suspects = nodes[order], suspects[order]
    is_first = np.concatenate([[True], (nodes[1:] != nodes[:-1]).any(axis=1)])
    if is_first.all():
        return None
    first = np.arange(len(cells))
    first[suspects] = suspects[is_first][np.cumsum(is_first) - 1]
    return first


def _merge_repeats(mesh: Mesh, clockwise: Mapping[str, Bools]) -> tuple[Mesh, dict[str, Bools]]:
    """Keep the first of the cells that have the same nodes, and put it in the groups of them all."""
    cells, numbers, clockwise = dict(mesh.cells), dict(mesh.cell_numbers), dict(clockwise)
    new_rows, repairs = {}, []
    for name, block in mesh.cells.items():
        first = _first_occurrences(block)
        if first is None:
            continue
        kept = first == np.arange(len(block))
        new_rows[name] = (np.cumsum(kept, dtype=np.int64) - 1)[first]
        cells[name], numbers[name] = block[kept], numbers[name][kept]
        if name in clockwise:
            clockwise[name] = clockwise[name][kept]
        repairs.append(
            f"Merged {counted(int((~kept).sum()), f'repeated {name} cell')}, such as "
            f"{mesh.cell_text(name, int(kept.argmin()))}: each cell counts once and is in all its groups."
        )
    if not repairs:
        return mesh, clockwise
    groups = {}
    for label, group in mesh.groups.items():
        moved = {name: _sorted_once(new_rows[name][rows]) for name, rows in group.cells.items() if name in new_rows}
        groups[label] = replace(group, cells={**group.cells, **moved})
    return replace(mesh, cells=cells, cell_numbers=numbers, groups=groups, repairs=tuple(repairs)), clockwise


def _mirror(mesh: Mesh, marked: Mapping[str, Bools], noun: str, aim: str) -> Mesh:
    """Renumber some cells, in place, to run the other way round."""
    count = sum(int(flags.sum()) for flags in marked.values())
    if not count:
        return mesh
    for name, flags in marked.items():
        mesh.cells[name][flags] = mesh.cells[name][flags][:, CELL_TYPES[name].mirrored]
    repair = f"Renumbered {counted(count, noun)} of {sum(map(len, marked.values()))} to {aim}."
    return replace(mesh, repairs=(*mesh.repairs, repair))


def _turn_anticlockwise(mesh: Mesh, clockwise: Mapping[str, Bools]) -> Mesh:
    turned = {name: flags for name, flags in clockwise.items() if flags.any()}
    return replace(_mirror(mesh, clockwise, "clockwise cell", "run anticlockwise"), turned=turned)


def _checked_volumes(mesh: Mesh, inverted: Mapping[str, Bools]) -> Mesh:
    mesh = _mirror(mesh, inverted, "inside-out cell", "have a positive volume")
    topology = VolumeTopology(mesh)
    checks.check_volume_overlaps(mesh, topology)
    return _with_remarks(replace(mesh, warnings=tuple(checks.volume_mismatches(mesh, topology))), topology.outer_faces)


def _with_remarks(mesh: Mesh, boundary: list[Patch]) -> Mesh:
    """Report what is kept as it is: unused, coincident and hanging nodes, and edges whose two sides do not match."""
    repairs, warnings, topics = list(mesh.repairs), list(mesh.warnings), {}
    used = np.zeros(len(mesh.points), dtype=bool)
    for name, cells in mesh.cells.items():
        if name != "vertex":  # gmsh saves the centre of an arc with a vertex cell
            used[cells] = True
    nodes = np.flatnonzero(used)
    if unused := len(used) - len(nodes):
        repairs.append(
            f"Kept {counted(unused, 'unused node')}, such as {mesh.node_text(int(used.argmin()))}: "
            "a node that belongs to no line, surface or volume cell gets no unknowns."
        )
    pairs = checks.coincident_nodes(mesh, nodes)
    if len(pairs):
        first, second = pairs[pairs[:, 0].argmin()]
        warnings.append(
            f"The mesh has {counted(len(pairs), 'pair')} of coincident nodes, such as {mesh.node_text(first)} and node "
            f"{mesh.node_numbers[second]}. They stay separate, so no force passes between them. Unless they are a "
            "crack, joint or contact, set merge_nodes = true in the model, or join the parts in the mesher."
        )
        topics[warnings[-1]] = COINCIDENT
    if len(hanging := hanging_nodes(mesh, boundary)):
        warnings.append(
            f"The mesh has {counted(len(hanging), 'hanging node')}, such as {mesh.node_text(hanging[0])}: it lies on "
            "the side of a cell without being its corner, so the cells can gape there. Unless this is a crack, joint "
            "or contact, join the parts in the mesher."
        )
        topics[warnings[-1]] = HANGING
    if len(edges := checks.mixed_order_edges(mesh)):
        warnings.append(
            f"First-order and second-order cells meet along {counted(len(edges), 'edge')}, such as the one from "
            f"{mesh.node_text(edges[0, 0])} to node {mesh.node_numbers[edges[0, 1]]}. A model keeps these edges "
            "straight, so they are only as accurate as the first-order cells."
        )
    return replace(mesh, repairs=tuple(repairs), warnings=tuple(warnings), topics=topics)
