"""What the legacy and the XML files of VTK have in common: cells as one list, and arrays that label them."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from timberfem.arrays import Floats, Ints
from timberfem.meshes.cell_types import CELL_TYPES
from timberfem.meshes.checking.building import unsupported_cells
from timberfem.meshes.readers.collecting import Collected, by_label
from timberfem.meshes.readers.numbers import Damaged

# The cell types that each of VTK's can be. Its Lagrange cells of low order have the usual order of nodes.
_TYPES = {
    1: "vertex",
    2: "vertex",
    3: "line",
    4: "line",
    21: "line3",
    68: "line line3",
    5: "triangle",
    6: "triangle",
    7: "triangle quad",
    22: "triangle6",
    69: "triangle triangle6",
    8: "quad",
    9: "quad",
    23: "quad8",
    28: "quad9",
    70: "quad quad9",
    10: "tetra",
    24: "tetra10",
    71: "tetra tetra10",
    11: "hexahedron",
    12: "hexahedron",
    25: "hexahedron20",
    29: "hexahedron27",
    72: "hexahedron",
    13: "wedge",
    26: "wedge15",
    32: "wedge18",
    73: "wedge",
}
_ORDERS = {8: (0, 1, 3, 2), 11: (0, 1, 3, 2, 4, 5, 7, 6)}  # pixels and voxels
_NAMES = {
    2: "poly-vertex",
    4: "poly-line",
    6: "triangle strip",
    7: "polygon",
    14: "pyramid",
    27: "pyramid13",
    42: "polyhedron",
}
_MOST_GROUPS = 1000  # from one array
_FEW_CELLS = 20  # so few may well have a label each


def collected(points: Floats, types: Ints, ends: Ints, nodes: Ints, arrays: Mapping[str, NDArray[Any]]) -> Collected:
    """`ends` says where each cell ends among `nodes`. Nodes and cells are numbered from 0, as ParaView shows them."""
    sizes = np.diff(ends, prepend=0)
    if len(types) != len(ends) or (sizes < 0).any() or sizes.sum() != len(nodes):
        raise Damaged("the lists of the cells' nodes, offsets and types do not agree")
    mesh, unsupported = Collected(), Counter[str]()
    mesh.add_nodes(points, np.arange(len(points)))
    indices = np.empty(len(types), dtype=np.int64)
    for code, own in by_label(types):
        shapes = {len(CELL_TYPES[name].nodes): name for name in _TYPES.get(code, "").split()}
        for size, some in by_label(sizes[own]):
            cells = own[some]
            if size not in shapes:
                unsupported[f"{_NAMES.get(code, f'{code} (as VTK counts)')} with {size} nodes"] += len(cells)
                continue
            table = nodes[(ends[cells] - size)[:, None] + np.array(_ORDERS.get(code, range(size)))]
            indices[cells] = mesh.add_cells(shapes[size], table, cells)
    if unsupported:
        raise unsupported_cells(unsupported)
    for name, labels in arrays.items():
        if len(labels) != len(types):
            raise Damaged(f"the array {name!r} has {len(labels)} values for {len(types)} cells")
        count = len(np.unique(labels))
        if count > _MOST_GROUPS or count == len(labels) > _FEW_CELLS:
            mesh.repairs.append(f"The cell array {name!r} gives no groups, since it has {count} different values.")
        else:
            mesh.add_labelled(name, indices, labels)
    return mesh
